"""Plans from DXF files. SLABREL_DRAWINGS=300 tries so many random drawings, and solves the skew deck."""

import os
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import shapely
import slabrel
import yaml
from drawn import SPAN, Sheet, built, held, on
from ezdxf.math import Matrix44
from slabrel.errors import StudyError
from studies import ROOT, box, deck

COUNT = int(os.environ.get("SLABREL_DRAWINGS", "12"))


def test_the_skew_deck_in_mm_on_the_national_grid(tmp_path):
    twin, corner = (
        yaml.safe_load((ROOT / "tests/slabs/skew_deck.yaml").read_text()),
        np.array([512345.678, 6170123.456]),
    )
    points = (1000 * (twin["slab"]["outline"] + corner)).tolist()
    drawing = Sheet(tmp_path, points[1:] + points[:1], units=4).study()["slab"]["drawing"]
    loads = [own | {"at": (own["at"] + corner).tolist()} for own in twin["loads"]["variable"]]
    drawn = twin | {"slab": {"drawing": drawing, "section": twin["slab"]["section"]}}
    drawn["loads"] = twin["loads"] | {"variable": loads}
    one, other = built(drawn), built(twin)
    assert (one.deck.shape ^ other.deck.shape).area + held(one).hausdorff_distance(held(other)) < 1e-6
    for own, expected in zip(one.deck.footprints, other.deck.footprints, strict=True):
        assert (own.shape ^ expected.shape).area < 1e-6
    if COUNT >= 100:
        bounds = [float(slabrel.collapse(own)["lower"]) for own in (drawn, twin)]
        print(bounds)
        assert bounds[0] == pytest.approx(bounds[1], rel=0.005)


def spelt(rng, space, layer, rows):
    """A ring of (x, y, bulge) in one of the ways to draw it. A mirrored plane has x and its bulges reversed."""
    way, sign = rng.integers(3), int(rng.choice([1, -1]))
    look = on(layer, extrusion=(0, 0, sign))
    if way < 2:
        add = (space.add_lwpolyline, space.add_polyline2d)[way]
        add([(sign * x, y, sign * bulge) for x, y, bulge in rows], format="xyb", close=True, **look)
        return
    pieces = list(pairwise([*rows, rows[0]]))
    for index in [*rng.permutation(len(pieces)), 0]:
        (x, y, bulge), (u, v, _) = pieces[index]
        if bulge:
            centre, start, end, radius = ezdxf.math.bulge_to_arc((sign * x, y), (sign * u, v), sign * bulge)
            space.add_arc(centre, radius, np.degrees(start), np.degrees(end), **look)
        else:
            space.add_line(*[(x, y), (u, v)][:: rng.choice([1, -1])], **on(layer))


@pytest.mark.parametrize("seed", range(COUNT))
def test_any_spelling_gives_the_same_deck(seed, tmp_path):
    rng = np.random.default_rng(seed)
    code, metres = [(4, 1e-3), (5, 0.01), (6, 1), (1, 0.0254), (2, 0.3048)][rng.integers(5)]
    sheet = Sheet(tmp_path, None, rng.choice(["R2000", "R2018"]), code)
    (length, width), bulge = rng.uniform(5, 12, 2), rng.uniform(0.02, 0.5)
    corner, turn, flip = rng.uniform(-6e6, 6e6, 2), rng.uniform(0, 360), rng.choice([1, -1])
    inner, outer = sheet.document.blocks.new("inner"), sheet.document.blocks.new("outer", base_point=(1, 2))
    spelt(rng, inner, "0", [(0, 0, 0), (length, 0, bulge), (length, width, 0), (0, width, 0)])
    spelt(rng, inner, "ends", [(0, 0, 0), (length, 0, bulge), (length, width, 0), (0, width, 0)])
    spelt(rng, inner, "Øffnung", [(1, 2, 1), (3, 2, 1)])
    outer.add_blockref("inner", (1, 2), **on("0", xscale=2, yscale=2 * flip))
    scale = {"xscale": 0.5 / metres, "yscale": 0.5 / metres, "rotation": turn}
    sheet.space.add_blockref("outer", corner / metres, **on(str(rng.choice(["deck", "DECK"])), **scale))
    sheet.space.add_text("Plan", **on("deck"))
    slab = sheet.built({"holes": "øFFNUNG"}, rng.choice(["asc", "bin"]))
    angle = 4 * np.arctan(bulge)
    radius = width / 2 / np.sin(angle / 2)
    area = length * width + radius**2 * (angle - np.sin(angle)) / 2 - np.pi
    assert slab.deck.shape.area == pytest.approx(area, rel=1.5e-3)
    assert held(slab).length == pytest.approx(2 * length + width + radius * angle, rel=1e-3)
    centre = corner + Matrix44.z_rotate(np.radians(turn)).transform((2, 2 * flip)).vec2
    assert slab.deck.origin + slab.deck.shape.interiors[0].centroid.coords[0] == pytest.approx(centre, abs=1e-3, rel=0)
    assert slab.warnings == ()
    assert len(slab.mesh().triangles) < 2500


def test_ellipses_splines_and_stretched_circles(tmp_path):
    sheet = Sheet(tmp_path)
    sheet.space.add_ellipse((1.5, 1.5), (0, 1), 0.5, **on("holes"))
    sheet.space.add_open_spline([(3, 1), (4, 3), (5, 1)], degree=2, **on("holes"))  # a parabola, 1 m high
    sheet.space.add_line((3, 1), (5, 1), **on("holes"))
    sheet.document.blocks.new("round").add_circle((0, 0), 0.01)
    sheet.space.add_blockref("round", (6.5, 1.5), **on("holes", xscale=-50, yscale=100))
    areas = sorted(shapely.Polygon(ring).area for ring in sheet.built({"holes": "holes"}).deck.shape.interiors)
    assert areas == pytest.approx([4 / 3, np.pi / 2, np.pi / 2], rel=0.007)


def test_supports_zones_and_lanes(tmp_path):
    sheet = Sheet(tmp_path)
    block = sheet.document.blocks.new("column")
    block.add_circle((0, 0), 0.25)
    block.add_point((0, 0))
    sheet.space.add_blockref("column", (2, 1), **on("piers")).grid(size=(2, 2), spacing=(1, 4))
    sheet.space.add_line((4, 0), (4, 3), **on("piers"))
    sheet.space.add_point((7, 1.5), **on("7"))
    sheet.ring("weak", box(0.002, -1, 1, 2.995))
    sheet.ring("weak", box(7, 0, 8, 3))
    for ends in (((0, 1), (4, 1)), ((4, 1), (8, 1)), ((8, 2), (0, 2))):
        sheet.space.add_line(*ends, **on("lanes"))
    supports = [{"layer": "piers", "holds_down": False}, {"layer": 7, "size": [0.2, 0.3]}]
    study = sheet.study(supports=supports, zones={"weak": {"layer": "weak", "section": {}}})
    study["loads"]["traffic"] = {"lanes": [{"layer": "lanes", "pressure": 5, "width": 1}]}
    slab = built(study)
    centres = sorted(shapely.get_coordinates(shapely.centroid(slab.deck.bearings)).round(3).tolist())
    assert centres == [[2, 1], [2, 2], [6, 1], [6, 2], [7, 1.5]]
    assert (len(slab.deck.loose), slab.deck.zones[1].area) == (5, pytest.approx(6))
    assert [way.middle.tolist() for way in slab.road.layout.ways] == [[4, 1], [4, 2]]


def test_lines_that_nearly_meet(tmp_path):
    sheet = Sheet(tmp_path, None)
    for ends in (
        ((-0.003, 0), (8, 0)),
        ((8, 0), (8, 3)),
        ((8, 3), (4, 3)),
        ((3.992, 3), (0, 3)),
        ((0, 3), (0, -0.002)),
    ):
        sheet.space.add_line(*ends, **on("deck"))
    for ends in (((0.002, 0.01), (0.004, 2.98)), ((8.002, -0.5), (8.002, 1)), ((8, 1.01), (8, 3))):
        sheet.space.add_line(*ends, **on("ends"))
    slab = sheet.built()
    assert (slab.deck.shape.area, held(slab).length) == pytest.approx((24, 6))
    for words in ("8 mm from the next", "4 mm from the edge", "10 mm short", "0.5 m of the lines"):
        assert words in " ".join(slab.warnings)


def test_an_outline_on_two_layers(tmp_path):
    sheet = Sheet(tmp_path, None)
    for side, layer in zip(pairwise([*SPAN, SPAN[0]]), ["kerbs", "ends"] * 2, strict=True):
        sheet.space.add_line(*side, **on(layer))
    slab = sheet.built({"outline": ["kerbs", "ends"], "unit": "M"})
    assert (slab.deck.shape.area, held(slab).length, slab.warnings) == (24, 6, ())


def test_an_entity_of_another_program_is_refused_only_on_a_named_layer(tmp_path):
    sheet = Sheet(tmp_path)
    sheet.space.add_xline((0, 0), (1, 0), **on("walls"))
    study = sheet.study()
    sheet.path.write_text(sheet.path.read_text().replace("XLINE", "AEC_WALL"))
    assert built(study).deck.shape.area == 24
    study["slab"]["supports"] = [{"layer": "walls"}]
    with pytest.raises(StudyError, match="AEC_WALL"):
        built(study)


def test_units(tmp_path):
    sheet = Sheet(tmp_path, box(0, 0, 8000, 3000), units=1)
    assert "measures 203.2 m" in sheet.built().warnings[0]
    slab = sheet.built({"unit": "mm"})
    assert (slab.deck.shape.area, "states in" in slab.warnings[0]) == (24, True)
    for sheet in (Sheet(tmp_path, units=0), Sheet(tmp_path, units=0, version="R12")):
        with pytest.raises(StudyError, match="does not state its unit"):
            sheet.built()
    with pytest.raises(StudyError, match="does not state its unit"):
        built(deck(None, None, [], drawing={"file": str(ROOT / "tests/reruns/drawn.dxf"), "outline": "deck"}))


def nest(sheet, depth, copies=1, last=None):
    for level in range(depth):
        block = sheet.document.blocks.new(f"b{level}")
        for _ in range(copies):
            block.add_blockref(f"b{level + 1}" if level < depth - 1 else last or "end", (0, 0))
    sheet.document.blocks.new("end").add_point((1, 1))
    sheet.space.add_blockref("b0", (0, 0), **on("deck"))


def reference(sheet):
    sheet.document.add_xref_def("other.dxf", "other")
    sheet.space.add_blockref("other", (0, 0), **on("ends"))


def foreign(sheet):
    sheet.document.blocks.new("wall").add_line((0, 0), (8, 0), **on("concrete"))
    sheet.space.add_blockref("wall", (0, 0), **on("ends"))


MISTAKES = {
    "XLINE .* on layer deck": lambda sheet: sheet.space.add_xline((0, 0), (1, 0), **on("deck")),
    r"REGION \(line \d+, handle \w+\) .* explode": lambda sheet: setattr(
        sheet.space.add_region(**on("deck")), "sat", ["400 0 1 0"]
    ),
    "filled area": lambda sheet: sheet.space.add_hatch(**on("ends")).paths.add_polyline_path(box(1, 1, 2, 2)),
    "2 rings": lambda sheet: sheet.ring("deck", box(1, 1, 2, 2)),
    r"at \(1, 1\): a line ends here": lambda sheet: sheet.space.add_line((1, 1), (2, 1), **on("deck")),
    "leaves the deck's edge": lambda sheet: sheet.space.add_line((0.3, 0), (0.3, 3), **on("ends")),
    "stray lines": lambda sheet: sheet.space.add_line((1e4, 0), (1e4, 3), **on("deck")),
    "contain themselves": lambda sheet: nest(sheet, 3, last="b0"),
    "nest over 16": lambda sheet: nest(sheet, 17),
    "more than 10000 entities": lambda sheet: nest(sheet, 12, copies=10),
    "bind the external": reference,
    "are on layer concrete": foreign,
}


@pytest.mark.parametrize("message", MISTAKES)
def test_what_is_not_understood_is_refused(message, tmp_path):
    MISTAKES[message](sheet := Sheet(tmp_path))
    with pytest.raises(StudyError, match=message):
        sheet.built()


def test_a_hatch_inside_its_ring_and_a_misspelt_layer(tmp_path):
    sheet = Sheet(tmp_path)
    sheet.space.add_hatch(**on("deck")).paths.add_polyline_path(SPAN)
    assert sheet.built().deck.shape.area == 24
    with pytest.raises(StudyError, match=r"drawing\.outline: .* did you mean '[Dd]eck'"):
        sheet.built({"outline": "decks"})
