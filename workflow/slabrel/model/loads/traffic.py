"""A study's traffic: its lanes on the deck, and the intensities of its loads as functions of the variables."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.arrays import Array
from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.panels import panels
from slabrel.mechanics.traffic.lanes import NOWHERE, Lane, Layout, Way, Wheels, beside
from slabrel.mechanics.traffic.placer import Placer
from slabrel.model.geometry.layers import DrawnLayer
from slabrel.model.geometry.plan import SMALLEST, Plan
from slabrel.model.loads.actions import Action
from slabrel.model.loads.carriageways import laid_out, play_of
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

SCALE = "_on_the_vehicle"  # the constant on every load of a vehicle whose weight is asked
FACTOR = 2.5  # a variable with a lesser mean may be a factor on a load, and one with a greater mean is its size

Factors = tuple[Expression, ...]


@dataclass(frozen=True)
class Road:
    """The traffic of one load case. It has the same loads in every situation, so their mechanisms can be compared."""

    layout: Layout
    actions: tuple[Action, ...]  # of the layout's loads, not yet placed
    deck: Deck  # without loads
    traffic: given.Traffic  # with a line in place of each layer of the drawing, so that each way is one of its items
    held: tuple[float, ...]  # m by which each way's vehicle could leave its line, where the study leaves that open
    findings: tuple[Finding, ...]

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
    reader, listed = _Reader(plan, key, means, traffic), enumerate(traffic.lanes or [])
    lines = [(index, lane, line) for index, lane in listed for line in reader.lines(("lanes", index), lane)]
    if len(lines) > max(len(traffic.lanes or ()), 12):
        raise plan.study.error((*key, "lanes"), f"the layers hold {len(lines)} lanes; keep at most 12")
    lanes = [lane.model_copy(update=_on(plan, line)) for _, lane, line in lines]
    ways = [reader.lane(number, *own) for number, own in enumerate(lines, 1)]
    vehicles = [plan.study.vehicles.get(lane.vehicle or "") for lane in lanes]
    wandering = list(map(_wanders, lanes, vehicles))
    if model := traffic.load_model_1:
        ways.append(reader.load_model_1(model))
        model = model.model_copy(update=_on(plan, reader.lines(("load_model_1",), model)[0]))
        wandering.append(False)
    # Offsets count one way for all lanes, so that the vehicles can be moved together.
    ways = [way if way.direction @ ways[0].direction >= 0 else _reversed(way) for way in ways]
    held = tuple(play_of(plan.shape, way) if own is None else 0.0 for way, own in zip(ways, wandering, strict=True))
    laid, groups, notes = laid_out(ways, list(map(bool, wandering)))
    findings = tuple(dict.fromkeys([*reader.findings, *map(Finding.of, notes)]))
    plan.warnings.extend(map(str, findings))
    layout = Layout(plan.shape, laid, len(reader.actions), traffic.spread / 1000, groups)
    resolved = traffic.model_copy(update={"lanes": lanes, "load_model_1": model})
    return Road(layout, tuple(reader.actions), deck, resolved, held, findings)


def _on(plan: Plan, line: Array) -> dict[str, object]:
    return {"line": list(map(tuple, (plan.origin + line).tolist())), "layer": None}


def _wanders(lane: given.Lane, vehicle: given.Vehicle | None) -> bool | None:
    """None where the study leaves it open. A code centres a vehicle on its own lane load, as rails do a train."""
    if vehicle is None or lane.wander is not None:
        return bool(vehicle and lane.wander)
    if vehicle.rail or (vehicle.code and vehicle.lane_load is not None):
        return False
    return True if lane.within or isinstance(lane, given.WeighedLane) else None


def notional_lanes(width: float) -> tuple[int, float]:
    """Their number and width on a carriageway, by EN 1991-2, Table 4.1."""
    return (2, width / 2) if 5.4 <= width < 6 else (int(width / 3 + 1e-9), 3.0)


def spacings(axles: list[given.Axle]) -> list[list[float]]:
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
    findings: list[Finding] = field(default_factory=list)

    def value(self, source: float | str, *key: str | int) -> Factors:
        return (checked(self.plan.study, (*self.key, *key), source, self.means, None),)

    def shared(self, code: given.Vehicle | None = None, item: given.Lane | None = None) -> Factors:
        """The static and the dynamic factor. A weighed vehicle has its own. A code's static model keeps the latter."""
        static, dynamic = self.traffic.static_factor, self.traffic.dynamic
        if isinstance(item, given.WeighedLane):
            static, dynamic = item.overload, item.dynamic_factor
        impact = self.value(dynamic, "dynamic_factor")
        return self.bare(self.value(static, "static_factor"), code) + self.bare(impact, code, keep_if_static=True)

    def bare(self, factors: Factors, vehicle: given.Vehicle | None, keep_if_static: bool = False) -> Factors:
        """A code rating takes a code's load model without the factors that were random."""
        random = self.plan.study.fixed
        if not (random and vehicle and vehicle.code) or (keep_if_static and vehicle.static):
            return factors
        return tuple(own.without(random) for own in factors)

    def size(self, load: Expression, vehicle: given.Vehicle) -> Expression:
        """The same for one of its own loads. A variable that is the load itself keeps its characteristic value."""

        def is_factor(whole: Expression, left: Expression) -> bool:
            return bool(abs(whole(self.means)) <= FACTOR * abs(left(self.means)))

        random = self.plan.study.fixed if vehicle.code else None
        left = load.without({name: own for name, own in (random or {}).items() if is_factor(parse(name), own)})
        return left if is_factor(load, left) else load

    def load(self, name: str, factors: Factors, unit: str) -> int:
        """Returns its number."""
        self.actions.append(Action(name, True, factors, unit, NOWHERE))
        return len(self.actions) - 1

    def driven(self, lane: Lane, vehicle: given.Vehicle, forces: list[Factors]) -> Lane:
        """`forces` are those of its axles, and then of those that may take their place."""
        sides, loads, forms, turns = vehicle.sides, [], list[Wheels](), False
        for count, force in enumerate(forces, 1):
            for number, left in enumerate(sides, 1):
                wheel = f"wheel {number}" if len(sides) > 2 else f"{'left' if left > 0 else 'right'} wheel"
                name = f"{lane.name}, axle {count}" + f", {wheel}" * (len(sides) > 1)
                loads.append(self.load(name, (*force, parse(1 / len(sides))), "kN"))
        for first, axles in ((0, vehicle.axles), (len(vehicle.axles), vehicle.otherwise)):
            for aheads in spacings(axles) if axles else ():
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
        number = (isinstance(item, given.WeighedLane) and item.number) or number
        lane = Lane(f"{'path' if self.traffic.load_model_1 else 'lane'} {number}", item.width)
        factor = self.value(item.factor, *key, "factor")
        if item.pressure is not None:
            pressure = self.shared() + factor + self.value(item.pressure, *key, "pressure")
            lane = replace(lane, pressure=self.load(lane.name, pressure, "kN/m2"))
        elif item.vehicle is None:
            raise study.error((*self.key, *key), "give the lane a vehicle, a pressure, or both")
        if (item.within or item.width) < item.width:
            raise study.error(
                (*self.key, *key, "within"), "this is less than the lane's own width; give the kerbs' distance"
            )
        way = self.way(key, line, item.within or item.width, [lane])
        if item.vehicle is not None:
            way = replace(way, lanes=(self.with_vehicle(lane, key, item, factor),))
            if gap := (item.gap if isinstance(item, given.WeighedLane) else None) or item.following:
                length = np.ptp(shapely.get_coordinates(way.band(0, way.width) & self.plan.shape) @ way.direction)
                count = int((length + way.lanes[0].length(0)) / (gap + way.lanes[0].length(0)))
                same = replace(lane, pressure=way.lanes[0].pressure)
                followers = tuple(self.with_vehicle(same, key, item, factor, follows=True) for _ in range(count))
                way = replace(way, lanes=way.lanes + followers, gap=gap)
            vehicle = study.vehicles[item.vehicle]
            if (share := beside(self.plan.shape, way, vehicle.sides, vehicle.wheel[1])) > 0.02:
                self.plan.warnings.append(
                    f"{share:.0%} of the weight of {item.vehicle} in {lane.name} is beside the deck, and is "
                    "left out. Move the lane, unless the slab is meant as a strip of a wider one."
                )
        return way

    def with_vehicle(self, lane: Lane, key: Key, item: given.Lane, factor: Factors, follows: bool = False) -> Lane:
        study, name = self.plan.study, str(item.vehicle)
        if name not in study.vehicles:
            remedy = suggestion(name, [*study.vehicles, *shipped()[0]], 3)
            raise study.error((*self.key, *key, "vehicle"), f"there is no such entry in vehicles; {remedy}")
        vehicle, place = study.vehicles[name], ("vehicles", name)
        if not SMALLEST <= min(vehicle.wheel) <= max(vehicle.wheel) <= 30:
            raise study.error((*place, "wheel"), f"each side must be from {SMALLEST} to 30 m. Is it in mm?")

        def own(source: float | str, *inner: str | int) -> Expression:
            return checked(study, (*place, *inner), source, self.means, None)

        weighed, design = item if isinstance(item, given.WeighedLane) else None, study.design
        factors = self.shared(vehicle, item) + self.bare(factor, vehicle) + (parse(SCALE),) * bool(weighed)
        if design and design.rail and (vehicle.rail or (weighed and weighed.rail)):
            factors += (parse(design.rail / design.variable),)
        if vehicle.lane_load is not None and not follows:
            if lane.pressure is not None:
                raise study.error((*self.key, *key, "pressure"), f"{name} brings its own lane load; remove this")
            pressure = *factors, self.size(own(vehicle.lane_load, "lane_load"), vehicle), parse(1 / lane.width)
            lane = replace(lane, pressure=self.load(lane.name, pressure, "kN/m2"))
        is_standing = weighed and weighed.gap is not None and not vehicle.static
        impact = own(1.0 if is_standing else vehicle.impact, "impact")
        forces: list[Factors] = [
            (*factors, impact, self.size(own(axle.load, group, index, "load"), vehicle))
            for group in ("axles", "otherwise")
            for index, axle in enumerate(getattr(vehicle, group) or ())
        ]
        self.check_dynamic(name, impact, self.shared(None, item)[1])
        if not (weighed or vehicle.is_dynamic or self.traffic.dynamic_factor is not None):
            mean = float(factor[0](self.means))
            kind = Kind.NOT_DYNAMIC if vehicle.static and mean <= 1 else Kind.PERHAPS_NOT_DYNAMIC
            self.findings.append(kind(name=name, lane=f", but only its lane's factor of {mean:.3g}" * (mean > 1)))
        return self.driven(lane, vehicle, forces)

    def check_dynamic(self, name: str, *factors: Expression) -> None:
        if (least := min(float(own(self.means)) for own in factors)) < 1 - 1e-6:
            self.findings.append(Kind.DYNAMIC_BELOW_ONE(name=name, factor=least))

    def load_model_1(self, model: given.LoadModel1) -> Way:
        """Lanes beyond the third carry what the remaining area does, so they need no place of their own."""
        key, (count, width) = ("load_model_1",), notional_lanes(model.width)

        def adjusted(load: float, alphas: str, rank: int) -> Factors:
            alpha = self.value(getattr(model, alphas)[rank], *key, alphas, rank)
            return *self.shared(TANDEM), parse(load), *self.bare(alpha, TANDEM)

        first, others = (
            self.load(name, adjusted(LM1_PRESSURES[rank], "alpha_pressure", rank), "kN/m2")
            for rank, name in enumerate(("lane 1", "rest of the carriageway"))
        )
        lanes = []
        for rank, axle in enumerate(LM1_AXLES[:count]):
            lane = Lane(f"lane {rank + 1}", width)
            if rank or (model.alpha_axles[0], model.alpha_pressure[0]) != (0, 0):  # or else lane 1 needs no room
                lane = replace(lane, pressure=None if rank else first)
                lane = self.driven(lane, TANDEM, [adjusted(axle, "alpha_axles", rank)] * 2)
            lanes.append(lane)
        self.check_dynamic("Load Model 1", self.shared()[1])
        line, *more = self.lines(key, model)
        if more:
            message = f"layer {model.layer} has {len(more) + 1} lines; keep only the carriageway's centre line on it"
            raise self.plan.study.error((*self.key, *key, "layer"), message)
        way = replace(self.way(key, line, model.width, lanes), pressure=others)
        for side in (1, -1):  # a kerb lane that misses the deck is a mistake in the line or the width
            self.plan.on_deck((*self.key, *key), way.band(side * way.room, width), warn=False)
        return way
