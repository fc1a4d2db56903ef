"""Whole specimens as studies, against how they failed. Their data are as compiled by Siburg (2014).

Assumed: no compression steel and no self-weight, and a uniform pressure from the column. Guandalini's slabs are turned
upside down, on eight points. The variable load is 1 kN.
"""

import pytest
import slabrel
from studies import box, deck, random

EIGHT = [{"at": [sx * x, sy * y]} for x, y in ((1.38, 0.6), (0.6, 1.38)) for sx in (1, -1) for sy in (1, -1)]
# Side and column in m; thickness, depth, % of steel, fc, fy, aggregate; failure load and mode.
SPECIMENS = {
    "Marzouk and Hussein HS3": (1.5, 0.15, 120, 95, 1.47, 69, 490, 20, 356, "punching"),
    "Marzouk and Hussein HS7": (1.5, 0.15, 120, 95, 1.19, 74, 490, 20, 356, "punching"),
    "Guandalini PG-1": (3, 0.26, 250, 210, 1.5, 27.6, 573, 16, 1023, "punching"),
    "Guandalini PG-2b": (3, 0.26, 250, 210, 0.25, 40.5, 552, 16, 440, "bending"),
}


@pytest.mark.validation
@pytest.mark.parametrize("name", SPECIMENS)
def test_the_failure_load_and_mode_are_predicted(name):
    side, column, thickness, depth, ratio, fc, fy, aggregate, measured, mode = SPECIMENS[name]
    held = {"edges": ["simple"] * 4} if side < 2 else {"edges": None, "supports": EIGHT}
    load = [{"force": "P", "at": [0, 0], "size": [column] * 2}]
    study = deck(box(-side / 2, -side / 2, side / 2, side / 2), variable=load, moments=(1, 1), **held)
    study["slab"]["section"] |= {"fc": fc, "thickness": thickness}
    for layer in study["slab"]["section"]["layers"].values():
        layer |= {"moment": None, "area": 10 * ratio * depth, "fy": fy, "depth": depth}
    bending = slabrel.collapse(study | {"variables": {"P": 1}})

    def punching(formula):
        checks = {"punching": {"formula": formula, "aggregate": aggregate}}
        own = study | {"variables": {"P": random("normal", 100, 100)}, "checks": checks}
        return 100 + 100 * float(slabrel.reliability(own, "punching", "form")["beta"])

    loads = {"bending": float(bending["lower"]), "punching": punching("en 1992")}
    crack = punching("critical shear crack")
    print(f"{name}: {loads}, yield line {float(bending['yield_line']):.0f}, critical shear crack {crack:.0f}")
    assert min(loads, key=loads.get) == mode
    assert 1 < measured / min(loads.values()) < 1.35 and 1 < measured / crack < 1.35
    assert ("Punching is not checked" in bending.attrs["warnings"]) == (mode == "punching")
