"""Modes that set a load effect of the elastic plate against a resistance."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.load_effects import Effect, Effects, effects_of
from slabrel.failure.mechanisms import plane_points
from slabrel.failure.modes.shape import Critical, FailureMode, Picture
from slabrel.failure.structure import Structure
from slabrel.model.variables import Values
from slabrel.probability.form import LimitState


@dataclass(frozen=True)
class Place:
    """Cuts that share one resistance. `margin` takes the variables and the greatest load effect."""

    what: str
    points: Array  # of the cuts, on the deck
    effects: list[Effect]
    margin: Callable[[Values, Array], Array]


class ElasticMode(FailureMode):
    @abstractmethod
    def find_places(self, effects: Effects) -> Iterator[Place]: ...

    @cached_property
    def effects(self) -> Effects:
        return effects_of(self.slab)

    @cached_property
    def places(self) -> list[Place]:
        return list(self.find_places(self.effects))

    def margins(self, structure: Structure, load_factor: float) -> list[LimitState]:
        effects, variables, test = self.effects, structure.variables, structure.test

        def g(place: Place, by_group: Array, u: Array) -> Array:
            values = variables.at(variables.joint.to_physical(u))
            loads = effects.intensities(values, len(u))
            moving = loads if test is None else np.reshape(test(values), (-1, 1)) * effects.means
            loads = np.where(effects.is_variable, load_factor * moving, loads)
            with np.errstate(all="ignore"):
                return place.margin(values, (loads @ by_group.T).max(axis=1))

        return [partial(g, place, np.array([effect.by_group for effect in place.effects])) for place in self.places]

    def critical(self, structure: Structure, load_factor: float) -> list[Critical]:
        def picture(place: Place, u: Array) -> Picture:
            variables = structure.variables
            loads = self.effects.intensities(variables.at(variables.joint.to_physical(u[None])), 1)[0]
            worst = max(place.effects, key=lambda effect: effect.by_group @ loads)
            situation = worst.influence.situation(worst.row, worst.blend)
            return Picture(self._where(place, worst), situation, partial(worst.influence.surface, worst.row))

        return [
            Critical(point, f"{self.name}: {self._where(place, place.effects[0])}", partial(picture, place, point.u))
            for place, g in zip(self.places, self.margins(structure, load_factor), strict=True)
            for point in plane_points(g, structure.slab)
        ]

    def _where(self, place: Place, effect: Effect) -> str:
        return "{} at ({:.2f}, {:.2f})".format(place.what, *place.points[effect.cut] + self.slab.deck.origin)
