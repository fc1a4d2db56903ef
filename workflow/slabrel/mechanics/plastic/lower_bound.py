"""The lower bound on the collapse load, verified after each solve, with its gradient from the duals."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.mechanics.mesh.plate import Plate
from slabrel.mechanics.plastic.equilibrium import Equilibrium, assemble, dual_deflection, without_torsion
from slabrel.mechanics.plastic.programs import Answer, Infeasible, Program, Unbounded, solve_cones, solve_polygon
from slabrel.mechanics.section import dyad

Facets = int | str

RESIDUAL = 1e-5  # of equilibrium and yield, relative to the typical capacity
# A face without steel in some direction leaves the feasible set no interior, and a solver no answer that can be
# verified. Such a face gets this share of the typical capacity, and what that is worth is deducted afterwards.
TRACE = 1e-6
# What the residuals and the duality gap may be worth, as a share of the factor. Their worth is deducted from it.
SHARP, USABLE = 1e-4, 5e-3
STAND_IN = 16  # facets


@dataclass(frozen=True)
class Field:
    """A safe moment field, and the dual mechanism that shows that this mesh has no better one.

    For any capacities and loads, collapse occurs if sum(curvature * capacity) < work @ intensities.
    """

    factor: float
    moments: Array  # [triangle, control, (mx, my, mxy)], kNm/m
    wall_moments: Array  # the same at the plate's other points
    curvature: Array  # [point, face (bottom, top), component]: d(factor) / d(capacity tensor)
    work: Array  # of each unit load
    deflection: Array  # of every control, as in a Motion. It only guides the traffic: its curvatures are not the dual's
    reactions: Array  # of each pad, kN
    equilibrium_residual: float
    yield_residual: float


@dataclass(frozen=True)
class LowerBound:
    """The elaborate model on one mesh. `bar_angles` are added to the polygon's directions."""

    plate: Plate
    facets: Facets
    bar_angles: tuple[float, ...] = ()
    untwisted: float | None = None  # a direction in degrees, about which there may be no twisting moment

    @cached_property
    def equilibrium(self) -> Equilibrium:
        equations = assemble(self.plate)
        return equations if self.untwisted is None else without_torsion(equations, self.untwisted)

    @cached_property
    def normals(self) -> Array:
        """Of the polygon's facets. Each holds the tensors n n^T of two neighbouring directions."""
        angles = np.concatenate([np.arange(0, 180, 360 / int(self.facets)), np.mod(self.bar_angles, 180)])
        angles = np.sort(angles[np.unique(angles.round(4) % 180, return_index=True)[1]])
        turn = np.radians(np.append(angles, angles[0] + 180))
        across = np.column_stack([-np.sin(turn), np.cos(turn)])
        return dyad(across[:-1], across[1:])

    def solve(self, capacity: Array, scaled: Array, constant: Array, sharp: float = SHARP) -> Field:
        """The greatest factor for which constant + factor * scaled is carried.

        `capacity` is [point, face, component], and the loads are intensities. Raises ConvergenceError unless the
        solver's answer passes checks of equilibrium, yield and optimality that do not rely on its status. It tries more
        careful settings until the uncertainty, which is deducted, is below `sharp`. At USABLE, the mechanism is
        left an upper bound.
        """
        equations = self.equilibrium
        program, moment_unit, factor_unit = nondimensional(self.plate, equations, capacity, capacity, scaled, constant)
        bare = least_eigenvalue(np.stack([program.sagging, program.hogging], axis=1)) < TRACE
        trace = TRACE * bare[..., None] * [1, 1, 0]
        program = replace(program, sagging=program.sagging + trace[:, 0], hogging=program.hogging + trace[:, 1])
        rough = sharp >= USABLE
        answers = solve_cones(program) if self.facets == "exact" else solve_polygon(program, self.normals, rough)
        audited = []
        for answer in answers:
            audited.append((_audit(program, answer), answer))
            if audited[-1][0].uncertainty < sharp:
                break
        audit, answer = min(audited, key=lambda pair: pair[0].uncertainty)
        if audit.uncertainty > USABLE and self.facets == "exact" and bare.any() and answer.factor > 0:
            # A bare face can leave the cones ill-conditioned. The polygon lies inside them, so its bound holds too.
            with suppress(Infeasible):
                return replace(self, facets=STAND_IN).solve(capacity, scaled, constant, sharp)
        if audit.uncertainty > USABLE:
            raise ConvergenceError(
                f"the lower bound could not be verified (equilibrium residual {audit.imbalance:.1e}, yield residual "
                f"{audit.excess:.1e}, uncertainty {audit.uncertainty:.1e}); try another mesh_size or facets"
            )
        curvature, count, unit = audit.curvature, len(self.plate.zone), factor_unit / moment_unit
        # The trace's benefit grows like its square root, for which twice the first-order term is exact.
        factor = answer.factor - 2 * abs((curvature * trace).sum()) - audit.doubt
        factor -= 1e-10 * max(abs(answer.factor), 0.05)
        own = (curvature * (np.stack([program.sagging, program.hogging], axis=1) - trace)).sum()
        # Lay the plane through the verified factor, unless that is too near zero to have a ratio.
        if not rough and 0 < own / 2 < (work := answer.deflection @ (program.constant + factor * program.scaled)):
            curvature = curvature * work / own
        return Field(
            factor * factor_unit,
            self.plate.by_triangle(answer.moments) * moment_unit,
            answer.moments[6 * count :] * moment_unit,
            curvature * unit,
            answer.deflection @ equations.loads * unit,
            dual_deflection(self.plate.mesh, answer.deflection @ equations.probes * unit),
            answer.others[: self.plate.pads.shape[1]] * moment_unit,
            audit.imbalance,
            audit.excess,
        )


def nondimensional(
    plate: Plate, equations: Equilibrium, capacity: Array, limits: Array, scaled: Array, constant: Array
) -> tuple[Program, float, float]:
    """The program whose tensors have these `limits`, and its units of moment and of load factor."""
    strongest = plate.by_triangle(capacity)[..., :2].max(axis=(1, 2, 3))
    moment_unit = float(np.average(strongest, weights=plate.mesh.areas)) or 1.0
    load = equations.loads @ scaled
    if not load.any():
        raise Unbounded("the load goes straight into the supports")
    # Slabs collapse under a total load of about ten times their yield moment.
    factor_unit = 10 * moment_unit / float(plate.resultants @ np.abs(scaled))
    sagging, hogging = (limits / moment_unit).transpose(1, 0, 2)
    fixed = equations.loads @ constant / moment_unit
    load = load * factor_unit / moment_unit
    program = Program(equations.moments, equations.reactions, fixed, load, sagging, hogging, equations.pushing)
    return program, moment_unit, factor_unit


def least_eigenvalue(tensor: Array) -> Array:
    """Of tensors (xx, yy, xy) along the last axis."""
    return (tensor[..., 0] + tensor[..., 1]) / 2 - np.hypot((tensor[..., 0] - tensor[..., 1]) / 2, tensor[..., 2])


class _Audit(NamedTuple):
    imbalance: float  # the largest residual of equilibrium
    excess: float  # and of yield
    curvature: Array
    doubt: float  # what the residuals may be worth
    uncertainty: float  # that and the duality gap, over the factor; infinite if a residual is too large


def _audit(program: Program, answer: Answer) -> _Audit:
    load = program.constant + answer.factor * program.scaled
    reactions = answer.others.copy()
    reactions[program.pushing] = reactions[program.pushing].clip(0)  # a pull counts as a residual
    imbalance = np.abs(program.moments @ answer.moments.ravel() + program.others @ reactions - load)
    reserve = np.stack([program.sagging - answer.moments, program.hogging + answer.moments], axis=1)
    excess = np.maximum(-least_eigenvalue(reserve), 0)
    hogging = answer.hogging_curvature
    curvature = np.stack([hogging + (answer.deflection @ program.moments).reshape(-1, 3), hogging], axis=1)
    # By duality, residuals raise the factor by at most their work on the optimal mechanism. Ours is only nearly
    # optimal, so take twice that.
    doubt = 2 * (imbalance @ np.abs(answer.deflection) + (excess * np.abs(curvature[..., :2].sum(axis=2))).sum())
    dissipation = (curvature[:, 0] * program.sagging + curvature[:, 1] * program.hogging).sum()
    gap = abs(dissipation - answer.deflection @ program.constant - answer.factor)
    gap += abs(answer.factor * (answer.deflection @ program.scaled - 1))
    sound = imbalance.max() < RESIDUAL and excess.max() < RESIDUAL and np.isfinite(doubt + gap)
    uncertainty = (doubt + gap) / max(abs(answer.factor), 0.05) if sound else np.inf
    return _Audit(float(imbalance.max()), float(excess.max()), curvature, float(doubt), float(uncertainty))
