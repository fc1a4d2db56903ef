"""FORM and SORM directly on the finite-element model, and the load that meets a target."""

import logging
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.errors import AlwaysFails, ConvergenceError
from slabrel.estimation.approximation import second_order_values
from slabrel.estimation.sensitivity import sensitivities
from slabrel.failure import holding_down
from slabrel.failure.bending.mechanisms import Mode, plane_modes, system_index
from slabrel.failure.bending.positions import encoded, stored
from slabrel.failure.bending.solver import TrafficSearch
from slabrel.failure.structure import Structure
from slabrel.probability.form import MAX_BETA
from slabrel.store.datasets import along, dataset, merged

log = logging.getLogger(__name__)

CURVE_BETAS = (7.0, 2.0)
CURVE_POINTS = 6


class Unreachable(ConvergenceError):
    """No load factor gives the index asked for."""


def direct(structure: Structure, load_factor: float) -> xr.Dataset:
    """The nearest mode by FORM and SORM, and the series system of all modes. `beta` is FORM's."""
    modes = structure.modes(load_factor)
    nearest, system = modes[0], system_index(modes)
    values: dict[str, Any] = sensitivities(structure.variables, structure.variables, nearest.point)
    values |= {"beta": nearest.beta, "pf": special.ndtr(-nearest.beta), "beta_form": nearest.beta}
    values |= {"beta_system": system, "modes": len(modes), "beta_sorm": np.nan}
    values["beta_system_form"] = system_index(modes, sorm=False)
    warnings = [f"At the design point: {warning}" for warning in nearest.ductility_warnings(figures=False)]
    if fields := structure.variables.fields:
        values |= {"field": list(fields), "kept_variance": [own.expansion.kept for own in fields.values()]}
        warnings.append("A random field has more modes than the search lists, so even beta_system may be too high.")
    try:
        values |= second_order_values(nearest.margin, nearest.point, nearest.rough)
    except ConvergenceError as error:
        warnings.append(f"{error}.")
    if len(modes) > 1 and system < np.fmin(values["beta_sorm"], nearest.beta) - 0.05:
        warnings.append("Several failure modes compete. FORM and SORM describe the nearest alone; see beta_system.")
    return dataset(values, warnings)


def direct_curve(structure: Structure, load_factors: Sequence[float], lifting: bool = True) -> xr.Dataset:
    """Beta against load, and the permitted load if the study has a target. `lifting` checks that for holding down."""
    first: dict[float, xr.Dataset] = {}
    curve = along("load_factor", load_factors, lambda level: first.setdefault(level, direct(structure, level)))
    target = structure.slab.study.target()
    permitted = [] if target is None else [_permitted(structure, target, lifting)]
    kept = {level: result for level, result in first.items() if not _has_missed(structure, level, result)}
    if len(kept) < len(first):
        curve = along("load_factor", load_factors, lambda level: kept.get(level) or direct(structure, level))
    return merged(curve, *permitted) if permitted else curve


def _permitted(structure: Structure, target: float, lifting: bool) -> xr.Dataset:
    log.info("permitted load for beta = %g", target)
    values: dict[str, Any] = {"target_beta": target, "permitted_load_factor": np.nan}
    try:
        load_factor, (mode, *_) = load_factor_for(structure, target)
    except ConvergenceError as error:
        return dataset(values, [f"There is no permitted load factor: {error}."])
    values |= {"permitted_load_factor": load_factor, "variable": structure.variables.names}
    values |= {"permitted_alpha": mode.point.alpha, "permitted_design_point": mode.problem.physical(mode.point.u)}
    notes = [*mode.ductility_warnings(), *(holding_down.at_design_point(mode, structure) if lifting else ())]
    return dataset(values, [f"At the permitted load: {warning}" for warning in notes])


def _has_missed(structure: Structure, load_factor: float, result: xr.Dataset) -> bool:
    """Whether a mode that was found at a later load is nearer at this one than those found here."""
    try:
        modes = [mode for own, search in structure.problems(load_factor) for mode in plane_modes(own, search.latest)]
    except ConvergenceError:
        return False
    return bool(modes) and system_index(modes, sorm=False) < float(result["beta_system_form"]) - 0.05


def load_factor_for(
    structure: Structure, target: float, tolerance: float = 4e-3, probe: bool = True
) -> tuple[float, list[Mode]]:
    """Invert the known mechanisms for the load factor, verify there by solves, and repeat until both agree."""
    offset = 0.0
    for attempt in range(12):
        load_factor = _invert(structure, target + offset)
        modes = structure.modes(load_factor, probe)
        miss = system_index(modes) - target
        if abs(miss) < tolerance * (1 + attempt // 3):
            return load_factor, modes
        offset -= miss if attempt else 0.0  # the search merges twin modes, which the inversion counts apart
    raise ConvergenceError(f"the search for the load at beta = {target:g} did not settle")


def _invert(structure: Structure, target: float) -> float:
    from scipy.optimize import brentq

    mechanisms = [search.latest or search.begin(problem) for problem, search in structure.problems(1.0)]

    @cache
    def excess(log_factor: float) -> float:
        pairs = zip((problem for problem, _ in structure.problems(np.exp(log_factor))), mechanisms, strict=True)
        try:
            modes = [mode for pair in pairs for mode in plane_modes(*pair)]
        except AlwaysFails:
            return -MAX_BETA
        return system_index(modes) - target if modes else MAX_BETA

    slab = structure.slab
    capacities, loads = slab.state(slab.variables.means)
    variable = loads * slab.is_variable
    # Where the deck tips, only the permanent load resists.
    scale = min(
        max(own.factor(capacities, variable, rest) for rest in (0 * loads, loads - variable)) for own in mechanisms[0]
    )
    high = low = float(np.log(scale)) if 0 < scale < np.inf else 0.0
    for step in 0.2 * 1.5 ** np.arange(9):
        if (left := excess(low)) > 0:
            break
        high, low = low, low - step
    else:
        raise Unreachable(f"beta is {left + target:.2f} even without variable load, below the {target:g} asked for")
    for step in 0.2 * 1.5 ** np.arange(9):
        if excess(high) <= 0:
            return float(np.exp(brentq(lambda x: excess(x) * (abs(excess(x)) > 5e-4), low, high, xtol=1e-6)))
        low, high = high, high + step
    raise Unreachable(f"beta stays above {target:g} however large the variable load")


def choose_levels(structure: Structure, collapse_factor: float) -> xr.Dataset:
    """With the situation that governs at each, and the solves of the traffic so far."""
    levels = sorted(set(structure.slab.study.analysis.load_factors or _round_levels(structure, collapse_factor)))
    # Under a field, the search for modes is long, and its nearest hardly moves with the load.
    probed = [levels[len(levels) // 2]] * len(levels) if structure.variables.fields else levels
    critical = {level: encoded(structure.critical(level)) for level in dict.fromkeys(probed)}
    result = dataset({"levels": levels, "level_placement": [critical[level] for level in probed]})
    searches = [search.model for search in structure.searches if isinstance(search.model, TrafficSearch)]
    return merged(result, stored(searches)) if searches else result


def curve_ends(structure: Structure, collapse_factor: float) -> list[float]:
    ends: list[float] = []
    for beta in reversed(CURVE_BETAS):
        try:
            ends.append(load_factor_for(structure, beta, tolerance=0.3, probe=False)[0])
        except ConvergenceError:
            ends.append(ends[0] / 5 if ends else collapse_factor)
    return ends


def _round_levels(structure: Structure, collapse_factor: float) -> list[float]:
    ends = curve_ends(structure, collapse_factor)
    levels = np.geomspace(min(ends), max(ends), CURVE_POINTS)
    digits = 1 - int(np.floor(np.log10(max(levels[1] - levels[0], 1e-6 * levels[0]))))
    return [round(float(level), digits) for level in levels]
