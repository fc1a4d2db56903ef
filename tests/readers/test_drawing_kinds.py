"""One deck as many programs and people draw it. SLABREL_DRAWINGS=300 tries so many drawings, whole and damaged."""

import os
import re
from itertools import pairwise

import numpy as np
import pytest
import shapely
from drawn import Sheet, built, held, on
from ezdxf.math import UCS
from slabrel.cli import main
from slabrel.errors import StudyError
from studies import box, saved

COUNT = int(os.environ.get("SLABREL_DRAWINGS", "25"))
DECK, HOLE = box(0, 0, 12, 6), box(2, 2, 4, 3.5)
PAD, POINT = box(9.7, 1.2, 10.3, 1.8), (10, 4.5)


def ring(space, layer, points):
    space.add_lwpolyline(points, close=True, **on(layer))


def loose(space, layer, points):
    for side in pairwise([*points, points[0]]):
        space.add_line(*side, **on(layer))


def hatch(space, layer, points):
    space.add_hatch(**on(layer)).paths.add_polyline_path(points)


def hatch_of_edges(space, layer, points):
    path = space.add_hatch(**on(layer, extrusion=(0, 0, -1))).paths.add_edge_path()
    for side in pairwise([(-x, y) for x, y in (*points, points[0])]):
        path.add_line(*side)


def solid(space, layer, points):
    space.add_solid([points[index] for index in (0, 1, 3, 2)], **on(layer))


def triangles(space, layer, points):
    for corners in (points[:3], [*points[2:], points[0]]):
        space.add_3dface(corners, **on(layer))


def prism(points):
    low, high = ([(*own, z) for own in points] for z in (0, 0.5))
    return [low, high, *([low[i - 1], low[i], high[i], high[i - 1]] for i in range(4))]


def polyface(space, layer, points):
    space.add_polyface(**on(layer)).append_faces(prism(points))


def mesh(space, layer, points):
    with space.add_mesh(**on(layer)).edit_data() as data:
        for face in prism(points):
            data.add_face(face)


def grid(space, layer, points):
    found = space.add_polymesh((2, 2), **on(layer))
    for place, point in zip([(0, 0), (0, 1), (1, 1), (1, 0)], points, strict=True):
        found.set_mesh_vertex(place, point)


def spline(space, layer, points):
    space.add_open_spline([*points, points[0]], degree=1, **on(layer))


def with_sign(draw, sign):
    def both(space, layer, points):
        draw(space, layer, points)
        sign(space, layer, np.array(points))

    return both


def diagonals(space, layer, points):
    for ends in (points[::2], points[1::2]):
        space.add_line(*ends, **on(layer))


def shadow(space, layer, points):
    hatch(space, layer, [*points[:3], 0.7 * points[1] + 0.3 * points[3]])


def bearing(space, layer, points):
    space.add_circle(points.mean(axis=0), 0.2, **on(layer))


def centre_marks(space, layer, points):
    for arm in 0.6 * np.eye(2):
        space.add_line(points.mean(axis=0) - arm, points.mean(axis=0) + arm, **on(layer))


def left_open(space, layer, points):
    space.add_lwpolyline(points, **on(layer))


def wide(space, layer, points):
    space.add_lwpolyline([np.mean(points[:2], axis=0), np.mean(points[2:], axis=0)], **on(layer, const_width=0.6))


def bow_tie(space, layer, points):
    ring(space, layer, [points[index] for index in (0, 2, 1, 3)])


def in_one_stroke(space, layer, points):
    ring(space, layer, [points[index] for index in (0, 1, 2, 3, 0, 2, 1, 3)])


AREAS = [ring, loose, hatch, hatch_of_edges, solid, triangles, polyface, mesh, grid, spline, with_sign(ring, hatch)]
VOIDS = [*AREAS, in_one_stroke, *(with_sign(own, sign) for own in (ring, loose) for sign in (diagonals, shadow))]
PADS = [
    *VOIDS,
    left_open,
    wide,
    bow_tie,
    *(with_sign(own, s) for own in (ring, loose) for s in (bearing, centre_marks)),
]


def without_markers(lines):
    return [line for pair in zip(lines[::2], lines[1::2], strict=True) if int(pair[0]) not in (5, 100) for line in pair]


def with_commas(lines):
    return [own.replace(".", ",") if re.fullmatch(r"-?\d+\.[\de-]+", own) else own for own in lines]


def with_broken_note(lines):
    return "\n".join(lines).replace("Plan of the deck", "Plan\n100\n\nof the deck").split("\n")


def entities_alone(lines):
    """With its header and its blocks, and no end."""
    text = "\n".join(lines)
    for name in ("CLASSES", "TABLES", "OBJECTS"):
        text = re.sub(rf" *0\nSECTION\n *2\n{name}\n.*?\nENDSEC\n", "", text, flags=re.S)
    return text.split("\n")[:-2]


def one_deck(seed, folder):
    """The study of its drawing, in the axes that its author sees."""
    rng = np.random.default_rng(seed)
    code, metres = [(4, 1e-3), (5, 0.01), (6, 1), (1, 0.0254), (2, 0.3048)][rng.integers(5)]
    sheet, turn, corner = Sheet(folder, None, "R2004", code), rng.uniform(0, 360), rng.uniform(-1e6, 1e6, 2)
    block = sheet.document.blocks.new("bridge", base_point=(3, 1))
    for layer, points, ways in (("0", DECK, AREAS), ("Öffnung", HOLE, VOIDS), ("columns", PAD, PADS)):
        ways[(seed + len(layer)) % len(ways)](
            block, layer, np.roll(points, rng.integers(4), 0)[:: rng.choice([1, -1])].tolist()
        )
    block.add_lwpolyline([(0, 0), (0, 6)][:: rng.choice([1, -1])], **on("ends", const_width=rng.choice([0, 0.1, 2])))
    if arms := rng.choice([0, 2, 4]):
        for arm in 0.25 * np.exp(1j * (rng.uniform(0, 3) + np.pi * np.arange(arms) / arms)):
            block.add_line(
                np.subtract(POINT, (arm.real, arm.imag)), np.add(POINT, (arm.real, arm.imag)), **on("columns")
            )
    else:
        block.add_point(POINT, **on("columns"))
    axes = UCS(corner / metres).rotate_local_z(np.radians(turn))
    scale = {"xscale": 1 / metres, "yscale": 1 / metres, "zscale": 1 / metres, "rotation": turn}
    sheet.space.add_blockref("bridge", axes.to_wcs((3 / metres, 1 / metres, 0)), **on("Deck", **scale))
    sheet.space.add_text("Plan of the deck", **on("deck"))
    for name, value in (("$UCSORG", axes.origin), ("$UCSXDIR", axes.ux), ("$UCSYDIR", axes.uy)):
        sheet.document.header[name] = value
    study = sheet.study({"holes": "öffnung", "axes": "user"}, supports=[{"layer": "columns"}])
    lines = sheet.path.read_text("cp1252").splitlines()
    for habit in (without_markers, with_commas, entities_alone, with_broken_note):
        lines = habit(lines) if rng.random() < 0.4 else lines
    encoding, ending = rng.choice(["cp1252", "utf-8", "utf-8-sig", "utf-16"]), rng.choice(["\n", "\r\n", "\r\r\n"])
    sheet.path.write_bytes(ending.join(lines).encode(encoding))
    return study, sheet.path


@pytest.mark.parametrize("seed", range(COUNT))
def test_every_way_of_drawing_it_gives_one_deck(seed, tmp_path):
    deck = built(one_deck(seed, tmp_path)[0]).deck
    found = [deck.shape, *sorted(deck.bearings, key=lambda own: -own.area), *(line for line, _ in deck.lines)]
    meant = shapely.Polygon(DECK, [HOLE]), shapely.Polygon(PAD), shapely.Point(POINT), shapely.LineString(DECK[::3])
    for own, shape in zip(found, meant, strict=True):
        own = shapely.transform(own, lambda points: points + deck.origin)
        assert shapely.get_dimensions(own) == shapely.get_dimensions(shape)
        assert own.hausdorff_distance(shape) < 1e-4 and shapely.get_num_coordinates(own) == shapely.get_num_coordinates(
            shape
        )


@pytest.mark.parametrize("seed", range(COUNT))
def test_a_damaged_file_gives_a_deck_or_a_message_with_its_place(seed, tmp_path):
    rng, (study, path) = np.random.default_rng(seed), one_deck(seed, tmp_path)
    content = path.read_bytes()
    lines = content.decode("utf-16" if b"\0" in content else "latin-1").replace("\r", "").split("\n")
    first = lines.index("bridge", lines.index("BLOCKS"))
    last = lines.index("ENDSEC", lines.index("ENTITIES"))
    words = ["0", "-1", "1e308", "nan", "inf", "1e-30", "", "ARC", "SPLINE", "POINT", "VERTEX", "deck", "9999", "x"]
    for index in rng.integers(first, last, rng.integers(1, 4)):
        lines[index : index + rng.choice([0, 1, 1, 1, 1, 2])] = [rng.choice([*words, *lines[first:last:7]])]
    path.write_bytes("\n".join(lines).encode("utf-8" if b"\0" in content else "latin-1"))
    try:
        assert built(study).deck.shape.is_valid
    except StudyError as error:
        assert re.search(r"line \d|at \(|layer|ENTITIES|unsupported|slab\.supports|slab\.drawing", str(error))


def test_round_columns_as_a_closed_spline_a_filled_ring_and_an_open_arc(tmp_path):
    sheet = Sheet(tmp_path)
    turns = 0.3 * np.exp(2j * np.pi * np.arange(8) / 8)
    sheet.space.add_spline([(2 + own.real, 1.5 + own.imag) for own in turns], **on("columns")).closed = True
    sheet.space.add_lwpolyline([(3.85, 1.5, 1), (4.15, 1.5, 1)], "xyb", close=True, **on("columns", const_width=0.3))
    sheet.space.add_arc((6, 1.5), 0.3, 10, 350, **on("columns"))
    slab = sheet.built(supports=[{"layer": "columns"}])
    assert [own.area for own in slab.deck.bearings] == pytest.approx([np.pi * 0.3**2] * 3, rel=0.03)
    (warning,) = slab.warnings
    assert "at (6, 1.5)" in warning and "open" in warning


def test_the_island_of_a_hatch_is_an_opening_unless_it_spares_a_text(tmp_path):
    sheet = Sheet(tmp_path, None)
    paths = sheet.space.add_hatch(**on("deck")).paths
    for points, flags in ((box(0, 0, 8, 3), 1), (box(1, 1, 2, 2), 16), (box(4, 1, 6, 2), 8)):
        paths.add_polyline_path(points, flags=flags)
    for x in (0, 8):
        sheet.space.add_line((x, 0), (x, 3), **on("ends"))
    assert sheet.built().deck.shape.area == pytest.approx(23)


@pytest.mark.parametrize(
    ("ends", "words"),
    [([(4, 1.2), (4, 1.8)], "short line of 0.6 m"), ([(6, 0), (6, 3)], "runs into a pad"), ([(4, 0), (4, 3)], "")],
)
def test_a_line_that_may_be_no_wall(ends, words, tmp_path):
    sheet = Sheet(tmp_path)
    sheet.space.add_circle((6, 1.5), 0.2, **on("columns"))
    sheet.space.add_line(*ends, **on("columns"))
    slab = sheet.built({"edges": {"ends": "bearing"}}, supports=[{"layer": "columns", "holds_down": False}])
    assert [words in own for own in slab.warnings] == [True] * bool(words)


def test_user_axes_are_taken_only_if_the_study_says_so(tmp_path):
    sheet = Sheet(tmp_path)
    sheet.document.header["$UCSXDIR"], sheet.document.header["$UCSYDIR"] = (0, 1, 0), (-1, 0, 0)
    world, chosen, user = (sheet.built(own) for own in ({}, {"axes": "world"}, {"axes": "user"}))
    assert "turned by 90 degrees" in world.warnings[0] and not chosen.warnings + user.warnings
    assert (held(world).bounds, held(user).bounds) == ((0, 0, 8, 3), (0, 0, 3, 8))


@pytest.mark.parametrize(("units", "thickness", "doubted"), [(6, 400, False), (2, 400, True), (6, 100, True)])
def test_a_size_that_does_not_fit_the_thickness(units, thickness, doubted, tmp_path):
    study = Sheet(tmp_path, units=units).study()
    study["slab"]["section"]["thickness"] = thickness
    assert any(f"does not fit a thickness of {thickness} mm" in own for own in built(study).warnings) == doubted


@pytest.mark.parametrize(
    "second, words",
    [(box(3.8, 1.8, 4.2, 2.2), None), (box(3.9, 1.8, 4.05, 1.9), "unlike shapes"), (None, "side by side, 0.6 m")],
)
def test_a_neighbour_that_may_be_a_symbol(second, words, tmp_path):
    sheet = Sheet(tmp_path)
    for ring in (box(3.8, 0.8, 4.2, 1.2), second) if second else ():
        sheet.ring("piers", ring)
    for x in () if second else (3.7, 4.3):
        sheet.space.add_line((x, 0), (x, 3), **on("piers"))
    warnings = sheet.built(supports=[{"layer": "piers", "holds_down": False}]).warnings
    assert [str(words) in own for own in warnings] == [True] * bool(words)


@pytest.mark.parametrize("words", ["text in it", "unlike shapes", "side by side, 0.7 m"])
def test_a_bubble_a_leader_and_the_face_of_an_abutment(words, tmp_path):
    space = (sheet := Sheet(tmp_path)).space
    space.add_circle((4, 1.5), 0.25, **on("piers"))
    if words == "text in it":
        space.add_text("B1", **on("piers", insert=(3.9, 1.45)))
    else:
        space.add_line(*(((4.4, 1.5), (6, 1.5)) if "unlike" in words else ((0.7, 0), (0.7, 3))), **on("piers"))
    assert [words in own for own in sheet.built(supports=[{"layer": "piers", "holds_down": False}]).warnings] == [True]


def test_metres_in_a_template_of_feet(tmp_path):
    assert "very small for a bridge" in Sheet(tmp_path, units=2).built().warnings[0]


def test_a_size_that_does_not_fit_the_traffic(tmp_path):
    study = Sheet(tmp_path, units=2).study()
    study["loads"]["traffic"] = {"load_model_1": {"line": [[0, 0.45], [2, 0.45]], "width": 3}}
    assert any("2.44 by 0.914 m, which is narrower than its traffic of 3 m" in own for own in built(study).warnings)


def test_a_broken_entity_is_named_and_matters_only_on_a_named_layer(tmp_path):
    sheet = Sheet(tmp_path)
    sheet.space.add_line((4, 0), (4, 3.125), **on("walls"))
    study = sheet.study()
    sheet.path.write_text(text := sheet.path.read_text().replace("3.125", "1.#QNAN"))
    assert built(study).deck.shape.area == 24
    study["slab"]["supports"] = [{"layer": "walls"}]
    with pytest.raises(StudyError, match=r"LINE \(line \d+, handle \w+\) on layer walls: '1.#QNAN' is not a number"):
        built(study)
    sheet.path.write_text(text[: text.index("1.#QNAN")])
    with pytest.raises(StudyError, match="cut short"):
        built(study)


@pytest.mark.parametrize(("outline", "status"), [("deck", 0), ("slab", 2)])
def test_check_lists_the_layers_and_draws_them_even_after_a_mistake(outline, status, tmp_path, capsys):
    sheet = Sheet(tmp_path)
    sheet.space.add_xline((0, 0), (1, 0), **on("axes"))
    path = saved(sheet.study({"outline": outline}), tmp_path / "bridge.yaml")
    assert main(["check", str(path), "--out", str(tmp_path)]) == status
    assert re.search(r"\* Ends: 2 LINE\n.* axes: 1 XLINE", capsys.readouterr().out, re.S)
    assert (tmp_path / "bridge/drawing.png").stat().st_size > 5000
