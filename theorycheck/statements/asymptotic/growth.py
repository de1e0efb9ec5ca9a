"""How the variables behave as n → ∞, and the numerical trend of a ratio along the way."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from random import Random

from flint import arb, ctx, fmpq

from theorycheck.formulas.tree import BINDERS, Node, name
from theorycheck.numerics.evaluation import Formula, Meter, bits
from theorycheck.numerics.values import NoValue, Point, Unresolved, Value
from theorycheck.statements.asymptotic.terms import Demand
from theorycheck.statements.domain import Domain, connected, is_polynomial
from theorycheck.statements.search.sampling import Sampler, complexity, linear_root

LADDERS = ((64, 128, 256, 512), (10, 20, 30, 40), (5, 7, 9, 11))
"""The binary logarithms of four sizes n. The first ladder on which the ratio can be evaluated is used."""

MAX_FAMILIES = 16
LADDER_WORK = 700_000

_NOT_FREE = "The conditions must leave n free to grow. Write the other variables in terms of n."


class Undecided(Exception):
    """The message is the evidence."""


class Growth:
    """A variable that conditions tie to n varies with it, unless it is declared constant. The others are fixed."""

    def __init__(self, domain: Domain, formulas: list[Node], seed: int) -> None:
        self.domain, self.seed, self.sampler = domain, seed, Sampler(domain, formulas)
        size = domain.originals["n"]
        growing = [v for v in sorted(size.names - domain.constants) if "#" in v or len(size.names) == 1]
        if (
            len(growing) != 1
            or linear_root(size - name("size#"), growing[0]) is None
            or not is_polynomial(size, frozenset(growing))
        ):
            raise Undecided(_NOT_FREE)
        self.variable = growing[0]
        groups = [link.names - domain.constants for link in domain.relations]
        tied = connected(frozenset(growing), groups)
        if others := sorted(size.names & tied - {self.variable}):
            raise Undecided(f"n could grow through {others[0]}, which it is a multiple of. Declare it constant.")
        self.varying = [v for v in self.sampler.order if v in tied and v != self.variable]
        self.fixed = [v for v in self.sampler.order if v not in tied]
        self._points: dict[tuple[int, int], list[Point]] = {}

    @cached_property
    def families(self) -> list[Point]:
        """Values for the fixed variables, the plainest first."""
        start, random = {self.variable: fmpq(60 * 2**64)}, Random(0)
        small = self.sampler.small_cases(MAX_FAMILIES * 3 ** len(self.varying), start)
        drawn = [self.sampler.draw(random, 3 + k % 8, start) for k in range(80 if self.fixed or not small else 0)]
        if not all(self._is_large(point) for point in (*small, *drawn) if point):
            raise Undecided(_NOT_FREE)

        def distinct(points: list[Point]) -> list[Point]:
            parts = ({key: point[key] for key in self.fixed} for point in points)
            return sorted({str(part): part for part in parts if bits(part) <= 20}.values(), key=complexity)

        plain = distinct(small)[: MAX_FAMILIES // 2]
        others = [part for part in distinct([*small, *filter(None, drawn)]) if part not in plain]
        extremes = [pick(others, key=lambda part: part[v]) for v in self.fixed for pick in (max, min) if others]
        marked = ({**part, v: x} for part in plain[:1] for v in self.fixed for x in self.sampler.marks(v, part))
        special = [part for part in islice(marked, 12) if self.sampler.small_cases(1, {**part, **start})]
        found = {str(part): part for part in (*plain, *special, *extremes, *others[:: max(1, len(others) // 8)])}
        if not found:
            raise Undecided("No large n meets the conditions, so an asymptotic term has no meaning.")
        return list(found.values())[: MAX_FAMILIES + 8]

    def _is_large(self, point: Point) -> bool:
        size = self.domain.value_of("n", point)
        return size is not None and bool(size > 2**30)

    def points(self, family: int, rung: int) -> list[Point]:
        """Points with n near 2^rung. Each rung repeats the same random choices, so that rungs can be compared."""
        if (family, rung) not in self._points:
            base, found = 2**rung, []
            for place, size in enumerate((base, base + 1, base * 7 // 5 // 60 * 60 or base + 2)):
                start = {**self.families[family], self.variable: fmpq(size)}
                found += self.sampler.small_cases(2, start)[:30] if place == 0 or not self.varying else []
                randoms = [Random(f"{self.seed} {place} {k}") for k in range(8 if self.varying else 0)]
                found += filter(None, (self.sampler.draw(random, rung, start) for random in randoms))
            self._points[family, rung] = found
        return self._points[family, rung]


class Ratio:
    """excess/size at a point, to enough digits to follow a trend."""

    def __init__(self, excess: Node, size: Node) -> None:
        self.has_sums = excess.has(*BINDERS) or size.has(*BINDERS)
        self.meter = Meter(per_point=150_000, accuracy=100)
        self._parts = Formula(excess, self.meter), Formula(size, self.meter)
        self.problem = ""

    def __call__(self, point: Point) -> arb | None:
        for stretch in (1, 4):
            with ctx.workprec(stretch * (140 + 3 * bits(point))):
                try:
                    excess, size = (part(point) for part in self._parts)
                except NoValue as error:
                    self.problem = f"{error.place[:80]} {error}"
                    if isinstance(error, Unresolved):
                        continue
                    return None
                if size == 0:
                    return arb(0) if arb(excess).contains(0) else arb(2) ** 10**9 * arb(excess).sgn()
                value = arb(excess / size)
                if value.is_finite() and value.rel_accuracy_bits() > 20:
                    return value
                if abs(value) < 1e-15 and (stretch > 1 or self.has_sums):
                    return arb(0)
                self.problem = "the ratio cannot be enclosed tightly enough"
                if self.has_sums:
                    break
        return None


@dataclass(frozen=True)
class Trend:
    """The least and the greatest ratio on each rung, for one choice of the fixed variables."""

    family: Point
    ladder: tuple[int, ...]
    lows: list[arb]
    highs: list[arb]

    def peaks(self, way: int) -> list[arb]:
        return self.highs if way > 0 else [-low for low in self.lows]

    def meets(self, way: int, demand: Demand) -> bool:
        peaks = self.peaks(way)
        if demand in (Demand.NEGATIVE, Demand.MINUS_INFINITY):
            if not all(peak < 0 for peak in peaks):
                return False
            peaks = [(-1 / peak).mid() for peak in peaks]
        return _levels_off(peaks) if demand in (Demand.FINITE, Demand.NEGATIVE) else _vanishes(peaks)


def _levels_off(peaks: list[arb]) -> bool:
    """The last step is no rise, or a much smaller rise than the one before. ln ln n does neither on any ladder."""
    *_, before, middle, last = peaks
    slack = abs(last) * 2**-18
    return bool(any(last <= peak + slack for peak in peaks[1:-1]) or last - middle <= (middle - before) * 0.6)


def _vanishes(peaks: list[arb]) -> bool:
    """Positive values must fall at a rate that does not slow; negative ones must not be heading above zero."""
    *_, before, middle, last = peaks
    if last > 0:
        return bool(before > 0 < middle and last <= middle * 0.7 and last / middle <= middle / before * 1.1)
    if last == 0 or not last > middle + abs(last) * 2**-18:
        return True
    rate = (last - middle) / (middle - before)
    return bool(0 < rate < 0.7 and last + (last - middle) * rate / (1 - rate) <= abs(last) / 10 or last > middle / 1000)


def trends(growth: Growth, ratio: Ratio) -> Iterator[Trend]:
    """A trend for each family, as far as the allowance of work goes. It raises `Undecided` where there is none."""
    ladders = list(LADDERS)
    for place, family in enumerate(growth.families):
        if ratio.meter.used + growth.sampler.meter.used > LADDER_WORK and place >= 2:
            return
        while (rungs := _climb(growth, ratio, place, ladders[0])) is None:
            if len(ladders) == 1:
                raise Undecided(f"Cannot be evaluated for large n: {ratio.problem or 'no n meets the conditions'}.")
            ladders.pop(0)
        yield Trend(family, ladders[0], [min(rung) for rung in rungs], [max(rung) for rung in rungs])


def _climb(growth: Growth, ratio: Ratio, family: int, ladder: tuple[int, ...]) -> list[list[Value]] | None:
    rungs = []
    for rung in reversed(ladder):
        values, points = [], growth.points(family, rung)
        for point in points[: (6 if growth.varying else 1) if ratio.has_sums else None]:
            if (value := ratio(point)) is None:
                return None
            values.append(value.mid())
        if not values:
            return None
        rungs.append(values)
    return rungs[::-1]
