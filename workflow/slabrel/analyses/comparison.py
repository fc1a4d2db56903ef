"""Beta by other models than the lower bound: each yield-line pattern, and simpler structural models."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr
from scipy import special

from slabrel.assessment.assessment import Assessment
from slabrel.errors import ConvergenceError, NoBoundary
from slabrel.failure.bending.design_points import nearest_mode
from slabrel.failure.bending.known import KnownSolves, ModelSolver
from slabrel.failure.bending.mechanisms import CollapseProblem
from slabrel.failure.bending.rigid import Tipping
from slabrel.failure.bending.solver import UNTWISTED
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.findings import Finding, within
from slabrel.probability.multinormal import series_index
from slabrel.store.datasets import along, dataset
from slabrel.study.analysis import COLLAPSE

MODELS = ("plastic", "plastic without torsion", "elastic", "elastic without twisting stiffness")
BETAS = (2.0, 3.25, 4.5, 5.75, 7.0)  # at which the models are compared


def pattern_system(library: SimpleModel, load_factor: float) -> xr.Dataset:
    """FORM for each kind of pattern, without an effectivity factor, and their series system."""
    problem, modes = CollapseProblem(library.slab, load_factor), {}
    for name in library.names:
        with suppress(NoBoundary):
            modes[name] = nearest_mode(problem, library.solver(name))
    if not modes:
        raise NoBoundary("no yield-line pattern can form")
    names = sorted(modes, key=lambda name: modes[name].beta)
    alphas, betas = np.array([modes[n].point.alpha for n in names]), np.array([modes[n].beta for n in names])
    beta = series_index(alphas, betas, 2**11)
    values = {"beta": beta, "pf": special.ndtr(-beta), "load_factor": load_factor, "mode": names, "other_mode": names}
    return dataset(values | {"mode_beta": betas, "mode_correlation": alphas @ alphas.T})


def compare_models(plastic: Assessment) -> xr.Dataset:
    """Each model's curve, under the traffic that is worst for it. The models differ too much to share load levels."""
    from slabrel.failure.sections.first_yield import FirstYield

    scenario = replace(plastic.scenario, instant=True)

    def assessed(name: str) -> Assessment:
        if name == MODELS[0]:
            return plastic
        other = Assessment(scenario, Solvers(plastic.solvers.cache, bound=UNTWISTED), plastic.positions)
        if name != MODELS[1]:
            elastic, slabs = FirstYield(plastic.slab, name == MODELS[2]), plastic.structure.slabs
            solvers = (ModelSolver(elastic.under(own), KnownSolves(list(Tipping(own).usual))) for own in slabs)
            other.structure = replace(plastic.structure, solvers=tuple(solvers))
        return other

    def curve(name: str) -> xr.Dataset:
        assessment, points, factor, notes = assessed(name), [], 1.0, list[Finding]()
        for target in BETAS:
            try:
                factor, _, index = assessment.solve_for(scenario.loaded, {COLLAPSE: target}, factor, tolerance=0.015)
                points.append((factor, index.beta if index else np.nan))
                notes += within(f"Load factor {factor:.3g}", index.doubts) if index else ()
            except ConvergenceError as error:
                notes += [Finding.of(f"The curve is incomplete, since {error}.")] * bool(np.isfinite(points).all())
                points.append((np.nan, np.nan))
        factors, betas = np.array(points).T
        return dataset({"model_load_factor": factors, "model_beta": betas}, notes)

    return along("model", MODELS, curve)
