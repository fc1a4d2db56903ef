"""The manual's worked bridges, run as they are printed. SLABREL_FIGURES names a folder that gets their figures."""

import os
import re
import shlex
from pathlib import Path

import pytest
from PIL import Image
from slabrel.cli import main
from studies import ROOT

NUMBER = r"\d+\.\d+|\d+(?= years)"
SALPETERMOSEVEJ = "results/salpetermosevej_example_1/figures"
FIGURES = {
    "tutorial": {
        "tutorial_sensitivities": "results/bridge/figures/sensitivities.png",
        "tutorial_profile": "results/inspected/figures/profile.png",
    },
    "us-slab": {"us_yield_lines": "yield_lines.png"},
    "salpetermosevej": {f"salpetermosevej_{n}": f"{SALPETERMOSEVEJ}/{n}.png" for n in ("deck", "yield_lines", "beta")},
}


def is_near(got, shown):
    """Within 0.5 %, or one in its last digit."""
    return float(got) == pytest.approx(float(shown), rel=0.005, abs=1.01 * 10.0 ** -len(shown.partition(".")[2]))


def assert_shows(output, printed):
    """In order, with the same words and nearly the same numbers."""
    output = " ".join(output.split())
    for part in filter(None, (" ".join(own.split()) for own in re.split(r"(?m)^\.\.\.$", printed))):
        alike = re.finditer(f"({NUMBER})".join(map(re.escape, re.split(NUMBER, part))), output)
        found = next((own for own in alike if all(map(is_near, own.groups(), re.findall(NUMBER, part)))), None)
        assert found, f"{part}\nis not in\n{output}"
        output = output[found.end() :]


def follow(page, capfd):
    names = {}
    for file, language, body in re.findall(r"(?ms)(?:`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", page):
        if language == "console":
            command, _, printed = body.partition("\n")
            assert main(shlex.split(command)[2:]) == 0
        elif language == "pycon":
            exec("\n".join(re.findall(r"(?m)^(?:>>>|\.\.\.) (.*)", body)), names)
            printed = re.sub(r"(?m)^(>>>|\.\.\.) .*", "", body)
        else:
            Path(file).write_text(body, encoding="utf-8")
            continue
        assert_shows(capfd.readouterr().out, printed)


@pytest.mark.parametrize("name", FIGURES)
def test_a_worked_bridge_gives_what_its_page_prints(name, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    follow(page := (ROOT / f"docs/{name}.md").read_text("utf-8"), capfd)
    for figure, source in FIGURES[name].items():
        assert f"(figures/{figure}.png)" in page
        picture = Image.open(source).convert("RGB")
        if folder := os.environ.get("SLABREL_FIGURES"):
            picture.quantize(128).save(ROOT / folder / f"{figure}.png", optimize=True)


@pytest.mark.parametrize("name", FIGURES)
def test_the_arithmetic_of_the_checks_by_hand(name):
    page = (ROOT / f"docs/{name}.md").read_text("utf-8")
    formulas = [
        part
        for own in re.findall(r"\$\$?([^$]+)\$\$?", re.sub(r"(?s)```.*?```", "", page))
        for part in own.split("qquad")
    ]
    assert len(formulas) >= 3
    for formula in formulas:
        text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1) / (\2))", formula)
        for old, new in (
            (r"(?<=\d) \\left\(", " * ("),
            (r"\\left.", "("),
            (r"\\right.", ")"),
            (r"\\times", "*"),
            (r"\^", "**"),
        ):
            text = re.sub(old, new, text)
        *_, arithmetic, result = text.split("=")
        result = re.match(r"\s*(\d+(?:\.(\d+))?)", result)
        assert eval(arithmetic) == pytest.approx(float(result[1]), rel=3e-4, abs=0.6 * 10.0 ** -len(result[2] or ""))


@pytest.mark.validation
def test_the_result_in_the_readme(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert [main(["init"]), main(["run"])] == [0, 0]
    assert_shows(capfd.readouterr().out, re.search(r"(?s)```text\n(.*?)```", (ROOT / "README.md").read_text())[1])


def test_a_stale_value_or_word_is_noticed():
    assert_shows("a 1.23 b\nc 4.5", "a 1.24\n...\nc 4.5")
    for stale in ("a 1.26", "z 1.23", "c 4.5\n...\na 1.23"):
        with pytest.raises(AssertionError):
            assert_shows("a 1.23 b\nc 4.5", stale)
