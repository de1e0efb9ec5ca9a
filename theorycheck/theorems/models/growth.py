"""A relation with one asymptotic term, such as T = e n ln(n) + O(n). Finite n can support it, and never refute it.

At each size, the term is given the value that makes the sides equal, and that is divided by the term's argument. The
trend of this ratio is its exponent as a power of ln(n), between the largest size and one about ten times smaller.
A ratio that is still rising does not support O, and one that is still falling does not support Ω.
"""

import math
from collections import defaultdict
from contextlib import suppress
from itertools import pairwise

from flint import arb, fmpq

from theorycheck.formulas.printing import to_text
from theorycheck.formulas.tree import ORDERS, Node, Relation, name, number
from theorycheck.numerics.evaluation import Formula
from theorycheck.numerics.values import NoValue, Point, show
from theorycheck.statements.reading.assumptions import connected
from theorycheck.theorems.models.points import Rationals, place, some
from theorycheck.theorems.models.survey import Survey
from theorycheck.verdicts import Result, Verdict

Ratios = list[tuple[int, arb]]

_MOVING = 0.4
"""A ratio that moves faster than ln(n)^0.4 is taken to tend to 0 or to infinity. Even ln(ln(n)) does so here."""
_SETTLING, _SETTLED = 0.2, 0.01
"""A ratio has levelled off if its last change is below this share of the one before, and below this share of itself.
An error term of 1/n shrinks tenfold between the sizes. A factor n^ε does not shrink at all."""
_AGREEMENT = 0.4
_LEAST_SIZE, _LEAST_SPAN, _USUAL_SPAN = 100, 4, 10
_FIXED_VALUES, _VARYING_VALUES = 3, 4
_WIDEST_EXPONENT = 2**20
_TERM = '"term"'


def _without(node: Node, term: Node) -> Node:
    return name(_TERM) if node == term else node.with_args(*(_without(arg, term) for arg in node.args))


def _balance(gap: Formula, point: Point) -> tuple[arb, bool] | None:
    """The term's value at which left = right, and whether left - right falls as the term grows."""

    def at(value: fmpq | int) -> arb:
        return arb(gap({**point, _TERM: fmpq(value)}))

    middles = {key: value.mid() if isinstance(value, arb) else value for key, value in point.items()}
    zero, one, two = (arb(gap({**middles, _TERM: fmpq(value)})) for value in range(3))
    if (two - 2 * one + zero).contains(0) and not (one - zero).contains(0):
        return at(0) / (zero - one), one < zero
    point = middles  # the term is in an exponent, or the like
    low, high = fmpq(0), fmpq(1)
    while (at(low) > 0) == (at(high) > 0):
        if high > _WIDEST_EXPONENT:
            return None
        low, high = -high, 2 * high
    falls = at(low) > 0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if (at(middle) > 0) == falls else (low, middle)
    return arb(low), falls


def _has_other_limit(series: Ratios) -> bool:
    """Whether a shrinking ratio looks like L + b/ln(n) with L ≠ 0: two pairs of sizes then agree on L."""
    limits = [(b * math.log(n) - a * math.log(m)) / math.log(n / m) for (m, a), (n, b) in pairwise(series)]
    return len(limits) == 2 and abs(limits[0] - limits[1]) < _AGREEMENT * abs(limits[1])


def _is_level(series: Ratios) -> bool:
    """Whether the ratio has stopped moving, as far as finite n can tell."""
    *earlier, last = (abs(b - a) for (_, a), (_, b) in pairwise(series))
    is_small = last < _SETTLED * abs(series[-1][1])
    return last.contains(0) or (is_small and any(last < _SETTLING * change for change in earlier))


def _heading(series: Ratios, previous: arb) -> int:
    """1 if the ratio's size is still rising, -1 if it is still falling, and 0 if it has levelled off.

    `previous` is the ratio at the last size but one, which shows whether it has just turned round.
    """
    before, now = (abs(ratio) for _, ratio in series[-2:])
    overall, lately = ((now > other) - (now < other) for other in (before, abs(previous)))
    if overall * lately < 0:
        return lately
    return 0 if _is_level(series) else overall


def _fits(order: str, series: Ratios, heading: int, larger_will_do: bool, smaller_will_do: bool) -> bool:
    """Whether the ratios suit the term, where the relation may also allow it larger or smaller values."""
    (early, before), (late, now) = series[-2:]
    if now.contains(0):  # the sides agree without the term
        return order in ("O", "o") or larger_will_do
    trend = math.inf
    if before * now > 0:  # a ratio that has just crossed 0 is on its way out
        trend = float(abs(now / before).log()) / math.log(math.log(late) / math.log(early))
    small_enough = (
        trend < -_MOVING and not _has_other_limit(series) if order == "o" else before * now > 0 and heading <= 0
    )
    if order in ("O", "o"):
        return small_enough or (larger_will_do if now < 0 else smaller_will_do)
    large_enough = before > 0 and now > 0 and (trend > _MOVING if order == "omega" else heading >= 0)
    from_above = order != "Theta" or small_enough or now < 0 or smaller_will_do
    return from_above and (large_enough or larger_will_do)


def _ends(series: Ratios) -> Ratios | None:
    """The largest size, after one or two that are each about ten times smaller."""
    ends = series[-1:]
    while len(ends) < 3 and (earlier := [pair for pair in series if pair[0] <= ends[0][0] / _LEAST_SPAN]):
        ends.insert(0, min(earlier, key=lambda pair: abs(math.log(pair[0] * _USUAL_SPAN / ends[0][0]))))
    return ends if len(ends) > 1 and ends[-1][0] >= _LEAST_SIZE else None


def _telling(series: Ratios, ends: Ratios) -> Ratios:
    """The two sizes that show where the ratio is heading."""
    (_, before), (_, previous), (_, now) = ends[-2], series[-2], series[-1]
    return series[-2:] if (now - before) * (now - previous) < 0 else ends[-2:]


def _chosen(points: list[Rationals], size: int, fixed: list[str], seed: int) -> list[Rationals]:
    """A few points for each of the simplest values of the constants, which are then the same at every size."""
    if size < _LEAST_SIZE and size % 10:
        return []
    groups = defaultdict(list)
    for point in points:
        groups[tuple(point[variable] for variable in fixed)].append(point)
    simplest = sorted(groups, key=lambda xs: [(x.q, x <= 0, abs(x)) for x in xs])
    return [point for key in simplest[:_FIXED_VALUES] for point in some(groups[key], _VARYING_VALUES, seed)]


def _only_term(link: Relation) -> Node | None:
    """The link's asymptotic term, if there is just one and no index of a sum stands in it."""
    nodes = [*link.left.walk(), *link.right.walk()]
    terms = [node for node in nodes if node.op in ORDERS]
    indices = {node.text for node in nodes if node.op in ("sum", "prod")}
    return terms[0] if len(terms) == 1 and not terms[0].names & indices else None


def verdict(link: Relation, survey: Survey, seed: int) -> Result | None:
    """None if there was no point to try."""
    grid, term = survey.grid, _only_term(link)
    if term is None or grid.lead != "n":
        return Result(Verdict.UNDECIDED, "With a model, a link may have one asymptotic term in n. Restate it.")
    gap, scale = Formula(_without(link.left - link.right, term)), Formula(term.args[0])
    tied = connected(frozenset("n"), grid.conditions.groups()) - grid.conditions.constants
    fixed = [variable for variable in grid.others if variable not in tied]
    ratios: dict[tuple[fmpq, ...], dict[int, list[arb]]] = defaultdict(lambda: defaultdict(list))
    falls = True
    for point, means in survey.visit(lambda points, size: _chosen(points, size, fixed, seed)):
        if endless := [label for label, mean in means.items() if mean.estimate is None]:
            return Result(Verdict.UNDECIDED, f"{endless[0]} is infinite at {place(point)}, as a run can get stuck.")
        values, balance = {**point, **{label: mean.estimate for label, mean in means.items()}}, None
        with suppress(NoValue):
            if balance := _balance(gap, values):
                constants = tuple(point[variable] for variable in fixed)
                ratios[constants][int(point["n"])].append(balance[0] / scale(values))
                falls = balance[1]
    if not survey.count:
        return None
    larger = link.sign != "=" and ("<" in link.sign) == falls
    return _judged(term, ratios, fixed, larger, link.sign != "=" and not larger)


def _judged(
    term: Node, ratios: dict[tuple[fmpq, ...], dict[int, list[arb]]], fixed: list[str], larger: bool, smaller: bool
) -> Result:
    """Each choice of the constants must fit, with the least and with the greatest ratio at each size."""
    evidence = ""
    for key, by_size in ratios.items():
        for pick in (min, max):
            series = [(size, pick(found, key=arb.mid)) for size, found in by_size.items()]
            if (ends := _ends(series)) is None:
                continue
            values = " and ".join(f"{show(ratio, 5)} at n = {size:,}" for size, ratio in _telling(series, ends))
            given = f"With {place(dict(zip(fixed, key, strict=True)))}, the" if fixed else "The"
            times = "" if term.args[0] == number(1) else f"{to_text(term.args[0])} times "
            found = f"{given} sides are equal if {to_text(term)} is {times}{values}."
            if not _fits(term.op, ends, _heading(ends, series[-2][1]), larger, smaller):
                return Result(
                    Verdict.UNDECIDED, f"{found} That trend does not bear it out, though finite n refutes nothing."
                )
            evidence = evidence or f"{found} That trend fits."
    if not evidence:
        return Result(Verdict.UNDECIDED, f"A trend needs values up to n = {_LEAST_SIZE} at least, and there were none.")
    return Result(Verdict.SUPPORTED, evidence)
