"""Each theorem, as it is written, on processes with finitely many paths. The evaluator here shares no code."""

import math
import operator
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from theorycheck.formulas.tree import Definition, name
from theorycheck.theorems import rules

SLACK = 1e-9
RELATIONS = {
    "=": lambda a, b: abs(a - b) < SLACK,
    "<=": lambda a, b: a < b + SLACK,
    ">=": lambda a, b: a > b - SLACK,
    "<": operator.lt,
    ">": operator.gt,
}
OPERATIONS = RELATIONS | {
    "add": lambda *terms: sum(terms), "neg": operator.neg, "mul": operator.mul, "div": operator.truediv,
    "pow": operator.pow, "ln": math.log, "exp": math.exp, "ceil": math.ceil, "and": lambda a, b: a and b,
    "cases": lambda value, test, otherwise: value if test else otherwise,
}  # fmt: skip
VALUES = range(6)
"""Each letter of a "for all" takes these. They include every time and every value of the processes below."""


class NeverGivenError(Exception):
    pass


def value(node, point, space):
    """`space` lists outcomes as (chance, values of the random quantities)."""

    def at(part, **more):
        return value(part, point | more, space)

    if node.op in ("number", "name"):
        return node.value if node.op == "number" else point[node.text]
    if node.op == "call":
        return point[node.text](at(node.args[0]))
    if node.op in ("expect", "chance"):
        given = [(chance, each) for chance, each in space if all(at(test, **each) for test in node.args[1:])]
        if not given:
            raise NeverGivenError
        return sum(chance * at(node.args[0], **each) for chance, each in given) / sum(chance for chance, _ in given)
    if node.op in ("sum", "integral"):
        low, high = at(node.args[1]), at(node.args[2])
        if node.op == "sum":
            return sum(at(node.args[0], **{node.text: k}) for k in range(int(low), int(high) + 1))
        width = (high - low) / 200
        return sum(width * at(node.args[0], **{node.text: low + (k + 0.5) * width}) for k in range(200))
    return OPERATIONS[node.op](*map(at, node.args))


def holds(fact, letters, space):
    def all_hold(conditions, point):
        try:
            sides = [(x.sign, value(x.left, point, space), value(x.right, point, space)) for x in conditions.relations]
        except NeverGivenError:
            return True
        is_whole = all(value(node, point, space) % 1 == 0 for node in conditions.integer_terms)
        return is_whole and all(RELATIONS[sign](left, right) for sign, left, right in sides)

    is_random = not any(node.has("expect", "chance") for node in fact.claim.formulas())
    outcomes = [each for _, each in space] if is_random else [{}]
    points = (letters | dict(zip(fact.letters, xs, strict=True)) for xs in product(VALUES, repeat=len(fact.letters)))
    return all(
        all_hold(fact.claim, point | each) for point in points if all_hold(fact.scope, point) for each in outcomes
    )


def failing(theorem, space, **letters):
    return {key for key, fact in theorem.facts.items() if not holds(fact, letters, space)}


def space_of(paths):
    """From (chance, values) for each path, which ends at T and then stays."""
    return [
        (chance, {"T": len(path) - 1, "X": lambda t, xs=path: xs[min(int(t), len(xs) - 1)]}) for chance, path in paths
    ]


def random_chain(seed):
    """Five states with potentials from 1 to 3, before a sixth with 0. Each step leads to a later state."""
    random = Random(seed)
    potentials, rows = [*sorted((random.randint(1, 3) for _ in range(5)), reverse=True), 0], []
    for state in range(5):
        weights = {state + 1: random.randint(1, 9)} | {random.randint(state + 1, 5): 1, 5: random.randint(1, 3)}
        rows.append({other: Fraction(weight, sum(weights.values())) for other, weight in weights.items()})

    def paths(state):
        onwards = (
            [(p * q, rest) for other, p in rows[state].items() for q, rest in paths(other)] if state < 5 else [(1, [])]
        )
        return [(chance, [potentials[state], *rest]) for chance, rest in onwards]

    steps = list(zip(potentials, rows, strict=False))
    drifts = [(s, s - sum(p * potentials[other] for other, p in row.items())) for s, row in steps]
    leaving = [(s, sum(p for other, p in row.items() if potentials[other] < s)) for s, row in steps]
    return paths(0), drifts, leaving


@pytest.mark.parametrize("seed", range(3))
def test_with_the_best_letters_every_condition_and_conclusion_holds(seed):
    paths, drifts, leaving = random_chain(seed)
    down, start = space_of(paths), {"x_0": paths[0][1][0], "s_min": 1}
    least, most = (pick(drift for _, drift in drifts) for pick in (min, max))
    assert not failing(rules.ADDITIVE_UPPER, down, delta=least, **start)
    assert not failing(rules.ADDITIVE_LOWER, down, delta=most, B=3, **start)
    assert not failing(rules.MULTIPLICATIVE, down, delta=min(drift / s for s, drift in drifts), **start)
    assert not failing(rules.VARIABLE, down, h=lambda z: min((d for s, d in drifts if s >= z), default=most), **start)

    up = space_of([(chance, [3 - s for s in path]) for chance, path in paths])

    def chance_to_leave(pick):
        return lambda level: pick((p for s, p in leaving if s == 3 - level), default=1)

    def visits(level):
        return sum(chance for chance, path in paths if 3 - level in path)

    assert not failing(rules.LEVELS_UPPER, up, a=0, m=3, p=chance_to_leave(min))
    assert not failing(rules.LEVELS_LOWER, up, a=0, m=3, p=chance_to_leave(max), v=visits)
    assert not failing(rules.NEGATIVE, up, M=3, D=most, x_0=3 - start["x_0"])


def test_bounds_are_attained_by_a_countdown_and_a_wrong_letter_fails_its_condition():
    countdown = space_of([(1, [3, 2, 1, 0])])
    for theorem, wrong in (rules.ADDITIVE_UPPER, 1.01), (rules.ADDITIVE_LOWER, 0.99):
        assert not failing(theorem, countdown, x_0=3, B=3, delta=1)
        assert failing(theorem, countdown, x_0=3, B=3, delta=wrong) == {"drift", "mean"}


def test_half_the_waits():
    """Each of three levels is visited with chance 1/2, independently, and is left at once."""
    paths = [(Fraction(1, 8), [*(i for i in range(3) if bits[i]), 3]) for bits in product((0, 1), repeat=3)]
    assert not failing(rules.HALF_THE_WAITS, space_of(paths), m=3, A=lambda i: 1)
    assert failing(rules.HALF_THE_WAITS, space_of([(1, [0, 1, 2, 3])]), m=3, A=lambda i: 1) == {
        "start",
        "free riders",
        "mean",
    }


def test_variable_drift_needs_an_increasing_h():
    """From 2 to 1 with chance 1/2, and then to 0. That takes 3 steps, and the bound would be 2."""
    slow = space_of([(Fraction(1, 2**wait), [2] * wait + [1, 0]) for wait in range(1, 45)])
    letters = {"h": lambda s: 1 if s < 2 else Fraction(1, 2), "x_0": 2, "s_min": 1}
    assert failing(rules.VARIABLE, slow, **letters) == {"increasing", "mean"}


def test_wald_needs_the_terms_given_that_they_are_reached():
    """Y_2 is 0 or 2, and T = 2 just if it is 2. Each term has the mean 1, and the sum has 2, not 1.5."""
    space = [(Fraction(1, 2), {"T": 1 + y // 2, "Y": lambda i, y=y: y if i == 2 else 1}) for y in (0, 2)]
    assert failing(rules.WALD, space, C=1) == {"terms", "mean"}
    assert not failing(rules.WALD, space, C=2)


def test_a_theorem_binds_no_variable_of_the_claim():
    terms = rules.WALD.fact("terms", {"C": Definition((), name("i"))}, frozenset({"i'"}))
    assert terms.letters == ("i''",) and terms.claim.relations[0].right == name("i")
