"""Putting a known bound into a formula, at any depth at which the formula is monotone in what is bounded."""

from collections.abc import Iterator
from typing import NamedTuple

from theorycheck.formulas.operations import OPERATIONS
from theorycheck.formulas.polynomials import normal
from theorycheck.formulas.tree import BINDERS, NEGATIONS, Node
from theorycheck.statements.unknowns.proving.inferences import Inference
from theorycheck.statements.unknowns.proving.lemmas import lemmas_for
from theorycheck.statements.unknowns.proving.oracle import Oracle
from theorycheck.statements.unknowns.proving.scope import Scope
from theorycheck.statements.unknowns.terms import (
    ONE,
    ZERO,
    Power,
    at_least,
    atoms,
    collected,
    depends_on,
    gap_of,
    is_plain,
    powers,
)

_RISING = ("floor", "ceil", "min", "max")
"""These never fall, though they do not strictly increase."""


class Bound(NamedTuple):
    value: Node
    """It is defined wherever the formula is."""
    needs: tuple[Inference, ...]

    def within(self, value: Node, *needs: Inference) -> "Bound":
        return Bound(value, self.needs + needs)


class Bounder:
    """Each method yields formulas that are at least (`direction` 1) or at most (-1) the one that it is given."""

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle

    def of(self, node: Node, direction: int, scope: Scope) -> Iterator[Bound]:
        for power in sorted(powers(node), key=lambda power: power[0].op in BINDERS):
            if is_plain(power[0]) and not self._is_bounded_by_facts(power[0], scope):
                continue
            slope, rest = collected(node, power)
            if (found := self._sign(slope, scope)) is not None:
                for bound in self._of_power(power, direction * found[0], node, scope):
                    yield bound.within(slope * bound.value + rest, found[1])

    def _is_bounded_by_facts(self, part: Node, scope: Scope) -> bool:
        """Whether a plain part stands in a law about numbers, or beside unknowns in a fact."""
        if any(is_plain(law.pattern) for law in scope.laws):
            return bool(part.names)
        is_beside = any(not is_plain(x.claim) and part in x.claim.args for x in scope.sure)
        return part.op == "name" and is_beside

    def _sign(self, node: Node, scope: Scope, *, strict: bool = False) -> tuple[int, Inference] | None:
        for test in (scope.evident, lambda x: self.oracle.show(x, scope)):
            for sign in (1, -1):
                if why := test(at_least(*(node, ZERO)[::sign], strict=strict)):
                    return sign, why
        return None

    def _of_power(self, power: Power, direction: int, whole: Node, scope: Scope) -> Iterator[Bound]:
        yield from self._by_hypotheses(power, direction, whole, scope)
        part, count = power
        if count == 1:
            yield from self._inside(part, direction, scope)
            return
        inward = direction if count > 0 else -direction
        for bound in self.of(part, inward, scope):
            smaller = part if inward > 0 else bound.value
            is_odd = count > 0 and count % 2
            if why := self.oracle.show(at_least(ONE if is_odd else smaller, strict=count < 0), scope):
                yield bound.within(bound.value**count, why)

    def _by_hypotheses(self, power: Power, direction: int, whole: Node, scope: Scope) -> Iterator[Bound]:
        lemmas = lemmas_for(at_least(whole), scope, self.oracle)
        for known in lemmas.comparisons():
            if known.claim.op not in NEGATIONS or known.claim.op == "!=" or is_plain(known.claim) and not known.given:
                continue
            slope, rest = collected(gap_of(known.claim), power)
            if slope == ZERO or depends_on(slope + rest, power[0]):
                continue
            found = self._sign(slope, scope, strict=True)
            if found is not None and (known.claim.op == "=" or found[0] != direction):
                yield Bound(normal(-rest / slope), (known, found[1]))

    def _inside(self, part: Node, direction: int, scope: Scope) -> Iterator[Bound]:
        if part.op in BINDERS or part.op == "expect" and len(part.args) == 1:
            yield from self.under(part, direction, scope)
        elif part.op == "indicator" and part.args[0].op in (">", ">="):
            test = part.args[0]
            for bound in self.of(gap_of(test), direction, scope):
                yield bound.within(part.with_args(test.with_args(bound.value, ZERO)))
        elif part.op == "pow":
            yield from self._of_exponential(part, direction, scope)
        elif part.op == "add":
            yield from self.of(part, direction, scope) if powers(part) != [(part, 1)] else ()
        elif part.op in OPERATIONS and (slope := 1 if part.op in _RISING else OPERATIONS[part.op].direction):
            for place, arg in enumerate(part.args):
                for bound in self.of(arg, direction * slope, scope):
                    value = part.with_args(*part.args[:place], bound.value, *part.args[place + 1 :])
                    if why := self.oracle.defined(value, scope):
                        yield bound.within(value, why)

    def _of_exponential(self, part: Node, direction: int, scope: Scope) -> Iterator[Bound]:
        base, exponent = part.args
        if atoms(base) and (found := self._sign(exponent, scope)) is not None:
            for bound in self.of(base, direction * found[0], scope):
                smaller = base if direction * found[0] > 0 else bound.value
                if why := self.oracle.show(at_least(smaller, strict=found[0] < 0), scope):
                    yield bound.within(bound.value**exponent, found[1], why)
        why = self.oracle.show(at_least(base, strict=True), scope) if atoms(exponent) else None
        if why and (found := self._sign(base - 1, scope)) is not None:
            for bound in self.of(exponent, direction * found[0], scope):
                yield bound.within(base**bound.value, found[1], why)

    def under(self, part: Node, direction: int, scope: Scope) -> Iterator[Bound]:
        body, inner = scope.inside(part)
        is_infinite = part.op != "expect" and part.args[2].op == "infinity"
        is_directed = part.op == "integral" and not is_infinite
        if not (order := scope.evident(at_least(part.args[2], part.args[1]) if is_directed else at_least(ONE))):
            return
        for bound in self.of(body, direction, inner):
            value = Node(part.op, (bound.value, *part.args[1:]), "" if part.op == "expect" else scope.next_index)
            needs: list[Inference | None] = [order]
            if part.op == "prod":
                needs.append(self.oracle.show(at_least(body if direction > 0 else bound.value), inner))
            if is_infinite:
                needs.append(self.oracle.defined(value, scope))
            if all(needs):
                yield bound.within(value, *filter(None, needs))
