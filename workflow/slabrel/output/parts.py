"""What a report is made of, and its tables as CSV."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slabrel.store.files import write_text


@dataclass(frozen=True)
class Table:
    """`header` maps each heading to the format of its numbers. Columns that are empty throughout are left out."""

    name: str
    caption: str
    header: dict[str, str]
    rows: Sequence[Sequence[Any]]

    def shown(self) -> tuple[list[tuple[str, bool]], list[list[tuple[str, bool]]]]:
        """Headings and cells as text, each with whether it is a number's."""
        kept = [(i, *column) for i, column in enumerate(self.header.items()) if any(_known(r[i]) for r in self.rows)]
        cells = [[(_text(row[i], style), bool(style)) for i, _, style in kept] for row in self.rows]
        return [(heading, bool(style)) for _, heading, style in kept], cells

    def write_csv(self, path: Path) -> None:
        text = io.StringIO()
        csv.writer(text).writerows([_inert(cell) for cell in row] for row in (list(self.header), *self.rows))
        write_text(path, "\ufeff" + text.getvalue())  # the mark tells Excel that this is UTF-8


@dataclass(frozen=True)
class Section:
    """`figures` are patterns of file names."""

    title: str
    text: Sequence[str] = ()
    tables: Sequence[Table] = ()
    figures: Sequence[str] = ()


def columns(text: str) -> dict[str, str]:
    """A header from such as "Name | Mean=.4g"."""
    return dict(column.strip().partition("=")[::2] for column in text.split("|"))


def _known(value: Any) -> bool:
    return value is not None and value != "" and not (isinstance(value, float) and math.isnan(value))


def _text(value: Any, style: str) -> str:
    if not _known(value):
        return "\N{EN DASH}" * bool(style)
    if isinstance(value, str):
        return value
    return format(value, ".0f" if style[-1:] in ("g", "") and 1e3 <= abs(value) < 1e9 else _unsigned(style or "g"))


def _unsigned(style: str) -> str:
    """So that nothing shows as -0.00."""
    return f"z{style}" if style.startswith(".") and style.endswith("f") else style


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return value if _known(value) else ""
