"""Probabilities of intersections and unions of half-spaces, with a small relative error however rare they are.

Mode i fails where alphas[i] . u + betas[i] <= 0.
"""

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.probability.distributions import log_complement

POINTS = 2**14


def index(log_p: float | Array) -> float:
    """The generalised reliability index of a probability of failure."""
    return -float(special.ndtri_exp(min(float(log_p), 0.0)))


def nearest_point(normals: Array, offsets: Array) -> Array | None:
    """The shortest u with normals @ u + offsets <= 0, or None. Lawson and Hanson's least-distance programming."""
    from scipy.optimize import nnls

    matrix = np.vstack([-normals.T, offsets])
    target = np.eye(len(matrix))[-1]
    residual = matrix @ nnls(matrix, target, maxiter=100 * len(offsets) + 100)[0] - target
    return -residual[:-1] / residual[-1] if residual[-1] < -1e-10 else None


def series_index(alphas: Array, betas: Array, points: int = POINTS) -> float:
    """At least one mode fails. Summed over the disjoint events "mode i fails, and no earlier one does"."""
    if betas.min() < 0:
        return -index(log_parallel(-alphas, -betas, points))
    order = np.argsort(betas)
    alphas, betas = alphas[order], betas[order]
    terms = []
    for i in range(len(betas)):
        sign = np.append(-np.ones(i), 1)
        terms.append(log_parallel(sign[:, None] * alphas[: i + 1], sign * betas[: i + 1], points))
    return index(special.logsumexp(terms))


def log_parallel(alphas: Array, betas: Array, points: int = POINTS) -> float:
    """All modes fail. Genz's separation of variables, centred on the joint design point, on a lattice."""
    if len(betas) == 1:
        return float(special.log_ndtr(-betas[0]))
    factor = _triangular(alphas, betas)
    centre = nearest_point(factor, betas)
    if centre is None:
        return -np.inf
    rank = factor.shape[1]
    last = rank - 1 - (np.abs(factor[:, ::-1]) > 1e-7).argmax(axis=1)
    uniform = _lattice(points, rank)
    u, log_weight = np.zeros((points, rank)), np.zeros(points)
    for k in range(rank):
        shift = centre[k] if k < rank - 1 else 0.0
        rows = factor[last == k]
        limits = -(betas[last == k] + u[:, :k] @ rows[:, :k].T) / rows[:, k] - shift
        lower = limits[:, rows[:, k] < 0].max(axis=1, initial=-np.inf)
        upper = limits[:, rows[:, k] > 0].min(axis=1, initial=np.inf)
        step, log_mass = _truncated_normal(lower, upper, uniform[:, k])
        u[:, k] = shift + step
        log_weight += log_mass - shift * step - shift**2 / 2
    return float(special.logsumexp(log_weight) - np.log(points))


def _lattice(points: int, dimension: int) -> Array:
    """Midpoints along the first axis, and Richtmyer's multiples of the roots of primes along the others, folded."""
    primes = [p for p in range(2, 12 * dimension) if all(p % q for q in range(2, int(p**0.5) + 1))]
    steps = np.arange(points)[:, None] + 0.5
    folded = np.abs(2 * (steps * np.sqrt(primes[: dimension - 1]) % 1) - 1)
    return np.hstack([steps / points, folded]).clip(1e-12, 1 - 1e-12)


def _triangular(alphas: Array, betas: Array) -> Array:
    """The alphas in an orthonormal basis that takes the most restrictive remaining mode first."""
    rest, offsets, columns = alphas.astype(float), betas.astype(float), []
    while (norms := np.linalg.norm(rest, axis=1)).max() > 1e-6:
        scores = np.where(norms > 1e-6, offsets / np.maximum(norms, 1e-6), -np.inf)
        pivot = int(scores.argmax())
        direction = rest[pivot] / norms[pivot]
        columns.append(rest @ direction)
        rest = rest - np.outer(columns[-1], direction)
        offsets = offsets - columns[-1] * max(scores[pivot], 0)
    return np.stack(columns, axis=1)


def _truncated_normal(lower: Array, upper: Array, uniform: Array) -> tuple[Array, Array]:
    """Draws between the limits, and the log of the probability between them."""
    mirrored = lower > -upper
    low, high = special.log_ndtr(np.where(mirrored, -upper, lower)), special.log_ndtr(np.where(mirrored, -lower, upper))
    with np.errstate(all="ignore"):
        log_mass = np.where(high > low, high + log_complement(low - high), -np.inf)
        draw = special.ndtri_exp(np.logaddexp(low + np.log1p(-uniform), high + np.log(uniform)))
    return np.where(np.isfinite(draw), np.where(mirrored, -draw, draw), 0.0), log_mass
