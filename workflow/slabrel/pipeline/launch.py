"""Starting Snakemake on studies, from anywhere."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from slabrel.errors import ConvergenceError, StudyError
from slabrel.pipeline.bundle import MISTAKE, MISTAKE_FILE, ROOT, SOURCE_FILE


def launch(studies: Sequence[str | Path], out: str | Path, cores: int | None, arguments: Sequence[str] = ()) -> int:
    """Returns Snakemake's exit status. Its own records are kept with the results."""
    folder = Path(out).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    settings = {"studies": [str(Path(study).absolute()) for study in studies], "results": "."}
    # A file, since Snakemake would read the paths in --config as YAML. Cluster jobs read it too.
    with tempfile.NamedTemporaryFile("w", prefix=".config-", suffix=".json", dir=folder) as config:
        json.dump(settings, config)
        config.flush()
        command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
        command += ["--configfile", config.name, "--quiet", "rules", "host", "--directory", str(folder)]
        command += ["--cores", str(cores or os.cpu_count() or 1), *arguments]
        started = _last_start(folder)
        status = subprocess.run(command, check=False).returncode
    if not (status or arguments) and _last_start(folder) == started:  # nothing was to be done, so nothing was shown
        from slabrel.pipeline.run import Run, by_name

        done = Run(by_name(studies), folder)
        done.targets(done.studies)
        done.finish()
    return status


def _last_start(folder: Path) -> int:
    return max((path.stat().st_mtime_ns for path in folder.glob(f"*/{SOURCE_FILE}")), default=0)


def run(study_path: str | Path, out: str | Path, cores: int | None = None) -> Path:
    """Run the whole workflow on a study. Returns the folder of its results, `out`/<the file's stem>.

    Raises StudyError for a mistake in the study, and ConvergenceError if a stage could not be finished.
    """
    from slabrel.model.validation import load_study

    load_study(study_path)
    folder = Path(out) / Path(study_path).stem
    status = launch([study_path], out, cores)
    if status == MISTAKE and (folder / MISTAKE_FILE).exists():
        raise StudyError((folder / MISTAKE_FILE).read_text(encoding="utf-8").strip())
    if status:
        raise ConvergenceError(f"the workflow did not finish; see the logs in {folder / 'logs'}")
    return folder
