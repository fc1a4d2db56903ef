"""A code as data: its factors, its lanes, its vehicles and its strips. The shipped ones are files like a user's own."""

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from slabrel.study.expressions import parse
from slabrel.study.kinds import Misplaced, Model, Number, Positive
from slabrel.study.reading import Source, merge, read
from slabrel.text import squeezed, suggestion

DATA = Path(__file__).resolve().parents[1] / "codes" / "data"
KEY = ("analysis", "partial_factors")
ALIASES = {"en1990": "eurocode", "en1990a2": "eurocode"}
STRIP_INPUTS, STRIP_RESULTS = ("L", "W", "N", "B", "skew"), ("E", "g_axles", "g_lane")

Factor = Annotated[Number, Field(ge=1, le=5)]
Share = Annotated[Number, Field(ge=0.5, le=1)]
Favourable = Annotated[Number, Field(gt=0, le=1.5)]
Presence = Annotated[list[Annotated[Number, Field(gt=0, le=2)]], Field(min_length=1, max_length=12)]
Text = Annotated[str, BeforeValidator(lambda value: f"{value:g}" if isinstance(value, int | float) else value)]
Formulas = Literal["thoft-christensen", "en 1992", "en 1992:2023", "aashto", "critical shear crack"]
ByFormula = Annotated[
    Annotated[Factor, Tag("<number>")] | Annotated[dict[Formulas, Factor], Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, dict) else "<number>"),
]


def _check_formula(key: str, text: str | None, known: Iterable[str]) -> None:
    try:
        unknown = parse(text or 0).names - {*known}
    except ValueError as error:
        raise Misplaced(key, str(error)) from None
    if unknown:
        raise Misplaced(key, f"'{min(unknown)}' is not known here; a formula may use {', '.join(known)}")


class LaneRules(Model):
    """How a code divides a carriageway. Lengths are in m."""

    width: Annotated[Number, Field(ge=2, le=6)]
    """The number of lanes is the whole part of the carriageway's width over this."""
    loaded: Annotated[Number, Field(ge=2, le=6)] | None = None
    """The width that a vehicle and its lane load take, with the vehicle in the middle. Default: the whole lane."""
    two_from: Positive | None = None
    """The least carriageway that has two lanes."""
    presence: Presence = [1.0]
    """The factor on one loaded lane, on two, and so on. The last holds for any more."""
    eccentricity: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """By which a train's load may lie to either side of its track."""


class Strips(Model):
    """Each symbol has a formula, a unit and a meaning. The edge strip may use the symbols of the interior one."""

    interior: dict[str, tuple[Text, str, str]]
    edge: dict[str, tuple[Text, str, str]] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        known = list(STRIP_INPUTS)
        for key in self.given("interior", "edge"):
            for symbol, (formula, *_) in getattr(self, key).items():
                _check_formula(key, formula, known)
                known.append(symbol)
            if missing := [own for own in STRIP_RESULTS if own not in getattr(self, key)]:
                raise Misplaced(key, f"give {' and '.join(missing)} too")
        return self


class PartialFactors(Model):
    """A code. Keys that are given here take the place of those of `code`."""

    code: str | None = None
    """The name of a shipped code, or a file of your own."""
    name: str | None = None
    permanent: Factor
    favourable: Favourable = 1.0
    """On a permanent load where it helps."""
    surfacing: Factor | None = None
    """In place of `permanent`, on a load of the kind surfacing."""
    surfacing_favourable: Favourable | None = None
    variable: Factor
    rail: Factor | None = None
    """In place of `variable`, on rail traffic."""
    concrete: Factor
    steel: Factor
    alpha_cc: Share = 1.0
    """On the concrete's strength in bending."""
    bending: Share = 1.0
    """Phi, on the resistance to bending."""
    condition: Share = 1.0
    """On every resistance."""
    shear: ByFormula | None = None
    """It divides the resistance of en 1992:2023 and aashto; or formula -> divisor, for any of shear or punching."""
    shear_formula: Literal["en 1992", "en 1992:2023", "aashto"] = "en 1992"
    """By which a rating estimates shear where the study does not check it."""
    allowance: Text | None = None
    """The dynamic factor of a static vehicle on a carriageway, from the shortest span L in ft."""
    lanes: LaneRules | None = None
    vehicles: dict[str, str | None] = {}
    """Those of its rating table. Each may name another vehicle that stands for it."""
    posting: Text | None = None
    """The weight to post where RF is under 1, from the vehicle's weight W."""
    least_posting: Annotated[Number, Field(ge=0)] = 0.0
    """t. The bridge must be closed to a vehicle whose posting is less."""
    strips: Strips | None = None
    sources: dict[str, str] = {}
    """Topic -> where its values come from."""

    @model_validator(mode="after")
    def _formulas(self) -> Self:
        _check_formula("allowance", self.allowance, ["L"])
        _check_formula("posting", self.posting, ["W", "RF"])
        return self

    def divisor(self, formula: str, otherwise: float) -> float:
        """Of one formula of shear or punching."""
        if isinstance(self.shear, dict):
            return {str(key): own for key, own in self.shear.items()}.get(formula, otherwise)
        return self.shear if self.shear and formula in ("en 1992:2023", "aashto") else otherwise

    def on_permanent(self, is_surfacing: bool) -> tuple[float, float]:
        """Where it harms, and where it helps."""
        own = (self.surfacing, self.surfacing_favourable) if is_surfacing else (None, None)
        return own[0] or self.permanent, own[1] or self.favourable


@cache
def shipped_codes() -> dict[str, dict[str, Any]]:
    """As their files have them, by name."""
    files = (read(path)[0] for path in sorted(DATA.glob("*.yaml")) if path.stem != "vehicles")
    return {own["name"]: {key: value for key, value in own.items() if key != "format"} for own in files}


def _on_top(base: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A list of vehicles takes the place of the base's, where other mappings merge."""
    return merge(base, given) | ({"vehicles": given["vehicles"]} if "vehicles" in given else {})


def resolved(value: Any) -> Any:
    """A code's name, or a mapping that names one, with all of that code's keys."""
    given = {"code": value} if isinstance(value, str) else value
    if not (isinstance(given, Mapping) and isinstance(name := given.get("code"), str)):
        return value
    word = squeezed(name).removesuffix("s").removesuffix("bridge").removesuffix("road")
    for known, own in shipped_codes().items():
        if squeezed(known) in (ALIASES.get(word, word), f"aashto{word}"):
            return _on_top(resolved(own), {**given, "code": known})
    raise ValueError(f"'{name}' is not a known code or a .yaml file; {suggestion(name, shipped_codes(), 3)}")


def shipped_code(name: str) -> PartialFactors:
    return PartialFactors.model_validate(resolved(name))


def with_code_file(data: dict[str, Any], source: Source) -> dict[str, Any]:
    """With the keys of the user's own file in place of its name. It may build on a shipped code."""
    given = data["analysis"].get(KEY[1]) if isinstance(data.get("analysis"), Mapping) else None
    given = {"code": given} if isinstance(given, str) else given
    if not (isinstance(given, Mapping) and str(name := given.get("code")).lower().endswith((".yaml", ".yml"))):
        return data
    path = source.data_file(KEY, str(name))
    own, origin = read(path)
    if own.pop("format", None) != 1 or len(origin.files) > 1:
        raise origin.error((), "a code's file has 'format: 1', and builds on a shipped code by 'code: NAME' if on any")
    source.warnings += origin.warnings
    for key, place in origin.places.items():
        source.places.setdefault((*KEY, *key), place)
    changes = {key: value for key, value in given.items() if key != "code"}
    return data | {"analysis": {**data["analysis"], KEY[1]: {"name": path.stem} | _on_top(own, changes)}}
