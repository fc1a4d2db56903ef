"""HiGHS is shared with whatever else the user solves in the same process."""

import json
import subprocess
import sys

import cvxpy as cp
import pytest
import slabrel
from studies import strip

STUDY = strip(analysis={"facets": 8})
SESSION = """
import json, sys, warnings
import cvxpy as cp, highspy, slabrel
from scipy import optimize

def by_highspy(**options):
    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    solver.minimize(solver.addVariable(lb=1))
    return solver.getObjectiveValue()

def by_cvxpy(**options):
    x = cp.Variable()
    return cp.Problem(cp.Minimize(x), [x >= 1]).solve(cp.HIGHS, **options)

def by_linprog(**options):
    return optimize.linprog([1], bounds=(1, None), options=options).fun

def by_milp(**options):
    return optimize.milp([1], integrality=1, bounds=(0.5, 9), options=options).fun

warnings.simplefilter("ignore")  # SciPy passes `threads` on to HiGHS with a warning
study, factors = json.loads(sys.argv[1]), []
for solves, options in [
    ((by_highspy, by_cvxpy), {"threads": 2}),
    ((by_linprog, by_milp), {"threads": 4}),
    ((by_highspy, by_cvxpy, by_linprog, by_milp), {}),
]:
    assert all(solve(**options) == 1 for solve in solves), options
    factors.append(float(slabrel.collapse(study)["lower"]))
assert by_highspy(threads=4) == 1
print(json.dumps(factors))
"""


def test_the_user_may_solve_before_and_after_with_any_threads():
    run = subprocess.run([sys.executable, "-c", SESSION, json.dumps(STUDY)], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout.splitlines()[-1]) == [float(slabrel.collapse(STUDY)["lower"])] * 3


def test_a_solver_that_raises_is_quoted(monkeypatch):
    def broken(*_, **__):
        raise cp.SolverError("out of memory")

    monkeypatch.setattr(cp.Problem, "solve", broken)
    with pytest.raises(slabrel.ConvergenceError, match=r"HiGHS.*out of memory") as caught:
        slabrel.collapse(STUDY)
    assert "mesh" not in str(caught.value)
