"""Strong equilibrium of triangles with quadratic moments in Bernstein form.

A triangle has six control tensors (mx, my, mxy): one at each corner, then one opposite each corner. Sagging moments
and downward loads are positive, so that div div M + p = 0.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.deck import Edge, left_normal
from slabrel.mechanics.mesh.plate import Plate
from slabrel.mechanics.mesh.triangles import END, START, Mesh
from slabrel.mechanics.section import dyad

# M = sum over i, j of L_i L_j C[CONTROL[i, j]], with barycentric coordinates L.
CONTROL = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])


@dataclass(frozen=True)
class Equilibrium:
    """moments @ M + reactions @ R = loads @ intensities, with each row scaled to order one."""

    moments: sparse.csr_array
    reactions: sparse.csr_array
    loads: sparse.csr_array
    probes: sparse.csr_array  # like `loads`: a unit load on each triangle, at each end of each edge, and on each node
    pushing: Array = field(default_factory=lambda: np.zeros(0, dtype=int))  # the reactions that cannot be negative


def assemble(plate: Plate) -> Equilibrium:
    """One equation for each triangle, five for each edge and one for each node, less those that supports take over.

    A support that cannot pull leaves its equations in place, and adds a reaction to each. So does a wall, whose moments
    are three more tensors on each of its edges.
    """
    mesh = plate.mesh
    count, edges = len(mesh.triangles), len(mesh.edges)
    triangle, side = np.arange(count)[:, None], np.arange(3)
    gradient, n, t, edge, forward = mesh.gradients, mesh.normals, mesh.tangents, mesh.edge_of_side, mesh.forward
    shear_rows, moment_rows, node_rows = count, count + 2 * edges, count + 5 * edges
    rows, columns, values = [], [], []

    def add(row: Array, control: Array, coefficients: Array) -> None:
        first = 18 * triangle + 3 * control
        row, column, value = np.broadcast_arrays(row[..., None], first[..., None] + side, coefficients)
        rows.append(row.ravel())
        columns.append(column.ravel())
        values.append(value.ravel())

    for j in range(3):
        g = gradient[:, j : j + 1]
        add(triangle, CONTROL[side, j], -2 * dyad(gradient, g))
        # Kirchhoff shear, n . div M + d(mnt)/dt, at both ends of each side.
        shear = 2 * dyad(n, g) + 2 * (g * t).sum(axis=2, keepdims=True) * dyad(n, t)
        add(shear_rows + 2 * edge + ~forward, CONTROL[START, j], shear)
        add(shear_rows + 2 * edge + forward, CONTROL[END, j], shear)
    normal_moment = np.where(forward, 1, -1)[..., None] * dyad(n, n)
    add(moment_rows + 3 * edge + ~forward, START, normal_moment)
    add(moment_rows + 3 * edge + forward, END, normal_moment)
    add(moment_rows + 3 * edge + 2, side + 3, normal_moment)
    # Corner forces, from the twisting moment at the ends of each side.
    add(node_rows + mesh.triangles[:, START], START, dyad(n, t))
    add(node_rows + mesh.triangles[:, END], END, -dyad(n, t))

    # A wall takes the normal moment from the one side of each of its edges.
    of_edge, on_walls = np.zeros((edges, 3)), (moment_rows + 3 * plate.walled[:, None] + side).ravel()
    of_edge[edge] = normal_moment
    rows.append(np.repeat(on_walls, 3))
    columns.append(18 * count + np.arange(3 * len(on_walls)))
    values.append(-np.repeat(of_edge[plate.walled], 3, axis=0).ravel())

    size = node_rows + len(mesh.nodes)
    matrix = sparse.coo_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))))
    kept = np.concatenate(
        [
            np.ones(count, dtype=bool),
            np.repeat(np.isin(plate.support, (Edge.INTERIOR, Edge.FREE, Edge.SYMMETRY)), 2),
            np.repeat(~np.isin(plate.support, (Edge.CLAMPED, Edge.SYMMETRY)), 3),
            ~plate.held,
        ]
    )
    resting = np.zeros(size, dtype=bool)
    resting[shear_rows:moment_rows], resting[node_rows:] = np.repeat(plate.loose.edges, 2), plate.loose.nodes
    kept |= resting
    kept[on_walls] = True
    loads = sparse.vstack([plate.pressure, plate.line_load[np.repeat(np.arange(edges), 2)]], format="csr")
    reactions = plate.pads.copy()
    loads.resize((size, loads.shape[1]))
    reactions.resize((size, reactions.shape[1]))
    probes = sparse.eye_array(size, format="csr")[:, np.r_[:moment_rows, node_rows:size]]
    equations = scaled(matrix.tocsr()[kept], reactions[kept], loads[kept], probes[kept])
    every = sparse.hstack([equations.reactions, sparse.eye_array(kept.sum(), format="csc")[:, resting[kept]]], "csr")
    return replace(equations, reactions=every, pushing=np.flatnonzero([*plate.loose.pads, *resting[resting]]))


def without_torsion(equations: Equilibrium, angle: float) -> Equilibrium:
    """With one more equation for each control tensor: no twisting moment about this direction."""
    along = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    points = equations.moments.shape[1] // 3
    twist = sparse.kron(sparse.eye_array(points), sparse.csr_array(dyad(along, left_normal(along))[None]))

    def padded(matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.vstack([matrix, sparse.csr_array((points, matrix.shape[1]))], format="csr")

    moments = sparse.vstack([equations.moments, twist], format="csr")
    others = map(padded, (equations.reactions, equations.loads, equations.probes))
    return replace(scaled(moments, *others), pushing=equations.pushing)


def scaled(moments: sparse.csr_array, *others: sparse.csr_array) -> Equilibrium:
    """The same equations with rows of unit length, and without the entries that are rounding errors."""
    scale = sparse.diags_array(1 / np.sqrt((moments**2).sum(axis=1)))
    moments = sparse.csr_array(scale @ moments)
    moments.data[np.abs(moments.data) < 1e-13] = 0
    moments.eliminate_zeros()
    reactions, loads, probes = (sparse.csr_array(scale @ other) for other in others)
    return Equilibrium(moments, reactions, loads, probes)


def dual_deflection(mesh: Mesh, works: Array) -> Array:
    """The controls of the one continuous cubic deflection on which the probes do these works."""
    count, edges = len(mesh.triangles), len(mesh.edges)
    volumes, on_edges, nodes = np.split(works, [count, count + 2 * edges])
    # Integrals of the cubic Bernstein polynomials times a linear one: length / 20 times (4, 3, 2, 1).
    rest = 20 * on_edges.reshape(-1, 2) / mesh.edge_lengths[:, None] - nodes[mesh.edges] @ [[4, 1], [1, 4]]
    inner = rest @ np.linalg.inv([[3, 2], [2, 3]])
    around = nodes[mesh.triangles].sum(axis=1) + inner[mesh.edge_of_side].sum(axis=(1, 2))
    return np.concatenate([nodes, inner.ravel(), 10 * volumes / mesh.areas - around])
