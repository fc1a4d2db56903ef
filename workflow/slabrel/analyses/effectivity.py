"""The effectivity factor of Karlsson, Johannesen and Ditlevsen (1993): zero order, and the first-order check."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.bracket import refined_mesh
from slabrel.failure.bending.design_points import first_of, known_modes, mode_near, nearest_mode
from slabrel.failure.bending.known import Model, ModelSolver
from slabrel.failure.bending.mechanisms import CollapseProblem, Mode
from slabrel.failure.bending.parked import parked_model
from slabrel.failure.bending.solver import PlasticSolver
from slabrel.failure.bending.structure import Structure
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import TIPPING, Mechanism
from slabrel.probability.form import linearise
from slabrel.probability.sorm import second_order
from slabrel.store.datasets import dataset

TOLERANCE = 3e-4  # of kappa_r; about 0.01 in beta for a slab whose strength varies by 3 %
MAX_ITERATIONS = 8
AS_GOOD = 0.015  # in the cosine between gradients. Among such patterns the sharpest holds best away from the point.
TIPPED = 1e-4  # a nu that is nothing but the solver's error
FAR = 2.5  # standard deviations

Kappa = Callable[[Array], float]  # of a point in standard normal space


def collapse_factor(model: Model, problem: CollapseProblem, u: Array) -> float:
    """kappa: the factor on all loads that brings the model to collapse."""
    state = problem.state(u)
    return float(model(*state)[0].ratio(*state))


def closest_pattern(problem: CollapseProblem, library: Model, elaborate: Model) -> tuple[str, float]:
    """The pattern that depends on the variables most nearly as the elaborate model does, and a first nu for it.

    Every zero-order result lies on the elaborate limit state, so it errs on the unsafe side, and by the less the better
    the two models' gradients agree. That need not be so for the pattern with the lowest collapse load.
    """
    median = np.zeros(len(problem.slab.variables.names))
    planes = elaborate(*problem.state(median))
    nearest = first_of(known_modes(problem, planes))  # what governs at the median need not govern at the design point
    if nearest.tips:
        return TIPPING, 1.0
    point, state = nearest.point, problem.state(nearest.point.u)

    def agreement(mechanism: Mechanism) -> float:
        calibrated = replace(problem, strength=_constant(float(1 / mechanism.ratio(*state))))
        gradient = linearise(calibrated.margin(mechanism), point.u)[1]
        return float(gradient @ point.alpha / (np.linalg.norm(gradient) or 1))

    best_of_kind = {mechanism.name: mechanism for mechanism in reversed(library(*state)) if mechanism.name != TIPPING}
    agreements = [(agreement(kind), kind) for kind in best_of_kind.values()]
    good = max(value for value, _ in agreements) - AS_GOOD
    best = min((kind for value, kind in agreements if value >= good), key=lambda kind: float(kind.ratio(*state)))
    return best.name, float(1 / best.ratio(*state))


@dataclass
class Earlier:
    """What the zero order has found at other load factors, from which the next one starts."""

    alone: ModelSolver  # on the simple model without a factor
    known: list[Mechanism] = field(default_factory=list)  # of the elaborate model


def zero_order(
    library: SimpleModel, elaborate: Model, load_factor: float, earlier: Earlier | None = None
) -> xr.Dataset:
    """Find the constant nu at which the simple model's design point lies on the elaborate model's limit state."""
    plain, earlier = CollapseProblem(library.slab, load_factor), earlier or Earlier(library.solver())
    known = earlier.known
    pattern, nu = closest_pattern(plain, library, elaborate)
    if pattern == TIPPING:  # which both models have exactly, whatever their strength
        return iterate(library, lambda u: 1.0, load_factor, pattern, nu, earlier.alone)
    if known:
        with suppress(ConvergenceError):
            problem = CollapseProblem(library.slab, load_factor, _constant(nu))
            state = plain.state(nearest_mode(problem, library.solver(pattern)).point.u)
            nu *= min(float(mechanism.ratio(*state)) for mechanism in (*known, *elaborate(*plain.state(plain.origin))))

    def gathering(capacities: Array, loads: Array) -> list[Mechanism]:
        known.extend(found := elaborate(capacities, loads))
        return found

    return iterate(library, partial(collapse_factor, gathering, plain), load_factor, pattern, nu, earlier.alone)


def iterate(
    library: SimpleModel, kappa_r: Kappa, load_factor: float, pattern: str, nu: float, alone: ModelSolver | None = None
) -> xr.Dataset:
    """The zero order from a first nu, which took one solve."""
    slab, simple = library.slab, library.solver(pattern)
    plain = CollapseProblem(slab, load_factor)
    history, warnings = [], []
    for _ in range(MAX_ITERATIONS):
        if nu < TIPPED:
            raise ConvergenceError("the deck tips off its bearings, which no factor on its strength describes")
        problem = CollapseProblem(slab, load_factor, _constant(nu))
        mode = nearest_mode(problem, simple)
        kappa = kappa_r(mode.point.u)
        history.append((nu, mode.beta, kappa))
        if converged := abs(kappa - 1) < TOLERANCE:
            break
        nu *= kappa
    beta = mode.beta
    if not converged:
        nu, beta = interpolate(np.array(history))
        warnings.append("The zero-order iteration did not converge; its result is interpolated to kappa_r = 1.")
    try:
        beta_sorm = beta + second_order(problem.margin(mode.mechanism), mode.point, mode.rough).breitung - mode.beta
    except ConvergenceError as error:
        beta_sorm = np.nan
        warnings.append(f"For the zero order, {error}.")
    try:
        beta_simple = nearest_mode(plain, alone or library.solver()).beta
    except ConvergenceError as error:
        beta_simple = np.nan
        warnings.append(f"The simple model alone has no index: {error}.")
    values: dict[str, Any] = {"calibrated_pattern": pattern}
    values |= {"nu": nu, "beta": beta, "pf": special.ndtr(-beta), "beta_sorm": beta_sorm, "beta_simple": beta_simple}
    values |= {"solves": len(history) + 1, "interpolated": int(not converged), "variable": slab.variables.names}
    values |= {"alpha": mode.point.alpha, "u": mode.point.u, "design_point": plain.physical(mode.point.u)}
    values |= dict(zip(("nu_history", "beta_history", "kappa_history"), np.array(history).T, strict=True))
    return dataset(values | {"iteration": np.arange(1, len(history) + 1)}, warnings)


def _constant(nu: float) -> Kappa:
    return lambda x: nu


def interpolate(history: Array) -> tuple[float, float]:
    """nu and beta at kappa_r = 1, from rows of (nu, beta, kappa_r). Never extrapolates."""
    nu, beta, kappa = history[np.argsort(history[:, 2])].T
    if not kappa[0] <= 1 <= kappa[-1]:
        raise ConvergenceError("the zero-order iteration did not converge, and never crossed kappa_r = 1")
    return float(np.interp(1, kappa, nu)), float(np.interp(1, kappa, beta))


def expand(problem: CollapseProblem, simple: Model, elaborate: Model, x: Array) -> tuple[float, Array]:
    """nu and its gradient at x, from one solve: each model's optimal mechanism is stationary there."""
    mechanism = elaborate(*problem.slab.state(x, problem.load_factor))[0]
    steps = 1e-4 * deviations(problem)
    points = np.concatenate([x[None], x + np.diag(steps), x - np.diag(steps)])
    nu = mechanism.ratio(*problem.slab.both(points, problem.load_factor)) / simple_factors(problem, simple, points)
    ahead, behind = np.split(nu[1:], 2)
    return float(nu[0]), (ahead - behind) / (2 * steps)


def deviations(problem: CollapseProblem) -> Array:
    return np.array([distribution.moments()[1] for distribution in problem.slab.variables.random.values()])


def simple_factors(problem: CollapseProblem, simple: Model, points: Array) -> Array:
    """kappa_i at physical points near the first, by the mechanism that governs there."""
    mechanism = simple(*problem.slab.state(points[0], problem.load_factor))[0]
    return mechanism.ratio(*problem.slab.both(points, problem.load_factor))


def first_order(
    library: SimpleModel, elaborate: Any, load_factor: float, zero: xr.Dataset, expansion: Callable[..., Any] = expand
) -> xr.Dataset:
    """Check a zero-order result with a nu that is linear in the physical variables about its design point."""
    if np.isnan(zero["beta"]):
        raise ConvergenceError("the zero order has none")
    slab, simple = library.slab, library.solver(pattern := str(zero["calibrated_pattern"].item()))
    centre, target = zero["design_point"].values, float(zero["beta"])
    plain = CollapseProblem(slab, load_factor)
    nu, gradient = (1.0, 0 * centre) if pattern == TIPPING else expansion(plain, simple.model, elaborate, centre)

    def nearest(k: float) -> Mode:
        """The zero order's own mode, since the expansion does not hold as far as any other."""
        problem = CollapseProblem(slab, load_factor, lambda x: (nu + (x - centre) @ gradient) / k)
        return mode_near(problem, simple, zero["u"].values)

    first = nearest(1.0)
    k_r, mode = _secant(nearest, first, target)
    shift = np.linalg.norm(mode.point.u - zero["u"].values)
    values = {"variable": slab.variables.names, "nu_at_design_point": nu, "nu_gradient": gradient, "k_r": k_r}
    values |= {"beta_first_order": first.beta, "shift": shift}
    far = "The Taylor check moves the design point so far that neither order can be trusted. Use the direct analysis."
    return dataset(values, [far] * bool(shift > FAR))


def _secant(nearest: Callable[[float], Mode], mode: Mode, target: float) -> tuple[float, Mode]:
    k, slope = 1.0, -30.0  # a first guess, which errs towards a short step
    for _ in range(20):
        if abs(mode.beta - target) < 1e-3:
            return k, mode
        step = float(np.clip((target - mode.beta) / slope, -0.2 * k, 0.2 * k))
        k, previous, mode = k + step, mode.beta, nearest(k + step)
        slope = min((mode.beta - previous) / step, -0.1)
    raise ConvergenceError("the search for k_r did not settle")


def calibrated(structure: Structure, situation: Situation) -> tuple[SimpleModel, Model]:
    """The simple and the elaborate model, with the traffic held in one situation."""
    slab, solver = next(pair for pair in structure.cases if pair[0].situation.case == situation.case)
    assert isinstance(solver, PlasticSolver)
    slab = slab.parked(situation)
    mesh = refined_mesh(slab, slab.study.analysis.gap, structure.cache)
    return SimpleModel.of(slab, mesh, structure.cache), parked_model(solver, situation)
