"""The simple model: the governing yield-line pattern, optimised at every evaluation."""

from dataclasses import dataclass, replace

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import NoBoundary
from slabrel.failure.at_means import mean_state
from slabrel.failure.finite_elements import Cache, UpperModel
from slabrel.mechanics.mesh import Mesh
from slabrel.mechanics.pattern_search import PatternSearch
from slabrel.mechanics.patterns import library
from slabrel.mechanics.yield_line import WorkEquations
from slabrel.model.slab import Mechanism, SlabModel

POOR_FIT = 1.3  # the best pattern's factor over the finite-element mechanism's
UNFIT = 2.5  # the same, for a pattern that is only surveyed. Under traffic, such a one is not worth optimising
HOPELESS = 1.2  # a pattern's factor, before it is optimised again, over the best one's


@dataclass(frozen=True)
class YieldLine:
    """An optimised pattern."""

    factor: float
    mechanism: Mechanism
    planes: Array | None = None
    signs: tuple[int, ...] | None = None  # as in a Pattern


@dataclass(frozen=True)
class SimpleModel:
    slab: SlabModel
    searches: tuple[PatternSearch, ...]
    fixed: tuple[Mechanism, ...] = ()

    @classmethod
    def of(cls, slab: SlabModel, mesh: Mesh | None = None, cache: Cache | None = None) -> "SimpleModel":
        """Every pattern that fits the deck; and the finite-element mechanism at the means, if none fits well."""
        equations, state = WorkEquations(slab.cells.deck), mean_state(slab)
        upper = UpperModel(slab, mesh, cache)
        motion, nodes = upper.solve(*state), upper.plate.mesh.nodes
        # Traffic has been placed for one mechanism, and the other spans have places of their own.
        deflection, angle = motion.deflection[: len(nodes)], np.radians(slab.main_angle)
        moving = nodes[deflection >= deflection.max() / 2] if slab.road else None
        direction = slab.road.layout.direction if slab.road else np.array([np.cos(angle), np.sin(angle)])
        searches = (PatternSearch(equations, pattern) for pattern in library(slab.deck, direction, moving))
        limit, surveyed = UNFIT * motion.factor if slab.road else np.inf, (slab.cells.tensors(state[0]), *state[1:])
        fitting = (own for own in searches if len(own.survey.work) and own.survey.factors(*surveyed).min() <= limit)
        model = cls(slab, tuple(fitting))
        if min((line.factor for line in model.optimise(*state)), default=np.inf) < POOR_FIT * motion.factor:
            return model
        return replace(model, fixed=(upper.mechanism(motion),))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*(search.pattern.name for search in self.searches), *(m.name for m in self.fixed)]))

    def only(self, name: str) -> "SimpleModel":
        """With one kind of pattern, wherever on the deck it fits."""
        searches = tuple(search for search in self.searches if search.pattern.name == name)
        return SimpleModel(self.slab, searches, tuple(m for m in self.fixed if m.name == name))

    def optimise(self, capacities: Array, scaled: Array, constant: Array) -> list[YieldLine]:
        """Each pattern on which the load does work, the governing one first."""
        state = self.slab.cells.tensors(capacities), scaled, constant
        found = [YieldLine(m.factor(capacities, scaled, constant), m) for m in self.fixed if m.work @ scaled > 0]
        known = [search.best_known(*state) for search in self.searches]
        best = min((result[0] for result in known if result), default=np.inf)
        for search, result in zip(self.searches, known, strict=True):
            if result is None or result[0] <= best + (HOPELESS - 1) * abs(best):
                result = search.optimise(*state)
            if result:
                factor, optimum = result
                mechanism = self.slab.mechanism(optimum.curvature[0], optimum.work[0], search.pattern.name)
                found.append(YieldLine(factor, mechanism, search.pattern(optimum.parameters)[0], search.pattern.signs))
        return sorted(found, key=lambda line: line.factor)

    def __call__(self, capacities: Array, loads: Array) -> list[Mechanism]:
        """The mechanisms that form as all loads grow together, the governing one first."""
        found = self.optimise(capacities, loads, np.zeros_like(loads))
        if not found:
            raise NoBoundary("the loads do no work on any yield-line pattern")
        return [line.mechanism for line in found]
