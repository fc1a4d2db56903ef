"""The rows of a weigh-in-motion record as arrays. What cannot be read is NaN, so that its row alone is lost."""

import datetime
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
from slabrel.readers.traffic.columns import Header, sizes, split

CHUNK = 1 << 20  # characters read at a time, since cells take far more memory as text than as numbers
_PLAIN = {"point": re.compile(r"\d{1,15}(\.\d*)?"), "comma": re.compile(r"\d{1,15}(,\d*)?")}
_CLOCK = re.compile(
    r"(?:(.*?)[T\s_,]+)??(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*"
    r"(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"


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


def _clock(own: str) -> tuple[str, float]:
    """The date as written, and the seconds since its midnight in UTC."""
    if not (match := _CLOCK.fullmatch(own.strip()[:60])):
        return "", nan
    date, hours, minutes, seconds, half, sign, zone_hours, zone_minutes = match.groups("")
    hour, minute, second = int(hours), int(minutes), float(seconds.replace(",", ".") or 0)
    if hour > (12 if half else 23) or minute > 59 or second >= 61:
        return "", nan
    if half:
        hour = hour % 12 + 12 * (half in "pP")
    if sign:
        minute -= int(sign + "1") * (60 * int(zone_hours) + int(zone_minutes or 0))
    return date, 3600 * hour + 60 * minute + second


def _day(written: str, day_first: bool) -> float:
    """Days since 1970."""
    written = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"[T ]0?0:00.*", "", written.strip()))
    figures = re.findall(r"\d+", written)
    months = [str(i) for i, name in enumerate(_MONTHS, 1) if name in written.lower()]
    if len(figures) == 2 and len(months) == 1:
        figures, day_first = [figures[0], *months, figures[1]], True
    if len(figures) != 3 or 4 not in (len(figures[0]), len(figures[2])):
        return nan
    order = (0, 1, 2) if len(figures[0]) == 4 else (2, 1, 0) if day_first else (2, 0, 1)
    try:
        year, month, day = (int(figures[i]) for i in order)
        return (datetime.date(year, month, day) - datetime.date(1970, 1, 1)).days
    except (ValueError, OverflowError):
        return nan


def _days(path: Path, dates: list[str], date: Array, rows: Array) -> Array:
    """The order of day and month is that which the dates themselves show."""
    ways = np.array([[_day(own, day_first) for own in dates] for day_first in (True, False)])[:, date]
    read = np.isfinite(ways)
    only, differ = (read & ~read[::-1]).sum(axis=1), read.all(axis=0) & (ways[0] != ways[1])
    few = 0.01 * len(date)  # so that one mistyped date decides nothing
    if differ.any() and (only.max() <= few or only.min() > 0.1 * only.max()):
        first = differ.argmax()
        raise StudyError(
            f"{path}, row {rows[first]}: '{dates[date[first]]}' may have the day or the month first, and the other "
            "dates do not settle it; write dates as 2024-04-03"
        )
    return ways[only.argmax()]


def _chunks(text: str, header: Header) -> Iterator[tuple[Array, list[list[str]]]]:
    """Row numbers, and the cells by column. A row with too many cells is emptied, since they may have shifted."""
    start, number, width, mark = 0, 1, len(header.titles), header.mark
    while start < len(text):
        end = text.find("\n", start + CHUNK)
        lines = text[start : (end := len(text) if end < 0 else end)].split("\n")
        rows, cells, filler = [], [], [""] * width
        for row, line in enumerate(lines, number):
            if row > header.row and line.lstrip(mark + ' \t"')[:1] not in ("", "#"):
                own = split(line, mark)
                if len(own) != width:
                    own = filler if "".join(own[width:]).strip() else (own + filler)[:width]
                rows.append(row)
                cells += own
        if rows:
            yield np.array(rows), [cells[place::width] for place in range(width)]
        start, number = end + 1, number + len(lines)


def read_cells(path: Path, text: str, header: Header, decimal: str | None) -> tuple[dict[str, Array], list[str]]:
    """`row`, `time` in s, and each other kind as [row, column] in the file's units; lanes index the labels."""
    parts: dict[str, list[Array]] = defaultdict(list)
    labels: dict[str, int] = {"": 0}
    dates: dict[str, int] = {}
    places = {kind: [column.place for column in own] for kind, own in header.columns.items()}
    numeric = {kind: own for kind, own in places.items() if kind not in ("date", "lane", "direction")}
    marks: dict[str, str | None] = {}
    for rows, columns in _chunks(text, header):
        times = columns[places["time"][0]]
        if not marks:
            if 2 * sum(":" in own for own in times) > len(times) or (
                "date" in places and not header.columns["time"][0].unit
            ):
                del numeric["time"]
            votes = {kind: sum((_votes(columns[i]) for i in own), Counter[str]()) for kind, own in numeric.items()}
            anywhere = sum(votes.values(), Counter[str]())
            for kind, shown in votes.items():
                shown = shown if shown.total() > 3 else anywhere
                marks[kind] = decimal or max(
                    shown, key=shown.__getitem__, default=cell.UNQUOTED if header.mark == "," else None
                )
        parts["row"].append(rows)
        for kind, own in numeric.items():
            memo = _Memo(partial(_number, marks[kind], nan if kind in ("time", "speed") else 0.0))
            try:
                values = np.column_stack([memo.of(columns[place]) for place in own])
            except ValueError as error:
                row = min(rows[columns[i].index(error.args[0])] for i in own if error.args[0] in columns[i])
                raise StudyError(f"{path}, row {row}: {error.args[1]}") from None
            parts[kind].append(values[:, 0] if kind == "time" else values.clip(-1e30, 1e30).astype(np.float32))
        for kind in {"lane", "direction"} & set(places):
            memo = _Memo(lambda own: labels.setdefault(_label(own), len(labels)))
            parts[kind].append(memo.of(columns[places[kind][0]], int))
        if "time" not in numeric:
            written, seconds = zip(*map(_clock, times), strict=True)
            beside = columns[places["date"][0]] if "date" in places else written
            days = [own or other for own, other in zip(written, beside, strict=True)]
            parts["date"].append(_Memo(lambda own: dates.setdefault(own, len(dates))).of(days, int))
            parts["time"].append(np.array(seconds))
    if not parts:
        raise StudyError(f"{path}: there is no vehicle below the header in row {header.row}; check the file")
    table = {kind: np.concatenate(parts.pop(kind)) for kind in list(parts)}
    if "date" in table:
        table["time"] += 86400 * _days(path, list(dates), table.pop("date"), table["row"])
    else:
        table["time"] *= (sizes(path, header, "time") or [1.0])[0]
    return table, list(labels)
