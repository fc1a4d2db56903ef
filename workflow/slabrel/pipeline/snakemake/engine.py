"""Snakemake's own command, without what it says before it has read the Snakefile. It is run as a file."""

import gc
import logging
import os
import sys
from typing import Any

GREETINGS = "Using profile", "Using workflow specific", "Assuming unrestricted", "host:"


def _print(text: object = "", *more: object, **options: Any) -> None:
    if not str(text).startswith(GREETINGS):
        print(text, *more, **options)


if __name__ == "__main__":
    gc.set_threshold(100_000)  # imports make little garbage
    try:
        from snakemake import cli

        if "--verbose" not in sys.argv:
            vars(cli)["print"] = _print
            logging.getLogger("snakemake.logging").addFilter(lambda record: not str(record.msg).startswith(GREETINGS))
        cli.main()
    except KeyboardInterrupt:
        if "SLABREL_MESSAGES" not in os.environ:  # or the run says so
            print("Interrupted.", file=sys.stderr)
        sys.exit(130)
