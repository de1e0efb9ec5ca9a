"""The facts in a formula that is a condition, and in the words that describe a letter."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from theorycheck.documents.context.facts import Fact, convention
from theorycheck.documents.notation.chains import Clause, Link, chains_in, has_relation
from theorycheck.documents.notation.opaque import is_lone, is_object, is_statistic
from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.polynomials import constant
from theorycheck.formulas.reading.binders import whole_range
from theorycheck.formulas.reading.items import Items, spell, split
from theorycheck.formulas.tree import NEGATIONS, ORDERS, Node, name, number

Read = Callable[[Items], Node]

_NUMBER_SET = re.compile(r"(?:bb|bf)\(([NZRQ])\)(.*)|\\(?:bb)?([NZR])\3?(?![a-z]) ?(.*)")
_ADJECTIVES = (
    r"(?:(?:strictly|positive|non-?negative|even|odd|fixed|arbitrary|small|large|sufficiently|real|natural|whole|absolute"
    r"|universal|suitable|integers?|constants?|numbers?(?! of)|reals|vectors?|two|some|any|an?|the),?\s+)*"
)
_PLAIN_WORDS = re.compile(
    rf"(?i)(?:{_ADJECTIVES}|\b(?:let|be|is|are|for|all|each|every|then|we|have|get|it|holds?|that|and|such|with|where"
    r"|if|suppose|assume|fix|define|set|following|satisf\w+|moreover|further\w*|also|in|particular|enough|always"
    r"|independent|random|variables?|functions?|inequality|equality|identity|bound|round|step|iteration|time)\b)"
)
_UNSPECIFIED = re.compile(r"(?i)\b(?:small|suitable|some(?! (?:\w+ )?constant))\b")
_INDEPENDENT = r"(?:(?:mutually|jointly) )?(?:independent|i\.?i\.?d\b\.?)"
_VARIABLES = r"(?:[\w/-]+ ){0,3}(?:variables|trials|samples|draws|r\.v\.?'?s?)"
_ARE_INDEPENDENT = re.compile(
    rf"(?:'?s)?\s*(?:(?:to )?be|are) (?:a (?:sequence|family|collection) of |all )?{_INDEPENDENT}"
    rf"(?:\s*(?:$|[,.;:)])| (?:and|with|we|copies|{_VARIABLES}))"
)
_STATES = re.compile(
    r"(?i)(?:^|[,(]|\b(?:let|suppose|assume|if|when|since|because|as|where|and|such|note|recall|observe|fact|us\w+)"
    rf"(?: that)?)\s*(?:all )?(?:the )?(?:{_VARIABLES}\s*)?$"
)
_INDEPENDENT_ONES = re.compile(rf"(?i)(?:^|\b(?:for|of|any|consider|given|have|take) ){_INDEPENDENT},? {_VARIABLES}$")
_MEMBER = name("i'")
"""The index of a family that is written with dots."""
_BEFORE = re.compile(rf"(?i)\b{_ADJECTIVES}(?:(?:probability|size|length)\s+)?$")
_AFTER = re.compile(
    rf"(?i)\s*(?:(?:to )?be|is|are|denotes?|being)?\s*{_ADJECTIVES}"
    r"(?:enough|(?:\w+ )?(?:probability|number of)|indicator(?! vector| matrix))?"
)
_HEDGES = re.compile(
    r"(?i)\b(?:or|not|exists|unless|except|but|some(?! constant)|false|wrong|fails|impossible|contradict\w*)\b"
)
_ANY_SIGN = re.compile(r"[^.;]{0,40}\b(?:(?:possibly|may be|can be|or) (?:negative|zero)|(?:either|any) sign)\b")
_KINDS = {"constant": "constant", "real": "real", "large": "large", "vector": "object"}
_VAGUE = re.compile(r"\b(?:small|large|almost|infinitely)\b")
_COUNTED = re.compile(
    r"\s*(?:consecutive |independent |distinct )?(?:iterations|steps|rounds|generations|bits|elements|items|keys|nodes"
    r"|vertices|edges|balls|bins|trials|samples|times|individuals|offspring|stages|phases|arms|operators|objectives)\b"
)


def is_plain(words: str) -> bool:
    """Whether these words say nothing but what is read from them. Any other word may carry a condition."""
    rest = _PLAIN_WORDS.sub("", re.sub(r"[.:;]|$", " ", words))
    return not (re.search(r"[^\W\d]", rest) or _UNSPECIFIED.search(words))


def says_independent(before: str, after: str) -> bool:
    """Outright. Any other word may make it independence of something, or in some setting."""
    return bool(_STATES.search(before) and _ARE_INDEPENDENT.match(after) or _INDEPENDENT_ONES.search(before.strip()))


def _listed(items: Items, read: Read) -> tuple[list[Node], tuple[Fact, ...]]:
    """The quantities between commas. `a_1, ..., a_n` is one, whose index has the range that comes with it."""
    parts = [part for piece in split(items, *signs.DOTS) for part in split(piece, ",") if part]
    if len(parts) < 2 or not any(item.is_sign(signs.DOTS) for item in items) or len(split(items, ",")) == 1:
        return [read(part) for part in split(items, ",")], ()
    first, *between, last = members = [read(part) for part in parts]
    if {(x.op, x.text, len(x.args)) for x in members} != {("call", first.text, 1)}:
        raise InputError("The dots do not run through one family.")
    is_endless = items[-1].is_sign(signs.DOTS)
    written = members[1:] if is_endless else between
    is_next = (constant(x.args[0] - first.args[0]) == k for k, x in enumerate(written, 1))
    if not all(is_next):
        raise InputError("The dots may leave out members of the family.")
    ends = convention(_MEMBER, ">=", first.args[0]), convention(_MEMBER, "<=", last.args[0])
    return [first.with_args(_MEMBER)], (convention(_MEMBER, "integer"), *(ends[:1] if is_endless else ends))


def _for_each(facts: Iterable[Fact], indices: tuple[Fact, ...]) -> list[Fact]:
    return [replace(x, general=_MEMBER.names, guards=indices) if indices else x for x in facts]


def link_facts(link: Link, read: Read) -> list[Fact]:
    """What a relation says, also where it lists names or places them in a set. Empty if it is not understood."""
    try:
        lefts, indices = _listed(link.left, read)
        return _for_each(_related(lefts, link, read), indices)
    except InputError:
        return []


def _related(lefts: list[Node], link: Link, read: Read) -> list[Fact]:
    is_counted = link.sign.text == "=" and whole_range(link.right) and "," in spell(link.right)
    if link.sign.is_sign(signs.MEMBER) or is_counted:
        return [fact for left in lefts for fact in _placed(left, link.right, read)]
    if link.sign.text.startswith("\\subset"):
        return [Fact(left, "object") for left in lefts]
    if link.sign.is_sign(signs.ARROWS):
        target = read(link.right)
        is_limit = not target.names and not target.has("call")
        return [Fact(left, "->", target) for left in lefts if is_limit and left.op == "name" and left.text != "n"]
    return _comparisons(lefts, link, read)


def _comparisons(lefts: list[Node], link: Link, read: Read) -> list[Fact]:
    sign = "=" if link.sign.is_sign(signs.DEFINING, signs.DEFINED_BY) else signs.COMPARISONS.get(link.sign.text)
    rights = [read(part) for part in split(link.right, ",")]
    if sign in (None, "~=") or any(map(is_object, lefts + rights)) or sign == "=" and len(rights) > 1:
        return []
    pairs = [(left, right) for left in lefts for right in rights if "infinity" not in (left.op, right.op)]
    return [fact for left, right in pairs for fact in _compared(left, sign or "", right)]


def _compared(left: Node, sign: str, right: Node) -> Iterator[Fact]:
    if right.op in ("O", "Theta") and not right.names and left.op == "name":
        yield Fact(left, "constant")
    else:
        yield Fact(left, sign, right).oriented()


def _placed(subject: Node, place: Items, read: Read) -> Iterator[Fact]:
    if match := _NUMBER_SET.fullmatch(spell(place)):
        yield from _of_a_kind(subject, match[1] or match[3], re.sub(r"[\s{}^_\\]", "", match[2] or match[4] or ""))
    elif ends := whole_range(place):
        yield Fact(subject, "integer")
        yield from _between(subject, read(ends[0]), ">=", read(ends[1]), "<=")
    elif len(place) == 1 and place[0].kind == "group" and len(listed := split(place[0].items, ",", ";")) == 2:
        low, high = map(read, listed)
        opening, closing = place[0].text.split()
        if opening in "([":
            yield from _between(subject, low, ">" if opening == "(" else ">=", high, "<" if closing == ")" else "<=")
        elif (low.text, high.text) == ("0", "1"):
            yield from (Fact(subject, "integer"), *_between(subject, low, ">=", high, "<="))
        elif (low.integer, high.integer) in ((-1, 1), (1, -1)):
            yield Fact(subject**2, "=", number(1))
    elif not read(place).has(*ORDERS) and len(split(place, "\\cap")) == 1:
        yield Fact(subject, "in", read(place))
    else:
        for part in split(place, "\\cap"):
            if (order := read(part)).has(*ORDERS):
                yield from _compared(subject, "=", order)


def _of_a_kind(subject: Node, letter: str, marks: str) -> Iterator[Fact]:
    """A member of N, Z, Q or R. `marks` are the scripts of the set, such as "+", or the "d" of a space of vectors."""
    if not re.fullmatch(r"[0+*-]*|(?:[<>]|[lg]e).*|setminus.*", marks):
        yield Fact(subject, "object")
        return
    yield Fact(subject, "integer" if letter in "NZ" else "real")
    if subject.text == "n" and (letter == "Z" and not marks or "0" in marks):
        yield Fact(subject, "ranged")
    if marks in ("0", "0+", "+0", "ge0", "geq0") or marks == "+" and letter == "R":
        yield Fact(subject, ">=")
    elif marks in ("+", ">0", "+*", "*+") or letter == "N" and marks in ("", "*"):
        yield Fact(subject, ">")


def _between(subject: Node, low: Node, above: str, high: Node, below: str) -> Iterator[Fact]:
    yield from (Fact(subject, sign, end) for sign, end in ((above, low), (below, high)) if not end.has("infinity"))


def subjects_of(items: Items, read: Read) -> tuple[list[Node], tuple[Fact, ...]]:
    """What the words around `a, b`, `n >= 2` or `0 <= i < n` describe, and for a family the range of its index."""
    sides = split(items, *signs.RELATIONS)
    for side in sides[1:2] if len(sides) == 3 and not any(item.text == "=" for item in items) else sides[:2]:
        try:
            found, indices = _listed(side, read)
        except InputError:
            continue
        if all(is_lone(node) and not is_object(node) for node in found):
            return found, indices
        if found[0].names:
            break
    return [], ()


def described(items: Items, read: Read, before: str, after: str) -> list[Fact]:
    """What "a positive integer", "be the probability" or "iterations" say of the formula beside them."""
    (subjects, indices), said = subjects_of(items, read), _words_on(before, after)
    return _for_each((fact for x in subjects if not is_statistic(x) for fact in _described(x, said, after)), indices)


def _words_on(before: str, after: str) -> str:
    """The adjectives and nouns that describe the formula between these words."""
    ahead, behind = _BEFORE.search(before[-80:]), _AFTER.match(after[:80] + " ")
    is_predicate = re.match(
        r"\s*(?:(?:to )?be|is|are|denote|being|even\b|odd\b|large|suff|an? (?:\w+ )?(?:int|const|real))", after
    )
    return f"{ahead[0] if ahead else ''} {behind[0] if behind and is_predicate else ''}".lower()


def _described(subject: Node, said: str, after: str) -> Iterator[Fact]:
    is_count = bool(_COUNTED.match(after)) or bool(re.search("number of|size|length|indicator", said))
    if re.search("integer|natural|whole|even|odd", said) or is_count and not re.search("expected|average|mean", said):
        yield Fact(subject, "integer")
    if re.search(r"\b(?:even|odd)\b", said):
        yield Fact((subject - number(1) if "odd" in said else subject) / number(2), "integer")
    if re.search("positive|natural|size", said) or _COUNTED.match(after):
        yield Fact(subject, ">")
    elif is_count or re.search("non-?negative|probability", said):
        yield Fact(subject, ">=")
    if subject.text == "n" and (re.search("non-?negative", said) or _ANY_SIGN.match(after)):
        yield Fact(subject, "ranged")
    if "probability" in said or "indicator" in said:
        yield Fact(subject, "<=", number(1))
    yield from (Fact(subject, sign) for word, sign in _KINDS.items() if word in said)


def is_hedged(clause: Clause) -> bool:
    """Whether the words beside a relation deny it, or say that it holds only in a range that they do not give."""
    return any(isinstance(part, str) and _HEDGES.search(part) for part in clause)


def _in_formulas(clause: Clause, read: Read) -> tuple[list[Fact], bool]:
    facts, is_understood = list[Fact](), True
    for place, part in enumerate(clause):
        if isinstance(part, str) or not part:
            continue
        before, after = ("".join(x for x in clause[k : k + 1] if isinstance(x, str)) for k in (place - 1, place + 1))
        found = described(part, read, before + " ", after)
        links = [link for chain in chains_in(part, inline=True) for link in chain.links]
        related = [link_facts(link, read) for link in links]
        is_understood &= all(related) and (has_relation(part) or bool(found) or "all" in before)
        facts += [*found, *(fact for group in related for fact in group)]
    return facts, is_understood


def clause_facts(clause: Clause, read: Read, others: Sequence[Sequence[Fact]] = ()) -> tuple[list[Fact], bool]:
    """The conditions beside a relation, and whether all of them were understood. `others` are the cases above it."""
    said = " ".join(part for part in clause if isinstance(part, str)).lower()
    facts, is_understood = _in_formulas(clause, read)
    if re.search(r"\b(?:otherwise|else)\b", said):
        is_simple = all(len(case) == 1 and case[0].sign in NEGATIONS for case in others)
        facts += [replace(case[0], sign=NEGATIONS[case[0].sign]) for case in others] if is_simple else []
        is_understood &= is_simple
    elif is_hedged(clause):
        return [], False
    elif _VAGUE.search(said) or not facts and re.search(r"\b(?:if|for|when)\b(?! all)", said):
        is_understood = False
    return facts, is_understood
