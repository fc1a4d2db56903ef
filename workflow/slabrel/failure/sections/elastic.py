"""Modes that set a load effect of the elastic plate against a resistance."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.mechanisms import plane_points
from slabrel.failure.bending.structure import Structure
from slabrel.failure.sections.load_effects import Effect, Effects, effects_of
from slabrel.failure.shape import Critical, FailureMode, Picture
from slabrel.findings import Finding
from slabrel.model.resistance.bars import Bars
from slabrel.model.variables.joint import Values
from slabrel.probability.form import LimitState

BENDING = "<bending>"  # among the values: the share of the collapse load that is in use
SHARED = "<shared>"  # among the values: what one place has derived from them, for the others


def once(values: Values, key: Hashable, derive: Callable[[], Any]) -> Any:
    """Most places have the same steel."""
    shared = values.get(SHARED, {})
    if key not in shared:
        shared[key] = derive()
    return shared[key]


def state_of(bars: Bars, values: Values) -> dict[str, Any]:
    return once(values, tuple(bars.inputs.items()), lambda: bars.state(values))


@dataclass(frozen=True)
class Place:
    """Cuts that share one resistance. `margin` takes the variables and the greatest load effect."""

    what: str
    points: Array  # of the cuts, on the deck
    effects: list[Effect]
    margin: Callable[[Values, Array], Array]
    proved: list[Effect] | None = None  # what a survived load shows of the cuts, if `effects` may overstate it


class ElasticMode(FailureMode):
    @abstractmethod
    def find_places(self, effects: Effects) -> Iterator[Place]: ...

    @cached_property
    def effects(self) -> Effects:
        return effects_of(self.slab)

    @cached_property
    def places(self) -> list[Place]:
        return list(self.find_places(self.effects))

    def values(self, structure: Structure, load_factor: float) -> Callable[[Array], Values]:
        """What the margins are given, at points in standard normal space."""
        return lambda u: structure.variables.at(structure.variables.joint.to_physical(u))

    def warnings(self, place: Place, effect: Effect) -> list[Finding]:
        return self.effects.lifting

    @property
    def concrete(self) -> float:
        """Its partial factor, in a code rating."""
        return self.slab.study.design.concrete if self.slab.study.design else 1.0

    def failing(self, bending: Callable[[Array], Array] | None = None) -> list[tuple[float, Place, Effect]]:
        """The factor at which each place fails at the means, the least first. A margin must fall as its effect grows.

        It multiplies the vehicle that is scaled, or else all variable loads. `bending` gives BENDING for any factors.
        """
        effects, found = self.effects, []
        growing = effects.is_scaled if effects.is_scaled.any() else effects.is_variable
        for place in self.places:
            factors, acting = np.append(0, np.geomspace(1e-6, 1e9, 300)), Effect.of_each(place.effects)
            for _ in range(3):
                values = {**self.slab.at_means, BENDING: bending(factors) if bending else 0}
                each = acting(effects.means * np.where(growing, factors[:, None], 1))
                if not (fails := place.margin(values, each.max(axis=1)) <= 0).any():
                    break
                first = int(fails.argmax())
                factors = np.linspace(factors[max(first - 1, 0)], factors[first], 300)
            else:
                found.append((float(factors[0]), place, place.effects[each[first].argmax()]))
        return sorted(found, key=lambda own: own[0])

    def at_means(self, bending: Callable[[Array], Array] | None = None) -> tuple[float, str]:
        """The least of those factors, and where."""
        return next(((factor, self.where(place, own)) for factor, place, own in self.failing(bending)), (np.inf, ""))

    def margin(self, structure: Structure, load_factor: float) -> LimitState:
        return self._least(structure, load_factor, self._places_of(structure))

    def _places_of(self, structure: Structure) -> list[Place]:
        """To overstate an effect is safe in service, but would make a test prove too much."""
        if structure.test is None:
            return self.places
        tested = (own if own.proved is None else replace(own, effects=own.proved) for own in self.places)
        return [own for own in tested if own.effects]

    def _least(self, structure: Structure, load_factor: float, places: Sequence[Place]) -> LimitState:
        g = self.margins(structure, load_factor, places)
        return lambda u: g(u).min(axis=0, initial=1.0)

    def margins(self, structure: Structure, load_factor: float, places: Sequence[Place]) -> Callable[[Array], Array]:
        """[place, point]. The variables and the loads are evaluated once for all places."""
        effects, test, values_at = self.effects, structure.test, self.values(structure, load_factor)
        acting = [Effect.of_each(place.effects) for place in places]

        def g(u: Array) -> Array:
            values = {**values_at(u), SHARED: {}}
            loads = effects.intensities(values, len(u))
            moving = loads if test is None else np.reshape(test(values), (-1, 1)) * effects.means
            loads = np.where(effects.is_variable, load_factor * moving, loads)
            with np.errstate(all="ignore"):
                each = [place.margin(values, own(loads).max(axis=1)) for place, own in zip(places, acting, strict=True)]
            return np.reshape(each, (len(places), len(u)))

        return g

    def critical(self, structure: Structure, load_factor: float) -> list[Critical]:
        def worst(place: Place, u: Array) -> Effect:
            variables = structure.variables
            loads = self.effects.intensities(variables.at(variables.joint.to_physical(u[None])), 1)[0]
            loads = np.where(self.effects.is_variable, load_factor * loads, loads)
            return place.effects[int(Effect.of_each(place.effects)(loads).argmax())]

        found = []
        for place in self._places_of(structure):
            for point in plane_points(self._least(structure, load_factor, [place]), structure.slab):
                own = place, worst(place, point.u)
                where, picture = f"{self.name}: {self.where(*own)}", partial(self._picture, *own)
                found.append(Critical(point, where, picture, own[1].situation, partial(self.warnings, *own)))
        return found

    def _picture(self, place: Place, effect: Effect) -> Picture | None:
        if effect.row is None:
            return None
        return Picture(self.where(place, effect), effect.situation(), partial(effect.influence.surface, effect.row))

    def where(self, place: Place, effect: Effect) -> str:
        return "{} at ({:.2f}, {:.2f})".format(place.what, *place.points[effect.cut] + self.slab.deck.origin)
