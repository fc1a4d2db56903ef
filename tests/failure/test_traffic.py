"""Vehicles, lanes and load cases."""

import json

import numpy as np
import pytest
import slabrel
from slabrel.failure.bending.positions import governing_slabs, survey
from slabrel.failure.bending.storing import Solvers
from slabrel.mechanics.traffic.lanes import Situation, Stand
from slabrel.mechanics.traffic.sharing import abreast
from slabrel.model.building import build_slab
from slabrel.study.reading import merge
from studies import ONE_WAY, box, deck, layers, random, saved


def crossed(*loads, wheelbase=2, **changes):
    """A strip 10 m long and 1 m wide, with a yield moment of 100."""
    axles = [{"at": wheelbase * index, "load": load} for index, load in enumerate(loads)]
    study = deck(box(0, 0, 10, 1), ONE_WAY, [], (100, 500, 100, 500))
    study["vehicles"] = {"pair": {"axles": axles, "track": 0, "wheel": [0.02, 1]}}
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 0.5], [10, 0.5]], "vehicle": "pair"}]}
    study["analysis"]["mesh_size"] = 0.8
    return merge(study, changes)


def total(study, situation):
    slab = build_slab(slabrel.load_study(study), situation)
    return slab.state(slab.variables.means)[1] @ [footprint.resultant for footprint in slab.deck.footprints]


def test_critical_position_of_an_axle_pair():
    """Midspan halves the distance between the resultant and one axle."""
    slab = build_slab(slabrel.load_study(crossed(10, 10)))
    assert abs(governing_slabs(slab, survey(slab, Solvers(), None))[0].situation.stands[0].offset) == pytest.approx(
        2 / 4, abs=0.1
    )
    assert slabrel.collapse(crossed(10, 10))["lower"] == pytest.approx(100 / (20 / 10 * 4.5**2), rel=2e-3)


def test_a_wheel_partly_off_the_deck_loads_it_in_part():
    study = crossed(10, 30, vehicles={"pair": {"wheel": [0.4, 0.5]}}, loads={"traffic": {"spread": 200}})
    assert [total(study, Situation("", (Stand(0, at),))) for at in (0, 4.1, 5)] == pytest.approx([40, 32.5, 30])
    assert total(study, Situation("", (Stand(0, 5, turned=True),))) == pytest.approx(10)


@pytest.mark.parametrize(
    ("width", "axles", "per_metre"), [(4, 600, 29.5), (5.6, 1000, 32.2), (7.5, 1000, 38.25), (13.71, 1200, 53.775)]
)
def test_load_model_1(width, axles, per_metre):
    study = deck(box(0, 0, 10, 14), ONE_WAY, [])
    study["loads"]["traffic"] = {"load_model_1": {"line": [[0, 7], [1, 7]], "width": width}, "dynamic_factor": 1.1}
    layout = build_slab(slabrel.load_study(study)).road.layout
    situations = [layout.shifted(abreast(layout, ""), 0, -aside) for aside in (0, 0.4, 20)]
    assert [total(study, own) for own in situations] == pytest.approx([1.1 * (axles + 10 * per_metre)] * 3)


def test_lane_pressure_leaves_a_span_that_it_would_hold_down():
    study = deck(box(0, 0, 9, 1), ["free", "free", "free", "simple"], [], supports=[{"line": [[7, 0], [7, 1]]}])
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 0.5], [9, 0.5]], "pressure": 1}]}
    assert slabrel.collapse(study)["lower"] == pytest.approx(800 / 7**2, rel=3e-3)


def two_spans(**changes):
    """Simple spans of 4 m in effect, since there is no top steel. The right one is stronger but far less certain."""
    study = deck(box(0, 0, 8, 1), ONE_WAY, [{"pressure": 30}], ("left", 100), supports=[{"line": [[4, 0], [4, 1]]}])
    study["variables"] = {"left": random("normal", 100, 5), "right": random("normal", 130, 20)}
    study["slab"]["zones"] = {"right": {"polygon": box(4, 0, 8, 1), "section": {"layers": layers("right", None)}}}
    return merge(study, changes)


def test_the_mode_that_governs_at_the_means_need_not_have_the_lowest_beta():
    assert slabrel.collapse(two_spans())["lower"] == pytest.approx(100 / 60, rel=5e-3)
    assert slabrel.reliability(two_spans(), method="form")["beta"] == pytest.approx((130 - 60) / 20, abs=0.02)


@pytest.mark.validation
def test_load_cases_form_a_series_system_in_the_workflow(tmp_path):
    cases = {name: {"variable": [{"pressure": 30, "polygon": box(x, 0, x + 4, 1)}]} for name, x in (("a", 0), ("b", 4))}
    study = two_spans(loads={"variable": [], "cases": cases}, analysis={"load_factors": [1], "gap": 0.02})
    summary = json.loads((slabrel.run(saved(study, tmp_path / "s.yaml"), tmp_path, 2) / "summary.json").read_text())
    point = summary["curve"][0]
    assert summary["critical_position"] == "case a"
    assert point["beta_direct_system"] - 0.003 < 3.5 < point["beta_upper"] + 0.003
    assert np.ptp([point["beta_direct_system"], point["beta_upper"]]) < 0.1
