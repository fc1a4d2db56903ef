"""Keeping the ranking as new as the studies in it. As a program it takes the results' folder, then each summary."""

import json
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from slabrel.output.terminal import aligned, shown
from slabrel.pipeline.seals import is_damaged, sealing
from slabrel.store.files import write_text

FILES = "ranking.csv", "ranking.html"
RANKED = ".ranking"  # a folder with the summaries last ranked, and the rule's stamp


def keep_ranked(folder: Path, summaries: dict[str, Any], current: Callable[[str], Any] | None = None) -> list[str]:
    """Returns lines for the terminal. The rule cannot run while a study has failed, or for one study alone.

    Outside the rule, `current` gives the summary of a study that was ranked before, unless that is out of date.
    """
    record, last = folder / RANKED / "summaries.json", {}
    with suppress(OSError, ValueError):
        last = json.loads(record.read_bytes())
    alone = len(summaries) < 2 and current
    if alone and not summaries.keys() & last.keys():
        return []
    from slabrel.output.report.ranking import ranking, write_ranking

    summaries = {name: current(name) for name in last} | summaries if current and alone else summaries
    table = ranking(summaries)
    if alone or not current or summaries != last or is_damaged(folder, FILES):
        if current:
            shutil.rmtree(folder / RANKED, ignore_errors=True)
        with sealing(folder, FILES):
            write_ranking(table, folder)
        write_text(record, json.dumps(summaries))
    rows = [[row[0], row[2], *map(shown, row[4:7])] for row in table.rows]
    return list(aligned(["study", "verdict", "beta", "target", "margin"], rows))


if __name__ == "__main__":
    out, _, *paths = map(Path, sys.argv[1:])
    keep_ranked(out, {path.parent.name: json.loads(path.read_bytes()) for path in paths})
