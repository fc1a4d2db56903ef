"""Schema of the loads: fixed ones, vehicles, traffic and load cases."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from slabrel.study.codes import Presence
from slabrel.study.kinds import AnyCase, Line, Model, Number, Point, Polygon, Positive, Size, Value
from slabrel.study.section import LayerName


def _depth_of_spread(depth: float) -> float:
    if depth and not 5 <= depth <= 3000:
        raise ValueError(f"{depth:g} mm is outside 5 to 3000. Is it in metres? Give it in mm")
    return depth


Spread = Annotated[Number, AfterValidator(_depth_of_spread)]
Straight = Annotated[list[Point], Field(min_length=2, max_length=2)]
Gap = Annotated[Number, Field(ge=1, le=500)]
Width = Annotated[Positive, Field(le=100)]


class Load(Model):
    """A permanent or variable load, positive downward. Give `pressure`; `force`, `at` and `size`; `force_per_m` and
    `line`; or `self_weight`."""

    name: str | None = None
    """Free text."""
    kind: Annotated[Literal["surfacing"], AnyCase] | None = None
    """Gives a permanent load the code's factor for wearing surfaces."""
    pressure: Value | None = None
    """A uniform pressure."""
    polygon: Polygon | None = None
    """Where the pressure acts. Default: the whole deck."""
    force: Value | None = None
    """A force on a rectangle."""
    at: Point | None = None
    """The rectangle's centre."""
    size: Size | None = None
    """The rectangle's sides."""
    angle: Number | None = None
    """The direction of its first side."""
    spread: Spread | None = None
    """The depth through which the force spreads at 45 degrees."""
    force_per_m: Value | None = None
    """A line load, such as a parapet or a knife edge."""
    line: Line | None = None
    """The points of its line."""
    width: Annotated[Number, Field(ge=0, le=10)] | None = None
    """The width over which a line load spreads, inward at an edge. Default: 0, except at a free edge without top
    steel."""
    self_weight: Value | None = None
    """A density, which multiplies the thickness of the slab and its beams."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        optional = {
            "name",
            "kind",
            *("angle", "spread") * (self.force is not None),
            *["width"] * (self.line is not None),
        }
        keys = set(self.given(*type(self).model_fields)) - optional
        forms = ("pressure", "pressure, polygon", "force, at, size", "force_per_m, line", "self_weight")
        if keys not in [set(form.split(", ")) for form in forms]:
            raise ValueError(f"{{{', '.join(sorted(keys))}}} is not a load; give one of {{{'}, {'.join(forms)}}}")
        return self

    @property
    def form(self) -> str:
        """The key that holds the load's magnitude."""
        return self.given("pressure", "force", "force_per_m", "self_weight")[0]


class Axle(Model):
    """One axle of a vehicle."""

    at: Annotated[Number, Field(ge=0, le=500)]
    """Its distance behind the vehicle's front."""
    load: Value
    """The load on the whole axle."""
    further: Annotated[Number, Field(ge=0, le=50)] = 0.0
    """How much further back this axle and those after it may stand. That is searched in up to ten steps."""


Axles = Annotated[list[Axle], Field(min_length=1, max_length=100)]


class Vehicle(Model):
    """A vehicle, whose axles have equal wheels."""

    axles: Axles
    """A list of its axles."""
    track: Annotated[Number, Field(ge=0, le=30)]
    """The distance between the centres of the outer wheels. With 0, an axle is one patch."""
    wheel: Size
    """The contact patch, as `[along, across]` the lane."""
    wheels: Annotated[int, Field(ge=2, le=8)] = 2
    """The number of evenly spaced wheels on an axle."""
    otherwise: Axles | None = None
    """Axles that take the place of `axles` wherever they are worse."""
    impact: Value = 1.0
    """A factor on the axles alone."""
    lane_load: Value | None = None
    """A load that comes with the vehicle, over the width of its lane."""
    clear: Annotated[Number, Field(ge=0, le=100)] | None = None
    """The length before and behind the axles in which the lane has no pressure."""
    code: bool = False
    """Whether it is a code's load model, which is rated without random factors."""
    static: bool | None = None
    """True if it needs a dynamic factor, and false if its loads include one. Default: false with `code` or `impact`."""
    rail: bool = False
    """Whether it is a train, which keeps to its line and takes the code's `rail` factor."""
    single: bool = False
    """Whether a carriageway has it in one lane only."""
    over_piers: str | None = None
    """Another vehicle, which a carriageway also tries on a continuous deck."""
    source: str | None = None
    """Free text."""

    @model_validator(mode="after")
    def _few_forms(self) -> Self:
        if any(sum(axle.further > 0 for axle in own) > 1 for own in (self.axles, self.otherwise or ())):
            raise ValueError("only one spacing may vary; give further on one axle")
        return self

    @property
    def sides(self) -> list[float]:
        """Of each wheel, m to the left."""
        return sorted({self.track * (own / (self.wheels - 1) - 0.5) + 0.0 for own in range(self.wheels)})

    @property
    def breadth(self) -> float:
        """m over the tyres."""
        return self.track + self.wheel[1]

    @property
    def is_dynamic(self) -> bool:
        """Whether its loads are known to include dynamic effects."""
        return (self.code or self.impact != 1.0) if self.static is None else not self.static

    @property
    def middle(self) -> float:
        """m behind the front."""
        return (min(axle.at for axle in self.axles) + max(axle.at for axle in self.axles)) / 2


class Lane(Model):
    """A straight lane across the whole deck, with a vehicle anywhere along it and a pressure wherever that harms."""

    line: Straight | None = None
    """Two points of its centre line, in the direction of travel."""
    layer: LayerName | None = None
    """In place of `line`: a layer of the drawing, each line of which is a lane."""
    vehicle: str | None = None
    """The name of its vehicle."""
    pressure: Value | None = None
    """The distributed load."""
    width: Width = 3.0
    """The lane's width."""
    within: Width | None = None
    """The width between kerbs, if the lane may lie anywhere between them. `line` is then midway."""
    factor: Value = 1.0
    """A factor on its vehicle and pressure."""
    wander: bool | None = None
    """Whether the vehicle may be anywhere across the lane. Default: usually true with `within`, or when its weight is
    asked."""
    following: Gap | None = None
    """The least distance from the last axle of one vehicle to the first of the next. Default: one vehicle."""

    one_of = "line", "layer"


class WeighedLane(Lane):
    """No key of a study: the lane of a vehicle whose weight is asked. That vehicle has factors of its own."""

    overload: Value = 1.0
    dynamic_factor: Value = 1.0
    rail: bool = False
    number: int | None = None
    """Of the study's lane that it stands for."""
    gap: float | None = None
    """m from axle to axle, if such vehicles stand in a queue."""


class LoadModel1(Model):
    """Load Model 1 of EN 1991-2 on a straight carriageway, in which its lanes may lie anywhere."""

    line: Straight | None = None
    """Two points of the carriageway's centre line."""
    layer: LayerName | None = None
    """In place of `line`: the layer of the drawing that holds it."""
    width: Annotated[Width, Field(ge=3)]
    """The width between the kerbs."""
    alpha_axles: tuple[Value, Value, Value] = (1.0, 1.0, 1.0)
    """Adjustment factors on the tandems in lanes 1, 2 and 3."""
    alpha_pressure: tuple[Value, Value] = (1.0, 1.0)
    """Adjustment factors on the pressure in lane 1, and elsewhere."""

    one_of = "line", "layer"


class Carriageway(Model):
    """A straight roadway, which the code divides into lanes."""

    line: Straight
    """Two points of its centre line."""
    width: Annotated[Number, Field(ge=2.5, le=45)]
    """The width between the kerbs."""
    vehicle: str
    """The name of a vehicle, or `LM1`."""
    lane_width: Annotated[Number, Field(ge=2.5, le=6)] | None = None
    """The width of a lane. Default: the code's."""
    presence: Annotated[Presence, BeforeValidator(lambda own: own if isinstance(own, list) else [own])] | None = None
    """The factors for one loaded lane, for two, and so on. Default: the code's."""
    following: Gap | None = None
    """The least distance from axle to axle of vehicles in one lane. Default: one vehicle."""


class Traffic(Model):
    """Moving loads. Give at least one of the first three keys."""

    lanes: Annotated[list[Lane], Field(min_length=1, max_length=12)] | None = None
    """A list of lanes."""
    load_model_1: LoadModel1 | None = None
    """The Eurocode's road traffic."""
    carriageway: Carriageway | None = None
    """A roadway with the code's lanes."""
    static_factor: Value = 1.0
    """A factor on all of the traffic, usually random."""
    dynamic_factor: Value | None = None
    """A factor on all of the traffic, for dynamic effects. Default: 1, or a carriageway's `allowance`."""
    spread: Spread = 0.0
    """The depth through which wheel loads spread at 45 degrees."""
    both_ways: bool = True
    """Whether each vehicle of `lanes` may also face the other way."""
    step: Annotated[Number, Field(ge=0.05)] | None = None
    """It is accepted, but has no effect."""

    @model_validator(mode="after")
    def _some(self) -> Self:
        if not (self.lanes or self.load_model_1 or self.carriageway):
            raise ValueError("give a carriageway, lanes or load_model_1")
        return self

    def has_factor(self, name: str) -> bool:
        """Whether the static_factor is this variable, or a plain product with it."""
        factors = [own.strip() for own in str(self.static_factor).split("*")]
        return factors.count(name) == 1 and all(re.fullmatch(r"[\w.]+", own) for own in factors)

    @property
    def dynamic(self) -> float | str:
        return 1.0 if self.dynamic_factor is None else self.dynamic_factor


class Case(Model):
    """Variable loads that act together, and never with those of another case."""

    variable: list[Load] = []
    """A list of this case's variable loads."""
    traffic: Traffic | None = None
    """Traffic in place of `loads.traffic`."""


class Loads(Model):
    """The load factor multiplies the variable loads and the traffic only."""

    permanent: list[Load] = []
    """A list of permanent loads."""
    variable: list[Load] = []
    """A list of variable loads, which act in every case."""
    traffic: Traffic | None = None
    """The moving loads."""
    cases: Annotated[dict[str, Case], Field(max_length=20)] = {}
    """Load cases by name."""

    @property
    def every_traffic(self) -> list[Traffic]:
        """That of each load case that has any."""
        return [own for own in map(self.traffic_of, self.cases or [""]) if own]

    def traffic_of(self, case: str) -> Traffic | None:
        return (self.cases[case].traffic if self.cases else None) or self.traffic

    def vehicle_of(self, case: str) -> str | None:
        """That whose weight is asked about: the first in a lane. A carriageway's has its rating table."""
        traffic = self.traffic_of(case)
        lanes = traffic.lanes if traffic and not traffic.carriageway else ()
        return next((lane.vehicle for lane in lanes or () if lane.vehicle), None)

    @property
    def carriageways(self) -> list[Carriageway]:
        return [own.carriageway for own in map(self.traffic_of, self.cases or [""]) if own and own.carriageway]
