"""Schema of a study file: the one source of its keys, defaults and validation."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, PrivateAttr, Tag, ValidationError

from slabrel.errors import StudyError
from slabrel.study.analysis import Analysis, NamedLimitState
from slabrel.study.expressions import suggestion
from slabrel.study.fields import AnyCase, Misplaced, Model, Number, Value
from slabrel.study.loads import Loads, Vehicle
from slabrel.study.reading import Key, Source, read
from slabrel.study.slab import Slab

FORMAT = 1
MAX_VARIABLES = 2000

Family = Literal["normal", "lognormal", "gumbel", "weibull", "gamma", "beta", "exponential", "uniform"]


class Distribution(Model):
    """A random variable. Its parameters may be expressions of constants."""

    distribution: Annotated[Family, AnyCase]
    mean: Value | None = None
    """Of the variable itself, before any truncation."""
    sd: Value | None = None
    cov: Value | None = None
    """sd / |mean|."""
    lower: Value | None = None
    """Bounds a uniform or beta variable, and truncates any other."""
    upper: Value | None = None
    characteristic: Value | None = None
    """In place of the mean: the value that is not exceeded with probability `fractile`."""
    fractile: Value | None = None
    description: str | None = None


def _variable_form(value: Any) -> str:
    return "<random>" if isinstance(value, dict | Distribution) else "<value>"


Variable = Annotated[
    Annotated[Distribution, Tag("<random>")] | Annotated[Value, Tag("<value>")], Discriminator(_variable_form)
]


class Evidence(Model):
    """What is known of the structure's past."""

    survived: Annotated[list[Value], Field(max_length=50)] = []
    """Expressions that are known to have been positive."""


def _format(value: Any) -> Any:
    if value not in (FORMAT, str(FORMAT)) or isinstance(value, bool):
        raise ValueError(f"this release reads format {FORMAT}, not {value}; a later format needs a later slabrel")
    return FORMAT


class Study(Model):
    """One structure: its variables, its slab and loads, its limit states, and how to analyse them."""

    format: Annotated[Literal[1], BeforeValidator(_format)]
    title: str | None = None
    variables: Annotated[dict[str, Variable], Field(max_length=MAX_VARIABLES)] = {}
    """Name -> number, expression or distribution."""
    correlation: list[tuple[str, str, Annotated[Number, Field(gt=-1, lt=1)]]] = []
    """[name, name, Pearson coefficient]."""
    slab: Slab | None = None
    vehicles: dict[str, Vehicle] = {}
    """Name -> vehicle, for the lanes of the traffic."""
    loads: Loads = Loads()
    limit_states: Annotated[dict[str, NamedLimitState], Field(max_length=500)] = {}
    """Name -> expression. Failure is <= 0."""
    evidence: Evidence = Evidence()
    analysis: Analysis = Analysis()

    _source: Source = PrivateAttr(default_factory=Source)

    @property
    def source(self) -> Source:
        """The files that the study was read from."""
        return self._source

    def target(self, limit_state: str = "collapse") -> float | None:
        """The index that a limit state must reach in the reference period."""
        definition = self.limit_states.get(limit_state)
        return self.analysis.target(definition.target_beta if definition else None)

    def data_file(self, key: Key, name: str) -> Path:
        """The file that a key names, relative to the study in which that key stands."""
        place = self._source.places.get(key)
        path = (place[0].parent if place else Path()) / name.replace("\\", "/")
        if not path.is_file():
            raise self.error(key, f"there is no file {path}; give it relative to this study")
        self._source.data[key] = path
        return path

    def error(self, key: Key, message: str) -> StudyError:
        """An error that names the file, the line and the key."""
        return StudyError(self._source.describe(key, message))


def read_study(study: str | Path | Mapping[str, Any]) -> Study:
    """Read a study and validate its form. Its meaning is checked by `assessment.loading`."""
    return validate(*read(study))


def validate(data: Mapping[str, Any], source: Source) -> Study:
    """Validate a plain mapping against the schema."""
    try:
        study = Study.model_validate(data)
    except ValidationError as error:
        raise StudyError("\n".join(list(_messages(error, source))[:10])) from None
    study._source = source
    return study


def _messages(error: ValidationError, source: Source) -> Iterator[str]:
    for item in error.errors():
        key = tuple(part for part in item["loc"] if part not in ("<random>", "<value>"))
        context = item.get("ctx", {})
        cause = context.get("error")
        message = str(cause or item["msg"].replace("Input should", "this should"))
        if isinstance(cause, Misplaced):
            key += (cause.key,)
        elif item["type"] == "missing":
            message = "this is missing; add " + ("'format: 1'" if key == ("format",) else "it")
        elif item["type"] == "literal_error":
            choices = str(context["expected"]).replace(" or ", ", ").replace("'", "").split(", ")
            word = str(item["input"])
            remedy = "choose from " + ", ".join(choices) if word.isdigit() else suggestion(word, choices)
            message = f"'{word}' is not known; {remedy}"
        elif item["type"] in ("model_type", "dict_type"):
            message = "this should be a mapping of keys to values; check the indentation"
        yield source.describe(key, message)
