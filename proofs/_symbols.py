"""The symbols that the claims share. Each has one meaning in all files, so all premises hold together.

| Of the algorithms | Is                                                                                              |
|-------------------|-------------------------------------------------------------------------------------------------|
| Imp(m, i)         | the chance that m flips improve level i, and r(m, i) that for m distinct flips                  |
| T(a), A(a, i)     | the mean runtime of the (1+1) algorithm a on the sizes 1..k, and its wait at level i            |
| U(a, X)           | its mean time to the target X                                                                   |
| OPT, SR, PERM     | the best such algorithm, Simple Random and Permutation. RG and GRG are the gradient mechanisms. |
| T_G(k)            | Greedy's mean runtime                                                                           |

The others are named by the premise or the abbreviation that brings them in. An algorithm a has a finite mean runtime,
since a lower bound on any other holds anyway. The period τ counts steps, and so is whole.
"""

from theorycheck import Statement

BITS = (
    "T, A, U, Imp, r, C, g, m_best, R, v, G, T_G, Phi, I, t, K function, "
    "q, B, Y, Q, W, E, M, F, D, N, h, f, V, rho, eta function, OPT, SR, PERM, RG, GRG real, "
    "n integer, n >= 1"
)
SIZES = f"{BITS}, k integer, k >= 1"
SUMS = f"{SIZES}, L(m, i) := q(m, (i+1)/n)/n, S(i) := sum(Imp(m, i), m, 1, k), P(i) := 1 - prod(1 - Imp(m, i), m, 1, k)"
"""L is Lemma 10's leading term, S the sum of the k chances, and P the chance that one of the k operators improves."""
PERIODS = f"{SIZES}, tau integer, tau >= 1"
STAGES = f"{PERIODS}, w integer, 1 <= w <= n, n >= 2k, c := tau/n"

SHORT_PERIODS = f"{PERIODS}, k, epsilon constant, 0 < epsilon < 1/k, tau <= (1/k - epsilon) n ln(n), c := tau/n"
DELTA = "tau/n <= delta w, w e^(k tau/n) <= delta n"
FINE_STAGES = f"{SHORT_PERIODS}, w integer, 1 <= w <= n, n >= 2k, {DELTA}, delta = o(1)"
"""With δ = o(1), these say that w = ω(τ/n) and w = o(n/e^(kτ/n)). Then w <= n and n >= 2k hold for large n."""
LONG_PERIODS = f"{SHORT_PERIODS}, tau = omega(n), w integer, w = ceil(ln(n)^2), 1 <= w <= n"
"""What is said under these conditions does not mention w, so choosing it is no restriction."""

FLIPS = "m integer, m >= 1"
SIZE = "m integer, 1 <= m <= k"
LEVEL = "i integer, 0 <= i <= n-1"
STAGE = "j integer, 1 <= j <= w"
FIRST, LAST = "floor((j-1) n/w)", "floor(j n/w) - 1"
"""The levels of stage j."""

EACH_LEVEL = f"for all i with {LEVEL}"
EACH_STAGE = f"for all j with {STAGE}"
EACH_SIZE_AND_LEVEL = f"for all m, i with {SIZE}, {LEVEL}"
EACH_SIZE_AND_STAGE = f"for all m, j with {SIZE}, {STAGE}"
EACH_LEVEL_OF_A_STAGE = f"for all i, j with {STAGE}, {LEVEL}, {FIRST} <= i <= {LAST}"
ANY_FLIPS_AND_LEVEL = f"for all m, i with {FLIPS}, {LEVEL}"

OPTIMUM = (
    "1/2 (sum(1/L(k, i), i, 0, floor(n/k) - 1) + sum(sum(1/L(m, i), i, floor(n/(m+1)), floor(n/m) - 1), m, 1, k-1))"
)
"""Theorem 12's sum."""
ALL_E, ALL_EM = "sum(E(m, j), m, 1, k)", "sum(E(m, j) M(m, j), m, 1, k)"
SUMMAND = f"(k c + {ALL_EM})/(w ({ALL_E} - k))"
"""Theorem 15's."""


def random_choice(target: str = "n") -> str:
    """Theorem 13's sum."""
    return f"k/2 sum(1/sum(L(m, i), m, 1, k), i, 0, {target} - 1)"


def lines(where: str, *texts: str) -> list[Statement]:
    """Each may use those before it."""
    return [Statement(text, where) for text in texts]
