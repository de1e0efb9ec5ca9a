"""Sequences in the conditions: how they are read, their values, and induction along them."""

import pytest
from flint import fmpq

from theorycheck.errors import InputError
from theorycheck.numerics.evaluation import Formula, value_at
from theorycheck.statements import check

FIBONACCI = "F(0) = 0, F(1) = 1, F(n) = F(n-1) + F(n-2)"


@pytest.mark.parametrize(
    ("where", "element", "values"),
    [
        ("a(0) = 1, a(n+1) = 2 a(n) + 1", "a(k)", [3, 7, 15, 31]),
        ("a(n) := 2 a(n-1) + 1 for n >= 1, a(0) := 1", "a(k)", [3, 7, 15, 31]),
        ("a_0 = 1, a_{n+1} = 2 a_n + 1", "a_k", [3, 7, 15, 31]),
        (r"\mu_0 = 1, \mu_{t} = \frac{t}{2} \mu_{t-1} \text{ for } t > 0", r"4 \mu_k", [2, 2, 3, 6]),
        ("F(1) = F(2) = 1, F(n+2) = F(n+1) + F(n)", "F(k+2)", [2, 3, 5, 8]),
        ("T(1) = 0, T(n) = T(floor(n/2)) + T(ceil(n/2)) + n - 1", "T(k+1)", [1, 3, 5, 8]),
        ("J(1) = 1, J(2n) = 2 J(n) - 1, J(2n+1) = 2 J(n) + 1", "J(k+4)", [3, 5, 7, 1]),
        ("C(0) = 1, C(n+1) = sum(C(j) C(n-j), j, 0, n)", "C(k)", [1, 2, 5, 14]),
        ("E(4) = 0, E(i) = E(i+1) + i for 0 <= i < 4", "E(k)", [6, 5, 3, 0]),
        ("a(0) = 1, a(n) = 2 a(n-1), b(0) = 0, b(n) = b(n-1) + a(n)", "b(k)", [2, 6, 14, 30]),
        ("T(1) = 1, T(n) = 2 T(n/2) + n", "T(2^k)", [4, 12, 32, 80]),
    ],
)
def test_values_are_those_worked_out_by_hand(claim, where, element, values):
    formula = Formula(claim(f"{element} = 0", where).link.left)
    assert [value_at(formula, {"k": fmpq(k)}) for k in (1, 2, 3, 4)] == values


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("a(n+1) = 2 a(n)", "no initial value"),
        ("a(0) = 1, a(n) = a(n-1) + a(n-2)", r"a\(1\) needs a\(-1\)"),
        ("a(0) = 1, a(n) = a(n) + 1", r"a\(1\) needs a\(1\)"),
        ("a(0) = 1, a(n) = (a(n-1) + a(n+1))/2", "only values on one side"),
        ("a(0) = 1, a(n) = a(ceil(n/2)) + 1", r"a\(1\) needs a\(1\)"),
        ("a(0) = 1, a(2) = 1, a(n) = a(n-1)", "consecutive"),
        ("a(0) = 1, a(0) = 2, a(n) = a(n-1)", "consecutive"),
        ("a(0) = 1, a(n) = a(n-1) for n >= 3", "initial values stop"),
        ("a(0) = 1, a(1) = 5, a(n) = a(n-1) for n >= 1", "initial values stop"),
        ("a(0) = 1, a(n) = a(n-1), a(n+1) = 2 a(n)", "one rule"),
        ("a(1) = 1, a(2n) = a(n) + 1", "one for each remainder"),
        ("a(1) = 1, a(n^2) = a(n) + 1", "Cannot read the index"),
        ("a(0) = 1, a(n) = a(n-1) + O(1)", "asymptotic term"),
        ("a(1) = 1, a(n) <= 2 a(floor(n/2)) + n", "Write it with '='"),
        ("a(0) = 1, b(0) = 1, a(n) = a(n-1) + b(n-1), b(n) = b(n-1) + a(n-1)", "define each other"),
        ("a(0) = 1, b(0) = 1, a(n) = b(n-1), b(n) = a(n-1)", "earlier values of its own"),
        ("a(n,0) := 1, a(n,k) := a(n-1,k-1)", "one index"),
        ("a_0 = a, a_{n+1} = 2 a_n", "both a sequence and a variable"),
    ],
)
def test_an_ill_founded_definition_is_refused(where, message):
    with pytest.raises(InputError, match=message):
        check("a(n) > 0", where)


@pytest.mark.parametrize("where", ["p(1-p) = 2 p(1+p), p > 0", "w_j = 2 w_{j-1}, p > 0", "p_1 = 2 p_2, p_2 = 1, p > 0"])
def test_equations_between_plain_variables_stay_conditions(where):
    assert not check("p < 0", where).verdict.holds


PAIRS = [
    ("a(n) = 2^(n+1) - 1", "a(0) = {1|2}, a(n+1) = 2 a(n) + 1"),
    ("a(n) = 3^n - 2^n", "a(0) = 0, a(1) = {1|2}, a(n+2) = 5 a(n+1) - 6 a(n)"),
    ("a(n) = 2^n", "a(0) = 1, a(1) = 2, a(2) = {4|5}, a(n) = 2 a(n-1)"),
    ("F(n+1)*F(n-1) - F(n)^2 = (-1)^{n|(n+1)}", FIBONACCI + ", n >= 1"),
    ("sum(F(k), k, 0, n) = F(n+2) - {1|0}", FIBONACCI),
    ("F(n) >= (3/2)^(n-2)", FIBONACCI + ", n >= {1|0}"),
    ("T(n) <= {2|1.5}*n", "T(1) = 1, T(n) = 2 T(floor(n/2)) + 1"),
    ("T(n) = {floor|ceil}(log2(n)) + 1", "T(1) = 1, T(n) = T(floor(n/2)) + 1"),
    ("T(n) >= n", "T(1) = {1|0}, T(n) = T(floor(n/2)) + T(ceil(n/2)) + 1, n >= 2"),
    ("T(2^k) = k*2^k", "T(1) = 0, T(n) = 2 T(n/2) + n, k integer, k >= {0|-1}"),
    ("T(n) >= 0", "T(1) = 0, T(n) = 2 T({floor(n/2)|n/2}) + n"),
    ("x_n < {2|1.999}", "x_0 = 0, x_{n+1} = sqrt(2 + x_n)"),
    ("x(n) <= 1", "x(0) = 0, x(1) = 1, x(n) = (x(n-1) {+|-} x(n-2))*{1/2|2}"),
    ("x(n) > 0", "x(0) = 2, x(n+1) = (x(n) + 2/(x(n) - {0|2}))/2"),
    ("C(n) = 2*(n+1)*H(n) - 4*n", "C(0) = 0, C(n) = n - 1 + 2/n*sum(C(k), k, 0, {n-1|n})"),
    ("E(i) = n*H(n-i)", "E(n) = 0, E(i) = n/(n-i) + E(i+1), n integer, 0 <= i <= {n|n+1}"),
    ("a(n) = n", "a(0) = 0, a(i) = a(i-1) + 1 for 1 <= i <= 5, n integer, 0 <= n <= {5|6}"),
]


@pytest.mark.parametrize(("statement", "where"), PAIRS)
def test_a_claim_is_proved_and_its_false_twin_is_not(twins, statement, where):
    true, false = twins(statement, where)
    assert true.proof() is not None
    assert false.fails_on_the_grid()
    assert false.blind_proof() is None


def test_a_false_closed_form_has_a_counterexample():
    result = check("a(n) = n^2 - n + 2", "a(1) = 2, a(n+1) = 2 a(n)")
    assert (result.verdict, result.counterexample) == ("refuted", {"n": "4"})


@pytest.mark.parametrize(("order", "is_true"), [("O(n^2)", True), ("O(n)", False)])
def test_growth_is_proved_only_if_it_is_true(order, is_true):
    result = check(f"T(n) = {order}", "T(1) = 1, T(n) = 2 T(floor(n/2)) + n", timeout=60)
    assert (result.verdict == "proved") == is_true, result.evidence


def test_a_name_may_stand_in_two_lists():
    assert check("x >= 1", "x, y integer, x, y >= 1").verdict == "proved"
