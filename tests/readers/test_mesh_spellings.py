"""A random mesh reads back the same in every legal spelling, and a damaged file gives a result or a StudyError."""

import base64
import lzma
import os
import random
import re
import struct
import tracemalloc
import zlib
from contextlib import suppress
from itertools import accumulate

import numpy as np
import pytest
import shapely
from slabrel import StudyError
from slabrel.model.geometry.outline import build_plan
from slabrel.study.schema import read_study
from studies import layers

ROUNDS = int(os.environ.get("SLABREL_MESHES", "6"))


class Deck:
    """A skew grid with jittered inner nodes. Its west end is `wall`, and its first column is `weak`."""

    def __init__(self, rng, columns=None, rows=None):
        columns, rows = columns or rng.randint(2, 4), rows or rng.randint(2, 3)
        second, skew, origin = rng.random() < 0.4, rng.uniform(-0.5, 0.5), rng.choice([(0, 0), (512340.1, 6171230.2)])
        self.points, index = [], {}

        def node(*grid):
            if (key := tuple(sorted(grid))) not in index:
                if len(grid) == 2:
                    point = np.mean([self.points[node(end)] for end in grid], axis=0)
                else:
                    ((i, j),) = grid
                    j += rng.uniform(-0.2, 0.2) * (0 < j < rows)
                    point = np.array([i + skew * j + origin[0], j + origin[1], 0])
                index[key] = len(self.points)
                self.points.append(point.tolist())
            return index[key]

        def cell(ring):
            sides = list(zip(ring, ring[1:] + ring[:1], strict=True))[: 1 if len(ring) == 2 else None]
            return len(ring), [node(own) for own in ring] + [node(*side) for side in sides if second]

        self.cells, self.weak = [], []
        for i, j in np.ndindex(columns, rows):
            a, b, c, d = (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)
            for ring in rng.choice([[[a, b, c, d]], [[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]]):
                self.cells.append(cell(ring[:: rng.choice([1, -1])]))
                self.weak.append(i == 0)
        self.lines = [cell([(0, j), (0, j + 1)]) for j in range(rows)]
        self.wall = sorted({own for _, nodes in self.lines for own in nodes})
        self.labels = rng.sample(range(1, 5 * len(self.points)), len(self.points))
        self.shapes = [
            shapely.Polygon(np.add([(0, 0), (x, 0), (x + skew * rows, rows), (skew * rows, rows)], origin))
            for x in (columns, 1)
        ]
        self.west = shapely.LineString(np.add([(0, 0), (skew * rows, rows)], origin))


def inp(deck, rng, folder):
    def keyword(text):
        return rng.choice([str.upper, str.lower, str])(text).replace(", ", rng.choice([",", " , ", ",\n"]))

    def data(*values):
        return rng.choice([",", ", ", ",\t"]).join(map(str, values)) + rng.choice(["", ",", "\n** a, 1", "\n"])

    assembled, angle, shift = rng.random() < 0.5, rng.uniform(-180, 180), np.array([3.0, -2.0, 0.0])
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    turn, pivot = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]), np.array([1.0, 2.0, 0.0])
    points = (deck.points - pivot) @ turn + pivot - shift if assembled else np.array(deck.points)
    nodes = [data(label, *point[: rng.choice([2, 3])]) for label, point in zip(deck.labels, points, strict=True)]
    rng.shuffle(nodes)
    (folder / "more nodes.txt").write_text("\n".join(nodes[3:]))
    rest = [*nodes[3:]], [keyword("*Node"), *nodes[3:]], ['*Include, input="more nodes.txt"']
    lines = [keyword("*Node"), *nodes[:3], *rng.choice([*rest, ["*NODE, INPUT=more nodes.txt"]])]
    types = {3: ["S3", "S3R", "CPS3", "STRI3"], 4: ["S4R", "CPS4", "S4R5"], 6: ["STRI65", "CPS6M"], 8: ["S8R", "CPE8"]}
    for label, (_, own) in enumerate(deck.cells, 1):
        own = [deck.labels[node] for node in own]
        row = rng.choice([data(label, *own), f"{label}, {own[0]},\n{data(*own[1:])}"])
        lines += [keyword(f"*Element, type={rng.choice(types[len(own)])}"), row]
    count, wall = sum(deck.weak), [deck.labels[node] for node in deck.wall]
    sets = [["*Elset, elset=first, generate", data(1, count - 1)], ["*Elset, elset=weak", data("FIRST", count)]]
    sets += [["*Nset, nset=wall", data(*wall[:2])], ["*Nset, nset=Wall", data(*wall[2:])]]
    outside = assembled and rng.random() < 0.5
    sets = [line for head, row in sets for line in (keyword(head + ", instance=Deck-1" * outside), row)]
    if outside:
        sets[3] = data(count)
        sets += ["*Elset, elset=weak", "first"]
    if assembled:
        moved = ["*Instance, name=Deck-1, part=deck", data(*shift), data(*pivot, 1, 2, 1, angle), "*End Instance"]
        lines = ["*Part, name=Deck", *lines, *sets * (not outside), "*End Part", "*Assembly, name=A", *moved]
        lines += [*sets * outside, "*End Assembly"]
    else:
        lines += sets
    text = "\n".join(["*Heading", "Brücke, 1", *lines, "*Step", "*Node Output", "U", "*End Step"])
    return text.replace("\n", rng.choice(["\n", "\r\n"])).encode(rng.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"]))


def msh(deck, rng, folder):
    version, binary, order = rng.choice(["2.2", "4", "4.1"]), rng.random() < 0.5, rng.choice("<>")
    size = "Q" if version == "4.1" else "i"

    def row(form, *values):
        return struct.pack(order + form, *values) if binary else f"{' '.join(map(str, values))} \n".encode()

    kinds = {(2, 2): 1, (2, 3): 8, (3, 3): 2, (3, 6): 9, (4, 4): 3, (4, 8): 16}
    cells = [(1, 1, cell) for cell in deck.lines] + [(2, 2 - w, c) for w, c in zip(deck.weak, deck.cells, strict=True)]
    cells = [(dim, tag, kinds[n, len(own)], [deck.labels[at] for at in own]) for dim, tag, (n, own) in cells]
    pairs, count = list(zip(deck.labels, deck.points, strict=True)), len(deck.points)
    parts = {"MeshFormat": [f"{version} {binary:d} 8\n".encode(), row("i", 1) * binary], "Comments": [b"$5\n"]}
    parts["PhysicalNames"] = [b'2\n1 1 "wall"\n2 1 "weak"\n']
    if version == "2.2":
        parts["Nodes"] = [b"%d\n" % count, *(row("i3d", label, *point) for label, point in pairs)]
        parts["Elements"] = [b"%d\n" % len(cells)]
        for label, (_, tag, kind, own) in enumerate(cells, 1):
            head = (kind, 1, 2, label) if binary else (label, kind, 2)
            parts["Elements"].append(row(f"{6 + len(own)}i", *head, tag * rng.choice([1, -1]), 7, *own))
    else:
        step, extra = 1 if version == "4.1" else -1, rng.choice([0, 2])
        named = [row("i6dQ2iQ", 1, *[0] * 6, 2, 5, rng.choice([1, -1]), 0) for _ in range(2)]
        parts["Entities"] = [row("4Q", 0, 1, 2, 0), *named, row("i6d2Q", 2, *[0] * 6, 0, 0)]
        parts["Nodes"] = [row(f"{3 + step}Q", *[1, count, 1, 9][: 3 + step])]
        parts["Nodes"].append(row("3iQ", *(2, 1)[::step], extra // 2, count))
        labels = [row(size, label) for label, _ in pairs]
        places = [row(f"{3 + extra}d", *point, *[0.5] * extra) for _, point in pairs]
        parts["Nodes"] += labels + places if step == 1 else [a + b for a, b in zip(labels, places, strict=True)]
        parts["Elements"] = [row(f"{3 + step}Q", *[len(cells), len(cells), 1, 9][: 3 + step])]
        for label, (dim, tag, kind, own) in enumerate(cells, 1):
            parts["Elements"] += [row("3iQ", *(dim, tag)[::step], kind, 1), row(size * (1 + len(own)), label, *own)]
    text = b"".join(b"$%b\n%b\n$End%b\n" % (name.encode(), b"".join(v), name.encode()) for name, v in parts.items())
    return text if binary else text.replace(b"\n", rng.choice([b"\n", b"\r\n"]))


def vtu(deck, rng, folder):
    order, bits, encoding = rng.choice("<>"), rng.choice([32, 64]), rng.choice(["raw", "base64"])
    name, pack = rng.choice([("", None), ("ZLib", zlib.compress), ("LZMA", lambda b: lzma.compress(b, preset=0))])
    appended, block = bytearray(), rng.choice([96, 2**15]) if len(deck.cells) < 99 else 2**15

    def array(label, values, kind, more=""):
        values, form = np.array(values, kind.lower()).ravel(), rng.choice(["ascii", "binary", "appended"])
        body = values.astype(values.dtype.newbyteorder(order)).tobytes()
        head = [len(body)]
        if pack:
            blocks = [pack(body[at : at + block]) for at in range(0, len(body), block)]
            head, body = [len(blocks), block, len(body) % block, *map(len, blocks)], b"".join(blocks)
        head = np.array(head, f"{order}u{bits // 8}").tobytes()
        coded = b"".join(map(base64.b64encode, [head, body] if pack or rng.random() < 0.5 else [head + body]))
        tag = f'<DataArray Name="{label}" type="{kind}" format="{form}" {more}'
        if form == "appended":
            tag += f' offset="{len(appended)}"/>'
            appended.extend(head + body if encoding == "raw" else coded)
            return tag
        text = " ".join(map(str, values.tolist())) if form == "ascii" else coded.decode()
        return f'{tag}>\n{text}\n<InformationKey name="a"><Value>1</Value></InformationKey></DataArray>'

    kinds, pieces, count = {3: 5, 4: 9, 6: 22, 8: 23}, [], rng.randint(1, 3)
    for first in range(count):
        cells = [own for _, own in deck.cells[first::count]]
        used, links = np.unique(np.concatenate(cells), return_inverse=True)
        pieces += [f'<Piece NumberOfPoints="{len(used)}" NumberOfCells="{len(cells)}"><Points>']
        pieces += [array("", np.array(deck.points)[used], "Float64", 'NumberOfComponents="3"'), "</Points><Cells>"]
        pieces += [array("connectivity", links, "Int64"), array("offsets", list(accumulate(map(len, cells))), "Int32")]
        pieces += [array("types", [kinds[len(own)] for own in cells], "UInt8"), "</Cells><PointData>"]
        pieces += [array("wall", np.isin(used, deck.wall), "Float32"), "</PointData><CellData>"]
        pieces += [array("weak", deck.weak[first::count], "Int8"), "</CellData></Piece>"]
    root = f'type="UnstructuredGrid" byte_order="{"Big" if order == ">" else "Little"}Endian" header_type="UInt{bits}"'
    root += f' compressor="vtk{name}DataCompressor"' * bool(pack)
    text = f'<VTKFile {root}><UnstructuredGrid>{"".join(pieces)}</UnstructuredGrid><AppendedData encoding="{encoding}">'
    return text.encode() + b"\n _" + appended + b"\n</AppendedData></VTKFile>"


def planned(path, content):
    path.write_bytes(content)
    slab = {"mesh": {"file": str(path), "groups": {"wall": "clamped"}}, "section": {"layers": layers(1, 1, 1, 1)}}
    slab["zones"] = {"weak": {"group": "weak", "section": {}}}
    study = read_study({"format": 1, "slab": slab, "loads": {"variable": [{"pressure": 1}]}})
    return build_plan(study, study.slab)


@pytest.mark.parametrize("write", [inp, msh, vtu])
def test_every_spelling_gives_the_same_deck(tmp_path, write):
    for seed in range(2 * ROUNDS):
        deck = Deck(rng := random.Random(seed))
        plan = planned(tmp_path / f"deck.{write.__name__}", write(deck, rng, tmp_path))
        ((wall, _),) = plan.lines
        for found, right in zip((plan.shape, plan.groups["weak"], wall), (*deck.shapes, deck.west), strict=True):
            right = shapely.affinity.translate(right, *-plan.origin)
            assert found.hausdorff_distance(right) < 1e-6, seed
            assert (found.length, found.area) == pytest.approx((right.length, right.area)), seed
        assert not plan.warnings, seed


def damaged(content, rng):
    words = re.split(rb"([\s,\"=<>]+)", content)
    odd = b"", b"-1", b"0", b"1", b"3", b"1e400", b"nan", b"9" * 9, b"9" * 30, b"\0", b"\n", b"*", b"\xff" * 4, b"0.5"
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(words))
        flipped = bytes(rng.randrange(256) if rng.random() < 0.1 else byte for byte in words[at])
        words[at : at + rng.choice([1, 1, 1, 9])] = [rng.choice([rng.choice(odd), rng.choice(words), flipped])]
    return b"".join(words)[: rng.choice([None] * 9 + [rng.randrange(len(content))])]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", [inp, msh, vtu])
def test_damage_gives_a_result_or_a_message(tmp_path, write):
    tracemalloc.start()
    try:
        for seed in range(ROUNDS):
            content = write(Deck(rng := random.Random(seed), 2, 2), rng, tmp_path)
            for _ in range(5):
                with suppress(StudyError):
                    planned(tmp_path / f"deck.{write.__name__}", damaged(content, rng))
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()
