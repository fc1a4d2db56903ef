"""One run of the workflow, as its rules see it: the studies, their files, and the start and the end."""

import _thread
import atexit
import gc
import hashlib
import json
import math
import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from slabrel.errors import StudyError
from slabrel.output.terminal import describe, printable, trouble
from slabrel.pipeline.bundle import MISTAKE, MISTAKE_FILE, SOURCE_FILE, STAMPS, example_studies
from slabrel.pipeline.jobs.plan import Plan, kept_plan, plan_study
from slabrel.pipeline.jobs.rank import FILES, RANKED, keep_ranked
from slabrel.pipeline.jobs.seals import is_damaged, sealed_key
from slabrel.pipeline.snakemake import engine
from slabrel.pipeline.snakemake.console import Console
from slabrel.pipeline.snakemake.warming import working
from slabrel.pipeline.stages import STAGES
from slabrel.store.files import write_text
from slabrel.store.provenance import PACKAGE, solvers

START = str(PACKAGE / "pipeline" / "jobs" / "entry.py")
MOST_IN_FULL = 5  # studies; of more, the terminal shows only the verdicts


def _end_with_launcher() -> None:
    """Its pipe to Snakemake closes however it ends. Snakemake then cancels a cluster's jobs, but waits for its own."""
    import psutil

    os.read(sys.stdin.fileno(), 1)
    if os.name == "posix":
        os.kill(os.getpid(), signal.SIGINT)
    else:
        _thread.interrupt_main()
    while True:
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if START in child.cmdline():
                    child.kill()
        time.sleep(0.2)


def by_name(paths: Iterable[str | Path]) -> dict[str, Path]:
    """Each study under the name of its results' folder."""
    named: dict[str, Path] = {}
    for given in paths:
        path = Path(given).parent.resolve() / Path(given).name
        with suppress(ValueError):  # on another drive
            path = Path(os.path.relpath(path))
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
    typed: list[str] | None = None  # the studies as given to the command that launched it, which holds a pipe to it
    named: Path | None = None  # the results as the rules name them, before a module's prefix
    is_main: bool = True  # and not Snakemake on a cluster's node
    in_conda: bool = False
    forks: bool = False
    console: Console | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    _open: ExitStack = field(default_factory=ExitStack)
    _worker: ExitStack = field(default_factory=ExitStack)

    @classmethod
    def of(cls, workflow: Any, config: Mapping[str, Any]) -> "Run":
        """As Snakemake reads the Snakefile. It takes over the terminal, unless it is a module of another workflow."""
        studies, results = config["studies"] or [], Path(str(config.get("results", "results")))
        try:
            named = by_name([studies] if isinstance(studies, str) else map(str, studies))
        except StudyError as error:
            print(error, file=sys.stderr)
            raise SystemExit(MISTAKE) from None
        given = engine.settings(workflow, results)
        run = cls(named, given.results, config.get("typed"), results, given.is_main, given.in_conda, not given.in_conda)
        if not given.is_module:
            gc.set_threshold(100_000)  # planning imports the numerical stack, which makes little garbage
            atexit.register(gc.freeze)  # and is not worth collecting at the end
        if given.is_main and not (given.is_module or given.keeps_its_log):
            run.console = Console(run.idle, given.is_quiet)
        return run

    def for_rules(self, paths: Iterable[Path]) -> list[Path]:
        """Snakemake adds a module's prefix itself."""
        named = self.named or self.results
        return [named / own.relative_to(self.results) if own.is_relative_to(self.results) else own for own in paths]

    @cached_property
    def examples(self) -> dict[str, Path]:
        return by_name(example_studies())

    def command(self) -> list[str]:
        """Starts a job with this copy of the package, and this interpreter or that of the rule's conda environment."""
        return ["python" if self.in_conda else sys.executable, "-P", START]

    def plan(self, study: str) -> Plan:
        if study not in self.plans:
            path = self.studies.get(study) or self.examples.get(study) or Path(f"{study}.yaml")
            if (plan := kept_plan(path, self.results / study)) is None:
                if self.console:
                    self.warm()  # while the study is read
                plan = plan_study(path)
            self.plans[study] = plan
            for stage, jobs in plan.jobs.items() if self.is_main else ():
                if any(is_damaged(self.results / study, outputs) for outputs in jobs):
                    self.stamp(study, stage).unlink(missing_ok=True)  # a new one makes the result out of date
        return self.plans[study]

    def stamp(self, study: str, stage: str) -> Path:
        return self.results / study / STAMPS / f"{stage}.{self.plan(study).keys[stage]}"

    def files(self, study: str, stages: Iterable[str]) -> list[Path]:
        """The first output of each job. A study that cannot be read has only the rule `check`, which says why."""
        jobs = self.plan(study).jobs
        names = [outputs[0] for stage in stages for outputs in jobs.get(stage, ())] if jobs else [".checked"]
        return [self.results / study / name for name in names]

    def targets(self, studies: Iterable[str]) -> list[Path]:
        """Every result and stamp, since Snakemake does not make a missing file on the way to one that exists."""
        stamps = [self.stamp(study, stage) for study in studies for stage in self.plan(study).keys]
        return [*(file for study in studies for file in self.files(study, STAGES)), *stamps]

    def ranked(self) -> list[Path]:
        """What the ranking is made of. Its stamp changes with the list of studies."""
        digest = hashlib.sha256(json.dumps(list(self.studies)).encode()).hexdigest()[:16]
        stamp = self.results / RANKED / STAMPS / f"ranking.{digest}"
        if self.is_main and is_damaged(self.results, FILES):
            stamp.unlink(missing_ok=True)
        return [stamp, *(file for study in self.studies for file in self.files(study, ["summary"]))]

    def inputs(self, study: str, stage: str) -> list[Path]:
        plan = self.plan(study)
        if stage not in plan.keys:
            return self.files(study, []) or [Path(f"{plan.path} has no stage {stage}")]
        return [*self.files(study, STAGES[stage].earlier), self.stamp(study, stage)]

    def arguments(self, study: str, stage: str, batch: str = "0") -> list[str]:
        plan = self.plan(study)
        places = [f"--study={plan.path}", f"--folder={self.results / study}", f"--batch={batch}"]
        return [stage, *places, f"--fingerprint={plan.keys.get(stage, '-')}", f"--solvers={solvers()}"]

    def memory(self, study: str) -> int:
        """MB for a job, with room to spare."""
        return 800 + round(0.4 * self.plan(study).triangles)

    def minutes(self, study: str, solves: int) -> int:
        """For a job of so many solves, at ten times what a desktop needs."""
        return 5 + math.ceil(solves * 0.25 * (self.plan(study).triangles / 400) ** 1.5)

    def lock(self) -> None:
        """Take the results' folder for this run alone. The lock ends with the process, however that ends."""
        with warnings.catch_warnings(action="ignore"):  # that it falls back on a plain file
            from filelock import FileLock, Timeout

        self.results.mkdir(parents=True, exist_ok=True)
        try:
            self._open.enter_context(FileLock(self.results / ".lock", blocking=False, thread_local=False))
        except Timeout:
            raise SystemExit(f"{self.results.resolve()}: another run is writing here; wait for it to end") from None
        except (OSError, NotImplementedError):
            print(f"{self.results}: this file system has no locks; start one run at a time", file=sys.stderr)

    def is_finished(self) -> bool:
        """Whether every study has a kept plan, and all of its results, whole."""
        for study, path in self.studies.items():
            if (plan := kept_plan(path, folder := self.results / study)) is None:
                return False
            if any(sealed_key(folder, own) != plan.keys[stage] for stage, jobs in plan.jobs.items() for own in jobs):
                return False
            self.plans[study] = plan
        return all(path.exists() for path in self.targets(self.studies))

    def warm(self) -> None:
        """Start the worker, once. Whether the jobs run on this machine is known only later."""
        if self.forks:
            self.forks = False
            self._worker.enter_context(working(self.command()))
            atexit.register(self._worker.close)

    def start(self, workflow: Any) -> None:
        self.lock()
        is_local = engine.begin(workflow)
        if self.console:
            self.console.begin(engine.waiting_jobs(workflow, STAGES), not is_local)
        if is_local:
            self.warm()
        else:
            self._worker.close()
        if self.typed:
            threading.Thread(target=_end_with_launcher, daemon=True).start()
        for study, plan in self.plans.items():
            folder = self.results / study
            (folder / MISTAKE_FILE).unlink(missing_ok=True)
            for stage in STAGES.keys() - plan.keys if plan.keys else ():  # left by an earlier version of the study
                for path in (path for name in STAGES[stage].outputs("*") for path in folder.glob(name)):
                    path.unlink()
            if plan.path.is_file():
                with suppress(OSError):  # they only spare later commands some work
                    plan.keep(folder)
                    write_text(folder / SOURCE_FILE, str(plan.path.absolute()))

    def idle(self) -> None:
        """There is nothing to do, so any mistake has been undone."""
        for study, plan in self.plans.items():
            with suppress(OSError):
                (self.results / study / MISTAKE_FILE).unlink(missing_ok=True)
                if kept_plan(plan.path, self.results / study) is None:
                    plan.keep(self.results / study)
        self.finish()

    def finish(self) -> None:
        """Print each finished study, and why any other is not. A mistake ends the run with status 2."""
        files = {study: self.results / study / MISTAKE_FILE for study in self.plans}
        mistakes = {study: path.read_text("utf-8").strip() for study, path in files.items() if path.exists()}
        failures = self.console.end(mistakes) if self.console else []
        summaries = {study: self.summary(study) for study in self.plans}
        for study, summary in summaries.items():
            if summary and study not in mistakes:
                report = self.results / study / "report.html"
                place = f"Report: {report.resolve()}" if report.exists() else f"Results: {report.parent.resolve()}"
                print(f"\n{describe(summary, len(summaries) > MOST_IN_FULL)}\n  {printable(place)}", flush=True)
        try:
            lines = keep_ranked(self.results, summaries, self._elsewhere)
            if len(summaries) > 1 and any(summaries.values()):
                print(printable("\n".join(["\nRanking", *lines])), flush=True)
        except OSError as error:
            failures = failures or [trouble(error)]
        self._worker.close()
        self._open.close()
        for message in dict.fromkeys([*mistakes.values(), *failures]):
            print(printable(self._as_typed(message)), file=sys.stderr)
        if mistakes:
            raise SystemExit(MISTAKE)

    def _as_typed(self, message: str) -> str:
        """A job names files from the results' folder, and the user from where the command was given."""
        typed = {Path(own).stem: Path(own) for own in self.typed or ()}
        for study in (own for own in typed if message.startswith(f"{self.studies[own].parent}{os.sep}")):
            there, here = (f"{own.parent}{os.sep}" for own in (self.studies[study], typed[study]))
            return re.sub(rf"(?<!\S){re.escape(there)}", here.removeprefix(f".{os.sep}").replace("\\", r"\\"), message)
        return message

    def _elsewhere(self, study: str) -> dict[str, Any] | None:
        """The summary of a study that is not in this run."""
        source = self.results / study / SOURCE_FILE
        return Run({study: Path(source.read_text("utf-8"))}, self.results).summary(study) if source.exists() else None

    def summary(self, study: str) -> dict[str, Any] | None:
        """Only if it belongs to the study as it is now."""
        try:
            summary = json.loads((self.results / study / STAGES["summary"].files[0]).read_bytes())
        except (OSError, ValueError):
            return None
        return summary if summary.get("fingerprint") == self.plan(study).keys.get("summary") else None
