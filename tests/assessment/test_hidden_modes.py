"""Modes that the median does not point to, on beams with overhangs, against Monte Carlo on their statics."""

from dataclasses import replace

import numpy as np
import pytest
import slabrel
from scipy import special
from slabrel.analyses.direct import direct_curve
from studies import assessed, box, layers, random, strip


def uniform(lower, upper):
    return {"distribution": "uniform", "lower": lower, "upper": upper}


def beam(variables, bottom, top, permanent, variable, span=10, holds_down=True):
    """With an overhang of 3 m at each end. Loads are pressures by place."""
    places = {"left": box(-3, 0, 0, 1), "span": box(0, 0, span, 1), "right": box(span, 0, span + 3, 1)}
    supports = [{"line": [[x, 0], [x, 1]], "holds_down": holds_down} for x in (0, span)]
    slab = {"outline": box(-3, 0, span + 3, 1), "edges": ["free"] * 4, "supports": supports}
    loads = {
        kind: [{"pressure": value, "polygon": places[place]} for place, value in own.items()]
        for kind, own in (("permanent", permanent), ("variable", variable))
    }
    study = {"format": 1, "variables": variables, "loads": loads}
    study["slab"] = slab | {"section": {"layers": layers(bottom, 100, top, 100)}}
    return study | {"analysis": {"facets": "exact", "mesh_size": 1.2, "target_beta": 3.5}}


def bounded_overhang():
    variables = {"m": random("lognormal", 330, 16.5), "q": random("gumbel", 10, 1.5)}
    variables |= {"t": uniform(60, 400), "p": uniform(0, 17)}
    return beam(variables, "m", "t", {"span": 5}, {"span": "q", "right": "p"})


def overhang_beta(load_factor):
    """It fails if t < 4.5 p, in a corner of their rectangle."""
    return -special.ndtri((76.5 * load_factor - 60) ** 2 / (2 * 76.5 * load_factor * 340))


def test_a_mode_that_needs_two_bounded_variables_together():
    assert slabrel.reliability(bounded_overhang())["beta"] == pytest.approx(overhang_beta(1), abs=0.05)


def test_the_curve_and_the_permitted_load_have_that_mode():
    curve = direct_curve(assessed(bounded_overhang()), [0.9, 1.6])
    assert curve["beta_system"][0] == pytest.approx(overhang_beta(0.9), abs=0.1)
    assert overhang_beta(float(curve["permitted_load_factor"])) == pytest.approx(3.5, abs=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_random_beams(seed):
    generator, variables, x = np.random.default_rng(seed), {}, {}
    for name, mean in {"m": 1, "t": 1, "q": 10, "g": 5, "p": 6, "r": 6}.items():
        spread = generator.uniform(0.3, 0.9) / (3 if name == "m" else 1)
        variables[name] = uniform(mean * (1 - spread), mean * (1 + spread))
        x[name] = generator.uniform(mean * (1 - spread), mean * (1 + spread), 400_000)
    left, right, load = 4.5 * x["p"], 4.5 * x["r"], x["g"] + x["q"]
    needs = ((5 * load + (left - right) / 10) ** 2 / (2 * load) - left) / x["m"], np.maximum(left, right) / x["t"]
    bottom, top = (np.quantile(own, special.ndtr(generator.uniform(2.2, 3.2))) for own in needs)
    study = beam(variables, f"{bottom} * m", f"{top} * t", {"span": "g"}, {"span": "q", "left": "p", "right": "r"})
    truth = -special.ndtri(((needs[0] > bottom) | (needs[1] > top)).mean())
    result = slabrel.reliability(study)
    assert result["beta"] == pytest.approx(truth, abs=0.06)
    assert result["beta"] - 0.1 < result["beta_safe"] < truth + 0.03


@pytest.mark.parametrize("top", [random("lognormal", 140, 7), uniform(900, 1000)])
def test_tipping_and_the_load_that_it_permits(top):
    """It tips if 12.5 g < 4.5 (q + p). With the bounded top steel, the median's mechanism can never form."""
    variables = {"t": top, "g": random("normal", 10, 1), "q": uniform(10, 14), "p": uniform(0, 8)}
    study = beam(variables, 5000, "t", {"span": "g", "right": "q"}, {"right": "p"}, span=5, holds_down=False)
    curve = direct_curve(assessed(study), [1.0])
    q, p = np.random.default_rng(0).uniform([10, 0], [14, 8], (100_000, 2)).T

    def truth(load_factor):
        return -special.ndtri(special.ndtr(0.36 * (q + load_factor * p) - 10).mean())

    assert curve["beta_system"][0] == pytest.approx(truth(1), abs=0.05)
    assert truth(float(curve["permitted_load_factor"])) == pytest.approx(3.5, abs=0.05)


def test_a_mechanism_that_hardly_bends_hides_no_other():
    """As when a solve finds tipping again, with a dissipation of its own rounding."""
    assessment = assessed(strip())
    structure = assessment.bridge(assessment.scenario).structure
    ((problem, solver),) = structure.problems(1.0)
    found, u = solver.known.mechanisms[0], problem.origin[None]
    worse, rigid = replace(found, work=1.1 * found.work), replace(found, work=-1e9 * found.work)
    solver.known.add([worse, rigid, replace(found, work=0.9 * found.work)])
    assert structure.margin(1.0)(u) == pytest.approx(problem.margins([worse], relative=True)(u)[0])
