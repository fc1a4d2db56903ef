"""Tables as laboratories send them."""

import datetime

import openpyxl
import pytest
import slabrel
from slabrel.readers.tables.reading import YEAR, read_table


def read(tmp_path, content, wanted=None, **options):
    path = tmp_path / "t.csv"
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, wanted or {"strength": "MPa"}, **options)


@pytest.mark.parametrize(
    "content",
    [
        "core,strength\n1,53.9\n2,57.6\n3,62\n",
        "core;strength\r\n1;53,9\r\n2;57,6\r\n3;62\r\n",
        "strength\n53,9\n57,6\n62\n",
        "Bro på Ærø; prøver\n\nCore;STRENGTH [N/mm²]\n1;53,9\n\n;\n2;57,6\n3;-\n4;62\nMean;57,8\n".encode("cp1252"),
        "core\tStrength, MPa\n1\t53.9\n2\t 57.6 \n3\t62 MPa\n".encode("utf-16"),
        '\ufeffsep=,\ncore,strength_kPa\n1,"53,900.0"\n2,"57,600"\n3,6.2E4\n',
        'core,strength\n,(MPa)\n1,"53,9"\n2,"57,6"\n3,62\n',
    ],
)
def test_ordinary_files_read_like_a_clean_one(tmp_path, content):
    assert read(tmp_path, content).columns["strength"] == pytest.approx([53.9, 57.6, 62])


def test_skipped_rows_are_reported(tmp_path):
    table = read(tmp_path, "core,strength\n1,50\n2,-\nMean,50\n")
    assert table.warnings == ["t.csv: skipped row 3 (no value), 4 (Mean, a summary)."]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("core;strength\n1;1,234\n2;57\n", "row 2: '1,234' may be 1234 or 1.234"),
        ("core,strength\n1,53,9\n", "row 2: it has more cells than the header"),
        ("core,strength\n1,50\n2,<0.01\n", "row 3: '<0.01' is a limit"),
        ("core,strength\n1,5o\n", "row 2: '5o' is not a number"),
        ("core,strength\n1,50\n2,52\n3,57\n,53\n", "row 5: this looks like the mean"),
        ("core,strength (mm)\n1,50\n", "cannot be converted"),
        ("core,strenght\n1,50\n", "did you mean 'strenght'"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, content, message):
    with pytest.raises(slabrel.StudyError, match=message):
        read(tmp_path, content)


def test_the_file_or_the_study_settles_a_comma(tmp_path):
    assert read(tmp_path, "n;strength\n1;1,234\n2;5,5\n").columns["strength"][0] == 1.234
    assert read(tmp_path, "n;strength\n1;1,234\n2;5.5\n").columns["strength"][0] == 1234
    assert read(tmp_path, "n;strength\n1;1,234\n", decimal="comma").columns["strength"][0] == 1.234


def test_dates_give_their_year(tmp_path):
    dates = "date;u\n03/04/2020;1\n2021-12-31 23:59;1\n1.2.2022;1\n2023;1\n20240131;1\n"
    assert read(tmp_path, dates, {"date": YEAR, "u": None}).columns["date"].tolist() == [2020, 2021, 2022, 2023, 2024]
    with pytest.raises(slabrel.StudyError, match="four-digit year"):
        read(tmp_path, "date;u\n03/04/20;1\n", {"date": YEAR, "u": None})


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    page = book.create_sheet("cores")
    for row in (["Report"], [], ["Date", "Strength (MPa)"], [datetime.date(2020, 4, 3), 53.9], ["2021", "57,6"]):
        page.append(row)
    book.save(tmp_path / "t.csv")
    table = read(tmp_path, None, {"date": YEAR, "strength": "MPa"})
    assert [column.tolist() for column in table.columns.values()] == [[2020, 2021], [53.9, 57.6]]
    page.append(["2022", "=B4"])
    book.save(tmp_path / "t.csv")
    with pytest.raises(slabrel.StudyError, match="row 6"):
        read(tmp_path, None)
