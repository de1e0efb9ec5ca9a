"""What a link with asymptotic terms means.

For every function that the terms on the left stand for, there must be functions for the terms on the right that make
the relation true for all large n.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations

from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import ORDERS, Node, Relation, name, number
from theorycheck.numerics.evaluation import Formula, Meter, value_at
from theorycheck.numerics.values import sign
from theorycheck.statements.asymptotic.growth import Growth, Undecided
from theorycheck.statements.asymptotic.ratios import RatioCheck, tail_region
from theorycheck.statements.asymptotic.terms import ONE, ZERO, Demand, Goal, Term, demands, split
from theorycheck.statements.domain import Domain
from theorycheck.statements.proving.proofs import new_prover
from theorycheck.statements.proving.prover import OutOfSteps
from theorycheck.statements.proving.terms import GiveUp, to_term
from theorycheck.verdicts import Result, Verdict, weakest

_FLIPPED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_NESTED = "An asymptotic term on the right is inside a function, a divisor or a power. Solve for it first."


def asymptotic_verdict(link: Relation, domain: Domain, seed: int) -> Result:
    try:
        return _Link(link, domain, seed).verdict()
    except Undecided as reason:
        return Result(Verdict.UNDECIDED, str(reason))


def _all_of(results: list[Result]) -> Result:
    verdict = weakest(result.verdict for result in results)
    return next(result for result in results if result.verdict is verdict)


def _unwrapped(link: Relation) -> Relation:
    """f = n^o(1) becomes ln f = o(1) ln n."""
    left, right = link.left, link.right
    if split(right) is None and not left.has(*ORDERS):
        if right.op == "exp":
            return _unwrapped(Relation(Node("ln", (left,)), link.sign, right.args[0]))
        if right.op == "pow" and not right.args[0].has(*ORDERS):
            return _unwrapped(Relation(Node("ln", (left,)), link.sign, right.args[1] * Node("ln", right.args[:1])))
        for factor, rest in (right.args, right.args[::-1]) if right.op == "mul" and link.sign == "=" else ():
            if not factor.has(*ORDERS):
                return _unwrapped(Relation(left / factor, "=", rest))
    return link


class _Link:
    def __init__(self, link: Relation, domain: Domain, seed: int) -> None:
        self.link, self.domain, self.seed = _unwrapped(link), domain, seed
        self.growth = Growth(domain, [self._inner(link.left), self._inner(link.right)], seed)

    def _inner(self, node: Node) -> Node:
        return node.substitute(self.domain.originals)

    def verdict(self) -> Result:
        left, right = split(self.link.left), split(self.link.right)
        if right is None:
            raise Undecided(_NESTED)
        if left is not None and len(left[1]) > 1 and not all(term.is_error for term in left[1]):
            with suppress(Undecided):
                merged, certainty = self._dominant(left[1])
                if certainty is Verdict.PROVED and not merged.either_sign:
                    shorter = replace(self.link, left=left[0] + Node(merged.kind, (merged.size,)))
                    return _Link(shorter, self.domain, self.seed).verdict()
        if not right[1]:
            return self._with_terms_on_the_left_only(left)
        term, reduction = self._dominant(right[1])
        if left is None or not all(t.is_error for t in left[1]) or left[1] and not term.is_error:
            result = self._with_constants(left)
        else:
            excess = left[0] if right[0] == ZERO else left[0] - right[0]
            result = self._within(excess, self.link.sign, term)
            absorbed = [self._absorbs(term, other) for other in left[1] if result.verdict is not Verdict.REFUTED]
            if self.link.sign != "=" and not all(other.verdict.holds for other in absorbed):
                result = self._with_constants(left)
            else:
                result = _all_of([result, *absorbed])
        if reduction is Verdict.PROVED:
            return result
        return replace(
            result, verdict=Verdict.SUPPORTED if result.verdict.holds else Verdict.UNDECIDED, counterexample=None
        )

    def _sign_of(self, size: Node) -> int | None:
        """The sign seen at large n. Proofs and refutations establish it again exactly."""
        formula = Formula(self._inner(size), Meter(per_point=150_000))
        for rung in (128, 20, 9):
            points = [p for k in range(min(len(self.growth.families), 8)) for p in self.growth.points(k, rung)[:10]]
            values = [value_at(formula, point) for point in points[: 3 if size.has("sum", "prod") else None]]
            if values and all(value is not None for value in values):
                signs = {sign(value) for value in values if value is not None} - {0}
                return signs.pop() if len(signs) == 1 else None
        return None

    def _is_positive(self, size: Node) -> bool:
        with suppress(GiveUp, OutOfSteps):
            return new_prover(100).aside(to_term(self._inner(size)), tail_region(self.growth), True, 2)
        return False

    def _ratio(self, excess: Node, size: Node, wanted: list[tuple[int, Demand]], way: int | None) -> Result:
        if not wanted:
            raise Undecided(
                "The asymptotic term can be as large as is needed, so this says nothing. Check its direction."
            )
        positive = (
            size if way == 1 else (size.args[0] if size.op == "neg" else -size) if way == -1 else Node("abs", (size,))
        )
        top = to_text(excess, 1) if excess.size <= 12 else "(left - right)"
        label = (
            top
            if positive == ONE
            else f"{top}/{to_text(positive, 2) if positive.size <= 16 else '(the asymptotic term)'}"
        )
        goals = [Goal(self._inner(excess), self._inner(positive), *entry) for entry in wanted]
        return RatioCheck(self.growth, goals, label.replace("#", "")).verdict()

    def _within(self, excess: Node, relation: str, term: Term) -> Result:
        """`excess relation term`."""
        way = self._sign_of(term.size)
        if relation in ("<", ">"):
            # The term must leave room, which it cannot where it is 0.
            size = Node("abs", (term.size,)) if way is None else term.size * number(way)
            weak, room = self._within(excess, relation + "=", term), self._is_positive(size)
            if weak.verdict.holds and not room:
                raise Undecided("The asymptotic term may be 0, and then a strict inequality can fail. Use <= or >=.")
            return weak
        if term.is_error:
            return self._ratio(excess, term.size, demands(term.kind, 1, relation), way)
        if way is None or term.either_sign and relation != "=":
            raise Undecided(f"The sign of the {term.kind}() term is not clear. State it for one sign.")
        if term.either_sign:
            return self._ratio(Node("abs", (excess,)), term.size, demands(term.kind, 1, "="), way)
        return self._ratio(excess, term.size, demands(term.kind, way, relation), way)

    def _absorbs(self, term: Term, error: Term) -> Result:
        """Whether adding an O() or o() term to `term` changes nothing."""
        may_tie = term.kind == "O" or error.kind == "o" or term.kind == "omega"
        return self._within(error.size, "=", Term("O" if may_tie else "o", term.size))

    def _dominant(self, terms: list[Term]) -> tuple[Term, Verdict]:
        """One term that stands for the same functions as their sum, and how surely."""
        terms, certainty = (
            list(dict.fromkeys(t for t in terms if t.is_error)) + [t for t in terms if not t.is_error],
            [],
        )
        while len(terms) > 1:
            for term, other in permutations(terms, 2):
                if other.is_error and (found := self._absorbs(term, other).verdict).holds:
                    terms.remove(other)
                    certainty.append(found)
                    break
            else:
                if len({term.kind for term in terms}) > 1 or not terms[0].is_error:
                    raise Undecided("The asymptotic terms on the right cannot be merged. Keep the largest one.")
                terms = [Term(terms[0].kind, Node("add", tuple(Node("abs", (term.size,)) for term in terms)))]
        return terms[0], weakest([Verdict.PROVED, *certainty])

    def _with_terms_on_the_left_only(self, left: tuple[Node, list[Term]] | None) -> Result:
        """`f - O(1) <= g` may mean some or every O(1). It gets a verdict only where both readings agree."""
        link = self.link
        some = _Link(Relation(link.right, _FLIPPED[link.sign], link.left), self.domain, self.seed).verdict()
        if some.verdict is Verdict.REFUTED:
            return some
        if left is not None and link.sign != "=" and all(term.is_error for term in left[1]):
            way, excess = (1 if "<" in link.sign else -1), left[0] - link.right
            wanted = {"O": Demand.MINUS_INFINITY, "o": Demand.NEGATIVE}
            every = [self._ratio(excess, t.size, [(way, wanted[t.kind])], self._sign_of(t.size)) for t in left[1]]
            if _all_of(every).verdict.holds:
                return _all_of(every)
        raise Undecided(
            "It is not shown for every function that the term on the left stands for. If some function is meant, "
            "swap the sides."
        )

    def _with_constants(self, left: tuple[Node, list[Term]] | None) -> Result:
        """Put C·g, for every constant C, in place of each O(g) and Theta(g) on the left, and likewise for the rest."""
        kinds = {node.op for node in self.link.left.walk() if node.op in ORDERS}
        result = self._instance({})
        if result.verdict is Verdict.REFUTED:
            if not kinds & {"o", "omega"}:
                return result
            slow = Node("ln", (name("n"),))
            result = self._instance({"o": ONE / slow, "omega": slow})
            if result.verdict is Verdict.REFUTED:
                return result
        elif not result.verdict.holds:
            return result
        elif not kinds & {"Omega", "omega"}:
            is_exact = left is not None and not any(term.either_sign and not term.is_error for term in left[1])
            return result if is_exact else replace(result, verdict=Verdict.SUPPORTED, evidence=_TRIED + result.evidence)
        elif (
            self._compares_lower_bounds()
            or (result := self._instance(dict.fromkeys(("Omega", "omega"), name("n") ** number(100)))).verdict
            is Verdict.REFUTED
        ):
            return result
        raise Undecided("The terms on the left stand for too many functions to check. Give an explicit bound instead.")

    def _compares_lower_bounds(self) -> bool:
        """In Omega(f) = Omega(g), whatever is larger than a multiple of f passes if that multiple does."""
        left, right = self.link.left, self.link.right
        if left.op not in ORDERS or right.op not in ("Omega", "omega"):
            return False
        return self._sign_of(left.args[0]) == self._sign_of(right.args[0]) == 1

    def _instance(self, factors: dict[str, Node]) -> Result:
        constants: dict[str, bool] = {}

        def replaced(node: Node) -> Node:
            if node.op == "either":
                return replaced(node.args[0])
            if node.op not in ORDERS:
                return node.with_args(*map(replaced, node.args))
            label = f"C#{len(constants) + 1}"
            constants[label] = node.op not in ("O", "o")
            return name(label) * factors.get(node.op, ONE) * replaced(node.args[0])

        left = self.link.left
        if (parts := split(left)) is not None and any(node.op == "sum" and node.has(*ORDERS) for node in left.walk()):
            # One constant for all the terms of a sum would let them cancel.
            left = Node("add", (parts[0], *(Node(term.kind, (term.size,)) for term in parts[1])))
        link, old = replace(self.link, left=replaced(left)), self.domain
        domain = replace(
            old,
            variables=(*old.variables, *constants),
            relations=(
                *old.relations,
                *(Relation(name(c), ">", ZERO) for c, positive in constants.items() if positive),
            ),
            originals={**old.originals, **{label: name(label) for label in constants}},
        )
        result = _Link(link, domain, self.seed).verdict()
        shape = to_text(link.left).replace("#", "").replace("*1*", "*")
        return replace(
            result, evidence=f"With {shape if len(shape) <= 80 else 'C·g for each term'} on the left: {result.evidence}"
        )


_TRIED = "Only constant multiples were tried for the terms on the left. "
