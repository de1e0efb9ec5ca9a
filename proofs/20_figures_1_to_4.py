"""Figures 1-4, and the text that reads them. B is a bound on GRG, C an optimum and S Simple Random's constant."""

from itertools import product

from theorycheck import Claim, Constant, Erratum, Mean, StageBound, Values

N = 10_000
TARGETS = ("n/10", "3n/10", "n/2", "4n/5", "n")


def figure_4(k: int, target: str | None = None) -> StageBound:
    return StageBound(k=k, tau="10n", w=1000, target=target)


def at_each_target():
    for target in TARGETS:
        bounds = {f"B_{k}": figure_4(k, target) for k in (2, 3, 4)}
        simple = {f"S_{k}": Constant("simple-random", k=k, target=target) for k in (1, 2, 3)}
        yield bounds | simple


def shares(rival: str, ks, targets):
    """With τ = ω(n) GRG is optimal. Its share of a rival's time is C/R at a smaller target, and D/E at n."""
    for k, target in product(ks, targets):
        near = {"C": Constant("optimal", k=k, target=target), "R": Constant(rival, target=target)}
        yield {"k": k, **near, "D": Constant("optimal", k=k), "E": Constant(rival)}


def one_more_operator():
    for k, c in product((2, 3, 4), (30, 50)):
        bounds = {"A": StageBound(k=k, tau=f"{c}n"), "B": StageBound(k=k + 1, tau=f"{c}n")}
        yield {"k": k, "c": c, "C": Constant("optimal", k=k), **bounds}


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
        uses="theorem-3",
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
        uses="theorem-3",
    ),
    Erratum(
        "figure-3",
        "After Theorem 15, on Figure 3",
        "More operators are said to give better bounds. That needs a long period: it holds for `k <= 5` at 30n and "
        "50n, but at 5n the bound rises from 0.46491 to 0.49626.",
        printed=[
            Values("B_3 < B_2", B_2=StageBound(k=2, tau="5n"), B_3=StageBound(k=3, tau="5n")),
            Values("B_3 < C_2", C_2=Constant("optimal", k=2), B_3=StageBound(k=3, tau="5n")),
        ],
        corrected=Values("B < C < A", one_more_operator),
        weight="gap",
        in_favour="Table 1's caption says so, and the results that are cited assume `tau = omega(n)`.",
        consequence="The sentences need the condition that τ is long enough. No theorem is affected.",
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
        "GRG₃ and GRG₄ are printed as 0.41202 and 0.40632. The sums give 0.41252 and 0.40682.",
        printed=[Values("B ~= 0.41202", B=figure_4(3)), Values("B ~= 0.40632", B=figure_4(4))],
        corrected=[
            Values("B ~= 0.41252", B=figure_4(3)),
            Values("B ~= 0.40682", B=figure_4(4)),
            Values("B ~= 0.41202", B=figure_4(3, "0.999n")),
            Values("B ~= 0.40632", B=figure_4(4, "0.999n")),
        ],
        in_favour="The printed digits arise when the last of the 1,000 stages is left out.",
        consequence="The order of the curves is unchanged.",
    ),
    Erratum(
        "figure-4-caption",
        "Figure 4, caption",
        "The GRG curves are called expected times at `n = 10000`. They bound the leading term: at that n, GRG₂'s mean "
        "is `0.48549 n^2`, not `0.42815 n^2`.",
        printed=Values("T/n^2 ~= 0.42815", T=Mean("grg", N, tau="10n"), n=N),
        corrected=[
            Values("T/n^2 ~= 0.48549", T=Mean("grg", N, tau="10n"), n=N),
            Values("10n > n ln(n)/2", n=N),
            Values("T/n^2 <= 0.42815", T=Mean("grg", 10**12, tau="10n"), n=10**12),
        ],
        weight="gap",
        in_favour="The text says that the curves come from Theorem 15, and Figure 7 shows the times at this n.",
        consequence="The curves are right as bounds on the leading term.",
    ),
    Claim(
        "figure-4-order",
        "After Figure 4",
        "As leading terms, each GRG beats each Simple Random, and more operators help.",
        Values("B_4 < B_3 < B_2 < min(S_1, S_2, S_3)", at_each_target),
        instances="five targets from n/10 to n",
    ),
    Claim(
        "figure-4-near-optimum",
        "After Figure 4",
        "The GRG curves are called close to the optimum. At the target n they are 1%, 2% and 2% above it.",
        [
            Values(f"100 (B/C - 1) ~= {excess}", B=figure_4(k), C=Constant("optimal", k=k))
            for k, excess in {2: 1, 3: 2, 4: 2}.items()
        ],
        uses="theorem-3",
    ),
    Claim(
        "figure-4-anytime",
        "Abstract and conclusion",
        "GRG's advantage is said to grow for targets below n, with no measure and no k named. As a ratio of times it "
        "does against RLS, and against the (1+1) EA for small targets and k >= 3. With k = 2, GRG needs a slightly "
        "larger share of the EA's time to reach n/2 than to reach n. It is ahead at every target checked.",
        [
            Values("C/R < D/E", lambda: shares("rls", (2, 3, 4), TARGETS[:-1])),
            Values("C/R < D/E", lambda: shares("ea", (3, 4), TARGETS[:2])),
            Values("C/R > D/E", lambda: shares("ea", [2], ["n/2"])),
            Values("C < R", lambda: shares("ea", (2, 3, 4), TARGETS)),
        ],
        instances="k ≤ 4 and five targets",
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
        "To the target `n/2`, Simple₃ is said to be 26.0% faster than RLS. We obtain 25.8%.",
        printed=Values("100 (1 - S/R) ~= 26.0", S=halfway(3), R=halfway(1)),
        corrected=Values("100 (1 - S/R) ~= 25.8", S=halfway(3), R=halfway(1)),
        in_favour="The figure is given as approximate, and the 18.9% beside it is right.",
        consequence="The point stands: more operators help for small targets.",
    ),
]
