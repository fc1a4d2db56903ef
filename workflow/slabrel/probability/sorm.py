"""SORM: second-order corrections from the principal curvatures at a design point."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.probability.form import DesignPoint, LimitState, linearise

STEP = 2e-3


@dataclass(frozen=True)
class SecondOrder:
    """Generalised indices. One whose formula does not hold for these curvatures is NaN."""

    breitung: float
    hohenbichler: float
    tvedt: float


def curvatures(g: LimitState, point: DesignPoint, diagonal: bool = False) -> tuple[Array, Array]:
    """Principal curvatures, positive where the surface bends into the failure domain, and their directions."""
    n = len(point.alpha) - 1
    tangents = np.linalg.svd(point.alpha[None])[2][1:]
    if n == 0:
        return np.zeros(0), tangents
    hessian = np.zeros((n, n))
    rows, columns = np.diag_indices(n) if diagonal else np.triu_indices(n)
    for part in np.array_split(np.arange(len(rows)), 1 + len(rows) // 2000):
        i, j = rows[part], columns[part]
        plus, minus = STEP * (tangents[i] + tangents[j]), STEP * (tangents[i] - tangents[j])
        values = g(point.u + np.concatenate([plus, -plus, minus, -minus])).reshape(4, -1)
        hessian[i, j] = hessian[j, i] = (values[0] + values[1] - values[2] - values[3]) / (4 * STEP**2)
    with np.errstate(all="ignore"):
        hessian /= linearise(g, point.u)[1] @ point.alpha
    if not np.isfinite(hessian).all():
        raise ConvergenceError("SORM does not apply: the limit state is undefined next to the design point")
    principal, vectors = np.linalg.eigh(hessian)
    return principal, vectors.T @ tangents


def second_order(g: LimitState, point: DesignPoint, diagonal: bool = False) -> SecondOrder:
    """Raises ConvergenceError where the surface has no curvature, or wraps around the origin."""
    if not point.smooth:
        raise ConvergenceError("SORM does not apply: the design point lies on a kink or a step; use sampling")
    # With a failed origin the formulas give the probability of the safe domain.
    sign = -1.0 if point.beta < 0 else 1.0
    beta, kappa = abs(point.beta), sign * curvatures(g, point, diagonal)[0]
    if (1 + beta * kappa < 0.02).any():
        raise ConvergenceError("SORM does not apply: the failure surface wraps around the origin; use sampling")
    log_tail = special.log_ndtr(-beta)
    hazard = np.exp(-(beta**2) / 2 - np.log(2 * np.pi) / 2 - log_tail)

    def factor(b: complex) -> complex:
        return complex(np.prod((1 + b * kappa) ** -0.5))

    with np.errstate(all="ignore"):
        first = factor(beta).real
        third = (beta + 1) * (first - factor(beta + 1j).real)
        tvedt = first + (beta - hazard) * (first - factor(beta + 1).real + third)
        indices = -sign * special.ndtri_exp(log_tail + np.log([first, factor(hazard).real, tvedt]))
    if not np.isfinite(indices[0]):
        raise ConvergenceError("SORM does not apply: the curvatures give a probability above one; use sampling")
    return SecondOrder(*map(float, indices))
