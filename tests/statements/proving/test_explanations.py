"""`check --explain`."""

import re
import shutil
import subprocess

import pytest

from theorycheck.statements import check

PINSKER = "q ln(q/p) + (1-q) ln((1-q)/(1-p)) >= 2(p-q)^2", "--where", "0 < p < 1, 0 < q < 1"
CHAIN = (
    "sum(binomial(n,k), k, 0, n) >= n + 1 > min(ceil(n/2), n) ln(x)/x > 7",
    "--where",
    "n even, n ≥ 2, x > 1, a_1 := 2",
)


def test_steps_give_the_derivative_and_the_turning_point(cli):
    out = " ".join(cli("check", *PINSKER, "--explain").out.split())
    assert "1. We claim q*ln(q/p)" in out
    assert "since its derivative is (p - q)*(2*p - 1)^2/(p*(1 - p))" in out.replace("(q - p)", "(p - q)")
    assert "At p = q it is 0." in out
    assert "We claim" not in cli("check", *PINSKER).out


def test_steps_cite_only_earlier_ones_and_use_no_private_names(cli):
    links = cli("check", *CHAIN, "--format", "json").json["parts"]
    assert [bool(link["steps"]) for link in links] == [True, True, False]
    for step in (step for link in links for step in link["steps"]):
        cited = re.findall(r"\d+", " ".join(re.findall(r"steps? ((?:\d+(?:, | and )?)+)", step["text"])))
        assert all(int(number) < step["number"] for number in cited)
        assert "#" not in step["text"] + step["latex"]


def test_the_claims_in_the_steps_can_be_pasted_back():
    steps = check("ln(x)/(x-1) <= 1/sqrt(x)", "x > 0, x != 1").steps
    claims = [found.groups() for step in steps if (found := re.match(r"For (.*?), we claim (.*?)\. ", step.text))]
    assert claims
    for where, claim in claims[:3]:
        assert check(claim, where).verdict == "proved"


def test_a_table_has_a_row_for_each_step(cli):
    rows = cli("check", "1 < 2 < 1", "--explain", "--format", "csv").out.splitlines()
    assert [row.split(",")[2:4] for row in rows] == [["verdict", "step"], ["proved", "1"], ["refuted", ""]]


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_the_latex_compiles(cli, tmp_path):
    (tmp_path / "proof.tex").write_text(cli("check", *CHAIN, "--explain", "--format", "latex").out, encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "proof.tex"], cwd=tmp_path, input=b"", capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-600:]
