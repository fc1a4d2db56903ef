"""Thousands of small linear programs that differ only in their right sides, by the dual simplex method on arrays.

A solver that is called once for each would take ten times as long. The caller checks every answer.
"""

from typing import NamedTuple

import numpy as np

from slabrel.arrays import Array

NUMBERS = 300_000  # in the inverses of one batch, beyond which they leave the processor's cache
FEASIBLE, PIVOT = 1e-10, 1e-8  # for data of order one


class _Bases(NamedTuple):
    """One in each row."""

    inverse: Array
    columns: Array
    reduced_costs: Array


def minimise(costs: Array, matrix: Array, limits: Array) -> tuple[Array, Array]:
    """x >= 0 with the least costs @ x and matrix @ x <= limits, and the prices of the limits; for each row of those.

    The costs must be positive, so that x = 0 is a start.
    """
    rows, count = matrix.shape
    whole = np.hstack([matrix, np.eye(rows)])
    start = _Bases(np.eye(rows)[None], count + np.arange(rows)[None], np.append(costs, np.zeros(rows))[None])
    if len(limits) > 2:  # most lie a few steps from their mean
        start = _optimal(whole, limits.mean(axis=0)[None], start)
    solutions, prices = [], []
    for batch in np.array_split(limits, 1 + len(limits) * rows**2 // NUMBERS):
        bases = _optimal(whole, batch, _Bases(*(np.repeat(own, len(batch), axis=0) for own in start)))
        x = np.zeros((len(batch), count + rows))
        np.put_along_axis(x, bases.columns, (bases.inverse @ batch[..., None])[..., 0], axis=1)
        solutions.append(x[:, :count].clip(0))
        prices.append(bases.reduced_costs[:, count:])
    return np.concatenate(solutions), np.concatenate(prices)


def _optimal(matrix: Array, limits: Array, start: _Bases) -> _Bases:
    """Each step drives out the most negative variable. A program that does not end keeps its last basis."""
    result, active = _Bases(*(own.copy() for own in start)), np.arange(len(limits))
    inverse, columns, reduced = (own.copy() for own in start)
    values = (inverse @ limits[..., None])[..., 0]
    for _ in range(12 * len(matrix) + 20):
        each, leaving = np.arange(len(active)), values.argmin(axis=1)
        row = inverse[each, leaving] @ matrix
        ratios = np.where(row < -PIVOT, (reduced + 1e-13) / np.maximum(-row, PIVOT), np.inf)
        entering = ratios.argmin(axis=1)
        going = (values[each, leaving] < -FEASIBLE) & np.isfinite(ratios[each, entering])
        if not going.all():
            for kept, own in zip(result, (inverse, columns, reduced), strict=True):
                kept[active[~going]] = own[~going]
            state = active, inverse, columns, reduced, values, row, leaving, entering
            active, inverse, columns, reduced, values, row, leaving, entering = (own[going] for own in state)
            if not len(each := np.arange(len(active))):
                break
        pivot = row[each, entering]
        reduced = np.maximum(reduced - (reduced[each, entering] / pivot)[:, None] * row, 0)
        step = (inverse @ matrix.T[entering][..., None])[..., 0]
        step[each, leaving] -= 1
        step /= pivot[:, None]
        values -= step * values[each, leaving, None]
        inverse -= step[..., None] * inverse[each, leaving][:, None]
        columns[each, leaving] = entering
    return result
