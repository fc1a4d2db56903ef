"""Predictive distributions of a normal quantity from measurements: conjugate updating, trends, and growing losses."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.probability.distributions import Normal, Student


def with_known_scatter(values: Array, scatter: float, prior: Normal | None) -> Normal:
    """`prior` is the predictive distribution before the tests, and so includes the scatter."""
    worth = scatter**2 / (prior.sd**2 - scatter**2) if prior else 0.0
    count = worth + len(values)
    mean = float((values.sum() + worth * (prior.mean if prior else 0)) / count)
    return Normal(mean, scatter * np.sqrt(1 + 1 / count))


def with_unknown_scatter(values: Array, prior: Normal | None, samples: float, dof: float) -> Student:
    """A normal-inverse-gamma prior whose predictive scale is the prior's sd, or else p(mean, sd) = 1 / sd."""
    n, mean = len(values), float(values.mean())
    squares = float(((values - mean) ** 2).sum())
    if prior is None:
        return Student(mean, np.sqrt(squares / (n - 1) * (1 + 1 / n)), n - 1)
    count = samples + n
    squares += dof * prior.sd**2 / (1 + 1 / samples) + samples * n / count * (mean - prior.mean) ** 2
    return Student((samples * prior.mean + n * mean) / count, np.sqrt(squares / (dof + n) * (1 + 1 / count)), dof + n)


def pooled_t(a: Array, b: Array) -> tuple[float, float]:
    """The two-sample statistic, and its two-sided critical value at 5 %."""
    dof = len(a) + len(b) - 2
    variance = (len(a) * a.var() + len(b) * b.var()) / dof * (1 / len(a) + 1 / len(b))
    return float(abs(a.mean() - b.mean()) / np.sqrt(variance + 1e-300)), float(special.stdtrit(dof, 0.975))


def predicted(times: Array, values: Array, t: float) -> Student:
    """A new value at time t, from a straight line fitted by least squares."""
    n, centred = len(times), times - times.mean()
    slope, ahead = centred @ values / (centred @ centred), t - times.mean()
    variance = ((values - values.mean() - slope * centred) ** 2).sum() / (n - 2)
    scale = np.sqrt(variance * (1 + 1 / n + ahead**2 / (centred @ centred)))
    return Student(float(values.mean() + slope * ahead), float(scale), n - 2)


@dataclass(frozen=True)
class Losses:
    """Measured losses that grow in proportion to the time since corrosion began (Jeppsson 2003, methods A and B)."""

    values: Array
    duration: float
    error: float = 0.0  # the sd of a measurement

    def remeasured(self, values: Array, duration: float) -> "Losses":
        """The best estimate for each bar from both surveys."""
        k = duration / self.duration
        weight = k**2 / (1 + k**2)
        return Losses(weight * values + (1 - weight) * k * self.values, duration, self.error * np.sqrt(weight))

    def after(self, duration: float, ddof: int = 1) -> tuple[float, float]:
        """The mean and the variance of the true loss. The variance is negative if the error exceeds the scatter."""
        k = max(duration, 0) / self.duration
        return k * float(self.values.mean()), k**2 * float(self.values.var(ddof=ddof) - self.error**2)
