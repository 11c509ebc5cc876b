"""Known values come back from any layout, and the fast paths agree with plain ones."""

import datetime
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssr_sr.files import FileError, _cells, _delimited, read_series
from ssr_sr.files._cells import Column, shape_of
from ssr_sr.files._numbers import NumberStyle, difference, read_numbers
from ssr_sr.files._spellings import spelled_fields
from ssr_sr.files._times import times_from_fields

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

TIMES = [
    {},
    {"date": "%Y-%m-%d"},
    {"timestamp": "%Y-%m-%d %H:%M:%S"},
    {"Datum": "%d.%m.%Y", "Uhrzeit": "%H:%M"},
    {"date": "%m/%d/%Y", "time": "%I:%M %p"},
    {"date": "%d %b %Y"},
    {"year": "%Y", "month": "%m", "day": "%d"},
    {"Day": "%d", "Month": "%b", "Year": "%Y"},
    {"year": "%Y", "doy": "%j"},
]
PREAMBLES = [[["Balance log"]], [["Model", "XS205"], ["Serial", "12345"], ["Tare", "0.02"], []]]
SUMMARIES = {
    **dict.fromkeys(["Total", "Somme", "Итого"], np.nansum),
    **dict.fromkeys(["Mean", "Mittelwert", "Average:"], np.nanmean),
    "Std. Dev.": np.nanstd,
    "%RSD": lambda masses: 7.25,
}


def simulated_file(pick):
    """Return a file in a random layout, its masses in time order, their rows and any damage."""

    def chance(probability):
        return pick.random() < probability

    count, separator = pick.choice([3, 6, 15, 30]), pick.choice([",", ";", "\t", "|", " ", "  "])
    mark = "," if separator != "," and chance(0.3) else "."
    centre, places = pick.choice([0, 5, 250]), pick.choice([0, 1, 2, 4])
    masses = [round(pick.gauss(centre, 3), places) for _ in range(count)]
    unit, gap = pick.choice(["", "", "", " g", "mg"]), pick.choice([None, None, None, "", "  "])

    def number(value, places=1):
        return f"{value:.{places}f}".replace(".", mark)

    def mass(value):
        sign = "-" if value < 0 else "" if gap is None else "+"
        return sign + (gap or "") * bool(sign) + number(abs(value), places) + unit

    start = datetime.datetime(2023, 12, pick.randint(13, 28), 8)
    moments = [start + k * datetime.timedelta(hours=29) for k in range(count)]
    times = pick.choice(TIMES)
    columns = {name: [f"{each:{form}}" for each in moments] for name, form in times.items()}
    if not times and chance(0.7):
        columns["sample"] = [f"S{k}" for k in range(count)]
    blanks = chance(0.3)
    others = {
        "mass": list(map(mass, masses)),
        "temp": ["" if blanks and chance(0.2) else number(pick.gauss(20, 1)) for _ in masses],
        "ph": [number(pick.gauss(7, 0.2)) for _ in masses],
        "by": [pick.choice(["JB", "Max", "Ann Lee"]) for _ in masses],
    }
    chosen = ["mass", *pick.sample(["temp", "ph", "by"], pick.randint(0, 3))]
    columns |= {name: others[name] for name in pick.sample(chosen, len(chosen))}
    header, at = list(columns), list(columns).index("mass")
    body = [(k, list(row)) for k, row in enumerate(zip(*columns.values(), strict=True))]
    body = body[::-1] if times and chance(0.3) else body
    damaged = len(header) > 2 and separator != "  " and chance(0.1)
    if damaged:
        (k, row), lost = pick.choice(body), pick.randrange(1, len(header))
        del row[lost]
        masses[k] = np.nan if lost == at else masses[k]

    def beside(label, figure):
        return None, [label if k == 0 else figure * (k == at) for k in range(len(header))]

    if at and len(times) + ("sample" in columns):
        if chance(0.2) and count > 3 and not damaged:
            body.insert(3, beside("Subtotal", mass(np.nansum([masses[k] for k, _ in body[:3]]))))
        labels = pick.sample(list(SUMMARIES), pick.choice([0, 0, 1, 3]))
        if not times:  # where only the figures can show a summary
            labels = [] if damaged else [label for label in labels if label != "%RSD"]
        body += [beside(label, number(SUMMARIES[label](masses), 3)) for label in labels]
        body[:0] = [beside("", "(g)")] * chance(0.2)
    if chance(0.1):
        body.insert(len(body) - 1, (None, header))
    table = [(None, header), *body]
    if separator == "  ":  # laid out in columns
        widths = [max(len(row[k]) for _, row in table if k < len(row)) for k in range(len(header))]
        pad = pick.choice([str.ljust, str.rjust])
        table = [(k, list(map(pad, row, widths))) for k, row in table]
    elif separator == " ":
        table = [
            (
                k,
                [
                    f'"{cell}"' if cell == "Ann Lee" else cell or "NA" * (k is not None)
                    for cell in row
                ],
            )
            for k, row in table
        ]
    elif chance(0.2):
        table = [(k, [f'"{cell}"' for cell in row]) for k, row in table]
    table[:0] = [(None, row) for row in pick.choice([[], [], *PREAMBLES])]
    table += [(None, []), (None, ["Printed by the line computer"])] * chance(0.2)
    text = pick.choice(["\n", "\r\n"]).join(separator.join(row) for _, row in table)
    rows = {k: number for number, (k, _) in enumerate(table, 1)}
    return text, masses, [rows[k] for k in range(count)], damaged


def test_known_values_come_back_exactly_or_the_file_is_refused():
    outcomes = Counter()
    for seed in range(300):
        pick = random.Random(seed)
        text, masses, rows, damaged = simulated_file(pick)
        try:
            reading = read_series(text.encode(pick.choice(["utf-8", "utf-16"])), "mass")
        except FileError:
            outcomes["damaged" if damaged else "refused"] += 1
            continue
        np.testing.assert_array_equal([reading.series, reading.rows], [masses, rows], text)
        noted = {row for note in reading.notes for row in note.note.values.get("rows", [])}
        filled = {k for k, line in enumerate(text.splitlines(), 1) if line.strip()}
        assert len(filled - noted - set(rows)) == 1, text  # the header
        outcomes["read"] += 1
    assert outcomes["damaged"] > 5 and outcomes["refused"] < 0.05 * outcomes["read"]


def contents(grid):
    return {int(grid.numbers[at]): grid.row(at) for at in range(len(grid))}


CELLS = ["", "1", " 2,5 ", "é", '"a"', '" b "', '""', "\t", "x\0", "\x1a", '"c;d"', 'e"', "\xa0f"]


def test_the_quick_split_agrees_with_the_plain_one(monkeypatch):
    monkeypatch.setattr(_delimited, "_BLOCK", 4)
    pick, quick = random.Random(0), 0
    for _ in range(500):
        separator, cells = pick.choice(";\t"), pick.sample(CELLS, 3)
        rows = [pick.choices(cells, k=pick.randint(0, 3)) for _ in range(pick.randint(0, 4))]
        data = "\n".join(map(separator.join, rows)).encode()
        if (grid := _delimited.split_quickly(data, separator)) is not None:
            assert contents(grid) == contents(_delimited.split_plainly(data, separator)), data
            quick += 1
    assert quick > 250


@given(
    st.lists(
        st.text("019a\0é", max_size=12).flatmap(
            lambda text: st.sampled_from([text, "x" * 60 + text])
        )
    )
)
def test_distinct_cells_and_shapes_agree_with_python(cells):
    for by_shape, expected in ((False, cells), (True, list(map(shape_of, cells)))):
        codes, texts = Column.of(cells).distinct(by_shape)
        assert [texts[code] for code in codes] == expected
        assert texts == list(dict.fromkeys(expected))


def test_numbers_and_differences_agree_with_decimal(monkeypatch):
    monkeypatch.setattr(_cells, "_BLOCK", 7)
    pick = random.Random(0)

    def decimal():
        size = 10 ** pick.randint(1, 19)
        return Decimal(pick.randint(-size, size)).scaleb(pick.randint(-20, 2))

    first, second = ([decimal() for _ in range(1500)] for _ in range(2))
    plain = read_numbers(Column.of(map(str, first)), NumberStyle("."))
    german = (f"{each:,f}".translate(str.maketrans(",.", ".,")) for each in second)
    grouped = read_numbers(Column.of(german), NumberStyle(","))
    assert plain.values.tolist() == list(map(float, first))
    assert grouped.values.tolist() == list(map(float, second))
    exact = [float(Fraction(a) - Fraction(b)) for a, b in zip(first, second, strict=True)]
    assert difference(plain, grouped).tolist() == exact


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.%f",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d %B %Y",
        "%Y-%m-%d %H:%M-03:30",
    ],
)
def test_times_agree_with_strptime(form):
    seconds = np.random.default_rng(0).uniform(-5e9, 5e9, 300)
    cells = [f"{each:{form}}" for each in pd.to_datetime(seconds, unit="s")]
    column = Column.of(cells)
    labels = times_from_fields(spelled_fields(column, "date"), column, None).labels
    expected = [datetime.datetime.strptime(cell, form.replace("-03:30", "%z")) for cell in cells]
    assert labels.tolist() == expected and labels[0].utcoffset() == expected[0].utcoffset()


@settings(max_examples=150)
@given(
    st.sampled_from([1900, 2000, 2023, 2024]),
    st.integers(0, 13),
    st.sampled_from([0, 1, 28, 29, 30, 31, 32]),
)
def test_impossible_dates_are_refused(year, month, day):
    column = Column.of([f"{year}-{month:02}-{day:02}"])
    fields = spelled_fields(column, "date")
    try:
        expected = datetime.datetime(year, month, day)
    except ValueError:
        with pytest.raises(FileError, match="not a date"):
            times_from_fields(fields, column, None)
    else:
        assert times_from_fields(fields, column, None).labels[0] == expected
