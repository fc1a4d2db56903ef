"""Text as people write it: files as editors and spreadsheets save them, and misspelt words."""

import codecs
import difflib
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from slabrel.errors import StudyError

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of an ordinary file of at most `limit` bytes."""
    try:
        if not path.is_file():
            raise StudyError(f"{path}: {'this is not a file' if path.exists() else 'no such file'}; check the path")
        if path.stat().st_size > limit:
            raise StudyError(f"{path}: the file is larger than the limit of {limit / 1e6:g} MB; is it the right one?")
        return path.read_bytes()
    except OSError as error:
        raise StudyError(f"{path}: the file cannot be read ({error.strerror})") from None


def decode(data: bytes, path: Path) -> tuple[str, list[str]]:
    """The text with plain line ends and spaces, and a warning if its encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    warnings = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise StudyError(f"{path}: this is not a text file, or it is damaged; save it as UTF-8") from None
        text = data.decode("cp1252", errors="replace")
        warnings.append(f"{path.name} is not UTF-8 and was read as Windows-1252. Check its accented letters.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    text = text.translate({0xA0: " ", 0x202F: " ", 0x2212: "-", 0xFEFF: None, 0x200B: None})
    return unicodedata.normalize("NFC", text), warnings


# Cyrillic and Greek letters that cannot be told from Latin ones.
_ALIKE = str.maketrans("АВЕКМНОРСТХаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEKMHOPCTXaeopcyxiABEZHIKMNOPTYXo")  # noqa: RUF001


def look(name: str) -> str:
    """The same for names that look the same."""
    return unicodedata.normalize("NFKC", name).translate(_ALIKE)


def squeezed(name: str) -> str:
    """For names in which letter case, spaces and punctuation do not matter."""
    return "".join(filter(str.isalnum, look(name).casefold()))


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:g} {noun if count == 1 else plural or noun + 's'}"


def suggestion(word: str, known: Iterable[str], most: int = 1) -> str:
    """The remedy for an unknown word: the nearest known one, or else the choices."""
    choices = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), choices, n=most)
    if close:
        return "did you mean " + " or ".join(f"'{choices[own]}'" for own in close) + "?"
    return "choose from " + ", ".join(list(choices.values())[:20]) if choices else "none is defined"
