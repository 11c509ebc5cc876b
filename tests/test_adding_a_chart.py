"""The recipe in CONTRIBUTING.md gives a chart that works everywhere."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

TESTS = Path(__file__).parent

USE_IT = """
import json, pickle, sys
from contextlib import redirect_stdout
from io import StringIO

import numpy as np
import pandas as pd
import toy_chart
from designs import assert_same
from toy_chart import Ewma

sys.modules["ssr_sr.charts.ewma"] = toy_chart
from ssr_sr import load_stream
from ssr_sr.cli import main
from ssr_sr.jobs import Job

rng, chart = np.random.default_rng(0), Ewma(100, weight=0.2)
count = len(chart.run(rng.standard_t(3, 60_000), restart=True).alarms)
assert abs(count - 600) < 3 * np.hypot(600**0.5, 6 * chart.arl().se), count
assert 1 < chart.delay(1, tau=20, trials=100).value < 15
assert 0.3 < chart.alarm_probability(chart.run_length_quantile(0.5).value).value < 0.6

x = rng.normal(size=150).round(1) + 3 * (np.arange(150) >= 100)
designs = [{}, {"period": 3}, {"known_median": False, "reference": x[:20]}]
for each in (Ewma(limit=0.7, **design) for design in designs):
    result, stream = each.run(x, restart=True), each.stream(restart=True)
    stream.extend(x[:60])
    stream.save("stream.json")
    stream = load_stream("stream.json")
    list(map(stream.update, x[60:]))
    assert stream.alarms == result.alarms
    assert any(100 <= alarm.index < 115 for alarm in result.alarms)
    assert_same(pickle.loads(pickle.dumps(stream)).result(), result)
    assert "Rank EWMA chart" in str(result) and "weight 0.1" in str(result)
result.plot("chart.png")

pd.DataFrame({"x": x}).to_csv("x.csv", index=False)
with redirect_stdout(StringIO()) as printed:
    flags = "--chart ewma --weight 0.3 --limit 1.4 --state job.json --json"
    assert main(["monitor", "x.csv", "--rows", ":50", *flags.split()]) == 0
assert json.loads(printed.getvalue())
outcome = Job("job.json", weight=0.3).update("x.csv")
assert outcome.result.chart == Ewma(limit=1.4, weight=0.3) and outcome.new_alarms
"""


def test_the_recipe_s_chart_works_in_batches_streams_files_and_jobs(tmp_path):
    recipe = (TESTS.parent / "CONTRIBUTING.md").read_text().split("## Adding a chart")[1]
    chart, table = map(textwrap.dedent, re.findall(r"```python\n(.*?) *```", recipe, re.S)[:2])
    assert chart in (TESTS / "toy_chart.py").read_text() and chart.count("\n") < 60
    prelude = f"import sys; sys.path.insert(0, {str(TESTS)!r})\n"
    prelude += "from ssr_sr.charts.kinds import CHART_OPTIONS, KINDS, RANKED, Kind, Setting\n"
    command = [sys.executable, "-c", prelude + table + USE_IT]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
