"""`check` with unknown functions, random variables, events and given facts."""

import json
from fractions import Fraction

import pytest

from theorycheck import Claim, Statement, check, verify
from theorycheck.errors import InputError
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.testing import assert_holds, assert_refuted
from theorycheck.verdicts import Reason

LEVELS = "for all i with i integer, 0 <= i <= n-1"
STEPS = "for all s with s integer, s >= 0"

# What proves it, the statement, a false twin, the conditions and the facts.
TWINS = [
    ("Markov", "Pr[X >= 1000] <= 1/100", "Pr[X >= 1000] <= 1/101", "X random, X >= 0", ["E[X] <= 10"]),
    ("Chebyshev", "Pr[abs(X - E[X]) >= a] <= Var[X]/a^2", "Pr[abs(X - E[X]) >= a] <= 0.9 Var[X]/a^2",
     "X random, a > 0", []),
    ("Jensen", "E[ln(X)] <= ln(E[X])", "E[ln(X)] >= ln(E[X]) - 1", "X random, X > 0", []),
    ("Cauchy-Schwarz", "Pr[X > 0] >= E[X]^2/E[X^2]", "Pr[X > 0] >= 1.1 E[X]^2/E[X^2]",
     "X random, X >= 0, E[X^2] > 0", []),
    ("Boole", "Pr[A or B] <= Pr[A] + Pr[B]", "Pr[A or B] = Pr[A] + Pr[B]", "A, B event", []),
    ("union bound", "Pr[any(A_i, i, 1, n)] <= sum(Pr[A_i], i, 1, n)", "Pr[any(A_i, i, 1, n)] = sum(Pr[A_i], i, 1, n)",
     "A event function, n in N", []),
    ("only declared independence", "E[X Y] = E[X] E[Y]", "E[X Z] = E[X] E[Z]",
     "X, Y independent, Y, Z independent", []),
    ("an independent family", "Var[sum(X_i, i, 1, n)] = sum(Var[X_i], i, 1, n)",
     "Var[sum(X_i, i, 1, n)] = n Var[X_1]", "X independent function, n in N", []),
    ("tail sum", "E[X] = sum(Pr[X > i], i, 0, infinity)", "E[X] = sum(Pr[X >= i], i, 0, infinity)",
     "X random, X integer, X >= 0", []),
    ("total expectation", "E[Y] <= (1 - d) E[X]", "E[Y] <= (1 - 2 d) E[X]", "X, Y random, X >= 0, 0 < d < 1",
     ["E[Y | X] <= (1 - d) X"]),
    ("fitness levels", "sum(1/p(i), i, 0, n-1) <= e n (1 + ln(n))", "sum(1/p(i), i, 0, n-1) <= e n (1/2 + ln(n))",
     "p function, n integer, n >= 1", [f"p(i) >= (n-i)/(e n) {LEVELS}"]),
    ("a recursive bound", "x(t) <= (1 - d)^t x(0)", "x(t) <= (1 - d)^(t+1) x(0)",
     "x function, t integer, t >= 0, 0 < d < 1", [f"x(s+1) <= (1 - d) x(s) {STEPS}"]),
    ("two base cases", "a(n) <= 2^n", "a(n) <= 1.5^n", "a function, n integer, n >= 0",
     ["a(0) <= 1", "a(1) <= 1", f"a(s+2) <= a(s+1) + a(s) {STEPS}"]),
    ("telescoping", "sum(f(i+1) - f(i), i, 0, n-1) = f(n) - f(0)", "sum(f(i+1) - f(i), i, 0, n) = f(n) - f(0)",
     "f function, n integer, n >= 0", []),
    ("exchanging sums", "sum(sum(p(j), j, i, n), i, 1, n) = sum(j p(j), j, 1, n)",
     "sum(sum(p(j), j, i, n), i, 1, n) = sum((n - j) p(j), j, 1, n)", "p function, n in N", []),
    ("a random variable outside E holds surely", "X^2 <= X", "X <= E[X]", "X random, 0 <= X <= 1", []),
    ("a fact's letter is not the statement's", "f(i^2 + 1) >= 0", "f(i) >= 0", "f function, i integer",
     ["f(i) >= 0 for all i >= 1"]),
    ("a factor stays in a sum that may be empty", "sum(f(i)/n, i, 1, n) >= 0", "sum(f(i)/n, i, 1, n) >= 1",
     "f function, n integer, n >= 0", ["f(i) >= 1 for all i"]),
    ("plain numbers", "x^2 >= 1", "x^2 >= 2", "", ["x >= 1"]),
]  # fmt: skip


@pytest.mark.parametrize(("true", "false", "where", "given"), [row[1:] for row in TWINS], ids=[x[0] for x in TWINS])
def test_a_statement_is_proved_and_its_twin_is_refuted(true, false, where, given):
    assert assert_holds(true, where, given=given, proof=True).given == tuple(given)
    assert assert_refuted(false, where, given=given).counterexample


@pytest.mark.parametrize(
    ("statement", "where", "given"),
    [
        ("Var[sum(X_i, i, 1, 1000)] <= 1000 Var[X_1]", "", ["Var[X_i] <= Var[X_1] for all i"]),
        ("Var[sum(X_i/2^i, i, 1, infinity)] <= 1/12", "", ["0 <= X_i <= 1 for all i"]),
        ("Var[sum(Y_i, i, 1, 1000)] <= 250", ", Y random function", ["Y_i = X_i for all i", "0 <= X_i <= 1 for all i"]),
    ],
)
def test_independent_members_do_not_move_together_in_a_long_sum(statement, where, given):
    """Each is true, and would fail if all members took the same value."""
    assert check(statement, f"X independent function{where}", given=given, timeout=1).verdict != "refuted"


def test_a_variable_may_depend_on_a_member_of_an_independent_family():
    """Wald's equation fails if the number of terms looks ahead."""
    where = "X independent function, N random, N in {1, 2}"
    result = assert_refuted("E[sum(X_i, i, 1, N)] = E[N] m", where, given="E[X_i] = m for all i")
    assert "(N, X(2))" in result.counterexample


def test_independence_that_only_the_instances_have_is_no_support():
    result = check("E[X_1 Y_1] = E[X_1] E[Y_1]", "X independent function, Y independent function", timeout=0.5)
    assert result.verdict == "undecided" and "'X, Y independent'" in result.evidence


def test_one_instance_in_many_forms_is_no_support():
    """X = 0 meets the facts on any space. The claim is false, but counterexamples are hard to hit."""
    given = ["E[X] = 0", "E[X^2] = E[X^4]", "E[X^3] = 0", "E[X^6] = 2 E[X^4]"]
    assert not check("Var[X] <= 0", "X random", given=given, timeout=3)


def test_a_refutation_points_out_an_index_that_is_one_number():
    assert "for all i" in assert_refuted("E[X_1] >= 0", "X random function, X_i >= 0").evidence
    assert "for all" not in assert_refuted("f(1) >= 0", "f function, f(k) >= 0, 1 <= k <= 2").evidence


def test_a_counterexample_is_a_whole_distribution_that_checks_by_hand():
    found = check("Var[X] <= 1/5", "X random, 0 <= X <= 1").counterexample
    rows = [row.split(" with chance ") for row in found["X"].replace(" and ", ", ").split(", ")]
    chances = {Fraction(value): Fraction(chance) for value, chance in rows}
    mean = sum(value * chance for value, chance in chances.items())
    assert len(chances) == 2 and sum(chances.values()) == 1 and all(0 <= value <= 1 for value in chances)
    assert sum((value - mean) ** 2 * chance for value, chance in chances.items()) > Fraction(1, 5)


@pytest.mark.parametrize(
    ("statement", "where", "used", "idle"),
    [
        ("f(2) >= 1", "f function", "f(i) >= i for all i", "f(0) <= 7"),
        ("Pr[X >= 4] <= 1/2", "X, Y random, X >= 0", "E[X] <= 2", "E[Y] <= 2"),
        ("x^2 >= 1", "", "x >= 1", "x <= 3"),
    ],
)
def test_only_the_facts_that_were_used_are_named(cli, statement, where, used, idle):
    arguments = ("check", statement, "--where", where, "--given", idle, "--given", used)
    assert json.loads(cli(*arguments, "--format", "json").out)["given"] == [used]
    explained = " ".join(cli(*arguments, "--explain").out.split())
    assert used in explained and idle not in explained


@pytest.mark.parametrize(
    ("statement", "where", "clashing"),
    [
        ("f(1) >= 1", "f function", ["f(i) >= 1 for all i", "f(j) <= 0 for all j"]),
        ("E[X] <= 1", "X random, X >= 0", ["E[X] <= 1", "Pr[X >= 4] >= 1/2"]),
        ("f(2) >= 0", "f function", ["f(i) >= 1/(i-1) for all i with i integer, i >= 1"]),
        ("x >= 1", "", ["x >= 1", "x < 0"]),
    ],
)
def test_contradictory_facts_prove_nothing_and_are_named(statement, where, clashing):
    result = check(statement, where, given=["y > 0", *clashing])
    assert (result.verdict, result.reason) == ("undecided", Reason.CONTRADICTORY)
    assert all(fact in result.evidence for fact in clashing) and "y > 0" not in result.evidence


def test_facts_that_clash_only_far_out_neither_refute_nor_support():
    """No sequence falls by 1 for ever and stays above 0, though any first few terms can."""
    given = [f"x(s+1) <= x(s) - 1 {STEPS}", f"x(s) >= 0 {STEPS}"]
    assert check("x(1) >= 77", "x function", given=given, timeout=1).verdict == "undecided"
    result = check("x(1) <= x(0)", "x function", given=given, timeout=1.5)
    assert not result or result.verdict == "proved" and "no cross-check" in result.evidence


@pytest.mark.parametrize(
    ("statement", "where", "given"),
    [
        ("E[X | A] >= 0", "X random, A event, X >= 0", []),
        ("sum(1/p(i), i, 1, n) >= 0", "p function, n in N", ["p(i) >= 0 for all i"]),
    ],
)
def test_a_side_that_may_have_no_value_is_undecided(statement, where, given):
    assert check(statement, where, given=given, timeout=1).reason is Reason.UNDEFINED


def test_the_evidence_says_that_expectations_are_taken_to_exist():
    assert "taken to exist" in check("E[X + Y] = E[X] + E[Y]", "X, Y random").evidence
    tails = check("sum(Pr[X >= i], i, 1, infinity) >= 0", "X random, X integer, X >= 0")
    assert "taken to exist" in tails.evidence
    assert "taken to exist" not in check("Pr[A] <= 1", "A event").evidence


def test_a_limit_is_proved_through_a_bound_and_never_refuted_by_one():
    where, given = "p function, n integer, n >= 1", f"p(i) >= (n-i)/(e n) {LEVELS}"
    assert check("sum(1/p(i), i, 0, n-1) = O(n ln(n))", where, given=given).given == (given,)
    assert check("sum(1/p(i), i, 0, n-1) = O(n)", where, given=given).verdict == "undecided"


HARD_SUM = "sum(1/sum(m (1 - i/n)^(m-1), m, 1, k), i, 0, n-1)"


@pytest.mark.parametrize(
    ("true", "false", "where", "given"),
    [
        (f"f(n) <= {HARD_SUM} + o(n)", f"f(n) <= {HARD_SUM} + o(1)", "k constant", [f"f(n) <= {HARD_SUM} + k"]),
        ("f(1) = n + o(n)", "f(1) = n + O(1)", "", ["f(2) = n + o(n)", "f(2) <= f(1) <= f(2) + 1"]),
        ("f(1) - f(2) = o(n)", "f(1) - f(2) = o(1)", "", ["f(1) = n + o(n)", "f(2) = n + o(n)"]),
        ("f(1) < f(2)", "f(1) + n < f(2)", "n large", ["f(1) <= f(3) + o(n)", "f(2) >= f(3) + n"]),
        ("T <= O(n^2)", "T <= O(n)", "", ["T <= sum(f(i), i, 0, n-1)", f"f(i) <= i {LEVELS}"]),
        ("f(n) <= 3n + o(n)", "f(n) <= 2n + o(n)", "k = 2", ["f(n) <= sum(m n, m, 1, k) + o(n)"]),
    ],
)
def test_bounds_and_remainders_are_put_into_a_limit(true, false, where, given):
    where = f"f function, n, k in N, {where}"
    assert check(true, where, given=given).verdict == "proved"
    assert check(false, where, given=given, timeout=0.6).verdict == "undecided"


def test_a_fact_that_makes_a_variable_vary_is_not_dropped():
    """Without the facts T would be fixed, and the statement would hold for that reason."""
    given = ("T <= S + n", "S <= n^2 + O(n)")
    assert check("T <= n^2 + o(n^2)", "n >= 1", given=given).given == given


def test_a_claim_passes_its_facts_on():
    claims = [Claim(f"c{k}", "Test", "A bound.", checks=Statement("f(1) >= 1", "f function", given=given))
              for k, given in enumerate((["f(i) >= i for all i"], []))]  # fmt: skip
    assert [result.verdict for result in verify(*claims).claims] == ["proved", "refuted"]


def test_without_a_declaration_brackets_multiply():
    assert check("p(1-p) <= 1/4").verdict == "proved"


@pytest.mark.parametrize("word", ["function", "random", "event", "independent", "large", "limit", "or", "if", "all"])
def test_a_keyword_is_a_variable_where_it_stands_as_one(word):
    for where in (f"{word} > 1", f"{word} integer", f"{word}, x > 0", f"x > 2 {word}, {word} in N"):
        conditions = read_conditions(where)
        assert word in conditions.mentioned and not (conditions.sorts or conditions.approaches or conditions.choices)


@pytest.mark.parametrize(
    ("statement", "where", "given", "words"),
    [
        ("X >= 0", "X random, X event", [], "both random and an event"),
        ("X >= 0", "X independent", [], "independent of nothing"),
        ("f(1) >= f(1, 2)", "f function", [], "1 and 2 arguments"),
        ("E[X_1] >= 0", "X random", [], "X random function"),
        ("E[A] >= 0", "A event", [], "no number"),
        ("E[Y | X] >= 0", "X, Y random", [], "Give an event"),
        ("X > 0 => E[X] > 0", "X random", [], "premise speaks of the random X"),
        ("sum(f(i), i, 1, 3) >= 0", "f function", ["f(i) >= 0"], "for all i"),
        ("f(1) >= 0", "f function", ["f(i) >= 0 for all"], "incomplete"),
        ("f(1) >= 0", "f function", ["f(i) >= 0 for some i"], "exists"),
        ("f(1, 2) >= 0", "f function", ["f(i, j) >= 0 for all i >= 1, j >= 1"], "ranges over j"),
        ("f(1) >= 0", "f function", ["g function"], "among the conditions"),
        ("f(1) >= 0", "f function", [3], "must be text"),
        ("e >= 0", "e random", [], "not built in"),
    ],
)
def test_refused(statement, where, given, words):
    with pytest.raises(InputError, match=words):
        check(statement, where, given=given)
