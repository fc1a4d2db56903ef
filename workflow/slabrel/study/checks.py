"""Schema of a slab's built-in limit states."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, model_validator

from slabrel.study.analysis import COLLAPSE, ULTIMATE, Target
from slabrel.study.kinds import AnyCase, Model, Number, Value


class Check(Model):
    """One limit state of the slab."""

    is_ultimate: ClassVar[bool] = True

    uncertainty: Value = 1.0
    """The model uncertainty: a factor on the resistance, or on the crack width or deflection."""
    target_beta: Target | None = None
    """Default: that of the analysis for collapse and shear, and none for the others."""

    def needs(self) -> tuple[list[str], list[str]]:
        """The keys that every section must have, and every layer."""
        return [], []

    @property
    def needs_collapse(self) -> bool:
        """Whether it takes the finite-element model, beside the elastic plate."""
        return type(self) is Check


class Shear(Check):
    """One-way shear without shear reinforcement."""

    formula: Annotated[Literal["thoft-christensen", "en 1992"], AnyCase] = "thoft-christensen"
    near_supports: bool = False
    """Reduce wheels and patch loads within two depths of a line support, by EN 1992-1-1, 6.2.2(6)."""

    def needs(self) -> tuple[list[str], list[str]]:
        return ["fc" if self.formula == "en 1992" else "fcu"], ["area"]


class Punching(Check):
    """At columns, pads, wheels and patch loads, without shear reinforcement."""

    formula: Annotated[Literal["en 1992", "critical shear crack"], AnyCase] = "en 1992"
    aggregate: Annotated[Number, Field(ge=0, le=64)] = 16.0
    """The largest size of the aggregate in mm, for the critical shear crack."""

    def needs(self) -> tuple[list[str], list[str]]:
        return ["fc"], ["area"]

    @property
    def needs_collapse(self) -> bool:
        return self.formula != "en 1992"


class Service(Check):
    is_ultimate = False

    limit: Value
    """mm."""


class CrackWidth(Service):
    """Cracks across each layer of bars."""

    formula: Annotated[Literal["env 1992", "en 1992"], AnyCase] = "env 1992"
    """The prestandard of 1991, or EN 1992-1-1:2004."""
    bars: Annotated[Literal["ribbed", "plain"], AnyCase] = "ribbed"
    load: Annotated[Literal["short-term", "sustained"], AnyCase] = "short-term"

    def needs(self) -> tuple[list[str], list[str]]:
        return ["thickness", "fct", "Ec"], ["area", "diameter"]


class Deflection(Service):
    """Of the uncracked elastic plate."""

    loads: Annotated[Literal["all", "variable"], AnyCase] = "all"

    def needs(self) -> tuple[list[str], list[str]]:
        return ["thickness", "Ec"], []


class Checks(Model):
    """Collapse is always checked, and the others where they are given."""

    collapse: Check = Check()
    shear: Shear | None = None
    punching: Punching | None = None
    crack_width: CrackWidth | None = None
    deflection: Deflection | None = None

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
