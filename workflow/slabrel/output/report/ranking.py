"""A stock of bridges, ranked by their margin to the target."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from slabrel.output.parts import Table, columns
from slabrel.output.report.template import render
from slabrel.output.terminal import status
from slabrel.store.files import write_text

HEADER = columns("Study | Title | Verdict | Limit state | Beta=.2f | Target=.2f | Margin=+.2f")
HEADER |= columns("Permitted load factor=.4g | Warnings=d | Conditions=d")


def ranking(summaries: Mapping[str, Mapping[str, Any] | None]) -> Table:
    """The least margin first. Studies without a verdict come last; None stands for a study without a result."""
    rows: list[list[Any]] = []
    for name, summary in summaries.items():
        if summary is None:
            rows.append([name, "", "no result", *[None] * 7])
            continue
        verdict = map(summary["verdict"].get, ("status", "limit_state", "beta", "target_beta", "margin"))
        rows.append([name, summary["title"], *verdict, summary.get("permitted_load_factor"), len(summary["warnings"])])
        rows[-1].append(len(summary["verdict"].get("conditions", ())))
    rows.sort(key=lambda row: math.inf * (-1 if row[2].startswith("misses") else 1) if row[6] is None else row[6])
    return Table("ranking", "The least margin to the target first", HEADER, rows)


def with_conditions(row: Sequence[Any]) -> str:
    return status(row[2], row[-1] or 0)


def write_ranking(table: Table, folder: Path) -> None:
    table.write_csv(folder / "ranking.csv")
    links = [None if row[2] == "no result" else f"./{quote(row[0])}/report.html" for row in table.rows]
    shown = replace(table, rows=[[*row[:2], with_conditions(row), *row[3:-1], None] for row in table.rows])
    page = render("ranking.html", title="Ranking", ranking=shown, links=links, marked=[row[-1] for row in table.rows])
    write_text(folder / "ranking.html", page)
