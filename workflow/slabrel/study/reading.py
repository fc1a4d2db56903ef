"""From YAML files to one plain mapping, remembering where each key came from."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from slabrel.errors import StudyError
from slabrel.text import decode, read_bytes

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000  # after aliases are expanded
MAX_NESTING = 20

Key = tuple[str | int, ...]

# YAML 1.1 would read 1e-3 as text, 010 as eight, 1:30 as ninety and "no" as false.
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_TEXT_KEYS = ("title", "description", "extends", "name", "file", "group", "vehicle", "column", "sheet")


@dataclass
class Source:
    """Where a study came from."""

    files: list[Path] = field(default_factory=list)  # the study's own file first, then those it extends
    places: dict[Key, tuple[Path, int]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    data: dict[Key, Path] = field(default_factory=dict)  # the meshes and tables read so far
    names: dict[Key, set[str]] = field(default_factory=dict)  # in the expressions parsed so far
    aliases: dict[Key, Key] = field(default_factory=dict)  # of a derived study: where the user wrote each part
    presets: dict[str, str] = field(default_factory=dict)  # variable -> the preset that it was given as
    converted: dict[Key, tuple[str, str | float, str]] = field(default_factory=dict)  # as typed, as understood, unit
    respell: Callable[[dict[str, Any], "Source"], dict[str, Any]] = lambda data, source: (
        data
    )  # each file, as it is read

    def data_file(self, key: Key, name: str) -> Path:
        """The file that a key names, relative to the study in which that key stands."""
        place = self.places.get(key)
        path = (place[0].parent if place else Path()) / name.replace("\\", "/")
        if not path.is_file():
            raise self.error(key, f"there is no file {path}; give it relative to this study")
        self.data[key] = path
        return path

    def error(self, key: Key, message: str) -> StudyError:
        return StudyError(self.describe(key, message))

    def warn(self, key: Key, message: str) -> None:
        """Without the file's folder, since warnings are stored with the results."""
        if (warning := self.describe(key, message, whole=False)) not in self.warnings:
            self.warnings.append(warning)

    def describe(self, key: Key, message: str, whole: bool = True) -> str:
        """Prefix a message with the file, the line and the key."""
        key = next((self.aliases[key[:n]] for n in (3, 2) if key[:n] in self.aliases), key)
        place = next((self.places[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.places), None)
        path = place[0] if place else self.files[0] if self.files else Path("study")
        where = f"{path if whole else path.name}{f', line {place[1]}' if place else ''}"
        return f"{where}: {dotted(key)}: {message}" if key else f"{where}: {message}"


def dotted(key: Key) -> str:
    """A key as the docs write it, such as loads.variable[0].force."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def read(study: str | Path | Mapping[str, Any], source: Source | None = None) -> tuple[dict[str, Any], Source]:
    """Read a study and all that it extends."""
    source = source or Source()
    if isinstance(study, Mapping):
        return _extended(dict(study), Path(), source), source
    return _read_file(Path(study), source), source


def merge(base: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge, null removes a key, and all else is replaced whole, distributions included."""
    merged = dict(base)
    for key, value in change.items():
        old = merged.get(key)
        if value is None and key in merged:
            del merged[key]
        elif isinstance(value, Mapping) and isinstance(old, Mapping) and not _is_variable({*old, *value}):
            merged[key] = merge(old, value)
        else:
            merged[key] = value
    return merged


def _is_variable(keys: set[str]) -> bool:
    return "distribution" in keys or ("preset" in keys and bool(keys & {"of", "nkb"}))


def _extended(data: dict[str, Any], folder: Path, source: Source) -> dict[str, Any]:
    data = source.respell(data, source)
    name = data.pop("extends", None)
    if name is None:
        return data
    if not isinstance(name, str):
        raise StudyError(source.describe(("extends",), "give the path of one study file"))
    parent = folder / name.replace("\\", "/")
    if not parent.is_file():
        raise StudyError(source.describe(("extends",), f"there is no file {parent}; give it relative to this study"))
    if parent.resolve() in [file.resolve() for file in source.files]:
        raise StudyError(source.describe(("extends",), f"the studies extend each other in a circle, through {parent}"))
    source.places.pop(("extends",), None)
    return merge(_read_file(parent, source), data)


def _read_file(path: Path, source: Source) -> dict[str, Any]:
    text, warnings = decode(read_bytes(path, MAX_BYTES), path)
    source.files.append(path)
    source.warnings += warnings
    data = _Document(path, source).build(_compose(text, path), ())
    if not isinstance(data, dict):
        raise StudyError(f"{path}: this is not a study; it should start with 'format: 1'")
    return _extended(data, path.parent, source)


def _compose(text: str, path: Path) -> yaml.Node:
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if re.match(r" *\t\s*[^\s#]", line):
            raise StudyError(f"{path}, line {number}: the line is indented with a tab; YAML needs spaces")
    try:
        node = yaml.compose(text.replace("\t", " "), Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line_number = error.problem_mark.line + 1 if error.problem_mark else 1
        raise StudyError(
            f"{path}, line {line_number}: this is not valid YAML ({error.problem}); check the indentation and the "
            "brackets, and put text that holds ':' or starts with a symbol in quotes"
        ) from None
    except yaml.YAMLError:
        raise StudyError(f"{path}: the file holds control characters; save it as plain UTF-8 text") from None
    except RecursionError:
        raise StudyError(f"{path}: the file is nested more than {MAX_NESTING} deep; check its brackets") from None
    if node is None:
        raise StudyError(f"{path}: the file is empty; a study starts with 'format: 1'")
    return node


@dataclass
class _Document:
    path: Path
    source: Source
    count: int = 0

    def refuse(self, node: yaml.Node, key: Key, message: str) -> StudyError:
        return StudyError(f"{self.path}, line {node.start_mark.line + 1}: {dotted(key) or 'top level'}: {message}")

    def build(self, node: yaml.Node, key: Key, depth: int = 0) -> Any:
        self.count += 1
        if self.count > MAX_VALUES or depth > MAX_NESTING:
            limits = f"{MAX_VALUES} values or {MAX_NESTING} levels"
            raise self.refuse(node, key[:2], f"the study expands to more than {limits}; check its aliases")
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, key, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            node.value = _rejoined(node.value) if node.flow_style else node.value
            gaps = [_only_a_comma_between(a, b) for a, b in pairwise(node.value)]
            if any(gaps) and not all(gaps):
                raise self.refuse(node, key, "this looks like a decimal comma; write 1.5, or space all items: 1, 5")
            for index, item in enumerate(node.value):
                self.source.places.setdefault((*key, index), (self.path, item.start_mark.line + 1))
            return [self.build(item, (*key, index), depth + 1) for index, item in enumerate(node.value)]
        text = node.value
        if key[-1:] in (
            ("title",),
            ("name",),
            ("description",),
            ("file",),
            ("sheet",),
            ("column",),
            ("diameter",),
        ) or key[:1] == ("assumptions",):
            self.cut_short(node, key)
        if key[:1] == ("checks",) and len(key) == 2 and text in ("null", "~"):
            return False  # a check that is only named is made
        if getattr(node, "style", None) or (text and key and key[-1] in _TEXT_KEYS and text != "null"):
            return text
        if _NUMBER.fullmatch(text):
            return int(text) if _INTEGER.fullmatch(text) else float(text)
        return _WORDS.get(text.lower(), text)

    def cut_short(self, node: yaml.Node, key: Key) -> None:
        mark = node.end_mark
        rest = re.match(r" +(#(?:[^\s#]| ?\d).*)", (mark.buffer or "")[mark.pointer : mark.pointer + 200])
        if rest and not getattr(node, "style", None):
            self.source.warn(
                key, f"'{rest[1].rstrip(chr(0))}' is read as a comment. If it belongs to the text, use quotes."
            )

    def mapping(self, node: yaml.MappingNode, key: Key, depth: int) -> dict[str, Any]:
        if node.flow_style:
            node.value = _rejoined_values(node.value)
        data: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for (_, before), (name, value) in pairwise(node.value):
            if node.flow_style and value.value == "" and isinstance(name, yaml.ScalarNode):
                if isinstance(before, yaml.ScalarNode) and before.value[-1:].isdigit() and name.value[:1].isdigit():
                    remedy = "write a decimal point, not a decimal comma; put an expression with commas in quotes"
                else:
                    remedy = "inside {...}, put text or an expression that has commas in quotes, and a space after ':'"
                raise self.refuse(name, key, f"'{name.value}' stands alone after a comma; {remedy}")
        for name, value in node.value:
            if not isinstance(name, yaml.ScalarNode):
                raise self.refuse(name, key, "a key must be a plain name")
            if name.value == "<<":
                merged = self.build(value, key, depth)
                for part in merged if isinstance(merged, list) else [merged]:
                    if not isinstance(part, dict):
                        raise self.refuse(name, key, "'<<' needs the alias of a mapping")
                    inherited = part | inherited
                continue
            if name.value in data:
                raise self.refuse(name, key, f"duplicate key '{name.value}'; remove or rename one of the two")
            self.source.places.setdefault((*key, name.value), (self.path, name.start_mark.line + 1))
            data[name.value] = self.build(value, (*key, name.value), depth)
        return inherited | data


def _only_a_comma_between(a: yaml.Node, b: yaml.Node) -> bool:
    digits = isinstance(a.value, str) and isinstance(b.value, str) and _INTEGER.fullmatch(a.value) and b.value.isdigit()
    return bool(digits) and b.start_mark.index - a.end_mark.index == 1


def _is_open(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and not node.style and node.value.count("(") > node.value.count(")")


def _joined(first: yaml.Node, last: yaml.Node) -> yaml.Node:
    comma = "," if last.start_mark.index - first.end_mark.index == 1 else ", "
    return yaml.ScalarNode(first.tag, first.value + comma + last.value, first.start_mark, last.end_mark)


def _rejoined(items: list[yaml.Node]) -> list[yaml.Node]:
    """YAML splits at the commas inside round brackets too."""
    found: list[yaml.Node] = []
    for item in items:
        joins = found and isinstance(item, yaml.ScalarNode) and len(found[-1].value) < 2000 and _is_open(found[-1])
        found.append(_joined(found.pop(), item) if joins else item)
    return found


def _are_thousands(first: yaml.Node, last: yaml.Node) -> bool:
    """Perhaps; what they mean is settled with their unit."""
    if not (isinstance(first.value, str) and isinstance(last.value, str) and len(first.value) < 2000):
        return False
    is_close = last.start_mark.index - first.end_mark.index == 1
    return is_close and first.value[-1:].isdigit() and bool(re.match(r"\d{3}(?!\d)", last.value))


def _rejoined_values(pairs: list[tuple[yaml.Node, yaml.Node]]) -> list[tuple[yaml.Node, yaml.Node]]:
    found: list[tuple[yaml.Node, yaml.Node]] = []
    for name, value in pairs:
        is_alone = bool(found) and value.value == ""
        if is_alone and (len(_rejoined([found[-1][1], name])) == 1 or _are_thousands(found[-1][1], name)):
            found[-1] = found[-1][0], _joined(found[-1][1], name)
        else:
            found.append((name, value))
    return found
