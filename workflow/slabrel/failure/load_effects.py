"""The elastic load effects that may govern, in all load cases, as linear functions of the loads' intensities."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array as Rows

from slabrel.arrays import Array
from slabrel.failure.influence import Influence, elastic_plate
from slabrel.model.actions import Action
from slabrel.model.building import build_cases
from slabrel.model.slab import SlabModel
from slabrel.model.variables import Products, Values
from slabrel.probability.search import scouting_sample

MAX_RIVALS = 12  # effects kept in each class
FINALISTS, NEARLY = 8, 0.9  # so many within this of the greatest are placed finely, beside the rivals


@dataclass(frozen=True)
class Effect:
    """One cut, under the traffic that is worst for it."""

    cut: int
    row: Rows  # with its sign
    influence: Influence
    blend: int
    by_group: Array


class Effects:
    """Loads that share their random factors form one group, whose intensity is the product of those factors."""

    def __init__(self, slab: SlabModel) -> None:
        self.slab, self.elastic = slab, elastic_plate(slab)
        self.cases = [Influence(case, self.elastic) for case in build_cases(slab)]
        groups = list(dict.fromkeys(_group(action) for case in self.cases for action in case.slab.actions))
        self.factors = Products([own for _, own in groups])
        self.is_variable = np.array([variable for variable, _ in groups])
        self.means = self.intensities(slab.variables.at(slab.variables.means[None]), 1)[0]
        self.mixing = [  # of each case: [load, group]
            np.array([_size(action) * (np.arange(len(groups)) == groups.index(_group(action))) for action in actions])
            for actions in (case.slab.actions for case in self.cases)
        ]

    def intensities(self, values: Values, count: int) -> Array:
        """[point, group], at a load factor of one."""
        return self.factors(values, count)

    def screened(self, rows: Rows) -> Array:
        """[sign, case, row, group], with the traffic placed roughly."""
        return np.stack([case.screened(rows) @ mixing for case, mixing in zip(self.cases, self.mixing, strict=True)], 1)

    def governing(self, rows: Rows, screened: Array, chosen: Array, acting: Array | bool = True) -> list[Effect]:
        """Of the chosen [sign, row], those that are the greatest for some likely loads. Only `acting` groups count."""
        places = np.argwhere(np.broadcast_to(chosen[:, None], screened.shape[:3]))
        rough = screened[tuple(places.T)] * acting
        totals = rough @ self.means
        leading = [i for i in np.argsort(-totals)[:FINALISTS] if totals[i] > NEARLY * totals.max()]
        found = []
        for side, case, cut in places[np.union1d(self._rivals(rough), leading).astype(int)]:
            row, influence = (1 - 2 * side) * rows[[cut]], self.cases[case]
            for blend, effect in enumerate(influence.placed(row) @ self.mixing[case]):
                found.append(Effect(int(cut), row, influence, blend, effect * acting))
        return [found[index] for index in self._rivals(np.array([effect.by_group for effect in found]))]

    @cached_property
    def _likely(self) -> Array:
        """[load level, point, group]."""
        variables = self.slab.variables
        u = 2 * scouting_sample(len(variables.names), 200)
        loads = np.nan_to_num(self.intensities(variables.at(variables.joint.to_physical(u)), len(u)))
        return np.array([loads * np.where(self.is_variable, factor, 1) for factor in (0.2, 1, 5)])

    def _rivals(self, effects: Array) -> list[int]:
        """Of effects [place, group], the places that are the greatest for some likely loads, the most often first."""
        totals = effects @ np.vstack(list(self._likely)).T
        kept, missing = [int((effects @ self._likely[1].mean(axis=0)).argmax())], totals.max(axis=0)
        while len(kept) < MAX_RIVALS:
            short = (missing - totals[kept].max(axis=0)) / np.maximum(np.abs(missing), 1e-300) * (missing > 0)
            if short.max() < 0.003:
                break
            kept.append(int(totals[:, short.argmax()].argmax()))
        return kept


effects_of = lru_cache(maxsize=1)(Effects)  # the modes of a slab share them


def _group(action: Action) -> tuple[bool, tuple]:
    return action.variable, tuple(factor for factor in action.factors if factor.names)


def _size(action: Action) -> float:
    return float(np.prod([factor({}) for factor in action.factors if not factor.names]))
