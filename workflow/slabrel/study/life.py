"""Schema of time: the bridge's age, the years of its profile, and how its bars deteriorate."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from slabrel.study.kinds import AnyCase, Misplaced, Model, Number, Positive, Value


def _age(years: Any) -> Any:
    if isinstance(years, int | float) and years > 500:
        raise ValueError(f"{years:g} looks like a calendar year; give the years since the bridge was built")
    return years


Age = Annotated[Number, Field(ge=0, le=500), BeforeValidator(_age)]
MAX_YEARS = 200
FORECAST = 15  # years past the last inspection for which a forecast of deterioration holds (Jeppsson 2003)
Preset = Annotated[
    Literal["model 0", "low", "medium", "high"], AnyCase, BeforeValidator(lambda v: "model 0" if v in (0, "0") else v)
]
# A model -> the keys that it needs, and those that it may have.
MODELS = {
    "chloride": (("diffusion", "surface", "critical", "current"), ("preset", "pitting", "rate")),
    "carbonation": (("coefficient", "current"), ("pitting", "rate")),
    "linear": (("area_loss", "at"), ("start",)),
    "none": ((), ()),
}


class Life(Model):
    """Times are years since the bridge was built."""

    age: Age
    """The present time. Every analysis but the profile is for the reference period that starts then."""
    years: Annotated[list[Age], Field(min_length=2, max_length=MAX_YEARS)] | None = None
    """The times of the profile of beta."""
    until: Age | None = None
    """In place of `years`: the profile runs from 0 to this time."""
    step: Positive = 10.0
    """The interval between those times."""
    last_inspection: Age | None = None
    """Forecasts more than 15 years past this time are marked as indicative. Default: `age`."""
    built: Annotated[int, Field(ge=1700, le=2200)] | None = None
    """The calendar year of t = 0, for dated readings."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.years and self.until is not None:
            raise ValueError("give either years or until")
        if (self.until or 0) / self.step >= MAX_YEARS:
            raise Misplaced("step", f"that makes more than {MAX_YEARS} times; take longer steps")
        return self

    @property
    def times(self) -> list[float]:
        even = [*np.arange(0, self.until - 1e-9, self.step).round(9).tolist(), self.until] if self.until else []
        return sorted(set(self.years or even))

    @property
    def indicative_after(self) -> float:
        return (self.age if self.last_inspection is None else self.last_inspection) + FORECAST


class Deterioration(Model):
    """How bars lose steel. The model `chloride` needs `diffusion`, `surface`, `critical` and `current`; `carbonation`
    needs `coefficient` and `current`; and `linear` needs `area_loss` and `at`."""

    model: Annotated[Literal["chloride", "carbonation", "linear", "none"], AnyCase] = "chloride"
    """The cause of the loss. `none` turns it off in a zone."""
    preset: Preset | None = None
    """Supplies the keys of `chloride` that are left out."""
    diffusion: Value | None = None
    """The chlorides' diffusion coefficient."""
    surface: Value | None = None
    """The chloride content at the surface."""
    critical: Value | None = None
    """The chloride content at which corrosion starts."""
    coefficient: Value | None = None
    """The depth of carbonation over the root of time."""
    current: Value | None = None
    """The corrosion current."""
    pitting: Value | None = None
    """With `current`: the deepest pit over the mean penetration."""
    rate: Value | None = None
    """The mm of diameter lost in a year for each uA/cm2 of `current`. Default: 0.0203."""
    area_loss: Value | None = None
    """The measured loss of each bar."""
    at: Age | None = None
    """When that loss was measured."""
    start: Age | None = None
    """When that loss began. Default: 0."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed, optional = MODELS[self.model]
        for key in self.given(*type(self).model_fields):
            if key not in ("model", *needed, *optional):
                raise Misplaced(key, f"the model {self.model} does not use this; remove it, or change the model")
        if not self.preset and (missing := [key for key in needed if not self.given(key)]):
            raise ValueError(f"the model {self.model} also needs {', '.join(missing)}")
        if self.at is not None and self.at <= (self.start or 0):
            raise Misplaced("at", "this must be later than the start")
        return self

    def value(self, key: str) -> float | str:
        """The key's own value, or else the name of the preset's variable."""
        own = getattr(self, key)
        return f"{key}_{str(self.preset).replace(' ', '_')}" if own is None else own
