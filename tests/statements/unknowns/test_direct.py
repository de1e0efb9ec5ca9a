"""The direct prover alone, with no instances to stop it. Each method proves a step, and not its false twin."""

import pytest

from theorycheck.budget import SECOND, Budget
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.statements.reading.facts import read_facts
from theorycheck.statements.reading.problems import read_statement
from theorycheck.statements.unknowns.facts import question_of
from theorycheck.statements.unknowns.proving.direct import Direct
from theorycheck.statements.unknowns.verdicts import proof_of

WHERE = "f, g, h function, N random, X random function, n, l integer, n >= 1, l >= 0"
EACH = "for all i with i integer, i >= 0"

STEPS = {
    "an equation is put in only within its range, which f(0) is not in": (
        ["f(i) = i^2 for all i with i >= 1"],
        "f(l+1) >= l + 1",
        "f(l) >= l",
    ),
    "a fact bridges two others, and f = g = h = 1 meets them": (
        [f"f(i) <= g(i+1) {EACH}", f"g(i) <= h(i) {EACH}"],
        "f(l) <= h(l+1)",
        "f(l) < h(l+1)",
    ),
    "an induction needs its start: f(0) = 1": (
        ["f(0) = 1", f"f(i+1) = 2 f(i) + 1 {EACH}"],
        "f(l) >= l + 1",
        "f(l) >= l + 2",
    ),
    "two ranges are two cases, and here they leave out l = n": (
        [
            "f(i) >= 1 and g(i) >= 1 for all i with i < n",
            "f(i) >= 2 for all i with i > n",
            "g(i) >= 2 for all i with i >= n",
        ],
        "g(l) >= 1",
        "f(l) >= 1",
    ),
    "a fact is matched through a call in an argument": (
        [f"f(g(i)) <= h(i) {EACH}"],
        "f(g(l)) <= h(l)",
        "f(h(l)) <= h(l)",
    ),
    "a mean does not take a random index: E[X_N] may be 0 while each E[X_i] is positive": (
        ["f(i) <= E[X_i] for all i"],
        "f(l) <= E[X_l]",
        "f(N) <= E[X_N]",
    ),
    "a condition with 'or' is no comparison": (
        ["f(l) >= 2", "l <= 1 or l >= 5"],
        "2^f(l) >= 2",
        "2^f(l) >= l",
    ),
    "a sum of sums loses its last one, which may be negative": (
        [],
        "sum(sum(f(i), i, 0, m), m, 1, n) = sum(sum(f(i), i, 0, m), m, 1, n-1) + sum(f(i), i, 0, n)",
        "sum(sum(f(i), i, 0, m), m, 1, n) >= sum(sum(f(i), i, 0, m), m, 1, n-1)",
    ),
    "a sum that a fact states has a value, but a longer one need not: f(n+1) may be 0": (
        ["sum(1/f(i), i, 1, n) <= 3"],
        "sum(1/f(i), i, 1, n) <= 4",
        "sum(1/f(i), i, 1, n+1) <= sum(1/f(i), i, 1, n+1)",
    ),
    "and it may be 0": (
        ["0 <= sum(1/f(i), i, 1, n)"],
        "1/(1 + sum(1/f(i), i, 1, n)) <= 1",
        "1/sum(1/f(i), i, 1, n) >= 0",
    ),
}


def is_proved(text, given):
    conditions = read_facts(given, read_conditions(WHERE))
    [link] = read_statement(text, conditions).links
    return proof_of(question_of(link, conditions), Budget(SECOND), Direct) is not None


@pytest.mark.parametrize(("given", "step", "twin"), STEPS.values(), ids=STEPS)
def test_a_step_is_proved_and_its_twin_is_not(given, step, twin):
    assert is_proved(step, given)
    assert not is_proved(twin, given)


def test_a_sum_in_an_implication_need_not_have_a_value():
    assert not is_proved("sum(1/f(i), i, 1, n) <= sum(1/f(i), i, 1, n)", ["n >= 5 => sum(1/f(i), i, 1, n) <= 3"])
