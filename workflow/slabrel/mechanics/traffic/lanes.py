"""The geometry of traffic: lanes and wheels, and where they load the deck in one situation.

The traffic's loads are numbered. A pressure is one load, and so is each wheel.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, Polygon

from slabrel.arrays import Array
from slabrel.mechanics.deck import Footprint, left_normal, parts, rectangle, spread

FAR = 2000.0  # m; longer than any deck
THIN = 0.005  # m; a loaded area narrower than this is none
Wheels = tuple[tuple[float, float] | None, ...]  # m ahead of the vehicle's middle, and to its left; or not there
NOWHERE = Footprint(shapely.MultiPolygon(), 0.0)


@dataclass(frozen=True)
class Lane:
    """A lane with at most one vehicle."""

    name: str
    width: float
    pressure: int | None = None  # the number of its load; without one, the way's pressure acts here too
    loads: tuple[int, ...] = ()  # of the wheels
    forms: tuple[Wheels, ...] = ()  # that the vehicle may take, such as with other spacings, or off the middle
    contact: tuple[float, float] = (0.0, 0.0)  # m along and across
    turns: bool = False  # whether the vehicle may also face the other way
    clear: float | None = None  # m before and behind the axles, within which the lane's pressure does not act

    @property
    def is_empty(self) -> bool:
        return self.pressure is None and not self.forms

    @property
    def breadth(self) -> float:
        """Of the vehicle, over its tyres."""
        return float(np.ptp([left for *_, left in self.wheels()])) + self.contact[1] if self.forms else 0.0

    @property
    def play(self) -> float:
        """How far off the lane's middle its forms put the vehicle."""
        return max(map(self.shift, range(len(self.forms))), default=0.0)

    @property
    def varies(self) -> bool:
        """Whether its forms differ in their axles."""
        return len({self.length(form) for form in range(len(self.forms))}) > 1

    def shift(self, form: int) -> float:
        return round(float(np.mean([left for *_, left in self.wheels(form)])), 6)

    def length(self, form: int) -> float:
        """From the first axle to the last."""
        return float(np.ptp([ahead for _, ahead, _ in self.wheels(form)]))

    @property
    def options(self) -> list[tuple[int, bool]]:
        """Each form, and whether it is turned."""
        return [(form, bool(turned)) for form in range(len(self.forms)) for turned in range(1 + self.turns)]

    def wheels(self, form: int = 0, turned: bool = False) -> list[tuple[int, float, float]]:
        """The load of each wheel that is there, and how far ahead and to the left it is."""
        places = zip(self.loads, self.forms[form], strict=True) if self.forms else ()
        return [(load, -own[0] if turned else own[0], own[1]) for load, own in places if own]

    def gap(self, form: int) -> float:
        """The length without pressure, around the vehicle's middle."""
        return 0.0 if self.clear is None else 2 * (max(ahead for _, ahead, _ in self.wheels(form)) + self.clear)


@dataclass(frozen=True)
class Way:
    """A straight band across the whole deck. Its lanes are equally wide, and may lie anywhere in it side by side."""

    middle: Array
    direction: Array
    width: float
    lanes: tuple[Lane, ...]
    pressure: int | None = None
    share: float = 1.0  # of a lane's width, which no other lane may enter
    gap: float | None = None  # in a queue, the least m from axle to axle. Its lanes are then the vehicles of one lane

    @property
    def abreast(self) -> tuple[Lane, ...]:
        """The lanes that lie side by side."""
        return self.lanes if self.gap is None else self.lanes[:1]

    @property
    def claim(self) -> float:
        return self.share * self.lanes[0].width

    @property
    def room(self) -> float:
        """How far a lane's middle can lie from the way's."""
        return (self.width - self.lanes[0].width) / 2

    def point(self, along: float, aside: float) -> Array:
        return self.middle + along * self.direction + aside * left_normal(self.direction)

    def band(self, aside: float, width: float) -> Polygon:
        return rectangle(self.point(0, aside), np.array([FAR, width]), self.direction)


def beside(shape: Polygon, way: Way, sides: Sequence[float], wheel: float) -> float:
    """The least share of an axle's load that misses the deck, wherever its lane lies in the way."""
    across = (shapely.get_coordinates(shape) - way.middle) @ left_normal(way.direction)
    middles = np.linspace(-way.room, way.room, 201)[:, None] + sides
    on = np.minimum(middles + wheel / 2, across.max()) - np.maximum(middles - wheel / 2, across.min())
    return float(1 - on.clip(0).mean(axis=1).max() / wheel)


class Stand(NamedTuple):
    """Where one lane and its vehicle are, in m from the middle of their way."""

    aside: float | None  # to the left; None leaves the lane out
    offset: float | None  # along it; None leaves the vehicle out
    turned: bool = False
    form: int = 0


@dataclass(frozen=True)
class Situation:
    """One load case, with its traffic in one position."""

    case: str = ""
    stands: tuple[Stand, ...] = ()  # of each lane of each way
    loaded: str | None = None  # the area in which pressure acts, as well-known text; None is the whole deck

    @cached_property
    def area(self) -> Geometry | None:
        """Rounding its corners can make its sides cross."""
        return None if self.loaded is None else parts(shapely.make_valid(shapely.from_wkt(self.loaded)), 2)

    def is_near(self, other: "Situation", distance: float) -> bool:
        """Whether the two differ only by moves of no more than this, in m."""
        if (self.case, self.loaded) != (other.case, other.loaded) or not self.stands:
            return self == other
        mine, theirs = (np.array(either.stands, dtype=float) for either in (self, other))
        close = np.allclose(mine[:, :2], theirs[:, :2], 0, distance, equal_nan=True)
        return bool(close and (mine[:, 2:] == theirs[:, 2:]).all())


@dataclass(frozen=True)
class Layout:
    """All the ways of one load case."""

    shape: Polygon  # of the deck
    ways: tuple[Way, ...]
    count: int  # of the loads
    spread: float  # m, by which a wheel's patch widens on each side
    groups: tuple[tuple[int, ...], ...]  # of the ways whose lanes keep clear of one another. Each way is in one

    @property
    def direction(self) -> Array:
        return self.ways[0].direction

    @cached_property
    def lanes(self) -> list[tuple[Way, Lane]]:
        return [(way, lane) for way in self.ways for lane in way.lanes]

    @property
    def optional(self) -> list[tuple[int, ...]]:
        """The loads of each vehicle, and each pressure. Any of them may be absent."""
        pressures = [*(way.pressure for way in self.ways), *(lane.pressure for _, lane in self.lanes)]
        return [lane.loads for _, lane in self.lanes if lane.loads] + [(own,) for own in pressures if own is not None]

    def present(self, situation: Situation) -> Iterator[tuple[Way, Lane, float, Stand]]:
        """The lanes that are there, each with how far aside it lies."""
        for (way, lane), stand in zip(self.lanes, situation.stands, strict=True):
            if stand.aside is not None:
                yield way, lane, stand.aside, stand

    def empty(self, case: str) -> Situation:
        """No vehicle, and no pressure."""
        return Situation(case, (Stand(None, None),) * len(self.lanes), "MULTIPOLYGON EMPTY")

    def shifted(self, situation: Situation, along: float, aside: float) -> Situation:
        """With all vehicles moved together, and all lanes as far as the kerbs allow."""
        for way, _, now, _ in self.present(situation):
            aside = float(np.clip(aside, -way.room - now, way.room - now))
        moved = (Stand(_plus(own.aside, aside), _plus(own.offset, along), *own[2:]) for own in situation.stands)
        return replace(situation, stands=tuple(moved))

    def footprints(self, situation: Situation) -> list[Footprint]:
        """Of each load. A wheel partly off the deck loads it with the share of its contact patch that is on it."""
        found = [NOWHERE] * self.count
        bands = {way.pressure: way.band(0, way.width) for way in self.ways if way.pressure is not None}
        for way, lane, aside, stand in self.present(situation):
            if lane.pressure is not None:
                bands[lane.pressure] = way.band(aside, lane.width)
                if way.pressure is not None:
                    bands[way.pressure] -= bands[lane.pressure]
            if stand.offset is not None:
                if lane.pressure is not None and (gap := lane.gap(stand.form)):
                    size = np.array([gap, 2 * lane.width])
                    bands[lane.pressure] -= rectangle(way.point(stand.offset, aside), size, way.direction)
                for load, ahead, left in lane.wheels(stand.form, stand.turned):
                    centre = way.point(stand.offset + ahead, aside + left)
                    contact = rectangle(centre, np.array(lane.contact), way.direction)
                    if not (patch := _solid(spread(contact, self.spread, self.shape))).is_empty:
                        found[load] = Footprint(patch, (contact & self.shape).area / contact.area / patch.area)
        loaded = self.shape if situation.area is None else self.shape & situation.area
        for load, band in bands.items():
            found[load] = Footprint(_solid(band & loaded), 1.0)
        return [footprint if footprint.resultant else NOWHERE for footprint in found]


def _plus(place: float | None, step: float) -> float | None:
    return None if place is None else round(place + step, 6)


def _solid(shape: Geometry) -> Geometry:
    return shapely.MultiPolygon([part for part in parts(shape, 2).geoms if part.area > THIN * part.length / 2])
