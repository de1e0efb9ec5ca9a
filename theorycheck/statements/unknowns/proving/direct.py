"""The proof of a step that follows at once from a few facts, as the lines of a written proof do.

The full search tries every lemma on every hypothesis. Here the goal's form chooses the method, and z3 gets the fewest
hypotheses first, since its work on products grows steeply with each one that it does not need.
"""

from collections.abc import Iterator
from dataclasses import replace

from theorycheck.formulas.polynomials import constant, normal
from theorycheck.formulas.tree import BINDERS, NEGATIONS, Node
from theorycheck.statements.unknowns.proving.induction import by_induction
from theorycheck.statements.unknowns.proving.inferences import Inference, Law
from theorycheck.statements.unknowns.proving.naming import bearing_on, ordinary_methods
from theorycheck.statements.unknowns.proving.nearby import candidates, widening
from theorycheck.statements.unknowns.proving.normal_form import evidently_defined
from theorycheck.statements.unknowns.proving.prover import PLAIN_WORK, SIDE_WORK, SOLVER_EFFORT, Search
from theorycheck.statements.unknowns.proving.scope import Scope
from theorycheck.statements.unknowns.proving.termwise import termwise
from theorycheck.statements.unknowns.terms import ZERO, atoms, is_plain, negated, replaced

DEPTH = 4
"""Enough to put in an equation, go under two sums, and put in another."""


class Direct(Search):
    def prove(self, test: Node, scope: Scope) -> Inference | None:
        if not (defined := self.defined(test, scope)):
            return None
        found = (
            self.show(test, scope)
            or by_induction(test, scope, DEPTH, self, _counters(test, scope))
            or self.show(test, scope, DEPTH)
            or by_induction(test, scope, DEPTH, self, _ends(test))
        )
        return found and replace(found, claim=test, needs=(*found.needs, defined))

    def _attempts(self, goal: Node, scope: Scope, depth: int) -> Iterator[Inference | None]:
        if is_plain(goal):
            yield scope.evident(goal)
            if constant(goal.args[0]) is None:
                yield scope.follows(goal, next(widening(goal, scope, self)), SOLVER_EFFORT) if depth else None
                yield self._ordinary(goal, scope, PLAIN_WORK if depth else SIDE_WORK)
            return
        layers = widening(goal, scope, self)
        nearest = next(layers)
        yield scope.follows(goal, nearest, SOLVER_EFFORT)
        if not depth:
            return
        yield self._by_equations(goal, scope, depth)
        if goal.op != "!=" and len({atom.args[1:] for atom in atoms(goal) if atom.op == "sum"}) == 1:
            yield from termwise(goal, scope, depth, self)
        yield from (scope.follows(goal, hypotheses, SOLVER_EFFORT) for hypotheses in layers)
        if goal.has("exp", "ln", "pow", "sqrt", "binomial"):
            known = bearing_on(goal, nearest)
            methods = ordinary_methods(goal, known, scope.budget.share(min(PLAIN_WORK, scope.budget.left // 2)))
            yield None if methods is None else scope.infer(goal, methods, *known)
        if goal.op == "!=":
            yield self._by_signs(goal, scope, depth)
        for case in _open_ranges(goal, scope):
            yield self._by_cases(goal, [case, negated(case)], scope, depth - 1)

    def _by_equations(self, goal: Node, scope: Scope, depth: int) -> Inference | None:
        """Put in each fact f(i) = ..., from left to right as it is written. A recursion is unrolled only once."""
        gap, used = goal.args[0], {}
        for candidate in candidates(atoms(goal), scope):
            value = candidate.claim.args[0]
            is_open = candidate.claim.op == "=" and value.op == "unknown" and value in atoms(goal) and value not in used
            if is_open and (depth == DEPTH or not _steps(candidate.claim)) and (known := candidate.confirmed(scope)):
                gap, used[value] = replaced(gap, *known.claim.args), known
        found = self.show(goal.with_args(gap, ZERO), scope, depth - 1) if used else None
        return found and scope.infer(goal, "", *used.values(), found)


def _open_ranges(goal: Node, scope: Scope) -> Iterator[Node]:
    """Each comparison that alone keeps a law about the goal's atoms from applying, and may or may not hold."""
    for claim, law, values in candidates(atoms(goal), scope):
        if isinstance(law, Law) and set(atoms(claim)) <= set(atoms(goal)):
            tests = (test.substitute(dict(values)) for test in law.fact.guard)
            unmet = [test for test in tests if not scope.evident(test.with_args(*map(normal, test.args)))]
            is_one = len(unmet) == 1 and unmet[0].op in NEGATIONS and is_plain(unmet[0])
            if is_one and evidently_defined(unmet[0], scope) is not None and not scope.evident(negated(unmet[0])):
                yield unmet[0]


def _steps(claim: Node) -> list[tuple[str, int]]:
    """The unknown and the place in which a recursion steps: f and 0 for f(m+1, b) = f(m, b-1) + f(m, b)."""
    found = []
    for call in atoms(claim.args[0]) if claim.op in NEGATIONS else ():
        earlier = [x.args for x in atoms(claim.args[1]) if x.op == call.op == "unknown" and x.text == call.text]
        places = (place for place, arg in enumerate(call.args) if all(constant(arg - x[place]) for x in earlier))
        found += [(call.text, place) for place in places if earlier]
    return found


def _counters(test: Node, scope: Scope) -> frozenset[str]:
    """The variables in a place where some law steps."""
    steps = [step for law in scope.laws for step in _steps(law.pattern)]
    calls = [atom for atom in atoms(test) if atom.op == "unknown"]
    places = (call.args[place] for call in calls for label, place in steps if call.text == label)
    return frozenset().union(*(place.names for place in places))


def _ends(test: Node) -> frozenset[str]:
    """The variables in the upper limits of its sums and products."""
    return frozenset().union(*(atom.args[2].names for atom in atoms(test) if atom.op in BINDERS))
