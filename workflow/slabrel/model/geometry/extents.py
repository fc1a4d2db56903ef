"""Where bars exist, how far each place is from their ends, and what share of their force has built up there."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.cells import lifted
from slabrel.mechanics.deck import Edge, axes_at, common, segments
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.gaps import area_laid_on
from slabrel.model.geometry.layers import DrawnLayer
from slabrel.model.geometry.plan import SLIVER, Plan
from slabrel.model.geometry.profiles import LEVEL, NOTHING, WHOLE, Patch, Profile, where_positive
from slabrel.study.reading import Key
from slabrel.study.section import DrawnExtent, Extent

END_COVER = 0.1  # m. Bars that stop so near to the deck's edge are taken to reach it


class End(NamedTuple):
    """Of bars that stop inside the deck."""

    distance: Array  # the plane whose height is the distance from it, along the bars
    point: Array


class Run(NamedTuple):
    """Bars side by side, whose ends lie on straight lines. An end that is anchored is left out."""

    area: Geometry
    ends: tuple[End, ...]


def extent_areas(plan: Plan, key: Key, extent: Extent) -> list[Geometry]:
    """The part of each of its polygons that lies on the deck."""
    if isinstance(extent, DrawnExtent):
        given = [((*key, "layer"), own) for own in DrawnLayer(plan, (*key, "layer"), extent.layer).areas()]
    elif np.ndim(extent[0]) == 1:
        given = [(key, plan.polygon(key, np.array(extent)))]
    else:
        given = [((*key, index), plan.polygon((*key, index), np.array(own))) for index, own in enumerate(extent)]
    areas = []
    for place, polygon in given:
        areas.append(area_laid_on(plan.on_deck(place, polygon, warn=False), plan.shape.boundary, SLIVER * plan.near)[0])
    for first, second in combinations(areas, 2):
        if (both := common(first, second)).area > TOLERANCE * both.length:
            where = plan.place(both.representative_point().coords[0])
            raise plan.study.error(key, f"two of its polygons overlap at {where}; give bars that lap as two layers")
    return areas


def reach_the_edge(plan: Plan, ends: Array, outward: Array) -> Array:
    """Whether bars that stop at these points count as anchored. At a line of symmetry, they must run right up to it."""
    mirrors = shapely.GeometryCollection([line for line, kind in plan.lines if kind == Edge.SYMMETRY])
    short = shapely.intersects(mirrors, shapely.linestrings(np.stack([ends, ends + END_COVER * outward], axis=1)))
    return ~shapely.contains_xy(
        plan.shape, *(ends + np.outer(np.where(short, SLIVER * plan.near, END_COVER), outward)).T
    )


def runs_in(plan: Plan, area: Geometry, angle: float) -> Iterator[Run]:
    """Between each two corners, counted across the bars, the area is one or more trapezia."""
    frame = axes_at(angle)
    along, across = np.moveaxis(segments(area) @ frame.T, -1, 0)
    for low, high in pairwise(np.unique(across.round(7))):
        if high - low < TOLERANCE / 10:
            continue
        own = np.flatnonzero((across.min(axis=1) < (low + high) / 2) & (across.max(axis=1) > (low + high) / 2))
        slopes = np.diff(along[own])[:, 0] / np.diff(across[own])[:, 0]
        offsets = along[own, 0] - slopes * across[own, 0]
        for pair in np.argsort(offsets + slopes * (low + high) / 2).reshape(-1, 2):
            corners, ends = [], []
            for side, inward in zip(pair, (1, -1), strict=True):
                places = np.linspace(low, high, 5)
                points = np.column_stack([offsets[side] + slopes[side] * places, places]) @ frame
                if is_anchored := reach_the_edge(plan, points[1:4], -inward * frame[0]).all():
                    points = points - inward * END_COVER * frame[0]
                corners += list(points[[0, -1]][::inward])
                distance = inward * np.array([-offsets[side], *(frame[0] - slopes[side] * frame[1])])
                ends += [End(distance, points[2] + inward * TOLERANCE * frame[0])] * (not is_anchored)
            trapezium = shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False)
            yield Run(common(trapezium, plan.shape), tuple(ends))


def built_up(runs: Sequence[Run], anchorage: float, shift: Callable[[Array], float], deck: Geometry) -> Profile:
    """The share of the force: none until `shift` from an end, and all of it one `anchorage` further. Both are in m."""
    patches = []
    for run in runs:
        counted = [end.distance - shift(end.point) * LEVEL for end in run.ends]
        patches.append(Patch.constant(where_positive(run.area, *(own - anchorage * LEVEL for own in counted)), WHOLE))
        for own in counted if anchorage else ():
            nearest = (other - own for other in counted if other is not own)
            ramp = where_positive(run.area, own, anchorage * LEVEL - own, *nearest)
            patches.append(Patch(ramp, own / anchorage, (NOTHING, WHOLE)))
    return Profile.of(patches, deck)


def longest_bar(runs: Sequence[Run]) -> float:
    """m. It is infinite if some bars are anchored at both ends."""
    lengths = [0.0]
    for run in (own for own in runs if not own.area.is_empty):
        corners = lifted(shapely.get_coordinates(run.area))
        lengths.append(float((corners @ sum(end.distance for end in run.ends)).max()) if run.ends else np.inf)
    return max(lengths)
