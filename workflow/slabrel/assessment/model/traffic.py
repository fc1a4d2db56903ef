"""Lanes and vehicles on the deck, and the loads of one traffic situation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.arrays import Array
from slabrel.assessment.model.actions import Action, spread
from slabrel.assessment.model.plan import SMALLEST, Plan
from slabrel.assessment.model.units import checked
from slabrel.assessment.model.variables import Values
from slabrel.mechanics.deck import Edge, Footprint, cross, left_normal, parts, rectangle, segments
from slabrel.study.expressions import Expression, parse, suggestion
from slabrel.study.loads import Lane, LoadModel1, Traffic
from slabrel.study.reading import Key

FAR = 2000.0  # m; longer than any deck
# EN 1991-2, 4.3.2: axle loads of lanes 1 to 3 in kN, and pressures on lane 1 and elsewhere in kN/m2.
LM1_AXLES, LM1_PRESSURES = (300.0, 200.0, 100.0), (9.0, 2.5)
LM1_WHEELBASE, LM1_TRACK, LM1_WHEEL = 1.2, 2.0, (0.4, 0.4)

Factors = tuple[Expression, ...]


@dataclass(frozen=True)
class Situation:
    """One load case, with its traffic in one position."""

    case: str = ""
    arrangement: int = 0  # of the lanes across the deck
    # How far each vehicle's middle lies past the middle of its lane, in m. None leaves that vehicle out.
    offsets: tuple[float | None, ...] = ()
    unloaded: tuple[int, ...] = ()  # spans without lane pressure


@dataclass(frozen=True)
class Track:
    """A lane in local coordinates."""

    name: str
    middle: Array
    direction: Array
    width: float
    pressure: Factors = ()
    axles: tuple[tuple[float, Factors], ...] = ()  # m ahead of the vehicle's middle, and the load
    gauge: float = 0.0
    wheel: tuple[float, float] = (0.0, 0.0)

    def turned(self) -> "Track":
        return replace(self, axles=tuple((-ahead, load) for ahead, load in self.axles))


@dataclass(frozen=True)
class Road:
    """The traffic of one load case."""

    plan: Plan
    traffic: Traffic
    factors: Factors
    arrangements: list[list[Track]]

    def vehicles(self, arrangement: int) -> list[Track]:
        return [track for track in self.arrangements[arrangement] if track.axles]

    def expressions(self) -> Iterator[Expression]:
        yield from self.factors
        for track in self.arrangements[0]:
            yield from (*track.pressure, *(factor for _, load in track.axles for factor in load))

    @cached_property
    def spans(self) -> list[Geometry]:
        """The deck, cut along each inner support that crosses the lanes, in order along them."""
        track, rest, spans = self.arrangements[0][0], self.plan.shape, []
        lines = segments(*(line for line, kind in self.plan.lines if kind == Edge.CONTINUOUS))
        cuts = [(a, (b - a) / np.linalg.norm(b - a)) for a, b in lines]
        cuts += [(np.array(bearing.centroid.coords[0]), left_normal(track.direction)) for bearing in self.plan.bearings]
        crossings = [
            (float(cross(point - track.middle, along) / sine), along * np.sign(sine))
            for point, along in cuts
            if abs(sine := cross(track.direction, along)) > 0.3
        ]
        last, end = _extent(self.plan, track)
        for station, along in sorted(crossings, key=lambda crossing: crossing[0]):
            if last + 1 < station < end - 1:
                centre = track.middle + station * track.direction + FAR * left_normal(along)
                behind = rectangle(centre, np.full(2, 2 * FAR), along)
                spans.append(parts(rest & behind, 2))
                rest, last = parts(rest - behind, 2), station
        return [*spans, rest]

    def offsets(self, arrangement: int) -> Array:
        """Positions of the vehicles abreast, from where a first axle has entered to where a last one is leaving."""
        tracks = self.vehicles(arrangement)
        if not tracks:
            return np.zeros(1)
        reach = max(_extent(self.plan, track)[1] + max(ahead for ahead, _ in track.axles) for track in tracks)
        inner = min(span.area / self.plan.shape.area for span in self.spans)
        usual = max(inner * min(np.ptp(_extent(self.plan, track)) for track in tracks) / 6, reach / 30)
        count = min(int(np.ceil(reach / (self.traffic.step or usual) - 1e-6)), 500)
        return np.linspace(-reach, reach, 2 * count + 1).round(3)

    def actions(self, situation: Situation) -> Iterator[Action]:
        loaded = self.plan.shape
        for index in situation.unloaded:
            loaded = parts(loaded - self.spans[index], 2)
        for track in self.arrangements[situation.arrangement]:
            yield from self._pressure(track, loaded)
        tracks = self.vehicles(situation.arrangement)
        for track, offset in zip(tracks, situation.offsets or [0.0] * len(tracks), strict=True):
            if offset is not None:
                yield from self._axles(track, offset)

    def choices(self, arrangement: int, step: float) -> Iterator[list[list[Action]]]:
        """Sets of alternatives, of each of which at most one acts: a lane's pressure on a span, a vehicle's places."""
        reach = self.offsets(arrangement)[-1]
        for track in self.arrangements[arrangement]:
            yield from ([list(self._pressure(track, span))] for span in self.spans)
            if track.axles:
                offsets = np.linspace(-reach, reach, 2 * min(int(reach / step) + 1, 100) + 1)
                yield [list(self._axles(track, offset)) for offset in offsets]

    def _pressure(self, track: Track, loaded: Geometry) -> Iterator[Action]:
        strip = parts(rectangle(track.middle, np.array([FAR, track.width]), track.direction) & loaded, 2)
        if track.pressure and strip.area > SMALLEST * strip.length:
            yield Action(track.name, True, self.factors + track.pressure, "kN/m2", Footprint(strip, 1.0))

    def _axles(self, track: Track, offset: float) -> Iterator[Action]:
        """A wheel that is partly off the deck loads it with the share of its contact patch that is on it."""
        sides = sorted({-track.gauge / 2, track.gauge / 2})
        for count, (ahead, load) in enumerate(track.axles, 1):
            for side in sides:
                centre = track.middle + (offset + ahead) * track.direction + side * left_normal(track.direction)
                contact = rectangle(centre, np.array(track.wheel), track.direction)
                share = (contact & self.plan.shape).area / contact.area
                area = spread(self.plan, contact, self.traffic.spread)
                if share > 0 and area.area > SMALLEST * area.length / 2:
                    factors = (*self.factors, *load, parse(share / len(sides)))
                    yield Action(f"{track.name}, axle {count}", True, factors, "kN", Footprint(area, 1 / area.area))


def _extent(plan: Plan, track: Track) -> tuple[float, float]:
    """From where to where along it a lane's centre line, or failing that its width, is on the deck."""
    for width in (2 * SMALLEST, max(track.width, track.gauge + track.wheel[1])):
        part = rectangle(track.middle, np.array([FAR, width]), track.direction) & plan.shape
        if part.area > 0:
            along = (shapely.get_coordinates(part) - track.middle) @ track.direction
            return float(along.min()), float(along.max())
    return 0.0, 0.0


def build_road(plan: Plan, case: str, means: Values) -> Road | None:
    """None if the case has no traffic."""
    loads = plan.study.loads
    own = loads.cases[case].traffic if loads.cases else None
    traffic = own or loads.traffic
    if traffic is None:
        return None
    reader = _Reader(plan, ("loads", "cases", case, "traffic") if own else ("loads", "traffic"), means)
    factors = reader.value(traffic.static_factor, "static_factor") + reader.value(
        traffic.dynamic_factor, "dynamic_factor"
    )
    if traffic.load_model_1:
        return Road(plan, traffic, factors, list(reader.load_model_1(traffic.load_model_1)))
    tracks = [reader.lane(index, lane) for index, lane in enumerate(traffic.lanes or [])]
    # Offsets count one way for all lanes, so that equal offsets put the vehicles abreast.
    tracks = [
        t if t.direction @ tracks[0].direction >= 0 else replace(t.turned(), direction=-t.direction) for t in tracks
    ]
    lopsided = any(
        {(round(ahead, 6), load) for ahead, load in track.axles}
        != {(round(-ahead, 6), load) for ahead, load in track.axles}
        for track in tracks
    )
    return Road(
        plan, traffic, factors, [tracks, *[[track.turned() for track in tracks]] * (traffic.both_ways and lopsided)]
    )


@dataclass(frozen=True)
class _Reader:
    plan: Plan
    key: Key
    means: Values

    def value(self, source: float | str, *key: str | int) -> Factors:
        return (checked(self.plan.study, (*self.key, *key), source, self.means, None),)

    def track(self, key: Key, name: str, line: list[tuple[float, float]], width: float, aside: float = 0.0) -> Track:
        start, end = self.plan.local(line)
        if LineString([start, end]).length < SMALLEST:
            raise self.plan.study.error((*self.key, *key, "line"), "give two different points")
        direction = (end - start) / np.linalg.norm(end - start)
        start += (np.array(self.plan.shape.centroid.coords[0]) - start) @ direction * direction
        track = Track(name, start + aside * left_normal(direction), direction, width)
        self.plan.on_deck((*self.key, *key), rectangle(track.middle, np.array([FAR, width]), direction), warn=False)
        return replace(track, middle=track.middle + np.mean(_extent(self.plan, track)) * direction)

    def lane(self, index: int, lane: Lane) -> Track:
        study, key = self.plan.study, ("lanes", index)
        track, factor = (
            self.track(key, f"lane {index + 1}", lane.line, lane.width),
            self.value(lane.factor, *key, "factor"),
        )
        if lane.pressure is not None:
            track = replace(track, pressure=factor + self.value(lane.pressure, *key, "pressure"))
        if lane.vehicle is None:
            if lane.pressure is None:
                raise study.error((*self.key, *key), "give the lane a vehicle, a pressure, or both")
            return track
        if lane.vehicle not in study.vehicles:
            remedy = suggestion(lane.vehicle, study.vehicles)
            raise study.error((*self.key, *key, "vehicle"), f"there is no such entry in vehicles; {remedy}")
        vehicle, place = study.vehicles[lane.vehicle], ("vehicles", lane.vehicle)
        if not SMALLEST <= min(vehicle.wheel) <= max(vehicle.wheel) <= 30:
            raise study.error((*place, "wheel"), f"each side must be from {SMALLEST} to 30 m. Is it in mm?")
        middle = (min(axle.at for axle in vehicle.axles) + max(axle.at for axle in vehicle.axles)) / 2
        axles = [
            (middle - axle.at, (*factor, checked(study, (*place, "axles", i, "load"), axle.load, self.means, None)))
            for i, axle in enumerate(vehicle.axles)
        ]
        return replace(track, axles=tuple(axles), gauge=vehicle.track, wheel=vehicle.wheel)

    def load_model_1(self, model: LoadModel1) -> Iterator[list[Track]]:
        """Lanes packed against either kerb, with lane 1 in each place on that side and the others next to it."""
        key = ("load_model_1",)
        count, width = (2, model.width / 2) if 5.4 <= model.width < 6 else (int(model.width / 3 + 1e-9), 3.0)
        rest = model.width - count * width
        pressures = [
            (parse(pressure), *self.value(model.alpha_pressure[i], *key, "alpha_pressure", i))
            for i, pressure in enumerate(LM1_PRESSURES)
        ]
        for side in (1, -1):
            for first in range((count + (side == 1 or rest > SMALLEST)) // 2):
                tracks = []
                for rank, slot in enumerate(sorted(range(count), key=lambda slot: abs(slot - first))):
                    aside = side * (model.width / 2 - (slot + 0.5) * width)
                    track = self.track(key, f"lane {rank + 1}", model.line, width, aside)
                    tracks.append(replace(track, pressure=pressures[min(rank, 1)]))
                    if rank < len(LM1_AXLES):
                        load = parse(LM1_AXLES[rank]), *self.value(model.alpha_axles[rank], *key, "alpha_axles", rank)
                        axles = (LM1_WHEELBASE / 2, load), (-LM1_WHEELBASE / 2, load)
                        tracks[-1] = replace(tracks[-1], axles=axles, gauge=LM1_TRACK, wheel=LM1_WHEEL)
                if rest > SMALLEST:
                    track = self.track(key, "remaining area", model.line, rest, side * (rest - model.width) / 2)
                    tracks.append(replace(track, pressure=pressures[1]))
                yield tracks
