"""Output that other programs read. The tests of LaTeX and of the browser are skipped, outside CI, without those."""

import csv
import io
import os
import re
import shutil
import subprocess

import pytest

from theorycheck import Claim, Erratum, InputError, Statement, Values, figures, report
from theorycheck.display.tables import Table

HOSTILE = r"=1+1 <script>document.title='x'</script> \input{x} $5 & 50% _a_ |b| [c] τ ≤ 中"


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return found


def compile_latex(body, folder, preamble=""):
    (folder / "paper.tex").write_text(rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-1500:]


def test_users_text_stays_text():
    table = Table(["label", "value"], [[HOSTILE, "-1.5"]])
    assert list(csv.reader(io.StringIO(table.csv())))[1] == ["'" + HOSTILE, "-1.5"]
    assert "<script>" not in table.markdown().replace(r"\<", "")
    assert r"\input" not in table.latex()


def test_latex_compiles_without_packages(cli, tmp_path):
    commands = [
        ["table1", "--k", "2,18"],
        ["table1", "--k", "2", "--certify", "--true-constant"],
        ["derive", "simple-random", "--p1", "p1"],
        ["derive", "optimal", "--k", "inf"],
        ["derive", "optimal", "--target", "n/3"],
        ["derive", "grg", "--tau", "5n"],
        ["derive", "ea", "--rate", "best-static"],
        ["bound", "--tau", "10n", "--n", "1e4"],
        ["distribution", "rls", "--n", "20"],
        ["verify", "table-1-last-column-condition", "figure-4-gain-of-three"],
    ]
    parts = [cli(*command, "--format", "latex").out for command in commands]
    assert not any("U+" in part for part in parts)
    compile_latex("\n\n".join([*parts, Table(["a"], [[HOSTILE]], [HOSTILE]).latex()]), tmp_path)


def test_figures_and_their_data(tmp_path):
    theory, experiment = figures(4, 7, out=tmp_path, image="svg,pdf,png", runs=30)
    assert [path.read_bytes()[:4] for path in theory.files[:3]] == [b"<?xm", b"%PDF", b"\x89PNG"]
    assert "30 runs" in experiment.caption
    assert "The paper has 10,000" in experiment.caption
    rows = list(csv.DictReader((tmp_path / "figure7.csv").open(encoding="utf-8")))
    last = {row["series"]: float(row["y"]) for row in rows}
    assert (last["Simple Random, k = 1"], last["GRG, k = 2"]) == pytest.approx((50, 48.54939138581))
    assert sum(float(row["low"]) <= float(row["y"]) <= float(row["high"]) for row in rows) > 0.7 * len(rows)
    plot = (
        r"\begin{tikzpicture}\begin{axis}\addplot table[x=x, y=simulated] {figure7-4.dat};\end{axis}\end{tikzpicture}"
    )
    compile_latex(plot, tmp_path, r"\usepackage{pgfplots}")


def test_report_in_a_browser(tmp_path):
    wrong = Statement("(1-1/n)^n >= 1/e", "n integer, n >= 2")
    result = report(
        Claim(HOSTILE, HOSTILE, HOSTILE, wrong),
        Erratum("slip", "Page 1", "A slip.", printed=wrong, corrected=Values("pi ~= 3.1415"), consequence=HOSTILE),
        out=tmp_path / "out",
        seed=11,
    )
    assert not re.search(r"""(src|href)=["'](?!#|data:)""", result.path.read_text(encoding="utf-8"))
    quiet = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    quiet += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    quiet += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [program("chromium", "chromium-browser", "google-chrome"), "--headless", *quiet, "--dump-dom"]
    page = subprocess.run([*command, result.path.as_uri()], capture_output=True, text=True, timeout=120).stdout
    assert "<script" not in page
    for expected in (
        "&lt;script&gt;",
        "<mfrac>",
        "n integer, n &gt;= 2",
        'verdict refuted">',
        "cut off, and are not errors",
        "--seed 11",
        "sympy 1.",
    ):
        assert expected in page


def test_report_keeps_other_pages(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="not a theorycheck report"):
        report("theorem-4", out=tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"
