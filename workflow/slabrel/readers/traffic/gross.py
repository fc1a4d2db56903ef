"""The axles of a record against its gross weights, which show a wrong unit and loads that are those of one wheel."""

import re
from pathlib import Path

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.traffic.columns import Header, sizes
from slabrel.units import GRAVITY

AGREES, POSSIBLE = 0.04, 0.2  # of the gross weight
# kN in each unit that stations use: kN and its tenths; t, 100 kg, 10 kg and kg; short tons, kip, 100 lb and lb.
UNITS = np.array([1, 0.1, 0.01, 1e-3, *GRAVITY * np.logspace(-3, 0, 4), *4.4482 * np.array([2, 1, 0.1, 1e-3])])


def against_gross(path: Path, header: Header, table: dict[str, Array], is_stated: bool) -> list[str]:
    """With the axles in kN already. It puts the gross weights in kN, doubles wheel loads, and returns warnings."""
    title, total = header.columns["axle"][0].title, table["axle"].sum(axis=1)
    gross = table.pop("gross", np.zeros((len(total), 1)))[:, 0]
    if not (both := (gross > 0) & (total > 0)).any():
        if re.search("wheel", title, re.IGNORECASE):
            return [f"{path.name}: '{title}' is taken as the load of a whole axle. If it is one wheel's, double it."]
        return []
    name, ratio = header.columns["gross"][0].title, float(np.median(total[both] / gross[both]))
    axles = (sizes(path, header, "axle") or [1.0])[0]
    # A gross weight without a unit has that of the axles, or else any that makes them agree.
    units = _stated(path, header) or [axles, *UNITS.tolist()]
    fits = [(unit, times) for unit in units for times in (1, 2) if abs(times * ratio / unit - 1) < AGREES]
    unit, times = min(fits, key=lambda own: (own[0] != axles, own[1]), default=(units[0], 1))
    share = f"the axles add up to {ratio / unit:.0%} of the gross weight, '{name}'"
    if abs(times * ratio / unit - 1) > POSSIBLE or (times > 1 and unit != 1 and not is_stated):
        raise StudyError(f"{path}: {share}; give both their units in the header, and a column for every axle")
    table["gross"] = gross * unit
    table["axle"] *= times
    if times > 1:
        return [f"{path.name}: {share}. They are taken as the loads of one wheel, and are doubled."]
    return [f"{path.name}: {share}, and are taken as they are. Check the station."] * (not fits)


def _stated(path: Path, header: Header) -> list[float] | None:
    try:
        return sizes(path, header, "gross")
    except StudyError:  # it is only a check, so its unit need not be known
        return None
