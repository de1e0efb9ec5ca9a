"""A claim's `states` follows from what its uses state, and from nothing that they do not."""

import shutil
from fractions import Fraction

import pytest

from theorycheck import Abbreviation, Claim, InputError, Premise, Statement, verify
from theorycheck.cli.claims_text import in_full, listing
from theorycheck.paper import paper_files
from theorycheck.reporting.page_claims import claims_page

SETTING = "p function, n integer, n >= 1"
EACH = "for all i with i integer, 0 <= i <= n - 1"
BOUND = "T <= e n (1 + ln(n))"
LEVELS = Premise("levels", "", "", states=Statement("T <= sum(1/p(i), i, 0, n-1)", SETTING))
CHANCE = Premise("chance", "", "", states=Statement(f"p(i) >= (n-i)/(e n) {EACH}", SETTING))


def premise(text, where="", id="fact", **options):
    return Premise(id, "", "", states=Statement(text, where, **options))


def concluded(text, where, *uses, **options):
    return verify(Claim("result", "", "", states=Statement(text, where), uses=uses, **options), timeout=4).claims[0]


def test_a_result_is_joined_through_a_step_down_to_premises():
    step = Claim("step", "", "", states=Statement("T <= e n H(n)", SETTING), uses=[LEVELS, CHANCE])
    result = concluded(BOUND, "n integer, n >= 1", step)
    assert (result.standing, result.to_json()["joined"]) == ("proved, given chance and levels", True)


def test_what_does_not_follow_is_undecided_since_it_may_still_be_true():
    result = concluded("T <= n", "n integer, n >= 1", LEVELS, CHANCE)
    assert (result.verdict, result.joined) == ("undecided", False)
    assert concluded("2^n <= n^2", "n >= 1").verdict == "refuted"


@pytest.mark.parametrize(
    ("used", "met", "unmet", "reason"),
    [
        (premise("T <= 2", "p < 1/2"), ("T <= 3", "p <= 1/4"), ("T <= 3", "p < 1"), "needs p < 1/2"),
        (premise("T <= n", "n even"), ("T <= n", "n/4 integer"), ("T <= n", "n integer"), "needs n/2 integer"),
        (premise("T <= n", "n large"), ("T <= n", "n large"), ("T <= n", "n >= 1"), "only as n"),
        (premise("T = o(n)"), ("T <= n", "n large"), ("T <= n", "n >= 1"), "only as n"),
        (premise("T = o(1)", "x -> 0"), ("T = O(1)", "x -> 0"), ("T = O(1)", "x -> 1"), "only as x"),
        (premise("T = O(n)", "k constant"), ("T = o(n^2)", "k constant"), ("T = o(n^2)", ""), "needs k constant"),
        (premise("T = o(n)", "w = o(n)"), ("T = O(n)", "w = O(1)"), ("T = O(n)", "w = O(n)"), "needs w = o(n)"),
        (premise("0 <= T <= n", "n >= k"), ("T = O(n)", "k constant"), ("T = O(n)", ""), "needs n >= k"),
        (premise("T <= k"), ("T <= 2", "k = 2"), ("T <= 2", "k := 2"), "defined here"),
        (premise("T <= c", "c := 5"), ("T <= 5", "c := 1"), ("T <= c", "c := 1"), ""),
        (premise("T >= i"), ("T >= i - 1", ""), ("T >= i for all i", ""), "speaks of one i"),
        (premise("X <= 1"), ("X <= 2", ""), ("E[X] <= 1", "X random"), "another sort of X"),
        (
            premise("f(i) >= 0 for all i", "f function, i >= 1"),
            ("f(2) >= 0", "f function"),
            ("f(0) >= 0", "f function"),
            "",
        ),
        (
            premise("E[X] <= 1", "X random, X >= 0"),
            ("E[X] <= 2", "X random, X >= 1/2"),
            ("E[X] <= 2", "X random"),
            "needs X >= 0",
        ),
        (
            premise("E[X Y] = 0", "X, Y independent"),
            ("E[X Y] <= 0", "X, Y independent"),
            ("E[X Y] <= 0", "X, Y random"),
            "needs X, Y independent",
        ),
        (premise("T <= n", given="S = o(n)"), ("T <= n", "0 <= S <= 1, n large"), ("T <= n", "0 <= S <= 1"), "only as"),
        (premise("T <= 1", given="x >= 0"), ("T <= 2", "x >= 1"), ("T <= 2", ""), "needs x >= 0"),
    ],
)
def test_a_used_claim_serves_only_within_its_conditions(used, met, unmet, reason):
    assert concluded(*met, used).joined
    outside = concluded(*unmet, used)
    assert outside.verdict == "undecided" and reason in outside.evidence


def test_an_earlier_use_can_meet_the_condition_of_a_later_one():
    assert concluded("T <= 2", "", premise("p <= 1/4", id="small"), premise("T <= 1", "p < 1/2")).joined


@pytest.mark.parametrize("where", ["", "T >= 0", "T real, n >= 1"])
def test_a_runtime_is_not_taken_to_be_fixed(where):
    assert not concluded("T = O(n)", where)
    assert not concluded("T = O(n)", where, premise("1 + 1 = 2"))


@pytest.mark.parametrize(
    ("first", "second", "text", "where"),
    [
        ("T >= 2", "T <= 1", "T = 7", ""),
        ("f(i) >= 2 for all i", "f(n) <= 1", "f(n) = 7", "f function"),
        ("T >= n^2", "T <= 100 n", "T = o(1)", ""),
        ("f(n) >= n^2", "f(n) = O(n)", "f(n) = o(1)", "f function"),
        (f"f(i) >= 1 {EACH}", "sum(f(i), i, 0, n-1) <= n/2", "sum(f(i), i, 0, n-1) >= n", "f function, n in N"),
    ],
)
def test_contradictory_premises_prove_nothing(first, second, text, where):
    assert not concluded(text, where, premise(first, where, "first"), premise(second, where, "second"))


def test_a_link_in_words_is_named_in_every_output_and_passed_on():
    true = Statement("1 + 1 = 2")
    step = Claim("step", "", "", true, states=Statement("T <= 1"), unjoined="adding up the stages")
    verification = verify(Claim("result", "", "", states=Statement("T <= 2"), uses=step))
    [result] = verification.claims
    assert (result.verdict, result.standing, result.joined) == ("proved", "steps proved", False)
    for output in (in_full(result), listing(verification), claims_page(verification, "", {"theorycheck": "1"})):
        assert "steps proved" in output and "step: adding up the stages" in output
    assert verify(Claim("old", "", "", true, argument="So it is.")).claims[0].standing == "steps proved"


@pytest.mark.parametrize(
    ("chance", "sizes", "verdict"),
    [
        (lambda n, i: Fraction(n - i, n), [1, 5], "supported"),
        (lambda n, i: Fraction(n - i - 1, n), [5], "refuted"),  # only at the last level
        (lambda n, i: 0, [0], "undecided"),  # no case meets n >= 1
    ],
)
def test_cases_evaluate_the_very_formula_that_is_assumed(chance, sizes, verdict):
    def cases():
        return ({"n": n, "p": lambda i, n=n: chance(n, i)} for n in sizes)

    [result] = verify(Premise("chance", "", "", states=CHANCE.states, cases=cases)).claims
    assert result.verdict == verdict
    assert verdict != "refuted" or result.checks[0].counterexample == {"n": "5", "i": "4"}


def test_premises_that_pass_on_different_cases_may_still_contradict_each_other():
    uses = [
        Premise(id, "", "", states=Statement(text, "f function"), cases=lambda y=y: [{"f": lambda x: y}])
        for id, text, y in (("large", "f(1) >= 2", 2), ("small", "f(1) <= 1", 1))
    ]
    assert concluded("f(1) >= 0", "f function", uses[0]).joined
    assert not concluded("f(1) = 7", "f function", *uses)


def test_a_copy_of_a_file_of_the_paper_is_told_how_to_reach_the_others(tmp_path):
    [original] = paper_files("proofs", "00_section_2.py")
    with pytest.raises(InputError, match="Did you mean 'paper:theorem-3'"):
        verify(shutil.copy(original, tmp_path))


def test_a_premise_without_tests_is_not_called_supported():
    assert verify(LEVELS).claims[0].verdict == "cited"


def abbreviation(text, where="S function", id="name"):
    return Abbreviation(id, "", "", states=Statement(text, where))


def test_an_abbreviation_is_no_premise_and_must_have_a_value():
    square = abbreviation("S(j) = j^2 for all j")
    assert concluded("S(x) >= 0", "S function", square).standing == "proved"
    later = abbreviation("R = S(2)", id="later")
    assert concluded("R = 4", "", later, square).joined  # in any order
    assert not concluded("x != 0", "", abbreviation("S = 1/x", ""))


@pytest.mark.parametrize(
    "uses",
    [
        [abbreviation("S(j) = S(j) + 1 for all j")],
        [abbreviation("S(j) = i for all i, j")],
        [abbreviation("S(j) >= 1 for all j")],
        [abbreviation("S(j) = 1 for all j"), abbreviation("S(j) = 2 for all j", id="again")],
        [abbreviation("S = R + 1", ""), abbreviation("R = S + 1", "", "circle")],
        [premise("T <= S(1)", "S function"), abbreviation("S(j) = 0 for all j")],
    ],
)
def test_an_abbreviation_cannot_assume_anything(uses):
    with pytest.raises(InputError, match="abbreviat"):
        concluded("T <= 0", "", *uses)


def test_what_is_proved_of_a_model_serves_only_claims_about_that_model():
    where = "n integer, n >= 2"
    used = premise("T <= n^2", where, model="T = rls")
    same = Claim("result", "", "", states=Statement("T <= n^3", where, model="T = rls"), uses=used)
    assert verify(same).claims[0].joined
    assert "needs the model" in concluded("T <= n^3", where, used).evidence
