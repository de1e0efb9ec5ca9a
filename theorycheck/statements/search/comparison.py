"""One relation at one point. Only exact arithmetic or disjoint balls decide; overlapping balls never do."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from flint import arb

from theorycheck.formulas.tree import Relation
from theorycheck.numerics.evaluation import Formula, Meter, bits
from theorycheck.numerics.values import (
    ALLOWED_SIGNS,
    ZERO,
    NearlyUndefined,
    NoValue,
    Point,
    Undefined,
    Unresolved,
    Value,
    sign,
)
from theorycheck.precision import working_bits

_TIE_BITS = 50


class Status(Enum):
    HOLDS = auto()
    FAILS = auto()
    TIE = auto()
    """The sides agree to every digit that was computed."""
    UNDEFINED = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Outcome:
    point: Point
    status: Status
    left: Value = ZERO
    right: Value = ZERO
    gap: Value = ZERO
    """left - right."""
    scale: Value = ZERO
    """The total size of the terms on both sides."""
    problem: str = ""
    may_be_undefined: bool = False
    """Whether it is unknown because the balls reach across an edge of some function's domain."""

    def slack(self, *, relative: bool = True) -> arb:
        """How far apart the sides are, next to the size of their terms or as it is."""
        with working_bits(200):
            return (abs(arb(self.gap)) / (self.scale if relative and self.scale > 0 else 1)).mid()


class Comparison:
    """Call it at a point. It raises the precision until the relation is decided or the sides clearly tie."""

    def __init__(self, relation: Relation, meter: Meter | None = None, *, rounds: int = 2) -> None:
        self.relation, self.meter, self.rounds = relation, meter or Meter(), rounds
        sides = (relation.left, relation.right)
        self._terms = [[Formula(t, self.meter) for t in (side.args if side.op == "add" else [side])] for side in sides]
        self._size = relation.left.size + relation.right.size
        literals = [node.value for side in sides for node in side.walk() if node.op == "number"]
        self._literal_bits = max((max(x.numerator, x.denominator).bit_length() for x in literals), default=0)

    def __call__(self, point: Point) -> Outcome:
        precision = 80 + 2 * bits(point) + self._literal_bits
        precisions = [(precision + 40) * 3**k - 40 for k in range(self.rounds)]
        for precision in precisions[self.relation.sign == "=" :]:
            with working_bits(precision):
                outcome, may_improve = self._at(point)
            self.meter.charge(20 + self._size * (precision // 500))
            if not may_improve:
                break
        return outcome

    def _at(self, point: Point) -> tuple[Outcome, bool]:
        try:
            terms = [[term(point) for term in side] for side in self._terms]
        except NoValue as error:
            status = Status.UNDEFINED if isinstance(error, Undefined) else Status.UNKNOWN
            place = error.place if len(error.place) <= 80 else error.place[:79] + "…"
            is_near = isinstance(error, NearlyUndefined)
            outcome = Outcome(point, status, problem=f"{place} {error}", may_be_undefined=is_near)
            return outcome, isinstance(error, Unresolved)
        left, right = (sum(side[1:], side[0]) for side in terms)
        signed = sorted([*terms[0], *(-term for term in terms[1])], key=lambda term: isinstance(term, arb))
        gap = sum(signed, ZERO)  # Exact terms go first, so that they cancel before a ball blurs them.
        scale = sum((abs(arb(term)) for side in terms for term in side), arb(0))
        found = sign(gap)
        if found is not None:
            status = Status.HOLDS if found in ALLOWED_SIGNS[self.relation.sign] else Status.FAILS
            return Outcome(point, status, left, right, gap, scale), False
        width = gap.rad() * 2**_TIE_BITS
        if width < scale or scale.contains(0) and width < 1:
            return Outcome(point, Status.TIE, left, right, gap, scale), True
        return Outcome(point, Status.UNKNOWN, problem="the sides cannot be enclosed tightly enough to compare"), True


class Condition:
    """A relation of which only the truth is wanted. Most are settled at once, with no choice of precision."""

    def __init__(self, relation: Relation, meter: Meter) -> None:
        self.relation, self.meter = relation, meter
        self._carefully = Comparison(replace(relation, sign=">="), meter)  # an equation would skip the cheap round
        self._left, self._right = Formula(relation.left, meter), Formula(relation.right, meter)
        self._allowed = ALLOWED_SIGNS[relation.sign]

    def gap_sign(self, point: Point) -> int | None:
        """The sign of left - right, or None if it is undefined or unknown."""
        try:
            found = sign(self._left(point) - self._right(point))
        except Undefined:
            return None
        except NoValue:
            found = None
        if found is None and (outcome := self._carefully(point)).status in (Status.HOLDS, Status.FAILS):
            return sign(outcome.gap)
        return found

    def holds(self, point: Point) -> bool:
        return self.gap_sign(point) in self._allowed

    def fails(self, point: Point) -> bool:
        """Neither this nor `holds` is true where the sides tie or have no value."""
        return self.gap_sign(point) not in (None, *self._allowed)
