"""Tokens to trees, by a Lark grammar. No input is ever run as code."""

from collections.abc import Iterator, Mapping
from functools import cache, reduce
from typing import Any

import lark

from theorycheck.errors import InputError, quoted
from theorycheck.formulas.scanner import FormulaError, looks_like_latex, scan
from theorycheck.formulas.tokens import Classifier
from theorycheck.formulas.tree import BINDERS, FUNCTIONS, NEGATIONS, ORDERS, Definition, Node, Relation, number

# Where the grammar could either end a phrase or extend it, LALR extends it: a sum takes the whole product after it.
_GRAMMAR = r"""
chain: expression (RELATION expression)*
?expression: term
    | expression _PLUS term -> add
    | expression _MINUS term -> subtract
    | expression PLUSMINUS term -> either_sign
?term: product
    | _MINUS term -> negate
    | _PLUS term
?product: factor
    | product factor -> multiply
    | product _TIMES signed -> multiply
    | product _OVER signed -> divide
    | product _MOD signed -> remainder
?signed: factor
    | _MINUS signed -> negate
?factor: power
    | SERIES _SUB _OPEN NAME RELATION expression _CLOSE _POWER script product -> series
    | SERIES _POWER script _SUB _OPEN NAME RELATION expression _CLOSE product -> series_top_first
    | _INTEGRAL _SUB script _POWER script expression _DIFFERENTIAL NAME -> integral
?power: postfix
    | postfix _POWER exponent -> power
    | head bare -> apply
?exponent: power
    | _MINUS exponent -> negate
?bare: simple
    | simple _POWER exponent -> power
    | simple _BANG -> factorial
    | head bare -> apply
    | call
?postfix: simple
    | group
    | call
    | _CASES _OPEN piece (_COMMA piece)* _CLOSE -> cases
    | postfix _BANG -> factorial
piece: expression _IF test
    | expression _ELSE
?test: tests
    | test _OR tests -> either_test
?tests: comparison
    | tests _AND comparison -> both_tests
comparison: expression (RELATION expression)+
    | expression PARITY -> parity
call: head _OPEN expression (_COMMA expression)* _CLOSE -> apply
head: FUNCTION [_SUB script] [_POWER script]
?script: simple
    | group
?simple: NUMBER -> number
    | NAME -> variable
    | CONSTANT -> constant
    | PAIR script script -> pair
    | _SQRT script -> square_root
    | _ROOT group script -> root
    | SEQUENCE _SUB script -> element
?group: _OPEN expression _CLOSE
    | _OPEN expression INFIX expression _CLOSE -> infix

%declare NUMBER NAME CONSTANT FUNCTION SEQUENCE SERIES PAIR INFIX RELATION PLUSMINUS PARITY
%declare _CASES _IF _ELSE _AND _OR
%declare _PLUS _MINUS _TIMES _OVER _MOD _POWER _SUB _BANG _COMMA _OPEN _CLOSE _SQRT _ROOT _INTEGRAL _DIFFERENTIAL
"""
_KEPT = "NUMBER NAME CONSTANT FUNCTION SEQUENCE SERIES PAIR INFIX RELATION PLUSMINUS PARITY".split()  # noqa: SIM905

Head = tuple[lark.Token, Node | None, Node | None]
"""A function's name, subscript and power, as in log_2^3."""


class _Ready(lark.lexer.Lexer):
    """Hands Lark tokens that are already made."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[lark.Token]:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="chain", parser="lalr", lexer=_Ready)


@lark.v_args(inline=True)
class _Builder(lark.visitors.Transformer_NonRecursive):
    def __init__(self, text: str, definitions: Mapping[str, Definition]) -> None:
        super().__init__()
        self._text, self._definitions = text, definitions

    def _fail(self, reason: str, token: lark.Token) -> FormulaError:
        return FormulaError(reason, self._text, token.start_pos or 0)

    def chain(self, *items: Any) -> tuple[list[Node], list[str]]:
        return list(items[0::2]), [str(sign) for sign in items[1::2]]

    def add(self, left: Node, right: Node) -> Node:
        return left + right

    def subtract(self, left: Node, right: Node) -> Node:
        return left - right

    def either_sign(self, left: Node, sign: lark.Token, right: Node) -> Node:
        if right.op not in ORDERS:
            raise self._fail("± is read only before O() and its kin. Check each sign on its own.", sign)
        return left + Node("either", (right,))

    def negate(self, inner: Node) -> Node:
        return -inner

    def multiply(self, left: Node, right: Node) -> Node:
        return left * right

    def divide(self, left: Node, right: Node) -> Node:
        return left / right

    def remainder(self, left: Node, right: Node) -> Node:
        return Node("mod", (left, right))

    def power(self, base: Node, exponent: Node) -> Node:
        return Node("exp", (exponent,)) if base.op == "e" else base**exponent

    def factorial(self, inner: Node) -> Node:
        return Node("factorial", (inner,))

    def number(self, token: lark.Token) -> Node:
        return Node("number", text=str(token))

    def variable(self, token: lark.Token) -> Node:
        return Node("name", text=str(token))

    def constant(self, token: lark.Token) -> Node:
        return Node(str(token))

    def pair(self, token: lark.Token, top: Node, bottom: Node) -> Node:
        return Node(str(token), (top, bottom))

    def infix(self, top: Node, token: lark.Token, bottom: Node) -> Node:
        return Node(str(token), (top, bottom))

    def square_root(self, inner: Node) -> Node:
        return Node("sqrt", (inner,))

    def root(self, degree: Node, inner: Node) -> Node:
        return inner ** (number(1) / degree)

    def series(self, kind: lark.Token, index: lark.Token, sign: lark.Token, low: Node, high: Node, body: Node) -> Node:
        if sign != "=":
            raise self._fail("Write the limits as _{i=a}^{b}.", sign)
        return Node(str(kind), (body, low, high), str(index))

    def series_top_first(self, kind: lark.Token, high: Node, index: Any, sign: Any, low: Node, body: Node) -> Node:
        return self.series(kind, index, sign, low, high, body)

    def integral(self, low: Node, high: Node, body: Node, index: lark.Token) -> Node:
        return Node("integral", (body, low, high), str(index))

    def comparison(self, *items: Any) -> Node:
        if wrong := [sign for sign in items[1::2] if sign not in NEGATIONS]:
            raise self._fail("A case is chosen by =, !=, <, <=, > or >=.", wrong[0])
        links = [Node(str(items[k]), (items[k - 1], items[k + 1])) for k in range(1, len(items), 2)]
        return reduce(self.both_tests, links)

    def parity(self, node: Node, word: lark.Token) -> Node:
        return Node("=", (Node("mod", (node, number(2))), number(int(word == "odd"))))

    def both_tests(self, first: Node, second: Node) -> Node:
        return Node("and", (first, second))

    def either_test(self, first: Node, second: Node) -> Node:
        return Node("or", (first, second))

    def piece(self, *parts: Node) -> tuple[Node, ...]:
        return parts

    def cases(self, *pieces: tuple[Node, ...]) -> Node:
        if len(pieces[0]) == 1 or any(len(piece) == 1 for piece in pieces[:-1]):
            raise InputError("'otherwise' belongs to the last of several cases. Move it there.")
        if any(piece[1].has(*ORDERS, "infinity") for piece in pieces if piece[1:]):
            raise InputError("A case cannot be chosen by an asymptotic term or infinity. Give an explicit bound.")
        return Node("cases", tuple(part for piece in pieces for part in piece))

    def head(self, token: lark.Token, base: Node | None, exponent: Node | None) -> Head:
        return token, base, exponent

    def element(self, token: lark.Token, index: Node) -> Node:
        return self.apply((token, None, None), index)

    def apply(self, head: Head, *args: Node) -> Node:
        token, base, exponent = head
        function = str(token)
        if function == "ln" and base is None and len(args) == 2:
            base, args = args[1], args[:1]
        defined = self._definitions.get(function)
        count = len(defined.parameters) if defined else FUNCTIONS[function]
        if len(args) != count and (count is not None or len(args) < 2):
            form = "(term, index, from, to)" if function in BINDERS else ""
            raise self._fail(f"{function}{form} takes {count or 'two or more'} argument(s), not {len(args)}.", token)
        if base is not None and function != "ln":
            raise self._fail(f"{function} takes no subscript. Remove it.", token)
        if exponent is not None and exponent.op == "neg":
            raise self._fail("This could be an inverse or a reciprocal. Write out the one you mean.", token)
        if defined:
            result = Node("call", args, function)
        elif function in BINDERS:
            if args[1].op != "name":
                raise self._fail(f"The second argument of {function} is its index. Give a variable's name.", token)
            result = Node(function, (args[0], args[2], args[3]), args[1].text)
        elif base is not None and base.op == "number" and base.text in ("2", "10"):
            result = Node("log" + base.text, args)
        else:
            result = Node(function, args) if base is None else Node("ln", args) / Node("ln", (base,))
        return result if exponent is None else result**exponent


def _read(text: str, definitions: Mapping[str, Definition], latex: bool | None) -> tuple[list[Node], list[str]]:
    if not isinstance(text, str):
        raise InputError(f"A formula must be text, not {quoted(text)}. Put it in quotes.")
    latex = looks_like_latex(text) if latex is None else latex
    tokens = Classifier(text, scan(text, latex=latex, words=definitions), latex, definitions).terminals()
    if not tokens:
        raise InputError("The formula is empty. Write one, such as 0.6 n ln(n).")
    try:
        terminals: Any = [lark.Token(t.kind if t.kind in _KEPT else "_" + t.kind, t.value, t.start) for t in tokens]
        return _Builder(text, definitions).transform(_parser().parse(terminals))
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise FormulaError("The formula ends too early. Complete it.", text, tokens[-1].end) from None
        found = next(token for token in tokens if token.start == error.token.start_pos)
        reason = f"Did not expect {quoted(text[found.start : found.end])} here. Check what comes before it."
        raise FormulaError(reason, text, found.start) from None
    except lark.exceptions.VisitError as error:
        raise error.orig_exc from None


def parse_tree(text: str, definitions: Mapping[str, Definition] | None = None, *, latex: bool | None = None) -> Node:
    """Read one formula. `latex` says whether `np` is a product; by default a backslash or `^{` decides."""
    sides, _ = _read(text, definitions or {}, latex)
    if len(sides) > 1:
        raise InputError(f"{quoted(text)} is a relation. Give a formula, such as 0.6 n ln(n).")
    return sides[0]


def parse_chain(
    text: str, definitions: Mapping[str, Definition] | None = None, *, latex: bool | None = None
) -> list[Relation]:
    """Read `a <= b = c` as its links. Defined names stay as they are written until `expand` replaces them."""
    sides, relations = _read(text, definitions or {}, latex)
    if not relations:
        raise InputError(f"{quoted(text)} states nothing. Add a relation: =, !=, <, <=, >, >=, ~ or ~=.")
    return [Relation(left, sign, right) for left, sign, right in zip(sides, relations, sides[1:], strict=False)]


def expand(node: Node, definitions: Mapping[str, Definition]) -> Node:
    """Replace defined names by their bodies, which are already expanded, and a mod b by a - b floor(a/b).

    A body's other variables may be indices.
    """
    if node.op in ("name", "call") and node.text in definitions:
        definition = definitions[node.text]
        args = [expand(arg, definitions) for arg in node.args]
        return definition.body.substitute(dict(zip(definition.parameters, args, strict=True)))
    if node.op == "mod":
        top, bottom = (expand(arg, definitions) for arg in node.args)
        return top - bottom * Node("floor", (top / bottom,))
    if node.op in BINDERS:
        inside = {key: value for key, value in definitions.items() if key != node.text}
        return node.with_args(expand(node.args[0], inside), *(expand(limit, definitions) for limit in node.args[1:]))
    return node.with_args(*(expand(arg, definitions) for arg in node.args)) if node.args else node
