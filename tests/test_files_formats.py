"""Workbooks, compressed files, and formats that are named but not read."""

import bz2
import datetime
import gzip
import io
import lzma
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from ssr_sr.files import FileError, _source, read_series
from ssr_sr.files._workbooks import read_workbook

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

TEXT = b"date,mass\n2024-01-13,5.1\n2024-01-14,5.3\n"
FRAME = pd.read_csv(io.BytesIO(TEXT))


def workbook(fill, **options):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True, **options}) as book:
        fill(book.add_worksheet(), book)
    return saved.getvalue()


def archive(members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as packed:
        for name, data in members.items():
            packed.writestr(name, data)
    return saved.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


@pytest.mark.parametrize("packing", [gzip, bz2, lzma])
def test_compressed_files_are_read_within_the_limit(packing, monkeypatch):
    assert read_series(packing.compress(TEXT)).series.tolist() == [5.1, 5.3]
    with pytest.raises(FileError, match="cut short"):
        read_series(packing.compress(TEXT)[:-12])
    monkeypatch.setattr(_source, "MAX_BYTES", 1000)
    with pytest.raises(FileError, match="once unpacked"):
        read_series(packing.compress(b"1\n" * 501))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        *((FRAME.to_json(orient=each, indent=2).encode(), "JSON") for each in ("split", "values")),
        (FRAME.to_json().encode("utf-16"), "JSON"),
        (b"[5.1, 5.3]", "JSON"),
        (b"ARROW1\0\0", "Feather"),
        (FRAME.to_html().encode(), "HTML"),
        (archive({"content.xml": ""}), "ods"),
        (archive({"a.csv": TEXT}), "zip archive of 'a.csv'"),
    ],
    ids=range(8),
)
def test_other_formats_are_named(data, name):
    with pytest.raises(FileError, match=name) as caught:
        read_series(data)
    assert caught.value.note.kind == "other-format"


def formulas(*results):
    def fill(sheet, book):
        sheet.write_row(0, 0, ["a", "twice"])
        for row, result in enumerate(results, 1):
            sheet.write(row, 0, row)
            sheet.write_formula(row, 1, f"=2*A{row + 1}-2", None, *result)

    return workbook(fill)


def test_a_formula_needs_a_real_result():
    for data in (formulas((), ()), formulas([""], [""])):
        with pytest.raises(FileError, match="row 2.*no saved result"):
            read_series(data, "twice")
        assert read_series(data, "a").series.tolist() == [1, 2]
    assert read_series(formulas([0], [2]), "twice").series.tolist() == [0, 2]
    members = members_of(formulas((), ()))
    members["xl/workbook.xml"] = members["xl/workbook.xml"].replace(b' fullCalcOnLoad="1"', b"")
    assert read_series(archive(members), "twice").series.tolist() == [0, 0]


@pytest.mark.parametrize(("date_1904", "serial"), [(False, 45304), (True, 43842)])
@pytest.mark.parametrize("style", ["General", "dd/mm/yyyy"])
@pytest.mark.parametrize("clock", [False, True])
def test_day_counts_start_from_the_workbook_s_epoch(date_1904, serial, style, clock):
    def fill(sheet, book):
        sheet.write_row(0, 0, ["date", "mass", "time"][: 2 + clock])
        sheet.write(1, 0, serial, book.add_format({"num_format": style}))
        sheet.write(1, 1, 5.1)
        if clock:
            sheet.write(1, 2, 0.25, book.add_format({"num_format": "hh:mm"}))

    series = read_series(workbook(fill, date_1904=date_1904)).series
    assert series.index.tolist() == [pd.Timestamp(2024, 1, 13, 6 * clock)]


@pytest.mark.parametrize("options", [{}, {"in_memory": False, "constant_memory": True}])
def test_cells_agree_with_openpyxl(options):
    def fill(sheet, book):
        sheet.write_row(1, 2, ["a & b", 5, -0.1, 1e-30, True, None, "Größe"])
        sheet.write_rich_string(2, 0, "net ", book.add_format({"bold": True}), "mass")
        sheet.write_formula(2, 1, "=1/0", None, "#DIV/0!")
        sheet.write_formula(2, 2, '="a"', None, "a")
        for at, style in enumerate(["yyyy-mm-dd hh:mm", "mmm-yy", "[h]:mm:ss", "0.0%", '0 "days"']):
            sheet.write(
                5, at, 0.5 if "[" in style else 45304.5, book.add_format({"num_format": style})
            )

    data = workbook(fill, **options)
    grid, sheet = (
        read_workbook(data, None, []),
        openpyxl.load_workbook(io.BytesIO(data), data_only=True).active,
    )
    ours = {
        (grid.numbers[k], at): cell
        for k in range(len(grid))
        for at, cell in enumerate(grid.row(k), 1)
        if cell
    }
    assert ours == {
        (c.row, c.column): str(c.value) for row in sheet for c in row if c.value is not None
    }


def test_durations_in_a_workbook():
    def fill(sheet, book):
        sheet.write(0, 0, "wait")
        for row, seconds in enumerate([71.5, 90_000], 1):
            sheet.write(
                row,
                0,
                datetime.timedelta(seconds=seconds),
                book.add_format({"num_format": "[h]:mm:ss"}),
            )

    assert read_series(workbook(fill)).series.tolist() == [71.5, 90_000]


def test_reading_workbooks_in_threads_leaves_the_warning_filters_alone():
    members = members_of(workbook(lambda sheet, book: sheet.write_column(0, 0, range(300))))
    members["xl/styles.xml"] = b"<styleSheet/>"  # about which openpyxl's loader warns
    data, seen = archive(members), []
    with warnings.catch_warnings(action="error"):
        before = list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            futures = [pool.submit(read_series, data) for _ in range(8)]
            for future in futures:
                assert len(future.result().rows) == 300
                seen.append(list(warnings.filters))
    assert seen == [before] * 8
