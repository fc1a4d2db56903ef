"""A probability from sampling, with its 95 % confidence interval, and crude Monte Carlo."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.probability.form import LimitState
from slabrel.probability.multinormal import index

Z95 = 1.959964
PRECISION = 0.004  # the standard error of beta at which sampling stops
BATCH = 400_000  # numbers drawn at a time
KEPT = 2_000_000  # numbers kept of the failing points


@dataclass(frozen=True)
class Estimate:
    """Reliability indices, and some failing points with the share of the probability that each stands for."""

    beta: float
    low: float
    high: float
    method: str
    points: Array = field(repr=False)
    weights: Array = field(repr=False)

    @classmethod
    def of(cls, log_p: float, spread: float, method: str, points: Array, weights: Array) -> "Estimate":
        """From a probability known to within a factor exp(spread)."""
        return cls(index(log_p), index(log_p + spread), index(log_p - spread), method, points, weights / weights.sum())

    @property
    def error(self) -> float:
        """The standard error of beta."""
        return (self.high - self.low) / (2 * Z95)

    @property
    def log_p(self) -> float:
        return float(special.log_ndtr(-self.beta))

    @property
    def spread(self) -> float:
        return float(special.log_ndtr(-self.low) - special.log_ndtr(-self.high)) / 2

    def opposite(self) -> "Estimate":
        return replace(self, beta=-self.beta, low=-self.high, high=-self.low)


def affordable(work: float, dimension: int) -> int:
    """The number of points for an amount of work. One point costs its coordinates and a few operations."""
    return int(work / (dimension + 8))


def batches(total: int, dimension: int) -> Iterable[int]:
    size = int(np.clip(BATCH // dimension, 1000, 25_000))
    return (min(size, total - start) for start in range(0, total, size))


@dataclass
class Tally:
    """Crude Monte Carlo, which can be continued."""

    g: LimitState
    dimension: int
    generator: np.random.Generator
    count: int = 0
    failures: int = 0
    kept: list[Array] = field(default_factory=list)

    def draw(self, samples: int) -> "Tally":
        for size in batches(samples, self.dimension):
            u = self.generator.standard_normal((size, self.dimension))
            failing = u[self.g(u) <= 0]
            if self.failures * self.dimension < KEPT:
                self.kept.append(failing)
            self.count, self.failures = self.count + size, self.failures + len(failing)
            if self.needed() <= self.count:
                break
        return self

    def needed(self) -> float:
        """Samples for the standard precision."""
        p = self.failures / self.count
        if not 0 < p < 1:
            return np.inf
        return float(p * (1 - p) * 2 * np.pi * np.exp(special.ndtri(p) ** 2) / PRECISION**2)

    def estimate(self) -> Estimate:
        """With Clopper and Pearson's exact interval."""
        k, n = self.failures, self.count
        if min(k, n - k) < 5:
            limit = float(special.betaincinv(min(k, n - k) + 1, max(k, n - k), 0.975))
            raise ConvergenceError(
                f"{k} of {n} samples failed, which shows only that {'pf' if k < 5 else '1 - pf'} < {limit:.1e}; "
                "use method auto, importance or subset"
            )
        shares = k / n, special.betaincinv(k + 1, n - k, 0.975), special.betaincinv(k, n - k + 1, 0.025)
        beta, low, high = (-float(special.ndtri(share)) for share in shares)
        points = np.concatenate(self.kept)
        return Estimate(beta, low, high, "Monte Carlo", points, np.full(len(points), 1 / len(points)))
