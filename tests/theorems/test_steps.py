"""Statements about one step, and about the variance and the tails of a runtime."""

import time
from pathlib import Path

import pytest

import theorycheck
from theorycheck import InputError
from theorycheck.theorems.checking import check_in

FOLDER = Path(__file__).parents[1] / "algorithms"
MINE = f"{FOLDER / 'mine.py'}:"
ZEROS, BEST = "X_t = n - ones of ea --problem onemax", f"X_t = best of {MINE}MuPlusOne --set mu=3"
STANDARD = "theorycheck.algorithms:MuPlusOneEa --set mu=mu"
RLS = "T = rls --problem onemax"


def check(statement, where, model, timeout=0.3):
    return theorycheck.check(statement, where, model=model, timeout=timeout)


@pytest.mark.parametrize(
    ("statement", "where", "model"),
    [
        # One zero flips, and nothing else.
        ("E[X_t - X_{t+1} | X_t = s] >= s/n (1-1/n)^(n-1)", "n >= 2", ZEROS),
        # RLS flips a zero with chance s/n, so the change is a Bernoulli variable.
        ("E[X_{t+1} | X_t] = (1 - 1/n) X_t", "", "X_t = n - ones of rls --problem onemax"),
        ("Var[X_{t+1} | X_t = n - j] = j/n (1 - j/n)", "", "X_t = n - ones of rls --problem onemax"),
        # The definition of a mean.
        ("E[X_t - X_{t+1} | X_t = s] = sum(j Pr[X_{t+1} = s - j | X_t = s], j, 1, s)", "n <= 6", ZEROS),
        # Elitism, where equal values are balls.
        ("Pr[X_{t+1} <= s | X_t = s] = 1", "n <= 6", "X_t = ln(1 + n - ones) of ea --problem onemax"),
        # On LeadingOnes the prefix stays and the next bit flips. Free riders then add less than 1 on average.
        ("Pr[X_{t+1} > i | X_t = i] = (1-1/n)^i/n", "2 <= n <= 9", "X_t = i of ea"),
        ("E[X_{t+1} - X_t | X_t = i and X_{t+1} > i] < 2", "2 <= n <= 9", "X_t = i of ea"),
        # From the edge of the gap, just the k zeros flip.
        ("Pr[X_{t+1} = n | X_t = n - k] = (1-1/n)^(n-k)/n^k", "2 <= k < n <= 7", "X_t = ones of ea --problem jump:k"),
        # One of the c best is chosen, and one of its zeros flips alone.
        (
            "Pr[X_{t+1} > X_t | X_t = i and Y_t = c] >= c/mu (n-i)/(e n)",
            "2 <= n <= 4, 1 <= mu <= 3",
            [f"X_t = best of {STANDARD}", f"Y_t = copies of {STANDARD}"],
        ),
        # The coupon collector's variance and tail.
        ("Var[T] <= n^2 pi^2/6", "n <= 20", RLS),
        ("Pr[T > n ln(n) + c n] <= e^(-c)", "c > 0, n <= 8", RLS),
        ("Pr[T < n] = 0", "n <= 5", RLS + " --start 0"),
        ("E[T] = 28323/4864", "n = 3", f"T = {MINE}MuPlusOne"),
    ],
)
def test_true_statements_are_supported(statement, where, model):
    assert check(statement, where, model).verdict == "supported"


@pytest.mark.parametrize(
    ("statement", "where", "model", "point"),
    [
        # It forgets that the best parent must be chosen: 1/3 · 1/3 · (2/3)² and little else is below 1/(3e).
        ("Pr[X_{t+1} > X_t | X_t = i] >= (n-i)/(e n)", "n >= 2", BEST, {"n": "3", "i": "2", "state": "(0, 0, 2)"}),
        (r"E(X_t - X_{t+1} \mid X_t = s) \ge \frac{5s}{en}", "n >= 2", ZEROS, {"n": "2", "s": "2", "state": "0"}),
        ("E[X_t - X_{t+1} | X_t = 1] > (1-1/n)^(n-1)/n", "n >= 2", ZEROS, {"n": "2", "state": "1"}),
        ("Var[T] <= n^2", "", RLS, {"n": "4"}),
        # From 0 ones at n = 3, three steps suffice with chance 3!/27.
        ("Pr[T > 3] < 7/9", "n = 3", RLS + " --start 0", {"n": "3"}),
        ("Pr[3 >= T] > 2/9", "n = 3", RLS + " --start 0", {"n": "3"}),
        ("T <= n^2", "n >= 2", f"T = {MINE}Gsemo", {"n": "2"}),
    ],
)
def test_false_statements_are_refuted(statement, where, model, point):
    result = check(statement, where, model, timeout=5)
    assert (result.verdict, result.counterexample) == ("refuted", point)


def test_a_chain_that_is_too_large_is_tested_on_states_that_runs_visit():
    lemma, model = "Pr[X_{t+1} < X_t | X_t = s] >= c", f"X_t = missing of {MINE}Gsemo"
    held = check(lemma, "n = 20, c := 1/(e n (n+1))", model, timeout=2)
    assert held.verdict == "supported" and "states that simulated runs visit at n = 20" in held.evidence
    assert check(lemma, "n = 20, c := 1/n", model, timeout=2).verdict == "refuted"


def test_a_link_between_numbers_is_about_its_neighbours_states():
    result = check("E[X_t - X_{t+1} | X_t = s] >= s/(e n) >= s/(3n) >= 1/n", "2 <= n <= 5", ZEROS, timeout=8)
    assert [part.verdict for part in result.parts] == ["supported", "supported", "refuted"]


def test_a_link_with_a_process_and_no_statistic_is_about_its_neighbours_states():
    assert check("E[X_{t+1} | X_t = s] <= X_t <= s", "2 <= n <= 4", ZEROS).verdict == "supported"


def test_a_measure_in_floating_point_meets_its_own_bound(tmp_path):
    """From two ones of three, the mean gain is (1/3)(2/3)² ones. From fewer it is more than 0.3."""
    text = (
        (FOLDER / "mine.py").read_text().replace("def best(", "def share(self, xs): return xs[-1] / 3\n    def best(")
    )
    (tmp_path / "shares.py").write_text(text)
    model = f"X_t = share of {tmp_path / 'shares.py'}:MuPlusOne --set mu=1"
    assert check("E[X_{t+1} - X_t | X_t <= 2/3] >= 0.1", "n = 3", model).counterexample["state"] == "(2,)"


@pytest.mark.parametrize(
    ("statement", "where", "names"),
    [
        *((f"{name} <= n^2", "", [name]) for name in ("E[T_{n,k}]", "E[T(n)]", "E[T^*]", "E[T']", "E[n_1]")),
        ("E[T] <= T", ", T := n^2", ["E[T]"]),
        ("E[T] <= T", "", ["E[T]", "T"]),
        ("T <= E[S]", ", E[S] >= n^2", ["T"]),
        ("Var[T] <= E[T]^2 + n", "", ["E[T]"]),
    ],
)
def test_a_mean_may_have_any_name(statement, where, names):
    models = [f"{name} = rls --problem onemax" for name in names]
    assert check(statement, f"2 <= n <= 4{where}", models).verdict.holds


def test_rounding_in_a_float_refutes_nothing(tmp_path):
    (tmp_path / "floats.py").write_text((FOLDER / "mine.py").read_text().replace("Fraction(1, n)", "1 / n"))
    model = f"X_t = best of {tmp_path / 'floats.py'}:MuPlusOne --set mu=1"
    assert check("Pr[X_{t+1} = n | X_t = n - 1] = (1-1/n)^(n-1)/n", "n <= 7", model).verdict == "supported"


@pytest.mark.parametrize(
    ("statement", "model", "words"),
    [
        ("E[X_t] <= n", ZEROS, "not about one step"),
        ("X_{t+1} <= X_t", ZEROS, "is random"),
        ("E[X_t - X_{t+1} | X_t = s] = Omega(s/n)", ZEROS, "explicit constants"),
        ("E[X_{t+1} | X_t = n + 1] >= 0", ZEROS, "No state"),
        ("E[X_t/X_{t+1} | X_t = s] >= 1", ZEROS, "divides by zero"),
        ("E[T^2] >= 0", RLS, "No model gives"),
        ("E[X_{t+1} | X_t = s] <= T", [ZEROS, RLS], "not both"),
        # These are true of a run, and false if the other times are free variables.
        ("E[X_{t+2} | X_t = s] <= s", ZEROS, "No model gives X_{t+2}"),
        ("E[X_{t+1} | X_t = s] <= X_0", ZEROS, "No model gives X_0"),
        ("E[Y_{t+1} - Y_t | X_t = s] <= 0", ZEROS, "No model gives Y_t"),
        ("Pr[X_{t+1} > X_t | X_t = i] >= (n-i)/(e n mu)", BEST, "--set mu=mu"),
        # These are false, but only for r < s, and only where X_t is the bound itself.
        ("E[X_{t+1} | X_t = s] <= E[X_{t+1} | X_t = r]", ZEROS, "different states"),
        ("E[X_{t+1} | X_t <= ln(3)] <= ln(2)", "X_t = ln(1 + n - ones) of rls --problem onemax", "too close"),
    ],
)
def test_what_a_model_cannot_say_is_undecided(statement, model, words):
    result = check(statement, "n <= 4", model)
    assert result.verdict == "undecided" and words in result.evidence


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (f"X_t = n - bets of {MINE}MuPlusOne", "'bets', which is no measure. Use n and best"),
        (f"X = best of {MINE}MuPlusOne", "Name a process like X_t"),
        (f"X_t = best of {MINE}MuPlusOne --set m=3", "Did you mean 'mu'"),
        ("X_t = i of grg --tau 3", "memory"),
    ],
)
def test_bad_models(model, words):
    with pytest.raises(InputError, match=words):
        check("E[X_{t+1} | X_t = s] >= 0", "n <= 4", model)


def test_a_documents_model_runs_code_only_if_asked():
    arguments = {"timeout": 0.3, "seed": 0, "model": ["T = mine.py:Gsemo"]}
    assert check_in(FOLDER, run_code=True)("T >= 1", "n <= 3", **arguments).verdict == "supported"
    with pytest.raises(InputError, match="--run-code"):
        check_in(FOLDER, run_code=False)("T >= 1", "n <= 3", **arguments)


def test_the_clock_is_a_last_guard_that_says_so(monkeypatch):
    readings = iter(range(10**6))
    monkeypatch.setattr(time, "thread_time", lambda: next(readings))
    result = check("T >= 1", "", f"T = {MINE}Gsemo", timeout=1)
    assert (result.verdict, result.stopped_early) == ("undecided", True)
