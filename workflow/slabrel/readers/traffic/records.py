"""A weigh-in-motion record, a vehicle to a row, cleaned by stated rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.readers.tables.delimited import text_of
from slabrel.readers.traffic.columns import Header, Layout, find_header, sizes
from slabrel.readers.traffic.gross import against_gross
from slabrel.readers.traffic.groups import heaviest_groups
from slabrel.readers.traffic.rows import read_cells
from slabrel.text import read_bytes

MAX_BYTES = 1_000_000_000
SPEEDS, HEAVIEST_AXLE, SPACINGS = (1, 200), 500, (0.4, 30)  # km/h, kN and m: what a vehicle on a road can have
APART = 30  # days
UNREADABLE, DUPLICATE = "unreadable row", "duplicate of an earlier row"


@dataclass(frozen=True)
class Record:
    """The vehicles that were kept, in order of time."""

    time: Array  # s since the first, when the first axle passes
    lane: Array  # index of `lanes`
    lanes: tuple[str, ...]
    speed: Array  # m/s
    loads: Array  # [vehicle, axle] kN, zero after the last axle
    behind: Array  # [vehicle, axle] m behind the first axle; after the last axle, the same as for it
    read: int  # rows, with those dropped
    dropped: dict[str, list[int]]  # rule -> rows of the file
    warnings: list[str]


def read_record(
    path: Path,
    columns: Mapping[str, str] = {},
    decimal: str | None = None,
    header: Sequence[str] = (),
    widths: Sequence[int] = (),
) -> Record:
    """`columns` may rename time, lane, speed, axle and spacing. The result is shared, so its arrays are read-only."""
    try:
        status = path.stat()
        stamp = status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
    except OSError:
        stamp = 0, 0, 0, 0  # reading says why
    return _read(path, stamp, Layout(tuple(sorted(columns.items())), tuple(header), tuple(widths)), decimal)


@lru_cache(maxsize=2)
def _read(path: Path, stamp: tuple[int, ...], layout: Layout, decimal: str | None) -> Record:
    content = read_bytes(path, MAX_BYTES)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise StudyError(f"{path}: this is a workbook or an archive; save the record as CSV")
    text, warnings = text_of(content, path)
    del content
    header = find_header(path, text[:200_000], layout)
    table, labels = read_cells(path, text, header, decimal)
    del text
    warnings += _convert(path, header, table)
    rows, kept, dropped = table["row"], np.ones(len(table["row"]), bool), {}
    for rule, broken in _faults(table).items():
        dropped[rule], kept = rows[kept & broken].tolist(), kept & ~broken
    if kept.sum() <= len(rows) / 2:
        rule = max(dropped, key=lambda own: len(dropped[own]))
        raise StudyError(
            f"{path}, {_listed(dropped[rule])}: {rule}. Only {kept.sum()} of {len(rows)} rows can be used; check the "
            "columns and `decimal`, put units in the header and not in the cells, and give times as "
            "2024-04-03 14:05:09.3 or in seconds" + ". A line must end where `widths` does" * bool(header.widths)
        )
    lane, names = _lanes(table, labels, kept)
    order = np.flatnonzero(kept)
    order = order[np.lexsort((*table["axle"][order, :2].T, table["speed"][order], lane[order], table["time"][order]))]
    for rule, test in ((DUPLICATE, _repeated), (f"time over {APART} days from the rest of the record", _astray)):
        broken = test(table, order, lane)
        dropped[rule], order = sorted(rows[order[broken]].tolist()), order[~broken]
    dropped = {rule: own for rule, own in dropped.items() if own}
    warnings += _losses(path, table, order, dropped)
    used, lane = np.unique(lane[order], return_inverse=True)
    loads = table["axle"][order]
    loads = loads[:, : loads.any(axis=0).sum()]
    behind = np.pad(table["spacing"][order, : loads.shape[1] - 1].cumsum(axis=1), ((0, 0), (1, 0)))
    time, speed = np.round(table["time"][order] - table["time"][order[0]], 5), table["speed"][order].astype(float)
    record = Record(time, lane, tuple(names[i] for i in used), speed, loads, behind, len(rows), dropped, warnings)
    warnings += _overlaps(path, record, rows[order])
    for array in (time, lane, speed, loads, behind):
        array.flags.writeable = False
    return record


def _listed(rows: list[int]) -> str:
    more = f" and {len(rows) - 8} more" * (len(rows) > 8)
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:8]))}{more}"


def _median(values: Array) -> float:
    """Of the readings that there are."""
    return float(np.median(own)) if len(own := values[np.isfinite(values) & (values > 0)]) else np.nan


def _convert(path: Path, header: Header, table: dict[str, Array]) -> list[str]:
    """To m/s, kN and m, in place. Refuses units that no traffic fits, and returns warnings."""
    stated = {kind: sizes(path, header, kind) for kind in ("speed", "axle", "spacing")}
    for kind, own in stated.items():
        table[kind] *= np.array(own or (1 / 3.6 if kind == "speed" else 1.0))
    table["speed"], loads, spacings = table["speed"][:, 0], table["axle"], table["spacing"]
    if spacings.shape[1] == loads.shape[1] > 1 and np.mean(spacings[:, 0] == 0) > 0.5:  # each from the axle before
        spacings = spacings[:, 1:]
    table["spacing"] = spacings = np.pad(spacings, ((0, 0), (0, loads.shape[1] - spacings.shape[1])))

    def refuse(kind: str, finding: str, units: str) -> StudyError:
        return StudyError(
            f"{path}, column '{header.columns[kind][0].title}': {finding}, which does not fit lorries; give the true "
            f"unit in the header's brackets, such as {units}, and check `decimal`"
        )

    notes = against_gross(path, header, table, bool(stated["axle"]))
    speed, axle = 3.6 * _median(table["speed"]), _median(loads)
    if speed < (3 if stated["speed"] else 35) or speed > 140:
        raise refuse("speed", f"the median speed is read as {speed:.4g} km/h", "(km/h), (m/s) or (mph)")
    # Cars lower the median, so a stated unit is doubted only if hardly an axle is a lorry's.
    if axle > 200 or (axle < 20 and (not stated["axle"] or np.mean((loads > 30).any(axis=1)) < 1e-3)):
        raise refuse("axle", f"the median axle is read as {axle:.4g} kN", "(kN), (t), (kg) or (kip)")
    # Most vehicles of three axles or more have a tandem, of 1.3 m or 4.3 ft.
    spacing, several = _median(spacings), spacings[(spacings > 0).sum(axis=1) > 1]
    tandem = _median(np.where(several > 0, several, np.inf).min(axis=1))
    if spacing < 0.8 or spacing > (12 if stated["spacing"] else 7) or (tandem > 3.5 and not stated["spacing"]):
        raise refuse("spacing", f"the median spacing is read as {spacing:.4g} m", "(m), (cm) or (ft)")
    long = several[(several > 0).sum(axis=1) > 2]
    if len(long) >= 10 and np.mean(((np.diff(long) > 0) | (long[:, 1:] == 0)).all(axis=1)) > 0.9:
        raise StudyError(
            f"{path}: the spacings grow along every vehicle, like distances from its first axle; give the distance "
            "from each axle to the next"
        )
    if _median(table["time"]) > 1e11:
        raise StudyError(f"{path}: the times are too large for seconds; write (ms) in the header, or give dates")
    if speed < 65 and not stated["speed"]:
        notes.append(
            f"{path.name}: the speeds, with a median of {speed:.0f}, are taken as km/h. Put the unit in the header."
        )
    return notes


def _faults(table: dict[str, Array]) -> dict[str, Array]:
    """Rule -> the rows that break it. A row is listed under the first."""
    loads, spacings, speed = table["axle"], table["spacing"], np.round(3.6 * table["speed"], 3)
    gross, axles = loads.sum(axis=1), (loads != 0).sum(axis=1)
    place = np.arange(loads.shape[1])
    uneven = ((loads != 0) != (place < axles[:, None])) | ((spacings != 0) != (place < axles[:, None] - 1))
    wrong = (spacings != 0) & ((spacings < SPACINGS[0] - 1e-6) | (spacings > SPACINGS[1]))
    faults = {
        UNREADABLE: np.isnan(table["time"] + speed + gross + spacings.sum(axis=1)) | (table["lane"] == 0),
        f"speed outside {SPEEDS[0]} to {SPEEDS[1]} km/h": (speed < SPEEDS[0]) | (speed > SPEEDS[1]),
        f"axle load negative or over {HEAVIEST_AXLE} kN": ((loads < 0) | (loads > HEAVIEST_AXLE)).any(axis=1),
        f"spacing outside {SPACINGS[0]} to {SPACINGS[1]} m": wrong.any(axis=1),
        "an axle or a spacing is missing": uneven.any(axis=1) | (axles < 2),
    }
    if "count" in table:
        faults["an axle or a spacing is missing"] |= table["count"][:, 0] > axles
    if "gross" in table:
        given = table["gross"]
        faults["axles differ from the gross weight by over 20 %"] = (given > 0) & (np.abs(gross - given) > 0.2 * given)
    return faults


def _lanes(table: dict[str, Array], labels: list[str], kept: Array) -> tuple[Array, list[str]]:
    """Each row's lane, and the lanes' names in order. Lanes that are numbered in each direction are told apart."""
    lane, names = table["lane"], labels
    if "direction" in table:
        pairs, pair = np.unique(lane * len(labels) + table["direction"], return_inverse=True)
        own, direction = np.divmod(pairs, len(labels))
        common = (np.bincount(pair, kept) > 0.1 * np.bincount(lane, kept)[own]) & (direction > 0)
        if np.bincount(own, common).max() > 1:
            lane, names = pair, [f"{labels[i]} {labels[j]}".strip() for i, j in zip(own, direction, strict=True)]
    order = sorted(range(len(names)), key=lambda i: (len(names[i]) if names[i].isdigit() else np.inf, names[i]))
    return np.argsort(order)[lane], [names[i] for i in order]


def _repeated(table: dict[str, Array], order: Array, lane: Array) -> Array:
    same = np.flatnonzero((np.diff(table["time"][order]) == 0) & (np.diff(lane[order]) == 0))
    repeated = np.zeros(len(order), bool)
    repeated[same + 1] = (table["axle"][order[same]] == table["axle"][order[same + 1]]).all(axis=1)
    return repeated


def _astray(table: dict[str, Array], order: Array, lane: Array) -> Array:
    """The few rows of a clock that was reset or a year that was mistyped."""
    group = np.r_[0, np.cumsum(np.diff(table["time"][order]) > APART * 86400)]
    return np.bincount(group)[group] < 0.01 * np.bincount(group).max()


def _has_heavy_group(table: dict[str, Array], lost: Array, order: Array) -> Array:
    """Of each lost row. A spacing that is missing counts as the usual one."""
    some = order[:: 1 + len(order) // 100_000]
    usual = np.nan_to_num([_median(column) for column in table["spacing"][some].T])

    def groups(chosen: Array) -> Array:
        spacings = np.where(table["spacing"][chosen] > 0, table["spacing"][chosen], usual)
        return heaviest_groups(np.nan_to_num(table["axle"][chosen]).clip(0), spacings.cumsum(axis=1) - spacings)

    return np.asarray((groups(lost) > np.quantile(groups(some), 0.99, axis=0)).any(axis=1))


def _losses(path: Path, table: dict[str, Array], order: Array, dropped: dict[str, list[int]]) -> list[str]:
    """Warnings where cleaning may have made the traffic look lighter than it is."""
    rows, warnings = table["row"], []
    lost = np.isin(rows, [row for rule, own in dropped.items() if rule != DUPLICATE for row in own])
    gross = np.fmax(np.nansum(table["axle"].clip(0), axis=1), table.get("gross", 0))
    limit = np.quantile(gross[order], 0.99)
    if heavy := rows[lost][(gross[lost] > limit) | _has_heavy_group(table, lost, order)].tolist():
        warnings.append(
            f"{path.name}: dropped {_listed(heavy)}, heavier than 99 % of the vehicles kept ({limit:.0f} kN), or with "
            "one of the heaviest groups of axles. Correct any that is real, since the heaviest decide the result."
        )
    is_unknown = np.isnan(table["axle"]).any(axis=1) & np.isfinite(table["time"]) & ~(table.get("gross", gross * 0) > 0)
    if unknown := sorted({*rows[lost & is_unknown].tolist()} - {*heavy}):
        warnings.append(
            f"{path.name}: dropped {_listed(unknown)}, whose weight cannot be read. Correct any that is heavy; one "
            "with more cells than the header may have more axles than it has columns."
        )
    if (count := len(rows) - len(order)) > 0.05 * len(rows):
        causes = "; ".join(f"{rule}: {_listed(own)}" for rule, own in dropped.items())
        warnings.append(f"{path.name}: dropped {count / len(rows):.1%} of the rows ({causes}). Check the station.")
    return warnings


def _overlaps(path: Path, record: Record, rows: Array) -> list[str]:
    """Vehicles that arrive before the one ahead has passed. They are kept, which errs on the safe side."""
    if len(rows) > 20 and not (record.time % 60).any():
        raise StudyError(f"{path}: the times are whole minutes, which cannot show who meets; export them with seconds")
    order = np.argsort(record.lane, kind="stable")
    passing = (record.behind[:, -1] / record.speed)[order[:-1]]
    inside = sorted(
        rows[order[1:][(np.diff(record.lane[order]) == 0) & (np.diff(record.time[order]) < passing)]].tolist()
    )
    finding = f"{_listed(inside)}: the vehicle arrives before the one ahead in its lane has passed"
    if len(inside) > max(0.2 * len(rows), 5):
        raise StudyError(f"{path}, {finding}; check the lanes, and give the times' unit in the header, such as (days)")
    return [f"{path.name}, {finding}. Both are kept, which may overstate the load."] if inside else []
