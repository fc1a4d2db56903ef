import numpy as np
import pytest
import slabrel
from slabrel.analyses import effectivity
from slabrel.analyses.comparison import pattern_system
from slabrel.failure.bending.finite_elements import ElaborateModel
from slabrel.failure.bending.mechanisms import CollapseProblem
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.model.building import build_slab
from studies import EXAMPLE_1, EXAMPLE_2, box, deck, random, strip, strip_beta

COARSE = {"format": 1, "extends": str(EXAMPLE_1), "analysis": {"mesh_size": 1.5, "facets": "exact"}}


@pytest.mark.parametrize("load_factor", [1.0, 2.5, 4.0])
def test_a_strip_has_its_closed_form_index(load_factor):
    direct = slabrel.reliability(strip(), method="form", load_factor=load_factor)
    calibrated = slabrel.effectivity(strip(), load_factor)
    assert direct["beta"] == pytest.approx(strip_beta(load_factor), abs=3e-3)
    assert calibrated["beta"] == pytest.approx(strip_beta(load_factor), abs=5e-3)
    assert calibrated["nu"] == pytest.approx(1, abs=1e-3)
    assert direct["alpha"].sel(variable="m") > 0 > direct["alpha"].sel(variable="q")


@pytest.mark.parametrize(("study", "load_factor", "beta"), [(EXAMPLE_1, 2.255, 4.55), (EXAMPLE_2, 2.882, 5.6)])
@pytest.mark.validation
def test_both_orders_agree_with_the_direct_analysis(study, load_factor, beta):
    direct = float(slabrel.reliability(study, method="form", load_factor=load_factor)["beta"])
    result = slabrel.effectivity(study, load_factor)
    assert direct == pytest.approx(beta, abs=0.05)
    assert result["solves"] <= 5
    assert abs(result["beta_first_order"] - direct) < min(0.05, result["beta"] - direct)
    assert result["beta"] - direct < 0.2
    assert 0.99 < result["k_r"] < 1


def test_taylor_coefficients_agree_with_one_solve_for_each_variable():
    slab = build_slab(slabrel.load_study(COARSE))
    simple, elaborate = SimpleModel.of(slab).only("envelope"), ElaborateModel(slab)
    sd = np.array([marginal.moments()[1] for marginal in slab.variables.random.values()])
    x = slab.variables.means - sd

    def nu(point):
        state = slab.state(point, 2.5)
        return elaborate(*state)[0].ratio(*state) / simple(*state)[0].ratio(*state)

    value, gradient = effectivity.expand(CollapseProblem(slab, 2.5), simple, elaborate, x)
    by_solves = [(nu(x + step) - nu(x - step)) / 0.2 for step in np.diag(0.1 * sd)]
    assert value == pytest.approx(nu(x), rel=1e-4)
    assert gradient * sd == pytest.approx(by_solves, abs=0.05 * np.abs(by_solves).max())


def test_an_iteration_that_does_not_converge_is_interpolated_or_refused(monkeypatch):
    exact = slabrel.effectivity(strip(), 1.5)
    honest, noise = effectivity.collapse_factor, iter([0.002, -0.002] * 4)
    monkeypatch.setattr(effectivity, "collapse_factor", lambda *state: honest(*state) + next(noise))
    result = slabrel.effectivity(strip(), 1.5)
    assert result["interpolated"] == 1
    assert "interpolated" in result.attrs["warnings"]
    assert result["beta"] == pytest.approx(float(exact["beta"]), abs=0.02)
    monkeypatch.setattr(effectivity, "collapse_factor", lambda *state: 1.01)
    with pytest.raises(slabrel.ConvergenceError, match="never crossed"):
        slabrel.effectivity(strip(), 1.5)


@pytest.mark.parametrize("method", ["form", "sorm", "auto", "importance", "subset", "monte-carlo"])
def test_every_method_works_on_collapse(method):
    result = slabrel.reliability(strip(), method=method, load_factor=1.6)
    assert result["beta"] == pytest.approx(strip_beta(1.6), abs=0.04)


def test_the_finite_element_mechanism_stands_in_where_no_pattern_fits():
    turns = np.radians(np.arange(0, 360, 72))
    pads = [{"at": [5 + 4 * np.cos(a), 5 + 4 * np.sin(a)]} for a in turns] + [{"at": [5, 5]}]
    study = deck(box(0, 0, 10, 10), None, [{"pressure": 1, "polygon": box(3, 3, 7, 7)}], ["m"] * 4, supports=pads)
    study["variables"] = {"m": random("normal", 100, 10)}
    result = slabrel.effectivity(study, 0.6 * float(slabrel.collapse(study)["lower"]))
    assert result["calibrated_pattern"] == "finite_elements"
    assert result["beta"] == pytest.approx(4, abs=0.01)


def test_the_patterns_form_a_series_system():
    result = pattern_system(SimpleModel.of(build_slab(slabrel.load_study(strip()))), 1.0)
    assert result["mode"][0] == "full_width"
    assert result["beta"] == pytest.approx(strip_beta(1.0), abs=0.01)
    assert result["mode_correlation"].sel(mode="full_width", other_mode="full_width") == pytest.approx(1)
    assert (result["mode_beta"] >= result["beta"] - 1e-3).all()
