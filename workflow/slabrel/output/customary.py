"""US customary units, for what people read. Numbers are converted last, in words and tables that state a unit."""

import math
import re
from collections.abc import Callable

FOOT, INCH, KIP, TON = 0.3048, 25.4, 4.4482216152605, 0.90718474  # in m, mm, kN and t
# Unit -> its counterpart, and how many of that make one.
UNITS = {
    "m": ("ft", 1 / FOOT),
    "mm": ("in", 1 / INCH),
    "m2": ("ft2", FOOT**-2),
    "mm2": ("in2", INCH**-2),
    "mm2/m": ("in2/ft", FOOT / INCH**2),
    "kN": ("kip", 1 / KIP),
    "kN/m": ("kip/ft", FOOT / KIP),
    "kN/m2": ("psf", 1000 * FOOT**2 / KIP),
    "kN/m3": ("pcf", 1000 * FOOT**3 / KIP),
    "kNm": ("kip-ft", 1 / KIP / FOOT),
    "kNm/m": ("kip-ft/ft", 1 / KIP),
    "MPa": ("ksi", INCH**2 / KIP / 1000),
    "t": ("tons", 1 / TON),
}
_NAME = "|".join(sorted(UNITS, key=len, reverse=True))
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_END = r"(?![\w/^]| =)"
_QUANTITY = re.compile(
    rf"(?<![^\WØ])(?<!\.)((?:{_NUMBER}(?: to | by |, ))*{_NUMBER})([ \N{{NO-BREAK SPACE}}])({_NAME}){_END}"
)
_POINT = re.compile(rf"(?<!\w)\(({_NUMBER}),([ \N{{NO-BREAK SPACE}}])({_NUMBER})\)(?! ft)")
LABEL = re.compile(rf"(?:(?<=, )|(?<=\()|^)({_NAME})(?=\)|$|, | from )")  # the unit in a heading or on an axis


def _converted(number: str, factor: float, down: bool = False) -> str:
    value = float(number) * factor
    if down:  # a weight that is permitted is never rounded up
        return f"{math.floor(10 * value + 1e-6) / 10:.1f}"
    return f"{value:z.0f}" if abs(value) >= 1000 else f"{float(f'{value:.4g}'):zg}"


def in_text(text: str) -> str:
    """With each quantity and each point of the plan converted."""

    def quantity(found: re.Match[str]) -> str:
        name, factor = UNITS[found[3]]
        return re.sub(_NUMBER, lambda own: _converted(own[0], factor, name == "tons"), found[1]) + found[2] + name

    def point(found: re.Match[str]) -> str:
        return f"({float(found[1]) / FOOT:z.1f},{found[2]}{float(found[3]) / FOOT:z.1f}) ft"

    return _POINT.sub(point, _QUANTITY.sub(quantity, text))


def worded(units: str) -> Callable[[str], str]:
    return in_text if units == "us" else str


def in_label(label: str) -> tuple[str, float]:
    """A heading with its unit replaced, and the factor on the numbers under it."""
    if (found := LABEL.search(label)) is None:
        return label, 1.0
    name, factor = UNITS[found[1]]
    return label[: found.start()] + name + label[found.end() :], factor
