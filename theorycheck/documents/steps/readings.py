"""The ways to read a step, from the plainest on: each base of `log`, each ambiguity, and more and more definitions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from theorycheck.documents.context.facts import Fact
from theorycheck.documents.context.instances import value_for
from theorycheck.documents.notation.derivatives import derivative
from theorycheck.documents.quantities.linear import distributed, non_random, without_products
from theorycheck.documents.quantities.opaque import SLOT, is_probability, mapped
from theorycheck.documents.quantities.polynomials import constant, key, total
from theorycheck.documents.steps.step import Step
from theorycheck.errors import InputError
from theorycheck.formulas.tree import BINDERS, ORDERS, Node, Relation, name, number

MAX_ROUNDS = 5
"""How many times definitions are put into one another."""
MAX_CHOICES = 8
HIDDEN_CONSTANT = 100
"""What is tried for the constant in O(). Those in papers are seldom larger."""

_X = name("X")
_VARIANCE = Fact(
    Node("call", (_X,), f"Var({SLOT})"),
    "=",
    Node("expect", (_X ** number(2),)) - Node("expect", (_X,)) ** number(2),
    "convention",
    is_doubtful=True,
)


@dataclass(frozen=True)
class Reading:
    step: Step
    relation: Relation
    """With its opaque quantities still in place."""
    log_base: str
    choices: frozenset[Node] = frozenset()
    """The ambiguous parts that have their second reading."""
    rules: tuple[Fact, ...] = ()
    """The definitions and equations that were put in, in order."""
    local: tuple[Fact, ...] = ()
    """Conditions that come with the way it is proved, such as the range of an index."""
    shortcut: str = ""
    """Why the relation is enough for the step, if it is stronger than the step. Its failure then shows nothing."""

    @property
    def is_doubtful(self) -> bool:
        return bool(self.shortcut) or any(rule.is_doubtful for rule in self.rules)

    def resolved(self, node: Node) -> Node:
        """Any formula of the context, read in the same way."""

        def pick(part: Node) -> Node:
            if part.op == "choice":
                return pick(part.args[part in self.choices])
            return Node(self.log_base if part.op == "log" else part.op, tuple(map(pick, part.args)), part.text)

        node = self._linear(self.step.comments.applied(pick(node) if node.has("choice", "log") else node))
        for rule in self.rules:
            node = self._linear(_rewritten(node, rule))
        return node

    def _linear(self, node: Node) -> Node:
        node = without_products(node)
        return distributed(node, non_random(self.step.relation, self.step.random)) if node.has("expect") else node

    def with_rules(self, rules: Sequence[Fact]) -> "Reading":
        found = self
        for rule in rules:
            left, right = (found._linear(_rewritten(side, rule)) for side in _sides(found.relation))
            found = replace(found, relation=Relation(left, found.relation.sign, right), rules=(*found.rules, rule))
        return found


def _sides(relation: Relation) -> tuple[Node, Node]:
    return relation.left, relation.right


def readings(step: Step) -> Iterator[Reading]:
    parts = [part for side in _sides(step.relation) for part in side.walk()]
    ambiguous = list(dict.fromkeys(part for part in parts if part.op == "choice"))
    picks = sorted(islice(product((False, True), repeat=len(ambiguous)), 2**10), key=sum)[: MAX_CHOICES - 1]
    seen = set()
    for pick, base in product(dict.fromkeys([*picks, (True,) * len(ambiguous)]), step.log_bases):
        start = Reading(
            step, step.relation, base, frozenset(x for x, second in zip(ambiguous, pick, strict=True) if second)
        )
        left, right = map(start.resolved, _sides(step.relation))
        for reading in _with_more_rules(
            _as_asymptotic(replace(start, relation=Relation(left, step.relation.sign, right)))
        ):
            for variant in (
                *_without_shared_terms(reading),
                *_with_a_constant(reading),
                _in_terms_of_n(reading),
                *_inside(reading),
                *_as_rounded(reading),
            ):
                if variant.relation not in seen:
                    seen.add(variant.relation)
                    yield variant


def _as_asymptotic(reading: Reading) -> Reading:
    """`lim f = c` says that f = c + o(1), with every other variable fixed."""
    limit, value = sorted(_sides(reading.relation), key=lambda side: side.op != "limit")
    if limit.op != "limit" or value.has("limit") or reading.relation.sign != "=" or limit.text in value.names:
        return reading
    body, target = limit.args
    local = [Fact(name(label), "constant", source="stated") for label in sorted((limit - value).names - {limit.text})]
    if (limit.text, target.op) != ("n", "infinity"):
        local.append(Fact(name(limit.text), "->", target, "stated"))
    return replace(reading, relation=Relation(body, "=", value + Node("o", (number(1),))), local=tuple(local))


def _with_more_rules(reading: Reading) -> Iterator[Reading]:
    """First those for what stands on one side only, opaque quantities before letters, and doubtful ones last."""
    yield reading
    plain = reading
    stated = reading.step.comments.conditions.mentioned
    facts = (
        *reading.step.conditions,
        *(fact for fact in reading.step.facts if not fact.left.names & stated or fact.left.op != "name"),
    )
    facts += (_VARIANCE,)
    waiting = [rule for fact in facts if fact.is_rule for rule in _derived(fact)]
    for _ in range(MAX_ROUNDS):
        ranked: dict[tuple[bool, bool, bool], list[Fact]] = {}
        for fact in waiting:
            if not _may_apply(fact, reading.relation):
                continue
            rule = replace(fact, left=plain.resolved(fact.left), right=plain.resolved(fact.right))
            changed = [_rewritten(side, rule) != side for side in _sides(reading.relation)]
            if any(changed) and rule.is_rule and not _undoes(rule, reading.rules):
                ranked.setdefault((rule.is_doubtful, all(changed), rule.left.op == "name"), []).append(rule)
        if not ranked:
            return
        try:
            reading = reading.with_rules(
                ranked[min(ranked)][:1] if min(ranked)[0] else _independent(ranked[min(ranked)])
            )
        except InputError:
            return
        yield reading


def _undoes(rule: Fact, applied: Sequence[Fact]) -> bool:
    return any(
        other != rule and _rewritten(other.right, rule) != other.right and _rewritten(rule.right, other) != rule.right
        for other in applied
    )


def _independent(rules: list[Fact]) -> list[Fact]:
    """Those that would not undo an earlier one, as `b = a` undoes `a = b`."""
    kept: list[Fact] = []
    for rule in rules:
        if not any(
            _rewritten(other.right, rule) != other.right or _rewritten(rule.right, other) != rule.right
            for other in kept
        ):
            kept.append(rule)
    return kept


def _may_apply(rule: Fact, relation: Relation) -> bool:
    """A quick test that spares most rules the full one."""
    if rule.left.op == "name":
        return rule.left.text in relation.names
    texts = {part.text for side in _sides(relation) for part in side.walk()}
    return all(part.text in texts for part in rule.left.walk() if part.op == "call")


def _derived(rule: Fact) -> Iterator[Fact]:
    """A rule for f(x) gives those for f'(x) and f''(x)."""
    yield rule
    head, is_call, _ = rule.left.text.partition(f"({SLOT})")
    if is_call and len(rule.left.args) == 1 and rule.left.args[0].op == "name" and not rule.right.has("call", "expect"):
        value = rule.right
        for primes in ("'", "''"):
            try:
                value = derivative(value, rule.left.args[0].text)
            except InputError:
                return
            yield replace(rule, left=Node("call", rule.left.args, f"{head}{primes}({SLOT})"), right=value)


def _rewritten(node: Node, rule: Fact) -> Node:
    """A supposed value says nothing about an expectation or a probability, which range over all values."""
    if (value := value_for(rule, node)) is not None:
        return value
    is_average = node.op == "expect" or is_probability(node)
    if not node.args or is_average and (rule.is_supposed or rule.is_value):
        return node
    is_bound = node.op in (*BINDERS, "limit", "over") and (
        rule.left.op == "name" or rule.is_supposed and not rule.general
    )
    if is_bound and rule.left.names & set(node.text.split()):
        return node.with_args(node.args[0], *(_rewritten(arg, rule) for arg in node.args[1:]))
    return node.with_args(*(_rewritten(arg, rule) for arg in node.args))


def _in_terms_of_n(reading: Reading) -> Reading:
    """Asymptotic terms refer to n. Where there is none, a count such as k or T that stands in them takes its place."""
    parts = [part for side in _sides(reading.relation) for part in side.walk() if part.op in ORDERS]
    inside = frozenset().union(*(part.names for part in parts)) or reading.relation.names
    counts = {fact.left.text for fact in reading.step.facts if fact.sign == "integer"} | set("kmNT")
    has_limit = any(fact.sign == "->" for fact in (*reading.local, *reading.step.conditions, *reading.step.facts))
    if not parts or "n" in reading.relation.names or has_limit or len(inside) != 1 or not inside <= counts:
        return reading
    return reading.with_rules([Fact(name(min(inside)), "=", name("n"), "convention", is_doubtful=True)])


def _terms(node: Node) -> list[Node]:
    return list(node.args) if node.op == "add" else [node]


def _without_shared_terms(reading: Reading) -> Iterator[Reading]:
    """`a + o(n) = b + o(n)` follows from a = b. Before printed digits, such terms are simply left out."""
    relation = reading.relation
    left, right = map(_terms, _sides(relation))
    vague = [[term for term in side if term.has(*ORDERS)] for side in (left, right)]
    if relation.sign == "~=" and any(vague):
        sides = [[term for term in side if not term.has(*ORDERS)] or side for side in (left, right)]
        yield replace(reading, relation=Relation(total(sides[0]), "~=", total(sides[1])))
    elif len(vague[0]) == 1 and [key(term) for term in vague[0]] == [key(term) for term in vague[1]]:
        rest = [total(term for term in side if not term.has(*ORDERS)) for side in (left, right)]
        if len(left) > 1 and len(right) > 1:
            why = "Both sides have the same asymptotic term, and the rest is compared."
            yield replace(reading, relation=Relation(rest[0], relation.sign, rest[1]), shortcut=why)


def _with_a_constant(reading: Reading) -> Iterator[Reading]:
    """With more variables than n, `a = O(b)` follows from |a| <= c b for one number c, however they grow."""
    left, sign, right = reading.relation.left, reading.relation.sign, reading.relation.right
    inner = left.args[0] if left.op == right.op in ORDERS else left
    if sign != "=" or right.op not in ("O", "Omega", "Theta") or reading.relation.names == {"n"}:
        return
    if not (inner - right.args[0]).has(*ORDERS):
        size, factor = right.args[0], number(HIDDEN_CONSTANT)
        relations = {
            "O": Relation(Node("abs", (inner,)), "<=", factor * size),
            "Omega": Relation(factor * inner, ">=", Node("abs", (size,))),
            "Theta": Relation(inner, "=", size),
        }
        yield replace(reading, relation=relations[right.op], shortcut="It holds with one constant for all values.")


def _as_rounded(reading: Reading) -> Iterator[Reading]:
    """In running text, `1/3 = 0.33` means that these are its first digits."""
    relation = reading.relation
    is_decimal = any(part.op == "number" and "." in part.text for part in relation.right.walk())
    if relation.sign == "=" and is_decimal and reading.step.has_prose:
        yield replace(reading, relation=replace(relation, sign="~="))


def _inside(reading: Reading) -> Iterator[Reading]:
    """Where the sides differ only within a sum, an expectation or an event, what stands there is compared."""
    step = reading.step
    sign, local, why = step.relation.sign, list[Fact](), ""
    left, right = (mapped(side, lambda x: x.args[0] if x.op == "choice" else x) for side in _sides(step.relation))
    while sign in ("=", "<=", ">=") and (left.op, left.text, len(left.args)) == (right.op, right.text, len(right.args)):
        places = [k for k, (x, y) in enumerate(zip(left.args, right.args, strict=True)) if key(x) != key(y)]
        if len(places) != 1:
            break
        place = places[0]
        if (
            left.op in ("sum", "prod")
            and place == 0
            and left.text not in step.relation.names
            and left.has("call", "expect")
        ):
            index, (low, high) = name(left.text), left.args[1:]
            ends = [Fact(index, ">=", low), *([] if high.op == "infinity" else [Fact(index, "<=", high)])]
            local, why = [*local, Fact(index, "integer"), *ends], "They are compared term by term."
            if left.op == "prod" and sign != "=":
                small, large = (left.args[0], right.args[0])[:: 1 if sign == "<=" else -1]
                left, sign, right = Node("abs", (small,)), "<=", large
                break
        elif left.op == "expect" and place == 0:
            why = "What stands inside the expectations is compared."
        elif is_probability(left) and place == 0:
            smaller, larger = (left.args[0], right.args[0])[:: 1 if sign == "<=" else -1]
            signs = [event.text.strip(f"{SLOT} ") for event in (smaller, larger)]
            if not set(signs) <= {"<", "<=", ">", ">=", "="}:
                return
            if sign == "=":
                tests = (Node(own, event.args) for own, event in zip(signs, (smaller, larger), strict=True))
                left, right = (Node("cases", (number(1), test, number(0))) for test in tests)
                why = "The two events are the same."
                break
            local, why = [*local, Fact(smaller.args[0], signs[0], smaller.args[1])], "The one event implies the other."
            (left, right), sign = larger.args, signs[1]
            break
        elif left.op != "add" and not (left.op == "mul" and (sign == "=" or (constant(left.args[1 - place]) or 0) > 0)):
            break
        left, right = left.args[place], right.args[place]
    if why:
        relation = Relation(reading.resolved(left), sign, reading.resolved(right))
        yield replace(reading, relation=relation, local=tuple(replace(x, source="stated") for x in local), shortcut=why)
