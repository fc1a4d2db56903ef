"""Moving a mesh's nodes onto the yield lines of its mechanism.

The upper bound's program is linearised in the nodes' positions, which then vary with the deflections, within a small
box. That only proposes a mesh: its bounds come from ordinary solves.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, segments
from slabrel.mechanics.mesh.plate import ON_LINE
from slabrel.mechanics.mesh.triangles import END, START, Mesh
from slabrel.mechanics.plastic.kinematics import controls, element_strains, hinge_places
from slabrel.mechanics.plastic.programs import solve_cones
from slabrel.mechanics.plastic.upper_bound import UpperBound, sagging_part
from slabrel.mechanics.section import dyad

ROUGH = 1e-3  # the solver's tolerance
THINNEST = 0.02  # a triangle's least height over its longest side


def moved(
    deck: Deck, bound: UpperBound, deflection: Array, state: tuple[Array, ...], step: float
) -> tuple[Mesh, Array]:
    """The mesh, and the deflections that go with it. A node moves up to `step` of the height of its triangles."""
    mesh, free, rows = bound.plate.mesh, bound.kinematics.free, bound.row_scales
    program, moment_unit, factor_unit = bound.program(*state)
    deflection = deflection / (deflection[free] / rows @ program.scaled)
    ways = step * _ways(deck, bound)
    bending, turning, works = (ways @ own for own in _derivatives(bound, deflection, *state))
    works = works.toarray() / moment_unit * [factor_unit, 1]
    sizes = np.sqrt((bending**2).sum(axis=1) + (turning**2).sum(axis=1))
    if not len(kept := np.flatnonzero(sizes > 1e-3 * sizes.max(initial=0))):
        return mesh, deflection
    scale, slack = sparse.eye_array(len(sizes), format="csr")[kept] / sizes[kept, None], sparse.eye_array(len(kept))
    turning.resize(len(sizes), count := program.others.shape[1])
    wider = replace(
        program,
        moments=sparse.vstack([program.moments, scale @ bending], format="csr"),
        others=sparse.block_array([[program.others, None, None], [scale @ turning, slack, -slack]], format="csr"),
        scaled=np.append(program.scaled, scale @ works[:, 0]),
        constant=np.append(program.constant, scale @ works[:, 1]),
        pushing=np.append(program.pushing, count + np.arange(2 * len(kept))),
        costs=np.concatenate([np.zeros(count), sizes[kept], sizes[kept]]),
    )
    duals = next(solve_cones(wider, tol_gap_rel=ROUGH, tol_gap_abs=ROUGH, tol_feas=ROUGH, tol_ktratio=1e-2)).deflection
    if not np.isfinite(duals).all():
        return mesh, deflection
    deflection[free] = rows * duals[: len(rows)]
    return _shifted(mesh, ((duals[len(rows) :] @ scale).clip(-1, 1) @ ways).reshape(-1, 2)), deflection


def _ways(deck: Deck, bound: UpperBound) -> sparse.csr_array:
    """[way, coordinate of a node]. A node on one of the deck's lines slides along it, and one at a corner stays."""
    mesh, lines = bound.plate.mesh, segments(*deck.shapes())
    points, reach = shapely.STRtree(shapely.points(mesh.nodes)), np.full(len(mesh.nodes), np.inf)
    np.minimum.at(reach, mesh.triangles, 2 * mesh.areas[:, None] / mesh.lengths)
    reach[points.query(shapely.points(shapely.get_coordinates(deck.shapes())), "dwithin", ON_LINE)[1]] = 0
    reach[mesh.triangles[bound.plate.pads.sum(axis=1) > 0]] = 0
    line, node = points.query(shapely.linestrings(lines), "dwithin", ON_LINE)
    along = lines[line, 1] - lines[line, 0]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    ways = np.tile(np.eye(2), (len(reach), 1, 1))
    ways[node] = along[:, None] * [[1], [0]]
    reach[node[np.abs((ways[node, 0] * along).sum(axis=1)) < 1 - 1e-12]] = 0
    blocks = ways * reach[:, None, None], np.arange(len(reach)), np.arange(len(reach) + 1)
    return sparse.csr_array(sparse.bsr_array(blocks))


def _derivatives(
    bound: UpperBound, deflection: Array, capacity: Array, scaled: Array, constant: Array
) -> list[sparse.csr_array]:
    """By each coordinate of each node: of the curvatures, the hinges' rotations, and the work of both loads.

    The constant load's work is taken less the dissipation that a hinge gains by turning across the bars, and that
    any part of the mechanism gains by moving to where the slab is stronger.
    """
    plate, k = bound.plate, bound.kinematics
    mesh, count, table = plate.mesh, len(plate.mesh.triangles), controls(plate.mesh)
    w, loads = deflection[table], np.column_stack([scaled, constant])
    rotation = np.zeros((len(mesh.edges), 3))
    rotation[k.hinges] = (deflection[k.free] @ k.rotations).reshape(-1, 3)
    share = np.where(mesh.on_boundary, 1, 0.5)[mesh.edge_of_side]
    turned = share[..., None] * np.stack([rotation.clip(0), (-rotation).clip(0)], -1).sum(axis=1)[mesh.edge_of_side]
    a, b, c = np.array([index for index in np.ndindex(3, 3, 3) if sorted(index) == list(index)]).T
    on_area = w[:, a, b, c].mean(axis=1)[:, None] * (plate.pressure @ loads)
    on_side = sum(w[:, i, j, m] for i, j, m in ((START,) * 3, (START, START, END), (START, END, END), (END,) * 3))
    on_sides = (share * on_side / 4)[..., None] * (plate.line_load @ loads)[mesh.edge_of_side]

    controlled = plate.by_triangle(capacity)
    on_edge = (controlled[:, START] + controlled[:, 3:] + controlled[:, END]) / 3
    gradient = np.einsum("tax,tafc->txfc", mesh.gradients, controlled[:, :3] - controlled[:, :1])
    bent = (deflection[k.free] @ k.curvatures).reshape(-1, 3, 3).sum(axis=1)
    sagging = sagging_part(bent, controlled.mean(axis=1).sum(axis=1))
    pull = np.einsum("txfc,tfc->tx", gradient, np.stack([sagging, sagging - bent], axis=1))

    def values(corners: Array) -> list[Array]:
        apart = Mesh(corners.reshape(-1, 2), np.arange(3 * count).reshape(-1, 3))
        second, slopes = element_strains(apart)
        along = np.stack([w[:, START, START], w[:, START, END], w[:, END, END]], axis=2)
        works = apart.areas[:, None] * on_area + np.einsum("ts,tsl->tl", apart.lengths, on_sides)
        shift = corners - mesh.corners
        there = on_edge + np.einsum("tsx,txfc->tsfc", (shift[:, START] + shift[:, END]) / 2, gradient)
        works[:, 1] -= np.einsum("tsf,tsfc,tsc->t", turned, there, dyad(apart.normals, apart.normals))
        works[:, 1] -= (pull * shift.mean(axis=1)).sum(axis=1)
        return [np.einsum("tabc,tbci->tai", w, second), np.einsum("tscj,tsj->tsc", along, slopes), works]

    nudge = 1e-5 * (mesh.areas / mesh.lengths.max(axis=1))[:, None, None]
    nudged = ((mesh.corners + nudge * way, mesh.corners - nudge * way) for way in np.eye(6).reshape(6, 3, 2))
    differences = [[np.subtract(*pair) for pair in zip(*map(values, ends), strict=True)] for ends in nudged]
    rows = (2 * mesh.triangles[..., None] + np.arange(2)).reshape(count, 6).T[..., None]
    columns = np.arange(9 * count), hinge_places(mesh), np.tile(np.arange(2), count)
    found = []
    for parts, column in zip(zip(*differences, strict=True), columns, strict=True):
        slope = np.reshape(parts, (6, count, -1)) / (2 * nudge[:, 0])
        value, *index = map(np.ravel, np.broadcast_arrays(slope, rows, column.reshape(count, -1)))
        found.append(sparse.coo_array((value, index), (mesh.nodes.size, column.max() + 1)).tocsr())
    return [found[0], found[1][:, (3 * k.hinges[:, None] + np.arange(3)).ravel()], found[2]]


def _shifted(mesh: Mesh, shifts: Array) -> Mesh:
    """Less far where a triangle would collapse."""

    def shape(own: Mesh) -> Array:
        return 2 * own.areas / own.lengths.max(axis=1) ** 2

    least = np.minimum(THINNEST, 0.999 * shape(mesh))
    for attempt in range(40):
        new = Mesh(mesh.nodes + shifts, mesh.triangles)
        if not (bad := shape(new) < least).any():
            return new
        shifts[np.unique(mesh.triangles[bad])] *= 0.5 * (attempt < 4)
    return mesh
