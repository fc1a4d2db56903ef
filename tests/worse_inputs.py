"""For each input of a study: a small bridge in which it governs, and a change of it for the worse. All is invented."""

from typing import Any, NamedTuple

import numpy as np
from studies import box, layers, random

BARS = {"fy": "fy", "diameter": 16, "spacing": 130, "cover": 35}
LANE = {"line": [[0, 0.5], [1, 0.5]], "vehicle": "own", "width": 1}
SPAN = {
    "format": 1,
    "variables": {
        "fy": random("normal", 520, 30),
        "Z": random("lognormal", 1, 0.06),
        "k": random("normal", 1.1, 0.05),
        "g": random("normal", 1, 0.1),
    },
    "vehicles": {"own": {"axles": [{"at": 0, "load": 20}, {"at": 1.5, "load": 10}], "track": 0, "wheel": [0.6, 1]}},
    "slab": {
        "outline": box(0, 0, 8, 1),
        "edges": ["free", "simple", "free", "simple"],
        "section": {
            "fc": 30,
            "thickness": 400,
            "layers": {
                name: {"face": name[:-2], "angle": 90 * name.endswith("y"), **BARS}
                for name in ("bottom_x", "bottom_y", "top_x", "top_y")
            },
        },
    },
    "loads": {
        "permanent": [{"self_weight": 24}, {"pressure": "g"}],
        "traffic": {"lanes": [LANE], "static_factor": "k", "dynamic_factor": 1.2},
    },
    "checks": {"collapse": {"uncertainty": "Z"}},
    "analysis": {"facets": "exact", "mesh_size": 2, "target_beta": 3.5, "partial_factors": "Eurocode"}
    | {"weight": {"question": "permit"}},
}
MAIN, OWN, TRAFFIC = "slab.section.layers.bottom_x", "vehicles.own", "loads.traffic"
PATH, RUST = f"{TRAFFIC}.lanes.0", f"{MAIN}.deterioration"

# Each of these is a mapping from keys of SPAN to other values.
MOMENTS = {"slab.section.layers": layers("0.5 * fy", 300, 300, 300)}
ACROSS = {
    "slab.outline": box(0, 0, 1.5, 5),
    "slab.edges": ["simple", "free", "simple", "free"],
    "slab.section.layers": layers(300, "0.25 * fy", 300, 300),
    OWN: {"axles": [{"at": 0, "load": 50}], "track": 1, "wheel": [1.5, 0.3]},
    PATH: {"line": [[0, 1.5], [1, 1.5]], "vehicle": "own", "wander": False},
}
PIER = MOMENTS | {"slab.outline": box(0, 0, 10, 1), "slab.supports": [{"line": [[8, 0], [8, 1]]}]}
OVERHANG = PIER | {
    "slab.edges.1": "free",
    f"{OWN}.axles": [{"at": 0, "load": 60}],
    "slab.section.layers.top_x.moment": "0.6 * fy",
}
OVERHANG |= {"slab.outline": box(0, 0, 11, 1), "slab.section.layers.bottom_x.moment": 900}
PAD = OVERHANG | {"slab.supports": [{"at": [8, 0.5], "size": [1, 0.4]}], "slab.section.layers.top_x.moment": "0.4 * fy"}
BESIDE = MOMENTS | {"slab.outline": box(0, 0, 8, 4), "slab.section.layers.bottom_x.moment": "1.4 * fy"}
BESIDE |= {"slab.section.layers.bottom_y.moment": 3000, "slab.section.layers.top_y.moment": 3000}
BESIDE |= {f"{TRAFFIC}.load_model_1": {"line": [[0, 2.5], [1, 2.5]], "width": 3, "alpha_axles": [0.3, 1, 1]}}
SHEAR = {"slab.outline": box(0, 0, 3, 1), f"{MAIN}.spacing": 80, f"{OWN}.axles": [{"at": 0, "load": 130}]}
SHEAR |= {"checks.shear": {"formula": "en 1992", "uncertainty": "Z"}, "slab.section.fcu": 37}
PUNCHING = {"slab.outline": box(0, 0, 2.5, 2.5), "slab.edges": ["clamped"] * 4, "slab.section.thickness": 200}
PUNCHING |= {OWN: {"axles": [{"at": 0, "load": 120}], "track": 0, "wheel": [0.1, 0.1]}}
PUNCHING |= {PATH: {"line": [[0, 1.25], [1, 1.25]], "vehicle": "own", "wander": False}}
PUNCHING |= {"analysis.averaging_width": 2.4}
PUNCHING |= {"checks.punching": {"formula": "critical shear crack", "uncertainty": "Z"}}
NEWER = SHEAR | {"checks.shear.formula": "en 1992:2023"}
NARROW = SHEAR | {f"{OWN}.wheel": [0.2, 0.2], f"{PATH}.wander": False}
WIDE = NARROW | {"slab.outline": box(0, -1, 3, 2), f"{OWN}.axles.0.load": 220, "checks.shear.averaging_width": 1}
SKEW = SHEAR | {"slab.outline": [[0, 0], [3, 0], [3.8, 1], [0.8, 1]], "checks.shear.principal_force": True}
COLUMN = {"slab.outline": box(0, -1, 5, 2), "slab.section.thickness": 250, f"{OWN}.axles": [{"at": 0, "load": 130}]}
COLUMN |= {"slab.supports": [{"at": [2.5, 0.5], "size": [0.12, 0.12]}], "checks.punching": {"uncertainty": "Z"}}
SHORT_SPAN = SHEAR | {"slab.outline": box(0, 0, 4, 1), "slab.edges": ["free", "bearing"] * 2}
SHORT_SPAN |= {"slab.supports": [{"line": [[0.9, 0], [0.9, 1]]}], "slab.section.fc": 60}
SHORT_SPAN |= {"slab.zones": {"weak": {"polygon": box(3.2, 0, 4, 1), "section": {"fc": 20}}}}
SERVICE = {"slab.section.fct": 2.5, "slab.section.Ec": 30000}
CRACKS = SERVICE | {"checks.crack_width": {"limit": 0.3, "uncertainty": "Z"}}
SAGGING = SERVICE | {"checks.deflection": {"limit": 8, "uncertainty": "Z"}}
SPRUNG = SAGGING | {"slab.edges": ["free", "bearing"] * 2, "slab.bearing_stiffness": {"line": 1e6, "pad": 1e6}}
ON_A_PAD = SPRUNG | {"slab.edges": ["free", "free", "free", "bearing"]}
ON_A_PAD |= {"slab.supports": [{"at": [7.8, 0.5], "size": [0.4, 1], "holds_down": False}]}
SALT = {"life": {"age": 50}, RUST: {"diffusion": 60, "surface": 0.7, "critical": 0.4, "current": 1}}
LINEAR = {"life": {"age": 50}, RUST: {"model": "linear", "area_loss": 15, "at": 40, "start": 10}}
FACTORS = {"permanent": 1.35, "favourable": 1, "variable": 1.35, "concrete": 1.5, "steel": 1.15}
TYPED = {"analysis.partial_factors": FACTORS}
FIELD = MOMENTS | {"variables.fy.field": {"length": 6, "rho0": 0.5, "terms": 3}}
SURVEY = FIELD | {"variables.fy.field.measurements": {"file": "survey.csv", "column": "high", "error": 5}}
CORES = {"evidence.tests": [{"file": "cores.csv", "variable": "fy", "column": "high", "where": {"part": "A"}}]}
CORES |= {"evidence.tests.0.prior_dof": 200}
PROFILES = {"file": "chlorides.csv", "surface": "Cs", "diffusion": "D", "time": 40}
CHLORIDES = SALT | {"variables.Cs": random("normal", 0.7, 0.05), "variables.D": random("lognormal", 30, 10)}
CHLORIDES |= {f"{RUST}.diffusion": "D", f"{RUST}.surface": "Cs", "evidence.chlorides": [PROFILES]}
FLATS = {
    "life": {"age": 50},
    "variables.A": 201.0,
    MAIN: {"face": "bottom", "angle": 0, "force": "A * fy / 130", "depth": 357},
}
FLATS |= {"evidence.flats": [{"file": "flats.csv", "variables": "A", "diameter": 16, "time": 40, "predictive": False}]}
TREND = {
    "life": {"age": 50, "built": 1970},
    "variables.q": random("normal", 1, 0.1),
    "loads.variable": [{"pressure": "q"}],
}
TREND |= {"evidence.trends": [{"file": "trend.csv", "variable": "q", "column": "q"}]}
HEADS = {"file": "heads.csv", "moment": "Um", "vertical": "Uv", "horizontal": "Uh", "upstream_head": 10}
HEADS |= {"width": [[0, 1], [10, 1]], "base": [[0, 0], [10, 1]]}
UPLIFT = {f"variables.{name}": 1.0 for name in ("Um", "Uv", "Uh")} | {"evidence.uplift": [HEADS]}
UPLIFT |= {"loads.permanent.1.pressure": "(Uv + abs(Uh)) / 5"}
RECORD = {"evidence.traffic": [{"file": "light.csv", "variable": "k", "lanes": {1: LANE["line"]}, "track": 0}]}
RECORD_ACROSS = ACROSS | RECORD | {"evidence.traffic.0.lanes": {1: [[0, 2.5], [1, 2.5]]}, "evidence.traffic.0.track": 2}
RECORD_ACROSS |= {f"{OWN}.axles.0.load": 15, "slab.section.layers.bottom_y.moment": "0.2 * fy"}
DOUBTED = MOMENTS | {"variables.k": random("gumbel", 1.2, 0.25), "variables.Z.sd": 0.2}
PROVED = DOUBTED | {"evidence.survived": [{"load_factor": 2}]}
TESTER = {"axles": [{"at": 0, "load": 40}, {"at": 0.6, "load": 40}], "track": 0, "wheel": [0.3, 0.3]}
DRIVEN = DOUBTED | {"vehicles.tester": TESTER, "evidence.survived": [{"vehicle": "tester", "positions": [[4, 0.5]]}]}
PATCH = {"loads.variable": [{"force": 10, "at": [4, 0.5], "size": [3, 0.4]}]}
LINE = {"loads.variable": [{"force_per_m": 10, "line": [[4, 0], [4, 1]], "width": 3}]}
CONVERTED = {"variables.f": {"of": "fy", "convert": "core to cube"}, f"{MAIN}.fy": "f"}
AGED = CONVERTED | {"variables.f": {"of": "0.8 * fy", "aged": 50}}
WEAK = {"slab.zones": {"weak": {"polygon": box(1, 0, 2.5, 1), "section": {"layers": {"bottom_x": {"spacing": 150}}}}}}
NKB = {"variables.Z": {"nkb": ["normal", "normal", "normal"], "material_cov": 0.05}}
LOW = {"variables.fy": {"distribution": "normal", "characteristic": 470, "fractile": 0.05, "sd": 30}}
SIGN = {"analysis.weight.question": "sign", f"{TRAFFIC}.dynamic_factor": 1.0, f"{OWN}.axles": [{"at": 0, "load": 30}]}

SHORT, RIB, DEPTH = "slab.section.layers.short", "slab.beams.rib", "slab.section.thickness"
ENDED = {f"{MAIN}.spacing": 200, SHORT: {"face": "bottom", "angle": 0, **BARS, "extent": box(1.6, 0, 6.4, 1)}}
ENDED |= {f"{SHORT}.fy": "1.8 * fy", f"{SHORT}.spacing": 150, f"{SHORT}.diameter": 12}
WEAKLY_ENDED = {SHORT: {"face": "bottom", "angle": 0, "area": 180, "diameter": 40, "fy": "fy", "cover": 35}}
WEAKLY_ENDED |= {f"{SHORT}.extent": box(2.2, 0, 5.8, 1)}
HAUNCHED = {DEPTH: {"line": [[0, 0], [8, 0]], "stations": [[0, 300], [4, 430], [8, 400]]}}
ROW, LINKS = f"{RIB}.layers.low", f"{RIB}.links"
RIBBED = {f"{MAIN}.spacing": 260, RIB: {"line": [[0, 0.5], [8, 0.5]], "width": 0.4, "thickness": 480}}
RIBBED |= {ROW: {"face": "bottom", "count": 3, "diameter": 16, "fy": "fy", "cover": 35}}
RIB_ENDED = RIBBED | {f"{MAIN}.spacing": 130, f"{ROW}.extent": [2.2, 5.8], f"{ROW}.count": 0.12, f"{ROW}.diameter": 40}
RIB_ENDED |= {f"{RIB}.thickness": 400}
LINKED = RIBBED | SHEAR | {f"{RIB}.width": 0.9, f"{RIB}.thickness": 400, f"{OWN}.axles": [{"at": 0, "load": 190}]}
LINKED |= {LINKS: {"diameter": 7, "spacing": 200, "legs": 4, "fy": "fy"}, f"{ROW}.count": 12}

TIPS = MOMENTS | {"slab.outline": box(0, 0, 6, 1), "slab.edges": ["free"] * 4, f"{TRAFFIC}.both_ways": False}
TIPS |= {"slab.supports": [{"line": [[x, 0], [x, 1]], "holds_down": False} for x in (0.2, 3.5)]}
TIPS |= {f"{OWN}.axles": [{"at": 0, "load": 7}, {"at": 3, "load": 3}], "variables.k": random("gumbel", 1.1, 0.2)}


class Change(NamedTuple):
    key: str
    worse: Any
    setting: dict = {}
    limit_state: str | None = None  # by default the ultimate one


CHANGES = [
    Change("variables.fy.mean", 500),
    Change("variables.fy.sd", 40),
    Change("variables.g.sd", 0.8),
    Change("variables.Z.cov", 0.09, {"variables.Z": {"distribution": "lognormal", "mean": 1, "cov": 0.06}}),
    Change("variables.k.distribution", "gumbel", {"variables.k.sd": 0.15}),
    Change("variables.k.lower", 1.15),
    Change("variables.fy.upper", 500),
    Change("variables.fy.characteristic", 440, LOW),
    Change(
        "variables.k.fractile",
        0.6,
        {
            "variables.k": {"distribution": "normal", "characteristic": 1.3, "fractile": 0.98, "sd": 0.1},
            f"{OWN}.code": False,
        },
    ),
    Change(
        "variables.k.period_maximum",
        False,
        LINEAR | {"variables.k": random("gumbel", 1.3, 0.2), "analysis.reference_period": 30},
    ),
    Change("variables.fy.preset", "B450", {"variables.fy": {"preset": "B500"}}),
    Change("variables.f.of", "0.9 * fy", CONVERTED),
    Change("variables.f.convert", "cube to core", CONVERTED),
    Change("variables.f.aged", 0.2, AGED),
    Change("variables.f.cov", 0.12, AGED),
    Change("variables.Z.nkb", ["poor", "normal", "normal"], NKB),
    Change("variables.Z.material_cov", 0.2, NKB | {"variables.Z.nkb": ["poor", "normal", "normal"]}),
    Change("correlation", [["fy", "Z", 0.4]]),
    Change("variables.fy.field.measurements.column", "low", SURVEY),
    Change("variables.fy.field.measurements.error", 40, SURVEY),
    Change("variables.fy.field.length", 1.5, SURVEY | {"variables.fy.field.terms": 6}),
    Change("variables.fy.field.rho0", 0, SURVEY | {"variables.fy.field.length": 3}),
    Change("variables.fy.field.kernel", "exponential", SURVEY),
    Change("slab.outline", box(0, 0, 8.3, 1)),
    Change("slab.holes", [box(3.5, 0.4, 4.5, 0.6)], MOMENTS),
    Change("slab.edges.1", "simple", {"slab.edges.1": "clamped"}),
    Change("slab.supports.0.line", [[7.6, 0], [7.6, 1]], OVERHANG),
    Change("slab.supports.0.at", [7.6, 0.5], PAD),
    Change("slab.supports.0.size", [0.3, 0.4], PAD),
    Change("slab.supports.0.angle", 90, PAD),
    Change("slab.supports.0.holds_down", False, TIPS | {"slab.supports.0.holds_down": True}),
    Change("slab.zones.weak.polygon", box(3, 0, 4.5, 1), WEAK),
    Change("slab.zones.weak.section.layers.bottom_x.spacing", 200, WEAK),
    Change(f"{SHORT}.extent", box(1.9, 0, 6.4, 1), ENDED),
    Change(f"{SHORT}.shift", 700, ENDED),
    *(Change(f"{SHORT}.{key}", worse, WEAKLY_ENDED) for key, worse in (("anchorage", 2500), ("bars", "plain"))),
    Change(f"{SHORT}.ends", "straight", WEAKLY_ENDED | {f"{SHORT}.ends": "hooked"}),
    Change(f"{DEPTH}.stations", [[0, 300], [4, 390], [8, 400]], HAUNCHED),
    Change(f"{DEPTH}.line", [[1, 0], [8, 0]], HAUNCHED),
    Change(f"{DEPTH}.angle", 45, HAUNCHED),
    Change("slab.edges.1.moment", 20, {"slab.edges.1": {"moment": 80}}),
    Change(f"{RIB}.line", [[3, 0.5], [8, 0.5]], RIBBED),
    Change(f"{RIB}.width", 0.8, RIBBED),
    Change(f"{RIB}.thickness", 420, RIBBED),
    *(Change(f"{ROW}.{key}", own, RIBBED) for key, own in (("count", 2), ("diameter", 14), ("fy", "0.9 * fy"))),
    *(Change(f"{ROW}.{key}", own, RIBBED) for key, own in (("cover", 70), ("face", "top"), ("extent", [3, 8]))),
    Change(f"{ROW}.depth", 380, RIBBED | {f"{ROW}.cover": None, f"{ROW}.depth": 430}),
    Change(f"{ROW}.moment", 110, RIBBED | {ROW: {"face": "bottom", "moment": 130}}),
    Change(f"{ROW}.deterioration", LINEAR[RUST], RIBBED | {"life": {"age": 50}}),
    *(Change(f"{ROW}.{key}", own, RIB_ENDED) for key, own in (("anchorage", 2500), ("shift", 900), ("bars", "plain"))),
    Change(f"{ROW}.ends", "straight", RIB_ENDED | {f"{ROW}.ends": "hooked"}),
    *(Change(f"{LINKS}.{key}", own, LINKED) for key, own in (("diameter", 6.6), ("spacing", 230), ("legs", 3.5))),
    Change(f"{LINKS}.deterioration", LINEAR[RUST], LINKED | {"life": {"age": 50}}),
    Change(
        f"{LINKS}.cover", 25, LINKED | {"life": {"age": 50}, f"{LINKS}.deterioration": SALT[RUST], f"{LINKS}.cover": 35}
    ),
    Change(f"{LINKS}.fy", "0.9 * fy", LINKED),
    Change("slab.section.fc", 20),
    Change("slab.section.thickness", 350),
    Change("slab.section.fcu", 25, SHEAR | {"checks.shear.formula": "thoft-christensen"}),
    Change(
        "slab.section.tensile_strength",
        0.5,
        {
            "slab.edges.1": "clamped",
            "slab.section.tensile_strength": 1.5,
            "slab.section.layers": layers("0.5 * fy", 300),
        },
    ),
    Change("slab.section.fct", 1.5, CRACKS, "crack_width"),
    Change("slab.section.Ec", 26000, SAGGING, "deflection"),
    Change(f"{MAIN}.angle", 15),
    Change(
        "slab.section.layers.extra.face",
        "top",
        MOMENTS | {"slab.section.layers.extra": {"face": "bottom", "angle": 0, "moment": 30}},
    ),
    Change(f"{MAIN}.moment", "0.47 * fy", MOMENTS),
    Change(f"{MAIN}.force", "1.4 * fy", {MAIN: {"face": "bottom", "angle": 0, "force": "1.5 * fy", "depth": 357}}),
    Change(f"{MAIN}.area", 1400, {MAIN: {"face": "bottom", "angle": 0, "area": 1500, "fy": "fy", "depth": 357}}),
    Change(f"{MAIN}.depth", 340, {f"{MAIN}.cover": None, f"{MAIN}.depth": 357}),
    Change(f"{MAIN}.diameter", 15),
    Change(f"{MAIN}.fy", "0.95 * fy"),
    Change(f"{MAIN}.cover", 55),
    Change(RUST, {"model": "chloride", "preset": "high"}, {"life": {"age": 120}, RUST: {"model": "none"}}),
    Change(f"{RUST}.preset", "high", {"life": {"age": 50}, RUST: {"preset": "low"}}),
    *(Change(f"{RUST}.{key}", worse, SALT) for key, worse in (("diffusion", 120), ("surface", 1.2), ("critical", 0.2))),
    *(Change(f"{RUST}.{key}", worse, SALT) for key, worse in (("current", 2), ("pitting", 35), ("rate", 0.04))),
    Change(
        f"{RUST}.coefficient", 12, {"life": {"age": 50}, RUST: {"model": "carbonation", "coefficient": 6, "current": 1}}
    ),
    *(Change(f"{RUST}.{key}", worse, LINEAR) for key, worse in (("area_loss", 22), ("at", 30), ("start", 28))),
    Change("life.age", 70, LINEAR),
    Change("life.built", 1985, TREND),
    Change("loads.permanent.0.self_weight", 26),
    Change("loads.permanent.1.pressure", "2 * g"),
    Change(
        "loads.variable.0.polygon", box(3, 0, 5, 1), {"loads.variable": [{"pressure": 4, "polygon": box(0, 0, 2, 1)}]}
    ),
    *(Change(f"loads.variable.0.{key}", worse, PATCH) for key, worse in (("force", 14), ("size", [0.3, 0.4]))),
    Change("loads.variable.0.at", [4, 0.5], PATCH | {"loads.variable.0.at": [2, 0.5]}),
    Change("loads.variable.0.angle", 90, PATCH | {"loads.variable.0.size": [1, 0.1], "loads.variable.0.force": 25}),
    Change("loads.variable.0.spread", 0, PATCH | {"loads.variable.0.spread": 1000}),
    *(Change(f"loads.variable.0.{key}", worse, LINE) for key, worse in (("force_per_m", 14), ("width", 0))),
    Change("loads.variable.0.line", [[4, 0], [4, 1]], LINE | {"loads.variable.0.line": [[2, 0], [2, 1]]}),
    Change("loads.cases.b.variable", [{"pressure": 2}], {"loads.cases": {"a": {}, "b": {}}}),
    Change(
        "loads.cases.b.traffic",
        {"lanes": [LANE], "static_factor": "k", "dynamic_factor": 1.4},
        {"loads.cases": {"a": {}, "b": {}}},
    ),
    Change(f"{TRAFFIC}.static_factor", "1.1 * k"),
    Change(f"{TRAFFIC}.dynamic_factor", 1.3),
    Change(f"{TRAFFIC}.spread", 0, {f"{TRAFFIC}.spread": 500}),
    Change(
        f"{TRAFFIC}.both_ways",
        True,
        OVERHANG | {f"{TRAFFIC}.both_ways": False, f"{OWN}.axles": [{"at": 0, "load": 20}, {"at": 1.5, "load": 50}]},
    ),
    Change(f"{PATH}.pressure", 1.5),
    Change(f"{PATH}.factor", 1.1),
    Change(f"{PATH}.width", 1, {f"{PATH}.width": 0.5, f"{PATH}.pressure": 3}),
    Change(
        f"{PATH}.vehicle", "short", {"vehicles.short": SPAN["vehicles"]["own"] | {"axles": [{"at": 0, "load": 30}]}}
    ),
    Change(f"{PATH}.line", [[0, 2.3], [1, 2.3]], ACROSS),
    Change(f"{PATH}.within", 5, ACROSS),
    Change(f"{PATH}.wander", True, ACROSS),
    Change(f"{TRAFFIC}.load_model_1.alpha_axles", [0.4, 1, 1], BESIDE),
    Change(f"{TRAFFIC}.load_model_1.alpha_pressure", [1.5, 1], BESIDE),
    Change(
        f"{TRAFFIC}.load_model_1.width",
        4,
        BESIDE | {"slab.outline": box(0, 0, 8, 5), f"{TRAFFIC}.load_model_1.line": [[0, 3], [1, 3]]},
    ),
    Change(
        f"{TRAFFIC}.load_model_1.line",
        [[0, 2.5], [1, 2.5]],
        BESIDE | {f"{TRAFFIC}.load_model_1.line": [[0, 3], [1, 3]]},
    ),
    Change(f"{OWN}.axles.0.load", 23),
    Change(f"{OWN}.axles.1.at", 0.8),
    Change(f"{OWN}.axles.1.further", 4, TIPS),
    Change(f"{OWN}.wheel", [0.1, 1], {f"{OWN}.wheel": [1.4, 1]}),
    Change(f"{OWN}.otherwise", [{"at": 0, "load": 32}]),
    Change(f"{OWN}.impact", 1.1),
    Change(f"{OWN}.lane_load", 1.5),
    Change(f"{OWN}.clear", 0.3, {f"{OWN}.lane_load": 3, f"{OWN}.clear": 2}),
    Change(f"{OWN}.track", 0.6, ACROSS | {f"{OWN}.track": 1.6, f"{PATH}.line": [[0, 2.5], [1, 2.5]]}),
    Change(f"{OWN}.wheels", 3, ACROSS | {f"{OWN}.track": 2, f"{PATH}.line": [[0, 2.5], [1, 2.5]]}),
    Change(f"{OWN}.rail", True),
    Change(f"{OWN}.code", False, {f"{OWN}.code": True}),
    Change(f"{OWN}.static", True, {f"{OWN}.static": False, f"{TRAFFIC}.dynamic_factor": None}),
    Change("checks.collapse.uncertainty", "0.95 * Z"),
    Change("checks.collapse.target_beta", 4),
    Change("checks.shear.uncertainty", "0.9 * Z", SHEAR),
    Change("checks.shear.target_beta", 4.5, SHEAR),
    Change(
        "checks.shear.formula",
        "en 1992",
        SHEAR | {"checks.shear.formula": "thoft-christensen", "slab.section.fcu": 70, f"{OWN}.axles.0.load": 170},
    ),
    Change("checks.shear.near_supports", False, SHEAR | {"checks.shear.near_supports": True, f"{OWN}.wheel": [0.2, 1]}),
    *(Change(f"analysis.partial_factors.{key}", 0.9, TYPED) for key in ("bending", "condition")),
    Change("checks.shear.aggregate", 8, NEWER),
    Change("checks.shear.averaging_width", 0.3, NARROW),
    Change("checks.shear.torsion", "cracked", WIDE),
    Change("checks.shear.principal_force", False, SKEW),
    Change("checks.shear.lift_off", True, SHORT_SPAN),
    Change("analysis.partial_factors.shear", 1.6, NEWER | TYPED),
    Change(
        "slab.section.links",
        None,
        SHEAR | {"slab.section.links": {"diameter": 7, "spacing": [200, 250], "fy": "fy"}},
        "shear",
    ),
    Change("slab.bearing_stiffness.line", 2e4, SPRUNG, "deflection"),
    Change("slab.bearing_stiffness.pad", 2e4, ON_A_PAD, "deflection"),
    Change("checks.punching.eccentricity", 0.6, COLUMN),
    Change("checks.punching.uncertainty", "0.9 * Z", PUNCHING),
    Change("checks.punching.target_beta", 4.5, PUNCHING),
    Change("checks.punching.aggregate", 4, PUNCHING),
    Change(
        "checks.punching.formula",
        "critical shear crack",
        PUNCHING | {"checks.punching.formula": "en 1992", "checks.punching.aggregate": 0},
    ),
    *(
        Change(f"checks.crack_width.{key}", worse, CRACKS, "crack_width")
        for key, worse in (
            ("limit", 0.25),
            ("uncertainty", "1.1 * Z"),
            ("bars", "plain"),
            ("load", "sustained"),
        )
    ),
    *(
        Change(f"checks.deflection.{key}", worse, SAGGING, "deflection")
        for key, worse in (("limit", 7.5), ("uncertainty", "1.1 * Z"))
    ),
    Change(
        "checks.deflection.loads",
        "all",
        SAGGING | {"checks.deflection.loads": "variable", "checks.deflection.limit": 4},
        "deflection",
    ),
    Change("checks.crack_width.formula", "env 1992", CRACKS | {"checks.crack_width.formula": "en 1992"}, "crack_width"),
    Change("evidence.tests.0.column", "low", CORES),
    Change("evidence.tests.0.where", {"part": "B"}, CORES),
    Change("evidence.tests.0.convert", "cube to core", CORES),
    Change("evidence.tests.0.scatter", 25, CORES | {"evidence.tests.0.scatter": 15}),
    Change("evidence.tests.0.prior_samples", 30, CORES),
    Change("evidence.tests.0.prior_dof", 10, CORES),
    Change("evidence.chlorides.0.time", 15, CHLORIDES),
    Change("evidence.chlorides.0.exclude", [1], CHLORIDES),
    Change("evidence.flats.0.column", "wide", FLATS),
    Change("evidence.flats.0.diameter", 12, FLATS),
    Change("evidence.flats.0.time", 25, FLATS),
    Change("evidence.flats.0.start", 30, FLATS),
    Change("evidence.flats.0.error", 0, FLATS | {"evidence.flats.0.error": 3}),
    Change("evidence.flats.0.predictive", True, FLATS),
    Change("evidence.flats.0.divisor", "n - 1", FLATS | {"evidence.flats.0.divisor": "n"}),
    Change(
        "evidence.flats.0.remeasured.column",
        "wide",
        FLATS | {"evidence.flats.0.remeasured": {"column": "later", "time": 45}},
    ),
    Change(
        "evidence.flats.0.remeasured.time", 42, FLATS | {"evidence.flats.0.remeasured": {"column": "later", "time": 48}}
    ),
    Change("evidence.trends.0.column", "heavy", TREND),
    Change("evidence.trends.0.model", "exponential", TREND),
    Change("evidence.uplift.0.column", "high", UPLIFT),
    Change("evidence.uplift.0.upstream_head", 7, UPLIFT),
    Change("evidence.uplift.0.width", [[0, 1.5], [10, 1.5]], UPLIFT),
    Change("evidence.uplift.0.base", [[0, 0], [10, 5]], UPLIFT),
    Change("evidence.traffic.0.file", "heavy.csv", RECORD),
    Change("evidence.traffic.0.track", 0.5, RECORD_ACROSS),
    Change(
        "evidence.traffic.0.lanes",
        {1: [[0, 2.5], [1, 2.5]]},
        RECORD_ACROSS | {"evidence.traffic.0.lanes": {1: [[0, 1.2], [1, 1.2]]}},
    ),
    Change("evidence.survived.0.load_factor", 1.5, PROVED),
    Change(
        "evidence.survived.0.time",
        20,
        LINEAR
        | {key: own for key, own in DOUBTED.items() if key not in MOMENTS}
        | {"evidence.survived": [{"load_factor": 1.8}]},
    ),
    Change(
        "evidence.survived.0.loads",
        [{"pressure": 15}],
        DOUBTED | {"evidence.survived": [{"loads": [{"pressure": 19}]}]},
    ),
    Change("evidence.survived.0.positions", [[2, 0.5]], DRIVEN),
    Change("evidence.survived.0.angle", 0, DRIVEN | {"evidence.survived.0.angle": 90}),
    Change("evidence.survived.0.vehicle", "own", DRIVEN),
    Change("analysis.target_beta", 4),
    Change("analysis.reference_period", 30, LINEAR),
    Change("analysis.averaging_width", 0.3, SHEAR | {f"{OWN}.wheel": [0.2, 0.2], f"{PATH}.wander": False}),
    *(
        Change(f"analysis.partial_factors.{key}", worse, TYPED)
        for key, worse in (("permanent", 1.45), ("variable", 1.5), ("concrete", 2), ("steel", 1.2), ("alpha_cc", 0.7))
    ),
    Change("analysis.partial_factors.rail", 1.5, TYPED | {f"{OWN}.rail": True}),
    Change(
        "analysis.partial_factors.favourable",
        0.7,
        TYPED | PIER | {"slab.outline": box(0, 0, 11, 1), "slab.edges.1": "free"},
    ),
    Change("analysis.weight.question", "sign", SIGN | {"analysis.weight.question": "escorted", f"{PATH}.pressure": 1}),
    Change("analysis.weight.gap", 2, SIGN),
    Change("analysis.weight.overload", "1.2 * k"),
    Change("analysis.weight.crossings", 1000),
]

# Keys that cannot be better or worse for the bridge, by the reason.
NEUTRAL = {
    "words": "Study.format Study.title Study.assumptions Load.name Vehicle.source Distribution.description",
    "where an input is found, whose values are changed under other keys": "Study.extends Study.vehicle_files Slab.mesh "
    "Slab.drawing MeshFile DrawingFile DrawnExtent Zone.group Zone.layer Support.layer Lane.layer LoadModel1.layer "
    "*.file *.sheet "
    "*.where *.decimal *.unit *.variable Flats.variables Measurements.x_column Measurements.y_column Chlorides.column "
    "Chlorides.depth_column Chlorides.profile_column Chlorides.surface Chlorides.diffusion Trend.date_column "
    "Uplift.moment Uplift.vertical Uplift.horizontal Uplift.position_column TrafficRecord.columns "
    "TrafficRecord.header TrafficRecord.widths",
    "the precision of a method": "Analysis.facets Analysis.gap Analysis.mesh_size Analysis.max_solves Analysis.seed "
    "Analysis.sampling Sampling RandomField.variance RandomField.terms Traffic.step",
    "a code as data, which tests/analyses/test_codes.py sets against hand calculations": "Carriageway LaneRules Strips "
    "Traffic.carriageway Vehicle.single Vehicle.over_piers PartialFactors.code PartialFactors.name "
    "PartialFactors.shear_formula PartialFactors.allowance PartialFactors.lanes PartialFactors.vehicles "
    "PartialFactors.posting PartialFactors.least_posting "
    "PartialFactors.strips PartialFactors.sources Analysis.units Load.kind "
    "PartialFactors.surfacing PartialFactors.surfacing_favourable Lane.following",
    "a warning or a refusal": "RandomField.mirrored Tests.pool_by",
    "another question than beta now, a rating or a weight": "Study.limit_states LimitStateDefinition Study.decision "
    "Decision Strengthening Analysis.load_factors Analysis.compare_models Analysis.test_loads Analysis.sweeps Sweep "
    "Analysis.solve_for Inverse Life.years Life.until Life.step Life.last_inspection CrackWidth.target_beta "
    "Deflection.target_beta",
}


def write_tables(folder):
    def table(name, header, rows):
        (folder / name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))

    table("survey.csv", "x,y,high,low", [(2, 0.5, 560, 500)])
    strengths = [("A", 560), ("A", 570), ("A", 565), ("B", 500), ("B", 510), ("B", 505)]
    table("cores.csv", "part,high,low", [(part, own, own - 50) for part, own in strengths])
    reaches = enumerate((45, 80, 90, 85), 1)
    table(
        "chlorides.csv",
        "profile,depth,chloride",
        [(n, x, 0.7 * np.exp(-x / own)) for n, own in reaches for x in (5, 20, 40)],
    )
    table("flats.csv", "flat,later,wide", [(own, own + 0.5, own + 2) for own in (5, 7, 8, 9, 11)])
    years = [(year, 0.5 + 0.1 * (year - 1990) + 0.1 * (year % 3)) for year in range(1990, 2006)]
    table("trend.csv", "date,q,heavy", [(f"{year}-06-01", q, 1.4 * q) for year, q in years])
    table("heads.csv", "x,head,high", [(3, 1, 4), (6, 3, 6)])
    loads = np.random.default_rng(0).normal(28, 1, 240)
    for name, factor in (("light.csv", 1), ("heavy.csv", 1.2)):
        rows = [(21601 * count, 1, 70, factor * load, factor * load, 1.3) for count, load in enumerate(loads)]
        table(name, "time,lane,speed,axle_1,axle_2,spacing_1", rows)
