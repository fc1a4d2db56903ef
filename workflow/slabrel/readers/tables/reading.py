"""The one reader of measured tables. What is ambiguous is settled by the file's own evidence, or refused."""

import difflib
import re
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.tables import cells as cell
from slabrel.readers.tables.cells import Rows, text
from slabrel.readers.tables.column_units import conversion, follows_number, units_beside
from slabrel.readers.tables.delimited import UNDIVIDED, delimiters, records, text_of
from slabrel.readers.tables.footers import Candidates, summaries
from slabrel.readers.tables.headers import Ways, filled, locate, matches
from slabrel.readers.tables.spreadsheets import MAX_COLUMNS, MAX_ROWS, sheets
from slabrel.readers.tables.table_data import Table, each_cell, in_row
from slabrel.readers.tables.table_layout import Layout, refuse_shifted, valued_rows
from slabrel.readers.tables.unit_labels import same, unit_in
from slabrel.text import read_bytes

TEXT, YEAR = "<text>", "<year>"  # kinds of column, beside a number's unit
Columns = Mapping[str, str | None]  # name -> TEXT, YEAR, its unit, or None for a number in the usual unit
MAX_BYTES, MAX_CELLS = 20_000_000, 5_000_000


def read_table(
    path: Path, wanted: Columns, sheet: str | None = None, where: Mapping[str, str] = {}, decimal: str | None = None
) -> Table:
    """Of the rows in which each column of `where` has its value."""
    content = read_bytes(path, MAX_BYTES)
    table = _read(path, content, tuple(wanted.items()), sheet, tuple(where.items()), decimal)
    fresh = Table(**{name: copy(value) for name, value in vars(table).items()})
    fresh.columns = {name: own.copy() for name, own in table.columns.items()}
    return fresh


@lru_cache(maxsize=32)
def _read(
    path: Path,
    content: bytes,
    columns: tuple[tuple[str, str | None], ...],
    sheet: str | None,
    filters: tuple[tuple[str, str], ...],
    decimal: str | None,
) -> Table:
    table, wanted, where = Table(path), dict(columns), dict(filters)
    ways = _ways(table, content, sheet)
    way, first = locate(path, ways, [*wanted, *where])
    rows = list(filled(ways[way]()))
    index = next(i for i, row in enumerate(rows) if row[0] == first)
    header, body = rows[index][1][:MAX_COLUMNS], rows[index + 1 :]
    if len(header) * len(body) > MAX_CELLS:
        raise StudyError(f"{path}: the table has more than {MAX_CELLS} cells; remove the columns that are not needed")
    places = {name: _place(table, first, header, name) for name in (*wanted, *where)}
    layout = Layout(first, header, places, {name: own for name, own in wanted.items() if own not in (TEXT, YEAR)})
    if not way.startswith("sheet"):
        refuse_shifted(table, layout, body)
    valued = valued_rows(table, layout, body, rows[index - 1][1] if index else [])
    anywhere = cache(lambda: cell.decimal_mark(_figures(valued)) or (way in (",", UNDIVIDED) and cell.UNQUOTED) or None)
    for name, place in places.items():
        layout.decimals[name] = decimal or cell.decimal_mark(cells[place] for _, cells in valued) or anywhere()
    kept = _readings(table, layout, valued, where, {number for number, _ in body}) if valued else []
    if not kept:
        raise StudyError(f"{path}: no row has a value{' and meets `where`' * bool(where)}; check the table")
    table.rows = [number for number, _ in kept]
    for name, kind in wanted.items():
        if name in layout.numeric:
            table.columns[name] = _quantities(table, layout, kept, name)
        else:
            read = cell.year if kind == YEAR else partial(_label, name)
            table.columns[name] = np.array(each_cell(table, kept, places[name], read))
    table.skipped = dict(sorted(table.skipped.items()))
    if skipped := [f"{number} ({reason})" for number, reason in table.skipped.items()]:
        more = f" and {len(skipped) - 12} more" * (len(skipped) > 12)
        table.warnings.append(f"{path.name}: skipped row {', '.join(skipped[:12])}{more}.")
    return table


def _ways(table: Table, content: bytes, sheet: str | None) -> Ways:
    path = table.path
    if content.startswith(b"PK\x03\x04"):
        return {f"sheet {name}": rows.copy for name, rows in sheets(path, sheet, content).items()}
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise StudyError(f"{path}: this is an old or encrypted Excel file; save it as xlsx or CSV")
    source, table.warnings = text_of(content, path)
    if source.count("\n") > MAX_ROWS:
        raise StudyError(f"{path}: the table has more than {MAX_ROWS} rows; shorten it")
    return {mark: partial(records, source, mark, path) for mark in delimiters(source)}


def _place(table: Table, row: int, header: list[Any], name: str) -> int:
    first, *others = matches(header, name, thorough=False) or matches(header, name)
    if others:
        raise table.error(row, f"two columns are named '{name}'; rename one")
    return first


def _figures(rows: Rows) -> Iterator[Any]:
    return (own for _, cells in rows for own in cells if isinstance(own, str) and not cell.parts(own)[1])


def _label(name: str, own: Any) -> str:
    if not text(own):
        raise ValueError(f"its {name} is empty; fill it in on every row")
    return re.sub(r"^(\d+)[.,]00?$", r"\1", text(own).casefold())


def _likeness(own: str, value: str, decimal: str | None) -> float:
    """1 if a cell has the value that `where` asks for. Numbers are equal or not; words may be misspelt."""
    numbers, asked = cell.meanings(own), cell.meanings(value)
    if own.casefold() == value.casefold():
        return 1
    if numbers and asked:
        return numbers.get(decimal or "", next(iter(numbers.values()))) == next(iter(asked.values()))
    return min(difflib.SequenceMatcher(None, own.casefold()[:100], value.casefold()[:100]).ratio(), 0.99)


def _readings(table: Table, layout: Layout, rows: Rows, where: Mapping[str, str], numbers: set[int]) -> Rows:
    """Without summaries, and without the rows that `where` leaves out."""
    likeness, blank = np.ones(len(rows)), np.zeros(len(rows), bool)
    for name, value in where.items():
        column = [text(cells[layout.places[name]]) for _, cells in rows]
        scores = {own: _likeness(own, text(value), layout.decimals[name]) for own in set(column)}
        likeness, blank = np.minimum(likeness, [scores[own] for own in column]), blank | [not own for own in column]
    places = {layout.places[name]: layout.decimals[name] for name in layout.numeric}
    # Notes stand beyond a column without a title.
    end = next((i for i, own in enumerate(layout.header) if i > max(layout.places.values()) and not text(own)), None)
    labels = [[text(cells[i]) for _, cells in rows] for i in range(len(layout.header))[:end] if i not in places]
    figures = np.array([[_rounded(cells[i], mark) for i, mark in places.items()] or [(np.nan, 0)] for _, cells in rows])
    apart = np.array([number - 1 not in numbers for number, _ in rows])
    verdict = summaries(
        Candidates([n for n, _ in rows], labels, figures[..., 0], figures[..., 1], likeness == 1, apart)
    )
    for index in verdict.unsure:
        remedy = "remove it if it is, or else label it like them, with no empty line between"
        raise table.error(rows[index][0], f"this looks like the mean or another summary of the rows above; {remedy}")
    kept = []
    for index, (number, cells) in enumerate(rows):
        if index in verdict.summaries:
            table.skipped[number] = ", ".join(filter(None, (verdict.summaries[index][:40], "a summary")))
        elif blank[index]:
            name = next(name for name in where if not text(cells[layout.places[name]]))
            raise table.error(number, f"its {name} is empty; fill it in on every row")
        elif likeness[index] == 1:
            kept.append((number, cells))
            if remark := verdict.remarks.get(index):
                used = f"row {number} ({figures[index, -1, 0]:g}) is used as a reading"
                table.warnings.append(f"{table.path.name}: {used}, though {remark}. Remove it if it is a summary.")
        elif likeness[index] >= 0.9:
            table.skipped[number] = "it nearly meets `where`; is it misspelt?"
        else:
            table.unselected.append(number)
    return kept


def _rounded(own: Any, decimal: str | None) -> tuple[float, float]:
    """The value that a cell starts with, and its last decimal place."""
    try:
        value = cell.number(own, decimal)[0]
    except ValueError:
        return np.nan, np.nan
    figures = cell.parts(own)[0].lower()
    shown = re.search(r"[.,](\d*)$", figures) if value % 1 or not re.search(r"[.,]\d{3}$", figures) else None
    return value, 0.0 if "e" in figures else 0.1 ** len(shown[1]) if shown else 1.0


def _quantities(table: Table, layout: Layout, rows: Rows, name: str) -> Array:
    """A value's own unit comes first, then its row's, then the header's."""
    place, wanted = layout.places[name], layout.numeric[name]
    values, suffixes = zip(
        *each_cell(table, rows, place, partial(cell.number, decimal=layout.decimals[name])), strict=True
    )
    stated = [layout.stated[number].get(name, "") for number, _ in rows]
    with in_row(table, layout.number):
        beside = units_beside(layout.header, rows, place, wanted, any(stated)) or [""] * len(rows)
    if len(once := set(beside) - {""}) == 1 and beside[0] and not any(beside[1:]):
        beside = [*once] * len(rows)
    units, found = [], dict[str, tuple[float, str]]()
    for (number, cells), suffix, own, above in zip(rows, suffixes, beside, stated, strict=True):
        if suffix and not follows_number(suffix, (wanted, own, above)):
            if not isinstance(cells[place], cell.Formatted):
                raise table.error(number, str(cell.no_number(cells[place])))
            suffix = unit_in(suffix)
        units.append(written := suffix or own or above)
        if written and written not in found:
            with in_row(table, number, f"{name} is in '{written[:40]}', "):
                found[written] = conversion(written, wanted)
    if found:
        target = next(iter(found.values()))[1]
        if other := next((own for own in found if not same(found[own][1], target)), None):
            remedy = "use one unit, or add the variable's own `unit` beside `file` in the study"
            raise table.error(rows[units.index(other)][0], f"{name} is in '{other}' here but not above; {remedy}")
        if "" in units and any(scale != 1 for scale, _ in found.values()):
            raise table.error(rows[units.index("")][0], f"{name} has no unit here, as other rows have; add it")
        table.units[name] = ", ".join(found), target
    scaled = [value * found[own][0] if own else value for value, own in zip(values, units, strict=True)]
    for index in np.flatnonzero(~np.isfinite(scaled)):
        raise table.error(rows[index][0], str(cell.no_number(rows[index][1][place])))
    return np.array(scaled)
