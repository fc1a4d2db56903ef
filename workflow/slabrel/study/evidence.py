"""Schema of what has been measured or survived, and of the decision that rests on it."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, PrivateAttr, Tag, model_validator

from slabrel.study.kinds import AnyCase, Line, Model, Number, Point, Positive, Value
from slabrel.study.life import Age
from slabrel.study.loads import Load, Straight

TEST_SHARES = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)  # of the collapse load at the means, for the default test loads
PRIOR_SAMPLES, PRIOR_DOF = 3.0, 10.0
Label = Annotated[str, BeforeValidator(lambda value: f"{value:.15g}" if isinstance(value, int | float) else value)]
Names = Annotated[list[str], Field(min_length=1), BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class TableFile(Model):
    """A CSV or xlsx table. Columns are named by their headers, without units, in any letter case."""

    file: str
    """Relative to the study."""
    sheet: str | None = None
    where: dict[str, Label] = {}
    """Column -> the value that a row must have."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    """Needed only where the file itself does not show it."""


class Tests(TableFile):
    """Measurements that update a normal or lognormal variable, whose own distribution is the prior."""

    variable: str
    column: str
    unit: str | None = None
    """The variable's unit, to which a unit in the header is converted."""
    convert: str | None = None
    """Such as: core to cube."""
    scatter: Positive | None = None
    """The sd within the structure, if it is known. Otherwise it is estimated, and the result is Student's."""
    prior_samples: Positive = PRIOR_SAMPLES
    """With unknown scatter: the number of tests that the prior's mean is worth."""
    prior_dof: Positive = PRIOR_DOF
    """With unknown scatter: the degrees of freedom that the prior's sd is worth."""
    pool_by: str | None = None
    """A column whose groups are tested for equal means."""


class Chlorides(TableFile):
    """Chloride profiles, which update the variables for the surface content and the diffusion (mm2/year)."""

    surface: str
    diffusion: str
    time: Annotated[Age, Field(gt=0)]
    depth_column: str = "depth"
    column: str = "chloride"
    profile_column: str = "profile"
    exclude: list[Label] = []
    """Profiles to leave out."""


class Remeasured(Model):
    """The same bars at a later time."""

    column: str
    time: Age


class Flats(TableFile):
    """Widths of corroded flats. Each variable, an intact area in any unit, shrinks with time in proportion."""

    variables: Names
    column: str = "flat"
    diameter: Annotated[Number, Field(ge=2, le=100)]
    """mm."""
    time: Age
    start: Age = 0.0
    """When corrosion began."""
    error: Annotated[Number, Field(ge=0)] = 0.0
    """The sd of a measured loss, mm2. With 0 this is Jeppsson's method A, and else method B."""
    remeasured: Remeasured | None = None
    divisor: Literal["n - 1", "n"] = "n - 1"
    """Of the sample variance."""
    predictive: bool = True
    """False takes the bars measured as the whole population, as Jeppsson does."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.start < self.time < (self.remeasured.time if self.remeasured else 1e9):
            raise ValueError("start, time and the time of remeasuring must follow each other")
        return self


class Trend(TableFile):
    """Dated readings. The variable becomes the prediction of their annual maximum at time t."""

    variable: str
    column: str
    unit: str | None = None
    date_column: str = "date"
    model: Annotated[Literal["linear", "exponential"], AnyCase] = "linear"


class Uplift(TableFile):
    """Heads in boreholes under a dam. They set three constants: the uplift's resultants for a unit pressure."""

    moment: str
    vertical: str
    horizontal: str
    position_column: str = "x"
    column: str = "head"
    upstream_head: Positive
    """m, when the readings were taken."""
    width: Line
    """[x, width of the base], m, from the downstream edge at x = 0."""
    base: Line
    """[x, depth of the base below that edge], m."""


class TrafficRecord(Model):
    """Weigh-in-motion records. The variable, a static_factor, becomes the site's greatest load over the study's."""

    file: str
    variable: str
    lanes: Annotated[dict[Label, Straight], Field(min_length=1, max_length=12)]
    """A lane's label in the file -> two points of its centre line, in the direction of travel."""
    track: Annotated[Number, Field(ge=0, le=5)] = 2.0
    """m between an axle's wheels."""
    columns: dict[Literal["time", "lane", "speed", "axle", "spacing"], str] = {}
    """Headers that are not the usual ones. Those of axles and spacings are followed by a number."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    header: Annotated[list[Label], Field(max_length=500)] = []
    """For a file without a header: a title for each column, with its unit."""
    widths: Annotated[list[Annotated[int, Field(ge=1, le=200)]], Field(max_length=500)] = []
    """For a file of fixed widths: the number of characters in each column."""

    @model_validator(mode="after")
    def _one_for_each(self) -> Self:
        if self.header and self.widths and len(self.header) != len(self.widths):
            raise ValueError(f"header has {len(self.header)} titles and widths {len(self.widths)}; give one for each")
        return self


class SurvivedLoad(Model):
    """A proof load, or a known load in service."""

    load_factor: Value = 1.0
    """On its own loads, or else on the study's variable loads, at their means."""
    time: Age | None = None
    """Default: now."""
    loads: Annotated[list[Load], Field(min_length=1)] | None = None
    """That stood on the deck together."""
    vehicle: str | None = None
    """An entry of `vehicles`, which stood at each of the positions in turn."""
    positions: Annotated[list[Point], Field(min_length=1, max_length=20)] | None = None
    """Of the point midway between the vehicle's first and last axles."""
    angle: Number | None = None
    """In which the vehicle faced, in degrees from the x axis. Default: 0."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.given("vehicle", "positions", "angle") not in (
            [],
            ["vehicle", "positions"],
            ["vehicle", "positions", "angle"],
        ):
            raise ValueError("give a vehicle together with its positions")
        if not (self.has_loads or "load_factor" in self.model_fields_set):
            raise ValueError("give its load_factor, its own loads, or a vehicle and its positions")
        return self

    @property
    def has_loads(self) -> bool:
        return bool(self.loads or self.vehicle)


Survived = Annotated[
    Annotated[SurvivedLoad, Tag("<load>")] | Annotated[Value, Tag("<value>")],
    Discriminator(lambda value: "<load>" if isinstance(value, dict | SurvivedLoad) else "<value>"),
]


class Evidence(Model):
    """What is known of this very structure."""

    tests: list[Tests] = []
    chlorides: list[Chlorides] = []
    flats: list[Flats] = []
    trends: list[Trend] = []
    uplift: list[Uplift] = []
    traffic: Annotated[list[TrafficRecord], Field(max_length=1)] = []
    survived: Annotated[list[Survived], Field(max_length=50)] = []
    """Expressions that are known to have been positive, or loads that the slab has carried."""

    _only: frozenset[tuple[str, int]] | None = PrivateAttr(default=None)

    def items(self, *kinds: str) -> dict[tuple[str, int], Any]:
        """The pieces of evidence that are in use, by their keys."""
        every = {(kind, i): own for kind in kinds or Evidence.model_fields for i, own in enumerate(getattr(self, kind))}
        return {key: item for key, item in every.items() if self._only is None or key in self._only}

    def only(self, keys: Iterable[tuple[str, int]]) -> "Evidence":
        reduced = self.model_copy()
        reduced._only = frozenset(keys)
        return reduced


class Strengthening(Model):
    """Works that change one constant of the study."""

    variable: str
    between: Point
    cost: Value
    """An expression of that constant."""


class Decision(Model):
    """Costs, in any one unit, of leaving the slab alone, strengthening it and replacing it."""

    failure_cost: Positive
    """The damage of a failure, without the new structure."""
    replacement_cost: Value
    """May depend on `beta` and `load_factor`, for which the new structure is designed."""
    strengthening: Strengthening
    load_factors: Annotated[list[Positive], Field(min_length=1, max_length=30)]
    years: Positive | None = None
    """Over which failure is counted. Default: the reference period."""


MEASURED = "tests", "chlorides", "flats", "trends", "uplift"  # the kinds of evidence that update variables


def named_by(item: object) -> list[str]:
    """The variables that a piece of measured evidence updates."""
    keys = "variable", "surface", "diffusion", "moment", "vertical", "horizontal"
    return getattr(item, "variables", None) or [getattr(item, key) for key in keys if hasattr(item, key)]
