"""A study's traffic: its lanes on the deck, and the intensities of its loads as functions of the variables."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.panels import panels
from slabrel.mechanics.traffic.lanes import NOWHERE, Lane, Layout, Way, Wheels, beside
from slabrel.mechanics.traffic.placer import Placer
from slabrel.model.geometry.layers import DrawnLayer
from slabrel.model.geometry.plan import SMALLEST, Plan
from slabrel.model.loads.actions import Action
from slabrel.model.variables.joint import Values
from slabrel.model.variables.plausible import checked
from slabrel.study import loads as given
from slabrel.study.expressions import Expression, parse
from slabrel.study.reading import Key
from slabrel.study.vehicles import shipped
from slabrel.text import suggestion

# EN 1991-2, 4.3.2: axle loads of lanes 1 to 3 in kN, and pressures on lane 1 and elsewhere in kN/m2.
LM1_AXLES, LM1_PRESSURES = (300.0, 200.0, 100.0), (9.0, 2.5)
TANDEM = given.Vehicle(axles=[given.Axle(at=at, load=1) for at in (0, 1.2)], track=2, wheel=(0.4, 0.4), code=True)
SPACING, SPACINGS = 0.5, 10  # the step in m in which a spacing varies, and the most steps

Factors = tuple[Expression, ...]


@dataclass(frozen=True)
class Road:
    """The traffic of one load case. It has the same loads in every situation, so their mechanisms can be compared."""

    layout: Layout
    actions: tuple[Action, ...]  # of the layout's loads, not yet placed
    deck: Deck  # without loads

    @cached_property
    def panels(self) -> list[Geometry]:
        return panels(self.deck, self.layout.direction)

    @cached_property
    def placer(self) -> Placer:
        return Placer(self.layout)


def build_road(plan: Plan, deck: Deck, case: str, means: Values) -> Road | None:
    """None if the case has no traffic."""
    loads = plan.study.loads
    if (traffic := loads.traffic_of(case)) is None:
        return None
    key = ("loads", "traffic") if traffic is loads.traffic else ("loads", "cases", case, "traffic")
    reader, lanes = _Reader(plan, key, means, traffic), enumerate(traffic.lanes or [])
    lines = [(index, lane, line) for index, lane in lanes for line in reader.lines(("lanes", index), lane)]
    if len(lines) > 12:
        raise plan.study.error((*key, "lanes"), f"the layers hold {len(lines)} lanes; keep at most 12")
    ways = [reader.lane(number, *own) for number, own in enumerate(lines, 1)]
    ways += [reader.load_model_1(traffic.load_model_1)] if traffic.load_model_1 else []
    # Offsets count one way for all lanes, so that the vehicles can be moved together.
    ways = [way if way.direction @ ways[0].direction >= 0 else _reversed(way) for way in ways]
    layout = Layout(plan.shape, tuple(ways), len(reader.actions), traffic.spread / 1000)
    return Road(layout, tuple(reader.actions), deck)


def _spacings(axles: list[given.Axle]) -> list[list[float]]:
    """How far ahead of the vehicle's middle each axle is, for each value of the spacing that varies."""
    free = max(axles, key=lambda axle: axle.further)
    steps = np.linspace(0, free.further, 1 + min(int(np.ceil(free.further / SPACING)), SPACINGS))
    behind = np.array([[axle.at + step * (axle.at >= free.at) for axle in axles] for step in steps])
    return ((behind.min(axis=1) + behind.max(axis=1))[:, None] / 2 - behind).tolist()


def _reversed(way: Way) -> Way:
    def turned(form: Wheels) -> Wheels:
        return tuple(own and (-own[0], -own[1]) for own in form)

    lanes = (replace(lane, forms=tuple(map(turned, lane.forms))) for lane in way.lanes)
    return replace(way, direction=-way.direction, lanes=tuple(lanes))


@dataclass(frozen=True)
class _Reader:
    plan: Plan
    key: Key
    means: Values
    traffic: given.Traffic
    actions: list[Action] = field(default_factory=list)

    def value(self, source: float | str, *key: str | int) -> Factors:
        return (checked(self.plan.study, (*self.key, *key), source, self.means, None),)

    def load(self, name: str, factors: Factors, unit: str, vehicle: given.Vehicle | None) -> int:
        """Returns its number. A code rating takes a code's load model without the factors that were random."""
        static, dynamic = (
            self.value(getattr(self.traffic, key), key)[0] for key in ("static_factor", "dynamic_factor")
        )
        kept = (static, dynamic, *factors)
        if vehicle and vehicle.code and (random := self.plan.study.fixed):
            kept = tuple(
                own if index == 1 and vehicle.static else own.without(random) for index, own in enumerate(kept)
            )
        self.actions.append(Action(name, True, kept, unit, NOWHERE))
        return len(self.actions) - 1

    def driven(self, lane: Lane, vehicle: given.Vehicle, forces: list[Factors]) -> Lane:
        """`forces` are those of its axles, and then of those that may take their place."""
        sides, loads, forms, turns = vehicle.sides, [], list[Wheels](), False
        for count, force in enumerate(forces, 1):
            for number, left in enumerate(sides, 1):
                wheel = f"wheel {number}" if len(sides) > 2 else f"{'left' if left > 0 else 'right'} wheel"
                name = f"{lane.name}, axle {count}" + f", {wheel}" * (len(sides) > 1)
                loads.append(self.load(name, (*force, parse(1 / len(sides))), "kN", vehicle))
        for first, axles in ((0, vehicle.axles), (len(vehicle.axles), vehicle.otherwise)):
            for aheads in _spacings(axles) if axles else ():
                places = dict(enumerate(aheads, first))
                forms.append(tuple((places[i], s) if i in places else None for i in range(len(forces)) for s in sides))
                facing = [{(round(sign * own, 6), forces[i]) for i, own in places.items()} for sign in (1, -1)]
                turns |= self.traffic.both_ways and facing[0] != facing[1]
        return replace(
            lane, loads=tuple(loads), forms=tuple(forms), contact=vehicle.wheel, turns=turns, clear=vehicle.clear
        )

    def lines(self, key: Key, item: given.Lane | given.LoadModel1) -> list[Array]:
        """The two ends of each centre line."""
        if item.line:
            return [self.plan.local(item.line)]
        return DrawnLayer(self.plan, (*self.key, *key, "layer"), item.layer or "").straight_lines()

    def way(self, key: Key, line: Array, width: float, lanes: list[Lane]) -> Way:
        """Its middle is halfway along the part of its centre line, or else of its width, that is on the deck."""
        start, end = line.copy()
        if LineString([start, end]).length < SMALLEST:
            raise self.plan.study.error((*self.key, *key, "line"), "give two different points")
        direction = (end - start) / np.linalg.norm(end - start)
        start += (np.array(self.plan.shape.centroid.coords[0]) - start) @ direction * direction
        way = Way(start, direction, width, tuple(lanes))
        band = self.plan.on_deck((*self.key, *key), way.band(0, width), warn=False)
        centre = band & way.band(0, 2 * SMALLEST)
        along = (shapely.get_coordinates(centre if centre.area else band) - start) @ direction
        return replace(way, middle=way.point((along.min() + along.max()) / 2, 0))

    def lane(self, number: int, index: int, item: given.Lane, line: Array) -> Way:
        study, key = self.plan.study, ("lanes", index)
        lane = Lane(f"{'path' if self.traffic.load_model_1 else 'lane'} {number}", item.width)
        factor = self.value(item.factor, *key, "factor")
        if item.pressure is not None:
            pressure = factor + self.value(item.pressure, *key, "pressure")
            lane = replace(lane, pressure=self.load(lane.name, pressure, "kN/m2", None))
        elif item.vehicle is None:
            raise study.error((*self.key, *key), "give the lane a vehicle, a pressure, or both")
        if (item.within or item.width) < item.width:
            raise study.error(
                (*self.key, *key, "within"), "this is less than the lane's own width; give the kerbs' distance"
            )
        if item.vehicle is not None:
            lane = self.with_vehicle(lane, key, item.vehicle, factor)
        way = self.way(key, line, item.within or item.width, [lane])
        if item.vehicle is not None:
            vehicle = study.vehicles[item.vehicle]
            if (share := beside(self.plan.shape, way, vehicle.sides, vehicle.wheel[1])) > 0.02:
                self.plan.warnings.append(
                    f"{share:.0%} of the weight of {item.vehicle.strip()} in {lane.name} is beside the deck, and is "
                    "left out. Move the lane, unless the slab is meant as a strip of a wider one."
                )
        return way

    def with_vehicle(self, lane: Lane, key: Key, name: str, factor: Factors) -> Lane:
        study = self.plan.study
        if name not in study.vehicles:
            remedy = suggestion(name, [*study.vehicles, *shipped()[0]])
            raise study.error((*self.key, *key, "vehicle"), f"there is no such entry in vehicles; {remedy}")
        vehicle, place = study.vehicles[name], ("vehicles", name)
        if not SMALLEST <= min(vehicle.wheel) <= max(vehicle.wheel) <= 30:
            raise study.error((*place, "wheel"), f"each side must be from {SMALLEST} to 30 m. Is it in mm?")

        def own(source: float | str, *inner: str | int) -> Expression:
            return checked(study, (*place, *inner), source, self.means, None)

        if vehicle.lane_load is not None:
            if lane.pressure is not None:
                raise study.error((*self.key, *key, "pressure"), f"{name} brings its own lane load; remove this")
            pressure = *factor, own(vehicle.lane_load, "lane_load"), parse(1 / lane.width)
            lane = replace(lane, pressure=self.load(lane.name, pressure, "kN/m2", vehicle))
        forces: list[Factors] = [
            (*factor, own(vehicle.impact, "impact"), own(axle.load, group, index, "load"))
            for group in ("axles", "otherwise")
            for index, axle in enumerate(getattr(vehicle, group) or ())
        ]
        if vehicle.static and self.traffic.dynamic_factor == self.traffic.static_factor == 1.0 == factor[0].steps[0]:
            self.plan.warnings.append(f"{name.strip()} includes no dynamic effects, and has no dynamic_factor.")
        return self.driven(lane, vehicle, forces)

    def load_model_1(self, model: given.LoadModel1) -> Way:
        """Lanes beyond the third carry what the remaining area does, so they need no place of their own."""
        key, alphas = ("load_model_1",), model.alpha_pressure
        count, width = (2, model.width / 2) if 5.4 <= model.width < 6 else (int(model.width / 3 + 1e-9), 3.0)
        first, others = (
            self.load(name, (parse(pressure), *self.value(alphas[i], *key, "alpha_pressure", i)), "kN/m2", TANDEM)
            for i, (name, pressure) in enumerate(zip(("lane 1", "rest of the carriageway"), LM1_PRESSURES, strict=True))
        )
        lanes = []
        for rank, axle in enumerate(LM1_AXLES[:count]):
            load = parse(axle), *self.value(model.alpha_axles[rank], *key, "alpha_axles", rank)
            lane = Lane(f"lane {rank + 1}", width, None if rank else first)
            lanes.append(self.driven(lane, TANDEM, [load, load]))
        line, *more = self.lines(key, model)
        if more:
            message = f"layer {model.layer} has {len(more) + 1} lines; keep only the carriageway's centre line on it"
            raise self.plan.study.error((*self.key, *key, "layer"), message)
        way = replace(self.way(key, line, model.width, lanes), pressure=others)
        for side in (1, -1):  # a kerb lane that misses the deck is a mistake in the line or the width
            self.plan.on_deck((*self.key, *key), way.band(side * way.room, width), warn=False)
        return way
