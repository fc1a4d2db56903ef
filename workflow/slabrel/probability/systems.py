"""Series and parallel systems, from the planes of their modes or as one limit state, and conditioning on survival."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError, NoBoundary
from slabrel.probability.estimates import Z95, Estimate
from slabrel.probability.form import DesignPoint, LimitState, linearise
from slabrel.probability.multinormal import index, log_parallel
from slabrel.probability.search import complement, design_points


def joined(modes: Sequence[LimitState], dimension: int, parallel: bool = False) -> LimitState:
    """One limit state that fails where any mode does, or all do. The modes are brought to a common scale."""
    if len(modes) == 1:
        return modes[0]
    u = np.random.default_rng(0).standard_normal((200, dimension))
    scales = []
    for g in modes:
        values = np.sort(np.nan_to_num(g(u)))
        scales.append(float(values[170] - values[30] or abs(values[100]) or 1.0))
    pick = np.maximum if parallel else np.minimum
    return lambda u: reduce(pick, (g(u) / scale for g, scale in zip(modes, scales, strict=True)))


def ditlevsen_bounds(alphas: Array, betas: Array) -> tuple[float, float]:
    """The least and the greatest index of a series system, from its modes two at a time."""
    order = np.argsort(betas)
    alphas, betas = alphas[order], betas[order]
    single = special.ndtr(-betas)
    least = most = single[0]
    for i in range(1, len(betas)):
        both = np.exp([log_parallel(alphas[[j, i]], betas[[j, i]]) for j in range(i)])
        least, most = least + max(single[i] - both.sum(), 0), most + max(single[i] - both.max(), 0)
    return index(np.log(most)), index(np.log(least))


def parallel_planes(modes: Sequence[LimitState], own: Sequence[DesignPoint], dimension: int) -> tuple[Array, Array]:
    """Alphas and betas: at the joint design point for the modes that meet there, and at their own for the others."""
    alphas, betas = np.array([point.alpha for point in own]), np.array([point.beta for point in own])
    if betas.max() <= 0:
        return alphas, betas
    joint = design_points(joined(modes, dimension, parallel=True), dimension)[0].u
    for i, g in enumerate(modes):
        value, gradient = linearise(g, joint)
        slope = np.linalg.norm(gradient)
        if abs(value) < 0.05 * slope < np.inf and own[i].smooth:
            alphas[i], betas[i] = gradient / slope, (value - gradient @ joint) / slope
    return alphas, betas


def given_survival(
    estimate: Callable[[LimitState], Estimate], g: LimitState, test: LimitState, dimension: int
) -> Estimate:
    """P(g fails | the test did not).

    Where most failures would have passed the test, the prior's own samples are weighed again, so that evidence which
    says nothing changes nothing. Otherwise failure and safety among the survivors are sampled apart.
    """
    prior = estimate(g)
    passed = test(prior.points) > 0
    share = float(prior.weights @ passed)
    if share > 0.5 and prior.beta > 0:
        try:
            survival = estimate(test).opposite()
            log_survival, doubt = survival.log_p, survival.spread
        except ConvergenceError:
            if share < 1 - 1e-9:
                raise
            log_survival = doubt = 0.0  # no failure of the test was found, here or anywhere
        scatter = Z95 * np.linalg.norm(prior.weights * (passed - share)) / share
        spread = float(np.linalg.norm([prior.spread, doubt, scatter]))
        log_p = prior.log_p + np.log(min(share, 1)) - log_survival
        return Estimate.of(log_p, spread, prior.method, prior.points[passed], prior.weights[passed])
    try:
        safe = estimate(joined([complement(g), complement(test)], dimension, parallel=True))
    except NoBoundary:
        raise ConvergenceError("no safe state could have survived the evidence; check it against the model") from None
    failed = estimate(joined([g, complement(test)], dimension, parallel=True))
    odds, spread = failed.log_p - safe.log_p, np.hypot(failed.spread, safe.spread)
    beta, low, high = (index(special.log_expit(odds + shift)) for shift in (0, spread, -spread))
    return replace(failed, beta=beta, low=low, high=high)
