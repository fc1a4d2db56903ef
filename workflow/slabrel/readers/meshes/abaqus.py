"""The mesh of an Abaqus input file: nodes, elements and sets, in parts and their instances or without."""

import difflib
import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.meshes.abaqus_text import Block
from slabrel.readers.meshes.mesh_pieces import (
    MAX_GROUPS,
    MAX_ITEMS,
    MAX_MEMBERS,
    MAX_PIECES,
    REMEDY,
    Allowance,
    Piece,
    Unreadable,
    padded,
    positions,
    written_step,
)
from slabrel.text import suggestion

SET = {"instance", "generate", "internal", "unsorted", "input", "elset"}
PARAMETERS = {"node": {"nset", "system", "input"}, "element": {"type", "elset", "input"}, "nset": {"nset", *SET}}
PARAMETERS |= {"elset": SET, "part": {"name"}, "instance": {"name", "part"}, "system": set()}
# The other keywords that make, move or remove nodes or elements.
SHAPING = {"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "imperfection", "import", "modelchange", "adjust"}
SHAPING |= {"symmetricmodelgeneration", "parametershapevariation", "substructureproperty"}
SURFACE = re.compile(r"(?:D?S|STRI|CPS|CPEG?|CAX|(?:SF)?M3D|R3D|[AD]C2D)([34689])[A-Z]*5?")
LINE = re.compile(r"(?:(?:T|RB|CONN)[23]D|R2D|DC1D)([23])[A-Z]*|(?:B|PIPE)[23]([123])[A-Z]*|(?:SPRING|DASHPOT)[2A]")
POINT = re.compile(r"MASS|ROTARYI|(?:SPRING|DASHPOT)1")
STRIDE = 2**32  # a member of a set is its instance's index times this, plus its number
Sets = dict[tuple[str, str], list[Array]]  # by `nset` or `elset`, and the name in lower case


@dataclass
class _Scope:
    """A part, an instance, or what stands outside both. Each has numbers and names of its own."""

    name: str = ""
    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, tuple[int, list[int]]] = field(default_factory=dict)  # corners, nodes
    sets: Sets = field(default_factory=dict)
    shift: Array = field(default_factory=lambda: np.zeros(3))
    turn: Array = field(default_factory=lambda: np.eye(3))
    step: float = 0.0


class _Model:
    def __init__(self) -> None:
        self.root = self.scope = _Scope()
        self.parts: dict[str, _Scope] = {}
        self.placed, self.index = [self.root], dict[str, int]()  # an instance's name -> its place in the list
        self.spelling: dict[str, str] = {}
        self.system: tuple[Array, Array] = np.zeros(3), np.eye(3)
        self.place = ""
        self.items = Allowance(2 * MAX_ITEMS, "nodes and elements")
        self.members, self.groups = Allowance(MAX_MEMBERS, "group members"), Allowance(MAX_GROUPS, "groups")

    def read(self, block: Block) -> None:
        self.place, keyword, given = block.place, block.keyword, dict(block.parameters)
        if keyword in ("endpart", "endinstance"):
            self.scope = self.root
        elif keyword in PARAMETERS:
            unknown = sorted(given.keys() - PARAMETERS[keyword])
            if unknown := unknown + [f"system={given.get('system')}"] * (given.get("system", "r").lower() != "r"):
                raise Unreadable(f"{block.written} with '{unknown[0]}' is not understood; export a plain mesh")
            needed = {"element": ["type"], "part": ["name"], "instance": ["name", "part"], "node": [], "system": []}
            if missing := [name for name in needed.get(keyword, [keyword]) if not given.get(name)]:
                raise Unreadable(f"{block.written} has no name or type; give it {missing[0]}=")
            getattr(self, {"nset": "group", "elset": "group", "system": "axes"}.get(keyword, keyword))(block, given)
        elif keyword in SHAPING:
            raise Unreadable(f"{block.written} changes the geometry and is not understood; list every node and element")
        elif near := _misspelt(keyword):
            raise Unreadable(f"{block.written} is not understood; if it means *{near.title()}, write that")

    def part(self, block: Block, given: dict[str, str]) -> None:
        if given["name"].lower() in self.parts:
            raise Unreadable(f"there are two parts named {given['name']}; rename one")
        self.scope = self.parts[given["name"].lower()] = _Scope(given["name"])

    def instance(self, block: Block, given: dict[str, str]) -> None:
        if (part := self.parts.get(given["part"].lower())) is None:
            raise Unreadable(f"no part {given['part']} stands above; {suggestion(given['part'], self.parts)}")
        self.scope = self.put(given["name"], part)
        rows = [_reals(words) for _, words, _ in block.rows()]
        if rows and len(rows[0]) <= 3:
            self.scope.shift = np.array([*rows.pop(0), 0, 0][:3])
        if rows:  # the shift comes first, and then a turn in degrees about the axis from a to b
            (row,) = rows
            (a, b), angle = np.reshape(row[:-1], (2, 3)), np.radians(row[-1])
            turn = Rotation.from_rotvec(_direction(b - a) * angle).as_matrix() if angle else np.eye(3)
            self.scope.turn, self.scope.shift = turn, a + turn @ (self.scope.shift - a)

    def put(self, name: str, part: _Scope) -> _Scope:
        if name.lower() in self.index:
            raise Unreadable(f"there are two instances named {name}; rename one")
        Allowance(MAX_PIECES, "instances").take(len(self.placed))
        self.items.take(len(part.nodes) + len(part.elements))
        self.groups.take(len(part.sets))
        self.members.take(sum(len(members) + 1 for lists in part.sets.values() for members in lists))
        self.index[name.lower()] = len(self.placed)
        sets = {key: list(lists) for key, lists in part.sets.items()}
        self.placed.append(_Scope(name, dict(part.nodes), dict(part.elements), sets, step=part.step))
        return self.placed[-1]

    def axes(self, block: Block, given: dict[str, str]) -> None:
        """For the nodes that follow: the origin, a point on the x axis, and a point in the x-y plane."""
        rows = [_reals(words) for _, words, _ in block.rows()]
        origin, *others = np.reshape([value for row in rows for value in row] or [0.0] * 3, (-1, 3))
        x, z = np.eye(3)[[0, 2]]
        if others:
            x = _direction((others[0] - origin) * [1, 1, len(others) > 1])
            z = _direction(np.cross(x, others[1] - origin)) if len(others) > 1 else z
        self.system = origin, np.array([x, np.cross(z, x), z])

    def node(self, block: Block, given: dict[str, str]) -> None:
        labels, rows = [], []
        for self.place, words, _ in block.rows():
            self.items.take(1)
            labels.append(_label(words[0]))
            rows.append([*_reals(words[1:]), 0, 0, 0][:3])  # a normal may follow
            if len(words) not in (1, 2, 3, 4, 7):
                raise Unreadable("a node has a number and up to three coordinates; write decimals with a point")
        self.place, points = block.place, np.reshape(rows, (-1, 3))
        self.scope.step = max(self.scope.step, written_step("".join(text for *_, text in block.data), points))
        for label, point in zip(labels, (self.system[0] + points @ self.system[1]).tolist(), strict=True):
            if self.scope.nodes.setdefault(label, point) != point:
                raise Unreadable(f"node {label} is defined twice, in different places; renumber the mesh")
        self.add("nset", given.get("nset"), [np.array(labels, dtype=np.int64)])

    def element(self, block: Block, given: dict[str, str]) -> None:
        corners, count = _shape(given["type"].upper())
        labels, row = [], list[int]()
        for self.place, words, goes_on in block.rows():
            row += map(_label, words)
            if goes_on and len(row) <= count:
                continue
            # A beam may end with a node that only orients its section.
            if len(row) != count + 1 and not (
                given["type"].upper().startswith(("B3", "PIPE3")) and len(row) == count + 2
            ):
                break
            self.items.take(1)
            cell = corners, [row[1], row[3], row[2]] if (corners, count) == (2, 3) else row[1 : count + 1]
            if self.scope.elements.setdefault(row[0], cell) != cell:
                raise Unreadable(f"element {row[0]} is defined twice, with different nodes; renumber the mesh")
            labels.append(row[0])
            row = []
        if row:
            raise Unreadable(f"an element of type {given['type']} has {count} nodes, not {len(row) - 1}; correct it")
        self.add("elset", given.get("elset"), [np.array(labels, dtype=np.int64)])

    def group(self, block: Block, given: dict[str, str]) -> None:
        kind, instance = block.keyword, given.get("instance", "").lower()
        if instance and instance not in self.index:
            raise Unreadable(f"no instance {given['instance']} stands above; {suggestion(instance, self.index)}")
        own = self.index[instance] if instance and self.scope is self.root else 0
        found, numbers = [], []
        if kind == "nset" and "elset" in given:
            for member in self.named("elset", given["elset"], own).tolist():
                index, label = divmod(max(member, -1 - member), STRIDE)
                nodes = (self.placed[index] if index else self.scope).elements.get(label, (0, []))[1]
                self.members.take(len(nodes))
                numbers += [index * STRIDE + node for node in nodes]
        for self.place, words, _ in block.rows():
            if "generate" in given:
                first, last, step = map(_label, [*words, "1"] if len(words) == 2 else words)
                if last < first or not step:
                    raise Unreadable("a range is its first number, a larger last one, and a step above 0; correct it")
                self.members.take((last - first) // step + 10)
                # A range may span gaps in the numbering, and so its members are marked by their sign.
                found.append(-1 - own * STRIDE - np.arange(first, last + 1, step))
                continue
            self.members.take(len(words))
            numbers += [own * STRIDE + _label(word) for word in words if word.isdecimal()]
            found += [self.named(kind, word, own) for word in words if word and not word.isdecimal()]
        self.add(kind, given[kind], [*found, np.array(numbers, dtype=np.int64)])

    def named(self, kind: str, word: str, index: int) -> Array:
        """The members that a set has so far. In the assembly, `instance.set` and `instance.number` serve too."""
        name, scope = word.lower(), self.placed[index] if index else self.scope
        prefix, _, rest = name.partition(".")
        if (kind, name) not in scope.sets and self.scope is self.root and prefix in self.index:
            name, scope = rest, self.placed[index := self.index[prefix]]
            if name.isdecimal():
                return np.array([index * STRIDE + _label(name)])
        if (kind, name) not in scope.sets:
            known = [self.spelling[other] for own, other in scope.sets if own == kind]
            raise Unreadable(f"no {kind} '{word}' is defined above this line; {suggestion(word[:80], known)}")
        self.members.take(sum(len(members) + 10 for members in scope.sets[kind, name]))
        members = np.unique(np.concatenate(scope.sets[kind, name]))
        return members + np.where(members < 0, -index, index) * STRIDE

    def add(self, kind: str, name: str | None, members: list[Array]) -> None:
        if name:
            self.groups.take((kind, name.lower()) not in self.scope.sets)
            self.spelling.setdefault(name.lower(), name)
            self.scope.sets.setdefault((kind, name.lower()), []).extend(members)

    def pieces(self) -> list[Piece]:
        for part in () if self.index else self.parts.values():  # without an assembly, each stands where it is drawn
            self.put(part.name, part)
        sets: list[Sets] = [defaultdict(list) for _ in self.placed]
        for own, scope in enumerate(self.placed):
            for (kind, name), lists in scope.sets.items():
                members, written = np.concatenate(lists), self.spelling[name]
                indices = np.where(members < 0, -1 - members, members) // STRIDE
                # A part's set goes by its bare name too, unless the assembly has taken that.
                bare = not own or not {("nset", name), ("elset", name)} & self.root.sets.keys()
                for index in np.unique(indices):
                    self.members.take(len(members) // 100)
                    local = members[indices == index]
                    for label in [written] * bare + [f"{scope.name}.{written}"] * bool(own):
                        sets[own or index][kind, label].append(local + np.where(local < 0, index, -index) * STRIDE)
        return [_piece(scope, own) for scope, own in zip(self.placed, sets, strict=True)]


def read_abaqus(blocks: tuple[Block, ...]) -> list[Piece]:
    model = _Model()
    for block in blocks:
        try:
            model.read(block)
        except Unreadable as error:
            raise StudyError(f"{model.place}: {error}") from None
        except ValueError:
            raise StudyError(
                f"{model.place}: these are not the numbers that {block.written} takes; correct them"
            ) from None
    return model.pieces()


def _piece(scope: _Scope, sets: Sets) -> Piece:
    labels = {"nset": np.fromiter(scope.nodes, np.int64), "elset": np.fromiter(scope.elements, np.int64)}
    points = np.reshape(list(scope.nodes.values()), (-1, 3)) @ scope.turn.T + scope.shift
    cells = positions(labels["nset"], padded([nodes for _, nodes in scope.elements.values()]), "node")
    piece = Piece(points, cells, np.array([corners for corners, _ in scope.elements.values()], int), step=scope.step)
    places = {kind: {label: at for at, label in enumerate(own.tolist())} for kind, own in labels.items()}
    for (kind, name), lists in sets.items():
        members, known = np.unique(np.concatenate(lists)).tolist(), places[kind]
        if missing := [label for label in members if label >= 0 and label not in known]:
            raise Unreadable(f"{kind} {name} has the number {missing[0]}, which is not defined; export the whole mesh")
        found = [known[label] for member in members if (label := max(member, -1 - member)) in known]
        (piece.node_sets if kind == "nset" else piece.cell_sets)[name] = np.array(found, dtype=int)
    return piece


def _shape(name: str) -> tuple[int, int]:
    """The corners and the nodes of a type of element."""
    if match := SURFACE.fullmatch(name):
        return 3 if match[1] in "36" else 4, int(match[1])
    if match := LINE.fullmatch(name):
        return 2, 3 if match[1] == "3" or match[2] == "2" else 2
    if POINT.fullmatch(name):
        return 1, 1
    raise Unreadable(f"elements of type {name} are not understood; {REMEDY}")


def _misspelt(keyword: str) -> str | None:
    """Passing over a shortened or mistyped keyword would lose its data."""
    known = [*PARAMETERS, "include"]
    near = [name for name in known if name.startswith(keyword)] or difflib.get_close_matches(
        keyword[:40], known, 1, 0.8
    )
    return near[0] if near and keyword else None


def _label(word: str) -> int:
    if not 0 <= (label := int(word)) < STRIDE:
        raise ValueError
    return label


def _reals(words: list[str]) -> list[float]:
    """An empty field is 0, and Fortran writes its exponents with D."""
    return [float(word.lower().replace("d", "e") or 0) for word in words]


def _direction(vector: Array) -> Array:
    if not 0 < (length := np.linalg.norm(vector)) < np.inf:
        raise ValueError
    return vector / length
