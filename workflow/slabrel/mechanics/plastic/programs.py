"""The optimisation problem of limit analysis, for a polygonised criterion (HiGHS) and the exact one (Clarabel).

Maximise the factor, subject to  moments @ M + others @ r = constant + factor * scaled,  with each tensor of M inside
Nielsen's criterion: sagging - M and M + hogging both positive semidefinite.
"""

import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import linalg, optimize, sparse
from scipy.sparse import csgraph

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError


class Infeasible(ConvergenceError):
    """No moment field balances the constant load."""


class Unbounded(ConvergenceError):
    """The scaled load can grow without end."""


@dataclass(frozen=True)
class Program:
    """All data are of order one. Tensors are rows of (xx, yy, xy)."""

    moments: sparse.csr_array
    others: sparse.csr_array
    constant: Array
    scaled: Array
    sagging: Array
    hogging: Array
    pushing: Array  # those of r that cannot be negative
    bounds: Array | None = None  # [2, n]: least and greatest values of the first n of r; exact criterion only
    costs: Array | None = None  # of each of r, taken from the factor; exact criterion only


@dataclass(frozen=True)
class Answer:
    """What a solver claims. The duals are a virtual deflection, and the curvature that works on `hogging`."""

    factor: float
    moments: Array
    others: Array
    deflection: Array
    hogging_curvature: Array


class Stopwatch:
    """Processor time spent inside it."""

    seconds = 0.0

    def __enter__(self) -> None:
        self.seconds -= time.process_time()

    def __exit__(self, *_: object) -> None:
        self.seconds += time.process_time()


SOLVING = Stopwatch()
UNBALANCED = 1e-9  # the share of a load that counts as rounding error, when reactions alone are to balance it


def solve_polygon(program: Program, normals: Array, rough: bool = False) -> Iterator[Answer]:
    """Answers by ever more careful settings, for the caller to take the first that it can verify.

    Raises ConvergenceError, with what the solver said, if no setting gives an answer.

    The two faces' facets are parallel, so the unknowns are M's components along `normals`, each between two bounds.
    Three of them give M, and equations tie the others to those. The problem is compiled for each solve: with
    parameters, cvxpy would need 16 GB for 5,000 triangles.
    """
    import cvxpy as cp

    _swallow_banner()
    basis, tied = np.split(linalg.qr(normals.T, pivoting=True)[2], [3])
    tensor = np.zeros(normals.T.shape)
    tensor[:, basis] = np.linalg.inv(normals[basis])
    ties, points = (normals @ tensor - np.eye(len(normals)))[tied], sparse.eye_array(len(program.sagging))
    bounds = [SIZE * (limit @ normals.T).ravel() for limit in (-program.hogging, program.sagging)]
    along = cp.Variable(len(bounds[0]), bounds=bounds)
    # Keeping the factor non-negative halves the time: HiGHS boxes a free variable, and starts far from it.
    loads, links = _split_load(program)
    copies = loads.shape[1]
    least = np.full(copies + program.others.shape[1], -np.inf)
    least[:copies] = least[copies + program.pushing] = 0
    rest = cp.Variable(len(least), bounds=[least, None])
    columns = sparse.hstack([-loads, program.others], format="csr")
    balance = SIZE * program.constant - columns @ rest == _pruned(program.moments @ sparse.kron(points, tensor)) @ along
    criterion = _pruned(sparse.kron(points, ties)) @ along == 0
    linked = [links @ rest[:copies] == 0] if copies > 1 else []
    problem = cp.Problem(cp.Maximize(cp.sum(rest[:copies]) / copies), [balance, criterion, *linked])
    first = _FIRST_ATTEMPT | (_SMALL if len(program.sagging) < SMALL_POINTS else {})
    attempts, failures = [first | _within(1e-3)] * rough + [first, *_LATER_ATTEMPTS], []
    for options in attempts:
        try:
            status = _by_highs(problem, options)
            if status == cp.settings.INFEASIBLE_OR_UNBOUNDED:  # without its objective, it can only be the first
                feasibility = _by_highs(cp.Problem(cp.Maximize(0), problem.constraints), options)
                status = {cp.OPTIMAL: cp.UNBOUNDED, cp.INFEASIBLE: cp.INFEASIBLE}.get(feasibility, status)
        except (cp.SolverError, ValueError) as error:
            failures.append(f"{type(error).__name__}: {error}")
            continue
        if status == cp.INFEASIBLE:
            raise Infeasible("no moment field balances the permanent load")
        if status in (cp.UNBOUNDED, cp.UNBOUNDED_INACCURATE):
            failures.append(_disproved(program))
        elif problem.status in cp.settings.SOLUTION_PRESENT and (
            along.value is not None and rest.value is not None and balance.dual_value is not None
        ):
            moments, deflection = along.value.reshape(-1, len(normals)) @ tensor.T / SIZE, balance.dual_value
            flow = (deflection @ program.moments).reshape(-1, 3) @ tensor
            flow -= np.reshape(criterion.dual_value, (-1, len(ties))) @ ties
            factors, reactions = np.split(rest.value / SIZE, [copies])
            yield Answer(float(factors.mean()), moments, reactions, deflection, (-flow).clip(0) @ normals)
        else:
            failures.append(f"status {status}")
    if len(failures) == len(attempts):
        raise _no_answer("HiGHS", failures)


def _split_load(program: Program) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The scaled load as columns that each cover one neighbourhood, and equations that make their factors equal.

    One column with n entries puts a dense block of n by n into the normal equations, whose cost grows as n cubed.
    """
    loaded = np.flatnonzero(program.scaled)
    if len(loaded) <= DENSE:
        return sparse.csr_array(program.scaled[:, None]), sparse.csr_array((0, 1))
    touched = sparse.csr_array(program.moments != 0, dtype=float)
    neighbours = touched @ touched.T
    seeds = loaded[::NEIGHBOURHOOD]
    nearest = csgraph.dijkstra(neighbours, indices=seeds, unweighted=True, min_only=True, return_predecessors=True)[2]
    rows, group = np.arange(len(nearest)), np.searchsorted(seeds, nearest)
    members = sparse.csr_array((np.ones(len(rows)), (rows, group)))
    # Links between adjacent neighbourhoods add the least fill. One in a detached part is linked to the first.
    parent = csgraph.breadth_first_order(members.T @ neighbours @ members, 0)[1]
    each = sparse.eye_array(len(seeds), format="csr")
    loads = sparse.csr_array((program.scaled[loaded], (loaded, group[loaded])), members.shape)
    return loads, each[1:] - each[parent[1:].clip(0)]


def _by_highs(problem: Any, options: dict[str, Any]) -> str:
    """Solve a problem of cvxpy's, and give its status."""
    with warnings.catch_warnings(), _own_scheduler(), SOLVING:
        warnings.simplefilter("ignore")  # cvxpy's "may be inaccurate": the caller measures that
        problem.solve(solver="HIGHS", warm_start=False, highs_options={**_HIGHS, **options})
    return str(problem.status)


def _disproved(program: Program) -> str:
    """Check a solver's claim that the factor has no limit. Raises Unbounded if it holds, and else says what failed."""
    if rests_on_supports(program):
        raise Unbounded("the load goes straight into the supports")
    return "it found no limit to the load, which the supports alone do not balance"


def rests_on_supports(program: Program) -> bool:
    """Whether reactions alone balance the scaled load. Moments are bounded, so nothing else lets it grow for ever."""
    unlimited = np.arange(program.others.shape[1]) >= (0 if program.bounds is None else program.bounds.shape[1])
    if program.costs is not None:
        unlimited &= program.costs == 0
    pulling = unlimited.copy()
    pulling[program.pushing] = False
    columns = sparse.hstack([program.others[:, unlimited], -program.others[:, pulling]], format="csr")
    reached, rest = abs(columns).sum(axis=1) > 0, program.scaled.copy()
    allowed = UNBALANCED * np.abs(rest).sum()
    if reached.any() and np.abs(rest[~reached]).sum() <= allowed:
        matrix = columns[reached].toarray()
        with suppress(RuntimeError):  # at its iteration limit, nothing has been shown
            rest[reached] -= matrix @ optimize.nnls(matrix, rest[reached])[0]
    return bool(np.abs(rest).sum() <= allowed)


def _no_answer(solver: str, failures: list[str]) -> ConvergenceError:
    return ConvergenceError(f"{solver} gave no answer with any of its settings ({'; '.join(dict.fromkeys(failures))})")


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """HiGHS keeps the scheduler of its first solve, and refuses a later one that asks for another number of threads.

    So the user's scheduler is dropped before our solve, and ours after it. The next solve starts the one that it needs.
    """
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _pruned(matrix: sparse.sparray) -> sparse.csr_array:
    """Without the entries that are rounding errors."""
    matrix = sparse.csr_array(matrix)
    matrix.data[np.abs(matrix.data) < 1e-12] = 0
    matrix.eliminate_zeros()
    return matrix


@cache
def _swallow_banner() -> None:
    """HiGHS greets on the process's standard output when it is first created, before any option can stop it."""
    import highspy

    saved = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
            highspy.Highs()
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def _within(gap: float) -> dict[str, Any]:
    return dict.fromkeys(("ipm_optimality_tolerance", "optimality_tolerance"), gap)


# Of the unknowns. It spares HiGHS a tenth of its steps. Weighting the objective spares more, but fails on a strip.
SIZE = 1e3
_HIGHS = {"output_flag": False, "run_crossover": "off", "threads": 1}
_FIRST_ATTEMPT = {
    "solver": "hipo",
    "presolve": "off",
    "hipo_ordering": "amd",
    "hipo_system": "normaleq",
    **_within(2e-5),
}
# Up to about 450 triangles, the fronts are too small for dense blocks to pay.
_SMALL, SMALL_POINTS = {"hipo_factor": "uplooking"}, 2700
DENSE, NEIGHBOURHOOD = 600, 20  # loaded equations: the most in one column, and the mean in each of several
_LATER_ATTEMPTS: list[dict[str, Any]] = [
    {"solver": "hipo", "hipo_system": "augmented", "ipm_optimality_tolerance": 1e-8},
    {"solver": "ipx", "ipm_optimality_tolerance": 1e-8},
]

# (xx, yy, xy) = CONE @ s, where the tensor is positive semidefinite if s lies in the second-order cone.
CONE = np.array([[1.0, 1, 0], [1, -1, 0], [0, 0, 1]])
_UNCONE = np.linalg.inv(CONE)


def solve_cones(program: Program, **asked: float) -> Iterator[Answer]:
    """As `solve_polygon`, for the exact criterion. `asked` are Clarabel's settings."""
    import clarabel

    points, rows = len(program.sagging), len(program.scaled)
    bounds = np.zeros((2, 0)) if program.bounds is None else program.bounds
    matrix = _cone_matrix(program, bounds.shape[1])
    limits = [(program.sagging @ _UNCONE.T).ravel(), (program.hogging @ _UNCONE.T).ravel(), -bounds[0], bounds[1]]
    cones = [clarabel.ZeroConeT(rows), *[clarabel.SecondOrderConeT(3)] * (2 * points)]
    cones.append(clarabel.NonnegativeConeT(bounds.size + len(program.pushing)))
    cost = np.zeros(matrix.shape[1])
    cost[-1], cost[3 * points : -1] = -1, 0 if program.costs is None else program.costs
    attempts, failures = [_FIRST_CONES | (_LARGE if points > LARGE_POINTS else {}), *_LATER_CONES], []
    for options in attempts:
        settings = clarabel.DefaultSettings()
        for name, value in {"verbose": False, "max_threads": 1, **options, **asked}.items():
            setattr(settings, name, value)
        no_quadratic = sparse.csc_array((len(cost), len(cost)))
        right = np.concatenate([program.constant, *limits, np.zeros(len(program.pushing))])
        with SOLVING:
            result = clarabel.DefaultSolver(no_quadratic, cost, matrix, right, cones, settings).solve()
        if result.status == clarabel.SolverStatus.PrimalInfeasible:
            raise Infeasible("no moment field balances the permanent load")
        if result.status in (clarabel.SolverStatus.DualInfeasible, clarabel.SolverStatus.AlmostDualInfeasible):
            failures.append(_disproved(program))
            continue
        x, z = np.array(result.x), np.array(result.z)
        curvature = z[rows + 3 * points : rows + 6 * points].reshape(-1, 3) @ _UNCONE
        yield Answer(float(x[-1]), x[: 3 * points].reshape(-1, 3) @ CONE.T, x[3 * points : -1], -z[:rows], curvature)
    if len(failures) == len(attempts):
        raise _no_answer("Clarabel", failures)


def _cone_matrix(program: Program, bounded: int) -> sparse.csc_array:
    """On (s, r, factor): the balance, the cones of both faces, both bounds of so many r, and the signs of r."""
    moments, others, (rows, size) = program.moments.tocoo(), program.others.tocoo(), program.moments.shape
    last, within = size + others.shape[1], size + np.arange(bounded)
    picked = np.concatenate([np.arange(size), np.arange(size), within, within, size + program.pushing])
    signs = np.repeat([1.0, -1, -1, 1, -1], [size, size, bounded, bounded, len(program.pushing)])
    point, component = np.divmod(moments.col, 3)
    entry, part = np.nonzero(CONE[component])
    blocks = [
        (moments.data[entry] * CONE[component[entry], part], moments.row[entry], 3 * point[entry] + part),
        (others.data, others.row, size + others.col),
        (-program.scaled, np.arange(rows), np.full(rows, last)),
        (signs, rows + np.arange(len(picked)), picked),
    ]
    values, *places = map(np.concatenate, zip(*blocks, strict=True))
    matrix = sparse.csc_array((values, places), (rows + len(picked), last + 1))
    matrix.data[np.abs(matrix.data) < 1e-13] = 0
    matrix.eliminate_zeros()
    return matrix


# Closing the duality gap to Clarabel's own 1e-8 would take a quarter longer, and move only the sixth digit.
_CLOSE = {"tol_gap_abs": 2e-6, "tol_gap_rel": 2e-6}
_FIRST_CONES = {
    "direct_solve_method": "qdldl",
    "iterative_refinement_enable": False,
    "equilibrate_enable": False,
    **_CLOSE,
}
# With Clarabel's own 1e-8, the last steps on a fine mesh break down, and can leave a residual too large to verify.
_LARGE, LARGE_POINTS = {"static_regularization_constant": 3e-8}, 6000
_LATER_CONES: tuple[dict[str, Any], ...] = (
    {"direct_solve_method": "qdldl"},
    {"direct_solve_method": "faer", "static_regularization_constant": 1e-7, "max_step_fraction": 0.9},
)
