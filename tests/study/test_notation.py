"""Quantities, a drawing office's spellings, and slips of the hand."""

import subprocess
import sys

import numpy as np
import pytest
import slabrel
from slabrel.model.building import build_slab
from slabrel.model.variables.joint import build_variables
from slabrel.study.schema import Study
from slabrel.study.shapes import fields_of, shape_of
from slabrel.study.understanding import PARAMETERS, UNITS
from studies import SHIPPED

CLEAN = """format: 1
title: A slab
variables:
  h: 508
  fc: {distribution: lognormal, mean: 27.579, sd: 3.4474}
  mu: {distribution: normal, mean: 1, cov: 0.12}
slab:
  outline: [[0, 0], [6.096, 0], [6.096, 4], [0, 4]]
  edges: [free, simple, free, clamped]
  section:
    fc: fc
    thickness: h
    layers:
      main: {face: bottom, angle: 90, diameter: 25, spacing: 150, fy: 500, cover: 38.1}
      top: {face: top, angle: 0, area: 2116.67, fy: 500, depth: h - 50}
loads:
  permanent: [{pressure: 12.7}]
  variable: [{force: 117.68 * mu, at: [3, 2], size: [1, 0.5]}]
analysis: {facets: 16, compare_models: false}
"""


@pytest.fixture
def typed(tmp_path):
    def load(*changes):
        text = CLEAN
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "bridge.yaml").write_text(text, encoding="utf-8")
        return slabrel.load_study(tmp_path / "bridge.yaml")

    return load


def figures(study):
    slab = build_slab(study)
    states = (np.concatenate(slab.state(slab.variables.joint.to_physical(np.array([[z, z]]))[0])) for z in (0.0, -2.0))
    plan = [*slab.deck.shape.bounds, *slab.deck.footprints[1].shape.bounds, *(kind for _, kind in slab.deck.lines)]
    return np.concatenate([*states, plan, [bars.angle for bars in slab.bars], [study.analysis.facets]])


@pytest.mark.parametrize(
    "changes",
    [
        ("h: 508", "h: 0.508 m", "h - 50", "h - 5 cm"),
        ("h: 508", "h: 20 in", "h - 50", "h - 50mm", "12.7}", "h * 25 kN/m³}"),
        ("h: 508", "h: 1 ft 8 in", "h - 50", "h - 0.05 m", "38.1", "1 1/2 in"),
        ("mean: 27.579, sd: 3.4474", "mean: 4000 psi, SD: 500"),
        ("mean: 27.579, sd: 3.4474", "mean: 27.579 N/mm², st dev: 12.5 %"),
        ("mean: 27.579, sd: 3.4474", "Mean: 27579 kN / m2, stdev: 3.4474 Mpa"),
        ("cov: 0.12", "CoV: 12%"),
        ("6.096", "20 ft"),
        *(("117.68 * mu", f"{own} * mu") for own in ("12 MT", "12 mt", "12 Mg", "12 metric tons", "12,000 kg")),
        *(("117.68 * mu", f"mu * {own}") for own in ("13.2277 short_ton", "13.2277 short tons", "11.8105 long ton")),
        *(("117.68 * mu", f"{own} * mu") for own in ("117 680 N", "117\u202f680 N", "117'680 N", "26,455.5 lb")),
        ("mean: 27.579, sd: 3.4474", "mean: 4,000 psi, sd: 500"),
        ("6.096", "6 096 mm"),
        ("2116.67", "2 116.67"),
        ("2116.67", "2,116.67"),
        ("38.1", "1½ in"),
        ("fy: 500, cover", "fy: 5*10^2 MPa, cover"),
        ("diameter: 25, spacing: 150", "diameter: T25@150"),
        ("mean: 27.579, sd: 3.4474", "mean: 4000 p.s.i., sd: 500"),
        ("6.096", "6096 mm"),
        ("117.68 * mu", "12 t * mu"),
        ("117.68 * mu", "mu \N{MULTIPLICATION SIGN} 12000 kg"),
        ("117.68 * mu", "max(117.68 * mu, 0)"),
        ("12.7}", "265.245 psf}"),
        ("12.7}", "0.552174 m * road}", "  h:", "  road: 2345.35 kg/m3\n  h:"),
        ("2116.67", "1 in2/ft"),
        ("2116.67", "21.1667 cm²/m"),
        ("angle: 90", "angle: 90°"),
        ("angle: 90", "angle: 100 gon"),
        ("diameter: 25", "diameter: Ø25"),
        ("diameter: 25, spacing: 150", "diameter: ⌀25/150"),
        ("[[0, 0], [6.096, 0], [6.096, 4], [0, 4]]", "[(0, 0), (20 ft, 0), (6.096,4), (0,4)]"),
        ("[[0, 0], [6.096, 0], [6.096, 4], [0, 4]]", "(0, 0), (6.096, 0), (6.096, 4), (0, 4)"),
        ("at: [3, 2], size: [1, 0.5]", "at: (3, 2), size: (1 m, 500 mm)"),
        ("simple, free, clamped", "Pinned, free, built-in"),
        ("facets: 16, compare_models: false", 'Facets: "16", compare models: no'),
        ("lognormal", "Log-Normal"),
        ("  mu:", "  \N{MICRO SIGN}:", "* mu", "* \N{GREEK SMALL LETTER MU}"),
        ("fc: fc", "f\N{CYRILLIC SMALL LETTER ES}: f\N{CYRILLIC SMALL LETTER ES}"),
    ],
    ids=str,
)
def test_another_spelling_gives_the_same_slab(typed, changes):
    study = typed(*changes)
    assert figures(study) == pytest.approx(figures(typed()), rel=2e-5)
    assert study.source.warnings == []


@pytest.mark.parametrize(
    "changes, message",
    [
        (("thickness: h", "thickness: 30 MPa"), "line 12: .*a stress or pressure, where a length is wanted"),
        (("h: 508", "h: 508 kN"), "thickness: .*a force, where a length"),
        (("h: 508", "h: 508 mm", "12.7}", "25 * h / 1000}"), "give every factor its unit, or none"),
        (("h: 508", "h: 508 mm", "h - 50", "h - 50 kN"), "adds a length to a force"),
        (("117.68 * mu", "12 tons"), "metric, short or long"),
        *((("117.68 * mu", f"12 {own}"), "metric, short or long") for own in ("ST", "tonf", "tn", "Mton")),
        *((("117.68 * mu", f"12 {own}"), "not a known unit") for own in ("Mlb", "mg", "ct")),
        (("117.68 * mu", "117,680 kN"), "decimal comma"),
        (("117.68 * mu", "117 mu"), r"write 117 \* mu"),
        (("mean: 1, cov: 0.12", "mean: 0.5 m, sd: 10"), "greater than the mean"),
        (("sd: 3.4474", "sd: 3, SD: 4"), "another spelling of 'sd'"),
        (("spacing: 150", "spacing: 20"), "bars overlap"),
        (("facets: 16", "target_beta: 1e-6"), "looks like a probability; .* 4.75"),
    ],
    ids=str,
)
def test_what_cannot_be_meant_is_refused(typed, changes, message):
    with pytest.raises(slabrel.StudyError, match=message):
        typed(*changes)


@pytest.mark.parametrize(
    "changes, message",
    [
        (("mean: 1,", "mean: 380-420,"), "line 6: variables.mu.mean: '380-420' looks like a range"),
        (("angle: 90", "angle: pi/2"), "in radians"),
        (("angle: 90", "angle: 1.571"), "like radians"),
        (("117.68 * mu", "100 * cos(30)"), "takes radians"),
        (("117.68 * mu", "max(1,5*mu, h)"), "decimal comma"),
        (("117.68 * mu", "max(1,5) * mu"), "decimal comma"),
        (("117.68 * mu", "12.000 kg * mu"), "parts the thousands"),
        (("A slab", "Bridge #12"), "line 2: title: '#12' is read as a comment"),
        (("38.1", "35 +-10"), "like a tolerance"),
        (("38.1", "40-30"), "like a range"),
        (("12.7}", "25 kN/m3 * 508 mm / 1000}"), "1000 looks like a conversion by hand"),
        (("117.68 * mu", "12 t * 9.81"), "conversion by hand"),
        (("117.68 * mu", "200 * sin(30 deg * pi / 180)"), "conversion by hand"),
        (("clamped", "fixed"), "read as clamped"),
        (("h: 508", "h: 20 in"), "taken to be in mm"),
    ],
    ids=str,
)
def test_a_likely_slip_gets_a_warning_with_its_line(typed, changes, message):
    (warning,) = typed(*changes).source.warnings
    assert warning.startswith("bridge.yaml, line ") and message in warning


@pytest.mark.parametrize("new", ["150-32.32", "max(0,5*mu)", "max(1, 5*mu, h)", "3 if mu else 2"])
def test_ordinary_expressions_get_none(typed, new):
    assert typed("117.68 * mu", new).source.warnings == []


def test_a_formula_may_mix_units():
    variables = {"A": "20 cm2", "fy": {"distribution": "normal", "mean": "65 ksi", "cov": "5 %"}, "z": "0.4 m"}
    study = {"format": 1, "variables": variables, "limit_states": {"g": "A * fy * z * cos(60 deg) - 15 tm"}}
    capacity = 2000 * 65 * 6.894757 * 0.4 * 0.5 / 1000
    assert slabrel.reliability(study, "g", "form")["beta"] == pytest.approx((1 - 147.1 / capacity) / 0.05, rel=1e-4)


def test_a_content_of_chloride_in_percent_matches_a_plain_one():
    variables = {"C": "0.8 %", "start": "initiation_time(4 cm, 1e-12 m2/s, C, 0.4)", "R": {"preset": "B500"}}
    typed = {"format": 1, "variables": variables | {"plain": "initiation_time(40, 31.5576, 0.8, 0.4)"}}
    constants = build_variables(slabrel.load_study(typed | {"limit_states": {"g": "R"}})).constants
    assert constants["start"] == pytest.approx(constants["plain"])


@pytest.mark.parametrize(
    "inherited, value, checked", [(0, "", True), (1, "", False), (0, "null", False), (1, "no", False)]
)
def test_a_check_that_is_only_named(tmp_path, inherited, value, checked):
    base = CLEAN.replace("fc: fc", "fc: fc\n    fcu: 35")
    (tmp_path / "base.yaml").write_text(base + "checks: {shear: {}}\n" * inherited)
    (tmp_path / "own.yaml").write_text(f"extends: base.yaml\nchecks:\n  shear: {value}\n")
    assert bool(slabrel.load_study(tmp_path / "own.yaml").checks.shear) == checked


def test_every_number_of_the_schema_has_a_unit():
    def numbers(shape, owner="", name=""):
        yield from [(owner, name)] * (float in shape.scalars)
        for model in shape.models:
            for key, inner in fields_of(model).items():
                yield from numbers(inner, model.__name__, key)
        for inner in (own for own in (shape.named, shape.items) if own is not None):
            yield from numbers(shape_of(inner), owner, name)

    free = {*PARAMETERS, "variables", "of", "expression", "survived", "values", "between", "scatter", "error"}
    free |= {"cost", "failure_cost", "replacement_cost"}
    assert {own for own in numbers(shape_of(Study)) if not {own[1], ".".join(own)} & {*UNITS, *free}} == set()


def test_a_study_without_units_does_not_import_pint():
    code = "import sys, slabrel; slabrel.load_study(sys.argv[1]); assert 'pint' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, SHIPPED / "proof_loaded.yaml"], check=True)


def test_an_arc_function_gives_an_angle():
    variables = {"R": {"distribution": "normal", "mean": "35 deg", "sd": 2}, "H": "46.631 kN"}
    study = {"format": 1, "variables": variables, "limit_states": {"g": "R - atan(H / 100 kN)"}}
    assert slabrel.reliability(study, "g", "form")["beta"] == pytest.approx(5, abs=1e-3)


def test_a_tables_unit_is_that_of_its_variable(tmp_path):
    (tmp_path / "c.csv").write_text("f (psi)\n5200\n5600\n5900\n5400\n6100\n5700\n")
    table = {"variable": "fc", "file": str(tmp_path / "c.csv"), "column": "f"}
    study = {"format": 1, "variables": {"fc": {"distribution": "lognormal"}}, "limit_states": {"g": "fc - 25 MPa"}}
    psi, mpa = (study | {"evidence": {"tests": [table | {"unit": own}]}} for own in ("psi", "MPa"))
    assert slabrel.reliability(psi, "g", "form")["beta"] == pytest.approx(
        float(slabrel.reliability(mpa, "g", "form")["beta"]), abs=1e-4
    )
    with pytest.raises(slabrel.StudyError, match="fc is kept in MPa"):
        slabrel.load_study(psi | {"variables": {"fc": {"preset": "C30"}}})
