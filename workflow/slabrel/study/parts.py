"""A study cut down to some of its parts. Reading any other part of it raises LookupError."""

from collections.abc import Collection
from pathlib import Path
from typing import TypeVar

from slabrel.study.kinds import Model
from slabrel.study.reading import Key
from slabrel.study.schema import Distribution, Study

Part = TypeVar("Part", bound=Model)


def only(study: Study, parts: Collection[str]) -> Study:
    """Parts are keys, such as `analysis.gap`. They bring the variables that they name, however indirectly.

    The study must have been checked, which parses its expressions.
    """
    named, needed = study.source.names, set(study.variables if "variables" in parts else "t")
    pending = {name for key, names in named.items() if _is_in(key, parts) for name in names}
    while pending:
        needed |= pending
        pending = {name for key, names in named.items() if key[0] == "variables" and key[1] in needed for name in names}
        pending = (pending | {name for a, b, _ in study.correlation if {a, b} & needed for name in (a, b)}) - needed
    variables = {
        name: item.model_copy(update={"description": None}) if isinstance(item, Distribution) else item
        for name, item in study.variables.items()
        if name in needed
    }
    correlation = [row for row in study.correlation if row[0] in needed]
    return _cut(study, parts).model_copy(update={"variables": variables, "correlation": correlation})


def _is_in(key: Key, parts: Collection[str]) -> bool:
    return key[0] in parts or ".".join(map(str, key[:2])) in parts


def data_files(study: Study) -> list[Path]:
    """The meshes and tables that the parts of this study name."""
    return [
        path
        for key, path in sorted(study.source.data.items(), key=str)
        if (key[1] in study.variables if key[0] == "variables" else key[0] in vars(study))
    ]


def _cut(model: Part, parts: Collection[str]) -> Part:
    copy = model.model_copy()
    for name, value in model:
        inner = [part.removeprefix(f"{name}.") for part in parts if part.startswith(f"{name}.")]
        if name not in parts and inner:
            vars(copy)[name] = value and _cut(value, inner)
        elif name not in parts:
            del vars(copy)[name]
    return copy
