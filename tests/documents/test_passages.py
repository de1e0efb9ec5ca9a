"""Cutting a document into passages, and the theorem or proof that each stands in."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from theorycheck.documents.passages import Directive, Display, Inline, Prose, read_document


@pytest.fixture
def read(tmp_path):
    def run(text, kind=Display, name="a.tex"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return [passage for passage in read_document(tmp_path / name).passages if isinstance(passage, kind)]

    return run


@pytest.mark.parametrize(
    ("text", "environment", "content"),
    [
        ("$$a\n\n+b$$", "equation", "a  +b"),
        (r"\begin{alignat*}{2}a\\[1ex]b\end{alignat*}", "alignat", r"a\\[1ex]b"),
        (r"\begin{IEEEeqnarray}[x]{rCl}a\end{IEEEeqnarray}", "IEEEeqnarray", "a"),
        (r"\begin{empheq}[box=\fbox]{gather*}a\end{empheq}", "gather", "a"),
        (r"\begin{numcases}{a=}b\end{numcases}", "equation", r"a=\begin{cases}b\end{cases}"),
        (r"\begin{subequations}\[a\text{$b$$c$}\]\end{subequations}", "equation", r"a\text{$b$$c$}"),
        (r"\begin{aligned}a\end{aligned}", "equation", r"\begin{aligned}a\end{aligned}"),
    ],
)  # fmt: skip
def test_kinds_of_display(read, text, environment, content):
    assert [(found.environment, found.text, found.problem) for found in read(text)] == [(environment, content, "")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\[ a \[ b \]", [None, "b"]),
        (r"\begin{align} a \end{equation} \[ b \]", [None, "b"]),
        (r"a = 1 \end{align} \[ b \]", [None, "b"]),
        ("$$ a \n\n $$ b $$", [None, "b"]),
        ("$$ a and then we get $$ b $$", [None, "b"]),
        ("For $5 and $x$ we get $$ b $$", ["b"]),
        ("$a$$b$ and $c$$d$$e$", []),
        (r"\begin{proof} \[ a \end{proof} $$ b $$", [None, "b"]),
        (r"\be a = b \ee then \beq c = d \eeq and \begin{eqs} e = f \end{eqs}", [None] * 3),
        (r"\opening \frac12 \le 1 \closing", [None]),
    ],
)
def test_a_broken_display_is_named_and_the_next_is_kept(read, text, expected):
    assert [None if found.problem else found.text for found in read(text)] == expected


FAULTS = ["$", "$$", "{", "}", r"\[", r"\]", r"\(", "[", r"\begin{align}", r"\end{proof}", r"\begin{proof}", r"\fi"]
FAULTS += [r"\section{", r"\label{", r"\begin", r"\end", r"\ensuremath{", r"\iftrue", r"\csname", "#", "&", "\\", "a"]


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.sampled_from(FAULTS), max_size=6),
    st.sampled_from([r"\[x=1\]", "$$x=1$$"]),
    st.sampled_from(["tex", "md"]),
)
def test_broken_text_does_not_lose_the_next_paragraph(read, faults, display, suffix):
    found = read(f"{' '.join(faults)} .\n\nThen we get {display}\n\nThe end.", name=f"a.{suffix}")
    assert any(passage.line == 3 for passage in found)


def test_prose_and_paragraphs(read):
    text = r"""\title{T}$unused$\begin{document}\def\EA{EA\xspace}
    The \EA of Erd\H{o}s~\cite[p.~1]{x}, \emph{see} \cref{l}: $n$.\item\textcolor{red}{5\%}
    \begin{tikzpicture}\draw ($(a)+(b)$);\end{tikzpicture}\newtheorem{lem}{Lemma}\begin{lem}\label{l}\end{lem}"""
    first, second, third = read(text, Prose)
    assert [found.text.strip() for found in (first, second, third)] == [
        "The EA of Erdős [cited], see Lemma 1:",
        ".",
        "5%",
    ]
    assert (first.references, first.line) == (("l",), 2)
    assert first.paragraph == second.paragraph < third.paragraph
    assert [found.text for found in read(text, Inline)] == ["n"]


def test_directives_come_before_their_display(read):
    text = "\\[a % where: x_{ex}\n\\] % define: y := 2\n% where $x > 1$ is large\n"
    text += "% where to go\n% model: T = rls\n% model: old"
    found = read(text, Directive | Display)
    assert [getattr(passage, "keyword", "") for passage in found] == ["where", "define", "", "where", "model"]
    assert (found[0].has_colon, found[2].problem, found[3].has_colon) == (True, "", False)


def test_numbers_and_what_each_proof_proves(read):
    text = r"""\newtheorem{thm}{Theorem}[section] \newtheorem{lem}[thm]{Lemma} \newtheorem*{claim}{Claim}
    \newenvironment{proofof}[1]{\textbf{Proof of #1.}}{\qed}
    \section{A}\section*{B}\section{C}\subsection{D}
    \begin{thm}[Main]\label{t}\[1\]\end{thm} \begin{restatable}{lem}{again}\[2\]\end{restatable}
    \begin{proof}\[3\] \begin{claim}\[4\]\end{claim} \begin{proof}\[5\]\end{proof} \[6\]\end{proof}
    \begin{proof}\[7\]\end{proof} \[8\]
    \appendix\section{E} \begin{lem}\[9\]\end{lem} \begin{proofof}{Theorem~\ref{t}}\[10\]\end{proofof}
    \again* \begin{proof}\[11\]\end{proof} \section{Proof of Lemma A.1}\subsection{F}\[12\] \section{G}\[13\]"""
    found = read(text)
    assert [display.block and display.block.heading for display in found] == [
        *["Theorem 2.1", "Lemma 2.2", "Proof of Lemma 2.2", "Claim", "Proof of Claim", "Proof of Lemma 2.2"],
        *["Proof of Theorem 2.1", None, "Lemma A.1", "Proof of Theorem 2.1", "Proof of Lemma 2.2"],
        *["Proof of Lemma A.1", None],
    ]
    assert (found[0].block.title, found[0].section.number, found[11].section.number) == ("Main", "2.1", "B.1")


def test_theorems_without_environments(read):
    text = "\\textbf{Lemma 3.} \\[1\\]\n\nNext \\[2\\]\n\n\\emph{Proof.} \\[3\\]\n\nAlso \\[4\\]\\qed"
    text += "\n\nLemma 3 gives \\[5\\]"
    headings = [display.block and display.block.heading for display in read(text)]
    assert headings == ["Lemma 3", None, "Proof of Lemma 3", "Proof of Lemma 3", None]
