"""Signs and permits, against beams. SLABREL_BEAMS sets the number of random ones."""

import json
import os

import numpy as np
import pytest
import slabrel
from scipy import stats
from slabrel.analyses.weights import on_a_sign
from slabrel.model.building import build_slab
from slabrel.model.questions import Asked, with_placings
from slabrel.study.reading import merge
from slabrel.study.schema import vehicle_named
from studies import ONE_WAY, box, deck, layers, random, reinforced

G = 9.80665
PLAIN = {"permanent": 1, "variable": 1, "concrete": 1, "steel": 1}
AXLE = {"axles": [{"at": 0, "load": 100}], "track": 2, "wheel": [0.2, 0.4]}


def lane(y, vehicle="axle", **more):
    return {"line": [[0, y], [1, y]], "vehicle": vehicle, **more}


def beam(span, width, **traffic):
    """It resists 200 kNm/m, and is so strong across that it folds over its whole width."""
    study = deck(box(0, 0, span, width), ONE_WAY, [], (200, 5000, 200, 5000))
    changes = {"vehicles": {"axle": AXLE}, "analysis": {"partial_factors": PLAIN, "mesh_size": 3}}
    return merge(study, changes | {"loads": {"traffic": traffic}})


def kilonewtons(result, basis="code"):
    return result[f"weight_by_{basis}"].item() * G


def placed(study, name=None, line=None, **weight):
    """The slab of each way in which the vehicle is on the bridge, without a solve."""
    loaded = slabrel.load_study(merge(study, {"analysis": {"weight": weight}}))
    if name:
        loaded = loaded.model_copy(update={"vehicles": loaded.vehicles | {name: vehicle_named(loaded, name)}})
    asked = Asked(build_slab(loaded), "", name, line)
    return [build_slab(with_placings(loaded, [own])) for own in asked.placings]


def totals(slab):
    """Of the axles in each lane."""
    loads = slab.mean_loads[-slab.road.layout.count :]
    return [round(float(loads[list(own.loads)].sum()), 3) for _, own in slab.road.layout.lanes if own.loads]


def test_the_three_questions_on_two_lanes():
    """A unit axle gives 0.975 kNm at midspan, where the deck resists 1200. Each carries a dynamic factor of 1.25."""
    study = beam(4, 6, lanes=[lane(1.5), lane(4.5, wander=False)], dynamic_factor=1.25)
    study["analysis"]["mesh_size"], alone = 1.2, 1200 / 0.975 / 1.25
    for question, expected in (("sign", alone / 2), ("permit", alone - 100), ("escorted", alone)):
        result = slabrel.permit(study, "axle", question=question)
        assert kilonewtons(result) == pytest.approx(expected, rel=0.01)
        assert result["question"].item() == question and ("sign_by_code" in result) == (question == "sign")
        assert ("Other traffic" in dict(json.loads(result["statement"].item()))) == (question != "permit")
    assert result.attrs["warnings"] == "[]"


def test_behind_a_sign_vehicles_queue():
    """Unit axles at 3, 7, 11 and 15 m give 8.25 kNm, less 0.025 for the patch. One alone gives 4, times 1.2."""
    result = slabrel.permit(beam(16, 3, lanes=[lane(1.5)], dynamic_factor=1.2))
    assert kilonewtons(result) == pytest.approx(600 / 8.225, rel=3e-3)
    assert result["sign_by_code"].item() == 7
    assert "in a queue" in dict(json.loads(result["statement"].item()))["Governs by the code"]


@pytest.mark.parametrize(("tonnes", "sign"), [(17.99, 17), (10.0, 10), (7.6, 7.5), (3.49, 3), (0.2, 0)])
def test_a_sign_is_rounded_down(tonnes, sign):
    assert on_a_sign(tonnes) == sign


def test_a_named_vehicle_meets_every_case_and_has_one_entry():
    study = beam(4, 3, lanes=[lane(1.5, factor=1.2)], dynamic_factor=1.1)
    study["loads"]["cases"] = {"bare": {}, "crowd": {"variable": [{"pressure": 10}]}}
    result = slabrel.permit(study, "axle")
    assert result["case"].item() == result["case_by_code"].item() == "crowd"
    assert kilonewtons(result) == pytest.approx((600 - 60) / 0.975 / 1.32, rel=3e-3)


def test_by_default_a_weaker_lane_is_a_condition():
    study = beam(4, 6, lanes=[lane(1.5), lane(4.5, factor=2)], dynamic_factor=1)
    result = slabrel.permit(study, "axle")
    assert kilonewtons(result) == pytest.approx(1200 / 0.975 - 200, rel=0.01)
    assert "In lane 2, axle may weigh 57." in result.attrs["conditions"]  # (1200 / 0.975 - 100) / 2 kN


def test_a_footway_leaves_load_model_1_on_the_bridge():
    footway = {"line": [[0, 7], [1, 7]], "pressure": 5, "width": 2}
    study = beam(8, 8, lanes=[footway], load_model_1={"line": [[0, 3], [1, 3]], "width": 6})
    assert [totals(own) for own in placed(study, "lorry 2 axles")] == [[280, 400]]
    assert [totals(own) for own in placed(study, "lorry 2 axles", question="escorted")] == [[280]]
    moving, queue = placed(study, "lorry 2 axles", question="sign")
    assert totals(moving) == [280, 280] and totals(queue) == [200] * 4
    assert moving.road.layout.ways[0].lanes[0].pressure is not None


@pytest.mark.parametrize(("y", "expected"), [(1.5, [100, 50]), (4.4, [200, 25]), (3, [100]), (7.5, [200, 50, 50])])
def test_on_its_line_a_vehicle_displaces_the_lanes_that_it_lies_in(y, expected):
    study = beam(8, 9, lanes=[lane(1.5, factor=2), lane(4.5, factor=0.5)], dynamic_factor=1)
    study["vehicles"]["half"] = AXLE | {"axles": [{"at": 0, "load": 50}], "static": False}
    (slab,) = placed(study, "half", [(0, y), (1, y)])
    assert totals(slab) == expected


def test_a_slightly_skew_line_still_takes_its_lane():
    (slab,) = placed(beam(8, 4, lanes=[lane(2)], dynamic_factor=1), "axle", [(0, 1.5), (8, 2.2)])
    assert totals(slab) == [100]


@pytest.mark.parametrize(
    ("traffic", "count"),
    [
        ({"load_model_1": {"line": [[0, 4], [1, 4]], "width": 5.2}}, 2),
        ({"load_model_1": {"line": [[0, 4], [1, 4]], "width": 4.8}}, 1),
        ({"lanes": [lane(4, within=7)]}, 2),
        ({"lanes": [lane(4, within=7), lane(4, within=7) | {"line": [[1, 4], [0, 4]]}]}, 2),
        ({"lanes": [lane(4, within=7)], "load_model_1": {"line": [[0, 4], [1, 4]], "width": 7}}, 2),
        ({"lanes": [lane(4, width=7)]}, 2),
        ({"lanes": [lane(4, width=5.2, within=5.2)]}, 2),
        ({"lanes": [lane(4, width=7, wander=False)]}, 1),
    ],
)
def test_a_sign_fills_the_carriageway(traffic, count):
    moving = placed(beam(8, 8, **traffic), "axle", question="sign")[0]
    assert [own.offset for own in moving.situation.stands] == [0] * count and not moving.warnings


def test_a_standing_queue_has_no_impact():
    study = merge(beam(3, 3, lanes=[lane(1.5)]), {"vehicles": {"axle": {"impact": 1.2}}})
    assert [totals(own) for own in placed(study)] == [[120], [100]]


def test_a_lanes_factor_does_not_lighten_a_weighed_vehicle_in_silence():
    study = beam(4, 3, lanes=[lane(1.5, factor="k")], dynamic_factor=1) | {
        "variables": {"k": random("gumbel", 0.5, 0.02)}
    }
    assert totals(placed(study, "axle")[0]) == [100]
    study["variables"]["k"] = 0.8
    assert "a lane's factor of 0.8" in slabrel.permit(study, "axle").attrs["conditions"]


@pytest.mark.parametrize(
    ("name", "traffic", "expected"),
    [
        ("lorry 2 axles", {}, 280),
        ("lorry 2 axles", {"dynamic_factor": 0.3}, 280),
        ("lorry 2 axles", {"dynamic_factor": 1.1, "static_factor": 1.5}, 220),
        ("LM2", {}, 400),
        (None, {"dynamic_factor": 1.1, "static_factor": 1.5}, 165),
        (None, {"dynamic_factor": 1.1, "static_factor": "quiet"}, 110),
    ],
)
def test_the_factors_on_a_weighed_vehicle(name, traffic, expected):
    study = beam(8, 3, lanes=[lane(1.5)], **traffic) | {"variables": {"quiet": random("gumbel", 0.5, 0.02)}}
    assert totals(placed(study, name)[0]) == [expected]


@pytest.mark.parametrize(
    ("vehicle", "traffic", "words"),
    [
        ({}, {}, "axle has no dynamic_factor"),
        ({"static": True}, {"static_factor": 1.1}, "axle includes no dynamic effects"),
        ({}, {"dynamic_factor": 0.3}, "The dynamic factor of axle is 0.3"),
        ({"impact": 0.33}, {}, "The dynamic factor of axle is 0.33"),
        ({"static": False}, {}, None),
        ({"static": True}, {"dynamic_factor": 1}, None),
    ],
)
def test_dynamic_effects_are_never_absent_in_silence(vehicle, traffic, words):
    study = merge(beam(8, 3, lanes=[lane(1.5)], **traffic), {"vehicles": {"axle": vehicle}})
    assert [own[: len(words or "")] for own in build_slab(slabrel.load_study(study)).warnings] == [words] * bool(words)


def cantilever(**more):
    """Clamped at y = 0, with 100 kNm. The axle is 1.4 m over its tyres."""
    study = deck(box(0, 0, 1, 4), ["clamped", "free", "free", "free"], [], (5000, 5000, 5000, 100))
    changes = {"vehicles": {"axle": AXLE | {"track": 1, "static": False}}, "analysis": {"partial_factors": PLAIN}}
    return merge(study, changes | {"loads": {"traffic": {"lanes": [lane(2, **more)]}}})


@pytest.mark.parametrize(
    ("keys", "lever"), [({"wander": False}, 2), ({"wander": True}, 2.8), ({"within": 4, "pressure": 1e-6}, 3.3)]
)
def test_a_tyre_may_touch_the_kerb(keys, lever):
    result = slabrel.rate(cantilever(**keys))
    assert result["rating_factor"] == pytest.approx(1 / lever, rel=3e-3) and result.attrs["warnings"] == "[]"


def test_a_vehicle_that_is_held_by_default_is_named_where_that_matters():
    assert (
        "0.80 m nearer to the kerb, the load factor of collapse falls from 0.5 to 0.357"
        in (slabrel.rate(cantilever()).attrs["conditions"])
    )
    assert "kerb" not in slabrel.rate(beam(4, 3, lanes=[lane(1.5)], dynamic_factor=1)).attrs["warnings"]


@pytest.mark.parametrize(("within", "levers"), [(4, 3.3 + 1.9), (2.5, 2.55)])
def test_lanes_that_move_never_lie_on_one_another(within, levers):
    study = cantilever(within=within, width=1.4)
    study["loads"]["traffic"]["lanes"] *= 2
    result = slabrel.rate(study)
    assert result["rating_factor"] == pytest.approx(1 / levers, rel=3e-3)
    assert ("only 1 of these" in result.attrs["warnings"]) == (within < 2.8)


def test_lanes_are_narrowed_where_their_vehicles_can_pass():
    slab = build_slab(slabrel.load_study(beam(8, 6, lanes=[lane(3, within=5)] * 2, dynamic_factor=1)))
    assert [own.offset for own in slab.situation.stands] == [0, 0] and not slab.warnings
    held = build_slab(slabrel.load_study(beam(8, 6, lanes=[lane(2), lane(3)], dynamic_factor=1)))
    assert "overlap by 1.40 m" in held.warnings[0]


def test_many_crossings_take_the_greatest_dynamic_factor():
    study = beam(4, 3, lanes=[lane(1.5)], dynamic_factor="D") | {"variables": {"D": random("normal", 1.2, 0.1)}}
    study["analysis"] = {"target_beta": 3, "mesh_size": 3, "facets": "exact"}
    greatest = stats.norm(1.2, 0.1).ppf(stats.norm.cdf(3) ** (1 / 500))
    result = slabrel.permit(study, "axle", crossings=500)
    assert kilonewtons(result, "target") == pytest.approx(600 / 0.975 / greatest, rel=5e-3)


def test_unlisted_shear_limits_a_weight_by_the_target_as_if_it_were_listed():
    study = reinforced(box(0, 0, 4, 1), ONE_WAY, []) | {"variables": {"V": {"preset": "shear en 1992"}}}
    study["vehicles"] = {"axle": AXLE | {"track": 0, "wheel": [0.2, 1]}}
    study["loads"]["traffic"] = {"lanes": [lane(0.5, width=1)], "dynamic_factor": 1}
    study["variables"]["Z"], study["checks"] = random("lognormal", 1, 0.05), {"collapse": {"uncertainty": "Z"}}
    study["analysis"] |= {"target_beta": 4, "mesh_size": 2}
    result = slabrel.permit(study, "axle")
    study["checks"]["shear"] = {"formula": "en 1992", "uncertainty": "V", "near_supports": True}
    study["analysis"]["averaging_width"] = 2
    entered = slabrel.reliability(study, "shear", load_factor=result["scale_by_target"].item())
    assert result["mode_by_target"].item() == "shear" and entered["beta"] == pytest.approx(4, abs=0.03)
    assert "does not check shear, which limits the weight" in result.attrs["conditions"]


def test_what_was_survived_is_the_studys_own_traffic():
    """The axle of 100 kN, five times over, shows that the deck resists 487.5 kNm. A queue never stood on it."""
    study = beam(4, 3, lanes=[lane(1.5)], dynamic_factor=1) | {"evidence": {"survived": [{"load_factor": 5}]}}
    study["slab"]["section"]["layers"] = layers("m", 5000, 200, 5000)
    study |= {
        "variables": {"m": random("normal", 150, 40)},
        "analysis": {"target_beta": 2, "mesh_size": 3, "facets": "exact"},
    }
    study["vehicles"]["pair"] = AXLE | {"axles": [{"at": at, "load": 50} for at in (0, 0.2)], "static": False}
    least = stats.truncnorm((162.5 - 150) / 40, np.inf, 150, 40).ppf(stats.norm.cdf(-2))
    assert kilonewtons(slabrel.permit(study, "pair"), "target") == pytest.approx(3 * least / 0.95, rel=0.01)


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(5, 5 + int(os.environ.get("SLABREL_BEAMS", 1))))
def test_a_random_beam_at_its_permitted_weight(seed):
    rng = np.random.default_rng(seed)
    spans = np.cumsum(rng.uniform(4, 12, rng.integers(1, 3))).round(1).tolist()
    places = np.cumsum([0, *rng.uniform(1.2, 4, rng.integers(0, 3))]).round(1).tolist()
    loads, hogging = rng.uniform(40, 120, len(places)).tolist(), rng.uniform(0.3, 1)

    def study(scale=1.0):
        own = deck(box(0, 0, spans[-1], 1), ONE_WAY, [], ("m", 900, f"{hogging} * m", 900), [{"pressure": "g"}])
        own["slab"]["supports"] = [{"line": [[x, 0], [x, 1]]} for x in spans[:-1]]
        own["variables"] = {
            "m": random("lognormal", 600, 50),
            "g": random("normal", 10, 1),
            "D": random("normal", 1.2, 0.06),
        }
        axles = [{"at": at, "load": scale * load} for at, load in zip(places, loads, strict=True)]
        own["vehicles"] = {"own": {"axles": axles, "track": 0, "wheel": [0.3, 1]}}
        own["loads"]["traffic"] = {"lanes": [lane(0.5, "own", width=1, pressure=3)], "dynamic_factor": "D"}
        return merge(own, {"analysis": {"partial_factors": "Eurocode", "target_beta": 4.2, "mesh_size": 2}})

    permit, sign, escorted = (slabrel.permit(study(), "own", question=own) for own in ("permit", "sign", "escorted"))
    assert slabrel.rate(study(permit["scale_by_code"].item()))["rating_factor"] == pytest.approx(1, rel=0.01)
    assert slabrel.reliability(study(permit["scale_by_target"].item()))["beta"] == pytest.approx(4.2, abs=0.03)
    assert all(sign[own].item() <= escorted[own].item() for own in ("weight_by_code", "weight_by_target"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"question": "sing"}, "did you mean 'sign'"),
        ({"crossings": 0}, "crossings: 0 is no number"),
        ({"question": "sign", "line": [[0, 1], [1, 1]]}, "a sign holds in every lane"),
        ({"line": [[0, 9], [1, 9]]}, "misses the deck"),
        ({"line": [[0, 1], [0, 1]]}, "two different points"),
    ],
)
def test_a_mistaken_question(arguments, words):
    with pytest.raises(slabrel.StudyError, match=words):
        slabrel.permit(beam(4, 3, lanes=[lane(1.5)]), "axle", **arguments)


def test_a_train_gets_no_sign_on_a_road():
    with pytest.raises(slabrel.StudyError, match="has no track"):
        slabrel.permit(beam(6, 6, load_model_1={"line": [[0, 3], [1, 3]], "width": 6}), "LM71", question="sign")
