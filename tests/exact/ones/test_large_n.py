"""Reference values, closed forms and ball arithmetic, at sizes that no chain over bit strings reaches."""

import json
import math
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

import mpmath
import pytest

from theorycheck import InputError, curve, distribution, runtime
from theorycheck.exact.ones import gradient, memoryless
from theorycheck.exact.ones.accuracy import settled
from theorycheck.model.scenarios import setting_from

REFERENCE = json.loads(Path(__file__).with_name("reference-values.json").read_text())
TEN_DIGITS = partial(pytest.approx, rel=1e-11, abs=0)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['policy']}-{row['problem']}-{row['n']}")
def test_reference_values(row):
    options = {key: value for key, value in row.items() if key not in ("mean", "variance")}
    expected = Fraction(row["mean"]), Fraction(row["variance"])
    result = runtime(**options)
    assert (result.mean, result.variance) == TEN_DIGITS(tuple(map(float, expected)))
    if "/" in row["mean"]:
        exact = runtime(**options, rational=True)
        assert (exact.mean, exact.variance) == expected


def test_rls_is_a_sum_of_geometric_times():
    """Half of the way has a variance of only 10⁻⁵ of the squared mean."""
    n = 10**5
    result = runtime("rls", n, problem="onemax", start=0, target="n/2")
    waits = [n / (n - u) for u in range(n // 2)]
    assert (result.mean, result.variance) == TEN_DIGITS((math.fsum(waits), math.fsum(w * (w - 1) for w in waits)))


def test_the_ea_follows_its_expansion():
    n = 10**4
    expansion = math.e * n * math.log(n) - 1.8925417883 * n + math.e / 2 * math.log(n) + 0.598
    assert runtime("ea", n, problem="onemax").mean == pytest.approx(expansion, abs=0.005)


@pytest.mark.parametrize("n", [330, 1100])
def test_needle_by_its_spectrum(n):
    with mpmath.workdps(30):
        expected = mpmath.fsum(mpmath.binomial(n, j) * n / (2 * j) for j in range(1, n + 1))
        assert abs(mpmath.mpf(str(runtime("rls", n, problem="needle").mean)) / expected - 1) < 1e-11


def test_the_only_way_out_of_a_gap_is_kept():
    n, k = 200, 43
    result = runtime("ea", n, problem=f"jump:{k}", start=n - k)
    p = Fraction(1, n) ** k * Fraction(n - 1, n) ** (n - k)
    assert (result.mean, result.variance) == TEN_DIGITS((float(1 / p), float((1 - p) / p**2)))


@pytest.mark.parametrize("rate", ["1 - 1e-12", "1 - 1e-12/(i+1)"])
def test_rates_near_one_keep_their_digits(rate):
    mean = partial(runtime, "ea", 8, problem="onemax", rate=rate)
    assert mean().mean == TEN_DIGITS(float(mean(rational=True).mean))


def test_means_beyond_doubles_are_decimals(cli):
    result = runtime("ea", 150, problem="trap", start=0)
    assert abs(result.mean / Decimal(150) ** 150 - 1) < 1e-11
    shown = cli("runtime", "ea", "--n", 150, "--problem", "trap", "--start", 0, "--format", "json").json
    assert Decimal(shown["variance"]) == result.variance


@pytest.mark.parametrize(
    ("policy", "options"),
    [
        ("ea", {"problem": "onemax", "offspring": 10**6}),
        ("ea", {"problem": "cliff:n/3", "offspring": 3, "accept": "all"}),
        ("ea", {"problem": "twomax", "beta": 1.5, "accept": "metropolis:e^2"}),
        ("simple-random", {"problem": "plateau:7", "k": 3}),
        ("grg", {"problem": "onemax", "k": 3, "tau": "10^12"}),
        ("grg", {"problem": "jump:4", "k": 4, "tau": 5}),
    ],
)
def test_doubles_against_balls(policy, options):
    setting = setting_from(policy, 36, None, options)
    method = gradient.moments if policy == "grg" else memoryless.moments
    balls = settled(setting, partial(method, setting, True, None), floats=())
    result, scale = runtime(policy, 36, **options), setting.offspring
    assert all(ball.rel_accuracy_bits() > 50 for ball in balls)
    assert (result.mean / scale, result.variance / scale**2) == TEN_DIGITS(tuple(map(float, balls)))


def test_a_curve_in_one_pass_agrees_with_each_target_alone():
    whole = curve("ea", 300, problem="jump:3", points=4, offspring=2)
    for target, mean, variance in zip(whole.targets.tolist(), whole.mean, whole.variance, strict=True):
        alone = runtime("ea", 300, problem="jump:3", target=target, offspring=2)
        assert (mean, variance) == TEN_DIGITS((alone.mean, alone.variance))


def test_a_long_wander_ends_at_an_exponential_time():
    mean, law = runtime("ea", 100, problem="needle").mean, distribution("ea", 100, problem="needle")
    assert law.sf(int(200 * mean)) == pytest.approx(math.exp(-200), rel=1e-9)
    assert law.quantile("1/2") == pytest.approx(mean * math.log(2), rel=1e-10)


def test_best_rates_beat_their_neighbours():
    mean = partial(runtime, "ea", 30, problem="onemax")
    static = [mean(rate=f"{c / 100}/n").mean for c in range(100, 150, 5)]
    assert mean(rate="optimal").mean < mean(rate="1/max(2, 2i + 2 - n)").mean
    assert min(static) - 0.05 < mean(rate="best-static").mean < min(static)
    assert runtime("ea", 10, problem="jump:3", start=7, rate="optimal").mean == TEN_DIGITS(1 / (0.3**3 * 0.7**7))


def test_a_function_may_be_the_problem():
    thirds = runtime("ea", 12, problem=lambda n, u: Fraction(u, 3) - 10**30, target=-(10**30) + 3)
    assert thirds.mean == runtime("ea", 12, problem="onemax", target=9).mean


@pytest.mark.parametrize(
    ("options", "state"),
    [
        ({"problem": "jump:3"}, 17),
        ({"problem": "trap"}, 0),
        ({"problem": "cliff:5"}, 15),
        ({"problem": "needle"}, None),
    ],
)
def test_the_stuck_state_is_named(options, state):
    assert runtime("rls", 20, **options).stuck_level == state


@pytest.mark.parametrize(
    ("n", "options", "words"),
    [
        (10**5, {"problem": "needle", "rate": "1/2"}, "above the limit"),
        (500, {"problem": "onemax", "rational": True}, "take too long"),
        (6, {"problem": "cliff:2", "accept": "metropolis:2", "rational": True}, "not a fraction"),
    ],
)
def test_what_is_out_of_reach_is_refused(n, options, words):
    with pytest.raises(InputError, match=words):
        runtime("ea", n, **options)
