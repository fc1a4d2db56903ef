"""A run, the API and any order of questions give the same answers, with the same conditions."""

import json
import re
from itertools import permutations

import numpy as np
import pytest
import slabrel
from known_decks import known_deck
from slabrel.pipeline.jobs.keys import run_job
from slabrel.pipeline.jobs.plan import plan_study
from slabrel.pipeline.stages import STAGES
from slabrel.study.reading import merge
from slabrel.study.schema import read_study
from studies import ONE_WAY, ROOT, assessed, box, random, reinforced, saved, strip, strip_beta


def computed(path, folder):
    plan = plan_study(path)
    for name in (own for own in plan.keys if own not in ("figures", "report")):
        inputs = [folder / files[0] for earlier in STAGES[name].earlier for files in plan.jobs.get(earlier, ())]
        for batch in range(len(plan.jobs[name])):
            run_job(name, plan.keys[name], slabrel.load_study(path), folder, inputs, batch)
    return json.loads((folder / "summary.json").read_text())


def conditions(result):
    return json.loads(result.attrs["conditions"])


def test_a_run_and_the_api_agree(tmp_path):
    study = reinforced(box(0, 0, 5, 1), ONE_WAY, [])
    study["vehicles"] = {"cart": {"axles": [{"at": 0, "load": "P"}], "track": 0, "wheel": [0.3, 1]}}
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 0.5], [1, 0.5]], "vehicle": "cart", "width": 1}]}
    analysis = {"target_beta": 3.8, "partial_factors": "Eurocode", "mesh_size": 1, "load_factors": [1]}
    path = saved(
        merge(study, {"variables": {"P": random("gumbel", 250, 40)}, "analysis": analysis}), tmp_path / "s.yaml"
    )
    summary = computed(path, tmp_path)
    verdict = summary["verdict"]["conditions"]
    index, rating = slabrel.reliability(path), slabrel.rate(path)
    assert len(conditions(index)) == 3 and conditions(index) == verdict[:3]
    assert [index["beta"], index["beta_safe"]] == pytest.approx([summary["verdict"][n] for n in ("beta", "beta_safe")])
    assert summary["curve"][0]["beta_direct_system"] == pytest.approx(summary["verdict"]["beta"], abs=0.02)
    assert len(conditions(rating)) == 2 and conditions(rating) == summary["code_rating"]["conditions"]
    assert rating["rating_factor"] == summary["code_rating"]["rating_factor"]
    for result in (slabrel.permit(path), slabrel.permit(path, results=tmp_path)):
        assert len(conditions(result)) == len(verdict) == 4 and conditions(result)[3:] == verdict[3:]
        for basis in ("by_code", "by_target"):
            assert result[f"weight_{basis}"] == pytest.approx(summary["weights"][0][basis]["weight"], rel=3e-3)


def test_every_result_has_its_conditions():
    study, unscreened = strip(variables={"k": 1}, analysis={"partial_factors": "Eurocode"}), "Shear is not checked"
    results = [call(study) for call in (slabrel.collapse, slabrel.rate, slabrel.reliability, slabrel.effectivity)]
    results += [slabrel.sweep(study, "q.mean", [9, 11]), slabrel.solve_for(study, "q.mean", 3.0)]
    assert [sum(own.startswith(unscreened) for own in conditions(result)) for result in results] == [1] * 6
    assert unscreened in slabrel.rate(ROOT / "tests/searches/moments_and_no_shear.yaml").attrs["conditions"]


@pytest.mark.parametrize("seed", [7, 11])
def test_the_order_of_questions_does_not_matter(seed):
    study = slabrel.load_study(known_deck(seed).study)
    questions = {
        "light": lambda own: own.beta(own.scenario.loaded(0.9)).beta,
        "heavy": lambda own: own.beta(own.scenario.loaded(1.2)).beta,
        "permitted": lambda own: 5 * own.solve_for(own.scenario.loaded, {"collapse": 3.0})[0],
    }
    answers = []
    for order in list(permutations(questions))[::2]:
        assessment = assessed(study)
        found = {name: questions[name](assessment) for name in order}
        answers.append([found[name] for name in questions])
    assert np.ptp(answers, axis=0).max() < 0.03


def test_a_second_question_needs_no_solve_where_the_first_has_proved_it():
    assessment = assessed(strip())
    assessment.beta(assessment.scenario.loaded(1.3))
    before = assessment.structure.solves
    assert assessment.beta(assessment.scenario.loaded(1.4)).beta == pytest.approx(strip_beta(1.4), abs=0.02)
    assert assessment.structure.solves == before


def test_the_question_that_the_docs_add(tmp_path):
    code = re.search(r"^```python\n(.*?)^```", (ROOT / "docs/development.md").read_text(), re.DOTALL | re.MULTILINE)
    try:
        exec(code[1], {})
        path = saved(strip(analysis={"load_factors": [1]}), tmp_path / "s.yaml")
        plan, earlier = plan_study(path), []
        for name in ("mesh", "known", "closing"):
            run_job(name, plan.keys[name], read_study(path), tmp_path, earlier, 0)
            earlier = [*earlier, tmp_path / f"{name}.nc"]
    finally:
        STAGES.pop("closing", None)
    assert strip_beta(float(slabrel.store.netcdf.read(earlier[-1])["load_factor"])) == pytest.approx(3, abs=0.02)
