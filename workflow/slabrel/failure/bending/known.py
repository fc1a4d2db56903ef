"""What a solver is to the engine, and what its solves have shown so far."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.bending.cone import SafeState, Shortfalls, shortfalls
from slabrel.failure.bending.finite_elements import State
from slabrel.failure.settings import SETTINGS
from slabrel.model.slab import TIPPING, Mechanism

# From capacities and loads to the mechanisms that form as all loads grow together, the governing one first.
Model = Callable[[Array, Array], list[Mechanism]]


@dataclass
class KnownSolves:
    """Of one load case, and only ever added to. Mechanisms enclose the safe set, and safe states lie inside it.

    Both belong to the geometry and the load patterns, so they hold for any variables, load level and year.
    """

    mechanisms: list[Mechanism] = field(default_factory=list)
    safe: list[SafeState] = field(default_factory=list)
    absent: Sequence[Array] = ()  # the numbers of the loads of each vehicle and pressure, any of which may be absent
    solves: int = 0  # cached or not, so that a resumed run counts as a fresh one does
    unverified: list[str] = field(default_factory=list)  # why each solve that was left out could not be used

    @property
    def is_begun(self) -> bool:
        """Rigid tipping is known without a solve."""
        return any(own.name != TIPPING for own in self.mechanisms)

    def add(self, mechanisms: Iterable[Mechanism]) -> None:
        for new in mechanisms:
            if not any(new.is_same(old) for old in self.mechanisms):
                self.mechanisms.append(new)

    def factor(self, state: State) -> float:
        """From above."""
        return min((own.factor(*state) for own in self.mechanisms), default=np.inf)

    def shortfalls(self, capacities: Array, loads: Array) -> Shortfalls:
        return shortfalls(self.safe, capacities, loads, self.absent)

    def proves(self, state: State, factor: float) -> bool:
        capacities, scaled, constant = state
        return factor < np.inf and not self.shortfalls(capacities[None], (constant + factor * scaled)[None]).shares[0]


class Solver(Protocol):
    """The collapse of one load case, under its worst traffic if it has any."""

    known: KnownSolves

    def solve(
        self,
        capacities: Array,
        loads: Array,
        slack: float = SETTINGS.same,
        enough: float = np.inf,
        proving: bool = False,
    ) -> None:
        """Add to `known` until it gives the factor on all these loads at collapse, to within the share `slack`.

        A factor above `enough` is of no interest. When `proving`, the safe state is what is wanted, and the mechanism
        may be that of a quicker model. Raises ConvergenceError if a solve cannot be verified.
        """


@dataclass
class ModelSolver:
    """Any other model whose safe set is a convex cone: an upper bound, yield lines, or first yield of a plate."""

    model: Model
    known: KnownSolves = field(default_factory=KnownSolves)

    def solve(
        self,
        capacities: Array,
        loads: Array,
        slack: float = SETTINGS.same,
        enough: float = np.inf,
        proving: bool = False,
    ) -> None:
        if self.known.factor((capacities, loads, 0 * loads)) > 0:  # or else the deck tips
            found = self.model(capacities, loads)
            self.known.solves += 1
            self.known.add(found[::-1])
            if 0 < (ratio := float(found[0].ratio(capacities, loads))) < np.inf:
                self.known.safe.append(SafeState(capacities, ratio * loads))
