"""Improvement probabilities for a block of levels, as doubles or, with `exact`, as fractions.

Everything rests on π_m(a, b): the chance that operator m changes, among the first a bits, one given set of b bits and
no other. An improvement at level i is π_m(i+1, 1). Its recurrence over the flips adds positive terms only, so doubles
keep their relative accuracy however small the result is.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy
from flint import fmpq
from numpy.typing import NDArray

from theorycheck.compiled import call, kernel
from theorycheck.errors import InputError
from theorycheck.model.numbers import value_at, written
from theorycheck.model.rates import rate_formula, rates
from theorycheck.model.settings import Setting

Table = NDArray[Any]

LONGEST_JUMP = 64
"""Greedy skips more levels than this in one step with a chance below k·2⁻⁶⁴, which doubles cannot see."""


@kernel()
def _patterns(prefixes: Table, n: int, sizes: Table, replace: bool, out: Table) -> None:
    """out[index of m, b-1, j] = π_m(prefixes[j], b). It works on a few hundred prefixes at a time, in the cache."""
    most, last, zero = out.shape[1], sizes[-1], prefixes[0] * 0
    shape = ((most + last) // 2 + 3 if replace else most + 2, min(len(prefixes), 512))
    old, new = np.empty(shape, prefixes.dtype), np.empty(shape, prefixes.dtype)
    for start in range(0, len(prefixes), 512):
        a, filled = prefixes[start : start + 512], 0
        old.fill(zero)
        new.fill(zero)
        old[0].fill(zero + 1)
        for m in range(1, last + 1):
            per_bit = (zero + 1) / (n if replace else n - m + 1)
            for b in range(min(m, most + last - m if replace else most) + 1):
                same, fewer, more, row = old[b], old[max(b - 1, 0)], old[b + 1], new[b]
                if replace:  # the last flip hit the suffix, set one of the b bits, or undid another
                    for j in range(len(a)):
                        ways = (n - a[j]) * same[j] + b * fewer[j] + (a[j] - b) * more[j]
                        row[j] = ways * per_bit if b <= a[j] else zero
                else:
                    for j in range(len(a)):
                        row[j] = (max(n - a[j] - (m - 1 - b), 0) * same[j] + b * fewer[j]) * per_bit
            old, new = new, old
            if m == sizes[filled]:
                for b in range(most):
                    source, row = old[b + 1], out[filled, b, start:]
                    for j in range(len(a)):
                        row[j] = source[j]
                filled += 1


def patterns(n: int, levels: Table, sizes: Sequence[int], family: str, most: int, exact: bool = False) -> Table:
    """π_m(i+1, b) for each size m, b = 1..most and level i."""
    a = np.array([fmpq(int(level) + 1) for level in levels], object) if exact else levels + 1.0
    out = np.empty((len(sizes), most, len(a)), a.dtype)
    call(_patterns, a, n, tuple(sizes) if exact else np.array(sizes), family == "bitflip", out)
    return out


def work_per_level(setting: Setting) -> int:
    """Roughly how many operations a table takes for each level."""
    largest = max(setting.sizes, default=1)
    kept = min(largest, LONGEST_JUMP) + 1 if setting.policy.name == "greedy" else 2
    return largest * (largest // 4 + kept if setting.policy.family == "bitflip" else kept)


def block_length(setting: Setting) -> int:
    """How many levels to tabulate at once, so that a block is quick and stays in the cache."""
    return max(64, min(4096, (1 << 20) // work_per_level(setting) // 64 * 64))


def improvement(setting: Setting, start: int, stop: int, exact: bool = False) -> Table:
    """p_m(i), with a row for each operator."""
    table = patterns(setting.n, np.arange(start, stop, dtype=float), setting.sizes, setting.policy.family, 1, exact)
    return table.reshape(len(setting.sizes), -1)


def likeliest(setting: Setting) -> Table:
    """For each level below the target, the index of the likeliest operator. A tie goes to the smaller size."""
    best = np.empty(setting.target, np.int64)
    for start in range(0, setting.target, 4096):
        p = improvement(setting, start, min(start + 4096, setting.target))
        best[start : start + 4096] = np.argmax(p >= p.max(axis=0) * (1 - 1e-13), axis=0)
    return best


def any_offspring(setting: Setting, start: int, stop: int, longest: int, exact: bool = False) -> Table:
    """Greedy's 1 - Π_m (1 - π_m(i+1, b)), with a row for each b up to longest + 1."""
    most = min(setting.sizes[-1], longest + 1)
    each = patterns(setting.n, np.arange(start, stop, dtype=float), setting.sizes, setting.policy.family, most, exact)
    some = each[0]
    for chance in each[1:]:
        some = some + chance * (1 - some)
    return some


def success(setting: Setting, start: int, stop: int, exact: bool = False) -> Table:
    """The chance that one step improves, for a policy that depends only on the level."""
    policy = setting.policy
    if policy.name == "ea":
        return _exact_bit_mutation(setting, start, stop) if exact else _bit_mutation(setting, start, stop)
    if policy.rule:
        return _custom(setting, start, stop, exact)
    p = improvement(setting, start, stop, exact)
    if policy.name == "optimal":
        return p.max(axis=0)
    weights = [_fraction(weight, "weight") if exact else float(weight) for weight in policy.weights]
    return sum((weight * row for weight, row in zip(weights[1:], p[1:], strict=True)), weights[0] * p[0])


def _fraction(number: Any, what: str) -> fmpq:
    if not number.is_Rational:
        raise InputError(f"The {what} {written(number)} is not a fraction. Leave out rational.")
    return fmpq(number.p, number.q)


def _bit_mutation(setting: Setting, start: int, stop: int) -> Table:
    rate, levels = rates(setting.policy, setting.n, start, stop), np.arange(start, stop)
    with np.errstate(all="ignore"):
        keep = np.log1p(-rate)
        p = rate * np.where(levels > 0, np.exp(levels * keep), 1.0)
        return np.where(rate > 0, p / -np.expm1(setting.n * keep), 1 / setting.n) if setting.policy.resample else p


def _exact_bit_mutation(setting: Setting, start: int, stop: int) -> Table:
    n, expr = setting.n, rate_formula(setting.policy)
    if expr is None or expr.has(sympy.LambertW):
        raise InputError(f"The {setting.policy.rate} rate is not a fraction here. Leave out rational.")

    def at(i: int) -> fmpq:
        rate = _fraction(value_at(expr, "rate", n=n, i=i), "rate")
        if not setting.policy.resample:
            return rate * (1 - rate) ** i
        return rate * (1 - rate) ** i / (1 - (1 - rate) ** n) if rate else fmpq(1, n)

    return np.array([at(level) for level in range(start, stop)], object)


def _custom(setting: Setting, start: int, stop: int, exact: bool) -> Table:
    uses = defaultdict(list)
    for level in range(start, stop):
        for operator, share in setting.mixes[level]:
            uses[operator].append((level, fmpq(*share.as_integer_ratio()) if exact else float(share)))
    p = np.zeros(stop - start, object if exact else float)
    for operator, pairs in uses.items():
        levels, shares = map(np.array, zip(*pairs, strict=True))
        np.add.at(
            p, levels - start, shares * patterns(setting.n, levels, [operator.size], operator.family, 1, exact)[0, 0]
        )
    return p
