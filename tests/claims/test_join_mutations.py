"""Each joined result of the paper loses its proof without a use, with an idle step, and with a false conclusion.

Only the prover is asked. A mutant gets a multiple of the work that the intact join took, so it does not fail for
want of work alone.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import pytest

from theorycheck import Claim, Statement
from theorycheck.budget import SECOND, Budget
from theorycheck.claims.graph import with_foundations
from theorycheck.claims.loading import paper_claims
from theorycheck.claims.running import answer
from theorycheck.claims.stated import Stated
from theorycheck.formulas.parser import parse_tree
from theorycheck.statements import workers
from theorycheck.statements.link_verdicts import decide
from theorycheck.statements.unknowns import verdicts

RESULTS = {
    claim.id: claim
    for claim in paper_claims()
    if isinstance(claim, Claim) and claim.id.count("-") == 1 and claim.title and claim.joins()
}
ROOM = 2
"""A mutant gets so many times the work of the intact join."""
FALSE_LEAD = "T(RIVAL) - T(GRG) >= n^2/(2k) - o(n^2)"
"""For Theorem 9. At k = 2 the lead is 0.077 n²."""


class Work(NamedTuple):
    seconds: float
    given: tuple[str, ...]


@pytest.fixture
def prove(monkeypatch):
    """Gives the work that a join's proof took and the facts that it cited, or None without a proof."""
    budgets, for_timeout = [], Budget.for_timeout
    monkeypatch.setattr(Budget, "for_timeout", lambda seconds: budgets.append(for_timeout(seconds)) or budgets[-1])
    monkeypatch.setattr(workers, "run", lambda *job: (dict(decide(*job)), None))
    monkeypatch.setattr(verdicts, "_ROUNDS", ())
    monkeypatch.setattr(verdicts, "BRIEF_WORK", 0)
    monkeypatch.setenv("THEORYCHECK_NO_CACHE", "1")
    side_question = cache(lambda asked: answer(asked, True, 0, 30.0))

    def work(join, seconds=30.0):
        call, _ = join.call(side_question)
        result = answer(call, True, 0, seconds)
        return Work(budgets[-1].used / SECOND, result.given) if result.verdict == "proved" else None

    return work


def falsified(stated):
    """With a hundredth of a leading term more on its smaller side. All the paper's bounds are sharper than that."""
    if stated.by == "theorem-9":
        return Stated(stated.by, replace(stated.statement, text=FALSE_LEAD))
    claim, excess = stated.fact.claim, parse_tree("1/(100n)" if stated.by.startswith("lemma") else "n^2/100")
    kind = "relations" if claim.relations else "orders"
    first, *_ = getattr(claim, kind)
    moved = replace(first, left=first.left - excess if ">" in first.sign else first.left + excess)
    fact = replace(stated.fact, claim=replace(claim, **{kind: (moved,)}))
    return Stated(stated.by, replace(stated.statement, text=str(fact)))


def test_all_results_but_theorem_8_have_joins_down_to_premises():
    assert len(RESULTS) == 14 and "theorem-8" not in RESULTS
    for claim in with_foundations(list(RESULTS.values())):
        assert claim.joins() if isinstance(claim, Claim) else claim.cases, claim.id


@pytest.mark.parametrize("id", RESULTS)
def test_a_joined_result_needs_each_use_and_a_true_conclusion(id, prove):
    result = RESULTS[id]
    works = [prove(join) for join in result.joins()]
    assert None not in works
    quickest = sorted(range(len(works)), key=lambda place: works[place].seconds)

    def is_lost(used, *others):
        """Only a line that cited what is taken away can lose its proof."""
        facts = {str(stated.fact) for stated in used.stated}
        joins = replace(result, uses=(*others, *(other for other in result.uses if other is not used))).joins()
        citing = (place for place in quickest if not facts.isdisjoint(works[place].given))
        return any(prove(joins[place], ROOM * works[place].seconds) is None for place in citing)

    for used in result.uses:
        assert is_lost(used), f"{used.id} is not needed"
    step = next(used for used in result.uses if isinstance(used, Claim))
    assert is_lost(step, Claim(step.id, "", "", states=Statement("1 + 1 = 2")))
    main = next((place for place, stated in enumerate(result.stated) if stated.has_limit), 0)
    join = result.joins()[main]
    assert prove(replace(join, own=falsified(join.own)), ROOM * works[main].seconds) is None
