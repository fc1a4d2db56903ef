"""The states that known solves prove, against a general solver and against the slab's own solves."""

import numpy as np
import pytest
import slabrel
from scipy import optimize
from slabrel.failure.bending.cone import SafeState, shortfalls
from slabrel.failure.bending.finite_elements import ElaborateModel, growing
from slabrel.mechanics.plastic.lower_bound import least_eigenvalue
from slabrel.model.building import build_slab
from studies import EXAMPLE_1, ROOT, box, strip

SLABS = ROOT / "tests/slabs"


def greatest_share(safe, capacities, loads):
    needs, carried = map(np.array, zip(*safe, strict=True))
    costs, spare = np.append(np.zeros(len(safe)), -1), np.zeros((len(capacities), 1))
    return -optimize.linprog(costs, np.hstack([needs.T, spare]), capacities, np.c_[carried.T, -loads], 0 * loads).fun


@pytest.mark.parametrize(("capacities", "loads", "count"), [(1, 1, 1), (3, 2, 8), (12, 4, 40), (6, 5, 3), (30, 3, 60)])
def test_it_proves_what_a_linear_program_does(capacities, loads, count):
    rng = np.random.default_rng(capacities)
    mixing = rng.normal(1, 1, (loads, loads + 2))  # some loads follow from the others
    safe = [SafeState(rng.lognormal(5, 0.2, capacities), rng.normal(1, 0.4, loads) @ mixing) for _ in range(count)]
    has, acting = (
        rng.lognormal(5, 0.2, (60, capacities)) * rng.uniform(0.3, 2, (60, 1)),
        rng.normal(1, 0.2, (60, loads)) @ mixing,
    )
    shares = np.array([greatest_share(safe, *state) for state in zip(has, acting, strict=True)])
    found = shortfalls(safe, has, acting)
    assert ((found.shares == 0) == (shares >= 1)).all()
    assert (count < loads) == (shares < 1).all() and (shares < 1).any()
    assert ((found.dissipation * has).sum(axis=1) < (found.work * acting).sum(axis=1))[shares < 0.99].all()


def test_less_of_a_vehicle_is_safe_but_not_less_of_one_axle_or_of_a_fixed_load():
    safe, vehicle = [SafeState(np.ones(1), np.array([1.0, 2, 4]))], [np.array([1, 2])]
    for loads, proved in (([1, 1, 2], True), ([1, 0, 0], True), ([1, 1, 4], False), ([0.5, 2, 4], False)):
        assert (shortfalls(safe, np.ones((1, 1)), np.array([loads], float), vehicle).shares[0] == 0) == proved
    assert shortfalls(safe, np.ones((1, 1)), np.array([[1.0, 1, 2]])).shares[0] > 0


def test_an_undefined_state_is_not_proved():
    safe = [SafeState(np.ones(1), np.ones(1))]
    assert shortfalls(safe, np.array([[np.nan], [2]]), np.ones((2, 1))).shares.tolist() == [np.inf, 0]


@pytest.mark.parametrize("path", [EXAMPLE_1, SLABS / "square_no_top_steel.yaml"], ids=lambda own: own.stem)
def test_the_capacities_that_a_field_needs_carry_its_load(path):
    slab = build_slab(slabrel.load_study(path))
    model, state = ElaborateModel(slab, facets="exact"), growing(*slab.state(slab.variables.means))
    field = model.solve(*state)
    needed = model.needed(state[0], field)
    reserve = model.plate.by_triangle(model.tensors(needed)) - np.stack([field.moments, -field.moments], axis=2)
    assert (needed <= state[0]).all() and least_eigenvalue(reserve).min() > -1e-5 * state[0].max()
    assert model.solve(needed, *state[1:]).factor == pytest.approx(field.factor, rel=2e-4)


def test_a_zone_that_does_not_govern_needs_less_than_it_has():
    study = strip(slab={"zones": {"half": {"polygon": box(0, 0, 2, 1), "section": {}}}})
    slab = build_slab(slabrel.load_study(study))
    model, state = ElaborateModel(slab), growing(*slab.state(slab.variables.means))
    main = model.needed(state[0], model.solve(*state))[state[0] == 400]
    assert 175 < main.min() < 350 and main.max() == 400  # by statics, the mean moment 1 m from the support is 175
