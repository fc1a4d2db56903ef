"""Variables that a study implies: the time, corrosion presets, converted strengths and model uncertainties."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from slabrel.study.kinds import AnyCase, Model, Number, Positive, Value
from slabrel.study.life import Deterioration
from slabrel.text import suggestion

# Thoft-Christensen and Middleton (1997): mean and sd of the diffusion and the surface content, and the current's range.
PRESETS = {
    "model 0": ((30, 5), (0.65, 0.075), (1, 3)),
    "low": ((25, 2.5), (0.575, 0.038), (1, 2)),
    "medium": ((30, 2.5), (0.65, 0.038), (1.5, 2.5)),
    "high": ((35, 2.5), (0.725, 0.038), (2, 3)),
}
CRITICAL = 0.4, 0.05  # assumed: they give none for these models, and this is their example's

# Jeppsson (2003): the result is factor * strength^power, with this coefficient of variation.
CONVERSIONS = {
    "core to cube": (1 / 0.82, 1.0, 0.0),
    "cube to core": (0.82, 1.0, 0.0),
    "cube to cylinder": (1 / 1.35, 1.0, 0.05),
    "cylinder to cube": (1.35, 1.0, 0.05),
    "core to cylinder": (1 / 0.82 / 1.35, 1.0, 0.05),
    "splitting to tensile": (0.8 / 1.07, 1.0, 0.0),
    "cube to tensile": (0.37, 0.5, 0.15),
}
AGEING_COV = 0.08
GRADES = {"good": (0.04, -0.3), "normal": (0.06, 0.0), "poor": (0.09, 0.3)}  # NKB: variation and correlation
Grade = Annotated[Literal["good", "normal", "poor"], AnyCase]

Definitions = Iterator[tuple[str, Any]]


def conversion(name: str) -> tuple[float, float, float]:
    if (words := " ".join(name.lower().split())) not in CONVERSIONS:
        raise ValueError(f"'{name}' is not a known conversion; {suggestion(name, CONVERSIONS)}")
    return CONVERSIONS[words]


class Converted(Model):
    """A concrete strength derived from another. Its uncertainty becomes the variable `NAME_conversion`."""

    of: Value
    """The known strength, in MPa."""
    convert: str | None = None
    """A conversion, such as `cube to cylinder`."""
    aged: Positive | None = None
    """In place of `convert`: the age to which a 28-day strength grows, by EN 1992-1-1, equation 3.2, with s = 0.25."""
    cov: Number | None = None
    """The cov of the result's own uncertainty. Default: the conversion's, or 0.08 with `aged`."""

    one_of = "convert", "aged"

    def definitions(self, name: str) -> Definitions:
        growth = math.exp(0.25 * (1 - math.sqrt(28 / (365.25 * (self.aged or 1)))))
        factor, power, cov = conversion(self.convert) if self.convert else (growth, 1.0, AGEING_COV)
        formula = f"{factor!r} * ({self.of})" if power == 1 else f"{factor!r} * max({self.of}, 0)^{power}"
        if cov := cov if self.cov is None else self.cov:
            yield f"{name}_conversion", {"distribution": "lognormal", "mean": 1, "cov": cov}
            formula += f" * {name}_conversion"
        yield name, formula


class ModelUncertainty(Model):
    """A lognormal model uncertainty with mean 1, by the NKB rule (Jeppsson 2003, equation 4.27)."""

    nkb: tuple[Grade, Grade, Grade]
    """Three grades: for the model's accuracy, the strength in place and the site control."""
    material_cov: Positive
    """The cov of the material's strength."""

    def definitions(self, name: str) -> Definitions:
        variance = sum(v**2 + 2 * self.material_cov * r * v for v, r in map(GRADES.__getitem__, self.nkb))
        if variance <= 0:
            raise ValueError("the NKB rule gives no variance for so large a material_cov; give a distribution")
        yield name, {"distribution": "lognormal", "mean": 1, "cov": math.sqrt(variance)}


def preset_variables(model: Deterioration) -> Definitions:
    if model.preset:
        diffusion, surface, (lower, upper) = PRESETS[model.preset]
        normal = {"diffusion": diffusion, "surface": surface, "critical": CRITICAL}
        given: dict[str, Any] = {k: {"distribution": "normal", "mean": m, "sd": s} for k, (m, s) in normal.items()}
        given["current"] = {"distribution": "uniform", "lower": lower, "upper": upper}
        yield from ((str(model.value(key)), definition) for key, definition in given.items() if not model.given(key))
