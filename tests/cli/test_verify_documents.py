"""`verify` on documents: what it prints, how it exits, and checking again."""

import csv
import itertools
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from theorycheck import verify
from theorycheck.cli import watching

PROVED = "% where: n integer, n >= 1\n\\[ n \\le n^2 \\]\n"
REFUTED = "% where: n integer, n >= 1\n\\[ 2n \\le n \\]\n"
SUSPECT = "\\section{Later} Let $n \\ge 2$ be an integer. Then\n\\[ (1-1/n)^n \\ge 1/e. \\]\n"
UNREAD = "\\[ 1 = 1 \n"


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(text, name="a.tex"):
        Path(name).write_text(text, encoding="utf-8")
        return name

    return save


def test_findings_come_in_the_order_found_and_counts_last(cli, saved, monkeypatch):
    """With one checker, since two may finish in either order."""
    monkeypatch.setattr("theorycheck.documents.checking.checkers", lambda: 1)
    saved(PROVED + REFUTED.replace("\\]", "\\] % \x1b[2J"), "b.tex")
    outcome = cli("verify", saved(SUSPECT + "\\input{b}\\input{gone}\n" + UNREAD))
    heads = [line.split(": ")[:2] for line in outcome.out.splitlines() if line[:1].strip()]
    assert heads[:-1] == [["a.tex:2", "suspect"], ["b.tex:4", "refuted"], ["Files not read", "gone"]]
    assert heads[-1][1].startswith(
        "3 calculations (1 proved, 1 refuted, 1 suspect), 0 definitions, 0 premises, 1 unread"
    )
    assert all(text in outcome.out for text in (r"\[ 2n \le n \]", "2*n <= n", "n >= 2 (prose, line 1)"))
    assert "\x1b" not in outcome.out
    assert (outcome.code, outcome.err.split(" is ")[0]) == (1, "a.tex:3: warning: 'gone'")
    listed = cli("verify", "a.tex", "--all").out
    assert "b.tex:2: proved: n <= n^2" in listed and "never closed" in listed


def test_machine_formats(cli, saved):
    data = cli("verify", saved(SUSPECT + "\\input{gone}"), "--format", "json").json
    (entry,) = data["claims"]
    assert (entry["id"], entry["verdict"], entry["role"], entry["suspect"]) == (
        "a.tex:2",
        "undecided",
        "calculation",
        True,
    )
    assert {"text": "n >= 2", "source": "prose", "line": 1} in entry["assumptions"]
    assert {"source", "evidence", "checks", "read_as", "holds_if"} <= entry.keys()
    assert (data["roles"]["calculation"], data["warnings"][0]["line"]) == (1, 3)
    (row,) = csv.DictReader(cli("verify", "a.tex", "--format", "csv").out.splitlines())
    assert (row["claim"], row["suspect"]) == ("a.tex:2", "true")


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (PROVED + "\\[ c := 2 \\]", [0, 0, 0]),
        (PROVED + UNREAD, [3, 0, 0]),
        (SUSPECT, [3, 3, 0]),
        (REFUTED, [1, 1, 1]),
    ],
)
def test_exit_codes(cli, saved, text, codes):
    options = [[], ["--fail-on", "suspect"], ["--fail-on", "refuted"]]
    assert [cli("verify", saved(text), *option).code for option in options] == codes
    assert bool(verify("a.tex")) == (codes[0] == 0)


def test_a_long_line_is_quoted_around_the_sign(saved):
    words = "Some words. " * 50
    (finding,) = verify(saved(f"{words}\\[ 1 + 1 = 3 \\] <b> {words}")).findings
    assert "1 + 1 = 3" in finding.source_line and len(finding.source_line) < 300
    assert "&lt;b&gt;" in finding._repr_html_()


def test_in_a_notebook(saved):
    result = verify(saved(PROVED + REFUTED))
    assert repr(result).startswith("<Verification: 2 relations: 2 calculations (1 proved, 1 refuted)")
    assert result._repr_html_().index("a.tex:4") < result._repr_html_().index("a.tex:2")


def test_watching_follows_included_files_and_survives_errors(cli, saved, monkeypatch):
    edits = iter([REFUTED, "\\input{b}", PROVED])
    naps = []

    def sleep(seconds):
        """Every second nap is the one that lets a save finish."""
        naps.append(seconds)
        if len(naps) % 2:
            if (text := next(edits, None)) is None:
                sys.exit(0)
            saved(text, "b.tex")

    monkeypatch.setattr(watching, "sleep", sleep)
    outcome = cli("verify", "--watch", saved(PROVED + "\\input{b}"))
    counts = [line.split("(")[1].split(")")[0] for line in outcome.out.splitlines() if " relation" in line]
    assert counts == ["1 proved", "1 proved, 1 refuted", "2 proved"]
    assert "includes itself" in outcome.err
    assert cli("verify", "--watch", "gone.tex").code == cli("verify", "--watch").code == 2


@pytest.mark.skipif(sys.platform != "linux", reason="moves the cache folder by XDG_CACHE_HOME")
def test_a_second_run_needs_no_worker_and_no_heavy_library(cli, saved, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("THEORYCHECK_NO_CACHE")
    cli("verify", saved(SUSPECT + PROVED), "--no-cache")
    assert not (tmp_path / "cache").exists()
    first = cli("verify", "a.tex").out
    saved(SUSPECT + PROVED + "A new sentence.")
    script = "import subprocess; subprocess.Popen = None; from theorycheck.cli import main; main()"
    command = [sys.executable, "-X", "importtime", "-c", script, "verify", "a.tex"]
    second = subprocess.run(command, capture_output=True, text=True)
    assert second.stdout == first
    assert not {"numba", "scipy", "matplotlib", "z3"} & set(second.stderr.split())


def test_watching_sees_a_file_in_a_new_folder_after_an_error(cli, saved, monkeypatch):
    naps = itertools.count()

    def sleep(seconds):
        if (nap := next(naps)) == 0:
            Path("new/deep").mkdir(parents=True)
            saved(REFUTED, "new/deep/b.tex")
        elif nap > 1:
            sys.exit(0)

    monkeypatch.setattr(watching, "sleep", sleep)
    outcome = cli("verify", "--watch", saved("\\input{new/deep/b}"))
    assert "no display" in outcome.err and "1 refuted" in outcome.out


@pytest.mark.parametrize(
    ("gap", "note"),
    [("\\input{gone}", "Files not read: gone"), ("Take $\\stay$.", "Macros not defined: \\stay"), (UNREAD, "1 unread")],
)
def test_what_was_not_read_is_named_and_can_fail(cli, saved, gap, note):
    assert cli("verify", saved(PROVED), "--fail-on", "unread").code == 0
    assert cli("verify", saved(PROVED + gap), "--fail-on", "suspect").code == 0
    outcome = cli("verify", "a.tex", "--fail-on", "unread")
    assert outcome.code == 3 and note in "".join(outcome.out.splitlines()[-2:])


def test_a_report_takes_what_verify_takes(cli, saved):
    Path("paper").mkdir()
    saved("\\newcommand{\\two}{2}", "macros.txt")
    saved("\\documentclass{article}\\input{../macros.txt}\\input{gone} $\\stay$ \\[ 1 + 1 = \\two \\]", "paper/a.tex")
    data = cli("report", "paper", "--root", ".", "--format", "json").json
    assert data["counts"] == {"proved": 1} and data["root_files"] == [str(Path("paper/a.tex"))]
    assert [[found["name"] for found in data[key]] for key in ("unread_files", "undefined_macros")] == [
        ["gone"],
        ["\\stay"],
    ]
    page = Path(data["path"]).read_text("utf-8")
    assert all(note in page for note in ("Root file: a.tex", "Files not read: gone", "Macros not defined: \\stay"))


def test_sarif_points_into_the_file_as_it_is_stored(cli, saved):
    cells = [{"cell_type": "code", "source": []}, {"cell_type": "markdown", "source": ["So\n", "$$1 + 1 = 3$$"]}]
    stored = json.dumps({"cells": cells}, indent=1)
    names = saved(SUSPECT + "\\input{gone}", "my paper.tex"), saved(stored, "n.ipynb")
    outcome = cli("verify", *names, "--format", "sarif")
    (run,) = outcome.json["runs"]
    found = []
    for result in run["results"]:
        place = result["locations"][0]["physicalLocation"]
        assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
        found.append((result["level"], place["artifactLocation"]["uri"], place["region"]["startLine"]))
    line = stored.count("\n", 0, stored.index("$$")) + 1
    assert found == [("warning", "my%20paper.tex", 2), ("error", "n.ipynb", line), ("warning", "my%20paper.tex", 3)]
    (entry,) = cli("verify", "n.ipynb", "--format", "json").json["claims"]
    assert (outcome.code, entry["file"], entry["cell"], entry["line"]) == (1, "n.ipynb", 2, 2)


@pytest.mark.skipif(sys.platform != "linux", reason="sends a signal, and finds the workers in /proc")
def test_a_finding_is_printed_before_the_end_and_ctrl_c_leaves_nothing(saved):
    slow = "".join(
        f"% where: n integer, n >= {k}\n\\[\\sum_{{k=0}}^n \\binom nk (n-k)! = \\lfloor e\\, n! \\rfloor\\]\n"
        for k in range(1, 20)
    )
    command = [sys.executable, "-m", "theorycheck", "verify", saved(REFUTED + slow)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline().startswith("a.tex:2: refuted")
        workers = [
            pid for each in Path(f"/proc/{process.pid}").glob("task/*/children") for pid in each.read_text().split()
        ]
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, "relations" in out, "Traceback" in err) == (130, False, False)
    assert not [pid for pid in workers if Path(f"/proc/{pid}").exists()]


@pytest.mark.parametrize("formula", ["\\[ 1 = 1 \\]", "$1 + 1 = 2$ "])
def test_too_many_relations_are_refused_before_any_is_read(cli, saved, monkeypatch, formula):
    monkeypatch.setattr("theorycheck.documents.steps.collecting.MAX_RELATIONS", 10)
    monkeypatch.setattr("theorycheck.documents.steps.collecting.sentences_in", pytest.fail)
    outcome = cli("verify", saved(formula * 11))
    assert outcome.code == 2 and "more than 10 relations" in outcome.err
