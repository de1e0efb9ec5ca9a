import csv
import math
import re
from fractions import Fraction
from itertools import combinations

import numpy as np
import oracle
import pytest
import reference
from flint import arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st

from theorycheck import InputError, Operator, Policy, curve, distribution, runtime, simulate, testing, tune
from theorycheck.exact.levels import gains
from theorycheck.model.settings import setting_for


@pytest.mark.parametrize("row", reference.VALUES["small_n"])
def test_small_reference_values(row):
    exact = runtime(row["policy"], row["n"], rational=True, **reference.options(row))
    assert (exact.mean, exact.variance) == (Fraction(row["mean"]), Fraction(row["variance"]))


@pytest.mark.parametrize("row", reference.VALUES["large_n"])
def test_large_reference_values(row):
    result = runtime("grg", row["n"], mean_only=True, **reference.options(row))
    assert result.mean == pytest.approx(row["mean"], rel=1e-11)
    assert result.variance is None


@settings(max_examples=250)
@given(st.data(), st.integers(1, 5))
def test_against_the_bit_string_chain(data, n):
    policy = data.draw(testing.policies(n, max_size=4, can_get_stuck=True))
    if policy.name == "grg":
        policy = Policy("grg", **policy.options() | {"tau": data.draw(st.integers(1, 6))})
    target = n - data.draw(st.integers(0, n))
    exact, doubles = (runtime(policy, n, target=target, rational=rational) for rational in (True, False))
    mean, variance = oracle.moments(policy, n, target, exact.tau)
    assert (exact.mean, exact.variance) == (mean, variance)
    assert (doubles.mean, doubles.variance) == pytest.approx((float(mean), float(variance)), rel=1e-12)
    assert runtime(policy, n, target=target, mean_only=True).mean == pytest.approx(float(mean), rel=1e-12)


@pytest.mark.parametrize("family", ["bitflip", "rls"])
def test_own_policy_against_the_chain(family):
    policy = Policy(lambda n, i: {1: 0.1 + i, n - i: 2} if i < n - 1 else {1: 1}, family=family)
    result = runtime(policy, 5, rational=True)
    assert (result.mean, result.variance) == oracle.moments(policy, 5, 5)


def test_own_policy_can_be_the_optimum():
    own = runtime(lambda n, i: Operator(n // (i + 1), "rls"), 300)
    assert own.mean == pytest.approx(runtime("optimal", 300, k="inf", family="rls").mean, rel=1e-13)


@pytest.mark.parametrize(
    ("policy", "n"),
    [
        (Policy("greedy", sizes="1,2,7"), 90),  # longer than the longest jump that doubles follow
        (Policy("permutation", k=4, family="rls"), 60),
        (Policy("grg", k=5, tau=7), 60),  # τp is tiny for large sizes near the end
        (Policy("grg", tau=200), 40),
        (Policy("ea", rate="2/(n+i)", resample=True), 40),
    ],
)
def test_doubles_against_fractions(policy, n):
    exact, doubles = runtime(policy, n, rational=True), runtime(policy, n)
    assert (doubles.mean, doubles.variance) == pytest.approx((float(exact.mean), float(exact.variance)), rel=1e-12)


@pytest.mark.parametrize(
    "policy",
    [
        Policy("simple-random", sizes="3,4"),
        Policy("optimal", k=7),
        Policy("optimal", sizes="1,17,33", family="rls"),
        Policy("greedy", k=3),
        Policy("permutation", k=3),
        Policy("random-gradient", k=3),
        Policy("grg", tau="0.9n"),
        Policy("ea", rate="optimal", resample=True),
    ],
)
def test_sampled_sums_against_every_level(policy):
    n = 400_003
    *means, variance = np.concatenate(list(gains(setting_for(policy, n), 0, n))).astype(np.longdouble).sum(axis=0)
    result = runtime(policy, n)
    assert result.mean == pytest.approx(float(np.mean(means)), rel=1e-12)
    assert result.variance == pytest.approx(float(variance + np.var(means)), rel=1e-11)


def test_largest_n_against_closed_forms():
    n = 10**9
    with ctx.workprec(200):
        simple = n * n * (arb(3 * n // 2).digamma() - arb(n // 2).digamma()) / 2
        ea = n * (n - 1) * ((1 - arb(1) / n) ** -n - 1) / 2
    assert runtime("simple-random", n).mean == pytest.approx(float(simple), rel=1e-12)
    assert runtime("ea", n).mean == pytest.approx(float(ea), rel=1e-12)
    rls = runtime("rls", n, rational=True)
    assert (rls.mean, rls.variance) == (Fraction(n * n, 2), Fraction(n * n * (3 * n - 2), 4))


def test_one_operator_makes_the_period_irrelevant():
    n = 3_000_000
    result = runtime("grg", n, k=1, tau="3n")
    assert (result.mean, result.variance) == pytest.approx((n * n / 2, n * n * (3 * n - 2) / 4), rel=1e-11)


@pytest.mark.parametrize(
    ("policy", "level"),
    [
        (Policy("simple-random", p1=0), 9),
        (Policy("grg", sizes="3,4", family="rls", tau=5), 8),
        (Policy("ea", rate=1), 1),
        (Policy("ea", rate="abs(i-4)/n"), 4),
        (Policy(lambda n, i: 2), 9),
    ],
)
def test_stuck_policies_name_their_level(policy, level):
    result = runtime(policy, 10)
    assert (result.mean, result.stuck_level) == (math.inf, level)
    assert runtime(policy, 10, target=level).mean < math.inf


@pytest.mark.parametrize(
    ("policy", "n", "options"),
    [
        ("grg", 10**4, {"tau": "5n", "rational": True}),
        ("ea", 10**9, {"rational": True}),
        ("grg", 10**9, {"tau": "5n", "k": 500}),
        ("ea", 5000, {"rate": "1/2"}),
        ("ea", 10, {"rate": "1e-400"}),  # tiny, but not stuck
        ("optimal", 10**9, {"k": 1000}),
        ("greedy", 10**9, {"sizes": "1,1000000", "family": "rls"}),
    ],
)
def test_limits_are_refused(policy, n, options):
    with pytest.raises(InputError):
        runtime(policy, n, **options)


@pytest.mark.parametrize("policy", [Policy("greedy"), Policy("permutation", k=3), Policy("grg", tau="5n")])
@pytest.mark.parametrize(("n", "targets"), [(5000, "all"), (10**6, "0,1,n/3,n")])
def test_curve_against_single_targets(policy, n, targets):
    whole = curve(policy, n, targets=targets)
    for at in (0, 1, len(whole.targets) // 2, -1):
        single = runtime(policy, n, target=whole.targets[at])
        assert (whole.mean[at], whole.variance[at]) == pytest.approx((single.mean, single.variance), rel=1e-11)


@pytest.mark.parametrize(
    "policy", [Policy("simple-random", k=3), Policy("ea"), Policy("optimal", sizes="2,4", family="rls")]
)
@pytest.mark.parametrize("target", [2, 4])
def test_distribution_against_the_chain(policy, target):
    law, shares = distribution(policy, 4, target=target), oracle.finished_by(policy, 4, target, 40)
    for t, share in enumerate(shares):
        assert (law.cdf(t), law.sf(t)) == pytest.approx((float(share), float(1 - share)), rel=law.relative_error, abs=0)
    for q in (Fraction(1, 100), Fraction(3, 10), Fraction(51, 100)):
        assert law.quantile(q) == next((t for t, share in enumerate(shares) if share >= q), math.inf)


def test_far_tails_against_binomial_sums():
    """RLS needs Bin(n, ½) successes, each of chance 1/n."""
    from scipy.stats import binom

    n, law = 300, distribution("rls", 300)
    needed = np.arange(n + 1)
    for t in (10_000, 45_000, 200_000):
        weights = binom.pmf(needed, n, 0.5)
        assert law.sf(t) == pytest.approx(weights @ binom.cdf(needed - 1, t, 1 / n), rel=1e-9, abs=0)
        assert law.cdf(t) == pytest.approx(weights @ binom.sf(needed - 1, t, 1 / n), rel=1e-9, abs=0)
    t = law.quantile("1 - 1e-30")
    assert law.sf(t) <= 1e-30 < law.sf(t - 1)


def test_distribution_refuses_memory():
    with pytest.raises(InputError, match="depends only on the level"):
        distribution("greedy", 10)


def test_best_sizes_at_50():
    best = tune("optimal", 50, k=3, family="rls")
    assert (best.sizes, round(best.mean / 2500, 6), best.optimum) == ((1, 2, 6), 0.395680, "global")
    assert best.switch_points == ((6, 0, 11), (2, 12, 24), (1, 25, 49))


@pytest.mark.parametrize("family", ["bitflip", "rls"])
@pytest.mark.parametrize(("n", "k"), [(1, 1), (2, 2), (7, 1), (9, 4), (14, 3), (40, 2)])
def test_best_sizes_against_every_set(family, n, k):
    means = [runtime("optimal", n, sizes=sizes, family=family).mean for sizes in combinations(range(1, n + 1), k)]
    best = tune("optimal", n, k=k, family=family)
    assert best.mean == pytest.approx(min(means), rel=1e-12)
    assert len(best.sizes) == k


def test_best_period_against_every_period():
    n = 300
    means = np.array([runtime("grg", n, tau=tau, mean_only=True).mean for tau in range(1, 2500)])
    wins = np.flatnonzero(means < n * n / 2) + 1
    best = tune("grg", n)
    assert (best.tau, best.beats_rls, best.optimum) == (means.argmin() + 1, ((wins[0], wins[-1]),), "local")


def test_small_n_is_searched_whole():
    best = tune("grg", 12)
    assert (best.optimum, best.beats_rls) == ("global", ())
    assert best.mean == min(runtime("grg", 12, tau=tau, mean_only=True).mean for tau in range(1, 200))


def test_machine_formats_keep_the_digits(cli):
    for form in ("text", "csv", "json", "markdown", "latex"):
        assert re.search(r"7620815424\.5\D", cli("runtime", "rls", "--n", "123457", "--format", form).out)
    (row,) = csv.DictReader(cli("runtime", "greedy", "--n", "999", "--format", "csv").out.splitlines())
    assert (float(row["mean"]), float(row["variance"])) == (
        runtime("greedy", 999).mean,
        runtime("greedy", 999).variance,
    )


def test_results_show_themselves():
    def marked(n, i):
        return 1

    marked.__name__ = "<b>"
    for result in (
        runtime(marked, 10),
        runtime("greedy", 40, rational=True),
        runtime("grg", "1e100", tau="0.4 n ln n"),
        curve("rls", 1000, targets="all"),
        distribution(marked, 10),
        simulate(marked, 10, seed=1),
        tune("optimal", 10),
    ):
        assert len(repr(result)) < 130
        assert "<table>" in result._repr_html_()
        assert "<b>" not in result._repr_html_()
