"""Which way a link with unknowns or given facts goes. What the ordinary checker can take is handed back to it."""

from collections.abc import Iterator
from dataclasses import replace

from theorycheck.budget import Budget
from theorycheck.formulas.tree import Relation
from theorycheck.statements.asymptotics.scope import is_asymptotic
from theorycheck.statements.reading.assumptions import Conditions, GivenFact, connected, one_of, opposite
from theorycheck.statements.unknowns import verdicts
from theorycheck.statements.unknowns.facts import question_of
from theorycheck.statements.unknowns.limits import Ordinary, in_a_limit
from theorycheck.statements.unknowns.terms import is_plain, sorted_out
from theorycheck.verdicts import Reason, Result, Verdict


def verdicts_with_facts(
    link: Relation, conditions: Conditions, seed: int, budget: Budget, ordinary: Ordinary
) -> Iterator[Result]:
    """Verdicts that improve as the work goes on. The last one stands."""
    question, bare = question_of(link, conditions), replace(conditions, sorts={}, independent=(), facts=())
    orders = [x for part in (conditions, *(fact.claim for fact in conditions.facts)) for x in part.orders]
    sides = [sorted_out(x.left - x.right, conditions.sorts) for x in orders]
    if all(map(is_plain, (*question.tests, *sides))) and not any(fact.letters for fact in conditions.facts):
        yield from _about_numbers(link, bare, conditions.facts, ordinary)
    elif link.sign == "~=":
        yield Result(
            Verdict.UNDECIDED, "~= is not used with unknowns or with facts that end in 'for all'. Give bounds."
        )
    elif orders or conditions.approaches or is_asymptotic(link, conditions):
        yield in_a_limit(link, conditions, budget, ordinary)
    else:
        yield from verdicts.unknown_verdicts(question, seed, budget, are_tested=conditions.are_tested)


def _about_numbers(
    link: Relation, where: Conditions, facts: tuple[GivenFact, ...], ordinary: Ordinary
) -> Iterator[Result]:
    """Such facts are conditions. A fact counts as used if the same is not found without it."""

    def assumed(kept: list[GivenFact]) -> Conditions:
        conditions = where
        for fact in kept:
            conditions &= one_of(opposite(fact.scope), fact.scope & fact.claim) if fact.scope.count else fact.claim
        return conditions

    def is_final(result: Result) -> bool:
        return result.verdict is Verdict.PROVED or result.reason is Reason.CONTRADICTORY

    needed = list(facts)
    for result in ordinary(link, assumed(needed)):
        yield replace(result, given=tuple(fact.text for fact in facts)) if result.verdict is Verdict.PROVED else result
    for fact in facts if is_final(result) else ():
        fewer = [other for other in needed if other is not fact]
        tied = connected(link.names, assumed(needed).groups())
        if is_asymptotic(link, assumed(needed)) and fact.claim.mentioned & tied:
            continue  # Without it a variable might be taken as fixed, which is another statement.
        *_, without = ordinary(link, assumed(fewer))
        if (without.verdict, without.reason) == (result.verdict, result.reason):
            needed, result = fewer, without
    texts = tuple(fact.text for fact in needed)
    if result.verdict is Verdict.PROVED:
        yield verdicts.citing(result, texts)
    elif result.reason is Reason.CONTRADICTORY and texts:
        yield verdicts.contradictory(texts)
