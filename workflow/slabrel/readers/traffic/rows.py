"""The rows of a weigh-in-motion record as arrays. What cannot be read is NaN, so that its row alone is lost."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.tables import cells as cell
from slabrel.readers.traffic.columns import Header
from slabrel.readers.traffic.times import Times

CHUNK = 1 << 20  # characters read at a time, since cells take far more memory as text than as numbers
NUMERIC = "speed", "axle", "spacing", "count", "gross"
_PLAIN = {"point": re.compile(r"\d{1,15}(\.\d*)?"), "comma": re.compile(r"\d{1,15}(,\d*)?")}


class _Memo(dict[str, Any]):
    """Reads each spelling once."""

    def __init__(self, read: Callable[[str], Any]) -> None:
        self.read = read

    def __missing__(self, key: str) -> Any:
        self[key] = value = self.read(key)
        return value

    def of(self, cells: list[str], kind: type = float) -> Array:
        return np.fromiter(map(self.__getitem__, cells), kind, len(cells))


def _number(decimal: str | None, empty: float, own: str) -> float:
    """Raises ValueError, with the cell, only for a number that has two meanings."""
    if decimal in _PLAIN and _PLAIN[decimal].fullmatch(own):
        return float(own.replace(",", "."))
    if cell.text(own).lower() in cell.MISSING:
        return empty
    figures, suffix = cell.parts(own)
    if suffix or not cell.meanings(figures):
        return nan
    try:
        return cell.number(own, decimal)[0]
    except ValueError as error:
        raise ValueError(own, error) from None


def _votes(cells: list[str]) -> Counter[str]:
    """How many of the first cells can be read with only one decimal mark."""
    found = (cell.meanings(own.strip()) for own in cells[:300])
    return Counter(next(iter(own)) for own in found if len(own) == 1)


def _label(own: str) -> str:
    own = cell.text(own)
    return match[1] if (match := re.fullmatch(r"0*(\d+)([.,]0*)?", own)) else "" if own.lower() in cell.MISSING else own


def _chunks(text: str, header: Header) -> Iterator[tuple[Array, list[list[str]]]]:
    """Row numbers, and the cells by column. Those of a row with too many may have shifted, so it loses its loads."""
    start, number, width, mark = 0, 1, len(header.titles), header.mark
    while start < len(text):
        end = text.find("\n", start + CHUNK)
        lines = text[start : (end := len(text) if end < 0 else end)].split("\n")
        rows, cells, filler = [], [], [""] * width
        for row, line in enumerate(lines, number):
            if row > header.row and line.lstrip(mark + ' \t"')[:1] not in ("", "#"):
                own = header.cells(line)
                if len(own) != width:
                    is_long, own = "".join(own[width:]).strip(), (own + filler)[:width]
                    own[header.columns["axle"][0].place] += "?" * bool(is_long)
                rows.append(row)
                cells += own
        if rows:
            yield np.array(rows), [cells[place::width] for place in range(width)]
        start, number = end + 1, number + len(lines)


def read_cells(path: Path, text: str, header: Header, decimal: str | None) -> tuple[dict[str, Array], list[str]]:
    """`row`, `time` in s, and each other kind as [row, column] in the file's units; lanes index the labels."""
    parts: dict[str, list[Array]] = defaultdict(list)
    labels: dict[str, int] = {"": 0}
    places = {kind: [column.place for column in own] for kind, own in header.columns.items()}
    numeric = {kind: own for kind, own in places.items() if kind in NUMERIC}
    marks: dict[str, str | None] = {}
    times = None
    for rows, columns in _chunks(text, header):
        if times is None:
            times, marks = (
                Times(path, header, columns),
                _marks(columns, numeric | {"time": places["time"]}, header.mark),
            )
        parts["row"].append(rows)
        readers = {kind: partial(_numbers, path, rows, decimal or own, kind) for kind, own in marks.items()}
        times.add(columns, readers["time"])
        for kind, own in numeric.items():
            values = np.column_stack([readers[kind](columns[place]) for place in own])
            parts[kind].append(values.clip(-1e30, 1e30).astype(np.float32))
        for kind in {"lane", "direction"} & set(places):
            memo = _Memo(lambda own: labels.setdefault(_label(own), len(labels)))
            parts[kind].append(memo.of(columns[places[kind][0]], int))
    if times is None:
        raise StudyError(f"{path}: there is no vehicle below the header in row {header.row}; check the file")
    table = {kind: np.concatenate(parts.pop(kind)) for kind in list(parts)}
    with np.errstate(all="ignore"):
        return table | {"time": times.seconds(table["row"])}, list(labels)


def _marks(columns: list[list[str]], places: dict[str, list[int]], delimiter: str) -> dict[str, str | None]:
    """The decimal mark of each kind of column: that which it shows, or else that of the others."""
    votes = {kind: sum((_votes(columns[i]) for i in own), Counter[str]()) for kind, own in places.items()}
    anywhere, otherwise = sum(votes.values(), Counter[str]()), cell.UNQUOTED if delimiter == "," else None
    shown = {kind: own if own.total() > 3 else anywhere for kind, own in votes.items()}
    return {kind: max(own, key=own.__getitem__, default=otherwise) for kind, own in shown.items()}


def _numbers(path: Path, rows: Array, decimal: str | None, kind: str, cells: list[str]) -> Array:
    try:
        return _Memo(partial(_number, decimal, nan if kind in ("time", "speed") else 0.0)).of(cells)
    except ValueError as error:
        raise StudyError(f"{path}, row {rows[cells.index(error.args[0])]}: {error.args[1]}") from None
