"""Beta and its safe bound on random decks, against Monte Carlo on their statics. Exits with 1 if a limit is missed."""

import argparse
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import slabrel

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from known_decks import known_deck

UNSAFE, OFF, GAP, SHARE = 0.03, 0.06, 0.15, 0.95
HEADER = "seed kind                   MC   beta   safe solves seconds"


class Outcome(NamedTuple):
    seed: int
    kind: str
    truth: float
    beta: float
    safe: float
    solves: float
    seconds: float
    error: str

    def __str__(self) -> str:
        return "{:4} {:18} {:6.3f} {:6.3f} {:6.3f} {:6.0f} {:7.1f} {}".format(*self).rstrip()


def assess(seed: int) -> Outcome:
    deck, found, error = known_deck(seed), [np.nan] * 3, ""
    truth, start = deck.beta, time.process_time()
    try:
        result = slabrel.reliability(deck.study)
        found = [float(result.get(name, np.nan)) for name in ("beta", "beta_safe", "calls")]
    except Exception as raised:  # one deck must not end the run
        error = repr(raised)
    return Outcome(seed, deck.kind, truth, *found, time.process_time() - start, error)


def outcomes(seeds: range, processes: int) -> Iterator[Outcome]:
    """In the order in which they end."""
    if processes == 1:
        yield from map(assess, seeds)
        return
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:
        yield from (job.result() for job in as_completed([pool.submit(assess, seed) for seed in seeds]))


def tally(done: list[Outcome]) -> bool:
    """Whether all limits are met. A deck without a beta or a bound misses them."""
    truth, beta, safe, solves = np.array([(own.truth, own.beta, own.safe, own.solves) for own in done]).T
    unsafe, off, share = safe - truth, abs(beta - truth), np.mean(beta - safe <= GAP)
    print(f"Decks: {len(done)}, of which {np.isnan(beta + safe).sum()} lack a beta or a bound")
    print(f"Greatest beta_safe - MC: {np.fmax.reduce(unsafe):+.3f} (at most {UNSAFE})")
    print(f"Greatest |beta - MC|: {np.fmax.reduce(off):.3f} (at most {OFF})")
    print(f"Share with beta - beta_safe <= {GAP}: {share:.1%} (at least {SHARE:.0%})")
    print(f"Median solves: {np.nanmedian(solves):.0f}")
    return bool((unsafe <= UNSAFE).all() and (off <= OFF).all() and share >= SHARE)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"first": 0, "count": 20, "processes": 1}.items():
        parser.add_argument(name, type=int, nargs="?", default=default, help=f"default: {default}")
    given, done = parser.parse_args(), []
    if given.first < 0 or min(given.count, given.processes) < 1:
        parser.error("the first seed must not be negative, and count and processes must be at least 1")
    print(HEADER)
    for outcome in outcomes(range(given.first, given.first + given.count), given.processes):
        print(outcome, flush=True)
        done.append(outcome)
    return 0 if tally(done) else 1


if __name__ == "__main__":
    sys.exit(main())
