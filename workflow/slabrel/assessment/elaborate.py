"""The elaborate model: the finite-element lower bound, with each solve cached by its content."""

import hashlib
import logging
from dataclasses import asdict
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import xarray as xr

from slabrel.arrays import Array
from slabrel.assessment.datasets import dataset
from slabrel.assessment.slab import Mechanism, SlabModel
from slabrel.mechanics.lower_bound import Facets, Field, LowerBound
from slabrel.mechanics.mesh import Mesh
from slabrel.mechanics.plate import discretise

log = logging.getLogger(__name__)


class Cache(Protocol):
    """Keeps solves between runs."""

    def get(self, key: str) -> xr.Dataset | None: ...

    def put(self, key: str, solve: xr.Dataset) -> None: ...


class ElaborateModel:
    """`solves` counts every evaluation, cached or not, so that a resumed run reports what a fresh one does."""

    def __init__(
        self, slab: SlabModel, mesh: Mesh | None = None, facets: Facets | None = None, cache: Cache | None = None
    ) -> None:
        self.slab, self.cache, self.solves = slab, cache, 0
        self.plate = discretise(slab.deck, mesh or slab.mesh())
        angles = tuple(sorted({bars.angle for bars in slab.bars}))
        self.bound = LowerBound(self.plate, facets or slab.study.analysis.facets, angles)

    def solve(self, capacities: Array, scaled: Array, constant: Array) -> Field:
        """The greatest factor on `scaled` that the slab carries on top of `constant`."""
        self.solves += 1
        tensors = self.slab.tensors(capacities)[self.plate.zone]
        key = _digest(self._fingerprint, tensors, scaled, constant)
        if self.cache and (stored := self.cache.get(key)) is not None:
            values: dict[str, Any] = {str(name): item.values[()] for name, item in stored.data_vars.items()}
            return Field(**values)
        field = self.bound.solve(tensors, scaled, constant)
        log.debug("solve %d: factor %.5f", self.solves, field.factor)
        if self.cache:
            self.cache.put(key, dataset(asdict(field)))
        return field

    def mechanism(self, field: Field) -> Mechanism:
        curvature = np.zeros((len(self.slab.sections), 2, 3))
        np.add.at(curvature, self.plate.zone, field.curvature)
        return self.slab.mechanism(curvature, field.work, "finite elements")

    def __call__(self, capacities: Array, loads: Array) -> list[Mechanism]:
        """The mechanism that forms as all loads grow together."""
        # Only the loads' proportions matter, so levels of a purely variable load share their solves.
        proportions = (loads / (np.abs(loads).max() or 1.0)).round(13)
        return [self.mechanism(self.solve(capacities, proportions, np.zeros_like(loads)))]

    @cached_property
    def _fingerprint(self) -> Array:
        equations = self.bound.equilibrium
        matrices = equations.moments, equations.reactions, equations.loads
        arrays = [part for matrix in matrices for part in (matrix.data, matrix.indices, matrix.indptr)]
        return np.array(_digest(*arrays, np.array(repr((self.bound.facets, self.bound.bar_angles)))))


def _digest(*arrays: Array) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()[:32]
