"""Fast quantiles for sampling. A gamma or beta quantile costs a root search, a hundred times a table's look-up."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from slabrel.arrays import Array
from slabrel.probability.distributions import Marginal

REACH, STEP = 12.0, 1 / 40
TOLERANCE = 1e-6  # in the standard normal variable


@lru_cache(maxsize=512)
def _cubics(marginal: Marginal) -> Array:
    """[term, interval]. Each interval is tested at its middle. One that fails is NaN, as is one beyond each end."""
    values = marginal.from_normal(np.arange(-REACH - STEP, REACH + 1.25 * STEP, STEP / 2))
    knots, middles = values[::2], values[3:-3:2]
    a, b, c, d = knots[:-3], knots[1:-2], knots[2:-1], knots[3:]
    with np.errstate(all="ignore"):
        slope = c - b - (a + c - 2 * b) / 3 - (b + d - 2 * c) / 6
        terms = np.array([b, slope, (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2])
        error = np.abs(0.5 ** np.arange(4) @ terms - middles)
        terms[:, ~(error <= TOLERANCE * (c - b) / STEP + 4 * np.spacing(np.abs(b)))] = np.nan
    return np.pad(terms, ((0, 0), (1, 1)), constant_values=np.nan)


def tabulated(marginals: Sequence[Marginal]) -> Callable[[Array], Array]:
    """`from_normal` of one marginal for each row, by cubic interpolation where that is accurate."""
    terms = np.concatenate([_cubics(marginal) for marginal in marginals], axis=1)
    cells = terms.shape[1] // len(marginals)
    offsets = cells * np.arange(len(marginals))[:, None]

    def quantiles(z: Array) -> Array:
        position = np.clip(np.nan_to_num((z + REACH) / STEP + 1), 0, cells - 1)
        cell = position.astype(int)
        t, (c0, c1, c2, c3) = position - cell, terms.take(cell + offsets, axis=1)
        x = c0 + t * (c1 + t * (c2 + t * c3))
        missing = np.isnan(x)
        for row in np.flatnonzero(missing.any(axis=1)).tolist():
            x[row, missing[row]] = marginals[row].from_normal(z[row, missing[row]])
        return x

    return quantiles
