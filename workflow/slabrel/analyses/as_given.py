"""The index of each of a slab's limit states under the loads as given, and the load that they permit."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.other_period import over_the_other_period, yearly_loads
from slabrel.analyses.pictures import pictures
from slabrel.analyses.statement import as_json, sheet_of
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.conditions import of_the_slab, of_the_variables
from slabrel.assessment.scenario import Scenario
from slabrel.assessment.screening import by_better_shear, screen_of
from slabrel.assessment.targets import goals
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.estimation.methods import interval_values
from slabrel.estimation.sensitivity import sensitivities
from slabrel.failure.settings import SETTINGS
from slabrel.findings import PERMITTED, Finding, within
from slabrel.model.building import build_cases
from slabrel.model.period import only_in_variable_loads
from slabrel.probability.estimates import Z95
from slabrel.store.datasets import along, dataset, merged, with_warnings
from slabrel.study.analysis import COLLAPSE, ULTIMATE
from slabrel.study.schema import Study

log = logging.getLogger(__name__)

NEAR = 0.5  # in beta. Shear that is further above another mode does not govern
SURPRISE = -2.33  # the index of a test that fails 99 times in 100


def as_given(assessment: Assessment, scenario: Scenario, start: float = 1.0, method: str = "auto") -> xr.Dataset:
    """Every limit state. The permitted load is left to the curve of collapse, where that describes the whole study."""
    study, bridge = scenario.study, assessment.bridge(scenario)

    def one(name: str) -> xr.Dataset:
        try:
            return described(assessment, scenario, name, method, study.analysis.seed)
        except (NoBoundary, AlwaysFails) as error:
            beta = np.inf if isinstance(error, NoBoundary) else -np.inf
            return dataset({"beta": beta}, [f"There is no index, since {error}."])

    results: dict[str, xr.Dataset] = {}

    def in_turn(name: str) -> xr.Dataset:
        members = [results[own] for own in study.checks.series if own in results and name == ULTIMATE]
        return results.setdefault(name, held_below(one(name), members))

    # The sections come first, so that in a run the stage `known` has meanwhile made the solves for collapse.
    order = sorted(study.checks.names, key=lambda name: (name == ULTIMATE, name == COLLAPSE))
    rated = along("limit_state", order, in_turn).sel(limit_state=study.checks.names)
    if has_own_load(study):
        rated = merged(rated, permitted_load(assessment, scenario, start))
    slab = bridge.structure.slab
    return with_warnings(rated, [*bridge.assumptions(), *of_the_slab(slab), *of_the_variables(slab)])


def has_own_load(study: Study) -> bool:
    """Whether its permitted load is other than that of the curve of collapse."""
    return bool(len(study.checks.names) > 1 or study.evidence.survived or study.fields or study.life)


def in_full(assessment: Assessment) -> xr.Dataset:
    """Today's, with its sheets and pictures, and with what the study does not check."""
    scenario, study = assessment.scenario, assessment.scenario.study
    result = with_sheets(as_given(assessment, scenario), assessment, scenario, assessment.modes)
    betas = {name: float(result["beta"].sel(limit_state=name)) for name in study.checks.series}
    found = beside_the_checks(assessment, 1.0, betas)
    found += screened_at(assessment, float(result.get("permitted_load_factor", np.nan)))
    result = result.merge(pictures(assessment, scenario, assessment.modes))
    name, slab = study.checks.overall, assessment.slab
    found += over_the_other_period(
        study,
        name,
        float(result["beta"].sel(limit_state=name)),
        yearly_loads(study, slab.variables, only_in_variable_loads(slab)),
        lambda other: other.target(name),
        lambda other: assessment.beta(replace(scenario, study=other), name, "auto", study.analysis.seed).beta,
    )
    return with_warnings(result, found)


def screened_at(assessment: Assessment, permitted: float) -> list[Finding]:
    """The modes that are not listed, and miss the target under the permitted load."""
    if (target := assessment.scenario.study.target()) is None or not 0 < permitted < np.inf:
        return []
    return within(PERMITTED, screen_of(assessment).below(permitted, target))


def described(
    assessment: Assessment, scenario: Scenario, name: str, method: str, seed: int, samples: int | None = None
) -> xr.Dataset:
    """With the design point of its nearest mode, and what is found there."""
    target, bridge = scenario.study.target(name), assessment.bridge(scenario, name)
    index = assessment.beta(scenario, name, method, seed, samples, target)
    nearest, variables = bridge.critical(name, scenario.load_factor)[0], bridge.structure.variables
    point, place, at_point = nearest.point, nearest.place, nearest.warnings
    values: dict[str, Any] = interval_values(index.estimate) | sensitivities(variables, variables, point)
    values |= {
        "method": index.estimate.method,
        "place": place,
        "beta_form": point.beta,
        "pf": special.ndtr(-index.beta),
    }
    values |= {"target_beta": target or np.nan}
    if index.proof:
        values |= {"beta_safe": index.safe, "safe_states": index.proof.safe_states, "calls": bridge.structure.solves}
    if name == COLLAPSE:
        values |= {"beta_mechanisms": index.by_mechanisms, "misses": index.misses, "cov": index.estimate.spread / Z95}
    notes: list[Any] = [*index.findings, *(at_point() if name != ULTIMATE and point.beta < SETTINGS.remote else ())]
    if name == scenario.study.checks.overall and any(then.index(name, 1.0, seed) < SURPRISE for then in bridge.past):
        notes.append("The model gave a survived load less than a 1 % chance. Check both before relying on it.")
    return dataset(values, notes)


def with_sheets(result: xr.Dataset, assessment: Assessment, scenario: Scenario, names: Iterable[str]) -> xr.Dataset:
    """With the calculation of each of these modes at its nearest design point."""
    found = []
    for name in names:
        bridge = assessment.bridge(scenario, name)
        with suppress(ConvergenceError):  # the index says why it has no design point
            nearest = bridge.critical(name, scenario.load_factor)[0]
            slab = next(
                own for own in build_cases(bridge.structure.slab) if own.situation.case == nearest.situation().case
            )
            found.append(
                sheet_of(name, nearest.place.partition(": ")[2], slab.parked(nearest.situation()), nearest.sheet())
            )
    return result.assign(dataset({"sheets": as_json(found)}).data_vars)


def beside_the_checks(assessment: Assessment, load_factor: float, betas: Mapping[str, float]) -> list[Finding]:
    """Of the modes that the study does not list, and of a better model of shear. `betas` are of ultimate modes."""
    known = {name: own for name, own in betas.items() if not np.isnan(own)}
    found = list(screen_of(assessment).below(load_factor, min(known.values(), default=np.inf)))
    if known.get("shear", np.inf) < min((own for name, own in known.items() if name != "shear"), default=np.inf) + NEAR:
        found += by_better_shear(assessment, load_factor, known["shear"])
    return found


def held_below(system: xr.Dataset, members: Sequence[xr.Dataset]) -> xr.Dataset:
    """The error of sampling must not lift a series system above one of its modes."""
    least = min((float(own["beta"]) for own in members), default=np.inf)
    if "beta_safe" in system:
        proved = (float(own.get("beta_safe", own["beta"])) for own in members)
        system = system.assign(dataset({"beta_safe": min([float(system["beta_safe"]), *proved])}).data_vars)
    if not float(system["beta"]) > least:
        return system
    return system.assign(dataset({"beta": least, "pf": special.ndtr(-least)}).data_vars)


def permitted_load(assessment: Assessment, scenario: Scenario, start: float = 1.0) -> xr.Dataset:
    if not (wanted := goals(scenario.study)):
        return dataset({})
    log.info("permitted load")
    try:
        factor, _, index = assessment.solve_for(scenario.loaded, wanted, start, scenario.study.analysis.seed)
    except ConvergenceError as error:
        return dataset({"permitted_load_factor": np.nan}, [f"There is no permitted load factor: {error}."])
    return dataset({"permitted_load_factor": factor}, within(PERMITTED, index.doubts if index else ()))
