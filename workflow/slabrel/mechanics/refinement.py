"""Local refinement of a mesh by bisection. Every old edge stays, so the mesh still follows the deck."""

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.mesh import Mesh


def bisect(mesh: Mesh, chosen: Array) -> Mesh:
    """Halve the chosen triangles across their longest sides, and as many neighbours as keep the mesh conforming."""
    rows = np.arange(len(mesh.triangles))[:, None]
    turned = (mesh.lengths.argmax(axis=1)[:, None] + np.arange(3)) % 3
    corners, sides = mesh.triangles[rows, turned], mesh.edge_of_side[rows, turned]
    cut = np.zeros(len(mesh.edges), dtype=bool)
    cut[sides[chosen, 0]] = True
    while (pending := cut[sides].any(axis=1) & ~cut[sides[:, 0]]).any():
        cut[sides[pending, 0]] = True
    middle = np.where(cut, len(mesh.nodes) + np.cumsum(cut) - 1, -1)[sides]
    split = middle[:, 0] >= 0
    halves = _halved(corners[split], middle[split, 0])
    again = np.concatenate([middle[split, 2], middle[split, 1]])
    triangles = [corners[~split], halves[again < 0], _halved(halves[again >= 0], again[again >= 0])]
    return Mesh(np.vstack([mesh.nodes, mesh.nodes[mesh.edges[cut]].mean(axis=1)]), np.vstack(triangles))


def _halved(triangles: Array, middle: Array) -> Array:
    """Through the middle of the side opposite corner 0, which becomes corner 0 of both halves."""
    a, b, c = triangles.T
    return np.vstack([np.column_stack([middle, a, b]), np.column_stack([middle, c, a])])
