"""Sampling of a costly limit state, with a cheap one that never fails alone as its control variate.

pf = P(the cheap one fails) + P(only the costly one fails). Only the second term takes costly calls. They go to points
that the cheap one finds barely safe, but any point may be chosen, so the estimate is unbiased.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.probability.estimates import Z95, Estimate
from slabrel.probability.form import LimitState
from slabrel.probability.importance import Mixture
from slabrel.probability.multinormal import index

CANDIDATES = 8000
# How far from the cheap surface calls go, in gaps -> their share. The last go to points however safe they look.
BANDS = {2.0: 0.65, 10.0: 0.25, np.inf: 0.1}


@dataclass(frozen=True)
class Control:
    """`gap` is how far the cheap limit state typically lies above the costly one, near failure."""

    cheap: LimitState
    estimate: Estimate  # of the cheap one
    mixture: Mixture
    gap: float

    def choose(self, count: int, generator: np.random.Generator) -> tuple[Array, Array]:
        """Points, and the worth of each: its worth if it fails, and else zero, estimates the second term."""
        u = self.mixture.draw(CANDIDATES, generator)
        margins = self.cheap(u)
        u, margins = u[margins > 0], margins[margins > 0]
        weights = np.exp(self.mixture.log_weights(u))
        # Towards the origin the weights grow without bound, and a failure becomes ever less likely.
        capped = np.minimum(weights, 20 * np.exp(self.estimate.log_p))
        bands = [capped * np.exp(-(margins - margins.min()) / (width * self.gap)) for width in BANDS]
        chance: Any = sum(share * band / band.sum() for share, band in zip(BANDS.values(), bands, strict=True))
        chosen = generator.choice(len(u), count, p=chance)
        return u[chosen], weights[chosen] / (CANDIDATES * chance[chosen])

    def calls_for(self, cov: float, generator: np.random.Generator) -> int:
        """Fixed beforehand: stopping when the result looks precise would bias it."""
        typical = np.quantile(self.choose(400, generator)[1], 0.6)
        probability = np.exp(self.estimate.log_p) + typical / 4
        return int(np.ceil(max((0.5 * typical / probability / cov) ** 2, 2 * typical / probability / cov)))

    def batch(self, fails: Callable[[Array], bool], count: int, generator: np.random.Generator) -> tuple[Array, Array]:
        """The worth of each costly call, and whether it failed."""
        points, worth = self.choose(count, generator)
        return worth, np.array([fails(point) for point in points])


def combined(cheap: Estimate, worth: Array, failed: Array) -> tuple[Estimate, float]:
    """The estimate and its coefficient of variation, which allows for one more failure than was seen."""
    first, count = np.exp(cheap.log_p), len(worth)
    variance = np.var(worth * failed, ddof=1) / count + (np.median(worth) / count) ** 2
    probability = first + np.mean(worth * failed)
    cov = float(np.sqrt(variance + (first * cheap.spread / Z95) ** 2) / probability)
    beta, low, high = (index(np.log(probability) + shift * Z95 * cov) for shift in (0, 1, -1))
    return replace(cheap, beta=beta, low=low, high=min(high, cheap.high)), cov
