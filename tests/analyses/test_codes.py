"""Codes as data, carriageways, strips and rating tables, against influence lines and work by hand. In kip and ft."""

import csv
import json
from itertools import product

import numpy as np
import pytest
import slabrel
from ordinary_decks import influence
from slabrel.analyses.rating_table import with_named
from slabrel.cli import main
from slabrel.failure.sections.load_effects import Effects
from slabrel.failure.sections.strips import Strips
from slabrel.mechanics.elastic import elastic_plate
from slabrel.mechanics.elastic.cuts import mean_moments, mean_shears
from slabrel.model.building import build_slab
from slabrel.model.characteristic import characteristic
from slabrel.model.loads.code_lanes import Roadway, with_code_lanes
from slabrel.model.loads.proof_loads import with_code_factors
from slabrel.study.reading import merge
from studies import box, deck, saved

FT, KIP = 0.3048, 4.4482216
TRUCKS = {
    "Type 3": ([16, 17, 17], [15, 4]),
    "Type 3S2": ([10, 15.5, 15.5, 15.5, 15.5], [11, 4, 22, 4]),
    "Type 3-3": ([12, 12, 12, 16, 14, 14], [15, 4, 15, 16, 4]),
    "SU4": ([12, 8, 17, 17], [10, 4, 4]),
    "SU5": ([12, 8, 8, 17, 17], [10, 4, 4, 4]),
    "SU6": ([11.5, 8, 8, 17, 17, 8], [10, 4, 4, 4, 4]),
    "SU7": ([11.5, 8, 8, 17, 17, 8, 8], [10, 4, 4, 4, 4, 4]),
    "EV2": ([24, 33.5], [15]),
    "EV3": ([24, 31, 31], [15, 4]),
}
HS20 = [([8, 32, 32], [14, rear]) for rear in range(14, 31)]
# Name -> the forms of its axles, the factor on them, and its lane load.
MODELS = {name: ([own], 1, 0) for name, own in TRUCKS.items()} | {"HS20": (HS20, 1, 0)}
MODELS["HL-93"] = [*HS20, ([25, 25], [4])], 1.33, 0.64
MODELS["HL-93 two trucks"] = [([8, 32, 32] * 2, [14, 14, gap, 14, 14]) for gap in range(50, 83)], 0.9 * 1.33, 0.9 * 0.64


def worst(name, along, line):
    forms, impact, lane = MODELS[name]
    fine = np.arange(0, along[-1] + 0.05, 0.1)
    ordinates, each = np.interp(fine, along, line), []
    for (loads, gaps), way in product(forms, (1, -1)):
        effects = np.zeros(len(fine) + 10 * sum(gaps))
        for load, step in zip(loads, 10 * np.cumsum([0, *gaps]), strict=True):
            effects[step : step + len(fine)] += load * ordinates[::way]
        each.append(effects)
    return impact * max(own.max() for own in each) + lane * np.trapezoid(line.clip(0), along)


def bridge(spans, vehicle, code="AASHTO LRFR legal", width=12, road=None, **factors):
    """It resists 100 kip-ft/ft each way, and weighs 0.2 ksf with 0.04 of surfacing."""
    study = deck(box(0, 0, FT * sum(spans), FT * width), ["free", "bearing"] * 2, [], [100 * KIP] * 4)
    study["slab"]["supports"] = [{"line": [[FT * x, 0], [FT * x, FT * width]]} for x in np.cumsum(spans)[:-1].tolist()]
    study["loads"]["permanent"] = [
        {"pressure": 0.2 * KIP / FT**2},
        {"pressure": 0.04 * KIP / FT**2, "kind": "surfacing"},
    ]
    middle = [[0, FT * width / 2], [1, FT * width / 2]]
    study["loads"]["traffic"] = {"carriageway": {"line": middle, "width": FT * (road or width), "vehicle": vehicle}}
    return merge(study, {"analysis": {"partial_factors": {"code": code} | factors, "mesh_size": 2.5}})


@pytest.mark.parametrize("spans", [[40], [50, 50]], ids=["simple", "continuous"])
@pytest.mark.parametrize("name", MODELS)
def test_each_vehicles_moments_and_shears_on_a_beam(name, spans, monkeypatch):
    """Each is the mean over the 10 in of a tyre, and a shear force also over a cut of 2 ft."""
    monkeypatch.setattr(elastic_plate, "POISSON", 0.0)  # a beam has none; 0.2 adds 0.7 % at the pier
    study = bridge(spans, name, "AASHTO LRFR inventory", 10)
    study["loads"] = {
        "traffic": {"dynamic_factor": 1, "carriageway": study["loads"]["traffic"]["carriageway"] | {"presence": 1}}
    }
    study["analysis"]["mesh_size"] = 0.45
    effects = Effects(slab := build_slab(slabrel.load_study(study)))
    along, normal, case = np.linspace(0, sum(spans), 2001), np.array([[1.0, 0]]), effects.cases[0]
    asked = [(20, 1, 1), (2, 0, 1), *[(50, 1, -1), (48, 0, -1)] * (len(spans) - 1)]
    for x, is_moment, sign in asked:
        centre = np.array([[FT * x, 5 * FT]])
        if is_moment:
            across = (centre + np.array([0, own]) for own in np.linspace(-0.18, 0.18, 5))
            row = sum(mean_moments(effects.elastic, own, normal, 10 * FT) for own in across) / 5
            line, unit = influence(spans, x, along)[1], KIP * FT
        else:
            row = mean_shears(effects.elastic, slab.deck, slab.deck.shape, centre, normal, np.array([2 * FT]), 10 * FT)
            line, unit = (
                np.mean([influence(spans, own, along)[0] for own in x + np.linspace(-0.99, 0.99, 100)], axis=0),
                KIP,
            )
        tyre = np.ones(round(10 / 12 / along[1]) // 2 * 2 + 1)
        expected = worst(name, along, sign * np.convolve(line, tyre / len(tyre), "same"))
        assert 10 * FT * case.placed(sign * row)[0] @ slab.mean_loads / unit == pytest.approx(expected, rel=0.005), x


def strips_of(study):
    fixed = characteristic(slabrel.load_study(study))[0]
    rated = Strips(build_slab(fixed), Roadway(fixed, ("loads", "traffic"), fixed.typed_loads.traffic)).rated()
    return {name: own.factor for name, own in rated.items()}


def by_hand(spans, live, dead=(1.25, 1.5), phi=0.9):
    """`live` gives the factored moment for a foot of width, from an influence line and whether it hogs."""
    along, found = np.linspace(0, sum(spans), 801), []
    for x, sign in (*((own, 1) for own in np.linspace(0.3, 0.5, 11) * spans[0]), *[(spans[0], -1)] * (len(spans) > 1)):
        line = sign * influence(spans, x, along)[1]
        found.append((100 * phi - np.dot(dead, [0.2, 0.04]) * np.trapezoid(line, along)) / live(along, line, sign < 0))
    return min(found)


def test_the_strips_of_a_skew_span_by_lrfd():
    study = bridge([30], "HL-93", "AASHTO LRFR inventory", 32, 29, condition=0.95)
    study["slab"]["outline"] = [[0, 0], [30 * FT, 0], [46 * FT, 32 * FT], [16 * FT, 32 * FT]]
    width, skew = (84 + 1.44 * (30 * 32) ** 0.5) / 12, 1.05 - 0.25 * 0.5
    interior = by_hand([30], lambda x, line, _: 1.75 * skew * worst("HL-93", x, line) / width, phi=0.855)
    edge = 1.5 + 1 + width / 4

    def on_the_edge(x, line, _):
        lane = 0.64 * np.trapezoid(line, x)
        return 1.75 * skew * ((worst("HL-93", x, line) - lane) / 2 + lane * (edge - 1.5) / 10) / edge

    assert strips_of(study) == pytest.approx(
        {"interior": interior, "edge": by_hand([30], on_the_edge, phi=0.855)}, rel=0.005
    )


def test_two_trucks_govern_the_strip_over_the_pier_of_long_spans():
    study = bridge([55, 55], "HL-93", "AASHTO LRFR operating", 26, 24)
    study["slab"]["section"]["layers"]["top_x"]["moment"] *= 1.5
    study["slab"]["section"]["layers"]["bottom_x"]["moment"] *= 3
    along = np.linspace(0, 110, 801)
    line, width = -influence([55, 55], 55, along)[1], (84 + 1.44 * (55 * 26) ** 0.5) / 12
    assert (live := worst("HL-93 two trucks", along, line)) > worst("HL-93", along, line)
    assert strips_of(study)["interior"] == pytest.approx((135 - 0.31 * 55**2 / 8) / (1.35 * live / width), rel=0.005)


def test_the_strip_of_continuous_spans_by_load_factors():
    expected = by_hand([24, 24], lambda x, line, _: 2.17 * 1.3 * worst("SU5", x, line) / (2 * 5.44), (1.3, 1.3))
    assert strips_of(bridge([24, 24], "SU5", "AASHTO LFR inventory", 26))["interior"] == pytest.approx(
        expected, rel=0.005
    )


@pytest.mark.parametrize(
    ("code", "road", "presence"),
    [
        ("AASHTO LRFR legal", 17, [1.2]),
        ("AASHTO LRFR legal", 20, [1.2, 1]),
        ("AASHTO LRFR legal", 50, [1.2, 1, 0.85, 0.65]),
        ("AASHTO LFR operating", 37, [None, 1, 0.9]),
    ],
)
def test_each_number_of_lanes_is_a_case_with_its_presence_factor(code, road, presence):
    loads = slabrel.load_study(bridge([30], "SU4", code, road)).loads
    found = [loads.traffic_of(case) for case in loads.cases or [""]]
    assert [(len(own.lanes), own.lanes[0].factor) for own in found] == [
        pair for pair in enumerate(presence, 1) if pair[1]
    ]
    assert {own.dynamic_factor for own in found} == {1.33 if "LRFR" in code else 1.3}


def test_a_new_code_by_a_file_alone(tmp_path, capsys):
    """One hinge across the deck, under its own lorry. The second is the first, but of twice the weight."""
    lorries = {
        name: {"axles": [{"at": 0, "load": load}], "track": 0, "wheel": [0.02, 3], "static": True}
        for name, load in (("light", 300), ("heavy", 1500))
    }
    code = {
        "format": 1,
        "name": "Invented",
        "permanent": 1.2,
        "surfacing": 1.6,
        "variable": 1.5,
        "concrete": 1.4,
        "steel": 1.1,
    }
    code |= {
        "allowance": "1 + 4 / L",
        "lanes": {"width": "12 ft", "presence": [1.1]},
        "vehicles": lorries,
        "posting": "0.9 * W * RF",
    }
    saved(code, tmp_path / "annex.yaml")
    study = merge(bridge([20], "light"), {"analysis": {"partial_factors": "annex.yaml", "units": "US"}})
    path = saved(study, tmp_path / "bridge.yaml")
    assert tmp_path / "annex.yaml" in slabrel.load_study(path).source.data.values()
    assert main(["rate", str(path), str(tmp_path / "missing.yaml"), "--out", str(tmp_path), "--cores", "2"]) == 2
    with (tmp_path / "rated.csv").open(encoding="utf-8-sig") as file:
        light, heavy = csv.DictReader(file)
    expected = 12 * (100 / 1.1 - (1.2 * 0.2 + 1.6 * 0.04) * 50) / (1.5 * 1.1 * 1.2 * 300 / KIP * 5)
    assert 0.97 * expected < float(light["Rating factor"]) < 1.002 * expected and not light["Posting (tons)"]
    assert float(heavy["Posting (tons)"]) == pytest.approx(0.9 * 300 / KIP / 2 * expected, abs=1.5)
    assert "Rating for each vehicle, by Invented" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"analysis": {"partial_factors": "AASHTO LRFR"}}, "did you mean 'AASHTO LRFR legal' or"),
        ({"loads": {"traffic": {"carriageway": {"vehicle": "SU8"}}}}, "carriageway.vehicle.*did you mean 'SU"),
        ({"analysis": {"partial_factors": {"posting": "W * X"}}}, "posting: 'X' is not known"),
        ({"loads": {"traffic": {"carriageway": {"line": [[0, 9], [1, 9]]}}}}, "misses the deck"),
        ({"loads": {"variable": [{"pressure": 1, "kind": "surfacing"}]}}, "move it to loads.permanent"),
    ],
)
def test_mistakes_get_their_remedy(changes, remedy):
    with pytest.raises(slabrel.StudyError, match=remedy):
        slabrel.load_study(merge(bridge([20], "SU4"), changes))


def test_a_mistake_in_a_codes_file_names_that_file(tmp_path):
    saved({"format": 1, "code": "Eurocode", "variable": 0.5}, tmp_path / "annex.yaml")
    with pytest.raises(slabrel.StudyError, match=r"annex\.yaml, line 3"):
        slabrel.load_study(
            saved(merge(bridge([20], "LM1"), {"analysis": {"partial_factors": "annex.yaml"}}), tmp_path / "b.yaml")
        )


@pytest.mark.parametrize(
    ("vehicle", "code", "warns"),
    [
        ("SU4", "AASHTO LRFR legal", False),
        ("SU4", "Eurocode", True),
        ("LM1", "AASHTO LFR operating", True),
        ("HS20", "LRFR inventory", True),
    ],
)
def test_a_vehicle_of_another_code_is_named(vehicle, code, warns):
    warnings = build_slab(characteristic(slabrel.load_study(bridge([20], vehicle, code)))[0]).warnings
    assert any("is a load of" in own for own in warnings) == warns


def test_sw_0_and_the_eccentricity_of_rail_traffic():
    """On a span of 20 ft it is 133 kN/m."""
    study = merge(bridge([20], "SW/0", "Eurocode rail", 12), {"loads": {"traffic": {"dynamic_factor": 1}}})
    (lane,) = slabrel.load_study(study).loads.traffic.lanes
    expected = 12 * (100 / 1.15 - 1.35 * 0.24 * 50) / (1.45 * 133 * FT / KIP * 50)
    assert lane.within - lane.width == pytest.approx(2 * 1.5 / 18, abs=1e-3)
    assert 0.97 * expected < slabrel.rate(study)["rating_factor"] < 1.001 * expected


def test_the_strips_take_a_static_factor_and_a_weak_band_beside_the_centre_line():
    plain = strips_of(study := bridge([20], "SU4", width=36))
    heavier = strips_of(merge(study, {"loads": {"traffic": {"static_factor": 1.5}}}))
    assert heavier == pytest.approx({name: own / 1.5 for name, own in plain.items()})
    random = {"variables": {"q": {"distribution": "gumbel", "mean": 1.3, "cov": 0.1}}}
    assert strips_of(merge(study, random | {"loads": {"traffic": {"static_factor": "q"}}})) == pytest.approx(plain)
    weak, width = {"layers": {"bottom_x": {"moment": 50 * KIP}}}, FT * (84 + 1.44 * (20 * 36) ** 0.5) / 12
    for side in (1.65, 2.15):
        study["slab"]["zones"] = {"band": {"polygon": box(0, side, 20 * FT, side + 0.9), "section": weak}}
        expected = plain["interior"] * (90 - 45 * 0.9 / width - 15.5) / (90 - 15.5)
        assert strips_of(study)["interior"] == pytest.approx(expected, rel=0.01)


def test_no_way_of_typing_a_carriageway_lightens_it():
    def lanes(study, vehicle=None):
        loads = with_code_lanes(slabrel.load_study(study), vehicle).loads
        return [loads.traffic_of(case) for case in loads.cases or [""]]

    same_width = {"loads": {"traffic": {"carriageway": {"lane_width": "12 ft"}}}}
    assert len(lanes(merge(bridge([20], "SU4", width=22), same_width))[-1].lanes) == 2
    study = bridge([20], "Type 3")
    del study["analysis"]["partial_factors"]
    assert [(own.dynamic_factor, own.lanes[0].factor) for own in lanes(study)] == [(1.33, 1.2)]
    (traffic,) = lanes(merge(bridge([20], "HL-93"), {"loads": {"traffic": {"dynamic_factor": 1.05}}}), "Type 3")
    assert eval(traffic.dynamic_factor) == pytest.approx(1.05 * 1.33)
    assert slabrel.load_study(bridge([20], "LM71", "Eurocode rail", variable=1.7)).analysis.partial_factors.rail is None


def test_the_strips_sheet_gives_its_rating():
    result = slabrel.rate(bridge([20], "EV2"))
    sheet = next(own for own in json.loads(result["sheets"].item()) if own["check"] == "interior_strip")
    known = {}
    for symbol, _, formula, _, value, _ in sheet["rows"]:
        known[symbol] = eval(formula, vars(np) | {"min": min} | known) if formula else value
    dead = known["gamma_DC"] * known["M_DC"] + known["gamma_DW"] * known["M_DW"]
    assert (known["M_R"] - dead) / (known["gamma_LL"] * known["M_LL"]) == pytest.approx(
        result["strip_factors"][0].item()
    )


def test_a_posting_under_three_tons_closes_the_bridge():
    """The rating factors are 0.33 and 0.42, so the postings are 1.1 and 3.3 tons."""
    study = bridge([34], "SU4", variable=2.4)
    study["vehicles"] = {
        name: {"axles": [{"at": 0, "load": load * KIP}], "track": 0, "wheel": [0.02, 3], "static": True}
        for name, load in (("heavy", 50.5), ("light", 40))
    }
    table = slabrel.rate_vehicles(study, ["heavy", "light"])
    assert table["posting"][0] < 2.72 < table["posting"][1]
    (closing,) = (own for own in json.loads(table.attrs["warnings"]) if "Close the bridge" in own)
    assert closing.startswith("Rated vehicle heavy: ")
    with pytest.raises(slabrel.StudyError, match=r"posting: at RF = 0\.3. it gives inf W"):
        slabrel.rate_vehicles(merge(study, {"analysis": {"partial_factors": {"posting": "W / (RF - RF)"}}}), ["heavy"])


def test_a_warning_of_holding_down_quotes_the_rating_of_the_free_deck():
    """An axle of 300 kN on an overhang of 2 m tips a span of 6 m."""
    study = merge(bridge([8 / FT], "axle"), {"slab": {"edges": ["free"] * 4}})
    study = with_axle(study, 300)
    study["slab"]["supports"] = [{"line": [[x, 0], [x, 12 * FT]]} for x in (2, 8)]
    (warning,) = (own for own in json.loads(slabrel.rate(study).attrs["warnings"]) if "Free to lift" in own)
    holding = ((0.9 * 0.2 + 0.65 * 0.04) * 6**2 - (1.25 * 0.2 + 1.5 * 0.04) * 2**2) / 2 * KIP / FT * 12
    free = holding / (1.45 * 1.33 * 1.2 * 300 * 1.99)
    assert float(warning.split("load factor is ")[1].split(",")[0]) == pytest.approx(free, rel=0.01)


def test_a_survived_load_factor_says_what_it_credits_on_a_carriageway():
    study = merge(bridge([20], "Type 3"), {"evidence": {"survived": [{"load_factor": 1.3}]}})
    (finding,) = with_code_factors(slabrel.load_study(study), {})
    assert finding.figures["times"] == pytest.approx(1.3 * 1.33 * 1.2)


@pytest.mark.parametrize(
    ("name", "span"), [("HS20", 24.3), ("HS20", 25.9), ("HS20", 27.5), ("EV2", 28.5), ("Type 3", 31.9)]
)
def test_a_second_axle_that_reaches_the_span_only_with_the_hinge_off_its_middle(name, span):
    along, tyre = np.linspace(0, span, 801), np.ones(int(667 / span) | 1)
    expected = min(
        12 * (90 - 1.3 * 0.24 * x * (span - x) / 2) / (1.3 * 1.3 * worst(name, along, line))
        for x in np.linspace(0.3, 0.5, 41) * span
        for line in [np.convolve(influence([span], x, along)[1], tyre / len(tyre), "same")]
    )
    rated = slabrel.rate(bridge([span], name, "AASHTO LFR operating"))["rating_factor"].item()
    assert 0.98 * expected < rated < 1.005 * expected


def with_axle(study, load):
    study["vehicles"] = {"axle": {"axles": [{"at": 0, "load": load}], "track": 0, "wheel": [0.02, 3], "static": True}}
    return study


def test_the_table_keeps_other_variable_loads_in_full():
    study = with_axle(bridge([20], "axle"), 100 * KIP)
    crowd = {"variable": [{"pressure": 0.5 * KIP / FT**2}]}
    table = slabrel.rate_vehicles(merge(study, {"loads": crowd}), "axle")
    expected = 12 * (90 - (0.31 + 1.45 * 0.5) * 50) / (1.45 * 1.33 * 1.2 * 100 * 5)
    assert 0.97 * expected < table["rating_factor"].item() < 1.002 * expected
    road = {"traffic": study["loads"].pop("traffic")}
    study["loads"]["cases"] = {"road": road, "crowd": {"variable": [{"pressure": 1.2 * KIP / FT**2}]}}
    table = slabrel.rate_vehicles(study, "axle")
    assert table["posting"].item() == 0 and "Case crowd rates 0.86" in table.attrs["warnings"]


def test_a_dynamic_factor_serves_no_model_that_has_its_own_and_a_wide_lane_is_named():
    study = merge(bridge([20], "Type 3", width=24), {"loads": {"traffic": {"dynamic_factor": 1.3}}})
    loads = with_code_lanes(with_named(slabrel.load_study(study), ["HL-93"]), "HL-93").loads
    assert {own.traffic.dynamic_factor for own in loads.cases.values()} == {None}
    wide = slabrel.load_study(merge(study, {"loads": {"traffic": {"carriageway": {"lane_width": "13 ft"}}}}))
    assert "leaves 1 lane, where the code has 2" in wide.source.warnings[0]
