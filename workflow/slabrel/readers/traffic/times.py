"""The times of a record, however they are written: as a stamp, a date and a clock, in parts, or as plain numbers."""

import datetime
import re
from collections.abc import Callable
from math import nan
from pathlib import Path

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.traffic.columns import Header, sizes

DAY = 86400  # s
SPREADSHEET_1970 = 25569  # the number of that year's first day
_CLOCK = re.compile(
    r"(?:(.*?)[T\s_,]+)??(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*"
    r"(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d-?\d\d-?\d\d)[T _-]?(\d\d)(\d\d)(\d\d)[.,]?(\d*)(Z|[-+]\d{4})?")
_DOTTED = re.compile(r"(?:^|(?<=[T\s]))(\d\d?)[.h](\d\d)[.m](\d\d(?:[.,]\d+)?)s?$")
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
Numbers = Callable[[list[str]], Array]


def _with_colons(own: str) -> str:
    if ":" in (own := own.strip()[:60]):
        return own
    if found := _COMPACT.fullmatch(own):
        return "{} {}:{}:{}.{}0{}".format(*found.groups(""))
    return _DOTTED.sub(r"\1:\2:\3", own)


def _clock(own: str) -> tuple[str, float]:
    """The date as written, and the seconds since its midnight in UTC."""
    if not (match := _CLOCK.fullmatch(_with_colons(own))):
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
    if re.fullmatch(r"[2-6][0-9]{4}([.,]0*)?", written):
        return int(written[:5]) - SPREADSHEET_1970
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


def _of_the_day(hours: Array, minutes: Array, seconds: Array) -> Array:
    is_time = (np.minimum(hours, np.minimum(minutes, seconds)) >= 0) & (hours < 24) & (minutes < 60) & (seconds < 61)
    return np.where(is_time, 3600 * hours + 60 * minutes + seconds, nan)


class Times:
    """It reads a record piece by piece. What a date or a number means is settled by all of them together."""

    def __init__(self, path: Path, header: Header, first: list[list[str]]) -> None:
        self.path, self.header = path, header
        self.places = {kind: own[0].place for kind, own in header.columns.items()}
        some = first[self.places["time"]][:300]
        self.is_clock = 2 * sum(":" in _with_colons(own) for own in some) > len(some)
        self.dates: dict[str, int] = {}
        self.pieces: list[Array] = []  # each has the seconds or the number, and the indices of two dates

    def add(self, columns: list[list[str]], numbers: Numbers) -> None:
        cells, none = {kind: columns[place] for kind, place in self.places.items()}, [""] * len(columns[0])
        if self.is_clock:
            clocks = list(map(_clock, cells["time"]))
            written, seconds = [date for date, _ in clocks], np.array([own for _, own in clocks])
        else:
            written, seconds = none, numbers(cells["time"])
        if "hour" in cells:
            seconds = seconds * (sizes(self.path, self.header, "time") or [1.0])[0]
            seconds += sum(numbers(cells[key]) / parts for key, parts in (("cs", 100), ("ms", 1000)) if key in cells)
            seconds = _of_the_day(numbers(cells["hour"]), numbers(cells["minute"]), seconds)
        beside = cells.get("date", none)
        if "year" in cells:
            years = (f"20{own:0>2}" if len(own) < 3 else own for own in map(str.strip, cells["year"]))
            beside = list(map(" ".join, zip(years, cells["month"], cells["day"], strict=True)))
        indices = ([self.dates.setdefault(own, len(self.dates)) for own in each] for each in (written, beside))
        self.pieces.append(np.array([seconds, *indices], dtype=float))

    def seconds(self, rows: Array) -> Array:
        time, *indices = np.hstack(self.pieces)
        written, beside = (own.astype(int) for own in indices)
        has_dates = bool({"date", "year"} & self.places.keys())
        if not (self.is_clock or "hour" in self.places):
            size = sizes(self.path, self.header, "time")
            if (within := _within_a_day(time, size[0] if size else None) if has_dates else None) is None:
                return time * (size or [1.0])[0]
            time = within
        # A database puts its day zero before a time of day.
        is_dummy = has_dates and np.bincount(written).max() > 0.9 * len(written)
        date = np.where(is_dummy | (written == self.dates.get("", -1)), beside, written)
        if not has_dates and np.mean(date == self.dates.get("", -1)) > 0.5:
            raise StudyError(f"{self.path}: the times have no date; add a column 'date', or year, month and day")
        return time + DAY * self._days(date, rows)

    def _days(self, date: Array, rows: Array) -> Array:
        """The order of day and month is that which the dates themselves show."""
        dates = list(self.dates)
        ways = np.array([[_day(_in_figures(own), first) for own in dates] for first in (True, False)])[:, date]
        read = np.isfinite(ways)
        only, differ = (read & ~read[::-1]).sum(axis=1), read.all(axis=0) & (ways[0] != ways[1])
        few = 0.01 * len(date)  # so that one mistyped date decides nothing
        if differ.any() and (only.max() <= few or only.min() > 0.1 * only.max()):
            first = differ.argmax()
            raise StudyError(
                f"{self.path}, row {rows[first]}: '{dates[date[first]]}' may have the day or the month first, and the "
                "other dates do not settle it; write dates as 2024-04-03"
            )
        return ways[only.argmax()]


def _in_figures(date: str) -> str:
    """A date that was in parts may have decimals, or a month's name."""
    if len(parts := date.split()) != 3 or not re.match(r"\d{4}([.,]0*)?$", parts[0]):
        return date
    month = next((str(i) for i, name in enumerate(_MONTHS, 1) if parts[1].lower().startswith(name)), parts[1])
    return "-".join(re.sub(r"[.,]0*$", "", own) for own in (parts[0], month, parts[2]))


def _within_a_day(numbers: Array, size: float | None) -> Array | None:
    """Seconds since midnight, from plain numbers beside a date; None if they run on from day to day."""
    known = numbers[np.isfinite(numbers)]
    high = np.quantile(known, 0.99) if len(known) else 0
    clock = _of_the_day(numbers // 10000, numbers // 100 % 100, numbers % 100)
    if size is None and high > 1 and np.isfinite(clock).sum() > 0.95 * len(known):  # as 83015 for 8:30:15
        return clock
    size = size or (DAY if high <= 1 else 1)
    return numbers * size if high * size <= DAY else None
