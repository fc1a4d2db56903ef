"""The reliability of an event by any method, as a dataset."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.errors import ConvergenceError
from slabrel.estimation.approximation import Approximation, approximate
from slabrel.estimation.sensitivity import sensitivities
from slabrel.model.limit_states import Event
from slabrel.model.variables.joint import Variables
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import DesignPoint, LimitState
from slabrel.probability.guard import Counted, cautious, undefined_warnings
from slabrel.probability.periods import within_period
from slabrel.probability.sampling import sample
from slabrel.probability.search import QUICK, THOROUGH, design_points
from slabrel.probability.systems import given_survival, joined
from slabrel.store.datasets import dataset

DISAGREEMENT = 0.1  # in beta
ROUGH = 0.05  # half the interval of beta


def analyse(event: Event, every: Variables, method: str, seed: int = 0, samples: int | None = None) -> xr.Dataset:
    """`every` holds all the study's variables, for the table of sensitivities."""
    event, counted = _counting(event)
    first, values, warnings = _approximated(event, every, method)
    if method in ("form", "sorm"):
        values["beta"], how = values[f"beta_{method}"], method.upper()
    else:
        estimate, more = sampled(event, method, seed, samples, first.points if first and not event.tests else None)
        values, how = values | interval_values(estimate), estimate.method
        warnings += more + (_disagreements(first, estimate, method) if first and not event.spells else [])
    values |= {"pf": special.ndtr(-values["beta"]), "calls": sum(g.calls for g in counted)}
    return dataset(values | {"method": how}, warnings)


def first_order(event: Event, every: Variables, method: str, result: xr.Dataset) -> xr.Dataset:
    """What `analyse` would say of FORM and SORM, beside a result that has been sampled already."""
    event, counted = _counting(event)
    first, values, warnings = _approximated(event, every, method)
    if first and method not in ("form", "sorm") and not event.spells and np.isfinite(result["beta_low"]):
        beta, low, high = (float(result[name]) for name in ("beta", "beta_low", "beta_high"))
        warnings += _disagreements(first, Estimate(beta, low, high, method, np.zeros(0), np.zeros(0)), method)
    return dataset(values | {"calls": sum(g.calls for g in counted)}, warnings)


def _counting(event: Event) -> tuple[Event, list[Counted]]:
    modes, tests = {name: Counted(g) for name, g in event.modes.items()}, tuple(map(Counted, event.tests))
    return replace(event, modes=dict(modes), tests=tests), [*modes.values(), *tests]


def _approximated(
    event: Event, every: Variables, method: str
) -> tuple[Approximation | None, dict[str, Any], list[str]]:
    """With its values and warnings. Raises ConvergenceError if the method is FORM or SORM, and has no result."""
    alone = method in ("form", "sorm")
    if method == "monte-carlo":
        return None, {}, []
    try:
        first = approximate(event, QUICK if alone else THOROUGH, method in ("sorm", "auto"))
        values = first.values | sensitivities(every, event.variables, first.points[0])
    except ConvergenceError as error:
        if alone:
            raise
        return None, {}, [f"FORM and SORM have no result: {error}."] * (method == "auto")
    if alone and first.no_sorm:
        raise ConvergenceError(first.no_sorm)
    return first, values, first.warnings * alone


def interval_values(estimate: Estimate) -> dict[str, float]:
    values = {"beta": estimate.beta, "beta_low": estimate.low, "beta_high": estimate.high}
    return values | {"pf_low": special.ndtr(-estimate.high), "pf_high": special.ndtr(-estimate.low)}


def sampled(
    event: Event, method: str, seed: int, samples: int | None = None, points: list[DesignPoint] | None = None
) -> tuple[Estimate, list[str]]:
    """An estimate and its warnings. `points` are the event's design points, if they are known."""
    whole = event.whole
    warnings: list[str] = []

    def estimate(g: LimitState) -> Estimate:
        found = points if points and g is whole else []
        if (points is None or g is not whole) and method in ("auto", "importance"):
            try:
                found = design_points(g, event.dimension, THOROUGH)
            except ConvergenceError:
                if method == "importance":
                    raise
        result, more = sample(cautious(g), event.dimension, method, found, seed, samples)
        warnings.extend(more + undefined_warnings(g, result))
        return result

    if event.tests:
        result = given_survival(estimate, whole, joined(event.tests, event.dimension), event.dimension)
    else:
        result = estimate(whole)
    if event.spells:
        result = within_period(result, event.spells, seed)
    if not np.isfinite([result.beta, result.low, result.high]).all():
        raise ConvergenceError("sampling gave no bounded interval for beta")
    if result.high - result.low > 2 * ROUGH:
        warnings.append(f"Sampling fixes beta only between {result.low:.2f} and {result.high:.2f}; raise samples.")
    return result, warnings


def _disagreements(first: Approximation, estimate: Estimate, method: str) -> list[str]:
    form = first.values["beta_form"]
    if method == "subset" and form < estimate.low - 3 * DISAGREEMENT:
        return [f"FORM gives beta = {form:.2f}. Subset simulation may have missed that region; use method auto."]
    if method != "auto":
        return []
    warnings = [f"{first.no_sorm.removesuffix('; use sampling')}."] if first.no_sorm else []
    if not estimate.low - DISAGREEMENT < form < estimate.high + DISAGREEMENT:
        cause = "several design points" if len(first.points) > 1 else "a failure surface that is far from plane"
        warnings.append(
            f"FORM gives beta = {form:.2f} and sampling {estimate.beta:.2f}, which is reported. FORM's alphas and "
            f"design values tell only part of the story, since this limit state has {cause}."
        )
    return warnings
