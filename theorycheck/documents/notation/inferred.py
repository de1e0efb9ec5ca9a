"""The letters of a document's formula, as far as the document's use of them shows what they are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from theorycheck.documents.entries import FAULTS, reason_for
from theorycheck.documents.notation.dots import without_dots
from theorycheck.documents.notation.opaque import DERIVATIVE, INDICATOR, mapped
from theorycheck.documents.notation.symbols import Symbols, Usage, is_argument_list, letter_run
from theorycheck.errors import InputError
from theorycheck.formulas import signs
from theorycheck.formulas.entries import Operation
from theorycheck.formulas.operations import FUNCTIONS, OPERATIONS, SPELLINGS
from theorycheck.formulas.polynomials import normal, total
from theorycheck.formulas.reading.cursor import OBJECT, opaque
from theorycheck.formulas.reading.items import END, Item, Items, spell, split, stem_of
from theorycheck.formulas.reading.letters import Function, Superscript, Symbol
from theorycheck.formulas.reading.reader import Reader
from theorycheck.formulas.reading.terms import product, starts_factor
from theorycheck.formulas.tree import NEGATIONS, ORDERS, SLOT, Node, name

_SPELT_OUT = re.compile(r"ln|log|exp|max|min|Pr|Var|Cov|sin|cos")
"""Authors often forget the backslash of these."""
_INDICATOR = re.compile(rf"(bb\([1I]\)|bf\([1I]\)|I)(?:\(({SLOT}(?: [^()]*)?)\)|_\{{({SLOT}(?: [^{{}}]*)?)\}})")
_NOT_READ = ("arg", "nabla", "partial", "iint", "oint")
_MARKS = ("'", "*", "\\ast", "\\star", "+", "-", "\\dagger", "\\top", "\\max", "\\min", "\\circ", "\\bot", "\\#")


def read_side(items: Sequence[Item], symbols: Symbols, nearby: Usage) -> Node:
    """The tree of one side of a relation, with every reading. It raises InputError for notation that has none."""
    try:
        node = Reader(items, Inferred(symbols, nearby), on_doubt=lambda doubt: None).whole()
        return mapped(node, _term_by_term) if node.has("over") else node
    except InputError:
        raise
    except FAULTS as error:
        raise InputError(reason_for(error)) from None


def _term_by_term(node: Node) -> Node:
    """A sum over a listed set of numbers, such as {1, 2}, is written out."""
    if node.op == "over" and node.args[1].text == f"{SLOT} in {SLOT}" and " " not in node.text:
        listed = node.args[1].args[1]
        if listed.text == OBJECT + "{" + ", ".join(SLOT * len(listed.args)) + "}" and not listed.names:
            return total(node.args[0].substitute({node.text: member}) for member in listed.args)
    return node


@dataclass
class Inferred:
    symbols: Symbols
    nearby: Usage
    """The use of names in the same formula."""
    has_rules: bool = False

    def word(self, ahead: Items, before: Item) -> tuple[str, int]:
        letters = letter_run(ahead, 0)
        known = _SPELT_OUT.match(letters)
        if known and (known[0] == letters or not self.symbols.is_word(letters[known.end() :], self.nearby)):
            return known[0], known.end()
        if len(letters) > 1 and (ahead[0].spaced or letter_run([before], 0) == "?"):
            following = (*ahead, END)[len(letters)]
            is_called = letters.isupper() and following.text == "( )" and is_argument_list(following.items)
            is_acronym = is_called and (letters[-1] not in "EPHO" or letters[0] not in self.nearby.alone)
            if is_acronym or self.symbols.is_word(letters, self.nearby):
                return letters, len(letters)
        return stem_of(ahead[0]), 1

    def function(self, label: str, ahead: Items) -> Function | None:
        if label in _NOT_READ:
            raise InputError(f"The notation \\{label} is not read.")
        if label == "log" or label in signs.EXTREMES:
            return Function(label)
        count = len(split(ahead[0].items, ",")) if ahead and ahead[0].text == "( )" else 0
        if label in ORDERS:
            is_own = label in self.symbols.functions or label == "omega" and label in self.nearby.numbers
            return Function(label) if count == 1 and not is_own else None
        entry = OPERATIONS.get(SPELLINGS.get(label, label))
        return self._from_table(label, entry, count) if entry and entry.name in FUNCTIONS else None

    def _from_table(self, label: str, entry: Operation, count: int) -> Function | None:
        """A name that is a variable too is a function only before as many arguments as it takes."""
        if entry.arity == 1 and not entry.is_variable_too:
            return Function(entry.name)
        is_own = label in self.symbols.variables or label in self.symbols.functions or label in self.nearby.numbers
        is_applied = count == entry.arity or entry.arity is None and count > 1
        has_own_notation = "%s" in entry.latex  # H and binomial are more often an entropy and a distribution.
        return Function(entry.name, entry.arity) if is_applied and not (is_own or has_own_notation) else None

    def is_operator(self, head: Item, label: str) -> bool:
        if head.is_command:
            return label not in (*self.symbols.variables, *self.symbols.usage.bounded, "e")
        return label == "Delta" and label not in self.nearby.ending

    def statistic(self, head: Item, label: str, ahead: Items) -> str:
        """A plain E or P may be any variable or function, so its argument must look random."""
        op = "expect" if label in signs.EXPECTATIONS else "chance" if label in signs.PROBABILITIES else ""
        scripts = [item.kind for item in takewhile(lambda item: item.kind in ("^", "_"), ahead[:2])]
        argument = (*ahead, END)[len(scripts)]
        if len(head.text) > 1 or head.kind != "sign":
            return op if argument.is_bracketed or op == "expect" and starts_factor(argument) else ""
        if not (op and argument.is_bracketed) or label in self.symbols.functions:
            return ""
        plain = label + "_" if "_" in scripts else label
        is_applied = argument.text == "[ ]" or self.symbols.is_function(plain, argument.items, self.nearby)
        is_event = len(split(argument.items, *signs.RELATIONS, "\\mid", "|", "text", *signs.SET_OPERATIONS)) > 1
        looks_random = argument.text != "( )" or any(letter.isupper() for letter in spell(argument.items))
        return op if is_applied and (is_event or looks_random and not scripts) else ""

    def superscript(self, stem: str, script: Items) -> Superscript:
        if all(map(_is_mark, script)) or spell(script) == "T" and stem in self.symbols.objects:
            return "mark"
        is_bracketed = len(script) == 1 and script[0].text in ("( )", "[ ]") and stem not in ("e", "n")
        is_marked = len(script) > 1 and script[0].is_sign(["*", "\\ast", "\\star"])
        is_list = len(split(script, ",", *signs.RELATIONS)) > 1
        is_vector = stem.startswith("bf(") and stem.islower() and spell(script) != "2"
        is_indexed = is_vector or stem in self.symbols.indexed_above
        return "index" if is_bracketed or is_marked or is_list or is_indexed else "power"

    def is_applied(self, symbol: Symbol, following: Item) -> bool:
        inside = following.items
        is_indicator = symbol.stem in ("bb(1)", "bf(1)", "bb(I)") or any(x.is_sign(signs.RELATIONS) for x in inside)
        if following.kind == "brace" or self._is_word(symbol) or is_indicator:
            return True
        if following.text != "( )":
            return following.text == "[ ]" and is_argument_list(inside)
        is_function = is_argument_list(inside) or symbol.stem in self.symbols.functions
        if self._is_constant(symbol) and (symbol.exponent or not is_function):
            return False
        label = symbol.stem + "_" if symbol.subscripts else symbol.stem
        if symbol.exponent and len(split(inside, ",")) == 1:
            is_number = label in self.nearby.numbers - self.nearby.called
            if is_number or not (is_argument_list(inside) or label in self.symbols.usage.called):
                return False
        return self.symbols.is_function(label, inside, self.nearby)

    def _is_word(self, symbol: Symbol) -> bool:
        if symbol.head.is_command:
            return symbol.stem not in self.symbols.usage.bounded
        return symbol.head.kind == "word" and symbol.stem not in self.symbols.variables

    def _is_constant(self, symbol: Symbol) -> bool:
        is_plain = not (symbol.primes or symbol.scripts)
        return is_plain and symbol.stem in ("e", "pi") and symbol.stem not in self.symbols.variables

    def quantity(self, symbol: Symbol, arguments: Items) -> Node | None:
        label = symbol.stem + symbol.primes
        if arguments or symbol.scripts:
            return None
        if self._is_constant(symbol):
            return Node(label)
        if label == "gamma" and self.symbols.has_euler_gamma or SPELLINGS.get(label) == "euler_gamma":
            return Node("euler_gamma")
        is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9]*'*", label) and symbol.stem not in self.symbols.objects
        return name(label) if is_plain else self._unknown(opaque(label))

    def sort(self, node: Node) -> str:
        return ""

    def interpreted(self, node: Node) -> Node:
        if node.op == "cases":
            raise InputError("Cases are read only where they are the one distinction in a relation.")
        if node.op == "dotted":
            parts = without_dots(node.args, node.text)
            return total(parts) if node.text == "sum" else product(parts)
        if node.op == "chance":
            return opaque(f"Pr[{' | '.join(SLOT * len(node.args))}]", *node.args)
        if node.op == "derivative":
            return opaque(DERIVATIVE, node.args[0], name(node.text))
        return self._unknown(node) if node.op == "call" else node

    def _unknown(self, node: Node) -> Node:
        """H and Γ have their usual meaning unless the text gives them another. A matrix is no number."""
        notation, args = node.text, node.args
        if event := _event_of(node):
            return opaque(INDICATOR, args[0] if event == SLOT else opaque(event, *args))
        usual = {f"H_{{{SLOT}}}": "H_", f"H({SLOT})": "H", f"Gamma({SLOT})": "Gamma"}.get(notation)
        if usual == "Gamma":
            if usual in self.symbols.variables or not self.symbols.usage.numbers.isdisjoint(("Gamma", "Gamma_")):
                return node
            return Node("factorial", (normal(args[0] - 1),), "Gamma")
        if usual and usual not in self.symbols.variables:
            return Node("H", (normal(args[0]) if args[0].has("choice") else args[0],))
        is_object = re.split(r"['_^]", notation)[0] in self.symbols.objects or notation.startswith("bf(")
        return opaque(OBJECT + notation) if is_object and not args else node


def _event_of(node: Node) -> str:
    """The notation of the event, if this is an indicator. I(X | Y) is an information, and 1_n a vector of ones."""
    if not (indicator := _INDICATOR.fullmatch(node.text)):
        return ""
    event = indicator[2] or indicator[3]
    if indicator[1] in ("I", "bf(I)"):
        return event if set(event.split()) & {*NEGATIONS, "in"} else ""
    is_size = indicator[3] == SLOT and node.args[0].op != "call" and not node.args[0].text.isupper()
    return "" if is_size else event


def _is_mark(item: Item) -> bool:
    """Whether it decorates a name when it stands in a superscript, as a star or a word does."""
    is_label = item.kind in ("word", "text") and SPELLINGS.get(item.text) != "euler_gamma"
    return is_label or item.is_sign(_MARKS) or item.kind == "accent" and item.text == "underline"
