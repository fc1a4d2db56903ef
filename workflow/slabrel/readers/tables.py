"""The one reader of measured tables. What is ambiguous is settled by the file's own evidence, or refused."""

import datetime
import difflib
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.spreadsheets import Rows, readings
from slabrel.text import suggestion

TEXT, YEAR = "<text>", "<year>"  # kinds of column, beside a number's unit
Columns = Mapping[str, str | None]  # name -> TEXT, YEAR, its unit, or None for a number in the usual unit
# Unit -> its kind, and its size in the first of that kind.
UNITS = {
    **{unit: ("length", size) for unit, size in {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inch": 25.4}.items()},
    **dict.fromkeys(("mpa", "n/mm2", "mn/m2"), ("stress", 1)),
    **{unit: ("stress", size) for unit, size in {"kpa": 1e-3, "kn/m2": 1e-3, "gpa": 1e3, "bar": 0.1}.items()},
    **{unit: ("stress", size) for unit, size in {"psi": 0.00689476, "ksi": 6.89476, "kg/cm2": 0.0980665}.items()},
    **{unit: ("force", size) for unit, size in {"kn": 1, "n": 1e-3, "mn": 1e3}.items()},
}
USUAL = ("mm", "mpa", "n/mm2", "mn/m2", "kn", "kn/m2")  # of a study, and so taken as they are
MISSING = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "n.a.", "#n/a", "nan", "null", "none", "lost"}
SUMMARY = re.compile(
    r"(mean|average|avg|median|sum|total|subtotal|count|min(imum)?|max(imum)?|sd|std|st\W*dev|std\W*dev|cov|variance"
    r"|standard deviation|characteristic|mittel(wert)?|medel(värde)?|middel(værdi)?|gennemsnit|moyenne|summe|summa)"
    r"( (value|strength|of .*|all.*|\(.*\)))?\W*"
)
POINT = re.compile(r"[-+]?(\d+|[1-9]\d{0,2}([, ']\d{3})+)?(\.\d*)?([eE][-+]?\d+)?")
COMMA = re.compile(r"[-+]?(\d+|[1-9]\d{0,2}([. ']\d{3})+)?(,\d*)?([eE][-+]?\d+)?")


@dataclass
class Table:
    """The columns asked for, in the rows that are complete."""

    path: Path
    rows: list[int] = field(default_factory=list)
    columns: dict[str, Array] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def error(self, row: int, message: str) -> StudyError:
        return StudyError(f"{self.path}, row {row}: {message}")

    def require(self, column: str, valid: Array, message: str) -> None:
        for index in np.flatnonzero(~valid):
            raise self.error(self.rows[index], f"{column} is {self.columns[column][index]:g}, but {message}")


def read_table(
    path: Path, wanted: Columns, sheet: str | None = None, where: Mapping[str, str] = {}, decimal: str | None = None
) -> Table:
    """Of the rows in which each column of `where` has its value."""
    table = Table(path)
    ways, notes = readings(path, sheet)
    delimiter, header, body = _located(table, ways, [*wanted, *where])
    places = {name: _place(table, header, name) for name in (*wanted, *where)}
    numeric = [name for name, kind in wanted.items() if kind not in (TEXT, YEAR)]
    units = {name: _split(header[1][places[name]])[1] for name in numeric}
    if body and (below := _unit_row(body[0][1], {name: places[name] for name in numeric})):
        units, body = units | below, body[1:]

    kept, skipped = [], []
    for number, cells in body:
        if any(_text(cell) for cell in cells[len(header[1]) :]):
            raise table.error(number, "it has more cells than the header; quote decimal commas, or use semicolons")
        cells = [*cells, *[""] * len(header[1])]
        if [_plain(cells[places[name]]) for name in wanted] == [_plain(header[1][places[name]]) for name in wanted]:
            continue
        if _text(cells[0]).startswith("#") and not _text(cells[0])[1:2].isalnum():
            skipped.append(f"{number} (a comment)")
        elif SUMMARY.fullmatch((label := next(filter(None, map(_text, cells)))).lower()):
            skipped.append(f"{number} ({label}, a summary)")
        elif any(_text(cells[places[name]]).lower() in MISSING for name in numeric):
            skipped.append(f"{number} (no value)")
        elif _selected(table, number, cells, places, where):
            kept.append((number, cells))
        elif _selected(table, number, cells, places, where, likeness=0.9):
            skipped.append(f"{number} (it nearly meets `where`; is it misspelt?)")
    if not kept:
        raise StudyError(f"{table.path}: no row has a value{' and meets `where`' * bool(where)}; check the table")
    decimal = decimal or _decimal_mark(body, delimiter)
    table.rows = [number for number, _ in kept]
    for name, kind in wanted.items():
        column = [(number, cells[places[name]]) for number, cells in kept]
        if kind == TEXT:
            table.columns[name] = np.array([_label(table, number, name, cell) for number, cell in column])
        elif kind == YEAR:
            table.columns[name] = np.array([_year(table, number, cell) for number, cell in column])
        else:
            values = [_number(table, number, cell, decimal, units[name] or kind or "") for number, cell in column]
            table.columns[name] = np.array(values) * _scale(table, header[0], name, units[name], kind)
    _refuse_unnamed_summary(table, kept, numeric, places)
    more = f" and {len(skipped) - 12} more" * (len(skipped) > 12)
    table.warnings = [*notes, *[f"{table.path.name}: skipped row {', '.join(skipped[:12])}{more}."] * bool(skipped)]
    return table


def _text(cell: Any) -> str:
    return f"{cell:g}" if isinstance(cell, float) else " ".join(unicodedata.normalize("NFKC", str(cell)).split())


def _plain(cell: Any) -> str:
    return re.sub(r"[\W_]", "", _text(cell).casefold())


def _unit(text: str) -> str:
    return re.sub(r"[\s^()\[\]]", "", text.lower())


def _split(cell: Any) -> tuple[str, str]:
    """A header's name, and the unit in its brackets or at its end."""
    text = _text(cell)
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]\W*", text):
        return _plain(bracketed[1]), _unit(bracketed[2])
    trailing = re.fullmatch(r"(.+?)(?:\s+in\s+|[\s,_/]+)([^\s_]+)", text)
    if trailing and _unit(trailing[2]) in (*UNITS, "%"):
        return _plain(trailing[1]), _unit(trailing[2])
    return _plain(text), ""


def _matches(cells: list[Any], name: str) -> list[int]:
    exact = [i for i, cell in enumerate(cells) if _plain(cell) == _plain(name)]
    return exact or [i for i, cell in enumerate(cells) if _split(cell)[0] == _plain(name)]


def _located(table: Table, ways: list[tuple[str, Rows]], names: list[str]) -> tuple[str, tuple[int, list[Any]], Rows]:
    """The first row that names every column is the header."""
    found = []
    for way, every in ways:
        rows = [(number, cells) for number, cells in every if any(map(_text, cells))]
        for index, (_, cells) in enumerate(rows[:100]):
            if all(_matches(cells, name) for name in names):
                found.append((way, rows[index], rows[index + 1 :]))
                break
    if len(found) > 1 and found[0][0].startswith("sheet"):
        raise StudyError(f"{table.path}: {found[0][0]} and {found[1][0]} both have these columns; name one by `sheet`")
    if found:
        # A single column's decimal commas are no delimiters.
        return found[-1] if len(found[0][1][1]) == 1 else found[0]
    candidates = [cells for _, rows in ways for _, cells in rows[:20]] or [[]]
    header = max(candidates, key=lambda cells: (sum(bool(_matches(cells, name)) for name in names), len(cells)))
    missing = next(name for name in names if not _matches(header, name))
    remedy = suggestion(missing, filter(None, map(_text, header)))
    raise StudyError(f"{table.path}: there is no column '{missing}'; {remedy}")


def _place(table: Table, header: tuple[int, list[Any]], name: str) -> int:
    first, *others = _matches(header[1], name)
    if others:
        raise table.error(header[0], f"two columns are named '{name}'; rename one")
    return first


def _unit_row(cells: list[Any], places: Mapping[str, int]) -> dict[str, str]:
    below = {name: _text(cells[place]) for name, place in places.items() if place < len(cells)}
    return {name: _unit(text) for name, text in below.items() if _unit(text) in UNITS or text[:1] in ("%", "[", "(")}


def _label(table: Table, row: int, name: str, cell: Any) -> str:
    if not _text(cell):
        raise table.error(row, f"its {name} is empty; fill it in on every row")
    return _text(cell).casefold()


def _selected(
    table: Table, row: int, cells: list[Any], places: Mapping[str, int], where: Mapping[str, str], likeness: float = 1
) -> bool:
    pairs = ((_label(table, row, name, cells[places[name]]), _text(value).casefold()) for name, value in where.items())
    return all(difflib.SequenceMatcher(None, *pair).ratio() >= likeness for pair in pairs)


def _decimal_mark(body: Rows, delimiter: str) -> str | None:
    """What the numbers anywhere in the file show; failing that, a file split by commas has decimal points."""
    marks = set()
    for text in {_text(cell) for _, cells in body for cell in cells if isinstance(cell, str)}:
        if bool(POINT.fullmatch(text)) != bool(COMMA.fullmatch(text)) and re.search(r"\d", text):
            marks.add("point" if POINT.fullmatch(text) else "comma")
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return "point unless quoted" if delimiter in (",", "\x1f") else None


def _number(table: Table, row: int, cell: Any, decimal: str | None, unit: str) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = _text(cell)
    if (ending := re.fullmatch(r"(.*\d)\s*([^\d\s].*)", text)) and _unit(ending[2]) in (_unit(unit), "%" * (not unit)):
        text = ending[1]
    if text[:1] in "<>≤≥":
        raise table.error(row, f"'{text}' is a limit and no value; put a number you accept, or '-' to skip the row")
    values = {}
    if re.match(r"[-+]?[.,]?\d", text) and POINT.fullmatch(text):
        values["point"] = float(re.sub(r"[, ']", "", text))
    if re.match(r"[-+]?[.,]?\d", text) and COMMA.fullmatch(text):
        values["comma"] = float(re.sub(r"[. ']", "", text).replace(",", "."))
    if not values or not all(map(math.isfinite, values.values())):
        raise table.error(row, f"'{text[:40]}' is not a number; correct it, or put '-' to skip the row")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if decimal in values or (decimal == "point unless quoted" and "," not in text):
        return values[str(decimal).split()[0]]
    both = " or ".join(f"{value:g}" for value in values.values())
    raise table.error(
        row, f"'{text}' may be {both}; add `decimal: point` or `decimal: comma` beside `file` in the study"
    )


def _year(table: Table, row: int, cell: Any) -> int:
    """Only the year of a date is used, so the order of its day and month cannot be misread."""
    if isinstance(cell, datetime.date):
        return cell.year
    text = _text(cell)
    years = re.findall(r"(?<![\d:+])(1[7-9]\d\d|2[01]\d\d)(?:(?:0\d|1[0-2])[0-3]\d)?(?!\d)", text)
    if len(years) != 1:
        raise table.error(row, f"'{text[:40]}' is not a date with a four-digit year; write it as 2020-04-03")
    return int(years[0])


def _scale(table: Table, row: int, name: str, given: str, wanted: str | None) -> float:
    own, target = UNITS.get(given), UNITS.get(_unit(wanted or ""))
    if own and target and own[0] == target[0]:
        return own[1] / target[1]
    if given and target:
        raise table.error(row, f"{name} is in '{given}', which cannot be converted to {wanted}; correct the header")
    if own and wanted is None and given not in USUAL:
        raise table.error(row, f"{name} is in '{given}'; add the variable's own `unit` beside `file` in the study")
    return 1.0


def _refuse_unnamed_summary(table: Table, kept: Rows, numeric: list[str], places: Mapping[str, int]) -> None:
    """A last row that lacks the label of all others, or is set apart, and holds their mean or sum."""
    if len(kept) < 4 or len(numeric) != 1:
        return
    (number, last), values = kept[-1], table.columns[numeric[0]]
    labels = [_text(cells[0]) for _, cells in kept] if places[numeric[0]] else []
    unlike = bool(labels) and all(re.search(r"\d", label) for label in labels[:-1]) and not re.search(r"\d", labels[-1])
    unlike = unlike or (bool(labels) and all(labels[:-1]) and not _text(last[0]))
    apart = number - kept[-2][0] > 1 and kept[-2][0] - kept[0][0] == len(kept) - 2
    totals = values[:-1].mean(), values[:-1].sum()
    if (unlike or apart) and np.isclose(values[-1], totals, rtol=0.002 + 0.008 * unlike).any():
        raise table.error(number, "this looks like the mean or sum of the rows above; remove it, or label it like them")
