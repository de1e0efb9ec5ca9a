"""How displays are cut and read. Nothing here goes to the prover."""

from contextlib import suppress
from random import Random

import pytest

from theorycheck.documents.steps.collecting import collect
from theorycheck.documents.steps.questions import question_for
from theorycheck.documents.steps.readings import readings as readings_of
from theorycheck.documents.steps.step import Judgement
from theorycheck.formulas.parser import FormulaError, parse_chain, parse_tree
from theorycheck.formulas.polynomials import normal
from theorycheck.numerics.doubles import NO_DOUBLE, in_doubles

PIECES = r"""a b n 1 2 + - = \le ( ) [ ] { } | , ^ _ & \\ \dots \frac \sum \int \lim \max \ln E \Pr \quad \in \to
\left \right \text{if} \hat \sqrt \over ! ' / d \iff \begin{cases} \end{cases} O \{ \}"""


def readings(document, display):
    found = [entry.content for entry in collect(document(rf"\begin{{align*}}{display}\end{{align*}}"))[0]]
    return [step.role.value if isinstance(step, Judgement) else step.written for step in found]


@pytest.mark.parametrize(
    ("display", "expected"),
    [
        (r"2a &= 2b \\ -a &\le 2c", ["2*a = 2*b", "-a <= 2*c"]),
        (r"2a &= 2b \\ &- c", ["2*a = 2*b - c"]),
        (r"2a &= 2b + \\ & c \le 2d", ["2*a = 2*b + c", "2*b + c <= 2*d"]),
        (r"2a &= 2b - \\ & - c", ["2*a = 2*b - c"]),
        (r"& 2a \\ &= 2b", ["2*a = 2*b"]),
        (r"2a &= 1 & 2b &= 2", ["2*a = 1", "2*b = 2"]),
        (r"2a = 1 \quad\text{and}\quad 2b = 2", ["2*a = 1", "2*b = 2"]),
        (r"2a \stackrel{(1)}{\le} \sum_{i=1}^n ai", ["2*a <= sum(a*i, i, 1, n)"]),
        (r"\begin{split} 2a &= 2b \\ &= 2c \end{split}", ["2*a = 2*b", "2*b = 2*c"]),
        (r"2a &= \Big( b \\ &\quad + c \Big)^2 \qquad (3)", ["2*a = (b + c)^2"]),
        (r"2a {}={} 2b {-} 1", ["2*a = 2*b - 1"]),
        ("τ² ≤ 2·τ − 1", ["tau^2 <= 2*tau - 1"]),
        (r"2a \le 2b \quad n \ge 2", ["2*a <= 2*b", "n >= 2"]),
        (r"2a \le 2b, \quad a \ge 2", ["2*a <= 2*b"]),
        (r"\sum_{i=1}^n a_i + i - 1 = 0", ["sum(a_i + i, i, 1, n) - 1 = 0"]),
        (r"p_i(1 - p_i) \le f(1 - p_i)", ["p_i*(1 - p_i) <= f(1 - p_i)"]),
        (r"r^{(t)} + r^t \le |x| \Pr[X | |Y| > 1]", ["r^(t) + r^t <= abs(x)*Pr[X | abs(Y) > 1]"]),
        (r"x \overset{\text{def}}{=} 1", ["definition"]),
        (r"A \subseteq B", ["premise"]),
        (r"2a = (b + c", ["unread"]),
        (r"2a = \Big(b - \\ - c\Big)", ["unread"]),
        (r"\mathbb{E} \frac1n \sum_{i=1}^n X_i \le 2a", ["E[1/n*sum(X_i, i, 1, n)] <= 2*a"]),
        (r"2a = (b + c).d", ["2*a = (b + c)*d"]),
        (r"\forall i \in S, \quad p_i = 2i = i + i", ["p_i = 2*i", "2*i = i + i"]),
        (r"n^2", []),
    ],
)
def test_layouts(document, display, expected):
    assert readings(document, display) == expected


@pytest.mark.parametrize(
    ("display", "expected"),
    [
        # A comma groups digits only where it cannot part a list.
        (r"2a = \max(10,100) + \min\{1,200,300\}", "max(10, 100) + min(1, 200, 300)"),
        (r"2a = 12,345 + (10,000 - 1{,}500)", "12345 + (10000 - 1500)"),
        (r"2a = 0{,}500 + 2{,}25", "0.500 + 2.25"),
        # e is a letter if the digits after it have a power.
        (r"2a = 1e6 + 2e3 + 2e3^a", "1e6 + 2e3 + 2*e*3^a"),
        # A macro is one argument, but ^ expands it first.
        (r"\def\m{2n} 2a = \frac{n+1}\m + \frac\m\m + a^\m", "(n + 1)/(2*n) + 2*n/(2*n) + a^2*n"),
        # \over ends with its cell, and with \left and \right.
        (r"2a =& n+1 \over 2", "(n + 1)/2"),
        (r"2a = \left| n \over 2 \right| + 1", "abs(n/2) + 1"),
        # Square brackets are an option only where TeX takes one.
        (r"\begin{aligned}[t] 2a = [n+1] \\[2pt] + 1 \end{aligned}", "n + 1 + 1"),
        (r"2a = \underbrace{n + 1}_\text{by the lemma} + \operatorname{lambertw}(n)", "n + 1 + lambertw(n)"),
    ],
)
def test_arguments_and_groups_are_tex_s(document, display, expected):
    assert readings(document, display) == [f"2*a = {expected}"]


@pytest.mark.parametrize("side", [r"a \mathbin{\mathrm{xor}} b", r"a \text{\&} b", r"5\text{\%}", r"\num{1,000}"])
def test_what_prints_is_never_dropped(document, side):
    assert readings(document, f"2a = {side}") == ["unread"]


def test_a_remainder_after_a_sum_is_refused_alike(document):
    (found,), _ = collect(document(r"\[ 5 + 4 \bmod 3 = 0 \]"))
    with pytest.raises(FormulaError, match="two readings") as refusal:
        parse_chain(r"5 + 4 \bmod 3 = 0")
    assert (found.content.role, found.content.result.evidence) == ("unread", f"Not read. {refusal.value.reason}")


def test_scrambled_notation_is_read_or_refused_with_a_reason(document):
    pieces = PIECES.split()
    random = Random(0)
    text = "\n\n".join(rf"\[ {' '.join(random.choices(pieces, k=random.randint(2, 9)))} = n \]" for _ in range(400))
    relations, meanings = collect(document(text))
    found = [entry.content for entry in relations]
    assert not [step for step in found if isinstance(step, Judgement) and "internal error" in step.result.evidence]
    for step in (step for step in found if not isinstance(step, Judgement)):
        assert all(question_for(reading, step.near).statement for reading in readings_of(step, meanings.of(step)))


def test_the_normal_form_has_the_same_value():
    random = Random(0)

    def formula(depth):
        if depth == 0:
            return random.choice(["a", "b", "2", "3", "ln(a)"])
        return random.choice(["({} + {})", "({} - {})", "({} * {})", "({} / {})", "({})^2", "({})^(-1)"]).format(
            formula(depth - 1), formula(depth - 1)
        )

    for tree in (parse_tree(formula(3)) for _ in range(200)):
        with suppress(*NO_DOUBLE):
            value, other = (in_doubles(form)({"a": 1.37, "b": 2.91}) for form in (tree, normal(tree)))
            assert value == pytest.approx(other, abs=1e-9)
