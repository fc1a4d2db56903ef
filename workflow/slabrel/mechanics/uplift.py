"""The resultants of the water pressure under a dam."""

import numpy as np

from slabrel.arrays import Array


def resultants(head: Array, width: Array, base: Array) -> tuple[float, float, float]:
    """The moment about the downstream edge, and the vertical and horizontal force, for a unit weight of water.

    Each argument holds the points [x, value] of a broken line. Three Gauss points on each piece are exact.
    """
    knots = np.unique(np.concatenate([head[:, 0], width[:, 0], base[:, 0]]))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(knots)[:, None] / 2
    x = knots[:-1, None] + half * (1 + nodes)
    slope = np.diff(np.interp(knots, *base.T))[:, None] / (2 * half)
    force = half * weights * np.interp(x, *head.T) * np.interp(x, *width.T)
    return float((force * (x + np.interp(x, *base.T) * slope)).sum()), float(force.sum()), float((force * slope).sum())
