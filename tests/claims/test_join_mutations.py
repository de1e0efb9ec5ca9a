"""Each joined result of the paper loses its proof without a use, with an idle step, and with a false conclusion.

Only the prover is asked. A mutant gets a multiple of the work that the intact join took, so it does not fail for
want of work alone.
"""

from dataclasses import replace
from typing import NamedTuple

import pytest

from theorycheck import Claim, Statement
from theorycheck.budget import SECOND, Budget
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

    def work(join, seconds=30.0):
        call, _ = join.call(lambda asked: answer(asked, True, 0, 30.0))
        result = answer(call, True, 0, seconds)
        return Work(budgets[-1].used / SECOND, result.given) if result.verdict == "proved" else None

    return work


def off_by_a_hundredth(stated):
    """The first comparison with n²/100 more on its smaller side. All the paper's bounds are sharper than that."""
    claim, excess = stated.fact.claim, parse_tree("n^2/100")
    kind = "relations" if claim.relations else "orders"
    first, *_ = getattr(claim, kind)
    moved = replace(first, left=first.left - excess if ">" in first.sign else first.left + excess)
    fact = replace(stated.fact, claim=replace(claim, **{kind: (moved,)}))
    return Stated(stated.by, replace(stated.statement, text=str(fact)))


def test_at_least_ten_results_are_to_be_joined():
    assert len(RESULTS) >= 10 and {"theorem-4", "theorem-5", "theorem-12", "theorem-15"} <= set(RESULTS)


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
    join = result.joins()[quickest[0]]
    assert prove(replace(join, own=off_by_a_hundredth(join.own)), ROOM * works[quickest[0]].seconds) is None


def test_theorem_9_does_not_give_a_larger_lead(prove):
    """At k = 2 the lead is 0.077 n², so n²/(2k) is false."""
    join = RESULTS["theorem-9"].joins()[0]
    statement = join.own.statement
    assert "n^2/(72k^5)" in statement.text
    larger = Stated(join.own.by, replace(statement, text=statement.text.replace("72k^5", "2k")))
    assert prove(replace(join, own=larger), 1.0) is None
