"""Units, footers, quote marks, filters and notes: each gives the right values, or a refusal that names the cause."""

import subprocess
import sys
import zipfile

import openpyxl
import pytest
from slabrel.errors import StudyError
from slabrel.readers.tables import reading as tables
from slabrel.readers.tables.reading import TEXT, read_table

PSI = 4.4482216152605 / 25.4**2  # MPa
CORES = [36.2, 41.5, 38.8, 34.1, 39.7, 43.0, 37.4, 35.6, 40.3, 38.1]  # mean 38.47, sd 2.77
NAMES = ["north", "south", "east", "west", "kerb", "pier", "deck", "haunch", "joint", "drain"]


@pytest.fixture
def read(tmp_path):
    def table(content, unit="MPa", column="f", **options):
        (path := tmp_path / "t.csv").write_bytes(content.replace("|", "\n").encode())
        return read_table(path, {column: unit}, **options)

    return table


def cores(footer, labels=tuple(f"C{i + 1}" for i in range(10))):
    return "core,f|" + "".join(f"{label},{value}|" for label, value in zip(labels, CORES, strict=True)) + footer


@pytest.mark.parametrize(
    ("content", "wanted", "values", "units"),
    [
        ("n,f (psi)|1,5000", "N/mm²", [5000 * PSI], ("psi", "N/mm²")),
        ("n,f kgf/cm2|1,400", None, [39.2266], ("kgf/cm2", "MPa")),
        ("n,f in ksi|1,5", None, [5000 * PSI], ("ksi", "MPa")),
        ("n;f (cube, psi) (corrected)|1;5000", "MPa", [5000 * PSI], ("psi", "MPa")),
        ("n,f|,[psi]|1,5000", "MPa", [5000 * PSI], ("psi", "MPa")),
        (",psi|n,f|1,5000", "MPa", [5000 * PSI], ("psi", "MPa")),
        ("f, psi|5000", "MPa", [5000 * PSI], ("psi", "MPa")),
        ("n,f|1,5000 psi|2,40MPa", None, [5000 * PSI, 40], ("psi, MPa", "MPa")),
        ("n,f,unit|1,5000,psi|2,40,N/mm2", "MPa", [5000 * PSI, 40], ("psi, N/mm2", "MPa")),
        ('n,yksikkö,f|1,ksi,5|2,",6', None, [5000 * PSI, 6000 * PSI], ("ksi", "MPa")),
        ("n,d,unit,f,unit|1,4,in,5,ksi", None, [5000 * PSI], ("ksi", "MPa")),
        ("n,f (MPa)|1,40|n,f (psi)|2,5000", "MPa", [40, 5000 * PSI], ("MPa, psi", "MPa")),
        ("n,f (in.)|1,2", None, [50.8], ("in", "mm")),
        ("n,f (ft of water)|1,10", "m", [3.048], ("ft", "m")),
        ("n,f (t)|1,10", "kN", [98.0665], ("t", "kN")),
        ("n,f (%)|1,12", "1", [0.12], ("%", "1")),
        ("n,f (% by mass of cement)|1,0.4", None, [0.4], ("% by mass of cement",) * 2),
        ("n,f (kg/m3 of concrete)|1,2", None, [2], ("kg/m3",) * 2),
        ("n,f (mV)|1,-350", "mV", [-350], ("mV",) * 2),
        ("n,f (corrected)|1,40", "MPa", [40], None),
        ("n,f (in situ at 28 d)|1,40", None, [40], None),
        ("n,f (100 mm cores)|1,40", None, [40], None),
        ("n,f,unit|1,40,A|2,41,deck", None, [40, 41], None),
        ("n,f,d,unit|1,40,100,mm", "MPa", [40], None),
    ],
)
def test_a_unit_is_converted_wherever_it_stands(read, content, wanted, values, units):
    table = read(content, wanted)
    assert table.columns["f"] == pytest.approx(values)
    assert table.units.get("f") == units


@pytest.mark.parametrize(("title", "value"), [("f_psi", 40 * PSI), ("f (psi)", 40 * PSI), ("f_ct", 40), ("f_c", 40)])
def test_the_study_may_name_a_column_with_its_unit_or_subscript(read, title, value):
    assert read(f"n,{title}|1,40", None, title).columns[title] == pytest.approx([value])


@pytest.mark.parametrize(
    ("content", "wanted", "message"),
    [
        ("n,f (kN)|1,300", "MPa", "a force, where a stress"),
        ("n,f (kp/qcm)|1,300", None, "not a known unit"),
        ("n,f (tsf)|1,300", "MPa", "not a known unit"),
        ("n,f (1000 psi)|1,5", None, "not a known unit"),
        ("n,f (ton)|1,5", "kN", "metric, short or long"),
        ("n,f (MPa)|,psi|1,5", "MPa", "two units"),
        ("n,f|1,5000 psi|2,40", "MPa", "row 3: f has no unit"),
        ("n,f,unit|1,40,MPa|2,300,kN", None, "row 3: f is in 'kN'"),
        ("n,f,d,unit|1,40,100,mm", None, "may be another column's"),
        ('n,f,r|1,40,"open|2,41,|3,42,4"', "MPa", "row 2: a quote mark opens here and closes in row 4"),
        ("n,f,r|1,40,ok|2,41,5,ok", "MPa", "row 3: it has more cells"),
        ("n,f|1,40|2,4\x001", "MPa", "row 3: a NUL byte"),
        (cores("\0" * 500), "MPa", "row 12: a NUL byte"),
        (cores("Snitt,38.7"), "MPa", "row 12: this looks like the mean"),
        (cores(",38.5"), "MPa", "row 12: this looks like the mean"),
        (cores("Streuung,2.1"), "MPa", "row 12: this looks like the mean"),
        (cores("Snitt,38.5|s,2.8|Q1,36.5|Q3,40.2"), "MPa", "row 14: this looks like the mean"),
        ("n,f|B1,3|B2,6|B3,9|spare,3", "mm", "row 5: this looks like the mean"),
        (cores("spare,38.5|Snitt,38.5"), "MPa", "row 12: this looks like the mean"),
        ("f|" + "|".join(map(str, CORES)) + "|38.5|2.8", "MPa", "row 12: this looks like the mean"),
    ],
)
def test_doubt_is_refused(read, content, wanted, message):
    with pytest.raises(StudyError, match=message):
        read(content, wanted)


@pytest.mark.parametrize("labels", [[f"K-{i}" for i in range(10)], range(1, 11), "ABCDEFGHIJ", NAMES, ["deck"] * 10])
@pytest.mark.parametrize(
    "footer",
    [
        "Keskiarvo,38.5|Hajonta,2.8|Lukumäärä,10",
        "n,10|平均,38.47|5% fractile,33.2",
        "Mean,38.5|Standard dev.,2.8|Char. value,33.2",
        "|Mínimo,34.1|Máximo,43.0|Média,38.5|s,2.77|V,7.2 %",
    ],
)
def test_a_footer_is_skipped_whole(read, footer, labels):
    table = read(cores(footer, labels))
    assert table.columns["f"].tolist() == CORES
    assert len(table.skipped) == footer.count(",")


@pytest.mark.parametrize("row", ["C11,38.5", "C10a,38.5", "B1,38.5", "C4 repeated,38.5", "C11,38.5|C12,10"])
def test_a_reading_that_equals_the_mean_is_kept(read, row):
    table = read(cores(row))
    assert table.columns["f"][10] == 38.5
    assert not table.warnings


@pytest.mark.parametrize(
    "labels", ["1 Jan 2020,1 Feb 2020,1 Mar 2020,1 Apr 2020,1 May 2020", "span 1,span 2,pier 1,pier 2,abutment 1"]
)
def test_labels_may_vary_within_their_pattern(read, labels):
    table = read("n,f|" + "|".join(map("{},{}".format, labels.split(","), [38, 42, 39, 41, 40])))
    assert (len(table.rows), table.warnings) == (5, [])


def test_an_odd_reading_is_kept_and_reported(read):
    table = read(cores("spare,44.0|Snitt,39.0|Antall,11"))
    assert table.columns["f"].tolist() == [*CORES, 44]
    assert "row 12 (44) is used as a reading" in table.warnings[0]


def test_each_section_may_have_a_footer(read):
    table = read("n,f|A1,30|A2,32|A3,37|Snitt,33|Antall,3|B1,40|B2,41|B3,45|Snitt,42|Antall,3")
    assert table.columns["f"].tolist() == [30, 32, 37, 40, 41, 45]


@pytest.mark.parametrize(
    "content",
    [
        'n,at,f|1,deck,40|2,",41|3,",42',
        'n,f,at|1,40,deck|2,41,"|3,42,"',
        'at,by,f|deck,AB,40|",",41|",",42',
        'n,at,f,by|1,deck,40,AB|2,",41,"|3,",42,"',
        'n,f,r|1,40,"open|2,41,|3,42,"closed, too"',
        'n,r,f|1,4" core,40|2,"two|lines",41|3,"a ""b"", c",42',
        'n,f,r|1,40,"cracks|at 5, 10, and 20 mm"|2,41,|3,42,',
        'n,"f|(MPa)"|1,40|2,41|3,42',
        "n,f|1,40,air dry|2,41,,100 mm|3,42|,,,signed",
        "n;f;;Note|1;40;;Mean;41|2;41|3;42;;0.5",
    ],
)
def test_quote_marks_and_notes_lose_no_row(read, content):
    assert read(content).columns["f"].tolist() == [40, 41, 42]


def test_filters_compare_numbers_and_every_row_is_accounted_for(read):
    table = read('n;span;f|1;1;40|2;1,0;41|3;01;42|4;";43|5;10;44|6;1;-|# end', where={"span": "1"})
    assert (table.rows, table.unselected, list(table.skipped)) == ([2, 3, 4, 5], [6], [7, 8])


def test_a_workbook_shows_units_and_notes(tmp_path):
    book = openpyxl.Workbook()
    for row in (["p", "f", "share"], [1, 5000, 0.125, None, "air dry"], ["1.0", 6000, 0.25, 7]):
        book.active.append(row)
    for row in book.active["B2:C3"]:
        row[0].number_format, row[1].number_format = '0" psi"', "0.0%"
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", {"p": TEXT, "f": None, "share": "1"})
    assert table.columns["p"].tolist() == ["1", "1"]
    assert [*table.columns["f"], *table.columns["share"]] == pytest.approx([5000 * PSI, 6000 * PSI, 0.125, 0.25])


@pytest.mark.parametrize(("xml", "count"), [("<row><c /></row>", 200_001), ('<c r="A1"/>', 1_000_001)])
def test_an_oversized_workbook_is_refused_unparsed(tmp_path, xml, count):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", xml * count)
    with pytest.raises(StudyError, match=f"more than {count - 1}"):
        read_table(tmp_path / "t.xlsx", {"f": None})


def test_a_table_is_read_once_and_each_caller_gets_its_own(read):
    first, misses = read("n,f|1,40"), tables._read.cache_info().misses
    first.warnings.append("mine")
    first.columns["f"][0] = 0
    again = read("n,f|1,40")
    assert (again.warnings, again.columns["f"][0], tables._read.cache_info().misses) == ([], 40, misses)
    assert read("n,f|1,41").columns["f"][0] == 41


def test_ordinary_tables_do_not_import_pint(tmp_path):
    header = "core,x (m),depth mm,compressive strength (N/mm²),uplift factor,side,water head (corrected)"
    (tmp_path / "t.csv").write_text(f"Cores of the deck\n{header}\nC1,1,20,40,0.9,top,3\n", encoding="utf-8")
    wanted = {"x": "m", "depth": "mm", "compressive strength": None, "uplift factor": None, "water head": "m"}
    code = "import sys, pathlib; from slabrel.readers.tables.reading import read_table\n"
    code += f"read_table(pathlib.Path('t.csv'), {wanted}); assert 'pint' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_a_label_of_two_numbers_is_no_specimen_among_those_of_one(tmp_path):
    cores = "core,f\n" + "".join(f"C{i},{own}\n" for i, own in enumerate([36.2, 41.5, 38.8, 34.1, 39.7], 1))
    (tmp_path / "c.csv").write_text(cores + "Mean,38.06\nSD,2.9\nC30/37,30\n")
    assert len(read_table(tmp_path / "c.csv", {"f": None}).rows) == 5
