"""The parts of a deck that each have one capacity: its zones, or with a random field the triangles of a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.mesh.plate import discretise
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.mechanics.section import unit_tensor
from slabrel.model.resistance.reinforcement import Bars, completed
from slabrel.model.variables.joint import Table, Values, distinct_rows

TRIFLE = 1e-6  # of the mean capacity. It is added to each reserve, which is singular where the slab yields


@dataclass(frozen=True)
class Cells:
    """There is one capacity for each layer in each cell of its zone, layer by layer."""

    deck: Deck  # whose zones are the cells
    zone: Array  # of each cell
    bars: Sequence[Bars]
    centres: Array | None = None  # where the cells are triangles

    @classmethod
    def of(cls, deck: Deck, bars: Sequence[Bars], mesh: Mesh | None) -> "Cells":
        if mesh is None:
            return cls(deck, np.arange(len(deck.zones)), bars)
        triangles = shapely.polygons(mesh.corners)
        divided = replace(deck, zones=tuple(triangles), shape=shapely.coverage_union_all(triangles))
        return cls(divided, discretise(deck, mesh).zone, bars, mesh.centroids)

    @cached_property
    def _pairs(self) -> tuple[Array, ...]:
        return np.nonzero(np.array([bars.zone for bars in self.bars])[:, None] == self.zone)

    @property
    def layer(self) -> Array:
        """Of each capacity; an index into `bars`."""
        return self._pairs[0]

    @property
    def cell(self) -> Array:
        return self._pairs[1]

    @cached_property
    def face(self) -> Array:
        return np.array([bars.face for bars in self.bars])[self.layer]

    @cached_property
    def units(self) -> Array:
        """The tensor that a unit yield moment gives."""
        return unit_tensor(np.array([bars.angle for bars in self.bars]))[self.layer]

    def tensors(self, capacities: Array) -> Array:
        """[cell, face, component]."""
        tensors = np.zeros((len(self.zone), 2, 3))
        np.add.at(tensors, (self.cell, self.face), capacities[:, None] * self.units)
        return tensors

    def dissipation(self, curvature: Array) -> Array:
        """For a unit of each capacity, from curvatures integrated over each cell."""
        return np.maximum((curvature[self.cell, self.face] * self.units).sum(axis=1), 0)

    def needed(self, capacities: Array, cell: Array, moments: Array) -> Array:
        """Lesser capacities that still hold these safe moments, [triangle, control, component], in their cells.

        Of a reserve R, a layer in the direction n can give up det R / (t R t), with t across it. The layers of a face
        take turns, so that none is left with all of the twisting moment.
        """
        needed, order = capacities.copy(), np.zeros(len(capacities), dtype=int)
        for layer, bars in enumerate(self.bars):
            order[self.layer == layer] = sum((o.zone, o.face) == (bars.zone, bars.face) for o in self.bars[:layer])
        acting, trifle = np.stack([moments, -moments], axis=1), TRIFLE * capacities.mean()
        for share, turn in product((0.5, 1.0), range(order.max() + 1)):
            own, units = order == turn, np.zeros((len(self.zone), 2, 3))
            units[self.cell[own], self.face[own]] = self.units[own]
            xx, yy, xy = np.moveaxis(self.tensors(needed)[cell, :, None] - acting, -1, 0)
            xx, yy = np.array([xx, yy]) + np.maximum(np.hypot((xx - yy) / 2, xy) - (xx + yy) / 2, 0) + trifle
            cc, ss, cs = np.moveaxis(units[cell, :, None], -1, 0)
            spare = np.full((len(self.zone), 2), np.inf)
            np.minimum.at(spare, cell, ((xx * yy - xy**2) / (ss * xx + cc * yy - 2 * cs * xy + 1e-200)).min(axis=2))
            needed[own] -= share * np.clip(spare[self.cell[own], self.face[own]] - 100 * trifle, 0, needed[own])
        return needed

    @cached_property
    def _forms(self) -> list[tuple[tuple[str, ...], list[int], Table, Array]]:
        """Layers that are given in the same form are evaluated as one array, and equal ones once."""
        forms = []
        for form in dict.fromkeys(tuple(bars.inputs) for bars in self.bars):
            members = [index for index, bars in enumerate(self.bars) if tuple(bars.inputs) == form]
            layers, places = distinct_rows(self.bars[i].inputs.values() for i in members)
            forms.append((form, members, Table(list(zip(*layers, strict=True)), len(layers)), places))
        return forms

    def moments(self, values: Values, points: int) -> Array:
        """[point, capacity], kNm/m."""
        moments = np.empty((len(self.layer), points))
        with np.errstate(all="ignore"):  # far in a tail; an undefined result is dealt with where it is used
            if self.centres is None:
                for form, members, table, places in self._forms:
                    state = completed(dict(zip(form, table(values, points), strict=True)))
                    moments[members] = state["moment"][places]
            else:
                for zone in np.unique(self.zone):
                    own = {name: value[self.zone == zone] for name, value in values.items() if np.ndim(value) == 2}
                    for index, bars in enumerate(self.bars):
                        if bars.zone == zone:
                            moments[self.layer == index] = bars.state({**values, **own})["moment"]
        return np.maximum(moments, 0, out=moments).T
