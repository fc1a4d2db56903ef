"""A continuous beam on rigid supports, and the worst moments of a vehicle on it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import integrate

from slabrel.arrays import Array

STEP = 0.02  # m, at most, between the points of an influence line


def stations_of(ends: Array, supports: Array, step: float) -> Array:
    knots = np.unique(np.clip([*ends, *supports], *ends))
    pieces = (np.linspace(a, b, 1 + 2 * int(np.ceil((b - a) / step / 2))) for a, b in pairwise(knots))
    return np.unique(np.concatenate(list(pieces)))


def influence_lines(x: Array, supports: Array, rigidity: Array, sections: Array) -> Array:
    """[section, point of x]: the sagging moment under a unit force, by the force method."""

    def simple(at: Array, load: Array) -> Array:
        """On the outer supports alone, [place of the moment, place of the load]."""
        first, last, at = supports[0], supports[-1], at[:, None]
        left = (last - load) / (last - first)
        return left * np.maximum(at - first, 0) + (1 - left) * np.maximum(at - last, 0) - np.maximum(at - load, 0)

    if len(inner := supports[1:-1]) == 0:
        return simple(sections, x)
    slopes = integrate.cumulative_trapezoid(-simple(x, inner).T / rigidity, x, initial=0)
    sags = integrate.cumulative_trapezoid(slopes, x, initial=0)
    at_ends = np.array([np.interp(supports[[0, -1]], x, own) for own in sags])
    sags -= at_ends[:, :1] + np.diff(at_ends) * (x - supports[0]) / (supports[-1] - supports[0])
    reactions = np.linalg.solve([np.interp(inner, x, own) for own in sags], sags)
    return simple(sections, x) - simple(sections, inner) @ reactions


def under_axles(x: Array, lines: Array, forms: Iterator[tuple[Array, Array]]) -> Array:
    """[section]: the greatest effect of any form, each the places and the loads of its axles, facing either way."""
    found = np.zeros(len(lines))
    for places, loads in forms:
        for section, line in enumerate(lines):
            for way in (places, -places):
                # Between the kinks of a line the effect is smooth, so the vehicle passes in steps, and each of its
                # axles in turn stands on the peak and on the ends.
                passing = np.arange(x[0] - way.max(), x[-1] - way.min(), 5 * STEP)
                fronts = np.concatenate([passing, *(own - way for own in (x[line.argmax()], x[0], x[-1]))])
                effects = np.interp(np.add.outer(way, fronts), x, line, left=0, right=0)
                found[section] = max(found[section], (loads @ effects).max())
    return found
