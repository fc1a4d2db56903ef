"""What the choice of a record's full weeks must not hide."""

from collections.abc import Iterator

import numpy as np

from slabrel.arrays import Array
from slabrel.readers.traffic.records import Record

LENGTHS = 0.0, 3.0, 8.0, 15.0, np.inf  # m. The heaviest group of axles within each stands for the spans of that size
USUAL = 10  # vehicles a week, of a lane in which a week without any is an outage


def _groups(record: Record, chosen: Array) -> Array:
    """[vehicle, length]: kN on the heaviest group of axles."""
    loads, behind = record.loads[chosen], record.behind[chosen]
    found = np.zeros((len(loads), len(LENGTHS)))
    for first in range(loads.shape[1]):
        apart = behind[:, first:] - behind[:, first, None]
        found = np.maximum(found, np.column_stack([(loads[:, first:] * (apart <= own)).sum(axis=1) for own in LENGTHS]))
    return found


def keep_the_heaviest(record: Record, week: Array) -> Iterator[str]:
    """A vehicle outside the full weeks that is heavier than all in them is put into the nearest, in `week` itself."""
    kept, left = np.flatnonzero(week >= 0), np.flatnonzero(week < 0)
    groups, most = _groups(record, left), _groups(record, kept).max(axis=0)
    if len(heavy := left[(groups > most).any(axis=1)]):
        after = np.searchsorted(kept, heavy)
        sides = kept[np.clip([after - 1, after], 0, len(kept) - 1)]
        week[heavy] = week[sides[np.abs(record.time[sides] - record.time[heavy]).argmin(axis=0), range(len(heavy))]]
        weight = record.loads[heavy].sum(axis=1).max()
        count = "A vehicle" if len(heavy) == 1 else f"Each of {len(heavy)} vehicles"
        yield (
            f"{count} in an incomplete week of the record is heavier than any in the full weeks, in all or in a group "
            f"of axles, and counts with the nearest week. The heaviest weighs {weight:.0f} kN, against {most[-1]:.0f}."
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
