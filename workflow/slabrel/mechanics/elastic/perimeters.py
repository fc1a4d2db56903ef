"""Control perimeters for punching (EN 1992-1-1, 6.4.2), and the groups of loads that can punch together."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, Edge, left_normal, segments

BEYOND = 20.0  # m past a supported edge, where a perimeter still counts
HOLES = 6  # effective depths, within which a hole shortens a perimeter
LONGEST = 6  # rows of loads in a group, each way


class Perimeters:
    """A line of symmetry counts as a free edge: beyond it lies the mirror image of both load and perimeter."""

    def __init__(self, deck: Deck) -> None:
        walls = shapely.GeometryCollection(
            [line for line, kind in deck.lines if kind not in (Edge.FREE, Edge.SYMMETRY)]
        )
        sides = segments(shapely.Polygon(deck.shape.exterior))
        held = shapely.dwithin(walls, shapely.points(sides.mean(axis=1)), 1e-5)
        outward = -BEYOND * left_normal(sides[held, 1] - sides[held, 0])[:, None]
        beyond = shapely.polygons(np.concatenate([sides[held], sides[held, ::-1] + outward], axis=1))
        self.solid = shapely.union_all([deck.shape, *shapely.buffer(beyond, 1e-4, join_style="mitre")])
        shapely.prepare(self.solid)
        free = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(sides[~held]))).simplify(0.01)
        self.free, self.holes = (
            shapely.linestrings(segments(free)),
            shapely.polygons(list(deck.shape.interiors) or None),
        )
        self.holes = np.atleast_1d(self.holes)[: len(deck.shape.interiors)]

    def shortest(self, area: Geometry, distance: float, depth: float) -> tuple[float, Geometry]:
        """Its length and its inside, at a distance from a convex area. It is closed, or runs square to free edges."""
        gaps, corners = shapely.distance(self.free, area), shapely.get_coordinates(area)
        nearest = np.argsort(gaps)[:3]
        near = self.free[nearest[gaps[nearest] < (area.length + 2 * np.pi * distance) / 2]]
        feet = [shapely.get_coordinates(shapely.shortest_line(shapely.points(corners), edge)) for edge in near]
        pairs = combinations(range(len(near)), 2)
        joined = [np.vstack([feet[a], feet[b], shapely.get_coordinates(near[a] & near[b])]) for a, b in pairs]
        hulls = shapely.convex_hull([area, *map(shapely.linestrings, feet + joined)])
        rings = shapely.boundary(insides := shapely.buffer(hulls, distance, quad_segs=12))
        cut = ~shapely.contains_properly(self.solid, rings)
        rings[cut] = shapely.intersection(rings[cut], self.solid)
        for hole in self.holes[shapely.dwithin(self.holes, area, HOLES * depth)]:
            centre = np.array(area.centroid.coords[0])
            far = centre + 1000 * (shapely.get_coordinates(hole) - centre)
            rings = shapely.difference(rings, shapely.multipoints([centre, *far]).convex_hull)
        lengths = shapely.length(rings)
        return float(lengths.min()), insides[lengths.argmin()]


def groups(areas: Sequence[Geometry], distance: float, frame: Array) -> Iterator[tuple[int, ...]]:
    """Each area alone, and each block of them whose perimeters overlap. `frame` has the two directions of the rows."""
    overlap = shapely.dwithin(np.array(areas)[:, None], areas, 2 * distance)
    centres = shapely.get_coordinates(shapely.centroid(areas)) @ frame.T
    along, across = (np.unique(own.round(2), return_inverse=True)[1] for own in centres.T)
    found = {(i,) for i in range(len(areas))} | {tuple(pair) for pair in np.argwhere(np.triu(overlap, 1)).tolist()}
    for first in _ranges(along):
        for second in _ranges(across):
            members = np.flatnonzero(first & second)
            if len(members) > 2 and connected_components(overlap[np.ix_(members, members)])[0] == 1:
                found.add(tuple(members.tolist()))
    yield from sorted(found)


def _ranges(rows: Array) -> list[Array]:
    count = rows.max() + 1
    return [(rows >= low) & (rows <= high) for low in range(count) for high in range(low, min(low + LONGEST, count))]
