"""A structure may miss its target for one year, and meet that for fifty, since its resistance is the same each year."""

from collections.abc import Callable, Collection

from slabrel.errors import ConvergenceError
from slabrel.findings import Finding, Kind
from slabrel.model.variables.joint import Variables
from slabrel.study.schema import Distribution, Study
from slabrel.study.targets import target_beta

LONG = 50.0  # years
BOTH_GIVEN = "EN 1990 gives both targets, so agree with the owner which applies"
ONE_GIVEN = "The target is defined for one year, so that one applies"


def maxima_among(study: Study, names: Collection[str]) -> list[str]:
    return [name for name in names if isinstance(own := study.variables.get(name), Distribution) and own.is_maximum]


def yearly_loads(study: Study, variables: Variables, loads: Collection[str]) -> list[str]:
    """Where none is known to be a maximum, all are taken so. That can only bring the two periods' verdicts together."""
    random = [name for name in variables.random if name in loads]
    unmarked = [name for name in random if getattr(study.variables.get(name), "period_maximum", False) is None]
    return maxima_among(study, random) or unmarked


def over_the_other_period(
    study: Study,
    name: str,
    beta: float,
    yearly: list[str],
    target_of: Callable[[Study], float | None],
    beta_of: Callable[[Study], float],
) -> list[Finding]:
    """`beta` is that of the study's own period. The other is computed only where the verdicts can differ."""
    years = study.analysis.reference_period
    other_years = LONG if years == 1 else 1.0
    analysis = study.analysis.model_copy(update={"reference_period": other_years})
    other = study.model_copy(update={"analysis": analysis}).repeating(yearly, other_years / years)
    own_target, other_target = target_of(study), target_of(other)
    if own_target is None or other_target is None or years < 1 or study.evidence.trends:
        return []
    long_target, one_target = sorted((own_target, other_target))
    if not long_target <= beta < one_target:
        return []
    try:
        other_beta = beta_of(other)
    except ConvergenceError as error:
        return [Kind.NOTE(text=f"Beta of {name} for another period than the study's could not be found: {error}.")]
    one, long = (beta, other_beta) if years == 1 else (other_beta, beta)
    if not (one < one_target and long >= long_target):
        return []
    span = max(years, other_years)
    applies = ONE_GIVEN if abs(target_beta(one_target, span) - long_target) < 1e-6 else BOTH_GIVEN
    figures = {"one": one, "long": long, "one_target": one_target, "long_target": long_target, "years": span}
    loads = f", with {' and '.join(yearly)} drawn anew each year" * bool(yearly)
    used = "one year" if years == 1 else f"{years:g} years"
    return [
        Kind.OTHER_PERIOD(name=name.replace("ultimate", "the slab"), loads=loads, applies=applies, used=used, **figures)
    ]
