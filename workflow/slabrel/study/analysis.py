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
    """An expression that is <= 0 at failure, or a system of other limit states. A bare expression will do."""

    expression: Value | None = None
    series: Members | None = None
    """Fails if any of these does."""
    parallel: Members | None = None
    """Fails if all of these do."""
    target_beta: Target | None = None
    """Default: that of the analysis."""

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
    """A constant, or a distribution's parameter such as R.mean."""
    limit_state: str = COLLAPSE
    method: Annotated[Method, AnyCase] = "auto"


class Sweep(Variation):
    """Beta at each of these values, with a plot."""

    values: Annotated[list[Number], Field(min_length=2, max_length=200)]


class Inverse(Variation):
    """The value at which beta meets the limit state's target."""

    between: Point | None = None
    """Where to look. By default the search steps out from the present value."""


class Sampling(Model):
    """Sampling on the finite-element model."""

    load_factor: Positive | None = None
    """Default: the permitted one, or else 1."""
    solves: Annotated[int, Field(ge=16, le=100_000)] | None = None
    """Default: enough for a coefficient of variation of 5 %, up to 150."""


class Weight(Model):
    """What the permitted weight of a vehicle is to mean."""

    question: Annotated[Question, AnyCase] | None = None
    """A sign for all vehicles, a permit for one among the other traffic, or a permit for one that is escorted."""
    crossings: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """In the reference period. What scatters from one crossing to the next takes the greatest of so many."""
    overload: Value | None = None
    """The real weight over the permitted one. Default: the static_factor, or 1 in a permit for a named vehicle."""
    gap: Annotated[Number, Field(ge=1, le=500)] = 4.0
    """m from the last axle of one vehicle to the first of the next, in the queue behind a sign."""


class Analysis(Model):
    """Choices of method."""

    facets: Annotated[Facets, AnyCase] = 16
    """The yield criterion: a polygon with this many facets, or the exact cones."""
    gap: Annotated[Number, AfterValidator(checked_gap)] | None = None
    """Refine the mesh, with the exact criterion, until upper / lower - 1 is at most this."""
    mesh_size: Positive | None = None
    """Longest typical side of a triangle, m."""
    load_factors: Annotated[list[Positive], Field(min_length=1, max_length=100)] | None = None
    """Load levels of the curve. By default they span beta of about 2 to 7."""
    target_beta: Target | None = None
    """An index for the reference period, or the name of a target."""
    reference_period: Positive = 1.0
    """Years, of which the variable loads' distributions are the maxima."""
    partial_factors: Annotated[
        PartialFactors | None, BeforeValidator(resolved, json_schema_input_type=PartialFactors | str | None)
    ] = None
    """For a code rating: the name of a code, such as Eurocode; a file; or the factors."""
    weight: Weight = Weight()
    units: Annotated[Literal["si", "us"], AnyCase] = "si"
    """Of the report, the figures and the terminal. Stored results are always in SI units."""
    compare_models: bool = False
    """Also give beta by plastic theory without torsion, and by first yield of an elastic plate."""
    averaging_width: Annotated[Number, Field(ge=0.1, le=20)] = 1.0
    """m, over which the elastic plate's moments and shear forces are averaged."""
    test_loads: Annotated[list[Positive], Field(min_length=1, max_length=30)] | None = None
    """Load factors of a planned proof test. With a survived load in the evidence they are chosen by default."""
    sampling: Sampling | None = None
    """Confirm collapse by sampling on the finite-element model. A study with a random field always does."""
    max_solves: Annotated[int, Field(ge=0, le=10_000)] | None = None
    """The most solves that one beta may spend on beta_safe. Default: 100; 400 under traffic; 12 with a field."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Of all sampling."""
    sweeps: Annotated[list[Sweep], Field(max_length=20)] = []
    solve_for: Annotated[list[Inverse], Field(max_length=20)] = []

    @property
    def criterion(self) -> int | str:
        """Only the exact criterion can close a gap."""
        return "exact" if self.gap else self.facets

    def target(self, own: float | str | None = None) -> float | None:
        """A limit state's own target, or else the study's, for the reference period."""
        given = own or self.target_beta
        return target_beta(given, self.reference_period) if isinstance(given, str) else given
