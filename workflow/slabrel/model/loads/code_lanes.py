"""The lanes that a code makes of a carriageway. Each number of loaded lanes becomes a load case."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.deck import SUPPORTED, Deck, left_normal, parts
from slabrel.mechanics.panels import piers
from slabrel.model.geometry.outline import build_plan
from slabrel.model.loads.traffic import SCALE
from slabrel.study.codes import LaneRules, PartialFactors, shipped_code, shipped_codes
from slabrel.study.expressions import parse
from slabrel.study.loads import Carriageway, Case, Lane, LoadModel1, Traffic, Vehicle
from slabrel.study.reading import Key
from slabrel.study.schema import Study
from slabrel.study.vehicles import shipped
from slabrel.text import counted, squeezed, suggestion

FOOT = 0.3048  # m
FAR = 2000.0  # m
TRACK = 3.0  # m, the width of a train's lane
LM1 = "LM1"


def is_load_model_1(name: str) -> bool:
    return squeezed(name) in ("lm1", "loadmodel1")


def supports_along(deck: Deck, point: Array, direction: Array) -> tuple[Array, Array]:
    """m from the point: where a line enters and leaves the deck, and where it crosses supports and rows of bearings."""
    line = shapely.LineString(point + np.outer([-FAR, FAR], direction))
    rows = [
        row[0] + np.outer([-FAR, FAR], -left_normal(left_normal(row[1] - row[0]))) for row in piers(deck, direction)
    ]
    held = [*(own for own, kind in deck.lines if kind in SUPPORTED), *map(shapely.LineString, rows)]
    ends, crossings = (
        np.unique(((shapely.get_coordinates(own) - point) @ direction).round(3))
        for own in (parts(line & deck.shape, 1), shapely.intersection(line, held))
    )
    return (
        (ends[[0, -1]], crossings[(crossings > ends[0] - 0.01) & (crossings < ends[-1] + 0.01)])
        if len(ends)
        else (ends, ends)
    )


@dataclass(frozen=True)
class Roadway:
    """A carriageway under the study's code; or without one, under the most severe that lists its vehicle."""

    study: Study
    key: Key
    traffic: Traffic
    is_scaled: bool = False  # whether a rating is to multiply its vehicles alone

    @property
    def given(self) -> Carriageway:
        assert self.traffic.carriageway
        return self.traffic.carriageway

    @cached_property
    def code(self) -> PartialFactors:
        if (own := self.study.analysis.partial_factors) and own.lanes:
            return own
        codes = map(shipped_code, codes_of(self.given.vehicle) or ["Eurocode"])
        return max(codes, key=lambda code: code.lanes.presence[0] if code.lanes else 0)

    @property
    def rules(self) -> LaneRules:
        assert self.code.lanes
        return self.code.lanes

    def vehicle(self, name: str) -> Vehicle:
        if name not in self.study.vehicles:
            remedy = suggestion(name, [*self.study.vehicles, *shipped()[0], LM1], 3)
            raise self.study.error((*self.key, "vehicle"), f"there is no vehicle '{name}'; {remedy}")
        return self.study.vehicles[name]

    @property
    def count(self) -> int:
        return self._lanes_of(self.given.lane_width or self.rules.width)

    def _lanes_of(self, width: float) -> int:
        least = self.rules.two_from
        two = width < self.rules.width + 0.05 and least is not None and self.given.width >= least - 1e-6
        return max(int(self.given.width / width + 1e-6), 1 + two)

    @cached_property
    def _along(self) -> tuple[Array, Array]:
        assert self.study.slab
        plan = build_plan(self.study, self.study.slab)
        start, end = plan.local(self.given.line)
        if (start == end).all():
            raise self.study.error((*self.key, "line"), "give two different points")
        deck = Deck(plan.origin, plan.shape, tuple(plan.lines), (), (), tuple(plan.bearings))
        ends, supports = supports_along(deck, start, (end - start) / np.linalg.norm(end - start))
        if not len(ends):
            raise self.study.error((*self.key, "line"), "this line misses the deck; give the carriageway's centre line")
        return ends, supports

    @property
    def allowance(self) -> float | None:
        """The code's, for the shortest span."""
        ends, supports = self._along
        span = float(np.diff(supports if len(supports) > 1 else ends).min())
        return None if self.code.allowance is None else round(float(parse(self.code.allowance)({"L": span / FOOT})), 6)

    def _has_impact(self, name: str) -> bool:
        return is_load_model_1(name) or self.vehicle(name).is_dynamic

    def dynamic(self, name: str) -> float | str | None:
        """The study's factor is an allowance if its own vehicle needs one, and otherwise comes on top of that."""
        own, typed = self.traffic.dynamic_factor, [road.vehicle for road in self.study.typed_loads.carriageways]
        had_impact = any(map(self._has_impact, typed))
        if self._has_impact(name):
            return own if had_impact or self.traffic.lanes else None
        if own is None or self.allowance is None:
            return own or self.allowance
        return f"({own}) * {self.allowance}" if had_impact and name not in typed else own

    @property
    def vehicles(self) -> list[str]:
        """The one that is named; and that which its code adds for piers, if two of its axles can stand about one."""
        (ends, supports), name = self._along, self.given.vehicle
        if (other := self.vehicle(name).over_piers) and len(supports) > 2:
            places = sorted(own.at for own in self.vehicle(other).axles)
            return [name, *[other] * bool(np.diff(places).max(initial=0) < np.ptp(ends))]
        return [name]

    def variants(self) -> Iterator[tuple[str, Traffic]]:
        given, presence = self.given, self.given.presence or self.rules.presence
        if self.count < (usual := self._lanes_of(self.rules.width)):
            words = f"this leaves {counted(self.count, 'lane')}, where the code has {usual} on such a carriageway."
            self.study.source.warn((*self.key, "lane_width"), words)
        if is_load_model_1(given.vehicle):
            model = LoadModel1.model_construct(line=given.line, width=max(given.width, 3))
            yield "", self.traffic.model_copy(update={"load_model_1": model, "dynamic_factor": self.dynamic(LM1)})
            return
        for name in self.vehicles:
            vehicle = self.vehicle(name)
            factors = [
                presence[min(own, len(presence) - 1)]
                for own in range(1 if vehicle.single or vehicle.rail else self.count)
            ]
            for count, factor in enumerate(factors, 1):
                if factor > max(
                    factors[count:], default=0
                ):  # or else a case with more lanes covers it, as any may be empty
                    lanes = [*[self._lane(name, factor)] * count, *(self.traffic.lanes or ())]
                    changes = {"lanes": lanes, "dynamic_factor": self.dynamic(name)}
                    label = counted(count, "lane") + f" of {name}" * (name != given.vehicle)
                    yield label, self.traffic.model_copy(update=changes)

    def _lane(self, name: str, factor: float) -> Lane:
        given, rules, vehicle = self.given, self.rules, self.vehicle(name)
        keys: dict[str, Any] = {"line": given.line, "vehicle": name, "factor": factor, "following": given.following}
        keys |= {"factor": f"{factor} * {SCALE}"} if self.is_scaled else {}
        if vehicle.rail:
            return Lane(**keys, width=TRACK, within=TRACK + 2 * rules.eccentricity)
        width = min(rules.loaded or np.inf, given.lane_width or rules.width, given.width / self.count)
        wander = None if rules.loaded is None else False
        return Lane(**keys, width=min(max(width, vehicle.breadth), given.width), within=given.width, wander=wander)


def codes_of(vehicle: str) -> list[str]:
    """The shipped codes that list it."""
    word = squeezed(LM1 if is_load_model_1(vehicle) else vehicle)
    return [name for name in shipped_codes() if word in map(squeezed, shipped_code(name).vehicles)]


def with_code_lanes(study: Study, vehicle: str | None = None, is_scaled: bool = False) -> Study:
    """With lanes for each carriageway, and perhaps with another vehicle on it. Trains get the code's eccentricity."""
    loads, cases, aliases = study.typed_loads, dict[str, Case](), dict[Key, Key]()
    for name in (loads.cases or [""]) if study.slab else ():
        own, traffic = loads.cases.get(name, Case()), loads.traffic_of(name)
        key = ("loads", "cases", name, "traffic") if own.traffic else ("loads", "traffic")
        variants = [("", traffic and _eccentric(study, traffic))]
        if (traffic := variants[0][1]) and traffic.carriageway:
            road = traffic.carriageway.model_copy(update={"vehicle": vehicle or traffic.carriageway.vehicle})
            changed = traffic.model_copy(update={"carriageway": road})
            variants = list(Roadway(study, (*key, "carriageway"), changed, is_scaled).variants())
        for label, each in variants:
            label = ", ".join(filter(None, [name, label * (len(variants) > 1)]))
            cases[label] = own.model_copy(update={"traffic": each})
            aliases |= {("loads", "cases", label): (*key, "carriageway")} if label != name else {}
    if all(name in (loads.cases or [""]) and own.traffic == loads.traffic_of(name) for name, own in cases.items()):
        return study
    study.source.aliases |= aliases
    changes = {"traffic": cases[""].traffic} if "" in cases else {"cases": cases, "traffic": None}
    study = study.model_copy(update={"variables": study.variables | {SCALE: 1.0}}) if is_scaled else study
    return study.loaded_with(loads.model_copy(update=changes))


def _eccentric(study: Study, traffic: Traffic) -> Traffic:
    code = study.analysis.partial_factors
    if not (code and code.lanes and code.lanes.eccentricity and traffic.lanes):
        return traffic
    tracks = [
        own for own in traffic.lanes if not own.within and getattr(study.vehicles.get(own.vehicle or ""), "rail", False)
    ]
    wider = 2 * code.lanes.eccentricity
    lanes = [own.model_copy(update={"within": own.width + wider}) if own in tracks else own for own in traffic.lanes]
    return traffic.model_copy(update={"lanes": lanes})


def misfits(study: Study) -> Iterator[str]:
    """The vehicles and formulas that belong to another code than that of a rating."""
    if not ((code := study.design) and code.name):
        return
    listed, named = {*map(squeezed, code.vehicles)}, list[str]()
    for traffic in study.loads.every_traffic:
        named += [LM1] * bool(traffic.load_model_1) + [own.vehicle for own in traffic.lanes or () if own.vehicle]
    for name in dict.fromkeys(named):
        on_rails = code.rail and name in study.vehicles and study.vehicles[name].rail
        is_foreign = listed and squeezed(name) not in listed and not on_rails
        if is_foreign and (others := codes_of(name)) and code.code not in others:
            yield f"{name} is a load of {' and '.join(others)}, but the rating has the factors of {code.name}."
    formula = study.checks.shear.formula if study.checks.shear else code.shear_formula
    if (formula == "aashto") != (code.shear_formula == "aashto"):
        yield f"Shear is checked by the formula {formula}, which is not that of {code.name}."
