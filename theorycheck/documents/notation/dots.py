"""Reads `a_1 + a_2 + ... + a_n` as a sum, where the terms that are written leave no doubt about the others."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from theorycheck.documents.notation.opaque import mapped
from theorycheck.formulas.polynomials import MAX_POWER, constant, expanded, key, normal
from theorycheck.formulas.reading.terms import DOTS
from theorycheck.formulas.tree import Node, name, number

_INDEX = name("#")


def without_dots(parts: Sequence[Node], op: str) -> list[Node]:
    """The terms or factors, with each run around dots replaced by one `op`, which is sum or prod.

    If they show no pattern, they all become one `dotted` node.
    """
    parts = list(parts)
    while places := [place for place, part in enumerate(parts) if part in (DOTS, -DOTS)]:
        place = places[0]
        before, after = parts[:place], parts[place + 1 : places[1] if places[1:] else None]
        found = sorted(_series(before, after, op), key=lambda entry: -entry[1] - entry[2])
        found = found or list(_traded_powers(before, after) if op == "sum" else ())
        if not found or parts[place] == -DOTS and all(part.op != "neg" for part in before):
            return [Node("dotted", tuple(parts), op)]
        series, used_before, used_after = found[0]
        rivals = [entry[0] for entry in found if entry[1:] == found[0][1:] and not _agree(entry[0], series)]
        series = Node("choice", (series, rivals[0])) if rivals else series
        parts[place - used_before : place + 1 + used_after] = [series]
    return parts


def _agree(one: Node, other: Node) -> bool:
    """Whether two sums with the same first terms have the same number of them. 1 + 2 + ... + 2^n has two readings."""
    return one.args[2].op == "infinity" or key(one.args[2] - one.args[1]) == key(other.args[2] - other.args[1])


def _series(before: list[Node], after: list[Node], op: str) -> Iterator[tuple[Node, int, int]]:
    """Each sum or product that fits, with the numbers of terms before and after the dots that it takes."""
    index = next(letter for letter in (*"ijklrstuv", "i''") if all(letter not in x.names for x in before + after))
    for pattern, start, least in _patterns(before, after):
        fits = [_same(part, _at(pattern, start - number(back))) for back, part in enumerate(before[::-1])]
        count = (*fits, False).index(False)
        if count < least or (ending := _ending(pattern, after)) is None:
            continue
        last, used = ending
        body, first = pattern.substitute({"#": name(index)}), normal(start - number(count - 1))
        if (constant(first) or 0) < 0:
            body = mapped(_at(pattern, name(index) + first), lambda part: normal(part) if part.op == "add" else part)
            first, last = number(0), normal(last - first) if after else last
        yield Node(op, (body, first, last), index), count, used


def _traded_powers(before: list[Node], after: list[Node]) -> Iterator[tuple[Node, int, int]]:
    """In a^k + a^(k-1) b + ... + b^k, each term has one factor a less and one b more than the last."""
    if len(before) > 1 and after and before[-2].op == after[0].op == "pow":
        (first, degree), last = before[-2].args, after[0].args[0]
        index = name(next(x for x in (*"jlr", "j''") if x not in (first + last + degree).names))
        if _same(before[-1], first ** normal(degree - 1) * last) and _same(after[0], last**degree):
            yield Node("sum", (first ** (degree - index) * last**index, number(0), degree), index.text), 2, 1


def _patterns(before: list[Node], after: list[Node]) -> Iterator[tuple[Node, Node, int]]:
    """A pattern comes from the two terms before the dots, or else from the first and the last.

    Each has the index of the term before the dots, and how many terms up to that must fit. Plain numbers need three,
    and so does an endless series of which four or more terms are written.
    """
    is_numeric = not any(part.names or part.has("call", "sum", "prod") for part in before[-3:])
    for_numbers = min(3, len(before)) if after else 3
    if len(before) > 1:
        for pattern, start in (*_steps(*before[-2:]), *(_like_the_last(before[-1], after[0]) if after else ())):
            yield pattern, start, for_numbers if is_numeric else 2 if after or len(before) < 4 else 3
    if before and after:
        for pattern, start in _span(before[-1], after[0]):
            if pattern != _INDEX or not (before[-1].has("pow", "div") and before[-1].names):  # No count runs from a^k.
                yield pattern, start, for_numbers if is_numeric else 1


def _ending(pattern: Node, after: list[Node]) -> tuple[Node, int] | None:
    """The last index, and how many of the terms after the dots fit."""
    if not after:
        return Node("infinity"), 0
    last = next((end for end in _indices(pattern, after[0]) if _same(after[0], _at(pattern, end))), None)
    if last is None or any(k < 0 for monomial in expanded(last) for _, k in monomial) and not pattern.has("call"):
        return None
    used = 1
    while used < len(after) and _same(after[used], _at(pattern, last + number(1))):
        last, used = normal(last + number(1)), used + 1
    return last, used


def _at(pattern: Node, index: Node) -> Node:
    return pattern.substitute({"#": normal(index)})


def _same(one: Node, other: Node) -> bool:
    def evaluated(node: Node) -> Node:
        if node.op == "pow" and constant(node.args[1]) == 0:
            return number(1)
        return number(1) if node.op == "factorial" and constant(node.args[0]) in (0, 1) else node

    return key(mapped(one, evaluated)) == key(mapped(other, evaluated))


def _differences(one: Node, other: Node) -> list[tuple[Node, Node]]:
    """The smallest parts in which two formulas differ."""
    if one == other:
        return []
    if (one.op, one.text, len(one.args)) != (other.op, other.text, len(other.args)) or not one.args:
        return [(one, other)]
    return [pair for x, y in zip(one.args, other.args, strict=True) for pair in _differences(x, y)]


def _generalised(one: Node, other: Node, replacements: Iterator[Node]) -> Node:
    if one == other:
        return one
    if _differences(one, other) == [(one, other)]:
        return next(replacements)
    return one.with_args(*(_generalised(x, y, replacements) for x, y in zip(one.args, other.args, strict=True)))


def _steps(one: Node, other: Node) -> Iterator[tuple[Node, Node]]:
    """Patterns that lead from one term to the next, each with the index of the second term."""
    pairs = _differences(one, other)
    steps = [constant(y - x) for x, y in pairs]
    if pairs and all(steps):
        start = pairs[0][1] if steps[0] == 1 else number(0)
        lines = (normal(y + number(step or 0) * (_INDEX - start)) for (_, y), step in zip(pairs, steps, strict=True))
        yield _generalised(one, other, lines), start
    if (step := constant(other - one)) and len(pairs) == 1:
        yield normal(other + number(step) * _INDEX), number(0)
    if len(pairs) == 1 and constant(one) == 1 and other.op == "div" and constant(other.args[0]) == 1:
        yield from _steps(number(1) / number(1), other) if one.op == "number" else ()
    yield from _geometric(other, normal(other / one))


def _geometric(other: Node, ratio: Node) -> Iterator[tuple[Node, Node]]:
    if not ratio.has("call", "add", "factorial") and constant(ratio) not in (Fraction(0), Fraction(1)):
        power = next((k for k in range(1, MAX_POWER + 1) if _same(other, ratio ** number(k))), 0)
        yield ratio**_INDEX if power else other * ratio**_INDEX, number(power)
        if ratio.op == "div" and constant(ratio.args[0]) == 1:
            yield (number(1) if power else other) / ratio.args[1] ** _INDEX, number(power)


def _like_the_last(known: Node, last: Node) -> Iterator[tuple[Node, Node]]:
    """In 1 + 4 + 9 + ... + n^2, the last term is the pattern."""
    for label in sorted(last.names - known.names):
        pattern = last.substitute({label: _INDEX})
        yield from ((pattern, number(k)) for k in range(1, MAX_POWER) if _same(known, _at(pattern, number(k))))


def _span(first: Node, last: Node) -> Iterator[tuple[Node, Node]]:
    """With one term on each side of the dots, they must differ in one value only, which counts up by one."""
    pairs = _differences(first, last)
    if len(set(pairs)) == 1 and not first.has("div") or len(pairs) == 1:
        low, high = pairs[0]
        is_falling = (
            low.names and not high.names or high.op == "add" and high.args[0] == low and high.args[1].op == "neg"
        )
        if is_falling:
            yield _generalised(first, last, iter([low - _INDEX] * len(pairs))), number(0)
        else:
            yield _generalised(first, last, iter([_INDEX] * len(pairs))), low


def _indices(pattern: Node, last: Node) -> Iterator[Node]:
    """Values of the index at which the pattern may be the last term."""
    if "#" not in pattern.names:
        return
    slope = constant(_at(pattern, number(1)) - _at(pattern, number(0)))
    if slope and key(pattern) == key(_at(pattern, number(0)) + number(slope) * _INDEX):
        yield normal((last - _at(pattern, number(0))) / number(slope))
    elif (pattern.op, len(pattern.args)) == (last.op, len(last.args)):
        for part, other in zip(pattern.args, last.args, strict=True):
            yield from _indices(part, other)
