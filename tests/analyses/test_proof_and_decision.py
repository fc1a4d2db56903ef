"""Proof loads against quadrature, and decisions against a scan, on the strip whose capacity is m / 8."""

import numpy as np
import pytest
import slabrel
import studies
from scipy import stats
from slabrel.analyses.decision import weigh
from slabrel.analyses.worth_of_evidence import given_survival, needed_test, proof_test
from slabrel.store.datasets import along
from studies import ONE_WAY, assessed, box, layers, random, reinforced, strip

LOAD_FACTOR = 2.0


def bridge(study):
    assessment = assessed(study)
    return assessment.bridge(assessment.scenario)


def by_quadrature(test, load_factor=LOAD_FACTOR, left=1.0):
    m, g = np.meshgrid(np.linspace(150, 700, 5001), np.linspace(13, 27, 201))
    weight = stats.norm.pdf(m, 400, 30) * stats.norm.pdf(g, 20, 1) * (m / 8 - g > 10 * test)
    return -stats.norm.ppf((weight * stats.norm.sf((left * m / 8 - g) / load_factor, 10, 2)).sum() / weight.sum())


@pytest.mark.parametrize("test", [0.5, 2.6, 3.7])
def test_a_survived_load(test):
    result = slabrel.reliability(strip(evidence={"survived": [{"load_factor": test}]}), load_factor=LOAD_FACTOR)
    assert result["beta"] == pytest.approx(by_quadrature(test), abs=0.02)
    assert result["beta_high"] >= by_quadrature(-9)


def test_deterioration_after_the_test():
    study = strip(life={"age": 50}, evidence={"survived": [{"load_factor": 3, "time": 25}]})
    study["slab"]["section"]["layers"]["bottom_y"]["moment"] = "m * (1 - 0.004 * max(t - 25, 0))"
    result = slabrel.reliability(study, load_factor=1.5)
    assert result["beta"] == pytest.approx(by_quadrature(3, 1.5, left=0.9), abs=0.02)


def test_the_test_load_needed():
    model = assessed(
        strip(
            variables={"q": random("normal", 10, 2)},
            loads={"variable": [{"pressure": "2 * q"}]},
            analysis={"target_beta": 3},
        )
    )
    result = needed_test(model, [along("test_load", [1.4], lambda load: proof_test(model, load))])
    assert result["test_risk"] == pytest.approx(stats.norm.cdf(-16 / np.hypot(30, 8)), rel=0.03)
    assert by_quadrature(2.8, 2 * result["permitted_load_factor"].item()) == pytest.approx(3, abs=0.04)
    assert by_quadrature(2 * result["needed_test_load"].item()) == pytest.approx(3, abs=0.04)


def test_the_best_action_agrees_with_a_scan():
    works = {"variable": "extra", "between": [0, 400], "cost": "50 + extra"}
    decision = {"failure_cost": 1e5, "replacement_cost": "250 + 10 * beta", "strengthening": works, "load_factors": [1]}
    section = {"layers": layers(100, "m + extra", 50, 50)}
    model = assessed(
        strip(variables={"extra": 0}, slab={"section": section}, decision=decision, analysis={"target_beta": 4.2})
    )
    results = [weigh(model, level) for level in (1, 2, 4)]
    assert [result["best_action"] for result in results] == ["leave", "strengthen", "replace"]
    extra = np.arange(0, 400, 0.1)
    betas = (80 + extra) / np.sqrt(30**2 + 8**2 + 32**2)
    costs, chosen = 50 + extra + (1e5 + 292) * stats.norm.cdf(-betas), results[1].sel(action="strengthen")
    assert chosen["amount"] == pytest.approx(extra[costs.argmin()], abs=2)
    assert chosen["expected_cost"] == pytest.approx(costs.min(), rel=0.01)
    assert not chosen["meets_target"]
    assert chosen["safe_amount"] == pytest.approx(extra[betas >= 4.2][0], abs=2)


def test_a_load_that_cannot_have_been_survived_gives_no_index():
    bounded = {"m": {"distribution": "uniform", "lower": 350, "upper": 450}, "g": 20}
    rated = studies.rated(strip(variables=bounded, evidence={"survived": [{"load_factor": 9}]}))
    assert np.isnan(rated["beta"]).all()
    assert "could have survived" in rated.attrs["warnings"]


def loaded_by(**test):
    """A span of 6 m under one moving axle, with a wide doubt about its shear resistance."""
    study = reinforced(box(0, 0, 6, 1), ONE_WAY, [])
    study["variables"] = {"Z": random("lognormal", 1, 0.25), "axle": random("gumbel", 200, 12)}
    study["vehicles"] = {"lorry": {"axles": [{"at": 0, "load": "axle"}], "track": 0, "wheel": [0.1, 1]}}
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 0.5], [6, 0.5]], "vehicle": "lorry", "width": 1}]}
    study["analysis"]["mesh_size"] = 0.6
    return study | {"checks": {"shear": {"formula": "en 1992", "uncertainty": "Z"}}, "evidence": {"survived": [test]}}


@pytest.mark.parametrize(
    "test, proved",
    [
        ({"load_factor": 2, "vehicle": "lorry", "positions": [[3, 0.5]]}, 200),
        ({"loads": [{"force": "axle", "at": [1.5, 0.5], "size": [0.1, 1]}], "load_factor": 1.4}, 210),
    ],
)
def test_a_proof_load_proves_the_shear_that_it_caused(test, proved):
    resistance = 0.18 * (1 + 0.4**0.5) * 18 ** (1 / 3) * 500
    z = stats.lognorm(np.sqrt(np.log(1.0625)), scale=1.0625**-0.5).ppf(np.linspace(0, 1, 400_001)[1:-1])
    axle = stats.gumbel_r(200 - 0.45 * 12, 12 * np.sqrt(6) / np.pi)
    beta = -stats.norm.ppf(
        axle.sf(resistance * z[resistance * z > proved] / (5.2 / 6)).mean()
    )  # the wheel begins at 1.5 d
    result = slabrel.reliability(loaded_by(**test), "shear")
    assert result["beta"] == pytest.approx(beta, abs=0.1)
    assert "every position" not in result.attrs["warnings"]


def test_a_test_in_bending_elsewhere_on_the_span():
    study = strip(
        variables={"g": 20}, evidence={"survived": [{"loads": [{"force_per_m": 120, "line": [[0, 2], [2, 2]]}]}]}
    )
    x, m = np.linspace(2, 8, 601), np.linspace(150, 700, 20001)
    weight = stats.norm.pdf(m, 400, 30) * (m > (10 * x * (8 - x) + 30 * (8 - x)).max())
    beta = -stats.norm.ppf(weight @ stats.norm.sf((m / 8 - 20) / 1.5, 10, 2) / weight.sum())
    assert slabrel.reliability(study, load_factor=1.5)["beta"] == pytest.approx(beta, abs=0.02)


def test_a_test_without_positions_is_a_condition_under_traffic_alone():
    assert "every position" in str(*bridge(loaded_by(load_factor=1.5)).assumptions())
    assert bridge(strip(evidence={"survived": [{"load_factor": 2}]})).assumptions() == []


def test_a_test_off_the_deck_is_refused_by_its_own_key():
    with pytest.raises(slabrel.StudyError, match=r"survived\[0\].loads\[0\]: this lies off the deck"):
        slabrel.load_study(loaded_by(loads=[{"force": 100, "at": [30, 0.5], "size": [0.1, 1]}]))


def test_the_curve_given_survival():
    model = assessed(strip(evidence={"survived": [{"load_factor": 2.6}]}))
    assert given_survival(model, 1.8)["beta"] == pytest.approx(by_quadrature(2.6, 1.8), abs=0.03)


def test_a_test_vehicle_spreads_as_the_traffic_does():
    study = loaded_by(vehicle="lorry", positions=[[3, 0.5]])
    study["loads"]["traffic"]["spread"] = 300
    (test,) = bridge(study).past
    assert test.structure.slab.deck.footprints[0].shape.area == pytest.approx(0.7)
