"""The nodes that a document's trees have beyond those of `formulas`.

| `op`     | `text`                                         | `args`                               |
|----------|------------------------------------------------|--------------------------------------|
| `call`   | the notation, with a `SLOT` for each argument  | the arguments                        |
| `expect` | "E"                                            | the body, then what it is given      |
| `over`   | the letters that a sum over a set binds        | the body, and the set                |
| `limit`  | the variable                                   | the body, and what the variable tends to |
| `dotted` | "sum" or "prod"                                | terms around dots that show no pattern |
| `choice` |                                                | two readings, the likelier one first |
| `factorial` | "Gamma", where it was written so            | the argument of Γ, less 1            |
| `log`    |                                                | the argument of a logarithm of unknown base |
"""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from theorycheck.formulas.polynomials import key, normal
from theorycheck.formulas.printing import to_text
from theorycheck.formulas.reading.binders import free_names
from theorycheck.formulas.reading.cursor import OBJECT
from theorycheck.formulas.tree import BINDERS, SLOT, Node, name

OPAQUE = ("call", "expect", "over", "limit", "dotted")
INDICATOR = f"1[{SLOT}]"
DERIVATIVE = f"d({SLOT})/d{SLOT}"
"""The notation of a call whose arguments are a formula and the variable by which it is differentiated."""
SIZE = f"size({SLOT})"
_UNMARKED = ("Pr[", "Var(", DERIVATIVE, SIZE)


def is_probability(node: Node) -> bool:
    return node.op == "call" and node.text.startswith("Pr[")


def is_statistic(node: Node) -> bool:
    """Whether it is an expectation, a probability or a variance."""
    return node.op == "expect" or is_probability(node) or node.op == "call" and node.text == f"Var({SLOT})"


def is_object(node: Node) -> bool:
    return node.op == "call" and node.text.startswith(OBJECT)


def is_lone(node: Node) -> bool:
    """Whether it is one name or one opaque quantity, or the size of one."""
    return node.op in ("name", *OPAQUE) and node.op != "dotted" or node.op == "abs" and is_lone(node.args[0])


def stem(node: Node) -> str:
    """The letter that a name or an opaque quantity is built on."""
    return re.split(r"[_^\[']|\((?=§|\))", node.text)[0] if node.op in ("name", "call") else ""


def outermost(node: Node) -> Iterator[Node]:
    """The opaque quantities that are not inside another."""
    if node.op in OPAQUE:
        yield node
    else:
        for arg in node.args:
            yield from outermost(arg)


def bound_by(node: Node) -> frozenset[str]:
    """The letters that a sum, an integral, a limit or a derivative binds in its first argument."""
    if node.op in (*BINDERS, "limit", "over"):
        return frozenset(node.text.split())
    return node.args[1].names if node.text == DERIVATIVE else frozenset()


@lru_cache(maxsize=4096)
def indices_of_sums(node: Node) -> frozenset[str]:
    """The letters that occur only as the variable of a sum, an integral or a limit."""
    return frozenset().union(*map(bound_by, node.walk())) - free_names(node)


def quantities(node: Node) -> frozenset[str]:
    """A key for each letter and each opaque quantity that its value depends on."""
    if node.op in ("name", *OPAQUE):
        return frozenset([node.text if node.op == "name" else key(node)])
    found = frozenset().union(*map(quantities, node.args))
    return found - {node.text} if node.op in BINDERS else found


@lru_cache(maxsize=4096)
def marks(node: Node) -> frozenset[str]:
    """The letters and the notations in a formula, at any depth. f' counts as f."""
    calls = (part.text for part in node.walk() if part.op == "call" and part.text[:1].isalpha())
    return node.names | {text.replace("'", "") for text in calls if not text.startswith(_UNMARKED)}


def mapped(node: Node, change: Callable[[Node], Node]) -> Node:
    """Apply `change` to every part, from the inside out."""
    return change(node.with_args(*(mapped(arg, change) for arg in node.args)) if node.args else node)


def spelled(node: Node) -> str:
    """As plain text, with opaque quantities much as the author wrote them."""
    return to_text(mapped(node, _as_name))


def _as_name(node: Node) -> Node:
    if node.text == "Gamma" and node.op == "factorial":
        return name(f"Gamma({to_text(normal(node.args[0] + 1))})")
    if node.op not in (*OPAQUE, "choice"):
        return node
    texts = [to_text(arg) for arg in node.args]
    if node.op == "choice":
        return node.args[0]
    if node.op == "expect":
        return name(f"E[{' | '.join(texts)}]")
    if node.op == "dotted":
        return name((" + " if node.text == "sum" else " * ").join(texts).replace("dots", "...").replace("+ -", "- "))
    if node.op == "limit":
        return name(f"lim({texts[0]} as {node.text} -> {texts[1]})")
    if node.op == "over":
        is_integral = node.args[1].text.endswith(f" on {SLOT}")
        return name(f"integral({texts[0]} {texts[1]})" if is_integral else f"sum({texts[0]} over {texts[1]})")
    first, *rest = node.text.removeprefix(OBJECT).split(SLOT)
    text = first + "".join(argument + part for argument, part in zip(texts, rest, strict=True))
    text = text.replace("langle", "<").replace("rangle", ">") or "all"
    return name(re.sub(r"_\{(\w+)\}", r"_\1", text))
