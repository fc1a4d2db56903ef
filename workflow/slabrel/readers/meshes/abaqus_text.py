"""The text of an Abaqus input file: its included files, keywords, parameters and data lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from slabrel.errors import StudyError
from slabrel.readers.meshes.mesh_pieces import MAX_BYTES, Allowance
from slabrel.text import decode, read_bytes

MAX_DEPTH, MAX_INCLUDES, MAX_KEYWORDS, MAX_LINES = 10, 200, 50_000, 2_000_000
KEYWORD = re.compile(r"(?m)^[ \t]*\*(?!\*)(.*)")
# After a comma, a keyword goes on in the next line unless that is data or another keyword.
CONTINUED = re.compile(r"(?i)\n(?:\*\*.*\n)*[ \t]*([a-z][a-z ]*=.*|(?:generate|internal|unsorted)[ \t]*(?:,.*)?(?=\n))")
FIELD = re.compile(r'(?:"[^"]*"|[^,"])++')
Passage = tuple[Path, int, str]  # a file, the number of a line, and the text from there on


@dataclass(frozen=True)
class Block:
    """A keyword with its data. The keyword and the parameters' names are in lower case, without spaces."""

    place: str
    written: str
    keyword: str
    parameters: tuple[tuple[str, str], ...]
    data: tuple[Passage, ...] = field(default=())

    def rows(self) -> Iterator[tuple[str, list[str], bool]]:
        """Each data line's place, its fields, and whether a comma ends it."""
        for path, first, text in self.data:
            for number, line in enumerate(text.split("\n"), first):
                if (line := line.strip()).strip(", \t") and not line.startswith("**"):
                    words = FIELD.findall(line) if '"' in line else line.rstrip(", \t").split(",")
                    yield f"{path}, line {number}", [word.strip().replace('"', "") for word in words], line[-1] == ","


class Input:
    """The blocks of a file, with each included file in its place."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.folder = path.parent
        self.included: list[Path] = []
        self._found: list[tuple[Block, list[Passage]]] = []
        self._bytes, self._lines = Allowance(MAX_BYTES, "bytes with its includes"), Allowance(MAX_LINES, "lines")
        self._includes, self._keywords = Allowance(MAX_INCLUDES, "includes"), Allowance(MAX_KEYWORDS, "keywords")
        self._scan((path,), content)
        self.blocks = tuple(Block(b.place, b.written, b.keyword, b.parameters, tuple(data)) for b, data in self._found)

    def _scan(self, chain: tuple[Path, ...], content: bytes) -> None:
        self._bytes.take(len(content))
        path, at, number = chain[-1], 0, 1
        text = decode(content, path)[0] + "\n"
        self._lines.take(text.count("\n"))
        if "\0" in text or (b"\0" in content and text.count("\n") == 1):  # one NUL can pass for UTF-16
            raise StudyError(f"{path}: it has a NUL byte, so it is damaged or is not text; export it again")
        while True:
            match = KEYWORD.search(text, at)
            data = text[at : match.start() if match else None]
            if self._found:
                self._found[-1][1].append((path, number, data))
            if not match:
                return
            self._keywords.take(1)
            number, lines, at = number + data.count("\n"), [match[1]], match.end()
            while lines[-1].rstrip().endswith(",") and (more := CONTINUED.match(text, at)):
                lines, at = [*lines[:20], more[1]], more.end()
            block = _block(f"{path}, line {number}", "".join(lines))
            number += text.count("\n", match.start(), at)
            if block.keyword != "include":
                self._found.append((block, []))
            if block.keyword in ("include", "node", "element", "nset", "elset"):
                name = dict(block.parameters).get("input")
                if name is not None or block.keyword == "include":
                    other = self._located(block.place, name or "", chain)
                    self._scan((*chain, other), read_bytes(other, MAX_BYTES))

    def _located(self, place: str, name: str, chain: tuple[Path, ...]) -> Path:
        """Abaqus looks in the job's folder; other programs look beside the file that includes."""
        self._includes.take(1)
        paths = [folder / name.replace("\\", "/") for folder in (self.folder, chain[-1].parent)]
        found = {path.resolve(): path for path in reversed(paths) if len(name) < 250 and path.is_file()}
        if len(found) != 1:
            cause = (
                f"may be {paths[0]} or {paths[1]}; rename one" if found else f"is not in {self.folder}; put it there"
            )
            raise StudyError(f"{place}: the included file '{name}' {cause}")
        ((real, path),) = found.items()
        if real in [link.resolve() for link in chain]:
            raise StudyError(f"{place}: '{name}' includes itself in a cycle; remove this line")
        if len(chain) > MAX_DEPTH:
            raise StudyError(f"{place}: includes are nested beyond the limit of {MAX_DEPTH}; join some of the files")
        self.included += [path] * (path not in self.included)
        return path


def _block(place: str, line: str) -> Block:
    written, _, rest = line.partition(",")
    pairs = (word.partition("=") for word in FIELD.findall(rest) if word.strip())
    parameters = tuple(("".join(name.lower().split()), value.strip().replace('"', "")) for name, _, value in pairs)
    return Block(place, f"*{written.strip()[:60]}", "".join(written.lower().split()), parameters)
