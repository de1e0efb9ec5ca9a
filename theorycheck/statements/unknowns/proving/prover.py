"""The search for a proof about unknowns. Each method ends in z3, in the ordinary prover, or in simpler goals.

Every goal has a value throughout its scope. For a statement that is shown first, and each method keeps it so.
"""

from collections.abc import Iterator
from dataclasses import replace

from theorycheck.budget import STEP
from theorycheck.formulas.polynomials import constant, normal
from theorycheck.formulas.tree import BINDERS, NEGATIONS, STATISTICS, Node
from theorycheck.statements.unknowns.proving import chances
from theorycheck.statements.unknowns.proving.bounds import Bounder
from theorycheck.statements.unknowns.proving.definedness import requirements
from theorycheck.statements.unknowns.proving.induction import by_induction
from theorycheck.statements.unknowns.proving.inferences import Inference
from theorycheck.statements.unknowns.proving.lemmas import Lemmas, lemmas_for
from theorycheck.statements.unknowns.proving.naming import bearing_on, converges, ordinary_methods, subjects
from theorycheck.statements.unknowns.proving.normal_form import simplified
from theorycheck.statements.unknowns.proving.oracle import every
from theorycheck.statements.unknowns.proving.scope import GLANCE, Scope
from theorycheck.statements.unknowns.proving.termwise import termwise
from theorycheck.statements.unknowns.terms import ZERO, at_least, atoms, gap_of, is_plain, negated, parts_of, replaced

MAX_DEPTH = 4
"""The most bounds that are put in, one after another."""
SOLVER_EFFORT = 300_000
SIDE_WORK, PLAIN_WORK = 40 * STEP, 300 * STEP
"""What the ordinary prover may spend on a side condition, and on what is left of a goal."""
_PUTTING_IN = "putting in a bound"


def _stated_atoms(node: Node, scope: Scope) -> dict[Node, Inference]:
    """Its sums that stand as they are in a given comparison, and so have a value."""
    sums = [atom for atom in atoms(node) if atom.op in BINDERS and any(requirements(atom, scope))]
    facts = [x for known in scope.sure if sums for x in (known, *known.needs[:1]) if x.given and not x.assumed]
    return {atom: x for atom in sums for x in facts if x.claim.op in NEGATIONS and atom in atoms(x.claim)}


class Search:
    def prove(self, test: Node, scope: Scope) -> Inference | None:
        """That a test has a value and passes. Short proofs are looked for first."""
        if not (defined := self.defined(test, scope)):
            return None
        for depth in range(1, MAX_DEPTH + 1):
            found = self.show(test, scope, depth)
            if found is None and depth > 1:
                found = by_induction(test, scope, depth, self, test.names)
            if found is not None:
                return replace(found, claim=test, needs=(*found.needs, defined))
        return None

    def defined(self, node: Node, scope: Scope) -> Inference | None:
        """Of the reasons, only the given facts are kept, since the rest would bury the proof."""
        if ("defined", node) not in scope.memory:
            scope.memory["defined", node] = None
            stated = _stated_atoms(node, scope)
            granted = {need for atom in stated for need in requirements(atom, scope)}
            asked = (need for need in requirements(node, scope) if need not in granted)
            needs = every(self.show(*need) or self.show(*need, 2) for need in asked)
            facts = [*stated.values(), *(x for need in needs or () for x in need.walk() if x.given)]
            scope.memory["defined", node] = None if needs is None else scope.infer(Node("exists", (node,)), "", *facts)
        return scope.memory["defined", node]

    def show(self, test: Node, scope: Scope, depth: int = 0) -> Inference | None:
        tried, found = scope.memory.get(("show", test), (-1, None))
        if found is None and tried < depth:
            scope.memory["show", test] = depth, None
            found = self._show(test, scope, depth)
            scope.memory["show", test] = depth, found
        return found

    def bounds(self, node: Node, direction: int, scope: Scope, depth: int) -> Iterator[Inference]:
        """Comparisons of a formula with ever plainer ones above it (1) or below it (-1)."""
        form, needs = simplified(node, scope)
        sign = "<=" if direction > 0 else ">="
        yield scope.infer(Node(sign, (node, form)), "", *needs)
        for bound in Bounder(self).of(form, direction, scope) if depth and not is_plain(form) else ():
            for further in self.bounds(bound.value, direction, scope, depth - 1):
                yield scope.infer(Node(sign, (node, further.claim.args[1])), _PUTTING_IN, *bound.needs, *needs, further)

    def _show(self, test: Node, scope: Scope, depth: int) -> Inference | None:
        if test.op == "exists":
            return self._existence(test.args[0], scope) if depth else None
        if test.op == "not":
            return self.show(negated(test.args[0]), scope, depth)
        if test.op == "and":
            needs = every(self.show(part, scope, depth) for part in test.args)
            return None if needs is None else scope.infer(test, "", *needs)
        if test.op == "or":
            found = next(filter(None, (self.show(part, scope, depth) for part in test.args)), None)
            if found is None and depth:
                found = self._in_case(test.args[1], negated(test.args[0]), scope, depth)
            return found and scope.infer(test, "", found)
        form, more = simplified(test, scope)
        if test.op == "whole":
            found = scope.evident(form)
        else:
            goal = Node(test.op.replace("<", ">"), (gap_of(form), ZERO))
            found = next(filter(None, self._attempts(goal, scope, depth)), None)
        return found and replace(found, needs=found.needs + more)

    def _attempts(self, goal: Node, scope: Scope, depth: int) -> Iterator[Inference | None]:
        """For a goal in normal form, whose right side is 0."""
        yield scope.evident(goal)
        if constant(goal.args[0]) is not None:
            return
        for test in [atom.args[0] for atom in atoms(goal) if atom.op == "indicator"][:1]:
            yield self._by_cases(goal, [test, negated(test)], scope, depth)
            return
        lemmas = lemmas_for(goal, scope, self)
        if not is_plain(goal) or any(
            not is_plain(x.claim) or x not in scope.known for x in bearing_on(goal, lemmas.facts)
        ):
            yield scope.follows(goal, lemmas.plain, GLANCE)
        if is_plain(goal):
            yield self._ordinary(goal, scope, PLAIN_WORK if depth else SIDE_WORK)
        if depth:
            yield from self._longer_attempts(goal, lemmas, scope, depth)
        if goal.op == "!=" or depth and goal.op == "=":
            yield self._by_signs(goal, scope, depth)
        if goal.has("exp", "ln", "pow", "sqrt", "binomial", *BINDERS) and not any(x.op in BINDERS for x in atoms(goal)):
            yield self._ordinary(goal, scope, SIDE_WORK) if depth or not goal.has(*STATISTICS) else None

    def _longer_attempts(self, goal: Node, lemmas: Lemmas, scope: Scope, depth: int) -> Iterator[Inference | None]:
        if goal.op != "!=":
            yield from termwise(goal, scope, depth, self)
        known = lemmas.plain
        for group in filter(None, lemmas.groups()):
            known = [*known, *group]
            yield scope.follows(goal, [*lemmas.plain, *group], SOLVER_EFFORT)
            yield scope.follows(goal, known, SOLVER_EFFORT)
        yield self._by_identities(goal, lemmas, scope, depth)
        for bound in Bounder(self).of(goal.args[0], -1, scope) if goal.op in (">", ">=") else ():
            simpler = goal.with_args(normal(bound.value), ZERO)
            found = self.show(simpler, scope, max(depth - 1, int(is_plain(simpler))))
            yield found and scope.infer(goal, _PUTTING_IN, *bound.needs, found)
        yield self._by_alternatives(goal, lemmas, scope, depth)

    def _ordinary(self, goal: Node, scope: Scope, work: int) -> Inference | None:
        """By the ordinary prover, from the hypotheses that speak only of the goal's own atoms."""
        if scope.memory.get(("ordinary", goal), 0) >= work:
            return None
        scope.memory["ordinary", goal] = work
        own, lemmas = set(atoms(goal)), lemmas_for(goal, scope, self)
        known = bearing_on(goal, [x for x in (lemmas.plain if own else lemmas.facts) if set(atoms(x.claim)) <= own])
        if (methods := ordinary_methods(goal, known, scope.budget.share(min(work, scope.budget.left // 2)))) is None:
            return None
        for hypothesis in [x for x in known if x.facts]:
            fewer = [x for x in known if x is not hypothesis]
            if ordinary_methods(goal, fewer, scope.budget.share(SIDE_WORK)) is not None:
                known = fewer
        return scope.infer(goal, methods, *known)

    def _by_identities(self, goal: Node, lemmas: Lemmas, scope: Scope, depth: int) -> Inference | None:
        """Replace at once all atoms that a lemma writes in another way."""
        gap, used = goal.args[0], []
        for lemma in lemmas.identities:
            if lemma.claim.op == "=" and lemma.claim.args[0] in atoms(gap):
                gap = replaced(gap, *lemma.claim.args)
                used.append(lemma)
        found = self.show(goal.with_args(gap, ZERO), scope, depth - 1) if used else None
        return found and scope.infer(goal, "", *used, found)

    def _by_signs(self, goal: Node, scope: Scope, depth: int) -> Inference | None:
        """An equation as two inequalities, and an inequation as one of two."""
        gap, is_equation = goal.args[0], goal.op == "="
        sides = (self.show(at_least(x, strict=not is_equation), scope, depth) for x in (gap, normal(-gap)))
        needs = every(sides) if is_equation else every([next(filter(None, sides), None)])
        return None if needs is None else scope.infer(goal, "", *needs)

    def _in_case(self, goal: Node, case: Node, scope: Scope, depth: int) -> Inference | None:
        inner = scope.assuming(case)
        return chances.impossible(inner) or self.show(goal, inner, depth)

    def _by_cases(self, goal: Node, cases: list[Node], scope: Scope, depth: int) -> Inference | None:
        needs = every(self._in_case(goal, case, scope, depth) for case in cases)
        return None if needs is None else scope.infer(goal, "a distinction of cases", *needs)

    def _by_alternatives(self, goal: Node, lemmas: Lemmas, scope: Scope, depth: int) -> Inference | None:
        """Go through the cases of a fact with `or` that bears on the goal."""
        assumed = [known.claim for known in scope.local]
        tied = subjects(goal).union(*(subjects(known.claim) for known in bearing_on(goal, lemmas.facts)))
        for known in lemmas.facts:
            options = parts_of(known.claim, "or")
            is_open = len(options) > 1 and not any(parts_of(x, "and")[0] in assumed for x in options)
            if is_open and subjects(known.claim) & tied:
                found = self._by_cases(goal, options, scope, depth)
                return found and replace(found, needs=(known, *found.needs))
        return None

    def _existence(self, node: Node, scope: Scope) -> Inference | None:
        """A series converges by a closed form, a fact about it, the tail-sum formula, or a larger one that does."""
        if node.op == "recurrence":
            return self._ordinary(Node("=", (node, node)), scope, PLAIN_WORK) if is_plain(node) else None
        if is_plain(node):
            known = bearing_on(node, [x for x in scope.known if is_plain(x.claim)])
            return scope.infer(node, "", *known) if converges(node, known, scope.budget) else None
        form, needs = simplified(node, scope)
        if form.op not in ("sum", "integral"):
            return scope.infer(node, "", *needs) if form == ZERO else None
        reasons = [known for known in scope.sure if known.claim.op != "or" and form in atoms(known.claim)]
        if reasons := reasons or list(chances.tail_sum(form, scope)):
            return scope.infer(node, "", reasons[0], *needs)
        body, inner = scope.inside(node)
        sign = self.show(at_least(body), inner)
        bound = next(Bounder(self).under(form, 1, scope), None) if sign else None
        return scope.infer(node, "", sign, *bound.needs) if sign and bound else None
