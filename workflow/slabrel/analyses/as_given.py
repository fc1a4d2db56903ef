"""The index of each of a slab's limit states under a load, and the load that they permit."""

import logging
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.direct import Unreachable, load_factor_for
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.estimation.methods import interval_values
from slabrel.estimation.sensitivity import sensitivities
from slabrel.failure.bending.mechanisms import system_index
from slabrel.failure.bridge import Bridge
from slabrel.failure.modes.collapse import REMOTE
from slabrel.probability.roots import falling_root
from slabrel.store.datasets import along, dataset, merged, with_warnings
from slabrel.study.analysis import ULTIMATE

log = logging.getLogger(__name__)

SURPRISE = -2.33  # the index of a test that fails 99 times in 100
TOLERANCE = 0.015  # in beta


def rating(bridge: Bridge, start: float | None = None) -> xr.Dataset:
    """Every limit state under the loads as given. Sampled, if the direct analysis does not know all of it."""
    study = bridge.study
    sample = len(study.checks.names) > 1 or study.evidence.survived or study.fields or study.life

    def one(name: str) -> xr.Dataset:
        try:
            if sample:
                return rate(bridge, name, verify=name != ULTIMATE)
            return _described(bridge, name, {"beta": system_index(bridge.structure.modes(1.0)), "method": "SORM"})
        except (NoBoundary, AlwaysFails) as error:
            beta = np.inf if isinstance(error, NoBoundary) else -np.inf
            return dataset({"beta": beta}, [f"There is no index, since {error}."])

    rated = along("limit_state", study.checks.names, one)
    if bridge.ultimate == ULTIMATE:  # the error of sampling must not lift a system above one of its modes
        betas = rated["beta"]
        betas.loc[ULTIMATE] = np.minimum(betas.loc[ULTIMATE], betas.loc[study.checks.series].min())
        if "pf" in rated:
            rated["pf"].loc[ULTIMATE] = special.ndtr(-betas.loc[ULTIMATE])
    return with_warnings(merged(rated, permitted_load(bridge, start)), bridge.warnings()) if sample else rated


def rate(bridge: Bridge, name: str, verify: bool = True) -> xr.Dataset:
    if verify:
        bridge.verify(name, 1.0)
    estimate, warnings = bridge.estimate(name, 1.0)
    if name == bridge.ultimate and any(then.index(name, 1.0) < SURPRISE for then in bridge.past):
        warnings.append("The model gave a survived load less than a 1 % chance. Check both before relying on it.")
    return with_warnings(_described(bridge, name, interval_values(estimate) | {"method": estimate.method}), warnings)


def _described(bridge: Bridge, name: str, values: dict[str, Any]) -> xr.Dataset:
    (point, place, _, warnings), variables = bridge.critical(name, 1.0)[0], bridge.structure.variables
    values |= sensitivities(variables, variables, point) | {"place": place, "beta_form": point.beta}
    values |= {"pf": special.ndtr(-values["beta"]), "target_beta": bridge.study.target(name) or np.nan}
    return dataset(values, warnings() if name != ULTIMATE and point.beta < REMOTE else ())


def permitted_load(bridge: Bridge, start: float | None = None) -> xr.Dataset:
    """At which the ultimate system meets its target, and each of its modes its own."""
    target = bridge.study.target(bridge.ultimate)
    if target is None:
        return dataset({})
    log.info("permitted load")
    try:
        if start is None:
            start = 1.0
            with suppress(ConvergenceError):
                start = load_factor_for(bridge.structure, target, 0.3, probe=False)[0]
        factor = _permitted(bridge, bridge.ultimate, target, start)
        for name in bridge.study.checks.series:
            if (own := bridge.study.target(name) or 0) > target:
                factor = min(factor, _permitted(bridge, name, own, factor))
    except ConvergenceError as error:
        return dataset({"permitted_load_factor": np.nan}, [f"There is no permitted load factor: {error}."])
    return dataset({"permitted_load_factor": factor})


def _permitted(bridge: Bridge, name: str, target: float, start: float) -> float:
    """Search on the margins as they are, verify there by solves, and repeat until both agree."""
    for _ in range(6):
        start = falling_root(lambda factor: bridge.index(name, factor) - target, start, TOLERANCE)
        if not 0 < start < np.inf:
            raise Unreachable(f"beta stays {'above' if start else 'below'} {target:g} at every load")
        if all(mode.is_exact for mode in bridge.members(name)):
            return start
        bridge.verify(name, start)
        if bridge.index(name, start) > target - 2 * TOLERANCE:
            return start
    raise ConvergenceError(f"the search for the load at beta = {target:g} did not settle")
