import math
import random
import signal
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from theorycheck import InputError, Operator, Policy, curve, distribution, runtime, simulate
from theorycheck.model.settings import setting_for
from theorycheck.simulation import kernels, short_periods, strings, twister
from theorycheck.simulation.sampling import draw, student_quantile

Z = 4.5
"""Seeds are fixed, so this only has to be wide enough that a new seed would rarely fail."""


def own(n, i):
    return {1: 1, Operator(max(1, n // (i + 1)), "rls"): 3}


def every_policy(tau):
    named = [
        Policy("rls"),
        Policy("ea"),
        Policy("ea", rate="optimal", resample=True),
        Policy("ea", rate="1/(i+1)"),
        Policy(own),
    ]
    for family in ("bitflip", "rls"):
        named += [Policy(name, k=3, family=family) for name in ("permutation", "greedy", "random-gradient", "optimal")]
        named += [Policy("simple-random", weights="3,1", family=family), Policy("grg", k=3, tau=tau, family=family)]
    return named


def assert_moments(samples, exact):
    runs, squares = len(samples), (samples - exact.mean) ** 2
    assert abs(samples.mean() - exact.mean) < Z * math.sqrt(exact.variance / runs)
    assert abs(squares.mean() - exact.variance) < Z * squares.std() / math.sqrt(runs)


@pytest.mark.parametrize("policy", every_policy(4), ids=str)
def test_both_engines_against_the_exact_moments(policy):
    """At n = 6, Greedy's longer jumps move the mean by 2%, which 400,000 runs see at 15 standard errors."""
    exact = runtime(policy, 6)
    fast = simulate(policy, 6, 400_000, seed=1).samples
    literal = simulate(policy, 6, 4000, seed=2, engine="bitstring").samples
    assert_moments(fast, exact)
    assert_moments(literal, exact)
    assert stats.ks_2samp(fast, literal).pvalue > 1e-5


@pytest.mark.parametrize("policy", [*every_policy("6n"), Policy("grg", tau="n/3"), Policy("grg", tau="n^2")], ids=str)
def test_vector_path_and_block_edges_against_the_exact_moments(policy):
    assert_moments(simulate(policy, 9001, 3000, seed=3).samples, runtime(policy, 9001))


def test_vector_path_is_the_scalar_path():
    """A target at every level forces the scalar path."""
    for policy in every_policy("6n"):
        whole = curve(policy, 5000, targets="all", runs=1, seed=4).simulated
        assert [whole[target] for target in (300, 4096, 5000)] == [
            simulate(policy, 5000, 1, target=target, seed=4).mean for target in (300, 4096, 5000)
        ]


@pytest.mark.parametrize("tau", [1, "n/2", "3n"])
def test_drawing_ahead_for_short_periods_changes_no_sample(tau, monkeypatch):
    found = []
    for threshold in (-1, 2):
        monkeypatch.setattr(short_periods, "WORTH_IT", threshold)
        found.append(curve("grg", 5000, k=3, tau=tau, runs=20, seed=1).simulated.tolist())
    assert found[0] == found[1]


@pytest.mark.parametrize(
    "policy", [Policy("ea", rate="1/3"), Policy("simple-random", sizes="1,9", family="rls")], ids=str
)
def test_the_literal_engine_on_strings_of_several_words(policy):
    samples = simulate(policy, 200, 2000, target=6, seed=1, engine="bitstring").samples
    assert_moments(samples, runtime(policy, 200, target=6))
    assert_moments(simulate("rls", 128, 300, seed=1, engine="bitstring").samples, runtime("rls", 128))


def test_samples_against_the_exact_distribution():
    law, samples = distribution("optimal", 600, k=3), simulate("optimal", 600, 200_000, k=3, seed=5).samples
    for q in (0.001, 0.1, 0.5, 0.9, 0.999):
        assert abs((samples <= law.quantile(q)).mean() - q) < Z * math.sqrt(q * (1 - q) / len(samples))


def test_simulated_curve_against_the_exact_one():
    result = curve("greedy", 5000, runs=2000, seed=6, points=7)
    assert (abs(result.simulated - result.mean) <= Z * np.sqrt(result.variance / 2000)).all()


@pytest.mark.parametrize("policy", every_policy("5n")[:11], ids=str)
def test_jobs_and_run_count_do_not_change_samples(policy):
    alone = simulate(policy, 700, 50, seed=7, jobs=1).samples
    assert np.array_equal(alone, simulate(policy, 700, 80, seed=7, jobs=7).samples[:50])
    assert not np.array_equal(alone, simulate(policy, 700, 50, seed=8).samples)


def test_other_processors_give_the_same_bits(tmp_path):
    """A cluster may mix machines. This compiles for a processor with no vector extension and no fused multiply."""
    code = "import theorycheck as t; print(t.simulate('grg', 9000, 20, tau='4n', seed=1).samples.tolist())"
    environment = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True
    ).stdout
    assert printed.strip() == str(simulate("grg", 9000, 20, tau="4n", seed=1).samples.tolist())


def test_elementary_functions_against_numpy():
    p = np.concatenate([np.geomspace(1e-300, 0.5, 4000), np.linspace(0.5, 0.999999, 1000)])[None]
    scale = kernels.scales(p)
    assert scale == pytest.approx(-1 / np.log1p(-p), rel=2e-15, abs=0)
    assert kernels.periods(scale, 1000.0)[0] == pytest.approx(-np.expm1(-1000 / scale), rel=4e-15, abs=0)
    assert kernels.scales(np.array([[0.0, 1.0]])).tolist() == [[math.inf, 0.0]]


def test_waits_beyond_64_bits():
    assert_moments(simulate("ea", 100, 20_000, rate="1/2", seed=9).samples, runtime("ea", 100, rate="1/2"))


def test_interval_covers_at_its_level():
    results = [simulate("rls", 40, 100, seed=seed, confidence=0.9) for seed in range(300)]
    covered = sum(result.interval[0] <= 800 <= result.interval[1] for result in results)
    assert stats.binomtest(covered, 300, 0.9).pvalue > 1e-3


@pytest.mark.parametrize("engine", ["waiting-time", "bitstring"])
def test_edges(engine):
    assert set(simulate("rls", 1, 50, seed=1, engine=engine).samples) == {0, 1}
    assert simulate("grg", 1, 4000, tau=3, seed=1, engine=engine).mean == pytest.approx(
        runtime("grg", 1, tau=3).mean, rel=0.15
    )
    assert simulate("ea", 9, 5, target=0, engine=engine).mean == 0
    stuck = simulate("greedy", 9, 5, sizes="2,4", engine=engine)
    assert (stuck.mean, stuck.stuck_level, len(stuck.samples)) == (math.inf, 8, 0)
    many = simulate("permutation", 12, 5, k=10, engine=engine)
    assert many.exact_mean is None
    assert many.mean > 0


def test_hopeless_work_is_refused():
    with pytest.raises(InputError, match="waiting-time engine"):
        simulate("ea", 100, 10, rate="1/2", engine="bitstring")
    with pytest.raises(InputError, match="fewer runs"):
        simulate("rls", 10**9, 10**7)


def test_a_long_literal_run_stops_when_its_caller_fails():
    def fail(done):
        raise LookupError

    with pytest.raises(LookupError):
        draw(setting_for(Policy("ea", rate="1/2"), 100), [100], 1, 0, engine="bitstring", progress=fail)


def test_ctrl_c_ends_hours_of_work():
    code = "import theorycheck as t; t.simulate('rls', 1e9, 1e4, progress=lambda done: done and print(flush=True))"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("policy", "n", "options", "released"),
    [
        ("rls", 6, {}, [15, 15, 11]),
        ("grg", 6, {"tau": 4}, [4, 6, 27]),
        ("ea", 6, {}, [18, 27, 16]),
        ("permutation", 33, {"k": 7}, [2008, 3282, 669]),
        ("greedy", 64, {}, [2070, 2444, 3322]),
        ("random-gradient", 32, {"family": "rls"}, [370, 521, 726]),
        ("adaptive-gradient", 20, {"tau": 1, "successes": 3, "grow": 1.1, "shrink": 0.9}, [270, 386, 242]),
        ("ea", 70, {"beta": 1.5, "problem": "onemax"}, [1205, 790, 903]),
        ("rls", 130, {"problem": "onemax", "start": 100}, [422, 613, 464]),
        ("rls", 130, {"problem": "onemax", "start": 3, "offspring": 2}, [852, 718, 930]),
    ],
)
def test_the_literal_engine_gives_the_released_samples(policy, n, options, released):
    """The first two runs and the last, from a release that seeded each run in Python. 1,100 runs are two batches."""
    result = simulate(policy, n, 1100 if n == 6 else 12, seed=2**64 - 1, jobs=1, engine="bitstring", **options)
    assert result.samples[[0, 1, -1]].tolist() == released


@pytest.mark.parametrize("text", ["0/0", "7/10", "7/100", "7/1000", f"{2**64 - 1}/{2**64}"])
def test_the_twister_against_pythons(text):
    run, theirs = strings.new_run(setting_for(Policy("rls"), 1)), random.Random(text)
    twister.seed(run, twister.keys_of([text])[0])
    counts = [*range(1, 65)] * 8
    assert [twister.bits(run, count) for count in counts] == list(map(theirs.getrandbits, counts))


@pytest.mark.parametrize("freedom", [1, 2, 9, 999, 2 * 10**7])
def test_students_quantile_against_scipy(freedom):
    for confidence in (0.5, 0.95, 0.999999):
        expected = stats.t.isf((1 - confidence) / 2, freedom)
        assert student_quantile(freedom, confidence) == pytest.approx(expected, rel=1e-10)
