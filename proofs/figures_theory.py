"""Figures 1-4, and the text that reads them. B is a bound on GRG, C an optimum and S Simple Random's constant."""

from itertools import product

from theorycheck import Claim, Constant, Erratum, Mean, StageBound, Values

N = 10_000
TARGETS = [f"{tenths}n/10" for tenths in range(1, 11)]


def figure_4(k: int, target: str | None = None) -> StageBound:
    return StageBound(k=k, tau="10n", w=1000, target=target)


def at_each_target():
    for target in TARGETS:
        bounds = {f"B_{k}": figure_4(k, target) for k in (2, 3, 4)}
        simple = {f"S_{k}": Constant("simple-random", k=k, target=target) for k in (1, 2, 3)}
        yield bounds | simple


def gap_to_optimum():
    for k, target in product((2, 3, 4), TARGETS):
        yield {"k": k, "B": figure_4(k, target), "C": Constant("optimal", k=k, target=target)}


def shares(rival: str, ks, targets):
    """With τ = ω(n) GRG is optimal. Its share of a rival's time is C/R at a smaller target, and D/E at n."""
    for k, target in product(ks, targets):
        near = {"C": Constant("optimal", k=k, target=target), "R": Constant(rival, target=target)}
        yield {"k": k, **near, "D": Constant("optimal", k=k), "E": Constant(rival)}


def halfway(k: int) -> Mean:
    return Mean("simple-random", N, k=k, target="n/2")


claims = [
    Claim(
        "figure-1",
        "Figure 1, and the text after Theorem 8",
        "The bound beats RLS at τ = 5n, and shares three decimal places with the optimum at τ = 30n.",
        [
            Values("B < 1/2", B=StageBound(tau="5n")),
            Values("0.423 < C < B < 0.424", B=StageBound(tau="30n"), C=Constant("optimal")),
        ],
    ),
    Claim(
        "figure-2",
        "Figure 2",
        "At τ = 50n, the bounds for k = 3 and 5 are below the optima 0.42329 and 0.39830 for one operator fewer.",
        [
            *(Values("B < C", B=StageBound(k=k, tau="50n"), C=Constant("optimal", k=k - 1)) for k in (3, 5)),
            Values("C ~= 0.42329", C=Constant("optimal", k=2)),
            Values("C ~= 0.39830", C=Constant("optimal", k=4)),
        ],
    ),
    Claim(
        "figure-3",
        "Figure 3, and the text after Theorem 15",
        "More operators give a better bound once τ is long enough, here from 10n on. At τ = 5n the order is reversed.",
        [
            Values(
                relation,
                lambda ratios=ratios: (
                    {"k": k, "c": c, "A": StageBound(k=k, tau=f"{c}n"), "B": StageBound(k=k + 1, tau=f"{c}n")}
                    for k, c in product((2, 3, 4), ratios)
                ),
            )
            for relation, ratios in {"B < A": (10, 30, 50), "B > A": (5,)}.items()
        ],
        instances="k ≤ 5",
    ),
    Claim(
        "figure-4",
        "Figure 4, legend",
        "RLS is at 0.5, Simple₂ at 0.54931 and GRG₂ at 0.42815. Simple₃'s 0.65288 is Theorem 13's sum at n = 10,000; "
        "the exact mean there is 0.65279.",
        [
            Values("B ~= 0.42815", B=figure_4(2)),
            Values("S = 0.5", S=Constant("rls")),
            Values("S ~= 0.54931", S=Constant("simple-random")),
            Values("3/2 sum(1/(1 + 2j/n + 3(j/n)^2), j, 0, n-1)/n ~= 0.65288", n=N),
            Values("T/n^2 ~= 0.65279", T=Mean("simple-random", N, k=3), n=N),
        ],
    ),
    Erratum(
        "figure-4-grg",
        "Figure 4, legend",
        "GRG₃ and GRG₄ are printed as 0.41202 and 0.40632. The sums give 0.41252 and 0.40682; the printed digits "
        "arise when the last of the 1,000 stages is left out.",
        printed=[Values("B ~= 0.41202", B=figure_4(3)), Values("B ~= 0.40632", B=figure_4(4))],
        corrected=[
            Values("B ~= 0.41252", B=figure_4(3)),
            Values("B ~= 0.40682", B=figure_4(4)),
            Values("B ~= 0.41202", B=figure_4(3, "0.999n")),
            Values("B ~= 0.40632", B=figure_4(4, "0.999n")),
        ],
        consequence="The order of the curves is unchanged.",
    ),
    Erratum(
        "figure-4-caption",
        "Figure 4, caption",
        "The caption gives the GRG curves as expected times at n = 10,000. They are leading terms: τ = 10n is outside "
        "the theorem's condition at that n, where GRG₂'s true mean is 0.48549 n², not 0.42815 n².",
        printed=[Values("T/n^2 <= 0.42815", T=Mean("grg", N, tau="10n"), n=N), Values("10n < n ln(n)/2", n=N)],
        corrected=[
            Values("T/n^2 ~= 0.48549", T=Mean("grg", N, tau="10n"), n=N),
            Values("G <= 0.42815", G=Constant("grg", tau="10n")),
        ],
        consequence="The curves are right as limits. Figure 7 shows the times at n = 10,000.",
    ),
    Claim(
        "figure-4-order",
        "After Figure 4",
        "As leading terms, each GRG beats each Simple Random, more operators help, and GRG is close to the optimum.",
        [Values("B_4 < B_3 < B_2 < min(S_1, S_2, S_3)", at_each_target), Values("C < B < 1.04 C", gap_to_optimum)],
        instances="targets at every tenth of n",
    ),
    Erratum(
        "figure-4-anytime",
        "Abstract and conclusion",
        "GRG's advantage over RLS and over the (1+1) EA is said to grow for targets below n. Measured as a ratio of "
        "times, it does against RLS. Against the EA with rate 1/n it does for small targets and k ≥ 3, but not in "
        "general: with k = 2, GRG needs 49% of the EA's time to reach n, and 53% to reach n/2.",
        printed=Values("C/R < D/E", lambda: shares("ea", [2], ["n/2"])),
        corrected=[
            Values("C/R < D/E", lambda: shares("rls", (2, 3, 4), TARGETS[:-1])),
            Values("C/R < D/E", lambda: shares("ea", (3, 4), TARGETS[:3])),
            Values("C < R", lambda: shares("ea", (2, 3, 4), TARGETS)),
        ],
        consequence="GRG is ahead of both at every target checked, and no theorem is affected.",
    ),
    Claim(
        "figure-4-gain-of-two",
        "After Figure 4",
        "To the target n/2, Simple₂ is 18.9% faster than RLS.",
        Values("100 (1 - S/R) ~= 18.9", S=halfway(2), R=halfway(1)),
    ),
    Erratum(
        "figure-4-gain-of-three",
        "After Figure 4",
        "To the target n/2, Simple₃ is said to be 26.0% faster than RLS. We obtain 25.8%.",
        printed=Values("100 (1 - S/R) ~= 26.0", S=halfway(3), R=halfway(1)),
        corrected=Values("100 (1 - S/R) ~= 25.8", S=halfway(3), R=halfway(1)),
        consequence="The point stands: more operators help for small targets.",
    ),
]
