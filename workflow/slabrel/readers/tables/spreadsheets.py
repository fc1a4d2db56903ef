"""The cells of an xlsx workbook, as its sheets show them."""

import io
import re
import warnings
import zipfile
from functools import lru_cache
from itertools import repeat
from pathlib import Path
from typing import Any

from slabrel.errors import StudyError
from slabrel.readers.tables.cells import Formatted, Rows
from slabrel.text import suggestion

MAX_UNPACKED = 100_000_000
MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 200_000, 500, 1_000_000


@lru_cache(maxsize=4)
def sheets(path: Path, sheet: str | None, content: bytes) -> dict[str, Rows]:
    """The rows of the named sheet, or of each."""
    try:
        formulas = _survey(path, content)
        import openpyxl

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sources = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if formulas else None
            pages = [page for page in book.worksheets if sheet is None or page.title.lower() == sheet.lower()]
            if not pages:
                raise StudyError(f"{path}: there is no sheet '{sheet}'; {suggestion(str(sheet), book.sheetnames)}")
            return {page.title: _rows(path, page, sources and sources[page.title]) for page in pages}
    except StudyError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise StudyError(f"{path}: this is not a readable xlsx workbook; save it again as xlsx or CSV") from None


def _too_large(path: Path, limit: str) -> StudyError:
    return StudyError(f"{path}: the workbook has more than {limit}; copy the table alone to a new one, or shorten it")


def _survey(path: Path, content: bytes) -> bool:
    """Whether it has formulas. Counting tags finds an oversized workbook a hundred times sooner than parsing does."""
    archive, cells, tags, formulas = zipfile.ZipFile(io.BytesIO(content)), 0, 0, False
    if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
        raise _too_large(path, f"{MAX_UNPACKED / 1e6:g} MB when unpacked")
    for item in archive.infolist():
        if item.filename.lower().endswith(".xml") and "calcChain" not in item.filename:
            with archive.open(item) as file:
                xml = file.read(item.file_size)
            if xml.count(b"</row>") + xml.count(b":row>") // 2 > MAX_ROWS:
                raise _too_large(path, f"{MAX_ROWS} rows")
            cells, tags = cells + xml.count(b"<c ") + xml.count(b":c "), tags + xml.count(b"<")
            if cells > MAX_CELLS or tags > 8 * MAX_CELLS:
                raise _too_large(path, f"{MAX_CELLS} cells")
            formulas = formulas or any(tag in xml for tag in (b"<f>", b"<f ", b":f>", b":f "))
    return formulas


def _rows(path: Path, page: Any, formulas: Any) -> Rows:
    for own in filter(None, (page, formulas)):
        own.reset_dimensions()  # some programs state them wrongly
    found, spanned = [], 0
    for number, (cells, sources) in enumerate(zip(page.rows, formulas.values if formulas else repeat(())), 1):  # noqa: B905
        if (spanned := spanned + len(cells)) > 5 * MAX_CELLS or number > 2**20:
            raise _too_large(path, f"{MAX_CELLS} cells")
        if cells:
            found.append((number, list(map(_shown, cells[:MAX_COLUMNS], sources or repeat(None)))))
    return found


def _shown(cell: Any, source: Any) -> Any:
    """A formula without a stored value is no empty cell, and a number's format may hold a percentage or a unit."""
    if cell.value is None:
        return source or ""
    if type(cell.value) not in (int, float) or (style := cell.number_format or "General") == "General":
        return cell.value
    percent = re.search(r'(?<!["\\])%', re.sub(r'"[^"]*"', "", style))
    literal = re.search(r'(?:"[^"]*"|\\.| )+$', style.split(";")[0][:100])
    shown = Formatted(100 * cell.value if percent else cell.value)
    shown.suffix = "%" if percent else re.sub(r'["\\]', "", literal[0]).strip() if literal else ""
    return shown
