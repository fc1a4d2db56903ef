"""The search for the worst traffic, against hand calculations and Monte Carlo on beams."""

import json

import numpy as np
import pytest
import slabrel
from scipy import stats
from slabrel.analyses.lifetime import at_times
from slabrel.failure.bending.finite_elements import Memory
from slabrel.failure.bending.positions import survey
from slabrel.failure.bending.storing import Solvers
from slabrel.mechanics.traffic.lanes import Situation, Stand
from slabrel.model.building import build_slab
from slabrel.store import netcdf
from slabrel.study.reading import merge
from studies import ONE_WAY, ROOT, assessed, box, deck, layers, random, saved

CASES = ROOT / "tests/traffic"
ON_COLUMNS = ROOT / "tests/traffic/three_spans_on_columns.yaml"


def beam(*spans, moments=(100, 500, 100, 500), axle=10, **changes):
    """A continuous strip 1 m wide, crossed by one axle."""
    ends = np.cumsum(spans).tolist()
    study = deck(box(0, 0, ends[-1], 1), ONE_WAY, [], moments, supports=[{"line": [[x, 0], [x, 1]]} for x in ends[:-1]])
    study["vehicles"] = {"axle": {"axles": [{"at": 0, "load": axle}], "track": 0, "wheel": [0.02, 1]}}
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 0.5], [1, 0.5]], "vehicle": "axle", "width": 1}]}
    study["analysis"]["mesh_size"] = 1.2
    return merge(study, changes)


def test_pressure_leaves_the_overhangs():
    result = slabrel.collapse(CASES / "pressure_on_the_overhangs.yaml")
    assert [result["lower"], result["yield_line"]] == pytest.approx([8 * 90 / 6**2 / 5] * 2, rel=1e-3)
    assert result["pattern"][0] == "full_width_with_lifting"


def test_a_lane_lies_between_the_kerbs():
    """Parked there by hand, at the end of the deck, it gives 1.664. At either kerb it gives 2.04."""
    assert 1.61 < slabrel.collapse(CASES / "lane_between_the_kerbs.yaml")["lower"] < 1.67


def test_a_span_whose_corrosion_has_not_begun_at_the_median():
    """Monte Carlo on the beam mechanisms of both spans gives 3.89. The other span alone has 4.94."""
    assert slabrel.reliability(CASES / "corrosion_unseen_at_median.yaml")["beta"] == pytest.approx(3.89, abs=0.05)


def test_the_traffic_moves_to_the_corroding_span_in_time():
    """By Monte Carlo on the beam mechanisms of both spans."""
    aged = assessed(CASES / "corroding_other_span.yaml")
    profile = at_times(aged.scenario.study, aged, [20, 80, 100])["beta"].sortby("time")
    assert profile.values.ravel() == pytest.approx([4.14, 3.86, 2.61], abs=0.05)


@pytest.mark.validation
def test_the_axle_follows_the_weakest_place_of_a_field():
    """Monte Carlo on a beam gives 3.26 with the axle anywhere, and 3.39 with it near midspan."""
    assessment = assessed(CASES / "field_under_moving_axle.yaml")
    index = assessment.beta(assessment.scenario)
    assert index.safe < 3.26 == pytest.approx(index.beta, abs=0.05)


def test_the_traffic_moves_on_when_its_span_is_strengthened():
    """Without top steel, each span carries 4 m / L."""
    study = beam(8, 6, moments=("100 + added", 500), axle="P", variables={"added": 0, "P": random("normal", 30, 10)})
    study["slab"]["zones"] = {"short": {"polygon": box(8, 0, 14, 1), "section": {"layers": layers(100, 500)}}}
    assessment = assessed(study)
    scenarios = assessment.scenario, assessment.scenario.changing("added", 100)
    assert [assessment.beta(own).beta for own in scenarios] == pytest.approx([2, 3.667], abs=0.03)


def test_a_narrow_weak_zone_off_midspan_is_found():
    weak = {"weak": {"polygon": box(1.9, 0, 2, 1), "section": {"layers": layers(55, None)}}}
    assert slabrel.collapse(beam(10, slab={"zones": weak}))["lower"] == pytest.approx(55 / (10 * 2 * 8 / 10), rel=5e-3)


def test_a_vehicle_is_left_out_where_it_helps():
    """Pressure on the span lifts the overhang, on which alone the second lane lies."""
    study = deck(box(0, 0, 2, 8), None, [], supports=[{"line": [[0, y], [2, y]]} for y in (0, 6)])
    study["vehicles"] = beam(1)["vehicles"]
    lanes = [{"line": [[0, 3], [1, 3]], "width": 6, "pressure": 10}, {"line": [[0, 7], [1, 7]], "vehicle": "axle"}]
    study["loads"]["traffic"] = {"lanes": lanes}
    result = slabrel.collapse(study)
    assert result["lower"] == pytest.approx(8 * 100 / 6**2 / 10, rel=5e-3)
    assert "lane 2 without its vehicle" in result["critical_position"].item()


def test_every_span_of_a_long_deck_is_searched():
    """The sixth span is the longest, and fails at 4 (m + m') / L."""
    result = slabrel.collapse(beam(4, 6, 6, 6, 6, 7, 6, 4, analysis={"mesh_size": 2}))
    assert result["lower"] == pytest.approx(4 * 200 / 7 / 10, rel=5e-3)


def on_bearings(length, bearings, axle, moments, **slab):
    supports = [{"line": [[x, 0], [x, 1]], "holds_down": False} for x in bearings]
    slab = {"edges": ["free"] * 4, "supports": supports, **slab}
    return beam(length, moments=moments, axle=axle, slab=slab, loads={"permanent": [{"pressure": 10}]})


def test_an_axle_at_the_tip_of_an_overhang_tips_two_spans():
    result = slabrel.collapse(on_bearings(9, (1.5, 5, 9), 150, (330, 600, 600, 600)))
    assert result["lower"] == pytest.approx(10 * (7.5**2 - 1.5**2) / 2 / (150 * 1.49), rel=2e-3)


def test_an_axle_on_an_overhang_opens_a_hinge_far_away():
    """It turns about the first bearing up to the weak top steel, and lifts the second as it falls to the third."""
    weak = {"weak": {"polygon": box(5.75, 0, 6.25, 1), "section": {"layers": layers(None, None, 67)}}}
    result = slabrel.collapse(on_bearings(17, (1.5, 8.8, 17), 200, (830, 600, 830, 600), zones=weak))
    by_hand = (67 * (1 + 4.25 / 11.25) + 10 * (4.25 * 15.5 - 1.5**2) / 2) / (200 * 1.49)
    assert result["lower"] == pytest.approx(by_hand, rel=3e-3)


def test_a_second_axle_that_holds_down_the_next_span_is_driven_off_the_deck():
    weak = {"weak": {"polygon": box(10.25, 0, 12.25, 1), "section": {"layers": layers(None, None, 56)}}}
    supports = [{"line": [[x, 0], [x, 1]]} for x in (1.5, 9)]
    slab = {"edges": ["free", "simple", "free", "free"], "supports": supports, "zones": weak}
    study = beam(16, moments=(250, 600, 250, 600), slab=slab, loads={"permanent": [{"pressure": 10}]})
    study["vehicles"]["axle"]["axles"] = [{"at": 0, "load": 63}, {"at": 4.8, "load": 51}]
    alone = [{"force": 63, "at": [4.75, 0.5], "size": [0.02, 1]}]
    parked = slabrel.collapse(study | {"loads": {"permanent": [{"pressure": 10}], "variable": alone}})["lower"]
    assert slabrel.collapse(study)["lower"] < 1.005 * parked


def test_traffic_that_can_be_negative_is_named():
    for sd, named in ((6, True), (1, False)):
        result = slabrel.reliability(beam(8, axle="P", moments=(20, 500), variables={"P": random("normal", 3, sd)}))
        assert ("counts only as it presses down" in result.attrs["conditions"]) == named


def test_a_row_of_columns_is_one_pier_and_the_search_is_short():
    slab, cache = build_slab(slabrel.load_study(ON_COLUMNS)), Memory()
    positions = survey(slab, Solvers(cache), None)
    assert [round(panel.area) for panel in slab.road.panels] == [121, 176, 121]
    assert len(cache) <= 25
    assert 3.8 < positions["position_factor"].min() < 3.87


def test_a_span_lifts_its_neighbours_where_their_top_steel_ends():
    """Each half turns about its pier, and lifts 2 m of the next span: rotations of 2 / 5 and 1 / 5 + 2 / 30."""
    piers = {f"pier_{x}": {"polygon": box(x - 2, 0, x + 2, 1)} for x in (8, 18)}
    zones = {name: zone | {"section": {"layers": {"top_x": {"moment": 400}}}} for name, zone in piers.items()}
    result = slabrel.collapse(beam(8, 10, 8, moments=(100, 500, 30, 500), slab={"zones": zones}))
    assert result["pattern"][0] == "full_width_with_lifting"
    by_hand = (100 * 2 / 5 + 2 * 30 * (1 / 5 + 2 / 30)) / 10
    assert [result["lower"], result["yield_line"]] == pytest.approx([by_hand] * 2, rel=5e-3)


def test_shear_has_the_axle_beside_the_support():
    """The cut is 0.5 m deep, and its middle lies 0.5 m from the support. So the axle is worst at 0.75 m."""
    bars = {
        name: layer | {"moment": None, "area": 2500, "fy": 500, "depth": 500}
        for name, layer in layers(1, 1, 1, 1).items()
    }
    section = {"section": {"fc": 30, "thickness": 550, "layers": bars}}
    study = beam(10, axle="P", slab=section, variables={"P": random("normal", 200, 30)})
    study = merge(study, {"checks": {"shear": {"formula": "en 1992"}}, "analysis": {"mesh_size": 0.2}})
    resistance = 0.18 * (1 + (200 / 500) ** 0.5) * (100 * 0.005 * 30) ** (1 / 3) * 500
    beta = slabrel.reliability(study, "shear", "form")["beta"]
    assert 200 + 30 * beta == pytest.approx(resistance / 0.925, rel=0.02)


@pytest.mark.validation
def test_the_workflow_draws_each_governing_mode(tmp_path):
    study = beam(6, 5, axle="P", variables={"P": random("normal", 50, 15)}, analysis={"load_factors": [1]})
    study["loads"]["traffic"]["step"] = 2
    folder = slabrel.run(saved(study, tmp_path / "s.yaml"), tmp_path, 2)
    at = np.linspace(0.1, 5.9, 500)
    carried = (100 * (1 + at / 6) / (at * (6 - at) / 6)).min()
    summary = json.loads((folder / "summary.json").read_text())
    assert stats.norm.sf(summary["verdict"]["beta"]) == pytest.approx(stats.norm.sf(carried, 50, 15), rel=0.05)
    assert (folder / "figures/governing_001.png").exists() and (folder / "scan/0.nc").exists()
    assert "Worst traffic: vehicle of lane 1" in (folder / "report.html").read_text()
    positions = netcdf.read(folder / "positions.nc")
    assert {"situation", "governing", "position_factor", "position_design_factor", "scanned"} <= set(positions)


def by_monte_carlo(margin, **variables):
    rng = np.random.default_rng(0)
    draws = {name: rng.normal(own["mean"], own["sd"], 2_000_000) for name, own in variables.items()}
    return -stats.norm.ppf((margin(**draws) < 0).mean())


def test_axles_that_are_lighter_but_less_certain_come_to_govern():
    """The tridem runs too far behind the drive axle to share the span with it."""
    variables = {"m": random("normal", 250, 12), "A": random("normal", 115, 7), "B": random("normal", 38, 12)}
    study = beam(6, moments=("m", 500, 100, 500), variables=variables)
    study["vehicles"]["axle"]["axles"] = [{"at": 0, "load": "A"}, *({"at": at, "load": "B"} for at in (6, 7.3, 8.6))]
    beta = by_monte_carlo(lambda m, A, B: m - np.maximum(1.5 * A, 3.2 * B), **variables)
    assert slabrel.reliability(study)["beta"] == pytest.approx(beta, abs=0.04)
    assert "1 of 4 axles on the deck, axle 1 at (3.0" in slabrel.collapse(study)["critical_position"].item()


def test_an_axle_that_outgrows_another_in_time():
    variables = {"m": random("normal", 250, 20)}
    study = beam(6, moments=("m", 500, 100, 500), variables=variables, life={"age": 0})
    study["vehicles"]["axle"]["axles"] = [{"at": 0, "load": 100}, {"at": 9, "load": "40 + t"}]
    aged = assessed(study)
    betas = at_times(aged.scenario.study, aged, [0, 100])["beta"].sortby("time").values.ravel()
    assert betas == pytest.approx([(250 - 150) / 20, (250 - 210) / 20], abs=0.04)


def test_traffic_beside_a_fixed_variable_load():
    """The axle is drawn towards the fixed load, the more so the heavier that is."""
    variables = {"P": random("normal", 30, 4), "F": random("normal", 20, 12)}
    fixed = {"variable": [{"force": "F", "at": [3, 0.5], "size": [0.02, 1]}]}
    study = beam(8, moments=(140, 500, 100, 500), axle="P", variables=variables, loads=fixed)

    def margin(P, F):
        return 140 - np.max([(P * x + 3 * F) * (8 - x) / 8 for x in np.linspace(3, 4, 6)], axis=0)

    assert slabrel.reliability(study)["beta"] == pytest.approx(by_monte_carlo(margin, **variables), abs=0.04)


def test_a_proof_load_that_the_traffic_makes_likely_to_fail():
    """The test stands anywhere on the span, so it proves m > 2 * 1.25 * 50."""
    variables = {"m": random("normal", 120, 10), "P": random("normal", 50, 6)}
    study = beam(8, moments=("m", 500, 100, 500), axle="P", variables=variables)
    m = np.linspace(125, 200, 4000)
    pf = np.average(stats.norm.sf(m / 2, 50, 6), weights=stats.norm.pdf(m, 120, 10))
    result = slabrel.reliability(study | {"evidence": {"survived": [{"load_factor": 1.25}]}})
    assert result["beta"] == pytest.approx(-stats.norm.ppf(pf), abs=0.04)


def test_a_loaded_area_whose_rounded_sides_cross():
    study = deck(box(0, 0, 4, 4), ONE_WAY, [])
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 2], [1, 2]], "width": 4, "pressure": 1}]}
    crossed = Situation("", (Stand(0, None),), "POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))")
    assert build_slab(slabrel.load_study(study), crossed).deck.footprints[0].resultant == pytest.approx(8)


def rare(where):
    """A load of 100 (x - 1) that is nothing at the median. With 4 m / L = 200, it governs from x = 3."""
    variables = {"x": random("normal", 0, 1), "P": random("normal", 50, 10), "rare": "max(0, x - 1) * 100"}
    study = beam(4, 4, moments=(200, 500), axle="P", variables=variables)
    patch, lanes = {"force": "rare", "at": [6, 0.5], "size": [0.02, 1]}, study["loads"]["traffic"]["lanes"]
    study["vehicles"]["rare"] = study["vehicles"]["axle"] | {"axles": [{"at": 0, "load": "rare"}]}
    if where == "axle":
        study["vehicles"]["axle"]["axles"].append({"at": 12, "load": "rare"})
    elif where == "patch":
        study["loads"] = {"variable": [patch, patch | {"force": "P", "at": [2, 0.5]}]}
    elif where == "fixed case":
        study["loads"] = {"cases": {"a": {"traffic": {"lanes": lanes}}, "b": {"variable": [patch]}}}
    else:
        study["loads"]["cases"] = {"a": {}, "b": {"traffic": {"lanes": [lanes[0] | {"vehicle": "rare"}]}}}
    return study


@pytest.mark.parametrize("where", ["axle", "patch", "fixed case", "moving case"])
def test_a_load_that_is_nothing_at_the_median(where):
    assert slabrel.reliability(rare(where))["beta"] == pytest.approx(3, abs=0.04)
    assert slabrel.effectivity(rare(where))["nu"] == pytest.approx(1, abs=0.02)
