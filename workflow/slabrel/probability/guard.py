"""A limit state as the methods call it: counted, in batches of bounded size, and with a rule for undefined points."""

from dataclasses import dataclass

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.probability.boundary import crossing
from slabrel.probability.estimates import BATCH, Estimate
from slabrel.probability.form import LimitState

DOUBTFUL = 0.05  # share of the failure probability


@dataclass
class Counted:
    g: LimitState
    calls: int = 0

    def __call__(self, u: Array) -> Array:
        self.calls += len(u)
        if u.size <= BATCH:
            return self.g(u)
        return np.concatenate([self.g(part) for part in np.array_split(u, 1 + u.size // BATCH)])


def cautious(g: LimitState) -> LimitState:
    """Counts an undefined point as failed."""

    def defined(u: Array) -> Array:
        values = g(u)
        return np.where(np.isnan(values), -1e-300, values)

    return defined


def undefined_warnings(g: LimitState, estimate: Estimate) -> list[str]:
    """An undefined point that lies beyond a failed one has failed. Raises ConvergenceError if others matter."""
    undefined = np.flatnonzero(np.isnan(g(estimate.points)))
    if not len(undefined):
        return []
    tried = undefined[:: 1 + len(undefined) // 500]
    edge = crossing(cautious(g), np.zeros((1, estimate.points.shape[1])), estimate.points[tried], 1e-6)
    total = float(estimate.weights[undefined].sum())
    doubtful = total * np.average(np.isnan(g(edge)), weights=estimate.weights[tried] + 1e-300)
    remedy = "bound its variables with lower or upper, or say what happens there with max() or if-else"
    if doubtful > DOUBTFUL:
        probability = doubtful * np.exp(estimate.log_p)
        raise ConvergenceError(
            f"the limit state is undefined with probability {probability:.1e}, next to states that are safe; {remedy}"
        )
    if doubtful < 1e-3:
        return []
    return [f"The limit state is undefined in {doubtful:.1%} of the failures, which count as failed; {remedy}."]
