"""The text after "where": relations, declarations such as `n even`, and definitions such as `c := tau/n`."""

import re
from dataclasses import replace
from functools import lru_cache

from theorycheck.errors import InputError, quoted
from theorycheck.formulas.operations import FUNCTIONS
from theorycheck.formulas.parser import expand, parse_tree
from theorycheck.formulas.printing import to_text
from theorycheck.formulas.reading.declared import is_short
from theorycheck.formulas.reading.lexer import MAX_LENGTH, QUOTED, is_reserved
from theorycheck.formulas.tree import INFINITY, ORDERS, Definition, Node, Relation, number
from theorycheck.statements.reading import phrases, recurrences, sorts
from theorycheck.statements.reading.assumptions import Approach, Conditions, assuming, one_of, opposite
from theorycheck.statements.reading.phrases import groups, split

__all__ = ["Conditions", "read_conditions"]

MAX_CONDITIONS = 120
MAX_NESTING = 8

_KINDS_LAST = re.compile(rf"(.+?){phrases.IS}({phrases.KINDS})", re.DOTALL)
_KINDS_FIRST = re.compile(rf"({phrases.KINDS})(.+)", re.DOTALL)
_LEAD_IN = re.compile(r"(?:(?:for|all|every|each|any|let|if|as|when|assume|given|suppose)\s+|∀\s*|\\forall\b\s*)+(.+)")
_NOT = re.compile(r"(?:not\b|¬|\\l?not\b(?!\s*[=\\])|\\neg\b)(.+)", re.DOTALL)
_MEMBER = re.compile(r"(.+?)(?:\s+in\s+|\s*∈\s*|\s*\\in(?![a-z])\s*)(.+)", re.DOTALL)
_DIVIDES = re.compile(r"([^|]+?)(?:\s+divides\s+|\s\|\s|∣|\\mid\b)([^|]+)")
_DEFINES = re.compile(r":=|≔|\\coloneqq")
_COMMA = re.compile(",")
_DOTS = r"(?:\.\.\.?|…|\\[lc]?dots)"
_RANGE = re.compile(rf"(.+?),?\s*{_DOTS}\s*,?(.+)")
_RUNS = re.compile(r"([^=<>]+)=([^=<>]*\.\.[^=<>]*)")
_SETS = {
    **dict.fromkeys(("Z", "ℤ"), "integer"),
    **dict.fromkeys(("R", "ℝ"), "real"),
    **dict.fromkeys(("N", "ℕ", "N^+", "N_+", "Z^+", "Z_+", "N_>0", "Z_>0"), "natural"),
    **dict.fromkeys(("N_0", "ℕ₀"), "nonnegative integer"),
    **dict.fromkeys(("R^+", "R_>0"), "positive"),
}
_SIGNS = {"positive": ">", "natural": ">", "negative": "<", "nonnegative": ">=", "nonzero": "!="}
_FUNCTION_HEAD = re.compile(r"([^()]+)\(([^()]*)\)\s*")


def read_conditions(text: str, start: Conditions | None = None) -> Conditions:
    """Add the comma-separated conditions in `text` to `start`."""
    start = start or Conditions()
    conditions = _read(checked_text(text, "The conditions", start), start, 0)
    list(conditions.branches())
    return conditions


def checked_text(text: str, subject: str, known: Conditions) -> str:
    """Conditions or a fact, ready to be cut into phrases."""
    if not isinstance(text, str) or len(text) > MAX_LENGTH:
        raise InputError(f"{subject} {quoted(text)} must be text of at most {MAX_LENGTH:,} characters.")
    text = phrases.as_words(text).strip().rstrip(".")
    return phrases.bracketed(text, known.mentioned | phrases.operands(text))


def _read(text: str, conditions: Conditions, depth: int) -> Conditions:
    """A comma binds less tightly than `or`, and `or` less tightly than `and`."""
    if depth > MAX_NESTING:
        raise InputError(f"The conditions nest more than {MAX_NESTING} deep. Simplify them.")
    items: list[str] = []
    for phrase in split(text, phrases.COMMA):
        items += filter(None, [phrase] if len(split(phrase, phrases.OR)) > 1 else split(phrase, phrases.AND))
    waiting: list[str] = []
    last = Conditions()
    if depth == 0:
        items, conditions = sorts.declare(items, conditions, _label)
    for item in recurrences.gathered(items, conditions.sorts) if depth == 0 else items:
        if isinstance(item, recurrences.Recurrence):
            label, definition, implied = recurrences.defined(item, conditions.definitions)
            conditions = _read(", ".join(implied), _with_definition(conditions, label, definition), depth + 1)
            continue
        [item] = groups(_LEAD_IN, item) or [item]
        if len(sides := split(item, _DEFINES)) == 2 and depth == 0:
            conditions = _define(conditions, *sides)
        elif sorts.is_bare_name(item):
            waiting.append(item)
        else:
            known = conditions.vocabulary
            meanings = tuple(known.definitions.items()), tuple(known.sorts.items()), known.words
            new = _shared_condition(item, tuple(waiting), meanings, depth)
            conditions &= replace(new, perhaps=(*new.perhaps, *_shared_bounds(last, new)))
            waiting, last = [], new
        if conditions.count > MAX_CONDITIONS:
            raise InputError(f"There are more than {MAX_CONDITIONS} conditions and definitions. Keep those you need.")
    if waiting:
        raise _not_a_condition(waiting[0])
    return conditions


def _shared_bounds(first: Conditions, second: Conditions) -> list[Relation]:
    """What `0 < a` and then `b < 1` would add if they were one range for both variables."""
    if len(first.relations) != 1 or not second.relations:
        return []
    [low], highs = first.relations, second.relations
    is_range = all(
        x.left.op == "name" and x.sign[0] == low.sign[0] in "<>" and x.right == highs[0].right for x in highs
    )
    if not is_range or low.right.op != "name" or low.left.op == "name" or low.right.text in second.mentioned:
        return []
    return [replace(highs[0], left=low.right), *(replace(low, right=high.left) for high in highs)]


def read_premise(text: str, known: Conditions, depth: int = 0) -> Conditions:
    """Only what `text` says, with the definitions in `known` expanded."""
    if not text.strip():
        raise InputError("A condition is missing beside 'or', 'not' or an arrow. Complete it.")
    return replace(_read(text, known.vocabulary, depth + 1), definitions={}, sorts={})


@lru_cache(maxsize=4096)
def _shared_condition(item: str, others: tuple[str, ...], meanings: tuple, depth: int) -> Conditions:
    """`meanings` is a vocabulary as a key in a cache. The steps of a paper mostly share their conditions and facts."""
    definitions, kinds, words = meanings
    known = Conditions(definitions=dict(definitions), sorts=dict(kinds), words=words)
    return _condition(item, list(others), known, depth)


def _condition(item: str, others: list[str], known: Conditions, depth: int) -> Conditions:
    """One item. `others` are the bare names before it, as in `a, b > 0`."""
    if (compound := _compound(item, known, depth)) is not None:
        if others:
            raise _not_a_condition(others[0])
        return compound
    sorts.refuse_declaration(item)
    if found := groups(_KINDS_FIRST, item):
        return _qualified(found[1], found[0], others, known, depth)
    if found := groups(_KINDS_LAST, item):
        return _qualified(found[0], found[1], others, known, depth)
    if len(sides := split(item, phrases.TENDS)) == 2:
        return _all([read_approach(subject, sides[1], known) for subject in (*others, sides[0])])
    if (found := groups(_MEMBER, item)) and not re.match(r"\\?(?:mathcal)?\W*(?:O|o|[Oo]mega|Theta|Ω|ω|Θ)\b", found[1]):
        return _all([_member(subject, found[1], known) for subject in (*others, found[0])])
    if found := groups(_RUNS, item):
        return _all([_member(subject, f"[{found[1]}]", known) for subject in (*others, found[0])])
    if (found := groups(_DIVIDES, item)) and not others and not phrases.RELATION.search(item):
        return _declared(_formula(known, found[1]) / _formula(known, found[0]), "integer")
    return _related(item, others, known)


def _compound(item: str, known: Conditions, depth: int) -> Conditions | None:
    """An item that is made of others by `or`, `not` or brackets."""
    if len(options := split(item, phrases.OR)) > 1:
        read = [read_premise(option, known, depth) for option in options]
        if any(option.constants or option.varying or option.approaches or option.orders for option in read):
            raise InputError(f"'or' joins plain relations and declarations only. Check each part of {quoted(item)}.")
        return one_of(*read)
    if negated := groups(_NOT, item):
        return opposite(read_premise(negated[0], known, depth))
    inner = phrases.inside_brackets(item)
    return None if inner is None else read_premise(inner, known, depth)


def _all(parts: list[Conditions]) -> Conditions:
    total = Conditions()
    for part in parts:
        total &= part
    return total


def _not_a_condition(item: str) -> InputError:
    return InputError(f"{quoted(item)} is not a condition. Write it like 'n >= 2', 'n integer' or 'c := tau/n'.")


def _formula(conditions: Conditions, text: str) -> Node:
    return expand(conditions.tree(text), conditions.definitions)


def _loose_names(text: str, names: frozenset[str]) -> frozenset[str]:
    bare = QUOTED.sub("q", text)
    beside = (rf"[\w)]\s+{re.escape(name)}\b|\b{re.escape(name)}\s+[\w(]" for name in sorted(names))
    return frozenset(name for name, pattern in zip(sorted(names), beside, strict=True) if re.search(pattern, bare))


def _related(item: str, others: list[str], known: Conditions) -> Conditions:
    """A chain of relations. The names before it share its first link."""
    if not phrases.RELATION.search(item) and not groups(_MEMBER, item):
        raise _not_a_condition(item)
    links = [link.map(lambda side: expand(side, known.definitions)) for link in known.chain(item)]
    if others and (len(links) > 1 or links[0].left.op != "name" or links[0].right.op == "name"):
        raise _not_a_condition(others[0])
    links = [link.with_term() for link in (*(replace(links[0], left=_formula(known, x)) for x in others), *links)]
    _refuse_vague(links, item)
    names = assuming(*links).mentioned
    return Conditions(
        tuple(link for link in links if not link.has(*ORDERS)),
        orders=tuple(link for link in links if link.has(*ORDERS)),
        mentioned=names,
        loose=_loose_names(item, frozenset(name for name in names if not is_short(name))),
    )


def _refuse_vague(links: list[Relation], item: str) -> None:
    if any(link.sign == "~=" or link.has("infinity") or link.sign == "!=" and link.has(*ORDERS) for link in links):
        raise InputError(f"A condition cannot hold ~=, infinity or != O(). Give an explicit bound for {quoted(item)}.")
    if len(links) > 1 and any(link.left.has(*ORDERS) and link.right.has(*ORDERS) for link in links):
        raise InputError(f"Give each asymptotic term in {quoted(item)} a condition of its own, as in 'w = o(n)'.")


def _qualified(core: str, kinds: str, others: list[str], known: Conditions, depth: int) -> Conditions:
    """`n even`, and with a condition on the one variable, `fixed c > 0`."""
    masked = phrases.masked(core)
    if not (phrases.RELATION.search(masked) or _MEMBER.fullmatch(masked) or _KINDS_LAST.fullmatch(masked)):
        subjects = [_formula(known, subject) for subject in (*others, core)]
        return _all([_declared(subject, kinds) for subject in subjects])
    found = _condition(core, others, known, depth)
    sides = [side for link in (*found.relations, *found.orders) for side in (link.left, link.right)]
    subjects = list(dict.fromkeys(node for node in (*sides, *found.integer_terms) if node.op == "name"))
    subjects = subjects or [Node("name", text=name) for name in sorted(found.declared)]
    if len(subjects) != len(others) + 1:
        raise InputError(f"Cannot tell what is {kinds} in {quoted(core)}. Declare it on its own, as in 'k {kinds}'.")
    return _all([found, *(_declared(subject, kinds) for subject in subjects)])


def _declared(node: Node, kinds: str) -> Conditions:
    if node.has(*ORDERS, "infinity") or node.op in ("e", "pi"):
        raise InputError(f"Only a variable or a formula in variables can be declared {kinds}. e and pi are constants.")
    conditions = Conditions(mentioned=node.names, declared=node.names if node.op == "name" else frozenset())
    integer_terms = {"even": node / number(2), "odd": (node - number(1)) / number(2)}
    integer_terms |= dict.fromkeys(("integer", "natural", "whole"), node)
    for kind in re.findall(phrases.KIND, kinds.replace("-", "")):
        if kind in integer_terms:
            conditions &= Conditions(integer_terms=(integer_terms[kind],))
        if kind in _SIGNS:
            conditions &= assuming(Relation(node, _SIGNS[kind], number(0)))
        if kind in ("constant", "fixed", "varying", "large") and node.op != "name":
            raise InputError(f"Only a variable can be {kind}. Name the formula first, as in 'c = n*p, c {kind}'.")
        if kind in ("constant", "fixed"):
            conditions &= Conditions(constants=node.names)
        if kind == "varying":
            conditions &= Conditions(varying=node.names)
        if kind == "large":
            conditions &= Conditions(approaches=(Approach(node.text, INFINITY),))
    return conditions


def read_approach(subject: str, target: str, known: Conditions) -> Conditions:
    """`n -> infinity`, `x -> 1`, or from one side, `x -> 0+`."""
    variable = _formula(known, subject)
    side = re.search(r"(?<=[\w)])\s*(?:\^\s*\{?)?([-+⁺⁻])\}?\s*$", target)
    place = _formula(known, target[: side.start()] if side else target)
    is_plain = place in (INFINITY, -INFINITY) or not place.has("infinity", *ORDERS)
    if not is_plain or variable.has("infinity", *ORDERS) or not variable.names or place.names & variable.names:
        raise InputError(f"Cannot read the limit {quoted(subject + ' -> ' + target)}. Write it like 'x -> 0'.")
    names = variable.names | place.names
    if variable.op == "name":
        approach = Approach(variable.text, place, 0 if side is None else 1 if side[1] in "+⁺" else -1)
        return Conditions(approaches=(approach,), mentioned=names, declared=variable.names)
    if side is not None:
        raise InputError(f"Only a variable can tend to a limit from one side. Give {quoted(subject)} a name.")
    return Conditions(orders=(tending(variable, place),), mentioned=names)


def tending(formula: Node, target: Node) -> Relation:
    """That a formula tends to a target, said with an asymptotic term."""
    if target in (INFINITY, -INFINITY):
        large = Node("omega", (number(1),))
        return Relation(formula, "=", large if target == INFINITY else -large)
    small = Node("o", (number(1),))
    return Relation(formula, "=", small if target == number(0) else target + small)


def _member(subject: str, place: str, known: Conditions) -> Conditions:
    """`n in N`, `p in (0, 1]`, `k in {1, ..., n}`, `k in [n]` or `m in {1, 2, 4}`."""
    node, letter = _formula(known, subject), re.sub(r"\\mathbb|[{}\s]", "", place)
    if letter in _SETS:
        return _declared(node, _SETS[letter])
    bare = re.sub(r"\\left|\\right|\\(?=[{}])", "", place).strip()
    brackets, inside = bare[:1] + bare[-1:], bare[1:-1]
    entries = split(inside, _COMMA)
    members = None
    if brackets in ("{}", "[]") and (dots := groups(_RANGE, inside)):
        starts = [_formula(known, text) for text in split(dots[0].rstrip(","), _COMMA)]
        members = _counted(node, starts, _formula(known, dots[1]))
    elif brackets == "[]" and len(entries) == 1:
        members = _counted(node, [number(1)], _formula(known, inside))
    elif brackets == "{}":
        members = one_of(*(_declared(node, "") & assuming(Relation(node, "=", _formula(known, x))) for x in entries))
    elif brackets in ("()", "(]", "[)", "[]") and len(entries) == 2:
        members = _interval(node, brackets, _formula(known, entries[0]), _formula(known, entries[1]))
    if members is None:
        raise InputError(
            f"Cannot read the set {quoted(place)}. Use N, Z, R, {{1, ..., n}} or an interval such as (0, 1]."
        )
    return members


def _counted(node: Node, starts: list[Node], last: Node) -> Conditions | None:
    """Membership of {1, 2, ..., n}, if its first entries count up in whole steps of 1."""
    first = starts[0]
    is_whole = bool(first.names) or to_text(first).lstrip("-").isdigit()
    is_counting = all(x.op == first.op == "number" and x.value == first.value + k for k, x in enumerate(starts[1:], 1))
    if not (is_whole and is_counting):
        return None
    return _declared(node, "integer") & assuming(Relation(first, "<=", node), Relation(node, "<=", last))


def _interval(node: Node, brackets: str, low: Node, high: Node) -> Conditions | None:
    links = [] if low == -INFINITY else [Relation(low, "<" if brackets[0] == "(" else "<=", node)]
    links += [] if high == INFINITY else [Relation(node, "<" if brackets[1] == ")" else "<=", high)]
    return None if any(link.has("infinity", *ORDERS) for link in links) else _declared(node, "") & assuming(*links)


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
    return _with_definition(conditions, label, Definition(parameters, body))


def _with_definition(conditions: Conditions, label: str, definition: Definition) -> Conditions:
    definitions = (definition, *conditions.definitions.values())
    used = conditions.mentioned.union(*(d.body.names - set(d.parameters) for d in definitions))
    if label in used:
        raise InputError(f"{quoted(label)} is used before it is defined. Put its definition first.")
    return replace(conditions, definitions={**conditions.definitions, label: definition})


def _label(text: str) -> str:
    text = text.strip()
    if text == "H" or text in FUNCTIONS and not is_reserved(text):
        return text
    node = None if is_reserved(text) else parse_tree(text)
    if node is None or node.op != "name":
        raise InputError(f"{quoted(text)} cannot be defined or declared. Choose a name that is not built in.")
    return node.text
