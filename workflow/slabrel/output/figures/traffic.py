"""Traffic on the deck: the positions tried, and each governing mode with its lanes, wheels and loaded area."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes

from slabrel.analyses.pictures import SAME_PLACE, picture_grid
from slabrel.analyses.statement import plan_of
from slabrel.failure.bending.situations import decoded, describe
from slabrel.mechanics.deck import Deck, segments
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.building import build_slab
from slabrel.model.slab import SlabModel
from slabrel.output.figures.canvas import RED, Drawing, Drawings, chart
from slabrel.output.figures.deck import add_legend, draw_area, draw_lines, plan_view
from slabrel.output.values import Results, rows
from slabrel.study.analysis import COLLAPSE
from slabrel.study.schema import Study

WHEEL = {"edgecolor": "black", "linewidth": 0.7, "zorder": 7}
LOOKS: dict[str, dict[str, Any]] = {
    "range": {"facecolor": "#fbe6c2", "linewidth": 0, "zorder": 1, "label": "Where the vehicle may drive"},
    "pressure": {"fill": False, "hatch": "..", "edgecolor": "#333333", "linewidth": 0, "alpha": 0.55, "zorder": 3}
    | {"label": "Lane pressure"},
    "wheels": WHEEL | {"facecolor": "#F0E442", "label": "Wheel"},
    "weighed": WHEEL | {"facecolor": RED, "label": "Wheel of the weighed vehicle"},
}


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
        draw_traffic(axes, deck, plan_of(slab))
    add_legend(figure, axes)
    beta = f"beta = {float(picture['picture_beta']):.2f} by FORM"
    if limit_state == COLLAPSE:
        what = f"A mechanism of collapse{when}, at its design point ({beta}). Any hinge lies where the bands turn"
    else:
        check, place = limit_state.replace("_", " "), picture["picture_place"].item()
        what = f"The influence surface that governs {check}: {place} ({beta})"
    return Drawing(name, f"{what}. Worst traffic: {describe(slab)}.", figure)


def draw_traffic(axes: Axes, deck: Deck, plan: Mapping[str, Any]) -> None:
    """`plan` is as `plan_of` gives it."""
    for key, look in LOOKS.items():
        if plan[key] and not (shape := shapely.from_wkt(plan[key])).is_empty:
            draw_area(axes, deck, shape, **look)
    for name, band, place in plan["lanes"]:
        ends = segments(shapely.from_wkt(band)) + deck.origin
        draw_lines(axes, ends, color="#222222", linewidth=0.7, ls="--", zorder=4, label="Lane")
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        x, y = deck.origin + place
        axes.text(x, y, name, ha="center", va="center", fontsize=7, bbox=box, zorder=8)
