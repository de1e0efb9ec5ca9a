"""What each level adds to the mean and the variance of the runtime, for policies that carry a state.

Let T be the time spent below level i, and W the time spent on it (zero if it is skipped). The state is carried as

    d[m] = P(state m)        c[m] = E[(T - E[T]); state m]

The level adds E[W] to the mean and E[W²] - E[W]² + 2·Σ c[m]·E[W | m] to the variance. Carrying the centred c avoids
subtracting E[T]² from E[T²], which would cost nine digits at n = 10⁹. Σc is zero; the terms in Σc below only cancel
its rounding error.

Each function runs compiled on doubles and as plain Python on fractions, so none may hold a float constant. Each
updates d and c in place and writes a row of `out` per level: the mean's gain, then the variance's.
"""

from collections.abc import Sized

import numpy as np

from theorycheck.compiled import kernel
from theorycheck.model.tables import Array


@kernel()
def grg_mean(p: Array, f: Array, s: Array, sizes: Sized, tau: float, d: Array, out: Array) -> None:
    """GRG's mean alone. The state is the operator; f is the chance that a period fails, and s = 1 - f.

    A period lasts t_m = s_m/p_m steps on average. After a failure, fresh operators are drawn until one succeeds, which
    takes Σt/Σs steps and ends with m with chance s_m/Σs. A level is visited with chance ½. So with F = Σ d_m·f_m,

        the level adds (Σ d_m·t_m + F·Σt/Σs)/2        d_m ← d_m/2 + (d_m·s_m + F·s_m/Σs)/2
    """
    k, zero = len(sizes), d[0] * 0
    change = d * 0  # kept apart from d, where steps below one ulp would be lost
    for i in range(p.shape[1]):
        failed = own = all_t = all_s = zero
        for m in range(k):
            t = s[m, i] / p[m, i] if p[m, i] > 0 else tau
            share = d[m] + change[m]
            failed += share * f[m, i]
            own += share * t
            all_t += t
            all_s += s[m, i]
        failed *= 1 / all_s
        out[i, 0] = (own + failed * all_t) / 2
        for m in range(k):
            change[m] += (failed * s[m, i] - (d[m] + change[m]) * f[m, i]) / 2
    d += change


@kernel()
def grg(p: Array, f: Array, s: Array, sizes: Sized, tau: float, tiny: float, d: Array, c: Array, out: Array) -> None:
    """GRG's mean and variance. A period of length X has t = E[X], u = E[X²] and g = E[X; success].

    The time R after a failure is one period, plus a fresh copy of R if that fails too. With g = t - τf and
    u = 2g/p - t, this renewal equation gives

        E[R²] = (Σu + 2τ·Σf·E[R])/Σs        E[R; m wins] = (g_m + τ·Σf·s_m/Σs)/Σs

    Where τp ≤ tiny, the closed form of h = g/p cancels, and its series in p takes over.
    """
    k, zero = len(sizes), d[0] * 0
    d_change, c_change, g = d * 0, d * 0, d * 0
    for i in range(p.shape[1]):
        d_f = d_t = d_u = c_f = c_t = all_c = all_t = all_u = all_f = all_s = zero
        for m in range(k):
            chance, fail = p[m, i], f[m, i]
            t = s[m, i] / chance if chance > 0 else tau
            if tau * chance > tiny:
                h = (t - tau * fail) / chance
            else:
                h = term = tau * (tau + 1) / 2
                for r in range(8):
                    term *= -chance * (r + 2) * (tau - 1 - r) / ((r + 1) * (r + 3))
                    h += term
            u, g[m] = 2 * h - t, chance * h
            d_m, c_m = d[m] + d_change[m], c[m] + c_change[m]
            d_f, d_t, d_u = d_f + d_m * fail, d_t + d_m * t, d_u + d_m * u
            c_f, c_t, all_c = c_f + c_m * fail, c_t + c_m * t, all_c + c_m
            all_t, all_u, all_f, all_s = all_t + t, all_u + u, all_f + fail, all_s + s[m, i]
        per_s = 1 / all_s
        fresh = all_t * per_s  # the wait from a fresh choice of operator, and its second moment
        fresh_squared = (all_u + 2 * tau * all_f * fresh) * per_s
        mean = (d_t + d_f * fresh) / 2
        out[i, 0] = mean
        squared = (d_u + d_f * (2 * tau * fresh + fresh_squared)) / 2
        out[i, 1] = squared - mean * mean + c_t + c_f * fresh - 2 * mean * all_c
        for m in range(k):
            d_m, c_m = d[m] + d_change[m], c[m] + c_change[m]
            wins = s[m, i] * per_s
            timed = d_m * g[m] + d_f * (tau * wins + (g[m] + tau * all_f * wins) * per_s)
            step = (d_f * wins - d_m * f[m, i]) / 2
            d_change[m] += step
            c_change[m] += (c_f * wins - c_m * f[m, i] + timed) / 2 - mean * (d_m + step)
    d += d_change
    c += c_change


@kernel()
def permutation(p: Array, cycles: Array, d: Array, c: Array, out: Array) -> None:
    """Permutation, for each cyclic order. The state is the position; `out` has a mean for each order.

    The expected tries on a visited level solve z_j = d_j + (1 - p_(j-1))·z_(j-1), and it is left at j with chance
    z_j·p_j. The same system, fed with z, weights the tries by time and gives the second moment.
    """
    count, k = cycles.shape
    zero = p[0, 0] * 0
    tries = np.empty((3, k), p.dtype)
    for i in range(p.shape[1]):
        some = variance = zero
        for m in range(k):
            some += p[m, i] * (1 - some)
        for o in range(count):
            order = cycles[o]
            # Expected tries at each position: weighted by d, by c, and by the time spent so far on this level.
            for row in range(3):
                entering = d[o] if row == 0 else c[o] if row == 1 else tries[0]
                flow = zero
                for j in range(k):
                    flow = (flow + entering[j]) * (1 - p[order[j], i])
                flow /= some
                for j in range(k):
                    tries[row, j] = flow + entering[j]
                    flow = tries[row, j] * (1 - p[order[j], i])
            mean = tries[0].sum() / 2
            out[i, o] = mean
            variance += tries[2].sum() - mean - mean * mean + tries[1].sum() - 2 * mean * c[o].sum()
            for j in range(k):
                after, chance = (j + 1) % k, p[order[j], i]
                d[o, after] = (d[o, after] + tries[0, j] * chance) / 2
                c[o, after] = (c[o, after] + (tries[1, j] + tries[2, j]) * chance) / 2 - mean * d[o, after]
        out[i, count] = variance / count


@kernel()
def greedy(some: Array, subsets: Array, k: int, d: Array, c: Array, out: Array) -> None:
    """Greedy. The state L is how many levels are still to be skipped; subsets[L, r] = C(L, r)/2^L.

    Keeping the best of k offspring lengthens jumps. If r of the L bits after the first zero are zeros, an offspring
    skips all L just if it flips those and the first zero. So a step does that with chance

        Σ_r C(L, r)/2^L · (1 - Π_m (1 - π_m(i+1+L, r+1)))

    The choice depends on no bit after the winner's first zero, so those stay uniform.
    `some` is `tables.any_offspring`, and runs on past the block for as far as a jump matters.
    """
    zero = d[0] * 0
    for i in range(len(out)):
        chance, here, centred = some[0, i], d[0], c[0]
        wait = k / chance
        mean = here * wait
        out[i, 0] = mean
        out[i, 1] = here * wait * wait * (2 - chance) - mean * mean + 2 * (centred * wait - mean * c.sum())
        reach = chance
        for skip in range(len(d)):
            further = d_next = c_next = zero
            if skip + 1 < len(d):
                d_next, c_next = d[skip + 1], c[skip + 1]
                if i + skip + 1 < some.shape[1]:
                    for r in range(min(skip + 2, len(some))):
                        further += subsets[skip + 1, r] * some[r, i + skip + 1]
            lands = (reach - further) / chance
            d[skip] = d_next + here * lands
            c[skip] = c_next + (centred + mean) * lands - mean * d[skip]
            reach = further
