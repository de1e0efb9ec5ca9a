"""Facts of the theory, as properties. They use `theorycheck.testing` as any user's tests would."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from theorycheck import Operator, StageBound, Values, Verdict, curve, runtime, simulate
from theorycheck.testing import assert_holds, assert_matches_runtime, assert_refuted, levels, policies, taus

WITH_OPERATORS = ["simple-random", "permutation", "greedy", "random-gradient", "grg"]
SIZES = st.integers(1, 60)


@given(st.data(), SIZES)
def test_the_optimum_is_never_beaten(data, n):
    policy = data.draw(policies(n, names=WITH_OPERATORS, can_get_stuck=True))
    target = data.draw(levels(n)) + 1
    best = runtime("optimal", n, target=target, sizes=policy.sizes, family=policy.family)
    assert best.mean <= runtime(policy, n, target=target).mean * (1 + 1e-12)


@given(st.data(), SIZES)
def test_runtimes_grow_with_the_target(data, n):
    assert (np.diff(curve(data.draw(policies(n)), n, targets="all").mean) > 0).all()


@given(st.data(), st.integers(1, 12))
def test_grg_with_period_one_is_random_gradient(data, n):
    policy = data.draw(policies(n, names=["random-gradient"]))
    grg, plain = runtime("grg", n, tau=1, rational=True, **policy.options()), runtime(policy, n, rational=True)
    assert (grg.mean, grg.variance) == (plain.mean, plain.variance)


@settings(max_examples=30)
@given(taus(20), st.integers(2, 300))
def test_theorem_8_is_theorem_15_at_two_operators(tau, w):
    def term(y, wait):
        return f"(2c + e^c min(c, 1) + e^(2c {y}) {wait})/((e^c + e^(2c {y}) - 2) w)"

    theorem_8 = f"(sum({term('(1-j/w)', 'min(c, 1/(2(1-j/w)))')}, j, 1, w-1) + {term('* 0', '* c')})/2"
    same = Values(f"abs(B/({theorem_8}) - 1) < 1e-10", B=StageBound(tau=f"{tau}n/20", w=w), c=Fraction(tau, 20), w=w)
    assert same.check().verdict is Verdict.PROVED


@given(st.data(), st.integers(10, 10**12), st.integers(1, 10))
def test_the_families_differ_by_a_second_order_term(data, n, m):
    i = data.draw(levels(n))
    assert abs(Operator(m).probability(n, i) - Operator(m, "rls").probability(n, i)) <= Fraction(m * m, n * n)


def test_statement_assertions_pass_and_fail():
    assert_holds("(1-1/n)^n <= 1/e", "n integer, n >= 1")
    assert_refuted("(1-1/n)^n >= 1/3", "n integer, n >= 2")
    with pytest.raises(AssertionError, match=r"(?s)is refuted.*read as.*n = 2"):
        assert_holds("(1-1/n)^n >= 1/3", "n integer, n >= 2")
    with pytest.raises(AssertionError, match="should be refuted, and is proved"):
        assert_refuted("n^2 >= 0")


def test_sample_assertion_passes_and_fails():
    samples = simulate("ea", 30, 300, seed=1).samples
    assert_matches_runtime(samples, "ea", 30)
    with pytest.raises(AssertionError, match=r"the mean is .* another policy \(ea"):
        assert_matches_runtime(samples, "rls", 30)
