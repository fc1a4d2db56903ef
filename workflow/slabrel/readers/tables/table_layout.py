"""The rows under a header: comments, units, repeated headers, ditto marks and rows that have values."""

import re
from dataclasses import dataclass, field
from typing import Any

from slabrel.readers.tables import cells as cell
from slabrel.readers.tables.cells import Rows, text
from slabrel.readers.tables.headers import header_units, matches
from slabrel.readers.tables.spreadsheets import MAX_COLUMNS
from slabrel.readers.tables.table_data import Table, in_row
from slabrel.readers.tables.unit_labels import evident, same, unit_in


@dataclass
class Layout:
    """Where a table's columns are, and how their numbers are written."""

    number: int  # of the header's row
    header: list[Any]
    places: dict[str, int]
    numeric: dict[str, str | None]  # name -> the wanted unit
    stated: dict[int, dict[str, str]] = field(default_factory=dict)  # row -> the units of the header above it
    decimals: dict[str, str | None] = field(default_factory=dict)


def _is_comment(cells: list[Any]) -> bool:
    return (first := text(cells[0])).startswith("#") and not first[1:2].isalnum()


def refuse_shifted(table: Table, layout: Layout, body: Rows) -> None:
    """Text beyond the header is a note, unless a stray delimiter has pushed figures out of their columns."""
    width = len(layout.header)
    long = {n: cells for n, cells in body if any(map(text, cells[width:MAX_COLUMNS])) and not _is_comment(cells)}
    regular = [cells for number, cells in body if number not in long][:100] if long else []
    figured = {i for cells in regular for i, own in enumerate(cells) if cell.parts(own)[0]}
    figured |= {0, *(layout.places[name] for name in layout.numeric)}
    untitled = [i for i, own in enumerate(layout.header) if i > max(layout.places.values()) and not text(own)]
    for number, cells in long.items():
        gaps = (i for i in untitled if not text(cells[i]))
        if any(cell.parts(own)[0] and i not in figured for i, own in enumerate(cells[: next(gaps, width + 1)])):
            raise table.error(number, "it has more cells than the header; quote decimal commas, or use semicolons")


def valued_rows(table: Table, layout: Layout, body: Rows, above: list[Any]) -> Rows:
    """The rows that have every value, with ditto marks filled in. A repeated header may bring other units."""
    width, places, found = len(layout.header), layout.places, []
    with in_row(table, layout.number):
        units = _stated(layout, layout.header, {})
    over = {name: text(above[places[name]]) for name in layout.numeric if places[name] < len(above)}
    units = {name: own.strip("()[]") for name, own in over.items() if evident(own.strip("()[]"))} | units
    previous, opening = [""] * width, True
    for number, cells in body:
        cells = [*cells[:width], *[""] * (width - len(cells))]
        values = [text(cells[places[name]]) for name in layout.numeric]
        worded = bool(values) and not any(re.match(r"[-+(\[<>]*[.,]?\d", own) for own in values)
        if _is_comment(cells):
            table.skipped[number] = "a comment"
        elif worded and all(matches([cells[places[name]]], name) for name in layout.numeric):
            with in_row(table, number):
                units, opening = units | _stated(layout, cells, {}), True
            table.skipped[number] = "the header again"
        elif opening and worded and any(own.startswith(("(", "[")) or _is_unit_cell(own) for own in values):
            with in_row(table, number):
                units, opening = _stated(layout, cells, units, below=True), False
        else:
            cells = [
                last if cell.DITTO.fullmatch(text(own)) else own for own, last in zip(cells, previous, strict=True)
            ]
            previous = cells
            if any(text(cells[places[name]]).lower() in cell.MISSING for name in layout.numeric):
                table.skipped[number] = "no value"
            else:
                found.append((number, cells))
                layout.stated[number], opening = units, False
    return found


def _is_unit_cell(own: str) -> bool:
    return own.lower() not in cell.MISSING and not cell.DITTO.fullmatch(own) and bool(unit_in(own))


def _stated(layout: Layout, cells: list[Any], units: dict[str, str], below: bool = False) -> dict[str, str]:
    """Those units, with the ones in a header or in the row below it."""
    units = dict(units)
    for name, wanted in layout.numeric.items():
        own = text(cells[layout.places[name]])
        for written in [unit_in(own)] * _is_unit_cell(own) if below else header_units(own, name, wanted):
            if not same(units.setdefault(name, written), written):
                raise ValueError(f"{name} has two units, '{units[name]}' and '{written}'; keep the right one")
    return units
