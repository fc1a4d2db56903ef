"""What lies on each layer of a DXF drawing, seen from above, with its blocks put in place."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.drawings.dxf_curves import SAG, points_of
from slabrel.readers.drawings.dxf_entities import drawn, layer_of, loaded, name_of
from slabrel.readers.drawings.dxf_fills import fill_of, in_plan, stroke_of
from slabrel.readers.drawings.dxf_tags import Item, number, sections
from slabrel.text import read_bytes, suggestion

MAX_BYTES = 20_000_000
MAX_NESTING = 16  # of blocks
MAX_ENTITIES = 10_000  # on one layer, once its blocks are expanded
MAX_POINTS = 50_000  # likewise
INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "survey_foot"}
METRES = {"mm": 1e-3, "cm": 0.01, "dm": 0.1, "m": 1.0, "km": 1e3, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
METRES["survey_foot"] = 1200 / 3937
EXTERNAL = 4 | 8  # flags of a block

Placed = tuple[Item, Array]  # an entity, and the matrix that takes its rows [x, y, z, 1] to the plan in m


class Mark(NamedTuple):
    """What one entity shows, in m. A stout polyline is both a line and an area."""

    line: Array | None  # [point, xy]. A closed one ends where it began
    fill: Geometry | None


class UserAxes(NamedTuple):
    """Those in which the drawing was saved, in its own unit and in degrees."""

    x: float = 0.0
    y: float = 0.0
    angle: float = 0.0

    def matrix(self) -> Array:
        """From the world's axes to these."""
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        found = np.eye(4)
        found[:2, :2] = [[cos, -sin], [sin, cos]]
        found[3, :2] = -np.array([self.x, self.y]) @ found[:2, :2]
        return found


@dataclass(frozen=True, eq=False)
class Drawing:
    """Model space only. The names of layers and blocks are compared in any case."""

    path: Path
    space: list[Item]
    blocks: dict[str, Item]
    frozen: set[str]  # layers
    clipped: set[str]  # the handles of the dictionaries that clip a block
    unit: str | None  # that the file states
    axes: UserAxes
    texts: list[Item]
    inside: dict[str, tuple[dict[str, str], int]] = field(default_factory=dict)  # a block's layers, and its depth
    read: dict[tuple, list[Mark]] = field(default_factory=dict)

    @property
    def layers(self) -> list[str]:
        """Those that are drawn on."""
        return sorted(self._layers(self.space, ())[0].values(), key=str.casefold)

    def kinds(self, layer: str) -> Counter[str]:
        """How many entities of each type it has, with its blocks expanded."""
        return Counter(item.kind for item, _ in self._on(layer, np.eye(4)) if item.kind != "INSERT")

    def marks(self, layer: str, metres: float, by_user: bool = False) -> list[Mark]:
        """Given the metres in a unit; in the world's axes, or in the user's."""
        if (key := (layer, metres, by_user)) not in self.read:
            with np.errstate(all="ignore"):
                axes = self.axes if by_user else UserAxes()
                self.read[key] = self._marks(layer, axes.matrix() @ np.diag([metres] * 3 + [1]))
        return self.read[key]

    def labels(self, layer: str, metres: float, by_user: bool = False) -> Array:
        """[text, xy]: where the texts on a layer stand."""
        places = []
        for item in (own for own in self.texts if layer_of(own).casefold() == _folded(layer)):
            with suppress(ValueError):
                places.append([number(item.get(10, 0)), number(item.get(20, 0)), 0, 1])
        found = metres * (np.reshape(places, (-1, 4)) @ (self.axes if by_user else UserAxes()).matrix())[:, :2]
        return found[np.isfinite(found).all(axis=1)]

    def _marks(self, layer: str, matrix: Array) -> list[Mark]:
        marks, size = [], 0
        for item, placed in (own for own in self._on(layer, matrix) if own[0].kind != "INSERT"):
            with self._reading(item):
                entity, sag = loaded(item), SAG / float(np.linalg.norm(placed[:3, :2], 2))
                if (fill := fill_of(entity, placed, sag)) is not None:
                    marks.append(Mark(None, fill))
                    size += shapely.get_num_coordinates(fill)
                else:
                    points = points_of(entity, sag)
                    marks.append(Mark(in_plan(points, placed), stroke_of(entity, points, placed)))
                    size += len(points)
            if size > MAX_POINTS:
                raise self._crowded(layer, f"{MAX_POINTS} points")
        if not marks:
            raise StudyError(f"{self.path}: layer {layer} holds no lines; name the layer of the lines in its blocks")
        return marks

    def _on(self, layer: str, matrix: Array) -> Iterator[Placed]:
        if (wanted := _folded(layer)) not in (used := self._layers(self.space, ())[0]):
            remedy = suggestion(layer, used.values())
            raise StudyError(f"{self.path}: nothing is drawn on a layer '{layer}' in model space; {remedy}")
        for count, placed in enumerate(self._placed(self.space, wanted, "0", matrix)):
            if count >= MAX_ENTITIES:
                raise self._crowded(layer, f"{MAX_ENTITIES} entities")
            yield placed

    def _crowded(self, layer: str, limit: str) -> StudyError:
        return StudyError(f"{self.path}: layer {layer} has more than {limit}; keep only the slab's lines on it")

    @contextmanager
    def _reading(self, item: Item) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # ezdxf checks little until a value is used, and then fails in any way
            is_worded = type(error) is ValueError and "; " in str(error)
            cause = f"its values do not fit together ({str(error)[:80]}); draw it again"
            raise self._error(item, str(error) if is_worded else cause) from None

    def _layers(self, items: Iterable[Item], within: tuple[str, ...]) -> tuple[dict[str, str], int]:
        """The layers that these entities draw on, and how deep their blocks nest."""
        layers, depth = {}, 0
        for item in items:
            layers[layer_of(item).casefold()] = layer_of(item)
            if item.kind == "INSERT":
                name = name_of(item, 2).casefold()
                if name not in self.inside and name not in within and len(within) < MAX_NESTING:
                    content = self.blocks[name].parts if name in self.blocks else ()
                    self.inside[name] = self._layers(content, (*within, name))
                if name not in self.inside or (depth := max(depth, self.inside[name][1] + 1)) > MAX_NESTING:
                    raise self._error(item, f"blocks contain themselves, or nest over {MAX_NESTING} deep; explode it")
                layers |= {key: own for key, own in self.inside[name][0].items() if key != "0"}
        return layers, depth

    def _placed(self, items: Iterable[Item], wanted: str, parent: str, matrix: Array) -> Iterator[Placed]:
        """Inside a block, what is on layer 0 takes the layer of the insert."""
        for item in items:
            layer = parent if layer_of(item) == "0" else layer_of(item).casefold()
            if item.kind != "INSERT":
                yield from [(item, matrix)] * (layer == wanted)
            elif wanted in (layer, *(self.inside[name := name_of(item, 2).casefold()][0].keys() - {"0"})):
                self._check_insert(item, name, wanted)
                block = self.blocks[name]
                content = [
                    own for own in block.parts if own.kind == "INSERT" or layer_of(own).casefold() in ("0", wanted)
                ]
                for copy in self._copies(item, block):
                    yield item, matrix  # so that empty blocks count towards the limit too
                    yield from self._placed(content, wanted, layer, copy @ matrix)

    def _copies(self, item: Item, block: Item) -> list[Array]:
        """The matrix of each in its array."""
        with self._reading(item):
            insert, base = loaded(item), np.eye(4)
            if insert.dxf.row_count * insert.dxf.column_count > MAX_ENTITIES:
                raise ValueError(f"it is an array of more than {MAX_ENTITIES} copies; move it to another layer")
            base[3, :3] = [-number(block.get(code, 0)) for code in (10, 20, 30)]
            copies = insert.multi_insert() if insert.mcount > 1 else [insert]
            return [base @ np.array(list(own.matrix44().rows())) for own in copies]

    def _check_insert(self, item: Item, name: str, wanted: str) -> None:
        inside, layer = self.inside[name][0], layer_of(item).casefold()
        if name not in self.blocks or self.blocks[name].flags(70) & EXTERNAL:
            raise self._error(item, "its content is not in this file; bind the external reference")
        if str(item.get(360)).strip() in self.clipped:
            raise self._error(item, "it is clipped; explode and trim it")
        if inside and not inside.keys() & {"0", wanted}:
            raise self._error(item, f"its lines are on layer {min(inside.values())}; name that, or put them on 0")
        if layer != wanted and layer in self.frozen:
            raise self._error(item, f"it is frozen, but draws on layer {wanted}; thaw or delete it")

    def _error(self, item: Item, message: str) -> StudyError:
        name = f"block {name_of(item, 2)}" if item.kind == "INSERT" else item.kind
        return StudyError(f"{self.path}: {name}{item.place} on layer {layer_of(item)}: {message}")


def _folded(layer: str) -> str:
    return unicodedata.normalize("NFC", layer).strip().casefold()


def read_drawing(path: Path) -> Drawing:
    """Of a DXF file, as text or binary. An entity is judged only when its layer is asked for."""
    return _read(path, read_bytes(path, MAX_BYTES))


@lru_cache(maxsize=2)
def _read(path: Path, content: bytes) -> Drawing:
    found = sections(content, path)
    tables, header, blocks = found.get("TABLES", []), _header(found.get("HEADER", [])), list[Item]()
    for item in drawn(found.get("BLOCKS", [])):
        if item.kind == "BLOCK":
            blocks.append(item)
        elif blocks and item.kind != "ENDBLK":
            blocks[-1].parts.append(item)
    named = {name_of(own, 2).casefold(): own for own in blocks}
    sheets = {own.get(5, None) for own in tables if name_of(own, 2).casefold().startswith("*paper_space")} - {None}
    space = [own for own in drawn(found["ENTITIES"]) if own.kind != "SECTION" and not own.flags(67)]
    space = [own for own in space if own.get(330) not in sheets] + getattr(named.get("*model_space"), "parts", [])
    frozen = {name_of(own, 2).casefold() for own in tables if own.kind == "LAYER" and own.flags(70) & 1}
    clipped = {str(own.get(5)).strip() for own in found.get("OBJECTS", []) if (3, "ACAD_FILTER") in own.tags} - {""}
    unit = INSUNITS.get(header["$INSUNITS"].flags(70)) if "$INSUNITS" in header else None
    texts = [own for own in found["ENTITIES"] if own.kind in ("TEXT", "MTEXT", "ATTRIB") and not own.flags(67)]
    return Drawing(path, space, named, frozen, clipped, unit, _axes(header), texts)


def _header(items: list[Item]) -> dict[str, Item]:
    variables = [Item("", None)]
    for code, value in items[0].tags if items else ():
        if code == 9:
            variables.append(Item(value.strip().upper(), None))
        else:
            variables[-1].tags.append((code, value))
    return {own.kind: own for own in variables}


def _axes(header: dict[str, Item]) -> UserAxes:
    """Axes that do not lie in plan, face up, say nothing of how the plan was seen."""
    with suppress(KeyError, ValueError), np.errstate(all="ignore"):
        origin, along, across = (
            [number(own.get(code, 0)) for code in (10, 20, 30)]
            for own in (header.get("$UCSORG", Item("", None)), header["$UCSXDIR"], header["$UCSYDIR"])
        )
        if abs(np.cross(along, across)[2] - 1) < 1e-3 and np.isfinite(origin).all():
            return UserAxes(origin[0], origin[1], float(np.degrees(np.arctan2(along[1], along[0]))))
    return UserAxes()
