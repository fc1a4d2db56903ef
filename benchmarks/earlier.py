"""Running a script under this checkout, or under an earlier commit of it."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BASELINE = "95c4b3d"  # version 0.1.0


def measured(script: str, commit: str | None = None) -> Any:
    """The JSON on the last line that the script prints. An earlier commit uses the libraries installed now."""
    with tempfile.TemporaryDirectory() as scratch:
        if commit:
            packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
            with tarfile.open(fileobj=io.BytesIO(packed)) as files:
                files.extractall(scratch, filter="tar")
        environment = os.environ | {"PYTHONPATH": str(Path(scratch if commit else ROOT, "workflow"))}
        done = subprocess.run([sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout.splitlines()[-1])
