"""Traffic on the deck: the positions tried, and each governing mode with its lanes, wheels and loaded area."""

from collections.abc import Iterator

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes

from slabrel.analyses.pictures import SAME_PLACE, picture_grid
from slabrel.failure.bending.situations import decoded, describe
from slabrel.mechanics.deck import parts, segments
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.building import build_slab
from slabrel.model.slab import SlabModel
from slabrel.output.figures.canvas import Drawing, Drawings, chart
from slabrel.output.figures.deck import add_legend, draw_area, draw_lines, plan_view
from slabrel.output.values import Results, rows
from slabrel.study.analysis import COLLAPSE
from slabrel.study.schema import Study


def traffic(study: Study, results: Results) -> Drawings:
    if "positions" not in results or not (study.loads.traffic or any(c.traffic for c in study.loads.cases.values())):
        return
    yield positions(results["positions"])
    shown: list[Situation] = []
    for count, (when, picture) in enumerate(_pictures(results), 1):
        situation = decoded(str(picture["picture_placement"].item()))
        if not (when and any(situation.is_near(old, SAME_PLACE) for old in shown)):
            shown += [situation] * (picture["picture_limit_state"].item() == COLLAPSE)
            yield mode(build_slab(study, situation), picture, when, f"{'later' if when else 'governing'}_{count:03d}")


def _pictures(results: Results) -> Iterator[tuple[str, xr.Dataset]]:
    """Today's, then those of the profile."""
    times = rows(results["profile"], "time") if "profile" in results else []
    for when, result in [("", results.get("rating")), *((f" at t = {t:g} years", row) for t, row in times)]:
        if result is not None and "picture_beta" in result:
            yield from ((when, result.isel(picture=i)) for i in np.flatnonzero(np.isfinite(result.picture_beta.values)))


def positions(result: xr.Dataset) -> Drawing:
    figure, axes = chart("First vehicle's middle, past the middle of the deck (m)", "Load factor at collapse", 3.4)
    result = result.isel(position=np.isfinite(result["position_factor"].values))
    situations, factors = list(map(decoded, result["placement"].values)), result["position_factor"].values
    places = np.array([next((s.offset for s in own.stands if s.offset is not None), 0.0) for own in situations])
    for case in dict.fromkeys(situation.case for situation in situations):
        own = np.array([situation.case == case for situation in situations])
        axes.plot(places[own], factors[own], "o", label=f"Case {case}" if case else "Solved")
    kept = [situations.index(own) for own in map(decoded, result["governing_placement"].values) if own in situations]
    axes.plot(places[kept], factors[kept], "k*", markersize=10, label="Worst")
    axes.set_ylim(
        0.9 * factors.min(),
        max(
            min(3 * factors.min(), axes.get_ylim()[1]),
            1.1 * factors[kept].max(initial=0, where=np.isfinite(factors[kept])),
        ),
    )
    figure.legend(loc="outside lower center", ncols=4)
    caption = (
        "The exact lower bound at the means in each position that the search solved. The positions also differ in "
        "their lanes and loaded areas."
    )
    return Drawing("positions", caption, figure)


def mode(slab: SlabModel, picture: xr.Dataset, when: str, name: str) -> Drawing:
    deck, limit_state = slab.deck, str(picture["picture_limit_state"].item())
    figure, (axes,) = plan_view(deck)
    x, y = (picture_grid(slab.empty[0]) + deck.origin).transpose(2, 0, 1)
    surface, levels = picture["picture_surface"].values, np.linspace(-1.05, 1.05, 22)
    shades = axes.contourf(x, y, surface, levels, cmap="RdBu_r", vmin=-1.5, vmax=1.5)
    shades.set_clip_path(draw_area(axes, deck, deck.shape, fill=False, linewidth=0))
    label = "Deflection, down positive" if limit_state == COLLAPSE else "Influence, adverse positive"
    figure.colorbar(shades, ax=axes, label=label, ticks=[-1, 0, 1], shrink=0.8)
    if slab.road:
        draw_traffic(axes, slab)
    add_legend(figure, axes)
    beta = f"beta = {float(picture['picture_beta']):.2f} by FORM"
    if limit_state == COLLAPSE:
        what = f"A mechanism of collapse{when}, at its design point ({beta}). Any hinge lies where the bands turn"
    else:
        check, place = limit_state.replace("_", " "), picture["picture_place"].item()
        what = f"The influence surface that governs {check}: {place} ({beta})"
    return Drawing(name, f"{what}. Worst traffic: {describe(slab)}.", figure)


def draw_traffic(axes: Axes, slab: SlabModel) -> None:
    assert slab.road
    deck, layout = slab.deck, slab.road.layout
    footprints = deck.footprints[-layout.count :]
    wheels = [load for _, lane in layout.lanes for load in lane.loads]
    pressed = shapely.union_all([own.shape for load, own in enumerate(footprints) if load not in wheels])
    if not pressed.is_empty:
        look = {"fill": False, "hatch": "..", "edgecolor": "#333333", "linewidth": 0, "alpha": 0.55}
        draw_area(axes, deck, pressed, zorder=3, label="Lane pressure", **look)
    for way, lane, aside, stand in layout.present(slab.situation):
        band = parts(way.band(aside, lane.width) & deck.shape, 2)
        draw_lines(axes, segments(band) + deck.origin, color="#222222", linewidth=0.7, ls="--", zorder=4, label="Lane")
        along = (shapely.get_coordinates(band) - way.middle) @ way.direction
        share = 0.88 if (stand.offset or 0) < 0 else 0.12
        x, y = deck.origin + way.point(along.min() + share * np.ptp(along), aside)
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        axes.text(x, y, lane.name, ha="center", va="center", fontsize=7, bbox=box, zorder=8)
    for load in wheels:
        if not footprints[load].shape.is_empty:
            look = {"facecolor": "#F0E442", "edgecolor": "black", "linewidth": 0.7}
            draw_area(axes, deck, footprints[load].shape, zorder=7, label="Wheel", **look)
