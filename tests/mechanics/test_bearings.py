"""Supports that cannot pull."""

import numpy as np
import pytest
import slabrel
from random_decks import random_deck
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.finite_elements import ElaborateModel, UpperModel
from slabrel.model.building import build_slab
from slabrel.study.reading import merge
from studies import box, deck, random, reinforced

ENDS = {
    "edge": {"edges": ["free", "bearing", "free", "simple"]},
    "line": {"supports": [{"line": [[10, 0], [10, 1]], "holds_down": False}]},
    "points": {"supports": [{"at": [10, y], "holds_down": False} for y in (0, 1)]},
    "pad": {"supports": [{"at": [9.95, 0.5], "size": [0.1, 1], "holds_down": False}]},
}


def short_end_span(end, force=10):
    """Spans of 8 m and 2 m. The short one weighs 10 kN/m, so lifting it takes a moment of 20 over the pier."""
    slab = {"edges": ["free", "free", "free", "simple"], "supports": []} | end
    slab["supports"] = [*slab["supports"], {"line": [[8, 0], [8, 1]]}]
    loads = (
        [{"force": force, "at": [4, 0.5], "size": [0.01, 1]}],
        (100,) * 4,
        [{"pressure": 10, "polygon": box(8, 0, 10, 1)}],
    )
    return merge(deck(box(0, 0, 10, 1), slab.pop("edges"), *loads, **slab), {"analysis": {"mesh_size": 0.8}})


@pytest.mark.parametrize("end", ENDS)
def test_every_bound_lifts_a_short_end_span(end):
    result = slabrel.collapse(short_end_span(ENDS[end]), gap=0.01)
    bounds = [float(result[name]) for name in ("lower", "upper_elements", "yield_line")]
    assert bounds[0] <= (100 + 20 / 2) / 2 / 10 * 1.001
    assert bounds == pytest.approx([(100 + 20 / 2) / 2 / 10] * 3, rel=0.01)
    assert result.attrs["warnings"] == "[]"


def test_a_square_whose_corners_may_lift():
    """An independent bracket is 22.17 to 22.63."""
    result = slabrel.collapse(deck(box(0, 0, 10, 10), ["bearing"] * 4, [{"pressure": 1}]), gap=0.02)
    assert 22 < result["lower"] < 22.63 and 22.17 < result["upper"] < 22.8


@pytest.mark.parametrize("facets", [8, "exact"])
def test_the_dual_gradient_agrees_with_finite_differences(facets):
    model = ElaborateModel(build_slab(slabrel.load_study(short_end_span(ENDS["edge"]))), facets=facets)
    capacities, variable, permanent = mean_state(model.slab)
    plane = model.mechanism(model.solve(capacities, variable, permanent))
    dm, dg = 0.02 * capacities * np.random.default_rng(0).normal(size=len(capacities)), 0.1 * permanent
    ahead, behind = (model.solve(capacities + s * dm, variable, permanent + s * dg).factor for s in (1, -1))
    assert (ahead - behind) / 2 == pytest.approx(plane.dissipation @ dm - plane.work @ dg, abs=2e-3)
    assert plane.work @ dg == pytest.approx(-0.05, abs=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_bearing_never_carries_more_than_a_simple_support(seed):
    slab = build_slab(slabrel.load_study(random_deck(seed)))
    tied, loose = (
        ElaborateModel(own, facets="exact").solve(*mean_state(slab)).factor for own in (slab, slab.loosened())
    )
    assert loose <= min(tied * 1.001, UpperModel(slab.loosened()).solve(*mean_state(slab)).factor)


def test_reliance_on_holding_down_is_stated_with_the_value_without():
    study = short_end_span({"edges": ["free", "simple", "free", "simple"]}, "P") | {
        "variables": {"P": random("normal", 40, 5)}
    }
    assert "the load factor is 1.37" in slabrel.collapse(study).attrs["warnings"]
    assert "beta by FORM is 3.0" in slabrel.reliability(study, method="form").attrs["warnings"]


@pytest.mark.parametrize(("end", "lifts"), [(10, True), (16, False)])
def test_the_elastic_plate_says_where_a_bearing_would_lift(end, lifts):
    study = reinforced(
        box(0, 0, end, 1), ["free", "bearing"] * 2, [{"pressure": "q"}], supports=[{"line": [[8, 0], [8, 1]]}]
    )
    study |= {"variables": {"q": random("normal", 30, 5)}, "checks": {"shear": {"formula": "en 1992"}}}
    assert ("near (10.00" in slabrel.reliability(study, "shear", "form").attrs["warnings"]) == lifts


def test_an_overhang_that_tips_the_slab():
    """Moments about the pier: 13.5 g - 4.5 q."""
    loads = [{"pressure": "q", "polygon": box(6, 0, 9, 1)}], (400,) * 4, [{"pressure": "g"}]
    study = deck(box(0, 0, 9, 1), ["free", "free", "free", "bearing"], *loads, supports=[{"line": [[6, 0], [6, 1]]}])
    study = merge(study, {"variables": {"g": random("normal", 8, 0.8), "q": random("normal", 10, 3)}})
    study["analysis"]["mesh_size"] = 1
    assert slabrel.reliability(study)["beta"] == pytest.approx(63 / np.hypot(10.8, 13.5), abs=0.03)


def test_a_check_of_holding_down_that_fails_says_so(monkeypatch):
    from slabrel.mechanics.plastic.lower_bound import LowerBound

    solve = LowerBound.solve

    def unsure_if_loose(self, *arguments):
        if len(self.equilibrium.pushing):
            raise slabrel.ConvergenceError("the solver is unsure")
        return solve(self, *arguments)

    monkeypatch.setattr(LowerBound, "solve", unsure_if_loose)
    study = deck(box(0, 0, 8, 2), ["free", "simple", "free", "simple"], [{"pressure": 1}])
    assert "could not be checked, since the solver is unsure" in slabrel.collapse(study).attrs["warnings"]
