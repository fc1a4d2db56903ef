"""A study with the distribution that its record of traffic gives, in place of that variable's own."""

import math

import xarray as xr

from slabrel.study.schema import Distribution, Study

NORMAL = Distribution(distribution="normal", mean=0, sd=1, description="uncertainty of the fit to the record")
PEAK = Distribution(
    distribution="gumbel",
    mean=0.5772156649,
    sd=math.pi / math.sqrt(6),
    period_maximum=True,
    description="the period's greatest traffic, in the standard form",
)


def with_measured(study: Study, fit: xr.Dataset) -> Study:
    name = str(fit["measured_variable"].item())
    if name not in study.variables:
        return study
    level, scale = (
        f"exp({mean:.8g} + {a:.8g} * {name}_fit_1 + {b:.8g} * {name}_fit_2)"
        for mean, (a, b) in zip(fit["fit_mean"].values, fit["fit_root"].values, strict=True)
    )
    added = {
        f"{name}_prior": study.variables[name],
        f"{name}_fit_1": NORMAL,
        f"{name}_fit_2": NORMAL,
        f"{name}_peak": PEAK,
    }
    return study.model_copy(update={"variables": study.variables | added | {name: f"{level} + {scale} * {name}_peak"}})


def is_measured(study: Study) -> bool:
    """Whether `with_measured` has been applied."""
    return any(
        f"{item.variable}_peak" in study.variables and isinstance(study.variables[item.variable], str)
        for item in study.evidence.traffic
    )


def as_given(study: Study) -> Study:
    """Without what `with_measured` has put in."""
    variables = dict(study.variables)
    for item in study.evidence.traffic:
        variables[item.variable] = variables.get(f"{item.variable}_prior", variables[item.variable])
    return study.model_copy(update={"variables": variables})
