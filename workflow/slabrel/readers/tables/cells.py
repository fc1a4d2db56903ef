"""What one cell says: a label, a number with either decimal mark, or a year. ValueError gives cause and remedy."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

Row = tuple[int, list[Any]]  # its number in the file, and its cells
Rows = list[Row]

MISSING = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "n.a.", "#n/a", "nan", "null", "none", "lost"}
DITTO = re.compile(r"[-\u2013 ]*(\"|''|,,|\u2032\u2032|[\u3003\u201c\u201d\u201e\u00bb])[-\u2013 ]*|[Dd]itt?o\.?")
_SPELLINGS = {
    "point": re.compile(r"[-+]?(?=\.?\d)(\d+|[1-9]\d{0,2}([, ']\d{3})+)?(\.\d*)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"[-+]?(?=,?\d)(\d+|[1-9]\d{0,2}([. ']\d{3})+)?(,\d*)?([eE][-+]?\d+)?"),
}
_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
_LEADING = re.compile(r"[-+]?[.,]?\d(?:[\d.,]|[ '](?=\d))*(?:[eE][-+]?\d+)?")
UNQUOTED = "point unless quoted"  # the decimal mark of a file that is split by commas and shows none


class Formatted(float):
    """A worksheet's number, with the text that its format shows after it."""

    suffix = ""


def text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return " ".join(unicodedata.normalize("NFKC", str(cell)).split())


def parts(cell: Any) -> tuple[str, str]:
    """The figures that a cell starts with, and what follows them."""
    own = text(cell)
    figures = match[0] if (match := _LEADING.match(own)) else ""
    return figures, getattr(cell, "suffix", own[len(figures) :].strip())


def meanings(figures: str) -> dict[str, float]:
    """Decimal mark -> the number, for each mark with which the text is one."""
    marks = (mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(figures))
    return {mark: value for mark in marks if math.isfinite(value := float(figures.translate(_PLAIN[mark])))}


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """What the numbers show: point, comma, both or nothing."""
    found = (meanings(parts(cell)[0]) for cell in {cell for cell in cells if isinstance(cell, str)})
    marks = {next(iter(own)) for own in found if len(own) == 1}
    return "both" if len(marks) > 1 else next(iter(marks), None)


def number(cell: Any, decimal: str | None) -> tuple[float, str]:
    """The value, and the text after it."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300:
        return float(cell), getattr(cell, "suffix", "")
    figures, suffix = parts(cell)
    if not (values := meanings(figures)):
        if text(cell).startswith(tuple("<>≤≥")):
            raise ValueError(
                f"'{text(cell)[:40]}' is a limit and no value; put a number you accept, or '-' to skip the row"
            )
        raise no_number(cell)
    if len(set(values.values())) == 1:
        return next(iter(values.values())), suffix
    if decimal in values or (decimal == UNQUOTED and "," not in figures):
        return values[str(decimal).split()[0]], suffix
    both = " or ".join(f"{value:g}" for value in values.values())
    raise ValueError(f"'{figures}' may be {both}; add `decimal: point` or `decimal: comma` beside `file` in the study")


def no_number(cell: Any) -> ValueError:
    return ValueError(f"'{text(cell)[:40]}' is not a number; correct it, or put '-' to skip the row")


def year(cell: Any) -> int:
    """Only the year of a date is used, so the order of its day and month cannot be misread."""
    if isinstance(cell, datetime.date):
        return cell.year
    years = re.findall(r"(?<![\d:+])(1[7-9]\d\d|2[01]\d\d)(?:(?:0\d|1[0-2])[0-3]\d)?(?!\d)", text(cell))
    if len(years) != 1:
        raise ValueError(f"'{text(cell)[:40]}' is not a date with a four-digit year; write it as 2020-04-03")
    return int(years[0])
