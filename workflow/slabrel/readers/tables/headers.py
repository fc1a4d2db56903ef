"""Finding a table's header, the columns that it names, and the units that it gives them."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from slabrel.errors import StudyError
from slabrel.readers.tables.cells import Row, text
from slabrel.readers.tables.delimited import UNDIVIDED
from slabrel.readers.tables.spreadsheets import MAX_COLUMNS
from slabrel.readers.tables.unit_labels import converts, evident, known, material, unit_in
from slabrel.text import squeezed, suggestion

Ways = dict[str, Callable[[], Iterable[Row]]]  # a delimiter or "sheet NAME" -> the rows that it gives
DEPTH, LONGEST = 100, 200  # the rows that may come before a header, and the characters of its cells
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*(?:\([^()]*\)[^()\[\]{}]*)*)[)\]}]")


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if any(map(text, row[1])))


def _endings(title: str) -> Iterator[tuple[str, str]]:
    """Each way to part a title into a name and what may be its unit, the longest unit first."""
    for gap in re.finditer(r"[\s,_/:]+(?:in[\s_]+)?", title):
        if gap.start() and (rest := title[gap.end() :].rstrip(".*")):
            yield title[: gap.start()], re.sub(r"_(per_)?", "/", rest)


def matches(cells: list[Any], name: str, thorough: bool = True) -> list[int]:
    """The columns of that name, with or without a unit. Only a thorough search asks pint."""
    titles, name = [text(cell)[:LONGEST] for cell in cells[:MAX_COLUMNS]], squeezed(name)
    near = {i: title for i, title in enumerate(titles) if title and squeezed(title).startswith(name)}
    found = [i for i, title in near.items() if squeezed(title) == name]
    for i, title in () if found else near.items():
        stems = [title[: bracket.start()] for bracket in _BRACKETS.finditer(title) if _closes(title, bracket.end())]
        endings = (rest for stem, rest in _endings(_BRACKETS.sub("", title).strip()) if squeezed(stem) == name)
        if name in map(squeezed, stems) or any(evident(r) or r == "m" or (thorough and known(r)) for r in endings):
            found.append(i)
    return found


def _closes(title: str, end: int) -> bool:
    return not squeezed(_BRACKETS.sub("", title[end:]))


def locate(path: Path, ways: Ways, names: list[str]) -> tuple[str, int]:
    """The way to read the file, and the number of the first row that names every column."""
    tops: dict[str, list[Row]] = {way: [] for way in ways}
    errors = []
    for way, rows in ways.items():
        try:
            for row in islice(filled(rows()), DEPTH):
                tops[way].append(row)
        except StudyError as error:  # it counts only if this way is the right one
            errors.append(error)
    for thorough in (False, True):
        first = {
            way: next((row for row in top if all(matches(row[1], name, thorough) for name in names)), None)
            for way, top in tops.items()
        }
        if not (found := [(way, row) for way, row in first.items() if row]):
            continue
        if len(found) > 1 and found[0][0].startswith("sheet"):
            raise StudyError(f"{path}: {found[0][0]} and {found[1][0]} both have these columns; name one by `sheet`")
        # The commas of a single column, in "53,9" or "strength, MPa", are no delimiters.
        single = len(found[0][1][1]) == 1 or (found[-1][0] == UNDIVIDED and ", " in found[-1][1][1][0])
        way, row = found[-1 if single else 0]
        return way, row[0]
    if errors:
        raise errors[0]
    candidates = [cells for top in tops.values() for _, cells in top[:20]] or [[]]
    header = max(candidates, key=lambda cells: (sum(bool(matches(cells, name)) for name in names), len(cells)))
    missing = next(name for name in names if not matches(header, name))
    titles = (text(cell)[:60] for cell in header[:MAX_COLUMNS])
    raise StudyError(f"{path}: there is no column '{missing}'; {suggestion(missing, filter(None, titles))}")


def header_units(cell: Any, name: str, wanted: str | None) -> list[str]:
    """Those in its brackets, or else the one at its end. Raises ValueError if a word may or may not be one."""
    title = text(cell)[:LONGEST]
    if found := list(filter(None, map(unit_in, _BRACKETS.findall(title)))):
        return found
    title = _BRACKETS.sub("", title).strip()
    if share := re.search(r"(?<![\d ]) ?([%‰].*)", title):
        return [share[1]]
    for stem, word in _endings(title):
        if squeezed(stem) == squeezed(name) and squeezed(word):
            return [word]
        if (" " in word and not evident(word)) or not known(word):
            continue
        # The study's name for the column includes the word, which may be a subscript (f_ct) or a noun (top bar).
        if converts(word, wanted) or (evident(word) and word.lower() != "cm") or word == "m":
            return [word]
        if material(word) and (len(stem) > 2 or word.lower() in ("cm", "in", "n")):
            if wanted:
                return [word]
            raise ValueError(f"'{word}' in '{title}' may be a unit; put it in brackets if it is, or rename the column")
    return []
