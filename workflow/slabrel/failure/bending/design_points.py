"""The design points of the known mechanisms, and the solves that confirm them."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError, NoBoundary
from slabrel.failure.bending.known import Solver
from slabrel.failure.bending.mechanisms import CollapseProblem, Mode, plane_points
from slabrel.failure.settings import SETTINGS
from slabrel.model.slab import Mechanism
from slabrel.probability.form import DIFFERENCE, DesignPoint, find_design_point, linearise
from slabrel.probability.search import design_points, scouting_sample

MOST_TRIED = 12  # mechanisms that get a search of their own. Sampling weighs all the others too
BEHIND = 0.85  # of its beta. A failing state so far along a mode's direction belongs to that mode


def begin(problem: CollapseProblem, solver: Solver) -> None:
    """With a solve at the median, unless there has been one."""
    if not solver.known.is_begun:
        solve_at(problem, solver, problem.origin)


def solve_at(problem: CollapseProblem, solver: Solver, u: Array, slack: float = SETTINGS.same) -> None:
    capacities, loads = problem.state(u)
    solver.solve(capacities, loads if loads.any() else problem.slab.present_loads, slack)


def known_modes(problem: CollapseProblem, mechanisms: Sequence[Mechanism]) -> list[Mode]:
    """Where the first of these mechanisms to form lies locally nearest; the nearest first. There may be none.

    Where the median has failed, it is the nearest state that resists all of them.
    """
    relative, origin = problem.margins(mechanisms, relative=True), problem.origin
    if relative(origin[None]).min() <= 0:
        point = design_points(lambda u: relative(u).min(axis=1), len(origin))[0]
        return [Mode(problem, mechanisms[int(relative(point.u[None]).argmin())], point)]
    guesses, waiting, found = _planes(problem, mechanisms, origin)[0], np.ones(len(mechanisms), bool), list[Mode]()
    tried = ~waiting
    for _ in range(MOST_TRIED):
        if not waiting.any() and not (waiting := _unexplained(problem, mechanisms, found) & ~tried).any():
            break
        chosen = int(np.flatnonzero(waiting)[guesses[waiting].argmin()])
        tried[chosen], waiting[chosen] = True, False
        for point in plane_points(problem.margin(mechanisms[chosen]), problem.slab):
            mode = descended(Mode(problem, mechanisms[chosen], point), mechanisms)
            betas, alphas = _planes(problem, mechanisms, mode.point.u)
            cosines, guesses = alphas @ mode.point.alpha, np.fmin(guesses, betas)
            with np.errstate(invalid="ignore"):
                waiting &= (cosines < SETTINGS.same_mode) & ~(betas * cosines > mode.beta)
            waiting &= guesses < mode.beta + 2 * SETTINGS.rival  # a wrong guess is made good by the failing states
            if not any(_is_same(mode.point, old.point) and old.beta <= mode.beta for old in found):
                found = [*(old for old in found if not _is_same(mode.point, old.point)), mode]
    return sorted(found, key=lambda mode: mode.beta)


def descended(mode: Mode, mechanisms: Sequence[Mechanism]) -> Mode:
    """On from a design point by each mechanism that has formed there already, or that has a nearer one beside it."""
    problem = mode.problem
    for _ in range(len(mechanisms)):
        betas, alphas = _planes(problem, mechanisms, mode.point.u)
        cosines = alphas @ mode.point.alpha
        with np.errstate(invalid="ignore"):
            leads = (cosines > SETTINGS.same_mode) | (betas < mode.beta * cosines)
        nearest = int(np.where(leads, betas, np.inf).argmin())
        if not (leads[nearest] and betas[nearest] < mode.beta - SETTINGS.design_point / 10):
            break
        g = problem.margin(mechanisms[nearest])
        try:
            points = [find_design_point(g, mode.point.u)]
        except ConvergenceError:  # on a kink, which the wider search can handle
            points = plane_points(g, problem.slab)
        point = max(points, key=lambda own: own.alpha @ mode.point.alpha, default=mode.point)
        if not 0 < point.beta < mode.beta:
            break
        mode = Mode(problem, mechanisms[nearest], point)
    return mode


def confirmed(mode: Mode, solver: Solver) -> Mode:
    """Solve at the design point and follow the mechanism found, until that brings it no nearer."""
    problem, known = mode.problem, solver.known
    tolerance = SETTINGS.field_design_point if problem.slab.variables.fields else SETTINGS.design_point
    for _ in range(SETTINGS.one_mode):
        if mode.tips:
            return mode
        count = len(known.mechanisms)
        solve_at(problem, solver, mode.point.u, slack_of(mode, 2 * tolerance))
        if len(known.mechanisms) == count:
            return mode
        if mode.beta <= 0 or problem.margins(known.mechanisms[count:])(problem.origin[None]).min() <= 0:
            better = known_modes(problem, known.mechanisms)[0]
        else:
            better = descended(mode, known.mechanisms)
        if better.beta > mode.beta - tolerance:
            return min(mode, better, key=lambda either: either.beta)
        mode = better
    raise ConvergenceError(f"the design point was still moving after {SETTINGS.one_mode} solves")


def sharpened(problem: CollapseProblem, solver: Solver, nearest: float = np.inf) -> list[Mode]:
    """The known modes, of which each that rivals the nearest, or that of something else, has been confirmed."""
    begin(problem, solver)
    known, done, first = solver.known, list[DesignPoint](), solver.known.solves
    while True:
        count, modes = len(known.mechanisms), known_modes(problem, known.mechanisms)
        for mode in modes:
            is_rival = mode is not modes[0]
            spent = problem.slab.variables.fields and known.solves - first >= SETTINGS.field_rivals
            if mode.beta > min(nearest, modes[0].beta) + SETTINGS.rival or (
                is_rival and (spent or mode.beta > SETTINGS.highest)
            ):
                break
            if not any(_is_same(mode.point, old) and mode.beta > old.beta - SETTINGS.target for old in done):
                done += [mode.point, confirmed(mode, solver).point]
        if len(known.mechanisms) == count:
            return modes


def nearest_mode(problem: CollapseProblem, solver: Solver) -> Mode:
    """Of a cheap model. Raises NoBoundary if it cannot fail."""
    return first_of(sharpened(problem, solver))


def first_of(modes: Sequence[Mode]) -> Mode:
    if not modes:
        raise NoBoundary("FORM found no state in which the slab collapses; are all its variables bounded?")
    return modes[0]


def mode_near(problem: CollapseProblem, solver: Solver, u: Array) -> Mode:
    """The mode that a search from this point leads to, which need not be the nearest."""
    with suppress(ConvergenceError):
        solve_at(problem, solver, u)
        mechanism = solver.known.mechanisms[int(problem.margins(solver.known.mechanisms, True)(u[None]).argmin())]
        if (mode := Mode(problem, mechanism, find_design_point(problem.margin(mechanism), u))).beta > 0:
            return confirmed(mode, solver)
    return nearest_mode(problem, solver)


def slack_of(mode: Mode, beta: float) -> float:
    """The share of the collapse load that is worth so much in beta."""
    relative = mode.problem.margins([mode.mechanism], relative=True)
    slope = np.linalg.norm(linearise(lambda u: relative(u)[:, 0], mode.point.u)[1])
    return float(np.clip(np.nan_to_num(2 * beta * slope), SETTINGS.same, SETTINGS.close))


def _is_same(one: DesignPoint, other: DesignPoint) -> bool:
    return bool(one.alpha @ other.alpha > SETTINGS.same_mode)


def _planes(problem: CollapseProblem, mechanisms: Sequence[Mechanism], u: Array) -> tuple[Array, Array]:
    """Beta and alpha of each mechanism, as linearised at this point."""
    values = problem.margins(mechanisms)(
        u + np.vstack([0 * u, DIFFERENCE * np.eye(len(u)), -DIFFERENCE * np.eye(len(u))])
    )
    with np.errstate(all="ignore"):
        gradients = np.subtract(*np.split(values[1:], 2)).T / (2 * DIFFERENCE)
        slopes = np.linalg.norm(gradients, axis=1)
        betas = (values[0] - gradients @ u) / slopes
        return np.where(np.isnan(betas), np.inf, betas), np.nan_to_num(gradients / slopes[:, None])


def _unexplained(problem: CollapseProblem, mechanisms: Sequence[Mechanism], found: Sequence[Mode]) -> Array:
    """Which mechanisms govern at a failing state that lies behind none of these modes, such as by early corrosion."""
    scale = max(min((mode.beta for mode in found), default=SETTINGS.highest) / 1.3, 1)
    u = np.vstack([scale * scouting_sample(len(problem.origin), 256), *problem.slab.hidden])
    for mode in found:
        within = np.linalg.norm(u, axis=1) < mode.beta + 2 * SETTINGS.rival + scale * np.sqrt(len(problem.origin) - 1)
        u = u[(-u @ mode.point.alpha < BEHIND * mode.beta) & within]
    margins = np.nan_to_num(problem.margins(mechanisms, relative=True)(u), nan=1.0)
    return np.isin(np.arange(len(mechanisms)), margins.argmin(axis=1)[margins.min(axis=1) <= 0])
