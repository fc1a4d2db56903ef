"""Both bounds, against closed forms and each other."""

import json

import numpy as np
import pytest
import slabrel
from random_decks import random_deck
from slabrel.analyses.capacity import collapse_at_means, model_at_means
from slabrel.failure.bending import bracket
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.finite_elements import UpperModel
from slabrel.mechanics.plastic.kinematics import on_finer
from slabrel.mechanics.plastic.moving_nodes import moved
from slabrel.model.building import build_slab
from slabrel.study.reading import merge
from studies import EXAMPLE_1, ONE_WAY, ROOT, assessed, box, deck

SLABS = ROOT / "tests" / "slabs"
KNOWN = {
    SLABS / "one_way_strip.yaml": (3, 3),
    SLABS / "skew_deck.yaml": (4.81042, 4.83328),
    SLABS / "square_no_top_steel.yaml": (21.38571, 21.61964),
    SLABS / "square_simple.yaml": (24, 24),
    EXAMPLE_1: (2.97, 3.05),
}
UNIFORM = [{"pressure": 1}]


def assert_brackets(study, low, high, gap=0.015):
    result = slabrel.collapse(study, gap=gap)
    assert result["lower"] <= high
    assert low <= result["upper"] * (1 + 1e-9)
    assert result["upper"] / result["lower"] - 1 <= gap
    return result


def test_clamped_square():
    result = assert_brackets(SLABS / "square_clamped.yaml", 42.851, 42.851, gap=0.01)
    assert result["lower"] >= 42.78
    assert result["local_gap"].min() > -1e-7
    assert result["local_gap"].sum() == pytest.approx(float(result["upper"] - result["lower"]), rel=1e-3)


@pytest.mark.parametrize("path", KNOWN, ids=lambda path: path.stem)
def test_known_slabs(path):
    assert_brackets(path, *KNOWN[path])


def test_a_mesh_that_is_cut_along_the_pattern_closes_at_once():
    result = assert_brackets(SLABS / "skew_deck.yaml", 4.8104, 4.8105, gap=0.0025)
    assert result["upper_elements"] < 4.82 and result.sizes["triangle"] < 400


@pytest.mark.parametrize("seed", range(3))
def test_moved_nodes_follow_the_deck_and_sharpen_the_mechanism(seed):
    """Laying the deck on a mesh fails unless it follows every line."""
    slab = build_slab(slabrel.load_study(random_deck(seed)))
    first = bracket.bracket(slab, slab.mesh(), None)
    finer, (capacities, *loads) = first.bisected(0.1), mean_state(slab)
    model, deflection = UpperModel(slab, finer), on_finer(first.mesh, first.motion.deflection, finer)
    same = model.bound.evaluate(deflection[model.bound.kinematics.free], model.tensors(capacities), loads[1])
    assert same.work == pytest.approx(first.motion.work, rel=1e-6, abs=1e-9)
    mesh = moved(slab.deck, model.bound, deflection, (model.tensors(capacities), *loads), 0.2)[0]
    assert (
        first.lower < UpperModel(slab, mesh).solve(capacities, *loads).factor < model.solve(capacities, *loads).factor
    )


def test_square_on_its_corners():
    square = box(0, 0, 10, 10)
    assert_brackets(deck(square, None, UNIFORM, supports=[{"at": corner} for corner in square]), 8, 8)


def test_two_spans():
    exact = 2 * 100 * (1 + np.sqrt(1 + 150 / 100)) ** 2 / 6**2
    study = deck(box(0, 0, 12, 2), ONE_WAY, UNIFORM, (100, 100, 150, 100), supports=[{"line": [[6, -1], [6, 3]]}])
    assert assert_brackets(study, exact, exact)["yield_line"] == pytest.approx(exact, rel=1e-3)


def test_a_pad_reacts_over_its_width():
    """A strip whose last metre at each end lies on pads: m = q (4.5 * 5 - 5^2 / 2). No pattern allows for that."""
    pads = [{"at": [x, y], "size": [1, 1]} for x in (0.5, 9.5) for y in (0.5, 1.5)]
    assert_brackets(deck(box(0, 0, 10, 2), None, UNIFORM, supports=pads), 10, 10)


@pytest.mark.parametrize(
    ("study", "pattern", "factor"),
    [
        (deck(box(0, 0, 2, 6), ["free", "free", "free", "clamped"], UNIFORM), "cantilever", 50),
        # Eight planes under a point load: 16 tan(pi / 8) (m + m').
        (
            deck(box(0, 0, 9, 9), ["clamped"] * 4, [{"force": 100, "at": [4, 5], "size": [0.01, 0.01]}]),
            "local_fan",
            13.26,
        ),
        # A force on a free corner: 2 m'.
        (
            deck(
                box(0, 0, 9, 9),
                ["clamped", "free", "free", "clamped"],
                [{"force": 100, "at": [8.995] * 2, "size": [0.01] * 2}],
            ),
            "corner_wedge",
            2,
        ),
    ],
)
def test_patterns_by_hand(study, pattern, factor):
    result = slabrel.collapse(study)
    assert result["pattern_factor"].sel(pattern=pattern) == pytest.approx(factor, rel=0.005)


def test_the_size_limit_is_stated(monkeypatch):
    monkeypatch.setattr(bracket, "SIZE_LIMIT", 300)
    result = slabrel.collapse(SLABS / "square_clamped.yaml", gap=0.001)
    assert "gap of 0.10% was not reached" in json.loads(result.attrs["warnings"])[0]
    assert result["lower"] < 42.851 < result["upper"]


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(6))
def test_random_decks_anywhere(seed):
    studies = random_deck(seed), random_deck(seed, 37.0 * seed, seed % 2, (5.3e5, 6.1e6))
    assessments = (assessed(merge(study, {"analysis": {"facets": "exact"}})) for study in studies)
    # With a gap given, no finer mesh is solved for the cost of this one.
    here, there = (collapse_at_means(own, model_at_means(own), both_sides=True, gap=1.0) for own in assessments)
    uppers = [float(result[name]) for result in (here, there) for name in ("upper", "yield_line")]
    assert 0 < max(here["lower"], there["lower"]) <= min(uppers) * (1 + 1e-4)


def test_bars_that_are_skew_to_a_free_edge_reach_the_gap():
    """Halving triangles without their neighbours leaves the lower bound 3 % short here."""
    study = deck(box(0, 0, 6, 3), ONE_WAY, [{"pressure": 10}], (200, 15, 15, 15))
    for layer in study["slab"]["section"]["layers"].values():
        layer["angle"] += 20
    study["analysis"]["mesh_size"] = 1.5
    assert_brackets(study, 3.86, 3.89, gap=0.02)
