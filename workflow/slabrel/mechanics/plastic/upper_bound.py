"""The upper bound by finite elements. The solver only proposes a mechanism; its work is evaluated afresh."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.mechanics.deck import left_normal
from slabrel.mechanics.mesh.plate import Plate
from slabrel.mechanics.mesh.triangles import END, START
from slabrel.mechanics.plastic.equilibrium import CONTROL, Equilibrium
from slabrel.mechanics.plastic.kinematics import Kinematics, assemble
from slabrel.mechanics.plastic.lower_bound import nondimensional
from slabrel.mechanics.plastic.programs import Program, solve_cones
from slabrel.mechanics.section import dyad

TRACE = 1e-5  # of the typical capacity; added while the mechanism is sought, so that the solver has an interior
SHARP = 2e-3  # how far the mechanism's own factor may lie above the solver's, before other settings are tried
# Means of products of Bernstein polynomials, over the mean of the second: quadratic by linear on a triangle, and
# quadratic by quadratic on an edge.
ON_TRIANGLE = np.array([[3, 1, 1], [1, 3, 1], [1, 1, 3], [1, 2, 2], [2, 1, 2], [2, 2, 1]]) / 10
ON_EDGE = np.array([[6, 3, 1], [3, 4, 3], [1, 3, 6]]) / 10
PIECES = 5  # into which each side is divided when a mechanism's dissipation is summed


def _subdivided() -> tuple[Array, Array, Array, Array]:
    """For a triangle and then for an edge: from the three controls of a strain to those of all pieces; and the integral
    of each of those controls' polynomials times each of a capacity's, over a third of the whole size.
    """
    lattice = np.array([own for own in np.ndindex(*[PIECES + 1] * 3) if sum(own) == PIECES])
    on_triangle = np.zeros((len(lattice), 6))
    adjacent = np.abs(lattice[:, None] - lattice).sum(axis=2) == 2
    for corners in combinations(range(len(lattice)), 3):
        if all(adjacent[pair] for pair in combinations(corners, 2)):
            first, second = (lattice[list(corners)][[0, 1, 2, *own]] / PIECES for own in (START, END))
            blossom = np.hstack([first * second, first[:, START] * second[:, END] + first[:, END] * second[:, START]])
            on_triangle[list(corners)] += ON_TRIANGLE.T @ blossom / PIECES**2
    ends = np.arange(PIECES)[:, None] + np.array([[0, 0, 1], [0, 1, 1]])[:, None]
    s, t = ends.reshape(2, -1) / PIECES
    blossom = np.column_stack([(1 - s) * (1 - t), s + t - 2 * s * t, s * t])
    return lattice / PIECES, on_triangle, blossom, (ON_EDGE @ blossom.reshape(-1, 3, 3)).reshape(-1, 3) / PIECES


IN_TRIANGLE, OVER_TRIANGLE, IN_EDGE, OVER_EDGE = _subdivided()


@dataclass(frozen=True)
class Motion:
    """A mechanism, scaled so that the scaled load does unit work. `curvature` and `work` are as in a Field."""

    factor: float
    deflection: Array  # of every control
    curvature: Array
    work: Array


@dataclass(frozen=True)
class UpperBound:
    plate: Plate

    @cached_property
    def kinematics(self) -> Kinematics:
        return assemble(self.plate)

    @cached_property
    def _hinge_tensors(self) -> Array:
        ends = self.plate.mesh.nodes[self.plate.mesh.edges[self.kinematics.hinges]]
        normal = left_normal(ends[:, 1] - ends[:, 0])
        return dyad(normal, normal)

    @cached_property
    def _hinge_points(self) -> Array:
        """[hinge, side, control]: the plate's points along it. At a wall, one side is the wall's."""
        plate, mesh = self.plate, self.plate.mesh
        along = 6 * np.arange(len(mesh.triangles))[:, None, None] + np.column_stack([START, CONTROL[START, END], END])
        points = np.full((len(mesh.edges), 2, 3), -1)
        points[mesh.edge_of_side, mesh.forward * 1] = np.where(mesh.forward[..., None], along, along[..., ::-1])
        points = np.where(points < 0, points[:, ::-1], points)
        points[plate.walled, 1] = 6 * len(mesh.triangles) + np.arange(3 * len(plate.walled)).reshape(-1, 3)
        return points[self.kinematics.hinges]

    @cached_property
    def _scaled(self) -> tuple[Equilibrium, Array, Array]:
        """The equations of virtual work, with the scales of their rows, and the pads' columns unscaled."""
        k = self.kinematics
        rows = 1 / np.sqrt((k.curvatures**2).sum(axis=1) + (k.rotations**2).sum(axis=1))
        scale = sparse.diags_array(rows)
        resting = sparse.eye_array(len(rows), format="csc")[:, k.resting]
        others = sparse.hstack([scale @ k.rotations, scale @ k.pads, resting], format="csr")
        pushing = k.rotations.shape[1] + np.flatnonzero([*self.plate.loose.pads, *k.resting[k.resting]])
        return (
            Equilibrium(scale @ k.curvatures, others, scale @ k.loads, scale.tocsr(), pushing),
            rows,
            k.pads.toarray(),
        )

    @property
    def row_scales(self) -> Array:
        """The deflections of a mechanism are these times the program's duals."""
        return self._scaled[1]

    def program(self, capacity: Array, scaled: Array, constant: Array) -> tuple[Program, float, float]:
        """With its units of moment and of load factor."""
        at_corners = np.einsum("ai,tafc->tifc", ON_TRIANGLE, self.plate.by_triangle(capacity)).reshape(-1, 2, 3)
        program, moment_unit, factor_unit = nondimensional(
            self.plate, self._scaled[0], capacity, at_corners, scaled, constant
        )
        limits = (self._hinge_capacities(capacity) @ ON_EDGE).min(axis=2)
        sagging, hogging = limits.swapaxes(0, 1).reshape(2, -1) / moment_unit + TRACE
        trace = TRACE * np.array([1, 1, 0])
        program = replace(program, sagging=program.sagging + trace, hogging=program.hogging + trace)
        return replace(program, bounds=np.array([-hogging, sagging])), moment_unit, factor_unit

    def solve(self, capacity: Array, scaled: Array, constant: Array) -> Motion:
        """As `LowerBound.solve`, for the least factor at which a mechanism forms."""
        _, rows, pads = self._scaled
        program, _, factor_unit = self.program(capacity, scaled, constant)
        found = []
        for answer in solve_cones(program):
            deflection = rows * answer.deflection
            if not np.isfinite(deflection).all():
                continue
            resting = self.kinematics.resting
            deflection[resting] = np.minimum(deflection[resting], 0)
            if pads.size:  # no pad may sink on average, nor rise if it holds down
                moved = deflection @ pads
                moved[self.plate.loose.pads] = moved[self.plate.loose.pads].clip(0)
                deflection -= np.linalg.lstsq(pads.T * ~resting, moved)[0]
            if (work := deflection @ self.kinematics.loads @ scaled) > 0:
                found.append(self.evaluate(deflection / work, capacity, constant))
                if found[-1].factor / factor_unit < answer.factor + SHARP * max(abs(answer.factor), 0.05):
                    break
        if not found:
            raise ConvergenceError("the solver found no mechanism for the upper bound; try another mesh_size")
        return min(found, key=lambda motion: motion.factor)

    def evaluate(self, deflection: Array, capacity: Array, constant: Array) -> Motion:
        """Dissipation is convex, so its mean over each piece's control values is never below the true one."""
        k, (bending, rotation) = self.kinematics, self._strains(deflection)
        curvature = np.zeros(capacity.shape)
        self.plate.by_triangle(curvature)[:] = self._in_triangles(bending, capacity)
        turned, weaker = self._in_hinges(rotation, capacity)[:2]
        for face in (0, 1):
            points = self._hinge_points[np.arange(len(weaker)), weaker[:, face]]
            np.add.at(curvature[:, face], points, turned[:, face, :, None] * self._hinge_tensors[:, None])
        whole = np.zeros(len(k.free))
        whole[k.free] = deflection
        work = deflection @ k.loads
        return Motion(float((curvature * capacity).sum() - work @ constant), whole, curvature, work)

    def local_gaps(self, motion: Motion, moments: Array, capacity: Array) -> Array:
        """Each triangle's dissipation, less the work of a lower bound's moments there. They sum to upper - lower."""
        mesh, k = self.plate.mesh, self.kinematics
        bending, rotation = self._strains(motion.deflection[k.free])
        gaps = (self._in_triangles(bending, capacity) * self.plate.by_triangle(capacity)).sum(axis=(1, 2, 3))
        gaps -= np.einsum("tac,ai,tic->t", moments, ON_TRIANGLE, bending)

        along = moments[:, np.stack([START, CONTROL[START, END], END], axis=1)]
        normal_moment = (along * dyad(mesh.normals, mesh.normals)[:, :, None]).sum(axis=3)
        on_edges = np.zeros((len(mesh.edges), 3))
        on_edges[mesh.edge_of_side] = np.where(mesh.forward[..., None], normal_moment, normal_moment[..., ::-1])
        dissipated = self._in_hinges(rotation, capacity)[2]
        at_hinges = dissipated - (on_edges[k.hinges] @ ON_EDGE * rotation).sum(axis=1)
        np.add.at(gaps, mesh.neighbours[k.hinges], at_hinges[:, None] / 2)
        return gaps

    def picture(self, motion: Motion) -> tuple[Array, Array]:
        """Each triangle's mean curvature, xx + yy, and each edge's mean rotation."""
        mesh, k = self.plate.mesh, self.kinematics
        bending, rotation = self._strains(motion.deflection[k.free])
        turned = np.zeros(len(mesh.edges))
        turned[k.hinges] = rotation.sum(axis=1)
        return bending[..., :2].sum(axis=(1, 2)) / mesh.areas, turned / mesh.edge_lengths

    def _strains(self, deflection: Array) -> tuple[Array, Array]:
        k = self.kinematics
        return (deflection @ k.curvatures).reshape(-1, 3, 3), (deflection @ k.rotations).reshape(-1, 3)

    def _in_triangles(self, bending: Array, capacity: Array) -> Array:
        """[triangle, control, face, component]: the curvature that works on each of a triangle's capacities."""
        pieces, means = IN_TRIANGLE @ bending, OVER_TRIANGLE / OVER_TRIANGLE.sum(axis=1, keepdims=True)
        sagging = sagging_part(pieces, means @ self.plate.by_triangle(capacity).sum(axis=2))
        return np.stack([OVER_TRIANGLE.T @ sagging, OVER_TRIANGLE.T @ (sagging - pieces)], axis=2)

    def _in_hinges(self, rotation: Array, capacity: Array) -> tuple[Array, Array, Array]:
        """The rotation that works on each control, [hinge, face, control]; the weaker side; and what it dissipates."""
        turned = np.maximum((rotation @ IN_EDGE.T)[:, None] * [[1], [-1]], 0) @ OVER_EDGE
        dissipated = (self._hinge_capacities(capacity) * turned[:, :, None]).sum(axis=3)
        return turned, dissipated.argmin(axis=2), dissipated.min(axis=2).sum(axis=1)

    def _hinge_capacities(self, capacity: Array) -> Array:
        """[hinge, face, side, control]."""
        return np.einsum("hsafc,hc->hfsa", capacity[self._hinge_points], self._hinge_tensors)


def sagging_part(curvature: Array, total: Array) -> Array:
    """Split curvatures (xx, yy, 2 xy) into a sagging and a hogging tensor, so that they dissipate least.

    `total` is the sum of both faces' capacities. With the eigenvalues a > 0 > b of total * curvature, the sagging part
    is (curvature * total * curvature - b curvature) / (a - b).
    """
    entries = [[0, 2], [2, 1]]
    kappa = (curvature * [1, 1, 0.5])[..., entries]
    strength = total[..., entries] + (1e-9 * total.max() + 1e-300) * np.eye(2)
    half = np.einsum("...ij,...ij", kappa, np.broadcast_to(strength, kappa.shape)) / 2
    determinant = np.linalg.det(kappa)
    root = np.sqrt(half**2 + np.abs(determinant * np.linalg.det(strength)))[..., None, None]
    mixed = (kappa @ strength @ kappa - (half[..., None, None] - root) * kappa) / (2 * root + 1e-300)
    sagging = np.where((determinant < 0)[..., None, None], mixed, kappa * (half > 0)[..., None, None])
    return sagging[..., [0, 1, 0], [0, 1, 1]] * [1, 1, 2]
