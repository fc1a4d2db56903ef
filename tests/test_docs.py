"""The examples in the docs, run as they are printed."""

import re
import runpy
from functools import reduce

import pytest
import slabrel
import yaml
from slabrel.model.building import build_slab
from slabrel.study.reading import merge, read
from studies import ROOT, SHIPPED


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE)


def test_the_reference_example():
    result = slabrel.collapse(yaml.safe_load(blocks("study-file.md", "yaml")[0]))
    assert result["lower"] == pytest.approx(float(result["yield_line"]), rel=0.02)


def test_the_additions_to_the_reference_example():
    slab = build_slab(slabrel.load_study(reduce(merge, map(yaml.safe_load, blocks("study-file.md", "yaml")))))
    assert (slab.deck.shape.area, len(slab.deck.bearings), len(slab.actions)) == (48, 1, 4)


def test_the_example_of_a_frame_is_understood_without_a_warning():
    assert build_slab(slabrel.load_study(yaml.safe_load(blocks("sections.md", "yaml")[0]))).warnings == ()


def test_the_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    for code in blocks("api.md", "python"):
        exec(code, names := {})
        assert 3 < names["result"]["beta"] < 12


def test_the_page_of_messages_is_current():
    page = runpy.run_path(str(ROOT / "scripts/messages.py"))["page"]()
    assert (ROOT / "docs/messages.md").read_text("utf-8") == page, "run `make docs`"


def test_the_example_of_a_drawing_is_the_shipped_one():
    shipped = read(SHIPPED / "drawn_deck.yaml")[0]
    assert merge(shipped, yaml.safe_load(blocks("drawings.md", "yaml")[0].replace("data/", "../data/"))) == shipped
