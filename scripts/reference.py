"""Write docs/keys.md from the schema of a study, and docs/functions.md from the docstrings of the public names."""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import slabrel
from slabrel.study.kinds import Model
from slabrel.study.schema import Study, json_schema
from slabrel.study.understanding import UNITS

Schema = dict[str, Any]

DOCS = Path(__file__).resolve().parents[1] / "docs"
NOTICE = "<!-- `make docs` writes this page from {source}. Edit those, and not this page. -->"
KEYS_OPENING = """# Keys of a study

Each heading is a place in the YAML file, where `NAME` is a name that you choose. Under a list, the table describes one
item. Directions are measured from the x axis. [The study file](study-file.md) explains how the keys work together."""
FUNCTIONS_OPENING = """# Python functions

These are the names in `slabrel.__all__`. [api.md](api.md) explains what their arguments and results have in common."""


class Section(NamedTuple):
    """One mapping of a study, at the first place where it may stand."""

    model: type[Model]
    schema: Schema
    heading: str
    level: int


def slug(heading: str) -> str:
    """The anchor that both GitHub and MyST give a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _link(text: str, section: Section) -> str:
    return f"[{text}](#{slug(section.heading)})"


def _forms(schema: Schema, place: str = "") -> Iterator[tuple[Schema, str]]:
    """All that a key may hold, down to the next mapping of the schema, each with what it adds to the key's place."""
    yield schema, place
    for own in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("prefixItems", ())):
        yield from _forms(own, place)
    for word, step in (("items", ""), ("propertyNames", ""), ("additionalProperties", ".NAME")):
        if isinstance(schema.get(word), dict):
            yield from _forms(schema[word], place + step)


def _nested(schema: Schema) -> dict[str, str]:
    """The names of the models that a key may hold, each with what it adds to the key's place."""
    return {form["$ref"].rpartition("/")[2]: place for form, place in _forms(schema) if "$ref" in form}


def _models(base: type[Model]) -> dict[str, type[Model]]:
    return {base.__name__: base} | {name: own for sub in base.__subclasses__() for name, own in _models(sub).items()}


def sections() -> dict[str, Section]:
    """By the model's name, in the order in which a study is written."""
    root, models = json_schema(), _models(Model)
    found = {"Study": Section(Study, root, "Top level", 2)}

    def visit(schema: Schema, prefix: str) -> None:
        for key, own in schema["properties"].items():
            nested = _nested(own)
            for name, step in nested.items():
                if name not in found:
                    place, inner = prefix + key + step, root["$defs"][name]
                    form = f" with `{next(iter(inner['properties']))}`" * (len(nested) > 1)
                    found[name] = Section(models[name], inner, f"`{place}`{form}", 3 if prefix else 2)
                    visit(inner, f"{place}.")

    visit(root, "")
    return found


def _typed(value: Any) -> str:
    """As it would stand in a study."""
    if isinstance(value, list):
        return f"[{', '.join(map(_typed, value))}]"
    return value if isinstance(value, str) else f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _choices(schema: Schema) -> str:
    listed = [own for form, _ in _forms(schema) for own in form.get("enum", ())]
    listed += [form["const"] for form, _ in _forms(schema) if isinstance(form.get("const"), str)]
    words = dict.fromkeys(_typed(own).lower() for own in listed)  # letter case does not matter in a study
    return f" Choices: {', '.join(f'`{word}`' for word in words)}." if words else ""


def _unit(model: type[Model], key: str, schema: Schema) -> str:
    """A key that holds a name has none, even if a key of the same spelling holds a number elsewhere."""
    takes_numbers = any("number" in form.get("type", ()) for form, _ in _forms(schema))
    unit = UNITS.get(f"{model.__name__}.{key}", UNITS.get(key, ""))
    return unit if takes_numbers and unit != "1" else ""


def _default(model: type[Model], key: str, schema: Schema) -> str:
    if key in model.model_fields and model.model_fields[key].is_required():
        return f"Must be `{schema['const']}`" if "const" in schema else "Required"
    value = schema.get("default")
    return "" if value in (None, []) or isinstance(value, dict) else f"`{_typed(value)}`"


def _row(section: Section, key: str, every: dict[str, Section]) -> str:
    """A description ends with "Default: ..." where the default is a rule, which the schema cannot hold."""
    schema = section.schema["properties"][key]
    meaning, _, rule = " ".join(schema.get("description", "").split()).partition(" Default: ")
    nested = [every[name] for name in _nested(schema)]
    name = _link(f"`{key}`", nested[0]) if len(nested) == 1 else f"`{key}`"
    if len(nested) > 1:
        meaning += f" Forms: {', '.join(_link(own.heading.split()[-1], own) for own in nested)}."
    default = (rule[:1].upper() + rule[1:]).removesuffix(".") or _default(section.model, key, schema)
    cells = name, meaning + _choices(schema), _unit(section.model, key, schema), default
    return "|" + "".join(f" {cell} |" if cell else " |" for cell in (own.replace("|", r"\|") for own in cells))


def _declaring(model: type[Model], key: str) -> type:
    return next((own for own in model.__mro__ if key in inspect.get_annotations(own)), model)


def keys_page() -> str:
    """A key that several mappings inherit is described under the first, and the others link to it."""
    every, described = sections(), dict[tuple[type, str], Section]()
    parts = [NOTICE.format(source="the docstrings in workflow/slabrel/study"), KEYS_OPENING]
    for section in every.values():
        rows, shared = ["| Key | Meaning | Unit | Default |", "|---|---|---|---|"], dict[str, list[str]]()
        for key in section.schema["properties"]:
            first = described.setdefault((_declaring(section.model, key), key), section)
            if first is section:
                rows.append(_row(section, key, every))
            else:
                shared.setdefault(_link(first.heading, first), []).append(f"`{key}`")
        text = [" ".join(section.schema["description"].split())]
        text += [f"It shares {', '.join(keys)} with {link}." for link, keys in shared.items()]
        parts += [f"{'#' * section.level} {section.heading}", " ".join(text), "\n".join(rows)]
    return "\n\n".join(parts) + "\n"


def _signature(function: Any) -> str:
    """Without annotations, which name types that are not public."""
    parameters = [own.replace(annotation=own.empty) for own in inspect.signature(function).parameters.values()]
    return f"slabrel.{function.__name__}{inspect.Signature(parameters)}".replace("'", '"')


def functions_page() -> str:
    parts = [NOTICE.format(source="the docstrings of the public functions"), FUNCTIONS_OPENING]
    for name in sorted(slabrel.__all__, key=lambda name: (name[0].isupper(), name)):
        item = getattr(slabrel, name)
        summary = f"A kind of `{item.__base__.__name__}`." if inspect.isclass(item) else f"`{_signature(item)}`"
        parts += [f"## `{name}`", summary, inspect.cleandoc(item.__doc__)]
    return "\n\n".join(parts) + "\n"


def pages() -> dict[str, str]:
    """The text of each page, by its file name under docs/."""
    return {"keys.md": keys_page(), "functions.md": functions_page()}


if __name__ == "__main__":
    for file, page in pages().items():
        (DOCS / file).write_text(page, encoding="utf-8")
