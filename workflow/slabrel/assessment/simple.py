"""The simple model: the governing yield-line pattern, optimised at every evaluation."""

from dataclasses import dataclass

import numpy as np

from slabrel.arrays import Array
from slabrel.assessment.slab import Mechanism, SlabModel
from slabrel.errors import ConvergenceError
from slabrel.mechanics.pattern_search import PatternSearch
from slabrel.mechanics.patterns import library
from slabrel.mechanics.yield_line import WorkEquations


@dataclass(frozen=True)
class YieldLine:
    """An optimised pattern."""

    factor: float
    mechanism: Mechanism
    planes: Array


@dataclass(frozen=True)
class SimpleModel:
    slab: SlabModel
    searches: tuple[PatternSearch, ...]

    @classmethod
    def of(cls, slab: SlabModel) -> "SimpleModel":
        """With every pattern of the library that fits the deck."""
        equations = WorkEquations(slab.deck)
        searches = (PatternSearch(equations, pattern) for pattern in library(slab.deck))
        return cls(slab, tuple(search for search in searches if len(search.survey.work)))

    def only(self, name: str) -> "SimpleModel":
        """With one kind of pattern, wherever on the deck it fits."""
        return SimpleModel(self.slab, tuple(search for search in self.searches if search.pattern.name == name))

    def optimise(self, capacities: Array, scaled: Array, constant: Array) -> list[YieldLine]:
        """Each pattern on which the load does work, the governing one first."""
        found = []
        for search in self.searches:
            if result := search.optimise(self.slab.tensors(capacities), scaled, constant):
                factor, best = result
                mechanism = self.slab.mechanism(best.curvature[0], best.work[0], search.pattern.name)
                found.append(YieldLine(factor, mechanism, search.pattern(best.parameters)[0]))
        return sorted(found, key=lambda line: line.factor)

    def __call__(self, capacities: Array, loads: Array) -> list[Mechanism]:
        """The mechanisms that form as all loads grow together, the governing one first."""
        found = self.optimise(capacities, loads, np.zeros_like(loads))
        if not found:
            raise ConvergenceError("no yield-line pattern of the library fits this deck")
        return [line.mechanism for line in found]
