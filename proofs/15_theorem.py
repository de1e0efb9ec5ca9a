"""Theorem 15: GRG with sizes 1..k, stage by stage.

The printed steps are in the next file. They hold a level's chances fixed while a choice runs on, and overlook that the
last choice overshoots its stage. The added steps here follow the same plan, but count periods level by level.
"""

from itertools import pairwise, product
from math import exp

from theorycheck import Claim, Constant, Erratum, Mean, Simulated, StageBound, Statement, Values

ADDED = "Theorem 15, added"
E, M = "e^(m c (1 - j/w)^(m-1))", "1/max(1/c, m (1 - j/w)^(m-1))"
SHARE = "k >= 2, 0 <= a <= 1, 0 <= b <= 1, Phi := N/k + a - b"
DELTA = "k >= 2, n, w >= 1, c > 0, delta >= w e^(k c)/n"
STATED_SUM = f"1/2 sum((k c + sum({E} {M}, m, 1, k))/(w (sum({E}, m, 1, k) - k)), j, 1, w)"


def bound(k: int, c, **options) -> StageBound:
    return StageBound(k=k, tau=f"{c}n", **options)


def bounds_and_limits():
    for k, c in ((3, 1), (3, 5), (5, 5)):
        yield {"k": k, "c": c, "G": Constant("grg", k=k, tau=f"{c}n"), "B": bound(k, c)}


def stages(n: int = 10**12, w: int = 10**4):
    """The first, a middle and the last stage, whose exact time is T - U. At these n and w, δ is below 0.05."""
    for (k, c), j in product(((2, 1), (3, 5)), (1, w // 2, w)):
        rates = [m * (1 - j / w) ** (m - 1) for m in range(1, k + 1)]
        S, A = sum(exp(c * q) for q in rates), sum(exp(c * q) / max(1 / c, q) for q in rates)
        U, T = (Mean("grg", n, k=k, tau=f"{c}n", target=end * n // w) if end else 0 for end in (j - 1, j))
        delta = max(3 * k**3 * c / w, w * exp(k * c) / n)
        yield {"n": n, "w": w, "k": k, "c": c, "j": j, "S": S, "A": A, "U": U, "T": T, "delta": delta}


def longer_periods(ks, ratios):
    for k, (c, longer) in product(ks, pairwise(ratios)):
        yield {"k": k, "A": bound(k, c), "B": bound(k, longer)}


claims = [
    Claim(
        "theorem-15",
        "Theorem 15",
        "With sizes 1..k for a constant k >= 2, τ <= (1/k - ε) n ln n, w = ω(τ/n) and w = o(n/e^(kτ/n)), GRG takes at "
        "most n²/2 times the sum over w stages, plus o(n²). The error is at most 26 k² δ n², where δ is the larger of "
        "3k³τ/(wn) and w e^(kτ/n)/n, once δ <= 1 and n >= 2k.",
        [
            Statement("3k^3 tau/(w n) = o(1)", "k integer, k >= 2, tau >= 1, w >= 1, w = omega(tau/n)"),
            Statement("w e^u/n = o(1)", "u >= 0, w >= 1, w = o(n/e^u)"),
        ],
        uses="theorem-15-step-stage",
        argument="The stages' times add up to the runtime. By the checks, with u = kτ/n, δ tends to 0. In the added "
        "steps, c is τ/n, and stage j holds the levels with (j-1)/w < (i+1)/n <= j/w. For operator m in it, q is m(1 - "
        "j/w)^(m-1), E is e^(cq), and M is the paper's M_m = 1/max(1/c, q). S is the sum of E over the operators and A "
        "that of E M, so the theorem's summand is h/w with h = (kc + A)/(S - k).",
        tests=[
            Values(f"abs(B - {STATED_SUM}) < 1e-10", B=bound(4, 5, w=30), k=4, c=5, w=30),
            Values("T/n^2 <= B", T=Mean("grg", 10**30, k=3, tau="20n"), B=bound(3, 20), n=10**30),
            Values("G <= B", bounds_and_limits),
            Simulated(Mean("grg", 1000, k=3, tau="5n")),
        ],
        title="a bound for GRG, k operators",
    ),
    Claim(
        "theorem-15-step-chance",
        ADDED,
        "In a stage, an operator's chance p is at least q/n, and exceeds that by so little that τ(p + p²) is at most "
        "cq + 3k³c/w. Here r/n is Lemma 10's leading term, and p <= m/n.",
        [
            Statement("q/n <= p", "n >= 1, q <= r, r/n <= p"),
            Statement("m(m-1)/w + m(m-1)(m-2)/(2n) + m^2/n <= 3k^3/w", "m integer, 1 <= m <= k, 1 <= w <= n"),
            Statement(
                "c n (p + p^2) <= c q + c (m(m-1)/w + m(m-1)(m-2)/(2n) + m^2/n)",
                "c > 0, n, m, w >= 1, 0 <= p <= m/n, p <= r/n + m(m-1)(m-2)/(2n^2), r <= q + m(m-1)/w",
            ),
        ],
        uses=["lemma-10", "lemma-10-step-changes", "lemma-10-step-rates"],
    ),
    Claim(
        "theorem-15-step-failure",
        ADDED,
        "So a period fails with a chance F such that E <= 1/F <= (1 + 2δ) E.",
        [
            Statement(
                "e^(c q) <= 1/F <= e^(c q + delta)",
                "c > 0, q >= 0, c q <= a <= b <= c q + delta, e^(-b) <= F <= e^(-a)",
            ),
            Statement("e^(c q + delta) <= (1 + 2 delta) e^(c q)", "c > 0, q >= 0, 0 <= delta <= 1"),
        ],
        uses=["premise-9", "theorem-8-step-exponential", "theorem-15-step-chance"],
        argument="F is (1-p)^τ, a is τp, and b is τ(p + p²). For n >= 2k, p is at most 1/2.",
    ),
    Claim(
        "theorem-15-step-level",
        ADDED,
        "Let Φ periods of an operator fail at a level, on average, and I succeed with a mean length W. Then I is at "
        "least (E - 1) Φ, and their time is at most (1 + 2δ) n (c + E M) Φ.",
        [
            Statement("I = (1/F - 1) Phi", "0 < F <= 1, Phi = F (Phi + I)"),
            Statement("min(c n, 1/p) <= n/max(1/c, q)", "n >= 1, c, p > 0, 0 <= q <= n p"),
            Statement(
                "c n Phi + W I <= rho n (c + E M) Phi",
                "n, E, rho >= 1, c > 0, Phi >= 0, 0 <= W <= n M, 0 <= I <= rho E Phi",
            ),
        ],
        uses=["theorem-1", "premise-9", "theorem-15-step-failure", "theorem-8-step-waiting-time"],
        argument="Wald's equation sums over the random number of periods, and ρ is 1 + 2δ. Where p is 0, so is I.",
    ),
    Claim(
        "theorem-15-step-counts",
        ADDED,
        "These bounds are the same at all levels of a stage, so they hold for its totals. With N failed periods in the "
        "stage, each operator has N/k ± 1. Summing over the operators, the stage has at least (S - k)(N/k - 1) "
        "improvements, and takes at most ρ n (kc + A)(N/k + 1). On average, half of its L <= n/w + 1 levels are "
        "improved.",
        [
            Statement("I >= (E - 1)(N/k - 1)", f"{SHARE}, E >= 1, I >= (E - 1) Phi"),
            Statement("t <= rho n (c + E M)(N/k + 1)", f"{SHARE}, rho, n, c, E, M > 0, t <= rho n (c + E M) Phi"),
            Statement(
                "rho n (k c + A)(N/k + 1) <= rho n h (2(S - k) + (n/w + 1)/2)",
                "rho, n, w >= 1, k >= 2, c, A > 0, S > k, (S - k)(N/k - 1) <= (n/w + 1)/2, h := (k c + A)/(S - k)",
            ),
        ],
        uses=["premise-6", "premise-10", "theorem-15-step-level"],
        tests=Values("T - U <= (1 + 2 delta) n (k c + A)/(S - k) (2(S - k) + (n/w + 1)/2)", stages),
    ),
    Claim(
        "theorem-15-step-bounded",
        ADDED,
        "h is at most 3k + 1, whatever τ is. For c + E M is at most (E - 1) + 3(e^c - 1), and one flip alone makes "
        "S - k at least e^c - 1.",
        [
            Statement("(e^(c q) - 1)/q <= e^c - 1", "c > 0, 0 < q <= 1"),
            Statement("(e^(c q) - 1)/q <= e^(c q) - 1", "c > 0, q >= 1"),
            Statement("c <= e^c - 1", "c > 0"),
            Statement("c + E M <= (E - 1) + 3B", "E >= 1, 0 < M <= c <= B, (E - 1) M <= max(B, E - 1)"),
            Statement("(k c + A)/(S - k) <= 3k + 1", "k >= 2, 0 < B <= S - k, k c + A <= (S - k) + 3k B"),
        ],
        argument="B is e^c - 1. Since M <= 1/q, the first two checks bound (E - 1) M, which is 0 where q is.",
    ),
    Claim(
        "theorem-15-step-stage",
        ADDED,
        "So a stage takes at most n²/2 times its summand h/w, plus 26 k² δ n²/w. Each E is at most e^(kc), so "
        "w (S - k) is at most k δ n.",
        [
            Statement("w <= delta n", DELTA),
            Statement("S - k <= k delta n/w", f"{DELTA}, S <= k e^(k c)"),
            Statement(
                "(1 + 2 delta) n h (2(S - k) + (n/w + 1)/2) <= n^2/2 h/w + 26 k^2 delta n^2/w",
                "k >= 2, 0 < delta <= 1, n >= 1, 1 <= w <= delta n, 0 < h <= 3k + 1, 0 < S - k <= k delta n/w",
            ),
        ],
        uses=["theorem-15-step-counts", "theorem-15-step-bounded", "lemma-10-step-rates"],
    ),
    Claim(
        "theorem-15-longer-periods",
        "After Theorem 15",
        "The bound improves as τ grows.",
        Values("B < A", lambda: longer_periods(range(2, 6), ("0.01", "0.1", "0.5", 1, 2, 5, 10, 30, 50))),
        instances="k ≤ 5 and τ from n/100 to 50n",
    ),
    Erratum(
        "theorem-15-condition-restated",
        "After Theorem 15",
        "The condition for the best runtime is restated as `tau = omega(n)` and `tau <= 1/k - epsilon`, which no τ "
        "meets. The bound lacks its factor `n ln(n)`.",
        printed=Statement("tau <= 1/k - epsilon", "k >= 2, 0 < epsilon < 1/k, tau >= 1"),
        corrected=Statement("(1/k - epsilon) n ln(n) = omega(n)", "k >= 2, epsilon := 1/(2k)"),
        weight="slip",
        in_favour="Corollary 16, to which the sentence points, has the factor.",
        consequence="Nothing changes.",
    ),
]
