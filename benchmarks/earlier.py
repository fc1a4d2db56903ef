"""Running a script under this checkout, or under an earlier commit of it."""

import compileall
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BASELINE = "988c389"  # version 0.3.0


@contextmanager
def checkout(commit: str | None = None) -> Iterator[Path]:
    """A copy of a commit, or of the present files, compiled as an installation would be."""
    with tempfile.TemporaryDirectory() as scratch:
        if commit:
            packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
            with tarfile.open(fileobj=io.BytesIO(packed)) as files:
                files.extractall(scratch, filter="tar")
        else:
            shutil.copy(ROOT / "Snakefile", scratch)
            for name in ("rules", "envs", "profiles", "workflow", "config"):
                shutil.copytree(ROOT / name, Path(scratch, name))
        compileall.compile_dir(Path(scratch, "workflow"), quiet=1)
        yield Path(scratch)


def measured(script: str, commit: str | None = None) -> Any:
    """The JSON on the last line that the script prints. An earlier commit uses the libraries installed now."""
    with checkout(commit) as folder:
        environment = os.environ | {"PYTHONPATH": str(folder / "workflow")}
        done = subprocess.run([sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout.splitlines()[-1])
