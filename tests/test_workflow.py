"""The workflow, run as users run it, in a copy of the checkout."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import meshio
import pytest
import xarray as xr
from studies import ROOT, random, saved, strip, strip_beta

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
        betas = [value for key, value in point.items() if key.startswith("beta")]
        assert betas == pytest.approx([strip_beta(point["load_factor"])] * 6, abs=0.01)
    results = finished / "results" / "s"
    assert len(list(results.glob("solves/*.nc"))) > 3
    for path in results.rglob("*.nc"):
        stored = xr.load_dataset(path)
        assert stored.attrs["format"] == 1
        assert json.loads(stored.attrs["provenance"])["versions"]["highspy"]
        assert all({"units", "long_name"} <= set(item.attrs) for item in stored.variables.values()), path
    assert len(meshio.read(results / "mesh.vtu").cells[0]) == xr.load_dataset(results / "mesh.nc").sizes["triangle"]
    assert {"beta", "mesh", "moments", "yield_lines", "convergence", "sensitivities"} <= {
        path.stem for path in (results / "figures").iterdir()
    }


def test_only_what_depends_on_a_change_reruns(folder):
    shown = {"figures", "summary"}
    assert pending(folder) == set()
    saved(STUDY | {"title": "Another"}, folder / "s.yaml")
    assert pending(folder) == shown
    saved(strip(title="Strip", analysis=STUDY["analysis"] | {"target_beta": 3}), folder / "s.yaml")
    assert pending(folder) == shown | {"direct"}
    saved(strip(analysis=STUDY["analysis"], variables={"m": random("normal", 400, 31)}), folder / "s.yaml")
    analyses = {"capacity", "levels", "direct", "effectivity", "taylor", "patterns"}
    assert pending(folder) == shown | analyses
    shutil.rmtree(folder / ".snakemake")
    assert pending(folder) == shown | analyses
    saved(STUDY, folder / "s.yaml")
    with (folder / "workflow/slabrel/mechanics/meshing.py").open("a") as source:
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
