"""A table as it was read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.tables.cells import Rows


@dataclass
class Table:
    """The columns asked for. Each row under the header that is not empty is in `rows`, `skipped` or `unselected`."""

    path: Path
    rows: list[int] = field(default_factory=list)
    columns: dict[str, Array] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    units: dict[str, tuple[str, str]] = field(default_factory=dict)  # as written, and as the values now are
    skipped: dict[int, str] = field(default_factory=dict)  # with the reason
    unselected: list[int] = field(default_factory=list)  # by `where`

    def error(self, row: int, message: str) -> StudyError:
        return StudyError(f"{self.path}, row {row}: {message}")

    def require(self, column: str, valid: Array, message: str) -> None:
        for index in np.flatnonzero(~valid):
            raise self.error(self.rows[index], f"{column} is {self.columns[column][index]:g}, but {message}")


@contextmanager
def in_row(table: Table, row: int, subject: str = "") -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise table.error(row, f"{subject}{error}") from None


def each_cell(table: Table, rows: Rows, place: int, read: Any) -> list[Any]:
    found = []
    for number, cells in rows:
        try:
            found.append(read(cells[place]))
        except ValueError as error:
            raise table.error(number, str(error)) from None
    return found
