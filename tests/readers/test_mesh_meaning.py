"""What a mesh file means for the deck, and what is refused."""

import base64
import zipfile
import zlib
from types import SimpleNamespace

import numpy as np
import pytest
from slabrel import StudyError
from slabrel.mechanics.deck import Edge
from slabrel.model.geometry.outline import build_plan
from slabrel.model.validation import check
from slabrel.pipeline import archive
from slabrel.pipeline.jobs.keys import stage_keys
from slabrel.readers.meshes.mesh_file import read_mesh
from slabrel.study.schema import read_study
from studies import layers, saved


def grid(scale=1.0, origin=(0, 0), skew=0.0, form="r", **sets):
    """4 by 4 quadrilaterals. The node in column i and row j has the number 10 i + j + 1."""
    points = {10 * i + j + 1: np.add(origin, np.multiply(scale, (i + skew * j, j))) for i, j in np.ndindex(5, 5)}
    lines = ["*Node", *(f"{n}, " + ", ".join(format(v, form.strip("r")) for v in p) for n, p in points.items())]
    lines += ["*Element, type=S4", *(f"{n}, {n}, {n + 10}, {n + 11}, {n + 1}" for n in points if n + 11 in points)]
    for name, nodes in ({"west": WEST} | sets).items():
        lines += [f"*Nset, nset={name}", ", ".join(map(str, nodes))]
    return "\n".join(lines) + "\n"


WEST, EAST, SOUTH, NORTH = [*range(1, 6)], [*range(41, 46)], [*range(1, 42, 10)], [*range(5, 46, 10)]
PART = f"*Part, name=p\n{grid()}*End Part\n*Instance, name=a, part=p\n*End Instance\n"


@pytest.fixture
def study(tmp_path):
    def write(text, groups=None, name="deck.inp", **more):
        (tmp_path / name).write_text(text)
        mesh = {"file": name, "groups": {"west": "clamped"} if groups is None else groups, **more}
        slab = {"mesh": mesh, "section": {"layers": layers(100, 100, 100, 100)}}
        return saved({"format": 1, "slab": slab, "loads": {"variable": [{"pressure": 1}]}}, tmp_path / "study.yaml")

    return write


@pytest.fixture
def plan(study):
    def build(*args, **more):
        read = read_study(study(*args, **more))
        return build_plan(read, read.slab)

    return build


def lengths(plan):
    return {kind: round(sum(line.length for line, own in plan.lines if own == kind), 6) for _, kind in plan.lines}


@pytest.mark.parametrize("skew", [0, 0.3, -0.7])
@pytest.mark.parametrize(
    ("walls", "along", "across"),
    [
        (WEST + EAST + SOUTH + NORTH, 8, 8),
        ([*range(21, 26), *SOUTH], 4, 4),
        ([*range(21, 26), *range(3, 44, 10)], 4, 4),
    ],
)
def test_walls_that_meet_are_not_joined_across_the_corner(plan, skew, walls, along, across):
    found = plan(grid(skew=skew, walls=walls), {"walls": "line"})
    assert lengths(found) == {Edge.CONTINUOUS: pytest.approx(along + across * np.hypot(1, skew))}
    assert not found.warnings


def test_walls_one_element_apart_are_ambiguous(plan):
    with pytest.raises(StudyError, match="node set is ambiguous"):
        plan(grid(walls=[*range(11, 16), *range(21, 26)]), {"walls": "line"})


def test_a_side_of_one_edge_between_two_walls_is_reported(plan):
    text = "*Node, nset=all\n1,0,0\n2,4,0\n3,4,3\n4,0,3\n*Element, type=S4\n1,1,2,3,4\n"
    assert "from (0, 0) to (4, 0) is taken as part" in plan(text, {"all": "simple"}).warnings[0]


@pytest.mark.parametrize("order", [1, -1])
def test_an_edge_with_two_names(plan, order):
    text = grid(ends=WEST + EAST, corner=WEST + SOUTH)
    found = plan(text, dict([("west", "clamped"), ("ends", "simple")][::order]))
    assert lengths(found) == {Edge.CLAMPED: 4, Edge.SIMPLE: 4}
    assert "4 m of edge is in both" in found.warnings[0]
    with pytest.raises(StudyError, match="one condition"):
        plan(text, dict([("corner", "clamped"), ("ends", "simple")][::order]))


def test_instances_are_placed_joined_and_named(plan):
    text = PART + "*Instance, name=b, part=p\n4, 0, 0\n*End Instance\n*Nset, nset=far\nb.41, b.42\n"
    found = plan(text, {"A.West": "clamped", "far": "simple"})
    assert (found.shape.bounds, lengths(found)) == ((0, 0, 8, 4), {Edge.CLAMPED: 4, Edge.SIMPLE: 1})
    assert "meet at 5 nodes" in found.warnings[0]
    assert lengths(plan(text, {"west": "line"})) == {Edge.CONTINUOUS: 8}


def test_local_axes_and_the_nodes_of_a_set_of_elements(plan):
    beam = "*Element, type=B31, elset=beam\n99, 1, 2\n*Nset, nset=held, elset=beam\n"
    found = plan("*System\n10, 20, 0, 10, 21, 0\n" + grid() + beam, {"held": "simple"})
    assert (*found.origin, *found.lines[0][0].bounds) == pytest.approx((6, 20, 3, 0, 4, 0))


def test_a_curved_side_goes_through_its_midside_node(plan):
    text = "*Node\n1,0,0\n2,4,0\n3,0,4\n4,2,-0.5\n5,2,2\n6,0,2\n*Element, type=STRI65\n1,1,2,3,4,5,6\n"
    found = plan(text + "*Element, type=T3D3, elset=west\n2,1,6,3\n")
    assert (found.shape.area, lengths(found)) == (9, {Edge.CLAMPED: 4})


def test_a_dart_is_split_inside_itself(plan):
    assert plan("*Node\n1,0,-1\n2,9,0\n3,0,1\n4,1,0\n*Element, type=S4\n1,1,2,3,4\n", {}).shape.area == 8


@pytest.mark.parametrize(("unit", "size"), [("mm", 0.001), ("ft", 0.3048)])
def test_a_unit_scales_the_mesh(plan, unit, size):
    found = plan(grid(1 / size, np.divide((512340, 6171230), size)), unit=unit)
    assert (*found.origin, found.shape.area) == pytest.approx((512340, 6171230, 16))


def test_includes_count_in_the_cache_key_and_the_archive(study, tmp_path, monkeypatch):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/outer.inp").write_text("*Include, input=inner.inp")
    path, keys = study("*Include, input=parts\\outer.inp"), []
    for note in ("", "** revised"):
        (tmp_path / "parts/inner.inp").write_text(grid() + note)
        keys.append(stage_keys(read := read_study(path), check(read)))
    assert keys[0] != keys[1]
    monkeypatch.setattr(archive, "Run", lambda studies, out: SimpleNamespace(studies=studies, lock=lambda: None))
    monkeypatch.setattr(archive, "_results", lambda run, study: ())
    monkeypatch.setattr(archive, "_code", lambda: ())
    archive.archive([path], tmp_path / "out", tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as packed:
        packed.extractall(tmp_path / "moved")
    moved = tmp_path / "moved/studies"
    assert read_mesh(moved / "deck.inp").included == (moved / "parts/outer.inp", moved / "parts/inner.inp")


def vtu(points="0 0 0 4 0 0 0 4 0", kind="Float64", cell=5, root="", form="ascii"):
    cells = {"connectivity": "0 1 2", "offsets": 3, "types": cell}
    arrays = "".join(f'<DataArray type="Int32" Name="{name}">{text}</DataArray>' for name, text in cells.items())
    return f"""<VTKFile type="UnstructuredGrid" {root}><UnstructuredGrid><Piece NumberOfPoints="3" NumberOfCells="1">
    <Points><DataArray type="{kind}" format="{form}">{points}</DataArray></Points><Cells>{arrays}</Cells>
    </Piece></UnstructuredGrid></VTKFile>"""


def msh(*elements):
    nodes = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 4 0 0\n3 0 4 0\n$EndNodes\n"
    return nodes + "\n".join(["$Elements", str(len(elements) + 1), "1 2 0 1 2 3", *elements, "$EndElements"])


def test_unnamed_groups_go_by_their_numbers(plan):
    text = msh("2 1 1 7 1 2", "3 1 1 8 1 3", "4 15 1 8 2")
    found = plan(text, {"7": "simple", "curve 8": "clamped", "point 8": "points"}, "deck.msh")
    assert (lengths(found), len(found.bearings)) == ({Edge.SIMPLE: 4, Edge.CLAMPED: 4}, 1)
    with pytest.raises(StudyError, match="curve 8"):
        plan(text, {"8": "points"}, "deck.msh")


FAR = "512340 6171230.5 0 512344 6171230.5 0 512340 6171234.5 0"
BOMB = base64.b64encode(np.array([1, 2**31, 0, 9], "<u4").tobytes() + zlib.compress(b"0")).decode()
REFUSED = [
    ("inp", grid() + "*Ncopy, old set=west", r"line 46: \*Ncopy changes the geometry"),
    ("inp", grid() + "*Elemnt, type=S3\n99, 1, 2, 11", r"\*Elemnt is not understood"),
    ("inp", grid().replace("*Node", "*Node, system=C"), "system=C"),
    ("inp", grid().replace("S4", "C3D4"), "type C3D4"),
    ("inp", grid().replace("S4", "S3"), "line 28: .* has 3 nodes, not 4"),
    ("inp", grid() + "*Node\n1, 7, 7", "node 1 is defined twice"),
    ("inp", grid() + "*Node\n99, 7,5, 7,5", "decimals with a point"),
    ("inp", grid() + "*Element, type=S3\n99, 1, 2, 77", "node 77 is used but not defined"),
    ("inp", grid() + "*Element, type=S4\n99, 1, 2, 11, 12", "crosses itself"),
    ("inp", grid(other=[77]), "other has the number 77"),
    ("inp", grid(a=["b"], b=["a"]), "no nset 'b' is defined above"),
    ("inp", grid() + "*Nset, nset=a, generate\n1, 999999999", "limit of 5,000,000 group members"),
    ("inp", "*Include, input=deck.inp", "cycle"),
    ("inp", "*Include, input=lost.inp", "line 1: the included file 'lost.inp' is not in"),
    ("inp", PART + "*Instance, name=b, instance=a", "with 'instance'"),
    ("inp", PART + "*Instance, name=b, part=p\n4, 0.5, 0", "same nodes there"),
    ("inp", PART + "*Instance, name=b, part=p\n0,0,0\n0,0,0, 1,0,0, 90", "not flat"),
    ("inp", grid(1000), "in mm.*slab.mesh.unit"),
    ("inp", grid(1e-5, (12.5, 55.6)), "degrees"),
    ("inp", grid(1.3, (512340, 6171230), form=".6e"), "precision .* to 1 m"),
    ("vtu", vtu(FAR, "Float32"), "32-bit .* to 0.5 m"),
    ("vtu", vtu(cell=10), "tetrahedra"),
    ("vtu", vtu(BOMB, root='compressor="vtkZLibDataCompressor"', form="binary"), "limit of 100,000,000 bytes"),
    ("vtu", vtu(BOMB, root='compressor="vtkLZ4DataCompressor"', form="binary"), "LZ4"),
    ("vtu", '<!DOCTYPE a [<!ENTITY b "c">]>' + vtu(), "entities"),
    ("msh", msh("2 4 0 1 2 3 1"), "tetrahedra"),
    ("msh", msh("2 2 0 1 2 3").replace("$Elements\n2", "$Elements\n1"), "more than its counts"),
    ("msh", msh().replace("$Nodes\n3", "$Nodes\n9999999999"), "limit of 500,000 nodes"),
    ("inp", "*Heading\nA\0\n" + grid(), "NUL byte|not a text file"),
    ("msh", "", "empty"),
    ("msh", msh()[:-9], "cut short"),
]


@pytest.mark.parametrize(("suffix", "text", "cause"), REFUSED, ids=[cause for *_, cause in REFUSED])
def test_refusals_name_their_cause(plan, suffix, text, cause):
    with pytest.raises(StudyError, match=cause):
        plan(text, {}, f"deck.{suffix}")


@pytest.mark.parametrize(("repeats", "depth", "cause"), [(1, 12, "limit of 10;"), (9, 8, "limit of 200 includes")])
def test_includes_are_limited(plan, tmp_path, repeats, depth, cause):
    for level in range(depth + 1):
        (tmp_path / f"{level}.inp").write_text(f"*Include, input={level + 1}.inp\n" * repeats * (level < depth))
    with pytest.raises(StudyError, match=cause):
        plan("*Include, input=0.inp")
