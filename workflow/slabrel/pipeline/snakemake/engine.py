"""All that slabrel takes from Snakemake beyond its documented interface. pyproject.toml bounds the versions.

Run as a file, it is Snakemake's own command, without the greetings that come before the Snakefile is read.
"""

import gc
import logging
import os
import re
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

LOGGER = "snakemake.logging"
GREETINGS = "Assuming unrestricted", "host:"
IDLE, STOPPING = "Nothing to be done", ("Terminating processes on user request", "Will exit after finishing")
ROUTINE = re.compile(
    "Building DAG|Using |Provided |Rules claiming|Group jobs|Conda environments: ig|Elapsed|Complete log"
)
ROUTINE_EVENTS = "run_info", "resources_info", "workflow_started"
CONSEQUENCE = re.compile(
    "RuleException|Exiting because|(WorkflowError:.)?At least one job|Removing output|Job failed", re.S
)


class Settings(NamedTuple):
    """Of the Snakemake that is reading the Snakefile."""

    results: Path  # with the prefix of a module
    is_module: bool  # of another workflow
    is_main: bool  # and not Snakemake on a cluster's node
    in_conda: bool
    keeps_its_log: bool  # on the terminal, as in a dry or verbose run
    is_quiet: bool


def settings(workflow: Any, results: Path) -> Settings:
    output = workflow.output_settings
    return Settings(
        Path(workflow.modifier.path_modifier.replace_prefix(f"{results.as_posix()}/")),
        not workflow.modifier.is_main_snakefile(),
        workflow.is_main_process,
        any(own.name == "CONDA" for own in workflow.deployment_settings.deployment_method),
        output.dryrun or output.verbose,
        any(own.name in ("ALL", "PROGRESS") for own in output.quiet or ()),
    )


def waiting_jobs(workflow: Any, rules: Collection[str]) -> dict[int, tuple[str, str, str]]:
    """The study, rule and log of each, by its number."""
    jobs = (job for job in workflow.dag.needrun_jobs() if job.rule.name in rules)
    return {job.jobid: (job.wildcards.study, job.rule.name, job.log[0]) for job in jobs}


def begin(workflow: Any) -> bool:
    """Returns whether the jobs run on this machine."""
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None  # each job would leave a timer that wakes it every second
    return bool(workflow.local_exec)


def describe_last_rule(workflow: Any, text: str) -> None:
    """A rule that is made in a loop can have no docstring of its own."""
    list(workflow.rules)[-1].docstring = text


def listen(handler: logging.Handler, reaches_terminal: Callable[[logging.LogRecord], bool]) -> None:
    logger = logging.getLogger(LOGGER)
    for terminal in (own for own in logger.handlers if own.name == "DefaultStreamHandler"):
        terminal.addFilter(reaches_terminal)
    logger.addHandler(handler)


if __name__ == "__main__":
    gc.set_threshold(100_000)  # imports make little garbage
    try:
        from snakemake.cli import main

        if "--verbose" not in sys.argv:
            logging.getLogger(LOGGER).addFilter(lambda record: not str(record.msg).startswith(GREETINGS))
        main()
    except KeyboardInterrupt:
        if "SLABREL_MESSAGES" not in os.environ:  # or the run says so
            print("Interrupted.", file=sys.stderr)
        sys.exit(130)
