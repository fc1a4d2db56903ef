"""The pages that scripts/reference.py writes from the schema and the docstrings."""

import re
import runpy

import pytest
import slabrel
from slabrel.study.schema import json_schema
from studies import ROOT

SCRIPT = runpy.run_path(str(ROOT / "scripts/reference.py"))
PAGES = SCRIPT["pages"]()
SCHEMA = json_schema()
MODELS = {"Study": SCHEMA, **SCHEMA["$defs"]}


def anchors(name):
    return [SCRIPT["slug"](heading) for heading in re.findall(r"^#{2,3} (.*)", PAGES[name], re.MULTILINE)]


def under(heading):
    return PAGES["keys.md"].split(f"# {heading}\n")[1].split("\n#")[0]


@pytest.mark.parametrize("name", PAGES)
def test_the_committed_page_is_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == PAGES[name], "run `make docs`"


def test_every_model_and_key_has_a_description_that_an_editor_can_show():
    parts = MODELS | {f"{name}.{key}": own for name in MODELS for key, own in MODELS[name]["properties"].items()}
    assert [name for name, own in parts.items() if not own.get("description") or "](" in own["description"]] == []


def test_every_key_stands_in_the_section_of_its_model():
    sections = SCRIPT["sections"]()
    for name, model in MODELS.items():
        text = under(sections[name].heading)
        assert [key for key in model["properties"] if f"`{key}`" not in text] == [], name


def test_every_public_name_has_a_section():
    assert sorted(anchors("functions.md")) == sorted(name.lower() for name in slabrel.__all__)


@pytest.mark.parametrize("name", PAGES)
def test_anchors_are_unique_and_every_link_finds_one(name):
    linked = set(re.findall(r"\]\(#(.*?)\)", PAGES[name]))
    for page in (ROOT / "docs").glob("*.md"):
        linked |= set(re.findall(rf"\]\({name}#(.*?)\)", page.read_text(encoding="utf-8")))
    assert len(set(anchors(name))) == len(anchors(name))
    assert linked - set(anchors(name)) == set()


@pytest.mark.parametrize(
    ("place", "key", "unit", "default"),
    [
        ("slab.section.layers.NAME", "force", "kN/m", ""),
        ("loads.permanent", "force", "kN", ""),
        ("evidence.uplift", "moment", "", "Required"),  # the name of a variable, and no moment
        ("loads.traffic.lanes", "width", "m", "`3`"),
        ("analysis", "mesh_size", "m", "About 300 triangles"),
    ],
)
def test_a_key_has_the_unit_and_the_default_of_its_own_place(place, key, unit, default):
    row = next(line for line in under(f"`{place}`").splitlines() if line.startswith(f"| `{key}` |"))
    assert [cell.strip() for cell in row.split("|")[3:5]] == [unit, default]
