"""Measured traffic: whether the fit's interval holds the truth, and the cost of a long record."""

import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from slabrel.mechanics.traffic.crossings import InfluenceLines, full_weeks, greatest_effects
from slabrel.probability.extremes import fit_maxima
from slabrel.readers.traffic.records import read_record
from usual import timed

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "scripts"))
from synthetic_traffic import WEEK, traffic, write  # noqa: E402

BRIDGE = ROOT / "config/studies/three_spans_on_columns.yaml"
PERIODS, SEEDS = 10, 50  # of 50 years simulated directly, and of one year fitted


def bridge_lines() -> list[InfluenceLines]:
    from slabrel.analyses.measured_traffic import governing_lines

    return list(governing_lines(BRIDGE))


def coverage() -> None:
    lines, decades = bridge_lines(), []
    for seed in range(5 * PERIODS):
        lorries = traffic(1000 + seed, 520)
        decades.append(greatest_effects(lines, *lorries, (lorries.time // (52 * WEEK)).astype(int)).max(axis=0))
    greatest = np.reshape(decades, (PERIODS, 5, -1)).max(axis=1)
    truth, error = greatest.mean(axis=0), greatest.std(axis=0, ddof=1) / np.sqrt(PERIODS)
    intervals = []
    for seed in range(SEEDS):
        lorries = traffic(seed, 52)
        maxima = greatest_effects(lines, *lorries, full_weeks(lorries.time)[0])
        intervals.append([fit_maxima(own, 52).mean_of(50) for own in maxima.T])
    for surface, (low, estimate, high) in enumerate(np.transpose(intervals, (1, 2, 0))):
        true, width = truth[surface], np.maximum(high / estimate - 1, 1 - low / estimate)
        print(
            f"Surface {surface + 1}: the 90 % interval holds the mean 50-year effect (known to "
            f"{error[surface] / true:.1%}) for {np.sum((low <= true) & (true <= high))} of {SEEDS} seeds, and is too "
            f"low for {np.sum(high < true)}; bias {estimate.mean() / true - 1:+.1%}; its wider side is "
            f"{np.median(width):.1%}, at most {width.max():.1%}"
        )


def peak() -> float:
    """MB. The kernel's own count would include the parent process."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _cost(path: Path, lines: list[InfluenceLines]) -> tuple[int, float, float, float]:
    reading, own = timed(lambda: read_record(path))
    vehicles = own.time, own.lane, own.speed, own.loads, own.behind
    crossing = timed(lambda: greatest_effects(lines, *vehicles, full_weeks(own.time)[0]))[0]
    return len(own.time), reading, crossing, peak()


def long_record() -> None:
    lines = bridge_lines()
    with tempfile.TemporaryDirectory() as folder:
        for weeks in (5, 50):
            write(path := Path(folder) / f"{weeks}.csv", traffic(0, weeks, 20_000))
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                count, reading, crossing, memory = pool.submit(_cost, path, lines).result()
            print(
                f"{count} vehicles, {lines[0].values.shape[1]} surfaces: reading {reading:.1f} s, "
                f"crossing {crossing:.1f} s, {memory:.0f} MB"
            )


RECORDS = coverage, long_record
