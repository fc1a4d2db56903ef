"""Fast quantiles for sampling. A gamma or beta quantile costs a root search, a hundred times a table's look-up."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from slabrel.arrays import Array
from slabrel.probability.distributions import Marginal

REACH, STEP = 12.0, 1 / 40
TOLERANCE = 1e-6  # in the standard normal variable


@lru_cache(maxsize=512)
def tabulated(marginal: Marginal) -> Callable[[Array], Array]:
    """`from_normal` by cubic interpolation. Each interval is tested at its middle, and one that fails stays exact."""
    values = marginal.from_normal(np.arange(-REACH - STEP, REACH + 1.25 * STEP, STEP / 2))
    knots, middles = values[::2], values[3:-3:2]
    a, b, c, d = knots[:-3], knots[1:-2], knots[2:-1], knots[3:]
    with np.errstate(all="ignore"):
        terms = np.array(
            [b, c - b - (a + c - 2 * b) / 3 - (b + d - 2 * c) / 6, (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2]
        )
        error = np.abs(0.5 ** np.arange(4) @ terms - middles)
        terms[:, ~(error <= TOLERANCE * (c - b) / STEP + 4 * np.spacing(np.abs(b)))] = np.nan
    terms = np.pad(terms, ((0, 0), (1, 1)), constant_values=np.nan)

    def quantile(z: Array) -> Array:
        position = np.clip((z + REACH) / STEP + 1, 0, terms.shape[1] - 1)
        cell = position.astype(int)
        t, (c0, c1, c2, c3) = position - cell, terms.take(cell, axis=1)
        x = c0 + t * (c1 + t * (c2 + t * c3))
        if (missing := np.isnan(x)).any():
            x[missing] = marginal.from_normal(z[missing])
        return x

    return quantile
