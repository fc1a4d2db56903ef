"""Schema of a slab's built-in limit states."""

from typing import Annotated, Any, Literal

from pydantic import model_validator

from slabrel.study.analysis import Target
from slabrel.study.kinds import AnyCase, Model, Value

COLLAPSE, SHEAR, ULTIMATE = "collapse", "shear", "ultimate"
SERVICE = ("crack_width", "deflection")


class Check(Model):
    """One limit state of the slab."""

    uncertainty: Value = 1.0
    """The model uncertainty: a factor on the resistance, or on the crack width or deflection."""
    target_beta: Target | None = None
    """Default: that of the analysis for collapse and shear, and none for the others."""


class Shear(Check):
    """One-way shear without shear reinforcement."""

    formula: Annotated[Literal["thoft-christensen", "en 1992"], AnyCase] = "thoft-christensen"


class CrackWidth(Check):
    """Cracks across each layer of bars."""

    limit: Value
    """mm."""
    bars: Annotated[Literal["ribbed", "plain"], AnyCase] = "ribbed"
    load: Annotated[Literal["short-term", "sustained"], AnyCase] = "short-term"


class Deflection(Check):
    """Of the uncracked elastic plate."""

    limit: Value
    """mm."""
    loads: Annotated[Literal["all", "variable"], AnyCase] = "all"


class Checks(Model):
    """Collapse is always checked, and the others where they are given."""

    collapse: Check = Check()
    shear: Shear | None = None
    crack_width: CrackWidth | None = None
    deflection: Deflection | None = None

    @model_validator(mode="before")
    @classmethod
    def _named_is_checked(cls, data: Any) -> Any:
        return {key: {} if item is True else item for key, item in data.items()} if isinstance(data, dict) else data

    @property
    def names(self) -> list[str]:
        """With the series system of the ultimate ones, if there are two."""
        return [*self.given(COLLAPSE, SHEAR, *SERVICE), *[ULTIMATE] * bool(self.shear)]
