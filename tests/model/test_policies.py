"""Every type of policy through every route, and the policies that have no older test."""

import copy
import inspect
import math
import pickle

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import theorycheck
from theorycheck import InputError, Policy, curve, derive, distribution, runtime, simulate, testing
from theorycheck.cli import runtimes as commands
from theorycheck.model.policies import ALL_OPTIONS, OPTIONS, TYPES, Rls

Z = 4.5


def own(n, i):
    return {1: 1, 2: 1}


def adaptive(tau=1, successes=1, grow=1, shrink=1, **options):
    return Policy("adaptive-gradient", tau=tau, successes=successes, grow=grow, shrink=shrink, **options)


NEEDED = {"tau": "n", "successes": 2, "grow": 1.1, "shrink": 0.9}
EVERY = [
    *(Policy(name, **{key: NEEDED[key] for key in takes if key in NEEDED}) for name, takes in OPTIONS.items()),
    *(Policy(own), Policy("ea", shift=True), Policy("ea", beta=1.5)),
]
ROUTES = {
    "derive": lambda policy: float(derive(policy).value) * 64,
    "runtime": lambda policy: runtime(policy, 8).mean,
    "curve": lambda policy: curve(policy, 8).mean[-1],
    "distribution": lambda policy: distribution(policy, 8).quantile(0.5),
    "waiting-time": lambda policy: simulate(policy, 8, 100, seed=1).mean,
    "bitstring": lambda policy: simulate(policy, 8, 100, seed=1, engine="bitstring").mean,
}
NOT_AVAILABLE = {
    "derive": {"adaptive-gradient", "custom", "ea with beta"},
    "runtime": {"adaptive-gradient"},
    "curve": {"adaptive-gradient"},
    "distribution": {"permutation", "greedy", "random-gradient", "grg", "adaptive-gradient"},
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("policy", EVERY, ids=str)
def test_every_policy_through_every_route(policy, route):
    label = "ea with beta" if "beta" in policy.options() else policy.name
    if label in NOT_AVAILABLE.get(route, ()):
        with pytest.raises(InputError, match="is not available for .* Use "):
            ROUTES[route](policy)
    else:
        assert 20 < ROUTES[route](policy) < 100  # all take about n²/2 to n²


def test_no_type_inherits_a_route(monkeypatch):
    monkeypatch.setitem(TYPES, "newcomer", None)

    class Newcomer(Rls):
        name = "newcomer"

    for route in ROUTES.values():
        with pytest.raises(InputError, match="not available for newcomer"):
            route(Policy("newcomer"))


def test_every_option_has_a_flag():
    assert set(ALL_OPTIONS) <= set(inspect.signature(commands.simulate).parameters)


@settings(max_examples=10)
@pytest.mark.parametrize("name", OPTIONS)
@given(data=st.data())
def test_every_policy_has_a_strategy_and_is_a_value(name, data):
    policy = data.draw(testing.policies(10, names=[name]))
    twins = {policy, pickle.loads(pickle.dumps(policy)), copy.deepcopy(policy), Policy(name, **policy.options())}
    assert len(twins) == 1


def test_options_tell_policies_apart():
    assert len({*EVERY, adaptive(), adaptive(grow=2), Policy("ea", beta=2)}) == len(EVERY) + 3


@pytest.mark.parametrize("variant", [{}, {"shift": True}, {"resample": True}], ids=str)
def test_heavy_tails_against_the_bit_string_chain(variant):
    policy = Policy("ea", beta=2, **variant)
    exact = runtime(policy, 5, rational=True)
    assert (exact.mean, exact.variance) == oracle.moments(policy, 5, 5)
    assert runtime(policy, 5).mean == pytest.approx(float(exact.mean), rel=1e-13)
    assert_near(simulate(policy, 5, 1500, seed=1, engine="bitstring").samples, exact.mean, exact.variance)


def test_heavy_tails_against_every_rate():
    n, a = 1500, np.arange(1, 751)
    p = (a / n * (1 - a / n) ** np.arange(n)[:, None]) @ a**-0.5 / (a**-0.5).sum()
    assert runtime("ea", n, beta=0.5).mean == pytest.approx((1 / p).sum() / 2, rel=1e-12)


def assert_near(samples, mean, variance):
    runs, squares = len(samples), (samples - float(mean)) ** 2
    assert abs(samples.mean() - mean) < Z * math.sqrt(variance / runs)
    assert abs(squares.mean() - variance) < Z * squares.std() / math.sqrt(runs)


def test_shift_against_its_formula():
    n = 20
    exact = runtime("ea", n, shift=True)
    assert exact.mean == pytest.approx(sum(n / ((1 - 1 / n) ** i + (1 - 1 / n) ** n) for i in range(n)) / 2)
    for engine, runs in (("waiting-time", 50_000), ("bitstring", 300)):
        assert_near(simulate(exact.policy, n, runs, seed=1, engine=engine).samples, exact.mean, exact.variance)


def test_best_rate_with_shift_against_a_grid():
    n, r = 30, np.linspace(0, 1, 100_001)
    waits = [1 / (r * (1 - r) ** i + (1 - r) ** n / n).max() for i in range(n)]
    assert runtime("ea", n, rate="optimal", shift=True).mean == pytest.approx(sum(waits) / 2, rel=1e-8)


@pytest.mark.parametrize("tau", [1, 7, "3n", "n^2"])
def test_without_adaptation_it_is_grg(tau):
    literal = (
        simulate(policy, 12, 30, seed=1, engine="bitstring") for policy in (adaptive(tau), Policy("grg", tau=tau))
    )
    assert np.array_equal(*(result.samples for result in literal))
    for n, runs in ((6, 100_000), (4500, 500)):
        exact = runtime("grg", n, k=3, tau=tau)
        assert_near(simulate(adaptive(tau, k=3), n, runs, seed=2).samples, exact.mean, exact.variance)


@pytest.mark.parametrize("policy", [adaptive("4.5", 2, 1, "1/2"), adaptive(6, 2, "2/5", 1, sizes="1,4")], ids=str)
def test_adaptation_against_the_bit_string_chain(policy):
    """With no factor above 1, τ takes finitely many values."""
    moments = oracle.moments(policy, 4, 4)
    assert_near(simulate(policy, 4, 400_000, seed=3).samples, *moments)
    assert_near(simulate(policy, 4, 3000, seed=3, engine="bitstring").samples, *moments)


def test_a_growing_period_in_both_engines():
    policy = adaptive(1, 2, "1.3", "0.7", sizes="1,3")
    fast, literal = simulate(policy, 10, 50_000, seed=4), simulate(policy, 10, 2000, seed=4, engine="bitstring")
    assert abs(fast.mean - literal.mean) < Z * literal.stderr
    assert np.array_equal(simulate(policy, 10, 50, seed=4, jobs=3).samples, fast.samples[:50])


def test_the_period_follows_its_rule():
    policy = adaptive("2.5", 2, 49, "1/49")
    state, periods = policy.first_state(10), []
    for steps, improved in [(1, True), (1, False), (5, True), (117, True), (1, True), (1, True), (1, True)]:
        policy.after_turn(state, steps, improved)
        periods.append(state[0])
    assert periods == [1, 122, 117, 2, 1, 1, 49]


def test_an_infinite_mean_is_pointed_out():
    notes = [" ".join(simulate(adaptive(grow=grow), 10, 5).notes) for grow in (1.4, 1.5, 2)]
    assert (notes[0], "variance is infinite" in notes[1], "mean is infinite" in notes[2]) == ("", True, True)


def test_sweeps_take_the_new_options(tmp_path):
    (tmp_path / "sweep.toml").write_text(
        'n = 30\nruns = 2000\n[[series]]\npolicy = "ea"\nshift = true\n'
        '[[series]]\npolicy = "adaptive-gradient"\ntau = "2n"\nsuccesses = 1\ngrow = [1, 1.1]\nshrink = 1\n'
    )
    shift, fixed, growing = theorycheck.run(tmp_path / "sweep.toml", out=tmp_path / "out").rows
    assert shift.exact_mean == runtime("ea", 30, shift=True).mean
    assert abs(fixed.mean - runtime("grg", 30, tau="2n").mean) < Z * fixed.stderr
    assert (growing.exact_mean, growing.point != fixed.point) == (None, True)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("adaptive-gradient", {"tau": 5, "grow": 2}, "needs successes, shrink"),
        ("adaptive-gradient", NEEDED | {"tau": 0.5}, "tau is '0.5'"),
        ("adaptive-gradient", NEEDED | {"successes": 0}, "successes is '0'"),
        ("adaptive-gradient", NEEDED | {"grow": "1 - n"}, "which is -9 at n = 10"),
        ("adaptive-gradient", NEEDED | {"shrink": 0}, "shrink is '0'"),
        ("grg", NEEDED, "use one of: adaptive-gradient"),
        ("ea", {"shift": True, "resample": True}, "Keep one"),
        ("ea", {"shift": "yes"}, "true or false"),
        ("ea", {"shift": True, "rate": "best-static"}, "the policy rls"),
        ("ea", {"beta": 2, "rate": "1/n"}, "Leave out rate or beta"),
        ("ea", {"beta": -1}, "beta is '-1'"),
        ("custom", {}, "no policy 'custom'"),
    ],
)
def test_bad_options_are_named(name, options, message):
    with pytest.raises(InputError, match=message):
        simulate(name, 10, **options)


def test_endless_turns_are_refused():
    with pytest.raises(InputError, match="Use longer periods"):
        simulate(adaptive(grow="1 + 1e-12"), 10**6, 1)
