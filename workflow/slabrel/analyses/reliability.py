"""The index of any one limit state, by the method asked for."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.as_given import beside_the_checks, described, held_below, with_sheets
from slabrel.analyses.capacity import checked_at_means
from slabrel.analyses.direct import nearest_mode_values
from slabrel.analyses.other_period import maxima_among, over_the_other_period
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.bridge import QUICK, Bridge
from slabrel.assessment.conditions import of_the_index, of_the_slab, of_the_variables
from slabrel.assessment.index import FIRST_ORDER
from slabrel.assessment.screening import by_better_shear
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.estimation.methods import DISAGREEMENT, analyse, first_order
from slabrel.failure.bending.mechanisms import system_index
from slabrel.findings import Finding
from slabrel.model.limit_states import expressions_of
from slabrel.model.period import named_event
from slabrel.model.variables.joint import names_behind
from slabrel.store.datasets import dataset, findings_of, warnings_of, with_warnings
from slabrel.study.analysis import COLLAPSE, ULTIMATE
from slabrel.study.schema import Study

SAMPLED = ["beta_low", "beta_high", "pf_low", "pf_high", "cov", "misses", "beta_mechanisms"]


def reliability(
    assessment: Assessment, name: str, method: str, load_factor: float, seed: int, samples: int | None
) -> xr.Dataset:
    """With the findings that a verdict on this limit state would have."""
    study = assessment.scenario.study
    if study.slab and name in study.checks.names:
        result, slab = _built_in(assessment, name, method, load_factor, seed, samples), assessment.slab
    else:
        expressions_of(study, name)
        if load_factor != 1:
            raise study.error(("limit_states", name), "load_factor applies to a slab's loads; sweep a constant here")
        result, slab = named(study, name, method, seed, samples), None
    return with_warnings(result, [*assessment.scenario.findings, *of_the_index(study, slab, result)])


def named(study: Study, name: str, method: str = "auto", seed: int = 0, samples: int | None = None) -> xr.Dataset:
    event, every, period = named_event(study, name)
    result = analyse(event, every, method, seed, samples)
    return with_warnings(result, [period.warning(method not in FIRST_ORDER)] if period else [])


def named_for_a_verdict(study: Study, name: str) -> xr.Dataset:
    def analysed(own: Study) -> xr.Dataset:
        return named(own, name, seed=study.analysis.seed)

    result, yearly = analysed(study), maxima_among(study, names_behind(study, expressions_of(study, name)))
    if not yearly:
        return result
    found = over_the_other_period(
        study,
        name,
        float(result["beta"]),
        sorted(yearly),
        lambda own: own.analysis.target(own.limit_states[name].target_beta),
        lambda own: float(analysed(own)["beta"]),
    )
    return with_warnings(result, found)


def _built_in(
    assessment: Assessment, name: str, method: str, load_factor: float, seed: int, samples: int | None
) -> xr.Dataset:
    scenario, members = assessment.scenario.loaded(load_factor), dict[str, xr.Dataset]()
    for own in scenario.study.checks.series if name == ULTIMATE else ():
        try:
            members[own] = described(assessment, scenario, own, QUICK if method in FIRST_ORDER else "auto", seed)
        except (NoBoundary, AlwaysFails):  # the system says whether it has an index
            continue
    result = held_below(described(assessment, scenario, name, method, seed, samples), list(members.values()))
    bridge = assessment.bridge(scenario, name)
    result = _with_first_order(result.drop_vars("target_beta"), bridge, name, load_factor, method)
    slab = bridge.structure.slab
    notes: list[Finding | str] = [*(own for member in members.values() for own in findings_of(member)), *slab.warnings]
    notes += [*bridge.assumptions(method not in FIRST_ORDER), *of_the_slab(slab), *of_the_variables(slab)]
    if COLLAPSE in bridge.members(name):
        notes += checked_at_means(assessment)
        notes += beside_the_checks(
            assessment, load_factor, {key: float(own["beta"]) for key, own in (members or {name: result}).items()}
        )
    elif name == "shear":
        notes += by_better_shear(assessment, load_factor, float(result["beta"]))
    return with_warnings(with_sheets(result, assessment, scenario, bridge.members(name)), notes)


def _with_first_order(sampled: xr.Dataset, bridge: Bridge, name: str, load_factor: float, method: str) -> xr.Dataset:
    """With the values of FORM and SORM, which give `beta` if one of them is the method."""
    beta, event, structure = float(sampled["beta"]), bridge.event(name, load_factor), bridge.structure
    of_all = None
    if name == COLLAPSE and not (event.tests or bridge.period):
        first = nearest_mode_values(structure, load_factor, beta)
        if method in FIRST_ORDER and structure.variables.fields:  # the series system of the modes, each by this method
            of_all = system_index(structure.modes(load_factor), method == "sorm")
            first = with_warnings(
                first, ["A random field has more modes than the search lists, so beta may be too high."]
            )
        form, system = float(first["beta_form"]), system_index(structure.modes(load_factor))
        if method not in FIRST_ORDER and min(abs(form - beta), abs(system - beta)) > DISAGREEMENT:
            first = with_warnings(first, [f"FORM gives beta = {form:.2f} and sampling {beta:.2f}, which is reported."])
    else:
        starts = tuple(place.point.u for place in bridge.critical(name, load_factor))
        first = first_order(replace(event, starts=starts), event.variables, method, sampled)
    kept = sampled[[own for own in sampled.data_vars if own in ("beta", "pf") or own not in first]]
    result = with_warnings(
        first.assign(kept.data_vars).drop_attrs(deep=False), [*findings_of(sampled), *findings_of(first)]
    )
    if method not in FIRST_ORDER:
        return result
    if np.isnan(beta := float(result[f"beta_{method}"]) if of_all is None else of_all):
        raise ConvergenceError(next(own for own in warnings_of(result) if own.startswith("SORM")).rstrip("."))
    values: dict[str, Any] = {"beta": beta, "pf": special.ndtr(-beta), "method": method.upper()}
    return result.drop_vars(SAMPLED, errors="ignore").assign(dataset(values).data_vars)
