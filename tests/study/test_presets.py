"""Presets against the values that define them."""

import pytest
import slabrel
from scipy import special
from slabrel.model.variables.joint import build_variables
from studies import ONE_WAY, box, limit_state, reinforced


def marginal(name, years=1):
    study = limit_state("x", x={"preset": name}) | {"analysis": {"reference_period": years}}
    return build_variables(slabrel.load_study(study)).random["x"]


@pytest.mark.parametrize(
    "name, years, probability, value",
    [
        ("C30/37", 1, 0.05, 30),
        ("c 20", 1, 0.05, 20),
        ("B500B", 1, special.ndtr(-2), 500),
        ("Asphalt", 1, 0.95, 1.4 * 23),
        ("Load Model 1", 1, 0.999, 1),
        ("load model 1", 50, 0.999**50, 1),
    ],
)
def test_fractiles(name, years, probability, value):
    assert marginal(name, years).from_normal(special.ndtri([probability])) == pytest.approx(value, rel=1e-4)


def test_a_misspelt_preset():
    with pytest.raises(slabrel.StudyError, match="did you mean 'JCSS bending'"):
        marginal("JCSS bendng")


@pytest.mark.parametrize(
    "preset, depth, remedy",
    [
        ("shear en 1992", 500, None),
        ("shear en 1992", 650, "shear en 1992 deep"),
        ("shear thoft-christensen", 500, "use 'shear en 1992'"),
        ("JCSS bending", 500, "overstates it"),
    ],
)
def test_a_model_uncertainty_must_fit_the_formula_and_the_depth(preset, depth, remedy):
    study = reinforced(box(0, 0, 8, 1), ONE_WAY, [{"pressure": 50}])
    study["slab"]["section"]["thickness"], study["slab"]["section"]["layers"]["bottom_x"]["depth"] = 700, depth
    study |= {"variables": {"Z": {"preset": preset}}, "checks": {"shear": {"formula": "en 1992", "uncertainty": "Z"}}}
    warnings = slabrel.reliability(study, "shear", "form").attrs["warnings"]
    assert remedy in warnings if remedy else warnings == "[]"
