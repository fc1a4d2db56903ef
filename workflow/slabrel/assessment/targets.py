"""The value of a quantity at which beta meets its target."""

from collections.abc import Callable

from slabrel.errors import ConvergenceError
from slabrel.failure.settings import SETTINGS
from slabrel.study.schema import Study

ROUNDS = 8
Excess = Callable[[float], float]  # of beta over its target, at a value of the quantity


class Unreachable(ConvergenceError):
    """No value gives the index asked for. `always_met` tells on which side they all lie."""

    def __init__(self, message: str, always_met: bool = False) -> None:
        super().__init__(message)
        self.always_met = always_met


def goals(study: Study) -> dict[str, float]:
    """The target of the ultimate limit state, and that of each of its modes that asks for more."""
    whole = study.target(study.checks.overall)
    own = {name: study.target(name) or 0.0 for name in study.checks.series}
    return {} if whole is None else {study.checks.overall: whole} | {n: goal for n, goal in own.items() if goal > whole}


def solve_for(
    excess: Excess,
    refine: Callable[[float], object],
    root: Callable[[Excess, float], float],
    start: float,
    rounds: int | None = None,
) -> float:
    """Find the root on what is known, refine there by solves, and repeat until they change nothing.

    A search that only looks for a place to start may stop after so many `rounds` of solves.
    """
    for count in range(ROUNDS):
        before = excess(start := root(excess, start))
        if count == rounds:
            return start
        refine(start)
        if not abs(excess(start) - before) > 2 * SETTINGS.target:
            return start
    raise ConvergenceError("the search for the target did not settle")
