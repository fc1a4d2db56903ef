"""Elastic load effects under the worst traffic, as linear functions of the loads' intensities."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from slabrel.arrays import Array
from slabrel.assessment.first_yield import elastic_plate
from slabrel.assessment.model.actions import Action
from slabrel.assessment.model.slab import SlabModel
from slabrel.assessment.model.variables import Products, Values
from slabrel.probability.search import scouting_sample

STEP = 0.2  # m between the positions of a vehicle
MAX_RIVALS = 6  # places kept in each class


class Effects:
    """Loads that share their random factors form one group, whose intensity is the product of those factors."""

    def __init__(self, slab: SlabModel) -> None:
        self.slab, self.elastic = slab, elastic_plate(slab)
        self.layouts = []  # for each case and arrangement: the loads that always act, then sets of alternatives
        for case, road in slab.roads.items():
            for index in range(len(road.arrangements) if road else 1):
                self.layouts.append([[slab.fixed[case]], *(road.choices(index, STEP) if road else [])])
        every = (action for layout in self.layouts for choice in layout for option in choice for action in option)
        self.groups = list(dict.fromkeys(map(_group, every)))
        self.factors = Products([own for _, own in self.groups])
        self.is_variable = np.array([variable for variable, _ in self.groups])
        self.means = self.intensities(slab.variables.at(slab.variables.means[None]), 1)[0]
        self.solved = [[self._solve(choice) for choice in layout] for layout in self.layouts]

    def intensities(self, values: Values, count: int) -> Array:
        """[point, group], at a load factor of one."""
        return self.factors(values, count)

    def _solve(self, options: Sequence[Sequence[Action]]) -> tuple[list[int], Array]:
        """The groups that these alternatives have, and the solutions [unknown, option, group]."""
        actions = [(index, action) for index, option in enumerate(options) for action in option]
        groups = sorted({self.groups.index(_group(action)) for _, action in actions})
        if not actions:
            return groups, np.zeros((self.elastic.size, len(options), 0))
        mixing = np.zeros((len(actions), len(options), len(groups)))
        for row, (index, action) in enumerate(actions):
            size = np.prod([factor({}) for factor in action.factors if not factor.names])
            mixing[row, index, groups.index(self.groups.index(_group(action)))] = size
        forces = self.elastic.forces([action.footprint for _, action in actions]) @ mixing.reshape(len(actions), -1)
        return groups, self.elastic.respond(forces).reshape(-1, len(options), len(groups))

    def worst(self, rows: sparse.csr_array) -> Array:
        """[layout, row, group]: each effect, with the traffic placed to make it greatest at the means."""
        return np.array([sum(self._chosen(rows, solved)) for solved in self.solved])

    def _chosen(self, rows: sparse.csr_array, solved: list[tuple[list[int], Array]]) -> Iterator[Array]:
        for index, (groups, solutions) in enumerate(solved):
            effects = (rows @ solutions.reshape(len(solutions), -1)).reshape(rows.shape[0], *solutions.shape[1:])
            best = effects[np.arange(len(effects)), (effects @ self.means[groups]).argmax(axis=1)]
            chosen = np.zeros((len(best), len(self.groups)))
            chosen[:, groups] = best * ((best @ self.means[groups] > 0) | (index == 0))[:, None]
            yield chosen

    def rivals(self, effects: Array) -> Array:
        """Of effects [place, group], the places that are the greatest for some likely loads, the most often first."""
        variables = self.slab.variables
        u = 2 * scouting_sample(len(variables.names), 200)
        loads = np.nan_to_num(self.intensities(variables.at(variables.joint.to_physical(u)), len(u)))
        loads = np.vstack([loads * np.where(self.is_variable, factor, 1) for factor in (0.2, 1, 5)])
        totals = effects @ loads.T
        kept, missing = [int(totals[:, len(u) : 2 * len(u)].sum(axis=1).argmax())], totals.max(axis=0)
        while len(kept) < MAX_RIVALS:
            short = (missing - totals[kept].max(axis=0)) / np.maximum(np.abs(missing), 1e-300) * (missing > 0)
            if short.max() < 0.003:
                break
            kept.append(int(totals[:, short.argmax()].argmax()))
        return np.array(kept)


def _group(action: Action) -> tuple[bool, tuple]:
    return action.variable, tuple(factor for factor in action.factors if factor.names)
