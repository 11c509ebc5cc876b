"""The file reader: ordinary variants agree with a clean file, and doubts are reported."""

import io
import warnings
from decimal import Decimal
from importlib.resources import files

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssr_sr.base.notes import DataWarning
from ssr_sr.files import FileError, read_series
from ssr_sr.files import _source as file_cells

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

CLEAN = "date,Größe\n2024-01-03,1234.5\n2024-01-14,-2.25\n2024-02-25,7\n"
VALUES = [1234.5, -2.25, 7]
DATES = pd.to_datetime(["2024-01-03", "2024-01-14", "2024-02-25"]).tolist()


def read(text, *args, **options):
    return read_series(text.encode() if isinstance(text, str) else text, *args, **options)


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def table(dates=("2024-01-03", "2024-01-14", "2024-02-25"), values=VALUES):
    return "date;Größe\n" + "".join(f"{d};{v}\n" for d, v in zip(dates, values, strict=True))


VARIANTS = [
    *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
    *(CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " , ", "  ")),
    *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n", "\n,\n")),
    CLEAN.upper(),
    "sep=;\n" + table(),
    "Report, final\nLot,17\n\n" + CLEAN,
    "# from the scale\n# " + CLEAN,
    CLEAN.replace("Größe\n", "Größe\n,(mg)\n"),
    CLEAN + "Total,1239.25\nMean,413.08\nSource: the scale\n",
    CLEAN.replace("2024-02-25", "date,Größe\n2024-02-25"),
    "date,Größe\n2024-02-25,7\n2024-01-14,-2.25\n2024-01-03,1234.5\n",
    table(values=["1.234,5", "-2,25", "7"]),
    table(values=["1\u202f234,5", "\u22122,25", "７"]),
    table(values=["1'234.5", "2.25-", "+7"]),
    table(values=["$1,234.50", "($2.25)", "$7"]),
    table(values=["1.2345E+03 mg", "-2.25 mg", "7mg"]),
    table(dates=["03/01/2024", "14/01/2024", "25/02/2024"]),
    table(dates=["1/3/24", "1/14/24", "2/25/24 12:00 AM"]),
    table(dates=["03.01.2024", "14.01.2024", "25.02.2024"]),
    table(dates=["3 Jan 2024", "January 14th, 2024", "Sun, 25-Feb-24"]),
    table(dates=["20240103", "20240114", "20240225"]),
    table(dates=["45294", "45305", "45347"]),
    workbook(Notes=[["Version", 2]], Data=[["date", "Größe"], *zip(DATES, VALUES, strict=True)]),
]


@pytest.mark.parametrize("column", [None, "größe"])
@pytest.mark.parametrize("variant", VARIANTS, ids=range(len(VARIANTS)))
def test_variants_read_like_the_clean_file(variant, column):
    series = read(variant, column).series
    assert series.tolist() == VALUES
    assert series.index.tolist() == DATES


@pytest.mark.parametrize(
    ("text", "values", "rows"),
    [
        ("1.5\n2\n\n3\n", [1.5, 2, 3], [1, 2, 4]),
        ("mass\n1,5\n2,25\n", [1.5, 2.25], [2, 3]),
        ("1,5\n2\n3,25\n", [1.5, 2, 3.25], [1, 2, 3]),
        ("Scale 2, left\nnet mass\n1 234\n987\n", [1234, 987], [3, 4]),
        ("net mass\n5 mg\n6 mg\n", [5, 6], [2, 3]),
        ("mass\nn/a\n2\n", [np.nan, 2], [2, 3]),
        ("2024-01-03,5\n2024-01-04,6\n", [5, 6], [1, 2]),
        ("Title\n2024-01-03,5\n2024-01-04,6\n", [5, 6], [2, 3]),
        ("date,2024\n2024-01-03,5\n2024-01-04,6\n", [5, 6], [2, 3]),
        (",0\n0,1.5\n1,2.5\n", [1.5, 2.5], [2, 3]),
        ("sample,mass\n3,5\n2,9\n1,7\n", [7, 9, 5], [4, 3, 2]),
        ("time\n5\n3\n4\n", [5, 3, 4], [2, 3, 4]),
        ('note,mass\n"two\nlines",5\nok,6\n', [5, 6], [2, 3]),
        ("date,mass\n2024-01-03,\n2024-01-04,6\n2024-01-05\n", [np.nan, 6, np.nan], [2, 3, 4]),
        ("mass\n1.234\n2.345\n", [1.234, 2.345], [2, 3]),
        ("site,mass\nA,5\n", [5], [2]),
        ("year,mass\n75.884,-19.5\n75.884,.02\n76.013,3\n", [-19.5, 0.02, 3], [2, 3, 4]),
    ],
)
def test_layouts_need_no_options(text, values, rows):
    reading = read(text)
    np.testing.assert_array_equal(reading.series, values)
    assert reading.rows.tolist() == rows


@pytest.mark.parametrize(
    ("text", "words", "remedy", "values"),
    [
        ('x\n"1,234"\n987\n', "row 2.*'1,234'.*--decimal", {"decimal": "."}, [1234, 987]),
        ("s;x\na;1.234\nb;987\n", "row 2.*--decimal", {"decimal": ","}, [1234, 987]),
        ("d,x\n03/04/2020,1\n04/04/2020,2\n", "row 2.*--date-order", {"date_order": "dmy"}, [1, 2]),
        ("a,b\n1,2\n5,4\n", "'a', 'b'.*--column", {"column": "B"}, [2, 4]),
        ("1,5\n2,25\n", "--decimal ,", {"decimal": ","}, [1.5, 2.25]),
        ("s,x\nA,lost\nA,2\nA,3\n", "row 2.*'lost'", {"missing": "lost"}, [np.nan, 2, 3]),
        ("year,x\n2001,1\n2003,2\n2002,3\n", "row 4.*--order time", {"order": "time"}, [1, 3, 2]),
        ("year,x\n2001,1\n2003,2\n2002,3\n", "--order file", {"order": "file"}, [1, 2, 3]),
        ("date,x\n2024-01-03,1\n,2\n", "row 3.*--no-time", {"time": False}, [1, 2]),
        ("d,x\n2024-02-28,1\n2024-02-30,2\n", "row 3.*not a date", {"time": False}, [1, 2]),
        (workbook(A=[[1], [2]], B=[[3], [4]]), "--sheet A", {"sheet": "b"}, [3, 4]),
    ],
    ids=range(11),
)
def test_a_doubt_names_the_option_that_settles_it(text, words, remedy, values):
    with pytest.raises(FileError) as caught:
        read(text)
    assert pd.Series([caught.value.args[0].for_shell]).str.contains(words).all()
    assert "--" not in str(caught.value)
    np.testing.assert_array_equal(read(text, **remedy).series, values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("date,x\n", "no rows"),
        ("d,x\n2024-01-03,1,5\n2024-01-04,2,5\n", "row 2 has 3 cells"),
        ("d,x,\n2024-01-02,5,\n2024-01-03,1,234.5,\n2024-01-04,2,\n", "row 3 has 4 cells"),
        ('x,note\n1,"\n2,"\n3,ok\n', "row 2.*quotation"),
        ("s;x\na;1,5\nb;2.5\n", "row 3.*decimal mark"),
        ("x\n5%\n0.05\n", "row 3.*unit"),
        ("x\n1\n1e999\n", "row 3.*finite"),
        ("d,x\n2024-01-03 10:00Z,1\n2024-01-04 10:00,2\n", "row 3.*time zone"),
        ("d,x\n13/01/2024,1\n01/14/2024,2\n", "not a date"),
        (workbook(A=[["x"], [1], [True], [2]]), "row 3.*'True'"),
        (workbook(A=[["x"], [1]])[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0 and so on", r"\.xls"),
        (bytes(range(256)), "not text"),
    ],
    ids=range(14),
)
def test_bad_files_are_refused(text, words):
    with pytest.raises(FileError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,x\n2003,1\n2002,2\n", "newest first"),
        ("x\n1\n-999\n3\n", "row 3.*missing='-999'"),
        ("x\n5\n6\n7\n6\n5\n29\n", "row 7.*sum"),
        (CLEAN + "Total,1\n", "skipped row 5"),
        (CLEAN.encode("cp1252"), "cp1252"),
        ("2024-01-02,lost\n2024-01-03,5\n2024-01-04,6\n", "took row 1.*header=0"),
    ],
)
def test_assumptions_are_reported(text, words):
    with pytest.warns(DataWarning, match=words):
        assert len(read(text).notes) == 1


def test_columns_named_by_numbers():
    assert read("x,1,2\n5,6,7\n8,9,10\n", "2").series.tolist() == [7, 10]


def test_sources(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(data := CLEAN.encode())
    with warnings.catch_warnings(action="error"):
        for source in (path, str(path), memoryview(data), io.BytesIO(data), io.StringIO(CLEAN)):
            assert read_series(source).series.tolist() == VALUES


def test_bundled_files():
    folder = files("ssr_sr") / "data"
    assert read_series(folder / "nile.csv").series.loc[1871] == 1120
    assert read_series(folder / "us_gdp.csv").series.index[1] == pd.Period("1959Q2")
    assert len(read_series(folder / "michelson.csv", "speed", by="experiment").groups()) == 5


def test_a_date_column_and_a_clock_column_make_one_time():
    text = "date,time,x\n2024-01-03,23:00,1\n2024-01-04,9:15,3\n2024-01-04,1:00,2\n"
    assert read(text, order="time").series.index.hour.tolist() == [23, 1, 9]


def test_offsets_keep_the_order_when_the_clocks_go_back():
    text = "t,x\n2024-10-27T02:45+02:00,1\n2024-10-27T02:15+01:00,2\n"
    assert read(text).series.tolist() == [1, 2]


def test_order_is_judged_within_each_group():
    groups = read("year,g,x\n2001,NA,1\n2002,NA,2\n2001,B,3\n2002,B,4\n", by="g").groups()
    assert {name: each.rows.tolist() for name, each in groups.items()} == {
        "NA": [2, 3],
        "B": [4, 5],
    }


def test_a_workbook_number_ignores_the_decimal_option():
    assert read(workbook(A=[["x"], [1.234], ["1,5"]])).series.tolist() == [1.234, 1.5]


def test_size_limits(monkeypatch):
    monkeypatch.setattr(file_cells, "MAX_ROWS", 3)
    with pytest.raises(FileError, match="limit of 3 rows"):
        read(CLEAN)
    sheet = workbook(A=[["x" * 30_000]])
    monkeypatch.setattr(file_cells, "MAX_BYTES", len(sheet))
    for data in (sheet, io.BytesIO(b"1\n" * len(sheet))):
        with pytest.raises(FileError, match="over the limit"):
            read_series(data)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(-(10**18), 10**18), st.integers(-99, 99)), min_size=1))
def test_a_pair_is_subtracted_exactly(rows):
    lines = [f"{Decimal(base + gap).scaleb(-2)},{Decimal(base).scaleb(-2)}" for base, gap in rows]
    series = read("\n".join(["a,b", *lines]), pair=("a", "b")).series
    assert series.tolist() == [gap / 100 for _, gap in rows]


CELLS = ["", "x", "date", "1", "2,5", "1.234", "2024-01-03", "3/4/20", "9:30", '"', "-", "Total"]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=3), max_size=5), st.sampled_from(",;\t "))
def test_any_text_is_read_or_refused_clearly(rows, separator):
    try:
        reading = read("\n".join(map(separator.join, rows)))
    except FileError as error:
        assert "\n" not in str(error)
    else:
        assert len(reading.rows) == len(reading.series) <= len(rows)
