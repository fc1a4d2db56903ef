"""A record of traffic on a slab: its surfaces, its meetings, and its part in a weight. All records are synthetic."""

import numpy as np
import pytest
import slabrel
from scipy.stats import norm
from slabrel.analyses.measured_traffic import WEEKS, fit_of, measured_traffic
from slabrel.failure.bending.storing import Solvers
from slabrel.mechanics.traffic.crossings import WEEK, InfluenceLines
from slabrel.mechanics.traffic.meetings import weekly_maxima
from slabrel.study.reading import merge
from studies import ONE_WAY, box, deck, random


def recorded(folder, weights, lanes):
    """Each lane in turn has a pair of axles every three hours."""
    scatter = np.random.default_rng(0).normal(1, 0.01, 450)
    rows = [
        (10801 * n, n % len(weights), 70, *[weights[n % len(weights)] * own] * 2, 5) for n, own in enumerate(scatter)
    ]
    (folder / "r.csv").write_text(
        "time,lane,speed,axle_1,axle_2,spacing_1\n" + "\n".join(",".join(map(str, r)) for r in rows)
    )
    item = {"file": str(folder / "r.csv"), "variable": "k", "lanes": {n: [[0, y], [1, y]] for n, y in enumerate(lanes)}}
    return {"evidence": {"traffic": [item | {"track": 0}]}, "variables": {"k": random("gumbel", 1, 0.1)}}


def with_axles(study, *lanes):
    axle = {"axles": [{"at": 0, "load": 100}], "track": 0, "wheel": [0.4, 0.4]}
    traffic = {"lanes": [own | {"vehicle": "axle"} for own in lanes], "static_factor": "k", "dynamic_factor": 1}
    return merge(study, {"vehicles": {"axle": axle}, "loads": {"traffic": traffic}, "analysis": {"mesh_size": 2}})


@pytest.mark.parametrize("lanes", [(1, 6.5), (7, 1.5)])
def test_the_heavy_lane_counts_on_either_side(tmp_path, lanes):
    """Over each wall, the study's axle has a lever of 1.8 m, and the recorded one of 80 kN a lever of 1 m."""
    study = deck(
        box(0, 0, 1, 8),
        ["free"] * 4,
        [],
        (5000, 5000, 5000, 100),
        supports=[{"line": [[0, y], [1, y]]} for y in (2, 6)],
    )
    study = with_axles(study, {"line": [[0, 4], [1, 4]], "within": 8}) | recorded(tmp_path, (80, 30), lanes)
    weekly = measured_traffic(slabrel.load_study(study), Solvers())["weekly_share"]
    assert weekly.mean() == pytest.approx(1.02 * 80 / 180, rel=0.015)


def test_a_lane_without_vehicles_is_a_condition_and_the_record_stays_in_a_permit(tmp_path):
    """The one measured lane has 1.02 times 200 kN, against the study's two axles. The deck resists 1200 kNm."""
    study = deck(box(0, 0, 4, 6), ONE_WAY, [], (200, 5000, 200, 5000))
    study = with_axles(study, *({"line": [[0, y], [1, y]], "wander": False} for y in (1.5, 4.5)))
    study = merge(study, recorded(tmp_path, (200,), (1.5, 4.5)) | {"analysis": {"target_beta": 1}})
    result = slabrel.permit(study, "axle")
    assert "vehicles in 1 of 2 lanes, and no vehicle in lane 1" in result.attrs["conditions"]
    assert 100 * result["scale_by_target"].item() == pytest.approx(1200 / 0.95 - 105, abs=8)


def one_lane(folder, factor="k"):
    study = with_axles(deck(box(0, 0, 4, 3), ONE_WAY, []), {"line": [[0, 1.5], [1, 1.5]], "wander": False})
    return merge(study, recorded(folder, (100,), (1.5,)) | {"loads": {"traffic": {"static_factor": factor}}})


@pytest.mark.parametrize("earlier", [100, 305])
def test_a_heavy_lorry_counts_in_an_incomplete_week(tmp_path, earlier):
    study = one_lane(tmp_path)
    with (tmp_path / "r.csv").open("a") as file:
        file.write(f"\n{10801 * 450},0,70,300,300,5\n5000,0,70,{earlier},100,5")
    result = measured_traffic(slabrel.load_study(study), Solvers())
    assert result["weekly_share"].values[-2:] == pytest.approx([1.02, 3], rel=0.03)
    assert "is unusually heavy" in result.attrs["warnings"]


def test_a_model_uncertainty_stays_beside_the_record(tmp_path):
    plain, product = (merge(one_lane(tmp_path, own), {"variables": {"Z": 1.25}}) for own in ("k", "k * Z"))
    once, more = (float(slabrel.collapse(own)["lower"]) for own in (plain, product))
    assert once / more == pytest.approx(1.25, rel=1e-3)
    fits = (measured_traffic(slabrel.load_study(own), Solvers())["fit_mean"].values for own in (plain, product))
    assert next(fits) == pytest.approx(next(fits), rel=1e-3)


def test_a_case_with_a_lighter_vehicle_changes_nothing(tmp_path):
    study = one_lane(tmp_path)
    traffic, light = study["loads"]["traffic"], study["vehicles"]["axle"] | {"axles": [{"at": 0, "load": 40}]}
    other = traffic | {"lanes": [traffic["lanes"][0] | {"vehicle": "light"}]}
    cases = {"heavy": {"traffic": traffic}, "light": {"traffic": other}}
    study = merge(study, {"vehicles": {"light": light}, "loads": {"traffic": None, "cases": cases}})
    assert measured_traffic(slabrel.load_study(study), Solvers())["weekly_share"].mean() == pytest.approx(
        1.02, rel=0.02
    )


def test_the_record_follows_a_span_that_comes_to_govern(tmp_path):
    """The study's vehicle is long, so a recorded axle is a small share of it on the long span, but not on the short.

    That resists 91.5 kNm at 60 years, and the year's heaviest axle of 104.5 kN has a lever of 0.7 m on it.
    """
    zones = {"short": {"polygon": box(0, 0, 3, 3), "section": {"layers": {"bottom_x": {"moment": "450 - 7 * t"}}}}}
    supports, lane = [{"line": [[3, 0], [3, 3]]}], {"line": [[0, 1.5], [1, 1.5]], "wander": False}
    study = with_axles(deck(box(0, 0, 15, 3), ONE_WAY, [], (450, 5000, 1, 5000), zones=zones, supports=supports), lane)
    axles = [{"at": at, "load": 50} for at in (0, 2, 4, 6)]
    study = merge(study, recorded(tmp_path, (100,), (1.5,)) | {"vehicles": {"axle": {"axles": axles}}})
    study = merge(study, {"variables": {"Z": random("normal", 1, 0.1)}, "checks": {"collapse": {"uncertainty": "Z"}}})
    beta = slabrel.reliability(study | {"life": {"age": 0}}, method="form", time=60)["beta"].item()
    assert beta == pytest.approx((1 - 104.5 * 0.7 / 91.5) / 0.1, abs=0.1)


def test_no_other_factor_may_lighten_the_record(tmp_path):
    with pytest.raises(slabrel.StudyError, match=r"is 0\.8, and would lighten the measured lorries"):
        slabrel.load_study(one_lane(tmp_path, "0.8 * k"))


def test_a_weighed_vehicle_keeps_the_model_uncertainty():
    """The deck resists 300 kNm, and the axle's moment is 0.95 times its load."""
    study = with_axles(deck(box(0, 0, 4, 3), ONE_WAY, [], (100, 5000, 100, 5000)), {"line": [[0, 1.5], [1, 1.5]]})
    study = merge(study, {"variables": {"k": {"preset": "traffic model"}}, "analysis": {"target_beta": 3}})
    spread = np.log1p(0.1**2) ** 0.5
    scale = slabrel.permit(study, "axle", question="escorted", crossings=1000)["scale_by_target"].item()
    assert 100 * scale == pytest.approx(300 / 0.95 / np.exp(3 * spread - spread**2 / 2), rel=0.02)


def stream(seed, together=0.0):
    """Single axles of normal weight, 4,000 a week in each lane. A share of lane 1's drive beside one of lane 0."""
    rng, count = np.random.default_rng(seed), 12 * 4000
    time = (np.arange(count) + rng.uniform(0, 0.95, (2, count))) * 12 * WEEK / count
    time[1] = np.where(rng.random(count) < together, time[0], time[1])
    time, lane = time.ravel(), np.repeat([0, 1], count)
    flat = InfluenceLines(-5, 0.5, np.ones((21, 1)))
    loads, week = rng.normal(100, 10, (2 * count, 1)), (time // WEEK).astype(int)
    return weekly_maxima([flat, flat], time, lane, np.full(2 * count, 20.0), loads, 0 * loads, week)


@pytest.mark.parametrize("together", [0, 0.03])
def test_the_level_of_meetings_follows_their_rate(together):
    """Two axles share the deck if they come within 0.5 s, and their sum is normal."""
    a_year = WEEKS * (4000**2 / WEEK + 4000 * together)
    level = fit_of(stream(1, together), 0).return_levels(np.array([5]))[1, 0]
    assert level == pytest.approx(200 + 200**0.5 * norm.isf(1 / (5 * a_year)), rel=0.04)


@pytest.mark.parametrize("typed", [(1.5, 4.5), (1.5,)])
def test_a_permit_meets_the_heaviest_lorry_of_the_other_lane(tmp_path, typed):
    """That weighs about 1.04 times 190 kN, although the two lanes together are only a share of one."""
    study = deck(box(0, 0, 4, 6), ONE_WAY, [], (200, 5000, 200, 5000))
    study = with_axles(study, *({"line": [[0, y], [1, y]], "wander": False} for y in typed))
    study = merge(study, recorded(tmp_path, (60, 190), (1.5, 4.5)) | {"analysis": {"target_beta": 1}})
    study = merge(study, {"variables": {"Z": random("normal", 1, 1e-3)}, "checks": {"collapse": {"uncertainty": "Z"}}})
    result = slabrel.permit(study, "axle", question="permit")
    assert 100 * result["scale_by_target"].item() == pytest.approx(1200 / 0.95 - 198, abs=10)
