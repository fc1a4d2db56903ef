"""FORM and SORM of an event: one mode, a system, or either of them after a survived test."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.model.limit_states import Event
from slabrel.probability.form import DesignPoint, LimitState
from slabrel.probability.multinormal import index, log_parallel, series_index
from slabrel.probability.search import Effort, complement, design_points
from slabrel.probability.sorm import second_order
from slabrel.probability.systems import ditlevsen_bounds, joined, parallel_planes

MAX_LISTED = 12  # design points whose joint probability is worked out


@dataclass
class Approximation:
    """`no_sorm` says why SORM does not apply, if it was asked for and does not."""

    points: list[DesignPoint]
    values: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    no_sorm: str | None = None


def approximate(event: Event, effort: Effort, sorm: bool) -> Approximation:
    """Raises ConvergenceError where FORM has no result."""
    modes = list(event.modes.values())
    if len(modes) == 1 and not event.tests:
        return _single(modes[0], event, effort, sorm)
    if event.tests:
        modes = [joined(modes, event.dimension, event.parallel), *map(complement, event.tests)]
    parts = [_single(g, event, effort, sorm) for g in modes]
    own = [part.points[0] for part in parts]
    alphas, betas = np.array([point.alpha for point in own]), np.array([point.beta for point in own])
    result = Approximation(sorted((point for part in parts for point in part.points), key=lambda point: point.beta))
    result.warnings = [warning for part in parts for warning in part.warnings]
    result.no_sorm = next((part.no_sorm for part in parts if part.no_sorm), None)
    # SORM enters a system by moving each mode's plane to that mode's second-order index.
    shifts = {"beta_form": 0 * betas}
    if sorm and not result.no_sorm:
        shifts["beta_sorm"] = np.array([part.values["beta_sorm"] for part in parts]) - betas
    if not event.tests:
        names = list(event.modes)
        result.values = {"mode": names, "other_mode": names, "mode_beta": betas, "mode_correlation": alphas @ alphas.T}
    if not (event.tests or event.parallel):
        result.values |= {name: series_index(alphas, betas + shift) for name, shift in shifts.items()}
        result.values["ditlevsen_low"], result.values["ditlevsen_high"] = ditlevsen_bounds(alphas, betas)
        return result
    planes = parallel_planes(modes, own, event.dimension)
    result.points = design_points(joined(modes, event.dimension, parallel=True), event.dimension, effort)
    for name, shift in shifts.items():
        given = log_parallel(alphas[1:], (betas + shift)[1:]) if event.tests else 0.0
        result.values[name] = _finite(index(log_parallel(planes[0], planes[1] + shift) - given))
    return result


def _finite(beta: float) -> float:
    if not np.isfinite(beta):
        raise ConvergenceError("the linearised limit states give no index; use sampling")
    return beta


def _single(g: LimitState, event: Event, effort: Effort, sorm: bool) -> Approximation:
    points = design_points(g, event.dimension, effort, event.starts)
    nearest = points[0]
    result = Approximation(points, {"beta_form": nearest.beta, "modes": len(points)})
    if len(points) > 1:
        together = _together(points[:MAX_LISTED])
        if len(points) <= MAX_LISTED:
            result.values["beta_system"] = together
        if abs(together - nearest.beta) > 0.03:
            result.warnings.append(
                f"There are at least {len(points)} design points, and FORM and SORM describe the nearest alone. "
                f"The nearest {len(points[:MAX_LISTED])} together give beta = {together:.2f}; use method auto."
            )
    if not nearest.smooth:
        result.warnings.append("The design point lies on a kink or a step, where FORM is rough; use method auto.")
    if sorm:
        try:
            result.values |= second_order_values(g, nearest)
        except ConvergenceError as error:
            result.no_sorm = str(error)
    return result


def _together(points: list[DesignPoint]) -> float:
    sign = np.copysign(1, points[0].beta)
    alphas: Array = np.array([sign * point.alpha for point in points])
    return float(sign * series_index(alphas, np.array([abs(point.beta) for point in points]), 2**9))


def second_order_values(g: LimitState, point: DesignPoint, diagonal: bool = False) -> dict[str, float]:
    second = second_order(g, point, diagonal)
    names = "beta_sorm", "beta_breitung", "beta_hohenbichler", "beta_tvedt"
    return dict(zip(names, (second.breitung, second.breitung, second.hohenbichler, second.tvedt), strict=True))


def best_index(g: LimitState, point: DesignPoint, diagonal: bool = False) -> float:
    """SORM's where it applies, or else FORM's."""
    with suppress(ConvergenceError):
        return second_order(g, point, diagonal).breitung
    return point.beta
