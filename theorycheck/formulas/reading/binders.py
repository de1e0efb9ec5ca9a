"""The grammar of operators that range over a variable: sums, products, limits and extremes."""

from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.polynomials import normal, total
from theorycheck.formulas.reading.cursor import opaque
from theorycheck.formulas.reading.items import Item, Items, Unread, letters_in, spell, split, stem_of
from theorycheck.formulas.reading.letters import flat
from theorycheck.formulas.reading.names import Names
from theorycheck.formulas.tree import INFINITY, NEGATIONS, SLOT, Node, name, number


def whole_range(items: Items) -> tuple[Items, Items] | None:
    """The ends of `[n]`, `[a..b]`, `\\{a, \\dots, b\\}` or `a, \\dots, b`."""
    one = (Item("number", "1"),)
    if len(items) == 1 and items[0].text in ("[ ]", "\\{ \\}", "\\llbracket \\rrbracket"):
        inner = items[0].items
        ends = split(inner, "..", ":") if items[0].text == "[ ]" else split(inner, ",")
        if items[0].text != "\\{ \\}" and len(ends) == 2:
            return ends[0], ends[1]
        if items[0].text == "[ ]" and len(split(inner, ",", *signs.DOTS)) == 1:
            return one, inner
        items = inner
    pieces = split(items, *signs.DOTS, "..")
    if len(pieces) != 2:
        return None
    first, last = ([part for part in split(piece, ",") if part] for piece in pieces)
    steps = [spell(part) for part in first[:2]]
    is_by_one = len(first) <= 1 or steps[1] in (steps[0] + "+1", str(int(steps[0]) + 1) if steps[0].isdigit() else "")
    return (first[0], last[-1] if last else (Item("sign", "\\infty"),)) if first and is_by_one else None


class Binders(Names):
    def extreme(self, head: Item, label: str) -> Node:
        """max and its kin, of a list or over a range."""
        scripts = self.scripts()
        below = scripts.get("_")
        if label == "lim" and below:
            return self._limit(below)
        if below is not None or self.peek().kind not in ("group", "brace"):
            self.doubt(f"{label} takes a list, as in {label}(a, b).", head)
            domain = self.verbatim(below or ())
            return opaque(f"{label}({SLOT} over {SLOT})", self._body(set(letters_in(below or ()))), domain)
        inside = self.take().items
        listed = self.verbatim(inside[0].items if len(inside) == 1 and inside[0].kind == "group" else inside)
        if label in ("min", "max") and listed.text == ", ".join(SLOT * max(2, len(listed.args))):
            node = Node(label, listed.args)
        else:
            self.doubt(f"{label} takes two or more arguments, between commas.", head)
            node = opaque(f"{label}({listed.text})", *listed.args)
        return node ** self.inner(scripts["^"]) if "^" in scripts else node

    def _body(self, bound: set[str]) -> Node:
        """The product after an operator. Without rules, later terms belong to it while they use its variable."""
        index = next(iter(bound)) if len(bound) == 1 and not self.letters.has_rules else ""
        terms = [-self.term(index) if self.peek().is_sign(signs.MINUS) and self.take() else self.term(index)]
        while self.peek().is_sign(signs.ADDITIVE) and not self.letters.has_rules:
            start = self.place
            following = self.signed_term()
            if not bound & free_names(following):
                self.place = start
                break
            terms.append(following)
        return total(terms)

    def series(self, head: Item, op: str) -> Node:
        scripts = self.scripts()
        below, above = scripts.get("_", ()), scripts.get("^")
        sides = split(below, *signs.RELATIONS)
        if not above or len(sides) != 2 or signs.COMPARISONS.get(below[len(sides[0])].text) != "=":
            self.doubt("Write the limits as _{i=a}^{b}.", head)
        if self.peek().is_sign(signs.DOTS):
            raise Unread("Dots between sums are not read.", self.peek())
        if len(sides) == 4 and above is None:  # 1 <= i < j <= n is two sums.
            first = len(sides[0]) + len(sides[1]) + 2
            outer, inner = (*below[:first], *sides[3]), below[len(sides[0]) + 1 :]
            self.items[self.place : self.place] = [Item("_", items=outer), head, Item("_", items=inner)]
            return self.series(head, op)
        try:
            found = self._limits(below, above)
        except InputError as error:
            self.on_doubt(error)
            found = None
        if found is None or found[0].op not in (("name",) if self.letters.has_rules else ("name", "call")):
            self.doubt("The index is a variable's name. Write the limits as _{i=a}^{b}.", head)
            return self._over_a_set(op, below, above)
        return self._over_integers(head, op, *found, written=sides[-2])

    def _over_integers(self, head: Item, op: str, index: Node, low: Node, high: Node, written: Items) -> Node:
        """An index such as i_1 is opaque, and gets a name from how it is `written`."""
        label = index.text if index.op == "name" else flat(written)
        body = self._body({label}) if index.op == "name" else self.term().replaced(index, name(label))
        node = Node(op, (body, low, high), label)
        ends_in_constant = body.op in ("mul", "div") and label not in body.args[1].names and body.args[0].names
        if op == "prod" and ends_in_constant and not self.letters.has_rules:
            return self.choice(node, body.with_args(node.with_args(body.args[0], low, high), body.args[1]), head)
        return node

    def _over_a_set(self, op: str, below: Items, above: Items | None) -> Node:
        heads = split(below, *signs.MEMBER, "=", ":")
        bound = set(letters_in(heads[0])) if above is None or heads[1:] else set()
        body = self._body(bound if len(bound) == 1 else set())
        domain = self.verbatim(below if above is None else (*below, Item("text", "to"), *above))
        if op == "prod":
            return opaque(f"prod({SLOT} over {SLOT})", body, domain)
        return Node("over", (body, domain), " ".join(sorted(bound or body.names)))

    def _limits(self, below: Items, above: Items | None) -> tuple[Node, Node, Node] | None:
        """The index and the two limits of a sum over consecutive integers."""
        sides = split(below, *signs.RELATIONS)
        relations = [signs.COMPARISONS.get(item.text, item.text) for item in below if item.is_sign(signs.RELATIONS)]
        if relations == ["="] and above:
            return self.inner(sides[0]), self.inner(sides[1]), self.inner(above)
        if relations in (["="], ["\\in"]) and above is None and (ends := whole_range(sides[1])):
            return self.inner(sides[0]), self.inner(ends[0]), self.inner(ends[1])
        if relations in ([">="], [">"]):
            index, low = map(self.inner, sides)
            if relations == [">"] and low.op == "name" and low.text != "n" and not above:  # Either may be the index.
                return None
            return index, _after(low, relations[0], 1), self.inner(above) if above else INFINITY
        if len(relations) == 2 and set(relations) <= {">", ">="}:
            sides, relations = sides[::-1], [sign.replace(">", "<") for sign in relations[::-1]]
        if len(relations) == 2 and set(relations) <= {"<", "<="} and above is None:
            low, index, high = map(self.inner, sides)
            return index, _after(low, relations[0], 1), _after(high, relations[1], -1)
        return None

    def _limit(self, below: Items) -> Node:
        sides = split(below, *signs.ARROWS)
        target = tuple(item for item in sides[-1] if not item.is_sign(signs.PLUS) or len(sides[-1]) > 2)
        if len(sides) != 2 or len(sides[0]) != 1 or any(item.kind == "^" for item in target):
            return opaque(f"lim({SLOT} as {SLOT})", self._body(set(letters_in(below[:1]))), self.verbatim(below))
        variable = stem_of(sides[0][0])
        body = self._body({variable})
        if body.has("call", "expect", "over") or variable not in body.names:
            return opaque(f"lim({SLOT} as {SLOT})", body, self.verbatim(below))
        return Node("limit", (body, self.inner(target)), variable)


def _after(limit: Node, sign: str, step: int) -> Node:
    return limit if "=" in sign else normal(limit + number(step))


def free_names(node: Node) -> frozenset[str]:
    """Unlike `Node.names`, this leaves out the letter that a sum over a set or an extreme ranges over."""
    if not node.has("over", "call"):
        return node.names
    return node.names & frozenset().union(*map(free_names, node.args)) - ranging_letters(node)


def ranging_letters(node: Node) -> frozenset[str]:
    """Those that a sum over a set or an extreme binds. In `j != i`, the i may come from outside."""
    if node.op == "over" and node.args[1].text.strip(f"{SLOT} ") not in NEGATIONS:
        return frozenset(node.text.split())
    is_ranging = node.op == "over" or node.text.endswith(f"({SLOT} over {SLOT})")
    return node.args[1].args[0].names if is_ranging and node.args[1].args else frozenset()
