"""Cuts a formula into chains of relations, and sets the conditions that stand beside them apart."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from theorycheck.documents.notation.rows import COMMA, by_columns, has_relation, is_relation, pieces, unwrapped
from theorycheck.formulas import signs
from theorycheck.formulas.reading.items import Item, Items, bare, split, walk

Clause = tuple[str | Items, ...]
"""Words and formulas in turn, such as "for all", n >= 2."""

_CONDITION = re.compile(
    r"(?i)\W*(for|if|where|when|whenever|with|provided|given|assuming|such that|s\.t|otherwise|unless|except"
    r"|there exists)\b"
)
_REASON = re.compile(r"(?i)\W*(by|since|as|using|because|from|see|due)\b|[(\[]")
_EXPLAINS = re.compile(
    r"^\W*[A-Z][\w'-]*\W*$|(?i:\b(?:(?:by|since|as|using|because|from|see|due|and|so|hence|thus|then)\b|lemma|theorem"
    r"|inequalit|definition|hypothes|induct|linearity|independen|expand|simplif|rearrang|algebra|telescop|substitut))"
)


@dataclass(frozen=True)
class Link:
    """One relation sign with its two sides."""

    left: Items
    sign: Item
    right: Items
    clause: Clause = ()
    is_case: bool = False
    has_remark: bool = False
    """Words beside it are neither a condition nor a reason, and may change its meaning, as "integer division" does."""

    @property
    def has_condition(self) -> bool:
        """Whether anything but a reason stands beside it."""
        leads = [part for part in self.clause if isinstance(part, str) and part.strip(", ")]
        return not (leads and _REASON.match(leads[0])) or any(map(_CONDITION.match, leads))

    @property
    def looks_like_calculation(self) -> bool:
        """Whether it compares two computed things with a letter in common. This needs no reading of either side."""
        computes = all(len(split(side, *signs.ARITHMETIC, *signs.MOD)) > 1 for side in (self.left, self.right))
        shared = set(_letters(self.left)) & set(_letters(self.right))
        return computes and bool(shared) and self.sign.is_sign(signs.COMPARISONS)


@dataclass
class Chain:
    links: list[Link]
    follows: str = ""
    """The sign or the words that join it to the chain before, such as \\iff or "or"."""


@dataclass
class _Draft:
    items: list[Item] = field(default_factory=list)
    follows: str = ""
    clauses: dict[int, Clause] = field(default_factory=dict)
    """By the number of relation signs up to the end of the row that each stands in."""
    standing: dict[int, Clause] = field(default_factory=dict)
    """What stands before the chain or in an \\intertext, by the number of signs before it."""

    @property
    def signs(self) -> int:
        return sum(map(is_relation, self.items))


def chains_in(items: Items, *, inline: bool = False) -> list[Chain]:
    """A row that starts with a relation sign or an operator, or has no relation of its own, continues the last one."""
    cutter = _Cutter(inline)
    for row in by_columns(split(unwrapped(items), "break")):
        cutter.take_row(row)
    return [Chain(links, draft.follows) for draft in cutter.drafts + cutter.reasons if (links := list(_links(draft)))]


@dataclass
class _Cutter:
    inline: bool
    drafts: list[_Draft] = field(default_factory=list)
    reasons: list[_Draft] = field(default_factory=list)
    """Steps that stand beside a row, and that no row continues."""
    standing: Clause = ()
    follows: str = ""
    has_ended: bool = False
    clause: Clause = ()
    """The conditions of this row so far."""
    current: _Draft | None = None
    """The chain that this row has added to."""

    def take_row(self, row: Items) -> None:
        if row and row[0] == Item("text", "\\intertext"):
            self.standing, self.has_ended = _clause(row[1:]), True
            return
        self.clause, self.current, is_aside = (), None, False
        for lead, piece in pieces(row, self.inline):
            is_aside |= not self.inline and self.current is not None and bool(_REASON.match(lead))
            if is_aside and lead in signs.LOGIC:  # What a reason implies belongs to it, and no row continues that.
                self.reasons.append(_Draft(list(piece), lead, standing={0: self.standing}))
                continue
            if lead in signs.LOGIC:
                self.follows, self.current, lead = lead, None, ""
            if self._follows_its_conditions(lead, piece):
                self.standing, self.clause = self.clause, ()
            self._take_piece(lead, piece, row)
        if bare(row):
            self.has_ended = row[-1].is_sign([".", ",", ";"])
        if self.clause and self.drafts:
            target = self.current or self.drafts[-1]
            target.clauses[target.signs] = target.clauses.get(target.signs, ()) + self.clause
        elif self.clause:
            self.standing = self.clause

    def _follows_its_conditions(self, lead: str, piece: Items) -> bool:
        """As the last formula does in "for all x > 0, ln x < x"."""
        is_range = _is_range(piece) and not any(item.is_sign(["="], signs.DEFINING) for item in piece)
        is_statement = self.current is None and has_relation(piece) and not is_range
        return is_statement and not lead.strip(",") and has_relation(_formulas(self.clause))

    def _take_piece(self, lead: str, piece: Items, row: Items) -> None:
        is_reason = bool(_REASON.match(lead))
        beside = None if self.inline else self.current
        if self.clause or _CONDITION.match(lead) or is_reason and (_is_range(piece) or not has_relation(piece)):
            self.clause += (lead or ",", piece)
        elif beside and is_reason:
            self.reasons.append(_Draft(list(piece), lead, standing={0: self.standing}))
        elif beside and _restricts(piece, beside.items):
            self.clause = ("for", piece)
        elif piece and (self.current is None or has_relation(piece)):
            self._add(lead, piece, row)
        elif lead.strip(","):
            self.clause = (lead, piece)

    def _add(self, lead: str, piece: Items, row: Items) -> None:
        starts_sentence = self.has_ended and not piece[0].is_sign(signs.RELATIONS, signs.ARITHMETIC)
        is_new = self.current is not None or self.follows or starts_sentence or not self.drafts
        if is_new or not _continues(self.drafts[-1].items, piece, row):
            self.drafts.append(_Draft(follows=self.follows or lead))
        self.current, self.follows = self.drafts[-1], ""
        self.current.standing[self.current.signs] = self.standing
        _extend(self.current.items, piece)


def _formulas(clause: Clause) -> list[Item]:
    return [item for part in clause if not isinstance(part, str) for item in part]


def _clause(items: Items) -> Clause:
    return tuple(part for lead, piece in pieces(items, False) for part in (lead or ",", piece))


def _is_name(items: Items) -> bool:
    return all(
        len(part) > 0 and part[0].is_letter and all(i.kind in "^_" for i in part[1:]) for part in split(items, ",")
    )


def _is_range(piece: Items) -> bool:
    """Whether it bounds or places a name, as `x >= 0` and `i = 1, ..., n` do."""
    sides = split(piece, *signs.RELATIONS)
    counts = Counter(letter for side in sides for letter in set(_letters(side)))
    return len(sides) > 1 and any(_is_name(side) and all(counts[x] == 1 for x in _letters(side)) for side in sides)


def _letters(items: Items) -> Iterator[Item]:
    """Those that have no subscript and are in none."""
    for item, following in zip(items, (*items[1:], COMMA), strict=False):
        if item.is_letter and following.kind != "_":
            yield item
        elif item.kind != "_":
            yield from _letters(item.items)


def _restricts(piece: Items, main: list[Item]) -> bool:
    """Whether a formula beside a relation is its condition, and not a second statement."""
    if not _is_range(piece) or not has_relation(main):
        return False
    names = [side for side in split(piece, *signs.RELATIONS) if _is_name(side)]
    is_equation = any(item.is_sign(["="], signs.DEFINING) for item in piece) and COMMA not in piece
    is_plain = len(names[0]) == 1 or not _is_range(tuple(main))
    return not is_equation and is_plain and any(side[0] in walk(main) for side in names)


def _continues(before: list[Item], piece: Items, row: Items) -> bool:
    if before[-1].is_sign(signs.RELATIONS, signs.ARITHMETIC) or is_relation(piece[0]) or not has_relation(piece):
        return True
    has_own_left_side = len(split(row, "cell")) == 1 or bool(bare(split(row, "cell")[0]))
    if piece[0].is_sign(signs.MINUS) and has_own_left_side and has_relation(before):
        return False
    return piece[0].is_sign(signs.ARITHMETIC) or not has_relation(before) and not has_own_left_side


def _extend(items: list[Item], piece: Items) -> None:
    """A sign that is repeated at a line break counts once."""
    if items and items[-1].is_sign(signs.RELATIONS, signs.ARITHMETIC) and items[-1] == piece[0]:
        items.pop()
    items += piece


def _links(draft: _Draft) -> Iterator[Link]:
    relations = [item for item in draft.items if is_relation(item)]
    sides = split(draft.items, *signs.RELATIONS)
    conditions = [end for end, clause in draft.clauses.items() if not _is_remark(clause)]  # They hold for later rows.
    for place, sign in enumerate(relations):
        ends = [end for end in draft.clauses if end > place] or conditions[-1:]
        standing = [clause for start, clause in draft.standing.items() if start <= place][-1]
        beside = draft.clauses[ends[0]] if ends else ()
        left, right = bare(sides[place]), bare(sides[place + 1])
        yield from _cases(Link(left, sign, right, standing + beside, has_remark=_is_remark(beside)))


def _is_remark(clause: Clause) -> bool:
    said = " ".join(part for part in clause if isinstance(part, str))
    return bool(re.search("[a-z]{3}", said)) and not (_CONDITION.match(said) or _EXPLAINS.search(said))


def _cases(link: Link) -> Iterator[Link]:
    """One link for each row of a `cases`."""
    found = [item for item in (*link.left, *link.right) if item.kind == "environment" and item.text == "cases"]
    if len(found) != 1:
        yield link
        return
    for row in filter(bare, split(found[0].items, "break")):
        start = next((place for place, item in enumerate(row) if item.kind in ("cell", "text")), len(row))
        value = Item("group", "( )", bare(row[:start]))
        left, right = (tuple(value if item is found[0] else item for item in side) for side in (link.left, link.right))
        yield replace(link, left=left, right=right, clause=(*link.clause, "if", *_clause(row[start:])), is_case=True)
