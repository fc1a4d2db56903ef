"""The gross weight and the axle load that a vehicle may have, by the code rating and by the target beta."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import xarray as xr

from slabrel.analyses.as_given import goals
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.conditions import of_the_slab, of_the_variables
from slabrel.assessment.targets import Unreachable
from slabrel.errors import ConvergenceError
from slabrel.failure.sections.screening import screened
from slabrel.findings import Finding, within
from slabrel.model.characteristic import characteristic
from slabrel.model.variables.joint import build_variables
from slabrel.model.variables.traffic_fit import as_given
from slabrel.model.varying import SCALE, is_scaled, with_vehicle_scaled
from slabrel.store.datasets import dataset, findings_of, stack, with_warnings
from slabrel.study.expressions import parse
from slabrel.study.schema import Study
from slabrel.units import GRAVITY

log = logging.getLogger(__name__)


def cases_with_a_vehicle(study: Study) -> list[str]:
    return [case for case in study.loads.cases or [""] if study.loads.vehicle_of(case)]


def weights(assessment: Assessment) -> xr.Dataset:
    """Along the load cases that have a vehicle."""
    cases = cases_with_a_vehicle(assessment.scenario.study)
    return with_warnings(_joined([_weigh(assessment, case) for case in cases], cases), assessment.scenario.findings)


def _joined(results: Sequence[xr.Dataset], cases: Sequence[str]) -> xr.Dataset:
    result = stack(results, "case", cases)
    return result if cases[0] else with_warnings(result.drop_attrs(deep=False), findings_of(results[0]))


def _weigh(whole: Assessment, case: str) -> xr.Dataset:
    """Only the vehicle is scaled; all else in its case stays as given."""
    study = whole.scenario.study
    name, assessment = (
        str(study.loads.vehicle_of(case)),
        whole.of(replace(whole.scenario, study=with_vehicle_scaled(study, case))),
    )
    values: dict[str, Any] = {"vehicle": name, "vehicle_weight": _tonnes(study, name)[0]}
    slab = assessment.slab
    notes: list[Finding | str] = [*slab.warnings, *of_the_slab(slab)]
    if study.analysis.partial_factors:
        log.info("weight of %s by the code", name)
        fixed = characteristic(as_given(slab.study))[0]
        _, rated, found = assessment.load_factor(replace(assessment.scenario, study=fixed))[case]
        mode = min(rated, key=lambda own: rated[own].factor)
        values |= _permitted("code", rated[mode].factor, _tonnes(fixed, name), mode)
        notes += found
    if slab.variables.names and study.target() is not None:
        log.info("weight of %s by beta", name)
        scale, mode = np.nan, ""
        try:
            scale, mode, found = _by_beta(assessment)
        except Unreachable as error:
            scale, always = np.nan if error.always_met else 0.0, "the target is met however heavy the vehicle"
            never = "The target is missed even without the vehicle."
            found = [Finding.of(f"There is no weight by beta, since {always}." if error.always_met else never)]
        except ConvergenceError as error:
            found = [Finding.of(f"There is no weight by beta, since {error}.")]
        values |= _permitted("target", scale, _tonnes(study, name), mode)
        notes += [*of_the_variables(whole.slab), *found]
    return dataset(values, notes)


def _tonnes(study: Study, name: str) -> tuple[float, float]:
    """The gross weight and the heaviest axle, at the means and without any factor."""
    variables = build_variables(study)
    loads = [float(parse(axle.load)(variables.at(variables.means))) / GRAVITY for axle in study.vehicles[name].axles]
    return sum(loads), max(loads)


def _permitted(basis: str, scale: float, tonnes: tuple[float, float], mode: str) -> dict[str, Any]:
    values = scale, scale * tonnes[0], scale * tonnes[1], mode
    return {f"{key}_by_{basis}": own for key, own in zip(("scale", "weight", "axle", "mode"), values, strict=True)}


def _by_beta(assessment: Assessment) -> tuple[float, str, list[Finding]]:
    study, loaded = assessment.scenario.study, cache(partial(assessment.scenario.changing, SCALE))
    scale, name, index = assessment.solve_for(loaded, goals(study), seed=study.analysis.seed)
    bridge = assessment.bridge(loaded(scale))
    nearest, slab = bridge.critical(name, 1.0)[0], bridge.structure.slab
    capacities, loads = slab.state(slab.variables.means)
    at_means = bridge.structure.solvers[0].known.factor((capacities, loads * is_scaled(slab), loads * ~is_scaled(slab)))
    there = within("At the permitted weight", [*(index.doubts if index else ()), *screened(slab, at_means)])
    return scale, nearest.place.partition(":")[0], [*nearest.warnings(), *bridge.assumptions(), *there]
