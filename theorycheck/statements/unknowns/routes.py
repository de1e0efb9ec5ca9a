"""Which way a link with unknowns or given facts goes. What the ordinary checker can take is handed back to it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from theorycheck.budget import SECOND, Budget, OutOfWork
from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import ORDERS, Node, Relation
from theorycheck.statements.asymptotics.scope import is_asymptotic
from theorycheck.statements.reading.assumptions import Conditions, GivenFact, connected, one_of, opposite
from theorycheck.statements.unknowns import verdicts
from theorycheck.statements.unknowns.facts import Question, question_of
from theorycheck.statements.unknowns.proving.inferences import Inference
from theorycheck.statements.unknowns.proving.laws import scope_of
from theorycheck.statements.unknowns.proving.naming import as_conditions, bearing_on, named
from theorycheck.statements.unknowns.proving.prover import MAX_DEPTH, Search
from theorycheck.statements.unknowns.proving.scope import Scope
from theorycheck.statements.unknowns.terms import at_least, atoms, is_plain, shown, sorted_out
from theorycheck.verdicts import Reason, Result, Verdict

Ordinary = Callable[[Relation, Conditions], Iterator[Result]]
"""The verdicts on a link with no unknowns and no facts."""

_MAX_BOUNDS, _MAX_TRIED = 3, 20
"""So many plain bounds on an unknown side are tried in a limit, from among so many bounds of any kind."""
_SIDES = {"O": (1, -1), "o": (1, -1), "Theta": (1, -1), "Omega": (-1,), "omega": (-1,)}
"""The bounds, from above (1) and below (-1), that put a quantity in the same order as they are."""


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
        yield _in_a_limit(question, conditions, budget, ordinary)
    else:
        yield from verdicts.unknown_verdicts(question, seed, budget)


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


def _in_a_limit(question: Question, conditions: Conditions, budget: Budget, ordinary: Ordinary) -> Result:
    """Only proofs. The unknown side gives way to plain bounds on it, or else its atoms are named as variables."""
    if clash := verdicts.contradiction(question, budget.share(SECOND // 2)):
        return verdicts.contradictory(verdicts.facts_used(clash, question))
    with suppress(OutOfWork):
        scope, search = scope_of(question, budget), Search()
        if not question.goal.has(*ORDERS) and (proof := search.prove(question.goal, scope)):
            return verdicts.proved(proof, question, verdicts.NO_CROSS_CHECK_IN_A_LIMIT)
        defined = [search.defined(atom, scope) for atom in atoms(question.goal)]
        hypotheses = _without_letters(question, conditions)
        is_usable = all(defined) and not any(known.claim.op == "or" for known in hypotheses)
        for goals, bounds in _reductions(question.goal, scope, search) if is_usable else ():
            found = [_by_naming(goal, hypotheses, scope, conditions, ordinary) for goal in goals]
            if all(found):
                proof = scope.infer(question.goal, "", *bounds, *filter(None, (*defined, *found)))
                return verdicts.proved(proof, question, verdicts.NO_CROSS_CHECK_IN_A_LIMIT)
    return Result(Verdict.UNDECIDED, "No proof was found, and instances do not test a statement about a limit.")


def _reductions(goal: Node, scope: Scope, search: Search) -> Iterator[tuple[list[Node], tuple[Inference, ...]]]:
    """Relations that imply the goal, with the bounds by which they do."""
    left, right = goal.args
    directions = {"<": (1,), ">": (-1,), "=": _SIDES.get(right.op, ())}.get(goal.op[0], ())

    def plain_bounds(direction: int) -> list[Inference]:
        found = [
            x for x in islice(search.bounds(left, direction, scope, MAX_DEPTH), _MAX_TRIED) if is_plain(x.claim.args[1])
        ]
        sign = search.show(at_least(left), scope, 1) if direction < 0 and right.op in ("O", "o") else None
        return [sign] if sign else found[:_MAX_BOUNDS]

    if directions and not is_plain(left) and not left.has(*ORDERS):
        for bounds in product(*map(plain_bounds, directions)):
            yield [goal.with_args(bound.claim.args[1], right) for bound in bounds], bounds
    yield [goal], ()


def _without_letters(question: Question, conditions: Conditions) -> list[Inference]:
    """All of these must go into a limit, since they decide which variables are fixed in it."""
    orders = [(link, "") for link in conditions.orders]
    orders += [
        (link, x.text) for x in conditions.facts if not x.letters and not x.scope.count for link in x.claim.orders
    ]
    found = [(sorted_out(Node(x.sign, (x.left, x.right)), conditions.sorts), text) for x, text in orders]
    found += [(fact.claim, fact.text) for fact in question.facts if not fact.letters]
    return [Inference(claim, given=text) for claim, text in found]


def _by_naming(
    goal: Node, hypotheses: list[Inference], scope: Scope, conditions: Conditions, ordinary: Ordinary
) -> Inference | None:
    """An atom gets a quoted name, since such a variable may depend on n."""
    known = bearing_on(goal, [*hypotheses, *scope.instances([goal])])
    found = dict.fromkeys(atom for test in (goal, *(x.claim for x in known)) for atom in atoms(test))
    labels = {atom: '"' + to_text(shown(atom)).replace('"', "'") + '"' for atom in found}
    plain = as_conditions(known, labels)
    limited = replace(
        plain,
        relations=tuple(x for x in plain.relations if not x.has(*ORDERS)),
        orders=tuple(x for x in plain.relations if x.has(*ORDERS)),
        approaches=conditions.approaches,
        constants=conditions.constants,
        varying=conditions.varying,
    )
    *_, result = ordinary(Relation(named(goal.args[0], labels), goal.op, named(goal.args[1], labels)), limited)
    return scope.infer(goal, "a limit", *known) if result.verdict is Verdict.PROVED else None
