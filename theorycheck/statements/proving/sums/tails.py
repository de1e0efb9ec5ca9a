"""Tails of the binomial distribution: Chernoff's argument, the bounds that follow from it, and the simpler ones."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Expr, S, exp

from theorycheck.statements.proving.estimates import ABOVE
from theorycheck.statements.proving.prover import Prover
from theorycheck.statements.proving.rational import canonical
from theorycheck.statements.proving.region import Constraint, Region
from theorycheck.statements.proving.sums.bounds import NamedBound, at_least_zero, positive
from theorycheck.statements.proving.sums.frames import Frame
from theorycheck.statements.proving.sums.hyperterms import Term, gamma, power, reciprocal_gamma
from theorycheck.statements.proving.sums.summands import Sum, read
from theorycheck.statements.proving.terms import Choose, Floor, GiveUp, outer_atoms, put, require, symbols_of

_CHERNOFF = "the multiplicative Chernoff bound"


def _power(base: Expr, exponent: Expr) -> Expr:
    return sympy.Pow(base, exponent, evaluate=base != 0)


def upper_tail_bounds(n: Expr, p: Expr, h: Expr) -> Iterator[NamedBound]:
    """Bounds on Pr[X >= h] for X ~ Bin(n, p), a whole n >= 0, 0 < p < 1 and a real h."""
    mean = n * p
    excess, variance, beyond = h - mean, mean * (1 - p), (Constraint(h - mean), *positive(n))
    yield NamedBound("Hoeffding's inequality", exp(-2 * excess**2 / n), beyond)
    yield NamedBound(_CHERNOFF, exp(-(excess**2) / (h + mean)), beyond)
    yield NamedBound(_CHERNOFF, exp(excess) * _power(mean / h, h), beyond)
    yield NamedBound(_CHERNOFF, _power(sympy.E * mean / h, h), positive(h, n))
    entropy = _power(mean / h, h) * _power(n - mean, n - h) / _power(n - h, n - h)
    yield NamedBound("Chernoff's bound with the relative entropy", entropy, (*beyond, Constraint(n - h)))
    yield NamedBound(_CHERNOFF, _power(S(2), -h), at_least_zero(h - 2 * sympy.E * mean))
    yield NamedBound("Bernstein's inequality", exp(-(excess**2) / (2 * variance + 2 * excess / 3)), beyond)
    yield NamedBound("Markov's inequality", mean / h, positive(h))
    yield NamedBound("Cantelli's inequality", variance / (variance + excess**2), beyond)


def lower_tail_bounds(n: Expr, p: Expr, h: Expr) -> Iterator[NamedBound]:
    """Bounds on Pr[X <= h]. Most are those on the upper tail of n - X."""
    mean = n * p
    below = (Constraint(mean - h), *positive(n))
    yield NamedBound(_CHERNOFF, exp(-((mean - h) ** 2) / (2 * mean)), below)
    yield NamedBound(_CHERNOFF, exp(h - mean) * _power(mean, h) / _power(h, h), (*below, Constraint(h)))
    odds = p / (1 - p)
    counted = _power(1 - p, n) * _power(sympy.E * n * odds / h, h)
    yield NamedBound(
        "the bound (en/k)^k on a sum of binomial coefficients", counted, (*positive(h), Constraint(n * odds - h))
    )
    yield from upper_tail_bounds(n, 1 - p, n - h)


def union_bound(n: Expr, p: Expr, k: Expr) -> NamedBound:
    """On Pr[X >= k] for a whole k: some k of the trials all succeed."""
    return NamedBound("the union bound C(n,k) p^k", Choose(n, k) * p**k, at_least_zero(k))


class _Binomial:
    """A sum as `total` times Pr[low <= X <= high] for X ~ Bin(n, p)."""

    def __init__(self, prover: Prover, atom: Expr, region: Region) -> None:
        frame = Frame(prover, atom, region)
        _, k, low, high = frame.plain.args
        frame.lattice = frame.lattice.given(high - low + 1)
        parts = read(frame, frame.plain, frame.lattice)
        if len(parts) != 1 or not isinstance(part := parts[0], Sum) or (part.low, part.high) != (low, high):
            raise GiveUp
        gammas = sorted((x for x in part.term.absorbed()[1] if x[0].has(k)), key=lambda x: -x[0].coeff(k))
        require([(x.coeff(k), way) for x, way in gammas] == [(1, -1), (-1, -1)])
        (rising, _), (falling, _) = gammas
        odds, n = sympy.Mul(*(base ** x.coeff(k) for base, x in part.term.powers)), rising + falling - 2
        require(frame.is_whole(rising) and frame.is_whole(falling) and frame.lattice.implies(n) and odds != -1)
        term = gamma(n + 1) * reciprocal_gamma(rising) * reciprocal_gamma(falling) * power(odds, rising - 1)
        total = part.term * term**-1 * power(1 + odds, n)
        total = total.shape.times(canonical(total.rational))
        require(total.split(k)[0] == Term() and not total.rational.has(k) and not frame.poles(total, frame.lattice))
        self.total, self.p = frame.expression(total), frame.expression(Term(odds / (1 + odds)))
        self.n, self.low, self.high = (frame.restored(x) for x in (n, low + rising - 1 - k, high + rising - 1 - k))
        require(all(prover.aside(x, region, True) for x in (self.p, 1 - self.p)) and prover.aside(self.total, region))


def _thresholds(prover: Prover, end: Expr, way: int, region: Region) -> Iterator[Expr]:
    """A whole end of a tail, and real values that it may have been rounded from or is known to exceed."""
    for atom in outer_atoms(end, Floor):
        yield from (put(end, {atom: atom.args[0] - step}) for step in (0, 1))
    yield end
    for variable in symbols_of(end):
        for limit in prover.limits(variable, region):
            if limit.value.free_symbols and limit.way * way * end.coeff(variable) > 0:
                yield put(end, {variable: limit.value})


def _tail(prover: Prover, n: Expr, p: Expr, end: Expr, way: int, region: Region) -> Iterator[NamedBound]:
    """Bounds on the probability that way · (X - end) >= 0."""
    yield union_bound(n, p, end) if way > 0 else union_bound(n, 1 - p, n - end)
    for h in dict.fromkeys(_thresholds(prover, end, way, region)):
        for bound in (upper_tail_bounds if way > 0 else lower_tail_bounds)(n, p, h):
            if not bound.value.has(sympy.zoo, sympy.nan):
                yield replace(bound, needs=(Constraint(way * (end - h)), *bound.needs))


def binomial_tail_bounds(prover: Prover, atom: Expr, side: int, region: Region) -> Iterator[NamedBound]:
    """For a sum of binomial terms whose number is not negative. A lower bound comes from the opposite tail."""
    try:
        require(atom.has(sympy.gamma, Choose) and not atom.has(sympy.oo))
        law = _Binomial(prover, atom, region)
    except GiveUp:
        return
    is_from_start, is_to_end = (prover.aside(gap, region, depth=0) for gap in (-law.low, law.high - law.n))
    if side == ABOVE:
        yield NamedBound("the binomial theorem", law.total)
        tails = [
            (end, way) for end, way, is_all in ((law.low, 1, is_from_start), (law.high, -1, is_to_end)) if not is_all
        ]
    else:
        tails = [(law.high + 1, 1)] if is_from_start else [(law.low - 1, -1)] if is_to_end else []
    for end, way in tails:
        for bound in _tail(prover, law.n, law.p, end, way, region):
            yield replace(bound, value=law.total * (bound.value if side == ABOVE else 1 - bound.value))
