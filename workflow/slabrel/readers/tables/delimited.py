"""The cells of delimited text. A quote mark that opens no proper quotation is a character like any other."""

import re
from collections.abc import Iterator
from pathlib import Path

from slabrel.errors import StudyError
from slabrel.text import decode

UNDIVIDED = "\x1f"  # the delimiter of a single column
_QUOTATION = r' *"([^"]*+(?:""[^"]*+)*+)" *(?={}|\n|\Z)'  # RFC 4180, with spaces allowed around it
_FIGURES = re.compile(r"[-+]?\d[\d.,]*")


def text_of(content: bytes, path: Path) -> tuple[str, list[str]]:
    """The decoded file, and warnings."""
    # UTF-16 has a zero in every other byte, which a damaged file has not.
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff") or content[:4] == b"\0\0\xfe\xff"
    wide = wide or abs(content[0:2000:2].count(0) - content[1:2000:2].count(0)) > len(content[:2000]) / 5
    text, notes = decode(content, path) if wide or b"\0" not in content else (content.decode("latin-1"), [])
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise StudyError(f"{path}, row {row}: a NUL byte shows that the file is damaged or no text; export it again")
    return text, notes


def delimiters(text: str) -> list[str]:
    """The possible ones, the likeliest first."""
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return [declared[1]]
    lines = text[:200_000].split("\n")
    # A comma may be a decimal one, so it wins only if no other delimiter is about as common.
    counts = {mark: sum(mark in line for line in lines) / (1 + (mark == ",")) for mark in ";\t,|"}
    return [*sorted(filter(counts.__getitem__, counts), key=lambda mark: -counts[mark]), UNDIVIDED]


def records(text: str, mark: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line in the file, and its cells."""
    quotation, bare = re.compile(_QUOTATION.format(re.escape(mark))), re.compile(f"[^{re.escape(mark)}\n]*")

    def row(start: int, dittos: bool) -> tuple[list[str], int]:
        cells, place = [], start
        while True:
            match, plain = quotation.match(text, place), bare.match(text, place)
            assert plain
            lone = plain[0].strip() == '"'
            if match and "\n" in match[1] and _holds_rows(match[1], mark, width, text[start : start + 200]):
                if not lone:
                    last = number + match[1].count("\n")
                    raise StudyError(
                        f"{path}, row {number}: a quote mark opens here and closes in row {last}, around what look "
                        "like rows; close the quotation on its own line, or remove it"
                    )
                match = None
            if match and lone and dittos and match[1].lstrip(" ").startswith(mark):
                match = None
            cells.append(match[1].replace('""', '"') if match else plain[0])
            place = (match or plain).end() + 1
            if text[place - 1 : place] != mark:
                return cells, place - 1

    start, number, width = 0, 1, 1
    while start < len(text):
        end = text.find("\n", start)
        line = text[start : (end := len(text) if end < 0 else end)]
        if '"' not in line:
            cells = line.split(mark)
        else:
            cells, end = row(start, dittos=False)
            if len(cells) < width or text.count("\n", start, end):  # two ditto marks pass for one quotation
                cells, end = row(start, dittos=True)
        yield number, cells
        width = len(cells) if len(cells) > 1 else width
        start, number = end + 1, number + 1 + text.count("\n", start, end)


def _holds_rows(quoted: str, mark: str, width: int, opening: str) -> bool:
    """Whether a quotation of several lines has readings in it. In prose a space follows each comma."""
    spaced = f"{mark} " in opening.partition('"')[0] + '"' or opening.lstrip().startswith('"')
    for line in quoted.split("\n"):
        cells = [cell.strip() for cell in re.split(re.escape(mark) + "(?! )" * (not spaced), line)]
        if (len(cells) > 1 or mark == UNDIVIDED) and any(map(_FIGURES.fullmatch, cells)):
            return True
        if len(cells) >= width > 1 and any(map(_FIGURES.match, cells[1:])):
            return True
    return False
