"""Keeping the ranking as new as the studies in it."""

import json
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from slabrel.output.terminal import aligned, shown
from slabrel.pipeline.jobs.seals import is_damaged, sealing
from slabrel.store.files import write_text

FILES = "ranking.csv", "ranking.html"
STOCK = "ratings.csv"  # where any study has a rating table
RANKED = ".ranking"  # a folder with the summaries last ranked, and the rule's stamp


def _last(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return dict(json.loads((folder / RANKED / "summaries.json").read_bytes()))
    return {}


def rank(folder: Path, summaries: dict[str, Any]) -> None:
    from slabrel.output.report.ranking import ranking, write_ranking

    with sealing(folder, FILES):
        write_ranking(ranking(summaries), folder)
    tables = [
        (name, own["rating_table"], own.get("units", "si"))
        for name, own in summaries.items()
        if own and "rating_table" in own
    ]
    (folder / STOCK).unlink(missing_ok=True)
    if tables:
        from slabrel.output.rating_table import of_the_stock

        of_the_stock(tables).write_csv(folder / STOCK)
    write_text(folder / RANKED / "summaries.json", json.dumps(summaries))


def keep_ranked(folder: Path, summaries: dict[str, Any], current: Callable[[str], Any]) -> list[str]:
    """After a run, since the rule cannot run while a study has failed, or for one study alone.

    `current` gives the summary of a study that was ranked before, unless that is out of date. Returns lines to print.
    """
    last, alone = _last(folder), len(summaries) < 2
    if alone and not summaries.keys() & last.keys():
        return []
    from slabrel.output.report.ranking import ranking, with_conditions

    summaries = {name: current(name) for name in last} | summaries if alone else summaries
    if alone or summaries != last or is_damaged(folder, FILES):
        shutil.rmtree(folder / RANKED, ignore_errors=True)
        rank(folder, summaries)
    rows = ranking(summaries).rows
    figures = aligned(["study", "beta", "target"], [[row[0], *map(shown, row[4:6])] for row in rows])
    return [f"{line}  {words}" for line, words in zip(figures, ["verdict", *map(with_conditions, rows)], strict=True)]
