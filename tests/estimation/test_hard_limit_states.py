"""Limit states on which FORM alone is wrong."""

import json

import pytest
import slabrel
from hard_kinds import KINDS, normals
from scipy import stats
from studies import ROOT, limit_state, random

CASES = {case["name"]: case for case in json.loads((ROOT / "tests/hard_limit_states.json").read_text())["cases"]}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "beta" in case])
def test_auto_on_the_reference_cases(name):
    assert slabrel.reliability(CASES[name]["study"], "g")["beta"] == pytest.approx(CASES[name]["beta"], abs=0.05)


@pytest.mark.parametrize("name", KINDS)
def test_auto_on_other_kinds(name):
    study, pf = KINDS[name]
    assert slabrel.reliability(study, "g")["beta"] == pytest.approx(stats.norm.isf(pf), abs=0.05)


@pytest.mark.parametrize("method", ["auto", "form", "sorm", "monte-carlo", "importance", "subset"])
def test_what_cannot_fail_has_no_index(method):
    with pytest.raises(slabrel.ConvergenceError):
        slabrel.reliability(CASES["cannot_fail"]["study"], "g", method, samples=100_000)


@pytest.mark.parametrize(
    ("g", "beta"),
    [
        ("9 - x0^2", 3),  # flat at the median
        ("x0 - 2", -2),
        ("max(3 - x0, 4 - x1)", 5),  # a corner
        ("1e-30 * (4 - x0)", 4),
        ("min(8 - x0, 50 * (3 + x1))", 3),  # the mode nearer to failure at the median is the safer
        ("sqrt(4.2 - x0) - sqrt(0.2)", 4),
    ],
)
def test_form_finds_the_nearest_point(g, beta):
    assert slabrel.reliability(normals(g, 2), "g", "form")["beta"] == pytest.approx(beta, abs=2e-3)


def test_auto_warns_where_form_disagrees():
    assert "FORM gives beta = 3.00" in slabrel.reliability(normals("9 - x0^2", 1), "g").attrs["warnings"]
    assert slabrel.reliability(normals("3 - x0", 1), "g").attrs["warnings"] == "[]"


def test_an_undefined_region_beside_safe_states_is_refused():
    with pytest.raises(slabrel.ConvergenceError, match="undefined with probability"):
        slabrel.reliability(limit_state("5 - sqrt(S)", S=random("normal", 4, 2)), "g")


@pytest.mark.parametrize(("method", "beta"), [("monte-carlo", 2.5), ("importance", 4), ("subset", 4), ("auto", 4)])
@pytest.mark.validation
def test_intervals_hold_the_truth(method, beta):
    radius = stats.chi2.isf(stats.norm.sf(beta), 3)
    truth, study = beta, normals(f"{radius} - x0^2 - x1^2 - x2^2", 3)
    if method in ("importance", "auto"):
        truth, study = stats.norm.isf(2 * stats.norm.sf(beta)), normals(f"{beta} - abs(x0 + x1) / sqrt(2)", 2)
    study = slabrel.load_study(study)
    results = [slabrel.reliability(study, "g", method, seed=seed, samples=20_000) for seed in range(200)]
    assert sum(bool(r["beta_low"] < truth < r["beta_high"]) for r in results) >= 180
    assert len({float(r["beta"]) for r in results}) > 20
    assert slabrel.reliability(study, "g", method, seed=7, samples=20_000).identical(results[7])
