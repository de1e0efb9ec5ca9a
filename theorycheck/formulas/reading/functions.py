"""The grammar of functions that are known: those of the table of operations, and those that are defined or declared."""

from collections.abc import Callable, Sequence

from theorycheck.formulas import signs
from theorycheck.formulas.reading.cursor import opaque
from theorycheck.formulas.reading.events import Events
from theorycheck.formulas.reading.items import Item, Items, Unread, spell, split
from theorycheck.formulas.reading.letters import Function
from theorycheck.formulas.reading.terms import product, starts_factor
from theorycheck.formulas.tree import BINDERS, ORDERS, SLOT, Node, number

_LOGARITHMS = {"2": "log2", "10": "log10", "e": "ln"}
_IN_ANY_BASE = ("ln", "log")
"""`log` is a logarithm whose base the letters leave open."""


class Functions(Events):
    def word(self) -> tuple[str, int]:
        return self.letters.word(self.ahead(), self.peek(-1))

    def starts_function(self) -> bool:
        """Whether the next item is a function or a big operator, at which an unbracketed argument ends."""
        if self.peek().is_sign(signs.SERIES, ["\\int"]):
            return True
        label, length = self.word()
        function = self.letters.function(label, self.ahead()[length:])
        return function is not None and (self.letters.has_rules or function.name not in ORDERS)

    def unbracketed_mean(self) -> Node:
        node = self.power()
        if node.op == "div" and self.peek().is_sign(signs.SERIES):  # an average
            return node * self.power()
        if starts_factor(self.peek()) and not self.starts_function() and self.word()[0] not in signs.EXPECTATIONS:
            raise Unread("An expectation without brackets has a product after it.", self.peek())
        return node

    def application(self, head: Item, function: Function) -> Node:
        """What follows a function's name: perhaps a base and a power, as in log_2^3, and its arguments."""
        if self.peek().kind == "_" and (function.is_users or function.name == "H"):
            script = self.script() + self.rest_of_name(has_subscript=True)
            return _applied(head, function, [self.inner(part) for part in split(script, ",")])
        scripts = self.scripts()
        power = scripts.get("^", ())
        if power and (power[0].is_sign(signs.MINUS) or self.letters.superscript("", power) != "power"):
            self.doubt("This could be an inverse or a reciprocal. Write out the one you mean.", head)
            return opaque(f"{function.name}^{spell(power)}({SLOT})", self.power())
        if "_" in scripts and (function.name not in _IN_ANY_BASE or function.is_users):
            raise Unread(f"{function.name} takes no subscript. Remove it.", head)

        base = [self.inner(scripts["_"])] if "_" in scripts else []
        exponent = self.inner(power) if power else None

        def applied(*args: Node) -> Node:
            node = _applied(head, function, [*args, *base])
            return node if exponent is None else node**exponent

        if self.peek().is_bracketed:
            return self._bracketed(function, applied)
        if function.is_users and not starts_factor(self.peek()):
            raise Unread(f"{function.name} is a function. Give its argument, as in {function.name}(1).", head)
        return self._unbracketed(applied)

    def _bracketed(self, function: Function, applied: Callable[..., Node]) -> Node:
        """Without rules, `\\ln(n)^2` may be the logarithm of a square."""
        args = [self.inner(part) for part in split(self.arguments(), ",")]
        is_settled = self.letters.has_rules or function.name in ("exp", *ORDERS) or len(args) > 1
        if self.peek().kind != "^" or is_settled:
            return applied(*args)
        sign = self.peek()
        exponent = self.exponent()
        return self.choice(applied(*args) ** exponent, applied(args[0] ** exponent), sign)

    def arguments(self) -> Items:
        """What is in the next brackets. A list may have two pairs around it, as in `\\max{\\{a, b\\}}`."""
        inside = self.take().items
        is_wrapped = len(inside) == 1 and inside[0].is_bracketed and len(split(inside[0].items, ",")) > 1
        return inside[0].items if is_wrapped else inside

    def _unbracketed(self, applied: Callable[..., Node]) -> Node:
        """`ln 2n` has two readings, and without rules so have `ln 2 n` and `log n/2`."""
        start = self.peek()
        factors = [self.power()]
        while self._continues_argument() and self.may_run_on(start, factors[0]):
            factors.append(self.power())
        tight, loose = applied(product(factors)), product([applied(factors[0]), *factors[1:]])
        is_short = self.peek(1).kind == "number" or self.peek(1).is_letter
        if self.peek().is_sign(["/"]) and is_short and len(factors) == 1 and not self.letters.has_rules:
            sign, divisor = self.take(), self.power()
            outside, inside = tight / divisor, applied(factors[0] / divisor)
            return self.choice(*((inside, outside) if factors[0] == number(1) else (outside, inside)), sign)
        return self.choice(tight, loose, start, "Put the function's argument in brackets.")

    def _continues_argument(self) -> bool:
        item = self.peek()
        is_name = item.kind in ("sign", "accent") or item.kind == "word" and self.letters.has_rules
        return is_name and starts_factor(self.peek()) and not item.is_sign(signs.DOTS) and not self.starts_function()


def _applied(head: Item, function: Function, args: Sequence[Node]) -> Node:
    label, arity = function.name, function.arity
    if label in _IN_ANY_BASE and len(args) == 2 and not function.is_users:
        argument, base = args
        known = _LOGARITHMS.get(base.text if base.op == "number" else "e" if base.op == "e" else "")
        return Node(known, (argument,)) if known else Node("ln", (argument,)) / Node("ln", (base,))
    if len(args) < 2 if arity is None else arity not in (0, len(args)):
        form = "(term, index, from, to)" if label in BINDERS else ""
        raise Unread(f"{label}{form} takes {arity or 'two or more'} argument(s), not {len(args)}.", head)
    if function.is_users:
        return Node("call", tuple(args), label)
    if label not in BINDERS:
        return Node(label, tuple(args))
    body, index, *limits = args
    if index.op != "name":
        raise Unread(f"The second argument of {label} is its index. Give a variable's name.", head)
    return Node(label, (body, *limits), index.text)
