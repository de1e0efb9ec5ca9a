"""From bounds on the quantities of a claim to the claim itself."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from theorycheck.formulas.printing import chain_text
from theorycheck.formulas.tree import ORDERS, Node, Relation, name
from theorycheck.statements.reading.assumptions import assuming
from theorycheck.theorems.runtimes.argument import ZERO, Argument, Step, Unproved
from theorycheck.theorems.runtimes.bounds import Bound
from theorycheck.verdicts import Result, Verdict

Bounds = Callable[[str, str], Iterator[Bound]]
"""For a quantity's name and a sign, <= or >=, its bounds on that side. The simplest come first."""
Chosen = Mapping[str, Bound]

_NOT_NEGATIVE = Bound(">=", ZERO, Step("No runtime or chance is negative."), "")


def _is_an_interval(node: Node) -> bool:
    """Whether the functions that a formula with asymptotic terms stands for include all between any two of them.

    That is so for each term, and continuous operations keep it.
    """
    if node.op == "either":
        return node.args[0].op in ("O", "o")
    if node.op in ORDERS or not node.has(*ORDERS, "either"):
        return True
    if node.op in ("div", "pow"):
        return not node.args[node.op == "div"].has(*ORDERS) and all(map(_is_an_interval, node.args))
    return node.op in ("add", "neg", "mul", "exp") and all(map(_is_an_interval, node.args))


def _has_no_ceiling(argument: Argument, node: Node) -> bool:
    """Whether a formula such as Ω(n) or 2^Ω(n) stands for arbitrarily large functions."""
    if node.op in ("Omega", "omega"):
        return argument.holds_in_the_end(Relation(node.args[0], ">", ZERO))
    if node.op == "pow" and node.args[1].has(*ORDERS):
        return _has_no_ceiling(argument, node.args[1]) and argument.holds_in_the_end(
            Relation(node.args[0] - 1, ">", ZERO)
        )
    return node.op == "exp" and _has_no_ceiling(argument, node.args[0])


def inequalities(argument: Argument, link: Relation) -> list[Relation]:
    """They all follow from the link, and together they give it."""
    if link.sign in ("<", "<=", ">", ">="):
        return [link]
    if link.sign != "=" or link.left.has(*ORDERS, "either") or not _is_an_interval(link.right):
        raise Unproved
    signs = (">=",) if _has_no_ceiling(argument, link.right) else ("<=", ">=")
    return [replace(link, sign=sign) for sign in signs]


def _grows_with(argument: Argument, link: Relation, label: str, labels: Sequence[str]) -> bool:
    """Whether the left side less the right grows with a quantity. If not, it falls."""
    if [*link.left.walk(), *link.right.walk()].count(name(label)) > 1:  # an infinite mean would not cancel
        raise Unproved(f"The claim has {label} twice. Write it once.")
    if name(label) in (link.left, link.right):
        return link.left == name(label)
    argument.from_the_second_size()
    gap = link.left if label in link.left.names else -link.right
    gap = gap.substitute({each: argument.fresh(f"x_{place}") for place, each in enumerate(labels)})
    smaller, larger = argument.fresh(f"x_{labels.index(label)}"), argument.fresh("y")
    for sign in () if gap.has(*ORDERS) else ("<", ">"):
        moved = Relation(gap, sign, gap.substitute({smaller.text: larger}))
        if argument.holds(moved, assuming(Relation(smaller, "<", larger))):
            return sign == "<"
    raise Unproved(f"The claim is not monotone in {label}, so bounds on that do not settle it.")


def _choices(bounds: Bounds, sides: Sequence[tuple[str, str]]) -> Iterator[Chosen]:
    if not sides:
        yield {}
        return
    (label, sign), *others = sides
    for bound in bounds(label, sign):
        yield from ({label: bound, **rest} for rest in _choices(bounds, others))


def _sides(argument: Argument, link: Relation, labels: Sequence[str], in_favour: bool) -> list[tuple[str, str]]:
    """The side from which each quantity must be bounded to prove the inequality, or else to refute it."""
    from_above = ("<" in link.sign) == in_favour
    return [(label, "<=" if _grows_with(argument, link, label, labels) == from_above else ">=") for label in labels]


def _with(link: Relation, chosen: Chosen) -> Relation:
    return link.substitute({label: bound.value for label, bound in chosen.items()})


def compared(argument: Argument, link: Relation, chosen: Chosen) -> Step | None:
    """The step from some bounds to the link, if it can be proved."""
    relation = _with(link, chosen)
    if argument.is_asymptotic:
        is_proved, conditions = argument.ask(relation, argument.stated).verdict is Verdict.PROVED, argument.stated
    else:
        is_proved, conditions = argument.holds_in_the_end(relation), argument.known
    cites = [bound.step for bound in chosen.values()]
    return Step("Since {}, we get {}.", (relation, link), cites, (relation, conditions)) if is_proved else None


def spelt_out(bounds: Iterable[tuple[str, Bound]]) -> str:
    return " and ".join(chain_text([Relation(name(label), bound.sign, bound.value)]) for label, bound in bounds)


def too_weak(chosen: Chosen) -> Unproved:
    return Unproved(f"The theorems give {spelt_out(chosen.items())}, from which the claim was not shown to follow.")


def proved(argument: Argument, link: Relation, labels: Sequence[str], bounds: Bounds) -> tuple[Step, Chosen]:
    """An inequality's proof, with the bounds that it uses."""
    sides, nearest = _sides(argument, link, labels, True), None
    is_about_size = sides == [(labels[0], ">=")] and link.right.op in ("O", "o")
    if is_about_size and (step := compared(argument, link, {labels[0]: _NOT_NEGATIVE})):
        return step, {}
    for chosen in _choices(bounds, sides):
        if step := compared(argument, link, chosen):
            return step, chosen
        nearest = chosen if sides[0][1] == ">=" else nearest or chosen  # the first lower bound is the crudest
    raise too_weak(nearest) if nearest else Unproved()


def contradicted(
    argument: Argument, link: Relation, labels: Sequence[str], bounds: Bounds
) -> tuple[Result, Chosen] | None:
    """The refutation of an inequality in which bounds that can only help it stand for the quantities."""
    for chosen in _choices(bounds, _sides(argument, link, labels, False)):
        result = argument.ask(_with(link, chosen), argument.stated if argument.is_asymptotic else argument.known)
        if result.verdict is Verdict.REFUTED:
            return result, chosen
    return None
