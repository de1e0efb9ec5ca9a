"""Improvement probabilities for a block of levels, as doubles or, with `exact`, as fractions.

Everything rests on π_m(a, b): the chance that operator m changes, among the first a bits, one given set of b bits and
no other. An improvement at level i is π_m(i+1, 1). Its recurrence over the flips adds positive terms only, so doubles
keep their relative accuracy however small the result is.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import fmpq
from numpy.typing import NDArray

from theorycheck.compiled import call, kernel
from theorycheck.errors import InputError
from theorycheck.model.numbers import option_value, written
from theorycheck.model.policies import Custom, Ea, Greedy, Optimal, Rls, SimpleRandom
from theorycheck.model.rates import levels_from
from theorycheck.model.settings import Setting

Array = NDArray[Any]

LONGEST_JUMP = 64
"""Greedy skips more levels than this in one step with a chance below k·2⁻⁶⁴, which doubles cannot see."""
_NEGLIGIBLE = 80
"""A rate r with r·i above this keeps i bits with a chance below e⁻⁸⁰, which doubles cannot see beside the rate 1/n."""


@kernel()
def _patterns(prefixes: Array, suffixes: Array, n: float, sizes: Array, replace: bool, out: Array) -> None:
    """out[index of m, b-1, j] = π_m(prefixes[j], b). It works on a few hundred prefixes at a time, in the cache.

    `suffixes` is n - prefixes, which doubles could not recover at a large n.
    """
    most, last, zero = out.shape[1], sizes[-1], prefixes[0] * 0
    shape = ((most + last) // 2 + 3 if replace else most + 2, min(len(prefixes), 512))
    old, new = np.empty(shape, prefixes.dtype), np.empty(shape, prefixes.dtype)
    for start in range(0, len(prefixes), 512):
        a, rest, filled = prefixes[start : start + 512], suffixes[start : start + 512], 0
        old.fill(zero)
        new.fill(zero)
        old[0].fill(zero + 1)
        for m in range(1, last + 1):
            per_bit = (zero + 1) / (n if replace else n - m + 1)
            for b in range(min(m, most + last - m if replace else most) + 1):
                same, fewer, more, row = old[b], old[max(b - 1, 0)], old[b + 1], new[b]
                if replace:  # the last flip hit the suffix, set one of the b bits, or undid another
                    for j in range(len(a)):
                        ways = rest[j] * same[j] + b * fewer[j] + (a[j] - b) * more[j]
                        row[j] = ways * per_bit if b <= a[j] else zero
                else:
                    for j in range(len(a)):
                        row[j] = (max(rest[j] - (m - 1 - b), 0) * same[j] + b * fewer[j]) * per_bit
            old, new = new, old
            if m == sizes[filled]:
                for b in range(most):
                    source, row = old[b + 1], out[filled, b, start:]
                    for j in range(len(a)):
                        row[j] = source[j]
                filled += 1


def patterns(
    n: int, levels: Array, sizes: Sequence[int], family: str, most: int, exact: bool = False, rest: Array | None = None
) -> Array:
    """π_m(i+1, b) for each size m, b = 1..most and level i. Above n = 2⁵³, `rest` has to give n - i - 1."""
    a = np.array([fmpq(int(level) + 1) for level in levels], object) if exact else levels + 1.0
    out = np.empty((len(sizes), most, len(a)), a.dtype)
    if exact:
        call(_patterns, a, n - a, n, tuple(sizes), family == "bitflip", out)
    else:
        call(_patterns, a, n - a if rest is None else rest, float(n), np.array(sizes), family == "bitflip", out)
    return out


def _patterns_from(setting: Setting, start: int, stop: int, most: int, exact: bool) -> Array:
    rest = float(setting.n - start - 1) - np.arange(stop - start)
    return patterns(setting.n, levels_from(start, stop), setting.sizes, setting.policy.family, most, exact, rest)


def work_per_level(setting: Setting) -> int:
    """Roughly how many operations a table takes for each level."""
    largest = max(setting.sizes, default=1)
    kept = min(largest, LONGEST_JUMP) + 1 if isinstance(setting.policy, Greedy) else 2
    return largest * (largest // 4 + kept if setting.policy.family == "bitflip" else kept)


def block_length(setting: Setting) -> int:
    """How many levels to tabulate at once, so that a block is quick and stays in the cache."""
    return max(64, min(4096, (1 << 20) // work_per_level(setting) // 64 * 64))


def improvement(setting: Setting, start: int, stop: int, exact: bool = False) -> Array:
    """p_m(i), with a row for each operator."""
    return _patterns_from(setting, start, stop, 1, exact).reshape(len(setting.sizes), -1)


def likeliest(setting: Setting) -> Array:
    """For each level below the target, the index of the likeliest operator. A tie goes to the smaller size."""
    best = np.empty(setting.target, np.int64)
    for start in range(0, setting.target, 4096):
        p = improvement(setting, start, min(start + 4096, setting.target))
        best[start : start + 4096] = np.argmax(p >= p.max(axis=0) * (1 - 1e-13), axis=0)
    return best


def any_offspring(setting: Setting, start: int, stop: int, longest: int, exact: bool = False) -> Array:
    """Greedy's 1 - Π_m (1 - π_m(i+1, b)), with a row for each b up to longest + 1."""
    most = min(setting.sizes[-1], longest + 1)
    each = _patterns_from(setting, start, stop, most, exact)
    some = each[0]
    for chance in each[1:]:
        some = some + chance * (1 - some)
    return some


def success(setting: Setting, start: int, stop: int, exact: bool = False) -> Array:
    """The chance that one step improves, for a policy that depends only on the level."""
    return setting.policy.method_in(SUCCESS, "A chance for each level", "Use simulate.")(setting, start, stop, exact)


def _weighted(setting: Setting, start: int, stop: int, exact: bool) -> Array:
    p = improvement(setting, start, stop, exact)
    weights = [_fraction(weight, "weight") if exact else float(weight) for weight in setting.policy.weights]
    return sum((weight * row for weight, row in zip(weights[1:], p[1:], strict=True)), weights[0] * p[0])


def _best(setting: Setting, start: int, stop: int, exact: bool) -> Array:
    return improvement(setting, start, stop, exact).max(axis=0)


def _fraction(number: Any, what: str) -> fmpq:
    if not number.is_Rational:
        raise InputError(f"The {what} {written(number)} is not a fraction. Leave out rational.")
    return fmpq(number.p, number.q)


def _bit_mutation(setting: Setting, start: int, stop: int, exact: bool) -> Array:
    ea, n = setting.policy, setting.n
    assert isinstance(ea, Ea)
    if exact:
        return np.array([_exact_bit_mutation(ea, n, level) for level in range(start, stop)], object)
    if ea.beta is None:
        return _at_rates(ea, float(n), ea.rates(n, start, stop), levels_from(start, stop))
    return _heavy_tailed(ea, n, levels_from(start, stop))


def _at_rates(ea: Ea, n: float, rate: Array, levels: Array) -> Array:
    with np.errstate(all="ignore"):
        keep = np.log1p(-rate)
        p = rate * np.where(levels > 0, np.exp(levels * keep), 1.0)
        if ea.shift:
            return p + np.exp(n * keep) / n
        return np.where(rate > 0, p / -np.expm1(n * keep), 1 / n) if ea.resample else p


def _heavy_tailed(ea: Ea, n: int, levels: Array) -> Array:
    """The rates a/n are taken in octaves of a. Each matters only on the first levels, so the work is n log n."""
    weights, p, first = ea.rate_weights(n), np.zeros_like(levels), 1
    while first <= len(weights) and (count := np.searchsorted(levels, _NEGLIGIBLE * n / first)):
        a = np.arange(first, min(2 * first, len(weights) + 1))
        for part in np.array_split(np.arange(count), -(-count * len(a) >> 20)):  # a million terms at a time
            p[part] += _at_rates(ea, n, a / n, levels[part, None]) @ weights[a - 1]
        first *= 2
    return p


def _exact_bit_mutation(ea: Ea, n: int, i: int) -> fmpq:
    def at(rate: fmpq) -> fmpq:
        p, none_flips = rate * (1 - rate) ** i, (1 - rate) ** n if ea.always_flips else 0
        if ea.resample:
            return p / (1 - none_flips) if rate else fmpq(1, n)
        return p + fmpq(1, n) * none_flips

    if ea.beta is not None:
        if not ea.beta.is_Integer:
            raise InputError(f"With beta = {written(ea.beta)} the mean is not a fraction. Leave out rational.")
        weights = {a: fmpq(1, a ** int(ea.beta)) for a in range(1, n // 2 + 1)}
        return sum(weight * at(fmpq(a, n)) for a, weight in weights.items()) / sum(weights.values())
    expr = ea.rate_formula
    if expr is None or expr.has(sympy.LambertW):
        raise InputError(f"The {ea.rate} rate is not a fraction here. Leave out rational.")
    return at(_fraction(option_value(expr, "rate", n=n, i=i), "rate"))


def _custom(setting: Setting, start: int, stop: int, exact: bool) -> Array:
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


SUCCESS: dict[type, Callable[[Setting, int, int, bool], Array]] = {
    Rls: _weighted,
    SimpleRandom: _weighted,
    Optimal: _best,
    Ea: _bit_mutation,
    Custom: _custom,
}
