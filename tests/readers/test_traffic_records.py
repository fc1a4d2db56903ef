"""One record in many spellings gives the same vehicles, or a message that names the place."""

import datetime
import os
import re
import runpy
from contextlib import suppress
from random import Random

import numpy as np
import pytest
from slabrel.errors import StudyError
from slabrel.readers.traffic import rows as traffic_cells
from slabrel.readers.traffic.records import read_record
from studies import ROOT

SYNTHETIC = runpy.run_path(str(ROOT / "scripts/synthetic_traffic.py"))
TRUE = SYNTHETIC["traffic"](3, 3, 40)
TIME = TRUE.time.round(2)


def table(time="%Y-%m-%dT%H:%M:%S.%f", titles=("time", "lane", "speed", "axle_#", "spacing_#"), sizes=(1 / 3.6, 1, 1)):
    """Rows of cells. `sizes` are the units of speed, load and length."""
    head = [*titles[0].split("|"), *titles[1:3]]
    rows = [head + [titles[i].replace("#", str(n + 1)) for i, count in ((3, 7), (4, 6)) for n in range(count)]]
    for seconds, lane, speed, loads, behind in zip(TIME, *TRUE[1:], strict=True):
        moment = datetime.datetime(2024, 1, 1) + datetime.timedelta(seconds=seconds)
        numbers = speed / sizes[0], *loads / sizes[1], *np.diff(behind) / sizes[2]
        stamp = moment.strftime(time).split("|") if time else [f"{seconds + 1.7e9:.2f}"]
        rows.append([*stamp, str(lane + 1), *(f"{own:.4f}" if own else "" for own in numbers)])
    return rows


def joined(rows, mark=","):
    return "\n".join(map(mark.join, rows)) + "\n"


def titled(*titles, **options):
    return joined(table(titles=titles, **options))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_record(path, **options)

    return read


def assert_true(record, lanes=("1", "2")):
    assert record.lanes == lanes
    np.testing.assert_allclose(record.time, TIME - TIME[0], atol=1e-4)
    for name in ("lane", "speed", "loads", "behind"):
        true = getattr(TRUE, name)
        own = getattr(record, name)
        np.testing.assert_allclose(own, true[:, : own.shape[1]] if own.ndim > 1 else true, rtol=1e-4)


ROWS = table()
CLEAN = joined(ROWS)
UNITS = ["-", "-", "m/s", *["t"] * 7, *["cm"] * 6]
SPELLINGS = {
    "plain": CLEAN,
    "semicolons": joined(ROWS, ";").replace(".", ","),
    "tabs in UTF-16": joined(ROWS, "\t").replace("\n", "\r\n").encode("utf-16"),
    "spaces": joined([[cell or "0" for cell in row] for row in ROWS], "  "),
    "quoted commas": joined([[f'"{cell}"'.replace(".", ",") for cell in row] for row in ROWS]),
    "title and comments": "\ufeffStation 4, northbound\n\n" + CLEAN + "\n,,,\n# end\n",
    "short rows": re.sub(",+\n", "\n", CLEAN),
    "zeros": joined([[cell or "0" for cell in row] for row in ROWS]),
    "any order": joined([row[::-1] for row in [ROWS[0], *ROWS[:0:-1]]]),
    "lanes as numbers": CLEAN.replace(",1,", ",1.0,", 9).replace(",2,", ",02,", 9),
    "spacing before each axle": joined(
        [[*row[:10], "0" if i else "spacing_0", *row[10:]] for i, row in enumerate(ROWS)]
    ),
    "seconds": joined(table(None)),
    "day first": joined(table("%d.%m.%Y %H:%M:%S.%f")),
    "month first": joined(table("%m/%d/%Y %I:%M:%S.%f %p")),
    "named month": joined(table("%d-%b-%Y %H:%M:%S.%f+01:00")),
    "date and time": titled("Date|Time", "Lane", "V", "W#", "S#", time="%Y%m%d|%H:%M:%S.%f"),
    "American": titled(
        "time", "lane", "Speed [mph]", "Axle # weight (kips)", "Axle # spacing (ft)", sizes=(0.44704, 4.448222, 0.3048)
    ),
    "suffixes": titled("timestamp", "lane", "speed_kmh", "w#_kg", "spacing # mm", sizes=(1 / 3.6, 0.00980665, 0.001)),
    "row of units": joined([ROWS[0], UNITS, *table(sizes=(1, 9.80665, 0.01))[1:]]),
    "a unit twice": joined([ROWS[0], ["-"] * 10 + ["m"] * 6, *ROWS[1:]]).replace("spacing_1", "spacing_1 (m)"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(read, name):
    assert_true(record := read(SPELLINGS[name]))
    assert (record.read, record.dropped, record.warnings) == (len(TIME), {}, [])


TIMES = [
    ("time", "%Y-%m-%d %H:%M:%S.%f"),
    ("timestamp", "%Y%m%d%H%M%S.%f"),
    ("timestamp", "%Y%m%dT%H%M%S.%f"),
    ("Date|Time", "%Y-%m-%d|1899-12-30 %H:%M:%S.%f"),
    ("Date|Time", "%Y%m%d|%H%M%S.%f"),
    ("Year|Month|Day|Hour|Min|Sec", "%Y|%m|%d|%H|%M|%S.%f"),
    ("YY|MM|DD|HH|MM|SS", "%y|%m|%d|%H|%M|%S.%f"),
    ("Date|Hour|Minute|Second", "%d.%m.%Y|%H|%M|%S.%f"),
    ("seconds", None),
]
SPEEDS = {"km/h": 1 / 3.6, "mph": 0.44704, "0.1 km/h": 1 / 36, "cm/s": 0.01}
LOADS = {"kN": 1, "100 kg": 0.980665, "kg x 10": 0.0980665, "0.1 t": 0.980665, "kips": 4.448222, "100 lb": 0.4448222}
LENGTHS = {"m": 1, "dm": 0.1, "0.1 ft": 0.03048, "10 mm": 0.01}


@pytest.mark.parametrize("seed", range(int(os.environ.get("SLABREL_RECORDS", 40))))
def test_one_record_written_in_many_ways(read, seed):
    rng = Random(seed)
    (title, time), units = rng.choice(TIMES), [rng.choice(list(own.items())) for own in (SPEEDS, LOADS, LENGTHS)]
    titles = [f"{name} ({unit})" for name, (unit, _) in zip(("speed", "W#", "S#"), units, strict=True)]
    head, *rows = table(time, (title, "lane", *titles), [size for _, size in units])
    share, has_gross = rng.choice([(1, False), (1, True), (0.5, True)])
    head += [f"GVW ({units[1][0]})"] * has_gross
    for row in rows:
        loads = [float(own or 0) for own in row[-13:-6]]
        row[-13:-6] = [f"{share * own:.5f}" if own else "" for own in loads]
        row += [f"{sum(loads):.2f}"] * has_gross
    rng.shuffle(rows)
    mark, stated = rng.choice([",", ";", "\t", ""]), rng.random() < 0.4
    rows, options = ([*rows], {"header": head}) if stated else ([head, *rows], {})
    if not mark:
        options["widths"] = widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows = [list(map(str.rjust, row, widths)) for row in rows]
    assert_true(record := read(joined(rows, mark).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), **options))
    assert (record.dropped, ["are doubled" in own for own in record.warnings]) == ({}, [True] * (share < 1))


def test_renamed_columns(read):
    names = {"time": "Zeit", "lane": "Spur", "speed": "Tempo", "axle": "Achslast", "spacing": "Abstand"}
    assert_true(read(titled("Zeit", "Spur", "Tempo (km/h)", "Achslast #", "Abstand #"), columns=names))


def test_lanes_that_are_numbered_in_each_direction(read):
    rows = [[*ROWS[0], "direction"], *([row[0], "1", *row[2:], "NS"[row[1] == "2"]] for row in ROWS[1:])]
    assert_true(read(joined(rows)), ("1 N", "1 S"))


@pytest.mark.parametrize(
    ("place", "cell", "rule"),
    [
        (0, "2024-02-30T10:00:00", "unreadable"),
        (0, "1970-01-01T00:00:00", "30 days"),
        (1, "", "unreadable"),
        (2, "255", "speed"),
        (2, '"80', "unreadable"),
        (3, "6O", "unreadable"),
        (3, "-1", "axle load"),
        (3, "9999", "axle load"),
        (3, "", "missing"),
        (3, "52,3,1,1,1,1,1,1", "unreadable"),
        (10, "0.1", "spacing outside"),
        (10, "", "missing"),
        (1, ROWS[5][1], "duplicate"),
    ],
)
def test_a_bad_row_is_named_and_changes_nothing(read, monkeypatch, place, cell, rule):
    monkeypatch.setattr(traffic_cells, "CHUNK", 3000)
    bad = [*ROWS[5][:place], cell, *ROWS[5][place + 1 :]]
    assert_true(record := read(joined([*ROWS[:70], [], bad, *ROWS[70:]])))
    assert [(rule in own, rows) for own, rows in record.dropped.items()] == [(True, [72])]
    words = {"9999": "heavier", "6O": "whose weight", "52,3,1,1,1,1,1,1": "whose weight"}.get(cell)
    assert [f"row 72, {words}" in own for own in record.warnings] == [True] * bool(words)


def test_a_heavy_vehicle_is_kept_and_one_with_lost_axles_is_named(read):
    rows = [[*row, f"{sum(float(own or 0) for own in row[3:10]) / 9.81:.2f}"] for row in ROWS[1:]]
    heavy = ["2024-01-09T00:00:00", "1", "15", *["250"] * 7, *["1.5"] * 6]
    record = read(joined([[*ROWS[0], "GVW"], [*heavy, "178"], [*heavy, "300"], *rows]))
    assert record.loads.sum(axis=1).max() == 1750
    assert list(record.dropped.values()) == [[3]]
    assert "row 3, heavier" in record.warnings[0]


def test_a_dropped_crane_is_named_for_its_group_of_axles(read):
    crane = ["2024-01-09T00:00:00", "1", "0", *["100"] * 4, "", "", "", *["1.3"] * 3]
    assert "row 2, heavier" in read(joined([ROWS[0], crane, *ROWS[1:]])).warnings[0]


def test_many_dropped_rows_and_overlapping_vehicles_are_marked(read):
    record = read(joined([*ROWS, [*ROWS[5][:3], "33", *ROWS[5][4:]], *[["error"]] * 10]))
    assert ["of the rows" in record.warnings[0], "before the one ahead" in record.warnings[1]] == [True, True]


REFUSED = {
    "axle_1.*median axle": joined(table(sizes=(1 / 3.6, 9.81, 1))),
    "median axle is read as \\d{4} kN": joined(table(sizes=(1 / 3.6, 0.00981, 1))),
    "median spacing": joined(table(sizes=(1 / 3.6, 1, 0.3048))),
    "median speed": joined(table(sizes=(1, 1, 1))),
    "row \\d+.*day or the month": joined(table("%d/%m/%Y %H:%M:%S")[:40]),
    "rows 2, 3.*unreadable": joined(table("%d/%m/%y %H:%M:%S")),
    "whole minutes": joined(table("%Y-%m-%d %H:%M")),
    "such as \\(days\\)": joined(
        [ROWS[0], *([f"{t / 86400:.7f}", *row[1:]] for t, row in zip(TIME, ROWS[1:], strict=True))]
    ),
    "metric, short or long": CLEAN.replace("axle_1", "axle_1 (tons)"),
    "no column 'lane'": CLEAN.replace("lane", "track"),
    "a number is missing": CLEAN.replace("axle_3", "third"),
    "no vehicle": joined(ROWS[:1]),
    "it has no header row.*widths": joined(ROWS[1:]),
    "no header row": "",
    "add up to 33% of the gross weight": joined(
        [[*ROWS[0], "GVW (kN)"], *([*row, str(3 * sum(float(own or 0) for own in row[3:10]))] for row in ROWS[1:])]
    ),
    "row 2: '5.200' may be": "time;lane;speed;w1 (kg);w2 (kg);s1\n0;1;80;5.200;9.100;4\n",
    "from each axle to the next": "time,lane,speed,w1,w2,w3,w4,s1,s2,s3\n" + "0,1,80,60,60,60,60,3,4.3,9\n" * 10,
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read, message):
    with pytest.raises(StudyError, match=message):
        read(REFUSED[message])


def test_damage_gives_a_record_or_a_message(read):
    random, short = np.random.default_rng(0), joined(ROWS[:8])
    pieces = ["", *'",;\n:-.0 (#e', "\0", "1e999", "9" * 40, "nan", "\u0663"]
    for _ in range(int(os.environ.get("SLABREL_TABLES", 60))):
        text = short[: random.integers(150, 2 * len(short))]
        for place in random.integers(len(text), size=3):
            text = text[:place] + pieces[random.integers(len(pieces))] + text[place + random.integers(3) :]
        with suppress(StudyError):
            record = read(text)
            assert np.isfinite(record.time + record.speed + (record.loads + record.behind).sum(axis=1)).all()


def test_the_shipped_record_is_clean_and_marked():
    record = read_record(path := ROOT / "config/data/synthetic_traffic.csv")
    assert path.read_text().startswith("# Synthetic")
    assert (record.lanes, record.dropped, record.warnings) == (("1", "2"), {}, [])
    assert read_record(path) is record
