"""After an edit of any one value, a rerun gives what a fresh run does. SLABREL_EDITS=all tries every value.

A rerun computes the stages whose key has changed just as a fresh run would. So each stage that it keeps is compared
with a fresh one, which is given the whole study and not only the parts that it declares.
"""

import json
import os
import re
import shutil
from functools import reduce
from operator import getitem
from unittest.mock import patch

import numpy as np
import pytest
import slabrel
import xarray as xr
import yaml
from pydantic import BaseModel
from slabrel.pipeline.jobs.keys import run_job
from slabrel.pipeline.jobs.plan import plan_study
from slabrel.pipeline.stages import STAGES
from slabrel.pipeline.stages.declaration import Stage
from slabrel.store import netcdf
from slabrel.study.parts import only
from slabrel.study.reading import read
from slabrel.study.schema import Study, json_schema
from studies import ROOT, saved

SOURCE = ROOT / "tests/reruns"
STUDIES = "road", "meshed", "field", "formulas", "varied", "drawn", "rated", "coded"
EDITS = None if os.environ.get("SLABREL_EDITS") == "all" else 8  # of each study
SCHEMA = json_schema()
CHOICES = [yaml.safe_load(words) for words in re.findall(r"'enum': (\[.*?\])", str(SCHEMA))]


def nested(item, key=()):
    yield key, item
    children = item.items() if isinstance(item, dict) else enumerate(item) if isinstance(item, list | tuple) else ()
    for name, child in item if isinstance(item, BaseModel) else children:
        yield from nested(child, (*key, name))


def test_the_studies_use_every_key_and_every_stage():
    paths = [SOURCE / f"{name}.yaml" for name in STUDIES]
    models = [own for path in paths for _, own in nested(Study.model_validate(read(path)[0]))]
    used = {(type(own).__name__, key) for own in models if isinstance(own, BaseModel) for key in own.model_fields_set}
    used |= {("Study", key) for path in paths for key in yaml.safe_load(path.read_text())}
    parts = {"Study": SCHEMA, **SCHEMA["$defs"]}
    assert {(name, key) for name, part in parts.items() for key in part.get("properties", ())} - used == set()
    assert {stage for path in paths for stage in plan_study(path).keys} == set(STAGES)


def others(value):
    """What to try in its place. The first that leaves the study valid is taken."""
    listed = [choice for choices in CHOICES if value in choices for choice in choices]
    if isinstance(value, str):
        listed += [f"1.05 * ({value})", f"{value}2", value.replace("RC", "RC3")[:11], "B"]
    else:
        listed += [not value] if isinstance(value, bool) else [value * 1.05, value + 1, value * 0.95, value + 0.05]
    return [*(other for other in listed if other != value), None]


def edits(path):
    """Each is a file, a place in it, and the values to try there."""
    source = slabrel.load_study(path).source
    for file in source.files:
        for key, value in nested(yaml.safe_load(file.read_text())):
            if not isinstance(value, dict | list):
                yield file.name, key, others(value)
    for file in dict.fromkeys(source.data.values()):
        for number in re.finditer(r"\d+\.\d+", file.read_text()):
            yield file.name, number.span(), [f"{1.03 * float(number[0]) + 0.01:.3f}"]


def edit(file, place, value):
    text = (SOURCE / file.name).read_text()
    if file.suffix != ".yaml":
        file.write_text(text[: place[0]] + value + text[place[1] :])
    else:
        reduce(getitem, place[:-1], data := yaml.safe_load(text))[place[-1]] = value
        saved(data, file)


def compute(plan, stages, folder):
    """Yields each stored result."""
    study = slabrel.load_study(plan.path)
    for stage in stages:
        inputs = [folder / outputs[0] for earlier in STAGES[stage].earlier for outputs in plan.jobs.get(earlier, ())]
        for batch, outputs in enumerate(plan.jobs[stage]):
            with patch("slabrel.pipeline.jobs.keys.stage_keys", lambda *_: plan.keys):
                run_job(stage, plan.keys[stage], study, folder, inputs, batch)
            yield outputs[0]


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.validation] if name in ("road", "meshed") and EDITS else [])
        for name in STUDIES
        if name not in ("drawn", "rated", "coded") or not EDITS
    ],
)
def test_a_rerun_keeps_only_what_a_fresh_run_gives(name, tmp_path):
    folder, first = shutil.copytree(SOURCE, tmp_path / "study"), tmp_path / "first"
    before = plan_study(folder / f"{name}.yaml")
    assert "report.html" in list(compute(before, before.keys, first))
    every, made = list(edits(before.path)), 0
    for index in np.random.default_rng(0).permutation(len(every))[:EDITS]:
        file, place, values = every[index]
        for value in values:
            edit(folder / file, place, value)
            if (after := plan_study(before.path)).keys:
                made += 1
                break
        kept = [stage for stage, key in after.keys.items() if key == before.keys.get(stage)]
        fresh = tmp_path / f"fresh_{index}"
        if (first / "solves").exists() and kept:
            shutil.copytree(first / "solves", fresh / "solves")
        with patch.object(Stage, "given", lambda stage, study, slab: study):
            for output in compute(after, kept, fresh) if kept else ():
                if output.endswith(".nc"):
                    old, new = (netcdf.read(own / output) for own in (first, fresh))
                    xr.testing.assert_allclose(old, new, rtol=1e-9)
                    assert old.attrs["warnings"] == new.attrs["warnings"], (output, file, place, value)
                elif output == "summary.json":
                    assert (first / output).read_text() == (fresh / output).read_text(), (file, place, value)
        shutil.copy(SOURCE / file, folder / file)
    print(f"{name}: {made} edits of {len(every)} values")
    assert made > 0.6 * (EDITS or len(every))


@pytest.mark.parametrize("name", STUDIES)
def test_a_new_title_reruns_no_analysis(name, tmp_path):
    path = shutil.copytree(SOURCE, tmp_path / "study") / f"{name}.yaml"
    before = plan_study(path).keys
    edit(path, ("title",), "Another")
    assert {stage for stage, key in plan_study(path).keys.items() if key != before[stage]} == {
        "figures",
        "summary",
        "report",
    }


def test_a_part_that_was_not_declared_cannot_be_read():
    given = only(slabrel.load_study(SOURCE / "road.yaml"), ["loads", "analysis.mesh_size"])
    assert (given.analysis.mesh_size, list(given.variables)) == (2, ["impact", "q", "density", "t"])
    for read_other in (lambda: given.slab, lambda: given.analysis.seed, given.target):
        with pytest.raises(LookupError):
            read_other()


@pytest.mark.validation
def test_a_rated_study_from_its_record_to_one_more_vehicle(tmp_path):
    plan = plan_study(SOURCE / "rated.yaml")
    list(compute(plan, plan.keys, tmp_path))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [own["step"].split(",")[0] for own in summary["ladder"]] == ["elastic", "plastic", *["reliability"] * 2]
    assert (
        summary["ladder"][2]["load_factor"] != summary["ladder"][3]["load_factor"] == summary["permitted_load_factor"]
    )
    assert any("record of traffic is short" in own for own in summary["verdict"]["conditions"])
    # The cart is worst with a hinge at 2.47 m, where it does 121 * 0.975 + 66 * 0.53 / 3.53 + 2.5 of work. A lorry is
    # worst at midspan, where its axle does 0.967 of its load, and the strip has less reserve at m = 500 - 3.8 * 30.
    record = np.loadtxt(SOURCE / "record.csv", delimiter=",", skiprows=2)
    weekly = netcdf.read(tmp_path / "measured.nc")["weekly_share"]
    cart, lorry = (386 * 6 / (at * (6 - at)) - 30 for at in (2.47, 3))
    assert weekly.max() == pytest.approx(0.967 * record[:168, 4].max() / lorry / (130.4 / cart), rel=0.02)

    fresh = slabrel.permit(plan.path, "barrow", dynamic_factor=1.3)
    reused = slabrel.permit(plan.path, "barrow", dynamic_factor=1.3, results=tmp_path)
    assert reused.attrs["conditions"] == fresh.attrs["conditions"]
    for name in ("weight_by_code", "weight_by_target"):
        assert reused[name].item() == pytest.approx(fresh[name].item(), rel=0.005)
    assert reused["weight_by_target"].item() == pytest.approx((500 - 4 * 30 - 45) / 1.4625 / 1.3 / 9.80665, rel=0.01)
