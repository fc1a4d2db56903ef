"""The weekly maxima of a record, of lorries in one lane and of those that meet.

Meetings are rare, so a record holds too few to show their tail. Moving its lanes against one another in time lets the
same lorries meet in other pairs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.traffic.crossings import WEEK, InfluenceLines, greatest_effects

MET = 0.6  # times that a lorry meets another in all the copies together. With more, the same few would govern them all
COPIES = 4, 256  # the fewest and the most
CLOSE = 0.25  # of the time that a lorry is on the deck: within this of another, it is abreast


class Maxima(NamedTuple):
    """Each is [week, surface]."""

    recorded: Array
    in_one_lane: Array
    meeting: Array  # the greatest of all copies of the week, which include the recorded one
    copies: int
    weeks: float  # of real traffic, in which as many lorries meet as in all copies of a week


def weekly_maxima(
    lines: Sequence[InfluenceLines], time: Array, lane: Array, speed: Array, loads: Array, behind: Array, week: Array
) -> Maxima:
    """The arguments are those of `greatest_effects`, for the vehicles of the full weeks."""
    window = (max(own.end - own.start for own in lines) + behind.max()) / np.median(speed)
    since = time - time.min()

    def greatest(chosen: Array, times: Array, layer: Array | int, layers: int) -> Array:
        """Each layer of a week gets a time of its own."""
        apart = times + (week[chosen] * layers + layer) * 2 * WEEK
        found = greatest_effects(lines, apart, lane[chosen], speed[chosen], loads[chosen], behind[chosen], week[chosen])
        return np.pad(found, ((0, week.max() + 1 - len(found)), (0, 0)))

    alone = greatest(np.arange(len(time)), since, lane, len(lines))
    share = np.mean([_meets(since + lane * step * 20 * window, lane, window) for step in (1, -1)])
    copies = int(np.clip(MET / max(float(share), 1e-9), *COPIES))
    shifts = 4 * window * np.array([(own + 1) // 2 * (-1) ** own for own in range(copies)])
    chosen, abreast = [], []
    for shift in shifts:
        chosen.append(own := np.flatnonzero(_meets(since + lane * shift, lane, window)))
        abreast.append(_meets(since[own] + lane[own] * shift, lane[own], CLOSE * window).sum() / 2)
    recorded = np.maximum(alone, greatest(chosen[0], since[chosen[0]], 0, 1))
    copy, others = np.repeat(np.arange(1, copies), list(map(len, chosen[1:]))), np.concatenate(chosen[1:])
    meeting = np.maximum(recorded, greatest(others, since[others] + lane[others] * shifts[copy], copy, copies))
    # Real lorries may meet more often than by chance, as when they overtake, or less.
    often = (abreast[0] + 4) / (np.mean(abreast[1:]) + 4)
    return Maxima(recorded, alone, meeting, copies, float(1 + (copies - 1) / often) if len(others) else 1.0)


def _meets(time: Array, lane: Array, window: float) -> Array:
    """Whether each vehicle is in a bunch that has more than one lane."""
    meets, order = np.zeros(len(time), dtype=bool), np.argsort(time, kind="stable")
    begins = np.diff(time[order], prepend=-np.inf) > window
    if len(time):
        most, least = (own.reduceat(lane[order], np.flatnonzero(begins)) for own in (np.maximum, np.minimum))
        meets[order] = (most > least)[np.cumsum(begins) - 1]
    return meets
