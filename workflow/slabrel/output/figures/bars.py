"""The reinforcement as it was understood: in plan, and in a long section with the moment capacity along it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.cells import weights_at, zones_at
from slabrel.mechanics.deck import Edge, axes_at, common, joined, parts, segments
from slabrel.mechanics.section import dyad
from slabrel.model.resistance.bars import FACES, SHARE, Bars, ZoneSection
from slabrel.model.slab import SlabModel
from slabrel.output.figures.canvas import BLUE, COLOURS, RED, WIDTH, Drawing, Drawings
from slabrel.output.figures.deck import draw_area, draw_lines, plan_view

POINTS = 500  # along a section
MAX_BEAMS = 6  # that get a section of their own
DRAWN = 3  # bars in each part of a layer


def reinforcement(slab: SlabModel) -> Drawings:
    yield bar_plan(slab)
    deck, way = slab.empty[0], slab.road.layout.direction if slab.road else axes_at(slab.main_angle)[0]
    reach = deck.shape.length * np.outer([-1, 1], way if way[np.abs(way).argmax()] > 0 else -way)
    line = shapely.get_coordinates(shapely.LineString(deck.shape.centroid.coords[0] + reach) & deck.shape)
    yield long_section(slab, "long_section", "", line[np.argsort(line @ reach[1])[[0, -1]]], slab.sections, 1.0)
    for count, beam in enumerate(slab.beams[:MAX_BEAMS], 1):
        line = np.array([*(own.ends[0] for own in beam.strips), beam.strips[-1].ends[1]])
        yield long_section(slab, f"long_section_beam_{count}", beam.name, line, beam.sections, beam.width)


def _described(slab: SlabModel, bars: Bars) -> str:
    state = {key: float(np.mean(own(slab.at_means))) for key, own in bars.inputs.items()}
    width = next((own.width for own in slab.beams if own.name == bars.beam), 0)
    if "spacing" in state:
        return f"Ø{state['diameter']:.5g} mm at {state['spacing']:.4g} mm"
    if width and "area" in state:
        count = state["area"] * width / (np.pi / 4 * max(state["diameter"], 1e-9) ** 2)
        return f"{count:.3g} Ø{state['diameter']:.5g} mm"
    key, unit = next(own for own in (("moment", "kNm"), ("force", "kN"), ("area", "mm2")) if own[0] in state)
    return f"{state[key] * (width or 1):.4g} {unit}{'' if width else '/m'}"


def _marks(slab: SlabModel, face: int) -> dict[str, list[Bars]]:
    """Layers that have the same name and bars in several zones are one."""
    marks: dict[str, list[Bars]] = {}
    for own in slab.bars:
        if own.face == face and own.wall is None and not own.is_concrete:
            marks.setdefault(f"{own.name}: {_described(slab, own)}", []).append(own)
    return marks


def bar_plan(slab: SlabModel) -> Drawing:
    deck = slab.empty[0]
    figure, panels = plan_view(deck, 2)
    figure.set_figheight(figure.get_figheight() + 0.35 * max(len(_marks(slab, own)) for own in (0, 1)) / 2 + 0.6)
    for face, axes in enumerate(panels):
        marks = _marks(slab, face)
        axes.set_title(f"{FACES[face].capitalize()} bars" if marks else f"No {FACES[face]} bars", fontsize=9)
        for zone in (own for own in deck.zones[1:] if not own.is_empty):
            draw_area(axes, deck, zone, fill=False, edgecolor="#bbbbbb", linewidth=0.6)
        for beam in slab.beams:
            draw_area(axes, deck, beam.area, color="#e8e8e8", linewidth=0)
        handles = []
        for count, (label, layers) in enumerate(marks.items()):
            colour = COLOURS[count % len(COLOURS)]
            _draw_layer(axes, slab, layers, (count + 1) / (len(marks) + 1), colour)
            handles += axes.plot([], [], color=colour, linewidth=1.8, label=label)
        if marks:
            wide = np.ptp(axes.get_xlim()) > 2 * np.ptp(axes.get_ylim())
            axes.legend(
                handles=handles,
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                borderaxespad=4 if axes.get_xlabel() else 0.8,
                ncols=1 + 2 * wide,
                fontsize=8,
            )
    caption = "The bars in plan, with a few drawn for each layer."
    if any(own.ending and own.ending.anchorage for own in slab.bars):
        caption += " A bar is dotted from its end to where it begins to count."
    return Drawing("bars", caption, figure)


def _draw_layer(axes: Axes, slab: SlabModel, layers: Sequence[Bars], offset: float, colour: str) -> None:
    deck = slab.empty[0]
    for angle, group in groupby(sorted(layers, key=lambda own: own.angle), lambda own: own.angle):
        alike, frame = list(group), axes_at(angle)
        area = joined(common(deck.zones[own.zone], _whereabouts(slab, own)) for own in alike)
        idle = shapely.union_all(
            [common(own.profiles[SHARE].absent, deck.zones[own.zone]) for own in alike if SHARE in own.profiles]
        )
        for part in parts(area, 2).geoms:
            (back, right), (front, left) = np.sort(shapely.get_coordinates(part) @ frame.T, axis=0)[[0, -1]]
            count = 1 if alike[0].beam else DRAWN
            across = (
                right + (left - right) * (np.arange(count) + (0.2 + 0.6 * offset if alike[0].beam else offset)) / count
            )
            lines = shapely.multilinestrings(np.array([[[back, v], [front, v]] for v in across]) @ frame) & part
            draw_lines(axes, segments(lines) + deck.origin, color=colour, linewidth=1.4, ls=(0, (1, 1)), zorder=5)
            draw_lines(axes, segments(parts(lines - idle, 1)) + deck.origin, color=colour, linewidth=1.6, zorder=5)
            if alike[0].ending and not alike[0].beam:
                draw_area(axes, deck, part, color=colour, alpha=0.1, linewidth=0)


def _whereabouts(slab: SlabModel, bars: Bars) -> Geometry:
    area = bars.ending.area if bars.ending else slab.deck.shape
    strips = [
        own.area for beam in slab.beams if beam.name == bars.beam for own in beam.strips if own.angle == bars.angle
    ]
    return common(area, joined(strips)) if strips else area


def long_section(
    slab: SlabModel, name: str, beam: str, line: Array, sections: Sequence[ZoneSection], width: float
) -> Drawing:
    """Along a line, of the slab or of one beam."""
    deck, path = slab.empty[0], shapely.LineString(line)
    stations = (np.arange(POINTS) + 0.5) / POINTS * path.length
    points = shapely.get_coordinates(path.interpolate(stations))
    ways = np.gradient(points, axis=0) / np.linalg.norm(np.gradient(points, axis=0), axis=1, keepdims=True)
    on_deck, zones = np.where(shapely.contains_xy(deck.shape, *points.T), 1, np.nan), zones_at(deck, points)
    thickness = _along(slab, sections, zones, points) * on_deck
    figure = Figure(figsize=(WIDTH, 4.8 if np.isfinite(thickness).any() else 3))
    grid = figure.subplots(1 + np.isfinite(thickness).any(), sharex=True, squeeze=False)[:, 0]
    if len(grid) > 1:
        grid[0].fill_between(stations, 0, thickness, color="#e8e8e8", edgecolor="#777777", linewidth=0.8)
        _draw_levels(grid[0], slab, sections, (stations, points, ways, zones), thickness)
        grid[0].set(ylabel="Below the top (mm)", ylim=(1.08 * np.nanmax(thickness), -0.08 * np.nanmax(thickness)))
    cells, axes = slab.empty[1], grid[-1]
    tensors = cells.tensors_by(
        weights_at(cells.deck, points), cells.moments(slab.variables.at(slab.variables.means[None]), 1)[0]
    )
    moments = width * (tensors * dyad(ways, ways)[:, None]).sum(axis=2).T * on_deck
    unit = "kNm" if beam else "kNm/m"
    for own, sign, colour, label in zip(moments, (1, -1), (RED, BLUE), ("Sagging", "Hogging"), strict=True):
        low, high = np.nanmin(own), np.nanmax(own)
        axes.plot(
            stations,
            sign * own,
            color=colour,
            label=f"{label}, " + " to ".join(dict.fromkeys(f"{v:.0f}" for v in (low, high))) + f" {unit}",
        )
        axes.fill_between(stations, sign * own, color=colour, alpha=0.12, linewidth=0)
    _draw_supports(axes, slab, path, width / 2 if beam else 1e-3)
    start, end = ("({:.4g}, {:.4g})".format(*(own + deck.origin).round(2) + 0) for own in line[[0, -1]])
    axes.set(xlabel=f"m from {start} towards {end}", ylabel=f"Capacity ({unit})")
    axes.invert_yaxis()
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.grid(True)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = (
        f"Beam {beam}, with the slab's bars within its width"
        if beam
        else "A long section through the middle of the deck"
    )
    caption += ", and its moment capacity at the means, without the model uncertainty."
    return Drawing(
        name,
        caption
        + " The top is drawn level." * bool(np.nanmax(thickness, initial=0) > np.nanmin(thickness, initial=np.inf)),
        figure,
    )


def _along(slab: SlabModel, sections: Sequence[ZoneSection], zones: Array, points: Array) -> Array:
    """The thickness."""
    found = np.full(len(points), np.nan)
    for zone in (own for own in np.unique(zones) if "thickness" in sections[own].inputs):
        profile = sections[zone].profiles.get("thickness")
        values = profile.at(points[zones == zone]) if profile else [sections[zone].inputs["thickness"]]
        found[zones == zone] = [np.mean(own(slab.at_means)) for own in values]
    return found


def _draw_levels(
    axes: Axes, slab: SlabModel, sections: Sequence[ZoneSection], line: tuple[Array, ...], thickness: Array
) -> None:
    """Bars at one level are drawn a little apart."""
    stations = line[0]
    for face, sign in enumerate((1, -1)):
        drawn: list[Array] = []
        for label, levels, counted in _levels(slab, sections, face, line[1:], thickness):
            count = sum((np.abs(levels - own) < 0.02 * thickness).any() for own in drawn)
            drawn.append(levels)
            colour = COLOURS[[*_marks(slab, face)].index(label) % len(COLOURS)]
            levels = levels - sign * 0.025 * count * np.nanmax(thickness)
            axes.plot(stations, levels, color=colour, linewidth=1.4, ls=(0, (1, 1)))
            axes.plot(
                stations,
                np.where(counted, levels, np.nan),
                color=colour,
                linewidth=1.6,
                label=f"{label} ({FACES[face]})",
            )
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=8)


def _levels(
    slab: SlabModel, sections: Sequence[ZoneSection], face: int, line: tuple[Array, ...], thickness: Array
) -> Iterator[tuple[str, Array, Array]]:
    """Of each layer that runs along the line: its depth below the top where it exists, and where it counts."""
    (points, ways, zones), names = line, {own.name for section in sections for own in section.bars}
    for label, layers in _marks(slab, face).items():
        levels, counted = np.full(len(points), np.nan), np.zeros(len(points), dtype=bool)
        for bars in (own for own in layers if own.name in names):
            own = (zones == bars.zone) & (np.abs(ways @ axes_at(bars.angle)[0]) > 0.7)
            own &= shapely.contains_xy(_whereabouts(slab, bars), *points.T)
            state = {key: np.mean(value) for key, value in bars.state(slab.at_means).items()}
            depth = state.get("depth", 0.9 * state.get("thickness", np.nan))
            follows = "cover" in state or "depth" not in state
            depths = depth + (thickness - state.get("thickness", np.nan)) * follows
            levels[own] = (thickness - depths if face else depths + 0 * thickness)[own]
            counted[own] = SHARE not in bars.profiles or ~shapely.intersects_xy(
                bars.profiles[SHARE].absent, *points[own].T
            )
        if np.isfinite(levels).any():
            yield label, levels, counted


def _draw_supports(axes: Axes, slab: SlabModel, path: shapely.LineString, reach: float) -> None:
    deck = slab.empty[0]
    lines = [line for line, kind in deck.lines if kind not in (Edge.FREE, Edge.SYMMETRY)]
    met = shapely.get_parts([own & path.buffer(reach) for own in (*lines, *deck.bearings)])
    if len(met := met[~shapely.is_empty(met)]):
        axes.plot(
            at := path.project(shapely.centroid(met)),
            0 * at,
            "^",
            color="#333333",
            ms=7,
            label="Support",
            clip_on=False,
        )
