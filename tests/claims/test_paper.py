"""The shape of the paper's audit. Nothing is computed here."""

import re
from pathlib import Path

from theorycheck import Claim, Erratum, Premise
from theorycheck.claims.claims import listed
from theorycheck.claims.graph import with_foundations
from theorycheck.claims.loading import claims_in, paper_claims
from theorycheck.claims.verification import Verification
from theorycheck.cli.claims_text import overview
from theorycheck.paper import paper_files
from theorycheck.reporting.page_claims import prose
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


def test_each_result_rests_on_premises_and_is_tested_by_another_route():
    for result in NUMBERED[3:]:
        assert isinstance(result, Claim) and result.tests and result.argument, result.id
        assert any(isinstance(claim, Premise) for claim in with_foundations([result])), result.id


def test_one_file_of_the_paper_finds_what_it_uses_in_the_others():
    (path,) = paper_files("proofs", "17_*.py")
    assert "premise-9" in [claim.id for claim in with_foundations(claims_in(path))]


def test_each_erratum_speaks_for_the_authors_and_its_formulas_are_typeset():
    for erratum in ERRATA:
        assert erratum.in_favour, erratum.id
        assert "<code>" not in prose(erratum.says + erratum.in_favour + erratum.consequence), erratum.id


def test_the_overview_fits_one_screen():
    results = {}
    for claim in with_foundations(CLAIMS):
        printed = len(listed(claim.printed)) if isinstance(claim, Erratum) else 0
        verdicts = (Verdict.REFUTED if place < printed else Verdict.PROVED for place in range(len(claim.all_checks())))
        checks = [Result(verdict, "") for verdict in verdicts]
        results[claim.id] = claim.conclude(checks, [results[used.id] for used in claim.uses])
    lines = overview(Verification(tuple(results[claim.id] for claim in NUMBERED), 0)).splitlines()
    assert [line.split("  ")[0] for line in lines[:18]] == [claim.source for claim in NUMBERED]
    assert "proved, given Theorem 3 and Premises 1, 3" in lines[3]
    assert len(lines) <= 32
    assert max(map(len, lines)) <= 120
