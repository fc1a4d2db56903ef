"""What each piece of evidence is worth, and what a proof test would be."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.as_given import permitted_load
from slabrel.analyses.reliability import named
from slabrel.assessment import targets
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.index import plain_index
from slabrel.assessment.scenario import Scenario
from slabrel.errors import ConvergenceError, NoBoundary, StudyError
from slabrel.findings import Finding, within
from slabrel.model.variables.joint import has_prior
from slabrel.model.variables.traffic_fit import as_given
from slabrel.probability.roots import falling_root
from slabrel.store.datasets import along, dataset, gathered, merged
from slabrel.study.evidence import MEASURED, TEST_SHARES, SurvivedLoad, named_by
from slabrel.study.reading import dotted
from slabrel.study.schema import Study

TOLERANCE = 0.015  # in beta, of the test load needed


def subsets(study: Study) -> dict[str, Study]:
    """The study with none of its evidence, with each piece, and with all. What has no prior cannot be left out."""
    items = study.evidence.items()
    updated = {key: map(study.variables.get, named_by(item)) for key, item in items.items() if key[0] in MEASURED}
    needed = [key for key, definitions in updated.items() if not all(map(has_prior, definitions))]
    optional = [key for key in items if key not in needed]
    chosen = {"none": needed, **{dotted(key): [*needed, key] for key in optional}, "all": list(items)}
    kept = {label: keys for label, keys in chosen.items() if label == "all" or len(keys) < len(items)}
    studies = {label: study if ("traffic", 0) in keys else as_given(study) for label, keys in kept.items()}
    return {
        label: own.model_copy(update={"evidence": study.evidence.only(kept[label])}) for label, own in studies.items()
    }


def before_and_after(study: Study, assessment: Assessment | None) -> xr.Dataset:
    variants, seed = subsets(study), study.analysis.seed

    def index(label: str, name: str) -> xr.Dataset:
        if assessment and name == study.checks.overall:
            found = assessment.beta(replace(assessment.scenario, study=variants[label]), name, seed=seed)
            return dataset({"beta": found.beta}, found.doubts)
        try:
            return named(variants[label], name, seed=seed)[["beta"]].drop_attrs(deep=False)
        except StudyError as error:  # without its evidence, nothing in it may be random
            raise ConvergenceError("no random variable enters it") from error

    names = [*([study.checks.overall] if assessment else []), *study.limit_states]
    return along("evidence", list(variants), lambda label: along("limit_state", names, partial(index, label)))


def permitted_without(assessment: Assessment) -> xr.Dataset:
    """The permitted load with only the evidence that cannot be left out."""
    variants = subsets(assessment.scenario.study)
    return permitted_load(assessment, replace(assessment.scenario, study=variants.get("none", variants["all"])))


def given_survival(assessment: Assessment, load_factor: float) -> xr.Dataset:
    index = assessment.beta(assessment.scenario.loaded(load_factor), seed=assessment.scenario.study.analysis.seed)
    return dataset({"beta": index.beta, "beta_safe": index.safe}, index.findings)


def planned_loads(study: Study, collapse_factor: float) -> list[float]:
    return sorted(set(study.analysis.test_loads or [float(f"{share * collapse_factor:.3g}") for share in TEST_SHARES]))


def _tested(scenario: Scenario, load: float | None) -> Scenario:
    """With one test now in place of the loads that it has survived, and with all its other evidence."""
    study = scenario.study
    others = [item for item in study.evidence.survived if not isinstance(item, SurvivedLoad)]
    survived = [*others, *([] if load is None else [SurvivedLoad(load_factor=load)])]
    evidence = study.evidence.model_copy(update={"survived": survived})
    return replace(scenario, study=study.model_copy(update={"evidence": evidence}))


def _risk(assessment: Assessment, tested: Scenario) -> tuple[float, list[Finding]]:
    (test,) = assessment.bridge(tested).past
    beta, findings = plain_index(test, test.study.checks.overall, 1.0, test.study.analysis.seed)
    return float(special.ndtr(-beta)), within("In the test", findings)


def proof_test(assessment: Assessment, load: float) -> xr.Dataset:
    """Beta and the permitted load after this load is survived, and the risk that it is not."""
    tested, study = _tested(assessment.scenario, load), assessment.scenario.study
    chance, findings = _risk(assessment, tested)
    risk = dataset({"test_risk": chance}, findings)
    try:
        index = assessment.beta(tested, study.checks.overall, "auto", study.analysis.seed)
    except NoBoundary:
        rated = dataset({"beta": np.inf}, ["No search found a state that survives this test and fails in service."])
    except ConvergenceError as error:
        return merged(risk, dataset({"beta": np.nan}, [f"No result, since {error}."]))
    else:
        rated = dataset({"beta": index.beta}, index.findings)
    return merged(rated, risk, permitted_load(assessment, tested))


def needed_test(assessment: Assessment, batches: Sequence[xr.Dataset]) -> xr.Dataset:
    """The curve, with the least test load that meets the target."""
    curve, study, tested = (
        gathered(batches, "test_load"),
        assessment.scenario.study,
        cache(partial(_tested, assessment.scenario)),
    )
    name, seed = study.checks.overall, study.analysis.seed

    def index(load: float | None) -> tuple[float, list[Finding]]:
        return plain_index(assessment.bridge(tested(load)), name, 1.0, seed)

    (prior, findings), target = index(None), study.target(name)
    values = {"beta_untested": prior, "target_beta": target}
    if target is None or prior >= target:
        return merged(curve, dataset(values | {"needed_test_load": None if target is None else 0.0}, findings))

    def root(shortfall: targets.Excess, start: float) -> float:
        if not 0 < (load := falling_root(shortfall, start, TOLERANCE)) < np.inf:
            raise ConvergenceError("no test load reaches the target")
        return load

    known = curve["beta"].where(np.isfinite(curve["beta"]), drop=True)
    start = np.interp(target, np.maximum.accumulate(known.values), known["test_load"]) if len(known) else 1.0
    try:
        load = targets.solve_for(
            lambda own: target - assessment.bridge(tested(own)).index(name, 1.0, seed),
            index,
            root,
            float(start),
        )
        risk, in_test = _risk(assessment, tested(load))
        findings += index(load)[1] + in_test
        return merged(curve, dataset(values | {"needed_test_load": load, "needed_test_risk": risk}, findings))
    except ConvergenceError as error:
        values["needed_test_load"] = np.nan
        return merged(curve, dataset(values, [f"The test needed is unknown, since {error}."]))
