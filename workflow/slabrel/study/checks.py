"""Schema of a slab's built-in limit states."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from slabrel.study.analysis import COLLAPSE, ULTIMATE, Target
from slabrel.study.kinds import AnyCase, Misplaced, Model, Number, Value, plain_number

DEPTHS = re.compile(r"\s*(\d+\.?\d*)\s*[*x\N{MULTIPLICATION SIGN}]?\s*d\s*", re.IGNORECASE)
CRACKED = 1 / 8  # of the shear modulus (Natario, Fernandez Ruiz and Muttoni 2014)
# The best-founded model of the shear force.
REFINED = {"averaging_width": "4 d", "torsion": "cracked", "principal_force": True, "lift_off": True}
Aggregate = Annotated[Number, Field(ge=0, le=64)]


def _width(value: Any) -> float | str:
    if isinstance(value, str) and (depths := DEPTHS.fullmatch(value)):
        if not 0.5 <= float(depths[1]) <= 10:
            raise ValueError("give between 0.5 d and 10 d; tests on slabs support 4 d")
        return f"{float(depths[1]):g} d"
    if isinstance(value, str) and re.search("[a-zA-Z]", value.replace("e", "")):
        raise ValueError(f"'{value}' is not understood; give a length in m, or a multiple of the depth, such as 4 d")
    if not 0.1 <= (width := plain_number(value)) <= 20:
        raise ValueError(f"{width:g} m is outside 0.1 to 20; give a length in m, or a multiple of the depth, as 4 d")
    return width


class Check(Model):
    """Collapse in bending."""

    is_ultimate: ClassVar[bool] = True

    uncertainty: Value = 1.0
    """The model uncertainty: a factor on the resistance, the crack width or the deflection."""
    target_beta: Target | None = None
    """Its own target. Default: `analysis.target_beta`; none for cracks and deflection."""

    def needs(self) -> tuple[list[str], list[str]]:
        """The keys that every section must have, and every layer."""
        return [], []

    @property
    def needs_collapse(self) -> bool:
        """Whether it takes the finite-element model, beside the elastic plate."""
        return type(self) is Check


class Shear(Check):
    """One-way shear."""

    formula: Annotated[Literal["thoft-christensen", "en 1992", "en 1992:2023", "aashto"], AnyCase] = "thoft-christensen"
    """The formula of the resistance."""
    aggregate: Aggregate = 16.0
    """The size of the coarsest stones, for `en 1992:2023` and `aashto`."""
    averaging_width: Annotated[float | str, BeforeValidator(_width)] | None = None
    """The width over which the force is averaged, or a number of depths such as `4 d`. Default:
    `analysis.averaging_width`."""
    torsion: Annotated[Literal["uncracked", "cracked"], AnyCase] = "uncracked"
    """A cracked plate keeps an eighth of its stiffness in twisting."""
    principal_force: bool | None = None
    """On a cut that is skew to the bars, takes the force in its own direction. Default: true with `en 1992:2023` and
    `aashto`."""
    lift_off: bool = False
    """Lets the plate leave the supports that cannot pull."""
    near_supports: bool = False
    """Reduces wheels and patch loads within two depths of a line support, by EN 1992-1-1, 6.2.2(6)."""

    @model_validator(mode="after")
    def _of_one_code(self) -> Self:
        if self.near_supports and self.formula == "aashto":
            raise Misplaced("near_supports", "this is a rule of EN 1992, and AASHTO has none like it; remove it")
        return self

    def needs(self) -> tuple[list[str], list[str]]:
        return ["fcu" if self.formula == "thoft-christensen" else "fc"], ["area"]

    @property
    def is_principal(self) -> bool:
        newer = self.formula in ("en 1992:2023", "aashto")
        return newer if self.principal_force is None else self.principal_force

    def width(self, depth: float, otherwise: float) -> float:
        """m, where the effective depth is so many m."""
        given = self.averaging_width
        return float(given[:-1]) * depth if isinstance(given, str) else given or otherwise

    def refined(self) -> "Shear":
        return self.model_copy(update=REFINED | {"near_supports": self.formula != "aashto"})


class Punching(Check):
    """Punching at columns, pads, wheels and patch loads."""

    formula: Annotated[Literal["en 1992", "critical shear crack"], AnyCase] = "en 1992"
    """The formula of the resistance."""
    aggregate: Aggregate = 16.0
    """The size of the coarsest stones, for `critical shear crack`."""
    eccentricity: Value | None = None
    """The moment that a column takes from the slab, over its force. Default: estimated."""

    def needs(self) -> tuple[list[str], list[str]]:
        return ["fc"], ["area"]

    @property
    def needs_collapse(self) -> bool:
        return self.formula != "en 1992"


class Service(Check):
    is_ultimate = False

    limit: Value
    """The greatest value allowed."""


class CrackWidth(Service):
    """Cracks across each layer of bars."""

    formula: Annotated[Literal["env 1992", "en 1992"], AnyCase] = "env 1992"
    """The prestandard of 1991, or EN 1992-1-1:2004."""
    bars: Annotated[Literal["ribbed", "plain"], AnyCase] = "ribbed"
    """The bars' surface."""
    load: Annotated[Literal["short-term", "sustained"], AnyCase] = "short-term"
    """The duration of the load."""

    def needs(self) -> tuple[list[str], list[str]]:
        return ["thickness", "fct", "Ec"], ["area", "diameter"]


class Deflection(Service):
    """The deflection of the elastic plate."""

    loads: Annotated[Literal["all", "variable"], AnyCase] = "all"
    """The loads that count."""

    def needs(self) -> tuple[list[str], list[str]]:
        return ["thickness", "Ec"], []


class Checks(Model):
    """Collapse is always checked, and the others where they are given."""

    collapse: Check = Check()
    """The check of bending."""
    shear: Shear | None = None
    """The check of one-way shear."""
    punching: Punching | None = None
    """The check of punching."""
    crack_width: CrackWidth | None = None
    """The check of cracks."""
    deflection: Deflection | None = None
    """The check of deflection."""

    @model_validator(mode="before")
    @classmethod
    def _named_is_checked(cls, data: Any) -> Any:
        """But a mapping with every key, as a study dumps it, has None for a check that is not made."""
        if not isinstance(data, dict):
            return data
        blank: Any = None if data.keys() == cls.model_fields.keys() and data["collapse"] else {}
        return {
            key: blank if item is None else {} if item is True else item
            for key, item in data.items()
            if item is not False
        }

    @property
    def modes(self) -> dict[str, Check]:
        """Each has a class in `failure/modes.py`."""
        return {name: check for name, check in self if check}

    @property
    def series(self) -> list[str]:
        return [name for name, check in self.modes.items() if check.is_ultimate]

    @property
    def overall(self) -> str:
        """The limit state that has all the ultimate modes."""
        return ULTIMATE if len(self.series) > 1 else COLLAPSE

    @property
    def names(self) -> list[str]:
        """With the series system of the ultimate ones, if there are several."""
        return [*self.modes, *[ULTIMATE] * (len(self.series) > 1)]
