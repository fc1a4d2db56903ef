"""A user's mesh as triangles in m, with its named groups."""

import codecs
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.mechanics.deck import cross
from slabrel.mechanics.mesh.meshing import MAX_TRIANGLES
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.readers.meshes.abaqus import read_abaqus
from slabrel.readers.meshes.abaqus_text import Block, Input
from slabrel.readers.meshes.gmsh import read_gmsh
from slabrel.readers.meshes.mesh_pieces import MAX_BYTES, Piece, Unreadable
from slabrel.readers.meshes.vtu import read_vtu
from slabrel.text import decode, read_bytes

FORMATS = {".msh": "gmsh", ".inp": "abaqus", ".vtu": "vtu"}
CURVED = 0.005  # m; a midside node further than this from its side's chord makes the side curved
COINCIDENT = 1e-5  # of the mesh's extent, for nodes of different pieces
# A cell's corners -> the cells that it falls into at its midside nodes.
HALVES = {2: [[0, 2], [2, 1]], 3: [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]}
HALVES[4] = [[0, 4, 7], [4, 1, 5], [5, 2, 6], [6, 3, 7], [4, 5, 6], [4, 6, 7]]


@dataclass(frozen=True)
class GroupedMesh:
    mesh: Mesh
    groups: dict[str, dict[int, Array]]  # name -> corners of a cell (1, 2 or 3) -> the nodes of such cells
    middles: Array  # the two ends and the midside node of each side that has one
    relief: float  # m from the lowest corner to the highest
    step: float  # m to which the file has rounded its coordinates, or 0 if that does not show
    warnings: tuple[str, ...]
    any_case: bool  # whether the format ignores the letter case of names
    included: tuple[Path, ...] = ()


def read_mesh(path: Path, scale: float = 1.0) -> GroupedMesh:
    """`scale` is the file's unit in m. Raises StudyError unless the file holds triangles or quadrilaterals."""
    if not (form := FORMATS.get(path.suffix.lower())):
        raise StudyError(f"{path}: save the mesh as {', '.join(FORMATS)}")
    if not (content := read_bytes(path, MAX_BYTES)):
        raise StudyError(f"{path}: the file is empty; export the mesh again")
    try:
        with np.errstate(all="ignore"):
            if form == "abaqus":
                text = Input(path, content)
                return replace(_read(form, text.blocks, scale), included=tuple(text.included))
            if form == "gmsh" and content.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                content = decode(content, path)[0].encode()
            return _read(form, content, scale)
    except StudyError:
        raise
    except Unreadable as error:
        raise StudyError(f"{path}: {error}") from None
    except (ValueError, LookupError, OverflowError):  # a count, a number or a field is not as the format has it
        raise StudyError(f"{path}: not a readable {form} mesh; export it again") from None


@lru_cache(maxsize=2)
def _read(form: str, content: bytes | tuple[Block, ...], scale: float) -> GroupedMesh:
    if isinstance(content, tuple):
        pieces = read_abaqus(content)
    else:
        pieces = read_gmsh(content) if form == "gmsh" else read_vtu(content)
    if not any((piece.corners > 2).any() for piece in pieces):
        hint = "; in gmsh, the surface needs a physical group" if form == "gmsh" else "; export the slab's elements"
        raise Unreadable(f"it has no triangles or quadrilaterals{hint}")
    if not all((np.abs(piece.points) < 1e15).all() for piece in pieces):
        raise Unreadable("a node has a coordinate that is not a number, or is absurd; export the mesh again")
    whole, joined = _joined(pieces)
    if joined and form == "abaqus":
        whole.warnings.append(f"its instances meet at {joined} nodes, and are read as one continuous slab.")
    nodes = whole.points[:, :2] * scale
    middles = _middles(whole)
    a, b, middle = nodes[middles.T]
    curved = bool((np.abs(cross(b - a, middle - a)) > CURVED * np.linalg.norm(b - a, axis=1)).any())
    simple = _simplices(whole, curved)
    triangles = np.unique(np.sort(simple[3].reshape(-1, 3), axis=1), axis=0)
    triangles = triangles[(np.diff(triangles) > 0).all(axis=1)]
    if not 0 < len(triangles) <= MAX_TRIANGLES:
        raise Unreadable(f"it makes {len(triangles)} triangles; give a mesh of 1 to {MAX_TRIANGLES}")
    clockwise = Mesh(nodes, triangles).areas < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    groups: dict[str, dict[int, Array]] = {}
    for name in whole.cell_sets | whole.node_sets:
        cells = whole.cell_sets.get(name, np.empty(0, int))
        found = {size: rows[cells].reshape(-1, size) for size, rows in simple.items()}
        found[1] = np.append(found[1], whole.node_sets.get(name, np.empty(0, int)))[:, None]
        found = {size: rows[(rows[:, 0] >= 0) & (np.diff(np.sort(rows)) > 0).all(1)] for size, rows in found.items()}
        groups[name] = {size: rows for size, rows in found.items() if len(rows)}
    relief, step = float(np.ptp(whole.points[triangles, 2])) * scale, whole.step * scale
    middles = middles[:0] if curved else middles
    return GroupedMesh(Mesh(nodes, triangles), groups, middles, relief, step, tuple(whole.warnings), form == "abaqus")


def _joined(pieces: list[Piece]) -> tuple[Piece, int]:
    """One piece, and at how many nodes its parts meet. A seam within a piece is left, since it may be a joint."""
    points = np.concatenate([piece.points for piece in pieces])
    starts = np.cumsum([(0, 0), *((len(piece.points), len(piece.cells)) for piece in pieces)], axis=0)[:-1]
    cells = np.concatenate([np.where(p.cells < 0, -1, p.cells + at) for p, (at, _) in zip(pieces, starts, strict=True)])
    corners = np.concatenate([piece.corners for piece in pieces])
    same = np.append(np.arange(len(points)), -1)
    used = np.setdiff1d(cells[corners > 2], -1)
    if np.ptp(owner := np.searchsorted(starts[:, 0], used, side="right")):
        reach = COINCIDENT * np.ptp(points[used], axis=0).max()
        places, first, back = np.unique(points[used], axis=0, return_index=True, return_inverse=True)
        near = KDTree(places).query(places, 8, distance_upper_bound=reach)[1]
        target = np.append(first, len(used))[near].min(axis=1)[back.ravel()].clip(max=len(used) - 1)
        same[used] = np.where(owner[target] != owner, used[target], used)
    cell_sets, node_sets = defaultdict(list), defaultdict(list)
    for piece, (node, cell) in zip(pieces, starts, strict=True):
        for name, members in piece.cell_sets.items():
            cell_sets[name].append(members + cell)
        for name, members in piece.node_sets.items():
            node_sets[name].append(same[members + node])
    of_cells, of_nodes = ({name: np.concatenate(own) for name, own in sets.items()} for sets in (cell_sets, node_sets))
    step, warnings = max(piece.step for piece in pieces), [text for piece in pieces for text in piece.warnings]
    whole = Piece(points, same[cells], corners, of_cells, of_nodes, step, warnings)
    return whole, len(np.unique(same[used][same[used] != used]))


def _middles(piece: Piece) -> Array:
    sides = [(size, [side, (side + 1) % size, size + side]) for size in (3, 4) for side in range(size)]
    found = np.concatenate([piece.cells[piece.corners == size][:, columns] for size, columns in sides])
    return found[found[:, 2] >= 0]


def _simplices(piece: Piece, curved: bool) -> dict[int, Array]:
    """The points, the lines and the triangles that each cell makes: [cell, part, corner], padded with -1."""
    shapes = {1: 1, 2: 1 + curved, 3: 6 if curved else 2}
    found = {size: np.full((len(piece.cells), count, size), -1) for size, count in shapes.items()}
    for size in (1, 2, 3, 4):
        halved = (piece.cells[:, size] >= 0) & curved
        own, rows = found[min(size, 3)], (piece.corners == size) & ~halved
        if size == 4:
            own[rows, :2] = _split(piece.cells[rows, :4], piece.points[:, :2])
        else:
            own[rows, 0] = piece.cells[rows, :size]
        if (rows := (piece.corners == size) & halved).any():
            own[rows, : len(HALVES[size])] = piece.cells[rows][:, HALVES[size]]
    return found


def _split(quads: Array, nodes: Array) -> Array:
    """Along the shorter of the diagonals that lie inside."""
    options = quads[:, [[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]]]  # [quad, diagonal, triangle, corner]
    a, b, c = np.moveaxis(nodes[options], 3, 0)
    areas = cross(b - a, c - a)
    inside = areas.prod(axis=2) > 1e-6 * areas.sum(axis=2) ** 2
    if len(crossed := quads[(areas.prod(axis=2) < 0).all(axis=1)]):
        x, y = nodes[crossed[0]].mean(axis=0)
        raise Unreadable(f"the quadrilateral at ({x:.10g}, {y:.10g}) crosses itself; list its corners in order")
    lengths = np.where(inside, np.linalg.norm(c - a, axis=3)[:, :, 0], np.inf)
    # The margin keeps rounding from choosing between the diagonals of a rectangle.
    return options[np.arange(len(quads)), (lengths[:, 1] < 0.999 * lengths[:, 0]).astype(int)]
