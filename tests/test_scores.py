"""The score functions that chapter 3 exports drive the package, and refusals name options."""

import numpy as np
import pytest
from scipy import stats

from ssr_sr import Cusum, estimate_theta0, rank_scores, sequential_ranks, theta0
from ssr_sr.base.notes import InputError, Option
from ssr_sr.method import scores
from ssr_sr.method.npsr import tune
from ssr_sr.method.reference import reference_value

X = np.random.default_rng(0).normal(size=50)


def cube(u):
    return u**3


def scores_by_definition(x, function):
    found = []
    for i in range(1, len(x) + 1):
        values = function(np.sign(x[:i]) * stats.rankdata(np.abs(x[:i])) / (i + 1))
        found.append(values[-1] / np.sqrt(np.mean(values**2)))
    return found


@pytest.mark.parametrize(("name", "defined"), [("wilcoxon",) * 2, ("vdw", "van_der_waerden")])
@pytest.mark.parametrize("edit", [cube, np.tanh])
def test_an_edited_score_function_drives_scores_and_charts(monkeypatch, name, defined, edit):
    rank_scores(X, name)  # nothing may be remembered from before the edit
    monkeypatch.setattr(scores, defined, edit)
    wanted = scores_by_definition(X, edit)
    assert np.allclose(rank_scores(X, name), wanted)
    assert np.allclose(Cusum(zeta=0.25, limit=99, score=name).run(X).scores, wanted)
    assert theta0("normal", name) == theta0("normal", edit)


def test_an_edit_to_the_tails_alone_is_seen(monkeypatch):
    monkeypatch.setattr(scores, "wilcoxon", lambda u: np.clip(u, -0.9999, 0.9999))
    assert scores.as_score().function != "wilcoxon"


def test_the_functions_as_taught_keep_their_names_and_closed_form():
    assert scores.as_score().table is None
    assert scores.as_score("vdw").function == "vdw"


@pytest.mark.parametrize(
    ("call", "flag"),
    [
        (lambda: sequential_ranks(X, seed=1), "--ties random"),
        (lambda: rank_scores(X, "mood"), "--detect scale"),
        (lambda: rank_scores(X, "raw"), "--score raw"),
        (lambda: rank_scores(X, np.abs), "--detect scale"),
        (lambda: theta0("t1", "raw"), "--score raw"),
        (lambda: theta0(stats.uniform(), "vdw"), "--zeta"),
        (lambda: reference_value(-1, 1), "--side"),
        (lambda: reference_value(1, 1, "scale"), "--shift"),
        (lambda: estimate_theta0([1, 2]), "--phase1"),
        (lambda: estimate_theta0([1] * 20), "--dist"),
        (lambda: tune(0.5, stats.uniform()), "--alpha"),
        (lambda: tune(50), "--shift"),
    ],
)
def test_a_refusal_can_be_worded_for_the_shell(call, flag):
    with pytest.raises(InputError) as refusal:
        call()
    assert flag in refusal.value.note.worded(Option.as_flag)
