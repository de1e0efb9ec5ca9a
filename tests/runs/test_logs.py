"""IOHprofiler logs, and archives of them."""

import json
import random
import shutil
import zipfile
from pathlib import Path

import ioh
import iohinspector
import numpy as np
import pytest

from theorycheck import InputError, Policy, compare, simulate
from theorycheck.model.problems import LEADING_ONES
from theorycheck.runs.reading import read_runs
from theorycheck.runs.samples import Request

STORED = Path(__file__).parents[1] / "stored"


def read(path, n=50, **options):
    (sample,) = read_runs(path, Request(n, **options)).samples
    return sample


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
    assert cli("compare", zipped, "rls", "--format", "json").json | {"files": 0} == outcome.json | {"files": 0}


def test_a_planted_bug_is_found(tmp_path, cli):
    assert cli("compare", log_rls(tmp_path, bug=True, runs=30), "rls").code == 1


def test_logs_with_a_tight_budget(tmp_path):
    result = compare(log_rls(tmp_path, budget=450), "rls")
    assert result.verdict == "supported"
    assert result.unfinished > 40
    assert result.mean < 450


def test_the_problem_comes_from_the_logs(tmp_path):
    folder = log_rls(tmp_path, problem_id=1, runs=90)
    result = compare(folder, "rls")
    assert (result.verdict, result.problem) == ("supported", "onemax")
    assert {test.target for test in result.tests} == {18, 22, 26, 30}
    assert compare(log_rls(tmp_path / "bug", problem_id=1, runs=30, bug=True), "rls").verdict == "refuted"
    with pytest.raises(InputError, match="That is not leadingones"):
        compare(folder, "rls", problem="leadingones")


def test_another_problem_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="Linear"):
        compare(log_rls(tmp_path, problem_id=3, runs=3), "rls")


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
    assert (sample.n, sample.stopped.tolist(), sample.counts_initial) == (4, [np.inf, 100], True)
    assert {target: times.tolist() for target, times in sample.times.items()} == {
        1: [1, 5],
        2: [9, 5],
        3: [9, np.inf],
        4: [9, np.inf],
    }
    (tmp_path / "f2.info").write_text(info.replace("funcId = 2", "funcId = mine"))
    with pytest.raises(InputError, match="logs the problem 'mine'"):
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


def logged(folder, policy="rls", seed=1, **changes):
    simulate(policy, 20, 30, seed=seed, ioh=folder)
    (path,) = folder.glob("*.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return folder


def test_algorithms_with_one_name_are_not_pooled(tmp_path):
    logged(tmp_path / "a", algorithm={"name": "algorithm_name", "info": "one flip"})
    logged(tmp_path / "b", "ea", algorithm={"name": "algorithm_name", "info": "standard"})
    with pytest.raises(InputError, match="one flip.*standard.*--algorithm"):
        read(tmp_path, None)
    assert read(tmp_path, None, algorithm="one flip").runs == 30
    logged(tmp_path / "c", "ea", seed=2, algorithm={"name": "algorithm_name", "info": "one flip"})
    with pytest.raises(InputError, match="differ, though their algorithm has one name"):
        read(tmp_path, None, algorithm="one flip")


def test_attributes_keep_settings_apart(tmp_path):
    for seed, rate in enumerate(("0.05", "0.1")):
        logged(tmp_path / rate, seed=seed, experiment_attributes=[{"rate": rate}])
    with pytest.raises(InputError, match="--only 'rate=0.05'"):
        read(tmp_path, None)
    assert read(tmp_path, None, only={"rate": "0.10"}).runs == 30


def test_a_rerun_with_one_seed_is_counted_once(tmp_path):
    for name, seed in (("d", 1), ("d-1", 1), ("d-2", 2)):
        logged(tmp_path / name, seed=seed)
    reading = read_runs(tmp_path, Request())
    assert reading.samples[0].runs == 60
    assert "30 runs in" in reading.notes[0] and "d-1" in reading.notes[0]
    assert "pooled" in reading.notes[1]


@pytest.mark.parametrize("name", ["leading_ones", "Leading Ones", "LO", "LeadingOnesProblem"])
def test_other_spellings_of_the_problem(tmp_path, name):
    assert read_runs(logged(tmp_path / "log", function_name=name), Request()).problem == LEADING_ONES


def test_an_unknown_problem_can_be_named(tmp_path):
    assert read(logged(tmp_path / "log", function_name="mine"), None, problem=LEADING_ONES).runs == 30


@pytest.mark.parametrize("name", [r"(1+\lambda) EA", r"GRG \tau=5n", 'the "best" one', "ends in \\"])
def test_names_that_ioh_does_not_escape(tmp_path, name):
    logger = ioh.logger.Analyzer(root=str(tmp_path), folder_name="log", algorithm_name=name)
    problem = ioh.get_problem(2, 1, 4, ioh.ProblemClass.PBO)
    problem.attach_logger(logger)
    problem([1, 1, 1, 1])
    problem.reset()
    logger.close()
    assert read(tmp_path, None, algorithm=name).times[4].tolist() == [1]


@pytest.mark.parametrize("kinds", [["tar"], ["gztar"], ["bztar"], ["xztar"], ["zip", "zip"], ["gztar", "zip", "tar"]])
def test_archives(tmp_path, kinds):
    path = logged(tmp_path / "log")
    expected = read(path, None).times[20].tolist()
    for depth, kind in enumerate(kinds):
        path = Path(shutil.make_archive(tmp_path / f"packed{depth}", kind, tmp_path, path.name))
    assert read(path, None).times[20].tolist() == expected
    path.write_bytes(path.read_bytes()[: 300 if kinds[-1] != "tar" else 1800])
    with pytest.raises(InputError):
        read(path, None)


def test_the_size_limit_is_on_all_that_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("theorycheck.runs.archives.MAX_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "logs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(3):
            archive.writestr(f"{number}.json", " " * 4000)
    with pytest.raises(InputError, match="passes the limit of 10,000 bytes"):
        read(tmp_path / "logs.zip", None)
