"""Tipping off supports that cannot pull. It has no strength, so no solve shows it before it forms."""

from functools import cached_property

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.tipping import rigid_works, tipping_motions
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import TIPPING, Mechanism, SlabModel


def tipping(slab: SlabModel) -> list[Mechanism]:
    """With the traffic where it stands."""
    return [_mechanism(slab, plane) for plane in tipping_motions(slab.deck)]


def _mechanism(slab: SlabModel, plane: Array) -> Mechanism:
    work = rigid_works(slab.deck, plane[None])[0]
    return Mechanism(np.zeros(len(slab.cells.layer)), work, TIPPING, slab.situation)


class Tipping:
    """Each rigid motion of one load case, under the traffic that is worst for it."""

    def __init__(self, slab: SlabModel) -> None:
        self.slab, self.planes = slab, tipping_motions(slab.empty[0])
        self._found: dict[tuple[int, Situation], Mechanism] = {}
        self._placed: dict[bytes, list[Mechanism]] = {}

    @cached_property
    def usual(self) -> list[Mechanism]:
        """For each blend of the traffic's loads."""
        return (
            [own for loads in self.slab.blends for own in self.under(loads)] if self.slab.road else tipping(self.slab)
        )

    def under(self, traffic: Array) -> list[Mechanism]:
        """For these intensities of the traffic's loads."""
        road, key = self.slab.road, (traffic / (np.abs(traffic).max() or 1)).round(3).tobytes()
        assert road
        if key not in self._placed:
            self._placed[key] = []
            for number, plane in enumerate(self.planes):
                surface = plane[0] + road.placer.points @ plane[1:]
                situation = road.placer.worst(self.slab.situation.case, surface, traffic, road.panels)
                if (number, situation) not in self._found:
                    self._found[number, situation] = _mechanism(self.slab.parked(situation), plane)
                self._placed[key].append(self._found[number, situation])
        return self._placed[key]

    def surface(self, mechanism: Mechanism, points: Array) -> Array:
        plane = next(self.planes[number] for (number, _), own in self._found.items() if own.is_same(mechanism))
        return plane[0] + points @ plane[1:]
