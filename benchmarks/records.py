"""Measured traffic: whether the fit's interval holds the truth, and the cost of a long record."""

import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from slabrel import load_study
from slabrel.analyses.measured_traffic import WEEKS, fit_of
from slabrel.analyses.record_surfaces import governing, influence_lines
from slabrel.failure.bending.storing import Solvers
from slabrel.mechanics.traffic.crossings import InfluenceLines, full_weeks, greatest_effects
from slabrel.mechanics.traffic.meetings import weekly_maxima
from slabrel.model.building import build_slab
from slabrel.probability.extremes import fit_maxima
from slabrel.readers.traffic.records import read_record
from usual import timed

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "scripts"))
from synthetic_traffic import WEEK, traffic, write  # noqa: E402

STUDIES = {
    "three_spans": ROOT / "benchmarks/three_spans_in_zones.yaml",
    "two_span": ROOT / "config/studies/two_span.yaml",
}
SITES = ("three_spans", 2500, 40), ("two_span", 8000, 20)  # lorries a week, and decades simulated directly
YEARS = range(100, 150)  # the seeds of the years that are fitted. The method was chosen on 0 to 17


def bridge_lines(name: str = SITES[0][0]) -> list[InfluenceLines]:
    """Of the governing surface of each mode, for a lane each way about the middle of the carriageway."""
    slab = build_slab(load_study(STUDIES[name]))
    surfaces = {own.mode: own for own in reversed(list(governing(slab, Solvers())))}
    way = slab.road.layout.ways[0]
    ends = ([way.point(along * side, -1.75 * side) + slab.deck.origin for along in (0, 1)] for side in (1, -1))
    return [influence_lines(slab, list(surfaces.values())[::-1], line, 2.0) for line in ends]


def true_mean(lines: list[InfluenceLines], flow: int, decades: int) -> np.ndarray:
    """Of the greatest of 50 years, from the distribution of all weekly maxima."""
    years = (traffic(1000 + seed, 260, flow) for seed in range(2 * decades))
    weekly = np.vstack([greatest_effects(lines, *own, np.minimum(own.time // WEEK, 259).astype(int)) for own in years])
    return np.diff(np.linspace(0, 1, len(weekly) + 1) ** (50 * WEEKS)) @ np.sort(weekly, axis=0)


def report(lines: list[InfluenceLines], flow: int, truth: np.ndarray) -> None:
    found = []
    for lorries in (traffic(seed, 52, flow) for seed in YEARS):
        week = full_weeks(lorries.time)[0]
        maxima = weekly_maxima(lines, *(own[week >= 0] for own in (*lorries, week)))
        fits = [(fit_of(maxima, own), fit_maxima(maxima.recorded[:, own], WEEKS)) for own in range(len(truth))]
        found.append([[fit.mean_of(50) for fit in own] for own in fits])
    for surface, both in enumerate(np.transpose(found, (1, 2, 3, 0)) / truth[:, None, None, None], 1):
        for method, (low, estimate, high) in zip(("meetings apart", "one fit"), both, strict=True):
            print(
                f"{flow} a week, surface {surface}, {method}: the 90 % interval holds the mean 50-year effect for "
                f"{np.sum((low <= 1) & (high >= 1))} of {len(YEARS)} years, and is too low for {np.sum(high < 1)}; "
                f"bias {estimate.mean() - 1:+.1%}; the lowest estimate is {estimate.min() - 1:+.1%}"
            )


def coverage() -> None:
    for name, flow, decades in SITES:
        report(lines := bridge_lines(name), flow, true_mean(lines, flow, decades))


def peak() -> float:
    """MB. The kernel's own count would include the parent process."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _cost(path: Path, lines: list[InfluenceLines]) -> tuple[int, float, float, float]:
    reading, own = timed(lambda: read_record(path))
    vehicles = own.time, own.lane, own.speed, own.loads, own.behind
    week = full_weeks(own.time)[0]
    crossing = timed(lambda: weekly_maxima(lines, *(each[week >= 0] for each in (*vehicles, week))))[0]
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
