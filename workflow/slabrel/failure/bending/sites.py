"""The solves around one position of the traffic, and what they prove of it in another state."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.cone import SafeState, shortfalls
from slabrel.failure.bending.descent import Trial
from slabrel.failure.bending.finite_elements import State
from slabrel.failure.bending.starts import Start
from slabrel.failure.settings import SETTINGS
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import Mechanism, SlabModel


@dataclass(eq=False)
class Site:
    """The site without a start has only the loads that do not move. A load case without traffic has no other."""

    start: Start | None
    situation: Situation
    trials: list[Trial] = field(default_factory=list)
    safe: list[SafeState] = field(default_factory=list)

    def best(self, state: State) -> Trial:
        return min(self.trials, key=lambda trial: trial.mechanism.factor(*state))

    def factor(self, state: State) -> float:
        return min((trial.mechanism.factor(*state) for trial in self.trials), default=np.inf)

    def carries(self, trial: Trial, factor: float) -> None:
        """Note the safe state of a solve, at a factor that allows for whatever moving its traffic might take off."""
        capacities, scaled, constant = trial.state
        if factor > 0:
            self.safe.append(
                SafeState(capacities if trial.needed is None else trial.needed, constant + factor * scaled)
            )

    def proved(self, state: State, factors: Array, others: Sequence[SafeState], fixed: int) -> float:
        """The greatest of these factors that its safe states prove, with `others` that hold for every site; or zero.

        The loads after the first `fixed` are traffic. It stands where it does harm, so a lighter wheel is safe too.
        """
        asked = np.tile(state[0], (len(factors), 1)), state[2] + np.outer(factors, state[1])
        shares = shortfalls([*self.safe, *others], *asked, list(np.arange(fixed, len(state[1]))[:, None])).shares
        return float(factors[(shares == 0) & (factors <= self.factor(state))].max(initial=0))

    def needs_sliding(self, state: State) -> bool:
        """Unless its vehicles have been slid in a state with about these proportions of capacities and of loads."""
        assert self.start
        reach, drawing = self.start.reach, self.start.spans.drawing
        return all(
            _weakening(trial, state, reach) > SETTINGS.changed or _shift(trial, state, drawing) > SETTINGS.shifted
            for trial in self.trials
            if trial.settled
        )

    def follows(self, other: "Site", slab: SlabModel, state: State) -> bool:
        """Whether it is the other's mirror image, or its like in another span, and no weaker in this state either."""
        if not (self.start and other.start):
            return False
        mine, theirs = self.trials[0], other.trials[0]
        with np.errstate(all="ignore"):
            first, now = (
                np.divide(mine.mechanism.factor(*s), theirs.mechanism.factor(*s)) for s in (mine.state, state)
            )
        if not (1 - SETTINGS.gain < first < 1 + SETTINGS.twin and abs(now / first - 1) < SETTINGS.gain):
            return False
        unlike = np.abs(_signature(slab, mine.mechanism, state) - _signature(slab, theirs.mechanism, state)).sum()
        weaker = _weakening(mine, state, self.start.reach) - _weakening(theirs, state, other.start.reach)
        return bool(
            unlike < 4 * SETTINGS.twin and weaker < SETTINGS.gain and mine.promise < theirs.promise + SETTINGS.twin
        )


def _weakening(trial: Trial, state: State, reach: Array) -> float:
    """Since this solve: what the weakest capacity has lost against those of its mechanism."""
    old, new, mechanism = trial.state[0], state[0], trial.mechanism
    own = mechanism.dissipation @ new / max(mechanism.dissipation @ old, 1e-300)
    least = np.min(new[reach & (old > 0)] / old[reach & (old > 0)], initial=own)
    return float(1 - least / own) if own > 0 else 0.0


def _shift(trial: Trial, state: State, loads: Array) -> float:
    """Since this solve: the share of these loads' work that has passed from some of them to others."""
    works = (_works(trial.mechanism, own) * loads for own in (trial.state, state))
    before, now = (own / (own.sum() or 1) for own in works)
    return float(np.abs(now - before).sum() / 2)


def _works(mechanism: Mechanism, state: State) -> Array:
    """Of each load at collapse, without its sign."""
    factor = mechanism.factor(*state)
    return np.abs(mechanism.work * (state[2] + (factor if 0 < factor < np.inf else 1) * state[1]))


def _signature(slab: SlabModel, mechanism: Mechanism, state: State) -> Array:
    """The shares of each face and direction in its dissipation, and of the permanent loads in its work.

    They are the same wherever on the deck it forms.
    """
    kinds = np.unique([(bars.face, bars.angle) for bars in slab.bars], axis=0, return_inverse=True)[1]
    dissipated = np.bincount(kinds[slab.cells.layer], mechanism.dissipation * state[0])
    works = _works(mechanism, state)
    return np.append(dissipated / (dissipated.sum() or 1), works @ ~slab.is_variable / (works.sum() or 1))
