"""Macros, scopes and conditionals. TeX itself is the oracle for the first table."""

import re
import shutil
import subprocess

import pytest

from theorycheck.documents.passages import Directive, Display, Inline, read_document
from theorycheck.documents.source import engine
from theorycheck.errors import InputError

# Each case ends in a display that expands to plain characters, so that TeX can say what they are.
EXPANSIONS = [
    (r"\newcommand{\f}[2]{#2+#1} \[\f{a}b\]", "b+a"),
    (r"\newcommand*\f[2][n]{#1-#2} \[\f{a}=\f[k]{b}\]", "n-a=k-b"),
    (r"\newcommand{\f}{3} \providecommand{\f}{1} \providecommand{\g}{2} \[\f\g\]", "32"),
    (r"\newcommand{\f}{1} \renewcommand{\f}{2} \[\f\]", "2"),
    (r"\def\f(#1,#2){#1/#2} \[\f(a,{b,c})\]", "a/b,c"),
    (r"\def\f#1\stop{[#1]} \[\f a+b\stop\]", "[a+b]"),
    (r"\def\f{1} \let\g=\f \def\f{2} \[\f\g\]", "21"),
    (r"\def\f{1} \edef\g{\f\noexpand\f} \def\f{2} \[\g\]", "12"),
    (r"\def\f{1} {\def\f{2}} \begin{center}\def\f{3}\end{center} $\def\f{4}$ \[\f\]", "1"),
    (r"\def\f{1}\def\g{1} {\gdef\f{2}\global\let\g\f} \begingroup\def\f{3}\endgroup \[\f\g\]", "22"),
    (r"\newcommand{\make}[1]{\def\f##1{#1##1}} \make{a} \[\f b\]", "ab"),
    (r"\expandafter\def\csname f\endcsname{1} \[\f+\csname f\endcsname\]", "1+1"),
    (r"\newif\iflong \longtrue {\longfalse} \[\iflong a\else b\fi\unless\iflong c\fi\]", "a"),
    (r"\[\iffalse\iftrue a\else b\fi\else c\fi\]", "c"),
    (r"\def\v{2} \[\ifnum\v>1 a\else b\fi\ifcase\v x\or y\or z\else w\fi\ifodd\v o\fi\]", "az"),
    (r"\def\f{}\[\ifx\f\empty a\fi\ifx\g\undefined b\fi\ifdefined\frac c\fi\if xy d\fi\ifmmode e\fi\]", "abce"),
    (r"\newboolean{b}\setboolean{b}{true} \[\ifthenelse{\boolean{b}}{a}{b}\ifthenelse{\equal{x}{y}}{c}{d}\]", "ad"),
    (r"\newtoggle{t} \[\iftoggle{t}{a}{b}\toggletrue{t}\iftoggle{t}{c}{d}\ifblank{ }{e}{f}\]", "bce"),
    (r"\makeatletter\def\f{\@ifstar\f@a\f@b}\def\f@a{1}\def\f@b{2}\makeatother \[\f*+\f\]", "1+2"),
    (r"\NewDocumentCommand\f{s O{n} m o}{\IfBooleanT{#1}{-}#2#3\IfValueT{#4}{+#4}} \[\f*a=\f[k]b[[c]]\]", "-na=kb+[c]"),
    (r"\NewDocumentCommand\f{r() e{^}}{#1\IfNoValueF{#2}{!#2}} \[\f((a))^b\]", "(a)!b"),
    (r"\newenvironment{twice}[1]{#1(}{)} \[\begin{twice}{2}a\end{twice}\]", "2(a)"),
    (r"\NewDocumentEnvironment{twice}{b}{#1+#1}{} \[\begin{twice}a\end{twice}\]", "a+a"),
]


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "a.tex").write_text(text)
        return read_document(tmp_path / "a.tex")

    return run


def displays(document):
    """Without spaces, and None for one that has a problem."""
    found = (passage for passage in document.passages if isinstance(passage, Display))
    return [None if display.problem else display.text.replace(" ", "") for display in found]


@pytest.mark.parametrize(("text", "expected"), EXPANSIONS)
def test_expansion(read, text, expected):
    assert displays(read(text)) == [expected]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_tex_agrees_with_the_expected_expansions(tmp_path):
    show = r"\def\[#1\]{\setbox0\hbox{$\mathtt{#1}$}\showbox0}"
    forget = r"\global\let\f\undefined\global\let\g\undefined"
    cases = "\n".join(rf"\begingroup {text}\endgroup{forget}" for text, _ in EXPANSIONS)
    preamble = r"\documentclass{article}\usepackage{ifthen,etoolbox}\showboxbreadth=99 \showboxdepth=9"
    (tmp_path / "a.tex").write_text(rf"{preamble}\begin{{document}}{show}{cases}\end{{document}}")
    subprocess.run(["pdflatex", "-interaction=batchmode", "-draftmode", "a.tex"], cwd=tmp_path, capture_output=True)
    boxes = (tmp_path / "a.log").read_text("latin-1").split(r"> \box0=")[1:]
    printed = ["".join(re.findall(r"^\.+\\O\w+/\S+ (\w)$", box.partition("! OK")[0], re.MULTILINE)) for box in boxes]
    assert printed == [re.sub(r"\W", "", expected) for _, expected in EXPANSIONS]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\DeclareMathOperator*{\am}{am} \[\am x\]", [r"\operatorname{am}x"]),
        (r"\DeclarePairedDelimiter\c<> \[\c*{x}\c[\big]y\]", [r"\left<x\right>\left<y\right>"]),
        (r"\DeclarePairedDelimiterX\p[2]{(}{)}{#1;#2} \[\p*{a}{b}\]", [r"\left(a;b\right)"]),
        (r"\let\old\ln \renewcommand{\ln}{2\old} \providecommand{\exp}{x} \[\ln\exp\]", [r"2\ln\exp"]),
        (r"\newcommand{\f}{\ensuremath{a+b}\xspace} \[2\f\]", ["2a+b"]),
        (r"\def\be{\begin{equation}}\def\ee{\end{equation}} \be 1\ee", ["1"]),
        (r"\def\[#1\]{\begin{align}#1\end{align}} \[1\]", ["1"]),
        (r"\newenvironment{ex}{\csname align*\endcsname}{\csname endalign*\endcsname}\begin{ex}1\end{ex}", ["1"]),
        (r"\NewEnviron{eq}{\[\BODY\]} \begin{eq}1\end{eq}", ["1"]),
        (r"\def\c{1}\newenvironment{proof}{\def\c{2}}{} \begin{proof}\[\c\]\end{proof}\[\c\]", ["2", "1"]),
        (r"\newcommand{\c}{1}\newcommand{\c}{2} \[\c\]", ["1"]),
        (r"\newcommand{\ignore}[1]{} \ignore{\[1\]} \[2\]", ["2"]),
        (r"\makeatletter\def\f{\@unknown x}\makeatother \[\f\]", [r"\f"]),
        ("\\begin{verbatim}\n$$1$$ %\\end{verbatim} \\verb|$$| \\url{a%b} \\[2\\] % \\[3\\]", ["2"]),
        (r"\excludecomment{old}\begin{old}\[1\]\end{old} \begin{comment}\[2\]\end{comment} \[3\]", ["3"]),
        (r"\newenvironment{comment}{}{} \begin{comment}\[1\]\end{comment}", ["1"]),
        (r"\begin{document}\[1\]\end{document}\[2\]", ["1"]),
        # What cannot be decided is never guessed.
        (r"\ifpdf\[1\]\else\[2\]\fi \[\ifpdf 3\fi\]", ["1", "2", None]),
        (r"\ifpdf\def\c{1}\else\def\c{2}\fi \[\c\]", [None]),
        (r"\def\c{1}\pgfmathsetmacro{\c}{2} \[\c\] \[a\or b\]", [None, None]),
        # A fault stays where it is.
        (r"\def\a{\a\a} \[\a\] \[1\] \[\a\]", [None, "1", None]),
        (r"\def\a#1{\a{#1#1}} \def\all#1{#1} \all{\[\a x\] \[1\]}", [None, "1"]),
        (r"\def\a{xxxx}" + "".join(rf"\def\{b}{{{(chr(92) + a) * 9}}}" for a, b in zip("abcdef", "bcdefi", strict=True))
         + r"\[\i\] \[\a\]", [None, "xxxx"]),
        (r"\def\f#1{#1} \f{never closed \[1\] \[2\]", ["1", "2"]),
        (r"\newcommand{\f}{never closed \[1\]", ["1"]),
        (r"\def\f#1#2{#1} \[{\f a}\] \[1\]", [None, "1"]),
        (r"\iffalse \[1\]", ["1"]),
        (r"\begin{verbatim} \[1\] }} \end{center} \fi \[2\]", ["1", "2"]),
    ],
)  # fmt: skip
def test_displays(read, text, expected):
    assert displays(read(text)) == expected


def test_a_macro_is_placed_at_its_use_and_its_arguments_stay_in_place(read):
    (display,) = read("\\def\\f#1#2{#1<#2}%\n\\[\\f\n{a}%\n{b}\\]").passages
    assert [(token.text, token.line) for token in display.tokens] == [("a", 3), ("<", 2), ("b", 4)]


def test_a_macro_makes_its_own_inline_mathematics(read):
    document = read(r"\def\f{\ifmmode x\else$y$\fi}\def\g{\ensuremath{z}} \f, $\f\text{\f}$ and \g")
    assert [passage.text for passage in document.passages if isinstance(passage, Inline)] == ["y", r"x\text{$y$}", "z"]


def test_directives_use_the_macros_of_the_next_formula(read):
    document = read(
        "% where: \\N integer, \\N \\ge 2\n\\def\\N{n}\\def\\f#1{#1}\\iffalse\n% skip\n\\fi\\[\\f % skip\n{1}\\]"
    )
    found = [(passage.keyword, passage.text) for passage in document.passages if isinstance(passage, Directive)]
    assert found == [("where", r"n integer, n \ge 2"), ("skip", "")]


def test_hopeless_documents_are_refused(read, monkeypatch):
    with pytest.raises(InputError, match="nests without end"):
        read(r"\def\a{\csname\a}\a")
    monkeypatch.setattr(engine, "_TOTAL_WORK", 0)
    with pytest.raises(InputError, match=r"a.tex:2: \\a does not come to an end"):
        read("\\def\\a#1#2{\\a{#1#1}}\n\\a " + "x" * 100)
