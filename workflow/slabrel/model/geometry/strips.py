"""The strip of deck that a beam takes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry, LineString, ops

from slabrel.arrays import Array
from slabrel.mechanics.deck import Edge, common, joined, left_normal, parts, rectangle
from slabrel.model.geometry.extents import End, Run, reach_the_edge
from slabrel.model.geometry.plan import SLIVER, SMALLEST, Plan, Points
from slabrel.model.geometry.profiles import LEVEL, where_positive
from slabrel.study.reading import Key, dotted

SHARPEST = 45.0  # degrees, of a bend in a beam's line
ON_DECK = 0.95  # of its width
Between = tuple[float, float] | None
RUN_ON = 3.0  # widths, by which an end may be lengthened to meet a skew edge


@dataclass(frozen=True, eq=False)
class Strip:
    """One straight part of a beam."""

    area: Geometry
    ends: Array  # of its centre line
    distance: Array  # the plane whose height is the distance along the beam

    @property
    def direction(self) -> Array:
        return self.distance[1:]

    @property
    def angle(self) -> float:
        return round(float(np.degrees(np.arctan2(*self.direction[::-1]))), 9)


@dataclass(frozen=True)
class Course:
    """Where a beam runs."""

    strips: tuple[Strip, ...]
    width: float  # m. On a line of symmetry, it is half of the beam's
    line: LineString  # of its centre, with the ends as typed

    @property
    def area(self) -> Geometry:
        return joined(own.area for own in self.strips)

    def drawn(self, between: Between) -> Geometry:
        """The part between two distances along the beam; by default its ends."""
        return ops.substring(self.line, *self._stations(between)).buffer(self.width / 2, cap_style="flat")

    def ends(self, plan: Plan, between: Between) -> list[tuple[float, int, Array]]:
        """Those that lie inside the deck, each with its distance, the sign of the way inward, and its place."""
        found = []
        for station, inward in zip(self._stations(between), (1, -1), strict=True):
            point, near = (np.array(self.line.interpolate(own).coords[0]) for own in (station, station + inward * 1e-3))
            if _stops(plan, point, (point - near) / (np.linalg.norm(point - near) or 1), self.width):
                found.append((station, inward, point))
        return found

    def runs(self, plan: Plan, between: Between) -> list[Run]:
        """For each strip."""
        runs, stops = [], self.ends(plan, between)
        for strip in self.strips:
            ends = tuple(End(inward * (strip.distance - station * LEVEL), point) for station, inward, point in stops)
            runs.append(Run(where_positive(strip.area, *(end.distance for end in ends)), ends))
        return runs

    def _stations(self, between: Between) -> list[float]:
        first, last = between or (0, self.line.length)
        return [float(np.clip(first, 0, self.line.length - 2e-3)), float(np.clip(last, 2e-3, self.line.length))]


def course_of(plan: Plan, key: Key, line: Points, width: float) -> Course:
    """Its strips meet in mitres. An end that touches the deck's edge runs on until all of its width has reached it."""
    points = _corners(plan, (*key, "line"), line, width)
    mirrors = shapely.GeometryCollection([own for own, kind in plan.lines if kind == Edge.SYMMETRY]).buffer(plan.near)
    if (LineString(points) & mirrors).length > LineString(points).length / 2:
        width = width / 2
    steps = np.diff(points, axis=0)
    ways = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    mitres = np.vstack([ways[:1], ways[1:] + ways[:-1], ways[-1:]])
    sideways = (
        left_normal(mitres) / (left_normal(mitres) * left_normal(np.vstack([ways[:1], ways]))).sum(axis=1)[:, None]
    )
    shifts = _inward(plan, points, width)
    if (
        SLIVER * plan.near < (moved := np.abs(shifts).max()) < width / 2 - plan.near / 2
        or moved > width / 2 + plan.near
    ):
        plan.warnings.append(
            f"{dotted(key)}: part of its width lay off the deck, so it was moved {1000 * moved:.0f} mm."
        )
    points = points + sideways * shifts[:, None]
    stations = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    stops = _stops(plan, points[0], -ways[0], width), _stops(plan, points[-1], ways[-1], width)
    strips = []
    for index, (way, ends) in enumerate(zip(ways, pairwise(points), strict=True)):
        runs_on = [index == 0 and not stops[0], index == len(ways) - 1 and not stops[1]]
        longer = np.array(ends) + RUN_ON * width * np.outer([-1, 1], way)
        cuts = [
            sign * np.array([-own @ end, *own]) for own, end, sign in zip(mitres[index:], ends, (1, -1), strict=False)
        ]
        whole = rectangle(longer.mean(axis=0), np.array([np.linalg.norm(longer[1] - longer[0]), width]), way)
        area = common(where_positive(whole, *np.array(cuts)[np.logical_not(runs_on)]), plan.shape)
        centre = parts(LineString(np.where(np.array(runs_on)[:, None], longer, ends)) & plan.shape, 1)
        if area.area < ON_DECK * width * centre.length:
            message = "part of its width lies off the deck, or in a hole; check its line, and its width, which is in m"
            raise plan.study.error(key, message)
        if not centre.is_empty:
            on_deck = shapely.get_coordinates(centre)
            distance = np.array([stations[index] - way @ ends[0], *way])
            strips.append(Strip(area, on_deck[np.argsort(on_deck @ way)[[0, -1]]], distance))
    if not strips:
        raise plan.study.error((*key, "line"), "this lies off the deck; give the beam's centre line")
    return Course(tuple(strips), width, LineString(points))


def _corners(plan: Plan, key: Key, line: Points, width: float) -> Array:
    points = shapely.get_coordinates(LineString(plan.local(line)).simplify(1e-4))
    steps = np.diff(points, axis=0)
    if (lengths := np.linalg.norm(steps, axis=1)).min() < SMALLEST:
        raise plan.study.error(key, "its points are the same; give the start and the end of the beam")
    if ((steps[1:] * steps[:-1]).sum(axis=1) < np.cos(np.radians(SHARPEST)) * lengths[1:] * lengths[:-1]).any():
        raise plan.study.error(key, f"it bends by more than {SHARPEST:g} degrees; give each side as a beam")
    plan.on_deck(key, LineString(points).buffer(width / 2, cap_style="flat"), warn=False)
    return points


def _stops(plan: Plan, end: Array, outward: Array, width: float) -> bool:
    """Whether the deck goes on beyond all of this end."""
    across = np.outer([-1, 0, 1], (width / 2 - 2 * SMALLEST) * outward[::-1] * [-1, 1])
    return not reach_the_edge(plan, end + across, outward).any()


def _inward(plan: Plan, points: Array, width: float) -> Array:
    """How far left each point must move, for the beam to lie on the deck. One that is nearly flush becomes so."""
    shifts, near = [], SLIVER * plan.near
    for start, end in pairwise(points):
        pieces = shapely.get_parts(parts(LineString([start, end]) & plan.shape.buffer(width / 2), 1))
        middle = np.array(max(pieces, key=shapely.length).centroid.coords[0]) if len(pieces) else start
        normal = left_normal(end - start)
        across = LineString(middle + np.outer([-2 * width, 2 * width], normal)) & plan.shape
        room = (shapely.get_coordinates(across) - middle) @ normal
        right, left = room.min(initial=np.inf) + width / 2, room.max(initial=-np.inf) - width / 2
        fits = right <= left + 2 * near
        shifts.append(right if fits and right > -near else left if fits and left < near else 0.0)
    return np.mean([[shifts[0], *shifts], [*shifts, shifts[-1]]], axis=0)
