"""The gross weight and the axle load that a vehicle may have, by the code rating and by the target beta."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from slabrel.analyses.code_rating import rate_case
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.finite_elements import Cache
from slabrel.failure.bridge import Bridge
from slabrel.failure.sections.screening import screened
from slabrel.failure.structure import Structure, bound_of
from slabrel.failure.traffic.reuse import Seed, begun
from slabrel.model.building import build_slab
from slabrel.model.characteristic import characteristic
from slabrel.model.variables.joint import build_variables
from slabrel.model.variables.traffic_fit import as_given
from slabrel.model.varying import SCALE, is_scaled, with_value, with_vehicle_scaled
from slabrel.probability.roots import falling_root
from slabrel.store.datasets import dataset, stack, warnings_of, with_warnings
from slabrel.study.expressions import parse
from slabrel.study.schema import Study
from slabrel.units import GRAVITY

log = logging.getLogger(__name__)

TOLERANCE = 0.004  # in beta


def cases_with_a_vehicle(study: Study) -> list[str]:
    return [case for case in study.loads.cases or [""] if study.loads.vehicle_of(case)]


def weights(study: Study, cache: Cache | None, positions: xr.Dataset | None = None) -> xr.Dataset:
    cases = cases_with_a_vehicle(study)
    return joined([weigh(study, case, cache, positions) for case in cases], cases)


def joined(results: Sequence[xr.Dataset], cases: Sequence[str]) -> xr.Dataset:
    result = stack(results, "case", cases)
    return result if cases[0] else with_warnings(result.drop_attrs(deep=False), warnings_of(results[0]))


def weigh(
    study: Study, case: str, cache: Cache | None, positions: xr.Dataset | None, seeds: Sequence[Seed] | None = None
) -> xr.Dataset:
    """Only the vehicle is scaled; all else in its case stays as given. `positions` are this study's, if known."""
    name, scaled = str(study.loads.vehicle_of(case)), with_vehicle_scaled(study, case)
    values: dict[str, Any] = {"vehicle": name, "vehicle_weight": _tonnes(study, name)[0]}
    slab = build_slab(scaled)
    warnings = list(slab.warnings)
    if study.analysis.partial_factors:
        log.info("weight of %s by the code", name)
        fixed = characteristic(as_given(scaled))[0]
        rated, notes = rate_case(build_slab(fixed), cache, seeds)
        mode = min(rated, key=lambda own: rated[own].factor)
        values |= _permitted("code", rated[mode].factor, _tonnes(fixed, name), mode)
        warnings += notes
    if slab.variables.names and study.target() is not None:
        log.info("weight of %s by beta", name)
        if positions is None:
            structure = Structure.of([slab], [begun(bound_of(slab, cache), seeds)], cache)
        else:
            structure = Structure.bounded([slab], positions, cache, upper=False)
        try:
            scale, mode, notes = _by_beta(Bridge.of(structure))
        except ConvergenceError as error:
            scale, mode, notes = np.nan, "", [f"There is no weight by beta, since {error}."]
        values |= _permitted("target", scale, _tonnes(study, name), mode)
        warnings += notes
    return dataset(values, warnings)


def _tonnes(study: Study, name: str) -> tuple[float, float]:
    """The gross weight and the heaviest axle, at the means and without any factor."""
    variables = build_variables(study)
    loads = [float(parse(axle.load)(variables.at(variables.means))) / GRAVITY for axle in study.vehicles[name].axles]
    return sum(loads), max(loads)


def _permitted(basis: str, scale: float, tonnes: tuple[float, float], mode: str) -> dict[str, Any]:
    values = scale, scale * tonnes[0], scale * tonnes[1], mode
    return {f"{key}_by_{basis}": own for key, own in zip(("scale", "weight", "axle", "mode"), values, strict=True)}


def _by_beta(bridge: Bridge) -> tuple[float, str, list[str]]:
    """Search on the margins as they are, verify there by solves, and repeat until both agree."""
    study = bridge.study
    targets = {name: own for name in (bridge.ultimate, *study.checks.series) if (own := study.target(name))}
    targets = {name: own for name, own in targets.items() if name == bridge.ultimate or own > targets[bridge.ultimate]}

    def loaded(scale: float) -> Bridge:
        return bridge.changed(with_value(study, SCALE, scale), before=study, loaded=True)

    def excess(scale: float) -> float:
        state = loaded(scale)
        return min(state.index(name, 1.0) - target for name, target in targets.items())

    loaded(scale := 1.0).verify_past()
    for _ in range(6):
        if (scale := falling_root(excess, scale, TOLERANCE)) == 0:
            return 0.0, "", ["The target is missed even without the vehicle."]
        if np.isinf(scale):
            raise ConvergenceError("the target is met however heavy the vehicle")
        state = loaded(scale)
        for name in targets:
            state.verify(name, 1.0)
        if excess(scale) > -2 * TOLERANCE:
            name = min(targets, key=lambda own: state.index(own, 1.0) - targets[own])
            nearest, structure = state.critical(name, 1.0)[0], state.structure
            notes = [
                *nearest.warnings(),
                *state.warnings(),
                *(f"At the permitted weight: {own}" for own in screened(structure.slab, _at_means(structure))),
            ]
            return scale, nearest.place.partition(":")[0], notes
    raise ConvergenceError("the search for the weight did not settle")


def _at_means(structure: Structure) -> float:
    """The factor on the vehicle, as scaled, at which the slab collapses at the means."""
    slab = structure.slab
    capacities, loads = slab.state(slab.variables.means)
    own = is_scaled(slab)
    return min(mechanism.factor(capacities, loads * own, loads * ~own) for mechanism in structure.searches[0].known)
