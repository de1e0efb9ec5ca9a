"""Derivation files: what is found, on which line, and under which conditions."""

import pytest

from theorycheck.documents import check_file
from theorycheck.errors import InputError

PAPER = r"""\documentclass{article}
\newcommand{\half}[1]{\frac{#1}{2}}
\def\changed#1{{\color{red} #1}}
Inline $1 = 2$ and 5\% are prose. % So is $$3 = 4$$.
% where: n even, n >= 2
\begin{align}
  \half{n} \changed{+ 1} &= \Big(\half{n+2}\Big) \label{a=b} \\[2mm]
  &\leq n \nonumber \\
  &\phantom{=} + 1 \\
  &< n. && \text{(by Lemma 1)}
\end{align}
\[ E(T) = \sqrt2\,n \geq n, \]
"""


def saved(tmp_path, text, suffix=".tex", encoding="utf-8"):
    path = tmp_path / f"steps{suffix}"
    path.write_bytes(text.encode(encoding))
    return path


def verdicts(path):
    return [(int(place.rpartition(":")[2]), result.verdict.value) for place, result in check_file(path, timeout=120)]


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\r")]
)
def test_each_relation_gets_its_line_and_verdict(tmp_path, encoding, newline):
    path = saved(tmp_path, PAPER.replace("\n", newline), encoding=encoding)
    assert verdicts(path) == [(7, "proved"), (8, "proved"), (10, "refuted"), (12, "undecided"), (12, "proved")]


def test_progress_and_places(tmp_path):
    path, seen = saved(tmp_path, "$$1 < 2 < 3$$"), []
    assert [place for place, _ in check_file(path, timeout=120, progress=seen.append)] == [f"{path}:1"] * 2
    assert seen == [0.5, 1.0]


def test_scope_of_comments(tmp_path):
    text = """% define: c := 2
% where: x >= 1
% where: x <= 3
$$x^2 >= x$$
$$c x <= 6$$
% where: x >= 0
$$x^c >= x$$
% skip
$$1 = 2$$
$$x^2 >= x \\quad \\text{for all } x >= 1.$$
$$d := c + 1$$
$$2d = 6$$
"""
    expected = [(4, "proved"), (5, "proved"), (7, "refuted"), (10, "proved"), (11, "undecided"), (12, "proved")]
    assert verdicts(saved(tmp_path, text)) == expected


def test_a_variable_with_no_stated_range_refutes_only_an_identity(tmp_path):
    assert verdicts(saved(tmp_path, "$$x^2 >= x$$\n$$(a+b)^2 = a^2+b^2$$")) == [(1, "undecided"), (2, "refuted")]


def test_markdown(tmp_path):
    text = "50% of\n<!-- where: x > 0 -->\n$$\n2x > x\n$$\n```\n$$1 = 2$$\n```\n```math\n3x < x\n```\n"
    assert verdicts(saved(tmp_path, text, ".md")) == [(4, "proved"), (10, "refuted")]


def test_plain_text(tmp_path):
    text = "# where: n integer, n >= 1\n\nn ln n <= n^2  # a remark\n  <= n\nn^2 >= 2n where n >= 2\n"
    assert verdicts(saved(tmp_path, text, ".txt")) == [(3, "proved"), (4, "refuted"), (5, "proved")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("$$ 1 = 1", "never closed"),
        (r"\def\a{\a\a} $$\a = 1$$", "without end"),
        (r"$$a \foo b = 1$$", "Unknown command"),
    ],
)
def test_an_unreadable_display_is_undecided(tmp_path, text, reason):
    ((_, result),) = check_file(saved(tmp_path, text))
    assert result.verdict == "undecided"
    assert reason in result.evidence


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Only $1 = 1$.", "no display"),
        ("\n% where: n huge\n$$1 = 1$$", "steps.tex:2"),
    ],
)
def test_bad_files(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        check_file(saved(tmp_path, text))


def test_an_implication_in_a_text_file_is_one_step(tmp_path):
    text = "x > 1 => x^2 > 1\nx > 0 => x^2 > 1\nx > 1 <=> x^2 > 1\n"
    assert verdicts(saved(tmp_path, text, ".txt")) == [(1, "proved"), (2, "refuted"), (3, "undecided")]
