"""Elastic load effects under the worst traffic. By reciprocity, one solve gives an effect's influence surface."""

import itertools
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from hashlib import blake2b as digest

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.elastic.elastic_plate import ElasticPlate, Share
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.mechanics.traffic.placer import COARSE, Placer
from slabrel.model.slab import SlabModel

ROWS = 200  # effects solved for at once
HELD = 40_000_000  # numbers in all surfaces together, beyond which they are not kept


_surfaces: dict[tuple, tuple[ElasticPlate, dict[bytes, Array]]] = {}


def _kept(elastic: ElasticPlate, points: bytes) -> dict[bytes, Array]:
    """The surfaces that are known of this plate at these points, by the digest of their rows."""
    key = tuple((share, id(factors)) for share, _, factors in elastic.parts), elastic.lifted.tobytes(), points
    if sum(len(own) * len(its[2]) / 16 for its, (_, own) in _surfaces.items()) > HELD or len(_surfaces) > 6:
        for other in [own for own in _surfaces if own != key]:
            del _surfaces[other]
    return _surfaces.setdefault(key, (elastic, {}))[1]


def _whole(points: Array) -> float:
    return 1.0


class Influence:
    """For one load case. An effect is a row that acts on the plate's unknowns. It is found for a unit of each load."""

    def __init__(self, slab: SlabModel, elastic: ElasticPlate) -> None:
        self.slab, self.road, self.count = slab, slab.road, len(slab.empty[0].footprints)
        self.elastic = self.held = elastic  # the second stays on all of its supports
        self.share: Share = _whole
        self.forces = elastic.forces(slab.empty[0].footprints)
        self.fixed = elastic.respond(self.forces)
        self.coarse = Placer(self.road.layout, COARSE) if self.road else None

    def on(self, elastic: ElasticPlate) -> "Influence":
        """For a plate that differs only in the supports that it touches."""
        other = copy(self)
        other.elastic, other.fixed = elastic, elastic.respond(self.forces)
        return other

    def sharing(self, share: Share, every_variable: bool) -> "Influence":
        """With only this share of each wheel and patch load, and perhaps of every variable load."""
        other = copy(self)
        shares = [share if own.contact or (every_variable and own.variable) else _whole for own in self.slab.actions]
        other.share, other.forces = share, self.elastic.forces(self.slab.empty[0].footprints, shares)
        vars(other).pop("_fine", None)
        return other.on(self.elastic)

    @property
    def is_relieved(self) -> bool:
        return self.share is not _whole

    def screened(self, rows: sparse.csr_array, signs: tuple[int, ...] = (1, -1)) -> Array:
        """[sign, row, load]: the greatest of each effect and of its negative, with the traffic placed roughly."""
        effects = np.zeros((len(signs), rows.shape[0], len(self.slab.actions)))
        effects[..., : self.count] = np.multiply.outer(signs, rows @ self.fixed)
        if self.coarse:
            step = min(ROWS, self.coarse.batch)
            for first, surfaces in zip(itertools.count(0, step), self._surfaces(rows, step), strict=False):
                for side, sign in enumerate(signs):
                    placed = self.coarse.greatest(sign * surfaces, self.slab.present_loads[self.count :])[0]
                    effects[side, first : first + step, self.count :] = placed
        return effects

    def _surfaces(self, rows: sparse.csr_array, step: int) -> Iterator[Array]:
        """[row, point], so many rows at a time. They serve any traffic on the same carriageway, so they are kept."""
        assert self.coarse
        points, again = np.unique(self.coarse.points, axis=0, return_inverse=True)
        shares = (self.share(points) + np.zeros(len(points)))[again]
        at_points = self.elastic.stiffness * self.elastic.deflections_at(points)
        kept = _kept(self.elastic, points.tobytes())
        keys = [
            digest(rows.indices[a:b].tobytes() + rows.data[a:b].tobytes()).digest()
            for a, b in itertools.pairwise(rows.indptr)
        ]
        new = [row for row, key in enumerate(keys) if key not in kept]
        if len(points) < len(new) <= HELD / len(points):  # it is quicker to solve for each point
            whole = np.empty((len(new), len(points)), np.float32)
            for first in range(0, len(points), ROWS):
                whole[:, first : first + ROWS] = rows[new] @ self._reciprocal(at_points[first : first + ROWS])
            kept |= zip([keys[row] for row in new], whole, strict=True)
        for first in range(0, len(keys), step):
            own = range(first, min(first + step, len(keys)))
            found = {keys[row]: kept[keys[row]] for row in own if keys[row] in kept}
            if missing := [row for row in own if keys[row] not in found]:
                solved = (at_points @ self._reciprocal(rows[missing])).T.astype(np.float32)
                found |= zip([keys[row] for row in missing], solved, strict=True)
                kept |= found if len(kept) * len(points) < HELD else {}
            yield np.array([found[keys[row]] for row in own], dtype=float)[:, again] * shares

    def placed(self, row: sparse.csr_array) -> Array:
        """[blend, load]: the greatest of one effect, for each blend of the traffic's loads."""
        fixed = row @ self.fixed
        if self.road is None:
            return fixed
        surface = (self._fine @ self._reciprocal(row)).T
        return np.vstack([np.hstack([fixed, self.road.placer.greatest(surface, own)[0]]) for own in self.slab.blends])

    def situation(self, row: sparse.csr_array, blend: int) -> Situation:
        """In which `placed` finds that effect."""
        if self.road is None:
            return self.slab.situation
        surface = (self._fine @ self._reciprocal(row))[:, 0]
        return self.road.placer.worst(self.slab.situation.case, surface, self.slab.blends[blend], self.road.panels)

    def parked(self, row: sparse.csr_array, situation: Situation) -> Array:
        """[load]: one effect, with the traffic standing so."""
        if self.road is None:
            return (row @ self.fixed)[0]
        return np.append(
            row @ self.fixed, self.road.placer.works((self._fine @ self._reciprocal(row))[:, 0], situation)
        )

    def surface(self, row: sparse.csr_array, points: Array) -> Array:
        """The effect of a unit force at each point."""
        return self.elastic.stiffness * (self.elastic.deflections_at(points) @ self._reciprocal(row))[:, 0]

    @cached_property
    def _fine(self) -> sparse.csr_array:
        assert self.road
        return self._sampling(self.road.placer)

    def _sampling(self, placer: Placer) -> sparse.csr_array:
        shares = self.elastic.stiffness * self.share(placer.points) + np.zeros(len(placer.points))
        return sparse.csr_array(sparse.diags_array(shares) @ self.elastic.deflections_at(placer.points))

    def _reciprocal(self, rows: sparse.csr_array) -> Array:
        return self.elastic.respond(rows.T.toarray())
