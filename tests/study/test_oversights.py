"""Studies that are valid, but leave out what their author meant."""

import pytest
import slabrel
from slabrel.assessment.conditions import of_the_variables
from slabrel.findings import Kind
from slabrel.model.building import build_slab
from slabrel.study.reading import merge, read
from studies import SHIPPED, random, strip


@pytest.mark.parametrize(
    "places, warned", [((0, 3.6, 1.3), True), ((0, 1.3, 1.3), True), ((0, 3.6, 4.9), False), ((4.9, 3.6, 0), False)]
)
def test_spacings_typed_as_places(places, warned):
    lorry = {"axles": [{"at": at, "load": 50} for at in places], "track": 1, "wheel": [0.2, 0.2]}
    warnings = slabrel.load_study(strip(vehicles={"lorry": lorry})).source.warnings
    assert ["If these are spacings" in own for own in warnings] == [True] * warned


@pytest.mark.parametrize(
    "changes, warned",
    [
        ({}, True),
        ({"title": "tested", "variables": {"other": "2 * tested"}}, True),
        ({"variables": {"other": "2 * tested", "m": "other / 2"}}, False),
        ({"limit_states": {"source": "tested - 300"}}, False),
    ],
)
def test_evidence_on_a_variable_that_nothing_uses(tmp_path, changes, warned):
    (tmp_path / "t.csv").write_text("m\n390\n410\n400\n420\n")
    tests = [{"variable": "tested", "file": str(tmp_path / "t.csv"), "column": "m"}]
    study = merge(strip(variables={"tested": random("normal", 400, 30)}, evidence={"tests": tests}), changes)
    assert any("nothing uses tested" in own for own in slabrel.load_study(study).source.warnings) == warned


@pytest.mark.parametrize(
    "preset, model, found",
    [
        ("JCSS bending", "chloride", True),
        ("JCSS bending", "none", False),
        ("bending without hardening", "chloride", False),
    ],
)
def test_hardening_of_bars_that_corrode(preset, model, found):
    corrosion = {"model": model} | ({"preset": "low"} if model == "chloride" else {})
    changes = {"life": {"age": 50}, "slab": {"section": {"layers": {"main": {"deterioration": corrosion}}}}}
    study = merge(read(SHIPPED / "simple_span.yaml")[0], changes | {"variables": {"Z": {"preset": preset}}})
    kinds = [own.kind for own in of_the_variables(build_slab(slabrel.load_study(study)))]
    assert kinds == [Kind.CORRODED_HARDENING] * found


@pytest.mark.parametrize("ends, warned", [("straight", True), ("hooked", False)])
def test_plain_bars_and_the_relief_near_supports(ends, warned):
    changes = {"slab": {"section": {"layers": {"main": {"bars": "plain", "ends": ends}}}}}
    slab = build_slab(slabrel.load_study(merge(read(SHIPPED / "simple_span.yaml")[0], changes)))
    assert any("remove near_supports" in own for own in slab.warnings) == warned


def test_a_model_uncertainty_does_not_make_the_traffic_random():
    study = merge(read(SHIPPED / "simple_span.yaml")[0], {"loads": {"traffic": {"static_factor": "Z_traffic"}}})
    assert [own.kind for own in of_the_variables(build_slab(slabrel.load_study(study)))] == [Kind.CERTAIN_LOADS]


@pytest.mark.parametrize("factor, warned", [("traffic", True), ("traffic * Z_traffic", False)])
def test_load_model_1_without_a_model_uncertainty(factor, warned):
    study = merge(read(SHIPPED / "simple_span.yaml")[0], {"loads": {"traffic": {"static_factor": factor}}})
    assert ["cov of only 4.5%" in own for own in build_slab(slabrel.load_study(study)).warnings] == [True] * warned
