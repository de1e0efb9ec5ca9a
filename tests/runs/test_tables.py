"""Tables and lists of runtimes, as people save them."""

import gzip

import numpy as np
import pytest

from theorycheck import InputError, simulate
from theorycheck.runs.reading import read_runs
from theorycheck.runs.samples import Request

TIMES = [963, 1230, 2025, 7, 11000, 730]


def read(path, n=50, **options):
    (sample,) = read_runs(path, Request(n, **options)).samples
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
        lines('{run},"first, ""and""\n\n# second",{t}', "run,note,evaluations\n"),
        lines("{run},{t},0.{t},90000", "run,num_evals,runtime,max_evals\n"),
        lines("{run},{t},ok", "run,nfev,status\n"),
        str(TIMES),
        str(tuple(TIMES)),
        "times = " + str(list(np.array(TIMES))),
        np.array2string(np.array(TIMES, float), max_line_width=20),
        repr(np.array(TIMES, np.int32)),
        str(np.array(TIMES)[:, None]),
        ",".join(map(str, TIMES)),
        "[1]   963  1230  2025\n[4]     7 11000   730\n",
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
        (lines("{t}", "NaN\n"), ":1: 'NaN' marks a run.*--budget"),
        (lines("{t}", "runtime\nabout 900\n"), ":2: 'about 900'"),
        (lines("{t}", "time\n#DIV/0!\n"), ":2: '#DIV/0!'"),
        (lines("{t}", tail="50000\n" * 3), "looks like a budget"),
        (lines("{run},{t}", "run,runtime\n", "7,\n"), ":8: ''"),
        (lines("{run},{t}", "run,runtime\n", "7,1,5\n"), ":8: 3 columns"),
        ("1.234\n2.500\n3.125\n", "thousands mark"),
        (lines("{t},60", "runtime,n\n"), "n = 60, not 50"),
        (lines("{run},{t},{run}0", "run,num_evals,runtime\n"), "--column"),
        (lines("{t}", "seconds\n"), "--column"),
        (str(np.arange(2000)), "shortened print"),
        (f"{TIMES}\n{TIMES}", "several lists"),
        (lines("{t},{run}", "evals,tau\n"), "--only 'tau=1'"),
        (lines("{t},True", "evals,flag\n", "5,False\n"), "name it 'success' or 'failed'"),
        (lines("{t},solved", "evals,status\n", "5,odd\n"), ":8: 'odd'"),
        (lines("{t},EA", "evals,algorithm\n", "5,RLS\n"), "'EA', 'RLS'. Choose one with --algorithm"),
        ("evaluations raw_y\n1 0\n", "Give the folder"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, text, message):
    (tmp_path / "runs.txt").write_text(text)
    with pytest.raises(InputError, match=message) as error:
        read(tmp_path / "runs.txt")
    assert "remove" not in str(error.value).lower()


def test_a_legacy_code_page_does_not_matter_to_numbers(tmp_path):
    (tmp_path / "runs.csv").write_bytes(lines("Größe;{t:,}", "Läufe;runtime\n").replace(",", "\u00a0").encode("cp1252"))
    assert read(tmp_path / "runs.csv").times[50].tolist() == TIMES


def test_columns_by_name_and_number(tmp_path):
    (tmp_path / "runs.csv").write_text(lines("7,{t}", "Other,Mine\n"))
    assert [read(tmp_path / "runs.csv", column=column).times[50].tolist() for column in ("mine", 2)] == [TIMES, TIMES]


def table(tmp_path, text):
    (tmp_path / "runs.csv").write_text(text)
    return tmp_path / "runs.csv"


def rows(template, policy="rls", n=20, runs=30, seed=1):
    times = simulate(policy, n, runs, seed=seed).samples
    return "".join(template.format(run=run, t=int(t)) + "\n" for run, t in enumerate(times))


def test_a_compressed_table(tmp_path):
    (tmp_path / "runs.csv.gz").write_bytes(gzip.compress(lines("{t}").encode()))
    assert read(tmp_path / "runs.csv.gz").times[50].tolist() == TIMES


@pytest.mark.parametrize("mark", ["", "-1", "-1.0", "0", "NaN", "inf", "None", "timeout", "DNF", "#N/A", "20000"])
def test_a_failed_run_without_a_time_is_stopped_at_the_budget(tmp_path, mark):
    for text in (lines("{run},{t}", "run,evals\n", f"7,{mark}\n"), lines("{t}", "evals\n", f'"{mark}"\n')):
        sample = read(table(tmp_path, text), budget=20_000)
        assert (sample.times[50].tolist(), sample.stopped[-1]) == ([*TIMES, np.inf], 20_000)
    assert read([*TIMES, None, -1], budget=20_000).times[50].tolist() == [*TIMES, np.inf, np.inf]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("success", "True", "False"),
        ("optimum_found", "1", "0"),
        ("isSolved", "yes", "no"),
        ("timed_out", "False", "True"),
        ("hit_budget", "0", "1"),
        ("failed", "", "yes"),
        ("status", "solved", "budget exhausted"),
        ("how it ended", "optimum", "timeout"),
        ("best_fitness", "50", "41"),
    ],
)
def test_a_column_marks_failed_runs_and_each_has_its_own_budget(tmp_path, heading, good, bad):
    path = table(tmp_path, lines("{t}," + good, f"evals,{heading}\n", f"3,{bad}\n5000,{bad}\n"))
    sample = read(path)
    assert sample.times[50].tolist() == [*TIMES, np.inf, np.inf]
    assert (sample.stopped[-2:].tolist(), sample.cutoffs) == ([4, 5001], (3, 5000))
    with pytest.raises(InputError, match="would bias"):
        read(path, only={heading: good})


def test_a_column_of_budgets(tmp_path):
    sample = read(table(tmp_path, lines("{t},11000", "evals,budget\n", "500,500\n")))
    assert (np.isinf(sample.times[50]).sum(), sample.cutoffs) == (2, (500, 11000))


@pytest.mark.parametrize("n", [4, 20, 200])
def test_a_hidden_budget_is_noticed_at_any_size_and_chance_ties_pass(n):
    for times in simulate("ea", n, 200 * 20, seed=n).samples.reshape(20, 200):
        assert read(times, n).runs == 200
        with pytest.raises(InputError, match="looks like a budget"):
            read(np.minimum(times, np.quantile(times, 0.7).round()), n)


def test_choosing_rows(tmp_path):
    path = table(
        tmp_path, "algorithm,k,evals\n" + rows("RLS,1,{t}") + rows("EA,1,{t}", "ea") + rows("EA,2,{t}", runs=9)
    )
    reading = read_runs(path, Request(20, algorithm="rls"))
    assert (reading.column, reading.rows) == ("evals", "30 of 69, on lines 2-31")
    assert read(path, 20, algorithm="EA", only={"k": "2.0"}).runs == 9
    for request in (Request(20, algorithm="GA"), Request(20, algorithm="EA"), Request(20, only={"tau": "1"})):
        with pytest.raises(InputError):
            read_runs(path, request)
    for source in (TIMES, table(tmp_path, lines("{t}"))):
        with pytest.raises(InputError, match="algorithm"):
            read(source, algorithm="RLS")


def test_groups_are_never_pooled_in_silence(tmp_path):
    both = rows("20,{run},{t}") + rows("50,{run},{t}", n=50)
    assert read(table(tmp_path, "size,run,evals\n" + both)).runs == 30
    with pytest.raises(InputError, match="'Größe' splits the runs into '20', '50', whose runtimes differ"):
        read(table(tmp_path, "Größe,run,evals\n" + both))
    path = table(tmp_path, "host,evals\n" + rows("a,{t}") + rows("b,{t}", seed=2))
    assert read_runs(path, Request(20)).notes == ("Pooled, though the column 'host' splits the runs into 'a', 'b'.",)


def test_a_measurement_is_no_group(tmp_path):
    times = simulate("rls", 20, 60, seed=1).samples
    for order in (times, np.sort(times)):
        text = "evals,seconds\n" + "".join(f"{time:.0f},{time / 5000:.2f}\n" for time in order)
        assert read(table(tmp_path, text), 20).runs == 60


@pytest.mark.parametrize(("head", "template"), [("run,seed,evals\n", "{run},10{run},{t}"), ("", "{t}")])
def test_runs_logged_twice_are_counted_once(tmp_path, head, template):
    once = rows(template, n=50).splitlines(keepends=True)
    expected = sorted(read(table(tmp_path, head + "".join(once))).times[50])
    for twice in (once * 2, sorted(once * 2), once + once[10:], [*once, head, *once]):
        reading = read_runs(table(tmp_path, head + "".join(twice)), Request(50))
        assert sorted(reading.samples[0].times[50]) == expected
        assert "repeat earlier runs" in reading.notes[0]


def test_equal_times_by_chance_are_no_repeats(tmp_path):
    text = "run,evals\n" + "".join(rows("{run},{t}", n=6, runs=100, seed=seed) for seed in range(3))
    assert read(table(tmp_path, text), 6).runs == 300
    assert read(np.sort(simulate("rls", 6, 3000, seed=1).samples), 6).runs == 3000
