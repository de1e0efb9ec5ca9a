"""The shape of the paper's audit."""

import re
from dataclasses import replace
from pathlib import Path

from theorycheck import Claim, Erratum, Premise, verify
from theorycheck.claims.graph import with_foundations
from theorycheck.claims.loading import claims_in, claims_named, paper_claims
from theorycheck.claims.stated import listed
from theorycheck.claims.verification import Verification
from theorycheck.cli.claims_text import overview
from theorycheck.display.tables import Table
from theorycheck.paper import paper_files
from theorycheck.reporting.page_claims import claims_page, prose
from theorycheck.reporting.page_graph import drawing
from theorycheck.verdicts import Result, Verdict

CLAIMS = paper_claims()
IDS = [claim.id for claim in CLAIMS]
NUMBERED = [claim for claim in CLAIMS if re.fullmatch(r"(theorem|corollary|lemma)-\d+", claim.id)]
ERRATA = [claim for claim in CLAIMS if isinstance(claim, Erratum)]


def test_every_part_of_the_paper_has_a_claim_in_its_order():
    assert [int(claim.id.partition("-")[2]) for claim in NUMBERED] == list(range(1, 19))
    assert {f"figure-{number}" for number in range(1, 9)} <= set(IDS)
    assert len(set(IDS)) == len(IDS)


def test_released_ids_still_name_a_claim():
    assert set(Path(__file__).with_name("released_ids.txt").read_text().split()) <= set(IDS)


def test_a_word_names_all_claims_of_a_kind():
    assert claims_named("errata", CLAIMS) == ERRATA
    assert {"theorem-3", "premise-1"} <= {claim.id for claim in claims_named("Premises", CLAIMS)}


def test_each_result_rests_on_premises_and_is_tested_by_another_route():
    for result in NUMBERED[3:]:
        assert isinstance(result, Claim) and result.tests and result.states, result.id
        assert any(isinstance(claim, Premise) for claim in with_foundations([result])), result.id


def test_one_file_of_the_paper_finds_what_it_uses_in_the_others():
    (path,) = paper_files("proofs", "17_*.py")
    assert "premise-10" in [claim.id for claim in with_foundations(claims_in(path))]


def test_theorem_2_serves_only_a_process_that_stays_at_0():
    """Two runs that take turns at 1 and 0 would give the drift 1/2 to a third, which stays at 1 for any time."""
    [quoted] = claims_named("theorem-2", CLAIMS)
    returning = replace(quoted.states, given=[fact for fact in quoted.states.given if "X_t = 0" not in fact])
    users = [Claim("user", "", "", states=states, uses=quoted) for states in (quoted.states, returning)]
    assert [verify(user, timeout=1).claims[0].joined for user in users] == [True, False]


def test_each_erratum_speaks_for_the_authors_and_its_formulas_are_typeset():
    for erratum in ERRATA:
        assert erratum.in_favour, erratum.id
        assert "<code>" not in prose(erratum.says + erratum.in_favour + erratum.consequence), erratum.id


def passing_audit():
    """The verdicts if every check came out as it should."""
    results = {}
    for claim in with_foundations(CLAIMS):
        printed = len(listed(claim.printed)) if isinstance(claim, Erratum) else 0
        verdicts = (Verdict.REFUTED if place < printed else Verdict.PROVED for place in range(len(claim.all_checks())))
        checks = [Result(verdict, "") for verdict in verdicts]
        results[claim.id] = claim.conclude(checks, [results[used.id] for used in claim.uses])
    return Verification(tuple(results[id] for id in IDS), 0)


def test_prose_has_formulas_and_subscripts_but_no_markup_of_its_own():
    assert prose("A_i <b> file_name `((`") == "A<sub>i</sub> &lt;b&gt; file_name <code>((</code>"
    assert "<mfrac>" in prose("at most `1/n`")


def test_the_graph_leads_from_premises_to_results():
    graph = drawing(passing_audit().claims, with_steps=False)
    left = {claim.id: x for claim, x, _ in graph.boxes}
    assert left["premise-1"] < left["lemma-10"] < left["theorem-15"] < left["corollary-16"] < left["theorem-9"]
    assert (
        len({(x, y) for _, x, y in graph.boxes})
        == len(graph.boxes)
        == 18 + sum(id.startswith("premise-") for id in IDS)
    )


def test_the_report_opens_with_the_overview_and_its_links_lead_somewhere():
    page = claims_page(passing_audit(), "", {"theorycheck": "1"}, table=Table(["k"], [["2"]]))
    landmarks = ("Lemma 18", "Table 1, as", "<svg", "<h3>Wrong numbers", "<h3>Gaps", "<h3>Typing", "<details")
    assert list(map(page.index, landmarks)) == sorted(map(page.index, landmarks))
    assert set(re.findall('href="#([^"]+)', page)) <= set(re.findall(' id="([^"]+)', page))


def test_the_overview_fits_one_screen():
    lines = overview(passing_audit()).splitlines()
    assert [line.split("  ")[0] for line in lines[:18]] == [claim.source for claim in NUMBERED]
    assert "proved, given Theorem 3 and Premises 1, 3" in lines[3]
    assert len(lines) <= 32
    assert max(map(len, lines)) <= 120
