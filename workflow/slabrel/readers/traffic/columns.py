"""The header of a weigh-in-motion record: which column holds what, and in which unit."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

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
    "axle": "axleload axleweight axlewt axlemass loadaxle weightaxle axle axw aw w wt wgt weight load ax p "
    "wheelload wheelweight wheel",
    "spacing": "axlespacing spacing spacingaxle axlespace axledistance axs asp as s sp spc space distance dist d gap",
    "count": "axles naxles numaxles noofaxles numberofaxles axlecount nax",
    "gross": "gvw gvm gross grossweight grossvehicleweight totalweight",
}
# Those of a time in parts count only together. The seconds then stand for the time.
PARTS = (
    {"hour": "hour hours hr hh h", "minute": "minute minutes min mins mi mm", "time": "second seconds sec secs ss s"},
    {"year": "year yr yyyy yy", "month": "month mon mo mm", "day": "day dd dayofmonth"},
)
FRACTIONS = {"cs": "hundredths hundredth centiseconds csec hsec cs", "ms": "milliseconds millisecond msec ms"}
_SPEEDS = {"km/h": 1 / 3.6, "m/s": 1.0, "mph": 0.44704, "ft/s": 0.3048, "cm/s": 0.01, "dm/s": 0.1}
_SPEEDS |= dict.fromkeys(("kph", "kmph", "km/hr", "km/t"), 1 / 3.6) | {"mi/h": 0.44704, "mps": 1.0, "fps": 0.3048}
_TIMES = dict.fromkeys(("s", "sec", "seconds"), 1.0) | {"ms": 1e-3, "min": 60.0}
_TIMES |= dict.fromkeys(("h", "hours"), 3600.0) | dict.fromkeys(("d", "days"), 86400.0)
_SIZES = {"speed": {squeezed(name): size for name, size in _SPEEDS.items()}, "time": _TIMES}
_SYMBOLS = {*_SIZES["speed"], *_TIMES, "utc", "t", "n", "m", "dm", "in", "dan", "ton", "tons"}
_SCALE = r"1/10+|1[ ,']?0+|0[.,]0*1"
_SCALED = re.compile(rf"(?:in |units of )?[x\u00d7*]? ?({_SCALE}) ?(\D.*)|(\D.*?) ?([x\u00d7*/]) ?({_SCALE})")
_FORMAT = re.compile(r"(?:[ymdhsf]+[-:/. T]?)*?(?:yy|hh).*|utc|gmt|local", re.IGNORECASE)  # of a time, and no unit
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
    columns: dict[str, list[Column]]  # by the keys of NAMES and PARTS; axles and spacings from the front
    widths: tuple[int, ...] = ()

    def cells(self, line: str) -> list[str]:
        return _cut(line, self.widths) if self.widths else split(line, self.mark)


class Layout(NamedTuple):
    """What the study says of a file."""

    renamed: tuple[tuple[str, str], ...] = ()
    titles: tuple[str, ...] = ()  # of a file without a header
    widths: tuple[int, ...] = ()  # in characters, of columns that nothing parts


def _cut(line: str, widths: tuple[int, ...]) -> list[str]:
    """With what lies beyond the last column."""
    ends = [0, *accumulate(widths), None]
    return [line[start:end].strip() for start, end in pairwise(ends)]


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
        if (rest := bare[gap.end() :]) and (evident(rest) or squeezed(rest) in _SYMBOLS or _is_scaled(bare, gap, rest)):
            yield bare[: gap.start()], rest
    yield title, ""


def _is_scaled(title: str, gap: re.Match[str], rest: str) -> bool:
    """As in W1_100kg; but 'axle 10 kg' is the tenth axle."""
    own = _scaled(rest)[1]
    return own != rest and bool(re.search(r"\d", title[: gap.start()])) and (evident(own) or squeezed(own) in _SYMBOLS)


def _scaled(unit: str) -> tuple[float, str]:
    """The multiple and the plain unit, of such as 100 kg, 0.1 t or kg x 100."""
    if not (found := _SCALED.fullmatch(unit.strip())):
        return 1.0, unit
    text = found[1] or found[5]
    size = 1 / int(text[2:]) if "/" in text else float(text.replace(",", ".") if text[0] == "0" else squeezed(text))
    return 1 / size if found[4] == "/" else size, found[2] or found[3]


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

    def named(kinds: Mapping[str, str]) -> dict[str, list[tuple[int, Column]]]:
        taken, result = {column.place for own in found.values() for _, column in own}, {}
        for kind, names in kinds.items():
            for name in [renamed[kind]] if kind in renamed else names.split():
                if own := [pair for pair in _named(titles, name, kind in NUMBERED) if pair[1].place not in taken]:
                    result[kind] = own[:1] if name == "mm" else own  # the month comes before the minutes
                    taken |= {column.place for _, column in result[kind]}
                    break
        return result

    for parts in reversed(PARTS):
        found |= own if len(own := named(parts)) == len(parts) else {}
    found |= named(FRACTIONS) if "hour" in found else {}
    kinds = (*NEEDED, "date", "direction", "count", "gross")
    return found | named({kind: NAMES[kind] for kind in kinds if kind not in found})


def _with_units(titles: list[str], below: list[str]) -> list[str]:
    """The titles with the units of the row below them; nothing if that is no row of units."""
    units = [text(cell).strip("()[]-") for cell in below]
    if any(own[:1].isdigit() for own in units) or not any(squeezed(own) in _SYMBOLS or evident(own) for own in units):
        return []
    return [f"{own} ({unit})" if unit else own for own, unit in zip(titles, units + [""] * len(titles), strict=False)]


def find_header(path: Path, top: str, layout: Layout) -> Header:
    """The first row of the file's top that names every column, with a row of units below it if there is one."""
    renamed, widths = dict(layout.renamed), layout.widths
    for key in set(renamed) - set(NEEDED):
        raise StudyError(f"{path}: `columns` has the unknown key '{key}'; {suggestion(key, NEEDED)}")
    lines, marks = top.split("\n"), [*(mark for mark in delimiters(top) if mark != UNDIVIDED), " "]
    if layout.titles:
        return _stated(path, lines, marks, layout)

    def cells(line: str, mark: str) -> list[str]:
        return _cut(line, widths)[:-1] if widths else split(line, mark)[:500]

    nearest: tuple[list[str], Mapping[str, object]] = [], {}
    for row, line in enumerate(lines[:DEPTH], 1):
        for mark in marks if re.search(r"[^\W\d_]{2}", line) else ():
            titles = [text(cell)[:LONGEST] for cell in cells(line, mark)]
            if set(found := _found(titles, renamed)) >= set(NEEDED):
                if with_units := _with_units(titles, cells("".join(lines[row : row + 1]), mark)):
                    found, row = _found(with_units, renamed), row + 1
                if not set(found) >= set(NEEDED):
                    raise StudyError(f"{path}, row {row}: these units cannot be read; put each in its title's brackets")
                return Header(row, mark, titles, _in_order(path, found), widths)
            if not nearest[0] or len(found) > len(nearest[1]):
                nearest = titles, found
    if not nearest[1] and 2 * sum(own[:1].isdigit() for own in nearest[0]) >= len(nearest[0]):
        raise StudyError(
            f"{path}: it has no header row that names its columns; give their titles beside `file` in the study, as "
            "`header: [time, lane, speed, W1 (kN), S1 (m), ...]`, and `widths` too if they have fixed widths"
        )
    raise _missing(path, *nearest, renamed)


def _stated(path: Path, lines: list[str], marks: list[str], layout: Layout) -> Header:
    titles, renamed = list(layout.titles), dict(layout.renamed)
    if not set(found := _found(titles, renamed)) >= set(NEEDED):
        raise _missing(path, titles, found, renamed)
    longest = {mark: max(len(split(line.rstrip(mark), mark)) for line in lines[:1000]) for mark in marks}
    mark = min(marks, key=lambda own: abs(longest[own] - len(titles)))
    if not layout.widths and abs(longest[mark] - len(titles)) > len(titles) / 2:
        raise StudyError(
            f"{path}: its rows have up to {longest[mark]} cells, and `header` has {len(titles)} titles; give a title "
            "for each, and `widths` if the columns have fixed widths"
        )
    return Header(0, mark, titles, _in_order(path, found), layout.widths)


def _missing(path: Path, titles: list[str], found: Mapping[str, object], renamed: Mapping[str, str]) -> StudyError:
    kind = next(kind for kind in NEEDED if kind not in found)
    name, ending = renamed.get(kind, kind), "_1" * (kind in NUMBERED)
    return StudyError(
        f"{path}: there is no column '{name}{ending}' among {', '.join(titles[:20]) or 'its headers'}; "
        f"give its name{' without the number' * bool(ending)} as `columns: {{{kind}: NAME}}`"
        + ". A time in parts needs hour, minute and second"
        * (kind == "time")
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
        if not column.unit or (kind == "time" and _FORMAT.fullmatch(column.unit)):
            continue
        size, unit = _scaled(column.unit)
        try:
            if kind not in _SIZES:
                stated[column] = size * factor(unit_in(unit) or unit, "m" if kind == "spacing" else "kN")
            elif (key := squeezed(unit.removeprefix("in "))) in _SIZES[kind]:
                stated[column] = size * _SIZES[kind][key]
            else:
                raise ValueError(f"'{column.unit}' is none of {', '.join(_SPEEDS if kind == 'speed' else _TIMES)}")
        except ValueError as error:
            raise StudyError(f"{path}, column '{column.title}': {error}; correct the unit in the header") from None
    if len(set(stated.values())) > 1 and (bare := [column for column in columns if column not in stated]):
        raise StudyError(f"{path}, column '{bare[0].title}': the others have several units; give this one its own")
    return [stated.get(column, max(stated.values())) for column in columns] if stated else None
