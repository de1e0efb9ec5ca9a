"""A proof in the making. Whatever it says about numbers is proved by a call of `check`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy

from theorycheck.formulas.calculus import is_total
from theorycheck.formulas.expressions import to_sympy
from theorycheck.formulas.parser import parse_chain, parse_tree
from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.printing import chain_text
from theorycheck.formulas.sympy_printing import arranged
from theorycheck.formulas.tree import Node, Relation, name, number
from theorycheck.numerics.values import ALLOWED_SIGNS
from theorycheck.statements.algebra import record
from theorycheck.statements.algebra.sentences import Printer, citing
from theorycheck.statements.checker import check_problem
from theorycheck.statements.reading.assumptions import DEFAULT_APPROACH, Conditions, assuming
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.statements.reading.problems import Problem
from theorycheck.verdicts import ProofStep, Reason, Result, Verdict

ZERO, ONE = number(0), number(1)
ANYWHERE = Conditions()

_EULER = "E#"
"""Stands for e while a formula is arranged, so that 1/e is not written as exp(-1)."""
_LEAST_SIZES = (2, 20, 100)
"""An argument may begin at one of these, as exact values can settle the sizes below it in a second or two."""
_LEMMA_TIMEOUT = 5.0
"""A lemma is the same for every claim, and takes well under a second."""
_MOST_OPEN_QUESTIONS = 3
"""A question that is neither proved nor refuted has used all its work, which is this part of the timeout."""


class Unproved(Exception):
    """This way to a proof is closed. A message says why, if that can help."""


class GivenUp(Exception):
    """Too many questions were left open."""


@dataclass(frozen=True, eq=False)
class Step:
    sentence: str
    """It has a `{}` for each item."""
    items: Sequence[Node | Relation] = ()
    cites: Sequence["Step"] = ()
    checked: tuple[Relation, Conditions] | None = None
    """What `check` proved for this step."""
    given: str = ""
    """The fact that this step assumes."""


def in_order(last: Step) -> list[Step]:
    """The step, after all that it rests on."""
    return list(dict.fromkeys([*(step for cited in last.cites for step in in_order(cited)), last]))


def written_out(last: Step, meanings: Mapping[str, Node]) -> tuple[ProofStep, ...]:
    """Some names are shown as their `meanings`. A step that says the same as an earlier one is written once."""
    printer, numbers, written = Printer(()), dict[Step, int](), dict[ProofStep, int]()
    for step in in_order(last):
        items = [item.substitute(meanings) for item in step.items]
        words = printer.paragraph([record.Step(sentence=step.sentence, witness=items)])
        cites = tuple(sorted({numbers[cited] for cited in step.cites}))
        statement, where = (chain_text([step.checked[0]]), str(step.checked[1])) if step.checked else ("", "")
        proof_step = ProofStep(words.text + citing(cites), words.latex + citing(cites), statement, where, cites)
        numbers[step] = written.setdefault(proof_step, len(written) + 1)
    return tuple(written)


def term(text: str, **values: Node) -> Node:
    """A formula, with others put in for its letters."""
    return parse_tree(text).substitute(values)


def claim(text: str, **values: Node) -> Relation:
    [relation] = parse_chain(text)
    return relation.substitute(values)


def between(variable: Node, low: Node, high: Node) -> Conditions:
    """The variable is a whole number from `low` to `high`."""
    ends = assuming(Relation(low, "<=", variable), Relation(variable, "<=", high))
    return Conditions(integer_terms=(variable,)) & ends


def is_whole(node: Node) -> Relation:
    return Relation(Node("floor", (node,)), "=", node)


@dataclass(frozen=True)
class _Question:
    relation: Relation
    where: str
    timeout: float
    seed: int
    conditions: Conditions = field(compare=False)


@lru_cache(maxsize=1024)
def _answer(question: _Question) -> Result:
    links = (question.relation,)
    return check_problem(Problem(links, links, question.conditions), timeout=question.timeout, seed=question.seed)


def _is_plain(relation: Relation, conditions: Conditions) -> bool:
    """Whether it is one of the conditions, or its sides differ by a number of the right sign."""
    is_plainly_whole = relation == is_whole(relation.right) and _is_integral(relation.right, conditions)
    if is_plainly_whole or relation in conditions.relations:
        return True
    gap = relation.left - relation.right
    value = constant(gap) if is_total(gap) else None
    return value is not None and (value > 0) - (value < 0) in ALLOWED_SIGNS.get(relation.sign, ())


def _is_integral(node: Node, conditions: Conditions) -> bool:
    if node.op in ("add", "neg", "mul"):
        return all(_is_integral(arg, conditions) for arg in node.args)
    return node.integer is not None or node.op in ("floor", "ceil") or node in conditions.integer_terms


def _has_one_term(expr: sympy.Expr) -> bool:
    return isinstance(expr, sympy.Sum) and all(low == high for _, low, high in expr.limits)


def _fails_below(result: Result, size: str, least: int) -> bool:
    failure = (result.counterexample or {}).get(size, "")
    return result.reason is Reason.UNDEFINED or failure in map(str, range(least))


class Argument:
    """`stated` are the claim's conditions, and `names` its variables.

    A claim that `is_asymptotic` needs its facts only for large n. If `size` is the claim's only variable, the facts
    may begin at `least_size`, and the caller must settle the smaller ones.
    """

    def __init__(
        self,
        stated: Conditions,
        names: Iterable[str],
        size: Node | None,
        is_asymptotic: bool,
        timeout: float,
        seed: int,
    ) -> None:
        self.stated, self.is_asymptotic, self.variables = stated, is_asymptotic, frozenset(names)
        self.taken = stated.mentioned | self.variables
        self.known = replace(stated, orders=(), approaches=(), constants=frozenset())
        """What may be assumed at finite n. It grows with each requirement that holds only for large n."""
        self.least_size, self.size, self.stopped_early = 1, size, False
        self._timeout, self._seed, self._open_questions = timeout / _MOST_OPEN_QUESTIONS, seed, 0

    def fresh(self, letter: str) -> Node:
        """A variable that the claim does not have."""
        return self.fresh(letter + "'") if letter in self.taken else name(letter)

    def tidy(self, node: Node) -> Node:
        """The same value, with 1 x written as x and the like."""
        sizes = [each.left.text for each in self.known.relations if each == Relation(name(each.left.text), ">=", ONE)]
        expr = to_sympy(node, {size: sympy.Symbol(size, positive=True) for size in sizes})
        expr = expr.replace(_has_one_term, lambda series: series.doit())
        return arranged(expr.xreplace({sympy.exp(-1): 1 / sympy.Symbol(_EULER)})).substitute({_EULER: Node("e")})

    def factored(self, node: Node) -> Node:
        return self.tidy(arranged(sympy.factor_terms(sympy.expand_mul(to_sympy(node, {})))))

    def ratio(self, formula: Node, variable: Node) -> Node:
        """The factor by which a formula changes if the variable grows by 1."""
        expr = to_sympy(formula.substitute({variable.text: variable + 1}) / formula, {})
        return self.tidy(arranged(sympy.powsimp(expr)))

    def ask(self, relation: Relation, conditions: Conditions) -> Result:
        if _is_plain(relation, conditions):
            return Result(Verdict.PROVED, "")
        result = _answer(_Question(relation, str(conditions), self._timeout, self._seed, conditions))
        self.stopped_early |= result.stopped_early
        if result.verdict in (Verdict.SUPPORTED, Verdict.UNDECIDED) and result.reason in (None, Reason.OUT_OF_WORK):
            self._open_questions += 1
            if self._open_questions >= _MOST_OPEN_QUESTIONS:
                raise GivenUp(f"The prover could not show {chain_text([relation])}.")
        return result

    def holds(self, relation: Relation, scope: Conditions = ANYWHERE) -> bool:
        """Whether it is proved wherever the scope is met, which may be nowhere."""
        result = self.ask(relation, self.known & scope)
        return result.verdict is Verdict.PROVED or (scope.count > 0 and result.reason is Reason.CONTRADICTORY)

    def holds_in_the_end(self, relation: Relation) -> bool:
        """Whether it holds as far as the claim needs: everywhere, for large n, or from a new `least_size` on."""
        result = self.ask(relation, self.known)
        if result.verdict is Verdict.PROVED:
            return True
        if self.is_asymptotic:
            large = replace(self.stated, approaches=self.stated.approaches or (DEFAULT_APPROACH,))
            if is_proved := self.ask(relation, large).verdict is Verdict.PROVED:
                self.known &= assuming(relation)
            return is_proved
        if self.size is None:
            return False
        for least in _LEAST_SIZES:
            if _fails_below(result, self.size.text, least):
                later = self.known & assuming(Relation(self.size, ">=", number(least)))
                result = self.ask(relation, later)
                if result.verdict is Verdict.PROVED:
                    self.known, self.least_size = later, max(least, self.least_size)
                    return True
        return False

    def from_the_second_size(self) -> None:
        """Leave out the size 1 if that is allowed. Logarithms vanish there."""
        if self.size or self.is_asymptotic and "n" in self.taken:
            self.holds_in_the_end(claim("n >= 2", n=self.size or name("n")))

    def require(self, relation: Relation, why: str) -> None:
        if not self.holds_in_the_end(relation):
            raise Unproved(f"{why} needs {chain_text([relation])}, which was not proved.")

    def show(
        self, sentence: str, *items: Node, claim: Relation, scope: Conditions = ANYWHERE, cites: Sequence[Step] = ()
    ) -> Step:
        """A step that proves a claim. The sentence's last `{}` is for that."""
        if not self.holds(claim, scope):
            place = f" for {scope}" if scope.count else ""
            raise Unproved(f"It was not proved that {chain_text([claim])}{place}.")
        shown = claim.right if claim.left == claim.right else claim
        return Step(sentence, (*items, shown), cites, (claim, self.known & scope))

    def lemma(self, sentence: str, text: str, where: str) -> Step:
        """A step that proves an inequality in letters of its own. The sentence has a `{}` for it."""
        relation, conditions = claim(text), read_conditions(where)
        if _answer(_Question(relation, where, _LEMMA_TIMEOUT, 0, conditions)).verdict is not Verdict.PROVED:
            raise Unproved(f"It was not proved that {text}.")
        return Step(sentence, (relation,), (), (relation, conditions))
