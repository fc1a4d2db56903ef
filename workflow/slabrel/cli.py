"""The `slabrel` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from slabrel.errors import ConvergenceError, StudyError
from slabrel.output.terminal import printable
from slabrel.pipeline.bundle import MISTAKE
from slabrel.pipeline.launch import launch
from slabrel.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(words[:split], argparse.Namespace(snakemake=words[split + 1 :]))
    try:
        return int(arguments.command(arguments))
    except (StudyError, ConvergenceError, OSError) as error:
        print(printable(str(error)), file=sys.stderr)
        return MISTAKE if isinstance(error, StudyError) else 1
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="slabrel", description="Reliability of existing concrete slabs.")
    parser.add_argument("--version", action="version", version=f"slabrel {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="analyse studies", epilog="Arguments after -- go to Snakemake.")
    run.add_argument("studies", nargs="+", type=Path, metavar="STUDY")
    run.add_argument("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    run.add_argument("--cores", type=int, metavar="N", help="default: all")
    run.set_defaults(command=_run)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    return launch(arguments.studies, arguments.out, arguments.cores, arguments.snakemake)
