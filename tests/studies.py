"""Small studies for the tests."""

from pathlib import Path

import slabrel
import yaml
from slabrel.analyses import scenarios
from slabrel.analyses.as_given import as_given
from slabrel.study.reading import merge

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = ROOT / "config" / "studies"
EXAMPLE_1, EXAMPLE_2 = (SHIPPED / f"salpetermosevej_example_{n}.yaml" for n in (1, 2))


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def layers(bottom_x, bottom_y, top_x=None, top_y=None):
    moments = {"bottom_x": bottom_x, "bottom_y": bottom_y, "top_x": top_x, "top_y": top_y}
    return {
        name: {"face": name[:-2], "angle": 0 if name.endswith("x") else 90, "moment": moment}
        for name, moment in moments.items()
        if moment is not None
    }


def random(distribution, mean, sd, **more):
    return {"distribution": distribution, "mean": mean, "sd": sd, **more}


def strip(**changes):
    """A simply supported span of 8 m, which collapses when m = 8 (g + q): at a load factor of 3 at the means."""
    study = {
        "format": 1,
        "variables": {"m": random("normal", 400, 30), "g": random("normal", 20, 1), "q": random("normal", 10, 2)},
        "slab": {
            "outline": box(0, 0, 2, 8),
            "edges": ["simple", "free", "simple", "free"],
            "section": {"layers": layers(100, "m", 50, 50)},
            "zones": {"half": {"polygon": box(0, 0, 2, 4), "section": {}}},  # puts a mesh line at midspan
        },
        "loads": {"permanent": [{"pressure": "g"}], "variable": [{"pressure": "q"}]},
        "analysis": {"mesh_size": 1.4, "facets": "exact"},
    }
    return merge(study, changes)


def strip_beta(load_factor):
    return (400 - 8 * (20 + 10 * load_factor)) / (30**2 + 8**2 + (16 * load_factor) ** 2) ** 0.5


def limit_state(g, **variables):
    return {"format": 1, "variables": variables, "limit_states": {"g": g}}


def saved(study, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(study, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def deck(outline, edges, variable, moments=(100, 100, 100, 100), permanent=(), **slab):
    return {
        "format": 1,
        "slab": {"outline": outline, "edges": edges, "section": {"layers": layers(*moments)}, **slab},
        "loads": {"permanent": list(permanent), "variable": variable},
        "analysis": {"facets": "exact"},
    }


ONE_WAY = ["free", "simple", "free", "simple"]  # of a box that spans along x


def reinforced(outline, edges, variable, top=True, **slab):
    """3000 mm2/m each way at a depth of 500 mm, in a concrete of 30 MPa."""
    study = deck(outline, edges, variable, (1, 1, 1, 1) if top else (1, 1), **slab)
    bars = {"moment": None, "area": 3000, "fy": 500, "depth": 500}
    section = study["slab"]["section"]
    section |= {"fc": 30, "thickness": 550, "layers": {name: own | bars for name, own in section["layers"].items()}}
    return study


def assessed(study):
    return scenarios.assessed(slabrel.load_study(study))


def rated(study):
    """As the stage `rating` has it."""
    assessment = assessed(study)
    return as_given(assessment, assessment.scenario)
