"""The unit of each value, from its own cell, a column of units or the header; and its conversion."""

import re
from collections.abc import Sequence
from typing import Any

from slabrel.readers.tables.cells import MISSING, Rows, parts, text
from slabrel.readers.tables.unit_labels import converts, evident, factor, known, material, own_unit, unit_in
from slabrel.text import squeezed

# A column under any other title is still known by its evident units.
_TITLE = re.compile(r"units?(ofmeasure(ment)?)?|uom|einheit|enhe[td]|eenheid|unit[éeà]|unidade?")


def units_beside(header: list[Any], rows: Rows, place: int, wanted: str | None, stated: bool) -> list[str] | None:
    """Row by row, from the column that holds the units of column `place`. `stated`: its header has a unit too."""
    sample = [{text(cells[i]) for _, cells in rows[:1000]} - MISSING for i in range(len(header))]
    numeric = [bool(own) and all(parts(cell)[0] for cell in own) for own in sample]
    name = squeezed(re.split(r"[(\[]", text(header[place]))[0])
    for i in sorted(range(len(header)), key=lambda i: (i < place, abs(i - place))):
        title = squeezed(text(header[i]))
        if i == place + 1 and not sample[i] and not stated and evident(text(header[i])):
            return [text(header[i])] * len(rows)  # "strength, psi" without quotes
        words = [cell.strip("()[]") for cell in sample[i]]
        mine = bool(name) and name in title and _TITLE.fullmatch(title.replace(name, ""))
        if i == place or numeric[i] or not words:
            continue
        if mine or _TITLE.fullmatch(title):  # but a bridge has units too: deck, pier, A, B
            holds = mine or any(unit_in(w) and (len(w) > 1 or w in "%‰mt" or set(words) == {"N"}) for w in words)
        else:
            holds = 2 * sum(map(evident, words)) >= len(words) and (i == place + 1 or not _TITLE.search(title))
        if not holds:
            continue
        nearest = not any(numeric[place + 1 : i]) if i > place else not any(numeric[1:i] + numeric[i + 1 : place])
        if not (mine or (nearest and (i > place or not stated))):
            if stated or (wanted and not any(converts(word, wanted) for word in words)):
                continue
            if wanted is None and i < place:
                continue
            if wanted is None:
                raise ValueError(f"the units in column {i + 1} may be another column's; put the unit in the header")
        return [_unit_or_text(text(cells[i])) for _, cells in rows]
    return None


def _unit_or_text(cell: str) -> str:
    return "" if cell.lower() in MISSING else unit_in(cell) or cell


def follows_number(suffix: str, given: Sequence[str | None]) -> bool:
    """Whether the text after a number is a unit, and no slip or footnote."""
    share = suffix[0] in "%‰"
    return share or suffix in given or material(suffix) or (len(suffix) > 1 and known(suffix))


def conversion(written: str, wanted: str | None) -> tuple[float, str]:
    """The factor, and the unit that it leads to."""
    try:
        target = wanted or own_unit(written)
        return factor(written, target), target
    except ValueError as error:
        if wanted:
            raise ValueError(f"which cannot be converted to {wanted}: {error}; correct the unit") from None
        remedy = "correct it, or give the variable the same `unit` beside `file` in the study"
        raise ValueError(f"but {error}; {remedy}") from None
