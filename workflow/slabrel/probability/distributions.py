"""Marginal distributions as maps from a standard normal variable, exact far into both tails.

Each family works with the logarithms of its two tail probabilities, and inverts whichever is the smaller.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from slabrel.arrays import Array


@cache
def gauss_hermite(order: int = 96) -> tuple[Array, Array]:
    """Points and weights for expectations over a standard normal variable."""
    points, weights = special.roots_hermitenorm(order)
    return points, weights / weights.sum()


def log_complement(log_p: Array | float) -> Array:
    """log(1 - p) from log p."""
    with np.errstate(all="ignore"):
        return np.where(np.less(log_p, -0.7), np.log1p(-np.exp(log_p)), np.log(-np.expm1(log_p)))


class Marginal(ABC):
    """The distribution of one variable."""

    @abstractmethod
    def log_tails(self, x: float) -> tuple[Array, Array]:
        """log P(X <= x) and log P(X > x)."""

    @abstractmethod
    def quantile(self, log_below: Array, log_above: Array) -> Array:
        """The inverse of `log_tails`."""

    def from_normal(self, z: Array) -> Array:
        """The value with the same probability of not being exceeded as the standard normal z."""
        with np.errstate(all="ignore"):
            return self.quantile(special.log_ndtr(z), special.log_ndtr(-z))

    def moments(self) -> tuple[float, float]:
        """Mean and standard deviation."""
        points, weights = gauss_hermite()
        x = self.from_normal(points)
        mean = float(weights @ x)
        return mean, float(np.sqrt(weights @ (x - mean) ** 2))


def normal_quantile(log_below: Array, log_above: Array) -> Array:
    return np.where(log_below < log_above, 1, -1) * special.ndtri_exp(np.minimum(log_below, log_above))


def _log_hazard(log_p: Array, log_other: Array) -> Array:
    """log(-log p), which tends to log(1 - p) as p tends to one."""
    return np.where(log_other < -30, log_other, np.log(-np.where(log_other < log_p, log_complement(log_other), log_p)))


@dataclass(frozen=True)
class Normal(Marginal):
    mean: float
    sd: float

    def log_tails(self, x: float) -> tuple[Array, Array]:
        z = (x - self.mean) / self.sd
        return special.log_ndtr(z), special.log_ndtr(-z)

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        return self.from_normal(normal_quantile(log_below, log_above))

    def from_normal(self, z: Array) -> Array:
        return self.mean + self.sd * z

    def moments(self) -> tuple[float, float]:
        return self.mean, self.sd


@dataclass(frozen=True)
class Lognormal(Marginal):
    logarithm: Marginal

    def log_tails(self, x: float) -> tuple[Array, Array]:
        return self.logarithm.log_tails(np.log(max(x, 0.0)))

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        return np.exp(np.minimum(self.logarithm.quantile(log_below, log_above), 700))

    def from_normal(self, z: Array) -> Array:
        return np.exp(np.minimum(self.logarithm.from_normal(z), 700))

    def moments(self) -> tuple[float, float]:
        """Those for a normal logarithm. With Student's there are none, and these stand in."""
        mean, sd = self.logarithm.moments()
        return float(np.exp(mean + sd**2 / 2)), float(np.exp(mean + sd**2 / 2) * np.sqrt(np.expm1(sd**2)))


@dataclass(frozen=True)
class Student(Marginal):
    location: float
    scale: float
    dof: float

    def log_tails(self, x: float) -> tuple[Array, Array]:
        t = (x - self.location) / self.scale
        return np.log(special.stdtr(self.dof, t)), np.log(special.stdtr(self.dof, -t))

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        tail = np.exp(np.minimum(log_below, log_above))
        far = np.sqrt(self.dof * (1 / np.maximum(special.betaincinv(self.dof / 2, 0.5, 2 * tail), 1e-200) - 1))
        size = np.where(tail < 0.01, far, -special.stdtrit(self.dof, np.maximum(tail, 0.01)))
        return self.location + self.scale * np.where(log_below < log_above, -size, size)

    def moments(self) -> tuple[float, float]:
        """The scale stands in for an sd that is infinite."""
        return self.location, self.scale * (float(np.sqrt(self.dof / (self.dof - 2))) if self.dof > 2 else 1.0)


@dataclass(frozen=True)
class Gumbel(Marginal):
    mode: float
    scale: float

    def log_tails(self, x: float) -> tuple[Array, Array]:
        reduced = (x - self.mode) / self.scale
        below = -np.exp(-reduced)
        return below, np.where(reduced > 30, -reduced, log_complement(below))

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        return self.mode - self.scale * _log_hazard(log_below, log_above)


@dataclass(frozen=True)
class Weibull(Marginal):
    """With shape 1, the shifted exponential distribution."""

    shape: float
    scale: float
    shift: float = 0.0

    def log_tails(self, x: float) -> tuple[Array, Array]:
        above = -np.power(max(x - self.shift, 0.0) / self.scale, self.shape)
        return log_complement(above), above

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        return self.shift + self.scale * np.exp(_log_hazard(log_above, log_below) / self.shape)


@dataclass(frozen=True)
class Gamma(Marginal):
    shape: float
    scale: float

    def log_tails(self, x: float) -> tuple[Array, Array]:
        y = max(x, 0.0) / self.scale
        return np.log(special.gammainc(self.shape, y)), np.log(special.gammaincc(self.shape, y))

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        low, x = log_below < log_above, np.empty(np.shape(log_below))
        x[low] = special.gammaincinv(self.shape, np.exp(log_below[low]))
        x[~low] = special.gammainccinv(self.shape, np.exp(log_above[~low]))
        return self.scale * x


@dataclass(frozen=True)
class Beta(Marginal):
    """With both shapes 1, the uniform distribution."""

    a: float
    b: float
    lower: float
    upper: float

    def log_tails(self, x: float) -> tuple[Array, Array]:
        y = np.clip((x - self.lower) / (self.upper - self.lower), 0, 1)
        return np.log(special.betainc(self.a, self.b, y)), np.log(special.betaincc(self.a, self.b, y))

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        low = log_below < log_above
        share = np.exp(np.minimum(log_below, log_above))
        if (self.a, self.b) != (1, 1):
            a, b = np.where(low, self.a, self.b), np.where(low, self.b, self.a)
            # The library's root search gives up very near the bound, where the series' first term is exact.
            series = np.exp((np.minimum(log_below, log_above) + np.log(a) + special.betaln(a, b)) / a)
            share = np.where(series * (a + b) < 1e-12, series, special.betaincinv(a, b, share))
        width = self.upper - self.lower
        return np.where(low, self.lower + width * share, self.upper - width * share)

    def from_normal(self, z: Array) -> Array:
        if (self.a, self.b) != (1, 1):
            return super().from_normal(z)
        inward = (self.upper - self.lower) * special.ndtr(-np.abs(z))
        return np.where(z < 0, self.lower + inward, self.upper - inward)


@dataclass(frozen=True)
class Greatest(Marginal):
    """Of so many independent values of a parent distribution."""

    parent: Marginal
    count: float

    def log_tails(self, x: float) -> tuple[Array, Array]:
        return _raised(*self.parent.log_tails(x), self.count)

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        return self.parent.quantile(*_raised(log_below, log_above, 1 / self.count))


def _raised(log_below: Array, log_above: Array, power: float) -> tuple[Array, Array]:
    """Both tails of a cumulative probability to this power."""
    with np.errstate(all="ignore"):
        hazard = _log_hazard(log_below, log_above) + np.log(power)
        return -np.exp(hazard), np.where(hazard < -30, hazard, log_complement(-np.exp(hazard)))


class Truncated(Marginal):
    """A parent distribution, given that it lies between two bounds."""

    def __init__(self, parent: Marginal, lower: float, upper: float) -> None:
        self.parent, self.lower, self.upper = parent, lower, upper
        with np.errstate(all="ignore"):
            self._at_lower, self._at_upper = parent.log_tails(lower), parent.log_tails(upper)
            self._log_mass = _log_between(self._at_lower, self._at_upper)
        if not np.isfinite(self._log_mass):
            raise ValueError("no probability lies between lower and upper; check the bounds against the mean")

    def log_tails(self, x: float) -> tuple[Array, Array]:
        at = self.parent.log_tails(min(max(x, self.lower), self.upper))
        return _log_between(self._at_lower, at) - self._log_mass, _log_between(at, self._at_upper) - self._log_mass

    def quantile(self, log_below: Array, log_above: Array) -> Array:
        # F(x) = (1 - p) F(lower) + p F(upper), and likewise for the upper tail: sums only, so nothing cancels.
        tails = [np.logaddexp(log_above + self._at_lower[i], log_below + self._at_upper[i]) for i in (0, 1)]
        return np.clip(self.parent.quantile(*tails), self.lower, self.upper)


def _log_between(start: tuple[Array, Array], end: tuple[Array, Array]) -> Array:
    large, small = (end[0], start[0]) if end[0] < start[1] else (start[1], end[1])
    return large + log_complement(small - large) if large > -np.inf else large


Given = float | None


def marginal(family: str, mean: Given = None, sd: Given = None, lower: Given = None, upper: Given = None) -> Marginal:
    """A distribution from its mean and sd. Raises ValueError, with the remedy, if there is none such."""
    if lower is not None and upper is not None and lower >= upper:
        raise ValueError(f"lower ({lower:g}) must be less than upper ({upper:g})")
    if family == "uniform" and (lower is not None or upper is not None):
        raise ValueError("give a uniform variable either lower and upper, or mean and sd")
    if mean is None or sd is None:
        raise ValueError("give mean, and sd or cov")
    if sd <= 0:
        raise ValueError(f"the standard deviation is {sd:g} but must be positive; write a constant as a plain number")
    if family == "beta":
        return _beta(mean, sd, lower, upper)
    parent = _unbounded(family, mean, sd)
    if lower is None and upper is None:
        return parent
    return Truncated(parent, -np.inf if lower is None else lower, np.inf if upper is None else upper)


def _beta(mean: float, sd: float, lower: float | None, upper: float | None) -> Beta:
    if lower is None or upper is None or not lower < mean < upper:
        raise ValueError("give a beta variable lower and upper, with the mean between them")
    limit = np.sqrt((mean - lower) * (upper - mean))
    if sd >= limit:
        raise ValueError(f"with these bounds and this mean, sd must be less than {limit:g}")
    total, share = (limit / sd) ** 2 - 1, (mean - lower) / (upper - lower)
    return Beta(total * share, total * (1 - share), lower, upper)


def _unbounded(family: str, mean: float, sd: float) -> Marginal:
    match family:
        case "normal":
            return Normal(mean, sd)
        case "uniform":
            return Beta(1, 1, mean - np.sqrt(3) * sd, mean + np.sqrt(3) * sd)
        case "gumbel":
            scale = sd * np.sqrt(6) / np.pi
            return Gumbel(mean - np.euler_gamma * scale, scale)
        case "exponential":
            return Weibull(1, sd, mean - sd)
    if mean <= 0:
        raise ValueError(f"a {family} variable needs a positive mean; put the minus sign where it is used")
    spread = np.log1p((sd / mean) ** 2)
    if family == "lognormal":
        return Lognormal(Normal(np.log(mean) - spread / 2, np.sqrt(spread)))
    if family == "gamma":
        return Gamma((mean / sd) ** 2, sd**2 / mean)
    from scipy.optimize import brentq

    inverse = brentq(lambda t: special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) - spread, 0, 200, xtol=1e-15)
    return Weibull(1 / inverse, mean / special.gamma(1 + inverse))
