"""Starting Snakemake on studies, from anywhere."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import yaml

from slabrel.errors import ConvergenceError, StudyError
from slabrel.pipeline.bundle import MISTAKE, MISTAKE_FILE, ROOT
from slabrel.pipeline.snakemake.run import Run, by_name


def launch(studies: Sequence[str | Path], out: str | Path, cores: int | None, arguments: Sequence[str] = ()) -> int:
    """Returns Snakemake's exit status. Its own records are kept with the results."""
    folder = Path(out).absolute()
    done = Run(by_name(studies), folder)
    if not arguments and done.is_finished():
        done.idle()
        return 0
    folder.mkdir(parents=True, exist_ok=True)
    # A file, since Snakemake would read the paths in --config as YAML. Cluster jobs read it too.
    with tempfile.TemporaryDirectory(prefix=".config-", dir=folder) as scratch:
        config, paths = Path(scratch, "config.json"), [str(Path(study).absolute()) for study in studies]
        config.write_text(json.dumps({"studies": paths, "results": ".", "typed": list(map(str, studies))}))
        command = [
            sys.executable,
            "-P",
            str(Path(__file__).with_name("engine.py")),
            "--snakefile",
            str(ROOT / "Snakefile"),
        ]
        command += ["--configfile", str(config), "--directory", str(folder)]
        command += ["--cores", str(cores or os.cpu_count() or 1), *arguments]
        command[3:3] = [] if any("-profile" in own for own in arguments) else _default_profile()
        process = subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | caches(folder))
        try:
            return process.wait()
        finally:
            process.communicate()


def _default_profile() -> list[str]:
    """As arguments, since Snakemake announces a profile."""
    found = ["--workflow-profile=none"]
    for key, value in yaml.safe_load((ROOT / "profiles/default/config.yaml").read_text("utf-8")).items():
        found += [] if value is False else [f"--{key}"] if value is True else [f"--{key}={value}"]
    return found


def caches(folder: Path) -> dict[str, str]:
    """The environment that puts Snakemake's and matplotlib's caches in this folder, if the usual place is unusable."""
    try:
        usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        usual.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=usual).close()
    except (OSError, RuntimeError):
        return dict.fromkeys(("XDG_CACHE_HOME", "MPLCONFIGDIR"), str(folder.absolute() / ".cache"))
    return {}


def run(study_path: str | Path, out: str | Path, cores: int | None = None) -> Path:
    """Run the whole workflow on a study, and return its folder of results, which is named after the file, in `out`.

    Raises `StudyError` for a mistake in the study, and `ConvergenceError` if a stage could not be finished.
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
