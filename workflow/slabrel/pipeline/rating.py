"""The command that rates bridges for every vehicle of their codes."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from slabrel.analyses.rating_table import rating_table, with_named
from slabrel.analyses.scenarios import assessed
from slabrel.errors import ConvergenceError, StudyError
from slabrel.model.validation import load_study
from slabrel.output.customary import worded
from slabrel.output.rating_table import as_data, as_lines, of_the_stock
from slabrel.output.terminal import wrapped
from slabrel.store.datasets import warnings_of


def rate_all(paths: Sequence[Path], vehicles: Sequence[str] | None, file: Path) -> Iterator[str | Exception]:
    """The lines for a terminal. A study that fails yields its error, and does not stop the others."""
    bridges = []
    for path in paths:
        try:
            study = load_study(path)
            result = rating_table(assessed(with_named(study, vehicles or ()), record=False), vehicles)
        except (StudyError, ConvergenceError) as error:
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
