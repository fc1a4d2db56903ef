"""Draws the manual's sketches into docs/figures. They show ideas and invented bridges, and no computed result."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle
from PIL import Image

FOLDER = Path(__file__).resolve().parents[1] / "docs/figures"
BLUE, RED, GREEN, GREY, PALE = "#0072b2", "#d55e00", "#009e73", "#555555", "#e8eef2"
Point = tuple[float, float]


def panels(height: float, *titles: str, equal: bool = True, widths: tuple[float, ...] | None = None) -> list[Axes]:
    figure = Figure(figsize=(8, height), layout="constrained")
    found = list(figure.subplots(1, len(titles), squeeze=False, width_ratios=widths)[0])
    for axes, title in zip(found, titles, strict=True):
        axes.set(title=title, aspect="equal" if equal else "auto")
        axes.axis("off")
    return found


def arrow(axes: Axes, start: Point, end: Point, style: str = "<->", colour: str = GREY) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0})
    axes.update_datalim([start, end])


def dimension(axes: Axes, start: Point, end: Point, text: str) -> None:
    arrow(axes, start, end)
    middle, box = np.mean([start, end], axis=0), {"color": "white", "pad": 1}
    axes.text(*middle, text, ha="center", va="center", rotation=90 * (start[0] == end[0] and len(text) > 1), bbox=box)


def deck(axes: Axes, length: float, width: float, *supports: float) -> None:
    axes.add_patch(Rectangle((0, 0), length, width, facecolor=PALE, edgecolor=GREY))
    for x in supports or (0, length):
        axes.plot([x, x], [0, width], color="black", linewidth=4, solid_capstyle="butt")


def mechanism() -> Axes:
    whole, local = panels(2.7, "Across the whole width", "At the free edge")
    for axes, y in ((whole, 2.5), (local, 0.4)):
        deck(axes, 8, 5)
        axes.add_patch(Rectangle((3.7, y - 0.3), 0.6, 0.6, color="black", zorder=5))
    whole.plot([4, 4], [0, 5], color=RED, linewidth=2)
    whole.text(4.5, 2.4, "wheel")
    whole.text(4.2, 4.2, "sagging yield line", color=RED)
    whole.text(0.25, 0.3, "support")
    turns = np.linspace(0, np.pi, 9)
    rim = np.array([4 + 3 * np.cos(turns), 2.8 * np.sin(turns)])
    local.plot(*rim, color=BLUE, linestyle="--", linewidth=2)
    for x, y in rim.T[1:-1]:
        local.plot([4, x], [0, y], color=RED, linewidth=1.5)
    local.text(4, 3.1, "hogging yield line", color=BLUE, ha="center")
    return whole


def bounds() -> Axes:
    lower, upper = panels(
        2.6, "Lower bound: the moments stay within the capacity", "Upper bound: a mechanism", equal=False
    )
    x = np.linspace(0, 1, 101)
    for axes in (lower, upper):
        axes.plot([0, 1], [0, 0], color=GREY)
        axes.vlines([0, 1], -0.25, 0.25, color="black", linewidth=5)
        axes.set(ylim=(-1.45, 1.3), xlim=(-0.05, 1.12))
    lower.hlines([-1, 1], 0, 1, color=GREY, linestyle=":")
    lower.text(1.03, 0.95, "m")
    lower.text(1.03, -1.05, "m")
    lower.plot(x, 1 - 6 * x * (1 - x), color=BLUE)
    lower.plot(x, 1 - 8 * x * (1 - x), color=GREEN)
    lower.text(0.5, 0.25, "elastic: 12 m / L²", color=BLUE, ha="center")
    lower.text(0.5, -1.3, "best: 16 m / L²", color=GREEN, ha="center")
    upper.plot([0, 0.25, 1], [0, -0.6, 0], "o-", color=RED, markerfacecolor="white")
    upper.plot([0, 0.5, 1], [0, -1, 0], "o-", color=GREEN, markerfacecolor="white")
    upper.text(0.5, 0.25, "guessed: 21.3 m / L²", color=RED, ha="center")
    upper.text(0.5, -1.3, "best: 16 m / L²", color=GREEN, ha="center")
    return lower


def beta() -> Axes:
    (axes,), x = panels(2.4, "", equal=False), np.linspace(-1.6, 5.6, 300)
    density = np.exp(-((x - 2) ** 2) / 2)
    axes.plot(x, density, color=BLUE)
    axes.fill_between(x, density, where=x <= 0, color=RED)
    axes.hlines(0, -1.6, 5.6, color="black")
    axes.vlines([0, 2], 0, 1, color=GREY, linestyle=":")
    dimension(axes, (0, 1.08), (2, 1.08), "beta standard deviations")
    for at, text in ((0, "0"), (2, "mean"), (4.7, "safety margin, R \N{MINUS SIGN} S")):
        axes.text(at, -0.12, text, ha="center")
    axes.text(-0.15, 0.2, "failure: this area is pf", color=RED, ha="right")
    axes.set(ylim=(-0.15, 1.15))
    return axes


def plane() -> Axes:
    (axes,) = panels(3.6, "")
    axes.set(xlim=(-1.6, 9), ylim=(-1.2, 4.6))
    arrow(axes, (-1.5, 0), (6.4, 0), "->")
    arrow(axes, (0, -1.1), (0, 4.5), "->")
    axes.text(6.5, -0.08, "weaker slab")
    axes.text(-0.15, 4.3, "more load", ha="right")
    axes.text(-0.15, -0.35, "medians", ha="right")
    return axes


def beta_safe() -> Axes:
    axes = plane()
    edge = [(-1.5, 4.1), (0.6, 3.95), (4.05, 0.5), (4.3, -1.1)]
    axes.add_patch(Polygon([*edge, (6.2, -1.1), (6.2, 4.2), (-1.5, 4.2)], color=RED, alpha=0.2, linewidth=0))
    axes.plot(*np.transpose(edge), color=RED)
    states = [(-1.5, 3.6), (0.7, 3.3), (2.275, 2.275), (3.4, 0.5), (3.7, -1.1)]
    axes.add_patch(Polygon([*states, (-1.5, -1.1)], color=GREEN, alpha=0.2, linewidth=0))
    axes.plot(*np.transpose(states[1:-1]), "o", color=GREEN)
    for radius in (1, 2, 3):
        axes.add_patch(Circle((0, 0), radius, fill=False, color=GREY, linewidth=0.4))
    arrow(axes, (0, 0), (2.2, 2.2), "->", "black")
    axes.text(1.3, 0.95, "beta")
    axes.text(2.5, 2.35, "design point")
    axes.text(2.6, 3.5, "a known mechanism forms", color=RED)
    axes.text(0.2, -0.8, "proved by safe states", color=GREEN)
    note = "neither: counts as failure\nin beta_safe alone"
    axes.annotate(note, (3.6, 0.7), (6.35, 1.5), arrowprops={"arrowstyle": "->", "color": GREY})
    return axes


def effectivity() -> Axes:
    axes, x = plane(), np.linspace(0.2, 4.1, 50)
    axes.plot(x, 2 - (x - 2) - 0.13 * (x - 2) ** 2, color=BLUE)
    axes.plot([1.6, 5.6], [4.3, 0.5], color=RED, linestyle="--")
    axes.plot([0.2, 4.6], [3.71, -0.47], color=RED)
    axes.plot(2, 2, "o", color="black")
    arrow(axes, (3.45, 2.5), (2.55, 1.55), "->")
    axes.text(3.1, 3.1, "the pattern alone, which is an upper bound", color=RED)
    axes.text(4.7, -0.7, "the pattern times nu", color=RED)
    axes.text(3.9, -0.7, "finite elements", color=BLUE, ha="right")
    axes.text(1.8, 1.7, "design point", ha="right")
    return axes


def questions() -> Axes:
    sign, permit, escorted = every = panels(1.9, "Sign", "Permit", "Escorted")
    for axes in every:
        deck(axes, 16, 8)
        axes.plot([0, 16], [4, 4], color=GREY, linestyle="--", linewidth=0.8)
    for axes, places in ((sign, [(1, 1), (9, 1), (1, 5), (9, 5)]), (permit, [(5, 1)]), (escorted, [(5, 1)])):
        for place in places:
            axes.add_patch(Rectangle(place, 6, 2, color=RED))
    permit.add_patch(Rectangle((0.5, 4.7), 15, 2.6, color="#bbbbbb"))
    permit.text(8, 6, "the usual traffic", ha="center", va="center")
    return sign


def stress_block() -> Axes:
    (axes,) = panels(2.1, "")
    axes.add_patch(Rectangle((0, 0), 5, 2.4, facecolor=PALE, edgecolor=GREY))
    axes.plot(np.arange(0.5, 5), [0.35] * 5, "o", color="black")
    axes.plot([6.5, 6.5], [0, 2.4], color=GREY)
    axes.add_patch(Rectangle((6.5, 1.8), 1, 0.6, color=BLUE, alpha=0.4))
    arrow(axes, (9, 2.1), (7.5, 2.1), "->", BLUE)
    arrow(axes, (6.5, 0.35), (9, 0.35), "->", RED)
    dimension(axes, (5.6, 0.35), (5.6, 2.4), "d")
    axes.text(9.2, 2.0, "concrete at fc, to a depth of F / fc", color=BLUE)
    axes.text(9.2, 0.25, "bars at their yield force F", color=RED)
    axes.set(xlim=(-0.1, 14))
    return axes


def european_span() -> Axes:
    plan, section = panels(3.0, "Plan", "Section along the span", widths=(1, 1))
    deck(plan, 8, 5)
    plan.hlines([0.5, 4.5], 0, 8, color=GREY, linestyle="--")
    dimension(plan, (0, -0.6), (8, -0.6), "8 m")
    dimension(plan, (-0.6, 0), (-0.6, 5), "5 m")
    dimension(plan, (4, 0.5), (4, 4.5), "road 4 m")
    plan.text(0.2, 0.1, "(0, 0)", size=8)
    section.add_patch(Rectangle((0, 0), 1.1, 0.5, facecolor=PALE, edgecolor=GREY))
    section.add_patch(Rectangle((0, 0.5), 1.1, 0.08, color=GREY))
    section.hlines([0.045, 0.46], 0, 1.1, color="black", linewidth=[3, 1.5])
    section.plot(np.arange(0.05, 1.1, 0.2), [0.072] * 6, "o", np.arange(0.05, 1.1, 0.2), [0.44] * 6, ".", color="black")
    dimension(section, (-0.08, 0), (-0.08, 0.5), "500 mm")
    section.text(0, 0.61, "80 mm of asphalt")
    section.text(0.03, 0.34, "Ø12/200 both ways")
    section.text(0.03, 0.12, "Ø16/200 across")
    section.text(0, -0.09, "Ø25/110 along the span, cover 35 mm")
    section.set(ylim=(-0.15, 0.7))
    return plan


def us_slab() -> Axes:
    (axes,) = panels(3.3, "")
    deck(axes, 44, 26, 0, 22, 44)
    axes.hlines([1, 25], 0, 44, color=GREY, linestyle="--")
    for x in (0, 22):
        dimension(axes, (x, -2.5), (x + 22, -2.5), "22 ft")
    dimension(axes, (-2.5, 0), (-2.5, 26), "26 ft")
    dimension(axes, (11, 1), (11, 25), "roadway 24 ft")
    notes = "Slab 13 in, f'c = 3000 psi, Grade 40\nWearing surface 25 psf\n\nBottom: #7 at 8 in, cover 1.25 in\n"
    axes.text(47, 13, notes + "across: #5 at 12 in\n\nTop: #7 at 8 in, cover 2 in\nacross: #4 at 12 in", va="center")
    axes.set(xlim=(-4, 78))
    return axes


SKETCHES: list[Callable[[], Axes]] = [mechanism, bounds, beta, beta_safe, effectivity, questions, stress_block]
SKETCHES += [european_span, us_slab]

if __name__ == "__main__":
    for sketch in SKETCHES:
        with rc_context({"font.size": 10, "axes.titlesize": 10}):
            axes = sketch()
            axes.autoscale_view()
            axes.figure.savefig(path := FOLDER / f"{sketch.__name__}.png", dpi=110, bbox_inches="tight")
        Image.open(path).convert("RGB").quantize(96).save(path, optimize=True)
