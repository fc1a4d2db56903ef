"""Target reliability indices by name, and their conversion between reference periods."""

import math
import re
from statistics import NormalDist

from slabrel.errors import StudyError
from slabrel.text import suggestion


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
FIFTY_YEARS = {"EN 1990 RC1": 3.3, "EN 1990 RC2": 3.8, "EN 1990 RC3": 4.3}  # as the standard rounds them


def known_name(name: str) -> str:
    """Letter case, spaces and punctuation do not matter."""
    for known in ANNUAL:
        if re.sub(r"[\W_]", "", known.lower()) == re.sub(r"[\W_]", "", name.lower()):
            return known
    raise StudyError(f"'{name}' is not a number or a known target; {suggestion(name, ANNUAL)}")


def target_beta(target: str | float, years: float = 1.0, from_years: float = 1.0) -> float:
    """The index for a period of `years`, of a named target or of an index that holds for `from_years`.

    Years are taken as independent: p_n = 1 - (1 - p_1)^n.
    """
    if not (0 < years < math.inf and 0 < from_years < math.inf):
        raise StudyError("a reference period must be a positive number of years")
    if isinstance(target, str):
        name = known_name(target)
        return FIFTY_YEARS[name] if years == 50 and name in FIFTY_YEARS else target_beta(ANNUAL[name], years)
    if years == from_years:
        return float(target)
    probability = -math.expm1(years / from_years * math.log1p(-math.erfc(target / math.sqrt(2)) / 2))
    if not 0 < probability < 1:
        raise StudyError(f"beta = {target:g} has no equivalent over {years:g} years: failure is certain or impossible")
    return -NormalDist().inv_cdf(probability)
