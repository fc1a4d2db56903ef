"""Beta by other models than the lower bound: each yield-line pattern, and simpler structural models."""

from contextlib import suppress

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.direct import load_factor_for
from slabrel.errors import ConvergenceError, NoBoundary
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.bracket import refined_mesh
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel
from slabrel.failure.bending.mechanisms import CollapseProblem, system_index
from slabrel.failure.bending.solver import TrafficSearch
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.failure.mode_search import Model, ModeSearch
from slabrel.failure.structure import Structure
from slabrel.model.slab import SlabModel
from slabrel.probability.multinormal import series_index
from slabrel.store.datasets import along, dataset, with_warnings

MODELS = ("plastic", "plastic without torsion", "elastic", "elastic without twisting stiffness")
BETAS = (2.0, 3.25, 4.5, 5.75, 7.0)  # at which the models are compared


def pattern_system(library: SimpleModel, load_factor: float) -> xr.Dataset:
    """FORM for each kind of pattern, without an effectivity factor, and their series system."""
    problem, modes = CollapseProblem(library.slab, load_factor), {}
    for name in library.names:
        with suppress(NoBoundary):
            modes[name] = ModeSearch(library.only(name)).modes(problem, probe=False)[0]
    if not modes:
        raise NoBoundary("no yield-line pattern can form")
    names = sorted(modes, key=lambda name: modes[name].beta)
    alphas, betas = np.array([modes[n].point.alpha for n in names]), np.array([modes[n].beta for n in names])
    beta = series_index(alphas, betas, 2**11)
    values = {"beta": beta, "pf": special.ndtr(-beta), "load_factor": load_factor, "mode": names, "other_mode": names}
    return dataset(values | {"mode_beta": betas, "mode_correlation": alphas @ alphas.T})


def compare_models(plastic: Structure, cache: Cache | None = None) -> xr.Dataset:
    """Each model's curve, under the traffic that is worst for it. The models differ too much to share load levels."""
    from slabrel.failure.sections.first_yield import FirstYield

    slabs = plastic.slabs

    def untwisted(slab: SlabModel) -> Model:
        def model(parked: SlabModel) -> ElaborateModel:
            return ElaborateModel(parked, refined_mesh(parked, gap, cache), "exact", cache, torsion=False)

        gap = slab.study.analysis.gap
        if slab.road is None:
            return model(slab)
        search = TrafficSearch(slab, cache, model if gap else None, sharper=bool(gap), torsion=False)
        search.begin(search.spans.starts(), mean_state(slab))
        return search

    def curve(name: str) -> xr.Dataset:
        structure, points, warnings = plastic, [], list[str]()
        if name != MODELS[0]:
            models = map(untwisted if name == MODELS[1] else FirstYield(slabs[0], name == MODELS[2]).under, slabs)
            structure = Structure.of(slabs, list(models))
        for target in BETAS:
            try:
                factor, modes = load_factor_for(structure, target, tolerance=0.2)
                points.append((factor, system_index(modes)))
            except ConvergenceError as error:
                points.append((np.nan, np.nan))
                warnings = warnings or [f"The curve is incomplete, since {error}."]
        factors, betas = np.array(points).T
        return with_warnings(dataset({"model_load_factor": factors, "model_beta": betas}), warnings)

    return along("model", MODELS, curve)
