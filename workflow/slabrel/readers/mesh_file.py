"""A user's triangle mesh with its named groups."""

import contextlib
import io
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.mechanics.mesh import Mesh
from slabrel.mechanics.meshing import MAX_TRIANGLES

FORMATS = {".msh": "gmsh", ".inp": "abaqus", ".vtu": "vtu"}
MAX_BYTES = 50_000_000
CORNERS = {"vertex": 1, "line": 2, "line3": 2, "triangle": 3, "triangle6": 3}


@dataclass(frozen=True)
class GroupedMesh:
    mesh: Mesh
    groups: dict[str, dict[int, Array]]  # name -> corners of a cell (1, 2 or 3) -> the nodes of such cells


def read_mesh(path: Path) -> GroupedMesh:
    """Raises StudyError unless the file holds a flat mesh of triangles."""
    if path.suffix.lower() not in FORMATS:
        raise StudyError(f"{path}: save the mesh as {', '.join(FORMATS)}")
    if path.stat().st_size > MAX_BYTES:
        raise StudyError(f"{path}: the file is larger than the limit of {MAX_BYTES / 1e6:g} MB; coarsen the mesh")
    return _read(path, path.read_bytes())


@lru_cache(maxsize=2)
def _read(path: Path, content: bytes) -> GroupedMesh:
    import meshio

    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            raw = meshio.read(path, FORMATS[path.suffix.lower()])
        groups = _groups(raw)
    except (Exception, SystemExit):  # meshio's readers fail in every way, and some by exiting
        raise StudyError(f"{path}: not a readable {FORMATS[path.suffix.lower()]} mesh; export it again") from None
    if others := {block.type for block in raw.cells} - CORNERS.keys():
        raise StudyError(f"{path}: the mesh has {', '.join(sorted(others))} elements; mesh it with triangles only")
    blocks = [block.data[:, :3] for block in raw.cells if CORNERS[block.type] == 3]
    if not 0 < sum(map(len, blocks)) <= MAX_TRIANGLES:
        raise StudyError(f"{path}: give 1 to {MAX_TRIANGLES} triangles; in gmsh, the surface needs a physical group")
    triangles = np.unique(np.sort(np.concatenate(blocks), axis=1), axis=0).astype(int)
    if triangles.min() < 0 or triangles.max() >= len(raw.points) or not np.isfinite(raw.points).all():
        raise StudyError(f"{path}: a triangle has a node that is missing or not a number; export the mesh again")
    if np.ptp(raw.points[triangles.ravel(), 2:], axis=0).max(initial=0) > 1e-3:
        raise StudyError(f"{path}: the mesh is not flat; lay it in the x-y plane")
    nodes = np.array(raw.points[:, :2], dtype=float)
    clockwise = Mesh(nodes, triangles).areas < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return GroupedMesh(Mesh(nodes, triangles), groups)


def _groups(raw: Any) -> dict[str, dict[int, Array]]:
    """Named sets; gmsh's physical groups; and for an integer array, `name` where it is not zero and `name=value`."""
    cells: dict[str, dict[int, list[Array]]] = defaultdict(lambda: defaultdict(list))

    def by_value(name: str, values: Array, members: Array) -> None:
        if values.ndim == 1 and len(kinds := np.unique(values)) < 200 and (kinds % 1 == 0).all():
            cells[name][members.shape[1]].append(members[values != 0])
            for value in kinds:
                cells[f"{name}={int(value)}"][members.shape[1]].append(members[values == value])

    for index, block in enumerate(raw.cells):
        members = block.data[:, : CORNERS.get(block.type, 0)]
        for name, sets in raw.cell_sets.items():
            if not name.startswith("gmsh:") and index < len(sets) and sets[index] is not None:
                cells[name][members.shape[1]].append(members[np.asarray(sets[index], dtype=int)])
        for name, data in raw.cell_data.items():
            if name == "gmsh:physical":
                for label, (tag, dimension) in raw.field_data.items():
                    if dimension + 1 == members.shape[1]:
                        cells[label][dimension + 1].append(members[data[index] == tag])
            elif not name.startswith("gmsh:"):
                by_value(name, data[index], members)
    for name, nodes in raw.point_sets.items():
        cells[name][1].append(np.asarray(nodes, dtype=int)[:, None])
    for name, data in raw.point_data.items():
        by_value(name, data, np.arange(len(data))[:, None])
    joined = {name: {n: np.concatenate(parts) for n, parts in kinds.items()} for name, kinds in cells.items()}
    return {name: {n: part for n, part in kinds.items() if len(part)} for name, kinds in joined.items()}
