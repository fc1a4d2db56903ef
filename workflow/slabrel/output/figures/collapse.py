"""Results drawn on the deck."""

import numpy as np
import xarray as xr
from matplotlib.tri import Triangulation

from slabrel.failure.bending.positions import governing_in
from slabrel.mechanics.deck import left_normal
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.model.slab import SlabModel
from slabrel.output.figures.bars import reinforcement
from slabrel.output.figures.canvas import BLUE, RED, Drawing, Drawings
from slabrel.output.figures.deck import add_legend, deck_drawing, draw_area, draw_lines, draw_loads, plan_view
from slabrel.output.grids import at_six_nodes, from_ugrid, six_nodes
from slabrel.output.values import Results
from slabrel.study.schema import Study

QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # of a six-node triangle


def plans(study: Study, results: Results) -> Drawings:
    if "capacity" not in results:
        return
    slab, mesh, capacity = governing_in(study, results)[0], from_ugrid(results["mesh"]), results["capacity"]
    yield deck_drawing(slab)
    yield from reinforcement(slab)
    yield deck_drawing(slab, mesh)
    yield from at_collapse(slab, mesh, capacity)


def at_collapse(slab: SlabModel, mesh: Mesh, capacity: xr.Dataset) -> Drawings:
    yield moment_field(slab, mesh, capacity)
    yield mechanism(slab, mesh, capacity)
    if "hinge_ends" in capacity:
        yield yield_lines(slab, capacity)


def moment_field(slab: SlabModel, mesh: Mesh, capacity: xr.Dataset) -> Drawing:
    figure, panels = plan_view(slab.deck, 3)
    nodes, triangles = six_nodes(mesh)
    moments = at_six_nodes(capacity["moments"].values)
    x, y = (nodes + slab.deck.origin).T
    quarters = Triangulation(x, y, triangles[:, QUARTERS].reshape(-1, 3))
    reach = np.abs(moments).max()
    for axes, name, values in zip(panels, ("mx", "my", "mxy"), moments.T, strict=True):
        shades = axes.tripcolor(quarters, values, shading="gouraud", cmap="RdBu_r", vmin=-reach, vmax=reach)
        axes.set_title(f"{name}: {round(values.min())} to {round(values.max())} kNm/m", fontsize=9)
        draw_loads(axes, slab, faint=True)
    figure.colorbar(shades, ax=panels, label="kNm/m, sagging positive", shrink=0.7)
    caption = (
        f"A safe moment field at the lower bound, load factor {float(capacity['lower']):.4g}, with the variables at "
        "their means. Where the slab does not yield, many other fields would serve as well."
    )
    return Drawing("moments", caption, figure)


def mechanism(slab: SlabModel, mesh: Mesh, capacity: xr.Dataset) -> Drawing:
    """Hinges are as wide as they turn, and triangles as dark as they bend."""
    figure, (axes,) = plan_view(slab.deck)
    x, y = (mesh.nodes + slab.deck.origin).T
    grid = Triangulation(x, y, mesh.triangles)
    curvature, rotation = capacity["mechanism_curvature"].values, capacity["mechanism_rotation"].values
    bent = curvature * np.sqrt(mesh.areas)
    reach = max(np.abs(bent).max(), np.abs(rotation).max())
    axes.tripcolor(grid, bent, cmap="RdBu_r", vmin=-reach, vmax=reach)
    for sign, label, colour in ((1, "Sagging", RED), (-1, "Hogging", BLUE)):
        shown = sign * rotation > 0.01 * reach
        ends, widths = mesh.nodes[mesh.edges[shown]] + slab.deck.origin, 3 * np.sqrt(np.abs(rotation[shown]) / reach)
        draw_lines(axes, ends, color=colour, linewidths=widths, zorder=7)
        axes.plot([], [], color=colour, linewidth=2, label=label)
    deflection = capacity["mechanism_deflection"].values
    levels = np.linspace(0.1, 0.9, 5) * np.abs(deflection).max()
    axes.tricontour(grid, deflection, levels, colors="#444444", linewidths=0.5)
    axes.plot([], [], color="#444444", linewidth=0.5, label="Equal deflection")
    draw_loads(axes, slab, faint=True)
    add_legend(figure, axes)
    caption = f"The finite-element mechanism at the means: upper bound {float(capacity['upper_elements']):.4g}."
    return Drawing("mechanism", caption, figure)


def yield_lines(slab: SlabModel, capacity: xr.Dataset) -> Drawing:
    deck, ends = slab.deck, capacity["hinge_ends"].values
    figure, (axes,) = plan_view(deck)
    for zone in deck.zones:
        if not zone.is_empty:
            draw_area(axes, deck, zone, fill=False, edgecolor="#bbbbbb", linewidth=0.6)
    sagging = np.char.endswith(capacity["hinge_name"].values.astype(str), "bottom")
    draw_lines(axes, ends[sagging], linewidth=2, zorder=7, color=RED, label="Sagging")
    draw_lines(axes, ends[~sagging], linewidth=2, zorder=7, color=BLUE, label="Hogging", ls="--")
    for count, middle in enumerate(ends.mean(axis=1), 1):
        box = {"boxstyle": "round,pad=0.12", "color": "white", "alpha": 0.85}
        axes.text(middle[0], middle[1], str(count), fontsize=7, ha="center", va="center", zorder=9, bbox=box)
    remark = "The numbers are those of the work equation."
    if capacity["pattern"].values[0] == "tipping":
        height, *slope = capacity["plane_signs"].values @ capacity["planes"].values
        foot = deck.origin - height * np.array(slope) / np.dot(slope, slope)
        along = left_normal(np.array(slope))
        axes.axline(tuple(foot), tuple(foot + along), color=RED, ls="-.", zorder=7, label="Axis of tipping")
        remark = "The deck turns about the axis as a rigid body, with no yield line."
    draw_loads(axes, slab, faint=True)
    add_legend(figure, axes)
    name = str(capacity["pattern"].values[0]).replace("_", " ")
    caption = (
        f"The governing yield-line pattern at the means: {name}, load factor {float(capacity['yield_line']):.4g}. "
        f"{remark}"
    )
    return Drawing("yield_lines", caption, figure)
