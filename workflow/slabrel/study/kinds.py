"""The kinds of value that a study's keys take."""

import ast
import inspect
import math
import numbers
import sys
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator, WithJsonSchema
from pydantic import model_validator as validator

from slabrel.study.expressions import parse
from slabrel.text import suggestion

MAX_VERTICES = 2000


class Misplaced(ValueError):
    """A mistake in one key of the mapping being validated."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def _described(schema: dict[str, Any], model: type[BaseModel]) -> None:
    """Each key by its docstring. Pydantic would read the source for these at every import."""
    found: dict[str, str] = {}
    for own in reversed(model.__mro__):
        if issubclass(own, Model):
            for key, after in pairwise([*_bodies(own.__module__)[own.__name__], None]):
                match key, after:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = inspect.cleandoc(text)
                    case ast.AnnAssign(ast.Name(name)), _:
                        found.pop(name, None)
    for name, field in model.model_fields.items():
        if name in found:
            schema["properties"][field.alias or name]["description"] = found[name]


@cache
def _bodies(module: str) -> dict[str, list[ast.stmt]]:
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node.body for node in tree.body if isinstance(node, ast.ClassDef)}


class Model(BaseModel):
    """A mapping in a study. Unknown keys are errors, and a key left empty takes its default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, json_schema_extra=_described)
    one_of: ClassVar[tuple[str, ...]] = ()  # keys of which exactly one must be given

    @validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key in data:
            if key not in cls.model_fields:
                raise Misplaced(str(key), f"unknown key '{key}'; {suggestion(str(key), cls.model_fields)}")
        return {key: value for key, value in data.items() if value is not None}

    @validator(mode="after")
    def _one_of(self) -> Self:
        if self.one_of and len(self.given(*self.one_of)) != 1:
            raise ValueError(f"give either {', '.join(self.one_of[:-1])} or {self.one_of[-1]}")
        return self

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name in type(self).model_fields:
                raise LookupError(f"{type(self).__name__}.{name} is read, but was not among the parts given")
            return super().__getattr__(name)

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that have a value."""
        return [key for key in keys if getattr(self, key) is not None]


def _value(value: Any) -> float | str:
    if isinstance(value, str):
        expression = parse(value)
        if expression.names or expression.is_condition:
            return value
        value = float(expression({}))
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError("give a number or an expression")
    if not math.isfinite(value):
        raise ValueError("give a finite number")
    return float(value)


def plain_number(value: Any) -> float:
    number = _value(value)
    if isinstance(number, str):
        raise ValueError(f"'{number}' is not a number; this key does not take variables")
    return number


def _pair(value: Any) -> Any:
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 2:
        raise ValueError("give two numbers as [x, y], with decimal points and not decimal commas")
    return value


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


Value = Annotated[
    float | str,
    PlainValidator(_value),
    PlainSerializer(lambda value: value),
    WithJsonSchema({"type": ["number", "string"]}),
]
Number = Annotated[float, BeforeValidator(plain_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(plain_number)]
Point = Annotated[tuple[Number, Number], BeforeValidator(_pair)]
Size = Annotated[tuple[Positive, Positive], BeforeValidator(_pair)]
Polygon = Annotated[list[Point], Field(min_length=3, max_length=MAX_VERTICES)]
Line = Annotated[list[Point], Field(min_length=2, max_length=MAX_VERTICES)]
AnyCase = BeforeValidator(_word)
