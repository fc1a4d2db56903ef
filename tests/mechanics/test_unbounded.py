"""A solver's claim that the load has no limit is believed only if reactions alone balance that load."""

from types import SimpleNamespace

import clarabel
import cvxpy as cp
import numpy as np
import pytest
import slabrel
from slabrel.mechanics.mesh.plate import discretise
from slabrel.mechanics.plastic.lower_bound import LowerBound
from slabrel.mechanics.plastic.programs import Unbounded
from slabrel.mechanics.plastic.upper_bound import UpperBound
from slabrel.model.building import build_slab
from studies import box, deck

PAD = {"at": [7, 1], "size": [0.6, 0.6]}
BOUNDS = {
    "exact": lambda plate: LowerBound(plate, "exact"),
    "8": lambda plate: LowerBound(plate, 8),
    "upper": UpperBound,
}


def solver(kind, holds_down=False):
    """It takes the scaled forces on the pad, on the line support and at midspan. The slab also has a weight."""
    loads = [{"force": 1, **PAD}, {"force_per_m": 1, "line": [[1, 0], [1, 2]]}, {"force": 1, **PAD, "at": [4, 1]}]
    supports = [own | {"holds_down": holds_down} for own in (PAD, {"line": [[1, 0], [1, 2]]})]
    study = deck(box(0, 0, 8, 2), ["free"] * 4, loads, permanent=[{"pressure": 5}], supports=supports)
    slab = build_slab(slabrel.load_study(study | {"analysis": {"mesh_size": 1.5}}))
    mesh = slab.mesh()
    bound, capacity = (
        BOUNDS[kind](discretise(slab.deck, mesh)),
        np.tile([100.0, 100, 0], (6 * len(mesh.triangles), 2, 1)),
    )

    def solve(*forces):
        scaled = np.zeros(4)
        scaled[slab.is_variable] = forces
        return bound.solve(capacity, scaled, 5.0 * ~slab.is_variable).factor

    return solve


def claim_no_limit(monkeypatch, times):
    """Both solvers answer so many times that the program is unbounded, and honestly after that."""
    lies, cones, polygon = iter(range(times)), clarabel.DefaultSolver, cp.Problem.solve

    def by_clarabel(*data):
        lie = SimpleNamespace(solve=lambda: SimpleNamespace(status=clarabel.SolverStatus.DualInfeasible))
        return cones(*data) if next(lies, None) is None else lie

    def by_highs(problem, **options):
        polygon(problem, **options)
        if next(lies, None) is not None:
            problem._status = cp.UNBOUNDED

    monkeypatch.setattr(clarabel, "DefaultSolver", by_clarabel)
    monkeypatch.setattr(cp.Problem, "solve", by_highs)


@pytest.mark.parametrize("kind", BOUNDS)
@pytest.mark.parametrize(("holds_down", "forces"), [(False, (1, 0, 0)), (False, (3, 1, 0)), (True, (-1, 1, 0))])
def test_a_load_on_the_supports_has_no_limit(kind, holds_down, forces):
    with pytest.raises(Unbounded):
        solver(kind, holds_down)(*forces)


@pytest.mark.parametrize("kind", BOUNDS)
@pytest.mark.parametrize("forces", [(0, 0, 1), (1, 1, 1e-6), (-1, 0, 0), (1, -1, 0)])
def test_a_false_claim_is_refused(monkeypatch, kind, forces):
    claim_no_limit(monkeypatch, 99)
    with pytest.raises(slabrel.ConvergenceError, match="supports alone do not balance") as caught:
        solver(kind)(*forces)
    assert not isinstance(caught.value, Unbounded)


@pytest.mark.parametrize("kind", BOUNDS)
def test_the_next_setting_follows_a_false_claim(monkeypatch, kind):
    honest = solver(kind)(0, 0, 1)
    claim_no_limit(monkeypatch, 1)
    assert solver(kind)(0, 0, 1) == pytest.approx(honest, rel=1e-3)
