"""A run leaves nothing stale or damaged behind, and no job outlives it."""

import json
import signal
import subprocess
import sys
import time

import psutil
import pytest
from slabrel.cli import main
from slabrel.pipeline.jobs.plan import plan_study
from studies import limit_state, random, saved, strip


def study(mean, **more):
    return limit_state("R", R=random("normal", mean, 1)) | {"analysis": {"target_beta": 3}} | more


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(**studies):
        paths = [str(saved(content, tmp_path / f"{name}.yaml")) for name, content in studies.items()]
        return main(["run", *paths, "--cores", "2"])

    return run


def summary(folder, name):
    return json.loads((folder / "results" / name / "summary.json").read_text())


def test_a_new_period_reaches_the_target_of_an_inverse_problem(run, tmp_path):
    bending = {"expression": "R - S", "target_beta": "EN 1990 RC2"}
    formula = limit_state(bending, R=random("normal", 200, 20), S=random("normal", 100, 15))
    solve_for = [{"parameter": "R.mean", "limit_state": "g", "method": "form"}]
    for period in (50, 1):
        assert run(a=formula | {"analysis": {"reference_period": period, "solve_for": solve_for}}) == 0
    assert summary(tmp_path, "a")["solve_for"][0]["value"] == pytest.approx(100 + 4.7 * 25, abs=0.05)


def test_a_variable_on_the_second_line_of_a_formula_reruns_the_slab(tmp_path):
    studies = (strip(variables={"k": k, "p": "q *\nk\n"}, loads={"variable": [{"pressure": "p"}]}) for k in (1, 2))
    assert len({plan_study(saved(own, tmp_path / "a.yaml")).keys["rating"] for own in studies}) == 2


def test_damaged_files_are_recomputed_and_those_of_a_dropped_stage_removed(run, tmp_path):
    swept = {"target_beta": 3, "sweeps": [{"parameter": "R.mean", "values": [3, 4], "limit_state": "g"}]}
    assert run(a=study(4, analysis=swept)) == 0
    folder, before = tmp_path / "results/a", summary(tmp_path, "a")
    whole = {path: path.read_bytes() for path in (folder / "limit_states.nc", folder / "tables/verdict.csv")}
    for path, content in whole.items():
        path.write_bytes(content[: len(content) // 2])
    assert run(a=study(4, analysis=swept)) == 0
    assert [path.stat().st_size for path in whole] == [len(content) for content in whole.values()]
    assert summary(tmp_path, "a") == before
    assert run(a=study(4)) == 0
    assert not (folder / "sweeps.nc").exists()


def test_the_ranking_follows_its_studies(run, tmp_path):
    def ranked():
        lines = (tmp_path / "results/ranking.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
        return [line.split(",")[0:3:2] for line in lines]

    run(a=study(4), b=study(5))
    saved(study(1), tmp_path / "a.yaml")
    run(b=study(2))
    assert ranked() == [["b", "misses the target"], ["a", "no result"]]
    assert run(a=study(4), b=study(2, typo=1)) == 2
    assert ranked() == [["a", "meets the target"], ["b", "no result"]]
    assert run(b=study(2)) == 0
    assert ranked() == [["b", "misses the target"], ["a", "meets the target"]]
    run(a=study(4), b=study(2))
    (tmp_path / "results/ranking.html").write_text("")
    run(a=study(4), b=study(2))
    assert "misses the target" in (tmp_path / "results/ranking.html").read_text()


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_ending_the_command_ends_its_jobs(tmp_path, ending):
    saved(strip(analysis={"mesh_size": 0.08, "facets": 32}), tmp_path / "slow.yaml")
    command = [sys.executable, "-c", "from slabrel.cli import main; main(['run'])"]
    process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not (tmp_path / "results/slow/logs/known.log").exists():
        time.sleep(0.05)
    family = psutil.Process(process.pid).children(recursive=True)
    assert any("known" in member.cmdline() for member in family)
    process.send_signal(ending)
    assert "Traceback" not in process.communicate(timeout=30)[1]  # every job holds this pipe open
    assert not (tmp_path / "results/slow/known.nc").exists()
