"""The states that earlier solves prove to be safe.

Equilibrium is linear, the yield criterion is convex and homogeneous, and more capacity never harms. So capacities c
carry loads p if some weights w >= 0 of the safe states (c_k, p_k) have  sum w_k c_k <= c  and  sum w_k p_k = p.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from slabrel.arrays import Array
from slabrel.failure.bending.simplex import minimise

ROUNDING = 1e-7  # of a typical capacity or load
MOST_GROUPS = 40  # of capacities. A random field has more, and each group then counts with its weakest
COMPARED = 60  # states by which capacities and loads are told apart


class SafeState(NamedTuple):
    capacities: Array
    loads: Array


class Shortfalls(NamedTuple):
    """For each state asked about."""

    shares: Array  # of a typical capacity or load that the best weights leave wanting; zero if the state is proved
    dissipation: Array  # with `work`, a plane like a mechanism's, which parts an unproved state from the proved ones
    work: Array


def shortfalls(safe: Sequence[SafeState], capacities: Array, loads: Array, absent: Sequence[Array] = ()) -> Shortfalls:
    """States are rows. Each of `absent` numbers loads that a safe state also carries without them, such as a vehicle's.

    So less of them is safe too. Where their proportions never vary, they then count as negative capacities.
    """
    lighter = np.zeros(loads.shape[1], dtype=bool)
    for own in absent if safe else ():
        table = np.nan_to_num([*(state.loads[own] for state in safe), *loads[:: 1 + len(loads) // COMPARED, own]])
        lighter[own] = np.linalg.matrix_rank(table, rtol=1e-9) < 2
        if not lighter[own].any():
            without = ~np.isin(np.arange(len(lighter)), own)
            safe = [*safe, *(SafeState(s.capacities, s.loads * without) for s in safe if s.loads[own].any())]
    safe = [SafeState(np.append(own.capacities, -own.loads[lighter]), own.loads * ~lighter) for own in safe]
    shares, dissipation, work = _shortfalls(safe, np.hstack([capacities, -loads[:, lighter]]), loads * ~lighter)
    dissipation, work[:, lighter] = np.split(dissipation, [capacities.shape[1]], axis=1)
    return Shortfalls(shares, dissipation, work)


def _shortfalls(safe: Sequence[SafeState], capacities: Array, loads: Array) -> Shortfalls:
    """The weights that the linear program proposes are checked against the sums above."""
    planes = np.zeros(capacities.shape), np.zeros(loads.shape)
    shares, defined = np.full(len(loads), np.inf), np.isfinite(capacities.sum(axis=1) + loads.sum(axis=1))
    if not (safe and defined.any()):
        return Shortfalls(shares, *planes)
    needs, carried = map(np.array, zip(*safe, strict=True))
    unit_capacity, unit_load = _typical(capacities[defined], needs), _typical(loads[defined], carried)
    has, acting = capacities[defined] / unit_capacity, loads[defined] / unit_load
    needs, carried = needs / unit_capacity, carried / unit_load
    sizes = np.abs(np.hstack([needs, carried])).max(axis=1, keepdims=True) + 1e-300
    needs, carried, some = needs / sizes, carried / sizes, slice(None, None, 1 + len(has) // COMPARED)
    groups = _alike(np.vstack([has[some], needs]))
    has, needs = (
        np.column_stack([pick(a[:, g], axis=1) for g in groups]) for a, pick in ((has, np.min), (needs, np.max))
    )
    free = _independent(
        np.vstack([carried, acting[np.unique([*range(len(has))[some], *np.abs(acting).argmax(axis=0)])]])
    )

    # Two more unknowns make up for missing capacity and for unbalanced load, at a cost far above that of the weights.
    matrix = np.hstack([needs, carried[:, free], -carried[:, free]]).T
    wanting = -np.repeat(np.eye(2), [len(groups), 2 * len(free)], axis=0)
    costs = np.append(1e-5 * (1 + np.abs(needs).mean(axis=1) + np.arange(len(needs)) * np.pi % 0.1), [1, 1])
    limits = np.hstack([has, acting[:, free], -acting[:, free]])
    x, prices = minimise(costs, np.hstack([matrix, wanting]), limits)
    weights = x[:, :-2]
    missing = np.maximum((weights @ needs - has).max(axis=1), np.abs(weights @ carried - acting).max(axis=1))
    shares[defined] = np.where(missing <= ROUNDING, 0, np.nan_to_num(missing, nan=np.inf))

    on_capacities, above, below = np.split(prices, [len(groups), len(groups) + len(free)], axis=1)
    planes[0][np.ix_(defined, [own[0] for own in groups])] = on_capacities
    planes[1][np.ix_(defined, free)] = below - above
    return Shortfalls(shares, planes[0] / unit_capacity, planes[1] / unit_load)


def _typical(asked: Array, known: Array) -> Array:
    sizes, most = np.abs(asked).mean(axis=0), np.abs(known).max(axis=0)
    return np.where(sizes > 1e-6 * most, sizes, np.where(most > 0, most, 1))


def _alike(table: Array) -> list[Array]:
    """Groups of columns that are equal; or if there are too many of those, that lie nearest each other."""
    distances, group = np.full(table.shape[1], np.inf), np.zeros(table.shape[1], dtype=int)
    for number in range(MOST_GROUPS):
        own = np.linalg.norm(table - table[:, [distances.argmax()]], axis=0)
        group[own < distances] = number
        if (distances := np.minimum(distances, own)).max() < ROUNDING / 100:
            break
    return [np.flatnonzero(group == number) for number in np.unique(group)]


def _independent(table: Array) -> Array:
    """Columns that fix all the others."""
    triangle, order = linalg.qr(table, mode="r", pivoting=True)
    return order[: max(int((np.abs(np.diag(triangle)) > ROUNDING / 10).sum()), 1)]
