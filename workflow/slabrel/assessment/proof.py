"""Beta from the safe side. Between the known mechanisms and the cone of safe states lies a gap, which solves close.

Each solve is made beyond the likely state that is furthest from being proved. It widens the cone, or finds a mechanism.
"""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.known import Solver
from slabrel.failure.bending.mechanisms import CollapseProblem
from slabrel.failure.settings import SETTINGS
from slabrel.model.limit_states import Event
from slabrel.model.period import envelope
from slabrel.model.slab import TIPPING, Mechanism
from slabrel.probability.estimates import Z95, Estimate
from slabrel.probability.form import MAX_BETA, DesignPoint, LimitState
from slabrel.probability.guard import cautious
from slabrel.probability.importance import Mixture
from slabrel.probability.periods import within_period
from slabrel.probability.subset import relaxed

log = logging.getLogger(__name__)

Parts = Sequence[tuple[CollapseProblem, Solver]]  # each load case, at each time when the slab may be weakest
LIKELY = 30  # states of the gap that are drawn, of which the least proved is solved
MOVES = 45  # of each chain
FLOOR = 0.05  # of its own value, that a capacity keeps further out. With none, any mechanism would be free


def safe_index(beta: float, unproved: float) -> float:
    """With this much more probability of failure."""
    if beta < 0:
        return float(special.ndtri(max(special.ndtr(beta) - unproved, 0)))
    return float(min(-special.ndtri(min(special.ndtr(-beta) + unproved, 1)), beta, MAX_BETA))


def width(beta: float, safe: float, limit: float = SETTINGS.highest) -> float:
    """Of the part of a bracket that lies within a limit."""
    return float(np.subtract(*np.clip([beta, safe], -SETTINGS.highest, limit)))


@dataclass
class Gap:
    """An importance sample of the states that have survived the event's tests."""

    parts: Parts
    u: Array
    weights: Array  # the probability that each stands for
    fails: Array
    wanting: Array  # [state, part]: its shortfall, if it does not fail
    reach: float  # the index about which the sample looked for unproved states. Far beyond it, it shows nothing
    in_period: float = 1.0  # the share of the failures at the weakest time that the period's loads really bring about
    passing: Array | bool = False  # whether each is proved at the start of the period, and so takes that share too
    tries: Array = field(init=False)

    def __post_init__(self) -> None:
        self.tries = np.zeros(len(self.u), dtype=int)

    @classmethod
    def drawn(
        cls, parts: Parts, start: Parts, event: Event, points: Sequence[DesignPoint], generator: np.random.Generator
    ) -> "Gap":
        """`start` has the parts as they are when the period begins, and `points` are the event's design points."""
        survived = envelope([cautious(g) for g in event.tests] or [lambda u: np.ones(len(u))])
        reach = float(np.clip(points[0].beta, 2.5, SETTINGS.furthest)) if points else SETTINGS.highest
        mixture = _proposal(parts, survived, points, reach, generator)
        u = mixture.draw(SETTINGS.gap_sample, generator)
        u = u[survived(u) > 0]
        weights = np.exp(mixture.log_weights(u)) / SETTINGS.gap_sample
        if event.tests:
            weights /= max((survived(generator.standard_normal((20_000, event.dimension))) > 0).mean(), 1e-5)
        fails = cautious(event.whole)(u) <= 0
        gap = cls(parts, u, weights, fails, np.zeros((len(u), len(parts))), reach)
        gap.wanting[~fails] = _wanting(parts, u[~fails])
        if event.spells and fails.any() and (total := weights[fails].sum()) > 0:
            with suppress(ConvergenceError):
                worst = Estimate.of(np.log(min(total, 0.5)), 0, "", u[fails], weights[fails])
                gap.in_period = float(np.exp(within_period(worst, event.spells, 0).log_p - worst.log_p))
            gap.passing = np.zeros(len(u), dtype=bool)
            gap.passing[gap.open] = ~_wanting(start, u[gap.open]).any(axis=1)
        return gap

    @property
    def open(self) -> Array:
        return ~self.fails & self.wanting.any(axis=1)

    @property
    def beta(self) -> float:
        """By the rarer of failure and safety."""
        failing, safe = self.weights[self.fails].sum() * self.in_period, self.weights[~self.fails].sum()
        return float(
            -special.ndtri(min(failing, 1)) if failing < 0.3 or self.in_period < 1 else special.ndtri(min(safe, 0.99))
        )

    def unproved(self, errors: float = Z95) -> float:
        """The probability of the gap, plus so many standard errors."""
        own = (self.weights * np.where(self.passing, self.in_period, 1))[self.open]
        return float(own.sum() + errors * np.sqrt(max(own @ own - own.sum() ** 2 / SETTINGS.gap_sample, 0)))

    def safe(self, errors: float = Z95) -> float:
        return safe_index(self.beta, self.unproved(errors))

    def width(self, errors: float = Z95) -> float:
        return width(self.beta, self.safe(errors), max(self.reach + 1, SETTINGS.highest))

    def solve_next(self, slack: float, generator: np.random.Generator) -> bool:
        """Returns whether any state was left to try. A solve that cannot be verified is noted, and proves nothing."""
        if not len(candidates := np.flatnonzero(self.open & (self.tries < 2) & (self.weights > 0))):
            return False
        # Any state that matters is as good as another, and the furthest also proves those within it.
        enough = 0.002 * special.ndtr(-abs(np.clip(self.beta, -SETTINGS.highest, max(self.reach, SETTINGS.highest))))
        chance = np.minimum(self.weights[candidates], enough)
        likely = generator.choice(candidates, LIKELY, p=chance / chance.sum())
        chosen = likely[self.wanting[likely].max(axis=1).argmax()]
        problem, solver = self.parts[int(self.wanting[chosen].argmax())]
        self.tries[chosen] += 1
        try:
            state = _beyond(problem, solver, self.u[chosen], 1.0 if self.tries[chosen] > 1 else SETTINGS.beyond)
            solver.solve(*state, slack, 1 + SETTINGS.reserve, proving=True)
        except ConvergenceError as error:
            solver.known.unverified.append(str(error))
        for number, (other, own) in enumerate(self.parts):
            if own is solver and len(rows := np.flatnonzero(self.open & (self.wanting[:, number] > 0))):
                self.fails[rows] = other.margin(*solver.known.mechanisms)(self.u[rows]) <= 0
                self.wanting[rows, number] = solver.known.shortfalls(*other.states(self.u[rows])).shares
        return True


def closed(draw: Callable[[np.random.Generator], tuple[Gap, float]], budget: int) -> Gap:
    """A fresh sample of the gap, once it is narrow or so many solves are spent. `draw` also gives a solve's slack."""
    generator, spent = np.random.default_rng(0), 0

    def is_spent(gap: Gap, margin: float) -> bool:
        return spent >= (min(budget, SETTINGS.remote_solves) if gap.safe() > SETTINGS.highest + margin else budget)

    while True:
        gap, slack = draw(generator)
        log.debug("beta %.3f, with a gap of %.3f after %d solves", gap.beta, gap.width(), spent)
        if gap.width() < SETTINGS.agreement - 2 * SETTINGS.target or is_spent(gap, 0):
            return gap
        solvers, before = {id(solver): solver.known for _, solver in gap.parts}.values(), spent
        while spent == before or not (gap.width(1) < SETTINGS.aim or is_spent(gap, SETTINGS.agreement)):
            count = sum(known.solves for known in solvers)
            if not gap.solve_next(slack, generator):
                spent = budget
            spent += max(sum(known.solves for known in solvers) - count, 1)


def _wanting(parts: Parts, u: Array) -> Array:
    return np.column_stack([solver.known.shortfalls(*problem.states(u)).shares for problem, solver in parts])


def _proposal(
    parts: Parts, survived: LimitState, points: Sequence[DesignPoint], reach: float, generator: np.random.Generator
) -> Mixture:
    """Around the design points, and around the likeliest places of every region that is not proved.

    Wide samples find such regions. Chains then drift inwards, kept behind the planes that part them from the cone.
    """
    dimension = len(parts[0][0].origin)
    scales = np.repeat([reach / 2.2, reach / 1.3], SETTINGS.scouts // 2)[:, None]
    u = np.vstack([scales * generator.standard_normal((len(scales), dimension)), *parts[0][0].slab.hidden])
    u = u[survived(u) > 0]
    mixture = Mixture(
        np.zeros((2, dimension)), np.outer([1, (reach / 2) ** 2], np.ones(dimension)), np.array([0.3, 0.7])
    )
    regions, unknown, unproved = [], np.zeros(len(u), dtype=bool), np.zeros(len(u), dtype=bool)
    for problem, solver in parts if len(u) else ():
        shares, dissipation, work = solver.known.shortfalls(*problem.states(u))
        fails = problem.margin(*solver.known.mechanisms)(u) <= 0
        rows = np.flatnonzero((shares > 0) & np.isfinite(shares) & ~fails)[: SETTINGS.chains]
        regions.append(problem.margin(*solver.known.mechanisms, *(Mechanism(dissipation[i], work[i]) for i in rows)))
        unknown[rows], unproved = True, unproved | fails
    starts = np.vstack([u[unknown][: SETTINGS.chains], u[unproved][: SETTINGS.chains // 2]])
    if len(starts):
        inside = envelope(regions)
        ends = relaxed(lambda own: np.maximum(inside(own), -survived(own)), starts, generator, MOVES)[0]
        squares = (ends**2).sum(axis=1)
        ends = ends[squares < max(reach**2 + dimension, np.quantile(squares, 0.2)) + 3 * np.sqrt(2 * dimension) + 8]
        mixture = mixture.plus(Mixture.covering(ends, generator), 0.8)
    near = [own for own in points if abs(own.beta) < SETTINGS.furthest]
    return mixture.plus(Mixture.around(near), 0.4) if near else mixture


def _beyond(problem: CollapseProblem, solver: Solver, u: Array, times: float) -> tuple[Array, Array]:
    """The state so many times as far out; but with loads that stop short of tipping the deck."""
    capacities, loads = problem.state(u)
    (further,), (heavier,) = problem.states(times * u[None])
    if not (np.isfinite(further).all() and np.isfinite(heavier).all() and heavier.any()):
        further, heavier = capacities, loads
    if problem.slab.variables.fields:  # one shape of a field proves little of another, and a level one more
        usual, layer = problem.state(problem.origin)[0], problem.slab.cells.layer
        least = np.full(layer.max() + 1, np.inf)
        np.minimum.at(least, layer, further / np.maximum(usual, 1e-300))
        further = usual * least[layer]
    share = 1.0
    for rigid in (own for own in solver.known.mechanisms if own.name == TIPPING):
        here, there = (
            rigid.work @ own + SETTINGS.short_of_tipping * np.abs(rigid.work) @ np.abs(own) for own in (loads, heavier)
        )
        if there > 0:
            share = min(share, here / (here - there) if here < 0 else 0.0)
    return np.maximum(further, FLOOR * capacities), loads + share * (heavier - loads)
