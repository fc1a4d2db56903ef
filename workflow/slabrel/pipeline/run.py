"""One run of the workflow, as its rules see it: the studies, their files, and the start and the end."""

import fcntl
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from slabrel.errors import StudyError
from slabrel.output.terminal import aligned, describe, printable, shown
from slabrel.pipeline.bundle import MISTAKE, MISTAKE_FILE, SOURCE_FILE, example_studies
from slabrel.pipeline.plan import Plan, output_of, plan_study
from slabrel.store.files import write_text
from slabrel.store.provenance import PACKAGE

# One thread each: jobs run side by side, and the results then do not depend on the machine's cores.
ONE_THREAD = ("OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")


def by_name(paths: Iterable[str | Path]) -> dict[str, Path]:
    """Each study under the name of its results' folder."""
    named: dict[str, Path] = {}
    for given in paths:
        path = Path(os.path.relpath(Path(given).parent.resolve()), Path(given).name)
        if set(path.stem) & set("{}\n") or path.stem.startswith("."):
            raise StudyError(f"{given}: rename the file, without braces or a leading dot")
        if named.setdefault(path.stem, path) != path:
            raise StudyError(f"{given} and {named[path.stem]} would share the folder '{path.stem}'; rename one of them")
    return named


@dataclass
class Run:
    """Studies are planned when a rule first asks about them."""

    studies: dict[str, Path]
    results: Path
    plans: dict[str, Plan] = field(default_factory=dict)
    _lock: IO[str] | None = None

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Run":
        studies = config["studies"] or []
        try:
            named = by_name([studies] if isinstance(studies, str) else map(str, studies))
        except StudyError as error:
            print(error, file=sys.stderr)
            raise SystemExit(MISTAKE) from None
        return cls(named, Path(str(config.get("results", "results"))))

    @cached_property
    def examples(self) -> dict[str, Path]:
        return by_name(example_studies())

    @property
    def pattern(self) -> str:
        return str(self.results / "{study}")

    def command(self, module: str = "slabrel.pipeline") -> list[str]:
        """Starts a stage with this interpreter and this copy of the package."""
        search = [] if PACKAGE.parent.name.endswith("-packages") else [f"PYTHONPATH={PACKAGE.parent}"]
        return ["env", *search, *ONE_THREAD, sys.executable, "-P", "-m", module]

    def plan(self, study: str) -> Plan:
        if study not in self.plans:
            path = self.studies.get(study) or self.examples.get(study) or Path(f"{study}.yaml")
            self.plans[study] = plan_study(path)
        return self.plans[study]

    def targets(self, studies: Iterable[str]) -> list[str]:
        """Every result and stamp, since Snakemake does not make a missing file on the way to one that exists."""
        stages = [(study, stage) for study in studies for stage in self.plan(study).fingerprints]
        return [file for study, stage in stages for file in self.inputs(study, stage, [stage])]

    @property
    def ranking(self) -> list[str]:
        return [str(self.results / "ranking.csv")] * (len(self.studies) > 1)

    def summaries(self) -> list[str]:
        return [file for study in self.studies for file in self._files(study, ["summary", "check"])]

    def inputs(self, study: str, stage: str, earlier: Sequence[str]) -> list[str]:
        fingerprint = self.plan(study).fingerprints.get(stage)
        if fingerprint is None:
            return self._files(study, ["check"]) or [f"{self.plan(study).path} has no stage {stage}"]
        return [*self._files(study, earlier), str(self.results / study / ".stamps" / f"{stage}.{fingerprint}")]

    def arguments(self, study: str, stage: str, batch: str | None = None) -> list[str]:
        plan = self.plan(study)
        places = [f"--study={plan.path}", f"--folder={self.results / study}"]
        if batch is not None:
            places.append(f"--batch={batch}")
        return [stage, *places, f"--fingerprint={plan.fingerprints.get(stage, '-')}"]

    def memory(self, study: str) -> int:
        """MB for a job, with room to spare."""
        return 800 + round(0.4 * self.plan(study).triangles)

    def minutes(self, study: str, solves: int) -> int:
        """For a job of so many solves, at ten times what a desktop needs."""
        return 5 + math.ceil(solves * 0.25 * (self.plan(study).triangles / 400) ** 1.5)

    def lock(self) -> None:
        """Take the results' folder for this run alone. The lock ends with the process, however that ends."""
        self.results.mkdir(parents=True, exist_ok=True)
        self._lock = (self.results / ".lock").open("a")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SystemExit(f"{self.results.resolve()}: another run is writing here; wait for it to end") from None
        except OSError:
            print(f"{self.results}: this file system has no locks; start one run at a time", file=sys.stderr)

    def start(self) -> None:
        self.lock()
        for study in self.plans:
            (self.results / study / MISTAKE_FILE).unlink(missing_ok=True)
            if self.plan(study).path.is_file():
                with suppress(OSError):  # it only spares `slabrel archive` its arguments
                    write_text(self.results / study / SOURCE_FILE, str(self.plan(study).path.absolute()))

    def finish(self) -> None:
        """Print each finished study and each mistake. A mistake ends the run with status 2."""
        mistakes = []
        for study in self.plans:
            folder = self.results / study
            if (folder / MISTAKE_FILE).exists():
                mistakes.append((folder / MISTAKE_FILE).read_text(encoding="utf-8"))
            elif summary := self.summary(study):
                print(f"\n{describe(summary)}\n  Results: {folder.resolve()}", flush=True)
        if len(self.plans) > 1:
            self._rank()
        if mistakes:
            print("\n" + printable("".join(mistakes)), end="", file=sys.stderr)
            raise SystemExit(MISTAKE)

    def _rank(self) -> None:
        """The rule cannot run while any study has failed, but the others are still to be ranked."""
        from slabrel.output.report.ranking import ranking, write_ranking

        table = ranking({study: self.summary(study) for study in self.plans})
        try:
            write_ranking(table, self.results)
        except OSError as error:
            print(f"{self.results}: the ranking could not be written ({error.strerror})", file=sys.stderr)
        rows = [[row[0], row[2], *(shown(value) for value in row[4:7])] for row in table.rows]
        print("\nRanking", *map(printable, aligned(["study", "verdict", "beta", "target", "margin"], rows)), sep="\n")

    def summary(self, study: str) -> dict[str, Any] | None:
        """Only if it belongs to the study as it is now."""
        try:
            summary = json.loads((self.results / study / output_of("summary")).read_bytes())
        except (OSError, ValueError):
            return None
        return summary if summary.get("fingerprint") == self.plan(study).fingerprints.get("summary") else None

    def _files(self, study: str, stages: Iterable[str]) -> list[str]:
        return [str(self.results / study / name) for stage in stages for name in self.plan(study).outputs(stage)]
