"""The greatest effects of a stream of vehicles on influence lines, with those that meet or follow.

Time is cut into spells, in each of which the same vehicles are on the deck. Ever closer upper bounds discard the spells
that cannot beat the best so far, and only the rest are stepped through.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d

from slabrel.arrays import Array

HOUR, WEEK = 3600.0, 604800.0  # s
COARSE = 10  # stations in a step of the bounds
FINE = 4  # time steps for each station that the fastest vehicle passes
BATCH = 1 << 20  # numbers in a working array


@dataclass(frozen=True)
class InfluenceLines:
    """One lane's effects of a unit axle, at stations in its direction of travel. They are zero beyond the ends."""

    start: float  # m from the point at which vehicles are timed
    step: float  # m
    values: Array  # [station, surface]

    @property
    def end(self) -> float:
        return self.start + self.step * (len(self.values) - 1)


def _ragged(counts: Array) -> tuple[Array, Array]:
    """For runs of these lengths laid end to end: each item's run, and its place in it."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


class _Deck:
    """The lanes' lines end to end with zeros between, so that one look-up serves any axle."""

    def __init__(self, lines: Sequence[InfluenceLines], longest: float) -> None:
        self.start, self.end, self.step = np.array([(own.start, own.end, own.step) for own in lines]).T
        self.count = np.array([len(own.values) for own in lines])
        padded = [np.pad(np.asarray(own.values, float), ((2 * COARSE,) * 2, (0, 0))) for own in lines]
        self.first = np.cumsum([2 * COARSE, *map(len, padded[:-1])])
        self.values = np.concatenate(padded).T.copy()
        # No less than the line anywhere within half a coarse step of a point between this station and the next.
        self.dilated = maximum_filter1d(self.values, COARSE + 3, axis=1)
        self.peaks = np.array([own.max(axis=0) for own in padded])
        self.shifted = [
            self._shifted(own, int(longest / step / COARSE) + 2) for own, step in zip(padded, self.step, strict=True)
        ]

    @staticmethod
    def _shifted(values: Array, cells: int) -> Array:
        """[cell behind the first axle, position, surface]. Axle and vehicle are each anywhere in their cell."""
        coarse = maximum_filter1d(values, 2 * COARSE + 1, axis=0)[::COARSE].astype(np.float32)
        return np.array([np.pad(coarse, ((cell, cells - cell), (0, 0))) for cell in range(cells)])

    def alone(self, lane: Array, loads: Array, behind: Array) -> Array:
        """[vehicle, surface]: an upper bound on each vehicle's own effect."""
        bounds = np.zeros((len(lane), len(self.values)))
        for index, shifted in enumerate(self.shifted):
            own = np.flatnonzero(lane == index)
            table = shifted.reshape(len(shifted), -1)
            for part in np.array_split(own, len(own) * table.shape[1] // BATCH + 1):
                row, axle = np.nonzero(weights := loads[part].astype(np.float32))
                cell = (behind[part[row], axle] / (COARSE * self.step[index])).astype(int)
                axles = sparse.csr_array((weights[row, axle], (row, cell)), (len(part), len(table)))
                bounds[part] = (axles @ table).reshape(len(part), *shifted.shape[1:]).max(axis=1)
        return bounds


class _Spells:
    """A stretch of traffic, cut wherever a vehicle enters or leaves."""

    def __init__(self, deck: _Deck, time: Array, lane: Array, speed: Array, loads: Array, behind: Array) -> None:
        self.deck, self.time, self.lane, self.loads, self.behind = deck, time, lane, loads, behind
        self.speed, self.rate = speed, speed / deck.step[lane]  # m/s, stations/s
        ends = time + deck.start[lane] / speed, time + (deck.end[lane] + behind.max(axis=1)) / speed
        self.edges, places = np.unique(np.concatenate(ends), return_inverse=True)
        enters, leaves = places.reshape(2, -1)
        vehicle, later = _ragged(leaves - enters)
        shape = len(self.edges) - 1, len(time)
        self.present = sparse.csr_array((np.ones(len(vehicle)), (enters[vehicle] + later, vehicle)), shape)

    def greatest(self, counted: Array) -> Array:
        """[surface], while any of the counted vehicles is on the deck."""
        spells = np.flatnonzero(self.present @ counted)
        present = self.present[spells]
        crude = present @ (self.loads.sum(axis=1)[:, None] * self.deck.peaks[self.lane])
        heaviest = [spells[np.argpartition(-own, min(8, len(own) - 1))[:8]] for own in crude.T]
        best = np.array([self._stepped(own, surface, 0.0) for surface, own in enumerate(heaviest)])
        live = np.flatnonzero((crude > best).any(axis=1))
        spells, present = spells[live], present[live]
        near = np.unique(present.indices)
        bounds = present[:, near] @ self.deck.alone(self.lane[near], self.loads[near], self.behind[near])
        for surface, bound in enumerate(bounds.T):
            queue, size = np.flatnonzero(bound > best[surface]), 16
            queue = queue[np.argsort(-bound[queue])]
            while len(queue):
                best[surface] = self._stepped(spells[queue[:size]], surface, best[surface])
                queue, size = queue[size:][bound[queue[size:]] > best[surface]], min(2 * size, 256)
        return best

    def _stepped(self, spells: Array, surface: int, best: float) -> float:
        """The greater of `best` and the greatest effect in these spells."""
        present = self.present[spells]
        lasts = self.edges[spells + 1] - self.edges[spells]
        steps = np.ceil(lasts * np.maximum.reduceat(self.rate[present.indices], present.indptr[:-1]) / COARSE)
        which, step = _ragged(steps.astype(int))
        width = (lasts / steps)[which]
        middle = self.edges[spells[which]] + (step + 0.5) * width
        bound = self._effects(spells[which], middle[:, None], surface, bound=True)[:, 0]
        queue, offsets = np.flatnonzero(bound > best), np.linspace(-0.5, 0.5, COARSE * FINE + 1)
        queue = queue[np.argsort(-bound[queue])]
        while len(queue):
            now, queue = queue[:32], queue[32:]
            times = middle[now, None] + width[now, None] * offsets
            best = max(best, self._effects(spells[which[now]], times, surface, bound=False).max())
            queue = queue[bound[queue] > best]
        return best

    def _effects(self, spells: Array, times: Array, surface: int, bound: bool) -> Array:
        """[spell, instant]: the effect then, or a bound for the coarse step around that instant."""
        deck, starts = self.deck, self.present.indptr
        row, place = _ragged(starts[spells + 1] - starts[spells])
        vehicle = self.present.indices[starts[spells][row] + place]
        pair, axle = np.nonzero(self.loads[vehicle])
        row, vehicle = row[pair], vehicle[pair]
        lane = self.lane[vehicle, None]
        station = (times[row] - self.time[vehicle, None]) * self.rate[vehicle, None]
        station -= (self.behind[vehicle, axle][:, None] + deck.start[lane]) / deck.step[lane]
        at = np.clip(station, -COARSE, deck.count[lane] + COARSE) + deck.first[lane]
        below = at.astype(int)
        if bound:
            unit = deck.dilated[surface][below]
        else:
            line = deck.values[surface]
            unit = line[below] + (at - below) * (line[below + 1] - line[below])
            unit *= (station >= 0) & (station <= deck.count[lane] - 1)
        slots = row[:, None] * times.shape[1] + np.arange(times.shape[1])
        unit *= self.loads[vehicle, axle][:, None]
        return np.bincount(slots.ravel(), unit.ravel(), times.size).reshape(times.shape)


def greatest_effects(
    lines: Sequence[InfluenceLines], time: Array, lane: Array, speed: Array, loads: Array, behind: Array, block: Array
) -> Array:
    """[block, surface]: the greatest effect while any vehicle of the block is on the deck, and at least zero.

    `lane` indexes `lines`. Times are in s and speeds in m/s; `loads` and `behind` (m) are [vehicle, axle]. A vehicle of
    block -1 counts only beside others.
    """
    result = np.zeros((int(block.max(initial=-1)) + 1, lines[0].values.shape[1]))
    if not len(result):
        return result
    deck = _Deck(lines, longest := float(behind.max()))
    reach = 2 * (np.abs([deck.start, deck.end]).max() + longest) / speed.min()  # s between two that can share the deck
    by_time, by_block = np.argsort(time, kind="stable"), np.argsort(block, kind="stable")
    ordered, cuts = time[by_time], np.searchsorted(block[by_block], np.arange(len(result) + 1))
    for number in np.flatnonzero(np.diff(cuts)):
        own = time[by_block[cuts[number] : cuts[number + 1]]]
        near = by_time[slice(*np.searchsorted(ordered, [own.min() - reach, own.max() + reach]))]
        spells = _Spells(deck, time[near] - own.min(), lane[near], speed[near].astype(float), loads[near], behind[near])
        result[number] = spells.greatest(block[near] == number)
    return result


def full_weeks(time: Array) -> tuple[Array, int]:
    """Each vehicle's week among those kept, or -1, and the number of weeks left out. Weeks start at the first vehicle.

    A week is left out if its silences would usually hold over 5 % of a week's vehicles, or if it has under 70 % of the
    usual number. Nights and weekends are no outage, since the usual week has them too.
    """
    if not len(time):
        return np.zeros(0, int), 0
    since = time - time.min()
    weeks, week, counts = np.unique(since // WEEK, return_inverse=True, return_counts=True)
    if len(weeks) == 1:  # there is no usual week to compare with
        full = since.max() > 0.95 * WEEK
        return np.full(len(time), int(full) - 1), int(not full)
    usual = np.median(counts[:-1])
    hourly = np.bincount((since[week < len(weeks) - 1] % WEEK // HOUR).astype(int), minlength=168)
    share = np.r_[0, np.cumsum(hourly)] / hourly.sum()
    moments = np.r_[np.sort(since), (weeks[-1] + 1) * WEEK]
    clock = moments // WEEK + np.interp(moments % WEEK, HOUR * np.arange(169), share)  # in weeks of usual traffic
    missed = np.diff(clock)
    silent = (np.diff(moments) > 3 * HOUR) & (missed * usual > 20)  # by chance, once in e^20 gaps
    silent[-1] = missed[-1] * usual > 5 or missed[-1] > 0.25
    lost = np.r_[0, np.cumsum(missed * silent)]
    outage = np.interp(weeks + 1, clock, lost) - np.interp(weeks, clock, lost) > 0.05
    kept = ~outage & (counts >= min(0.7 * usual, usual - 4 * np.sqrt(usual)))
    return np.where(kept, np.cumsum(kept) - 1, -1)[week], int(weeks[-1] + 1 - kept.sum())
