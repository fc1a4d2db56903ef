"""What lies on each layer of a DXF drawing, seen from above, with its blocks put in place."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.drawings.dxf_curves import SAG, points_of
from slabrel.text import read_bytes, suggestion

MAX_BYTES = 20_000_000
MAX_NESTING = 16  # of blocks
MAX_ENTITIES = 10_000  # on one layer, once its blocks are expanded
MAX_POINTS = 50_000  # likewise
INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "survey_foot"}
METRES = {"mm": 1e-3, "cm": 0.01, "dm": 0.1, "m": 1.0, "km": 1e3, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
METRES["survey_foot"] = 1200 / 3937
NOTES = {"TEXT", "MTEXT", "ATTDEF", "ATTRIB", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE", "VIEWPORT"}
NOTES |= {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION"}

Placed = tuple[Any, Array]  # an entity, and the matrix that takes its rows [x, y, z, 1] to the plan in m


@dataclass(frozen=True, eq=False)
class Drawing:
    """Model space only. Layer names are compared in any case."""

    path: Path
    document: Any
    unit: str | None  # that the file states
    blocks: dict[str, tuple[dict[str, str], int]] = field(default_factory=dict)  # the layers in each, and its depth
    read: dict[tuple[str, float], list[Array]] = field(default_factory=dict)

    def curves(self, layer: str, metres: float) -> list[Array]:
        """Each as [point, xy] in m, given the metres in a unit. A closed curve ends where it began."""
        if (layer, metres) not in self.read:
            try:
                with np.errstate(all="ignore"):
                    self.read[layer, metres] = self._curves(layer, metres)
            except StudyError:
                raise
            except Exception:  # ezdxf checks little until a value is used, and then fails in any way
                raise StudyError(f"{self.path}: layer {layer} or a block is damaged; export the file again") from None
        return self.read[layer, metres]

    def _curves(self, layer: str, metres: float) -> list[Array]:
        space, wanted = self.document.modelspace(), layer.strip().casefold()
        if wanted not in (used := self._layers(space, ())[0]):
            remedy = suggestion(layer, used.values())
            raise StudyError(f"{self.path}: nothing is drawn on a layer '{layer}' in model space; {remedy}")
        curves, hatches, size = [], [], 0
        for count, (entity, matrix) in enumerate(self._placed(space, wanted, "0", np.diag([metres] * 3 + [1]))):
            if count >= MAX_ENTITIES or size > MAX_POINTS:
                limit = f"{MAX_ENTITIES} entities or {MAX_POINTS} points"
                raise StudyError(f"{self.path}: layer {layer} has more than {limit}; keep only the slab's lines on it")
            if entity.dxftype() == "HATCH":
                hatches.append((entity, matrix))
            elif entity.dxftype() != "INSERT":
                curves.append(self._points(entity, matrix))
                size += len(curves[-1])
        self._check_hatches(hatches, curves)
        if not curves:
            raise StudyError(f"{self.path}: layer {layer} holds no lines; name the layer of the lines in its blocks")
        return curves

    def _points(self, entity: Any, matrix: Array) -> Array:
        try:
            points = points_of(entity, SAG / np.linalg.norm(matrix[:3, :2], 2)) @ matrix[:3, :2] + matrix[3, :2]
        except ValueError as error:
            raise self._error(entity, str(error)) from None
        if not np.abs(points).max() < 1e9:
            raise self._error(entity, "a coordinate is not a number, or beyond any map; check the drawing's unit")
        return points

    def _check_hatches(self, hatches: list[Placed], curves: list[Array]) -> None:
        """A hatch may only fill what the lines of its layer enclose."""
        from ezdxf.path import from_hatch

        lines = shapely.STRtree([shapely.linestrings(own) for own in curves if hatches and len(own) > 1])
        for hatch, matrix in hatches:
            ends = [own.xyz for path in from_hatch(hatch) for own in (path.start, *(step.end for step in path))]
            corners = shapely.points(np.reshape(ends, (-1, 3)) @ matrix[:3, :2] + matrix[3, :2])
            if len(set(lines.query(corners, "dwithin", 5 * SAG)[0])) < len(corners):
                raise self._error(hatch, "its boundary is not on this layer; draw that, or move the hatch to another")

    def _layers(self, entities: Iterable[Any], within: tuple[str, ...]) -> tuple[dict[str, str], int]:
        """The layers that these entities draw on, and how deep their blocks nest."""
        layers, depth = {}, 0
        for entity in filter(_is_drawn, entities):
            layers[_layer(entity).casefold()] = _layer(entity)
            if entity.dxftype() == "INSERT":
                name = entity.dxf.name.casefold()
                if name not in self.blocks and name not in within and len(within) < MAX_NESTING:
                    self.blocks[name] = self._layers(entity.block() or (), (*within, name))
                if name not in self.blocks or (depth := max(depth, self.blocks[name][1] + 1)) > MAX_NESTING:
                    raise self._error(entity, f"blocks contain themselves, or nest over {MAX_NESTING} deep; explode it")
                layers |= {key: own for key, own in self.blocks[name][0].items() if key != "0"}
        return layers, depth

    def _placed(self, entities: Iterable[Any], wanted: str, parent: str, matrix: Array) -> Iterator[Placed]:
        """Inside a block, what is on layer 0 takes the layer of the insert."""
        for entity in filter(_is_drawn, entities):
            layer = parent if _layer(entity) == "0" else _layer(entity).casefold()
            if entity.dxftype() != "INSERT":
                yield from [(entity, matrix)] * (layer == wanted)
            elif wanted in (layer, *(self.blocks[entity.dxf.name.casefold()][0].keys() - {"0"})):
                self._check_insert(entity, wanted)
                content = [own for own in filter(_is_drawn, entity.block()) if self._may_hold(own, wanted)]
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    yield entity, matrix  # so that empty blocks count towards the limit too
                    yield from self._placed(content, wanted, layer, np.array(list(copy.matrix44().rows())) @ matrix)

    def _may_hold(self, entity: Any, wanted: str) -> bool:
        return entity.dxftype() == "INSERT" or _layer(entity).casefold() in ("0", wanted)

    def _check_insert(self, insert: Any, wanted: str) -> None:
        block, inside = insert.block(), self.blocks[insert.dxf.name.casefold()][0]
        if block is None or block.block.is_xref or block.block.is_xref_overlay:
            raise self._error(insert, "its content is not in this file; bind the external reference")
        if insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict():
            raise self._error(insert, "it is clipped; explode and trim it")
        if insert.dxf.row_count * insert.dxf.column_count > MAX_ENTITIES:
            raise self._error(insert, f"it is an array of more than {MAX_ENTITIES} copies; move it to another layer")
        if inside and not inside.keys() & {"0", wanted}:
            raise self._error(insert, f"its lines are on layer {min(inside.values())}; name that, or put them on 0")
        layer, table = insert.dxf.layer, self.document.layers
        if _layer(insert).casefold() != wanted and table.has_entry(layer) and table.get(layer).is_frozen():
            raise self._error(insert, f"it is frozen, but draws on layer {wanted}; thaw or delete it")

    def _error(self, entity: Any, message: str) -> StudyError:
        name = f"block {entity.dxf.name}" if entity.dxftype() == "INSERT" else entity.dxftype()
        return StudyError(f"{self.path}: {name} (handle {entity.dxf.handle}) on layer {_layer(entity)}: {message}")


def _is_drawn(entity: Any) -> bool:
    """A dynamic block keeps its other states as invisible entities."""
    return entity.dxftype() not in NOTES and not (entity.dxf.is_supported("invisible") and entity.dxf.invisible)


def _layer(entity: Any) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    # ezdxf keeps an entity of a type that it does not know as bare tags.
    name = entity.dxf.layer if entity.dxf.is_supported("layer") else entity.graphic_properties().get("layer", "0")
    return decode_dxf_unicode(name).strip()


def read_drawing(path: Path) -> Drawing:
    """Raises StudyError unless the file is a sound DXF, as text or binary."""
    return _read(path, read_bytes(path, MAX_BYTES))


@lru_cache(maxsize=2)
def _read(path: Path, content: bytes) -> Drawing:
    import ezdxf.filemanagement

    if content.startswith(b"AC10"):
        raise StudyError(f"{path}: this is a DWG file; save it as DXF")
    try:
        document = ezdxf.filemanagement.readfile(path)
        # ezdxf gives a file without a header one of its own, in metres.
        unit = INSUNITS.get(document.header.get("$INSUNITS")) if b"$INSUNITS" in content else None
    except Exception:  # its recovery mode would drop entities in silence
        raise StudyError(f"{path}: this is not a DXF file, or it is damaged; export it again") from None
    return Drawing(path, document, unit)
