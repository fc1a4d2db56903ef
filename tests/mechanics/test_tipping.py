"""Rigid motions of a deck on supports that cannot pull, and overhangs beside a row of pads."""

import numpy as np
import pytest
import slabrel
from slabrel.mechanics.tipping import hull_rotations, overturning_works, rigid_works, tipping_motions
from slabrel.mechanics.yield_lines.hinge_lines import hinge_lines
from slabrel.mechanics.yield_lines.pattern_search import PatternSearch
from slabrel.mechanics.yield_lines.patterns import library
from slabrel.mechanics.yield_lines.work_equations import WorkEquations
from slabrel.model.building import build_slab
from studies import box, deck

FREE = ["free"] * 4
HOLDING, TURNING = 15 * 80 * 1, 300 * 2 + 9 * 25 * 1.25  # kNm about y = 1


def pads(xs=(0.5, 9.5), tied=()):
    return [{"at": [x, y], "size": [0.5, 0.5], "holds_down": y in tied} for x in xs for y in (-1, 1)]


def parked(supports, moments=(1100, 600, 600, 900), length=10, edges=FREE):
    """A deck 8 m wide, with loads at its kerb in proportion to its length."""
    loads = [{"force": 30 * length, "at": [length / 2, y], "size": [1.6, 0.4]} for y in (3, 1)]
    loads.append({"pressure": 9, "polygon": box(0, 1, length, 3.5)})
    study = deck(box(0, -4, length, 4), edges, loads, moments, [{"pressure": 15}], supports=supports)
    return study | {"analysis": {"facets": "exact", "mesh_size": 1.6}}


def deck_of(study):
    return build_slab(slabrel.load_study(study)).deck


def planes_of(motions, study):
    """In the study's coordinates."""
    own = deck_of(study)
    return sorted((round(a - own.origin @ [b, c], 6), round(b, 6), round(c, 6)) for a, b, c in motions(own))


SIDES = [(-9.5, 1, 0), (-1, 0, -1), (-1, 0, 1), (0.5, -1, 0)]
HALF = parked(pads([0.5]), length=5, edges=["free", "symmetry", "free", "free"])
ON_EDGES = parked([], edges=["free", "bearing", "free", "bearing"])


@pytest.mark.parametrize(
    ("study", "hull", "allowed"),
    [
        (parked(pads()), SIDES, SIDES),
        (parked(pads(tied=(-1, 1))), SIDES, []),
        (parked(pads(tied=(1,))), SIDES, [(-1, 0, 1)]),
        (ON_EDGES, [], [(-10, 1, 0), (-4, 0, -1), (-4, 0, 1), (0, -1, 0)]),
        (HALF, [(-0.5, 1, 0), (0.5, -1, 0)], [(-1, 0, -1), (-1, 0, 1)]),
        (parked([], edges=["free", "free", "free", "clamped"]), [(0, 1, 0)], []),
        (parked([], edges=["free", "bearing", "free", "clamped"]), [], []),
    ],
)
def test_the_motions(study, hull, allowed):
    assert planes_of(hull_rotations, study) == hull
    assert planes_of(tipping_motions, study) == allowed
    own = deck_of(study)
    assert rigid_works(own, tipping_motions(own)).shape == (len(allowed), 4)


def test_the_patterns_are_rigid_on_a_skew_deck():
    rows = [{"at": [x + 0.37 * y, y], "holds_down": False} for x in (1, 8) for y in (1, 2.3, 4.1)]
    loads = [{"force_per_m": 5, "line": [[3, 1], [6, 4.5]]}, {"force": 9, "at": [5, 1], "size": [1, 0.4]}]
    own = deck_of(deck([[0, 0], [9, 0], [11, 5], [2, 5]], FREE, loads, permanent=[{"pressure": 9}], supports=rows))
    equations, works = WorkEquations(own), rigid_works(own, tipping_motions(own))
    patterns = [pattern for pattern in library(own, np.array([1.0, 0])) if pattern.name == "tipping"]
    assert len(patterns) == 4
    for pattern, work in zip(patterns, works, strict=True):
        found = PatternSearch(equations, pattern).survey
        planes = pattern(found.parameters)[0]
        assert not found.curvature.any()
        assert not list(hinge_lines(equations, planes, pattern.signs))
        assert found.work[0] / np.linalg.norm(planes[0, 1:]) == pytest.approx(work, abs=1e-6)


@pytest.mark.parametrize("study", [parked(pads()), HALF])
def test_a_deck_tips_at_the_ratio_of_its_moments(study):
    result = slabrel.collapse(study)
    assert result["pattern"].values[0] == "tipping"
    assert float(result["yield_line"]) == pytest.approx(HOLDING / TURNING, rel=2e-5)  # it is rounded up by 1e-5
    assert float(result["lower"]) == pytest.approx(HOLDING / TURNING, rel=1e-4)
    assert result.sizes["hinge"] == 0
    variable, works = result["acting_is_variable"].values == 1, result["acting_work"].values
    assert -works[~variable].sum() / works[variable].sum() == pytest.approx(HOLDING / TURNING, rel=1e-7)


def test_an_overhang_breaks_off_along_pads_of_different_piers():
    """The hinge runs along the pads' front edges, at y = 1.25."""
    loads, supports = [{"force_per_m": 10, "line": [[0, 4], [10, 4]]}], pads(tied=(-1, 1))
    result = slabrel.collapse(deck(box(0, -4, 10, 4), FREE, loads, (3000, 3000, 3000, 55), supports=supports))
    assert result["pattern"].values[0] == "cantilever"
    assert float(result["yield_line"]) == pytest.approx(55 / (10 * 2.75), rel=1e-4)


@pytest.mark.parametrize("places", [(1,), (0.5, 1.5)])
def test_loads_that_balance_on_the_axis_do_not_tip_a_weightless_deck(places):
    loads = [{"force": 100, "at": [5, y], "size": [0.4, 0.4]} for y in places]
    own, scaled = deck_of(deck(box(0, -4, 10, 4), FREE, loads, supports=pads())), np.ones(len(places))
    for pattern in library(own, np.array([1.0, 0])):
        if pattern.name == "tipping":
            assert PatternSearch(WorkEquations(own), pattern).optimise(np.ones((1, 2, 3)), scaled, 0 * scaled) is None


@pytest.mark.parametrize("holds_down", [False, True])
def test_the_overturning_part_of_a_load_is_known_only_for_a_rigid_motion(holds_down):
    supports = [{"line": [[x, 0], [x, 1]], "holds_down": holds_down} for x in (0, 6)]
    loads = [{"pressure": 1}, {"pressure": 1, "polygon": box(7, 0, 8, 1)}]
    plan = build_slab(slabrel.load_study(deck(box(0, 0, 8, 1), None, loads, supports=supports))).deck
    assert overturning_works(plan, np.array([1.0, 1.0])) is None
    found = overturning_works(plan, 3 * np.array([8 * -2, 1.5]))
    assert found is None if holds_down else found == pytest.approx([3 * 2, 3 * 1.5])
