"""The grammar of relations, and of what is built from them: tests, cases, expectations and probabilities."""

from collections.abc import Sequence
from functools import reduce
from itertools import takewhile

from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.reading.cursor import opaque
from theorycheck.formulas.reading.items import BRACKETS, END, SPACING, Item, Items, Unread, bare, split, stem_of
from theorycheck.formulas.reading.terms import Terms
from theorycheck.formulas.tree import NEGATIONS, ORDERS, SLOT, Node, number

_OTHERWISE = ("otherwise", "else")
_LEADING_TO_A_TEST = ("if", "for", "when")


def _word(item: Item) -> str:
    """A word of text, or the word that a logical sign stands for."""
    if item.kind == "sign":
        return "and" if item.text == "," else signs.JUNCTORS.get(item.text, "")
    return item.text if item.kind == "text" else ""


def _between(items: Sequence[Item], word: str) -> list[Items]:
    places = [-1, *(place for place, item in enumerate(items) if _word(item) == word), len(items)]
    return [tuple(items[start + 1 : end]) for start, end in zip(places, places[1:], strict=False)]


class Events(Terms):
    def chain(self) -> tuple[list[Node], list[str]]:
        """All the items as the sides of `a <= b = c`, and the signs between them."""
        sides, relations = [self.expression()], []
        while self.peek().is_sign(signs.COMPARISONS, signs.MEMBER):
            relations.append(self._relation())
            sides.append(self.expression())
        self.finish()
        return sides, relations

    def _relation(self) -> str:
        sign, following = self.take(), self.peek()
        if sign.is_sign(signs.MEMBER) and stem_of(following) not in ORDERS:
            raise Unread("In a statement, 'in' is read only before O() and its kin. Use inequalities.", sign)
        relation = signs.COMPARISONS.get(sign.text, "=")
        is_cut_off = following.kind == "number" and "." in following.text and self.peek(1).is_sign(signs.DOTS)
        return "~=" if relation == "=" and is_cut_off else relation

    def test(self, items: Sequence[Item], sorts: Sequence[str] = ("event",)) -> Node:
        """Comparisons, and names of these `sorts`. `not` binds most tightly, then `and` or a comma, and then `or`."""
        items = [item for item in items if item.kind not in SPACING]
        for word in ("or", "and"):
            if len(parts := _between(items, word)) > 1:
                return joined_tests(word, [self.test(part) for part in parts])
        first, last = (items[0], items[-1]) if items else (END, END)
        if _word(first) == "not":
            return Node("not", (self.test(items[1:]),))
        if first.text in signs.QUANTIFIERS and items[1:] and first.kind != "word":
            return self.within(items[1:])._quantified(first)
        if first is last and first.is_bracketed:
            return self.test(first.items)
        if _word(last) in ("even", "odd"):
            return Node("=", (Node("mod", (self.inner(items[:-1]), number(2))), number(int(last.text == "odd"))))
        sides, relations = self.within(items).chain()
        if not relations and self.letters.sort(sides[0]) in sorts:
            return sides[0]
        if not relations or not set(relations) <= set(NEGATIONS):
            raise Unread("This is no test. Compare with =, !=, <, <=, > or >=, or declare an event: 'A event'.", first)
        links = zip(relations, sides, sides[1:], strict=False)
        return joined_tests("and", [Node(sign, (left, right)) for sign, left, right in links])

    def _quantified(self, head: Item) -> Node:
        r"""`any(A_i, i, 1, n)` or `\bigcup_{i=1}^n A_i`. It holds if the sum of the indicators is 1 or more."""
        if scripts := self.scripts():
            parts = [tuple(self.items[self.place :]), *split(scripts.get("_", ()), "="), scripts.get("^", ())]
        else:
            parts = split(self.take().items, ",")
            self.finish()
        index = self.inner(parts[1]) if len(parts) == 4 else None
        if index is None or index.op != "name":
            raise Unread("Write any(event, index, from, to), or give the limits as _{i=a}^{b}.", head)
        indicator = Node("cases", (number(1), self.test(parts[0]), number(0)))
        op = "sum" if signs.QUANTIFIERS[head.text] == "any" else "prod"
        return Node(">=", (Node(op, (indicator, *map(self.inner, parts[2:])), index.text), number(1)))

    def cases(self, item: Item) -> Node:
        """LaTeX's environment, or the brackets of `cases(x if x >= 0, -x otherwise)`."""
        if item.kind == "environment":
            pieces = [self._row(row, item) for row in split(item.items, "break") if bare(row)]
        else:
            pieces = [self._piece(piece, item) for piece in split(item.items, ",")]
        if not pieces or len(pieces[0]) == 1 or any(len(piece) == 1 for piece in pieces[:-1]):
            raise Unread("'otherwise' belongs to the last of several cases. Move it there.", item)
        if any(piece[1].has(*ORDERS, "infinity") for piece in pieces if piece[1:]):
            raise Unread("A case cannot be chosen by an asymptotic term or infinity. Give an explicit bound.", item)
        return self.letters.interpreted(Node("cases", tuple(part for piece in pieces for part in piece)))

    def _row(self, row: Items, cases: Item) -> tuple[Node, ...]:
        value, *cells = split(row, "cell")
        test = bare(item for cell in cells for item in cell if _word(item) not in _LEADING_TO_A_TEST)
        if not test:
            raise Unread("Each row of cases needs a value, '&' and a condition.", cases)
        node = self.inner(bare(value))
        return (node,) if len(test) == 1 and _word(test[0]) in _OTHERWISE else (node, self.test(test))

    def _piece(self, piece: Items, cases: Item) -> tuple[Node, ...]:
        if piece and _word(piece[-1]) in _OTHERWISE:
            return (self.inner(piece[:-1]),)
        if len(parts := _between(piece, "if")) != 2:
            raise Unread("Write each case as 'value if test', or the last as 'value otherwise'.", (*piece, cases)[0])
        return self.inner(parts[0]), self.test(parts[1])

    def statistic(self, op: str) -> Node:
        """The brackets after E, Var or Pr. A subscript names the distribution, and counts as given."""
        scripts = self.scripts()
        given = [self.verbatim(scripts["_"])] if "_" in scripts else []
        if self.peek().is_bracketed:
            outer = self.take()
            inside = outer.items[0].items if len(outer.items) == 1 and outer.items[0].text in BRACKETS else outer.items
            body, *conditions = split(inside, "\\mid", "|")
            if conditions[1:]:
                self.doubt("It is not clear which bar means 'given'. Write abs() for the others.", outer)
            given += (self._event(condition, "event", "random") for condition in conditions)
            node = Node(op, (self._event(body, "event") if op == "chance" else self._quantity(body), *given))
            if op == "expect" and self.peek().kind == "^" and self._may_be_base(outer, node):
                sign, exponent = self.peek(), self.exponent()
                return self.choice(node.with_args(node.args[0] ** exponent), node**exponent, sign)
        else:
            node = Node(op, (self.unbracketed_mean(), *given))
        node = self.letters.interpreted(node)
        return node ** self.inner(scripts["^"]) if "^" in scripts else node

    def _may_be_base(self, brackets: Item, mean: Node) -> bool:
        """Without rules, E(X + Y)^2 is likelier the mean of a square."""
        is_compound = mean.args[0].op in ("add", "div") or brackets.text == "( )" and mean.args[0].op == "mul"
        return not self.letters.has_rules and is_compound and not mean.args[1:]

    def unbracketed_mean(self) -> Node:
        raise NotImplementedError

    def _quantity(self, items: Items) -> Node:
        try:
            return self.inner(items)
        except InputError as error:
            self.on_doubt(error)
            return self.verbatim(items)

    def _event(self, items: Items, *sorts: str) -> Node:
        """Without rules, an event may be said in any words, and is kept as it is written."""
        if self.letters.has_rules:
            return self.test(items, sorts)
        if items and (counted := _counted(items)):
            return opaque(f"{SLOT} >= {SLOT}", self._quantity(counted), number(1))
        node = self.verbatim(items)
        return node.args[0] if node.text == SLOT else node


def _counted(items: Items) -> Items:
    r"""For the event `\bigcup_i A_i` or `\exists i: A_i`, the sum of the indicators. For "all", their product."""
    head, *rest = items
    if head.is_sign(["\\exists", "\\forall"]) and len(parts := split(rest, ":", ",", "text")) == 2:
        scripts, event = [Item("_", items=parts[0])], parts[1]
    elif head.is_sign(signs.QUANTIFIERS):
        scripts = list(takewhile(lambda item: item.kind in ("^", "_"), rest))
        event = tuple(rest[len(scripts) :])
        if any(x.is_sign(signs.RELATIONS) and signs.COMPARISONS.get(x.text, "=")[0] not in "<>" for x in event):
            return ()  # It may compare a union of sets.
    else:
        return ()
    if not scripts or not event or len(split(event, *signs.JUNCTORS)) > 1:
        return ()
    is_any = signs.QUANTIFIERS.get(head.text) == "any" or head.text == "\\exists"
    indicator = Item("accent", "bb", (Item("number", "1"),)), Item("group", "[ ]", event)
    return Item("sign", "\\sum" if is_any else "\\prod"), *scripts, *indicator


def joined_tests(word: str, tests: Sequence[Node]) -> Node:
    return reduce(lambda first, second: Node(word, (first, second)), tests)
