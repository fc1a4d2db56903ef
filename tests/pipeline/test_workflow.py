"""The workflow, run as users run it, in a copy of the checkout."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import filelock
import meshio
import pytest
import xarray as xr
from studies import ROOT, limit_state, random, saved, strip, strip_beta

STUDY = strip(title="Strip", analysis={"target_beta": 4.0, "load_factors": [1.0, 1.5]})


def copy_checkout(folder):
    folder.mkdir(exist_ok=True)
    shutil.copy(ROOT / "Snakefile", folder)
    for name in ("rules", "envs", "profiles", "workflow", "config"):
        shutil.copytree(ROOT / name, folder / name)
    return folder


def command(*arguments, studies="s.yaml"):
    return [sys.executable, "-m", "snakemake", "--cores", "2", "--config", f"studies=[{studies}]", *arguments]


def snakemake(folder, *arguments, status=0, **options):
    done = subprocess.run(command(*arguments, **options), cwd=folder, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def pending(folder):
    return set(re.findall(r"rule (\w+):", snakemake(folder, "--dry-run"))) - {"stamp", "all", "ranking"}


def summary(folder, name="s"):
    return json.loads((folder / "results" / name / "summary.json").read_text())


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = copy_checkout(tmp_path_factory.mktemp("finished"))
    saved(STUDY, folder / "s.yaml")
    assert "Permitted load factor for beta = 4" in snakemake(folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_results(finished):
    result = summary(finished)
    assert result["collapse"]["lower"] == pytest.approx(3, rel=1e-3)
    assert strip_beta(result["permitted_load_factor"]) == pytest.approx(4, abs=0.01)
    for point in result["curve"]:
        betas = [value for key, value in point.items() if key.startswith("beta") and key != "beta_safe"]
        assert betas == pytest.approx([strip_beta(point["load_factor"])] * 6, abs=0.01)
        assert 0 <= point["beta_direct_system"] - point["beta_safe"] <= 0.1
    results = finished / "results" / "s"
    assert len(list(results.glob("solves/*.nc"))) > 3
    for path in results.rglob("*.nc"):
        stored = xr.load_dataset(path)
        assert stored.attrs["format"] == 1
        assert json.loads(stored.attrs["provenance"])["versions"]["highspy"]
        assert all(
            {"units", "long_name"} <= set(item.attrs)
            for item in stored.drop_vars("mesh", errors="ignore").variables.values()
        ), path
    assert len(meshio.read(results / "mesh.vtu").cells[0]) == xr.load_dataset(results / "mesh.nc").sizes["triangle"]
    assert {"beta", "mesh", "moments", "yield_lines", "convergence", "sensitivities"} <= {
        path.stem for path in (results / "figures").iterdir()
    }


def test_only_what_depends_on_a_change_reruns(folder):
    shown = {"figures", "summary", "report"}
    assert pending(folder) == set()
    saved(STUDY | {"title": "Another"}, folder / "s.yaml")
    assert pending(folder) == shown
    saved(strip(title="Strip", analysis=STUDY["analysis"] | {"target_beta": 3}), folder / "s.yaml")
    assert pending(folder) == shown | {"direct", "rating"}
    saved(strip(analysis=STUDY["analysis"], variables={"m": random("normal", 400, 31)}), folder / "s.yaml")
    analyses = {"capacity", "known", "levels", "direct", "effectivity", "taylor", "patterns", "rating"}
    assert pending(folder) == shown | analyses
    shutil.rmtree(folder / ".snakemake")
    assert pending(folder) == shown | analyses
    saved(STUDY, folder / "s.yaml")
    with (folder / "workflow/slabrel/mechanics/mesh/meshing.py").open("a") as source:
        source.write("# changed\n")
    assert pending(folder) == shown | analyses | {"mesh"}


def test_a_killed_run_resumes_to_the_same_results(finished, tmp_path):
    folder = copy_checkout(tmp_path)
    saved(STUDY, folder / "s.yaml")
    process = subprocess.Popen(command(), cwd=folder, start_new_session=True, stderr=subprocess.DEVNULL)
    while process.poll() is None and not (folder / "results/s/logs/direct.log").exists():
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    solve = next((folder / "results/s/solves").glob("*.nc"))
    solve.write_bytes(solve.read_bytes()[:3000])
    snakemake(folder)
    assert summary(folder) == summary(finished)


def test_bad_studies_do_not_stop_the_others(folder):
    saved(strip(slab={"edge": []}), folder / "typo.yaml")
    saved(strip(loads={"permanent": [{"pressure": 99}]}), folder / "heavy.yaml")
    (folder / "results/s/summary.json").unlink()
    output = snakemake(folder, studies="typo.yaml,heavy.yaml,s.yaml", status=2)
    assert "did you mean 'edges'" in output
    assert "cannot carry its permanent load" in output
    assert summary(folder)["title"] == "Strip"
    ranked = (folder / "results/ranking.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    assert [line.split(",")[:3] for line in ranked] == [
        ["s", "Strip", "meets the target"],
        ["typo", "", "no result"],
        ["heavy", "", "no result"],
    ]


def test_a_second_run_on_one_folder_is_refused(folder):
    before = summary(folder)
    with filelock.FileLock(folder / "results/.lock"):
        assert "another run is writing here" in snakemake(folder, "--forceall", status=1)
    assert summary(folder) == before


def test_a_write_that_fails_leaves_the_old_file(folder):
    path = folder / "results/s/direct.nc"
    script = "import sys, pathlib; from slabrel.store import netcdf; p = pathlib.Path(sys.argv[1]); "
    script += (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); netcdf.write(netcdf.read(p), p, {})"
    )
    before = path.read_bytes()
    assert "too large" in subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True).stderr
    assert path.read_bytes() == before
    assert not list(path.parent.glob(".*.tmp"))


def test_snakemakes_own_report_has_the_figures(folder):
    snakemake(folder, "--report", "own.html")
    assert "Reliability against load" in (folder / "own.html").read_text()


@pytest.mark.validation
def test_a_cluster_gives_the_local_results(finished, tmp_path):
    folder = copy_checkout(tmp_path)
    saved(STUDY, folder / "s.yaml")
    submit = folder / "submit"
    submit.write_text('#!/bin/sh\nsh "$1" >>jobs.log 2>&1\necho $$\n')
    submit.chmod(0o755)
    cluster = "--executor", "cluster-generic", "--cluster-generic-submit-cmd", str(submit), "--jobs", "20"
    snakemake(folder, "--profile", "profiles/slurm", *cluster, "--seconds-between-status-checks", "1")
    assert summary(folder) == summary(finished)


def test_the_workflow_as_a_module_with_a_prefix(tmp_path):
    saved(limit_state("R - 1", R=random("normal", 4, 1)), tmp_path / "s.yaml")
    module = f'module slabrel:\n    snakefile: "{ROOT}/Snakefile"\n    config: config\n    prefix: "own"\n'
    (tmp_path / "Snakefile").write_text(module + "use rule * from slabrel as slabrel_*\n")
    shutil.copy(tmp_path / "s.yaml", tmp_path / "t.yaml")
    snakemake(tmp_path, "--", "slabrel_all", studies="s.yaml,t.yaml")
    assert (tmp_path / "own/results/ranking.csv").exists() and not (tmp_path / "results").exists()
    assert summary(tmp_path / "own")["limit_states"]["g"]["beta_form"] == pytest.approx(3)
