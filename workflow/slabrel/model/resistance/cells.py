"""The parts of a deck that each have one capacity: its zones, or with a random field the triangles of a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.mesh.plate import discretise
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.mechanics.section import unit_tensor
from slabrel.model.resistance.reinforcement import Bars, completed
from slabrel.model.variables.joint import Table, Values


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

    @cached_property
    def _forms(self) -> list[tuple[tuple[str, ...], list[int], Table]]:
        """Layers that are given in the same form are evaluated as one array."""
        forms = []
        for form in dict.fromkeys(tuple(bars.inputs) for bars in self.bars):
            members = [index for index, bars in enumerate(self.bars) if tuple(bars.inputs) == form]
            rows = [[self.bars[i].inputs[key] for i in members] for key in form]
            forms.append((form, members, Table(rows, len(members))))
        return forms

    def moments(self, values: Values, points: int) -> Array:
        """[point, capacity], kNm/m."""
        moments = np.empty((len(self.layer), points))
        with np.errstate(all="ignore"):  # far in a tail; an undefined result is dealt with where it is used
            if self.centres is None:
                for form, members, table in self._forms:
                    moments[members] = completed(dict(zip(form, table(values, points), strict=True)))["moment"]
            else:
                for zone in np.unique(self.zone):
                    own = {name: value[self.zone == zone] for name, value in values.items() if np.ndim(value) == 2}
                    for index, bars in enumerate(self.bars):
                        if bars.zone == zone:
                            moments[self.layer == index] = bars.state({**values, **own})["moment"]
        return np.maximum(moments, 0, out=moments).T
