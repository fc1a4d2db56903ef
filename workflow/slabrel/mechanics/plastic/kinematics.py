"""Continuous cubic deflections in Bernstein form, with a hinge on every edge.

There is one control deflection at each node, two on each edge and one in each triangle. Downward is positive, and so is
sagging curvature.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.deck import SUPPORTED, Edge
from slabrel.mechanics.mesh.plate import Plate
from slabrel.mechanics.mesh.triangles import END, START, Mesh
from slabrel.mechanics.section import dyad

HINGED = (Edge.INTERIOR, Edge.CONTINUOUS, Edge.CLAMPED, Edge.SYMMETRY)


@dataclass(frozen=True)
class Kinematics:
    """Each matrix has one row for each control deflection that no support holds down."""

    free: Array  # which controls those are
    resting: Array  # whether each of them may only rise
    curvatures: sparse.csr_array  # [., (triangle, corner, component)], times a third of the area
    rotations: sparse.csr_array  # [., (hinge, control)], times a third of the length
    hinges: Array  # the edges that resist rotation
    pads: sparse.csr_array  # [., pad], the mean deflection
    loads: sparse.csr_array  # [., load], the work


def controls(mesh: Mesh) -> Array:
    """[triangle, a, b, c]: w is the sum of L_a L_b L_c times these controls, with barycentric coordinates L."""
    nodes, edges, count = len(mesh.nodes), len(mesh.edges), len(mesh.triangles)
    table = np.empty((count, 3, 3, 3), dtype=int)
    for a, b, c in product(range(3), repeat=3):
        powers = np.bincount([a, b, c], minlength=3)
        far, other, near = np.argsort(powers)
        if powers[near] == 3:
            table[:, a, b, c] = mesh.triangles[:, near]
        elif powers[near] == 2:
            upper_end = mesh.triangles[:, near] > mesh.triangles[:, other]
            table[:, a, b, c] = nodes + 2 * mesh.edge_of_side[:, far] + upper_end
        else:
            table[:, a, b, c] = nodes + 2 * edges + np.arange(count)
    return table


def deflection_at(mesh: Mesh, deflection: Array, points: Array) -> Array:
    """From the values of all controls. It is zero off the mesh."""
    triangle, share = mesh.locate(points)
    values = deflection[controls(mesh)][triangle]
    for _ in range(3):
        values = np.einsum("p...a,pa->p...", values, share)
    return values


def on_finer(mesh: Mesh, deflection: Array, finer: Mesh) -> Array:
    """The same deflection, by the controls of a mesh whose triangles each lie within one of the first."""
    parent, table = mesh.locate(finer.centroids)[0], controls(finer)
    shares = 1 / 3 + np.einsum("tij,taj->tai", mesh.gradients[parent], finer.corners - mesh.centroids[parent, None])
    values, found = deflection[controls(mesh)][parent], np.zeros(table.max() + 1)
    for _ in range(3):
        values = np.einsum("tijk,tai->tjka", values, shares)
    found[table] = values
    return found


def element_strains(mesh: Mesh) -> tuple[Array, Array]:
    """From controls to curvature, [triangle, b, c, component]; and to outward slope, [triangle, side, corner]."""
    g = mesh.gradients
    second = -2 * mesh.areas[:, None, None, None] * dyad(g[:, :, None], g[:, None])
    return second, mesh.lengths[..., None] * (mesh.normals @ g.transpose(0, 2, 1))


def hinge_places(mesh: Mesh) -> Array:
    """[triangle, side, control]: the number of each rotation, with three on every edge."""
    return 3 * mesh.edge_of_side[..., None] + np.where(mesh.forward[..., None], [0, 1, 2], [2, 1, 0])


def assemble(plate: Plate) -> Kinematics:
    mesh = plate.mesh
    nodes, edges, count = len(mesh.nodes), len(mesh.edges), len(mesh.triangles)
    table, (second, slopes) = controls(mesh), element_strains(mesh)
    resting = np.concatenate([plate.loose.nodes, np.repeat(plate.loose.edges, 2), np.zeros(count, dtype=bool)])
    free = np.concatenate([~plate.held, np.repeat(~np.isin(plate.support, SUPPORTED), 2), np.ones(count, dtype=bool)])
    free |= resting

    def matrix(rows: Array, columns: Array, values: Array, width: int) -> sparse.csr_array:
        row, column, value = map(np.ravel, np.broadcast_arrays(rows, columns, values))
        return sparse.coo_array((value, (row, column)), (len(free), width)).tocsr()[free]

    curvatures = matrix(table[..., None], np.arange(9 * count).reshape(-1, 3, 1, 1, 3), second[:, None], 9 * count)

    # A hinge's rotation is the sum of the outward slopes on its two sides.
    along = np.stack([table[:, START, START], table[:, START, END], table[:, END, END]], axis=2)
    hinged = np.isin(plate.support, HINGED)
    rotations = matrix(along, hinge_places(mesh)[..., None], slopes[:, :, None], 3 * edges)[:, np.repeat(hinged, 3)]

    a, b, c = np.array([index for index in product(range(3), repeat=3) if sorted(index) == list(index)]).T
    over_area = matrix(table[:, a, b, c], np.arange(count)[:, None], mesh.areas[:, None] / 10, count)
    on_edge = np.column_stack([mesh.edges, nodes + np.arange(2 * edges).reshape(-1, 2)])
    over_edge = matrix(on_edge, np.arange(edges)[:, None], mesh.edge_lengths[:, None] / 4, edges)
    loads = over_area @ plate.pressure + over_edge @ plate.line_load
    return Kinematics(free, resting[free], curvatures, rotations, np.flatnonzero(hinged), over_area @ plate.pads, loads)
