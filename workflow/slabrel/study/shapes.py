"""A walk through the plain data of a study, guided by its schema, before that data is validated."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, reduce
from operator import or_
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from slabrel.study.kinds import Model
from slabrel.study.reading import Key
from slabrel.text import squeezed


class Shape(NamedTuple):
    """What may stand in one place of a study."""

    models: tuple[type[Model], ...]
    named: Any  # the annotation of a mapping's values, where the user chooses its keys
    items: Any  # and of a list's
    choices: tuple[Any, ...]
    scalars: tuple[type, ...]

    def model_for(self, data: Mapping[Any, Any]) -> type[Model] | None:
        keys = {squeezed(str(key)) for key in data}
        return max(self.models, key=lambda own: len(keys & set(map(squeezed, own.model_fields))), default=None)


def _forms(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _forms(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        yield from (form for own in get_args(annotation) for form in _forms(own))
    else:
        yield annotation


def shape_of(annotation: Any) -> Shape:
    if id(annotation) not in _shapes:  # annotations are not all hashable
        forms = list(_forms(annotation))
        inner = {get_origin(form): get_args(form) for form in forms}
        classes = [form for form in forms if isinstance(form, type)]
        models = tuple(form for form in classes if issubclass(form, Model))
        listed = tuple(get_args(form)[-1] for form in forms if get_origin(form) in (list, tuple))
        items = reduce(or_, listed) if listed else None
        shape = Shape(models, inner.get(dict, [None])[-1], items, inner.get(Literal, ()), tuple(classes))
        _shapes[id(annotation)] = annotation, shape
    return _shapes[id(annotation)][1]


_shapes: dict[int, tuple[Any, Shape]] = {}


class Place(NamedTuple):
    key: Key
    shape: Shape
    owner: str = ""  # the name of the nearest model around it
    field: str = ""  # and that model's key
    siblings: Mapping[str, Any] = {}


@cache
def fields_of(model: type[Model]) -> dict[str, Shape]:
    return {name: shape_of(field.annotation) for name, field in model.model_fields.items()}


def walked(data: Any, place: Place, change: Callable[[Any, Place], Any]) -> Any:
    """A copy, with each part changed before its own parts are. What the schema does not know is left to it."""
    data, key, shape = change(data, place), place.key, place.shape
    if isinstance(data, Mapping) and (model := shape.model_for(data)):
        fields = fields_of(model)
        return {
            name: walked(own, Place((*key, name), fields[name], model.__name__, name, data), change)
            if name in fields
            else own
            for name, own in data.items()
        }
    if isinstance(data, Mapping) and shape.named is not None:
        inner = place._replace(shape=shape_of(shape.named))
        return {name: walked(own, inner._replace(key=(*key, name)), change) for name, own in data.items()}
    if isinstance(data, list | tuple) and shape.items is not None:
        inner = place._replace(shape=shape_of(shape.items))
        return [walked(own, inner._replace(key=(*key, index)), change) for index, own in enumerate(data)]
    return data
