"""The deck in plan, in the study's coordinates: its outline, supports, zones and loads."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely import Geometry, Point

from slabrel.mechanics.deck import Deck, Edge, paths, segments
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.model.slab import SlabModel
from slabrel.output.figures.canvas import PURPLE, RED, WIDTH, Drawing

EDGES: dict[Edge, dict[str, Any]] = {
    Edge.SIMPLE: {"label": "Simple support", "linewidth": 3.5, "color": "#888888"},
    Edge.CLAMPED: {"label": "Clamped", "linewidth": 4.5, "color": "black"},
    Edge.SYMMETRY: {"label": "Symmetry", "linewidth": 2, "color": "#006b4f", "linestyle": (0, (6, 2, 1, 2))},
    Edge.CONTINUOUS: {"label": "Line support", "linewidth": 3.5, "color": "#5b3a8c"},
}
ZONE_COLOURS = ("#f4f4f4", "#d6e8f5", "#fbe6c2", "#d2ecd9", "#ecd9e8", "#f6f2b8", "#d9d9f2", "#e6d5c8")


def plan_view(deck: Deck, panels: int = 1) -> tuple[Figure, list[Axes]]:
    """Panels stand above each other for a wide deck, and side by side for a tall one."""
    west, south, east, north = deck.shape.bounds
    aspect = (north - south) / (east - west)
    rows, columns = (panels, 1) if aspect < 0.5 else (1, panels)
    height = float(np.clip(0.82 * WIDTH / columns * aspect, 0.9, 4.6))
    figure = Figure(figsize=(WIDTH, rows * (height + 0.4) + 0.8))
    grid = list(figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).flat)
    margin = 0.03 * max(east - west, north - south)
    (x, y) = deck.origin
    for axes in grid:
        axes.set(xlim=(x + west - margin, x + east + margin), ylim=(y + south - margin, y + north + margin))
        axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
        axes.locator_params(axis="x", nbins=(4 if abs(x) > 1e3 else 9) // columns + 1)
        axes.label_outer()
        draw_area(axes, deck, deck.shape, fill=False, linewidth=0.8, zorder=4)
        _draw_supports(axes, deck)
    return figure, grid


def draw_area(axes: Axes, deck: Deck, shape: Geometry, **look: Any) -> PathPatch:
    outline = Path.make_compound_path(*(Path(ring + deck.origin, closed=True) for ring in paths(shape)))
    patch = PathPatch(outline, **look)
    axes.add_patch(patch)
    return patch


def draw_lines(axes: Axes, ends: Any, **look: Any) -> None:
    if len(ends):
        axes.add_collection(LineCollection(ends, **look), autolim=False)


def _draw_supports(axes: Axes, deck: Deck) -> None:
    for kind, look in EDGES.items():
        lines = (line for line, edge in deck.lines if edge == kind and line not in (*deck.loose, *deck.walls))
        draw_lines(axes, segments(*lines) + deck.origin, zorder=5, **look)
    draw_lines(axes, segments(*deck.walls) + deck.origin, zorder=5, label="Wall", linewidth=4.5, color="#7a4a21")
    resting = segments(*(line for line, _ in deck.lines if line in deck.loose)) + deck.origin
    draw_lines(
        axes, resting, zorder=5, label="Bearing, free to lift", linewidth=3.5, color="#888888", ls=(0, (1.5, 0.7))
    )
    for bearing in deck.bearings:
        colour, note = ("#888888", ", free to lift") if bearing in deck.loose else ("#333333", "")
        if isinstance(bearing, Point):
            axes.plot(
                *(deck.origin + bearing.coords[0]),
                "^",
                color=colour,
                ms=8,
                zorder=6,
                label=f"Point{note or ' support'}",
            )
        else:
            draw_area(axes, deck, bearing, color=colour, zorder=6, label=f"Pad{note or ' bearing'}")


def draw_loads(axes: Axes, slab: SlabModel, faint: bool = False) -> None:
    """Small patches are filled and large ones hatched. A load on the whole deck is only named."""
    deck = slab.deck
    for action, footprint in zip(slab.actions, deck.footprints, strict=True):
        colour, label = (RED, "Variable") if action.variable else (PURPLE, "Permanent")
        look: dict[str, Any]
        share = footprint.shape.area / deck.shape.area
        if footprint.is_line:
            ends = segments(footprint.shape) + deck.origin
            look = {"color": "black", "linewidth": 1, "ls": ":"} if faint else {"color": colour, "linewidth": 2.5}
            draw_lines(axes, ends, zorder=6, label=f"{label} line load", **look)
        elif footprint.shape.is_empty or action.is_self_weight:
            continue
        elif share < 0.03:
            look = {"facecolor": "none", "edgecolor": "black", "linewidth": 0.7} if faint else {"color": colour}
            draw_area(axes, deck, footprint.shape, zorder=6, label=f"{label} patch load", **look)
        elif faint:
            continue
        elif share < 0.999:
            look = {"fill": False, "hatch": "//" if action.variable else "\\\\", "edgecolor": colour, "alpha": 0.45}
            draw_area(axes, deck, footprint.shape, zorder=3, label=f"{label} pressure", **look)
        else:
            axes.plot([], [], " ", label=f"{label} pressure on the whole deck")


def add_legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    unique = dict(list(dict(zip(labels, handles, strict=True)).items())[:20])
    figure.legend(unique.values(), unique.keys(), loc="outside lower center", ncols=3)


def deck_drawing(slab: SlabModel, mesh: Mesh | None = None) -> Drawing:
    figure, (axes,) = plan_view(slab.deck)
    for index, (section, zone) in enumerate(zip(slab.sections, slab.deck.zones, strict=True)):
        if not zone.is_empty:
            label = section.name if index else "Slab's own section"
            colour = ZONE_COLOURS[index % len(ZONE_COLOURS)]
            draw_area(axes, slab.deck, zone, facecolor=colour, edgecolor="#777777", linewidth=0.6, label=label)
    for beam in slab.beams:
        draw_area(axes, slab.deck, beam.area, facecolor="#c4c4c4", edgecolor="#555555", linewidth=0.6, label="Beam")
    caption = "The deck with its supports, zones and loads. Thin edges are free."
    if mesh is not None:
        draw_lines(axes, mesh.nodes[mesh.edges] + slab.deck.origin, color="#999999", linewidth=0.3, zorder=2)
        caption += f" The mesh has {len(mesh.triangles)} triangles."
    draw_loads(axes, slab)
    add_legend(figure, axes)
    return Drawing("deck" if mesh is None else "mesh", caption, figure)
