"""The worked examples of the literature, against values recomputed with OpenTURNS."""

import json

import numpy as np
import pytest
import slabrel
from slabrel.probability.multinormal import series_index
from slabrel.probability.systems import ditlevsen_bounds
from studies import ROOT, SHIPPED, random

CASES = {case["name"]: case for case in json.loads((ROOT / "tests" / "published.json").read_text())["cases"]}


@pytest.mark.parametrize("name", CASES)
def test_form_sorm_and_alphas(name):
    case = CASES[name]
    result = slabrel.reliability(case["study"], "g", "sorm")
    assert result["beta_form"] == pytest.approx(case["beta_form"], abs=0.005)
    assert result["beta"] == pytest.approx(case["beta_sorm"], abs=0.02)
    assert {key: float(result["alpha"].sel(variable=key)) for key in case["alpha"]} == pytest.approx(
        case["alpha"], abs=0.01
    )


@pytest.mark.parametrize(
    ("study", "limit_state", "beta"),
    [
        ("dam", "overturning", 6.180),
        ("dam", "sliding", 3.646),
        ("dam_exceptional", "overturning", 6.163),
        ("dam_exceptional", "sliding", 3.836),
        *[
            (f"trough_{train}", mode, beta)
            for train, betas in {
                "bv4": (6.292, 2.523, 3.079),
                "uic": (8.354, 3.85, 5.022),
                "bv3": (7.299, 3.267, 4.085),
            }.items()
            for mode, beta in zip(("suspension", "shear", "bending"), betas, strict=True)
        ],
        ("slab_crack_width", "crack_width", 7.265),
        ("slab_yield_line", "full_width", 6.837),
    ],
)
def test_shipped_studies(study, limit_state, beta):
    assert slabrel.reliability(SHIPPED / f"{study}.yaml", limit_state, "form")["beta"] == pytest.approx(beta, abs=0.005)


def test_series_system_of_three_yield_line_modes():
    betas = np.array([6.882, 8.172, 7.748])
    correlation = np.array([[1, 0.9802, 0.9873], [0.9802, 1, 0.9991], [0.9873, 0.9991, 1]])
    alphas = np.linalg.cholesky(correlation)
    assert series_index(alphas, betas) == pytest.approx(6.882, abs=5e-4)
    assert ditlevsen_bounds(alphas, betas) == pytest.approx((6.882, 6.882), abs=5e-4)
    study = {
        "format": 1,
        "variables": {name: random("normal", 0, 1) for name in "abc"},
        "correlation": [["a", "b", 0.9802], ["a", "c", 0.9873], ["b", "c", 0.9991]],
        "limit_states": {"A": "6.882 - a", "B": "8.172 - b", "C": "7.748 - c", "all": {"series": ["A", "B", "C"]}},
    }
    result = slabrel.reliability(study, "all")
    assert result["beta_form"] == pytest.approx(6.882, abs=5e-4)
    assert result["beta"] == pytest.approx(6.882, abs=0.015)
    assert result["mode_correlation"].values == pytest.approx(correlation, abs=1e-6)
