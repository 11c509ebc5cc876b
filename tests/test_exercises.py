"""A check tells right from wrong from not tried, and a faulty exercise stops its chapter."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from ssr_sr import Cusum, Estimate
from ssr_sr.course import agrees, check, exercises, forms, gives, solution
from ssr_sr.course._answers import fingerprint


@pytest.fixture
def shown(monkeypatch):
    texts = []
    monkeypatch.setattr(exercises, "_show", lambda markdown, plain: texts.append(markdown))
    return texts


def unwritten(x):
    raise NotImplementedError


PAIR = fingerprint("9.9", (1.0, 20.0), within=0.1)


@pytest.mark.parametrize(
    ("answer", "key", "within", "verdict"),
    [
        (np.array([1.09, 19.91]), PAIR, 0.1, "Right"),
        ((1.0, 20.12), PAIR, 0.1, "Wrong"),
        ((20.0, 1.0), PAIR, 0.1, "Wrong"),
        (1.0, PAIR, 0.1, "Wrong form"),
        ("one", PAIR, 0.1, "Wrong form"),
        ((np.nan, np.inf), PAIR, 0.1, "Wrong form"),
        (Estimate(1.0, 20.0), PAIR, 0.1, "Wrong form"),
        ((Estimate(1.0, 0.1), "20"), PAIR, 0.1, "Right"),
        (Estimate(0.51, 0.01), fingerprint("9.9", 0.5, 0.02), 0.02, "Right"),
        ("(B)", fingerprint("9.9", "b"), 0, "Right"),  # released chapters name no form
        ("add", fingerprint("9.9", {"add"}), 0, "Right"),
        (2, f"{fingerprint('9.9', 1)} or {fingerprint('9.9', 2)}", 0, "Right"),
        ([3, 2], fingerprint("9.9", (2, 3)), 0, "Wrong"),
        (lambda x: iter(sorted(x)), gives(([2, 1], [1, 2])), 0, "Right"),
        (lambda x: Estimate(x, 0.1), gives((2, 2)), 0, "Right"),
        (lambda x: 0, gives((2, None)), 0, "Wrong"),
        ((1.0, ...), PAIR, 0.1, "Not tried"),
        (" B", fingerprint("9.9", "b"), 0, "Right"),
        ("b", fingerprint("9.8", "b"), 0, "Wrong"),
        (0.1 + 0.2, fingerprint("9.9", 0.3), 0, "Right"),
        (lambda x: list(np.sort(x)), agrees(np.sort, [2, 1]), 0, "Right"),
        (lambda x: 1, agrees(np.sort, [1, 1]), 0, "Wrong"),
        (lambda x: None, agrees(np.sort, [2, 1]), 0, "Wrong"),
        (lambda x: x[5], agrees(np.sort, [2, 1]), 0, "Wrong"),
        (unwritten, agrees(np.sort, [2, 1]), 0, "Not tried"),
    ],
)
def test_verdicts(answer, key, within, verdict, shown, monkeypatch):
    check("9.9", answer, key, within=within, hint="think")
    assert f" {verdict}.**" in shown[0] and ("think" in shown[0]) == (verdict != "Right")
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    if verdict != "Right":
        with pytest.raises(AssertionError, match=verdict.lower()):
            check("9.9", answer, key, within=within, hint="think")


LETTER, VERBS = forms.one_of(*"abcd"), forms.some_of("multiply", "cube", "add")
SIDES = forms.one_for_each(["known", "unknown"], "upper", "lower")
FORMS = [  # the form and the answer; then right, wrong and unreadable ways to give it
    (
        forms.number,
        0.375,
        ["3/8", " 0.375", "37.5%", Fraction(3, 8), [0.375], pd.Series([0.375]), np.float32(0.375)],
        [37.5, "3/7"],
        ["three eighths", (0.375, 1), True, None, np.nan, "1/0", 1j, abs, []],
    ),
    (forms.number, 2000, ["2,000", 2e3, Estimate(2000, 3)], ["2.000"], ["2,00"]),
    (forms.percentage, 6, [6, "6 %", "6"], [0.06], ["six"]),
    (
        forms.numbers(2),
        (3, -2),
        ["3, -2", "(3 \N{MINUS SIGN}2)", {"a": 3, "b": -2}, np.array([[3], [-2]]), [3.0, "-2"]],
        [(-2, 3)],
        [3, {3, -2}, (3, -2, 0), (3, "x")],
    ),
    (forms.number_set, {3, 16}, [[16, 3], "3 and 16", pd.Index([3, 16])], [3, set()], ["x"]),
    (
        LETTER,
        "d",
        ["(D)", "d)", "D.", ["d"], {"d"}, "option d", "(d) the signs", "d: the signs", '"d"'],
        ["a", "(B)"],
        ["e", 4, "a doubling", ["c", "d"], "dd", ""],
    ),
    (VERBS, {"add"}, ["add", ["Add"], ("adding",), "{'add'}"], ["add, cubing", set()], [1, "a"]),
    (
        SIDES,
        {"known": "upper", "unknown": "lower"},
        [("upper", "lower"), {"unknown": "Low", "known": "up"}],
        [("lower", "upper")],
        ["upper", {"known": "upper"}, ("high", "low")],
    ),
]


@pytest.mark.parametrize(("form", "answer", "right", "wrong", "unreadable"), FORMS)
def test_an_answer_is_judged_by_its_meaning(form, answer, right, wrong, unreadable, shown):
    for verdict, answers in {"Right": right, "Wrong": wrong, "Wrong form": unreadable}.items():
        for given in answers:
            check("9.9", given, fingerprint("9.9", answer), form=form, hint="think")
            assert f" {verdict}.**" in shown[-1], given
            assert ("Give" in shown[-1] or "give" in shown[-1]) == (verdict == "Wrong form")


def test_a_function_or_a_chart_is_asked_for_by_name(shown):
    for answer, form in [(3, forms.function), (Cusum, forms.chart), ("Cusum()", forms.chart)]:
        check("9.9", answer, lambda answer: True, form=form, hint="")
        assert "Wrong form" in shown[-1] and form.__name__ in shown[-1]
    result = Cusum(limit=5).run([1.0, -2.0, 3.0])
    assert forms.chart(result) is result.chart


def doubling():
    """Add it to itself."""

    def double(x):
        return x + x

    print(double(2))
    return double


@pytest.mark.parametrize(
    ("slip", "fault"),
    [
        (("x + x", "x * x"), "does not catch"),  # the only case is 2
        (("x + x", "x + y"), "NameError"),
        (("x - x", "x"), "must occur once"),
    ],
)
def test_a_slip_must_apply_run_and_be_caught(slip, fault, shown):
    check("9.9", ..., gives((2, 4)), hint="")
    solution("9.9", slips=[("x + x", "x")])(doubling)
    with pytest.raises(AssertionError, match=fault):
        solution("9.9", slips=[slip])(doubling)


def six():
    """Twice $3$."""
    product = 2 * 3
    print("it is", product)
    return product


def test_a_solution_shows_its_prose_code_and_result_in_one_fold(shown):
    check("9.9", ..., fingerprint("9.9", 6), hint="")
    solution("9.9")(six)
    assert shown[1].startswith("<details>") and shown[1].endswith("</details>")
    assert all(part in shown[1] for part in ("Twice $3$.", "\nproduct = 2 * 3\n", "it is 6"))


@pytest.mark.parametrize(
    ("key", "fault"),
    [(fingerprint("9.9", 7), "does not pass"), (lambda answer: True, "passes wrong answers")],
)
def test_a_wrong_solution_or_a_check_that_cannot_fail_is_an_error(key, fault, shown):
    check("9.9", ..., key, hint="")
    with pytest.raises(AssertionError, match=fault):
        solution("9.9")(six)
