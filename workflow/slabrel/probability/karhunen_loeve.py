"""A standard Gaussian field, conditioned on measurements by kriging and reduced by a Karhunen-Loeve expansion."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from slabrel.arrays import Array


@dataclass(frozen=True)
class Kriging:
    """The field's mean and covariance, given `values` at `places` with errors of variance `noise`."""

    length: float
    rho0: float
    power: int  # 2 for the Gaussian kernel, 1 for the exponential
    places: Array
    values: Array
    noise: Array

    def prior(self, a: Array, b: Array) -> Array:
        distance = np.linalg.norm(a[:, None] - b, axis=2)
        return self.rho0 + (1 - self.rho0) * np.exp(-((distance / self.length) ** self.power))

    @cached_property
    def _precision(self) -> Array:
        return np.linalg.inv(self.prior(self.places, self.places) + np.diag(self.noise + 1e-8))

    def mean(self, points: Array) -> Array:
        return self.prior(points, self.places) @ self._precision @ self.values

    def covariance(self, a: Array, b: Array) -> Array:
        return self.prior(a, b) - self.prior(a, self.places) @ self._precision @ self.prior(self.places, b)

    def variance(self, points: Array) -> Array:
        known = self.prior(points, self.places)
        return np.maximum(1 - (known @ self._precision * known).sum(axis=1), 0)

    def surprises(self) -> Array:
        """How many standard deviations each measurement lies from what the others predict."""
        return np.abs(self._precision @ self.values) / np.sqrt(np.diag(self._precision))


@dataclass(frozen=True)
class Expansion:
    """Nystrom's method on evenly spread points, so that the terms do not depend on any mesh."""

    kriging: Kriging
    grid: Array
    weights: Array  # [grid point, term]
    kept: float  # share of the variance

    @classmethod
    def of(cls, kriging: Kriging, grid: Array, variance: float, terms: int | None, most: int) -> "Expansion":
        values, vectors = linalg.eigh(kriging.covariance(grid, grid))
        values, vectors = values[::-1], vectors[:, ::-1]
        shares = np.cumsum(np.maximum(values, 0)) / np.maximum(values, 0).sum()
        count = min(terms or int(np.searchsorted(shares, variance)) + 1, most, int((values > 1e-11 * values[0]).sum()))
        signs = np.sign(np.random.default_rng(0).normal(size=len(grid)) @ vectors[:, :count])  # the same on any machine
        return cls(kriging, grid, signs * vectors[:, :count] / np.sqrt(values[:count]), float(shares[count - 1]))

    def basis(self, points: Array) -> Array:
        """[point, term]: the field is its mean plus this times independent standard normal variables."""
        return self.kriging.covariance(points, self.grid) @ self.weights
