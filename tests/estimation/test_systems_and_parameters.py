import json

import numpy as np
import pytest
import slabrel
from hard_kinds import Phi, normals, over_normal
from scipy import stats
from slabrel.probability.multinormal import index, log_parallel, series_index
from studies import limit_state, random, saved

MARGIN = limit_state("R - k * S", R=random("normal", 100, 10), S=random("normal", 40, 5), k=1)


def margin_beta(k=1, mean=100):
    return (mean - 40 * k) / np.hypot(10, 5 * k)


@pytest.mark.parametrize("rho", [0.1, 0.6, 0.95])
def test_equally_correlated_modes_at_one_in_a_million_million(rho):
    alphas = np.hstack([np.full((5, 1), rho**0.5), (1 - rho) ** 0.5 * np.eye(5)])

    def one(beta, x):
        return Phi((rho**0.5 * x - beta) / (1 - rho) ** 0.5)

    series = over_normal(lambda x: 5 * one(7.2, x) * sum((1 - one(7.2, x)) ** k for k in range(5)) / 5)
    assert series_index(alphas, np.full(5, 7.2)) == pytest.approx(stats.norm.isf(series), abs=1e-3)
    beta = 7 * (rho + (1 - rho) / 5) ** 0.5
    parallel = over_normal(lambda x: one(beta, x) ** 5)
    assert index(log_parallel(alphas, np.full(5, beta))) == pytest.approx(stats.norm.isf(parallel), abs=2e-3)


@pytest.mark.parametrize("method", ["form", "sorm", "auto"])
def test_named_systems(method):
    study = normals("3 - x0", 3)
    study["limit_states"] |= {"h": "100 * (3.2 - x1)", "k": "4 - x2", "both": {"parallel": ["g", "h"]}}
    study["limit_states"] |= {"either": {"series": ["g", "h"]}}
    both = Phi(-3) * Phi(-3.2)
    assert slabrel.reliability(study, "both", method)["beta"] == pytest.approx(stats.norm.isf(both), abs=0.015)
    either = slabrel.reliability(study, "either", method)
    exact = stats.norm.isf(Phi(-3) + Phi(-3.2) - both)
    assert [either[key] for key in ("beta", "ditlevsen_low", "ditlevsen_high")] == pytest.approx([exact] * 3, abs=0.015)
    study["limit_states"]["nested"] = {"series": ["both", "k"]}
    assert slabrel.reliability(study, "nested")["pf"] == pytest.approx(both + Phi(-4), rel=0.04)


@pytest.mark.parametrize("method", ["auto", "form", "importance", "subset"])
@pytest.mark.parametrize("load", [20, 70, 95, 125])
def test_survival_against_quadrature(load, method):
    study = limit_state("R - S", R=random("normal", 100, 10), S=random("normal", 60, 10))
    lowest = (load - 100) / 10
    pf = stats.truncnorm(lowest, np.inf).expect(lambda x: Phi(-4 - x), epsabs=1e-18)
    result = slabrel.reliability(study | {"evidence": {"survived": [f"R - {load}"]}}, "g", method)
    assert result["beta"] == pytest.approx(stats.norm.isf(pf), abs=0.05 if method == "subset" else 0.02)


def test_elasticities_against_differences():
    variables = {"R": random("lognormal", 100, 10), "S": random("gumbel", 40, 8), "G": random("normal", 9, 2, lower=7)}

    def analyse(**change):
        study = limit_state("R - S - G", **variables | change) | {"correlation": [["R", "S", 0.3]]}
        return slabrel.reliability(study, "g", "form")

    result = analyse()
    for name, variable in variables.items():
        for key in ("mean", "sd"):
            up, down = (analyse(**{name: variable | {key: variable[key] * f}})["beta"] for f in (1.002, 0.998))
            expected = float((up - down) / 0.004 / result["beta"])
            assert result[f"elasticity_{key}"].sel(variable=name) == pytest.approx(expected, abs=1e-3)


def test_sweep_and_inverse():
    swept = slabrel.sweep(MARGIN, "R.mean", [80, 120], limit_state="g", method="form")
    assert swept["beta"].values == pytest.approx([margin_beta(mean=80), margin_beta(mean=120)])
    solved = slabrel.solve_for(MARGIN, "k", "EN 1990 RC2", limit_state="g")
    assert margin_beta(float(solved["value"])) == pytest.approx(4.7, abs=0.015)
    with pytest.raises(slabrel.ConvergenceError, match="does not lie between"):
        slabrel.solve_for(MARGIN, "k", 9, (1, 2), limit_state="g", method="form")


def test_targets():
    assert slabrel.target_beta("nkb 36 class 3 brittle") == 5.2
    assert slabrel.target_beta("EN 1990 RC2", years=50) == 3.8
    assert slabrel.target_beta(4.7, years=50) == pytest.approx(stats.norm.isf(1 - Phi(4.7) ** 50))
    with pytest.raises(slabrel.StudyError, match="did you mean"):
        slabrel.target_beta("EN 1990 RC4")


def test_a_study_without_a_slab_runs_through_the_workflow(tmp_path):
    about = {"parameter": "k", "limit_state": "g"}
    study = MARGIN | {"analysis": {"target_beta": 4, "sweeps": [about | {"values": [1, 2]}], "solve_for": [about]}}
    study["limit_states"] = MARGIN["limit_states"] | {"never": "R^2 + 1", "any": {"series": ["g", "h"]}, "h": "R - 45"}
    folder = slabrel.run(saved(study, tmp_path / "margin.yaml"), tmp_path / "out", 2)
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["limit_states"]["g"]["beta"] == pytest.approx(margin_beta(), abs=0.015)
    assert summary["limit_states"]["never"]["beta"] is None
    assert any("never: No result" in warning for warning in summary["warnings"])
    assert margin_beta(summary["solve_for"][0]["value"]) == pytest.approx(4, abs=0.015)
    assert (folder / "figures" / "sweep_1.png").exists()
