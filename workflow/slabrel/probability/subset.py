"""Subset simulation (Au and Beck 2001), and Markov chains inside a failure domain."""

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import LimitState

GROUPS = 20  # independent populations, whose scatter gives the interval
CHAIN = 8  # states of each chain; one in this many passes to the next level
MAX_LEVELS = 60


def _propose(u: Array, step: float | Array, generator: np.random.Generator) -> Array:
    """Crank-Nicolson's move, which leaves the standard normal distribution as it is in any dimension."""
    return np.sqrt(1 - step**2) * u + step * generator.standard_normal(u.shape)


def subset(
    g: LimitState, dimension: int, generator: np.random.Generator, per_level: int, levels: int = MAX_LEVELS
) -> Estimate:
    """The groups share their thresholds and nothing else."""
    chains = max(per_level // (GROUPS * CHAIN), 4)
    u = generator.standard_normal((GROUPS, chains * CHAIN, dimension))
    values = g(u.reshape(-1, dimension)).reshape(GROUPS, -1)
    log_p, threshold, step = np.zeros(GROUPS), np.inf, 0.6
    for _ in range(levels):
        threshold = _next_threshold(values[np.isfinite(log_p)], threshold)
        passed = values <= threshold
        with np.errstate(divide="ignore"):
            log_p += np.log(passed.mean(axis=1))
        if threshold == 0:
            return _pooled(log_p, u, passed)
        # Each passing state seeds as nearly the same number of chains as can be.
        order = np.argsort(np.where(passed, generator.random(passed.shape), 2), axis=1)
        seeds = np.take_along_axis(order, np.arange(chains) % np.maximum(passed.sum(axis=1), 1)[:, None], axis=1)
        rows = np.arange(GROUPS)[:, None]
        state, value = u[rows, seeds], values[rows, seeds]
        for link in range(CHAIN):
            trial = _propose(state, step, generator)
            tried = g(trial.reshape(-1, dimension)).reshape(GROUPS, -1)
            accepted = tried <= threshold
            state[accepted], value[accepted] = trial[accepted], tried[accepted]
            u[:, link::CHAIN], values[:, link::CHAIN] = state, value
            step = min(step * np.exp(accepted[np.isfinite(log_p)].mean() - 0.4), 1.0)
    reached = special.logsumexp(log_p) - np.log(GROUPS)
    raise ConvergenceError(f"subset simulation met no failure down to a probability of {np.exp(reached):.0e}")


def _next_threshold(values: Array, previous: float) -> float:
    threshold = float(np.quantile(values, 1 / CHAIN, method="lower"))
    if threshold >= min(previous, values.max()) > 0:  # on a plateau, take all that lies below it
        lower = values[values < threshold]
        if not len(lower):
            raise ConvergenceError("subset simulation found the limit state flat, and no way towards failure")
        threshold = float(lower.max())
    return max(threshold, 0.0)


def _pooled(log_p: Array, u: Array, failing: Array) -> Estimate:
    shares = np.exp(log_p - log_p.max())
    if shares.sum() ** 2 < 4 * shares @ shares:
        raise ConvergenceError("subset simulation did not converge: its independent runs disagree")
    spread = special.stdtrit(GROUPS - 1, 0.975) * shares.std(ddof=1) / shares.mean() / np.sqrt(GROUPS)
    weights = failing * (shares / np.maximum(failing.sum(axis=1), 1))[:, None]
    mean = float(log_p.max() + np.log(shares.mean()))
    return Estimate.of(mean, spread, "subset simulation", u[weights > 0], weights[weights > 0])


def relaxed(g: LimitState, points: Array, generator: np.random.Generator, moves: int) -> tuple[Array, Array]:
    """Let failing points drift to where their own part of the failure domain is most likely.

    Returns where each ends, and where it was on average during the last third of its moves.
    """
    averaged, last = np.zeros_like(points), moves // 3
    points, steps = points.copy(), np.full((len(points), 1), 0.4)
    for move in range(moves):
        if move % 2:
            trial = _propose(points, steps, generator)
        else:  # drawing some coordinates afresh soon clears those that do not matter
            fresh = generator.random(points.shape) < 0.4 * generator.random((len(points), 1))
            trial = np.where(fresh, generator.standard_normal(points.shape), points)
        accepted = g(trial) <= 0
        points[accepted] = trial[accepted]
        if move % 2:
            steps = np.minimum(steps * np.where(accepted, 1.25, 0.88)[:, None], 0.95)
        if move >= moves - last:
            averaged += points / last
    return points, averaged
