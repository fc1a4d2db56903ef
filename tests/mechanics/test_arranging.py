"""Lanes side by side and vehicles in a queue, against every arrangement."""

from itertools import combinations, product

import numpy as np
import pytest
from slabrel.mechanics.traffic.arranging import Choice, queued, side_by_side


def total(lanes, slots, surface):
    """Minus infinity if two overlap."""
    there = [(lane, slot) for lane, slot in zip(lanes, slots, strict=True) if slot >= 0]
    clear = all(
        abs(a.places[i] - b.places[j]) > (a.width + b.width) / 2 - 1e-6 for (a, i), (b, j) in combinations(there, 2)
    )
    return sum(lane.scores[surface, slot] for lane, slot in there) if clear else -np.inf


@pytest.mark.parametrize("seed", range(6))
def test_lanes_take_the_best_places_that_do_not_overlap(seed):
    rng = np.random.default_rng(seed)
    lanes = [
        Choice(np.sort(rng.uniform(0, 9, count)), rng.uniform(2, 4), rng.uniform(0, 1, (3, count)))
        for count in rng.integers(1, 6, 3)
    ]
    lanes.append(lanes[0])
    for surface, slots in enumerate(side_by_side(lanes).T):
        every = product(*(range(-1, len(lane.places)) for lane in lanes))
        assert total(lanes, slots, surface) == pytest.approx(max(total(lanes, own, surface) for own in every))


@pytest.mark.parametrize("seed", range(4))
def test_a_queue_takes_the_worst_gaps(seed):
    scores = np.random.default_rng(seed).normal(size=(3, 14))
    for own, places in zip(scores, queued(scores, (np.arange(14) - 2).clip(0), 3).T, strict=True):
        legal = (c for count in range(4) for c in combinations(range(14), count) if (np.diff(c) >= 3).all())
        assert (np.diff(places[places >= 0]) <= -3).all()
        assert own[places[places >= 0]].sum() == pytest.approx(max(own[list(c)].sum() for c in legal))
