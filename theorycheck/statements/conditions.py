"""The text after "where": relations, declarations such as `n even`, and definitions such as `c := tau/n`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from theorycheck.errors import InputError, quoted
from theorycheck.formulas.parser import expand, parse_chain, parse_tree
from theorycheck.formulas.scanner import MAX_LENGTH, QUOTED
from theorycheck.formulas.tree import FUNCTIONS, ORDERS, Definition, Node, Relation, number

MAX_CONDITIONS = 120

_KINDS = "integer|even|odd|real|constant|positive|nonnegative|natural"
_DECLARATION = re.compile(rf"(.+?)\s+(?:(?:is|are)\s+)?(?:an?\s+)?((?:(?:{_KINDS})s?\s*)+)", re.DOTALL)
_MEMBER = re.compile(r"(.+?)(?:\s+in\s+|\s*∈\s*|\s*\\in(?![a-z])\s*)(.+)", re.DOTALL)
_SETS = {"Z": "integer", "ℤ": "integer", "R": "real", "ℝ": "real", "N": "natural", "ℕ": "natural"}
_INTERVAL = re.compile(r"([(\[])(.*)([)\]])", re.DOTALL)
_SEPARATOR = re.compile(r"(?<!\\)[,;](?!\\!)|\n|\band\b")
_FUNCTION_HEAD = re.compile(r"([^()]+)\(([^()]*)\)\s*")
_DEFINES = re.compile(r":=|≔|\\coloneqq")


@dataclass(frozen=True)
class Conditions:
    """What is assumed. Definitions are already expanded in the other fields."""

    relations: tuple[Relation, ...] = ()
    wholes: tuple[Node, ...] = ()
    """Formulas whose value is an integer. `n odd` is (n - 1)/2."""
    constants: frozenset[str] = frozenset()
    """Variables that stay fixed as n grows."""
    mentioned: frozenset[str] = frozenset()
    definitions: Mapping[str, Definition] = field(default_factory=dict)


def read_conditions(text: str, start: Conditions | None = None) -> Conditions:
    """Add the comma-separated conditions in `text` to `start`."""
    if not isinstance(text, str) or len(text) > MAX_LENGTH:
        raise InputError(f"The conditions {quoted(text)} must be text of at most {MAX_LENGTH:,} characters.")
    conditions = start or Conditions()
    waiting: list[str] = []
    for item in _split(text):
        masked = _masked(item)
        if len(signs := list(_DEFINES.finditer(masked))) == 1:
            conditions = _define(conditions, item[: signs[0].start()], item[signs[0].end() :])
        elif match := _MEMBER.fullmatch(masked):
            for subject in (*waiting, item[: match.end(1)]):
                conditions = _place(conditions, subject, item[match.start(2) :])
            waiting = []
        elif match := _DECLARATION.fullmatch(masked):
            for subject in (*waiting, item[: match.end(1)]):
                conditions = _declare(conditions, subject, re.findall(_KINDS, match[2]))
            waiting = []
        elif re.fullmatch(r"\\?\w+'*", masked):
            waiting.append(item)
        else:
            conditions = _relate(conditions, item, waiting)
            waiting = []
        if len(conditions.relations) + len(conditions.wholes) + len(conditions.definitions) > MAX_CONDITIONS:
            raise InputError(f"There are more than {MAX_CONDITIONS} conditions and definitions. Keep those you need.")
    if waiting:
        raise _not_a_condition(waiting[0])
    return conditions


def _not_a_condition(item: str) -> InputError:
    return InputError(f"{quoted(item)} is not a condition. Write it like 'n >= 2', 'n integer' or 'c := tau/n'.")


def _masked(text: str) -> str:
    """The text with each quoted name blanked out, so that nothing inside one is taken for syntax."""
    return QUOTED.sub(lambda match: "q" * len(match[0]), text)


def _split(text: str) -> Iterator[str]:
    start, masked = 0, _masked(text)
    for match in _SEPARATOR.finditer(masked):
        item, blanked = text[start : match.start()], masked[start : match.start()]
        if sum(map(blanked.count, "([{")) <= sum(map(blanked.count, ")]}")):
            if match[0] == "," and re.match(r"\d,\d{3}\b", text[match.start() - 1 :]):
                raise InputError(f"The comma in {quoted(text[start : match.end() + 3])} is ambiguous. Write 1_000.")
            start = match.end()
            yield from filter(None, [item.strip(" \t$")])
    yield from filter(None, [text[start:].strip(" \t$.")])


def _formula(conditions: Conditions, text: str) -> Node:
    return expand(parse_tree(text, conditions.definitions), conditions.definitions)


def _with(conditions: Conditions, *relations: Relation) -> Conditions:
    for relation in relations:
        if relation.sign == "~=" or relation.has(*ORDERS, "infinity"):
            raise InputError("A condition cannot hold ~=, infinity or an asymptotic term. Give an explicit bound.")
    mentioned = conditions.mentioned.union(*(relation.names for relation in relations))
    return replace(conditions, relations=conditions.relations + relations, mentioned=mentioned)


def _relate(conditions: Conditions, item: str, others: list[str]) -> Conditions:
    """A chain of relations. In `a, b > 0` the names before it share its first link."""
    if not re.search(r"[=<>≤≥≠⩽⩾≈]|\\[lgn][eqt]", item):
        raise _not_a_condition(item)
    known = conditions.definitions
    links = [Relation(expand(r.left, known), r.sign, expand(r.right, known)) for r in parse_chain(item, known)]
    if others and (len(links) > 1 or links[0].left.op != "name" or links[0].right.op == "name"):
        raise _not_a_condition(others[0])
    return _with(conditions, *(replace(links[0], left=_formula(conditions, other)) for other in others), *links)


def _declare(conditions: Conditions, subject: str, kinds: list[str]) -> Conditions:
    node = _formula(conditions, subject)
    if node.has(*ORDERS, "infinity"):
        raise _not_a_condition(subject)
    conditions = replace(conditions, mentioned=conditions.mentioned | node.names)
    wholes = {"integer": node, "natural": node, "even": node / number(2), "odd": (node - number(1)) / number(2)}
    for kind in kinds:
        if kind in wholes:
            conditions = replace(conditions, wholes=(*conditions.wholes, wholes[kind]))
        if kind in ("positive", "natural", "nonnegative"):
            conditions = _with(conditions, Relation(node, ">=" if kind == "nonnegative" else ">", number(0)))
        if kind == "constant":
            conditions = replace(conditions, constants=conditions.constants | node.names)
    return conditions


def _place(conditions: Conditions, subject: str, place: str) -> Conditions:
    """`n in N` or `p in (0, 1]`."""
    letter = re.sub(r"\\mathbb|[{}\s]", "", place)
    if letter in _SETS:
        return _declare(conditions, subject, [_SETS[letter]])
    match = _INTERVAL.fullmatch(re.sub(r"\\left|\\right", "", place).strip())
    ends = list(_split(match[2])) if match else []
    if match is None or len(ends) != 2:
        raise InputError(f"Cannot read the set {quoted(place)}. Use N, Z, R or an interval such as (0, 1].")
    node, low, high = (_formula(conditions, text) for text in (subject, *ends))
    links = (
        Relation(low, "<" if match[1] == "(" else "<=", node),
        Relation(node, "<" if match[3] == ")" else "<=", high),
    )
    return _with(_declare(conditions, subject, []), *(link for link in links if not link.has("infinity")))


def _define(conditions: Conditions, head: str, text: str) -> Conditions:
    """`c := tau/n`, `q(m, x) := m (1-x)^(m-1)`, or `A_i := n/(i+1)`, which defines A_0 and A_{k+1} too."""
    body = _formula(conditions, text)
    call = _FUNCTION_HEAD.fullmatch(head)
    if call and call[1].strip() not in ("E", "P", "Pr", "Var"):
        label, parameters = _label(call[1]), tuple(_label(parameter) for parameter in call[2].split(","))
    else:
        label, parameters = _label(head), ()
        stem, _, subscript = label.partition("_")
        if subscript in body.names and subscript.isalpha():
            label, parameters = stem, (subscript,)
    if len(set(parameters)) < len(parameters) or set(parameters) & set(conditions.definitions):
        raise InputError(f"A parameter of {quoted(head.strip())} is repeated or already defined. Rename it.")
    used = conditions.mentioned.union(
        body.names - set(parameters), *(d.body.names - set(d.parameters) for d in conditions.definitions.values())
    )
    if label in used:
        raise InputError(f"{quoted(label)} is used before it is defined. Put its definition first.")
    return replace(conditions, definitions={**conditions.definitions, label: Definition(parameters, body)})


def _label(text: str) -> str:
    text = text.strip()
    if text in ("H", "zeta", "mod"):
        return text
    node = None if text in FUNCTIONS else parse_tree(text)
    if node is None or node.op != "name":
        raise InputError(f"{quoted(text)} cannot be defined. Choose a name that is not built in.")
    return node.text
