"""The strip of deck that a beam takes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.arrays import Array
from slabrel.mechanics.deck import left_normal, parts, rectangle
from slabrel.model.geometry.extents import END_COVER, End, Run
from slabrel.model.geometry.plan import SLIVER, SMALLEST, Plan, Points
from slabrel.model.geometry.profiles import LEVEL, where_positive
from slabrel.study.reading import Key

SHARPEST = 45.0  # degrees, of a bend in a beam's line
ON_DECK = 0.95  # of its width


@dataclass(frozen=True, eq=False)
class Strip:
    """One straight part of a beam."""

    area: Geometry
    ends: Array  # of its centre line
    station: float  # of its first end, m along the beam

    @property
    def direction(self) -> Array:
        return (self.ends[1] - self.ends[0]) / np.linalg.norm(self.ends[1] - self.ends[0])

    @property
    def angle(self) -> float:
        return round(float(np.degrees(np.arctan2(*self.direction[::-1]))), 9)

    @property
    def distance(self) -> Array:
        """The plane whose height is the distance along the beam."""
        return np.array([self.station - self.direction @ self.ends[0], *self.direction])

    def point(self, station: float) -> Array:
        return self.ends[0] + (station - self.station) * self.direction


def strips_of(plan: Plan, key: Key, line: Points, width: float) -> list[Strip]:
    """They meet in mitres. An end on the deck's edge runs on until its whole width has reached that edge."""
    points = shapely.get_coordinates(LineString(plan.local(line)).simplify(1e-4))
    if np.linalg.norm(np.diff(points, axis=0), axis=1).min() < SMALLEST:
        raise plan.study.error((*key, "line"), "its points are the same; give the start and the end of the beam")
    ways = np.diff(points, axis=0) / np.linalg.norm(np.diff(points, axis=0), axis=1, keepdims=True)
    if ((ways[1:] * ways[:-1]).sum(axis=1) < np.cos(np.radians(SHARPEST))).any():
        raise plan.study.error((*key, "line"), f"it bends by more than {SHARPEST:g} degrees; give each side as a beam")
    plan.on_deck((*key, "line"), LineString(points).buffer(width / 2, cap_style="flat"), warn=False)
    mitres = np.vstack([ways[:1], ways[1:] + ways[:-1], ways[-1:]])
    sideways = (
        left_normal(mitres) / (left_normal(mitres) * left_normal(ways[[0, *range(len(ways))]])).sum(axis=1)[:, None]
    )
    stations = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    points = points + sideways * _inward(plan, points, width)[:, None]
    free = [
        shapely.contains_xy(plan.shape, *(points[i] + sign * END_COVER * ways[i])) for i, sign in ((0, -1), (-1, 1))
    ]
    strips = []
    for index, (start, end) in enumerate(pairwise(points)):
        way, length = (end - start) / np.linalg.norm(end - start), np.linalg.norm(end - start)
        cuts = [
            np.array([-mitres[index + i] @ own, *mitres[index + i]]) * (1 - 2 * i) for i, own in enumerate((start, end))
        ]
        cuts = [own for i, own in enumerate(cuts) if index != i * (len(ways) - 1) or free[i]]
        whole = where_positive(rectangle((start + end) / 2, np.array([length + 6 * width, width]), way), *cuts)
        strip = Strip(parts(whole & plan.shape, 2), np.array([start, end]), stations[index])
        if strip.area.area < ON_DECK * width * (LineString([start, end]) & plan.shape).length:
            message = "part of its width lies off the deck, or in a hole; check its line, and its width, which is in m"
            raise plan.study.error(key, message)
        strips += [strip] * (not strip.area.is_empty)
    return strips


def _inward(plan: Plan, points: Array, width: float) -> Array:
    """How far left each point must move, for the beam to lie on the deck. One that is nearly flush becomes so."""
    shifts = []
    for start, end in pairwise(points):
        pieces = shapely.get_parts(LineString([start, end]) & plan.shape.buffer(width / 2))
        middle = np.array(
            max(pieces, key=lambda own: own.length, default=shapely.Point(start)).centroid.coords or [start]
        )[0]
        normal = left_normal(end - start)
        across = LineString(middle + np.outer([-2 * width, 2 * width], normal)) & plan.shape
        room = np.append((shapely.get_coordinates(across) - middle) @ normal, [0] * across.is_empty)
        right, left, near = room.min() + width / 2, room.max() - width / 2, SLIVER * plan.near
        if right > left + 2 * near and not across.is_empty:
            shifts.append(0.0)  # it is wider than the deck, and is refused
        else:
            shifts.append(right if right > -near else left if left < near else 0.0)
    return np.mean([[shifts[0], *shifts], [*shifts, shifts[-1]]], axis=0)


def runs_along(strips: list[Strip], between: tuple[float, float] | None, deck: Geometry) -> list[Run]:
    """For each strip, the bars that lie between two stations of the beam; by default its ends."""
    last = strips[-1].station + float(np.linalg.norm(np.diff(strips[-1].ends, axis=0)))
    stops = []
    for station, inward in zip(between or (strips[0].station, last), (1, -1), strict=True):
        station = float(np.clip(station, strips[0].station, last))
        own = next((own for own in reversed(strips) if own.station <= station), strips[0])
        if shapely.contains_xy(deck, *own.point(station - inward * END_COVER)):
            stops.append((station, inward, own.point(station)))
    runs = []
    for strip in strips:
        ends = tuple(End(inward * (strip.distance - station * LEVEL), point) for station, inward, point in stops)
        runs.append(Run(where_positive(strip.area, *(end.distance for end in ends)), ends))
    return runs
