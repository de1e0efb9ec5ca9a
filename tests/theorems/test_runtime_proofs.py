"""Claims about a runtime for all n, from the built-in policies' definitions or from a given lemma."""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

import theorycheck
from theorycheck import Algorithm, InputError
from theorycheck.theorems.runtimes import upper

EA, RLS = "T = ea --problem onemax", "T = rls --problem onemax"
STANDARD = "theorycheck.algorithms:MuPlusOneEa --set mu=2"
LEVEL_LEMMA = "Pr[X_{t+1} > X_t | X_t = i] >= (n-i)/(2 e n)"
DRIFT = "E[X_t - X_{t+1} | X_t = s]"


def check(statement, where, model, timeout=1.5, **options):
    return theorycheck.check(statement, where, model=model, timeout=timeout, **options)


def test_the_textbook_bound_has_a_proof_whose_steps_can_be_checked_by_hand():
    result = check("T <= e n (1 + ln(n))", "n >= 2", EA)
    assert (result.verdict, result.given) == ("proved", ())
    assert any("fitness level" in step.text for step in result.steps)
    checked = [step for step in result.steps if step.statement]
    assert len(checked) >= 4 and all(theorycheck.check(x.statement, x.where).verdict == "proved" for x in checked)


@pytest.mark.parametrize(
    ("statement", "where", "model"),
    [
        ("T/n <= e H(n)", "", EA),  # at n = 1 the rate is 1, which only the exact value covers
        ("T = e n ln(n) + O(n)", "", EA),
        ("T = O(n ln(n))", "", EA + " --rate 8/n"),
        ("T = n H(n)", "", RLS + " --start 0"),
        ("T ~ (e - 1)/2 n^2", "", "T = ea"),
        ("Pr[T > ceil(e n (ln(n) + r))] <= e^(-r)", "n >= 2, r >= 0", EA),
    ],
)
def test_textbook_results_are_proved(statement, where, model):
    assert check(statement, where, model).verdict == "proved"


@pytest.mark.parametrize(
    ("statement", "where", "model"),
    [
        ("T <= 100 n", "n >= 2", RLS),  # the mean is about n ln(n), so it fails from about e^100 on
        ("T <= 0.85914091422 n^2", "n >= 2", "T = ea"),  # the constant is 0.859140914229...
        ("T = O(n^1.99)", "", "T = rls"),
    ],
)
def test_a_lower_bound_refutes_what_fails_only_beyond_exact_values(statement, where, model):
    result = check(statement, where, model)
    assert result.verdict == "refuted" and ("O" in statement or float(result.counterexample["n"]) > 10**9)


def test_exact_values_veto_a_wrong_derivation(monkeypatch):
    right = upper.by_the_waits

    def halved(*args):
        return replace(right(*args), value=right(*args).value / 2)

    monkeypatch.setattr(upper, "by_the_waits", halved)
    assert check("T ~ n^2/4", "", "T = rls").verdict == "undecided"


def test_negative_drift_takes_a_potential(cli):
    outcome = cli(
        "check", "T = 2^Omega(n)", "--model", "T = rls --problem needle", "--potential", "2^ones", "--timeout", 2
    )
    assert outcome.code == 0 and outcome.out.startswith("proved") and "negative drift" in outcome.out


def test_a_lemma_gives_the_theorem_and_the_other_conditions_are_listed():
    result = check(
        "T <= 2 e n H(n)", "n >= 2", [f"T = {STANDARD}", f"X_t = best of {STANDARD}"], given=LEVEL_LEMMA, timeout=0.8
    )
    never_falls, levels = "Pr[X_{t+1} >= X_t | X_t] = 1", ["floor(X_t) = X_t", "X_t >= 0", "X_t <= n - 1"]
    assert (result.verdict, result.to_json()["given"]) == ("proved", [LEVEL_LEMMA, never_falls, *levels])


def test_a_false_lemma_is_refuted_with_its_state():
    """It forgets that the best of the two must be chosen."""
    lemma = LEVEL_LEMMA.replace("2 e n", "e n")
    result = check("T <= 2 e n H(n)", "n >= 2", [f"T = {STANDARD}", f"X_t = best of {STANDARD}"], given=lemma)
    assert result.verdict == "refuted" and "state" in result.counterexample and result.statement.startswith("Pr[")


@dataclass(frozen=True)
class Coupons(Algorithm):
    """The state is the number of missing coupons. A step costs 3, so the mean is 3 n H(n)."""

    n: int

    def start(self, draw):
        return self.n

    def step(self, missing, draw):
        return missing - draw.bernoulli(Fraction(missing, self.n))

    def done(self, missing):
        return missing == 0

    def cost(self, missing):
        return 3

    def left(self, missing):
        return missing


def coupons(statement, given, formula="left", timeout=0.6):
    models = [f"T = {__name__}:Coupons", f"X_t = {formula} of {__name__}:Coupons"]
    return theorycheck.check(statement, "n >= 2", model=models, given=given, timeout=timeout)


@pytest.mark.parametrize(
    ("statement", "lemma"),
    [
        ("T <= 3 n (1 + ln(n))", "E[X_{t+1} | X_t] <= (1 - 1/n) X_t"),
        ("T <= 3 n^2", f"{DRIFT} >= 1/n for all s with s >= 1"),
        ("T >= 3 n", f"{DRIFT} <= s/n"),
    ],
)
def test_drift_lemmas_count_the_cost_of_a_step(statement, lemma):
    result = coupons(statement, lemma)
    assert result.verdict == "proved" and {lemma, "X_T = 0"} < set(result.given)
    assert any(fact.startswith("cost") for fact in result.given)


def test_a_drift_that_is_not_linear_gives_variable_drift():
    result = coupons("T <= 6 n^2", f"{DRIFT} >= s^2/n^2", timeout=2)
    assert result.verdict == "proved" and "variable drift" in result.evidence


@pytest.mark.parametrize(
    ("statement", "lemma", "formula"),
    [
        ("T <= 30 n", f"{DRIFT} >= 1/2 for all s with s >= n/2", "left"),  # it leaves out the slow states
        ("T <= 30 n", f"{DRIFT} >= s/n for all s with s >= 1", "floor(left/n)"),  # it is 0 long before the target
        ("T <= 30 n", f"{DRIFT} >= s/n", "left"),  # it gives n ln(n)
    ],
)
def test_a_true_lemma_proves_no_false_theorem(statement, lemma, formula):
    """The claim holds up to n = 12,000."""
    result = coupons(statement, lemma, formula)
    assert result.verdict == "supported" and result.parts[0].advice


def test_a_fact_about_the_start_is_also_tested_beyond_whole_chains():
    assert coupons("T <= 3 n^2", [f"{DRIFT} >= s/n", "X_0 <= 25"]).counterexample["n"] == "30"


def test_a_lemma_on_slow_growth_gives_negative_drift():
    """The number of coupons grows by at most 1 a step."""
    result = coupons("Pr[T <= n] <= 1/3", "E[X_{t+1} - X_t | X_t] <= 1", "n - left")
    assert result.verdict == "proved" and "X_T >= n" in result.given


def test_a_false_fact_about_the_start_is_refuted():
    result = coupons("T <= 3 n^2", [f"{DRIFT} >= s/n", "X_0 <= 3"])
    assert (result.verdict, result.counterexample) == ("refuted", {"n": "4", "state": "4"})


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (EA, {"given": "n >= 2"}, "about a process"),
        ([EA, "X_t = ones of ea --problem onemax"], {"given": "T <= n"}, "not about X_t alone"),
        (EA, {"potential": "2^zeros"}, "zeros"),
        (None, {"potential": "2^ones"}, "Add a model"),
        (f"T = {STANDARD}", {"potential": "2^best"}, "give a lemma"),
    ],
)
def test_bad_lemmas_and_potentials(model, options, words):
    with pytest.raises(InputError, match=words):
        check("T <= n^2", "", model, **options)


@pytest.mark.parametrize(
    ("statement", "verdict"), [("O(n^1.99)", "undecided"), ("Omega(n^2.01)", "undecided"), ("Theta(n^2)", "supported")]
)
def test_a_trend_supports_only_a_hidden_factor_that_has_levelled_off(statement, verdict):
    """The mean is quadratic, and no facts are derived for resampling."""
    assert check(f"T = {statement}", "", "T = ea --resample", 0.5).verdict == verdict


def test_a_hidden_factor_that_has_just_turned_upwards_supports_nothing():
    """The (1,20) EA is exponential. Its mean over n ln(n) falls until about n = 8,000."""
    where, model = "n = 800 or n = 8000 or n = 10000", EA + " --accept all --offspring 20"
    result = check("T = O(n ln(n))", where, model, timeout=30)
    assert result.verdict == "undecided" and "3.0463 at n = 10,000" in result.evidence
