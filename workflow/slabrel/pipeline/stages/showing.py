"""The stages that only present results."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from slabrel.pipeline.stages.declaration import SOURCES, stage

if TYPE_CHECKING:
    from slabrel.pipeline.stages.job import Job


@stage(files=("figures/",), shows=True)
def figures(job: Job) -> None:
    """Every figure, as a PNG file."""
    from slabrel.output.figures.gallery import draw_all

    draw_all(job.study, job.results, job.folder / "figures")


@stage(files=("summary.json",), shows=True)
def summary(job: Job) -> None:
    """The main figures and every warning, for programs."""
    from slabrel.output.summary import summarise
    from slabrel.store.files import write_text

    content = summarise(job.study, job.results) | {"fingerprint": job.provenance["fingerprint"]}
    write_text(job.folder / "summary.json", json.dumps(content, indent=1, allow_nan=False) + "\n")


@stage(reads=(SOURCES,), after=("figures",), files=("report.html", "tables/"), shows=True)
def report(job: Job) -> None:
    """The report, and its tables as CSV."""
    from slabrel.output.report.page import write_report

    write_report(job.study, job.results, job.folder, job.provenance)
