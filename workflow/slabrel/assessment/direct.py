"""FORM and SORM directly on the finite-element model, and the load that meets a target."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.assessment.datasets import along, dataset, with_warnings
from slabrel.assessment.modes import Collapse, Mode, ModeSearch, plane_mode, system_index
from slabrel.assessment.slab import Mechanism, SlabModel
from slabrel.errors import ConvergenceError
from slabrel.probability.form import MAX_BETA
from slabrel.probability.sorm import second_order

log = logging.getLogger(__name__)

CURVE_BETAS = (7.0, 2.0)
CURVE_POINTS = 6


class Unreachable(ConvergenceError):
    """No load factor gives the index asked for."""


def direct(problem: Collapse, search: ModeSearch) -> xr.Dataset:
    """The nearest mode by FORM and SORM, and the series system of all modes. `beta` is FORM's."""
    modes = search.modes(problem)
    nearest, x = modes[0], problem.physical(modes[0].point.u)
    system = system_index(problem, modes)
    values: dict[str, Any] = {
        "variable": problem.slab.variables.names,
        "beta": nearest.beta,
        "pf": special.ndtr(-nearest.beta),
        "alpha": nearest.point.alpha,
        "design_point": x,
        "beta_form": nearest.beta,
        "beta_system": system,
        "modes": len(modes),
    }
    warnings = [f"At the design point: {w}" for w in problem.slab.ductility_warnings(x, nearest.mechanism)]
    try:
        second = second_order(problem.margin(nearest.mechanism), nearest.point)
        values |= {"beta_sorm": second.breitung, "beta_hohenbichler": second.hohenbichler, "beta_tvedt": second.tvedt}
    except ConvergenceError as error:
        values |= dict.fromkeys(("beta_sorm", "beta_hohenbichler", "beta_tvedt"), np.nan)
        warnings.append(f"{error}.")
    if len(modes) > 1 and system < np.fmin(values["beta_sorm"], nearest.beta) - 0.05:
        warnings.append(f"{len(modes)} failure modes compete: together they give beta = {system:.2f} (beta_system).")
    return dataset(values, warnings)


def direct_curve(slab: SlabModel, search: ModeSearch, load_factors: Sequence[float]) -> xr.Dataset:
    """Beta against load, and the permitted load if the study has a target."""
    curve = along("load_factor", load_factors, lambda load_factor: direct(Collapse(slab, load_factor), search))
    target = slab.study.target()
    if target is None:
        return curve
    log.info("permitted load for beta = %g", target)
    values: dict[str, Any] = {"target_beta": target, "permitted_load_factor": np.nan}
    try:
        load_factor, modes = load_factor_for(slab, search, target)
    except ConvergenceError as error:
        warnings = [f"There is no permitted load factor: {error}."]
    else:
        x = Collapse(slab, load_factor).physical(modes[0].point.u)
        values |= {"permitted_load_factor": load_factor, "variable": slab.variables.names}
        values |= {"permitted_alpha": modes[0].point.alpha, "permitted_design_point": x}
        warnings = [f"At the permitted load: {w}" for w in slab.ductility_warnings(x, modes[0].mechanism)]
    return with_warnings(curve.merge(dataset(values), join="outer", compat="override"), warnings)


def load_factor_for(
    slab: SlabModel, search: ModeSearch, target: float, tolerance: float = 4e-3, probe: bool = True
) -> tuple[float, list[Mode]]:
    """Invert the known mechanisms for the load factor, verify there by solves, and repeat until both agree."""
    mechanisms = search.begin(Collapse(slab, 1.0))
    for _ in range(12):
        load_factor = _invert(slab, mechanisms, target)
        problem = Collapse(slab, load_factor)
        modes = search.modes(problem, probe)
        if abs(system_index(problem, modes) - target) < tolerance:
            return load_factor, modes
        mechanisms = [mode.mechanism for mode in modes]
    raise ConvergenceError(f"the search for the load at beta = {target:g} did not settle")


def _invert(slab: SlabModel, mechanisms: Sequence[Mechanism], target: float) -> float:
    from scipy.optimize import brentq

    def excess(log_factor: float) -> float:
        problem = Collapse(slab, float(np.exp(log_factor)))
        modes = [mode for mechanism in mechanisms if (mode := plane_mode(problem, mechanism))]
        if modes:
            return system_index(problem, modes) - target
        origin = np.zeros((1, len(slab.variables.names)))
        return float(np.copysign(MAX_BETA, problem.margins(mechanisms)(origin).min()))

    capacities, loads = slab.state(slab.variables.means)
    scale = min(float(mechanism.ratio(capacities, loads * slab.is_variable)) for mechanism in mechanisms)
    high = low = float(np.log(scale)) if 0 < scale < np.inf else 0.0
    for step in 0.2 * 1.5 ** np.arange(9):
        if (left := excess(low)) > 0:
            break
        high, low = low, low - step
    else:
        raise Unreachable(f"beta is {left + target:.2f} even without variable load, below the {target:g} asked for")
    for step in 0.2 * 1.5 ** np.arange(9):
        if excess(high) <= 0:
            return float(np.exp(brentq(excess, low, high, xtol=1e-6)))
        low, high = high, high + step
    raise Unreachable(f"beta stays above {target:g} however large the variable load")


def choose_levels(slab: SlabModel, search: ModeSearch, collapse_factor: float) -> list[float]:
    """The study's load factors, or round ones that span beta of about 2 to 7."""
    if slab.study.analysis.load_factors:
        return sorted(set(slab.study.analysis.load_factors))
    ends: list[float] = []
    for beta in reversed(CURVE_BETAS):
        try:
            ends.append(load_factor_for(slab, search, beta, tolerance=0.3, probe=False)[0])
        except ConvergenceError:
            ends.append(ends[0] / 5 if ends else collapse_factor)
    levels = np.geomspace(min(ends), max(ends), CURVE_POINTS)
    digits = 1 - int(np.floor(np.log10(max(levels[1] - levels[0], 1e-6 * levels[0]))))
    return sorted({round(float(level), digits) for level in levels})
