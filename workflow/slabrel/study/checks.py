"""Schema of a slab's built-in limit states."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import model_validator

from slabrel.study.analysis import ULTIMATE, Target
from slabrel.study.kinds import AnyCase, Model, Value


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


class Shear(Check):
    """One-way shear without shear reinforcement."""

    formula: Annotated[Literal["thoft-christensen", "en 1992"], AnyCase] = "thoft-christensen"

    def needs(self) -> tuple[list[str], list[str]]:
        return ["fc" if self.formula == "en 1992" else "fcu"], ["area"]


class Service(Check):
    is_ultimate = False

    limit: Value
    """mm."""


class CrackWidth(Service):
    """Cracks across each layer of bars."""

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
    crack_width: CrackWidth | None = None
    deflection: Deflection | None = None

    @model_validator(mode="before")
    @classmethod
    def _named_is_checked(cls, data: Any) -> Any:
        return {key: {} if item is True else item for key, item in data.items()} if isinstance(data, dict) else data

    @property
    def modes(self) -> dict[str, Check]:
        """Each has a file of its name in `failure/modes`."""
        return {name: check for name, check in self if check}

    @property
    def series(self) -> list[str]:
        return [name for name, check in self.modes.items() if check.is_ultimate]

    @property
    def names(self) -> list[str]:
        """With the series system of the ultimate ones, if there are several."""
        return [*self.modes, *[ULTIMATE] * (len(self.series) > 1)]
