"""What the choice of a record's full weeks must not hide."""

from collections.abc import Iterator

import numpy as np

from slabrel.arrays import Array
from slabrel.readers.traffic.groups import heaviest_groups
from slabrel.readers.traffic.records import Record

USUAL = 10  # vehicles a week, of a lane in which a week without any is an outage


def keep_the_heaviest(record: Record, week: Array) -> Iterator[str]:
    """A vehicle outside the full weeks that would stand out among their heaviest is put into the nearest, in `week`."""
    kept, left = np.flatnonzero(week >= 0), np.flatnonzero(week < 0)
    groups = heaviest_groups(record.loads, record.behind)
    weekly = np.array([groups[week == own].max(axis=0) for own in np.unique(week[kept])])
    low, usual, high = np.quantile(weekly, [0.25, 0.5, 0.75], axis=0)
    limit = np.minimum(weekly.max(axis=0), high + 1.5 * (high - low))  # Tukey's fence
    if len(heavy := left[(groups[left] > limit).any(axis=1)]):
        after = np.searchsorted(kept, heavy)
        sides = kept[np.clip([after - 1, after], 0, len(kept) - 1)]
        week[heavy] = week[sides[np.abs(record.time[sides] - record.time[heavy]).argmin(axis=0), range(len(heavy))]]
        weight = record.loads[heavy].sum(axis=1).max()
        count = "A vehicle" if len(heavy) == 1 else f"Each of {len(heavy)} vehicles"
        yield (
            f"{count} in an incomplete week of the record is unusually heavy, in all or in a group of axles, and "
            f"counts with the nearest week. The heaviest weighs {weight:.0f} kN, and in most weeks {usual[-1]:.0f}."
        )


def silent_lanes(record: Record, week: Array) -> Iterator[str]:
    """A quiet lane can fail without making its week look incomplete."""
    for number, label in enumerate(record.lanes):
        counts = np.bincount(week[(week >= 0) & (record.lane == number)], minlength=week.max() + 1)
        if not counts.all() and counts.sum() >= USUAL * max(int(np.count_nonzero(counts)), 1):
            yield (
                f"The record's lane {label} has no vehicle in {(counts == 0).sum()} of its {len(counts)} weeks, so its "
                "lorries and their meetings count too seldom. Remove those weeks, unless the lane was closed."
            )
