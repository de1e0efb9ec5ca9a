"""The grammar of arithmetic: sums, products, powers and brackets."""

from collections.abc import Sequence
from functools import reduce

from theorycheck.formulas import signs
from theorycheck.formulas.reading.cursor import OBJECT, SEPARATORS, Cursor, opaque
from theorycheck.formulas.reading.items import BRACKETS, Item, Unread, ends_operand, spell, split, stem_of
from theorycheck.formulas.tree import CONSTANTS, ORDERS, SLOT, Node, number

DOTS = Node("dots")

_ROUNDING = {"\\lfloor \\rfloor": "floor", "\\lceil \\rceil": "ceil", "\\lvert \\rvert": "abs"}
_PLAIN = ("number", "name", *CONSTANTS)
_NO_FACTORS = {*signs.ARITHMETIC, *signs.RELATIONS, *signs.MOD, *signs.JUNCTORS, *signs.CLOSERS, *signs.CLOSING}
_NO_FACTORS |= {"\\pmod", "\\mid"}


def product(factors: Sequence[Node]) -> Node:
    return reduce(Node.__mul__, factors)


def raised(base: Node, exponent: Node) -> Node:
    return Node("exp", (exponent,)) if base.op == "e" else base**exponent


def starts_factor(item: Item) -> bool:
    if item.kind == "sign":
        return item.is_sign(signs.DOTS, signs.SERIES) or bool(stem_of(item)) and item.text not in _NO_FACTORS
    return item.kind not in ("end", "text", "^", "_")


class Terms(Cursor):
    def named(self) -> Node:
        """What starts with a name, a big operator or `cases`."""
        raise NotImplementedError

    def whole(self) -> Node:
        for item in self.items:
            if item.is_sign(signs.SET_OPERATIONS) or item.kind == "environment" and item.text != "cases":
                self.on_doubt(self.unexpected(item))
                return self.verbatim(self.items, OBJECT)
        node = self.expression()
        self.finish()
        return node

    def expression(self) -> Node:
        terms = [self.signed_term()]
        while self.peek().is_sign(signs.ADDITIVE):
            terms.append(self.signed_term())
        if DOTS in terms or -DOTS in terms:
            return self.letters.interpreted(Node("dotted", tuple(terms), "sum"))
        return Node("add", (*(terms[0] + terms[1]).args, *terms[2:])) if terms[1:] else terms[0]

    def signed_term(self) -> Node:
        if not self.peek().is_sign(signs.ADDITIVE):
            return self.term()
        start, is_between = self.place, self.place > 0 and ends_operand(self.peek(-1))
        sign = self.take()
        if sign.is_sign(signs.MINUS) and self.peek().is_sign(signs.MINUS) and not self.letters.has_rules:
            raise self.unexpected()  # It may be one sign, repeated at a line break.
        node = self.signed_term()
        for item in self.items[start : self.place]:
            if item.is_sign(signs.MOD):  # Programmers take the remainder of b, and many mathematicians that of a + b.
                raise Unread("This has two readings. Write (a + b) mod m or a + (b mod m).", item)
        if not sign.is_sign(signs.EITHER_SIGN):
            return -node if sign.is_sign(signs.MINUS) else node
        if node.op not in ORDERS or not is_between:
            self.doubt("± is read only between a term and O() or its kin. Check each sign on its own.", sign)
        return Node("either", (node,)) if node.op in ORDERS else opaque(f"±{SLOT}", node)

    def term(self, index: str = "") -> Node:
        """A product. With `index`, it is the body of a sum, and ends before another sum over the same index."""
        factors = self.run(self.power(), index)
        while self.peek().is_sign(signs.TIMES, signs.OVER, signs.MOD) and not self.rebinds(index, 1):
            sign, start = self.take(), self.peek()
            first = self.signed_power()
            may_be_one = self.may_run_on(start, first)
            first, *rest = self.run(first, index)
            if sign.is_sign(signs.TIMES):
                factors += [first, *rest]
            elif sign.is_sign(signs.MOD):
                is_open = may_be_one or start.is_bracketed or first.op in _PLAIN  # A space does not end a modulus.
                near, far = (rest, []) if is_open else ([], rest)
                factors = [self._remainder(self._product(factors), sign, first, near), *far]
            elif may_be_one:
                factors = [self._quotient(self._product(factors), sign, first, rest)]
            else:
                factors = [self._product(factors) / first, *rest]
        return self._product(factors)

    def _product(self, factors: list[Node]) -> Node:
        if factors != [DOTS] and (DOTS in factors or -DOTS in factors):
            return self.letters.interpreted(Node("dotted", tuple(factors), "prod"))
        return product(factors)

    def _quotient(self, top: Node, sign: Item, first: Node, rest: list[Node]) -> Node:
        """1/2n is more likely 1/(2n), and 1/2 (a + b) is more likely half of the sum."""
        tight, loose = top / product([first, *rest]), product([top / first, *rest])
        is_fraction = top.op == first.op == "number" and rest and rest[0].op not in ("name", "e")
        likelier, other = (loose, tight) if is_fraction else (tight, loose)
        return self.choice(likelier, other, sign, "Write a/(b c) or (a/b) c.")

    def _remainder(self, top: Node, sign: Item, first: Node, rest: list[Node]) -> Node:
        if sign.text == "\\mod" and not self.letters.has_rules:
            raise Unread("\\mod may make a congruence. Write \\bmod for a remainder.", sign)
        tight, loose = Node("mod", (top, product([first, *rest]))), product([Node("mod", (top, first)), *rest])
        return self.choice(tight, loose, sign, "Put what follows mod in brackets.")

    def may_run_on(self, start: Item, first: Node) -> bool:
        """Whether the next factor may belong with the last. By the rules it may in 2n, and not in 2 n, (2)n or 2√n."""
        if not self.letters.has_rules:
            return True
        following = self.peek()
        if following.kind == "root" or following.is_sign(signs.SERIES, ["\\int"]):
            return False
        is_plain = first.op in _PLAIN and not start.is_bracketed
        return is_plain and self.peek(-1).at.stop == following.at.start

    def rebinds(self, index: str, ahead: int = 0) -> bool:
        if not index or not self.peek(ahead).is_sign(signs.SERIES):
            return False
        limits = [self.peek(ahead + k) for k in (1, 2)]
        return any(stem_of(item.items[0]) == index for item in limits if item.kind == "_" and item.items)

    def run(self, first: Node, index: str = "") -> list[Node]:
        """Factors that stand side by side."""
        factors = [first]
        while starts_factor(self.peek()) and not self.rebinds(index):
            item = self.peek()
            follows_number = self.peek(-1).kind == "number" and self.peek(-2).text not in ("^", "_")
            if follows_number and item.kind == "number" and self.peek(1).kind != "^":
                raise Unread("Two numbers in a row. Join them, or put '*' between them.", item)
            if item.kind == "brace" and item.items and item.items[0].is_sign(signs.ADDITIVE):
                self.doubt("Braces do not show in print, so this has two readings. Remove them.", item)
            factors.append(self.power())
            is_mixed = follows_number and item.kind == "div" and [x.op for x in factors[-1].args] == ["number"] * 2
            if is_mixed and not self.letters.has_rules:
                factors[-2:] = [self.choice(factors[-2] * factors[-1], factors[-2] + factors[-1], item)]
        return factors

    def signed_power(self) -> Node:
        if self.peek().is_sign(signs.MINUS):
            self.place += 1
            return -self.signed_power()
        return self.power()

    def power(self) -> Node:
        node = self.operand()
        while (item := self.peek()).kind in ("^", "_") or item.is_sign(["!", "'"]):
            if item.is_sign(["!"]):
                if self.peek(1).is_sign(["!"]):
                    raise Unread("The double factorial !! is not read. Write a product, or (n!)!.", item)
                node, self.place = Node("factorial", (node,)), self.place + 1
            elif item.kind == "^" and self.letters.superscript(stem_of(self.peek(-1)), item.items) != "mark":
                node = raised(node, self.exponent())
            else:
                self.on_doubt(self.unexpected())
                node = self._marked(node, self.take())
        return node

    def exponent(self) -> Node:
        """A typed one is a whole operand, as in 2^-n, 2^3^2 and e^ln(x). Braces end it, as in 2^{n}!."""
        sign = self.take()
        if not sign.text:
            return self.inner(sign.items)
        return self.operand() if self.peek().kind == "brace" and self.peek(1).is_sign(["!"]) else self.signed_power()

    def _marked(self, node: Node, mark: Item) -> Node:
        if mark.kind == "^" and spell(mark.items) == "+":
            return Node("max", (node, number(0)))
        script = self.verbatim(mark.items)
        notation = f"{mark.kind}{{{script.text}}}" if mark.items else "'"
        return opaque(f"({SLOT}){notation}", node, *script.args)

    def operand(self) -> Node:
        if not starts_factor(self.peek()):
            raise self.unexpected()
        item = self.peek()
        if item.is_sign(signs.DOTS):
            self.doubt("Cannot tell what the dots stand for. Write a sum or a product.", self.take())
            return DOTS
        if stem_of(item) or item.is_sign(signs.SERIES) or item.kind == "environment":
            return self.named()
        self.place += 1
        if item.kind == "number":
            self.place += "." in item.text and self.peek().is_sign(signs.DOTS)
            return Node("number", text=item.text)
        if item.kind == "group":
            return self.group(item)
        if item.kind == "brace":
            return self.inner(item.items)
        if item.kind == "div":
            return self.fraction(item)
        first, *rest = (self.inner(part.items) for part in item.items)
        if item.kind == "root":
            return first ** (number(1) / rest[0]) if rest else Node("sqrt", (first,))
        return Node(item.kind, (first, *rest))

    def fraction(self, item: Item) -> Node:
        top, bottom = item.items
        return self.inner(top.items) / self.inner(bottom.items)

    def group(self, item: Item) -> Node:
        separators = [x for x in item.items if x.kind == "text" or x.is_sign(SEPARATORS, signs.RELATIONS)]
        if not separators:
            if item.text in _ROUNDING:
                return Node(_ROUNDING[item.text], (self.inner(item.items),))
            if item.text == "( )" or item.text in BRACKETS and self.letters.has_rules:
                return self.inner(item.items)
            if item.text in BRACKETS and not (len(item.items) == 1 and item.items[0].is_letter):
                return self._in_other_brackets(item)
        closer = Item("sign", item.text.split()[1], at=item.at[-1:])
        self.on_doubt(self.unexpected(separators[0] if separators else closer if closer.text in ")]" else item))
        return self._object(item)

    def _object(self, item: Item) -> Node:
        """A norm, an inner product or an indicator is a number. Anything else is a set, a tuple or an interval."""
        if item.text == "\\lVert \\rVert":
            script = self.take() if self.peek().kind == "_" else Item("_")
            inside = self.verbatim(item.items)
            argument = inside.args[0] if inside.text == SLOT else inside
            return Node("abs", (opaque(f"norm{spell(script.items)}({SLOT})", argument),))
        is_number = item.text == "\\langle \\rangle" or item.text == "[ ]" and len(split(item.items, ",")) == 1
        whole = self.verbatim_item(item)
        return whole if is_number else opaque(OBJECT + whole.text, *whole.args)

    def _in_other_brackets(self, item: Item) -> Node:
        """Square or curly ones round a lone number or fraction may take a part of it, or cite a source."""
        node, before = self.inner(item.items), self.peek(-2)
        is_argument = bool(stem_of(before)) and not before.is_letter and not before.is_sign(signs.ARITHMETIC)
        lone = node.args[0] if node.op == "neg" else node
        if is_argument or self.peek().kind in ("^", "_") or lone.op not in ("number", "div"):
            return node
        if not node.names:
            raise Unread(f"{spell([item])[:40]} may be a part of a number or a citation. Use \\lfloor or \\cite.", item)
        return self.choice(node, Node("floor", (node,)), item) if item.text == "[ ]" else node
