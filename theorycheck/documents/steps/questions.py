"""A reading and some facts as one call of `check`: a statement, its `where` and its `given`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from theorycheck.documents.context.facts import Fact, Kind, claims_of
from theorycheck.documents.entries import Assumption
from theorycheck.documents.notation.opaque import (
    indices_of_sums,
    is_statistic,
    mapped,
    spelled,
)
from theorycheck.documents.steps.choosing import chosen_for, is_range
from theorycheck.documents.steps.conventions import conventions
from theorycheck.documents.steps.definitions import Definitions, dependence, is_written_out, with_dependence
from theorycheck.documents.steps.events import with_tests
from theorycheck.documents.steps.naming import Namer, enumerated, random_letters
from theorycheck.documents.steps.readings import Reading
from theorycheck.documents.steps.step import Step
from theorycheck.formulas.polynomials import constant, total
from theorycheck.formulas.printing import chain_text, to_text
from theorycheck.formulas.reading.binders import ranging_letters
from theorycheck.formulas.tree import ORDERS, STATISTICS, Node, Relation, name, number

_CONDITIONS = ("integer", "constant", "large", "->", "=", "!=", "<", "<=", ">", ">=", "~")
"""The signs of the facts that `check` takes."""


@dataclass(frozen=True)
class Question:
    reading: Reading
    expanded: Relation
    """With definitions written out, and its opaque quantities still in place."""
    relation: Relation
    """The same in `check`'s terms, as the conditions and the facts are."""
    sorts: Mapping[str, str]
    conditions: tuple[Fact, ...]
    facts: tuple[Fact, ...]
    rules: tuple[Fact, ...]
    """The definitions that were written out."""

    @property
    def statement(self) -> str:
        return chain_text([self.relation.map(_for_check)])

    @property
    def where(self) -> str:
        return ", ".join(assumption.text for assumption in self._where())

    @property
    def given(self) -> tuple[str, ...]:
        return tuple(map(text_of, self.facts))

    def assumptions(self, used: Sequence[str]) -> tuple[Assumption, ...]:
        """The conditions, the given facts among those that were `used`, and the definitions."""
        facts = (Assumption(text_of(x), x.source, x.line) for x in self.facts if text_of(x) in used)
        rules = (Assumption(f"{spelled(x.left)} := {spelled(x.right)}", x.source, x.line) for x in self.rules)
        return (*self._where(), *facts, *rules)

    def assuming(self, conditions: Sequence[Fact]) -> "Question":
        return replace(self, conditions=(*self.conditions, *conditions))

    def moving(self, letters: Sequence[str]) -> "Question":
        """With these letters in quotes, since in a limit `check` holds a plain letter fixed, and not a quoted one."""

        def quoted(node: Node) -> Node:
            return node.substitute({letter: name(f'"{letter}"') for letter in letters})

        conditions, facts = (tuple(x.changed(quoted) for x in group) for group in (self.conditions, self.facts))
        return replace(self, relation=self.relation.map(quoted), conditions=conditions, facts=facts)

    def _where(self) -> Iterator[Assumption]:
        comments = self.reading.step.comments
        yield from (Assumption(x.text.rstrip(". "), "stated", x.line) for x in comments.directives)
        declared = comments.conditions.sorts
        yield from (Assumption(f"{x} {sort}", "convention") for x, sort in self.sorts.items() if x not in declared)
        conditions = sorted(_strongest(self.conditions), key=lambda fact: fact.is_relation)
        yield from (Assumption(text_of(fact), fact.source, fact.line) for fact in conditions)


def text_of(fact: Fact) -> str:
    """A condition or a given fact, in `check`'s plain syntax."""
    left, right = (to_text(_for_check(side)) for side in (fact.left, fact.right))
    claim = f"{left} {fact.sign} {right}" if fact.is_relation or fact.sign == "->" else f"{left} {fact.sign}"
    guards = [text_of(guard) for guard in fact.guards]
    if fact.general:
        return f"{claim} for all {', '.join(sorted(fact.general))}" + (f" with {', '.join(guards)}" if guards else "")
    return f"{' and '.join(guards)} => {claim}" if guards else claim


def _for_check(node: Node) -> Node:
    """Γ(a) is (a - 1)!, with a mark that keeps conventions from making a whole."""
    return mapped(node, lambda x: Node(x.op, x.args) if x.op == "factorial" else x) if node.has("factorial") else node


def question_for(reading: Reading, facts: Sequence[Fact]) -> Question:
    """The step under its own display's conditions, and those of the facts that bear on it. Comments overrule facts."""
    step = reading.step
    facts = [x for x in facts if not _is_redefined(x, step)]
    inferred = [x for x in map(reading.fact, facts) if not (x.names <= step.stated and x.marks[0] <= step.stated)]
    known = _without_values_of_chance([*map(reading.fact, step.conditions), *inferred], reading.relation)
    definitions = _definitions(known, reading)
    pairs = dependence(reading.relation, step.near)

    def written_out(node: Node, general: frozenset[str] = frozenset()) -> Node:
        return with_dependence(definitions(node, general), pairs)

    expanded, local = _without_limits(reading.relation.map(written_out))
    rules = tuple(definitions.used)
    chosen = chosen_for(expanded, known, written_out, step.conditions)
    return _named(reading, expanded, [*local, *chosen], rules)


def _definitions(known: Sequence[Fact], reading: Reading) -> Definitions:
    """Formulas for means and chances are written out too, if that leaves none of them in the step.

    The name of an extreme says as much as the extreme, unless the step has one.
    """
    relation, in_force = reading.relation, claims_of(known)
    facts = [fact for fact in known if fact.left.text not in reading.step.stated]
    has_extreme = any(map(_is_extreme, (relation.left - relation.right).walk()))
    rules = [fact for fact in facts if is_written_out(fact) and (has_extreme or not _is_extreme(fact.right))]
    formulas = [x for x in facts if x.is_rule and is_statistic(x.left) and not x.is_value]
    rest = Definitions([*rules, *formulas], in_force)(relation.left - relation.right)
    return Definitions(rules if any(map(is_statistic, rest.walk())) else [*rules, *formulas], in_force)


def _is_extreme(node: Node) -> bool:
    return node.op == "call" and bool(ranging_letters(node))


def _is_redefined(fact: Fact, step: Step) -> bool:
    """Whether a comment gives its subject another formula. Taken together, the two would tie the letters in them."""
    meant = step.comments.applied(fact.left)
    return fact.kind is Kind.DEFINITION and meant != fact.left and meant.op != "name"


def _without_values_of_chance(facts: Sequence[Fact], relation: Relation) -> list[Fact]:
    """One value of X says nothing about E[X], which ranges over all of them."""
    averaged = frozenset().union(*(x.names for x in (relation.left - relation.right).walk() if is_statistic(x)))
    return [x for x in facts if not (x.is_value and x.left.text in averaged and x.left.text.isupper())]


def _without_limits(relation: Relation) -> tuple[Relation, list[Fact]]:
    """`lim f = c` says that f = c + o(1), with every other letter fixed. Digits are compared without O()."""
    if relation.sign == "~=":
        return relation.map(_without_orders), []
    if relation.has(*ORDERS):
        return relation.map(lambda side: mapped(side, _rounded_down)), []
    limit, value = sorted((relation.left, relation.right), key=lambda side: side.op != "limit")
    if (
        limit.op != "limit"
        or relation.sign != "="
        or limit.text in value.names
        or (limit.args[0] - value).has("limit", "call")
    ):
        return relation, []
    body, target = limit.args
    local = [Fact(name(x), "constant", source="stated") for x in sorted((limit - value).names - {limit.text})]
    local.append(Fact(name(limit.text), "->", target, "stated"))
    return Relation(body, "=", value + Node("o", (number(1),))), local


def _without_orders(side: Node) -> Node:
    return total([term for term in side.args if not term.has(*ORDERS)] or [side]) if side.op == "add" else side


def _rounded_down(node: Node) -> Node:
    """An asymptotic sum up to log n or the root of n is for all n, and not only those that make the limit whole."""
    if node.op == "sum" and node.args[2].has("ln", "log2", "sqrt") and not node.args[2].has("floor", "ceil"):
        return node.with_args(*node.args[:2], Node("floor", node.args[2:]))
    return node


def _named(reading: Reading, expanded: Relation, facts: Sequence[Fact], rules: tuple[Fact, ...]) -> Question:
    step, listed = reading.step, expanded.map(_spelt_out)
    facts = [fact.changed(_spelt_out) for fact in facts]
    is_modelled = not listed.names.isdisjoint(step.comments.modelled_names)
    namer = _namer(step, listed, facts, is_modelled=is_modelled)
    relation = listed.map(namer)
    named = [replace(x.changed(namer), general=frozenset(map(namer.label_of, x.general))) for x in facts]
    implied = conventions(relation, named, step.stated, namer.sorts)
    implied = [fact for fact in implied if not (is_modelled and fact.left.has(*STATISTICS))]
    taken = _distinct([x for x in (*named, *implied) if x.sign in _CONDITIONS], relation)
    conditions = [x for x in taken if not (x.guards or x.general) and (_is_condition(x, relation) or is_modelled)]
    given = [x for x in taken if x not in conditions and x.sign not in ("constant", "large", "->")]
    groups = (_independent(x, namer.sorts) for x in named if x.sign == "independent" and not x.guards)
    conditions += filter(None, groups)
    return Question(reading, expanded, relation, namer.sorts, tuple(conditions), tuple(given), rules)


def _spelt_out(node: Node) -> Node:
    return with_tests(enumerated(node))


def _independent(fact: Fact, sorts: Mapping[str, str]) -> Fact | None:
    """In `check`'s terms: several random variables, or the name of one family of them."""
    members = fact.left.args if fact.left.op == "add" else (fact.left,)
    labels = [x.text for x in members if sorts.get(x.text) == "random"]
    if len(members) == len(fact.left.args) == len(fact.general) == 1 and sorts.get(fact.left.text) == "random function":
        labels = [fact.left.text]
    elif len(set(labels)) < 2:
        return None
    return replace(fact, left=name(", ".join(dict.fromkeys(labels))), general=frozenset())


def _namer(step: Step, relation: Relation, facts: Sequence[Fact], *, is_modelled: bool) -> Namer:
    """A model declares its own random variables."""
    own = relation.left - relation.right
    formulas = [(x.left - x.right, fact.general) for fact in facts for x in (fact, *fact.guards)]
    fixed = step.stated.union(x.left.text for x in facts if x.kind is not Kind.RESULT and x.left.op == "name")
    declared = step.random.union(label for label, sort in step.comments.conditions.sorts.items() if "random" in sort)
    random = set() if is_modelled else random_letters(own, (formula for formula, _ in formulas), declared, fixed)
    random = random.difference(indices_of_sums(own), *(general for _, general in formulas))
    return Namer([(own, frozenset()), *formulas], random, {*step.stated, *step.comments.modelled_names})


def _is_condition(fact: Fact, relation: Relation) -> bool:
    """Ranges and conventions go into `where`. Other facts are given, so that `check` tells which it used."""
    is_own = (
        fact.kind is Kind.HYPOTHESIS and fact.names <= relation.names and not fact.relation.has("call", *STATISTICS)
    )
    return is_own or is_range(fact) or not fact.is_relation or fact.is_growth or fact.source == "convention"


def _distinct(facts: Sequence[Fact], relation: Relation) -> list[Fact]:
    """Each once. Being constant matters only in a limit, and what is constant is not large."""
    constants = {fact.left for fact in facts if fact.sign == "constant"}
    facts = [fact for fact in facts if not (fact.sign == "large" and fact.left in constants)]
    has_limit = relation.has(*ORDERS) or relation.sign == "~" or any(fact.sign == "large" for fact in facts)
    found: dict[str, Fact] = {}
    for fact in facts:
        if (has_limit or fact.sign != "constant") and (fact.names or fact.relation.has("call", *STATISTICS)):
            found.setdefault(text_of(fact), fact)
    return list(found.values())


def _strongest(facts: Sequence[Fact]) -> Iterator[Fact]:
    """Without the bounds by a number that a tighter one makes idle."""

    def tightness(fact: Fact) -> tuple[object, bool] | None:
        bound = constant(fact.right) if fact.sign[0] in "<>" else None
        return None if bound is None else (bound if fact.sign[0] == ">" else -bound, "=" not in fact.sign)

    for fact in facts:
        rivals = (tightness(x) for x in facts if (x.left, x.sign[0]) == (fact.left, fact.sign[0]))
        if (own := tightness(fact)) is None or all(rival is None or rival <= own for rival in rivals):
            yield fact
