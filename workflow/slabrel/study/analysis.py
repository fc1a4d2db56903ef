"""Schema of the limit states, and of the choices of method."""

from statistics import NormalDist
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from slabrel.study.codes import PartialFactors, resolved
from slabrel.study.kinds import AnyCase, Model, Number, Point, Positive, Value, plain_number
from slabrel.study.targets import known_name, target_beta

COLLAPSE, ULTIMATE = "collapse", "ultimate"
Facets = Literal[8, 16, 32, "exact"]
Question = Literal["sign", "permit", "escorted"]
Method = Literal["auto", "form", "sorm", "monte-carlo", "importance", "subset"]


def _target(value: Any) -> Any:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return known_name(value)
    beta = plain_number(value)
    if 0 < beta < 0.2 or 0.99 <= beta < 1:
        index = abs(NormalDist().inv_cdf(beta))
        raise ValueError(f"{beta:g} looks like a probability; give the reliability index, which would be {index:.2f}")
    if not 0 < beta <= 12:
        raise ValueError("give a reliability index between 0 and 12, or the name of a target")
    return beta


def checked_gap(gap: float) -> float:
    if not 0 < gap < 1:
        raise ValueError(f"{gap:g} is not between 0 and 1; give the gap as a fraction, such as 0.02 for 2 %")
    return gap


Target = Annotated[float | str, BeforeValidator(_target)]
Members = Annotated[list[str], Field(min_length=2, max_length=50)]


class LimitStateDefinition(Model):
    """Give `expression`, `series` or `parallel`. A bare expression may stand for the whole mapping."""

    expression: Value | None = None
    """An expression that is `<= 0` at failure."""
    series: Members | None = None
    """Other limit states. This one fails if any of them does."""
    parallel: Members | None = None
    """Other limit states. This one fails if all of them do."""
    target_beta: Target | None = None
    """Its own target. Default: `analysis.target_beta`."""

    one_of = "expression", "series", "parallel"

    @property
    def members(self) -> list[str]:
        return list(dict.fromkeys(self.series or self.parallel or []))


def _definition(value: Any) -> Any:
    return value if isinstance(value, dict | LimitStateDefinition) else {"expression": value}


NamedLimitState = Annotated[
    LimitStateDefinition, BeforeValidator(_definition, json_schema_input_type=LimitStateDefinition | str)
]


class Variation(Model):
    """Beta as one parameter varies."""

    parameter: str
    """A constant, or a distribution's parameter such as `R.mean`."""
    limit_state: str = COLLAPSE
    """The limit state whose beta is found."""
    method: Annotated[Method, AnyCase] = "auto"
    """The method that finds beta."""


class Sweep(Variation):
    """Beta at several values of one parameter, with a plot."""

    values: Annotated[list[Number], Field(min_length=2, max_length=200)]
    """The parameter's values."""


class Inverse(Variation):
    """The value of a parameter at which beta meets the target."""

    between: Point | None = None
    """The range to search. Default: outward from the present value."""


class Sampling(Model):
    """Sampling on the finite-element model. `{}` takes the defaults."""

    load_factor: Positive | None = None
    """The load factor at which to sample. Default: the permitted load, or else 1."""
    solves: Annotated[int, Field(ge=16, le=100_000)] | None = None
    """The number of solves. Default: enough for a cov of 5 %, up to 150."""


class Weight(Model):
    """What the permitted weight of a vehicle means."""

    question: Annotated[Question, AnyCase] | None = None
    """A sign for all vehicles, or a permit for one, among other traffic or escorted. Default: follows from the
    traffic."""
    crossings: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """The number of crossings in the reference period. Default: the variables describe the worst crossing."""
    overload: Value | None = None
    """The real weight over the permitted one. It may be random. Default: `static_factor`, or 1 in a named vehicle's
    permit."""
    gap: Annotated[Number, Field(ge=1, le=500)] = 4.0
    """The distance from the last axle of one vehicle to the first of the next, in a queue. It is at least 1, and its
    default is assumed."""


class Analysis(Model):
    """The target, and the choices of method."""

    facets: Annotated[Facets, AnyCase] = 16
    """The yield criterion: a polygon with so many facets, or the exact cones."""
    gap: Annotated[Number, AfterValidator(checked_gap)] | None = None
    """Refines the mesh, with the exact criterion, until `upper / lower - 1` is at most this, and gives beta from both
    sides."""
    mesh_size: Positive | None = None
    """The typical side of a triangle. Default: about 300 triangles."""
    load_factors: Annotated[list[Positive], Field(min_length=1, max_length=100)] | None = None
    """The load factors of the curve of beta. Default: six, for beta of about 2 to 7."""
    target_beta: Target | None = None
    """The target: a beta for the reference period, or a name such as `EN 1990 RC2`."""
    reference_period: Positive = 1.0
    """The period of which the variable loads are the maxima."""
    partial_factors: Annotated[
        PartialFactors | None, BeforeValidator(resolved, json_schema_input_type=PartialFactors | str | None)
    ] = None
    """Asks for a code rating: a code's name, a file, or the factors."""
    weight: Weight = Weight()
    """The question that a permitted weight answers."""
    units: Annotated[Literal["si", "us"], AnyCase] = "si"
    """The units of the report, the figures and the terminal."""
    compare_models: bool = False
    """Also gives beta without torsion, and at first yield of an elastic plate."""
    averaging_width: Annotated[Number, Field(ge=0.1, le=20)] = 1.0
    """The width over which elastic moments and shear forces are averaged."""
    test_loads: Annotated[list[Positive], Field(min_length=1, max_length=30)] | None = None
    """The load factors of a planned proof test. Default: six, if a load was survived."""
    sampling: Sampling | None = None
    """Confirms beta of collapse by sampling. Default: only with a random field."""
    max_solves: Annotated[int, Field(ge=0, le=10_000)] | None = None
    """The most solves that one beta may spend on `beta_safe`. Default: 100; 400 under traffic; 12 with a field."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The seed of all sampling."""
    sweeps: Annotated[list[Sweep], Field(max_length=20)] = []
    """A list of parameters to vary."""
    solve_for: Annotated[list[Inverse], Field(max_length=20)] = []
    """A list of parameters to solve for."""

    @property
    def criterion(self) -> int | str:
        """Only the exact criterion can close a gap."""
        return "exact" if self.gap else self.facets

    def target(self, own: float | str | None = None) -> float | None:
        """A limit state's own target, or else the study's, for the reference period."""
        given = own or self.target_beta
        return target_beta(given, self.reference_period) if isinstance(given, str) else given
