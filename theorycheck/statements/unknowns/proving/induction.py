"""Induction on a whole variable n of the statement P(n).

It runs over a new letter k from an end of n's range up to n itself. So n keeps its value, and facts about n stay valid.
The guess is P(j) for j from that end to k - 1, which never reaches k.
"""

from dataclasses import replace

from theorycheck.formulas.polynomials import normal
from theorycheck.formulas.tree import BINDERS, Node, name
from theorycheck.statements.unknowns.facts import Fact, ends_in
from theorycheck.statements.unknowns.proving.inferences import Inference
from theorycheck.statements.unknowns.proving.laws import with_fact
from theorycheck.statements.unknowns.proving.oracle import Oracle, every
from theorycheck.statements.unknowns.proving.scope import Scope
from theorycheck.statements.unknowns.terms import UNKNOWNS, is_plain, sources

MAX_BASE_CASES = 2
_MAX_ENDS = 2


def by_induction(test: Node, scope: Scope, depth: int, oracle: Oracle, among: frozenset[str]) -> Inference | None:
    """The guess must hold at every outcome, so nothing may be assumed of the present one."""
    places = [x for part in test.walk() if part.op in UNKNOWNS for x in part.args]
    places += [x for part in test.walk() if part.op in BINDERS and not is_plain(part) for x in part.args[1:]]
    claims = tuple(known.claim for known in scope.known if is_plain(known.claim))
    if any(sources(known.claim) for known in scope.local):
        return None
    for variable in map(name, sorted(among & test.names & frozenset().union(*(place.names for place in places)))):
        for direction in (1, -1):
            for end in ends_in(claims, variable, direction)[:_MAX_ENDS]:
                if found := _Induction(test, variable, end, direction, scope).proof(depth, oracle):
                    return found
    return None


class _Induction:
    def __init__(self, test: Node, variable: Node, end: Node, direction: int, scope: Scope) -> None:
        self.test, self.variable, self.end, self.direction, self.scope = test, variable, end, direction, scope

    def proof(self, depth: int, oracle: Oracle) -> Inference | None:
        def shown(value: Node, scope: Scope, depth: int) -> tuple[Inference, ...] | None:
            defined = oracle.defined(self.at(value), scope)
            return every([defined, oracle.show(self.at(value), scope, depth)]) if defined else None

        start = (Node("whole", (self.end,)), *self.between(self.end, self.variable, self.variable))
        if (needs := every(map(self.scope.evident, start))) is None:
            return None
        for count in range(MAX_BASE_CASES):
            base = normal(self.end + self.direction * count)
            reached = self.scope.assuming(*self.between(self.end, base, self.variable)) if count else self.scope
            if (first := shown(base, reached, depth - 1)) is None:
                return None
            needs += first
            if step := shown(name(self.scope.next_index), self.step_after(base), depth):
                return self.scope.infer(self.test, "induction", *needs, *step)
        return None

    def at(self, value: Node) -> Node:
        return self.test.substitute({self.variable.text: value})

    def between(self, near: Node, value: Node, far: Node) -> tuple[Node, ...]:
        low, high = (normal(x) for x in (near, far)[:: self.direction])
        return Node("whole", (value,)), Node("<=", (low, value)), Node("<=", (value, high))

    def step_after(self, base: Node) -> Scope:
        """The scope of the step. The guess at k - 1 is always offered, and at other places where the goal asks."""
        key = ("induction", self.test, self.variable, base, self.direction)
        if key not in self.scope.memory:
            step = name(self.scope.next_index)
            inner = self.scope.assuming(*self.between(base + self.direction, step, self.variable), index=step.text)
            earlier, last = name(inner.next_index), normal(step - self.direction)
            guess = Fact(self.at(earlier), (earlier.text,), self.between(self.end, earlier, last))
            inner = with_fact(inner, guess, Inference(guess.claim, "the induction hypothesis"))
            offered = inner.instance(inner.laws[-1], {earlier.text: last})
            self.scope.memory[key] = replace(inner, sure=(*inner.sure, *filter(None, [offered])))
        return self.scope.memory[key]
