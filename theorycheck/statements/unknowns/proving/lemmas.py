"""What is known about the atoms of a goal: the facts' instances, and true statements about sums and means."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations

from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.tree import Node
from theorycheck.statements.unknowns.proving import averages, chances, sums
from theorycheck.statements.unknowns.proving.inferences import Inference
from theorycheck.statements.unknowns.proving.naming import bearing_on
from theorycheck.statements.unknowns.proving.normal_form import restated, simplified
from theorycheck.statements.unknowns.proving.oracle import Oracle, every
from theorycheck.statements.unknowns.proving.scope import Scope
from theorycheck.statements.unknowns.terms import ONE, RANDOM, UNKNOWNS, all_of, atoms, mean

MAX_ATOMS = 14
"""Lemmas are sought about so many atoms, the goal's own first."""


def lemmas_for(goal: Node, scope: Scope, oracle: Oracle) -> "Lemmas":
    return scope.memory.setdefault(("lemmas", goal), Lemmas(goal, scope, oracle))


def equal_values(found: Sequence[Node], scope: Scope) -> Iterator[Inference]:
    """An unknown has one value at arguments that are equal, though written differently."""
    for first, second in combinations((atom for atom in found if atom.op in UNKNOWNS and atom.args), 2):
        pairs = list(zip(first.args, second.args, strict=False))
        may_be_equal = first.text == second.text and not any(constant(x - y) for x, y in pairs)
        if may_be_equal and (why := scope.evident(all_of(Node("=", pair) for pair in pairs))):
            yield scope.infer(Node("=", (first, second)), "", why)


class Lemmas:
    """Each group is worked out when it is first asked for. All are in normal form."""

    def __init__(self, goal: Node, scope: Scope, oracle: Oracle) -> None:
        self.goal, self.scope, self.oracle = goal, scope, oracle
        self._outcomes = scope.inside(mean(ONE))[1]

    def groups(self) -> Iterator[list[Inference]]:
        """The lemmas beyond `plain`, those that give the shortest proofs first."""
        yield self.identities
        yield self.inequalities
        yield self.linear
        yield self.quadratic

    def comparisons(self) -> Iterator[Inference]:
        """Those that may bound one atom. The costly ones are worked out only if the facts are not enough."""
        yield from self.facts
        yield from self.identities
        yield from self.inequalities

    def _restated(self, found: Iterable[Inference]) -> list[Inference]:
        return list({x.claim: x for x in (restated(known, self.scope) for known in found)}.values())

    def _atoms(self, hypotheses: list[Inference]) -> list[Node]:
        """The goal's, those that hypotheses tie to them, and other means of the same random variables."""
        labels = {part.text for part in self.goal.walk() if part.op in RANDOM}
        means = [x.claim for x in hypotheses if x.claim.has("expect") and any(y.text in labels for y in x.claim.walk())]
        nodes = [self.goal, *(known.claim for known in bearing_on(all_of([self.goal, *means]), hypotheses))]
        return list(dict.fromkeys(atom for node in nodes for atom in atoms(node)))[:MAX_ATOMS]

    @cached_property
    def facts(self) -> list[Inference]:
        """With the instances that suit the goal."""
        return self._restated([*self.scope.known, *self.scope.instances([self.goal])])

    @cached_property
    def plain(self) -> list[Inference]:
        """With the instances that those lead to, and the signs of atoms."""
        found = self._atoms(self.facts)
        known = self._restated([*self.facts, *self.scope.instances(found)])
        found = self._atoms(known)
        signs = (sign for atom in found for sign in sums.signs(atom, self.scope))
        return [*known, *self._restated(signs), *equal_values(found, self.scope)]

    @cached_property
    def found(self) -> list[Node]:
        return self._atoms(self.facts)

    @cached_property
    def _bodies(self) -> list[Node]:
        return [atom.args[0] for atom in self.found if atom.op == "expect" and len(atom.args) == 1]

    @cached_property
    def linear(self) -> list[Inference]:
        """Means of what holds at each outcome."""
        bodies, scope = self._bodies, self._outcomes
        return self._restated([*chances.venn(bodies, scope), *chances.monotonicity(bodies, scope)])

    @cached_property
    def identities(self) -> list[Inference]:
        """Other ways to write the goal's sums and products, and bounds on them."""
        scope, oracle = self.scope, self.oracle
        tails = list(chances.tail_sums_for(self._bodies, self._outcomes))
        tails = [simplified(x, scope)[0] for x in tails if x.has("infinity") or oracle.defined(x, scope)]
        found = [*sums.shifts(self.found, scope), *sums.single_terms(self.found, scope, oracle)]
        for atom in dict.fromkeys([*self.found, *(x for tail in tails for x in atoms(tail))]):
            if atom.op in ("sum", "integral"):
                found += chances.tail_sum(atom, scope)
            elif atom.op == "prod":
                found += sums.products(atom, scope, oracle)
            elif atom.op == "expect" and scope.independent:
                found += chances.unions(atom, self._outcomes)
        return self._restated(self._defined(found))

    @cached_property
    def inequalities(self) -> list[Inference]:
        """Markov's and Jensen's."""
        found = list(chances.markov(self._bodies, self._outcomes, self.oracle))
        for average, bodies in averages.averages_in(self.found, self.scope):
            found += [lemma for body in bodies for lemma in averages.jensen(average, body, self.oracle)]
        return self._restated(found)

    @cached_property
    def quadratic(self) -> list[Inference]:
        """Cauchy-Schwarz."""
        groups = averages.averages_in(self.found, self.scope)
        return self._restated(self._defined(x for group in groups for x in averages.cauchy_schwarz(*group)))

    def _defined(self, found: Iterable[Inference]) -> Iterator[Inference]:
        """z3 takes a hypothesis to say that its divisors are not 0, so a lemma's new parts must be shown to exist."""
        for lemma in found:
            new = [side for side in lemma.claim.args if side not in self.found]
            if (needs := every(self.oracle.defined(node, self.scope) for node in new)) is not None:
                yield self.scope.infer(lemma.claim, lemma.rule, *lemma.needs, *needs)
