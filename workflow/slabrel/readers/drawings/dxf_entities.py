"""From the tags of one entity to ezdxf's object, in the order and with the markers that ezdxf expects."""

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from slabrel.readers.drawings.dxf_tags import Item, Tag, number

# Those that repeat their points, each with its subclass. The others have each group code once.
LISTS = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "HATCH": "AcDbHatch", "MESH": "AcDbSubDMesh"}
LISTS["MPOLYGON"] = "AcDbMPolygon"
SINGLES = {"POINT", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SOLID", "TRACE", "3DFACE", "POLYLINE", "VERTEX", "INSERT"}
COMMON = {5, 6, 8, 48, 60, 62, 67, 100, 370, 410, 420}
NOTES = {"TEXT", "MTEXT", "ATTDEF", "ATTRIB", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE", "VIEWPORT"}
NOTES |= {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "WIPEOUT", "SEQEND"}
SOLIDS = {"REGION", "3DSOLID", "BODY", "SURFACE", "PLANESURFACE"}


def name_of(item: Item, code: int) -> str:
    """A layer's or a block's, with the letters that an old file writes as escapes."""
    from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode

    name = str(item.get(code))
    with suppress(ValueError, OverflowError):
        name = decode_mif_to_unicode(decode_dxf_unicode(name)) if "\\" in name else name
    return unicodedata.normalize("NFC", name).strip()


def layer_of(item: Item) -> str:
    return name_of(item, 8) or "0"


def drawn(items: Iterable[Item]) -> Iterator[Item]:
    """With each polyline's vertices in it. A dynamic block keeps its other states as invisible entities."""
    polyline = None
    for item in items:
        if item.kind == "VERTEX" and polyline:
            polyline.parts.append(item)
            continue
        polyline = item if item.kind == "POLYLINE" else None
        if item.kind not in NOTES and not item.flags(60):
            yield item


def loaded(item: Item) -> Any:
    """Raises ValueError with the cause and the remedy."""
    from ezdxf.entities import factory
    from ezdxf.lldxf.const import DXFError
    from ezdxf.lldxf.extendedtags import ExtendedTags
    from ezdxf.lldxf.tagger import tag_compiler
    from ezdxf.lldxf.types import DXFTag

    if item.kind in SOLIDS:
        raise ValueError("its shape is stored in a closed format; explode it to lines, or export it as a mesh")
    if item.kind not in SINGLES and item.kind not in LISTS:
        raise ValueError("this is not understood; draw it with lines, arcs or polylines, or move it to another layer")
    subclass = LISTS.get(item.kind, f"AcDb{item.kind.title()}")
    tags = [(0, item.kind), (100, "AcDbEntity"), (100, subclass), *_geometry(item), (0, "EOF")]
    try:
        entity: Any = factory.load(ExtendedTags(list(tag_compiler(DXFTag(*own) for own in tags))[:-1]))
    except DXFError as error:
        raise ValueError(f"its tags are incomplete ({str(error).split(' near line')[0]}); draw it again") from None
    for part in item.parts:
        entity.link_entity(loaded(part))
    return entity


def _geometry(item: Item) -> list[Tag]:
    """Its own tags, with their numbers read."""
    from ezdxf.lldxf.types import TYPE_TABLE

    markers = [index for index, (code, value) in enumerate(item.tags) if code == 100 and value.strip() != "AcDbEntity"]
    found, grouped = [], False
    for code, value in item.tags[markers[0] if markers else 0 :]:
        if code > 1000 or code == 101:
            break
        if code == 102:
            grouped = value.strip().startswith("{")
        elif not (grouped or code in COMMON or code == 310):
            found.append((code, number(value) if code in TYPE_TABLE else value))
    if item.kind in LISTS:
        return found
    for code in {"LINE": (10, 20, 11, 21), "POLYLINE": (), "VERTEX": (), "INSERT": ()}.get(item.kind, (10, 20)):
        if all(own != code for own, _ in found):
            raise ValueError(f"it lacks a coordinate, of group code {code}; draw it again")
    # Some exporters write both x before both y.
    return sorted(found, key=lambda tag: (tag[0] % 10, tag[0]) if 10 <= tag[0] < 38 else (10, tag[0]))
