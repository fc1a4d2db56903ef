"""The capacities of a slab. Each is the yield moment of one layer, and counts with the weight of its cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.section import unit_tensor
from slabrel.model.resistance.bars import Bars
from slabrel.model.resistance.forces import Stacks
from slabrel.model.variables.joint import Values

TRIFLE = 1e-6  # of the mean capacity. It is added to each reserve, which is singular where the slab yields


@dataclass(frozen=True)
class Cells:
    """A capacity is the force of one row of `stacks` times the lever arm of another, and the other way about, halved.

    The two rows are the same but for the middle control of a blend.
    """

    deck: Deck  # whose zones are those of the study, or with a random field the triangles of a mesh
    zone: Array  # of the study, for each cell
    bars: Sequence[Bars]
    stacks: Stacks
    layer: Array  # of each capacity; an index into `bars`
    cell: Array
    rows: Array  # [2, capacity]
    centres: Array | None = None  # of the triangles

    @cached_property
    def face(self) -> Array:
        return np.array([bars.face for bars in self.bars])[self.layer]

    @cached_property
    def units(self) -> Array:
        """The tensor that a unit yield moment gives."""
        units = unit_tensor(np.array([bars.angle for bars in self.bars]))
        units[[bars.wall is not None for bars in self.bars]] = 1, 1, 0
        return units[self.layer]

    def tensors(self, capacities: Array) -> Array:
        """[cell, face, component]."""
        tensors = np.zeros((len(self.zone), 2, 3))
        np.add.at(tensors, (self.cell, self.face), capacities[:, None] * self.units)
        return tensors

    def tensors_by(self, weights: sparse.csr_array, capacities: Array) -> Array:
        """[point, face, component], from the weights of the cells at some points."""
        return (weights @ self.tensors(capacities).reshape(-1, 6)).reshape(-1, 2, 3)

    def dissipation(self, curvature: Array) -> Array:
        """For a unit of each capacity, from curvatures integrated over each cell."""
        return np.maximum((curvature[self.cell, self.face] * self.units).sum(axis=1), 0)

    def moments(self, values: Values, points: int) -> Array:
        """[point, capacity], kNm/m."""
        (force, lever), (first, second) = self.stacks(values, points), self.rows
        with np.errstate(all="ignore"):
            if not self.deck.blends:
                return (force * lever / 1000)[first].T
            return ((force[first] * lever[second] + force[second] * lever[first]) / 2000).T

    def neutral_axes(self, values: Values) -> Array:
        """x/d of each capacity, at one point."""
        return self.stacks.neutral_axes(values)[self.rows].mean(axis=0)

    def needed(self, capacities: Array, weights: sparse.csr_array, moments: Array) -> Array:
        """Lesser capacities that still hold these safe moments, at points with these weights of the cells.

        Of a reserve R, a layer in the direction n can give up det R / (t R t), with t across it. Its weights add up to
        one at the most. The layers of a face take turns, so that none is left with all of the twisting moment.
        """
        needed, acting, trifle = capacities.copy(), np.stack([moments, -moments], axis=1), TRIFLE * capacities.mean()
        point, capacity = weights[:, self.cell].nonzero()
        face, (cc, ss, cs) = self.face[capacity], self.units[capacity].T
        for share, turn in product((0.5, 1.0), range(self._turns.max() + 1)):
            own = self._turns[capacity] == turn
            xx, yy, xy = (self.tensors_by(weights, needed) - acting)[point[own], face[own]].T
            xx, yy = np.array([xx, yy]) + np.maximum(np.hypot((xx - yy) / 2, xy) - (xx + yy) / 2, 0) + trifle
            spare = np.where(self._turns == turn, np.inf, 0)
            across = ss[own] * xx + cc[own] * yy - 2 * cs[own] * xy
            np.minimum.at(spare, capacity[own], (xx * yy - xy**2) / (across + 1e-200))
            needed -= share * np.clip(spare - 100 * trifle, 0, needed)
        return needed

    @cached_property
    def _turns(self) -> Array:
        """Of each capacity. The layers of one face in one zone all have different turns."""
        places = [(own.zone, own.face) for own in self.bars]
        return np.array([places[:layer].count(own) for layer, own in enumerate(places)])[self.layer]
