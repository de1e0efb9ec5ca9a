import random
import shutil
from dataclasses import replace
from pathlib import Path

import ioh
import iohinspector
import numpy as np
import pytest
from scipy import stats

from theorycheck import InputError, Policy, compare, simulate
from theorycheck.runs import fit
from theorycheck.runs.reading import read_samples
from theorycheck.runs.samples import Sample

TIMES = [963, 1230, 2025, 0, 11000, 730]
STORED = Path(__file__).parents[1] / "stored"


def read(path, **options):
    defaults = {"target": None, "column": None, "budget": None, "algorithm": None, "counts_initial": False}
    (sample,) = read_samples(path, options.pop("n", 50), **defaults | options)
    return sample


def lines(template, head="", tail=""):
    return head + "".join(template.format(run=run, t=t) + "\n" for run, t in enumerate(TIMES, 1)) + tail


@pytest.mark.parametrize(
    "text",
    [
        lines("{t}"),
        lines("{t}").replace("\n", "\r\n\r\n"),
        lines("  {t}.0  # a note", "# measured on Monday\n"),
        lines("{t:.18e}"),
        lines("{t:.4E}").replace(".", ","),
        lines("{t:,}"),
        lines('"{t:,}"', "Runtime\n"),
        lines("{t:,}").replace(",", "\u202f"),
        lines("{t},0", "runtime\n"),
        lines("{t}", "Results of 3 May\n\nEvaluations used\n"),
        lines("{run},{t}"),
        lines("{run} {t}", "run time\n"),
        lines("{run}\t{t}\t0.5", "My runs\t\t\n\t\t\nRUN\tEvaluations\tseconds\n"),
        lines("{run};{t},00;1,5", "sep=;\nrun;runtime;seconds\n", ";;\n"),
        lines("{run};{t:,}", "run;runtime\n").replace(",", "."),
        lines('{run},"{t:,}",', "Runs, as measured\nrun,runtime,\n"),
        lines("{run},RLS,{t},50,True", ",algorithm,evals,dimension,solved\n"),
        lines('"{run}",{t}', '"x"\n'),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "runs.CSV").write_bytes(text.encode(encoding))
    assert read(tmp_path / "runs.CSV").times[50].tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no runtimes"),
        (lines("{t},7", "a,b\n"), "--column"),
        (lines("{t}", tail="Total\n"), ":7: 'Total'"),
        (lines("{t}", tail="12.5\n"), ":7: '12.5'"),
        (lines("{t}", tail="-3\n"), ":7: '-3'"),
        (lines("{t}", tail="inf\n"), "--budget"),
        (lines("{t}", "NaN\n"), ":1: 'NaN'"),
        (lines("{t}", "runtime\nabout 900\n"), ":2: 'about 900'"),
        (lines("{t}", "time\n#DIV/0!\n"), ":2: '#DIV/0!'"),
        (lines("{t}", tail="50000\n" * 3), "looks like a budget"),
        (lines("{run},{t}", "run,runtime\n", "7,\n"), ":8: ''"),
        (lines("{run},{t}", "run,runtime\n", "7,1,5\n"), ":8: 3 columns"),
        ("1.234\n2.500\n3.125\n", "thousands mark"),
        (lines("{t},60", "runtime,n\n"), "n = 60, not 50"),
        ("evaluations raw_y\n1 0\n", "Give the folder"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, text, message):
    (tmp_path / "runs.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "runs.txt")


def test_a_legacy_code_page_does_not_matter_to_numbers(tmp_path):
    (tmp_path / "runs.csv").write_bytes(lines("Größe;{t:,}", "Läufe;runtime\n").replace(",", "\u00a0").encode("cp1252"))
    assert read(tmp_path / "runs.csv").times[50].tolist() == TIMES


def test_columns_by_name_and_number(tmp_path):
    (tmp_path / "runs.csv").write_text(lines("7,{t}", "Other,Mine\n"))
    assert [read(tmp_path / "runs.csv", column=column).times[50].tolist() for column in ("mine", 2)] == [TIMES, TIMES]


@pytest.mark.parametrize(("policy", "n"), [(Policy("rls"), 8), (Policy("grg", tau="30n"), 30)])
@pytest.mark.parametrize(("runs", "trials"), [(25, 20_000), (2000, 1000)])
def test_false_alarm_rate(policy, n, runs, trials):
    """The verdict's two tests, on many right samples. One simulated null serves them all."""
    samples = simulate(policy, n, runs * trials, seed=1).samples.reshape(trials, runs)
    fitted = fit.fit(Sample(n, {n: samples[0]}), policy, seed=2)
    null = fit.Null(fitted.pool[:, 0], runs, resamples=100_000 if runs == 25 else 20_000, seed=2)
    scores = (samples - fitted.means[0]) / np.sqrt(fitted.variances[0])
    smallest = np.array([min(null.p_values(row)) for row in scores])
    for alpha in (0.05, 0.01):
        alarms = int((2 * smallest <= alpha).sum())
        assert stats.binomtest(alarms, trials, alpha, alternative="greater").pvalue > 0.01
        assert alarms > alpha * trials / 4


def test_false_alarm_rate_with_unfinished_runs():
    samples = simulate("rls", 30, 25 * 400, seed=3).samples.reshape(400, 25, 1)
    fitted = fit.fit(Sample(30, {30: samples[0, :, 0]}, stopped=400), Policy("rls"), seed=4)
    fitted = replace(fitted, pool=fitted.pool[:5000])
    tests = (fit.tests_of(replace(fitted, times=np.where(rows < 400, rows, np.inf)), 1000, 0) for rows in samples)
    alarms = sum(2 * min(test.p_value for test in pair) <= 0.05 for pair in tests)
    assert stats.binomtest(alarms, 400, 0.05, alternative="greater").pvalue > 0.01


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


def test_unfinished_runs_are_not_averaged_in():
    samples = simulate("rls", 50, 300, seed=8).samples
    result = compare(np.minimum(samples, 1300), "rls", 50, budget=1300)
    assert (result.verdict, result.unfinished) == ("supported", (samples >= 1300).sum())
    assert result.mean == pytest.approx(samples[samples < 1300].mean())
    assert compare([*samples[:290], *[10**6] * 10], "rls", 50, budget=10**6).verdict == "refuted"
    assert compare([5] * 20, "rls", 50, budget=5).verdict == "undecided"


def log_rls(root, *, problem_id=2, n=30, runs=150, budget=10**5, bug=False):
    rng = random.Random(9)
    logger = ioh.logger.Analyzer(root=str(root), folder_name="log", algorithm_name="my RLS")
    for instance in (1, 2, 51):
        problem = ioh.get_problem(problem_id, instance, n, ioh.ProblemClass.PBO)
        problem.attach_logger(logger)
        for _ in range(runs // 3):
            x = [rng.getrandbits(1) for _ in range(n)]
            best = problem(x)
            while not problem.state.optimum_found and problem.state.evaluations < budget:
                y, place = x.copy(), rng.randrange(n)
                y[place] = rng.getrandbits(1) if bug else 1 - y[place]
                if (fitness := problem(y)) > best:
                    x, best = y, fitness
            problem.reset()
    logger.close()
    return root / "log"


def test_an_rls_written_against_ioh(tmp_path, cli):
    folder = log_rls(tmp_path)
    outcome = cli("compare", folder, "rls", "--format", "json", "--plot", tmp_path / "fit.png")
    assert (outcome.code, outcome.json["verdict"], outcome.json["runs"], outcome.json["expected"]) == (
        0,
        "supported",
        150,
        450,
    )
    assert {test["target"] for test in outcome.json["tests"]} == {7, 15, 22, 30}
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    zipped = shutil.make_archive(tmp_path / "zipped", "zip", tmp_path, "log")
    assert cli("compare", zipped, "rls", "--format", "json").json == outcome.json


def test_a_planted_bug_is_found(tmp_path, cli):
    assert cli("compare", log_rls(tmp_path, bug=True, runs=30), "rls").code == 1


def test_logs_with_a_tight_budget(tmp_path):
    result = compare(log_rls(tmp_path, budget=450), "rls")
    assert result.verdict == "supported"
    assert result.unfinished > 40
    assert result.mean < 450


def test_another_problem_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="OneMax"):
        compare(log_rls(tmp_path, problem_id=1, runs=3), "rls")


def test_the_older_format(tmp_path):
    head = '"function evaluation" "current f(x)" "best-so-far f(x)" "current af(x)+b"  "best af(x)+b"\n'
    (tmp_path / "data_f2").mkdir()
    (tmp_path / "data_f2" / "f2.dat").write_text(
        f"{head}1 +1.0e+000 +1.0e+000 -9.1e+001 -9.1e+001\n9 +4.0e+000 +4.0e+000 -8.8e+001 -8.8e+001\n"
        f"{head}1 +0.0e+000 +0.0e+000 0 0\n5 +2.0e+000 +2.0e+000 2 2\n"
    )
    info = "suite = 'PBO', funcId = 2, DIM = 4, algId = 'a, b'\n%\ndata_f2\\f2.dat, 2:99|-8.8e+001, 1:99|2.0e+000\n"
    (tmp_path / "f2.info").write_text(info)
    sample = read(tmp_path, n=None)
    assert (sample.n, sample.stopped, sample.counts_initial) == (4, 100, True)
    assert {target: times.tolist() for target, times in sample.times.items()} == {
        1: [1, 5],
        2: [9, 5],
        3: [9, np.inf],
        4: [9, np.inf],
    }
    (tmp_path / "f2.info").write_text(info.replace("funcId = 2", "funcId = 1"))
    with pytest.raises(InputError, match="OneMax"):
        read(tmp_path, n=None)


def test_our_own_files(tmp_path):
    policy = Policy("greedy", k=3)
    result = simulate(policy, 3, 200, seed=10, csv=tmp_path / "runs.csv", ioh=tmp_path / "logs")
    assert compare(tmp_path / "runs.csv", policy).mean == compare(tmp_path / "logs", policy).mean == result.mean
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "logs"))
    loaded = manager.load(monotonic=False).filter(raw_y=3).sort("run_id")
    assert loaded["evaluations"].to_list() == (result.samples + 1).tolist()
    with pytest.raises(InputError, match="already exists"):
        simulate(policy, 3, 5, csv=tmp_path / "runs.csv")


@pytest.mark.parametrize("name", ["samples-1.csv", "logs-1"])
def test_files_of_format_1_open(name):
    result = compare(STORED / name, "rls")
    assert (result.n, result.runs, result.verdict) == (12, 8, "supported")
