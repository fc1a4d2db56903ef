"""One stage of one study, as a rule starts it."""

import argparse
import json
import logging
import os
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import psutil

from slabrel.errors import ConvergenceError, StudyError
from slabrel.mechanics.plastic.programs import SOLVING
from slabrel.model.validation import read_whole
from slabrel.output.terminal import printable, trouble
from slabrel.pipeline.bundle import MESSAGES, MISTAKE, MISTAKE_FILE, STAMPS
from slabrel.pipeline.jobs.keys import run_job
from slabrel.pipeline.jobs.rank import rank
from slabrel.store.files import write_text

log = logging.getLogger("slabrel")


def run_command(words: list[str]) -> int:
    """The ranking's inputs are its stamp, and each summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stage")
    for name in ("--fingerprint", "--solvers"):
        parser.add_argument(name)
    for name in ("--study", "--folder", "--log"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--batch", type=int, default=0)
    parser.add_argument("--inputs", type=Path, nargs="*", default=[])
    job = parser.parse_args(words)
    try:
        _log_to(job.log, f"[{job.folder.name}: {job.stage}]")
        _work(job)
        memory = psutil.Process().memory_info().rss >> 20
        spent = time.process_time(), SOLVING.seconds, memory
        log.debug("done in %.2f s of processor time, %.2f s of it in the solver, holding %d MB", *spent)
    except StudyError as error:
        with suppress(OSError):
            write_text(job.folder / MISTAKE_FILE, f"{error}\n")
        _report(str(error))
        return MISTAKE
    except (ConvergenceError, OSError) as error:
        place = f"{job.folder.name}: no result from the stage {job.stage}: "
        _report(trouble(error) if isinstance(error, OSError) and error.errno else place + str(error))
        return 1
    except Exception:
        log.exception("a fault in slabrel")
        return 1
    return 0


def _work(job: argparse.Namespace) -> None:
    for stamp in (path for path in job.inputs if path.parent.name == STAMPS):
        for old in set(stamp.parent.glob(f"{job.stage}.*")) - {stamp}:  # so that undoing an edit makes its stamp anew
            old.unlink(missing_ok=True)
    if job.stage == "ranking":
        rank(job.folder, {path.parent.name: json.loads(path.read_bytes()) for path in job.inputs[1:]})
    else:
        run_job(job.stage, job.fingerprint, read_whole(job.study), job.folder, job.inputs, job.batch, job.solvers)


def _report(message: str) -> None:
    """To the log, and to the run if it shows the terminal and can be reached from here."""
    log.error("%s", printable(message))
    if MESSAGES in os.environ:
        try:
            Path(os.environ[MESSAGES], uuid.uuid4().hex).write_text(message, encoding="utf-8")
        except OSError:
            print(printable(message), file=sys.stderr)


def _log_to(path: Path, prefix: str) -> None:
    """Every solve goes to the log. Progress also goes to the terminal, unless the run shows its own there."""
    logging.raiseExceptions = False  # a full disk must not add a traceback for each line
    screen = logging.StreamHandler()
    screen.setLevel(logging.CRITICAL if MESSAGES in os.environ else logging.INFO)
    screen.setFormatter(logging.Formatter("%(prefix)s %(message)s", defaults={"prefix": printable(prefix)}))
    log.addHandler(screen)
    log.setLevel(logging.DEBUG)
    file = logging.FileHandler(path, "w", encoding="utf-8")
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log.addHandler(file)
