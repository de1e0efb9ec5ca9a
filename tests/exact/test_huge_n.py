"""Sums that do not visit every level, against stepping, closed forms and high precision."""

import json
import math
from decimal import Decimal

import numpy as np
import pytest
import reference

from theorycheck import InputError, Policy, curve, derive, runtime, simulate, tune
from theorycheck.exact import long_periods, recurrences
from theorycheck.exact.moments import moments
from theorycheck.model.settings import setting_for
from theorycheck.precision import mp_context

HUGE = 10**100


@pytest.mark.parametrize("row", reference.VALUES["huge_n"])
@pytest.mark.parametrize("mean_only", [True, False])
def test_reference_values(row, mean_only):
    result = runtime("grg", row["n"], k=row["k"], tau=row["tau"], mean_only=mean_only)
    assert result.mean / result.n**2 == pytest.approx(float(row["mean_over_n2"]), rel=1e-11)


@pytest.mark.parametrize(
    "options",
    [
        {"tau": "5n"},
        {"tau": "0.6 n ln n"},
        {"tau": "1.2 n ln n", "k": 3},
        {"tau": "n^3", "k": 4, "family": "rls"},
        {"tau": "20n", "sizes": "3,4"},
        {"tau": "n", "k": 12},
        {"tau": "n^1.5", "sizes": "1,17,33", "family": "rls"},
        {"tau": "3n", "k": 1},
    ],
    ids=str,
)
def test_collocation_against_stepping(options):
    n = 200_003
    setting, marks = setting_for(Policy("grg", **options), n), [0, 1, 300, n // 3, n - 1, n]
    with np.errstate(all="ignore"):
        collocated = long_periods.totals(setting, marks, True, None) * [n, n * n]
    assert collocated == pytest.approx(np.transpose(moments(setting, marks)), rel=1e-12)


def test_huge_variance_against_the_stationary_chain():
    """The operator is forgotten within n^0.4 levels, so each level adds what it would in the stationary state."""
    result, mp = runtime("grg", HUGE, tau="0.4 n ln n"), mp_context(230)
    n, tau = mp.mpf(HUGE), mp.mpf(result.tau)

    def gain(x):
        p = np.array([[1 / n], [2 * (1 - mp.mpf(x)) / n]])
        f = np.array([[mp.exp(tau * mp.log1p(-chance))] for (chance,) in p])
        s, out = 1 - f, np.zeros((1, 2), object)
        d, c = (s / f)[:, 0] / (s / f).sum(), 0 * f[:, 0]
        recurrences.grg.py_func(p, f, s, (1, 2), tau, 0, d.copy(), c, out)
        settling = (f[0, 0] * s[1, 0] + f[1, 0] * s[0, 0]) / s.sum() / 2
        recurrences.grg.py_func(p, f, s, (1, 2), tau, 0, d, c / settling, out)
        return out[0, 1]

    nodes, weights = np.polynomial.legendre.leggauss(12)
    width = 1 / 200
    near_the_switch = np.arange(0.25, 0.75, width)  # outside it the gain is below 1e-17 of its peak
    total = sum(
        w * gain(low + width * (x + 1) / 2) for low in near_the_switch for x, w in zip(nodes, weights, strict=True)
    )
    assert float(mp.mpf(str(result.variance)) / (total * width / 2 * n)) == pytest.approx(1, rel=1e-11)


def test_a_period_that_never_ends_keeps_the_first_operator():
    one, two = (runtime("simple-random", HUGE, target="0.9n", sizes=[size]).mean for size in (1, 2))
    result = runtime("grg", HUGE, target="0.9n", tau="n^2")
    assert result.mean == pytest.approx((one + two) / 2, rel=1e-12)
    assert float(result.variance.sqrt()) == pytest.approx(abs(one - two) / 2, rel=1e-11)


@pytest.mark.parametrize(
    "policy",
    [
        *(Policy(name, k=3) for name in ("simple-random", "permutation", "greedy", "random-gradient")),
        *(Policy("grg", tau=tau) for tau in ("n/2", "40n")),
        Policy("optimal", sizes="1,2,5,40", family="rls"),
        Policy("ea", rate="1/(2n-i)"),
        Policy("ea", rate="optimal", shift=True),
    ],
    ids=str,
)
def test_huge_means_against_the_constant(policy):
    assert runtime(policy, HUGE).mean / HUGE**2 == pytest.approx(float(derive(policy, digits=15).value), rel=1e-12)


@pytest.mark.parametrize("n", [10**9 + 1, 2**53 + 1, 3**200], ids=["1e9", "2^53", "3^200"])
def test_huge_moments_against_closed_forms(n):
    mp = mp_context(40)
    first, second = (mp.psi(order, mp.mpf(3 * n) / 2) - mp.psi(order, mp.mpf(n) / 2) for order in (0, 1))
    result = runtime("simple-random", n)
    assert result.mean == pytest.approx(float(n**2 * first / 2), rel=1e-12)
    assert result.variance == pytest.approx(float(-3 * n**4 * second / 4 - n**2 * first / 2), rel=1e-12)


def test_the_last_levels_keep_their_digits():
    """Two flips improve level n-1-j with chance 2j/n², so the last few levels take most of the variance."""
    mp, n = mp_context(30), 10**30
    result = runtime("simple-random", n, target="n-1", sizes=[2])
    assert result.mean == pytest.approx(float(n**2 * mp.harmonic(n - 1) / 4), rel=1e-12)
    assert result.variance == pytest.approx(float(3 * n**4 * mp.zeta(2) / 16), rel=1e-12)


@pytest.mark.parametrize("name", ["permutation", "greedy", "random-gradient"])
def test_huge_variances_are_those_of_simple_random(name):
    assert runtime(name, HUGE, k=4).variance == pytest.approx(runtime("simple-random", HUGE, k=4).variance, rel=1e-12)


def test_huge_curve_against_single_targets():
    whole = curve("grg", "1e100", tau="0.4 n ln n", targets="0,7,n/3,n")
    assert json.loads(json.dumps(whole.to_json()))["targets"] == [0, 7, HUGE // 3, HUGE]
    for target, mean, variance in zip(whole.targets[1:], whole.mean[1:], whole.variance[1:], strict=True):
        single = runtime(whole.policy, HUGE, target=target)
        assert mean == pytest.approx(single.mean, rel=1e-12)
        assert abs(Decimal(variance) / Decimal(single.variance) - 1) < 1e-11


def test_huge_results_at_the_command_line(cli):
    arguments = ("runtime", "grg", "--n", "1e100", "--tau", "0.4 n ln n")
    assert "0.4233353119" in cli(*arguments).out
    assert json.loads(cli(*arguments, "--format", "json").out)["variance"].endswith("e+334")


def test_tuning_at_a_large_n():
    n = 10**12
    best = tune("grg", n)

    def mean(tau):
        return runtime("grg", n, tau=int(tau), mean_only=True).mean

    assert best.mean < min(mean(0.9999 * best.tau), mean(1.0001 * best.tau))
    for edge in best.beats_rls[0]:
        assert mean(edge) == pytest.approx(n * n / 2, rel=1e-10)


@pytest.mark.parametrize("tau", ["n^1.5", "floor(n^1.5)", "ceil(n^1.5) - 1"])
def test_long_irrational_periods_are_rounded_down(tau):
    n = 2 * 10**99
    assert runtime("grg", n, tau=tau, target=1, mean_only=True).tau == math.isqrt(n**3)


def test_a_rate_that_ends_at_zero_is_stuck():
    assert runtime("ea", 10**20, rate="(n-i-1)/n^2").stuck_level == 10**20 - 1


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: runtime("ea", 10**12, rate="floor(i/7)/n^2 + 1/n"), "ratio of polynomials"),
        (lambda: runtime("ea", 10**12, rate="((i - n/3)^2 + 1)/n^3"), "ratio of polynomials"),
        (lambda: runtime("ea", 10**12, beta=2), "With beta"),
        (lambda: runtime("grg", HUGE, tau="5n", k=401), "above the limit"),
        (lambda: runtime("greedy", HUGE, rational=True), "leave out rational"),
        (lambda: runtime("grg", HUGE, tau="n^3"), "mean only"),
        (lambda: curve("rls", 10**12, points=20_000), "at most 10,001 targets"),
        (lambda: curve("rls", 10**12, runs=2), "from 1 to 1,000,000,000"),
        (lambda: simulate("rls", 10**12), "from 1 to 1,000,000,000"),
    ],
)
def test_limits_are_refused(work, message):
    with pytest.raises(InputError, match=message):
        work()
