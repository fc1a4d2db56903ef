import json
from dataclasses import replace

import numpy as np
import pytest
import slabrel
from numpy.polynomial import polynomial as poly
from slabrel.failure.bending.at_means import lower_at_means, mean_state
from slabrel.failure.bending.finite_elements import ElaborateModel
from slabrel.mechanics.plastic import lower_bound
from slabrel.model.building import build_slab
from studies import EXAMPLE_1, ROOT, box, layers, strip

SLABS = ROOT / "tests" / "slabs"
BRACKETS = json.loads((SLABS / "brackets.json").read_text())


def model_of(study, **options):
    return ElaborateModel(build_slab(slabrel.load_study(study)), **options)


@pytest.mark.parametrize("name", BRACKETS)
def test_bounds_respect_the_known_collapse_load(name):
    least, most = BRACKETS[name]
    result = slabrel.collapse(SLABS / f"{name}.yaml", facets=32)
    assert 0.96 * least <= result["lower"] <= most
    assert result["yield_line"] >= least * (1 - 1e-5)


def test_more_facets_carry_more():
    study = {"format": 1, "extends": str(EXAMPLE_1), "analysis": {"mesh_size": 1.5}}
    bounds = [lower_at_means(model_of(study, facets=facets)).factor for facets in (8, 16, 32, "exact")]
    assert bounds == sorted(bounds)
    assert bounds[0] < 0.92 * bounds[-1] < 0.94 * bounds[2]


CANTILEVER = {
    "format": 1,
    "slab": {
        "outline": [[0, 0], [4, 0], [5, 3], [2, 2.4], [0, 3]],
        "holes": [box(1, 0.8, 1.8, 1.4)],
        "edges": ["clamped", "free", "free", "free", "symmetry"],
        "section": {"layers": layers(60, 80, 90, 200) | {"skew": {"face": "top", "angle": 37, "moment": 40}}},
    },
    "loads": {
        "permanent": [{"pressure": 3}, {"force_per_m": 4, "line": [[4, 0], [5, 3]]}],
        "variable": [{"force": 20, "at": [3, 1.5], "size": [0.5, 0.3]}, {"force_per_m": 5, "line": [[0, 2], [3, 2]]}],
    },
    "analysis": {"mesh_size": 0.9},
}


@pytest.mark.parametrize("facets", [8, "exact"])
def test_moments_balance_the_loads_by_virtual_work(facets):
    """Uses only the mesh's nodes and the control moments: the loads' work comes from the study's own numbers."""
    model = model_of(CANTILEVER, facets=facets)
    field = lower_at_means(model)
    points, weights = np.polynomial.legendre.leggauss(7)
    s, weights = (points + 1) / 2, weights / 2
    a, b = np.repeat(s, 7), np.outer(1 - s, s).ravel()
    area_weights, c = np.outer(weights * (1 - s), weights).ravel(), 1 - a - b
    corners = model.plate.mesh.corners
    x, y = np.einsum("qk,tkd->dtq", np.stack([a, b, c], 1), corners)
    weight = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))[:, None] * area_weights
    basis = np.stack([a * a, b * b, c * c, 2 * b * c, 2 * a * c, 2 * a * b], 1)
    mx, my, mxy = np.einsum("qk,tkm->mtq", basis, field.moments)
    for seed in range(5):
        w = np.random.default_rng(seed).normal(size=(5, 5))
        w[:, :2] = w[1] = 0  # clamped at y = 0, symmetric about x = 0

        def curvature(i, j, w=w):
            return -poly.polyval2d(x, y, poly.polyder(poly.polyder(w, i, axis=0), j, axis=1))

        internal = (weight * (mx * curvature(2, 0) + my * curvature(0, 2) + 2 * mxy * curvature(1, 1))).sum()
        permanent = 3 * (weight * poly.polyval2d(x, y, w)).sum()
        permanent += 4 * np.sqrt(10) * weights @ poly.polyval2d(4 + s, 3 * s, w)
        variable = 20 * weights @ poly.polygrid2d(2.75 + 0.5 * s, 1.35 + 0.3 * s, w) @ weights
        variable += 5 * 3 * weights @ poly.polyval2d(3 * s, 2 + 0 * s, w)
        assert internal == pytest.approx(permanent + field.factor * variable, rel=2e-4)


@pytest.mark.parametrize("facets", [8, "exact"])
def test_dual_gradient_agrees_with_finite_differences(facets):
    model = model_of({"format": 1, "extends": str(EXAMPLE_1), "analysis": {"mesh_size": 1.5}}, facets=facets)
    capacities, variable, permanent = mean_state(model.slab)
    field = model.solve(capacities, variable, permanent)
    plane = model.mechanism(field)
    assert plane.dissipation @ capacities == pytest.approx(field.factor, rel=1e-6)
    for seed in range(3):
        generator = np.random.default_rng(seed)
        dm, dq = (0.004 * part * generator.normal(size=len(part)) for part in (capacities, variable))
        ahead, behind = (model.solve(capacities + s * dm, variable + s * dq, permanent).factor for s in (1, -1))
        slope = plane.dissipation @ dm - field.factor * plane.work @ dq
        assert (ahead - behind) / 2 == pytest.approx(slope, abs=1e-4 * field.factor)
        assert abs(slope) > 2e-4 * field.factor


@pytest.mark.parametrize("fault", [{"factor": 1.01}, {"moments": 1.01}, {"factor": 1.01, "moments": 1.01}])
def test_a_wrong_answer_from_the_solver_is_refused(monkeypatch, fault):
    honest = lower_bound.solve_cones

    def faulty(program):
        for answer in honest(program):
            yield replace(answer, **{name: scale * getattr(answer, name) for name, scale in fault.items()})

    monkeypatch.setattr(lower_bound, "solve_cones", faulty)
    with pytest.raises(slabrel.ConvergenceError, match="could not be verified"):
        slabrel.collapse(strip())


@pytest.mark.parametrize(("facets", "bars", "count"), [(8, (0, 90), 4), (16, (-20, 70, 179.99), 11), (32, (1e-3,), 17)])
def test_each_facet_joins_two_directions_and_cuts_off_none(facets, bars, count):
    normals = lower_bound.LowerBound(None, facets, bars).normals
    angles = np.radians(sorted({*np.arange(0, 180, 360 / facets), *np.mod(bars, 180)}))
    heights = normals @ [np.cos(angles) ** 2, np.sin(angles) ** 2, np.cos(angles) * np.sin(angles)]
    assert heights.shape == (count, count) and heights.min() > -1e-15
    assert ((heights < 1e-15).sum(axis=1) == 2).all()
