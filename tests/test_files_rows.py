"""No row is dropped on a guess. The data are simulated, and a / stands for a line break."""

import gzip
import io
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from command_line import DESIGN, folder, run  # noqa: F401

from ssr_sr import Cusum
from ssr_sr.files import FileError, _source, column_names, read_series
from ssr_sr.jobs import Job, chart_file

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

VALUES = (np.random.default_rng(1).normal(50, 2, 60) + np.repeat([0, 8], [45, 15])).round(2)
IDS = [f"S{k}" for k in range(60)]


def read(text, *args, **options):
    return read_series(text.replace(" / ", "\n").encode() + b"\n", *args, **options)


def kinds(reading):
    return [note.note.kind for note in reading.notes]


def table(name, labels, values=VALUES, separator=","):
    rows = (f"{label}{separator}{value}" for label, value in zip(labels, values, strict=True))
    return "\n".join([f"{name}{separator}x", *rows])


LABELS = {
    "a new prefix": ("lot", [*range(1000, 1045), *(f"B{k}" for k in range(15))]),
    "a suffix": ("batch", [*range(1000, 1045), *(f"{k}A" for k in range(15))]),
    "a hash": ("order", [*range(1000, 1050), *(f"#{k}" for k in range(10))]),
    "a hash and a space": ("id", [*IDS[:50], *(f"# {k}" for k in range(10))]),
    "an operator": ("by", ["Max", "Op1", "Op2", "Op3"] * 15),
    "operators": ("by", ["Min", "Max", "Ann"] * 20),
    "a last operator": ("by", [*IDS[:59], "Max"]),
    "branches": ("version", [*(f"v1.{k}" for k in range(58)), "main", "nightly"]),
    "tests": ("name", [*(f"test_f[{k}]" for k in range(58)), "test_mean", "test_sum"]),
    "a phrase": ("id", [*IDS[:57], "Total nitrogen", "Control sample A", "Retest"]),
    "a rating": ("rating", ["Good", "Poor", "Average"] * 20),
    "a wrong total": ("id", [*IDS[:59], "Total"]),
    "no label": ("id", [*IDS[:58], "", ""]),
    "a first row": ("id", ["Blank", "Mean", *IDS[2:]]),
}


@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize(("name", "labels"), LABELS.values(), ids=LABELS)
def test_a_label_alone_drops_no_row(name, labels, separator):
    reading = read(table(name, labels, separator=separator), "x")
    assert reading.series.tolist() == VALUES.tolist()


def test_names_and_small_counts_seldom_agree_by_chance():
    random, lost = np.random.default_rng(0), 0
    for _ in range(60):
        labels = random.choice(["Max", "Min", "N", "S", "SD", "Average", "Ann", "Total"], 60)
        lost += len(read(table("by", labels, random.poisson(2, 60))).series) < 60
    assert not lost


def test_a_doubtful_row_is_charted_with_a_note():
    for label in ("Total", "Retest"):
        (note,) = read(table("id", [*IDS[:59], label])).notes
        assert (note.note.kind, note.note.values["row"]) == ("odd-label", 61)


@pytest.mark.parametrize(
    ("label", "figure"),
    [("Sum", VALUES.sum()), ("Mean", VALUES.mean()), ("Median", np.median(VALUES)), ("Count", 60),
     ("SD", VALUES.std(ddof=1)), ("Variance", VALUES.var(ddof=1)), ("Range", np.ptp(VALUES))],
)  # fmt: skip
def test_a_summary_needs_its_figure(label, figure):
    operators = ["Max", "Op1", "Op2"] * 20
    for slip, count in (0, 60), (1.5, 61):
        text = table("by", [*operators, label], [*VALUES, f"{figure + slip:.2f}"])
        assert len(read(text).series) == count
        assert len(read(text, keep_rows=True).series) == 61


@pytest.mark.parametrize(
    "text",
    [
        "g,id,x / A,S1,5.1 / A,S2,5.3 / B,S3,4.9 / B,S4,5.2 / A,Mean,5.2 / B,Mean,5.05",
        "id,n,x / S1,2,5.1 / S2,9,5.3 / S3,8,4.9 / S4,9,5.2 / Total,28,5.139",
        "g,x / A,5.1 / A,5.3 / A,4.9 / A total,15.3 / B,5.2 / B total,5.2",
        "id,x / S1,5.1 / S2,5.3 / S3,4.9 / S4,5.2 / Min,4.9 / Max,5.3",
        "id,x / S1,5.1 / S2,5.3 / S3,4.9 / S4,5.2 / Mean,5.125 / Cpk,1.33",
    ],
)
def test_summaries_of_groups_and_of_other_columns(text):
    assert read(text, "x").series.tolist() == [5.1, 5.3, 4.9, 5.2]


def test_a_last_sample_may_lack_its_remark_but_not_hide_a_verdict():
    text = "id,x,note / S1,5,a / S2,6,b / S3,6,b / Retest,"
    assert read(text + "7").series.tolist() == [5, 6, 6, 7]
    with pytest.raises(FileError, match="FAIL"):
        read(text + "FAIL,c")


def test_first_rows_of_a_table_with_no_header():
    assert len(read("A1,4.5 / A2,4.9 / 1,5.1 / 2,5.3 / 3,4.9 / 4,5.2", 2).series) == 6
    text = "Max,48 / S1,5.1 / S2,5.3 / S3,4.9"
    assert [len(read(text, keep_rows=keep).series) for keep in (False, True)] == [3, 4]


def test_a_footer_does_not_hide_the_parts_of_a_short_table_s_time():
    rows = " / ".join(f"{day},Dec,2023,5.{day}" for day in range(1, 6))
    text = f"Day,Month,Year,x / {rows} / Edition,,,3 / Printed,by,JB,4"
    assert read(text).series.tolist() == [5.1, 5.2, 5.3, 5.4, 5.5]


def test_a_sample_below_a_summary_is_charted():
    text = "id,x / S1,5.1 / S2,5.3 / Mean,5.2 / Retest,9.9"
    assert read(text).series.tolist() == [5.1, 5.3, 9.9]


def test_keep_rows_charts_a_row_with_no_time_and_is_remembered():
    text = table("date", [*pd.date_range("2024", periods=59).date, "Retest"])
    with open("a.csv", "w") as file:
        file.write(text + "\nEnd of report\n")
    assert "--keep-rows would chart it" in run(f"monitor a.csv {DESIGN}")
    for flags in ("--keep-rows", ""):
        assert run(f"monitor a.csv {DESIGN} --state s.json {flags} --json")["n"] == 60
    assert read(text, keep_rows=True).series.index[-1] == pd.Timestamp("2024-02-28")


@pytest.mark.parametrize("start", [0, 40, 45])
def test_a_job_goes_on_when_the_lots_get_a_prefix(start):
    lots = [*range(1000, 1047), *(f"B{k}" for k in range(3)), *range(1047, 1057)]
    job = Job("s.json", Cusum(limit=9))
    for part in (slice(45), slice(start, 50), slice(50, 60)):
        result = job.update(table("lot", lots[part], VALUES[part]).encode()).result
    assert result.values.tolist() == VALUES.tolist()


@pytest.mark.parametrize("name", ["error", "Err", "trace", "overflow", "out of stock", "inf"])
def test_a_name_that_reads_like_a_result(name):
    assert read(f"{name} / 0 / 1 / 0").series.name == name
    assert read(f"id,{name} / S1,0 / S2,1").series.to_dict() == {2: 0, 3: 1}
    with pytest.raises(FileError):
        read(f"x / 0 / {name} / 1")


@pytest.mark.parametrize(
    "text",
    [
        "    day     | x /------------+----- /  2024-03-01 | 5.1 /  2024-03-02 | 5.3 / (2 rows)",
        "  x  / ----- /  5.1 /  5.3 / (2 rows)",
        "+----+-----+ / | id | x   | / +----+-----+ / | S1 | 5.1 | / | S2 | 5.3 | / +----+-----+"
        " / 2 rows in set (0.00 sec)",
        '"x" "other" / "1" 5.1 0 / "2" 5.3 1',
        '"x" "other" / "Mazda RX4" 5.1 0 / "Valiant" 5.3 1',
        '"x","other" / "1",5.1,0 / "2",5.3,1',
        "x\tother / 1\t5.1\t0 / 2\t5.3\t1",
    ],
)
def test_what_databases_and_r_print(text):
    assert read(text.replace(" /-", " / -"), "x").series.tolist() == [5.1, 5.3]


def test_units_of_time_and_of_size_are_converted():
    reading = read("x / 963 ms / 1.10 s / 1100 ms / 2 min")
    assert (reading.series.tolist(), reading.unit) == ([963, 1100, 1100, 120_000], "ms")
    assert "units-converted" in kinds(reading)
    assert read("x / 1.5 GiB / 900 MiB").series.tolist() == [1536, 900]
    job = Job("s.json", Cusum(limit=9))
    first, second = "2024-01-13,963 ms", "2024-01-14,1.1 s"
    for rows in ([first], [first, second], [second]):
        result = job.update("\n".join(["date,x", *rows]).encode()).result
    assert result.values.tolist() == [963, 1100]


FRAME = pd.DataFrame({"sample": [*IDS[:58], "Retest", "Total"], "x": VALUES})
FRAME.loc[59, "x"] = round(VALUES[:59].sum(), 2)
SOURCES = {
    "pandas": lambda frame: frame,
    "arrow-backed": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "parquet": lambda frame: frame.to_parquet(),
    "json lines": lambda frame: frame.to_json(
        orient="records", lines=True, date_format="iso"
    ).encode(),
}


@pytest.mark.parametrize("convert", SOURCES.values(), ids=SOURCES)
def test_a_table_is_never_guessed_at(convert):
    source = convert(FRAME)
    assert read_series(source).notes == () or kinds(read_series(source)) == ["possible-total"]
    for outcome in chart_file(source, Cusum(limit=9)), Job("s.json", Cusum(limit=9)).update(source):
        assert outcome.result.values.tolist() == FRAME.x.tolist()


@pytest.mark.parametrize("convert", SOURCES.values(), ids=SOURCES)
def test_a_table_keeps_its_times_groups_and_gaps(convert):
    days = pd.date_range("2024-03-29", periods=4, tz="Europe/Paris")
    frame = pd.DataFrame({"when": days, "line": [1, 2, 1, 2], "x": [1.234, None, 1e-7, 5]})
    groups = read_series(convert(frame), "x", by="line").groups()
    assert groups["1"].series.to_dict() == {days[0]: 1.234, days[2]: 1e-7}
    np.testing.assert_array_equal(groups["2"].series, [np.nan, 5])
    assert column_names(convert(frame)) == ["when", "line", "x"]


def test_narrow_floats_keep_their_digits():
    narrow = np.array([0.1, 250.35], np.float32)
    for source in pd.Series(narrow), pl.Series(narrow), pa.table({"x": narrow}):
        assert read_series(source).series.tolist() == [0.1, 250.35]


def test_json_lines():
    data = b'{"ts": 1709251200, "stats": {"mean": 5.1}}\n\n{"ts": 1709251260, "tags": [1]}\n'
    reading = read_series(gzip.compress(data), "stats.mean")
    np.testing.assert_array_equal([reading.series, reading.rows], [[5.1, np.nan], [1, 3]])
    assert reading.series.index[1] == pd.Timestamp("2024-03-01 00:01Z")
    assert read_series(b'{"x": 5}').series.tolist() == [5]
    with pytest.raises(FileError, match="row 4 is not a whole JSON object"):
        read_series(data + b'{"ts": 17')
    assert read_series(data + b'{"ts": 17', "stats.mean", growing=True).unfinished_row == 4


def test_parquet_and_json_lines_keep_to_the_limits(monkeypatch):
    packed = io.BytesIO()
    pd.DataFrame({"x": np.arange(20_000.0)}).to_parquet(packed, compression="gzip")
    with pytest.raises(FileError, match="damaged"):
        read_series(packed.getvalue()[:900])
    monkeypatch.setattr(_source, "MAX_BYTES", len(packed.getvalue()))
    with pytest.raises(FileError, match="once unpacked"):
        read_series(packed.getvalue())
    monkeypatch.setattr(_source, "MAX_ROWS", 59)
    for name in ("parquet", "json lines", "pandas"):
        with pytest.raises(FileError, match="limit of 59 rows"):
            read_series(SOURCES[name](FRAME))


def test_parquet_says_that_it_needs_pyarrow(monkeypatch):
    data = FRAME.to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(FileError, match="pip install pyarrow"):
        read_series(data)
