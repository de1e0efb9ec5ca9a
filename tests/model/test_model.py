from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

from theorycheck import InputError, Operator, Policy, runtime, testing
from theorycheck.model.numbers import LEVEL, N, formula, whole, written
from theorycheck.model.tables import patterns


@given(st.data(), st.integers(1, 5))
def test_probability_against_every_mutation(data, n):
    operator, i = data.draw(testing.operators(n)), data.draw(testing.levels(n))
    chance = oracle.improvement_chance((1,) * i + (0,) * (n - i), operator.size, operator.family)
    assert operator.probability(n, i) == chance
    assert operator.formula().subs({N: n, LEVEL: i}) == chance
    assert (chance == 0) == (i >= operator.first_dead_level(n))


@given(st.data(), st.integers(1, 10**9))
def test_doubles_against_the_generating_function(data, n):
    operator, i = data.draw(testing.operators(n, max_size=30)), data.draw(testing.levels(n))
    table = patterns(n, np.array([i]), [operator.size], operator.family, 1)
    assert table[0, 0, 0] == pytest.approx(float(operator.probability(n, i)), rel=1e-13, abs=0)


@pytest.mark.parametrize("text", ["1e5", "10^5", "100_000", "100,000", 1e5, np.int64(100_000), Fraction(10**5)])
def test_spellings_of_a_number(text):
    assert whole(text, "n", 1, 10**9) == 100_000


@pytest.mark.parametrize("text", ["0.6 n ln n", "0.6*n*log(n)", "3n ln(n)/5", r"\frac{3}{5} n \ln n"])
def test_tau_is_rounded_down(text):
    assert whole(text, "tau", 1, 10**30, n=10**8) == 1105240844


def test_decimals_are_exact():
    assert whole("0.29n", "tau", 1, 100, n=100) == 29  # 0.29 * 100 is 28.999... in doubles


@pytest.mark.parametrize(
    "text", ["5n", "n ln(n)/3", "n^2/7 + 1", "sqrt(n)", "ceil(n/3)", "min(n, 50)", "exp(1) n", "1/3"]
)
def test_written_formulas_read_back(text):
    expr = formula(text, "tau", "n")
    assert formula(written(expr), "tau", "n") == expr


@given(testing.policies(10))
def test_options_rebuild_the_policy(policy):
    assert Policy(policy.name, **policy.options()) == policy


def test_weights_follow_their_sizes():
    assert Policy("simple-random", sizes=[3, 1], weights=[1, 9]) == Policy("simple-random", sizes="1,3", p1="0.9")


@pytest.mark.parametrize(
    ("policy", "options", "message"),
    [
        ("gredy", {}, "Did you mean 'greedy'"),
        ("grg", {}, "needs a learning period"),
        ("grg", {"tau": 0.5}, "tau is '0.5'"),
        ("grg", {"tau": "n/100"}, "0.100000 at n = 10"),
        ("grg", {"tau": "5x"}, "uses 'x'"),
        ("grg", {"tau": "n^n^n^n"}, "tau"),
        ("grg", {"tau": "__import__('os')"}, "tau"),
        ("grg", {"tua": 5}, "Did you mean 'tau'"),
        ("rls", {"tau": 5}, "takes no tau"),
        ("rls", {"target": 11}, "target is '11'"),
        ("greedy", {"sizes": "1,11", "family": "rls"}, "Size 11"),
        ("greedy", {"sizes": "1,1"}, "repeats"),
        ("greedy", {"sizes": "1,2", "k": 2}, "Keep one"),
        ("greedy", {"k": 2.5}, "k is '2.5'"),
        ("greedy", {"k": "inf"}, "only with the policy optimal"),
        ("greedy", {"family": "xor"}, "family is 'xor'"),
        ("permutation", {"k": 9}, "allow 8 operators"),
        ("simple-random", {"p1": 1.5}, "p1 is '1.5'"),
        ("simple-random", {"p1": "p"}, "only derive"),
        ("simple-random", {"weights": "1,2,3"}, "3 entries for 2"),
        ("simple-random", {"weights": "0,0"}, "not all zero"),
        ("ea", {"rate": "1/i"}, "i = 0"),
        ("ea", {"rate": "20/n"}, "is 2 at n = 10"),
        (lambda n, i: "two", {}, "returned 'two' at level 0"),
        (lambda n, i: {1: -1}, {}, "weights"),
        (lambda n, i: 11 + i, {"family": "rls"}, "level 0: Size 11"),
    ],
)
def test_bad_settings_are_named(policy, options, message):
    with pytest.raises(InputError, match=message):
        runtime(policy, 10, **options)


@pytest.mark.parametrize(
    "n", [0, -1, "1e101", "ten", 2.5, True, float("nan"), "9^9^9^9", "", pytest.param(10**5000, id="huge")]
)
def test_bad_n(n):
    with pytest.raises(InputError):
        runtime("rls", n)


def test_operator_checks_its_level():
    with pytest.raises(InputError, match="level i is '10'"):
        Operator(2).probability(10, 10)
