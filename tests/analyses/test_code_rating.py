"""Ratings with partial factors, and permitted weights, against beams."""

import numpy as np
import pytest
import slabrel
import yaml
from slabrel.failure.sections.load_effects import Effects
from slabrel.mechanics.elastic.cuts import mean_moments
from slabrel.model.building import build_slab
from slabrel.model.characteristic import characteristic
from slabrel.study.reading import merge
from studies import ROOT, box, layers, random, reinforced

FACTORS = {"permanent": 1.35, "favourable": 1.0, "variable": 1.5, "concrete": 1.5, "steel": 1.15}
FORCE = 3000 * 500 / 1.15 / 1000
MOMENT = FORCE * (0.5 - FORCE / 40_000)  # kNm/m, by design strengths
SHEAR = 0.12 * (1 + 0.4**0.5) * 18 ** (1 / 3) * 500
SHEARED = {"checks": {"shear": {"formula": "en 1992"}}}


def beam(length, variable=(), width=1, **slab):
    study = reinforced(box(0, 0, length, width), ["free", "simple", "free", "simple"], list(variable), **slab)
    return merge(study, {"loads": {"permanent": [{"pressure": 14}]}, "analysis": {"partial_factors": FACTORS}})


def test_bending_and_shear_in_each_case_without_a_random_variable():
    cases = {name: {"variable": [{"pressure": q}]} for name, q in (("light", 10), ("heavy", 20))}
    result = slabrel.rate(merge(beam(8) | SHEARED, {"loads": {"cases": cases}}))
    expected = np.outer([1 / 15, 1 / 30], [MOMENT / 8 - 18.9, SHEAR / 3.5 - 18.9])
    assert result["rating_factors"].values == pytest.approx(expected, rel=5e-3)
    assert result["rating_factor"] == result["rating_factors"].sel(case="heavy", check="shear")


def test_permanent_load_on_an_overhang_is_favourable():
    study = beam(11, [{"pressure": 20, "polygon": box(0, 0, 8, 1)}], supports=[{"line": [[8, 0], [8, 1]]}])
    study["slab"]["edges"][1] = "free"
    x = np.linspace(1, 7, 601)
    carried = ((MOMENT + 14 * 4.5 * x / 8) / (x * (8 - x) / 2)).min()
    assert slabrel.rate(study)["rating_factor"] == pytest.approx((carried - 18.9) / 30, rel=3e-3)


def test_characteristic_values():
    variables = {
        "fy": random("normal", 500 + 1.6449 * 30, 30),
        "fc": {"preset": "C30/37"},
        "g": random("normal", 14, 2),
        "q": random("gumbel", 20 - 2.5923 * 2, 2),
        "Z": {"preset": "JCSS bending"},
    }
    study = merge(beam(8, [{"pressure": "q"}]), {"variables": variables, "checks": {"collapse": {"uncertainty": "Z"}}})
    study["slab"]["section"]["fc"], study["slab"]["section"]["layers"]["bottom_x"]["fy"] = "fc", "fy"
    study["loads"]["permanent"] = [{"pressure": "g"}]
    result = slabrel.rate(study)
    assert result["characteristic"].to_series().to_dict() == pytest.approx(
        {"fy": 500, "fc": 30, "g": 14, "q": 20}, rel=1e-4
    )
    assert result["rating_factor"] == pytest.approx((MOMENT / 8 - 18.9) / 30, rel=3e-3)


def test_a_slab_that_fails_under_its_design_permanent_load_rates_zero():
    result = slabrel.rate(beam(17, [{"pressure": 5}]))
    assert result["rating_factor"] == 0 and "permanent load alone" in result.attrs["warnings"]


# Name -> the axles' places and loads in each form, the wheel's length, kN/m, and the distance kept clear.
MODELS = {
    "LM2": ([([0], [400])], 0.35, 0, None),
    "LM71": ([(1.6 * np.arange(4), [250] * 4)], 0.26, 80, 0.8),
    "HL-93": (
        [([0, 1.2], [146.3] * 2), *(([0, 4.3, s], [46.55, 192.85, 192.85]) for s in (8.6, 10, 13.3))],
        0.25,
        9.3,
        None,
    ),
    "HB 30": ([([0, 1.8, 1.8 + s, 3.6 + s], [300] * 4) for s in (6, 11, 26)], 0.26, 0, 25),
    "LM3 900/150": ([(1.5 * np.arange(6), [150] * 6)], 0.15, 0, 25),
    "lorry 5 axles": ([([0, 3.2, 8.4, 9.7, 11], [70, 150, 90, 90, 90])], 0.32, 0, None),
}


def by_beam(name, span, hogging, width):
    """Every hinge, and every position and direction of every form."""
    forms, contact, per_m, clear = MODELS[name]
    hinge, x = np.linspace(0.3, 0.7, 41)[:, None] * span, np.arange(-40, 40, 0.02)
    sunk = np.minimum(x / hinge, (span - x) / (span - hinge)).clip(0)
    swept, most = np.cumsum(sunk, axis=1) * 0.02, 0

    def between(back, front):
        return np.array([np.interp(x + front, x, row) - np.interp(x + back, x, row) for row in swept])

    for places, loads in ((way * np.array(own), loads) for own, loads in forms for way in (1, -1)):
        work = sum(
            load * between(at - contact / 2, at + contact / 2) / contact for at, load in zip(places, loads, strict=True)
        )
        work += per_m * (span / 2 - (0 if clear is None else between(places.min() - clear, places.max() + clear)))
        most = np.maximum(most, work.max(axis=1))
    resisted = MOMENT * (1 / hinge + (1 + hogging) / (span - hinge))[:, 0]
    return (width * (resisted - 18.9 * span / 2) / (1.5 * most)).min()


@pytest.mark.parametrize("spans", [1, pytest.param(2, marks=pytest.mark.validation)])
@pytest.mark.parametrize("name", MODELS)
def test_each_named_model_on_a_strip(name, spans):
    """The strip is so strong across that it acts as a beam."""
    study = beam(10 * spans, width=3.5, supports=[{"line": [[10, 0], [10, 3.5]]}] * (spans - 1))
    study["slab"]["section"]["layers"] = layers(1.15 * MOMENT, 3000, 1.15 * MOMENT, 3000)
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 1.75], [1, 1.75]], "vehicle": name}]}
    study["analysis"]["mesh_size"] = 1.2
    assert slabrel.rate(study)["rating_factor"] == pytest.approx(by_beam(name, 10, spans - 1, 3.5), rel=0.01)


def test_a_codes_model_takes_no_random_factor():
    study = beam(10, width=3) | {"variables": {"k": random("gumbel", 0.5, 0.05)}}
    plain, random_ = (
        merge(
            study,
            {"loads": {"traffic": {"load_model_1": {"line": [[0, 1.5], [1, 1.5]], "width": 3}, "static_factor": k}}},
        )
        for k in (1, "k")
    )
    assert slabrel.rate(random_)["rating_factor"] == pytest.approx(float(slabrel.rate(plain)["rating_factor"]))


def test_a_variable_spacing_is_searched():
    """The moment over a pier is greatest with one axle in each span, 6.8 m apart."""
    study = beam(16, supports=[{"line": [[8, 0], [8, 1]]}])
    study["vehicles"] = {
        "own": {"axles": [{"at": 0, "load": 100}, {"at": 3, "load": 100, "further": 9}], "track": 0, "wheel": [0.1, 1]}
    }
    study["loads"]["traffic"] = {"lanes": [{"line": [[0, 0.5], [1, 0.5]], "vehicle": "own", "width": 1}]}
    effects = Effects(build_slab(slabrel.load_study(study)))
    row = -mean_moments(effects.elastic, np.array([[8, 0.5]]), np.array([[1.0, 0]]), 1.0)
    assert 50 * effects.cases[0].placed(row)[0, 1:].sum() == pytest.approx(100 * 8 / (6 * 3**0.5), rel=0.01)


def lorry(scale=1.0):
    axles = [{"at": at, "load": scale * load} for at, load in ((0, 60), (3, 110))]
    study = beam(8) | {"vehicles": {"own": {"axles": axles, "track": 0, "wheel": [0.3, 1]}}}
    lanes = [{"line": [[0, 0.5], [1, 0.5]], "vehicle": "own", "width": 1, "pressure": 4}]
    variables = {"Z": random("lognormal", 1, 0.1), "k": random("gumbel", 1.2, 0.1)}
    checks = {"collapse": {"uncertainty": "Z"}, "shear": {"formula": "en 1992", "uncertainty": "Z"}}
    changes = {"variables": variables, "checks": checks, "analysis": {"target_beta": 4.2, "mesh_size": 0.7}}
    return merge(study, changes | {"loads": {"traffic": {"lanes": lanes, "static_factor": "k"}}})


@pytest.mark.validation
def test_a_vehicle_at_its_permitted_weight_meets_the_code_and_the_target():
    result = slabrel.permit(lorry()).isel(case=0)
    by_code, by_target = (float(result[f"weight_by_{own}"]) * 9.80665 / 170 for own in ("code", "target"))
    assert slabrel.rate(lorry(by_code))["rating_factor"] == pytest.approx(1, abs=3e-3)
    assert slabrel.reliability(lorry(by_target), "ultimate")["beta"] == pytest.approx(4.2, abs=0.02)
    assert result["axle_by_target"] == pytest.approx(float(result["weight_by_target"]) * 110 / 170)


def test_a_users_file_of_vehicles(tmp_path):
    text = "format: 1\nvehicles:\n  Crane: {axles: [{at: 0, load: 12 t}], track: 0, wheel: [0.3, 1 m]}\n"
    (tmp_path / "own.yaml").write_text(text)
    study = lorry() | {"vehicle_files": [str(tmp_path / "own.yaml")]}
    study["loads"]["traffic"]["lanes"][0]["vehicle"] = "crane"
    assert slabrel.load_study(study).vehicles["crane"].axles[0].load == pytest.approx(117.68, abs=0.01)
    (tmp_path / "own.yaml").write_text(text.replace("track", "trak"))
    with pytest.raises(slabrel.StudyError, match=r"own.yaml, line 3: .*did you mean 'track'"):
        slabrel.load_study(study)


def fixed_loads(study):
    slab = build_slab(characteristic(slabrel.load_study(study))[0])
    return slab.mean_loads[slab.is_variable]


@pytest.mark.parametrize(
    ("vehicle", "factors", "expected"),
    [
        ("LM2", {"static_factor": "1.3 * k", "dynamic_factor": "D"}, 1.3 * 400),
        ("LM2", {"static_factor": "derived / 2"}, 0.6 * 400),
        ("LM3 600/150", {"dynamic_factor": "D"}, 1.25 * 600),
    ],
)
def test_what_stays_of_the_factors_on_a_codes_model(vehicle, factors, expected):
    variables = {"derived": "1.2 * k", "k": random("gumbel", 0.5, 0.05), "D": random("normal", 1.25, 0.05)}
    traffic = {"lanes": [{"line": [[0, 1.5], [1, 1.5]], "vehicle": vehicle}]} | factors
    study = merge(beam(10, width=3), {"variables": variables, "loads": {"traffic": traffic}})
    assert fixed_loads(study).sum() == pytest.approx(expected)


def test_a_plain_factor_beside_a_random_uncertainty_stays():
    changes = {"variables": {"Z": random("normal", 1.2, 0.1)}, "checks": {"collapse": {"uncertainty": "0.8 * Z"}}}
    study = slabrel.load_study(merge(beam(8, [{"pressure": 20}]), changes))
    assert characteristic(study)[0].checks.modes["collapse"].uncertainty == pytest.approx(0.8)


@pytest.mark.parametrize(("formula", "expected"), [("P * k", 102.054 * 1.5134), ("P + k", 102.054 + 1.5134)])
def test_the_variable_that_scatters_most_is_not_taken_at_its_mean(formula, expected):
    study = beam(8, [{"pressure": formula}]) | {
        "variables": {"P": random("normal", 100, 1), "k": random("normal", 1, 0.25)}
    }
    assert fixed_loads(study) == pytest.approx([expected], rel=1e-4)


def test_variable_load_that_helps_is_named():
    study = beam(11, [{"pressure": 20}], supports=[{"line": [[8, 0], [8, 1]]}])
    study["slab"]["edges"][1] = "free"
    study["slab"]["section"]["layers"] = layers(600, 600, 900, 600)
    assert "counts on variable load that helps, and is at most" in slabrel.rate(study).attrs["warnings"]
    assert "helps" not in slabrel.rate(beam(8, [{"pressure": 20}])).attrs["warnings"]


@pytest.mark.parametrize(
    ("y", "warnings"), [(1.5, []), (2.9, ["50% of the weight of LM2 in lane 1 is beside the deck"])]
)
def test_a_wheel_beside_the_deck_is_named(y, warnings):
    study = merge(beam(8, width=3), {"loads": {"traffic": {"lanes": [{"line": [[0, y], [1, y]], "vehicle": "LM2"}]}}})
    assert [own.split(",")[0] for own in build_slab(slabrel.load_study(study)).warnings] == warnings


def test_a_proof_load_with_its_own_loads_raises_the_permitted_weight():
    study = lorry()
    del study["analysis"]["partial_factors"], study["checks"]["shear"]
    study["slab"]["section"]["layers"] = layers(700, 700, 700, 700)  # without bar areas, bending alone governs
    proved = study | {"evidence": {"survived": [{"loads": [{"force": 250, "at": [4, 0.5], "size": [0.3, 1]}]}]}}
    before, after = (float(slabrel.permit(own)["weight_by_target"][0]) for own in (study, proved))
    assert after > 1.1 * before


def test_a_corroding_slab_is_rated_at_its_age():
    study = lorry() | {"life": {"age": 50}}
    bars = {"diameter": 25, "spacing": 150, "area": None}
    sound = merge(study, {"slab": {"section": {"layers": {"bottom_x": bars}}}, "checks": {"shear": None}})
    loss = {"deterioration": {"model": "linear", "area_loss": 0.2 * np.pi * 25**2 / 4, "at": 50}}
    lost, thinner = (
        merge(sound, {"slab": {"section": {"layers": {"bottom_x": own}}}}) for own in (loss, {"spacing": 187.5})
    )
    assert slabrel.rate(lost)["rating_factor"] == pytest.approx(float(slabrel.rate(thinner)["rating_factor"]), rel=1e-3)


def test_in_place_of_load_model_1_a_vehicle_may_touch_the_kerb():
    """The deck's weight holds it with 1200 kNm. LM2's centre is 1.3 m from the kerb, and so 1.7 m beyond the pads."""
    study = yaml.safe_load((ROOT / "tests/searches/rating_of_tipping.yaml").read_text())
    study["loads"] |= {"variable": [], "traffic": {"load_model_1": {"line": [[0, 0], [10, 0]], "width": 8}}}
    study["analysis"]["mesh_size"] = 4
    weight = slabrel.permit(study, "LM2")["weight_by_code"].item()
    assert weight == pytest.approx(1200 / 1.35 / 1.7 / 9.80665, rel=2e-3)


@pytest.mark.parametrize("years", [1, 50])
@pytest.mark.parametrize("marked", [{}, {"period_maximum": False}])
def test_a_load_that_is_no_maximum_keeps_its_fractile(years, marked):
    changes = {"variables": {"q": random("normal", 20, 2, **marked)}, "analysis": {"reference_period": years}}
    assert fixed_loads(merge(beam(8, [{"pressure": "q"}]), changes)) == pytest.approx([24.107], rel=1e-4)


@pytest.mark.parametrize(("load", "expected"), [("P", 251.85), ("300 * k", 300), ("k * P", 251.85), ("P + 10", 261.85)])
def test_a_codes_vehicle_keeps_its_own_loads(load, expected):
    variables = {"P": random("gumbel", 200, 20), "k": random("gumbel", 0.8, 0.05)}
    vehicles = {"own": {"axles": [{"at": 0, "load": load}], "track": 0, "wheel": [0.3, 1], "code": True}}
    traffic = {"lanes": [{"line": [[0, 0.5], [1, 0.5]], "vehicle": "own"}]}
    study = merge(beam(8), {"variables": variables, "vehicles": vehicles, "loads": {"traffic": traffic}})
    assert fixed_loads(study) == pytest.approx([expected], rel=1e-4)


def test_rail_traffic_takes_its_own_partial_factor():
    study = merge(
        beam(8, width=3), {"loads": {"traffic": {"lanes": [{"line": [[0, 1.5], [1, 1.5]], "vehicle": "LM71"}]}}}
    )
    study["analysis"]["partial_factors"] = "Eurocode"
    assert 1.35 * fixed_loads(study)[1:].sum() == pytest.approx(1.45 * 1000)


def test_a_rating_takes_the_measurements_of_a_field(tmp_path):
    (tmp_path / "left.csv").write_text("x,y,left\n" + "".join(f"{x},0.5,0.7\n" for x in range(9)))
    field = {"length": 4, "measurements": {"file": str(tmp_path / "left.csv"), "column": "left", "error": 0.002}}
    study = beam(8, [{"pressure": 20}]) | {"variables": {"left": random("lognormal", 0.95, 0.12, field=field)}}
    study["slab"]["section"]["layers"]["bottom_x"]["area"] = "3000 * left"
    moment = 0.7 * FORCE * (0.5 - 0.7 * FORCE / 40_000)
    result = slabrel.rate(merge(study, {"analysis": {"mesh_size": 1}}))
    assert result["rating_factor"] == pytest.approx((moment / 8 - 18.9) / 30, rel=0.01)
    assert "the measurements of left" in result["statement"].item()


def test_a_rating_takes_a_constant_that_evidence_has_set(tmp_path):
    (tmp_path / "heads.csv").write_text("x,head\n5,5\n")
    item = {
        "file": str(tmp_path / "heads.csv"),
        "moment": "Um",
        "vertical": "Uv",
        "horizontal": "Uh",
        "upstream_head": 10,
    }
    item |= {"width": [[0, 1], [10, 1]], "base": [[0, 0], [10, 0]]}
    changes = {"variables": dict.fromkeys(("Um", "Uv", "Uh"), 1.0), "evidence": {"uplift": [item]}}
    assert fixed_loads(merge(beam(8, [{"pressure": "Uv"}]), changes)) == pytest.approx([5])
