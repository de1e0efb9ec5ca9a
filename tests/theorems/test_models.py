"""Statements about exact means."""

import itertools
import subprocess
import sys
import time

import pytest

import theorycheck
from theorycheck import InputError

EA, RLS = "T = ea --problem onemax --accept mixed:0", "T = simple-random --k 1 --problem onemax"
"""The (1+1) EA and RLS on OneMax, spelt so that no theorem applies and exact values alone decide."""


def check(statement, where, model):
    return theorycheck.check(statement, where, model=model, timeout=5)


@pytest.mark.parametrize(
    ("statement", "where", "model"),
    [
        ("T = n (H(n) - sum(1/(j 2^j), j, 1, n))", "n <= 30", RLS),
        ("T <= n H(n) <= n (1 + ln(n))", "n <= 20", RLS + " --start 0"),
        ("E[T] <= e n^k + e n H(n)", "2 <= k <= n/2, n <= 12", "E[T] = ea --problem jump:k --accept mixed:0"),
        ("R < T", "2 <= n <= 20", ["R" + RLS[1:], EA]),
        ("T <= e^c/c n H(n)", "0 < c <= 1, 2 <= n <= 5", EA + " --rate c/n"),
        ("T(n, k) <= 2 e n^k", "k := 2, 4 <= n <= 9", "T(n,k) = ea --problem jump:k --accept mixed:0"),
        ("T ~= 1069.54", "", EA + " --n 100"),
        ("T = n^2/2", "n <= 20", "T = optimal --k 1"),
        ("T > 2^n", "4 <= n <= 9", "T = rls --problem jump:2"),
        ("T = (1 + o(1)) n ln(n)", "", RLS),
        ("T = n ln(n) - Theta(n)", "", RLS),
        ("T >= Omega(n)", "", RLS),
        ("T = n^(1 + o(1))", "", RLS),
    ],
)
def test_exact_values_support_true_statements_and_never_prove_them(statement, where, model):
    assert check(statement, where, model).verdict == "supported"


@pytest.mark.parametrize(
    ("statement", "where", "model", "point"),
    [
        ("T <= e n ln(n) - 1.89 n", "n >= 100", EA, {"n": "100"}),
        ("T < n H(n)", "n >= 7", RLS + " --start 0", {"n": "7"}),
        ("T <= n H(n) - 10^-30", "n >= 7", RLS + " --start 0", {"n": "7"}),
        ("T <= n^k", "2 <= k <= n/2", "T = ea --problem jump:k", {"n": "4", "k": "2"}),
        ("T <= n^9", "", "T = rls --problem jump:2", {"n": "2"}),
        ("T <= 2^(2^n)", "n integer, 21 <= n <= 25", "T = rls --problem jump:3", {"n": "21"}),
        ("1/T > 0", "n >= 4", "T = rls --problem jump:3", {"n": "4"}),
        ("ln(ln(ln(T))) <= 10^9", "n >= 4", "T = rls --problem jump:3", {"n": "4"}),
        ("T <= 0.85 n^2", "n >= 2", "T = ea", {"n": "20"}),
        ("T <= n", "n odd, n > 20000 or n = 0", RLS, {"n": "20001"}),
        ("n >= 5 => T <= n", "", RLS, {"n": "5"}),
        ("T ~= 1069.64", "n = 100", EA, {"n": "100"}),
    ],
)
def test_false_statements_are_refuted_at_the_least_size(statement, where, model, point):
    result = theorycheck.check(statement, where, model=model, timeout=30)
    assert (result.verdict, result.counterexample) == ("refuted", point)


@pytest.mark.parametrize(
    "statement", ["T = O(n)", "T = Omega(n^2)", "T = (1 + o(1)) 1.1 n ln(n)", "T = O(n) + O(ln n)"]
)
def test_finite_n_refutes_nothing_asymptotic(statement):
    assert check(statement, "", RLS).verdict == "undecided"


def test_infinity_minus_infinity_has_no_value():
    assert check("T - T = 0", "4 <= n <= 6", "T = rls --problem jump:3").verdict == "undecided"


def test_the_sizes_covered_do_not_depend_on_the_clock(monkeypatch):
    def evidence():
        return theorycheck.check("T <= e n H(n)", "n >= 2", model=EA, timeout=0.2).evidence

    unhurried, slow_clock = evidence(), itertools.count(step=100)
    monkeypatch.setattr(time, "process_time", lambda: next(slow_clock))
    assert evidence() == unhurried and "larger sizes" in unhurried


def test_floating_point_alone_refutes_nothing():
    result = check("T <= n", "5 <= n <= 6", "T = ea --rate best-static")
    assert result.verdict == "undecided" and "floating point suggests" in result.evidence


def test_the_evidence_gives_sizes_and_slack(cli):
    outcome = cli("check", "T <= e n H(n)", "--where", "2 <= n <= 10", "--model", EA)
    assert outcome.code == 0 and "every n from 2 to 10" in outcome.out and "a ratio of" in outcome.out


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("ea --problem onemax", "which name"),
        ("T + 1 = ea", "cannot define"),
        ("T = ae", "no policy"),
        ("T = ea --problm onemax", "Did you mean 'problem'"),
        ("T = ea --problem", "with a value"),
        ("T = ea --problem onemx", "Did you mean 'onemax'"),
        ("T = greedy --problem onemax", "Use simulate"),
        ("S = ea", "does not use 'S'"),
        ([EA, RLS], "Two models"),
    ],
)
def test_bad_models(model, words):
    with pytest.raises(InputError, match=words):
        check("T <= n", "", model)


def test_plain_check_loads_no_route():
    code = "import sys, theorycheck.theorems.checking; sys.exit('theorycheck.model' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
