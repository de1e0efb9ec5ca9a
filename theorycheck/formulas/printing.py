"""Trees back to plain text and LaTeX, with every product and bracket explicit, to show how the input was read."""

import re
from collections.abc import Callable, Sequence

from theorycheck.formulas.signs import GREEK
from theorycheck.formulas.tree import BINDERS, Node, Relation, is_quoted

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_LEVELS = {"add": _SUM, "neg": _SUM, "either": _SUM, "mul": _PRODUCT, "div": _PRODUCT, "pow": _POWER}
_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq", "~=": r"\approx", "~": r"\sim"}
_SYMBOLS = {"e": "e", "pi": r"\pi", "euler_gamma": r"\gamma", "infinity": r"\infty"}
_OPERATORS = {
    **{op: "\\" + op for op in ("ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")},
    **{op: "\\" + op for op in ("Omega", "omega", "Theta", "zeta")},
    **{"log2": r"\log_{2}", "log10": r"\log_{10}", "atan": r"\arctan", "digamma": r"\psi", "O": "O", "o": "o"},
}
_ESCAPES = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{letter: f"$\\{word}$" for word, letter in GREEK.items()},
    **{"\\": r"$\backslash$", "^": r"\^{}", "~": r"$\sim$"},
}
_TEMPLATES = {
    "div": r"\frac{%s}{%s}",
    "binomial": r"\binom{%s}{%s}",
    "sqrt": r"\sqrt{%s}",
    "mod": r"\left(\left(%s\right) \bmod \left(%s\right)\right)",
    "exp": "e^{%s}",
    "H": "H_{%s}",
    "abs": r"\left|%s\right|",
    "floor": r"\left\lfloor %s\right\rfloor",
    "ceil": r"\left\lceil %s\right\rceil",
}


def to_text(node: Node, level: int = _SUM) -> str:
    """Plain text that reads back as the same formula."""
    op, args = node.op, _shown_arguments(node)
    if _LEVELS.get(op, _ATOM) < level:
        return f"({to_text(node)})"
    if op == "add":
        return to_text(args[0]) + "".join(_signed(arg) + to_text(_unsigned(arg), _PRODUCT) for arg in args[1:])
    if op == "neg":
        return "-" + to_text(args[0], _PRODUCT)
    if op in ("mul", "div"):
        return to_text(args[0], _PRODUCT) + ("*" if op == "mul" else "/") + to_text(args[1], _POWER)
    if op == "pow":
        return f"{to_text(args[0], _ATOM)}^{to_text(args[1], _ATOM)}"
    if op == "cases":
        rows = (
            f"{to_text(value)} if {_test(test, to_text)}" for value, test in zip(args[::2], args[1::2], strict=False)
        )
        return f"cases({', '.join([*rows, *(f'{to_text(last)} otherwise' for last in _otherwise(node))])})"
    if op in BINDERS:
        return f"{op}({to_text(args[0])}, {node.text}, {to_text(args[1])}, {to_text(args[2])})"
    if args:
        return f"{node.text or op}({', '.join(map(to_text, args))})"
    return node.text or op


def _shown_arguments(node: Node) -> tuple[Node, ...]:
    """A term of a sequence is shown as a(n), without its rule."""
    return node.args[:1] if node.op == "recurrence" else node.args


def _otherwise(cases: Node) -> tuple[Node, ...]:
    return cases.args[-1:] if len(cases.args) % 2 else ()


def _test(test: Node, printer: Callable[[Node], str]) -> str:
    if test.op in ("and", "or"):
        word = f" {test.op} " if printer is to_text else rf" \text{{ {test.op} }} "
        return word.join(_test(part, printer) for part in test.args)
    sign = test.op if printer is to_text else _RELATIONS.get(test.op, test.op)
    return f" {sign} ".join(map(printer, test.args))


def _signed(term: Node, either: str = " ± ") -> str:
    return {"neg": " - ", "either": either}.get(term.op, " + ")


def _unsigned(term: Node) -> Node:
    return term.args[0] if term.op in ("neg", "either") else term


def _latex_name(name: str) -> str:
    def word(match: re.Match[str]) -> str:
        letters = match[0]
        return f"\\{letters} " if letters in GREEK else letters if len(letters) == 1 else rf"\mathrm{{{letters}}}"

    if is_quoted(name):
        return r"\text{" + "".join(_ESCAPES.get(sign, sign if sign.isascii() else "?") for sign in name[1:-1]) + "}"
    if name.endswith("'"):
        return _latex_name(name[:-1]) + "'"
    plain = re.sub(r"[^A-Za-z0-9_(),+\-/'=<>]", "", re.sub(r"^([A-Za-z]+)([0-9]+)$", r"\1_\2", name))
    lowered = re.sub(r"_([^()]*)", lambda match: "_{" + match[1].replace("_", ",") + "}", plain)
    return re.sub(r"[A-Za-z]+", word, lowered).strip()


def to_latex(node: Node, level: int = _SUM) -> str:
    """LaTeX mathematics that needs only amsmath."""
    op, args = node.op, _shown_arguments(node)
    is_scientific = op == "number" and "e" in node.text
    own = {**_LEVELS, "div": _POWER, "exp": _POWER, "factorial": _POWER, **dict.fromkeys(BINDERS, _PRODUCT)}
    if (_PRODUCT if is_scientific else own.get(op, _ATOM)) < level:
        return rf"\left({to_latex(node)}\right)"
    if op == "add":
        rest = (_signed(arg, r" \pm ") + to_latex(_unsigned(arg), _PRODUCT) for arg in args[1:])
        return to_latex(args[0]) + "".join(rest)
    if op == "neg":
        return "-" + to_latex(args[0], _PRODUCT)
    if op == "mul":
        ends_open = args[0].op in BINDERS or args[0].op == "mul" and args[0].args[1].op in BINDERS
        left = to_latex(args[0], _POWER if ends_open else _PRODUCT)
        right = to_latex(args[1], _PRODUCT)
        return left + (r" \cdot " if right[0].isdigit() or right.startswith(r"\frac") else r" \, ") + right
    if op == "pow":
        return f"{to_latex(args[0], _ATOM)}^{{{to_latex(args[1])}}}"
    if op == "factorial":
        return to_latex(args[0], _ATOM) + "!"
    if op in BINDERS:
        body, index, low, high = to_latex(args[0], _PRODUCT), _latex_name(node.text), *map(to_latex, args[1:])
        if op == "integral":
            return rf"\int_{{{low}}}^{{{high}}} {body} \, d{index}"
        return rf"\{op}_{{{index}={low}}}^{{{high}}} {body}"
    if op == "cases":
        pieces = zip(args[::2], args[1::2], strict=False)
        rows = [rf"{to_latex(value)} & \text{{if }} {_test(test, to_latex)}" for value, test in pieces]
        rows += [rf"{to_latex(last)} & \text{{otherwise}}" for last in _otherwise(node)]
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
    if op in _TEMPLATES:
        return _TEMPLATES[op] % tuple(map(to_latex, args))
    if args:
        return rf"{_OPERATORS.get(op) or _latex_name(node.text)}\left({', '.join(map(to_latex, args))}\right)"
    if is_scientific:
        digits, exponent = node.text.split("e")
        return rf"{digits} \times 10^{{{int(exponent)}}}"
    return _latex_name(node.text) if op == "name" else _SYMBOLS.get(op, node.text)


def chain_text(links: Sequence[Relation]) -> str:
    return to_text(links[0].left) + "".join(f" {link.sign} {to_text(link.right)}" for link in links)


def chain_latex(links: Sequence[Relation]) -> str:
    rest = (f" {_RELATIONS.get(link.sign, link.sign)} {to_latex(link.right)}" for link in links)
    return to_latex(links[0].left) + "".join(rest)
