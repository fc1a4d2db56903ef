"""What is valid as typed, but almost surely not what was meant."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from slabrel.study.spelling import arguments

RANGE = re.compile(r"\s*(\d+\.?\d*)\s*-\s*(\d+\.?\d*)\s*([^\W\d].*|%)?")


def slips(value: Any, field: str, unit: str | None) -> Iterator[str]:
    """Of one number or expression."""
    if isinstance(value, float) and unit == "deg" and any(abs(abs(value) - math.pi / n) < 2e-3 for n in (1, 2, 4)):
        yield f"{value:g} looks like radians, but is taken as degrees."
    if isinstance(value, int | float) and field == "cov" and 2 <= value < 5:
        yield f"a cov of {value:g} is {value:.0%}. If you mean {value:g} %, write that."
    if not isinstance(value, str):
        return
    if (
        (ends := RANGE.fullmatch(value))
        and 0 < float(ends[1]) < 1.6 * float(ends[2])
        and not re.search(r"[*+ ]", ends[3] or "")
    ):
        yield (
            f"'{value}' looks like a range, but is subtracted to {float(ends[1]) - float(ends[2]):g}. Give one value, "
            "or a uniform variable with lower and upper."
        )
    if point := re.search(r"(?<![\w.])[1-9]\d{0,2}\.\d00\s*(kg(/m[3³]?)?|N|lb[sf]?|psi)(?![\w/])", value):
        yield f"'{point[0]}' is read with a decimal point. If that parts the thousands, leave it out."
    if re.search(r"\d[^\W\d]* ?\+ ?- ?\d", value):
        yield f"'{value}' looks like a tolerance, but is subtracted. Give a variable with a mean and an sd."
    if unit == "deg" and re.search(r"\b(pi|atan|asin|acos)\b", value) and not re.search(r"180|57\.|rad|/\s*pi", value):
        yield f"'{value}' is in radians, but is taken as degrees. Multiply it by 180 / pi."
    for call in re.finditer(r"\b(sin|cos|tan)\(\s*(\d+\.?\d*)\s*\)", value):
        if float(call[2]) > 2 * math.pi:
            yield f"{call[0]} takes radians. For degrees, write {call[1]}({call[2]} deg)."
    for call in re.finditer(r"\b(min|max)\s*\(", value):
        inside = _enclosed(value[call.end() :])
        items = arguments(inside)
        commas = (f"{a},{b}" for a, b in pairwise(items))
        if (len(items) > 2 or re.fullmatch(r"\d+,\d+", inside)) and (
            pair := next(
                (own for own in commas if own in inside and re.search(r"(?<![\w.])\d+,\d+(?![.\d])", own)), None
            )
        ):
            yield f"'{pair}' looks like a decimal comma, but is read as two arguments. Write a point, or add a space."


def _enclosed(text: str) -> str:
    """Up to the bracket that closes."""
    depth = 1
    for index, sign in enumerate(text):
        depth += (sign == "(") - (sign == ")")
        if not depth:
            return text[:index]
    return text
