"""FORM: the local search for a design point in standard normal space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError

# Takes one point u in each row and returns g for each. Failure is g <= 0; NaN means undefined.
LimitState = Callable[[Array], Array]

MAX_BETA = 37.0  # beyond it a probability underflows
MAX_ITERATIONS = 60
DIFFERENCE = 1e-4
OFF_SURFACE = 1e-6  # tolerances, in standard deviations
OFF_NORMAL = 2e-4
LONGEST_STEP = 6.0


@dataclass(frozen=True)
class DesignPoint:
    """A point of the failure surface that is locally nearest to the origin: u = -beta * alpha."""

    beta: float
    alpha: Array
    smooth: bool = True  # false at a corner or a step of the surface, where it has no curvature

    @property
    def u(self) -> Array:
        return -self.beta * self.alpha


def linearise(g: LimitState, u: Array, step: float = DIFFERENCE) -> tuple[float, Array]:
    """Value and gradient, by central differences in one call; one-sided next to an undefined region."""
    offsets = step * np.eye(len(u))
    values = g(np.concatenate([u[None], u + offsets, u - offsets]))
    centre, ahead, behind = values[0], values[1 : len(u) + 1], values[len(u) + 1 :]
    with np.errstate(all="ignore"):
        gradient = (ahead - behind) / (2 * step)
        if not np.isfinite(gradient).all():
            one_sided = np.where(np.isfinite(ahead), ahead - centre, centre - behind) / step
            gradient = np.where(np.isfinite(gradient), gradient, one_sided)
    return float(centre), gradient


def find_design_point(g: LimitState, start: Array, known: Sequence[DesignPoint] = ()) -> DesignPoint:
    """Minimise |u| on g = 0 by sequential quadratic programming with a line search.

    The first step is Hasofer, Lind, Rackwitz and Fiessler's. Raises ConvergenceError unless the point found lies on
    the surface and on its normal through the origin. Returns a `known` point as soon as it heads there.
    """
    u = np.array(start, dtype=float)
    value, gradient = linearise(g, u)
    hessian = np.eye(len(u))
    for _ in range(MAX_ITERATIONS):
        largest = np.abs(gradient).max()
        if not (np.isfinite(value) and 0 < largest < np.inf):
            raise ConvergenceError("FORM reached a point where the limit state is flat or undefined")
        slope = largest * np.linalg.norm(gradient / largest)
        alpha, distance = gradient / slope, value / slope
        beta = -float(alpha @ u)
        if abs(distance) < OFF_SURFACE and np.linalg.norm(u + beta * alpha) < OFF_NORMAL:
            return DesignPoint(beta + distance, alpha)
        for point in known:
            if point.alpha @ alpha > 0.99 and abs(beta + distance - point.beta) < 0.1 and point.smooth:
                return point
        if np.linalg.norm(u) > MAX_BETA + LONGEST_STEP:
            break
        along_u, along_alpha = np.linalg.solve(hessian, np.stack([u, alpha], axis=1)).T
        multiplier = (distance - alpha @ along_u) / (alpha @ along_alpha)
        step = -along_u - multiplier * along_alpha
        step *= min(1.0, LONGEST_STEP / np.linalg.norm(step))
        penalty = 2 * max(abs(multiplier), float(np.linalg.norm(u))) / slope
        moved, value, new_gradient = _line_search(g, u, step, value, gradient, penalty)
        with np.errstate(all="ignore"):
            hessian = _bfgs(hessian, moved - u, moved - u + multiplier * (new_gradient - gradient) / slope)
        u, gradient = moved, new_gradient
    raise ConvergenceError(
        f"FORM found no design point in {MAX_ITERATIONS} steps and within beta = {MAX_BETA:g}; "
        "the limit state may be unable to fail"
    )


def _line_search(
    g: LimitState, u: Array, step: Array, value: float, gradient: Array, penalty: float
) -> tuple[Array, float, Array]:
    """A point along the step at which the merit |u|^2 / 2 + penalty |g| is lower, and g's linearisation there."""
    merit = u @ u / 2 + penalty * abs(value)
    full = u + step
    new_value, new_gradient = linearise(g, full)
    if full @ full / 2 + penalty * abs(new_value) < merit:
        return full, new_value, new_gradient
    # Bend the path back to the surface, or its curvature would make every good step look bad.
    with np.errstate(all="ignore"):
        back = -(new_value - value - gradient @ step) * gradient / (gradient @ gradient)
    shares = 0.5 ** np.arange(20)[:, None]
    trials = u + shares * step
    if np.linalg.norm(back) < np.linalg.norm(step):
        trials += shares**2 * back
    merits = (trials**2).sum(axis=1) / 2 + penalty * np.abs(g(trials))
    if not (merits < merit).any():
        raise ConvergenceError("FORM stalled before it reached a design point; the limit state may have a kink or step")
    best = trials[np.nanargmin(merits)]
    return best, *linearise(g, best)


def _bfgs(hessian: Array, step: Array, change: Array) -> Array:
    """Powell's damped update, which keeps the matrix positive definite. Starts afresh if it degenerates."""
    image = hessian @ step
    old, new = step @ image, step @ change
    if new < 0.2 * old:
        share = 0.8 * old / (old - new)
        change = share * change + (1 - share) * image
    updated = hessian - np.outer(image, image) / old + np.outer(change, change) / (step @ change)
    return updated if np.abs(updated).max() < 1e4 and np.diag(updated).min() > 1e-4 else np.eye(len(step))
