"""The `slabrel` command. Each action imports what it alone needs."""

import argparse
import json
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from slabrel.errors import ConvergenceError, StudyError
from slabrel.output.terminal import counted, printable, quoted, trouble
from slabrel.pipeline.bundle import MISTAKE, ROOT
from slabrel.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(words[:split], argparse.Namespace(snakemake=words[split + 1 :]))
    try:
        return int(arguments.command(arguments) or 0)
    except (StudyError, ConvergenceError, OSError) as error:
        print(printable(trouble(error) if isinstance(error, OSError) else str(error)), file=sys.stderr)
        return MISTAKE if isinstance(error, StudyError) else 1
    except KeyboardInterrupt:
        if arguments.command is not _run:  # a run says so itself
            print("Interrupted.", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="slabrel", description="Reliability of existing concrete slabs.")
    parser.add_argument("--version", action="version", version=f"slabrel {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    out, cores = argparse.ArgumentParser(add_help=False), argparse.ArgumentParser(add_help=False)
    out.add_argument("--out", type=Path, default=Path("results"), metavar="DIR", help="the results (default: results)")
    cores.add_argument("--cores", type=_count, metavar="N", help="default: all")

    init = commands.add_parser("init", help="write a study to start from into this folder")
    init.add_argument("example", nargs="?", metavar="EXAMPLE", help="a shipped study, or US (default: a simple span)")
    init.set_defaults(command=_init)

    check = commands.add_parser("check", parents=[out], help="validate studies, and draw their decks")
    check.add_argument("studies", nargs="+", type=Path, metavar="STUDY")
    check.set_defaults(command=_check)

    run = commands.add_parser("run", parents=[out, cores], help="analyse studies")
    run.epilog = "Arguments after -- go to Snakemake."
    run.add_argument("studies", nargs="*", type=Path, metavar="STUDY", help="default: the YAML files in this folder")
    run.add_argument("--profile", metavar="NAME", help="slurm, or the folder of a Snakemake profile")
    run.add_argument("--verbose", action="store_true", help="show each job, and Snakemake's own log")
    run.set_defaults(command=_run)

    permit = commands.add_parser(
        "permit", parents=[out], help="the weight that a vehicle may have, by permit or by a sign"
    )
    permit.add_argument("study", type=Path, metavar="STUDY")
    permit.add_argument("vehicle", nargs="?", metavar="VEHICLE", help="such as 'lorry 3 axles' (default: the study's)")
    permit.add_argument("--question", metavar="WORD", help="sign, permit or escorted")
    permit.add_argument("--crossings", type=int, metavar="N", help="in the reference period")
    permit.add_argument("--line", type=float, nargs=4, metavar=("X", "Y", "X", "Y"), help="its path, in m")
    permit.add_argument("--dynamic-factor", type=float, metavar="FACTOR")
    permit.set_defaults(command=_permit)

    rate = commands.add_parser("rate", parents=[out, cores], help="rate bridges for every vehicle of their codes")
    rate.add_argument("studies", nargs="+", type=Path, metavar="STUDY")
    rate.add_argument("--vehicle", action="append", metavar="NAME", help="in place of the code's; give it for each")
    rate.set_defaults(command=_rate)

    archive = commands.add_parser("archive", parents=[out], help="pack studies, code and results into one file")
    archive.add_argument("studies", nargs="*", type=Path, metavar="STUDY", help="default: all that have results")
    archive.add_argument("--file", type=Path, default=Path("archive.zip"), help="default: archive.zip")
    archive.set_defaults(command=_archive)

    verify = commands.add_parser("verify", parents=[cores], help="check an archive, and recompute its results")
    verify.add_argument("archive", nargs="?", type=Path, default="archive.zip", help="the file, or its unpacked folder")
    verify.add_argument("--checksums-only", action="store_true", help="do not recompute")
    verify.set_defaults(command=_verify)

    commands.add_parser("schema", help="print the JSON schema of a study").set_defaults(command=_schema)
    return parser


def _count(text: str) -> int | None:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError("give a positive whole number, or all")
    return None if text == "all" else int(text)


def _init(arguments: argparse.Namespace) -> None:
    from slabrel.pipeline.first_steps import init

    study = init(arguments.example, Path())
    print(f"Wrote {study}. Edit it, then:\n  slabrel check {study}\n  slabrel run {study}")


def _check(arguments: argparse.Namespace) -> int:
    from slabrel.pipeline.first_steps import preview
    from slabrel.pipeline.snakemake.launch import caches

    os.environ.update(caches(arguments.out))
    status = 0
    for path in arguments.studies:
        try:
            for line in preview(path, arguments.out):
                print(printable(line), flush=True)
        except StudyError as error:
            print(printable(str(error)), file=sys.stderr)
            status = MISTAKE
    return status


def _run(arguments: argparse.Namespace) -> int:
    from slabrel.pipeline.snakemake.launch import launch

    studies = arguments.studies or sorted(path for path in Path().glob("[!.]*") if path.suffix in (".yaml", ".yml"))
    if not studies:
        raise StudyError("there is no study in this folder; name one, or write one with: slabrel init")
    extra = [*arguments.snakemake, *["--verbose"] * arguments.verbose]
    if arguments.profile:
        shipped = ROOT / "profiles" / arguments.profile
        extra += ["--profile", str(shipped if shipped.is_dir() else Path(arguments.profile).absolute())]
    with suppress(ValueError):  # outside the main thread
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so as to outlast the jobs
    return launch(studies, arguments.out, arguments.cores, extra)


def _permit(arguments: argparse.Namespace) -> None:
    from slabrel.pipeline.asking import answered, ask
    from slabrel.pipeline.snakemake.launch import caches

    os.environ.update(caches(arguments.out))
    line, folder = arguments.line and [arguments.line[:2], arguments.line[2:]], arguments.out / arguments.study.stem
    given = arguments.vehicle, line, arguments.dynamic_factor, folder, arguments.question, arguments.crossings
    for text in answered(arguments.study, ask(arguments.study, *given), folder):
        print(printable(text), flush=True)


def _rate(arguments: argparse.Namespace) -> int:
    from slabrel.pipeline.rating import rate_all

    status = 0
    for line in rate_all(arguments.studies, arguments.vehicle, arguments.out / "rated.csv", arguments.cores):
        failed = isinstance(line, Exception)
        print(printable(str(line)), file=sys.stderr if failed else sys.stdout, flush=True)
        status = max(status, MISTAKE if isinstance(line, StudyError) else failed)
    return status


def _archive(arguments: argparse.Namespace) -> None:
    from slabrel.pipeline.archive import archive

    count = archive(arguments.studies, arguments.out, arguments.file)
    hint = f"Check it with:\n  slabrel verify {quoted(arguments.file)}"
    print(printable(f"Wrote {arguments.file}, with {counted(count, 'study', 'studies')}. {hint}"))


def _verify(arguments: argparse.Namespace) -> None:
    from slabrel.pipeline.verify import verify

    for line in verify(arguments.archive, arguments.cores, not arguments.checksums_only):
        print(printable(line), flush=True)


def _schema(arguments: argparse.Namespace) -> None:
    from slabrel.study.schema import json_schema

    print(json.dumps(json_schema(), indent=1))
