"""Collapse against load: FORM and SORM directly on the finite-element model, both betas, and the permitted load."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.as_given import has_own_load, screened_at
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.scenario import Scenario
from slabrel.errors import ConvergenceError
from slabrel.estimation.approximation import second_order_values
from slabrel.estimation.sensitivity import sensitivities
from slabrel.failure.bending import holding_down
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.design_points import first_of
from slabrel.failure.bending.mechanisms import system_index
from slabrel.failure.bending.situations import encoded
from slabrel.failure.bending.structure import Structure
from slabrel.failure.settings import SETTINGS
from slabrel.findings import PERMITTED, Finding, within
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.period import slab_period
from slabrel.store.datasets import along, dataset, merged, with_warnings
from slabrel.study.analysis import COLLAPSE

log = logging.getLogger(__name__)

CURVE_BETAS, CURVE_POINTS = (2.0, 7.0), 6
USUAL_BETA = 4.5  # about where most questions are asked


def nearest_mode_values(structure: Structure, load_factor: float, system: float) -> xr.Dataset:
    """The nearest mode by FORM and SORM, beside the index of all modes. `beta` is FORM's."""
    nearest = first_of(modes := structure.modes(load_factor))
    values: dict[str, Any] = sensitivities(structure.variables, structure.variables, nearest.point)
    values |= {"beta": nearest.beta, "pf": special.ndtr(-nearest.beta), "beta_form": nearest.beta}
    values |= {"beta_system": system, "modes": len(modes), "beta_sorm": np.nan}
    values["beta_system_form"], warnings = system_index(modes, sorm=False), []
    if fields := structure.variables.fields:
        values |= {"field": list(fields), "kept_variance": [own.expansion.kept for own in fields.values()]}
    try:
        values |= second_order_values(nearest.margin, nearest.point, nearest.rough)
    except ConvergenceError as error:
        warnings.append(f"{error}.")
    if len(modes) > 1 and system < np.fmin(values["beta_sorm"], nearest.beta) - 0.05:
        warnings.append(
            "Several failure modes compete. FORM and SORM describe the nearest alone, and beta all of them."
        )
    return dataset(values, warnings)


def at_weakest(assessment: Assessment) -> tuple[Scenario, list[str]]:
    """For analyses of a single state; with a warning if the slab changes within its period."""
    if (period := slab_period(assessment.slab)) is None:
        return replace(assessment.scenario, instant=True), []
    note = (
        f"Beta against load, and the effectivity factor, set the greatest load of {period.years:g} years against "
        f"the slab as it is at t = {period.weakest:.3g}. That errs on the safe side."
    )
    return replace(assessment.scenario, instant=True), [note]


def direct_curve(assessment: Assessment, load_factors: Sequence[float], lower: bool = True) -> xr.Dataset:
    """Beta against load, and the permitted load if the study has a target. Only a `lower` bound proves anything."""
    (scenario, notes), structure = at_weakest(assessment), assessment.at_weakest
    for level in load_factors:  # first, so that a mode that is found at one load counts at all of them
        with suppress(ConvergenceError):
            assessment.refine(scenario.loaded(level))

    def at(level: float) -> xr.Dataset:
        index = assessment.beta(scenario.loaded(level), seed=scenario.study.analysis.seed)
        brittle = within("At the design point", first_of(structure.modes(level)).ductility_warnings(figures=False))
        safe = (
            dataset({"beta_safe": index.safe}, index.doubts * (not structure.variables.fields))
            if lower
            else dataset({})
        )
        return with_warnings(merged(nearest_mode_values(structure, level, index.beta), safe), brittle)

    curve, target = along("load_factor", load_factors, at), scenario.study.target()
    if structure.variables.fields:
        notes.append(
            "A random field has more modes than the search lists, so even the beta of them all may be too high."
        )
    if target is not None:
        betas = curve.get("beta_system", curve["beta"]).dropna("load_factor")[::-1]
        start = float(np.interp(target, betas.values, betas["load_factor"].values)) if len(betas) else 1.0
        curve = merged(curve, _permitted(assessment, scenario, target, start, lower))
    return with_warnings(curve, notes * lower)


def _permitted(assessment: Assessment, scenario: Scenario, target: float, start: float, lower: bool) -> xr.Dataset:
    log.info("permitted load for beta = %g", target)
    values: dict[str, Any] = {"target_beta": target, "permitted_load_factor": np.nan}
    try:
        load_factor, _, index = assessment.solve_for(
            scenario.loaded, {COLLAPSE: target}, start, scenario.study.analysis.seed
        )
        mode = first_of((structure := assessment.at_weakest).modes(load_factor))
    except ConvergenceError as error:
        return dataset(values, [f"There is no permitted load factor: {error}."])
    values |= {"permitted_load_factor": load_factor, "variable": structure.variables.names}
    values |= {"permitted_alpha": mode.point.alpha, "permitted_design_point": mode.problem.physical(mode.point.u)}
    notes: list[Finding] = mode.ductility_warnings()
    notes += [*(index.doubts if index else ()), *holding_down.at_design_point(mode, structure)] if lower else ()
    screened = screened_at(assessment, load_factor) if lower and not has_own_load(scenario.study) else []
    return dataset(values, [*within(PERMITTED, notes), *screened])


def explore(assessment: Assessment) -> None:
    """Make the solves that most questions need: under the loads as given, or where beta is a usual target."""
    scenario = at_weakest(assessment)[0]
    with suppress(ConvergenceError):  # each question says for itself why it has no result
        if 0 < assessment.bridge(scenario).index(COLLAPSE, 1.0, 0) < SETTINGS.highest:
            assessment.refine(scenario)
        else:
            assessment.solve_for(scenario.loaded, {COLLAPSE: USUAL_BETA}, tolerance=0.5, rounds=1)


def choose_levels(assessment: Assessment) -> xr.Dataset:
    """With the situation that governs at each."""
    levels = sorted(set(assessment.scenario.study.analysis.load_factors or _round_levels(assessment)))
    # Under a field, the search for modes is long, and its nearest hardly moves with the load.
    probed = [levels[len(levels) // 2]] * len(levels) if assessment.slab.variables.fields else levels
    critical = {level: encoded(critical_situation(assessment.at_weakest, level)) for level in dict.fromkeys(probed)}
    return dataset({"levels": levels, "level_placement": [critical[level] for level in probed]})


def critical_situation(structure: Structure, load_factor: float) -> Situation:
    """That of the nearest failure mode; or if it has no variable load at the means, the worst at the means."""
    with suppress(ConvergenceError):
        if structure.slab.has_situations:
            structure.sharpen(load_factor)
            mode = first_of(structure.modes(load_factor))
            if mode.mechanism.situation and mode.mechanism.work @ mean_state(mode.problem.slab)[1] > 0:
                return mode.mechanism.situation
    return structure.slab.situation


def _round_levels(assessment: Assessment) -> list[float]:
    ends, loaded = list[float](), at_weakest(assessment)[0].loaded
    collapse_factor = min(
        solver.known.factor(mean_state(problem.slab)) for problem, solver in assessment.at_weakest.problems(1.0)
    )
    for beta in CURVE_BETAS:
        try:
            start = ends[0] / 2 if ends else collapse_factor
            ends.append(assessment.solve_for(loaded, {COLLAPSE: beta}, start, tolerance=0.1, rounds=0)[0])
        except ConvergenceError:
            ends.append(ends[0] / 5 if ends else collapse_factor)
    levels = np.geomspace(min(ends), max(ends), CURVE_POINTS)
    digits = 1 - int(np.floor(np.log10(max(levels[1] - levels[0], 1e-6 * levels[0]))))
    return [round(float(level), digits) for level in levels]
