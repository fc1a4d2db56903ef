"""The command that rates bridges for every vehicle of their codes."""

import json
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import active_children, get_context
from pathlib import Path

import xarray as xr

from slabrel.analyses.rating_table import rated_vehicles, rating_table, table_vehicles, with_named
from slabrel.analyses.scenarios import assessed
from slabrel.errors import ConvergenceError, StudyError
from slabrel.model.validation import load_study
from slabrel.output.customary import worded
from slabrel.output.rating_table import as_data, as_lines, of_the_stock
from slabrel.output.terminal import wrapped
from slabrel.pipeline.jobs.entry import ONE_THREAD
from slabrel.store.datasets import warnings_of
from slabrel.study.schema import Study

Rate = Callable[[], xr.Dataset]


def _rated(path: Path, vehicles: Sequence[str] | None, name: str) -> xr.Dataset:
    return rated_vehicles(assessed(with_named(load_study(path), vehicles or ()), record=False), [name])


@contextmanager
def _starter(cores: int) -> Iterator[Callable[..., Rate]]:
    """A function that starts a call, and returns another that waits for its result."""
    if cores == 1:
        yield partial
        return
    os.environ.update(ONE_THREAD)
    ignoring = signal.SIGINT, signal.SIG_IGN
    pool = ProcessPoolExecutor(cores, get_context("spawn"), signal.signal, ignoring)
    try:
        yield lambda *call: pool.submit(*call).result
    finally:
        for child in active_children():
            child.terminate()
        pool.shutdown(cancel_futures=True)


def rate_all(
    paths: Sequence[Path], vehicles: Sequence[str] | None, file: Path, cores: int | None
) -> Iterator[str | Exception]:
    """The lines for a terminal. A study that fails yields its error, and does not stop the others."""
    studies = {}
    for path in paths:
        try:
            study = with_named(load_study(path), vehicles or ())
            studies[path] = study, table_vehicles(study, vehicles)
        except StudyError as error:
            yield error
    count = sum(len(names) for _, names in studies.values())
    with _starter(max(min(cores or os.cpu_count() or 1, count), 1)) as start:
        started = [
            (path, study, [start(_rated, path, vehicles, name) for name in names])
            for path, (study, names) in studies.items()
        ]
        yield from _reported(started, file)


def _reported(started: Sequence[tuple[Path, Study, list[Rate]]], file: Path) -> Iterator[str | Exception]:
    bridges = []
    for path, study, rows in started:
        try:
            result = rating_table(study, [row() for row in rows])
        except (StudyError, ConvergenceError, BrokenProcessPool) as error:
            yield error if isinstance(error, StudyError) else ConvergenceError(f"{path}: {error}")
            continue
        data, units, words = as_data(result), study.analysis.units, worded(study.analysis.units)
        conditions = json.loads(result.attrs["conditions"])
        yield from (study.title or path.stem, *as_lines(data, units))
        yield from wrapped("Warning", [words(own) for own in warnings_of(result) if own not in conditions])
        yield from wrapped("Condition", list(map(words, conditions)))
        bridges.append((path.stem, data, units))
        file.parent.mkdir(parents=True, exist_ok=True)
        of_the_stock(bridges).write_csv(file)
    if bridges:
        yield f"Table: {file}"
