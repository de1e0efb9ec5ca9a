"""A statement about a limit, with unknowns. It gets only proofs: the unknowns give way to plain bounds, or are named.

T(n) = S + o(n^2) is shown by bounding T(n) - S, so that a sum S which a fact has too need not be understood.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice, permutations, product

from theorycheck.budget import SECOND, Budget, OutOfWork
from theorycheck.formulas.polynomials import total
from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import ORDERS, Node, Relation, name
from theorycheck.statements.reading.assumptions import DEFAULT_APPROACH, Conditions
from theorycheck.statements.unknowns import verdicts
from theorycheck.statements.unknowns.facts import Question, question_of
from theorycheck.statements.unknowns.proving.inferences import Inference
from theorycheck.statements.unknowns.proving.laws import scope_of
from theorycheck.statements.unknowns.proving.naming import as_conditions, bearing_on, named, subjects
from theorycheck.statements.unknowns.proving.oracle import every
from theorycheck.statements.unknowns.proving.prover import MAX_DEPTH, Search
from theorycheck.statements.unknowns.proving.scope import Scope
from theorycheck.statements.unknowns.terms import at_least, atoms, is_plain, parts_of, shown, sorted_out
from theorycheck.verdicts import Result, Verdict

Ordinary = Callable[[Relation, Conditions], Iterator[Result]]
"""The verdicts on a link with no unknowns and no facts."""

_MAX_BOUNDS, _MAX_TRIED = 3, 20
"""So many plain bounds on an unknown side are tried in a limit, from among so many bounds of any kind."""
_SIDES = {"O": (1, -1), "o": (1, -1), "Theta": (1, -1), "Omega": (-1,), "omega": (-1,)}
"""The bounds, from above (1) and below (-1), that put a quantity in the same order as they are."""


def in_a_limit(link: Relation, conditions: Conditions, budget: Budget, ordinary: Ordinary) -> Result:
    conditions = _with_remainders(_with_stand_ins(link, conditions))
    question = question_of(link, conditions)
    work = verdicts.BRIEF_WORK if conditions.are_tested else SECOND // 2
    if clash := verdicts.contradiction(question, budget.share(work)):
        return verdicts.contradictory(verdicts.facts_used(clash, question))
    with suppress(OutOfWork):
        if proof := _proof(question, conditions, budget, ordinary):
            return verdicts.proved(proof, question, verdicts.NO_CROSS_CHECK_IN_A_LIMIT)
    return Result(Verdict.UNDECIDED, "No proof was found, and instances do not test a statement about a limit.")


def _proof(question: Question, conditions: Conditions, budget: Budget, ordinary: Ordinary) -> Inference | None:
    """A goal without asymptotic terms may hold at every point. That is the less likely if a fact has such terms."""
    has_orders = any(fact.claim.orders for fact in conditions.facts)
    work = verdicts.BRIEF_WORK if has_orders and conditions.are_tested else budget.left // 2
    if not question.goal.has(*ORDERS) and (proof := verdicts.proof_of(question, budget.share(work), Search)):
        return proof
    scope, search = scope_of(question, budget), Search()
    hypotheses = _without_letters(question, conditions)
    if any(known.claim.op == "or" for known in hypotheses):
        return None
    proof_of = cache(lambda goal: _by_naming(goal, hypotheses, scope, conditions, ordinary))
    for goals, needs in _reductions(question.goal, scope, search):
        if found := every(map(proof_of, goals)):
            return scope.infer(question.goal, "", *needs, *found)
    return None


def _apart(side: Node) -> tuple[list[Node], list[Node]]:
    """The summands without asymptotic terms, and those with."""
    summands = parts_of(side, "add")
    return [x for x in summands if not x.has(*ORDERS)], [x for x in summands if x.has(*ORDERS)]


def _with_stand_ins(link: Relation, conditions: Conditions) -> Conditions:
    """With the fact T <= sum(f(i), i, 1, n), a letter T on the left of the goal is as unknown as f is."""
    claims = [fact.claim for fact in conditions.facts if not fact.letters]
    pairs = [pair for x in claims for y in (*x.relations, *x.orders) for pair in permutations((y.left, y.right))]
    letters = link.left.names - link.right.names - conditions.constants - {x.variable for x in conditions.approaches}
    found = [
        side.text
        for side, other in pairs
        if side.op == "name" and side.text in letters - other.names - {DEFAULT_APPROACH.variable}
        if not is_plain(sorted_out(other, conditions.sorts))
    ]
    return replace(conditions, sorts=dict.fromkeys(found, "function") | dict(conditions.sorts))


def _with_remainders(conditions: Conditions) -> Conditions:
    """The fact f(n) <= g + o(n) becomes f(n) <= g + r and r = o(n), so that it can be put in like any bound."""
    facts, count = [], 0
    for fact in conditions.facts:
        relations, orders = list(fact.claim.relations), []
        for link in fact.claim.orders:
            is_unknown = not is_plain(sorted_out(link.left, conditions.sorts)) and not link.left.has(*ORDERS)
            if is_unknown and not fact.letters and not fact.scope.count:
                count += 1
                (main, terms), remainder = _apart(link.right), name(f'"remainder#{count}"')
                relations.append(replace(link, right=total([*main, remainder])))
                link = Relation(remainder, "=", total(terms))
            orders.append(link)
        facts.append(replace(fact, claim=replace(fact.claim, relations=tuple(relations), orders=tuple(orders))))
    return replace(conditions, facts=tuple(facts))


def _reductions(goal: Node, scope: Scope, search: Search) -> Iterator[tuple[list[Node], list[Inference]]]:
    """Relations that imply the goal, with the reasons why they do."""
    defined = [search.defined(atom, scope) for atom in atoms(goal)]
    if not all(defined):
        return
    left, right = goal.args
    main, terms = _apart(right)
    if main and (terms or not is_plain(right)):
        left, right = left - total(main), total(terms)
    kind = (right.args[0] if right.op == "neg" and right.args[0].op in ("O", "o") else right).op
    directions = {"<": (1,), ">": (-1,), "=": _SIDES.get(kind, ())}.get(goal.op[0], ())

    def plain_bounds(direction: int, most: int) -> list[Inference]:
        found = islice(search.bounds(left, direction, scope, MAX_DEPTH), _MAX_TRIED)
        return list(islice((x for x in found if is_plain(x.claim.args[1])), most))

    if directions and not is_plain(left) and not left.has(*ORDERS) and (exists := search.defined(left, scope)):
        for most in (1, _MAX_BOUNDS):  # The first bound usually does, and further ones are costly to find.
            found = [plain_bounds(direction, most) for direction in directions]
            for bounds in product(*found):
                yield [goal.with_args(bound.claim.args[1], right) for bound in bounds], [*bounds, exists]
        if goal.op == "=" and kind in ("O", "o") and found[0] and (sign := search.show(at_least(left), scope, 1)):
            for bound in found[0]:
                yield [goal.with_args(bound.claim.args[1], right)], [bound, sign, exists]
    yield [goal], list(filter(None, defined))


def _without_letters(question: Question, conditions: Conditions) -> list[Inference]:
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
    """An atom gets a quoted name, since such a variable may depend on n. So may a letter that stands beside one."""
    known = bearing_on(goal, [*hypotheses, *scope.instances([goal])])
    beside = {x.text for each in known if not is_plain(each.claim) for x in subjects(each.claim) if x.op == "name"}
    found = dict.fromkeys(atom for test in (goal, *(x.claim for x in known)) for atom in atoms(test))
    labels = {atom: '"' + to_text(shown(atom)).replace('"', "'") + '"' for atom in found}
    link = Relation(named(goal.args[0], labels), goal.op, named(goal.args[1], labels))
    simple = [x for x in known if is_plain(x.claim)]
    for kept in [simple, known] if is_plain(goal) and simple != known else [known]:
        plain = as_conditions(kept, labels)
        limited = replace(
            plain,
            relations=tuple(x for x in plain.relations if not x.has(*ORDERS)),
            orders=tuple(x for x in plain.relations if x.has(*ORDERS)),
            approaches=conditions.approaches,
            constants=conditions.constants,
            varying=conditions.varying | beside,
        )
        *_, result = ordinary(link, limited)
        if result.verdict is Verdict.PROVED:
            return scope.infer(goal, "a limit", *kept)
    return None
