"""The tests behind the verdict: their false alarms, their power and the causes that they name."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from theorycheck import Policy, compare, simulate
from theorycheck.model.scenarios import Scenario
from theorycheck.runs import fit
from theorycheck.runs.samples import Sample
from theorycheck.runs.theory import Theory


@pytest.mark.parametrize(("policy", "n"), [(Policy("rls"), 8), (Policy("grg", tau="30n"), 30)])
@pytest.mark.parametrize(("runs", "trials"), [(25, 20_000), (2000, 1000)])
def test_false_alarm_rate(policy, n, runs, trials):
    """The verdict's two tests, on many right samples. One simulated null serves them all."""
    samples = simulate(policy, n, runs * trials, seed=1).samples.reshape(trials, runs)
    fitted = fit.fit(Sample(n, {n: samples[0]}, np.full(runs, np.inf)), Theory(policy, Scenario()), seed=2)
    null = fit.Null(fitted.pool[:, 0], runs, resamples=100_000 if runs == 25 else 20_000, seed=2)
    scores = (samples - fitted.means[0]) / np.sqrt(fitted.variances[0])
    smallest = np.array([min(null.p_values(row)) for row in scores])
    for alpha in (0.05, 0.01):
        alarms = int((2 * smallest <= alpha).sum())
        assert stats.binomtest(alarms, trials, alpha, alternative="greater").pvalue > 0.01
        assert alarms > alpha * trials / 4


BUDGETS = {
    "common": lambda rng: np.full(25, 400),
    "one short": lambda rng: np.array([3] + [10**6] * 24),
    "by the clock": lambda rng: rng.integers(200, 900, 25),
    "few finish": lambda rng: np.full(25, 230),
}


@pytest.mark.parametrize("kind", BUDGETS)
def test_false_alarm_rate_with_unfinished_runs(kind):
    rng, trials, alarms = np.random.default_rng(1), 300, 0
    samples = simulate("rls", 30, 25 * trials + 3000, seed=3).samples
    pool = samples[-3000:, None]
    for times in samples[:-3000].reshape(trials, 25):
        budgets = BUDGETS[kind](rng)
        seen = np.where(times < budgets, times, np.inf)
        sample = Sample(30, {30: seen}, np.where(times < budgets, np.inf, budgets))
        fitted = fit.Fit(sample, seen[:, None], sample.stopped, pool.mean(axis=0), pool.var(axis=0), pool, True)
        alarms += 2 * min(test.p_value for test in fit.tests_of(fitted, 1000, 0)) <= 0.05
    assert stats.binomtest(alarms, trials, 0.05, alternative="greater").pvalue > 0.01


@pytest.mark.parametrize(
    ("spoil", "cutoff"), [(lambda times: times // 9, 3), (lambda times: (times + 1250) // 2, 1000)]
)
def test_a_short_run_does_not_void_a_refutation(tmp_path, spoil, cutoff):
    rows = [f"{time:.0f},True" for time in spoil(simulate("rls", 50, 150, seed=2).samples)]
    (tmp_path / "runs.csv").write_text("\n".join(["evaluations,success", *rows, f"{cutoff},False"]))
    result = compare(tmp_path / "runs.csv", "rls", 50)
    assert (result.verdict, result.cutoffs, bool(result)) == ("refuted", (cutoff,), False)


def test_a_test_with_next_to_no_power_supports_nothing():
    samples = simulate("rls", 50, 30, seed=1).samples
    assert compare(samples, "rls", 50)
    for budget in (5, 750):
        result = compare(samples, "rls", 50, budget=budget)
        assert (result.verdict, result.detectable) == ("undecided", None)
        assert f"within {budget} evaluations" in result.evidence
    assert compare(simulate("rls", 3, 5, seed=1).samples, "rls", 3).verdict == "undecided"


def test_the_stated_difference_is_detected_among_unfinished_runs():
    samples = simulate("rls", 30, 100 * 40, seed=5).samples.reshape(40, 100)
    result, found = compare(samples[0], "rls", 30, budget=500), 0
    for times in np.round(samples * (1 + result.detectable)):
        seen = np.where(times < 500, times, np.inf)
        sample = Sample(30, {30: seen}, np.where(times < 500, np.inf, 500))
        fitted = replace(result._fit, stopped=sample.stopped, times=seen[:, None], pool=result._fit.pool[:20_000])
        found += 2 * min(test.p_value for test in fit.tests_of(fitted, 4000, 0)) <= 0.01
    assert 25 <= found <= 39


def test_a_round_number_for_a_failure_is_a_cause():
    result = compare([*simulate("rls", 50, 40, seed=1).samples, 999_999], "rls", 50)
    assert "999999 marks a run that failed" in result.causes[0]


def test_the_stated_difference_is_detected():
    samples = simulate("rls", 60, 100 * 30, seed=5).samples.reshape(30, 100)
    result = compare(samples[0], "rls", 60)
    shifted = samples + round(result.detectable * result.expected)
    null = fit.Null(result._fit.pool[:, 0], 100, resamples=20_000, seed=0)
    found = sum(2 * min(null.p_values((row - result.expected) / result.expected_sd)) <= 0.01 for row in shifted)
    assert 18 <= found <= 29


def test_a_wrong_spread_is_refuted():
    samples = simulate("rls", 50, 400, seed=6).samples
    result = compare(np.round((samples + 1250) / 2), "rls", 50)
    assert result.verdict == "refuted"
    assert "the spread" in result.evidence


@pytest.mark.parametrize(
    ("truth", "n", "shift", "cause"),
    [
        (Policy("simple-random", k=3, family="rls"), 6, 0, "--family rls"),
        (Policy("simple-random", k=3), 4, 1, "--counts-initial"),
        (Policy("optimal", k=3), 40, 0, "optimal"),
    ],
)
def test_likely_causes(truth, n, shift, cause):
    result = compare(simulate(truth, n, 5000, seed=7).samples + shift, "simple-random", n, k=3)
    assert result.verdict == "refuted"
    assert cause in result.causes[0]


def test_shift_mutation_is_a_cause():
    assert "--shift" in compare(simulate("ea", 20, 1000, shift=True, seed=1).samples, "ea", 20).causes[0]


def test_a_policy_without_an_exact_route_is_held_against_simulated_runs():
    policy = Policy("adaptive-gradient", tau="n", successes=2, grow=1.1, shrink=0.9)
    samples = simulate(policy, 20, 100, seed=1).samples
    assert [compare(samples * factor, policy, 20).verdict for factor in (1, 2)] == ["supported", "refuted"]


@pytest.mark.parametrize("scenario", [{"problem": "jump:2"}, {"problem": "cliff:2", "offspring": 4, "accept": "all"}])
def test_our_own_files_on_other_problems(tmp_path, scenario):
    result = simulate("ea", 8, 100, seed=1, csv=tmp_path / "runs.csv", ioh=tmp_path / "logs", **scenario)
    rest = {name: value for name, value in scenario.items() if name != "problem"}
    for name in ("runs.csv", "logs"):
        found = compare(tmp_path / name, "ea", **rest)
        assert (found.verdict, found.problem, found.mean) == ("supported", scenario["problem"], result.mean)


def test_generations_are_a_cause():
    generations = simulate("rls", 30, 60, problem="onemax", offspring=5, seed=1).samples / 5
    assert "count generations" in compare(generations, "rls", 30, problem="onemax", offspring=5).causes[0]


def test_unfinished_runs_are_not_averaged_in():
    samples = simulate("rls", 50, 300, seed=8).samples
    result = compare(np.minimum(samples, 1300), "rls", 50, budget=1300)
    assert (result.verdict, result.unfinished) == ("supported", (samples >= 1300).sum())
    assert result.mean == pytest.approx(samples[samples < 1300].mean())
    assert compare([*samples[:290], *[10**6] * 10], "rls", 50, budget=10**6).verdict == "refuted"
    assert compare([5] * 20, "rls", 50, budget=5).verdict == "undecided"
