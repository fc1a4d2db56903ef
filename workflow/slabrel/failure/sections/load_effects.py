"""The elastic load effects that may govern, in all load cases, as linear functions of the loads' intensities."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csr_array as Rows

from slabrel.arrays import Array
from slabrel.failure.sections.influence import Influence
from slabrel.failure.sections.plates import plates_of
from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import Footprint, segments
from slabrel.mechanics.elastic.elastic_plate import Share
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.building import build_cases
from slabrel.model.loads.actions import Action
from slabrel.model.loads.traffic import SCALE
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Products, Values
from slabrel.probability.search import scouting_sample

PULL = 0.05  # of the greatest reaction; less is not worth a warning
LEVELS = (0.2, 1.0, 5.0)  # load factors at which effects are ranked
MAX_RIVALS = 12  # effects kept in each class
FINALISTS, NEARLY = 8, 0.9  # so many within this of the greatest are placed finely, beside the rivals


@dataclass(frozen=True)
class Effect:
    """One cut, under the traffic that is worst for it."""

    cut: int
    row: Rows | None  # with its sign; none for loads that count as they are
    influence: Influence
    case: int  # among those of `Effects`
    blend: int
    by_group: Array
    cap: Array | None = None  # another bound on it, of which the lesser counts
    standing: Situation | None = None  # if the traffic is not that which is worst for the row

    def situation(self) -> Situation:
        if self.standing:
            return self.standing
        return self.influence.slab.situation if self.row is None else self.influence.situation(self.row, self.blend)

    def bound(self, loads: Array) -> Array:
        """By group: of its bounds, the one that counts under these intensities."""
        return self.by_group if self.cap is None or self.by_group @ loads <= self.cap @ loads else self.cap

    @staticmethod
    def of_each(effects: Sequence["Effect"]) -> Callable[[Array], Array]:
        """From intensities [point, group] to effects [point, effect]."""
        first = np.array([own.by_group for own in effects]).T
        if all(own.cap is None for own in effects):
            return lambda loads: loads @ first
        second = np.array([own.by_group if own.cap is None else own.cap for own in effects]).T
        return lambda loads: np.minimum(loads @ first, loads @ second)


class Effects:
    """Loads that share their random factors form one group, whose intensity is the product of those factors."""

    def __init__(self, slab: SlabModel, ultimate: bool = False, torsion: float | None = None) -> None:
        plates, self.cracks = plates_of(slab, torsion, ultimate)
        self.slab, self.elastic, self.plates = slab, plates[0], len(plates)
        self.cases = [Influence(case, plate) for case in build_cases(slab) for plate in plates]
        groups = list(dict.fromkeys(_group(action) for case in self.cases for action in case.slab.actions))
        self.factors = Products([own for _, own in groups])
        self.is_variable = np.array([variable for variable, _ in groups])
        self.is_scaled = np.array([any(SCALE in factor.names for factor in own) for _, own in groups])
        self.growing = self.is_scaled if self.is_scaled.any() else self.is_variable
        self.means = self.intensities(slab.variables.at(slab.variables.means[None]), 1)[0]
        self.mixing = [  # of each case: [load, group]
            np.array([_size(action) * (np.arange(len(groups)) == groups.index(_group(action))) for action in actions])
            for actions in (case.slab.actions for case in self.cases)
        ]

    def on_one(self, plate: int | None) -> "Effects":
        """In one state of the walls and piers, or with None in all."""
        other = copy(self)
        if plate is not None:
            other.cases, other.mixing = self.cases[plate :: self.plates], self.mixing[plate :: self.plates]
        return self if plate is None else other

    def sharing(self, share: Share, every_variable: bool = False) -> "Effects":
        other = copy(self)
        other.cases = [own.sharing(share, every_variable) for own in self.cases]
        return other

    @property
    def basis(self) -> list[str]:
        """What every load effect rests on, for a calculation sheet."""
        design, slab = self.slab.study.design, self.slab.study.slab
        found = ["The load effects are those of an elastic plate."]
        found += ["It is hinged over the supports where it has no top steel."] * bool(self.cracks)
        found += ["Its bearings are springs."] * bool(slab and slab.bearing_stiffness)
        if design:
            found.append(
                f"They include the partial factors: {design.permanent:g} on permanent load, or {design.favourable:g} "
                f"where it helps, and {design.variable:g} on variable load."
            )
            if design.surfacing and any(own.is_surfacing for own in self.slab.actions):
                found.append(f"The surfacing takes {design.surfacing:g}.")
        return found

    @cached_property
    def uniform(self) -> Array:
        """The plate's response to a unit pressure."""
        return self.elastic.solve([Footprint(self.slab.deck.shape, 1.0)])[:, 0]

    def intensities(self, values: Values, count: int) -> Array:
        """[point, group], at a load factor of one."""
        return self.factors(values, count)

    def grouped(self, case: int, effects: Array) -> Array:
        """From [..., load] to [..., group]. In a code rating, with the partial factor of what harms or helps."""
        if design := self.slab.study.design:
            slab = self.cases[case].slab
            permanent = np.where(effects * slab.mean_loads > 0, *slab.permanent_factors)
            effects = effects * np.where(slab.is_variable, design.variable, permanent)
        return effects @ self.mixing[case]

    def screened(self, rows: Rows, signs: tuple[int, ...] = (1, -1)) -> Array:
        """[sign, case, row, group], with the traffic placed roughly."""
        return np.stack([self.grouped(i, case.screened(rows, signs)) for i, case in enumerate(self.cases)], axis=1)

    def governing(
        self, rows: Rows, screened: Array, chosen: Array, acting: Array | bool = True, weights: Array | float = 1.0
    ) -> list[Effect]:
        """Of the chosen [sign, row], those that are the greatest for some likely loads. Only `acting` groups count.

        Rows are compared after their `weights`.
        """
        places = np.argwhere(np.broadcast_to(chosen[:, None], screened.shape[:3]))
        weights = np.broadcast_to(weights, rows.shape[0])
        rough = screened[tuple(places.T)] * acting * weights[places[:, 2], None]
        totals = rough @ self.means
        leading = [i for i in np.argsort(-totals)[:FINALISTS] if totals[i] > NEARLY * totals.max()]
        found = []
        for side, case, cut in places[np.union1d(self.rivals(rough), leading).astype(int)].tolist():
            found += self.placed((1 - 2 * side) * rows[[cut]], case, cut, acting)
        return [found[index] for index in self.rivals(np.array([own.by_group * weights[own.cut] for own in found]))]

    def placed(self, row: Rows, case: int, cut: int, acting: Array | bool = True) -> list[Effect]:
        """Under the worst traffic for each blend of its loads."""
        each = self.grouped(case, self.cases[case].placed(row))
        return [Effect(cut, row, self.cases[case], case, blend, own * acting) for blend, own in enumerate(each)]

    @cached_property
    def lifting(self) -> list[Finding]:
        """A warning if, at the means, the plate pulls on a support that cannot pull."""
        deck, elastic = self.slab.empty[0], self.elastic
        rows = [
            elastic.bearing_reactions(deck.bearings)[[deck.bearings.index(b)]] for b in deck.loose if b in deck.bearings
        ]
        places = [own.centroid.coords[0] for own in deck.loose if own in deck.bearings]
        for start, end in segments(*(shapely.simplify(own, 1e-4) for own in deck.loose if own not in deck.bearings)):
            length = np.linalg.norm(end - start)
            stations = np.linspace(
                start, end, 1 + int(np.clip(length / self.slab.study.analysis.averaging_width, 1, 8))
            )
            hats = 1 - np.linalg.norm(elastic.held_at - stations[:, None], axis=2) * (len(stations) - 1) / length
            on_line = shapely.dwithin(shapely.LineString([start, end]), shapely.points(elastic.held_at), 1e-3)
            rows.append(
                elastic.reactions(np.zeros((len(stations), elastic.plate.pads.shape[1])), hats.clip(0) * on_line)
            )
            places += list(stations)
        if not rows:
            return []
        pushes, pulls = (self.screened(sparse.vstack(rows, format="csr")) @ self.means).max(axis=1)
        if pulls.max() < PULL * pushes.max():
            return []
        x, y = (deck.origin + places[int(pulls.argmax())]).tolist()
        return [Kind.PLATE_HELD_DOWN(force=float(pulls.max()), x=x, y=y)]

    @cached_property
    def _likely(self) -> Array:
        """[load level, point, group]."""
        variables = self.slab.variables
        u = 2 * scouting_sample(len(variables.names), 200)
        loads = np.nan_to_num(self.intensities(variables.at(variables.joint.to_physical(u)), len(u)))
        masks = [self.is_variable, *[self.is_scaled] * bool(self.is_scaled.any())]
        return np.array([loads * np.where(mask, factor, 1) for mask in masks for factor in LEVELS])

    def rivals(self, *bounds: Array) -> list[int]:
        """Of effects [place, group], or the least of several, those that are the greatest for some likely loads."""
        totals = np.min([own @ np.vstack(list(self._likely)).T for own in bounds], axis=0)
        usual = np.min([own @ self._likely[1].mean(axis=0) for own in bounds], axis=0)
        kept, missing = [int(usual.argmax())], totals.max(axis=0)
        while len(kept) < MAX_RIVALS:
            short = (missing - totals[kept].max(axis=0)) / np.maximum(np.abs(missing), 1e-300) * (missing > 0)
            if short.max() < 0.003:
                break
            kept.append(int(totals[:, short.argmax()].argmax()))
        return kept


def by_cut(effects: Sequence[Effect]) -> dict[int, list[Effect]]:
    return {cut: [own for own in effects if own.cut == cut] for cut in dict.fromkeys(own.cut for own in effects)}


effects_of = lru_cache(maxsize=3)(Effects)  # the modes of a slab share them


def _group(action: Action) -> tuple[bool, tuple]:
    return action.variable, tuple(factor for factor in action.factors if factor.names)


def _size(action: Action) -> float:
    return float(np.prod([factor({}) for factor in action.factors if not factor.names]))
