"""Corrosion, the built-in limit states, and reliability against time."""

import numpy as np
import pytest
import slabrel
import studies
from scipy import special
from slabrel.analyses import lifetime
from slabrel.mechanics import corrosion
from slabrel.model.building import build_slab
from slabrel.output.verdict import verdict
from slabrel.pipeline.jobs.keys import stage_keys
from slabrel.study.reading import merge
from studies import SHIPPED, assessed, random, strip

BARS = {"face": "bottom", "angle": 90, "diameter": 20, "spacing": 100, "fy": "fy", "cover": "cover"}


def ageing(deterioration, **changes):
    """The strip of 8 m, with real bars."""
    study = strip(
        variables={"m": None, "fy": random("normal", 400, 20), "cover": random("normal", 40, 8)}, life={"age": 0}
    )
    across = BARS | {"angle": 0, "diameter": 12, "cover": 60}
    section = {"fc": 30, "fcu": 40, "fct": 3, "Ec": 30000, "thickness": 430}
    study["slab"]["section"] = section | {"layers": {"main": BARS | {"deterioration": deterioration}, "across": across}}
    return merge(study, changes)


def steel(study, t, u):
    slab = build_slab(slabrel.load_study(study).at_time(t))
    values = slab.variables.at(slab.variables.joint.to_physical(u(len(slab.variables.names))))
    return slab.bars[0], values


@pytest.mark.parametrize(
    ("preset", "at_means", "quantiles"),
    [
        (0, 105.649, [44, 108, 520]),
        ("low", 209.103, [79, 211, 1180]),
        ("medium", 105.649, [48, 106, 305]),
        ("High", 64.525, [33, 65, 144]),
    ],
)
def test_initiation_times(preset, at_means, quantiles):
    study = ageing({"preset": preset}, variables={"cover": random("normal", 40, 4)})
    bars, values = steel(study, 0, lambda n: np.zeros((1, n)))
    assert bars.exposure["initiation"](values) == pytest.approx(at_means, abs=1e-3)
    bars, values = steel(study, 0, lambda n: np.random.default_rng(0).standard_normal((400_000, n)))
    times = bars.exposure["initiation"](values)
    assert np.quantile(times, [0.05, 0.5, 0.95], method="nearest") == pytest.approx(quantiles, rel=0.025)


@pytest.mark.parametrize(
    ("model", "left"),
    [
        ({"diffusion": 30, "surface": 0.3, "critical": 0.4, "current": 2}, 1),
        ({"model": "carbonation", "coefficient": 8, "current": 2}, (1 - 0.0203 * 2 * 50 / 20) ** 2),
        ({"model": "carbonation", "coefficient": 8, "current": 2, "rate": 0.0232}, (1 - 0.0232 * 2 * 50 / 20) ** 2),
        ({"model": "linear", "area_loss": 10 * np.pi, "start": 15, "at": 45}, 0.8),
    ],
)
def test_steel_left_after_75_years(model, left):
    bars, values = steel(ageing(model), 75, lambda n: np.zeros((1, n)))
    assert bars.state(values)["area"] == pytest.approx(1000 * np.pi * left)


def test_a_pit_removes_the_area_that_a_grid_counts():
    x, y = np.meshgrid(*[np.linspace(-10, 10, 2001)] * 2)
    pit = 10 * 0.0203 * 2 * 50 / 2
    left = ((np.hypot(x, y) < 10) & (np.hypot(x, y - 10) > pit)).sum() * 1e-4
    assert np.pi / 4 * corrosion.pitted_diameter(20.0, 2.0, 60.0, 10.0, 10.0) ** 2 == pytest.approx(left, rel=1e-3)


def test_the_profile_agrees_with_crude_monte_carlo():
    """Early initiation is a second design point, which the median does not see."""
    times, model = [0, 15, 25, 35, 60], {"diffusion": 40, "surface": "C0", "critical": 0.4, "current": "i"}
    variables = {"C0": random("normal", 0.8, 0.1), "i": random("lognormal", 6, 3), "q": random("normal", 24, 2)}
    study = slabrel.load_study(ageing(model, variables=variables, life={"years": times}, analysis={"target_beta": 2.5}))
    profile = lifetime.profile(study, [lifetime.at_times(study, assessed(study), times)])

    fy, cover, c0, g, q, z = np.random.default_rng(1).standard_normal((6, 1_500_000))
    fy, cover, c0, load = 400 + 20 * fy, 40 + 8 * cover, 0.8 + 0.1 * c0, 8 * (44 + g + 2 * q)
    current = 6 / np.sqrt(1.25) * np.exp(np.sqrt(np.log(1.25)) * z)
    start = np.where(c0 > 0.4, cover**2 / (160 * special.erfinv(np.clip(1 - 0.4 / c0, 1e-9, 1)) ** 2), np.inf)
    expected = []
    for t in times:
        force = 2.5 * np.pi * np.maximum(20 - 0.0203 * current * np.maximum(t - start, 0), 0) ** 2 * fy / 1000
        expected.append(-special.ndtri(np.mean(force * (420 - cover - force / 60) / 1000 < load)))
    betas = profile["beta"].sel(limit_state="collapse").values
    assert betas == pytest.approx(expected, abs=0.05)
    assert (np.diff(betas) <= 0).all()
    assert (np.diff(profile["permitted_load_factor"][:4]) <= 0).all()
    assert np.isnan(profile["permitted_load_factor"][4])  # the permanent load alone misses the target
    assert profile["crossing_time"].item() == pytest.approx(np.interp(-2.5, -np.array(expected), times), abs=2)
    assert (profile["pf"] <= profile["cumulative_pf_low"]).all()
    assert profile["cumulative_pf_high"][1] == pytest.approx(16 * profile["pf"][0], rel=0.25)
    assert profile["indicative"].values.tolist() == [0, 0, 1, 1, 1]


def test_cover_turns_from_harm_to_help_where_the_steel_governs():
    lane = [{"pressure": "ks * kd * 19.66"}]
    study = {
        "extends": str(SHIPPED / "whole_life.yaml"),
        "variables": {"fcu": 30},
        "loads": {"traffic": None, "variable": lane},
    }
    alphas = [slabrel.reliability(study, method="form", time=t)["alpha"].sel(variable="cover") for t in (0, 120)]
    assert alphas[0] < -0.05 < 0.05 < alphas[1]


def only_load_random(**checks):
    study = ageing({"model": "none"}, variables={"fy": 400, "cover": 40, "g": 20}, checks=checks)
    study["slab"]["section"]["layers"].pop("across")
    study["slab"]["outline"] = [[0, 0], [1, 0], [1, 8], [0, 8]]
    return study


@pytest.mark.parametrize(
    ("formula", "resistance"),
    [
        ("thoft-christensen", (500 / 380) ** 0.25 * 0.24 * (np.pi / 3.8 * 40) ** (1 / 3) * 380),
        ("EN 1992", 0.18 * (1 + (200 / 380) ** 0.5) * (np.pi / 3.8 * 30) ** (1 / 3) * 380),
    ],
)
def test_shear_by_hand(formula, resistance):
    result = slabrel.reliability(only_load_random(shear={"formula": formula}), "shear", "form", load_factor=3)
    assert 20 + 3 * float(result["design_point"].sel(variable="q")) == pytest.approx(resistance / (4 - 0.38), rel=0.01)


def test_deflection_by_hand():
    result = slabrel.reliability(only_load_random(deflection={"limit": 10}), "deflection", "form")
    expected = 0.01 * 384 * 30e6 * 0.43**3 / 12 / (5 * 8**4)
    assert 20 + float(result["design_point"].sel(variable="q")) == pytest.approx(expected, rel=0.01)


def test_crack_width_by_hand():
    result = slabrel.reliability(only_load_random(crack_width={"limit": 0.25}), "crack_width", "form")
    moment, area = 8e6 * (20 + float(result["design_point"].sel(variable="q"))), 1000 * np.pi
    axis = max(np.roots([500, area / 0.15, -380 * area / 0.15]))
    strain = moment / (area * (380 - axis / 3)) / 2e5 * (1 - (3 * 1000 * 430**2 / 6 / moment) ** 2)
    assert 1.7 * (50 + 0.1 * 20 * 1000 * (430 - axis) / 3 / area) * strain == pytest.approx(0.25, rel=0.01)


def test_shear_lowers_the_permitted_load():
    study = slabrel.load_study(
        ageing({"model": "none"}, checks={"shear": {"uncertainty": 0.45}}, analysis={"target_beta": 3})
    )
    rated = studies.rated(study)
    betas = rated["beta"].to_series()
    assert betas["ultimate"] <= betas["shear"] < betas["collapse"]
    permitted = float(rated["permitted_load_factor"])
    assert slabrel.reliability(study, "ultimate", load_factor=permitted)["beta"] == pytest.approx(3, abs=0.04)


def test_certain_failure_is_not_taken_for_certain_safety():
    """No random variable can save the slab from shear, or from the loss of all its steel."""
    weak = ageing({"model": "none"}, variables={"cover": 40, "g": 20, "q": 40}, checks={"shear": {"uncertainty": 0.4}})
    gone = ageing({"model": "linear", "area_loss": 400, "at": 10}, life={"age": 20}, variables={"g": 20, "q": 10})
    for study, name in ((weak, "ultimate"), (gone, "collapse")):
        loaded = slabrel.load_study(merge(study, {"analysis": {"target_beta": 3}}))
        results = {"rating": studies.rated(loaded)}
        assert results["rating"]["beta"].sel(limit_state=name) == -np.inf
        assert verdict(loaded, results)["status"] == "misses the target"


def test_a_presets_variable_reruns_the_analyses():
    plain = slabrel.load_study(ageing({"preset": "low"}))
    changed = slabrel.load_study(ageing({"preset": "low"}, variables={"current_low": 3}))
    assert len({stage_keys(study, build_slab(study))["rating"] for study in (plain, changed)}) == 2
