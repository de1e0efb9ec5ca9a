"""What an entry says beside its verdict: its reading, its assumptions and their sources, and its advice."""

import pytest

from theorycheck import check
from theorycheck.documents import check_document
from theorycheck.errors import InputError
from theorycheck.verdicts import Result, Verdict

PROOF = r"""\begin{lemma} Let $n \ge 2$ and $0 \le i < n$. \end{lemma}
\begin{proof} Set $q = 1 - 1/n$. We know that
\[ E[T_i] \le q n \]
and so, for $x \ge 0$,
\[ E[T_i] + \ln(1 + x) \le n + x \quad \text{if } x \le 5. \]
\end{proof}
"""


def test_each_assumption_has_its_source_and_line(entries):
    premise, step = entries(PROOF)
    assert (premise.role, step.role, step.result.verdict) == ("premise", "calculation", "proved")
    found = {(entry.text, entry.source, entry.line) for entry in step.assumptions}
    assert found >= {("x <= 5", "stated", 5), ("n >= 2", "prose", 1), ("n integer", "convention", None)}
    assert [entry.line for entry in step.assumptions if entry.source == "earlier"] == [3]


@pytest.mark.parametrize(
    "text", [PROOF, r"Let $g(x) = x^2$. \[ \sum_{j=1}^m (w_j + g(j)) - \hat p' \ge \sum_{j=1}^m w_j - \hat p' \]"]
)
def test_the_call_can_be_repeated(entries, text):
    step = entries(text)[-1]
    assert check(step.read_as, step.result.where, given=step.given).verdict == step.result.verdict == "proved"


def test_large_n_is_an_ordinary_condition_unless_the_text_gives_the_least_n(entries):
    for start, is_suspect in (("Hence", False), ("Let $n \\ge 2$. Then", True)):
        (step,) = entries(start + " \\[ n^2 \\ge 2n + 1. \\]")
        assert (step.suspect, step.holds_if, step.result.verdict) == (is_suspect, "n >= 3", "undecided")


def test_a_meaning_that_an_identity_shows_serves_the_whole_document(entries):
    bound = r"So \[ \log 3 \ge 1.5. \]"
    assert entries(bound)[0].holds_if == "log has base 2"
    step, _ = entries(bound + "\n" + r"Also \[ \log(2n) = 1 + \log n. \]")
    assert step.result.verdict == "proved" and ("log has base 2", 2) in [(x.text, x.line) for x in step.assumptions]


def test_a_proof_shows_only_the_earlier_facts_that_it_used(entries):
    *_, step = entries("We have \\[ T \\le n^2 \\] and\n\\[ T \\ge n. \\] So \\[ 2T \\le 3n^2. \\]")
    assert len(step.given) == 2 and [x.text for x in step.assumptions if x.source == "earlier"] == ["T <= n^2"]


def test_notation_with_which_every_step_fails_is_doubted(outcomes):
    wrong = r"So $\binom{4}{2} = 1$. Also $\binom{5}{2} = 1$. Also $\binom{6}{2} = 1$."
    assert outcomes(wrong) == ["undecided"] * 3
    assert outcomes(wrong + r" Also $\binom{3}{2} = 3$.") == ["suspect"] * 3 + ["proved"]


def test_a_step_that_only_lacks_a_range_is_no_suspect(entries):
    (step,) = entries(r"With $x$ as above, \[ \sqrt{x^2} + 1 \le 2x + 1. \]")
    assert (step.role, step.suspect, step.holds_if) == ("calculation", False, "x > 0")


def test_a_slip_between_unknowns_is_named(entries):
    (step,) = entries(r"So \[ E[X_t - d - (X_{t+1} - d)] = E[X_t - X_{t+2}]. \]")
    assert step.suspect and step.would_hold_as.endswith("E[X_t - X_{t + 1}]")


def test_a_comment_overrides_the_prose(outcomes):
    text = "Let $n \\ge 5$.\n{}\n\\[ 2^n \\ge n^2 \\]"
    assert outcomes(text.format("")) == ["proved"]
    assert outcomes(text.format("% where: n integer, n >= 1")) == ["refuted"]


def test_a_comment_in_one_proof_refutes_nothing_in_another(outcomes):
    proof = "\\begin{{proof}}\n{}\nSo \\[ x^2 \\ge {} \\] \\end{{proof}}\n"
    assert outcomes(proof.format("% where: x >= 1", "x") + proof.format("", "2x")) == ["proved", "conditional"]


def test_nothing_rests_on_a_suspect_step(entries):
    *_, last = entries(r"We have \[ T \le (n+1)^2 \le n^2. \] So \[ T \le n^2 + 1. \]")
    assert last.result.verdict == "undecided"


def test_conditions_that_no_point_meets_prove_nothing(outcomes):
    assert outcomes(r"\[ x^2 + 1 \le x \quad \text{for } x > 2, x < 1 \]") == ["undecided"]


def test_a_model_comment_sends_its_quantity_to_the_caller(document):
    asked = []

    def check_model(statement, where, *, timeout, seed, model):
        asked.append((statement, model))
        return Result(Verdict.SUPPORTED, "It holds at each n that was tried.")

    text = "% model: E(T) = ea --problem onemax\n\\[ \\mathbb{E}[T] \\le e n H_n \\] \\[ 2n = n + n \\]"
    found = check_document(document(text), check_model=check_model)
    assert asked == [("E(T) <= e*n*H(n)", ["E(T) = ea --problem onemax"])]
    assert [entry.result.verdict for entry in found] == ["supported", "proved"]
    with pytest.raises(InputError, match=r"steps\.tex:1.*not a model"):
        check_document(document("% model: 2 T = ea\n\\[ 1 = 1 \\]"))


def test_an_edit_above_a_remembered_step_moves_its_lines(entries, monkeypatch, tmp_path):
    monkeypatch.setenv("THEORYCHECK_NO_CACHE", "0")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *args, **options: tmp_path / "cache")
    before = entries(PROOF)[-1]
    monkeypatch.setattr("theorycheck.documents.steps.judging.question_for", None)
    after = entries("\n\n" + PROOF)[-1]
    assert after.result == before.result
    assert [entry.line for entry in after.assumptions] == [x.line and x.line + 2 for x in before.assumptions]


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        (r"Let $0<p<1$ be the mutation rate. Then \[ (1-p)^n = o(1). \]", False),
        (r"We have $p_i \ge i/n$ for all $i \le k$. So \[ \sum_{i=1}^n p_i \ge \frac{n+1}{2}. \]", False),
        (r"We have $p_i \ge i/n$ for all $i \le n$. So \[ \sum_{i=1}^n p_i \ge \frac{n+1}{2}. \]", True),
        (r"Here $E[T]$ is finite. \[ E\Big[\sum_{t=1}^T X_t\Big] = \sum_{t=1}^T E[X_t] \]", False),
        (r"\[ E[x_{t+1} - x_t] = E[x_{t+1}] - x_t \]", False),
        (r"\[ \log 8 = 3 \]", True),
        (r"That is \[ 1000 \ln 1000 = 6908. \]", True),
    ],
)
def test_no_convention_or_fact_reaches_further_than_the_text(entries, text, holds):
    step = entries(text)[-1]
    assert (step.result.verdict.holds, step.suspect) == (holds, False)


@pytest.mark.parametrize(("claim", "shown"), [(r"r \ge 1", "r >= 1"), ("r = s^2 + 1", "r := s^2 + 1")])
def test_a_step_shows_the_inline_claim_that_it_rests_on(entries, claim, shown):
    (step,) = entries(f"Clearly ${claim}$.\nSo \\[ r^2 \\ge r. \\]")
    assert step.result.verdict.holds
    assert (shown, "prose", 1) in [(x.text, x.source, x.line) for x in step.assumptions]


def test_a_condition_is_kept_though_no_trial_meets_it(entries):
    """Floats cannot tell x from 1 here. Without the second condition, the step would be accused at x = 2."""
    (step,) = entries("Let $x > 1$ and $x^{3} < 1 + 10^{-20}$. Then \\[ x^2 + x \\le x + 2. \\]")
    assert (step.result.verdict, step.suspect) == ("proved", False)


def test_a_finding_is_reported_before_later_steps_are_done(entries, monkeypatch):
    """With one checker, since two may finish in either order."""
    monkeypatch.setattr("theorycheck.documents.checking.checkers", lambda: 1)
    events = []
    found = entries(r"So \[ (n+1)^2 = n^2 + 1. \] \[ 2n = n + n \]", progress=events.append, on_finding=events.append)
    assert events == [0.5, found[0], 1.0] and found[0].suspect


def test_no_finding_is_reported_that_is_later_withdrawn(entries):
    reported = []
    entries(r"So $\binom{4}{2} = 1$. Also $\binom{5}{2} = 1$. Also $\binom{6}{2} = 1$.", on_finding=reported.append)
    assert reported == []


def test_an_edit_to_a_fact_is_not_hidden_by_the_cache(entries, monkeypatch, tmp_path):
    monkeypatch.setenv("THEORYCHECK_NO_CACHE", "0")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *args, **options: tmp_path / "cache")
    text = r"Let $x \ge {}$. Then \[ x^2 \ge x. \]"
    assert [entries(text.format(least))[0].result.verdict.holds for least in (1, 0, 1)] == [True, False, True]
