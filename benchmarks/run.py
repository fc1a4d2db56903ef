"""Every benchmark, each as a ratio measured in this one run. Name some to run only those."""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

import cvxpy as cp
import numpy as np
import openturns as ot
import slabrel
from records import RECORDS, peak
from roads import ROADS
from runs import RUNS
from slabrel.failure.bending.finite_elements import ElaborateModel
from slabrel.model.building import build_slab
from usual import distribution, form, symbolic, textbook, timed

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "config/studies/salpetermosevej_example_1.yaml"
LOAD_FACTOR = 2.255  # beta is about 4.5


def example(triangles: int | None = None) -> dict:
    """Example 1, on its default mesh or on one of about so many triangles."""
    study = {"extends": str(EXAMPLE)}
    if triangles is None:
        return study
    size = np.sqrt(3.3 * 36 / triangles)
    for _ in range(8):
        count = len(build_slab(slabrel.load_study(study | {"analysis": {"mesh_size": size}})).mesh().triangles)
        if abs(count / triangles - 1) < 0.02:
            break
        size *= np.sqrt(count / triangles)
    return study | {"analysis": {"mesh_size": size}}


def one_solve() -> None:
    slab = build_slab(slabrel.load_study(example(250)))
    capacities, loads = slab.state(slab.variables.means)
    ours, field = timed(lambda: ElaborateModel(slab).solve(capacities, loads, 0 * loads), 5)
    theirs, factor = timed(lambda: textbook(ElaborateModel(slab), capacities, loads, 600))
    print(f"One solve, {len(field.moments)} triangles: {ours:.2f} s ({field.factor:.4f})", end="; ")
    print(f"textbook {theirs:.1f} s ({factor:.4f}); ratio {theirs / ours:.0f}")


def overhead() -> None:
    slab = build_slab(slabrel.load_study(example(250)))
    capacities, loads = slab.state(slab.variables.means)
    compiling, solve = [], cp.Problem.solve

    def watched(problem: cp.Problem, **options: object) -> None:
        solve(problem, **options)
        compiling.append(problem.compilation_time)

    with patch.object(cp.Problem, "solve", watched):
        whole = timed(lambda: ElaborateModel(slab).solve(capacities, loads, 0 * loads), 5)[0]
    preparing = timed(lambda: ElaborateModel(slab).bound.equilibrium, 5)[0]
    print(f"Meshing, assembly and cvxpy's compilation: {(preparing + min(compiling)) / whole:.0%} of {whole:.2f} s")


def direct() -> None:
    study = slabrel.load_study(example())
    ours, result = timed(lambda: slabrel.reliability(study, method="form", load_factor=LOAD_FACTOR), 2)
    print(f"Direct FORM: beta {float(result['beta']):.3f}, {int(result['calls'])} solves, {ours:.1f} s")
    slab, joint = build_slab(study), distribution(study)
    model = ElaborateModel(slab)

    def margin(x: list[float]) -> list[float]:
        capacities, loads = slab.state(np.array(x), LOAD_FACTOR)
        return [model.solve(capacities, loads, 0 * loads).factor - 1]

    # OpenTURNS's own centred differences, with a step and a tolerance that suit a solver's noise: 3e-4 of
    # the load is 0.01 in beta.
    function = ot.PythonFunction(joint.getDimension(), 1, margin)
    steps = 0.02 * np.array(joint.getStandardDeviation())
    function.setGradient(ot.CenteredFiniteDifferenceGradient(steps, function.getEvaluation()))
    theirs, beta = timed(lambda: form(function, joint, 3e-4))
    print(
        f"  OpenTURNS on our solve: beta {beta:.3f}, {model.solves} solves, {theirs:.0f} s; ratio {theirs / ours:.1f}"
    )
    each, factor = timed(lambda: textbook(model, *slab.state(slab.variables.means, LOAD_FACTOR), 60))
    solves = f"{model.solves} times one solve of {'over ' * bool(np.isnan(factor))}{each:.0f} s"
    print(f"  OpenTURNS on the textbook form: {solves}; ratio {model.solves * each / ours:.0f}")


def _cost(study: dict, facets: int | str, repeats: int) -> tuple[int, float, float, float]:
    slab = build_slab(slabrel.load_study(study))
    (capacities, loads), before = slab.state(slab.variables.means), peak()
    seconds, field = timed(lambda: ElaborateModel(slab, facets=facets).solve(capacities, loads, 0 * loads), repeats)
    return len(field.moments), seconds, peak() - before, peak()


def scaling() -> None:
    studies = example(500), example(5000)
    for facets in ("exact", 8):
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            small, large = np.array(list(pool.map(_cost, studies, [facets] * 2, [1, 1])))
        parts = zip(("triangles", "seconds", "MB added", "MB in all"), small, large, strict=True)
        print(f"Facets {facets}:", "; ".join(f"{name} {a:.3g} to {b:.4g} ({b / a:.1f} times)" for name, a, b in parts))


def closed_forms() -> None:
    times = []
    for case in json.loads((ROOT / "tests/published.json").read_text())["cases"]:
        study = slabrel.load_study(case["study"])
        joint, function = distribution(study), symbolic(study)  # built, and compiled by its first call, untimed
        ours, result = timed(lambda study=study: slabrel.reliability(study, "g", "form"), 5)
        theirs, beta = timed(lambda function=function, joint=joint: form(function, joint), 5)
        assert abs(result["beta"] - beta) < 0.005, case["name"]
        times.append((ours, theirs))
    ours, theirs = 1000 * np.sum(times, axis=0)
    print(f"FORM on {len(times)} published cases: {ours:.0f} ms; OpenTURNS {theirs:.0f} ms; ratio {theirs / ours:.2f}")


if __name__ == "__main__":
    functions = closed_forms, one_solve, overhead, direct, scaling, *ROADS, *RECORDS, *RUNS
    every = {function.__name__: function for function in functions}
    for name in sys.argv[1:] or every:
        every[name]()
