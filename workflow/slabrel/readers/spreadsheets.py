"""The cells of a CSV or xlsx file, as people save them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from functools import lru_cache
from pathlib import Path
from typing import Any

from slabrel.errors import StudyError
from slabrel.text import decode, read_bytes, suggestion

MAX_BYTES = 20_000_000
MAX_UNPACKED = 200_000_000
MAX_ROWS, MAX_COLUMNS = 200_000, 500

Rows = list[tuple[int, list[Any]]]  # each with its number in the file


def readings(path: Path, sheet: str | None) -> tuple[list[tuple[str, Rows]], list[str]]:
    """Each way to read the file, as its delimiter or sheet and its rows; and warnings."""
    return _readings(path, sheet, read_bytes(path, MAX_BYTES))


@lru_cache(maxsize=16)
def _readings(path: Path, sheet: str | None, content: bytes) -> tuple[list[tuple[str, Rows]], list[str]]:
    if content.startswith(b"PK\x03\x04"):
        return _sheets(path, sheet, content), []
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise StudyError(f"{path}: this is an old or encrypted Excel file; save it as xlsx or CSV")
    text, notes = decode(content, path)
    if text.count("\n") > MAX_ROWS:
        raise StudyError(f"{path}: the table has more than {MAX_ROWS} rows; shorten it")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    counts = Counter({mark: sum(mark in line for line in text.split("\n")) for mark in ";\t,|"})
    # A comma may be a decimal one, so it wins only if no other delimiter is about as common.
    marks = sorted((mark for mark in counts if counts[mark]), key=lambda mark: -counts[mark] / (1 + (mark == ",")))
    found = []
    for mark in [declared[1]] if declared else [*marks, "\x1f"]:
        reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
        try:
            found.append((mark, [(reader.line_num, row) for row in reader]))
        except csv.Error as error:
            raise StudyError(f"{path}, row {reader.line_num}: this is not CSV ({error}); check its quotes") from None
    return found, notes


def _sheets(path: Path, sheet: str | None, content: bytes) -> list[tuple[str, Rows]]:
    import openpyxl

    def rows(page: Any, formulas: Any) -> Rows:
        page.reset_dimensions()
        formulas.reset_dimensions()
        found: Rows = []
        for number, (cells, sources) in enumerate(zip(page.rows, formulas.values, strict=False), 1):
            if number > MAX_ROWS:
                raise StudyError(f"{path}: the table has more than {MAX_ROWS} rows; shorten it")
            pairs = zip(cells[:MAX_COLUMNS], sources, strict=False)
            found.append((number, [_shown(cell, source) for cell, source in pairs]))
        return found

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_UNPACKED:
            raise StudyError(f"{path}: the workbook unpacks to more than {MAX_UNPACKED / 1e6:g} MB; shorten it")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book, sources = (openpyxl.load_workbook(io.BytesIO(content), True, data_only=own) for own in (True, False))
            pages = [page for page in book.worksheets if sheet is None or page.title.lower() == sheet.lower()]
            if not pages:
                raise StudyError(f"{path}: there is no sheet '{sheet}'; {suggestion(str(sheet), book.sheetnames)}")
            return [(f"sheet {page.title}", rows(page, sources[page.title])) for page in pages]
    except StudyError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise StudyError(f"{path}: this is not a readable xlsx workbook; save it again as xlsx or CSV") from None


def _shown(cell: Any, source: Any) -> Any:
    """A formula without a stored value is no empty cell, and a percentage is what the sheet shows."""
    if cell.value is None:
        return source or ""
    percent = isinstance(cell.value, int | float) and re.search(r'(?<!["\\])%', cell.number_format or "")
    return 100 * cell.value if percent else cell.value
