"""A user's own mesh gives the same slab as its polygons."""

import meshio
import numpy as np
import pytest
import slabrel
from studies import layers, saved

X, Y = np.meshgrid(np.linspace(0, 8, 9), np.linspace(0, 2, 3), indexing="ij")
POINTS = np.column_stack([X.ravel(), Y.ravel(), 0 * X.ravel()])
TRIANGLES = np.array([t for i in range(24) if i % 3 < 2 for t in ([i, i + 3, i + 4], [i, i + 1, i + 4])])
ENDS = np.array([[0, 1], [1, 2], [24, 25], [25, 26]])
WEAK = np.abs(POINTS[TRIANGLES].mean(axis=1)[:, 0] - 4) < 1


def write(path):
    if path.suffix == ".msh":
        tags = [np.full(4, 1), np.where(WEAK, 2, 3)]
        data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
        names = {"ends": [1, 1], "weak": [2, 2], "rest": [3, 2]}
        mesh = meshio.Mesh(POINTS, [("line", ENDS), ("triangle", TRIANGLES)], cell_data=data, field_data=names)
        meshio.write(path, mesh, "gmsh22")
    elif path.suffix == ".inp":
        sets = {"point_sets": {"ends": np.unique(ENDS)}, "cell_sets": {"weak": [np.flatnonzero(WEAK)]}}
        meshio.write(path, meshio.Mesh(POINTS, [("triangle", TRIANGLES)], **sets))
    else:
        data = {"point_data": {"ends": np.isin(np.arange(27), ENDS) * 1}, "cell_data": {"weak": [WEAK * 1]}}
        meshio.write(path, meshio.Mesh(POINTS, [("triangle", TRIANGLES)], **data))


def study(path, load, ends="ends"):
    slab = {"mesh": {"file": path.name, "groups": {ends: "simple"}}, "section": {"layers": layers(100, 99, 99, 99)}}
    slab["zones"] = {"weak": {"group": "weak", "section": {"layers": layers(80, None)}}}
    content = {"format": 1, "slab": slab, "loads": {"variable": [load]}, "analysis": {"facets": "exact"}}
    return saved(content, path.with_suffix(".yaml"))


@pytest.mark.parametrize("suffix", [".msh", ".inp", ".vtu"])
def test_groups_give_supports_and_zones(tmp_path, suffix):
    write(path := tmp_path / f"deck{suffix}")
    result = slabrel.collapse(study(path, {"pressure": 1}))
    assert result["lower"] == pytest.approx(10, rel=1e-4)
    assert result.sizes["triangle"] == len(TRIANGLES)
    crossing = slabrel.collapse(study(path, {"force": 10, "at": [4, 1], "size": [0.6, 2]}))
    assert crossing["lower"] == pytest.approx(160 / (10 * (2 - 0.6 / 8)), rel=1e-4)


def test_mistakes(tmp_path):
    write(path := tmp_path / "deck.msh")
    with pytest.raises(slabrel.StudyError, match="did you mean 'ends'"):
        slabrel.load_study(study(path, {"pressure": 1}, "end"))
    path.write_text("not a mesh")
    with pytest.raises(slabrel.StudyError, match="not a readable gmsh mesh"):
        slabrel.load_study(study(path, {"pressure": 1}))
