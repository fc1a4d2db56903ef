"""From a study as typed to one in its own units and names."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from slabrel.study.checks import DEPTHS
from slabrel.study.dimensions import CONTENT, Measure, Rewriting, spelled
from slabrel.study.expressions import FUNCTIONS, NAME, RESERVED
from slabrel.study.presets import unit_of_preset
from slabrel.study.reading import Key, Source
from slabrel.study.shapes import Place, Shape, walked
from slabrel.study.slips import slips
from slabrel.text import look
from slabrel.units import USUAL, Unit, is_unit, ungrouped, unit

# Unit -> its keys. `Model.key` goes before `key`. A key that is not here takes a number in any unit.
_KEYS = {
    "m": "outline holes polygon line at size width track wheel positions length mesh_size averaging_width "
    "eccentricity loaded two_from lane_width following "
    "upstream_head origin further clear within TrafficRecord.lanes base extent stations Traffic.step Weight.gap",
    "mm": "thickness depth cover diameter spacing spread limit aggregate anchorage shift",
    "mm2": "area_loss Flats.error",
    "mm2/m": "area",
    "MPa": "fc fcu fct Ec fy tensile_strength",
    "kN": "force load",
    "t": "least_posting",
    "kN/m": "force_per_m lane_load Layer.force BearingStiffness.pad",
    "kN/m2": "pressure BearingStiffness.line",
    "kN/m3": "self_weight",
    "kNm/m": "moment",
    "kNm": "BeamLayer.moment",
    "deg": "angle",
    "year": "age years until step last_inspection time start aged reference_period Deterioration.at",
    "mm2/year": "diffusion",
    "mm/year^0.5": "coefficient",
    "uA/cm2": "current",
    CONTENT: "surface critical",
    "1": "cov material_cov fractile rho0 variance gap factor static_factor dynamic_factor alpha_axles alpha_pressure "
    "uncertainty pitting rate load_factor load_factors test_loads target_beta correlation prior_samples prior_dof "
    "impact overload count legs PartialFactors.rail PartialFactors.shear "
    "PartialFactors.permanent favourable PartialFactors.variable concrete steel alpha_cc "
    "surfacing surfacing_favourable bending condition presence",
}
UNITS = {key: name for name, keys in _KEYS.items() for key in keys.split()}
PARAMETERS = "mean", "characteristic", "lower", "upper", "sd"  # in the variable's own unit
NAMING = {
    "variable",
    "variables",
    "parameter",
    "correlation",
    "surface",
    "diffusion",
    "moment",
    "vertical",
    "horizontal",
}
SIGNS = str.maketrans({"\N{MULTIPLICATION SIGN}": "*", "\N{DIVISION SIGN}": "/", "\N{EN DASH}": "-"})


def understood(data: Mapping[str, Any], shape: Shape, source: Source) -> Any:
    given = data.get("variables")
    reader = _Reader(source, given if isinstance(given, Mapping) else {}, bool(data.get("life")))
    reader.implied = (
        dict(_stated_by_tables(data)) | reader.implied | dict.fromkeys("t" * reader.has_time, Measure(unit("year")))
    )
    for name in reader.given:
        reader.measure(name)
    result = walked(data, Place((), shape), reader)
    return walked(result, Place((), shape), reader.with_unit_of_its_variable)


def _stated_by_tables(data: Mapping[str, Any]) -> Iterator[tuple[str, Measure]]:
    """A table's `unit` is that of its variable."""
    evidence = data.get("evidence")
    lists = [evidence.get(kind) for kind in ("tests", "trends")] if isinstance(evidence, Mapping) else []
    for item in (item for own in lists if isinstance(own, list) for item in own if isinstance(item, Mapping)):
        if is_unit(symbol := str(item.get("unit") or "")):
            yield str(item.get("variable")), Measure(unit(symbol), symbol not in USUAL)


@dataclass
class _Reader:
    source: Source
    given: Mapping[str, Any]
    has_time: bool
    measures: dict[str, Measure | None] = field(default_factory=dict)
    definitions: dict[str, Any] = field(default_factory=dict)  # of the variables, as understood
    used_as: dict[str, set[str]] = field(default_factory=dict)  # the units of the keys that each stands alone in

    def __post_init__(self) -> None:
        self.defined, self.looks = {*self.given, *["t"] * self.has_time}, dict[str, str]()
        for name in map(str, self.given):
            if self.looks.setdefault(look(name), name) != name:
                self.source.warn(("variables", name), "another variable looks the same, but is not. Rename one.")
        presets = {n: own.get("preset") for n, own in self.given.items() if isinstance(own, Mapping)}
        self.implied = {n: Measure(unit(own)) for n, name in presets.items() if (own := unit_of_preset(str(name)))}

    def __call__(self, value: Any, place: Place) -> Any:
        if place.key[:1] == ("variables",) and len(place.key) == 2:
            return self.definitions[str(place.key[1])]
        if place.key[:1] == ("variables",) and place.field in (*PARAMETERS, "of", "variables"):
            return value
        if (
            isinstance(value, str)
            and place.field in NAMING
            and (float not in place.shape.scalars or value in self.defined)
        ):
            value = self._names(value)
        numeric = float in place.shape.scalars or (place.field == "limit_states" and len(place.key) == 2)
        if not numeric or isinstance(value, Mapping | list | tuple) or self._is_a_name(value, place):
            return value
        name = UNITS.get(f"{place.owner}.{place.field}", UNITS.get(place.field))
        if place.field == "stations" and place.key[-1] == 1:  # the thickness at a station
            name = "mm"
        if name and value in self.given:
            self.used_as.setdefault(value, set()).add(name)
        found = None if name else self._of_its_variable(place)
        if found and found.foreign and isinstance(value, int | float) and value:
            self.source.warn(place.key, f"{value:g} has no unit, and is taken to be in {spelled(found.unit)}.")
        target = unit(name) if name else found.unit if found else None
        return self._converted(value, place.key, target, name)[0]

    def _is_a_name(self, value: Any, place: Place) -> bool:
        """Of a target, or of a variable that is correlated; or a number of depths, which is no number of days."""
        return isinstance(value, str) and (
            place.field == "partial_factors"
            or (place.field in ("target_beta", "anchorage") and value.strip()[:1].isalpha())
            or (place.owner == "Shear" and place.field == "averaging_width" and bool(DEPTHS.fullmatch(value)))
            or (place.field == "correlation" and place.key[-1] != 2)
        )

    def _of_its_variable(self, place: Place) -> Measure | None:
        """For such as the values of a sweep."""
        if place.field not in ("values", "between", "scatter", "error"):
            return None
        own = (
            place.key[1]
            if place.key[0] == "variables"
            else place.siblings.get("parameter", place.siblings.get("variable"))
        )
        name, _, part = self._names(str(own)).partition(".")
        return Measure(Unit()) if part == "cov" else self.measures.get(name)

    def _names(self, text: str) -> str:
        """A name that is not defined, but looks like one that is, is that one."""

        def known(match: re.Match[str]) -> str:
            name = match[0]
            if name in self.defined or name in RESERVED or name in FUNCTIONS:
                return name
            if (
                name[-1] in "²³"
                and look(name[:-1]) in self.looks
                and not re.search(r"[\d/]\s*$", text[: match.start()])
            ):
                return f"{self.looks[look(name[:-1])]}^{look(name[-1])}"
            return self.looks.get(look(name), name)

        return text if text.isascii() and all(map(str.isascii, self.looks.values())) else NAME.sub(known, text)

    def _converted(
        self, value: Any, key: Key, target: Unit | None, name: str | None = None
    ) -> tuple[Any, Measure | None]:
        value = self._names(ungrouped(value.translate(SIGNS))) if isinstance(value, str) else value
        for slip in slips(value, str(key[-1]), name):
            self.source.warn(key, slip)
        if not isinstance(value, str):
            return value, None
        known = {own: found for own in NAME.findall(value) if own in self.given and (found := self.measure(own))}
        rewriting = Rewriting(known, self.defined, target, self.implied)
        try:
            result, found = rewriting(value)
        except (ValueError, RecursionError, OverflowError) as error:
            cause = str(error) if isinstance(error, ValueError) else "this is too long or too large to carry units"
            remedy = f"; give it in {name}" * bool(name and name != "1" and ";" not in cause)
            raise self.source.error(key, cause + remedy) from None
        for warning in dict.fromkeys(rewriting.warnings):
            self.source.warn(key, warning)
        if found and result != value:
            self.source.converted[key] = value, result, name or spelled(found.unit)
        return result, found

    def measure(self, name: str) -> Measure | None:
        """The unit of a variable, whose definition is converted on the way."""
        if name not in self.measures:
            self.measures[name], key, given = None, ("variables", name), self.given[name]  # a circle is refused later
            if not isinstance(given, Mapping):
                self.definitions[name], self.measures[name] = self._converted(given, key, None)
            elif "of" in given:
                strength, found = self._converted(given["of"], (*key, "of"), unit("MPa"), "MPa")
                self.definitions[name], self.measures[name] = {**given, "of": strength}, found
            else:
                self.definitions[name], self.measures[name] = self._distribution(dict(given), key)
        return self.measures[name]

    def _distribution(self, given: dict[str, Any], key: Key) -> tuple[dict[str, Any], Measure | None]:
        """A parameter without a unit has that of the first one with."""
        typed = {name: given[name] for name in PARAMETERS if given.get(name) is not None}
        if (
            str(typed.get("sd", "")).rstrip().endswith("%")
            and "%" not in str(list(typed.values())[:-1])
            and "cov" not in given
        ):
            given["cov"] = typed.pop("sd")
            del given["sd"]
        read = {name: self._converted(own, (*key, name), None) for name, own in typed.items()}
        first = next((name for name, (_, found) in read.items() if found), None)
        if first is None or (found := read[first][1]) is None:
            return given | {name: own for name, (own, _) in read.items()}, None
        symbol = re.sub(r"^[-+\d.eE\s]+?(?=[^-+\d.eE\s])", "", ungrouped(str(typed[first])))
        for name, own in typed.items():
            if read[name][1] is None and isinstance(own, int | float) and own:
                own = self._beside(own, symbol, found, (*key, name), read[first][0] if name == "sd" else None)
            given[name] = self._converted(own, (*key, name), found.unit)[0]
        return given, found

    def _beside(self, number: float, symbol: str, found: Measure, key: Key, mean: Any) -> str | float:
        if not is_unit(symbol):  # an expression
            if found.foreign:
                self.source.warn(key, f"{number:g} has no unit, and is taken to be in {spelled(found.unit)}.")
            return number
        if isinstance(mean, float) and number * unit(symbol).per(found.unit) > abs(mean) > 0:
            raise self.source.error(key, f"in {symbol}, like the mean, this is greater than the mean; give it its unit")
        return f"{number} {symbol}"

    def with_unit_of_its_variable(self, value: Any, place: Place) -> Any:
        """A table is read in the unit of its variable, where the study shows that."""
        if not (isinstance(value, Mapping) and "column" in value):
            return value
        name = str(place.key[1] if place.field == "measurements" else value.get("variable"))
        if (symbol := value.get("unit")) is not None:
            kept = self.measures.get(name) or self.implied.get(name)
            if kept and is_unit(str(symbol)) and spelled(kept.unit) != spelled(unit(str(symbol))):
                remedy = f"remove this, and let the table's header say {symbol}"
                raise self.source.error((*place.key, "unit"), f"{name} is kept in {spelled(kept.unit)}; {remedy}")
            return value
        found, uses = self.measures.get(name) or self.implied.get(name), self.used_as.get(name, set())
        own = (spelled(found.unit) or "1") if found else next(iter(uses)) if len(uses) == 1 else None
        return {**value, "unit": own} if own and own not in (CONTENT, "its own unit") else value
