"""The usual way: the textbook linear program, and OpenTURNS's FORM."""

import ast
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cvxpy as cp
import numpy as np
import openturns as ot
from slabrel.failure.bending.finite_elements import ElaborateModel
from slabrel.mechanics.plastic.lower_bound import nondimensional
from slabrel.model.variables.joint import build_variables
from slabrel.study.schema import Distribution, Study

ot.Log.Show(ot.Log.NONE)


def timed(function: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least time of some repeats, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def textbook(model: ElaborateModel, capacities: np.ndarray, loads: np.ndarray, seconds: float) -> float:
    """The eight planes as inequalities, with HiGHS's defaults. It has our mesh, equations and scaling.

    NaN if it is stopped at the time limit.
    """
    program, _, unit = nondimensional(
        model.plate, model.bound.equilibrium, *[model.tensors(capacities)] * 2, loads, 0 * loads
    )
    moments, factor = cp.Variable(program.sagging.shape), cp.Variable()
    constraints = [program.moments @ cp.vec(moments, order="C") == factor * program.scaled]
    for axis in (0, 1):
        for twist in (moments[:, 2], -moments[:, 2]):
            constraints.append(twist <= program.sagging[:, axis] - moments[:, axis])
            constraints.append(twist <= program.hogging[:, axis] + moments[:, axis])
    problem = cp.Problem(cp.Maximize(factor), constraints)
    with warnings.catch_warnings(action="ignore"), suppress(cp.SolverError):
        problem.solve(solver=cp.HIGHS, time_limit=seconds)
    return unit * problem.value if problem.status == cp.OPTIMAL else np.nan


def distribution(study: Study) -> ot.JointDistribution:
    marginals = []
    for name, (family, given) in ((n, build_variables(study).parameters[n]) for n in build_variables(study).names):
        mean, sd = given["mean"], given["sd"]
        marginal = {
            "normal": lambda m, s: ot.Normal(m, s),
            "lognormal": lambda m, s: ot.LogNormalMuSigma(m, s).getDistribution(),
            "gumbel": lambda m, s: ot.GumbelMuSigma(m, s).getDistribution(),
            "uniform": lambda m, s: ot.Uniform(m - 3**0.5 * s, m + 3**0.5 * s),
        }[family](mean, sd)
        for bound, side in (("lower", ot.TruncatedDistribution.LOWER), ("upper", ot.TruncatedDistribution.UPPER)):
            if bound in given:
                marginal = ot.TruncatedDistribution(marginal, given[bound], side)
        marginal.setDescription([name])
        marginals.append(marginal)
    return ot.JointDistribution(marginals)


def symbolic(study: Study) -> ot.SymbolicFunction:
    """The limit state g as one formula of the random variables."""
    names = [name for name, item in study.variables.items() if isinstance(item, Distribution)]

    class Inline(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.AST:
            if node.id in names:
                return ast.Name(f"x{names.index(node.id)}")
            return expanded(study.variables[node.id]) if node.id in study.variables else node

    def expanded(source: object) -> ast.AST:
        return Inline().visit(ast.parse(str(source).replace("^", "**"), mode="eval").body)

    formula = ast.unparse(expanded(study.limit_states["g"].expression)).replace("**", "^").replace("pi", "pi_")
    return ot.SymbolicFunction([f"x{index}" for index in range(len(names))], [formula])


def form(function: ot.Function, joint: ot.JointDistribution, tolerance: float | None = None) -> float:
    solver = ot.AbdoRackwitz()
    if tolerance:
        for kind in ("Absolute", "Relative", "Residual", "Constraint"):
            getattr(solver, f"setMaximum{kind}Error")(tolerance)
    solver.setStartingPoint(joint.getMean())
    analysis = ot.FORM(
        solver, ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0)
    )
    analysis.run()
    return analysis.getResult().getHasoferReliabilityIndex()
