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
    """A CSV or xlsx file, relative to the study."""
    sheet: str | None = None
    """The worksheet. It is needed if several have the columns."""
    where: dict[str, Label] = {}
    """For each column named, the value that a row must have. `1` also selects `1.0` and `01`."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    """The decimal mark. It is needed only if no number in the file shows it."""


class Tests(TableFile):
    """Measurements that update a normal or lognormal variable."""

    variable: str
    """The variable. Its distribution is the prior; without `mean` and `sd` there is none."""
    column: str
    """The column of the values."""
    unit: str | None = None
    """The variable's unit. Default: as the study shows it; else the usual one, with a warning unless a prior agrees."""
    convert: str | None = None
    """A conversion of the values, such as `core to cube`."""
    scatter: Positive | None = None
    """The sd within the structure, which the prior's sd must include. Default: unknown, which gives Student's
    distribution."""
    prior_samples: Positive = PRIOR_SAMPLES
    """With unknown scatter: how many tests the prior's mean is worth. The default is assumed."""
    prior_dof: Positive = PRIOR_DOF
    """With unknown scatter: the degrees of freedom of the prior's sd. The default is assumed."""
    pool_by: str | None = None
    """A column whose groups are t-tested for equal means, at 5 %."""


class Chlorides(TableFile):
    """Chloride profiles, which update two variables."""

    surface: str
    """The variable for the surface content."""
    diffusion: str
    """The variable for the diffusion coefficient, in mm2/year."""
    time: Annotated[Age, Field(gt=0)]
    """The time of the survey."""
    depth_column: str = "depth"
    """The column of the depths."""
    column: str = "chloride"
    """The column of the contents."""
    profile_column: str = "profile"
    """The column that names each profile."""
    exclude: list[Label] = []
    """Profiles to leave out."""


class Remeasured(Model):
    """The same bars at a later time."""

    column: str
    """The column of the later widths."""
    time: Age
    """The time of the later survey."""


class Flats(TableFile):
    """The widths of flats that corrosion has left on bars."""

    variables: Names
    """Intact areas, in any unit. Each becomes the area that remains at time t."""
    column: str = "flat"
    """The column of the widths, in mm."""
    diameter: Annotated[Number, Field(ge=2, le=100)]
    """The bars' diameter."""
    time: Age
    """The time of the survey."""
    start: Age = 0.0
    """When corrosion began."""
    error: Annotated[Number, Field(ge=0)] = 0.0
    """The sd of a measured loss. With 0 this is Jeppsson's method A, and else method B."""
    remeasured: Remeasured | None = None
    """A second survey."""
    divisor: Literal["n - 1", "n"] = "n - 1"
    """The divisor of the sample variance."""
    predictive: bool = True
    """False takes the bars measured as the whole population, as Jeppsson does, with a warning below 100 bars."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.start < self.time < (self.remeasured.time if self.remeasured else 1e9):
            raise ValueError("start, time and the time of remeasuring must follow each other")
        return self


class Trend(TableFile):
    """Dated readings."""

    variable: str
    """The variable that becomes the predicted annual maximum."""
    column: str
    """The column of the readings."""
    unit: str | None = None
    """The variable's unit, to which the readings are converted."""
    date_column: str = "date"
    """The column of the dates."""
    model: Annotated[Literal["linear", "exponential"], AnyCase] = "linear"
    """The trend that is fitted."""


class Uplift(TableFile):
    """Heads in boreholes under a dam. They set three constants to the uplift's resultants for a unit upstream
    pressure."""

    moment: str
    """The constant for the moment."""
    vertical: str
    """The constant for the vertical force."""
    horizontal: str
    """The constant for the horizontal force."""
    position_column: str = "x"
    """The column of the boreholes' x, in m from the downstream edge."""
    column: str = "head"
    """The column of the heads, in m."""
    upstream_head: Positive
    """The upstream head when the readings were taken."""
    width: Line
    """A list of `[x, width of the base]`, from x = 0."""
    base: Line
    """A list of `[x, depth of the base below the downstream edge]`."""


class TrafficRecord(Model):
    """A weigh-in-motion record."""

    file: str
    """The record, relative to the study."""
    variable: str
    """The traffic's `static_factor`, or a factor in that product. Its own distribution serves until the record replaces
    it."""
    lanes: Annotated[dict[Label, Straight], Field(min_length=1, max_length=12)]
    """For each lane's label in the file, two points of its centre line in the direction of travel."""
    track: Annotated[Number, Field(ge=0, le=5)] = 2.0
    """The distance between an axle's wheels."""
    columns: dict[Literal["time", "lane", "speed", "axle", "spacing"], str] = {}
    """The file's own headers, where they are unusual. Leave out the numbers of axles and spacings."""
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    """The decimal mark, if the file does not show it."""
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
    """A factor on its own loads, or else on the study's variable loads, at their means. Make it random if the weight
    was uncertain."""
    time: Age | None = None
    """When the slab carried it. Deterioration goes on afterwards. Default: now."""
    loads: Annotated[list[Load], Field(min_length=1)] | None = None
    """A list of loads that stood on the deck together, with the permanent loads and any `vehicle`."""
    vehicle: str | None = None
    """A vehicle that stood at each position in turn. Its wheels spread as the traffic's do."""
    positions: Annotated[list[Point], Field(min_length=1, max_length=20)] | None = None
    """A list of `[x, y]`, midway between its first and last axles."""
    angle: Number | None = None
    """The direction in which it faced. Default: 0."""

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
    """What is known of this very structure. Each key holds a list."""

    tests: list[Tests] = []
    """Material tests and cover surveys."""
    chlorides: list[Chlorides] = []
    """Surveys of chlorides."""
    flats: list[Flats] = []
    """Surveys of corroded bars."""
    trends: list[Trend] = []
    """Monitoring."""
    uplift: list[Uplift] = []
    """Readings of uplift."""
    traffic: Annotated[list[TrafficRecord], Field(max_length=1)] = []
    """One record of measured traffic."""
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
    """The constant."""
    between: Point
    """Its range."""
    cost: Value
    """The cost, as an expression of that constant."""


class Decision(Model):
    """Costs, in any one unit, of leaving the slab alone, strengthening it and replacing it."""

    failure_cost: Positive
    """The damage of a failure, without the new structure."""
    replacement_cost: Value
    """The cost of a new structure. It may depend on the `beta` and `load_factor` of its design."""
    strengthening: Strengthening
    """The possible strengthening."""
    load_factors: Annotated[list[Positive], Field(min_length=1, max_length=30)]
    """The load factors at which the actions are compared."""
    years: Positive | None = None
    """The time over which failure is counted. Default: the reference period."""


MEASURED = "tests", "chlorides", "flats", "trends", "uplift"  # the kinds of evidence that update variables


def named_by(item: object) -> list[str]:
    """The variables that a piece of measured evidence updates."""
    keys = "variable", "surface", "diffusion", "moment", "vertical", "horizontal"
    return getattr(item, "variables", None) or [getattr(item, key) for key in keys if hasattr(item, key)]
