"""The simple model: the governing yield-line pattern, optimised at every evaluation."""

import json
from dataclasses import dataclass

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import NoBoundary
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.finite_elements import Cache, UpperModel
from slabrel.failure.bending.known import KnownSolves, ModelSolver
from slabrel.failure.bending.rigid import tipping
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.mechanics.yield_lines.pattern_search import PatternSearch
from slabrel.mechanics.yield_lines.patterns import library
from slabrel.mechanics.yield_lines.work_equations import WorkEquations
from slabrel.model.slab import TIPPING, Mechanism, SlabModel
from slabrel.store.datasets import dataset
from slabrel.store.provenance import PRESENTATION, code_hash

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
        every = [PatternSearch(equations, pattern) for pattern in library(slab.deck, direction, moving)]
        tensors = slab.cells.tensors(state[0]), *state[1:]
        basis = upper if slab.road or mesh is None else UpperModel(slab)  # without traffic, every mesh has the same
        key = basis.key(*state, direction, np.array(code_hash(without=PRESENTATION)))
        if (stored := cache.get(key) if cache is not None else None) is None:
            limit, found = UNFIT * motion.factor if slab.road else np.inf, {}
            for index, search in enumerate(every):
                if len(search.survey.work) and search.survey.factors(*tensors).min() <= limit:
                    factor = (search.optimise(*tensors) or [np.inf])[0]
                    found[index] = factor, search.optima.parameters.tolist() if search.optima else [], [*search.tried]
            stored = dataset({"pattern_optima": json.dumps(found)})
            if cache is not None:
                cache.put(key, stored)
        searches, least = [], np.inf
        for name, (factor, optima, tried) in json.loads(stored["pattern_optima"].item()).items():
            searches.append(every[int(name)])
            searches[-1].resume(np.array(optima), tried, tensors)
            least = min(least, factor)
        return cls(slab, tuple(searches), () if least < POOR_FIT * motion.factor else (upper.mechanism(motion),))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*(search.pattern.name for search in self.searches), *(m.name for m in self.fixed)]))

    def only(self, name: str) -> "SimpleModel":
        """With one kind of pattern, wherever on the deck it fits."""
        searches = tuple(search for search in self.searches if search.pattern.name == name)
        return SimpleModel(self.slab, searches, tuple(m for m in self.fixed if m.name == name))

    def solver(self, name: str | None = None) -> ModelSolver:
        """Of one kind of pattern, or of all. Tipping is known from the start, since no load shows it until it forms."""
        rigid, model = tipping(self.slab) if name in (None, TIPPING) else [], self if name is None else self.only(name)
        only_tips = set(model.names) <= {TIPPING} and rigid
        return ModelSolver((lambda *_: rigid) if only_tips else model, KnownSolves(list(rigid)))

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
