"""Modes that set a load effect of the elastic plate against a resistance."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.codes.anchorage import CONCRETE, STEEL
from slabrel.codes.shear import AASHTO, EN_2023
from slabrel.failure.bending.mechanisms import plane_points
from slabrel.failure.bending.structure import Structure
from slabrel.failure.sections.load_effects import Effect, Effects, effects_of
from slabrel.failure.shape import Critical, FailureMode, Picture
from slabrel.failure.sheet import AS_GIVEN, AT_DESIGN_POINT, AT_MEANS, AT_RATING, Check, Known, Sheet
from slabrel.findings import Finding
from slabrel.model.resistance.bars import Bars
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Values
from slabrel.probability.form import LimitState

BENDING = "<bending>"  # among the values: the share of the collapse load that is in use
SHARED = "<shared>"  # among the values: what one place has derived from them, for the others
InUse = Callable[[Array], Array]  # BENDING, for any load factors


def once(values: Values, key: Hashable, derive: Callable[[], Any]) -> Any:
    """Most places have the same steel."""
    shared = values.get(SHARED, {})
    if key not in shared:
        shared[key] = derive()
    return shared[key]


def state_of(bars: Bars, values: Values) -> dict[str, Any]:
    return once(values, tuple(bars.inputs.items()), lambda: bars.state(values))


@dataclass(frozen=True, eq=False)
class Place:
    """Cuts that share one resistance. The places of one `family` differ so little that they are searched as one."""

    what: str
    points: Array  # of the cuts, on the deck
    effects: list[Effect]  # of which the greatest counts
    check: Check
    inputs: Callable[[Values, Array], Known]  # of its formula, from the variables and that load effect
    family: Hashable = None
    outline: Geometry | None = None
    proved: list[Effect] | None = None  # what a survived load shows of the cuts, if `effects` may overstate it
    beside: Mapping[str, list[Effect]] = field(default_factory=dict)  # further load effects, by their letters

    @cached_property
    def _acting(self) -> list[Callable[[Array], Array]]:
        return [Effect.of_each(own) for own in (self.effects, *self.beside.values())]

    def worst(self, loads: Array) -> Effect:
        return self.effects[int(self._acting[0](loads).argmax())]

    def margin(self, letter: str, values: Values, loads: Array) -> Array:
        """Under intensities [point, group]. `letter` is that of its own load effect."""
        greatest = [own(loads).max(axis=1) for own in self._acting]
        forces = {f"{own}_E": force for own, force in zip((letter, *self.beside), greatest, strict=True)}
        return self.check.margin({**self.inputs(values, greatest[0]), **forces})


class Failing(NamedTuple):
    """A place at the load factor that it just carries, at the means."""

    factor: float
    place: Place
    effect: Effect


class ElasticMode(FailureMode):
    letter = "V"  # of its load effect
    plate: int | None = None  # the one state of the walls and piers that it takes, if not the worst of all

    @abstractmethod
    def find_places(self, effects: Effects) -> Iterator[Place]: ...

    @abstractmethod
    def basis(self, place: Place) -> list[str]:
        """How its load effect is found, for a calculation sheet."""

    @cached_property
    def effects(self) -> Effects:
        return effects_of(self.slab, self.letter == "V", None).on_one(self.plate)

    @cached_property
    def places(self) -> list[Place]:
        return list(self.find_places(self.effects))

    def values(self, structure: Structure, load_factor: float) -> Callable[[Array], Values]:
        """What the margins are given, at points in standard normal space."""
        return lambda u: structure.variables.at(structure.variables.joint.to_physical(u))

    def warnings(self, place: Place, effect: Effect, loads: Array | None = None) -> list[Finding]:
        """`loads` are the intensities at its design point."""
        return self.effects.lifting

    def factors(self, formula: str) -> dict[str, float]:
        """Of the materials. They are 1 but in a code rating. A formula that is foreign to the code keeps its own."""
        if not (design := self.slab.study.design):
            return {"gamma_c": 1.0, "gamma_s": 1.0}
        is_foreign = design.shear_formula == AASHTO != formula
        concrete = design.concrete if formula == EN_2023 else design.divisor(formula, design.concrete)
        if is_foreign and formula == EN_2023:
            concrete = max(concrete, CONCRETE)
        return {"gamma_c": concrete, "gamma_s": max(design.steel, STEEL * is_foreign)}

    def failing(self, bending: InUse | None = None, places: Sequence[Place] | None = None) -> list[Failing]:
        """The least first. The factor multiplies the vehicle that is scaled, or else all variable loads."""
        found = []
        for place in self.places if places is None else places:
            factors = np.append(0, np.geomspace(1e-6, 1e9, 300))
            for _ in range(3):
                values, loads = self._at_means(factors, bending)
                with np.errstate(all="ignore"):
                    if not (fails := place.margin(self.letter, values, loads) <= 0).any():
                        break
                first = int(fails.argmax())
                factors = np.linspace(factors[max(first - 1, 0)], factors[first], 300)
            else:
                found.append(Failing(float(factors[0]), place, place.worst(loads[first])))
        return sorted(found, key=lambda own: own.factor)

    def _at_means(self, factors: Array, bending: InUse | None) -> tuple[Values, Array]:
        values = {**self.slab.at_means, BENDING: bending(factors) if bending else 0}
        return values, self.effects.means * np.where(self.effects.growing, factors[:, None], 1)

    def at_means(self, bending: InUse | None = None) -> tuple[float, str]:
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

        def g(u: Array) -> Array:
            values = {**values_at(u), SHARED: {}}
            loads = effects.intensities(values, len(u))
            moving = loads if test is None else np.reshape(test(values), (-1, 1)) * effects.means
            loads = np.where(effects.is_variable, load_factor * moving, loads)
            with np.errstate(all="ignore"):
                return np.reshape([own.margin(self.letter, values, loads) for own in places], (len(places), len(u)))

        return g

    def critical(self, structure: Structure, load_factor: float) -> list[Critical]:
        families: dict[Hashable, list[Place]] = {}
        for place in self._places_of(structure):
            families.setdefault(place.family or place, []).append(place)
        found, variables = [], structure.variables
        for family in families.values():
            for point in plane_points(self._least(structure, load_factor, family), structure.slab):
                place = family[int(self.margins(structure, load_factor, family)(point.u[None]).argmin())]
                loads = self.effects.intensities(variables.at(variables.joint.to_physical(point.u[None])), 1)[0]
                own = place, place.worst(loads := np.where(self.effects.is_variable, load_factor * loads, loads))
                where, picture = f"{self.name}: {self.where(*own)}", partial(self._picture, *own)
                sheet = partial(self._by_beta, *own, structure, load_factor, point.u)
                found.append(
                    Critical(point, where, picture, own[1].situation, sheet, partial(self.warnings, *own, loads))
                )
        return found

    def _by_beta(self, place: Place, effect: Effect, structure: Structure, load_factor: float, u: Array) -> Sheet:
        variables, values_at = structure.variables, self.values(structure, load_factor)
        means = {**values_at(0 * u[None]), **variables.at(variables.means[None])}
        columns = {AT_MEANS: (means, load_factor), AT_DESIGN_POINT: (values_at(u[None]), load_factor)}
        return self._sheet(place, effect, columns, self.effects.is_variable)

    def rated_sheet(self, failing: Failing, bending: InUse | None) -> Sheet:
        factors = {AS_GIVEN: 1.0, AT_RATING: failing.factor}
        columns = {key: (self._at_means(np.array([own]), bending)[0], own) for key, own in factors.items()}
        return self._sheet(failing.place, failing.effect, columns, self.effects.growing)

    def _sheet(self, place: Place, effect: Effect, columns: Mapping[str, tuple[Values, float]], grows: Array) -> Sheet:
        known = {}
        for heading, (values, factor) in columns.items():
            given, forces = self.effects.intensities(values, 1)[0], {"LF": factor}
            loads = np.where(grows, factor * given, given)
            for letter, effects in {self.letter: [effect], **place.beside}.items():
                each = max((own.bound(loads) for own in effects), key=loads.dot) * given
                forces |= {f"{letter}_G": each @ ~grows, f"{letter}_Q": each @ grows}
            known[heading] = {**place.check.formula.given(place.inputs(values, effect.bound(loads) @ loads)), **forces}
        outline = shapely.Point(place.points[effect.cut]) if place.outline is None else place.outline
        return Sheet(
            place.check,
            known,
            [*self.basis(place), *self.effects.basis * (effect.row is not None)],
            outline,
            effect.row is not None,
        )

    def _picture(self, place: Place, effect: Effect) -> Picture | None:
        if effect.row is None:
            return None
        return Picture(self.where(place, effect), effect.situation(), partial(effect.influence.surface, effect.row))

    def where(self, place: Place, effect: Effect) -> str:
        return "{} at ({:.2f}, {:.2f})".format(place.what, *place.points[effect.cut] + self.slab.deck.origin)


class InTest(FailureMode):
    """A test proves no more than it would in the state of the walls and piers that spares this mode the most."""

    def __init__(self, kind: type[ElasticMode], name: str, slab: SlabModel) -> None:
        super().__init__(name, slab)
        self.kind = kind

    @cached_property
    def _states(self) -> list[ElasticMode]:
        found = [self.kind(self.name, self.slab) for _ in range(self.kind(self.name, self.slab).effects.plates)]
        for plate, mode in enumerate(found):
            mode.plate = plate
        return found

    def margin(self, structure: Structure, load_factor: float) -> LimitState:
        each = [own.margin(structure, load_factor) for own in self._states]
        return lambda u: np.max([own(u) for own in each], axis=0)

    def critical(self, structure: Structure, load_factor: float) -> list[Critical]:
        each = (own.critical(structure, load_factor) for own in self._states)
        return max(each, key=lambda places: min((own.point.beta for own in places), default=np.inf))
