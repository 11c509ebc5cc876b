"""A check tells right from wrong from not tried, and a faulty exercise stops its chapter."""

import numpy as np
import pytest

from ssr_sr.course import agrees, check, exercises, solution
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
        (1.0, PAIR, 0.1, "Wrong"),
        ("one", PAIR, 0.1, "Wrong"),
        ((np.nan, np.inf), PAIR, 0.1, "Wrong"),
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
