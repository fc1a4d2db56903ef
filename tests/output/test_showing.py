"""Figures and studies in a notebook, the report's words, and capacity that is given away."""

import re

import pytest
import slabrel
from slabrel.analyses.capacity import collapse_at_means, model_at_means
from slabrel.model.building import build_slab
from slabrel.output.report.page import _also_missed
from slabrel.output.report.words import plain, said
from slabrel.output.terminal import given_away
from slabrel.output.values import values
from slabrel.pipeline.jobs.keys import run_job
from slabrel.pipeline.jobs.plan import plan_study
from slabrel.pipeline.stages import STAGES
from studies import ROOT, SHIPPED, assessed, saved, strip


def test_a_study_shows_its_inputs_as_text():
    page = slabrel.load_study(strip(title="<b>Strip"))._repr_html_()
    assert "&lt;b&gt;Strip" in page and "variable pressure 1" in page and "Random variables" in page


def test_before_a_run_no_load_case_is_shown_as_critical():
    cases = {name: {"variable": [{"pressure": 5}]} for name in "ab"}
    assert "critical" not in slabrel.load_study(strip(loads={"variable": [], "cases": cases}))._repr_html_()


def test_the_first_page_names_every_miss():
    states = {name: {"beta": beta, "target_beta": 4.7} for name, beta in (("a", 1), ("b", 2), ("c", 5), ("d", None))}
    assert _also_missed({"verdict": {"limit_state": "a"}, "rating": states}) == "b, with beta = 2.00 against 4.7"


def test_figures_without_a_run():
    assert slabrel.draw(strip())._repr_png_()[1:4] == b"PNG"
    assert "Sagging" in [own.get_text() for own in slabrel.draw(strip(), "mechanism").legends[0].get_texts()]
    with pytest.raises(slabrel.StudyError, match="needs `results`"):
        slabrel.draw(strip(), "beta")


def test_figures_of_a_run_belong_to_the_study(tmp_path):
    study = strip(analysis={"load_factors": [1.0, 1.5]})
    path = saved(study, tmp_path / "s.yaml")
    for name, key in plan_study(path).keys.items():
        if not STAGES[name].shows:
            run_job(name, key, slabrel.load_study(path), tmp_path, list(tmp_path.glob("*.nc")), 0)
    assert slabrel.draw(path, "beta", results=tmp_path).axes[0].lines[0].get_xdata().tolist() == [1, 1.5]
    with pytest.raises(slabrel.StudyError, match="not of the study as it is now"):
        slabrel.draw(strip(analysis={"load_factors": [2.0]}), "beta", results=tmp_path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("loads.variable[0]: 20% of it", "Variable load 1: 20% of it"),
        ("and slab.supports[2] too", "and support 3 too"),
        ("loads.cases.wet.traffic.lanes[1]: off", "Lane 2 of case wet: off"),
        ("evidence.cores[0] alone", "Cores 1 alone"),
        ("set analysis.gap; f[3] stays", "set analysis.gap; f[3] stays"),
    ],
)
def test_keys_in_words(text, words):
    assert plain(text) == words


def test_values_in_words():
    text = said({"line": [[0, 1], [2.5, 1]], "width": 3.0, "both_ways": True, "layer": None})
    assert text.replace("\N{NO-BREAK SPACE}", " ") == "along (0, 1) to (2.5, 1); width 3 m; in both directions yes"


def test_only_a_polygon_or_a_mesh_that_costs_is_named():
    def named(name, **analysis):
        slab = build_slab(slabrel.load_study({"extends": str(ROOT / f"tests/slabs/{name}.yaml"), "analysis": analysis}))
        result = collapse_at_means(assessment := assessed(slab.study), model_at_means(assessment), True)
        return " ".join(given_away(values(result, "polygon_cost", "mesh_cost", "lower_exact", "upper")))

    assert named("square_clamped", facets="exact") == ""
    assert "Set analysis.facets to exact" in named("square_clamped", facets=8)
    assert "Set analysis.gap" in named("square_no_top_steel", facets="exact", mesh_size=2.5)


def test_the_report_shows_the_bars_as_they_were_given():
    page = slabrel.load_study(SHIPPED / "whole_life.yaml")._repr_html_()
    assert re.search(r"<td>[^<]*diameter[^<]*spacing[^<]*deterioration \([^<]*current", page)
    assert "Reinforcement at the means, at an age of" in page


def test_the_report_of_a_study_without_random_variables(tmp_path):
    path = ROOT / "tests/slabs/one_way_strip.yaml"
    for name, key in plan_study(path).keys.items():
        run_job(name, key, slabrel.load_study(path), tmp_path, list(tmp_path.glob("*.nc")), 0)
    page = (tmp_path / "report.html").read_text()
    assert "no reliability analysis" in page and "Load factor at collapse" in page and "Beta is" not in page
