"""The finite-element bounds as models of a slab, with each solve cached by its content."""

import hashlib
import logging
from dataclasses import asdict
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import xarray as xr

from slabrel.arrays import Array
from slabrel.mechanics.deck import segments
from slabrel.mechanics.mesh.plate import discretise
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.mechanics.plastic.lower_bound import Facets, Field, LowerBound, least_eigenvalue
from slabrel.mechanics.plastic.upper_bound import Motion, UpperBound
from slabrel.model.slab import FINITE_ELEMENTS, Mechanism, SlabModel
from slabrel.store.datasets import dataset

log = logging.getLogger(__name__)


class Cache(Protocol):
    """Keeps solves between runs."""

    def get(self, key: str) -> xr.Dataset | None: ...

    def put(self, key: str, solve: xr.Dataset) -> None: ...


class Memory(dict[str, xr.Dataset]):
    """A cache that lasts for one analysis."""

    def put(self, key: str, solve: xr.Dataset) -> None:
        self[key] = solve


State = tuple[Array, Array, Array]  # capacities, the loads that grow, and those that do not


def growing(capacities: Array, loads: Array) -> State:
    """Only the loads' proportions matter, so levels of a purely variable load share their solves."""
    return capacities, (loads / (np.abs(loads).max() or 1.0)).round(13), np.zeros_like(loads)


Solution = TypeVar("Solution", Field, Motion)


class FiniteElements(Generic[Solution]):
    """`solves` counts every evaluation, cached or not, so that a resumed run reports what a fresh one does."""

    kind: type[Solution]

    bound: Any
    options: object = "upper"

    def __init__(self, slab: SlabModel, mesh: Mesh | None = None, cache: Cache | None = None) -> None:
        self.slab, self.cache, self.solves = slab, cache, 0
        self.plate = discretise(slab.cells.deck, mesh or slab.mesh())

    def tensors(self, capacities: Array) -> Array:
        """[point, face, component]."""
        return self.slab.cells.tensors_by(self.plate.weights, capacities)

    def key(self, capacities: Array, *rest: Array) -> str:
        """Under which to cache what follows from this model and these values."""
        return _digest(self._fingerprint, self.tensors(capacities), *rest)

    def solve(self, capacities: Array, scaled: Array, constant: Array, *sharp: float) -> Solution:
        """The factor on `scaled` at which the slab collapses, on top of `constant`. `sharp` is as in LowerBound."""
        self.solves += 1
        tensors = self.tensors(capacities)
        key = self.key(capacities, scaled, constant, *map(np.array, sharp))
        if self.cache is not None and (stored := self.cache.get(key)) is not None:
            values: dict[str, Any] = {str(name): item.values[()] for name, item in stored.data_vars.items()}
            return self.kind(**values)
        solution: Solution = self.bound.solve(tensors, scaled, constant, *sharp)
        log.debug("solve %d: factor %.5f", self.solves, solution.factor)
        if self.cache is not None:
            self.cache.put(key, dataset(asdict(solution)))
        return solution

    def mechanism(self, solution: Solution) -> Mechanism:
        curvature = (self.plate.weights.T @ solution.curvature.reshape(-1, 6)).reshape(-1, 2, 3)
        return self.slab.mechanism(curvature, solution.work, FINITE_ELEMENTS)

    def needed(self, capacities: Array, solution: Solution) -> Array:
        """Capacities that carry the loads of this solution."""
        return capacities

    def __call__(self, capacities: Array, loads: Array) -> list[Mechanism]:
        """The mechanism that forms as all loads grow together."""
        return [self.mechanism(self.solve(*growing(capacities, loads)))]

    @cached_property
    def _fingerprint(self) -> Array:
        plate = self.plate
        matrices = plate.pressure, plate.line_load, plate.pads
        arrays = [part for matrix in matrices for part in (matrix.data, matrix.indices, matrix.indptr)]
        arrays += [plate.mesh.nodes, plate.mesh.triangles, plate.support, plate.held, np.concatenate(plate.loose)]
        arrays.append(plate.walled)
        return np.array(_digest(*arrays, np.array(repr(self.options))))


class ElaborateModel(FiniteElements[Field]):
    """The lower bound. Without torsion, there is no twisting moment about the main bars."""

    kind = Field

    def __init__(
        self,
        slab: SlabModel,
        mesh: Mesh | None = None,
        facets: Facets | None = None,
        cache: Cache | None = None,
        torsion: bool = True,
    ) -> None:
        super().__init__(slab, mesh, cache)
        angles = tuple(sorted({bars.angle for bars in slab.bars if bars.wall is None} | _edge_angles(self)))
        self.options = options = facets or slab.study.analysis.criterion, angles, None if torsion else slab.main_angle
        self.bound = LowerBound(self.plate, *options)

    def needed(self, capacities: Array, solution: Field) -> Array:
        """The capacities that its moments really use."""
        moments = np.vstack([solution.moments.reshape(-1, 3), solution.wall_moments])
        return self.slab.cells.needed(capacities, self.plate.weights, moments)


class UpperModel(FiniteElements[Motion]):
    """The upper bound."""

    kind = Motion

    @cached_property
    def bound(self) -> UpperBound:
        return UpperBound(self.plate)


def _edge_angles(model: ElaborateModel) -> set[float]:
    """Where a face is bare, the moment at a free edge runs along it, so the polygon must admit that direction."""
    slab = model.slab
    if (least_eigenvalue(model.plate.by_triangle(model.tensors(np.ones(len(slab.cells.layer))))) > 1e-9).all():
        return set()
    sides = np.diff(segments(slab.deck.shape), axis=1)[:, 0]
    x, y = sides[np.argsort(-np.linalg.norm(sides, axis=1))].T
    return set(list(dict.fromkeys((np.degrees(np.arctan2(y, x)).round(6) % 180).tolist()))[:8])


def _digest(*arrays: Array) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()[:32]
