"""Streams of vehicles on influence lines, against closed forms and against stepping through all of time."""

import os

import numpy as np
import pytest
from slabrel.mechanics.traffic.crossings import HOUR, WEEK, InfluenceLines, full_weeks, greatest_effects

X = np.linspace(0, 20, 401)
MIDSPAN = InfluenceLines(-10, 0.05, np.minimum(X, 20 - X)[:, None] / 2)


def axles(time, lane, speed, block):
    arrays = map(np.array, (time, lane, speed))
    loads = np.full((len(time), 1), 100.0)
    return greatest_effects([MIDSPAN] * 2, *arrays, loads, 0 * loads, np.array(block))[:, 0]


@pytest.mark.parametrize(
    ("time", "lane", "speed", "block", "moments"),
    [
        ([0, 50], [0, 1], [20, 20], [0, 2], [500, 0, 500]),  # P L / 4
        ([7, 7], [0, 1], [20, 3], [0, 0], [1000]),  # they meet at midspan
        ([0, 0.2], [0, 0], [20, 20], [0, 0], [800]),  # 4 m apart
        ([7, 7], [0, 1], [20, 20], [0, -1], [1000]),
        ([7], [0], [20], [-1], []),
    ],
)
def test_axles_on_a_simple_span(time, lane, speed, block, moments):
    assert axles(time, lane, speed, block) == pytest.approx(moments, rel=2e-3)


@pytest.mark.parametrize("seed", range(int(os.environ.get("SLABREL_STREAMS", 4))))
def test_against_brute_force(seed):
    random, count, lines = np.random.default_rng(seed), 90, []
    for step in (0.05, 0.04):  # lines of both signs, with sharp peaks and jumps at their ends
        knots = random.normal(size=(3, random.integers(3, 25)))
        along = np.linspace(0, knots.shape[1] - 1, random.integers(150, 500))
        values = np.array([np.interp(along, np.arange(len(own)), own) for own in knots]).T
        lines.append(InfluenceLines(random.uniform(-25, 5), step, values))
    time = random.uniform(0, (20, 200)[seed % 2], count)
    lane, speed = random.integers(2, size=count), random.uniform(5, 30, count)
    loads = random.uniform(20, 150, (count, 5)) * (np.arange(5) < random.integers(2, 6, (count, 1)))
    behind = np.cumsum(random.uniform(1, 5, (count, 5)) * (np.arange(5) > 0), axis=1) * (loads > 0)
    block = random.integers(-1, 3, count) if seed % 4 > 1 else (3 * time // (time.max() + 1)).astype(int)
    clock = np.arange(-10, time.max() + 15, 4e-4)
    total, present = np.zeros((3, len(clock))), np.zeros((4, len(clock)), bool)
    for i, line in enumerate(lines[own] for own in lane):
        front = speed[i] * (clock - time[i])
        present[block[i], on := (front >= line.start) & (front <= line.end + behind[i].max())] = True
        stations = line.start + line.step * np.arange(len(line.values))
        for own, values in zip(total, line.values.T, strict=True):
            own[on] += np.interp(front[on, None] - behind[i], stations, values, 0, 0) @ loads[i]
    expected = np.array([total[:, own].max(axis=1, initial=0) for own in present[:3]])
    found = greatest_effects(lines, time, lane, speed, loads, behind, block)
    assert found == pytest.approx(expected, rel=0.01, abs=0.005 * expected.max())


def working_days(weeks, per_week=3000):
    time = np.sort(np.random.default_rng(1).uniform(0, weeks * WEEK, int(weeks * per_week * 168 / 60)))
    return time[(time % WEEK < 120 * HOUR) & (time % (24 * HOUR) < 12 * HOUR)]


@pytest.mark.parametrize("per_week", [40, 3000])
@pytest.mark.parametrize(("weeks", "kept", "dropped"), [(8, 8, 0), (8.3, 8, 1), (0.5, 0, 1)])
def test_a_part_week_is_left_out_but_nights_and_weekends_are_no_outage(weeks, kept, dropped, per_week):
    block, left_out = full_weeks(working_days(weeks, per_week))
    assert (block.max() + 1, left_out) == (kept, dropped)


@pytest.mark.parametrize(("start", "end", "out"), [(2.15, 2.3, [2]), (2.5, 5.1, [2, 3, 4, 5]), (2.75, 2.99, [])])
def test_weeks_with_an_outage_are_left_out(start, end, out):
    time = working_days(10)
    time = time[(time < start * WEEK) | (time > end * WEEK)]
    block, dropped = full_weeks(time)
    assert dropped == len(out)
    assert np.array_equal(block < 0, np.isin((time - time[0]) // WEEK, out))
    assert set(block) - {-1} == set(range(10 - len(out)))


def test_a_week_that_lost_half_of_its_vehicles_is_left_out():
    time = working_days(8)
    assert full_weeks(time[(time // WEEK != 3) | (np.arange(len(time)) % 2 == 0)])[1] == 1
