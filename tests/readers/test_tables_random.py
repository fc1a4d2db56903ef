"""Random tables in random legal spellings, and damaged ones. SLABREL_TABLES sets their number."""

import contextlib
import os
import random
import statistics
import zipfile

import numpy as np
import openpyxl
import pytest
from slabrel.errors import StudyError
from slabrel.readers.tables.reading import TEXT, YEAR, read_table

COUNT = int(os.environ.get("SLABREL_TABLES", 100))
UNITS = {"MPa": 1, "N/mm²": 1, "psi": 0.006894757293, "kgf/cm2": 0.0980665, "kPa": 0.001}
REMARKS = ["", "", "ok", '"', '4" core', "wet, cracked; see photo", "two\nlines", 'the "good" one']
SCRAPS = [*'",;\t\n\0#()[]%-./ ', '""', "psi", "m^.", "1e999", "e308", "Mean", "9" * 400, "²", "٣", "sep=", "\n\n"]


def spelt(rng):
    """A table's text, and its strengths in MPa."""
    mark, point = rng.choice([",.", ";,", ";.", "\t.", "\t,", "|.", ",,"])
    unit, place = (
        rng.choice(list(UNITS)),
        rng.choice(["f ({})", "f [{}]", "F in {}", "f_{}", "below", "after", "column"]),
    )
    values = [round(rng.gauss(40, 4) / UNITS[unit], 1) for _ in range(rng.randint(3, 15))]
    label, always = rng.choice(["{}", "C{}", "BK-{:02}", "core {}", "2020/{}"]), rng.random() < 0.2

    def figures(value):
        return f"{value:.1f}".replace(".", point) + f" {unit}" * (place == "after")

    def quoted(cell):
        needed = always or mark in cell or "\n" in cell
        return '"' + cell.replace('"', '""') + '"' if needed else cell

    rows = [["core", [place.format(unit) if "{" in place else "f", "unit"], "remark"]]
    rows += [["", [f"({unit})", ""], ""]] * (place == "below")
    rows += [[label.format(i + 1), [figures(own), unit], rng.choice(REMARKS)] for i, own in enumerate(values)]
    footer = [("Średnia", figures(statistics.mean(values))), ("s", figures(statistics.stdev(values)))]
    footer = rng.sample([*footer, ("Počet", str(len(values)))], rng.choice([0, 2, 3]))
    rows += [[name, [own, ""], ""] for name, own in footer + [("fck", figures(0.8 * min(values)))] * bool(footer)]
    late = rng.random() < 0.5
    lines = ["Report 17", ""] * rng.randint(0, 1)
    for name, value, remark in rows:
        value = value[: 1 + (place == "column")]
        lines.append(mark.join(map(quoted, [name, *value, remark] if late else [name, remark, *value])))
        lines += [""] * (rng.random() < 0.05)
    return "\n".join(lines).replace("\n", rng.choice(["\n", "\r\n"])), np.array(values) * UNITS[unit]


def test_every_spelling_gives_the_same_values(tmp_path):
    for seed in range(COUNT):
        text, values = spelt(rng := random.Random(seed))
        (tmp_path / "t.csv").write_bytes(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])))
        assert read_table(tmp_path / "t.csv", {"f": "MPa"}).columns["f"] == pytest.approx(values), (seed, text)


def test_a_damaged_table_gives_finite_values_or_a_message(tmp_path):
    for seed in range(3 * COUNT):
        text, _ = spelt(rng := random.Random(seed))
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(SCRAPS) + text[at + rng.choice([0, 0, 1, 9]) :]
        (tmp_path / "t.csv").write_bytes(text.encode())
        wanted = {"f": rng.choice(["MPa", None, "1"])} | rng.choice([{}, {}, {"core": TEXT}, {"core": YEAR}])
        with contextlib.suppress(StudyError):
            table = read_table(tmp_path / "t.csv", wanted, where=rng.choice([{}, {}, {"core": "1"}]))
            assert np.isfinite(table.columns["f"]).all(), seed


def test_a_damaged_workbook_gives_finite_values_or_a_message(tmp_path):
    book = openpyxl.Workbook()
    for row in (["core", "f (MPa)"], ["a", 38.5], ["b", 41], ["c", 40.2]):
        book.active.append(row)
    book.save(whole := tmp_path / "whole.xlsx")
    with zipfile.ZipFile(whole) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    scraps = [b"", b"<", b'"', b"9" * 9, b"-", b"1e999", b"\xff", b"ZZZ", b"/"]
    for seed in range(2 * COUNT):
        rng, path = random.Random(seed), tmp_path / f"{seed}.xlsx"

        def damaged(content, rng=rng):
            at = rng.randrange(len(content))
            return content[:at] + rng.choice(scraps) + content[at + rng.choice([0, 1, 3]) :]

        target = rng.choice([*parts, *[name for name in parts if "sheet1" in name] * 8, None, None])
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in parts.items():
                archive.writestr(name, damaged(content) if name == target else content)
        path.write_bytes(path.read_bytes() if target else damaged(path.read_bytes()))
        with contextlib.suppress(StudyError):
            assert np.isfinite(read_table(path, {"f": "MPa"}).columns["f"]).all(), seed
