"""Slabs with bottom steel alone."""

import os

import numpy as np
import pytest
import slabrel
from random_decks import random_deck
from slabrel.failure.bending.at_means import lower_at_means, mean_state
from slabrel.failure.bending.finite_elements import ElaborateModel, UpperModel
from slabrel.model.building import build_slab
from slabrel.study.reading import merge
from studies import ONE_WAY, box, deck

SQUARE = box(0, 0, 10, 10)


def test_a_point_load_makes_a_fan():
    load = [{"force": 100, "at": [7.5, 4.33], "size": [0.01, 0.01]}]
    result = slabrel.collapse(deck([[0, 0], [10, 0], [15, 8.66], [5, 8.66]], ["simple"] * 4, load, (100, 100)))
    assert 0.97 * 2 * np.pi < result["lower"] < 2 * np.pi * 1.005


def test_a_square_on_its_corners_carries_a_central_load():
    """One hinge across the middle: 4 m / (1 - c / 2 L) for a patch of side c."""
    study = deck(SQUARE, None, [{"force": 100, "at": [5, 5], "size": [0.3, 0.3]}], (100, 100))
    result = slabrel.collapse(merge(study, {"slab": {"supports": [{"at": corner} for corner in SQUARE]}}))
    assert result["lower"] == pytest.approx(4 / (1 - 0.015), rel=0.01)


def with_parapet(**section):
    study = deck(
        box(0, 0, 8, 4), ONE_WAY, [{"pressure": 1}], (100, 100), [{"force_per_m": 2, "line": [[0, 0], [8, 0]]}]
    )
    return merge(study, {"slab": {"section": section}})


def test_a_parapet_on_a_bare_edge_is_spread_over_the_thickness():
    """Its own strip carries 12.5 - 2 / 0.4, and a yield line across the deck 12.5 - 2 / 4."""
    result = slabrel.collapse(with_parapet(thickness=400))
    assert 0.99 * 7.5 < result["lower"] < result["yield_line"] <= 12.001
    assert "spread over 0.4 m" in result.attrs["warnings"]
    assert "0.5 MPa would give" in result.attrs["warnings"]
    with pytest.raises(slabrel.StudyError, match=r"loads\.permanent\[0\].*give its width"):
        slabrel.load_study(with_parapet())


def test_a_stated_tensile_strength_is_used_and_its_share_shown():
    result = slabrel.collapse(with_parapet(thickness=400, tensile_strength=0.5))
    assert 11.5 < result["lower"] <= 12
    assert "relies on the concrete's tensile strength" in result.attrs["warnings"]


def test_a_mesh_that_finds_no_safe_field_is_not_taken_for_a_slab_without_strength():
    """The clamped square carries 42.85."""
    study = deck(SQUARE, ["clamped"] * 4, [{"pressure": 1}], permanent=[{"pressure": 42.5}])
    with pytest.raises(slabrel.ConvergenceError, match="on this mesh"):
        slabrel.collapse(merge(study, {"analysis": {"mesh_size": 5}}))


@pytest.mark.parametrize("seed", range(int(os.environ.get("SLABREL_DECKS", "6"))))
def test_random_decks_with_line_loads_at_their_edges_and_a_point_support(seed):
    study = random_deck(seed, bare=True)
    corners = np.array(study["slab"]["outline"])
    study["slab"]["supports"] = [{"at": (corners[0] + [0.3, 0.8] @ (corners[[1, 3]] - corners[0])).tolist()}]
    slab = build_slab(slabrel.load_study(study))
    lower = lower_at_means(ElaborateModel(slab, facets="exact")).factor
    assert 0 < lower <= UpperModel(slab).solve(*mean_state(slab)).factor


def bare(outline, thickness, permanent=(), **analysis):
    bars = {"face": "bottom", "fy": 400, "cover": 30}
    steel = {"main": bars | {"angle": 0, "diameter": 20, "spacing": 125}}
    steel["across"] = bars | {"angle": 90, "diameter": 12, "spacing": 200}
    study = deck(outline, ONE_WAY, [{"pressure": 10}], permanent=[{"self_weight": 25}, *permanent])
    study["slab"]["section"] = {"fc": 30, "thickness": thickness, "layers": steel}
    return study | {"analysis": analysis}


def test_a_heavy_parapet_on_a_thin_slab_is_spread_until_it_presses_as_the_slab_does():
    """Over the thickness alone, its strip could not even carry the permanent load."""
    result = slabrel.collapse(bare(box(0, 0, 8, 3), 300, [{"force_per_m": 8, "line": [[0, 0], [8, 0]]}], mesh_size=1))
    strip = (1005.3 * (260 - 1005.3 / 60) / 8000 - 7.5 - 8 / 1.11) / 10
    assert 0.99 * strip < result["lower"] < result["yield_line"]
    assert "spread over 1.11 m, which takes about 0.3 MPa" in result.attrs["warnings"]


def test_the_polygon_stands_in_where_the_cones_cannot_be_verified():
    parapet = {"force_per_m": 8, "line": [[0, 0], [6, 0]], "width": 0.3}
    slab = build_slab(slabrel.load_study(bare(box(0, 0, 6, 7), 300, [parapet], facets="exact")))
    assert (
        lower_at_means(ElaborateModel(slab)).factor > 0.99 * (1005.3 * (260 - 1005.3 / 60) / 4500 - 7.5 - 8 / 0.3) / 10
    )


def test_a_skew_of_40_degrees_says_that_its_bracket_is_open():
    study = bare([[0, 0], [10, 0], [17.55, 9], [7.55, 9]], 600, mesh_size=2, partial_factors="Eurocode")
    result = slabrel.collapse(study)
    assert result["upper"] > 1.1 * result["lower"] and "misses a bracket of 3%" in result.attrs["warnings"]
    assert "misses a bracket of 10%" in slabrel.rate(study).attrs["warnings"]
