"""VTK's XML unstructured grid: text, base64 or appended data, compressed or not, in any number of pieces."""

import base64
import lzma
import re
import zlib
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from slabrel.arrays import Array
from slabrel.readers.meshes.mesh_pieces import (
    MAX_BYTES,
    MAX_ITEMS,
    MAX_MEMBERS,
    MAX_PIECES,
    REMEDY,
    Allowance,
    Piece,
    Unreadable,
    by_value,
    padded,
    written_step,
)

# Cell type and number of nodes -> corners. Type 7 is a polygon, and 68 to 70 are Lagrange cells.
CORNERS = {(1, 1): 1, (3, 2): 2, (21, 3): 2, (68, 2): 2, (68, 3): 2, (5, 3): 3, (7, 3): 3, (22, 6): 3, (34, 7): 3}
CORNERS |= {(69, 3): 3, (69, 6): 3, (7, 4): 4, (8, 4): 4, (9, 4): 4, (23, 8): 4, (28, 9): 4, (70, 4): 4}
CHAINS = {2: 1, 4: 2, 6: 3}  # a poly-vertex, poly-line or triangle strip -> the corners of each link
PIXEL = 8
OTHERS = {7: "polygons", 10: "tetrahedra", 11: "voxels", 12: "hexahedra", 13: "wedges", 14: "pyramids"}
NUMBERS = {f"{kind}{bits}" for kind in ("Int", "UInt") for bits in (8, 16, 32, 64)} | {"Float32", "Float64"}
COMPRESSORS = "vtkZLibDataCompressor", "vtkLZMADataCompressor"


class _Arrays:
    """Decodes the arrays of one file."""

    def __init__(self, root: Element, appended: bytes) -> None:
        self.order = {"LittleEndian": "<", "BigEndian": ">"}[root.get("byte_order", "LittleEndian")]
        self.header = np.dtype(self.order + {"UInt32": "u4", "UInt64": "u8"}[root.get("header_type", "UInt32")])
        self.compressor, self.appended = root.get("compressor"), appended
        self.raw = root.find("AppendedData[@encoding='raw']") is not None
        offsets = {int(item.attrib["offset"]) for item in root.iterfind(".//*[@format='appended']")}
        self.ends = dict(pairwise([*sorted(offsets), len(appended)]))
        self.size = Allowance(2 * MAX_BYTES, "bytes of arrays")

    def read(self, item: Element | None, count: int | None = None) -> Array:
        if item is None or item.attrib["type"] not in NUMBERS:
            raise ValueError
        kind, form = np.dtype(item.attrib["type"].lower()), item.get("format", "ascii")
        if form == "ascii":
            values = np.fromiter((float(word[0]) for word in re.finditer(r"\S+", _text(item))), float)
        else:
            if form == "appended":
                data = self.appended[(start := int(item.attrib["offset"])) : self.ends[start]]
            else:
                data = _text(item).encode()
            self.size.take(len(data))
            if form != "appended" or not self.raw:  # a header may be encoded, and padded, on its own
                data = b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", data.translate(None, b" \t\r\n"))))
            values = np.frombuffer(self.unpacked(data), self.order + kind.str[1:])
        if count is not None and len(values) != count:
            raise Unreadable(f"array '{item.get('Name', '')}' has {len(values)} values, not {count}; export it again")
        return values

    def unpacked(self, data: bytes) -> bytes:
        first, width = int(np.frombuffer(data, self.header, 1)[0]), self.header.itemsize
        if not self.compressor:
            return data[width : width + first]
        if self.compressor not in COMPRESSORS:
            raise Unreadable(f"{self.compressor} is not understood; save the file with zlib or no compression")
        _, full, last, *sizes = np.frombuffer(data, self.header, 3 + first).tolist()
        blocks, at = [], width * (3 + first)
        for index, size in enumerate(sizes, 1):
            self.size.take(100 + (length := last if last and index == first else full))
            stream = (
                zlib.decompressobj() if self.compressor == COMPRESSORS[0] else lzma.LZMADecompressor(memlimit=2**28)
            )
            try:
                blocks.append(stream.decompress(data[at : at + size], length + 1))
            except (zlib.error, lzma.LZMAError):
                raise ValueError from None
            if not stream.eof:
                raise ValueError
            at += size
        return b"".join(blocks)


def read_vtu(content: bytes) -> list[Piece]:
    appended = b""
    if (start := content.find(b"<AppendedData")) >= 0:  # raw bytes are not XML
        start = content.index(b">", start) + 1
        appended = content[start : content.rindex(b"</AppendedData")].partition(b"_")[2]
        content = content[:start] + b"</AppendedData></VTKFile>"
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise Unreadable("it declares XML entities, which no mesh needs; export it again")
    Allowance(200_000, "XML tags").take(content.count(b"<"))
    try:
        root = ElementTree.fromstring(content.lstrip())
    except ElementTree.ParseError as error:
        raise Unreadable(f"not a readable vtu mesh ({error}); export it again") from None
    if root.get("type") != "UnstructuredGrid":
        raise Unreadable(f"it holds {root.get('type', root.tag)}; save it as an UnstructuredGrid")
    items, arrays = root.findall("UnstructuredGrid/Piece"), _Arrays(root, appended)
    Allowance(MAX_PIECES, "pieces").take(len(items))
    Allowance(MAX_ITEMS, "nodes").take(sum(abs(int(item.attrib["NumberOfPoints"])) for item in items))
    cells, members = Allowance(MAX_ITEMS, "elements"), Allowance(MAX_MEMBERS, "group members")
    return [_piece(item, arrays, cells, members) for item in items if int(item.attrib["NumberOfPoints"])]


def _piece(item: Element, arrays: _Arrays, allowed: Allowance, members: Allowance) -> Piece:
    nodes, count = int(item.attrib["NumberOfPoints"]), int(item.attrib["NumberOfCells"])
    allowed.take(count)
    stored = item.findall("Points/DataArray")[0]
    width = {"2": 2, "3": 3}[stored.get("NumberOfComponents", "3")]
    points = np.pad(arrays.read(stored, nodes * width).reshape(-1, width).astype(float), ((0, 0), (0, 3 - width)))
    types, ends = (arrays.read(item.find(f"Cells/*[@Name='{name}']"), count) for name in ("types", "offsets"))
    links = arrays.read(item.find("Cells/*[@Name='connectivity']"), int(ends[-1]) if count else 0)
    Allowance(9 * MAX_ITEMS, "nodes of elements").take(len(links))
    if not ((links >= 0) & (links < nodes) & (links % 1 == 0)).all():
        raise Unreadable("a cell has a node that is not defined; export the whole mesh again")
    rows, corners, owners, flat = [], [], [], links.astype(int).tolist()
    for index, (kind, (start, end)) in enumerate(zip(map(int, types), pairwise([0, *map(int, ends)]), strict=True)):
        if end <= start:
            raise ValueError
        row = flat[start:end]
        if size := CHAINS.get(kind):
            allowed.take(len(row))
            found = [row[at : at + size] for at in range(len(row) - size + 1)]
        elif size := CORNERS.get((kind, len(row))):
            found = [[row[at] for at in (0, 1, 3, 2)] if kind == PIXEL else row]
        else:
            raise Unreadable(f"it has {OTHERS.get(kind, 'cells')} of VTK's type {kind} with {len(row)} nodes; {REMEDY}")
        rows += found
        corners += [size] * len(found)
        owners += [index] * len(found)
    piece = Piece(points, padded(rows), np.array(corners, dtype=int), step=written_step(_text(stored), points))
    if stored.get("type") == "Float32":
        single, plan = points[:, :2].astype(np.float32), points[:, :2]
        step = float(np.spacing(np.abs(single).max()))
        # Text may hold more digits than the type that it declares. A rounded number needs at most nine.
        if np.allclose(single, plan, rtol=0, atol=1e-8 * np.abs(plan).max()) or _shortest(single, plan):
            piece.step = max(piece.step, step)
    tables = ("PointData", nodes, np.arange(nodes), piece.node_sets), ("CellData", count, owners, piece.cell_sets)
    for tag, length, source, sets in tables:
        for data in item.iterfind(f"{tag}/DataArray[@Name]"):
            if data.get("type") in NUMBERS and data.get("NumberOfComponents", "1") in ("", "1"):
                values = arrays.read(data, length)[source]
                sets |= by_value(data.attrib["Name"], values, np.arange(len(values)), members)
    return piece


def _shortest(single: Array, written: Array) -> bool:
    """Whether the text is the shortest that gives these 32-bit numbers back."""
    return bool((single.astype(str).astype(float) == written).all())


def _text(item: Element) -> str:
    return " ".join([item.text or "", *(child.tail or "" for child in item)])
