"""Each condition of a verdict appears where it applies, and only there."""

import pytest
import slabrel
import studies
from slabrel.analyses.reliability import named
from slabrel.output.report.ranking import ranking, with_conditions
from slabrel.output.terminal import sentence
from slabrel.output.verdict import verdict
from slabrel.store.datasets import along
from slabrel.study.reading import merge
from studies import ONE_WAY, box, limit_state, random, reinforced, strip

SOUND = merge(
    reinforced(box(0, 0, 12, 1), ONE_WAY, [{"pressure": "q"}]),
    {
        "variables": {"q": random("gumbel", 10, 1.5), "Z": {"preset": "JCSS bending"}},
        "loads": {"permanent": [{"self_weight": 25}]},
        "checks": {"collapse": {"uncertainty": "Z"}},
        "analysis": {"mesh_size": 1, "target_beta": 3},
    },
)


def judged(study):
    loaded = slabrel.load_study(study)
    results = {"capacity": slabrel.collapse(loaded), "rating": studies.rated(loaded)}
    return verdict(loaded, results)


def test_a_sound_study_has_none():
    found = judged(SOUND)
    assert found["conditions"] == [] and sentence(found).startswith("Meets the target: collapse has beta = ")


SHORT = {"outline": box(0, 0, 3, 1)}
OVERHANG = {"edges": ["free", "free", "free", "simple"], "supports": [{"line": [[3, 0], [3, 1]]}]}
CHANGES = {
    "no permanent load": {"loads": {"permanent": []}},
    "less than the slab's own weight": {"loads": {"permanent": [{"pressure": 2}]}},
    "loads are not random": {"variables": {"q": 15}},
    "no model uncertainty for collapse": {"variables": {"Z": 1}},
    "no model uncertainty for shear": {"checks": {"shear": {"formula": "en 1992"}}},
    "Shear is not checked, and may govern": {"slab": SHORT, "variables": {"q": random("gumbel", 200, 30)}},
    "on holding down": {"slab": OVERHANG | {"outline": box(0, 0, 8, 1)}},
    "Plastic theory needs x/d": {"slab": {"section": {"fc": 12}}},
    "physically absurd": {"variables": {"fc": random("normal", 30, 6), "Z": 2}, "slab": {"section": {"fc": "fc"}}},
    "only mean above 8": {"variables": {"q": random("normal", 10, 0.5), "Z": random("normal", 1.2, 0.05)}},
}


@pytest.mark.parametrize("words", CHANGES)
def test_each_condition(words):
    found = judged(merge(SOUND, CHANGES[words]))
    assert [words in own for own in found["conditions"]].count(True) == 1, found["conditions"]
    row = ranking({"a": {"title": "", "verdict": found, "warnings": []}}).rows[0]
    assert "condition" in sentence(found) and "condition" in with_conditions(row) and "condition" not in row[2]


def test_a_section_without_bar_areas_cannot_be_screened_but_may_hold_its_own_uncertainty():
    study = strip(variables={"Z": random("lognormal", 1, 0.1)})
    assert any("no model uncertainty" in own for own in judged(study)["conditions"])
    for layer in study["slab"]["section"]["layers"].values():
        layer["moment"] = f"Z * {layer['moment']}"
    assert judged(study)["conditions"] == ["Shear is not checked, and the section gives no bar areas to estimate it."]


@pytest.mark.parametrize("load, count", [(60, 0), (5, 2)])
def test_a_formula_has_the_conditions_of_its_design_point(load, count):
    study = slabrel.load_study(limit_state(f"R - {load}", R=random("normal", 100, 10)))
    found = verdict(study, {"limit_states": along("limit_state", ["g"], lambda name: named(study, name))})
    assert len(found["conditions"]) == count and ("above 8" in sentence(found)) == bool(count)


def test_the_depth_shows_a_missing_self_weight_where_there_is_no_thickness():
    changes = {"slab": {"section": {"thickness": None}}, "loads": {"permanent": [{"pressure": 2}]}}
    assert any("own weight" in own for own in judged(merge(SOUND, changes))["conditions"])


def test_a_rival_load_case_is_no_holding_down():
    cases = {name: {"variable": [{"pressure": name}]} for name in "qp"}
    changes = {"variables": {"p": random("normal", 19, 0.3)}, "loads": {"variable": [], "cases": cases}}
    assert judged(merge(SOUND, changes))["conditions"] == []
