"""What fine meshes do differently leaves the answer as it is. Low thresholds bring it about on a coarse one."""

import numpy as np
import pytest
import slabrel
from slabrel.mechanics.mesh.plate import discretise
from slabrel.mechanics.plastic import programs
from slabrel.mechanics.plastic.lower_bound import LowerBound
from slabrel.model.building import build_slab
from studies import box, deck


@pytest.mark.parametrize("facets", [8, "exact"])
def test_the_same_bound_and_mechanism(monkeypatch, facets):
    pads = [{"at": [6, y], "size": [0.5, 0.5], "holds_down": False} for y in (1, 3)]
    study = deck(box(0, 0, 7, 4), ["free", "free", "free", "bearing"], [{"pressure": 1}], supports=pads)
    slab = build_slab(slabrel.load_study(study | {"analysis": {"mesh_size": 1.0}}))
    mesh = slab.mesh()
    bound, capacity = (
        LowerBound(discretise(slab.deck, mesh), facets),
        np.tile([90.0, 70, 0], (6 * len(mesh.areas), 2, 1)),
    )
    plain = bound.solve(capacity, np.ones(1), np.full(1, 3.0))
    for name, value in {"DENSE": 0, "NEIGHBOURHOOD": 5, "LARGE_POINTS": 0}.items():
        monkeypatch.setattr(programs, name, value)
    fine = bound.solve(capacity, np.ones(1), np.full(1, 3.0))
    assert fine.factor == pytest.approx(plain.factor, rel=1e-4)
    assert fine.work == pytest.approx(plain.work, rel=1e-4)
    assert fine.reactions.sum() == pytest.approx(plain.reactions.sum(), rel=1e-2)
