"""Lay out what rests on what, from the premises on the left to the results on the right."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from theorycheck.claims.results import ClaimResult

WIDTH, HEIGHT = 112, 24
COLUMN, ROW = 170, 34
"""A box's size and the grid's, in pixels."""
MAX_BOXES = 80
"""A larger drawing could not be read."""
_SWEEPS = 4

Slot = tuple[int, int]
"""A claim's number and a column. Beyond the claim's own column, it is where its arrows pass between the boxes."""


@dataclass(frozen=True)
class Drawing:
    boxes: list[tuple[ClaimResult, float, float]]
    """Each claim with its top left corner."""
    arrows: list[tuple[str, bool]]
    """SVG paths, and whether each ends at a box."""
    width: int
    height: int


def _direct_uses(shown: Sequence[ClaimResult]) -> list[set[int]]:
    """For each claim, the numbers of those that it rests on, other than through another one that is shown."""
    number = {id(claim): place for place, claim in enumerate(shown)}
    below = [{number[id(used)] for used in claim.foundations() if id(used) in number} for claim in shown]
    return [own - set().union(*(below[used] for used in own)) for own in below]


def drawing(claims: Sequence[ClaimResult], *, with_steps: bool) -> Drawing | None:
    """Without steps, only the numbered results and the premises get a box. None if there is nothing to draw."""
    used = {id(other) for claim in claims for other in claim.uses}
    if with_steps:
        shown = [claim for claim in claims if claim.uses or id(claim) in used]
    else:
        shown = [claim for claim in claims if claim.is_numbered or claim.is_premise and id(claim) in used]
    if not 1 < len(shown) <= MAX_BOXES:
        return None
    uses = _direct_uses(shown)
    columns: dict[int, int] = {}
    for place in sorted(range(len(shown)), key=lambda place: len(shown[place].foundations())):
        columns[place] = max((columns[other] + 1 for other in uses[place]), default=0)
    for place in range(len(shown)):  # a premise stands next to its first use
        if not uses[place]:
            columns[place] = min((columns[user] - 1 for user in columns if place in uses[user]), default=0)
    routes = [
        [*((other, column) for column in range(columns[other], columns[place])), (place, columns[place])]
        for place in range(len(shown))
        for other in sorted(uses[place])
    ]
    links = list(dict.fromkeys(link for route in routes for link in pairwise(route)))
    rows = _rows([*columns.items(), *(slot for route in routes for slot in route)], links)

    def corner(slot: Slot) -> tuple[float, float]:
        return slot[1] * COLUMN + 1, rows[slot] * ROW + 1

    def path(start: Slot, end: Slot) -> tuple[str, bool]:
        (left, top), (right, bottom) = corner(start), corner(end)
        x, y, to, middle = left + WIDTH, top + HEIGHT / 2, bottom + HEIGHT / 2, (left + WIDTH + right) / 2
        ends_here = columns[end[0]] == end[1]
        curve = f"M{x:g} {y:g}C{middle:g} {y:g} {middle:g} {to:g} {right - 6:g} {to:g}"
        return curve + ("" if ends_here else f"H{right + WIDTH:g}"), ends_here

    boxes = [(claim, *corner((place, columns[place]))) for place, claim in enumerate(shown)]
    size = max(columns.values()) * COLUMN + WIDTH + 2, round(max(rows.values()) * ROW) + HEIGHT + 2
    return Drawing(boxes, [path(*link) for link in links], *size)


def _rows(slots: Sequence[Slot], links: Sequence[tuple[Slot, Slot]]) -> dict[Slot, float]:
    """Sort each column by where its slots' neighbours are, forwards and backwards, so that few arrows cross."""
    layers: dict[int, list[Slot]] = {}
    for slot in dict.fromkeys(slots):
        layers.setdefault(slot[1], []).append(slot)
    tallest = max(map(len, layers.values()))
    rows: dict[Slot, float] = {}

    def settle(layer: list[Slot]) -> None:
        rows.update({slot: row + (tallest - len(layer)) / 2 for row, slot in enumerate(layer)})

    def pull(slot: Slot) -> float:
        return fmean([rows[start if end == slot else end] for start, end in links if slot in (start, end)] or [0])

    for layer in layers.values():
        settle(layer)
    for column in [*sorted(layers), *sorted(layers, reverse=True)] * _SWEEPS:
        settle(sorted(layers[column], key=pull))
    return rows
