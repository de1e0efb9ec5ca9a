"""The relations between numbers that one sign of a formula stands for."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from theorycheck.documents.context.phrases import Phrase
from theorycheck.documents.notation.chains import Link
from theorycheck.documents.notation.opaque import OPAQUE
from theorycheck.documents.passages import Inline
from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.reading.items import Items, bare, spell, split, stem_of, walk
from theorycheck.formulas.tree import ORDERS, Node, Relation


def relations_of(link: Link, phrase: Phrase) -> Iterator[Relation]:
    """None for a sign that compares no numbers, and one for each place in which two tuples differ."""
    if link.sign.is_sign(signs.ARROWS) and (limit := _as_limit(link, phrase)):
        yield limit
    is_congruence = any(x.is_sign(["\\pmod", "\\mod"]) or spell(x.items)[:3] == "mod" for x in link.right)
    if (sign := _sign_of(link, phrase)) is not None and not is_congruence:
        for left, right in _components(link) if sign == "=" else [(link.left, link.right)]:
            yield Relation(phrase.read(left), sign, phrase.read(right))


def _sign_of(link: Link, phrase: Phrase) -> str | None:
    if link.sign.is_sign(signs.MEMBER) and re.search(r"(?:\b[Oo]|Omega|omega|Theta) ?\(", spell(link.right)):
        return "=" if phrase.read(link.right).has(*ORDERS) else None
    sign = "=" if link.sign.is_sign(signs.DEFINING, signs.DEFINED_BY) else signs.COMPARISONS.get(link.sign.text)
    cut_off = [*_cut_off(link.left), *_cut_off(link.right)]
    if sign == "=" and len(cut_off) == 1 and link.right[-2:] == cut_off[0]:
        return "~="
    if sign and cut_off:
        raise InputError(f"The digits after {cut_off[0][0].text} are left out, and the step may depend on them.")
    return sign


def _cut_off(items: Items) -> Iterator[Items]:
    """Each decimal number that ends in dots, with them."""
    for row in (items, *(item.items for item in walk(items))):
        for digits, dots in pairwise(row):
            if digits.kind == "number" and "." in digits.text and dots.is_sign(signs.DOTS):
                yield digits, dots


def _components(link: Link) -> Sequence[tuple[Items, Items]]:
    left, right = (
        split(x[0].items, ",") if len(x) == 1 and x[0].text == "( )" else [] for x in (link.left, link.right)
    )
    is_pair = len(left) == len(right) > 1 and "dots" not in spell(link.left + link.right)
    differing = [pair for pair in zip(left, right, strict=True) if pair[0] != pair[1]] if is_pair else []
    return differing or [(link.left, link.right)]


def _as_limit(link: Link, phrase: Phrase) -> Relation | None:
    """`f -> c`, where the display or its sentence says what a variable of f tends to."""
    beside = [part for part in link.clause if not isinstance(part, str)]
    inline = [other.items for other in phrase.siblings if isinstance(other.formula, Inline)]
    for variable, *target in (split(items, *signs.ARROWS) for items in (*beside, *inline)):
        if len(variable) == len(target) == 1 and variable != link.left:
            body, label = phrase.read(link.left), stem_of(variable[0])
            if label in body.names and not body.has(*OPAQUE):
                limit = Node("limit", (body, phrase.read(bare(target[0]))), label)
                return Relation(limit, "=", phrase.read(link.right))
    return None
