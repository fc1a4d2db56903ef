"""Results do not depend on the axes, and parked traffic is never worse than moving. SLABREL_ROADS=n runs n of each."""

import os
from functools import cache
from itertools import count, islice, product

import numpy as np
import pytest
import slabrel
from known_decks import KINDS, box, known_deck

ROUNDS = int(os.environ.get("SLABREL_ROADS", "0"))
TIPPING_BEAM, TWO_LANES = 29, 13  # seeds; without SLABREL_ROADS, only a few quick cases run


def at_means(study):
    """With plain numbers, which the code rating takes as they are, wherever they stand."""
    means = {name: own.get("mean") or (own["lower"] + own["upper"]) / 2 for name, own in study["variables"].items()}
    return study | {"variables": means, "analysis": study["analysis"] | {"partial_factors": "Eurocode"}}


def beta(study):
    return float(slabrel.reliability(study)["beta"])


def rating(study):
    return float(slabrel.rate(at_means(study))["rating_factor"])


def lower(study):
    return float(slabrel.collapse(study)["lower"])


@cache
def as_given(measure, seed):
    return measure(known_deck(seed).study)


def moved(study, mirrored, angle, shift):
    """Mirrored in the x axis, if asked, then turned by so many degrees, then shifted."""
    sign, cos, sin = -1 if mirrored else 1, np.cos(np.radians(angle)), np.sin(np.radians(angle))
    matrix = np.array([[cos, sin], [-sign * sin, sign * cos]])

    def visit(item, key=None):
        if key in ("outline", "polygon", "line", "at"):
            return (item @ matrix + shift).tolist()
        if isinstance(item, list):
            return [visit(own) for own in item]
        if not isinstance(item, dict):
            return item
        turned = {"angle": (sign * item.get("angle", 0) + angle) % 180} if item.keys() & {"face", "size"} else {}
        return {name: visit(own, name) for name, own in item.items()} | turned

    return study | {part: visit(study[part]) for part in ("slab", "loads")}


DECKS = list(product(range(len(KINDS) * ROUNDS), [lower, beta, rating]))


@pytest.mark.parametrize("mirrored", [True, False], ids=["mirrored", "turned"])
@pytest.mark.parametrize(("seed", "measure"), DECKS or [(TIPPING_BEAM, lower), (1, beta), (2, rating)])
def test_the_axes_do_not_matter(seed, measure, mirrored):
    rng = np.random.default_rng(seed)
    angle = 180 if mirrored else rng.uniform(0, 360)  # the mirror swaps the ends of a beam
    study = moved(known_deck(seed).study, mirrored, angle, rng.uniform(-100, 100, 2) * (not mirrored))
    expected = as_given(measure, seed)
    assert measure(study) == pytest.approx(expected, abs=0.05 if measure is beta else 0.01 * abs(expected))


def lanes(study, side):
    """The middle, width, vehicle and pressure of each lane, from one side. Load Model 1 is packed against its kerb."""
    traffic = study["loads"]["traffic"]
    if "lanes" in traffic:
        for lane in traffic["lanes"][:: 1 - 2 * side]:
            yield lane["line"][0][1], lane.get("width", 3), study["vehicles"][lane["vehicle"]], lane["pressure"]
        return
    for middle, axle, pressure in (1.5, 300, 9), (4.5, 200, 2.5):
        tandem = {"axles": [{"at": at, "load": f"{axle} * s"} for at in (0, 1.2)], "track": 2, "wheel": [0.4, 0.4]}
        yield abs(side * traffic["load_model_1"]["width"] - middle), 3, tandem, f"{pressure} * s"


def parked(study, rng, worst):
    """Legal traffic as fixed loads. The worst is one lane alone, with all its load on an overhang."""
    (length, breadth), supports = study["slab"]["outline"][2], study["slab"]["supports"]
    side = 0 if worst else int(rng.integers(2))
    if "line" in supports[0]:
        overhang = [supports[0]["line"][0][0], length, 0, breadth]
    else:
        overhang = [0, length, 0, supports[0]["at"][1]]
    loads = list(study["loads"].get("variable", []))
    for i, (y, width, vehicle, pressure) in enumerate(islice(lanes(study, side), 1 if worst else None)):
        stretch = length * rng.uniform([-0.4, 0.6], [0.4, 1.4]).clip(0, 1)
        x0, x1, y0, y1 = overhang if worst else (*stretch.tolist(), 0, breadth)
        absent = None if worst else rng.choice(["nothing", "vehicle", "pressure", "both"][: 3 + (i > 0)])
        if absent not in ("pressure", "both"):
            loads.append({"pressure": pressure, "polygon": box(x0, x1, max(y0, y - width / 2), min(y1, y + width / 2))})
        if absent not in ("vehicle", "both"):
            last, margin = vehicle["axles"][-1]["at"], vehicle["wheel"][0] / 2
            start = length - last - margin if worst else rng.uniform(margin, length - last - margin)
            turned, sides = rng.random() < 0.5, {-vehicle["track"] / 2, vehicle["track"] / 2}
            for axle in vehicle["axles"]:
                x, force = start + (last - axle["at"] if turned else axle["at"]), f"{axle['load']} / {len(sides)}"
                loads += [{"force": force, "at": [x, y + aside], "size": vehicle["wheel"]} for aside in sorted(sides)]
    return study | {"loads": {"permanent": study["loads"]["permanent"], "variable": loads}}


def roads():
    """Seeds of decks on pads under traffic, and of beams with an overhang."""
    beams = (seed for seed in count(4, len(KINDS)) if known_deck(seed).study["slab"]["edges"][1] == "free")
    return [*islice(count(3, len(KINDS)), ROUNDS), *islice(beams, ROUNDS)]


PARKINGS = list(product(roads() or [TIPPING_BEAM], [True, False], [beta, rating]))


@pytest.mark.parametrize(("seed", "worst", "measure"), PARKINGS + ([] if ROUNDS else [(TWO_LANES, True, rating)]))
def test_parked_traffic_is_never_worse(seed, worst, measure):
    fixed = measure(parked(known_deck(seed).study, np.random.default_rng([seed, worst]), worst))
    assert as_given(measure, seed) <= fixed + (0.03 if measure is beta else 0.005 * abs(fixed))
