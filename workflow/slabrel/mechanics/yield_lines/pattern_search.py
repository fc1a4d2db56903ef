"""Optimisation of a yield-line pattern's parameters, for ever new capacities and loads."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.yield_lines.patterns import Pattern
from slabrel.mechanics.yield_lines.work_equations import WorkEquations

FINEST_STEP = 2e-4
MAX_ROUNDS = 200
SAME_STATE = 0.015  # a factor is stationary at its optimum, and so small a change costs about the square of this


@dataclass(frozen=True)
class Mechanisms:
    """Mechanisms of one pattern that leave the supports at rest."""

    parameters: Array
    curvature: Array
    work: Array

    def factors(self, capacity: Array, scaled: Array, constant: Array) -> Array:
        """Upper bounds on the factor of the scaled load."""
        work = self.work @ scaled
        reserve = self.curvature.reshape(len(work), capacity.size) @ capacity.ravel() - self.work @ constant
        # Below this share of the load, the work is mostly rounding error.
        moving = work > 1e-4 * (np.abs(self.work) @ np.abs(scaled)).max(initial=0)
        return np.divide(reserve, work, out=np.full(len(work), np.inf), where=moving)

    def take(self, index: int) -> "Mechanisms":
        return Mechanisms(self.parameters[[index]], self.curvature[[index]], self.work[[index]])

    def plus(self, other: "Mechanisms") -> "Mechanisms":
        pairs = (self.parameters, other.parameters), (self.curvature, other.curvature), (self.work, other.work)
        return Mechanisms(*map(np.concatenate, pairs))


class PatternSearch:
    """Work is linear in capacities and loads, so a survey of the family is made once and every optimum is kept.

    Any mechanism gives an upper bound: a search that stops short of the optimum is less sharp, but not wrong.
    """

    def __init__(self, equations: WorkEquations, pattern: Pattern) -> None:
        self.equations, self.pattern = equations, pattern
        self.optima: Mechanisms | None = None
        self.tried: set[int] = set()
        self.states: list[Array] = []

    @cached_property
    def survey(self) -> Mechanisms:
        if not (size := self.pattern.parameters):
            return self._evaluate(np.zeros((1, 0)))
        # Overshooting the cube puts mechanisms on its faces, where axes coincide with edges.
        sample = np.random.default_rng(0).uniform(-0.03, 1.03, (self.pattern.survey * size, size))
        return reduce(Mechanisms.plus, map(self._evaluate, np.split(sample, 2 * size)))

    def resume(self, optima: Array, tried: Iterable[int], state: tuple[Array, Array, Array]) -> None:
        """From the parameters and the starts that optimising in this state gave."""
        if len(optima):
            self.optima, self.tried, self.states = self._evaluate(optima), set(tried), [_shape(*state)]

    def best_known(self, capacity: Array, scaled: Array, constant: Array) -> tuple[float, Mechanisms] | None:
        """Of the mechanisms at hand, once the pattern has been optimised at all."""
        if self.optima is None:
            return None
        pools = [(pool.factors(capacity, scaled, constant), pool) for pool in (self.optima, self.survey)]
        factors, pool = min(pools, key=lambda pair: pair[0].min())
        return (float(factors.min()), pool.take(int(factors.argmin()))) if np.isfinite(factors.min()) else None

    def optimise(self, capacity: Array, scaled: Array, constant: Array) -> tuple[float, Mechanisms] | None:
        """The lowest factor and its mechanism, or None if the load does no work on this pattern."""
        state = capacity, scaled, constant
        if not self.pattern.parameters:
            self.optima = self.survey if len(self.survey.work) else None
            return self.best_known(*state)
        shape = _shape(*state)
        if any((np.abs(shape - old) <= SAME_STATE * np.abs(old)).all() for old in self.states):
            return self.best_known(*state)
        self.states.append(shape)
        factors = self.survey.factors(*state)
        starts = [int(i) for i in np.argsort(factors)[: 1 if self.tried else 3] if np.isfinite(factors[i])]
        if not starts:
            return None
        found = [self._descend(self.survey.take(i), 0.1, state) for i in starts if i not in self.tried]
        self.tried.update(starts)
        if self.optima is not None:
            found.append(self._descend(self.optima.take(int(self.optima.factors(*state).argmin())), 0.01, state))
        for _, optimum in found:
            self.optima = optimum if self.optima is None else self.optima.plus(optimum)
        return min(found, key=lambda result: result[0])

    def _evaluate(self, parameters: Array) -> Mechanisms:
        parameters = parameters.clip(0, 1)
        planes, signs = self.pattern(parameters), self.pattern.signs
        curvature, work, admissible = self.equations.folded(planes, signs) if signs else self.equations(planes)
        admissible &= np.abs(work).max(axis=1) > 1e-4
        return Mechanisms(parameters[admissible], curvature[admissible], work[admissible])

    def _descend(self, best: Mechanisms, step: float, state: tuple[Array, Array, Array]) -> tuple[float, Mechanisms]:
        """Direct search: the work has kinks at every wheel, and jumps at zone boundaries."""
        size, generator = self.pattern.parameters, np.random.default_rng(0)
        lowest = float(best.factors(*state)[0])
        trail = [best.parameters[0]] * 3
        for _ in range(MAX_ROUNDS):
            if step < FINEST_STEP:
                break
            oblique = generator.normal(size=(2 * size - 2, size)) * (generator.random((2 * size - 2, size)) < 0.6)
            moves = step * np.concatenate([np.eye(size), np.eye(size) / 4, oblique / 2])
            momentum = np.outer([0.5, 1, 2], trail[-1] - trail[-3])
            trials = self._evaluate(trail[-1] + np.concatenate([moves, -moves, momentum]))
            factors = trials.factors(*state)
            gain = lowest - factors.min(initial=np.inf)
            if gain > 0:
                lowest, best = float(factors.min()), trials.take(int(factors.argmin()))
                trail.append(best.parameters[0])
            if not gain > 3e-6 * abs(lowest):
                step /= 4
        return lowest, best


def _shape(capacity: Array, scaled: Array, constant: Array) -> Array:
    """The proportions of a state, on which alone its optimum depends."""
    strength = np.abs(capacity).sum() or 1
    return np.concatenate([capacity.ravel() / strength, scaled / (np.abs(scaled).sum() or 1), constant / strength])
