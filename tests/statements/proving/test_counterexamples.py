"""Counterexamples that random points miss, and conditions that they cannot meet."""

from math import comb, exp

import pytest

from theorycheck.statements import check


@pytest.mark.parametrize(
    ("statement", "where", "point"),
    [
        ("ln(x) < x/e", "x > 0", {"x": "e"}),
        ("e^x > 2x + 2 - 2 ln(2)", "", {"x": "ln(2)"}),
        ("x + 2/x > 2 sqrt(2)", "x > 0", {"x": "sqrt(2)"}),
        ("x > 0", "x^2 = 2", {"x": "-sqrt(2)"}),
        ("(x - 0.123457)^2 + (y - 7/13)^2 > 0", "", {"x": "0.123457", "y": "7/13"}),
    ],
)
def test_the_one_point_where_it_fails_is_named_exactly(statement, where, point):
    assert check(statement, where).counterexample == point


def test_an_algebraic_point_with_no_closed_form_refutes():
    found = check("x + y > 0.2", "x^3 = x + 1, y^2 = x").counterexample
    x, y = (float(found[key].removeprefix("about ")) for key in "xy")
    assert (x**3, y**2) == pytest.approx((x + 1, x))
    assert x + y < 0.2


def test_a_constant_that_a_transcendental_equation_defines():
    assert check("x < 1", "x e^x = 1").verdict == "proved"
    assert check("x > 0.5672", "x e^x = 1").verdict == "refuted"


def test_hoeffdings_bound_with_too_large_a_constant_fails_at_a_moderate_size():
    statement = "sum(binomial(n,i), i, 0, k)/2^n <= exp(-2.05 (n/2-k)^2/n)"
    found = check(statement, "n, k integer, n >= 1, 0 <= k <= n/2").counterexample
    n, k = int(found["n"]), int(found["k"])
    term, total = comb(n, k), 0
    for i in range(k, max(0, k - 200), -1):
        total, term = total + term, term * i // (n - i + 1)
    shift = total.bit_length() - 50
    assert total >> shift > exp((n - shift) * 0.6931471805599453 - 2.05 * (n / 2 - k) ** 2 / n)


@pytest.mark.parametrize("where", ["a > b, b > c, c > a", "a^2 + b^2 < 2 a b", "a, b integer, 2a = 2b + 1", "a^2 = -1"])
def test_contradictory_conditions_prove_nothing(where):
    assert check("a > a + 1", where).verdict == "undecided"


def test_many_unknowns_in_both_directions():
    where = "a <= b, b <= c, c <= d, d <= f + h/2, f <= g, h >= 0, a + b >= 3, g <= 7u, u <= v - 2, v <= 100"
    assert check("a + b + c + d <= 4g + 2h", where).verdict == "proved"
    assert check("a + b + c + d < 4g + 2h", where).verdict == "refuted"
