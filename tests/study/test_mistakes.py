import pytest
import slabrel
from studies import box, layers, random, saved, strip


def layer(**keys):
    section = {"fc": 30, "layers": {"bottom_y": {"moment": None, "force": 900, "depth": 400} | keys}}
    return {"slab": {"section": section}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"slab": {"edges": ["free"] * 4}}, "slab.edges: the slab is unsupported"),
        ({"slab": {"edges": ["simple", "free", "free", "free"]}}, "unsupported"),
        ({"slab": {"edges": ["simple", "free"]}}, "each of the 4 sides"),
        ({"slab": {"edges": ["simpel", "free", "simple", "free"]}}, "did you mean 'simple'"),
        ({"slab": {"outline": [[0, 0], [2, 8], [2, 0], [0, 8]]}}, r"outline: the polygon crosses .* at \(1, 4\)"),
        ({"slab": {"outline": box(0, 0, 2000, 8000)}}, "Is it in mm"),
        ({"slab": {"holes": [box(1, 1, 3, 2)]}}, r"holes\[0\]: a hole must lie inside"),
        ({"loads": {"variable": [{"force": 9, "at": [5, 4], "size": [0.4, 0.4]}]}}, r"variable\[0\]: .* off the deck"),
        ({"loads": {"variable": [{"force": 9, "at": [2, 4], "size": [0.4, 0.4]}]}}, "50% of this load lies off"),
        ({"loads": {"variable": [{"pressure": "qq"}]}}, "unknown variable 'qq'; did you mean 'q'"),
        ({"loads": {"variable": [{"pressure": 0}]}}, "variable load is zero"),
        ({"loads": {"permanent": [{"pressure": 60}]}}, "cannot carry its permanent load: .* 83.3%"),
        ({"analysis": {"facet": 8}}, "unknown key 'facet'; did you mean 'facets'"),
        ({"analysis": {"mesh_size": 0.001}}, "the limit is 50000"),
        (layer(depth=0.245), "depth: 0.245 mm .* Is it in metres"),
        (layer(depth=None) | {"format": 2}, "needs a later slabrel"),
        ({"variables": {"a": "b", "b": "a"}}, "defined in a circle"),
        ({"variables": {"m": random("lognormal", -4, 1)}}, "positive mean"),
        (
            {"slab": {"edges": ["clamped", "free", "free", "free"], "section": {"layers": layers(9, 9, 0, 0)}}},
            "A cantilever needs top steel",
        ),
    ],
)
def test_the_message_names_the_file_and_the_cause(tmp_path, change, message):
    path = saved(strip(**change), tmp_path / "bridge.yaml")
    with pytest.raises(slabrel.StudyError, match=message) as error:
        slabrel.collapse(path)
    assert "bridge.yaml, line " in str(error.value)
