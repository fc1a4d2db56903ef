"""The best places for lanes side by side, and for vehicles nose to tail, by dynamic programming."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from slabrel.arrays import Array

TOUCH = 1e-5  # m, by which neighbours may overlap


class Choice(NamedTuple):
    """The places that one lane may take across the road."""

    places: Array  # of its middle, ascending
    width: float
    scores: Array  # [surface, place]


def side_by_side(lanes: Sequence[Choice]) -> Array:
    """[lane, surface]: the places with the greatest total at which no lanes overlap, or -1 for a lane left out."""
    alike: dict[tuple, list[int]] = {}
    for number, lane in enumerate(lanes):
        alike.setdefault((lane.places.tobytes(), lane.width, lane.scores.tobytes()), []).append(number)
    members = list(alike.values())
    kinds, count = [lanes[own[0]] for own in members], len(lanes[0].scores)
    bonus = 1e-9 * np.max([np.abs(kind.scores).max(axis=1) for kind in kinds], axis=0)[:, None]  # for a lane more
    limits = np.unique([np.inf, *np.concatenate([kind.places - kind.width / 2 for kind in kinds])])
    starts = [np.searchsorted(limits, kind.places - kind.width / 2) for kind in kinds]
    fitting = [np.searchsorted(kind.places + kind.width / 2, limits + TOUCH) for kind in kinds]

    # For so many lanes of each kind, best[used][surface, limit] is their greatest total to the right of that limit.
    states = list(product(*(range(len(own) + 1) for own in members)))
    best = {states[0]: np.zeros((count, len(limits)))}

    def leftmost(used: tuple[int, ...]) -> dict[int, tuple[tuple[int, ...], Array]]:
        """For each kind: the other lanes, and the totals [surface, place] with one of that kind to their left."""
        rests = {k: (*used[:k], used[k] - 1, *used[k + 1 :]) for k in range(len(kinds)) if used[k]}
        return {k: (rest, kinds[k].scores + bonus + best[rest][:, starts[k]]) for k, rest in rests.items()}

    for used in states[1:]:
        best[used] = np.max([_running(own)[:, fitting[k]] for k, (_, own) in leftmost(used).items()], axis=0)

    slots, limit = np.full((len(lanes), count), -1), np.full(count, len(limits) - 1)
    state = 1 + np.argmax([best[used][:, -1] for used in states[1:]], axis=0)
    for number, used in reversed(list(enumerate(states))):
        for k, (rest, totals) in leftmost(used).items() if (state == number).any() else ():
            allowed = np.where(np.arange(totals.shape[1]) < fitting[k][limit][:, None], totals, -np.inf)
            own = (state == number) & (allowed.max(axis=1) == best[used][np.arange(count), limit])
            slots[members[k][rest[k]], own] = place = allowed[own].argmax(axis=1)
            limit[own], state[own] = starts[k][place], states.index(rest)
    return slots


def nose_to_tail(scores: Array, behind: Array, count: int) -> list[Array]:
    """From [..., place]: the greatest total of up to 1, 2, ... `count` vehicles, with the first of them at each place.

    `behind` is, for each place, the number of places that the next vehicle may take.
    """
    totals = [scores]
    for _ in range(count - 1):
        totals.append(scores + _running(totals[-1])[..., behind].clip(0))
    return totals


def queued(scores: Array, behind: Array, count: int) -> Array:
    """From [surface, place] to [vehicle, surface]: the places of the worst queue, or -1 for a vehicle left out."""
    places, free = [], np.full(len(scores), scores.shape[1])
    for totals in reversed(nose_to_tail(scores, behind, count)):
        allowed = np.where(np.arange(scores.shape[1]) < free[:, None], totals, 0)
        places.append(np.where(allowed.max(axis=1) > 0, allowed.argmax(axis=1), -1))
        free = np.where(places[-1] < 0, 0, behind[places[-1]])
    return np.array(places)


def _running(values: Array) -> Array:
    """The greatest of the first 0, 1, 2, ... along the last axis."""
    none = np.full((*values.shape[:-1], 1), -np.inf)
    return np.maximum.accumulate(np.concatenate([none, values], axis=-1), axis=-1)
