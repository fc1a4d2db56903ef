"""Optimisation of a yield-line pattern's parameters, for ever new capacities and loads."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property, reduce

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
            return self._evaluate(np.zeros((1, 0)))[0]
        # Overshooting the cube puts mechanisms on its faces, where axes coincide with edges.
        sample = np.random.default_rng(0).uniform(-0.03, 1.03, (self.pattern.survey * size, size))
        return reduce(Mechanisms.plus, (self._evaluate(own)[0] for own in np.split(sample, 2 * size)))

    def resume(self, optima: Array, tried: Iterable[int], state: tuple[Array, Array, Array]) -> None:
        """From the parameters and the starts that optimising in this state gave."""
        self.optima, self.tried, self.states = None, set(), []
        if len(optima):
            self.optima, self.tried, self.states = self._evaluate(optima)[0], set(tried), [_shape(*state)]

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
        found = [_Descent(self.survey.take(i), 0.1, state) for i in starts if i not in self.tried]
        self.tried.update(starts)
        if self.optima is not None:
            found.append(_Descent(self.optima.take(int(self.optima.factors(*state).argmin())), 0.01, state))
        self._descend(found, state)
        for own in found:
            self.optima = own.best if self.optima is None else self.optima.plus(own.best)
        return min(((own.lowest, own.best) for own in found), key=lambda result: result[0])

    def _evaluate(self, *batches: Array) -> list[Mechanisms]:
        """Batches of one length, in one go, since a small batch costs little more than its calls."""
        parameters = np.concatenate(batches).clip(0, 1)
        planes, signs = self.pattern(parameters), self.pattern.signs
        curvature, work, admissible = self.equations.folded(planes, signs) if signs else self.equations(planes)
        admissible &= np.abs(work).max(axis=1) > 1e-4
        kept = (own[admissible[own]] for own in np.arange(len(parameters)).reshape(len(batches), -1))
        return [Mechanisms(parameters[own], curvature[own], work[own]) for own in kept]

    def _descend(self, descents: list["_Descent"], state: tuple[Array, Array, Array]) -> None:
        """Direct searches, side by side: the work has kinks at every wheel, and jumps at zone boundaries."""
        for moves in _moves(self.pattern.parameters):
            if not (descents := [own for own in descents if own.step >= FINEST_STEP]):
                break
            for own, trials in zip(descents, self._evaluate(*(own.trials(moves) for own in descents)), strict=True):
                own.advance(trials, trials.factors(*state))


class _Descent:
    def __init__(self, start: Mechanisms, step: float, state: tuple[Array, Array, Array]) -> None:
        self.best, self.step, self.lowest = start, step, float(start.factors(*state)[0])
        self.trail = [start.parameters[0]] * 3

    def trials(self, moves: Array) -> Array:
        momentum = np.outer([0.5, 1, 2], self.trail[-1] - self.trail[-3])
        return self.trail[-1] + np.concatenate([self.step * moves, momentum])

    def advance(self, trials: Mechanisms, factors: Array) -> None:
        gain = self.lowest - float(factors.min(initial=np.inf))
        if gain > 0:
            self.lowest, self.best = float(factors.min()), trials.take(int(factors.argmin()))
            self.trail.append(self.best.parameters[0])
        if not gain > 3e-6 * abs(self.lowest):
            self.step /= 4


@cache
def _moves(size: int) -> list[Array]:
    """For each round, in steps: both ways along the axes, and along a few other directions."""
    generator, shape, rounds = np.random.default_rng(0), (2 * size - 2, size), []
    for _ in range(MAX_ROUNDS):
        oblique = generator.normal(size=shape) * (generator.random(shape) < 0.6)
        moves = np.concatenate([np.eye(size), np.eye(size) / 4, oblique / 2])
        rounds.append(np.concatenate([moves, -moves]))
    return rounds


def _shape(capacity: Array, scaled: Array, constant: Array) -> Array:
    """The proportions of a state, on which alone its optimum depends."""
    strength = np.abs(capacity).sum() or 1
    return np.concatenate([capacity.ravel() / strength, scaled / (np.abs(scaled).sum() or 1), constant / strength])
