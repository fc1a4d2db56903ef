"""Schema of a study file: the one source of its keys, defaults and validation."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Discriminator, Field, PrivateAttr, Tag, ValidationError

from slabrel.errors import StudyError
from slabrel.study.analysis import COLLAPSE, ULTIMATE, Analysis, NamedLimitState
from slabrel.study.checks import Checks
from slabrel.study.codes import PartialFactors, with_code_file
from slabrel.study.evidence import Decision, Evidence, TableFile
from slabrel.study.expressions import Expression
from slabrel.study.implied import Converted, ModelUncertainty, preset_variables
from slabrel.study.kinds import AnyCase, Misplaced, Model, Number, Positive, Value
from slabrel.study.life import Life
from slabrel.study.loads import Loads, Vehicle
from slabrel.study.presets import Preset
from slabrel.study.reading import Key, Source, read
from slabrel.study.shapes import Place, shape_of, walked
from slabrel.study.slab import Slab
from slabrel.study.spelling import respelled
from slabrel.study.understanding import UNITS, understood
from slabrel.study.vehicles import shipped, with_vehicles
from slabrel.text import suggestion

FORMAT = 1
TAG = re.compile(r"<[a-z]+>")  # by which pydantic tells the forms of a key apart
MAX_VARIABLES = 2000
MAX_TERMS = 500  # of a random field

Family = Literal["normal", "lognormal", "gumbel", "weibull", "gamma", "beta", "exponential", "uniform"]


class Measurements(TableFile):
    """A table of the values of a random field at known places."""

    column: str
    """The column of the values."""
    unit: str | None = None
    """The variable's unit, to which the values are converted."""
    x_column: str = "x"
    """The column of the x coordinates."""
    y_column: str = "y"
    """The column of the y coordinates."""
    error: Annotated[Number, Field(ge=0)] = 0.0
    """The sd of a measurement, in the variable's unit."""


class RandomField(Model):
    """The correlation at a distance r is `rho0 + (1 - rho0) exp(-(r / length)^2)`."""

    length: Positive
    """The correlation length."""
    rho0: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The correlation that remains far apart."""
    kernel: Annotated[Literal["gaussian", "exponential"], AnyCase] = "gaussian"
    """The exponential kernel drops the square."""
    variance: Annotated[Number, Field(ge=0.5, lt=1)] = 0.98
    """The share of the variance to keep."""
    terms: Annotated[int, Field(ge=1, le=MAX_TERMS)] | None = None
    """The number of terms to keep, in place of `variance`."""
    mirrored: bool = False
    """Accepts that a symmetry edge mirrors the field, which is otherwise refused."""
    measurements: Measurements | None = None
    """Measured values of the field."""


class Distribution(Model):
    """A random variable. Its parameters may be expressions of constants."""

    distribution: Annotated[Family, AnyCase]
    """The family. A Gumbel variable is of maxima, and an exponential one is shifted if `sd` differs from `mean`."""
    mean: Value | None = None
    """The mean of the variable itself, before any truncation."""
    sd: Value | None = None
    """Its standard deviation, before any truncation."""
    cov: Value | None = None
    """In place of `sd`: `sd / abs(mean)`."""
    lower: Value | None = None
    """The least value. It bounds a uniform or beta variable, and truncates any other."""
    upper: Value | None = None
    """The greatest value, likewise."""
    characteristic: Value | None = None
    """The value at `fractile`, in place of the mean."""
    fractile: Value | None = None
    """The probability that `characteristic` is not exceeded."""
    field: RandomField | None = None
    """Lets the variable vary over the deck."""
    period_maximum: bool | None = None
    """Whether it is the greatest of the reference period's independent years. Default: true for a Gumbel load."""
    description: str | None = None
    """Free text."""

    @property
    def is_maximum(self) -> bool:
        """Of the reference period, if it is a load."""
        return self.distribution == "gumbel" if self.period_maximum is None else self.period_maximum


def _variable_form(value: Any) -> str:
    if isinstance(value, dict):
        forms = {"of": "<converted>", "nkb": "<nkb>", "preset": "<preset>"}
        return next((tag for key, tag in forms.items() if key in value), "<random>")
    return "<random>" if isinstance(value, Distribution) else "<value>"


Variable = Annotated[
    Annotated[Distribution, Tag("<random>")]
    | Annotated[Value, Tag("<value>")]
    | Annotated[Converted, Tag("<converted>")]
    | Annotated[ModelUncertainty, Tag("<nkb>")]
    | Annotated[Preset, Tag("<preset>")],
    Discriminator(_variable_form),
]


def _sentence(value: Any) -> Any:
    """YAML reads a sentence that holds a colon as a mapping."""
    return "; ".join(f"{key}: {own or ''}" for key, own in value.items()) if isinstance(value, dict) else value


Sentence = Annotated[str, BeforeValidator(_sentence)]


def _format(value: Any) -> Any:
    if value not in (FORMAT, str(FORMAT)) or isinstance(value, bool):
        raise ValueError(f"this release reads format {FORMAT}, not {value}; a later format needs a later slabrel")
    return FORMAT


class Study(Model):
    """A study describes one structure."""

    format: Annotated[Literal[1], BeforeValidator(_format)]
    """The version of the file format."""
    title: str | None = None
    """Free text."""
    assumptions: Annotated[list[Sentence], Field(max_length=100)] = []
    """Sentences that the report prints below the verdict."""
    variables: Annotated[dict[str, Variable], Field(max_length=MAX_VARIABLES)] = {}
    """Numbers, expressions and random variables, by name."""
    correlation: list[tuple[str, str, Annotated[Number, Field(gt=-1, lt=1)]]] = []
    """A list of `[name, name, Pearson coefficient]`."""
    slab: Slab | None = None
    """The deck. A study of formulas alone needs none."""
    vehicles: dict[str, Vehicle] = {}
    """Your own vehicles, by name."""
    vehicle_files: Annotated[list[str], Field(max_length=20)] = []
    """Files of further vehicles, relative to the study."""
    loads: Loads = Loads()
    """The loads on the slab."""
    limit_states: Annotated[dict[str, NamedLimitState], Field(max_length=500)] = {}
    """Limit states as formulas, by name."""
    checks: Checks = Checks()
    """The limit states of the slab."""
    life: Life | None = None
    """The bridge's age, for deterioration."""
    evidence: Evidence = Evidence()
    """Tests, surveys and survived loads."""
    decision: Decision | None = None
    """The costs of the possible actions."""
    analysis: Analysis = Analysis()
    """The target and the methods."""

    _source: Source = PrivateAttr(default_factory=Source)
    as_page: ClassVar[Any] = None  # a method that the public interface supplies, since the report lies above this
    _fixed: dict[str, Expression] | None = PrivateAttr(default=None)
    _fractiles: dict[str, float | None] = PrivateAttr(default_factory=dict)
    _repeated: dict[str, float] = PrivateAttr(default_factory=dict)
    _typed_loads: Loads | None = PrivateAttr(default=None)

    @property
    def typed_loads(self) -> Loads:
        """Before a code has made lanes of its carriageways."""
        return self._typed_loads or self.loads

    def loaded_with(self, loads: Loads) -> "Study":
        changed = self.model_copy(update={"loads": loads})
        changed._typed_loads = self.typed_loads
        return changed

    def _repr_html_(self) -> str | None:
        """For a notebook."""
        return self.as_page() if self.as_page else None

    @property
    def fixed(self) -> dict[str, Expression] | None:
        """Only of a study at its characteristic values: what is certain of each variable that had been random."""
        return self._fixed

    @property
    def fractiles(self) -> dict[str, float | None]:
        """Only of such a study: the fractile that each surveyed field takes in every place, or None for its mean."""
        return self._fractiles

    @property
    def repeated(self) -> dict[str, float]:
        """The variables that stand for the greatest of so many independent values."""
        return self._repeated

    def repeating(self, names: Iterable[str], count: float) -> "Study":
        changed = self.model_copy()
        changed._repeated = dict.fromkeys(names, count)
        return changed

    def once(self) -> "Study":
        return self.repeating((), 1)

    @property
    def design(self) -> PartialFactors | None:
        """The factors, if this is a study at its characteristic values."""
        return None if self._fixed is None else self.analysis.partial_factors

    @property
    def source(self) -> Source:
        """The files that the study was read from."""
        return self._source

    def target(self, limit_state: str = COLLAPSE) -> float | None:
        """The index that a limit state must reach in the reference period."""
        built_in = self.slab and limit_state in self.checks.names
        definition = getattr(self.checks, limit_state, None) if built_in else self.limit_states.get(limit_state)
        own = definition.target_beta if definition else None
        if own is None and built_in and limit_state not in (*self.checks.series, ULTIMATE):
            return None
        if own is None and limit_state == ULTIMATE and self.analysis.target_beta is None:
            return self.target()
        return self.analysis.target(own)

    @property
    def fields(self) -> dict[str, RandomField]:
        return {name: own.field for name, own in self.variables.items() if isinstance(own, Distribution) and own.field}

    @property
    def time(self) -> float:
        """The time that this study is analysed for."""
        t = self.variables.get("t")
        return t if self.life and isinstance(t, float) else 0.0

    def at_time(self, t: float) -> "Study":
        return self.model_copy(update={"variables": self.variables | {"t": float(t)}}) if self.life else self

    def data_file(self, key: Key, name: str) -> Path:
        return self._source.data_file(key, name)

    def error(self, key: Key, message: str) -> StudyError:
        """An error that names the file, the line and the key."""
        return self._source.error(key, message)


def read_study(study: str | Path | Mapping[str, Any]) -> Study:
    """Read a study and validate its form. Its meaning is checked by `model.validation`."""
    data, source = read(study, Source(respell=_respelled))
    return validate(understood(with_vehicles(with_code_file(data, source), source), shape_of(Study), source), source)


def vehicle_named(study: Study, name: str) -> Vehicle:
    """Of the study, of its files of vehicles, or shipped."""
    if name in study.vehicles:
        return study.vehicles[name]
    files = [str(study.source.data["vehicle_files", index]) for index in range(len(study.vehicle_files))]
    lanes = [{"line": [[0, 0], [1, 0]], "vehicle": name}]
    code = study.analysis.partial_factors
    analysis = {"partial_factors": code and code.model_dump(exclude={"code"})}
    given = {"format": FORMAT, "vehicle_files": files, "loads": {"traffic": {"lanes": lanes}}, "analysis": analysis}
    found = read_study(given).vehicles
    if name not in found:
        raise study.error(("vehicles",), f"there is no '{name}'; {suggestion(name, [*study.vehicles, *shipped()[0]])}")
    return found[name]


def _respelled(data: dict[str, Any], source: Source) -> dict[str, Any]:
    return dict(walked(data, Place((), shape_of(Study)), partial(respelled, source=source)))


def validate(data: Mapping[str, Any], source: Source) -> Study:
    """Validate a plain mapping against the schema."""
    try:
        study = Study.model_validate(data)
    except ValidationError as error:
        raise StudyError("\n".join(list(_messages(error, source))[:10])) from None
    study._source = source
    return study.model_copy(update={"variables": _all_variables(study)})


def _all_variables(study: Study) -> dict[str, Any]:
    """Numbers, expressions and distributions only, with those that the study implies. Its own take precedence."""
    variables: dict[str, Any] = {}
    for name, item in study.variables.items():
        if isinstance(item, Preset):
            variables |= item.definitions(name, study.analysis.reference_period)
            study.source.presets[name] = item.preset
            continue
        try:
            variables |= item.definitions(name) if isinstance(item, Converted | ModelUncertainty) else [(name, item)]
        except ValueError as error:
            raise study.error(("variables", name), str(error)) from None
    variables |= {name: item for name, item in study.variables.items() if isinstance(item, float | str | Distribution)}
    if study.life and variables.setdefault("t", study.life.age) != study.life.age:
        raise study.error(("variables", "t"), "in a study with a life, t is the time; rename this variable")
    for layer in study.slab.layers if study.slab else ():
        if layer.deterioration:
            variables = variables | {k: v for k, v in preset_variables(layer.deterioration) if k not in variables}
    return {name: Distribution(**item) if isinstance(item, dict) else item for name, item in variables.items()}


def _messages(error: ValidationError, source: Source) -> Iterator[str]:
    for item in error.errors():
        key = tuple(part for part in item["loc"] if not (isinstance(part, str) and TAG.fullmatch(part)))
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


def json_schema() -> dict[str, Any]:
    """For editors. It requires no key, since any may come from a study that this one extends."""
    schema = Study.model_json_schema()
    for part in (schema, *schema["$defs"].values()):
        part.pop("required", None)
        for key, own in part.get("properties", {}).items():
            unit = UNITS.get(f"{part.get('title')}.{key}", UNITS.get(key, "1"))
            own["title"] = key + f" ({unit})" * (unit != "1" and '"number"' in json.dumps(own))
    schema["properties"]["extends"] = {"type": "string", "description": "A study to build on, relative to this file."}
    variable = schema["properties"]["variables"]["additionalProperties"]
    variable["anyOf"] = variable.pop("oneOf")
    schema["$defs"]["Analysis"]["properties"]["units"]["enum"] += ["SI", "US"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **_with_units(schema)}


def _with_units(part: Any) -> Any:
    """A number may be typed with its unit."""
    if isinstance(part, list):
        return [_with_units(own) for own in part]
    if not isinstance(part, dict):
        return part
    either = {"type": ["number", "string"], "pattern": r"\d"} if part.get("type") == "number" else {}
    return {key: _with_units(own) for key, own in part.items()} | either
