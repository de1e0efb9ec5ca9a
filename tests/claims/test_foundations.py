"""A claim is never stronger than what it rests on."""

import pytest

from theorycheck import Cited, Claim, Erratum, InputError, Premise, Values, verify
from theorycheck.cli.claims_text import in_full, listing, tally

PROVED, FALSE, OPEN = Values("1 < 2"), Values("1 > 2"), Values("1/0 = 1")
SAMPLED = Values("x > 0", lambda: [{"x": 1}, {"x": 2}])


def claim(id, checks=PROVED, **options):
    return Claim(id, "", "", checks, **options)


def erratum(corrected, **options):
    return Erratum("base", "", "", printed=FALSE, corrected=corrected, consequence="", **options)


@pytest.mark.parametrize(
    ("base", "standing"),
    [
        (claim("base"), "proved"),
        (claim("base", SAMPLED), "supported"),
        (claim("base", instances="k < 5"), "supported"),
        (claim("base", unchecked="the coupling"), "supported"),
        (claim("base", tests=SAMPLED), "proved"),
        (claim("base", tests=FALSE), "undecided"),
        (claim("base", [], tests=PROVED), "undecided"),
        (claim("base", FALSE), "undecided"),  # it has lost its proof, and may still be true
        (claim("base", OPEN), "undecided"),
        (Premise("base", "", "", SAMPLED), "proved, given base"),
        (Premise("base", "", "", FALSE), "undecided"),
        (Premise("base", "", "", []), "undecided"),
        (Cited("base", "", "", by="a book"), "proved, given base"),
        (erratum(PROVED), "proved"),
        (erratum(SAMPLED), "supported"),
        (erratum(FALSE), "undecided"),
        (erratum(PROVED, uses=claim("deeper", SAMPLED)), "supported"),
        (erratum(PROVED, uses=claim("deeper", FALSE)), "undecided"),
    ],
)
def test_the_weakest_link_decides(base, standing):
    top, *_ = verify(claim("top", uses="middle"), claim("middle", uses="base"), base).claims
    assert (top.standing.removeprefix("steps "), top.to_json()["verdict"]) == (standing, standing.partition(",")[0])
    assert bool(top) == (standing != "undecided")


def test_a_premise_is_never_proved_and_a_false_claim_stays_refuted():
    premise = Premise("fact", "", "", PROVED)
    results = verify(premise, claim("false", FALSE, uses=premise)).claims
    assert [repr(result) for result in results] == ["<fact: supported, a premise>", "<false: refuted>"]


def test_what_is_used_is_checked_once_and_not_listed():
    calls = []
    base = claim("base", Values("x > 0", lambda: calls.append(1) or [{"x": 1}]))
    (top,) = verify(claim("top", uses=[claim("left", uses=base), claim("right", uses=base)])).claims
    assert ([result.id for result in top.foundations()], calls) == (["base", "left", "right"], [1])


def test_what_is_missing_is_named():
    result = verify(claim("top", unchecked="the coupling", uses=claim("base", SAMPLED, instances="x < 3")))
    assert result.claims[0].missing == ["the coupling", "base: all cases beyond x < 3"]
    assert "Missing from a proof:\n    the coupling" in in_full(result.claims[0])
    assert "Missing from a proof: the coupling; base: all cases beyond x < 3." in listing(result)
    assert tally(result) == "1 supported."


def test_a_claim_that_loses_its_proof_says_why():
    lost, bare = verify(claim("lost", uses=claim("base", FALSE)), claim("bare", [], uses=claim("fact"))).claims
    assert lost.evidence == "It rests on base, which is refuted. Its own checks hold."
    assert bare.verdict == "undecided" and "proves nothing alone" in bare.evidence


@pytest.mark.parametrize(
    ("claims", "message"),
    [
        ([claim("a", uses="b"), claim("b", uses="c"), claim("c", uses="b")], "cycle: b uses c uses b"),
        ([claim("a", uses="lemma-1"), claim("lemma-2")], "Did you mean 'lemma-2'"),
        ([claim("a", uses="b"), claim("b"), claim("b", FALSE)], "several claims"),
        ([claim("a", uses=3)], "Give the id of a claim"),
        ([claim("a", uses="paper:theorem-44")], "Did you mean 'paper:theorem-4'"),
        ([Premise("a", "", "", PROVED, uses="b"), claim("b")], "make it a Claim"),
        ([claim(str(step), uses=str(step + 1)) for step in range(200)], "line of over 100"),
    ],
)
def test_bad_graphs(claims, message):
    with pytest.raises(InputError, match=message):
        verify(*claims)


def test_a_notebook_shows_text_as_text():
    (result,) = verify(Claim("<b>", "", "<script>", PROVED, uses=Cited("<i>", "", "", by=""))).claims
    assert "&lt;script&gt;" in result._repr_html_()
    assert not any(tag in result._repr_html_() for tag in ("<b>", "<i>", "<script>"))
