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
    """How a code divides a carriageway."""

    width: Annotated[Number, Field(ge=2, le=6)]
    """The number of lanes is the whole part of the carriageway's width over this."""
    loaded: Annotated[Number, Field(ge=2, le=6)] | None = None
    """The width that a vehicle and its lane load take, with the vehicle in the middle. Default: the whole lane."""
    two_from: Positive | None = None
    """The narrowest carriageway that has two lanes."""
    presence: Presence = [1.0]
    """The factors for one loaded lane, for two, and so on. The last holds for any more."""
    eccentricity: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """How far a train's load may lie to either side of its track."""


class Strips(Model):
    """Each strip maps symbols to `[formula, unit, meaning]`. It must give its width `E` in ft, and the shares `g_axles`
    and `g_lane` of one lane. Formulas may use the span `L`, the deck's width `W` and the kerb's width `B` in ft, the
    number of lanes `N`, and `skew` in degrees."""

    interior: dict[str, tuple[Text, str, str]]
    """The interior strip."""
    edge: dict[str, tuple[Text, str, str]] | None = None
    """The edge strip, which may use the interior strip's symbols."""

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
    """The factors and rules of a code. With `code`, no other key is required."""

    code: str | None = None
    """A shipped code or your own file, whose values hold for the keys that you leave out."""
    name: str | None = None
    """The code's name in the report."""
    permanent: Factor
    """The factor on a permanent load where it harms."""
    favourable: Favourable = 1.0
    """The factor on a permanent load where it helps."""
    surfacing: Factor | None = None
    """The factor on surfacing where it harms. Default: `permanent`."""
    surfacing_favourable: Favourable | None = None
    """The factor on surfacing where it helps. Default: `favourable`."""
    variable: Factor
    """The factor on variable loads and traffic."""
    rail: Factor | None = None
    """The factor on a train. Default: `variable`."""
    concrete: Factor
    """Divides `fc` in bending, `tensile_strength`, and the resistance to shear and punching, but not EN 1992's lower
    limit."""
    steel: Factor
    """Divides `fy` of bars and links, or a layer's `force` or `moment`."""
    alpha_cc: Share = 1.0
    """Multiplies `fc` in bending."""
    bending: Share = 1.0
    """Multiplies the resistance to bending."""
    condition: Share = 1.0
    """Multiplies every resistance. LRFR has 0.95 for a fair member and 0.85 for a poor one."""
    shear: ByFormula | None = None
    """The divisor of `en 1992:2023` and `aashto`, or a mapping from any formula to its divisor. Default: the formula's
    own."""
    shear_formula: Literal["en 1992", "en 1992:2023", "aashto"] = "en 1992"
    """The formula that estimates shear where the study does not check it."""
    allowance: Text | None = None
    """The dynamic factor of a static vehicle on a carriageway, as a formula of the shortest span `L` in ft."""
    lanes: LaneRules | None = None
    """The rules for lanes."""
    vehicles: dict[str, str | None] = {}
    """The vehicles of the rating table. Each name maps to nothing, to another vehicle's name, or to a vehicle."""
    posting: Text | None = None
    """The weight to post, as a formula of the vehicle's weight `W` and a rating factor `RF` under 1."""
    least_posting: Annotated[Number, Field(ge=0)] = 0.0
    """Under this posting, a warning says to close the bridge. AASHTO has 3 short tons."""
    strips: Strips | None = None
    """The formulas of the rating by strips."""
    sources: dict[str, str] = {}
    """For each topic, where its values come from."""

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
