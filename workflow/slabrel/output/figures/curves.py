"""Reliability against load, the effectivity iteration, and sensitivities."""

from typing import Any

import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from slabrel.output.figures.canvas import (
    BETA,
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    WIDTH,
    Drawing,
    Drawings,
    chart,
    mark_target,
)
from slabrel.output.values import Results, by_variable, number, permitted_load
from slabrel.output.verdict import governing, rated
from slabrel.study.analysis import ULTIMATE
from slabrel.study.schema import Study

LINES: list[tuple[str, str, dict[str, Any]]] = [
    ("effectivity", "beta", {"label": "Zero order", "color": ORANGE, "marker": "s"}),
    ("taylor", "beta_first_order", {"label": "First order", "color": GREEN, "marker": "^", "ls": "--", "ms": 7}),
    ("direct", "beta_sorm", {"label": "Direct SORM", "color": BLUE, "marker": "o"}),
    ("upper", "beta_system", {"label": "Upper bound, all mechanisms", "color": PURPLE, "marker": "v"}),
    ("survival", "beta", {"label": "Given what was survived", "color": SKY, "marker": "*", "ms": 9}),
]
MAX_BARS = 15


def curves(study: Study, results: Results) -> Drawings:
    if "direct" not in results:
        return
    yield beta_curve(study, results)
    if "models" in results and "model_beta" in results["models"]:
        yield compared(results["models"], study.target())
    if "nu_history" in results["effectivity"]:
        yield convergence(results["effectivity"])


def beta_curve(study: Study, results: Results) -> Drawing:
    """The simple model often lies far above the rest, so the right panel leaves it out."""
    figure = Figure(figsize=(WIDTH, 4.2))
    every, close = figure.subplots(1, 2, width_ratios=(2, 3))
    direct = results["direct"]
    levels, permitted = direct["load_factor"], permitted_load(results)
    alone = number(direct, "permitted_load_factor") if len(study.checks.series) > 1 else None
    if "beta_simple" in results["effectivity"]:
        every.plot(levels, results["effectivity"]["beta_simple"], "D-", color="#777777", label="Simple model alone")
    for axes in (every, close):
        for stage, name, look in LINES:
            if name in results.get(stage, ()):
                axes.plot(levels, results[stage][name], **look)
        if "modes" in direct and (direct["modes"] > 1).any():
            axes.plot(levels, direct["beta_system"], "x-.", color="black", linewidth=1, label="Direct, all mechanisms")
        if "beta_safe" in direct:
            axes.plot(levels, direct["beta_safe"], "_:", color="black", linewidth=1, label="beta_safe")
        mark_target(axes, number(direct, "target_beta"))
        if permitted is not None:
            label = f"Permitted{' by all modes' * bool(alone)}, {permitted:.4g}"
            axes.axvline(permitted, color=RED, linewidth=1, label=label)
        if alone:
            axes.axvline(alone, color=RED, linewidth=1, ls="--", label=f"By collapse alone, {alone:.4g}")
        axes.set(xlabel="Load factor")
        axes.grid(True)
    every.set(ylabel=BETA, title="All models")
    close.set(title="Calibrated and direct")
    figure.legend(*every.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    caption = "Reliability against collapse, as the variable load grows."
    caption += " Only the starred curve counts what was survived." * ("survival" in results)
    return Drawing("beta", caption, figure)


def compared(models: xr.Dataset, target: float | None) -> Drawing:
    figure, axes = chart("Load factor", BETA)
    for name, marker in zip(models["model"].values, "os^v", strict=True):
        curve = models.sel(model=name)
        label = name.capitalize() + (": no result" if curve["model_beta"].isnull().all() else "")
        axes.plot(curve["model_load_factor"], curve["model_beta"], marker=marker, label=label)
    mark_target(axes, target)
    figure.legend(loc="outside lower center", ncols=3)
    return Drawing("models", "Beta by four structural models. The elastic ones fail at first yield.", figure)


def convergence(effectivity: xr.Dataset) -> Drawing:
    figure = Figure(figsize=(WIDTH, 3.4))
    left, right = figure.subplots(1, 2, sharex=True)
    for level in effectivity["load_factor"].values:
        history = effectivity.sel(load_factor=level)
        left.plot(history["iteration"], history["nu_history"], "o-", label=f"{level:g}")
        right.plot(history["iteration"], history["kappa_history"], "o-")
    right.axhline(1, color="black", linestyle=":", linewidth=1.2)
    for axes, label in ((left, "Effectivity factor nu"), (right, "kappa_r at the design point")):
        axes.set(xlabel="Iteration", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(True)
    figure.legend(title="Load factor", loc="outside lower center", ncols=8)
    caption = "The zero-order iteration at each load level. It has converged when kappa_r is one."
    return Drawing("convergence", caption, figure)


def drivers(study: Study, results: Results) -> Drawings:
    """The first is of the verdict's limit state, from the very result that the verdict quotes."""
    states = {name: row for name, row in rated(results).items() if "alpha" in row and row["alpha"].notnull().any()}
    first = governing(study, rated(results)) if states else None
    for count, (name, row) in enumerate(states.items(), 1):
        subject = f"{name}, under the loads as given"
        if name == first:
            yield _sensitivities("sensitivities", row["alpha"], f"the verdict: {subject}")
        elif name != ULTIMATE and not row["alpha"].reset_coords(drop=True).equals(_alpha(states.get(str(first)))):
            yield _sensitivities(f"sensitivities_{count}", row["alpha"], subject)


def _alpha(row: xr.Dataset | None) -> xr.DataArray:
    return xr.DataArray() if row is None else row["alpha"].reset_coords(drop=True)


def _sensitivities(name: str, alpha: xr.DataArray, subject: str) -> Drawing:
    every = by_variable(alpha)
    names, sizes = list(every)[:MAX_BARS][::-1], list(every.values())[:MAX_BARS][::-1]
    figure, axes = chart("Sensitivity alpha: positive for a resistance, negative for a load", "", 1 + 0.25 * len(names))
    bars = axes.barh(names, sizes, color=[BLUE if size > 0 else RED for size in sizes])
    axes.bar_label(bars, [f"{round(size, 2) + 0:.2f}" for size in sizes], padding=3)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlim(-1.12, 1.12)
    axes.grid(False, axis="y")
    rest = f" The {MAX_BARS} largest of {len(every)} are shown." if len(every) > MAX_BARS else ""
    return Drawing(
        name, f"What drives {subject}. Alpha squared is a variable's share of the uncertainty.{rest}", figure
    )
