"""Target reliability indices by name, and their conversion between reference periods."""

import math
from statistics import NormalDist

from slabrel.errors import StudyError
from slabrel.text import squeezed, suggestion


def _table(pattern: str, rows: dict[str, tuple[float, ...]], columns: tuple[str, ...]) -> dict[str, float]:
    return {pattern.format(row, c): beta for row, own in rows.items() for c, beta in zip(columns, own, strict=True)}


# For one year. JCSS names the relative cost of safety, then the consequence of failure.
ANNUAL = {
    **_table("EN 1990 RC{1}", {"": (4.2, 4.7, 5.2)}, ("1", "2", "3")),
    **_table("BKR 2000 class {1}", {"": (3.7, 4.3, 4.8)}, ("1", "2", "3")),
    **_table(
        "NKB 36 class {} {}",
        {"1": (3.1, 3.7, 4.2), "2": (3.7, 4.2, 4.7), "3": (4.2, 4.7, 5.2)},
        ("ductile", "normal", "brittle"),
    ),
    **_table(
        "JCSS {} cost {}",
        {"high": (3.1, 3.3, 3.7, 1.3), "normal": (3.7, 4.2, 4.4, 1.7), "low": (4.2, 4.4, 4.7, 2.3)},
        ("minor", "moderate", "large", "serviceability"),
    ),
}
FIFTY_YEARS = {"EN 1990 RC1": 3.3, "EN 1990 RC2": 3.8, "EN 1990 RC3": 4.3}


def known_name(name: str) -> str:
    """Letter case, spaces and punctuation do not matter."""
    for known in ANNUAL:
        if squeezed(known) == squeezed(name):
            return known
    raise StudyError(f"'{name}' is not a number or a known target; {suggestion(name, ANNUAL)}")


def _log_safe(beta: float) -> float:
    return math.log1p(-math.erfc(beta / math.sqrt(2)) / 2)


def target_beta(target: str | float, years: float = 1.0, from_years: float = 1.0) -> float:
    """The target for a reference period of `years`, from a named target or from a beta that holds for `from_years`.

    Years are taken as independent: `p_n = 1 - (1 - p_1)^n`. For EN 1990, n is raised to the power, near one, that also
    meets its value for 50 years.
    """
    if not (0 < years < math.inf and 0 < from_years < math.inf):
        raise StudyError("a reference period must be a positive number of years")
    if isinstance(target, str):
        name = known_name(target)
        one, fifty = ANNUAL[name], FIFTY_YEARS.get(name)
        if fifty is None:
            return target_beta(one, years)
        return round(target_beta(one, years ** math.log(_log_safe(fifty) / _log_safe(one), 50)), 10)
    if years == from_years:
        return float(target)
    probability = -math.expm1(years / from_years * _log_safe(target))
    if not 0 < probability < 1:
        raise StudyError(f"beta = {target:g} has no equivalent over {years:g} years: failure is certain or impossible")
    return -NormalDist().inv_cdf(probability)
