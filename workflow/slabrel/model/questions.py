"""What stands on the bridge when the weight of a vehicle is asked: for a sign, a permit, or an escorted permit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from slabrel.errors import StudyError
from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import left_normal
from slabrel.mechanics.traffic.lanes import FAR
from slabrel.model.loads.traffic import SCALE, notional_lanes
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Values, build_variables, names_behind
from slabrel.study.analysis import Question
from slabrel.study.expressions import parse
from slabrel.study.loads import Case, Lane, Traffic, Vehicle, WeighedLane
from slabrel.study.presets import TRAFFIC_MODEL
from slabrel.study.schema import Study

DYNAMIC = 1.4  # EN 1991-2, A.3, for a short span at normal speed
ALONGSIDE = np.cos(np.radians(25))  # a path at a greater angle crosses a lane
LORRY, PASSING = 2.4, 0.1  # m over the tyres of a lorry, and between those of two that just pass
Line = list[tuple[float, float]]


class Factor(NamedTuple):
    value: float | str
    source: str


class Placing(NamedTuple):
    """One way in which the vehicle is on the bridge. Each becomes a load case."""

    case: str  # of the study
    where: str  # which tells it from the others of that case
    traffic: Traffic
    displaced: tuple[Lane, ...] = ()  # the study's lanes that it has taken
    is_aside: bool = False  # whether it only gives a condition, since the question was left to its default

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.case, self.where]))


@dataclass(frozen=True)
class Asked:
    """About one vehicle in one load case of a slab. Without a `name`, that is the case's own first vehicle."""

    slab: SlabModel
    case: str
    named: str | None = None
    line: Line | None = None
    dynamic_factor: float | None = None

    @property
    def study(self) -> Study:
        return self.slab.study

    @property
    def name(self) -> str:
        return self.named or str(self.study.loads.vehicle_of(self.case))

    @property
    def vehicle(self) -> Vehicle:
        return self.study.vehicles[self.name]

    @cached_property
    def traffic(self) -> Traffic:
        road = self.slab.roads[self.case]
        return road.traffic if road else Traffic.model_construct(lanes=[])

    @property
    def lanes(self) -> list[Lane]:
        return self.traffic.lanes or []

    @cached_property
    def hosts(self) -> list[Lane]:
        """The lanes that it may drive in: the tracks for a train, and the road's for a lorry, where there are such."""
        driven = [lane for lane in self.lanes if lane.vehicle]
        fitting = [lane for lane in driven if self._is_track(lane) == self.vehicle.rail]
        return fitting if fitting or self.traffic.load_model_1 else driven

    @property
    def is_chosen(self) -> bool:
        return self.study.analysis.weight.question is not None

    @cached_property
    def question(self) -> Question:
        """By default the study's only vehicle gets a sign, and one in place of Load Model 1 alone an escort."""
        if chosen := self.study.analysis.weight.question:
            return chosen
        if self.named:
            return "permit" if self.lanes else "escorted"
        is_only = all(lane.vehicle == self.name and lane.wander is not False for lane in self.hosts)
        return "sign" if is_only and not self.traffic.load_model_1 else "permit"

    @cached_property
    def placings(self) -> list[Placing]:
        if not (self.line or self.hosts or self.traffic.load_model_1):
            raise self.study.error(("loads",), "the study has no lane for a vehicle; give the line of its path")
        if self.question != "sign":
            return [self._on_its_line(self.line)] if self.line else list(self._in_each_lane())
        if self.line:
            raise self.study.error(("analysis",), "a sign holds in every lane; leave out the line, or ask for a permit")
        if self.vehicle.rail and not self.hosts:
            raise self.study.error(("loads",), f"{self.name} runs on rails, and the study has no track; add its lane")
        if self.vehicle.code:  # its code says what follows it
            return [self._filling("", None)]
        return [self._filling("moving", None), self._filling("in a queue", self.study.analysis.weight.gap)]

    def _filling(self, where: str, gap: float | None) -> Placing:
        model = self.traffic.load_model_1 if self.vehicle.rail else None
        lanes = [self._weighed(lane, gap is None, gap) if is_host else lane for lane, is_host in self._filled]
        return Placing(self.case, where, self._with(lanes, model))

    @cached_property
    def _filled(self) -> list[tuple[Lane, bool]]:
        """The lanes behind a sign, each with whether it has the vehicle. Every carriageway gets as many as it holds."""
        lanes = [(lane, self._hosts(lane)) for lane in self.lanes]
        if self.vehicle.rail:
            return lanes
        roads = [lane for lane in self.hosts if lane.within or lane.wander is not False]
        roads = [self._on_the_carriageway(), *roads] if self.traffic.load_model_1 else roads
        done: list[Lane] = []
        for road in sorted(roads, key=lambda own: -(own.within or own.width)):
            band, line = road.within or road.width, road.line or []
            if not any(lies_in(line, other) for other in done):
                done.append(road)
                count = abreast(band, self.vehicle)
                one = (
                    road
                    if count == 1
                    else road.model_copy(update={"within": band, "width": min(road.width, band / count)})
                )
                lanes = [(one if lane is road else lane, is_host) for lane, is_host in lanes]
                lanes += [(one, True)] * (count - sum(lies_in(lane.line or [], road) for lane in self.hosts))
        return lanes

    def _in_each_lane(self) -> Iterator[Placing]:
        hosts = [lane for lane in self.hosts if self.named or lane.vehicle == self.name]
        for host in hosts:
            number = 1 + next(index for index, lane in enumerate(self.lanes) if lane is host)
            placing = self._among(host, [host], f"in lane {number}" * (len(hosts) > 1))
            yield placing._replace(is_aside=host is not hosts[0] and not self.is_chosen)
        if self.traffic.load_model_1 and (not hosts or (self.named and self.is_chosen and not self.vehicle.rail)):
            yield self._among(self._on_the_carriageway(), [], "on the carriageway" * bool(hosts), as_lane_1=True)

    def _on_its_line(self, line: Line) -> Placing:
        """It takes the lane that its line lies in, with that lane's factor, and any whose vehicle is in its way."""
        deck, (start, end) = self.slab.deck, np.array(line)
        along = (end - start) / np.linalg.norm(end - start)
        middle = start + (deck.origin + deck.shape.centroid.coords[0] - start) @ along * along
        if not deck.shape.intersects(shapely.LineString(middle - deck.origin + np.outer([-FAR, FAR], along))):
            raise StudyError(f"line: the path through {line[0]} and {line[1]} misses the deck; check its points")
        there = [tuple(middle - along), tuple(middle + along)]
        near = sorted((lane for lane in self.hosts if lies_in(there, lane)), key=lambda own: _apart(there, own))[:1]
        for lane in (lane for lane in self.hosts if not lane.within):
            beside = (self.vehicle.breadth + self.study.vehicles[str(lane.vehicle)].breadth) / 2
            near += [lane] * (_apart(there, lane) < beside)
        kept = near[0].model_dump(include={"pressure", "factor", "vehicle", "width"}) if near else {}
        path = Lane.model_validate({"line": line, "wander": False, "width": max(3.0, self.vehicle.breadth)} | kept)
        model = self.traffic.load_model_1
        as_lane_1 = bool(model and not near and lies_in(there, Lane(line=model.line, width=model.width)))
        return self._among(path, near, "", as_lane_1)

    def _among(self, host: Lane, displaced: Sequence[Lane], where: str, as_lane_1: bool = False) -> Placing:
        """An escort keeps all other road traffic off the bridge, but no train."""
        is_alone, model = self.question == "escorted", self.traffic.load_model_1
        own = self._weighed(host, not is_alone)
        lanes = [own if displaced and lane is displaced[0] else lane for lane in self.lanes] + [own] * (not displaced)
        lanes = [lane for lane in lanes if not any(lane is other for other in displaced)]
        if is_alone:
            lanes, model = [lane for lane in lanes if lane is own or (self._is_track(lane) and not own.rail)], None
        elif model and as_lane_1:
            alphas = {key: (0.0, *getattr(model, key)[1:]) for key in ("alpha_axles", "alpha_pressure")}
            model = model.model_copy(update=alphas)
        return Placing(self.case, where, self._with(lanes, model), tuple(displaced))

    def _with(self, lanes: list[Lane], model: Any) -> Traffic:
        return self.traffic.model_copy(update={"lanes": lanes, "load_model_1": model})

    def _on_the_carriageway(self) -> Lane:
        model = self.traffic.load_model_1
        assert model
        width = min(max(notional_lanes(model.width)[1], self.vehicle.breadth), model.width)
        return Lane(line=model.line, within=model.width, width=width)

    def _weighed(self, host: Lane, is_followed: bool, gap: float | None = None) -> WeighedLane:
        rail = self.vehicle.rail or self._is_track(host)
        own = {"vehicle": self.name, "rail": rail, "wander": False if rail else host.wander, "gap": gap}
        own["following"] = host.following if is_followed and self.question == "sign" else None
        own["number"] = next((number for number, lane in enumerate(self.lanes, 1) if lane is host), None)
        own["pressure"] = host.pressure if is_followed and self.vehicle.lane_load is None else None
        if isinstance(host.factor, str) and not self.vehicle.code and self._is_random(host.factor):
            own["factor"] = f"max(1, {host.factor})"
        static = self.overload.value
        static = " * ".join([f"({static})", *self.model_uncertainty]) if self.model_uncertainty else static
        own |= {"overload": static, "dynamic_factor": self.dynamic(host).value if gap is None else 1.0}
        return WeighedLane.model_validate(host.model_dump() | own)

    def _hosts(self, lane: Lane) -> bool:
        return any(lane is own for own in self.hosts)

    def _is_track(self, lane: Lane) -> bool:
        return bool(lane.vehicle and self.study.vehicles[lane.vehicle].rail)

    @cached_property
    def _means(self) -> Values:
        variables = build_variables(self.study)
        return variables.at(variables.means)

    def _is_random(self, value: str) -> bool:
        return bool(names_behind(self.study, [parse(value)]) & build_variables(self.study).random.keys())

    def mean(self, value: float | str) -> float:
        return float(parse(value)(self._means))

    @property
    def model_uncertainty(self) -> list[str]:
        """Those of the static factor, unless the overloading brings them. Weighing a vehicle does not remove them."""
        presets = self.study.source.presets
        given, brought = (
            names_behind(self.study, [parse(own)]) for own in (self.traffic.static_factor, self.overload.value)
        )
        return sorted(name for name in given - brought if presets.get(name) == TRAFFIC_MODEL)

    @property
    def overload(self) -> Factor:
        """The static factor describes the traffic that recurs in the lanes. It may not lighten a real vehicle."""
        factor = Factor(self.traffic.static_factor, "the traffic's static_factor")
        if (given := self.study.analysis.weight.overload) is not None:
            factor = Factor(given, "analysis.weight.overload")
        elif not self.hosts or (self.named and self.question != "sign"):
            return Factor(1.0, "")
        if self.vehicle.code:
            return factor
        if isinstance(factor.value, str):
            return Factor(f"max(1, {factor.value})", factor.source)
        return factor if factor.value > 1 else Factor(1.0, "")

    @property
    def _stated_dynamic(self) -> Factor | None:
        """The traffic's factor of 1 says that its own vehicles need none, and nothing of another."""
        if self.dynamic_factor is not None:
            return Factor(self.dynamic_factor, "as asked")
        given = self.traffic.dynamic_factor
        return None if given is None or (given == 1 and not self._is_known) else Factor(given, "of the study's traffic")

    @property
    def _is_known(self) -> bool:
        return any(lane.vehicle == self.name for lane in self.lanes)

    def _allowed(self, lane: Lane) -> float:
        """The lane's factor, which may hold an allowance. That of a carriageway is for presence alone."""
        return 1.0 if self.traffic.carriageway else self.mean(lane.factor)

    def dynamic(self, host: Lane) -> Factor:
        stated, lane = self._stated_dynamic, self._allowed(host)
        if stated and self.mean(stated.value) > 1 - 1e-6:
            return stated
        if self.vehicle.is_dynamic:
            return Factor(1.0, "since its loads include dynamic effects")
        if not (stated or self.vehicle.static) and (lane > 1 or self._is_known):
            return Factor(1.0, "since the study gives it none")
        source = f"which makes {DYNAMIC} with its lane's, " * (1 < lane < DYNAMIC)
        return Factor(max(DYNAMIC / max(lane, 1), 1.0), source + "the default for a short span by EN 1991-2, A.3")

    @property
    def findings(self) -> Iterator[Finding]:
        if (stated := self._stated_dynamic) and (mean := self.mean(stated.value)) <= 1 - 1e-6:
            yield Kind.DYNAMIC_BELOW_ONE(name=self.name, factor=mean)
        for lane in (own for own in self.placings[0].traffic.lanes or () if isinstance(own, WeighedLane)):
            if not (stated or self.vehicle.is_dynamic) and (lane.dynamic_factor == 1 or self._allowed(lane) > 1):
                factor = self._allowed(lane)
                words = f", but only its lane's factor of {factor:.3g}" * (factor > 1)
                yield Kind.PERHAPS_NOT_DYNAMIC(name=self.name, lane=words)
        for placing in (own for own in self.placings if not (own.is_aside or self.vehicle.code)):
            lanes = (own for own in placing.traffic.lanes or () if isinstance(own, WeighedLane))
            if 0 < (most := max(self.mean(own.factor) for own in lanes)) < 1:
                yield Kind.LIGHTENED(name=self.name, factor=most)
        for item in self.study.evidence.traffic if self.question == "sign" else ():
            filled = [lane for lane, is_host in self._filled if is_host]
            if missing := [own for own, line in item.lanes.items() if not any(lies_in(line, lane) for lane in filled)]:
                yield Kind.UNFILLED_LANES(lanes=" and ".join(missing))
        model = self.traffic.load_model_1
        if model and self.question == "escorted" and not self.is_chosen:
            count = notional_lanes(model.width)[0]
            yield from [Kind.ALONE(name=self.name, count=count)] * (count > 1)


def abreast(width: float, vehicle: Vehicle) -> int:
    """On a carriageway: one in each notional lane, and two wherever two lorries can pass."""
    return max(min(max(notional_lanes(width)[0], 2), int(width / (max(vehicle.breadth, LORRY) + PASSING))), 1)


def with_placings(study: Study, placings: Sequence[Placing]) -> Study:
    """With these in place of its load cases, and the constant SCALE on every load of the vehicle."""
    loads = study.loads
    cases = {
        own.label: (loads.cases[own.case] if loads.cases else Case()).model_copy(update={"traffic": own.traffic})
        for own in placings
    }
    loads = loads.model_copy(update={"cases": cases, "traffic": None})
    return study.model_copy(update={"loads": loads, "variables": study.variables | {SCALE: 1.0}})


def _apart(line: Line, lane: Lane) -> float:
    """From the lane's centre line. It is infinite for a line that crosses the lane."""
    (start, end), (first, last) = np.array(line), np.array(lane.line)
    along, its = (end - start) / np.linalg.norm(end - start), (last - first) / np.linalg.norm(last - first)
    return float(abs(((start + end) / 2 - first) @ left_normal(its))) if abs(along @ its) > ALONGSIDE else np.inf


def lies_in(line: Line, lane: Lane) -> bool:
    return _apart(line, lane) <= (lane.within or lane.width) / 2
