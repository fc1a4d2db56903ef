"""The examples in the docs, run as they are printed."""

import json
import re
import shlex

import pytest
import slabrel
import yaml
from slabrel.cli import main
from slabrel.model.building import build_slab
from slabrel.study.schema import json_schema
from studies import ROOT


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE)


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in zip(
        ("bridge.yaml", "aged.yaml", "rated.yaml", "layers.yaml"), blocks("tutorial.md", "yaml"), strict=True
    ):
        (tmp_path / name).write_text(text)
    assert [main(shlex.split(line)[1:]) for line in blocks("tutorial.md", "sh")] == [0] * 7
    printed = " ".join(capsys.readouterr().out.split())
    sign = re.search(r"each lorry 3 axles may weigh [\d.]+ t by the code .* t by the target(.*?)Plan:", printed)[1]
    assert "Warning" not in sign and re.findall(r"Condition: ([^,]*)", sign) == ["The variable loads are not random"]
    exec(blocks("tutorial.md", "python")[0])
    assert 0 < float(capsys.readouterr().out) < 1
    assert json.loads((tmp_path / "results/bridge/summary.json").read_text())["verdict"]["status"] == "meets the target"
    assert all(
        (tmp_path / name).exists()
        for name in ("archive.zip", "results/bridge/report.html", "results/aged/deck.png", "results/layers/deck.png")
    )


def test_the_reference_example():
    result = slabrel.collapse(yaml.safe_load(blocks("study-file.md", "yaml")[0]))
    assert result["lower"] == pytest.approx(float(result["yield_line"]), rel=0.02)


def test_the_example_of_a_frame_is_understood_without_a_warning():
    assert build_slab(slabrel.load_study(yaml.safe_load(blocks("sections.md", "yaml")[0]))).warnings == ()


def test_the_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    for code in blocks("api.md", "python"):
        exec(code, names := {})
        assert 3 < names["result"]["beta"] < 12


def test_every_key_is_documented():
    schema, text = json_schema(), "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())}
    assert {key for key in keys if not re.search(rf"\b{key}\b", text)} == set()
