"""Tables whose rows are not runs. Each is made from known runs, which must come back, or else be refused by name."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from theorycheck import InputError, compare
from theorycheck.model.problems import problem_named
from theorycheck.runs.reading import read_runs
from theorycheck.runs.samples import Request

FAULTS = Path(__file__).parent / "faults"
N = 50


def history(seed):
    """The best number of ones after each evaluation of RLS on OneMax."""
    rng = np.random.default_rng(seed)
    ones = [rng.binomial(N, 0.5)]
    while ones[-1] < N:
        ones.append(ones[-1] + (rng.integers(N) >= ones[-1]))
    return pd.DataFrame({"run": seed, "evaluations": np.arange(1, len(ones) + 1), "f": ones})


EVERY = pd.concat(map(history, range(40)), ignore_index=True)
IMPROVEMENTS = EVERY.drop_duplicates(["run", "f"])
ONE = EVERY[EVERY.run == 0].drop(columns="run")
RUNS = EVERY.groupby("run").evaluations.max().reset_index()
TIMES = RUNS.evaluations.rename(None)
SORTED = RUNS.drop(columns="run").sort_values("evaluations", ignore_index=True)


@pytest.fixture
def read(tmp_path):
    def times(source, name="runs.csv", **options):
        if isinstance(source, str):
            (tmp_path / name).write_text(source)
            source = tmp_path / name
        (sample,) = read_runs(source, Request(N, problem=problem_named("onemax"), **options)).samples
        return sorted(sample.times[max(sample.times)])

    return times


def csv(frame):
    return frame.to_csv(index=False)


@pytest.mark.parametrize(
    ("name", "n", "runs", "verdict", "note"),
    [
        ("trace.csv", 50, 30, "supported", "Read as a trace"),
        ("trace-slow.csv", 50, 30, "refuted", "Read as a trace"),
        ("histogram.csv", 10, 3000, "supported", "Read as a histogram"),
        ("total-row.csv", 50, 60, "supported", "Row 62 was left out: 11000 is the runs' sum"),
        ("pandas-series.csv", 50, 60, "supported", ""),
        ("runs.json", 50, 60, "supported", ""),
    ],
)
def test_verdicts(name, n, runs, verdict, note):
    result = compare(FAULTS / name, "rls", n, problem="onemax", counts_initial=name.startswith("trace"))
    assert (result.runs, result.verdict.value) == (runs, verdict)
    assert note in "".join(result.notes)


@pytest.mark.parametrize("orient", ["columns", "index", "records", "split", "table", "values"])
def test_json_from_pandas(read, orient):
    for data in (RUNS, TIMES):
        assert read(data.to_json(orient=orient), "runs.json") == sorted(TIMES)


SOURCES = {
    "JSON Lines": RUNS.to_json(orient="records", lines=True),
    "runs inside a record": json.dumps({"n": N, "runs": [{"result": {"evals": time}} for time in TIMES]}),
    "a record around that": json.dumps({"experiment": {"n": N, "runtimes": list(TIMES)}}),
    "a Series": TIMES,
    "a Series with any name and labels": TIMES.rename("best").rename_axis("job").sort_values(),
    "a DataFrame": RUNS,
    "records": RUNS.to_dict("records"),
    "a sorted Series in a file": TIMES.sort_values().to_csv(),
    "a Series without labels": csv(TIMES),
    "value_counts": TIMES.value_counts(),
    "value_counts in a file": RUNS.evaluations.value_counts().to_csv(),
    "the sizes of groups": RUNS.groupby("evaluations").size().to_csv(),
    "counts by any name, the commonest first": RUNS.evaluations.value_counts().rename("Anzahl").to_csv(),
    "a Counter": Counter(TIMES),
    "R's table": RUNS.evaluations.value_counts().sort_index().rename("Freq").rename_axis("x").reset_index().to_csv(),
    "a sum without a label": "\n".join(map(str, [*TIMES, TIMES.sum()])),
    "a total of a total": csv(RUNS) + f"total,{TIMES.sum()}\nall,{2 * TIMES.sum()}\n",
    "statistics in another language": csv(RUNS) + f"Mittel,{TIMES.mean():.1f}\nHöchstwert,{TIMES.max()}\n",
    "a trace of every evaluation": csv(EVERY),
    "a trace without run numbers": csv(IMPROVEMENTS.drop(columns="run")),
    "a trace of runs side by side": csv(IMPROVEMENTS.sort_values("evaluations")),
    "a trace with the newest row first": csv(IMPROVEMENTS[::-1]),
    "a trace that minimises": csv(IMPROVEMENTS.assign(f=-IMPROVEMENTS.f)),
    "a trace of distances": csv(IMPROVEMENTS.assign(f=N - IMPROVEMENTS.f)),
    "sorted, with columns that follow": csv(SORTED.assign(gen=SORTED.evaluations // 7, cdf=np.linspace(1.25, N, 40))),
    "sorted, with small counts beside": csv(SORTED.assign(restarts=[1, 1, 2, 1] * 10)),
    "sorted within batches": csv(RUNS.assign(run=RUNS.run % 4).sort_values(["run", "evaluations"])),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_the_runs_come_back(read, kind):
    assert read(SOURCES[kind]) == sorted(TIMES)


REFUSED = {
    "DEAP": ((FAULTS / "deap-logbook.tsv").read_text(), "one run"),
    "pymoo": ((FAULTS / "pymoo-history.csv").read_text(), "one run"),
    "one run's distances, which look like counts": (csv(ONE.assign(f=N - ONE.f)), "one run"),
    "one run's improvements": (csv(ONE.drop_duplicates("f")[1:]), "one run"),
    "one run that did not finish": (csv(ONE[:40]), "one run"),
    "one run's fitness alone": (csv(ONE.f), "one run"),
    "a trace in unknown units": (csv(IMPROVEMENTS.assign(f=IMPROVEMENTS.f / N)), "name that column best_fitness"),
    "checkpoints": (csv(EVERY.assign(evaluations=10 * EVERY.evaluations)), "10 evaluations apart"),
    "a trace with an unfinished run": (csv(IMPROVEMENTS[:-1]), "--budget"),
    "a histogram without its counts": (csv(pd.read_csv(FAULTS / "histogram.csv").evaluations), "only once"),
    "generations of uneven size": (csv(ONE[:40].assign(evaluations=np.cumsum([30, 34, 27, 31] * 10))), "one run"),
    "quantiles": (TIMES.quantile(np.arange(11) / 10).round().to_csv(), "quantiles"),
    "shares": (TIMES.value_counts(normalize=True).to_csv(), "in shares"),
    "bins": (pd.cut(TIMES, range(0, 600, 40)).value_counts().to_csv(), "in bins"),
    "describe": (TIMES.describe().round().to_csv(), "holds statistics"),
    "a total that is none": (csv(RUNS) + "total,5\n", ":42: 'total'"),
    "lists of two settings": (json.dumps({"a": list(TIMES), "b": list(TIMES[:9])}), "different lengths"),
    "an empty list": ('{"evaluations": []}', "holds no runtimes"),
    "JSON that was cut off": (RUNS.to_json(orient="records")[:-9], "not valid JSON"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_is_no_sample_is_named(read, kind):
    text, message = REFUSED[kind]
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_few_runs_beside_small_numbers_that_fall_by_chance_are_no_histogram(read):
    times = [912, 1310, 1044, 788, 1501]
    assert read(csv(pd.DataFrame({"machine": [3, 2, 1, 1, 1], "evaluations": times}))) == sorted(times)


def test_a_trace_has_lower_targets_and_budgets_and_generations(read):
    named = IMPROVEMENTS.rename(columns={"f": "best_fitness"})
    assert read(csv(named), target=45) == sorted(IMPROVEMENTS.evaluations[IMPROVEMENTS.f == 45])
    assert read(csv(named[:-1]), budget=1000) == [*sorted(TIMES[:-1]), np.inf]
    assert read(REFUSED["checkpoints"][0], offspring=10) == sorted(10 * TIMES)
