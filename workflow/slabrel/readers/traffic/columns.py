"""The header of a weigh-in-motion record: which column holds what, and in which unit."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from slabrel.errors import StudyError
from slabrel.readers.tables.cells import text
from slabrel.readers.tables.delimited import UNDIVIDED, delimiters
from slabrel.readers.tables.headers import DEPTH, LONGEST
from slabrel.readers.tables.unit_labels import evident, factor, unit_in
from slabrel.text import squeezed, suggestion

NEEDED, NUMBERED = ("time", "lane", "speed", "axle", "spacing"), ("axle", "spacing")
# Without case, spaces or numbers. Where a header has several, the first is taken.
NAMES = {
    "time": "timestamp datetime dateandtime time timeofday arrival arrivaltime seconds t date",
    "date": "date day",
    "lane": "lane laneno lanenumber laneid ln direction dir",
    "direction": "direction dir",
    "speed": "speed velocity vehiclespeed spd v",
    "axle": "axleload axleweight axlewt axlemass loadaxle weightaxle axle axw aw w wt wgt weight load ax p",
    "spacing": "axlespacing spacing spacingaxle axlespace axledistance axs asp as s sp spc space distance dist d gap",
    "count": "axles naxles numaxles noofaxles numberofaxles axlecount nax",
    "gross": "gvw gvm gross grossweight grossvehicleweight totalweight",
}
_SPEEDS = {"km/h": 1 / 3.6, "m/s": 1.0, "mph": 0.44704, "ft/s": 0.3048, "cm/s": 0.01, "dm/s": 0.1}
_SPEEDS |= dict.fromkeys(("kph", "kmph", "km/hr", "km/t"), 1 / 3.6) | {"mi/h": 0.44704, "mps": 1.0, "fps": 0.3048}
_TIMES = dict.fromkeys(("s", "sec", "seconds"), 1.0) | {"ms": 1e-3, "min": 60.0}
_TIMES |= dict.fromkeys(("h", "hours"), 3600.0) | dict.fromkeys(("d", "days"), 86400.0)
_SIZES = {"speed": {squeezed(name): size for name, size in _SPEEDS.items()}, "time": _TIMES}
_SYMBOLS = {*_SIZES["speed"], *_TIMES, "utc", "t", "n", "m", "dm", "in", "dan", "ton", "tons"}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


@dataclass(frozen=True)
class Column:
    place: int
    title: str
    unit: str  # as written, or ''


@dataclass(frozen=True)
class Header:
    row: int  # its last line in the file
    mark: str
    titles: list[str]
    columns: dict[str, list[Column]]  # by the keys of NAMES; axles and spacings from the front


def split(line: str, mark: str) -> list[str]:
    """A vehicle has one line, so an open quotation spoils no other row."""
    if mark == " ":
        return re.split(r" +(?![ (\[])", line.strip())
    if '"' not in line or len(line) > 100_000:
        return line.split(mark)
    return next(csv.reader([line], delimiter=mark, skipinitialspace=True))


def _readings(title: str) -> Iterator[tuple[str, str]]:
    """Each way to part a title into a name and a unit."""
    remark, bare = " ".join(dict.fromkeys(_BRACKETS.findall(title))).strip(), _BRACKETS.sub("", title).strip()
    yield bare, remark
    for gap in re.finditer(r"[\s,_/:]+(?:in[\s_]+)?|(?<=\d)(?=[^\W\d_])", bare):
        if (rest := bare[gap.end() :]) and (evident(rest) or squeezed(rest) in _SYMBOLS):
            yield bare[: gap.start()], rest
    yield title, ""


def _named(titles: list[str], name: str, numbered: bool) -> list[tuple[int, Column]]:
    """The columns of that name, each with its number."""
    found, name = [], squeezed(name)
    for place, title in enumerate(titles):
        for stem, unit in _readings(title):
            number = re.search(r"(\d+)(?:\s*(?:[-_/\u2013]|to)\s*\d+)?(?=\D*$)", stem) if numbered else None
            key = stem[: number.start()] + stem[number.end() :] if number else stem
            if squeezed(key) == name and bool(number) == numbered:
                found.append((int(number[1]) if number else 0, Column(place, title, unit)))
                break
    return sorted(found, key=lambda own: own[0])


def _found(titles: list[str], renamed: Mapping[str, str]) -> dict[str, list[tuple[int, Column]]]:
    found: dict[str, list[tuple[int, Column]]] = {}
    for kind in (*NEEDED, "date", "direction", "count", "gross"):
        taken = {column.place for own in found.values() for _, column in own}
        for name in [renamed[kind]] if kind in renamed else NAMES[kind].split():
            if own := [pair for pair in _named(titles, name, kind in NUMBERED) if pair[1].place not in taken]:
                found[kind] = own
                break
    return found


def _with_units(titles: list[str], below: list[str]) -> list[str]:
    """The titles with the units of the row below them; nothing if that is no row of units."""
    units = [text(cell).strip("()[]-") for cell in below]
    if any(own[:1].isdigit() for own in units) or not any(squeezed(own) in _SYMBOLS or evident(own) for own in units):
        return []
    return [f"{own} ({unit})" if unit else own for own, unit in zip(titles, units + [""] * len(titles), strict=False)]


def find_header(path: Path, top: str, renamed: Mapping[str, str]) -> Header:
    """The first row of the file's top that names every column, with a row of units below it if there is one."""
    for key in set(renamed) - set(NEEDED):
        raise StudyError(f"{path}: `columns` has the unknown key '{key}'; {suggestion(key, NEEDED)}")
    lines, marks = top.split("\n"), [mark for mark in delimiters(top) if mark != UNDIVIDED]
    nearest: tuple[list[str], Mapping[str, object]] = [], {}
    for row, line in enumerate(lines[:DEPTH], 1):
        for mark in [*marks, " "] if re.search(r"[^\W\d_]{2}", line) else ():
            titles = [text(cell)[:LONGEST] for cell in split(line, mark)[:500]]
            if set(found := _found(titles, renamed)) >= set(NEEDED):
                if with_units := _with_units(titles, split("".join(lines[row : row + 1]), mark)):
                    found, row = _found(with_units, renamed), row + 1
                if not set(found) >= set(NEEDED):
                    raise StudyError(f"{path}, row {row}: these units cannot be read; put each in its title's brackets")
                return Header(row, mark, titles, _in_order(path, found))
            if not nearest[0] or len(found) > len(nearest[1]):
                nearest = titles, found
    kind = next(kind for kind in NEEDED if kind not in nearest[1])
    name, ending = renamed.get(kind, kind), "_1" * (kind in NUMBERED)
    raise StudyError(
        f"{path}: there is no column '{name}{ending}' among {', '.join(nearest[0][:20]) or 'its headers'}; "
        f"give its name{' without the number' * bool(ending)} as `columns: {{{kind}: NAME}}`"
    )


def _in_order(path: Path, found: dict[str, list[tuple[int, Column]]]) -> dict[str, list[Column]]:
    for kind, own in found.items():
        numbers, titles = [number for number, _ in own], ", ".join(f"'{column.title}'" for _, column in own)
        if kind in NEEDED and len(set(numbers)) < len(numbers):
            raise StudyError(f"{path}: of the columns {titles}, two give the same {kind}; rename or remove one")
        pairs = [int(f"{i}{i + 1}") for i in range(1, len(own) + 1)]  # S12, S23
        starts = (0, 1, 2) if kind == "spacing" else (0, 1)
        if kind in NUMBERED and numbers not in (pairs, *(list(range(i, i + len(own))) for i in starts)):
            raise StudyError(f"{path}: a number is missing among the columns {titles}; add or rename that column")
    axles, spacings = len(found["axle"]), len(found["spacing"])
    if spacings not in (axles - 1, axles):
        raise StudyError(
            f"{path}: {axles} columns of axles need {axles - 1} of spacings, not {spacings}; check the header"
        )
    return {kind: [column for _, column in own] for kind, own in found.items()}


def sizes(path: Path, header: Header, kind: str) -> list[float] | None:
    """Each column's factor to s, m/s, kN or m; None if none states a unit. A single unit serves all of its kind."""
    stated = {}
    for column in (columns := header.columns[kind]):
        if not column.unit:
            continue
        try:
            if kind not in _SIZES:
                stated[column] = factor(unit_in(column.unit) or column.unit, "kN" if kind == "axle" else "m")
            elif (key := squeezed(column.unit.removeprefix("in "))) in _SIZES[kind]:
                stated[column] = _SIZES[kind][key]
            else:
                raise ValueError(f"'{column.unit}' is none of {', '.join(_SPEEDS if kind == 'speed' else _TIMES)}")
        except ValueError as error:
            raise StudyError(f"{path}, column '{column.title}': {error}; correct the unit in the header") from None
    if len(set(stated.values())) > 1 and (bare := [column for column in columns if column not in stated]):
        raise StudyError(f"{path}, column '{bare[0].title}': the others have several units; give this one its own")
    return [stated.get(column, max(stated.values())) for column in columns] if stated else None
