"""The greatest value of a long period from the maxima of short blocks: a generalised extreme-value fit, by Bayes.

A block's maximum is location + scale (exp(shape G) - 1) / shape, with G standard Gumbel. For the greatest of n blocks,
G becomes G + log n.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import exprel, gammaln

from slabrel.arrays import Array
from slabrel.errors import StudyError

FEWEST = 6
# Centre and scale of the shape's prior, Student's t with five degrees of freedom, which is a judgement. Weekly maxima
# mix single vehicles with meetings, so their body bends more than their tail: a wider prior errs on the unsafe side.
SHAPE_PRIOR = -0.01, 0.045
_POINTS = 32  # along each axis of the grid
_FAR = 200.0  # a Gumbel variate that is never reached
_DRAWS = 4000  # from each of several posteriors
_LEVELS = 0.05, 0.5, 0.95


class Tail(ABC):
    """The posterior of the levels that are seldom passed, as weighted points."""

    weights: Array
    maxima: Array
    blocks_per_year: float

    @abstractmethod
    def level(self, years: float) -> Array:
        """At each point: that which is passed once in the period, on average."""

    @abstractmethod
    def rate(self, level: Array | float) -> Array:
        """At each point: how often it is passed in a year."""

    def mean_of(self, years: float) -> tuple[float, float, float]:
        """The mean greatest value of the period: its 5 % point, median and 95 % point."""
        low, estimate, high = self._interval(self._mean(years))
        return float(low), float(estimate), float(high)

    def _mean(self, years: float) -> Array:
        """Exact for a Gumbel distribution."""
        return self.level(years * np.exp(np.euler_gamma))

    def return_levels(self, years: Array) -> Array:
        """[5, 50 and 95 %, period]: the level that is passed once in each period, on average.

        A block's maximum of cumulative probability F belongs at -1 / (blocks_per_year log F) years.
        """
        return np.array([self._interval(self.level(own)) for own in np.atleast_1d(years)]).T

    def as_gumbel(self, years: float) -> tuple[Array, Array]:
        """The period's maximum as a + b G, where (log a, log b) = mean + root @ z for two standard normals z.

        b is the secant out to 1,000 years or ten periods, whichever is longer: reliability depends on that tail.
        """
        far, a = max(1000.0, 10 * years), self.level(years)
        b = (self.level(far) - a) / np.log(far / years)
        logs = np.log(np.maximum([a, b], np.maximum(b, 1e-30) * [[1e-2], [1]]))
        covariance = np.cov(logs, aweights=self.weights, ddof=0)
        return logs @ self.weights, np.linalg.cholesky(covariance + 1e-14 * np.eye(2))

    @property
    def chance_of_greatest(self) -> float:
        """That so many blocks hold a maximum as great as the greatest seen. A small one shows a tail that is missed."""
        return float(self.weights @ -np.expm1(-len(self.maxima) / self.blocks_per_year * self.rate(self.maxima.max())))

    def _interval(self, values: Array) -> Array:
        order = np.argsort(values)
        return np.interp(_LEVELS, np.cumsum(self.weights[order]) - self.weights[order] / 2, values[order])


@dataclass(frozen=True)
class Fit(Tail):
    """Of one kind of event."""

    location: Array
    scale: Array
    shape: Array
    weights: Array
    blocks_per_year: float
    maxima: Array

    def level(self, years: float, beyond: Array | float = 0.0) -> Array:
        reduced = np.log(years * self.blocks_per_year) + beyond
        return self.location + self.scale * reduced * exprel(self.shape * reduced)

    def rate(self, level: Array | float) -> Array:
        reduced = _reduced((level - self.location) / self.scale, self.shape)
        outside = np.where(self.shape > 0, -_FAR, _FAR)
        return self.blocks_per_year * np.exp(-np.where(np.isnan(reduced), outside, reduced).clip(-_FAR, _FAR))

    def _mean(self, years: float) -> Array:
        shape = np.where(np.abs(self.shape) < 1e-8, 1e-8, self.shape)
        return self.level(years, gammaln(1 - shape) / shape)


@dataclass(frozen=True)
class Either(Tail):
    """Of independent kinds of event, whose rates add up."""

    kinds: Sequence[Fit]  # each with as many equally likely points
    weights: Array
    blocks_per_year: float
    maxima: Array  # of all kinds together

    @classmethod
    def of(cls, kinds: Sequence[Fit], maxima: Array, blocks_per_year: float) -> "Either":
        generator, weights, drawn = np.random.default_rng(0), np.full(_DRAWS, 1 / _DRAWS), []
        for kind in kinds:
            own = np.searchsorted(np.cumsum(kind.weights), (generator.permutation(_DRAWS) + 0.5) / _DRAWS)
            drawn.append(replace(kind, location=kind.location[own], scale=kind.scale[own], shape=kind.shape[own]))
        return cls([replace(kind, weights=weights) for kind in drawn], weights, blocks_per_year, maxima)

    def rate(self, level: Array | float) -> Array:
        return np.sum([kind.rate(level) for kind in self.kinds], axis=0)

    def level(self, years: float) -> Array:
        low, high = (np.max([kind.level(years * own) for kind in self.kinds], axis=0) for own in (1, len(self.kinds)))
        for _ in range(12):
            often = self.rate(middle := (low + high) / 2) * years > 1
            low, high = np.where(often, middle, low), np.where(often, high, middle)
        return (low + high) / 2


def _reduced(standard: Array, shape: Array) -> Array:
    """The Gumbel variate of (x - location) / scale; NaN outside the distribution's range."""
    shape = np.where(np.abs(shape) < 1e-8, 1e-8, shape)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.log1p(shape * standard) / shape


def _log_posterior(values: Array, locations: Array, log_scales: Array, shapes: Array) -> Array:
    standard = (values - locations[:, None, None]) / np.exp(log_scales)[:, None]
    logs = []
    for shape in shapes:
        reduced = _reduced(standard, shape)
        with np.errstate(invalid="ignore", over="ignore"):
            logs.append(-((1 + shape) * reduced + np.exp(-reduced)).sum(axis=2) - len(values) * log_scales)
    prior = -3 * np.log1p(((shapes - SHAPE_PRIOR[0]) / SHAPE_PRIOR[1]) ** 2 / 5)
    return np.nan_to_num(np.stack(logs, axis=2), nan=-np.inf, neginf=-np.inf) + prior


def fit_maxima(maxima: Array, blocks_per_year: float) -> Fit:
    """The posterior on a grid, which closes in on where its mass is."""
    maxima = np.asarray(maxima, float)
    if len(maxima) < FEWEST or not np.isfinite(maxima).all():
        raise StudyError(
            f"a fit needs {FEWEST} or more finite maxima, and has {np.isfinite(maxima).sum()}; record longer"
        )
    centre, spread = maxima.mean(), maxima.std()
    if spread <= 1e-9 * abs(centre):  # such as a surface that no vehicle loads
        one = np.ones(1)
        return Fit(centre * one, max(1e-9 * abs(centre), 1e-30) * one, 0 * one, one, blocks_per_year, maxima)
    values, box = (maxima - centre) / spread, np.array([[-6.0, 4.0], [-4.0, 2.5], [-0.6, 0.6]])
    for _ in range(3):
        axes = np.linspace(box[:, 0], box[:, 1], _POINTS, axis=1)
        logs = _log_posterior(values, *axes)
        held = np.array(np.nonzero(logs > logs.max() - 12))
        ends = np.clip([held.min(axis=1) - 1, held.max(axis=1) + 1], 0, _POINTS - 1)
        box = np.take_along_axis(axes, ends.T, axis=1)
    location, log_scale, shape = np.take_along_axis(axes, held, axis=1)
    weights = np.exp(logs[tuple(held)] - logs.max())
    location, scale = centre + spread * location, spread * np.exp(log_scale)
    return Fit(location, scale, shape, weights / weights.sum(), blocks_per_year, maxima)
