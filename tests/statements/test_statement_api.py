"""What `check` reports, and what it refuses."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest
from flint import arb

from theorycheck.errors import InputError
from theorycheck.statements import check as check_with_default_budget
from theorycheck.statements import judge_digits


def check(statement, where="", **options):
    return check_with_default_budget(statement, where, **{"timeout": 120, **options})


def test_each_link_has_its_own_verdict():
    result = check("n <= n^2 <= 2^n <= 3^n", "n integer, n >= 1")
    assert [part.verdict for part in result.parts] == ["proved", "refuted", "proved"]
    assert (result.verdict, result.counterexample) == ("refuted", {"n": "3"})
    assert result.evidence.startswith("Link 2 of 3")


def test_the_reading_is_generated_from_the_parsed_form():
    result = check(r"\tfrac12 n\ln n \le n^2 \label{secret}", "n >= 1")
    assert result.statement == "1/2*n*ln(n) <= n^2"
    assert result.latex == r"\frac{1}{2} \, n \, \ln\left(n\right) \leq n^{2}"


@pytest.mark.parametrize("seed", range(3))
def test_a_counterexample_fails_in_plain_fractions(seed):
    point = check("x(1-x)^3 <= 0.10546", "0.251 < x < 1", seed=seed).counterexample
    x = Fraction(point["x"])
    assert Fraction("0.251") < x < 1
    assert x * (1 - x) ** 3 > Fraction("0.10546")


def test_an_integer_counterexample_is_shrunk_to_the_first():
    assert check("n^2 <= 123456 n", "n integer, n >= 0").counterexample == {"n": "123457"}


def test_counterexamples_use_the_variables_as_written():
    assert check("n/k <= 5", "n, k integer, n/k integer, k = 7, n >= 1").counterexample == {"n": "42", "k": "7"}
    evidence = check("1/(n-4) <= 1", "n even, n >= 2").evidence
    assert "n = 4" in evidence
    assert "1/(n - 4) divides by zero" in evidence


def test_the_same_seed_gives_the_same_evidence():
    first, second = (check("binomial(n, k) >= 1", "n, k integer, 0 <= k <= n", seed=5) for _ in range(2))
    assert first == second


def test_the_condition_that_leaves_nothing_is_named():
    result = check("x > 0", "y > 0, y < -1, x > 1")
    assert result.verdict == "undecided"
    assert "y < -1" in result.evidence


def test_definitions():
    where = "n integer, n >= 1, q(m, x) := m(1-x)^(m-1), A_i := n/(i+1), E(T) := sum(A_i, i, 0, n-1)"
    assert check("E(T) = n H(n)", where).verdict == "proved"
    assert check("A_{n-1} = q(2, 1/2)", where).verdict == "proved"
    assert check("A_n = 1", where).verdict == "refuted"


def test_constant_decides_between_pointwise_and_uniform():
    statement, where = "(1-1/n)^m = 1 - o(1)", "n, m integer, 1 <= m <= n"
    assert check(statement, where).counterexample == {"n": "infinity", "m": "n"}
    assert check(statement, f"{where}, m constant").verdict == "proved"


@pytest.mark.parametrize(
    ("printed", "verdict", "words"),
    [("0.69315", "proved", "correctly rounded"), ("0.69314", "proved", "cut off"), ("0.69316", "refuted", "wrong")],
)
def test_printed_digits(printed, verdict, words):
    result = check(f"ln(2) ~= {printed}")
    assert result.verdict == verdict
    assert words in result.evidence


def test_theorem_15_at_full_size():
    where = "k := 2, c := 5, w := 100_000, q := m(1 - j/w)^(m-1), M := 1/max(1/c, q)"
    bound = "1/2 sum((k c + sum(e^(c q) M, m, 1, k))/(w (sum(e^(c q), m, 1, k) - k)), j, 1, w)"
    assert check(f"{bound} ~= 0.46491", where).verdict == "proved"
    assert check(f"{bound} ~= 0.46493", where).verdict == "refuted"


@pytest.mark.parametrize(
    ("printed", "value", "expected"),
    [
        ("3.090e23", arb("3.0904e23"), "rounded"),
        ("3.090e23", arb("3.0908e23"), "cut off"),
        ("3.090e23", arb("3.0894e23"), "wrong"),
        ("-0.12", arb("-0.129"), "cut off"),
        ("0.12", arb("-0.12"), "wrong"),
        ("0.12", arb("0.125 +/- 0.001"), "undecided"),
        ("0.12", arb("nan"), "undecided"),
        ("0.12", arb(10) ** 10**9, "wrong"),
        ("0.00", arb(10) ** -(10**9), "rounded"),
    ],
)
def test_judge_digits(printed, value, expected):
    assert judge_digits(printed, value) == expected


@pytest.mark.parametrize(
    ("statement", "where", "words"),
    [
        ("n + 1", "", "states nothing"),
        ("np <= n", "", "Unknown name 'np'"),
        ("E(T) <= n", "", "Nothing says what"),
        ("sum(A_i, i, 0, n) > 0", "", "depends on the index"),
        ("x = O(x)", "", "no n here"),
        ("x ~= 1/e", "", "not a decimal"),
        ("x < infinity", "", "upper limit"),
        ("n > 0", "n small", "not a condition"),
        ("n > 0", "n >= 10,000", "ambiguous"),
        ("n > 0", "w != o(n)", "explicit bound"),
        ("n > 0", "c > 1, c := n", "before it is defined"),
        ("n > 0", "c := c + 1", "before it is defined"),
        ("n > 0", "ln := 2", "cannot be defined"),
        ("n > 0", "n in Q", "Cannot read the set"),
        (None, "", "must be text"),
        pytest.param("n" + " <= n" * 50, "", "links", id="long chain"),
        pytest.param(
            "n > 0", "f(x) := x^x, " + ", ".join(f"a{k + 1} := f(a{k})" for k in range(40)), "operations", id="bomb"
        ),
    ],
)
def test_bad_input(statement, where, words):
    with pytest.raises(InputError, match=words):
        check(statement, where)


@pytest.mark.parametrize("options", [{"timeout": 0}, {"timeout": float("nan")}, {"seed": -1}, {"seed": 0.5}])
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        check("1 < 2", **options)


@pytest.mark.parametrize(("statement", "code"), [("-x^2 <= 0", 0), ("x^2 > 0", 1), ("x <", 2), ("1/x != 0", 3)])
def test_command_exit_codes(statement, code):
    command = [sys.executable, "-m", "theorycheck", "check", statement, "--format", "json", "--timeout", "120"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == code
    if code == 2:
        assert done.stderr.startswith("Error")
    else:
        assert json.loads(done.stdout)["counterexample"] == ({"x": "0"} if code == 1 else None)
