"""The expected cost of leaving alone, strengthening and replacing (Andersen 1989): works + (damage + new) * pf."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.arrays import Array
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.index import plain_index
from slabrel.assessment.scenario import Scenario
from slabrel.errors import ConvergenceError
from slabrel.findings import Finding
from slabrel.model.period import changes_with_time
from slabrel.model.variables.joint import build_variables
from slabrel.probability.form import MAX_BETA
from slabrel.store.datasets import dataset
from slabrel.study.expressions import parse
from slabrel.study.kinds import Point

ACTIONS = ("leave", "strengthen", "replace")
NODES = 4  # amounts of strengthening first analysed
AHEAD = (0, 0.5, 0.8, 1)  # shares of the years counted, at which a slab that deteriorates is analysed
GRID, TOLERANCE = 801, 0.015  # amounts; and in beta, for the interpolation between those analysed
HIGHEST = 9.0  # beta, beyond which failure costs nothing


def weigh(assessment: Assessment, load_factor: float) -> xr.Dataset:
    """Each action at its cheapest, and at its cheapest that meets the target."""
    scenario, notes = assessment.scenario.loaded(load_factor), list[Finding]()
    study, name = scenario.study, scenario.study.checks.overall
    decision, target = study.decision, study.target(name)
    assert decision
    works, constants = decision.strengthening, dict(build_variables(study).constants)
    periods = (decision.years or study.analysis.reference_period) / study.analysis.reference_period

    def risk(beta: Array) -> Array:
        return -np.expm1(periods * special.log_ndtr(beta))

    def index(state: Scenario) -> float:
        beta, found = plain_index(assessment.bridge(state), name, load_factor, study.analysis.seed)
        notes.extend(own for own in found if all(own.kind is not old.kind for old in notes))
        return float(np.clip(beta, -MAX_BETA, MAX_BETA))

    def indices(state: Scenario) -> Array:
        """Now, and that of the mean risk of the periods to come."""
        now, ahead = index(state), (periods - 1) * study.analysis.reference_period
        if ahead <= 0 or not changes_with_time(study, assessment.slab.used):
            return np.array([now, now])
        later = (index(state.at_time(study.time + ahead * own)) for own in AHEAD[1:])
        betas = np.interp(np.linspace(0, 1, round(periods) + 1), AHEAD, [now, *later])
        return np.array([now, min(special.ndtri_exp(special.log_ndtr(betas).mean()), MAX_BETA)])

    betas = np.linspace(1, HIGHEST, GRID)
    new = parse(decision.replacement_cost)(constants | {"beta": betas, "load_factor": load_factor}) + 0 * betas
    replacing = _Option(betas, betas, new + (decision.failure_cost + new) * risk(betas))
    loss = decision.failure_cost + new[replacing.best(target) or 0]
    now, lasting = indices(scenario)[:, None]

    def strengthened(amounts: Array, betas: Array) -> _Option:
        costs = parse(works.cost)(constants | {works.variable: amounts, "load_factor": load_factor})
        return _Option(amounts, betas[:, 0], costs + loss * risk(betas[:, 1]))

    def after(amount: float) -> Array:
        return indices(scenario.changing(works.variable, amount))

    leaving = _Option(now * np.nan, now, loss * risk(lasting))
    options = leaving, _optimised(after, strengthened, works.between, target), replacing
    values: dict[str, Any] = {"action": list(ACTIONS)}
    for prefix, least in (("", None), ("safe_", target)):
        amounts, reached, costs = np.array([option.at(option.best(least)) for option in options]).T
        values |= {f"{prefix}amount": amounts, f"{prefix}action_beta": reached, f"{prefix}expected_cost": costs}
        values[f"best_{prefix}action"] = ACTIONS[int(np.nanargmin(costs))] if np.isfinite(costs).any() else ""
    return dataset(values | {"meets_target": (values["action_beta"] >= (target or -np.inf) - TOLERANCE) * 1}, notes)


class _Option:
    """One action, at each of its amounts."""

    def __init__(self, amounts: Array, betas: Array, costs: Array) -> None:
        self.table = np.array([amounts, betas, costs])

    def best(self, target: float | None) -> int | None:
        _, betas, costs = self.table
        allowed = np.isfinite(costs) & (betas >= (target or -np.inf))
        return int(np.where(allowed, costs, np.inf).argmin()) if allowed.any() else None

    def at(self, place: int | None) -> Array:
        return np.full(3, np.nan) if place is None else self.table[:, place]


def _optimised(
    index: Callable[[float], Array], option: Callable[[Array, Array], _Option], between: Point, target: float | None
) -> _Option:
    """Interpolate beta between analysed amounts, and analyse at each optimum until the interpolation holds there."""
    from scipy.interpolate import PchipInterpolator

    grid = np.linspace(min(between), max(between), GRID)
    known = {place: index(grid[place]) for place in np.linspace(0, GRID - 1, NODES).astype(int).tolist()}
    for _ in range(6):
        places = sorted(known)
        betas = PchipInterpolator(places, [known[place] for place in places])(np.arange(GRID))
        result = option(grid, betas)
        optima = {result.best(None), result.best(target)}
        fresh = {p: index(grid[p]) for p in optima if p is not None and min(abs(p - old) for old in known) > GRID / 100}
        known |= fresh
        if all(np.abs(beta - betas[place]).max() < TOLERANCE for place, beta in fresh.items()):
            return result
    raise ConvergenceError("the search for the best strengthening did not settle")
