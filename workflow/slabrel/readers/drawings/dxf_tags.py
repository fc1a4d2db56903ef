"""A DXF file as records of tags, as simple exporters and editors leave it. ezdxf's reader refuses many such files."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slabrel.errors import StudyError

Tag = tuple[int, Any]  # a group code and its value
BINARY = b"AutoCAD Binary DXF"
LAST_CODE = 1071
WORDS = {1, 3, 4, 999, 1000, *range(300, 310)}  # the codes of free text, in which a raw line break may stand
_CODE, _KIND = re.compile(r"\s*\d{1,4}\s*"), re.compile(r"\s*\d?[A-Za-z][\w$]*\s*")


@dataclass(eq=False)
class Item:
    """An entity, or an entry of a table."""

    kind: str
    line: int | None  # of the file, unless that is binary
    tags: list[Tag] = field(default_factory=list)
    parts: list["Item"] = field(default_factory=list)  # the vertices of a polyline, or the entities of a block

    def get(self, code: int, default: Any = "") -> Any:
        return next((value for own, value in self.tags if own == code), default)

    def flags(self, code: int) -> int:
        """Zero unless it is a number."""
        with suppress(ValueError, OverflowError):
            return int(number(self.get(code, 0)))
        return 0

    @property
    def place(self) -> str:
        known = [f"line {self.line}"] * bool(self.line) + [f"handle {str(self.get(5)).strip()}"] * bool(self.get(5))
        return f" ({', '.join(known)})" * bool(known)


def number(value: Any) -> float:
    """With either decimal mark."""
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)
    except ValueError:
        raise ValueError(f"'{value.strip()[:30]}' is not a number; correct it, or export the file again") from None


def sections(content: bytes, path: Path) -> dict[str, list[Item]]:
    """By their names. The first item of each is the SECTION itself."""
    if content.startswith(b"AC10"):
        raise StudyError(f"{path}: this is a DWG file; save it as DXF")
    found: dict[str, list[Item]] = {}
    name = ""
    for item in _items(_binary(content, path) if content.startswith(BINARY) else _tags(_text(content, path), path)):
        if item.kind == "EOF":
            name = ""
            break
        name = {"SECTION": str(item.get(2)).strip().upper(), "ENDSEC": ""}.get(item.kind, name)
        if not name and item.kind != "ENDSEC":
            raise StudyError(f"{path}: {item.kind}{item.place} stands outside any SECTION; export the file again")
        found.setdefault(name, []).append(item)
    if name in ("ENTITIES", "BLOCKS") or "ENTITIES" not in found:
        cause = f"it ends in the middle of its {name}, and was cut short" if name else "it has no section of ENTITIES"
        raise StudyError(f"{path}: {cause}; export the drawing as DXF again")
    return found


def _items(tags: Iterator[tuple[int | None, Tag]]) -> Iterator[Item]:
    item = None
    for line, (code, value) in tags:
        if code == 0:
            yield from [item] if item else []
            if (item := Item(value.strip().upper(), line)).kind == "EOF":
                break
        elif item and code != 999:
            item.tags.append((code, value))
    yield from [item] if item else []


def _text(content: bytes, path: Path) -> str:
    """Text in a code page is hardly ever valid UTF-8, so that is tried first, whatever the file states."""
    from ezdxf.tools.codepage import toencoding

    if b"\0" in content[:200]:
        wide = {b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}.get(content[:2], "utf-16-le")
        return content.decode(wide, errors="replace")
    content = content.removeprefix(b"\xef\xbb\xbf")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", content)
    name = page[1].decode().upper() if page else ""
    dos = re.fullmatch(r"DOS(437|85[0257]|86[013569])", name)
    return content.decode(f"cp{dos[1]}" if dos else toencoding(name), errors="replace")


def _is_code(line: str) -> bool:
    return bool(_CODE.fullmatch(line)) and int(line) <= LAST_CODE


def _in_step(lines: list[str], at: int) -> bool:
    """Whether the next few tags begin here. A line of a note may be a number too."""
    for code, value in zip(lines[at : at + 8 : 2], lines[at + 1 : at + 9 : 2], strict=False):
        if not _is_code(code) or (int(code) == 0 and not _KIND.fullmatch(value)):
            return False
        if int(code) in WORDS or int(code) == 0:
            break
    return True


def _tags(text: str, path: Path) -> Iterator[tuple[int, Tag]]:
    lines, at, code, last = re.split(r"\r*\n|\r", text.rstrip("\x1a \r\n")), 0, 999, "its start"
    while at + 1 < len(lines):
        is_code = _is_code(lines[at])
        if (code in WORDS and last != "its start" and not _in_step(lines, at)) or not lines[at].strip():
            at += 1
        elif is_code:
            code, value = int(lines[at]), lines[at + 1]
            last = f"the {value.strip()[:30]} of line {at + 2}" if code == 0 else last
            yield at + 2, (code, value)
            at += 2
        else:
            raise StudyError(
                f"{path}, line {at + 1}: '{ascii(lines[at].strip()[:30])[1:-1]}' stands where a group code should, "
                f"after {last}; a line is missing or added here, or this is no DXF file. Export it again"
            )


def _binary(content: bytes, path: Path) -> Iterator[tuple[None, Tag]]:
    from ezdxf.lldxf.tagger import binary_tags_loader

    count = 0
    try:
        for tag in binary_tags_loader(content, errors="replace"):
            count += 1
            yield None, (tag.code, tag.value)
    except Exception:  # it fails in any way
        raise StudyError(f"{path}: this binary DXF breaks off after {count} tags; export it again, as text") from None
