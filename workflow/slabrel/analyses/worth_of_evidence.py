"""What each piece of evidence is worth, and what a proof test would be."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.as_given import TOLERANCE, permitted_load, rate
from slabrel.analyses.reliability import named
from slabrel.errors import ConvergenceError, NoBoundary, StudyError
from slabrel.failure.bridge import Bridge
from slabrel.model.variables.joint import has_prior
from slabrel.model.variables.measurements import MEASURED, named_by
from slabrel.model.variables.traffic_fit import as_given
from slabrel.probability.roots import falling_root
from slabrel.store.datasets import along, dataset, gathered, merged
from slabrel.study.analysis import COLLAPSE
from slabrel.study.evidence import TEST_SHARES, SurvivedLoad
from slabrel.study.reading import dotted
from slabrel.study.schema import Study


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


def before_and_after(study: Study, bridge: Bridge | None) -> xr.Dataset:
    variants = subsets(study)

    def index(label: str, name: str) -> xr.Dataset:
        if bridge and name == bridge.ultimate:
            return rate(bridge.changed(variants[label]), name)[["beta"]].drop_attrs(deep=False)
        try:
            return named(variants[label], name, seed=study.analysis.seed)[["beta"]].drop_attrs(deep=False)
        except StudyError as error:  # without its evidence, nothing in it may be random
            raise ConvergenceError("no random variable enters it") from error

    names = [*([bridge.ultimate] if bridge else []), *study.limit_states]
    return along("evidence", list(variants), lambda label: along("limit_state", names, partial(index, label)))


def permitted_without(bridge: Bridge) -> xr.Dataset:
    """The permitted load with only the evidence that cannot be left out."""
    variants = subsets(bridge.study)
    return permitted_load(bridge.changed(variants.get("none", variants["all"])))


def given_survival(bridge: Bridge, load_factor: float) -> xr.Dataset:
    bridge.verify(COLLAPSE, load_factor)
    estimate, warnings = bridge.estimate(COLLAPSE, load_factor, "importance")
    return dataset({"beta": estimate.beta}, warnings)


def planned_loads(study: Study, collapse_factor: float) -> list[float]:
    return sorted(set(study.analysis.test_loads or [float(f"{share * collapse_factor:.3g}") for share in TEST_SHARES]))


def _tested(bridge: Bridge, load: float | None) -> Bridge:
    """With one test now in place of the loads that it has survived, and with all its other evidence."""
    study = bridge.study
    others = [item for item in study.evidence.survived if not isinstance(item, SurvivedLoad)]
    survived = [*others, *([] if load is None else [SurvivedLoad(load_factor=load)])]
    evidence = study.evidence.model_copy(update={"survived": survived})
    return bridge.changed(study.model_copy(update={"evidence": evidence}))


def _risk(tested: Bridge) -> float:
    (test,) = tested.past
    test.verify(test.ultimate, 1.0)
    return float(special.ndtr(-test.index(test.ultimate, 1.0)))


def proof_test(bridge: Bridge, load: float) -> xr.Dataset:
    """Beta and the permitted load after this load is survived, and the risk that it is not."""
    tested = _tested(bridge, load)
    risk = dataset({"test_risk": _risk(tested)})
    try:
        tested.verify(tested.ultimate, 1.0)
        estimate, warnings = tested.estimate(tested.ultimate, 1.0)
    except NoBoundary:
        rated = dataset({"beta": np.inf}, ["No search found a state that survives this test and fails in service."])
    except ConvergenceError as error:
        return merged(risk, dataset({"beta": np.nan}, [f"No result, since {error}."]))
    else:
        rated = dataset({"beta": estimate.beta}, warnings)
    return merged(rated, risk, permitted_load(tested))


def needed_test(bridge: Bridge, batches: Sequence[xr.Dataset]) -> xr.Dataset:
    """The curve, with the least test load that meets the target."""
    curve, name, untested = gathered(batches, "test_load"), bridge.ultimate, _tested(bridge, None)
    untested.verify(name, 1.0)
    prior, target = untested.index(name, 1.0), bridge.study.target(name)
    values = {"beta_untested": prior, "target_beta": target}
    if target is None or prior >= target:
        return merged(curve, dataset(values | {"needed_test_load": None if target is None else 0.0}))

    def shortfall(load: float) -> float:
        tested = _tested(bridge, load)
        tested.verify(name, 1.0)
        return target - tested.index(name, 1.0)

    known = curve["beta"].where(np.isfinite(curve["beta"]), drop=True)
    start = np.interp(target, np.maximum.accumulate(known.values), known["test_load"]) if len(known) else 1.0
    try:
        load = falling_root(shortfall, float(start), TOLERANCE)
        if not 0 < load < np.inf:
            raise ConvergenceError("no test load reaches the target")
        values |= {"needed_test_load": load, "needed_test_risk": _risk(_tested(bridge, load))}
        return merged(curve, dataset(values))
    except ConvergenceError as error:
        values["needed_test_load"] = np.nan
        return merged(curve, dataset(values, [f"The test needed is unknown, since {error}."]))
