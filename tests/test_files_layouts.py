"""Made-up exports of balances, loggers, spreadsheets and reports. A / stands for a line break."""

import numpy as np
import pytest

from ssr_sr.files import FileError, column_names, read_columns, read_series

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

NAN = np.nan
IDS = "sample,mass / S1,5.1 / S2,5.3 / S3,4.9 / S4,5.2"
DATED = "date,mass / 2024-01-13,5.1 / 2024-01-14,5.3 / 2024-01-15,4.9 / 2024-01-16,5.2"
NAMED = "name,mass / Ann,5.1 / Bob,5.3 / Cy,4.9 / Di,5.2"
LINES = "line,mass / A,5.1 / A,5.3 / B,4.9 / B,5.2"
MASSES = [5.1, 5.3, 4.9, 5.2]


def read(text, *args, **options):
    return read_series(text.replace(" / ", "\n").encode() + b"\n", *args, **options)


def kinds(reading):
    return [note.note.kind for note in reading.notes]


@pytest.mark.parametrize(
    "text",
    [
        "N  +   5.35 g / N  -   5.82 g / N  +   5.33 g",
        "N      5.35 g / N  -   5.82 g / N      5.33 g",
        "+   5.35 g / -   5.82 g / +   5.33 g",
        "    5.35 g / -   5.82 g / +   5.33 g",
        "5.35 / - 5.82 / 5.33",
        "N + 5,35 g / N - 5,82 g / N + 5,33 g",
        "N+  5.35 g / N-  5.82 g / N+  5.33 g",
        "G  +   5.35 g / N  −   5.82 g / N  +   5.33",
        "ST,+00005.35  g / ST,-00005.82  g / ST,+00005.33  g",
        "ST,GS,+   5.35kg / ST,GS,-   5.82kg / ST,GS,+   5.33kg",
        "S S       5.35 g / S S      -5.82 g / S S       5.33 g",
        "\x02+ 5.35 g\x03 / \x02- 5.82 g\x03 / \x02+ 5.33 g\x03",
        "N,+,5.35,g / N,-,5.82,g / N,+,5.33,g",
        "N\t\t5.35\tg / N\t-\t5.82\tg / N\t\t5.33\tg",
        "sign;mass / +;5,35 / -;5,82 / +;5,33",
        "mass,sign / 5.35,+ / 5.82,- / 5.33,+",
        "5.35 + / 5.82 - / 5.33 +",
        "A 5.35 + / A 5.82 - / A 5.33 +",
        "date mass / 2024-01-13 + 5.35 / 2024-01-14 - 5.82 / 2024-01-15 + 5.33",
        "date mass / 2024-01-13 5.35 / 2024-01-14 - 5.82 / 2024-01-15 5.33",
        "13.01.2024 10:00 N + 5.35 g / 13.01.2024 10:01 N - 5.82 g / 13.01.2024 10:02 N + 5.33 g",
        "Balance 2 / Operator JB /  / N  +  5.35 g / N  -  5.82 g / N  +  5.33 g / ------ / Sign:",
        "No.  Net weight / 1    +  5.35 g / 2    -  5.82 g / 3    +  5.33 g",
        "Lab scale number two / N  +  5.35 g / N  -  5.82 g / N  +  5.33 g",
        "Mod. MSE225 / Ser. no. 123456 / ------ / 13.01.2024  10:00 / N  +  5.35 g / N  -  5.82 g"
        " / N  +  5.33 g / ------ / n     3 / Mean  +  1.62 g / s    6.44 g / Name:",
        "N+  5.35 g / G-  5.82 g / N+  5.33 g",
        "A,,$,5.35 / B,-,$,5.82 / C,,$,5.33",
    ],
)
def test_a_sign_set_apart_stays_with_its_number(text):
    assert read(text).series.tolist() == [5.35, -5.82, 5.33]


def test_a_dash_that_may_not_be_a_sign():
    assert read("N  -  5.35 g / N  -  5.82 g").series.tolist() == [-5.35, -5.82]
    assert read("N  +  5.35 g / N  -  5.82 g", 3).series.tolist() == [5.35, -5.82]
    log = "2024-01-13 - 5.35 / 2024-01-14 - 5.82"
    with pytest.raises(FileError) as caught:
        read(log)
    assert read(log, caught.value.note.remedy.value).series.tolist() == [-5.35, -5.82]
    assert read(log, caught.value.note.values["other"].value).series.tolist() == [5.35, 5.82]
    factor = read("heat,yield / +,5.35 / -,5.82", "yield")
    assert (factor.series.tolist(), kinds(factor)) == ([5.35, 5.82], ["signs-not-used"])
    assert read("flag,mass / -,5.35 / -,5.82").series.tolist() == [5.35, 5.82]


@pytest.mark.parametrize(
    "text",
    [
        "n  temp    mass   ph / 1  20.1  250.35  7.0 / 2        250.82  7.0 / 3  20.1  250.33  7.1",
        "n  temp    mass   ph / 1  20.1  250.35  7.0 / 2  20.1  250.82 / 3        250.33",
        "n temp mass ph / 1 20.1 250.35 7.0 / 2 - 250.82 7.0 / 3 NA 250.33 7.1",
        "site     mass    ph / Well 97  250.35  7.0 / Pond     250.82 / Well 4   250.33  7.1",
        "n  air temp  mass / 1  20.1  250.35 / 2  20.1  250.82 / 3  20.2  250.33",
        "n temp (C) mass (g) / 1 20.1 250.35 / 2 20.1 250.82 / 3 20.2 250.33",
        "stamp  mass  air temp / 2024-01-13 10:00  250.35  20 / 2024-01-13 11:00  250.82  20"
        " / 2024-01-13 12:00  250.33  21",
        "date mass / 13 Jan 2024 250.35 / 14 Jan 2024 250.82 / 15 Jan 2024 250.33",
        "date mass / 2024-01-13 250,35 / 2024-01-14 250,82 / 2024-01-15 250,33",
        "sample mass / S1 250,35 / S2 250,82 / S3 250,33",
        "site,mass / Well 97,250.35 / Well 98,250.82 / Well 4,250.33",
        "n  temp    mass   ph  note / 1  20.1  250.35  7.0 / 2        250.82  7.0  x"
        " / 3  20.1  250.33  7.1",
        "n  temp    mass / -  ----  ------ / 1  20.1  250.35 / 2        250.82 / 3  20.1  250.33",
        "# by the scale / # n temp mass / 1 20.1 250.35 / 2 20.1 250.82 / # 3 x / 4 20.2 250.33",
        "   temp    mass / 0  20.1  250.35 / 1   NaN  250.82 / 2  20.1  250.33",
        '"site" "mass" / "Well 97" 250.35 / "Pond" 250.82 / "Well 4" 250.33',
        "n,mass,note / 1,250.35 / 2,250.82,wet / 3,250.33",
        "id,mass,comment / S1,250.35 / S2,250.82 / S3,250.33",
        "n  temp   mass   ph / 1        250.35  7.0 / 2        250.82  7.0 / 3        250.33  7.1",
        "n,mass,again / 1,250.35,250.3 / 2,250.82, / 3,250.33,",
        "n,mass,ph / 1,250.35 / 2,250.82,7.0 / 3,250.33",
    ],
)
def test_each_cell_stays_in_its_column(text):
    assert read(text, "mass").series.tolist() == [250.35, 250.82, 250.33]


@pytest.mark.parametrize(
    "text",
    [
        "n,temp,mass,ph / 1,20.1,250.1,7.0 / 2,250.3,7.1 / 3,20.1,250.1,7.0",
        "n,temp,mass,ph / 1,20.1,250.1,7.0 / 2,250.3,7.1 / 3,250.1,7.0",
        "n;a;mass;c / 1;250,2;250,1;250,0 / 2;250,3;250,1 / 3;250,1;250,4",
        "n temp mass ph / 1 20.1 25.1 17.0 / 2 25.3 17.1 / 3 20.1 25.1 17.0",
        "n  temp  mass  ph / 1  20.1  25.1  17.0 / 2  25.3  17.1 / 3  20.1  25.1  17.0",
        "n   temp    mass   ph / 1   20.1  250.35  7.0 / 2 250.82 7.0 / 3   20.1  250.33  7.1",
        "n,by,mass,note / 1,JB,250.1,ok / 2,250.3,ok / 3,JB,250.1,ok",
        "n,temp,mass,ph, / 1,20.1,250.1,7.0, / 2,250.3,7.1, / 3,20.1,250.1,7.0,",
        "n,temp,mass,ph,note / 1,20.1,250.1,7.0, / 2,250.3,7.1, / 3,20.1,250.1,7.0,wet",
        "n,temp,mass,ph /  / 1,250.1,7.0 / 2,250.3,7.1",
        "n,by,mass / 1,JB,250.1 / 2,250.3 / 3,JB,250.1",
        "date,mass / 2024-01-13,5.1 / 5.3 / 2024-01-15,4.9",
        "date,mass / 2024-01-13,5.1 / 2024-01-14;5.3 / 2024-01-15,4.9",
        "sample,mass / S1,5.1 / S2 5.3 / S3,4.9",
        "n,mass,ph / 1,250.1,7.0 / 2,20.1,250.3,7.1 / 3,250.1,7.0",
        "site,temp,mass / A,20.1,250.1 / A,250.3 / A,20.1,250.1",
    ],
)
def test_a_ragged_row_is_never_guessed_at(text):
    with pytest.raises(FileError) as caught:
        read(text, "mass")
    assert (caught.value.note.kind, caught.value.note.values["row"]) == ("ragged-row", 3)
    assert caught.value.note.remedy is None


@pytest.mark.parametrize("body", [IDS, DATED, NAMED, LINES], ids=["ids", "dates", "names", "lines"])
@pytest.mark.parametrize(
    "foot",
    [
        "Mean,5.1 / SD,0.2 / %RSD,3.3",
        "n,4 / Min.,4.9 / Max.,5.3 / Std. Dev. (n-1),0.17",
        " / Mittelwert:,5.13 / Streuung,0.17",
        "Moyenne,5.13 / Écart-type,0.17",
        "Итого,20.5",
        "合計,20.5",
        "Total 2024,20.5",
        "Cyfanswm,20.5",
        ",20.5",
        "Summary / Average,5.13 / Count,4",
        "-----,----- / TOTAL,20.5 / Printed by JB on line 4",
        "Source: the scale,",
        "End of report",
    ],
)
def test_summaries_and_footers_are_set_aside(body, foot):
    reading = read(f"{body} / {foot}")
    assert reading.series.tolist() == MASSES
    skipped = sorted(row for note in reading.notes for row in note.note.values["rows"])
    assert skipped == [6 + at for at, line in enumerate(foot.split(" / ")) if line]


@pytest.mark.parametrize(
    "text",
    [
        "sample,mass / S1,5.1 / S2,5.3 / Total,10.4 / S3,4.9 / S4,5.2 / Total,10.1",
        "sample,mass / S1,5.1 / S2,5.3 / Cyfanswm,10.4 / S3,4.9 / S4,5.2 / Cyfanswm,10.1",
        "sample,mass / S1,5.1 / S2,5.3 / Mean,5.2 / SD,0.1 / S3,4.9 / S4,5.2",
        "sample,mass / Average,5.13 / S1,5.1 / S2,5.3 / S3,4.9 / S4,5.2",
        "line,mass / A,5.1 / A,5.3 / A Total,10.4 / B,4.9 / B,5.2 / B Total,10.1"
        " / Grand Total,20.5",
        "line,id,mass / A,S1,5.1 / A,S2,5.3 / A,Mean,5.2 / B,S3,4.9 / B,S4,5.2 / B,Mean,5.0",
        "year,month,mass / 2023,Nov,5.1 / 2023,Dec,5.3 / 2023,Annual,9"
        " / 2024,Jan,4.9 / 2024,Feb,5.2",
        "year,month,mass / 2023,11,5.1 / 2023,12,5.3 / 2023,Total,9 / 2024,1,4.9 / 2024,2,5.2",
        "date,by,mass / 2024-01-13,JB,5.1 / 2024-01-13,JB,5.3 / 2024-01-13,Total,10.4"
        " / 2024-01-14,JB,4.9 / 2024-01-14,AK,5.2",
        "date,mass / 2024-01-13,5.1 / 2024-01-14,5.3 / ,10.4 / 2024-01-15,4.9 / 2024-01-16,5.2",
        "date,mass / 2024-01-13,5.1 / 2024-01-14,5.3 / New lot / 2024-01-15,4.9 / 2024-01-16,5.2",
        "no,mass / 1,5.1 / 2,5.3 / 3,4.9 / 4,5.2 / x̄,5.13 / s,0.17 / Mediaan,5.15",
        IDS + " / Cymedr,5.13 / Gwyriad,0.17",
        "mass / 5.1 / 5.3 / 4.9 / 5.2 / Mean: 5.13 / SD 0.17 / n=4",
        "1  5.1 g / 2  5.3 g / 3  4.9 g / 4  5.2 g / n  4 / x  5.13 g / Std dev  0.17 g",
        "date        mass / 2024-01-13   5.1 / 2024-01-14   5.3 / Page 1 of 2 for line"
        " / date        mass / 2024-01-15   4.9 / 2024-01-16   5.2 / Printed on 6 June, 2024",
        "Tare,0.02 / id,mass / S1,5.1 / S2,5.3 / Tare,0.03 / id,mass / S3,4.9 / S4,5.2",
        DATED + " / Edition,3",
        DATED + " / Mean,5.13 / Notes:, / 1) checked, / 2) 5 rejected,",
        IDS + " / Mean of 4,5.13 / SD of 4,0.2 / 95% CI,0.4",
        DATED.replace("2024-01-15", "#2024-01-14,9 / 2024-01-15"),
    ],
)
def test_rows_among_the_data_are_set_aside_with_a_note(text):
    reading = read(text)
    assert reading.series.tolist() == MASSES
    skipped = {row for note in reading.notes for row in note.note.values.get("rows", [])}
    assert len({*skipped, *reading.rows}) >= text.count(" / ")  # all but the header


@pytest.mark.parametrize(
    "text",
    [
        "by,mass / Max,5.1 / Ann,5.3 / Max,4.9 / Max,5.2",
        "state,mass / SC,5.1 / SD,5.3 / TN,4.9 / TX,5.2",
        "fraction,mass / Dissolved,5.1 / Total,5.3 / Dissolved,4.9 / Total,5.2",
        "test,mass / Total N,5.1 / Total P,5.3 / Total N,4.9 / Total P,5.2",
        "date,by,mass / 2024-01-13,Ann,5.1 / 2024-01-14,Ann,5.3 / 2024-01-15,Bo,4.9"
        " / 2024-01-16,Max,5.2",
        "id,mass,note / S1,5.1, / S2,5.3,average / S3,4.9, / S4,5.2,max",
        "id,mass / #1,5.1 / #2,5.3 / #3,4.9 / #4,5.2",
        "id,mass / S1,5.1 / Blank,5.3 / S2,4.9 / S3,5.2",
        "line,mass / A,5.1 / A,5.3 / A,4.9 / B,5.2",
        "N,5.1 / N,5.3 / G,4.9 / N,5.2",
    ],
)
def test_a_label_that_only_sounds_like_a_summary_is_charted(text):
    assert read(text).series.tolist() == MASSES


TOA5 = '"TOA5","Site","CR300","77","Std.10","CPU:a","5","Hourly"'


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Instrument,XS205 / Serial,12345 / Tare,0.02 /  / " + IDS, None),
        ("Serial,12345 / Tare,0.02 / Operator,JB / " + IDS, None),
        ("Serial,12345 / Tare,0.02 /  / " + NAMED, None),
        ("Serial:,12345 / Tare:,0.2 / " + LINES, None),
        ("".join(f"Setting {a}{b},1.5 / " for a in "abcd" for b in "abcd") + DATED, None),
        ("[Header] / Date,2024-01-01 / Points,4 / [Data] / " + DATED, None),
        ("Masses, by day, of line 4, in full / " + DATED, None),
        (
            "Logger: X / Serial: 1234567890 / From: 2024-01-13 10:00 / To: 2024-01-17 10:00 / "
            + DATED,
            None,
        ),
        ("# a, b / " * 100 + DATED, None),
        (DATED.replace("mass", "mass / ,NTU"), "NTU"),
        (DATED.replace("mass", "mass / UTC,µS/cm"), "μS/cm"),
        (DATED.replace("mass", "mass / yyyy-mm-dd,[grains]"), "grains"),
        (DATED.replace("mass", "mass / Tag,Masse"), None),
        (IDS.replace("mass", "mass / -,mg"), "mg"),
        (IDS.replace("mass", "mass / ,-"), None),
        (IDS.replace("mass", "mass / ,net / ,kg"), "kg"),
        (DATED.replace("mass", "mass (mg)"), "mg"),
        (DATED.replace("mass", "mass / 20d,14n").replace(",", "\t"), None),
        ("id,mass,unit / S1,5.1,mg / S2,5.3,mg / S3,4.9,mg / S4,5.2,mg", "mg"),
        (
            f'{TOA5} / "TIMESTAMP","RECORD","mass" / "TS","RN","Deg C" / "","","Avg"'
            + "".join(f' / "2024-01-13 0{k}:00:00",{k},{x}' for k, x in enumerate(MASSES)),
            "Deg C",
        ),
        (
            '"Plot Title: 77" / "#","Date Time, GMT+01:00","mass (°C)","Stopped"'
            + "".join(f" / {k + 1},01/13/24 0{k + 1}:00:00 PM,{x}," for k, x in enumerate(MASSES)),
            "°C",
        ),
        (
            "#YY  MM DD hh mm mass / #yr  mo dy hr mn  m/s"
            + "".join(f" / 2024 01 13 0{k} 50  {x}" for k, x in enumerate(MASSES)),
            "m/s",
        ),
    ],
    ids=range(22),
)
@pytest.mark.parametrize("column", [None, "mass"])
def test_what_stands_above_the_data(text, unit, column):
    reading = read(text, column)
    assert (reading.series.tolist(), reading.unit) == (MASSES, unit)
    assert reading.series.name.startswith("mass")
    assert bool({"preamble", "units-row"} & set(kinds(reading))) == (reading.rows[0] > 2)


MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
GRID = " / ".join(f"{year}," + ",".join(map(str, range(12))) for year in (2022, 2023, 2024))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (f"Year,{MONTHS} / {GRID}", "grid"),
        (f"Stock by month / {GRID.replace(',', '  ')} / Printed 6 June, 2024 / Edition, 3", "grid"),
        ("Month,2023,2024 / Jan,1,4 / Feb,2,5 / Mar,3,6", "grid"),
        (DATED.replace("mass", "mass / Target,5"), "not-a-time"),
        ("year,mass / 2021,5 / 2022,6 / 2023,7 / 2021-2023,18", "not-a-time"),
        ("Year,Q1,Q2,Q3,Q4 / 2023,1,2,3,4 / 2024,5,6,7,8", "grid"),
        (DATED + " /  / date,ph / 2024-01-17,7.0 / 2024-01-18,7.1", "two-tables"),
        (IDS + " / sample,ph / S1,7.0 / S2,7.1", "two-tables"),
        (DATED.replace("mass", "mass / ,g") + " / date,mass / ,mg / 2024-01-17,5100", "two-tables"),
        ("mass / 5.1 / 5.3 / Mean / 5.2", "summary-label"),
        ("id,mass,unit / S1,5.1,g / S2,5300,mg", "mixed-units"),
        ("N 5.1 g / N 5300 mg", "mixed-units"),
        ("area / 5 m2 / 6 m3", "mixed-units"),
        (DATED + " / 2024-01-17,<0.5", "censored"),
        (DATED + " / 2024-01-17,ND", "censored"),
        (DATED + " / 2024-01-17,not detected", "censored"),
        ("mass / 5.1 / 5.3 / below the detection limit", "censored"),
        ("N  +  5.35 g / N  +  OVER g / N  -  5.33 g", "censored"),
        (DATED + " / Jan 2024,20.5 / 2024-02-01,5", "not-a-time"),
        (
            "Year,Month,x / 2024,Jan,1 / 2024,Feb,2 / 2024,Mar,3 / 2024,Q1,6 / 2024,Apr,4",
            "not-a-time",
        ),
        ("N,+,5.1 / N,-,5.2 / N,+,5.1 / N,E,5.3", "not-a-number"),
        ("id,remark,lead / S1,<,0.5 / S2,,1.8", "censored"),
        ("id lead / S1 < 0.5 / S2 1.8 / S3 1.2", "censored"),
        (DATED + " / 2024-01-17,5.3*", "not-a-number"),
        (DATED + " / 2024-01-17,FAIL", "categories"),
        ("sample,result / 1,PASS / 2,FAIL / 3,PASS", "categories"),
        ("year,month,day,result / 2024,1,1,red / 2024,1,2,green", "categories"),
        ("date,time,result / 2024-01-13,10:00,PASS / 2024-01-13,11:00,FAIL", "categories"),
    ],
    ids=range(28),
)
def test_refusals_offer_no_option_that_would_lose_data(text, kind):
    with pytest.raises(FileError) as caught:
        read(text)
    assert caught.value.note.kind == kind and caught.value.note.values["row"] > 0
    assert getattr(caught.value.note.remedy, "name", None) in (None, "by")


@pytest.mark.parametrize(
    ("name", "cells", "seconds"),
    [
        ("handle time", ["00:00:10", "01:01:11"], [10, 3671]),
        ("time", ["0:10.5", "1:11.25"], [10.5, 71.25]),
        ("length", ["125:00:00", "-0:00:05"], [450_000, -5]),
        ("brew time (h:mm)", ["0:10", "1:11"], [600, 4260]),
        ("wait", ["0:10", "61:11"], [10, 3671]),
        ("wait", ["45s", "1m 11s"], [45, 71]),
        ("wait", ["PT45S", "PT1H1M"], [45, 3660]),
        ("wait", ["0 days 00:00:45", "1 days 00:00:01"], [45, 86_401]),
    ],
)
@pytest.mark.parametrize("form", ["{}", "{day},{}", "{day},JB,{}"])
def test_durations_are_read_in_seconds(name, cells, seconds, form):
    lines = [form.format(cell, day=f"2024-01-1{k}") for k, cell in enumerate(cells)]
    if name == "time" and "JB" in form:
        name = "lap"
    reading = read(" / ".join([form.format(name, day="date"), *lines]))
    assert (reading.series.tolist(), reading.unit) == (seconds, "s")
    assert kinds(reading)[0].startswith("durations")


def test_unlabelled_figures_below_a_blank_line():
    assert read("mass / 5.1 / 5.3 / 4.9 / 5.2 /  / 5.13 / 0.17").series.tolist() == MASSES
    assert read("mass / 5.1 / 5.3 / 4.9 /  / 5.2").series.tolist() == MASSES


def test_a_sample_with_no_result_keeps_its_place():
    for text in (
        "site,mass / north line,5 / south line, / north line,",
        "id,mass / S1,5 / S2, / S3",
    ):
        np.testing.assert_array_equal(read(text).series, [5, NAN, NAN])


def test_a_table_with_no_header():
    assert read("Serial,12345 / S1,5.1 / S2,5.3").series.tolist() == [5.1, 5.3]
    assert read("Ann,10.25 / Bob,5.1 / Cy,5.3").series.tolist() == [10.25, 5.1, 5.3]
    assert read("Ann,10.25 / Bob,5.15 / Cy,1.5 / Ed,1.5 / Ed,1.6").rows.tolist() == [1, 2, 3, 4, 5]
    weighings = "G 15.3 g / T 10.0 g / G 15.4 g / T 10.0 g"
    remedy = read(weighings).notes[-1].note.remedy
    assert read(weighings, **dict([remedy])).groups()["G"].series.tolist() == [15.3, 15.4]


def test_repeated_rows_are_charted_with_a_note():
    for text in (DATED + " / 2024-01-16,5.2", IDS + " / S2,5.3"):
        reading = read(text)
        assert len(reading.rows) == 5 and reading.notes[0].note.values["rows"] == [6]
    for text in (DATED + " / 2024-01-16,5.3", LINES + " / B,5.2", "mass / 5 / 5"):
        assert not read(text).notes
    with pytest.raises(FileError, match="row 6 repeats row 3"):
        read(DATED + " / 2024-01-14,5.3")


def test_groups_keep_their_batches_and_units():
    text = "test,batch,value,unit / lead,1,5,µg/L / zinc,1,7,mg/L / lead,1,5,µg/L / lead,2,6,µg/L"
    reading = read(text, by="test", subgroup="batch")
    lead, zinc = reading.groups().values()
    assert (reading.unit, lead.unit, zinc.unit) == (None, "μg/L", "mg/L")
    assert lead.subgroup.tolist() == ["1", "1", "2"] and not reading.notes
    assert lead.take(lead.rows > 2).subgroup.tolist() == ["1", "2"]


def test_a_batch_of_dates_is_also_the_time():
    reading = read(DATED + " / 2024-01-16,5.2", subgroup="date")
    assert (reading.time, reading.subgroup[-1], reading.notes) == ("date", "2024-01-16", ())


def test_a_pair_must_share_its_unit():
    assert read("a (g),b (g) / 5,4", pair=("a", "b")).unit == "g"
    with pytest.raises(FileError, match="different units"):
        read("a (g),b (mg) / 5,4000", pair=("a", "b"))


def test_several_columns_share_their_rows():
    data = b"year,a,b,b\n2024,1,,0\n2023,3,4,0\nTotal,4,4,0\n"
    first, second = read_columns(data, ["a", 3])
    np.testing.assert_array_equal([first.series, second.series], [[3, 1], [4, NAN]])
    assert first.rows.tolist() == second.rows.tolist() == [3, 2]
    assert column_names(data) == ["year", "a", "3", "4"]


def test_what_one_file_settles_reads_the_next():
    settled = read("day;mass / 13/01/2024;1,5").settled
    later = read("day;mass / 01/02/2024;1.234", **settled).series
    assert (later.index[0].month, later.iloc[0]) == (2, 1234)
    assert read("day;mass / 01/01/2024;1").settled == {"time": "day"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_growing_file_cut_anywhere_gives_only_whole_rows(encoding):
    whole = "date,mass,by\n2024-01-13,5.25,Zoë\n2024-01-14,5.75,Zoë\n"
    data = (whole + "2024-01-15,15.5,Zoë").encode(encoding)
    for size in range(len(whole.encode(encoding)) + 2, len(data) + 1):
        reading = read_series(data[:size], growing=True)
        assert (reading.series.tolist(), reading.unfinished_row) == ([5.25, 5.75], 4)
        assert kinds(reading) == ["unfinished-row"]
    assert read_series(data).unfinished_row == 4
    assert read_series(whole.encode(encoding), growing=True).unfinished_row is None
