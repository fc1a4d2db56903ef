"""What a run shows in place of Snakemake's job log, which still goes to the log file."""

import atexit
import logging
import os
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from slabrel.output.progress import Progress, progress_for
from slabrel.output.terminal import FULL, printable
from slabrel.pipeline.bundle import MESSAGES
from slabrel.pipeline.snakemake.engine import CONSEQUENCE, IDLE, ROUTINE, ROUTINE_EVENTS, STOPPING, listen


class Console(logging.Handler):
    """It hears all of Snakemake's records, and decides which reach the terminal."""

    def __init__(self, idle: Callable[[], None], silent: bool) -> None:
        """`idle` is called if there is nothing to do. A silent console shows no progress."""
        super().__init__()
        self.idle, self.silent, self.progress = idle, silent, Progress()
        self.jobs: dict[int, tuple[str, str, str]] = {}  # the study, stage and log of each, by Snakemake's number
        self.left: Counter[tuple[str, str]] = Counter()
        self.held: list[str] = []
        self.failed: list[int] = []
        self.is_running = self.is_interrupted = self.is_remote = self.has_ended = False
        self._open, self._deaf_until = ExitStack(), 0.0
        logging.raiseExceptions = False  # a full disk must not add a traceback for each line
        listen(self, self._passes)

    def begin(self, jobs: dict[int, tuple[str, str, str]], is_remote: bool) -> None:
        self.jobs, self.is_running, self.is_remote = jobs, True, is_remote
        self.left = Counter((study, stage) for study, stage, _ in jobs.values())
        os.environ[MESSAGES] = self._open.enter_context(tempfile.TemporaryDirectory(prefix="slabrel-"))
        if not self.silent:
            self.progress = self._open.enter_context(progress_for(Counter(study for study, _ in self.left)))
        atexit.register(self._last_words)
        with suppress(ValueError):  # outside the main thread
            signal.signal(signal.SIGINT, self._interrupt)

    def _interrupt(self, *_: object) -> None:
        """One Ctrl-C can arrive twice, and the second would break into Snakemake's tidying up."""
        if time.monotonic() > self._deaf_until:
            self.is_interrupted, self._deaf_until = True, time.monotonic() + 5
            raise KeyboardInterrupt

    def end(self, explained: Iterable[str] = ()) -> list[str]:
        """Why jobs failed, each cause once. The studies `explained` have a message of their own."""
        if self.has_ended or not self.is_running:
            return []
        messages = [path.read_text("utf-8") for path in sorted(Path(os.environ.pop(MESSAGES)).iterdir())]
        self._open.close()
        self.has_ended = True
        if self.is_interrupted:
            return ["Interrupted. The finished stages are kept, and the same command goes on from them."]
        if full := [own for own in (*messages, *self.held) if FULL.search(own)]:
            return [_full(full[0])]
        for study, stage, log in (self.jobs[number] for number in self.failed if number in self.jobs):
            if study not in explained and not any(f"{study}: no result from the stage {stage}" in m for m in messages):
                messages.append(f"{study}: the stage {stage} failed; see {Path(log).absolute()}")
        return list(dict.fromkeys([*messages, *(own for own in self.held if not CONSEQUENCE.match(own))]))

    def emit(self, record: logging.LogRecord) -> None:
        event, text = str(getattr(record, "event", "")), str(record.msg)
        number: Any = getattr(record, "jobid", getattr(record, "job_id", None))
        if text.startswith(IDLE):
            self.idle()
        self.is_interrupted |= text.startswith(STOPPING)
        if event == "job_error":
            self.failed.append(number)
        elif number in self.jobs and not self.has_ended:
            study, stage, _ = self.jobs[number]
            if event == "job_info":
                self.progress.began(study, stage)
            elif event == "job_finished":
                self.left[study, stage] -= 1
                if not self.left[study, stage]:
                    self.progress.finished(study, stage)

    def _passes(self, record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), record.getMessage()
        if not self.is_running:
            if record.levelno >= logging.ERROR and FULL.search(text):
                record.msg, record.args = _full(text), None
            return not (event in ROUTINE_EVENTS or ROUTINE.match(text) or text.startswith(IDLE))
        if record.levelno < logging.WARNING or event in ("job_error", "group_error") or self.has_ended:
            return False
        if self.is_remote and not CONSEQUENCE.match(text):  # a cluster's trouble may never end the run
            return True
        self.held += [text] * (record.levelno >= logging.ERROR)
        return False

    def _last_words(self) -> None:
        """If Snakemake itself failed, and so called no handler."""
        for message in self.end():
            print(printable(message), file=sys.stderr)


def _full(text: str) -> str:
    return (
        text if text.startswith("The disk") else f"The disk that holds {Path.cwd()} is full. Free space, and run again."
    )
