"""Both engines on functions of the number of ones, against the exact route and against each other."""

import math

import numpy as np
import pytest
from scipy import stats

from theorycheck import Operator, Policy
from theorycheck.exact.ones.moments import moments, resolved
from theorycheck.model.scenarios import setting_from
from theorycheck.simulation.sampling import draw

Z = 4.5


def own(n, u):
    return {1: 1, Operator(max(1, n // (u + 1)), "rls"): 3}


def samples(setting, runs, engine="waiting-time", **options):
    return draw(setting, [setting.target], runs, 1, engine=engine, **options)[:, 0]


def assert_moments(times, setting):
    (mean,), (variance,) = (np.array(column, float) for column in moments(setting, [setting.target], variance=True))
    squares = (times - mean) ** 2
    assert abs(times.mean() - mean) < Z * math.sqrt(variance / len(times))
    assert abs(squares.mean() - variance) < Z * squares.std() / math.sqrt(len(times))


@pytest.mark.parametrize(
    ("policy", "scenario"),
    [
        (Policy("rls"), {"problem": "onemax", "start": 0}),
        (Policy("ea"), {"problem": "jump:2"}),
        (Policy("ea", beta=1.5, shift=True), {"problem": "trap"}),
        (Policy("ea", resample=True), {"problem": "cliff:2", "offspring": 3, "accept": "all"}),
        (Policy("ea", rate="1/(i+2)"), {"problem": "twomax", "accept": "strict"}),
        (Policy("rls"), {"problem": "cliff:3", "accept": "mixed:1/n"}),
        (Policy("rls"), {"problem": "jump:2", "accept": "metropolis:3/2"}),
        (Policy("simple-random", k=3), {"problem": "plateau:3", "offspring": 2}),
        (Policy("optimal", k=5, family="rls"), {"problem": "needle"}),
        (Policy(own), {"problem": "onemax", "offspring": 2}),
        (Policy("grg", k=3, tau=4), {"problem": "onemax"}),
    ],
    ids=str,
)
def test_both_engines_against_the_exact_moments(policy, scenario):
    setting = resolved(setting_from(policy, 7, None, scenario))
    assert_moments(samples(setting, 40_000), setting)
    assert_moments(samples(setting, 2000, "bitstring"), setting)


@pytest.mark.parametrize("scenario", [{"problem": "plateau:3"}, {"problem": "jump:2", "accept": "mixed:1/4"}], ids=str)
@pytest.mark.parametrize(
    "policy",
    [
        *(Policy(name, k=3) for name in ("permutation", "greedy", "random-gradient")),
        Policy("grg", k=3, tau=5, family="rls"),
        Policy("adaptive-gradient", k=3, tau=2, successes=2, grow=1.05, shrink=0.5),
    ],
    ids=str,
)
def test_policies_with_memory_against_the_literal_engine(policy, scenario):
    setting = setting_from(policy, 6, None, scenario)
    fast, literal = samples(setting, 30_000), samples(setting, 4000, "bitstring")
    assert stats.ks_2samp(fast, literal).pvalue > 1e-5
    assert stats.ttest_ind(fast, literal).pvalue > 1e-5


@pytest.mark.parametrize("policy", [Policy("ea"), Policy("ea", rate="8/n")], ids=str)
def test_idle_steps_cost_nothing(policy):
    setting = setting_from(policy, 200, None, {"problem": "jump:20"})
    times = samples(setting, 3000)
    assert times.mean() > 1e25
    assert_moments(times, setting)


def test_failed_periods_cost_nothing():
    """Only size 8 crosses the gap, in half of the steps, and each of its steps does so with chance 1/C(n, 8)."""
    setting = setting_from(
        "grg", 100, None, {"problem": "jump:8", "sizes": "1,8", "family": "rls", "tau": 3, "start": 92}
    )
    assert samples(setting, 4000).mean() == pytest.approx(2 * math.comb(100, 8), rel=Z / math.sqrt(4000))


@pytest.mark.parametrize("engine", ["waiting-time", "bitstring"])
def test_jobs_and_other_targets_do_not_change_samples(engine):
    setting = setting_from("permutation", 70, None, {"problem": "onemax"})
    curve = draw(setting, [0, 50, 70], 80, 1, engine=engine, jobs=3)
    assert np.array_equal(curve[:50, -1], samples(setting, 50, engine))
    assert (curve[:, 0] == 0).all() and (np.diff(curve) > 0).all()
