"""A study with the distribution that its record of traffic gives, in place of that variable's own."""

import math

import xarray as xr

from slabrel.arrays import Array
from slabrel.study.schema import Distribution, Study

NORMAL = Distribution(distribution="normal", mean=0, sd=1, description="uncertainty of the fit to the record")
PEAK = Distribution(
    distribution="gumbel",
    mean=0.5772156649,
    sd=math.pi / math.sqrt(6),
    period_maximum=True,
    description="the period's greatest traffic, in the standard form",
)


def _formula(name: str, means: Array, roots: Array) -> str:
    level, scale = (
        f"exp({mean:.8g} + {a:.8g} * {name}_fit_1 + {b:.8g} * {name}_fit_2)"
        for mean, (a, b) in zip(means, roots, strict=True)
    )
    return f"{level} + {scale} * {name}_peak"


def with_measured(study: Study, fit: xr.Dataset) -> Study:
    name = str(fit["measured_variable"].item())
    if name not in study.variables:
        return study
    formula = _formula(name, fit["fit_mean"].values, fit["fit_root"].values)
    if "fit_time" in fit.coords:
        later = [_formula(name, *own) for own in zip(fit["later_mean"].values, fit["later_root"].values, strict=True)]
        ends = [float(fit["fit_from"]), *fit["fit_time"].values.tolist()]
        formula = "".join(
            f"{own} if t <= {end!r} else " for own, end in zip([formula, *later[:-1]], ends, strict=False)
        )
        formula += later[-1]
    added = {
        f"{name}_prior": study.variables[name],
        f"{name}_fit_1": NORMAL,
        f"{name}_fit_2": NORMAL,
        f"{name}_peak": PEAK,
    }
    return study.model_copy(update={"variables": study.variables | added | {name: formula}})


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
