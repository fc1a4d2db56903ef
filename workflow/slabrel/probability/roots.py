"""Where a noisy reliability index meets its target."""

from collections.abc import Callable

import numpy as np

from slabrel.errors import ConvergenceError

REACH = 7.0  # in the logarithm, to either side of the start


def falling_root(excess: Callable[[float], float], start: float, tolerance: float) -> float:
    """A positive x at which a falling function is within the tolerance of zero; at a jump, the last x before it.

    Zero if the function is negative everywhere, and infinite if it is positive everywhere.
    """
    x, slope = float(np.log(start)), -8.0
    low, high, before = -np.inf, np.inf, None
    for count in range(40):
        value = float(np.clip(excess(float(np.exp(x))), -6, 6))
        if abs(value) < tolerance:
            return float(np.exp(x))
        low, high = (x, high) if value > 0 else (low, x)
        if high - low < 2e-4:
            return float(np.exp(low))
        if abs(x - np.log(start)) > REACH:
            return np.inf if value > 0 else 0.0
        if before:
            slope = min((value - before[1]) / (x - before[0]), -0.01)
        before, limit = (x, value), 0.3 * 1.7**count
        x += float(np.clip(-value / slope, -limit, limit))
        if np.isfinite(high - low) and (not low < x < high or count % 4 == 3):
            x = (low + high) / 2
    raise ConvergenceError("the search for the target did not settle")
