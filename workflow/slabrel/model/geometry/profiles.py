"""Inputs that vary over the deck: a thickness between stations, or the share of a bar's force that is anchored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.mechanics.cells import NUDGE, lifted
from slabrel.mechanics.deck import common, joined, left_normal, parts, without
from slabrel.study.expressions import Expression, parse

LEVEL = np.array([1.0, 0, 0])
NOTHING, WHOLE = parse(0.0), parse(1.0)
HAIR = 1e-4  # m. A narrower area is a rounding error
FAR = 2000.0  # m, beyond any deck


class Patch(NamedTuple):
    """An area across which a value goes linearly from its first end to its second, as a plane goes from 0 to 1."""

    area: Geometry
    plane: Array
    ends: tuple[Expression, Expression]

    @classmethod
    def constant(cls, area: Geometry, value: Expression) -> "Patch":
        return cls(area, 0 * LEVEL, (value, value))

    def at(self, point: Array) -> Expression:
        return between(*self.ends, round(float(np.clip(self.plane @ lifted(point), 0, 1)), 6))


@dataclass(frozen=True, eq=False)
class Profile:
    """Its patches cover the deck."""

    patches: tuple[Patch, ...]

    @classmethod
    def of(cls, patches: Iterable[Patch], deck: Geometry) -> "Profile":
        """Patches that are alike become one, and the rest of the deck has nothing."""
        alike: dict[tuple, list[Patch]] = {}
        for own in patches:
            own = Patch.constant(own.area, own.ends[0]) if own.ends[0] == own.ends[1] else own
            alike.setdefault((*own.plane.round(6).tolist(), *own.ends), []).append(own)
        found, rest = [], deck
        for group in sorted(alike.values(), key=lambda own: own[0].ends[0] == WHOLE):  # where two overlap, the lesser
            found.append(group[0]._replace(area=solid(common(joined(own.area for own in group), rest))))
            rest = without(rest, found[-1].area)
        found.append(Patch.constant(solid(rest), NOTHING))
        shapely.prepare([own.area for own in found])
        return cls(tuple(own for own in found if not own.area.is_empty))

    @property
    def values(self) -> list[Expression]:
        return list(dict.fromkeys(end for own in self.patches for end in own.ends))

    @property
    def absent(self) -> Geometry:
        """Where it is nothing."""
        return joined(own.area for own in self.patches if own.ends == (NOTHING, NOTHING))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree([own.area for own in self.patches])

    def locate(self, points: Array) -> list[tuple[Patch, float]]:
        """Each point's patch, and how far it lies towards the second end. A point off the deck takes the nearest."""
        found, nudged = np.full(len(points), -1), points + NUDGE
        for index, own in enumerate(self.patches):
            found[shapely.contains_xy(own.area, *nudged.T)] = index
        if (off := found < 0).any():
            found[off] = self._tree.nearest(shapely.points(nudged[off]))
        shares = (lifted(points) * np.array([own.plane for own in self.patches])[found]).sum(axis=1).clip(0, 1).round(6)
        return [(self.patches[index], share) for index, share in zip(found.tolist(), shares.tolist(), strict=True)]

    def at(self, points: Array) -> list[Expression]:
        return [between(*own.ends, share) for own, share in self.locate(points)]

    def around(self, points: Array) -> Expression:
        """Its mean over these points."""
        weights: dict[Expression, float] = {}
        for own, share in self.locate(points):
            for end, weight in zip(own.ends, (1 - share, share), strict=True):
                weights[end] = weights.get(end, 0) + weight
        values = [own for own, weight in weights.items() if weight]
        return values[0] if len(values) == 1 else mean(values, [weights[own] for own in values])


@lru_cache(maxsize=8192)
def between(first: Expression, second: Expression, share: float) -> Expression:
    if share in (0, 1) or first == second:
        return second if share else first
    return mean([first, second], [1 - share, share])


def mean(values: Sequence[Expression], weights: Sequence[float]) -> Expression:
    """Equal sections get equal expressions, and so share their capacities."""
    if not any(own.names for own in values):
        return parse(
            float(f"{sum(own({}) * weight for own, weight in zip(values, weights, strict=True)) / sum(weights):.7g}")
        )
    terms = sorted(
        zip(np.round(np.divide(weights, sum(weights)), 6).tolist(), values, strict=True), key=lambda own: own[0]
    )
    products = (step for weight, own in terms for step in (*own.steps, weight, (np.multiply, 2)))
    return Expression((*products, *[(np.add, 2)] * (len(terms) - 1)), frozenset().union(*(own.names for own in values)))


def solid(area: Geometry) -> Geometry:
    """Without its hairline parts, and without corners that lie on a straight side."""
    kept = [own.simplify(1e-6) for own in parts(area, 2).geoms if 2 * own.area > HAIR * own.length]
    return shapely.MultiPolygon(kept)


def where_positive(area: Geometry, *planes: Array) -> Geometry:
    for plane in planes:
        if (slope := float(np.hypot(*plane[1:]))) < 1e-9:
            area = area if plane[0] >= 0 else shapely.MultiPolygon()
        elif not area.is_empty:
            ahead, middle = plane[1:] / slope, np.array(area.envelope.centroid.coords[0])
            foot = middle - ahead * np.clip(plane @ lifted(middle) / slope, -FAR / 2, FAR / 2)
            corners = foot + FAR * np.array([[0, -1], [1, -1], [1, 1], [0, 1]]) @ [ahead, left_normal(ahead)]
            area = common(area, shapely.Polygon(corners))
    return area


def along_stations(deck: Geometry, distance: Array, stations: Sequence[tuple[float, Expression]]) -> Profile:
    """`distance` is the plane whose height is the station."""
    padded, patches = [(-FAR, stations[0][1]), *stations, (FAR, stations[-1][1])], []
    for (start, first), (end, second) in pairwise(padded):
        if end > start:
            plane = (distance - start * LEVEL) / (end - start)
            patches.append(Patch(where_positive(deck, plane, LEVEL - plane), plane, (first, second)))
    return Profile.of(patches, deck)


def overlaid(area: Geometry, profiles: Sequence[Profile]) -> list[tuple[Geometry, tuple[Patch, ...]]]:
    """The pieces of an area that lie in one patch of each profile."""
    pieces: list[tuple[Geometry, tuple[Patch, ...]]] = [(area, ())]
    for profile in profiles:
        pieces = [
            (both, (*patches, patch))
            for piece, patches in pieces
            for patch in profile.patches
            if piece.intersects(patch.area) and not (both := solid(common(piece, patch.area))).is_empty
        ]
    check_covered(area, [own for own, _ in pieces])
    return pieces


def check_covered(area: Geometry, pieces: Sequence[Geometry]) -> None:
    if abs(area.area - sum(own.area for own in pieces)) > HAIR * sum(own.length for own in (area, *pieces)):
        raise ConvergenceError("the deck could not be divided where its section changes; move a station or an extent")
