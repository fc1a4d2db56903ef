"""The collapse of a slab in all of its load cases, as one limit state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.design_points import begin, known_modes, sharpened, solve_at
from slabrel.failure.bending.finite_elements import Cache
from slabrel.failure.bending.known import Solver
from slabrel.failure.bending.mechanisms import CollapseProblem, Mode
from slabrel.model.slab import TIPPING, Mechanism, SlabModel
from slabrel.model.variables.joint import Variables
from slabrel.probability.form import LimitState
from slabrel.study.expressions import Expression
from slabrel.study.schema import Study


@dataclass(frozen=True)
class Structure:
    """One slab model and one solver for each load case. The slabs share their variables, and the first governs."""

    slabs: tuple[SlabModel, ...]
    solvers: tuple[Solver, ...]
    cache: Cache | None = None
    test: Expression | None = None  # as in CollapseProblem
    _modes: dict[tuple, list[Mode]] = field(default_factory=dict, init=False)

    def changed(self, study: Study, test: Expression | None = None) -> "Structure":
        """With other variables, or as it was under a known load. The solves serve both."""
        return replace(self, slabs=tuple(slab.changed(study) for slab in self.slabs), test=test)

    @property
    def slab(self) -> SlabModel:
        return self.slabs[0]

    @property
    def variables(self) -> Variables:
        return self.slab.variables

    @property
    def cases(self) -> Iterator[tuple[SlabModel, Solver]]:
        return zip(self.slabs, self.solvers, strict=True)

    @property
    def solves(self) -> int:
        return sum(solver.known.solves for solver in self.solvers)

    @property
    def mechanisms(self) -> int:
        """How many are known. Whatever was worked out from them holds until that changes."""
        return sum(len(solver.known.mechanisms) for solver in self.solvers)

    def problems(self, load_factor: float) -> list[tuple[CollapseProblem, Solver]]:
        """Each of which knows a mechanism."""
        found = [(CollapseProblem(slab, load_factor, test=self.test), solver) for slab, solver in self.cases]
        for problem, solver in found:
            begin(problem, solver)
        return found

    def modes(self, load_factor: float) -> list[Mode]:
        """Of the mechanisms known now, the nearest first."""
        return sorted((mode for pair in self.problems(load_factor) for mode in self._known(*pair)), key=_beta)

    def sharpen(self, load_factor: float, nearest: float = np.inf) -> None:
        """Solve at the design points that rival the nearest, or that of another way of failing."""
        pairs = self.problems(load_factor)
        if len(pairs) > 1:
            pairs.sort(key=lambda pair: min(map(_beta, self._known(*pair)), default=np.inf))
        for problem, solver in pairs:
            modes = sharpened(problem, solver, nearest)
            self._modes[_key(problem, solver)], nearest = modes, min([nearest, *map(_beta, modes)])

    def _known(self, problem: CollapseProblem, solver: Solver) -> list[Mode]:
        if (key := _key(problem, solver)) not in self._modes:
            self._modes[key] = known_modes(problem, solver.known.mechanisms)
        return self._modes[key]

    def margin(self, load_factor: float) -> LimitState:
        """The least relative margin of the mechanisms known now. Wherever it fails, the model does too."""
        parts = [own.margins(_distinct(s.known.mechanisms), relative=True) for own, s in self.problems(load_factor)]
        return lambda u: reduce(np.minimum, (g(u).min(axis=1) for g in parts))

    def in_use(self, load_factor: float) -> LimitState:
        """The greatest share of its dissipation that the loads take, of the mechanisms that bend."""
        parts = [
            (own, [m for m in _distinct(s.known.mechanisms) if m.name != TIPPING])
            for own, s in self.problems(load_factor)
        ]

        def share(problem: CollapseProblem, bending: list[Mechanism], u: Array) -> Array:
            state = problem.states(u)
            return 1 / np.maximum(np.min([own.ratio(*state) for own in bending], axis=0, initial=np.inf), 1e-12)

        return lambda u: reduce(np.maximum, (share(*own, u) for own in parts))

    def solve(self, load_factor: float, u: Array) -> float:
        """The model's own relative margin at one point."""
        for problem, solver in self.problems(load_factor):
            solve_at(problem, solver, u)
        return float(min(own.margins(s.known.mechanisms, True)(u[None]).min() for own, s in self.problems(load_factor)))


def _beta(mode: Mode) -> float:
    return mode.beta


def _key(problem: CollapseProblem, solver: Solver) -> tuple:
    return problem.load_factor, id(solver), len(solver.known.mechanisms)


def _distinct(mechanisms: Sequence[Mechanism]) -> list[Mechanism]:
    """The latest of those that agree to a few parts in ten thousand.

    Each is measured by its own size: one that hardly bends does so much work that all others would look alike.
    """
    rows = np.array([np.concatenate([m.dissipation, m.work]) / (m.dissipation.sum() or 1) for m in mechanisms])
    kept, layers = [len(rows) - 1], len(mechanisms[0].dissipation)
    scales = np.abs(rows)
    scales[:, :layers] = np.maximum(scales[:, :layers], 1 / layers)
    for index in reversed(range(len(rows) - 1)):
        differs = np.abs(rows[kept] - rows[index]) > 3e-4 * scales[index]
        if mechanisms[index].name == TIPPING or differs.any(axis=1).all():
            kept.append(index)
    return [mechanisms[index] for index in kept]
