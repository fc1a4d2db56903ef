"""Gmsh's MSH format, versions 2, 4.0 and 4.1, as text or binary."""

import re
from collections import defaultdict

import numpy as np

from slabrel.arrays import Array
from slabrel.readers.meshes.mesh_pieces import (
    MAX_GROUPS,
    MAX_ITEMS,
    MAX_MEMBERS,
    REMEDY,
    WIDTH,
    Allowance,
    Piece,
    Unreadable,
    by_value,
    positions,
    written_step,
)

# Element type -> corners, nodes.
TYPES = {15: (1, 1), 1: (2, 2), 8: (2, 3), 2: (3, 3), 9: (3, 6), 3: (4, 4), 16: (4, 8), 10: (4, 9)}
OTHERS = {4: "tetrahedra", 5: "hexahedra", 6: "prisms", 7: "pyramids", 11: "tetrahedra", 12: "hexahedra"}
ENTITIES = "point", "curve", "surface", "volume"
SECTION = re.compile(rb"\s*\$(\w{1,60})[ \t\r]*\n")


class _Numbers:
    """A section's numbers in turn. A kind is `i` for an int, `s` for a size_t or `d` for a double."""

    def __init__(self, body: bytes, binary: dict[str, str] | None) -> None:
        self.binary, self.body, self.at = binary, body, 0
        self.values = np.empty(0) if binary else np.fromiter((float(m[0]) for m in re.finditer(rb"\S+", body)), float)

    def table(self, rows: int, *columns: tuple[str, int]) -> list[Array]:
        if rows < 0 or any(not 0 <= count <= len(self.body) for _, count in columns):
            raise ValueError
        record = np.dtype([("", self.binary[kind] if self.binary else float, (count,)) for kind, count in columns])
        source = self.body if self.binary else self.values.data
        found = np.frombuffer(source, record, rows, self.at) if record.itemsize else np.zeros(rows, record)
        self.at += rows * record.itemsize
        parts = [(found[name], kind) for name, (kind, _) in zip(record.names or (), columns, strict=True)]
        if not self.binary and any(kind != "d" and (part % 1 != 0).any() for part, kind in parts):
            raise ValueError
        return [part.astype(float if kind == "d" else np.int64) for part, kind in parts]

    def row(self, kind: str, count: int) -> list[int]:
        return self.table(1, (kind, count))[0][0].tolist()

    def counted(self) -> list[int]:
        return self.row("i", self.row("s", 1)[0])

    def finish(self) -> None:
        if self.body[self.at :].strip() if self.binary else self.at < self.values.nbytes:
            raise Unreadable("a section holds more than its counts say; export the mesh again")


class _File:
    def __init__(self) -> None:
        self.version = 0.0
        self.binary: dict[str, str] | None = None
        self.names: dict[tuple[int, int], str] = {}  # by dimension and physical tag
        self.physical: dict[tuple[int, int], list[int]] = {}  # by dimension and entity
        self.meshed: set[tuple[int, int]] = set()
        self.nodes: list[tuple[Array, Array]] = []  # labels, points
        self.blocks: list[tuple[Array, Array, Array]] = []  # labels, corners, nodes
        self.groups: dict[tuple[int, int], list[int]] = defaultdict(list)  # of blocks
        self.data: list[tuple[bool, str, Array, Array]] = []  # of nodes or not, name, labels, values
        self.node_count, self.cell_count = Allowance(MAX_ITEMS, "nodes"), Allowance(MAX_ITEMS, "elements")
        self.members, self.parts = Allowance(MAX_MEMBERS, "group members"), Allowance(100_000, "entities and blocks")
        self.node_text: list[str] = []

    def section(self, name: str, body: bytes) -> None:
        self.parts.take(1)
        if name == "MeshFormat":
            self.format(body)
        elif name == "PhysicalNames":
            for dimension, tag, label in re.findall(rb'(?m)^[ \t]*(\d)[ \t]+-?(\d+)[ \t]+"(.*)"', body):
                self.names[int(dimension), int(tag)] = _text(label)
        elif name in ("NOD", "ELM", "ParametricNodes"):
            raise Unreadable(f"its ${name} section is not understood; save the mesh in version 4.1")
        elif name in ("NodeData", "ElementData"):
            self.view(name == "NodeData", body)
        elif name in ("Entities", "PartitionedEntities"):
            self.entities(_Numbers(body, self.binary), name != "Entities")
        elif name in ("Nodes", "Elements"):
            if not self.version:
                raise ValueError
            if name == "Nodes" and not self.binary:
                self.node_text.append(body.decode("latin-1"))
            if self.version < 4:
                count, body = body.lstrip().split(b"\n", 1)
                (self.node_count if name == "Nodes" else self.cell_count).take(int(count))
                (self.nodes_2 if name == "Nodes" else self.elements_2)(read := _Numbers(body, self.binary), int(count))
            else:
                if not self.binary:  # before the time is spent on its text
                    Allowance(MAX_ITEMS, name.lower()).take(int(body.split(None, 2)[1]))
                (self.nodes_4 if name == "Nodes" else self.elements_4)(read := _Numbers(body, self.binary))
            read.finish()

    def format(self, body: bytes) -> None:
        line, _, one = body.partition(b"\n")
        version, binary, size = line.split()
        self.version = float(version)
        if not (2 <= self.version < 3 or self.version in (4, 4.1)):
            raise Unreadable(f"version {self.version:g} of the MSH format is not understood; save it in version 4.1")
        if int(binary):
            order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}[one[:4]]
            self.binary = {"i": f"{order}i4", "d": f"{order}f8", "s": order + {4: "u4", 8: "u8"}[int(size)]}

    def entities(self, read: _Numbers, partitioned: bool) -> None:
        if partitioned:
            read.table(read.row("s", 2)[1], ("i", 2))  # ghosts
            self.meshed |= self.physical.keys()
        for dimension, count in enumerate(read.row("s", 4)):
            self.parts.take(count)
            for _ in range(count):
                (tag,), parent = read.row("i", 1), dimension
                if partitioned:
                    parent, _ = read.row("i", 2)
                    read.counted()
                    self.meshed.add((dimension, tag))
                read.row("d", 3 if dimension == 0 and self.version > 4 else 6)
                # A sign only reverses the entity. A cut between partitions carries the tags of what it cuts.
                self.physical[dimension, tag] = [abs(own) for own in read.counted() if parent == dimension]
                if dimension:
                    read.counted()

    def nodes_2(self, read: _Numbers, count: int) -> None:
        labels, points = read.table(count, ("i", 1), ("d", 3))
        self.nodes.append((labels[:, 0], points))

    def nodes_4(self, read: _Numbers) -> None:
        self.parts.take(blocks := read.row("s", 4 if self.version > 4 else 2)[0])
        for _ in range(blocks):
            (first, second, parametric), (count,) = read.row("i", 3), read.row("s", 1)
            self.node_count.take(count)
            if self.version > 4:
                (labels,), (points,) = read.table(count, ("s", 1)), read.table(count, ("d", 3 + first * parametric))
            else:
                labels, points = read.table(count, ("i", 1), ("d", 3 + second * parametric))
            self.nodes.append((labels[:, 0], points[:, :3]))

    def elements_2(self, read: _Numbers, count: int) -> None:
        # Records differ in length, and may come one to a header.
        numbers = np.frombuffer(read.body, read.binary["i"], len(read.body) // 4) if read.binary else read.values
        rows: dict[int, list[list[int]]] = defaultdict(list)
        at = 0
        while count > 0:
            first, second, tags = map(int, numbers[at : at + 3])
            kind, run = (first, second) if read.binary else (second, 1)
            length, at = bool(read.binary) + tags + _shape(kind)[1], at + 3
            if tags < 0 or not 0 < run <= count or at + run * length > len(numbers):
                raise ValueError
            for row in numbers[at : at + run * length].reshape(run, length).astype(np.int64).tolist():
                label, row = (row[0], row[1:]) if read.binary else (first, row)
                rows[kind].append([label, abs(row[0]) if tags else 0, *row[tags:]])
            at, count = at + run * length, count - run
        read.at = at * numbers.itemsize
        for kind, found in rows.items():
            table = np.array(found)
            table = table[np.argsort(table[:, 1], kind="stable")]
            for part in np.split(table, np.flatnonzero(np.diff(table[:, 1])) + 1):
                self.parts.take(1)
                self.add(kind, part[:, 0], part[:, 2:], [int(part[0, 1])])

    def elements_4(self, read: _Numbers) -> None:
        self.parts.take(blocks := read.row("s", 4 if self.version > 4 else 2)[0])
        for _ in range(blocks):
            (first, second, kind), (count,) = read.row("i", 3), read.row("s", 1)
            entity = (first, second) if self.version > 4 else (second, first)
            self.cell_count.take(count)
            (table,) = read.table(count, ("s" if self.version > 4 else "i", 1 + _shape(kind)[1]))
            self.meshed.add(entity)
            self.add(kind, table[:, 0], table[:, 1:], self.physical.get(entity, []))

    def add(self, kind: int, labels: Array, nodes: Array, tags: list[int]) -> None:
        if (nodes < 0).any():
            raise ValueError
        corners, cells = TYPES[kind][0], np.full((len(nodes), WIDTH), -1)
        cells[:, : nodes.shape[1]] = nodes
        for tag in set(tags) - {0}:
            self.members.take(len(nodes) + 10)
            self.groups[min(corners - 1, 2), tag].append(len(self.blocks))
        self.blocks.append((labels, np.full(len(nodes), corners), cells))

    def view(self, of_nodes: bool, body: bytes) -> None:
        """Three counted lists of tags, a line each, come before the values."""
        tags = []
        for _ in range(3):
            count, body = body.split(b"\n", 1)
            *lines, body = body.split(b"\n", max(int(count), 0))
            tags.append(lines)
        if tags[0] and int(tags[2][1]) == 1:
            labels, values = _Numbers(body, self.binary).table(int(tags[2][2]), ("i", 1), ("d", 1))
            self.data.append((of_nodes, _text(tags[0][0]).strip().strip('"'), labels[:, 0], values[:, 0]))

    def piece(self) -> Piece:
        node_labels, points = map(np.concatenate, zip(*self.nodes, strict=True))
        labels, corners, cells = map(np.concatenate, zip(*self.blocks, strict=True))
        step = written_step("".join(self.node_text), points)
        piece = Piece(points, positions(node_labels, cells, "node"), corners, step=step)
        starts = np.cumsum([0, *(len(block[0]) for block in self.blocks)])
        Allowance(MAX_GROUPS, "groups").take(len(self.groups))
        sets: dict[str, list[Array]] = defaultdict(list)
        taken = set(self.names.values())
        for (dimension, tag), blocks in self.groups.items():
            # Each dimension has its own numbers, so a bare one may be ambiguous.
            names = [f"{ENTITIES[dimension]} {tag}"] + [str(tag)] * ((1 - dimension, tag) not in self.groups)
            names = [name for name in names if name not in taken]
            for name in [self.names[dimension, tag]] if (dimension, tag) in self.names else names:
                sets[name] += [np.arange(starts[block], starts[block + 1]) for block in blocks]
        piece.cell_sets = {name: np.concatenate(parts) for name, parts in sets.items()}
        for of_nodes, name, wanted, values in self.data:
            self.members.take(len(known := node_labels if of_nodes else labels))
            if (present := np.isin(wanted, known)).any():
                found = by_value(name, values[present], positions(known, wanted[present], "number"), self.members)
                own = piece.node_sets if of_nodes else piece.cell_sets
                own |= found | own
        if bare := [str(tag) for dimension, tag in self.physical.keys() - self.meshed if dimension == 2]:
            listed = ", ".join(sorted(bare)[:10])
            piece.warnings.append(f"surface {listed} has no elements. If it is slab, put it in a physical group.")
        return piece


def read_gmsh(content: bytes) -> list[Piece]:
    file, at, end = _File(), 0, len(content.rstrip(b" \t\r\n\x1a"))
    while at < end:
        if not (start := SECTION.match(content, at)):
            raise ValueError
        name = start[1].decode()
        closing = b"$END" + start[1] if name in ("NOD", "ELM") else b"$End" + start[1]
        if (stop := content.find(closing, start.end())) < 0:
            raise Unreadable(f"its ${name} section has no end, so the file is cut short; export it again")
        file.section(name, content[start.end() : stop])
        at = stop + len(closing)
    return [file.piece()]


def _shape(kind: int) -> tuple[int, int]:
    if kind not in TYPES:
        raise Unreadable(f"it has {OTHERS.get(kind, 'elements')} of gmsh's type {kind}; {REMEDY}")
    return TYPES[kind]


def _text(name: bytes) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252", errors="replace")
