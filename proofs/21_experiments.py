"""Section 5 and Figures 5-8. The paper averages 10,000 runs; here the exact means and variances judge them."""

from functools import cache
from itertools import chain, pairwise, product

from theorycheck import (
    Average,
    Cited,
    Claim,
    Constant,
    Erratum,
    Mean,
    Simulated,
    StageBound,
    Statement,
    Values,
    curve,
    tune,
)

FIGURE_6 = ("0.25", "0.5", "0.6", "0.75")
SPREADS = {100: "0.013", 30_000: "0.032"}


def grg(n: int, factor: str, k: int = 2) -> Mean:
    return Mean("grg", n, k=k, tau=f"{factor} n ln n")


def figure_6(n: int, letter: str = "T") -> dict[str, Mean]:
    return {f"{letter}_{place}": grg(n, factor) for place, factor in enumerate(FIGURE_6, 1)}


def spread(letter: str) -> str:
    names = ", ".join(f"{letter}_{place}" for place in range(1, 5))
    return f"(max({names}) - min({names}))"


def spreads(sizes):
    return ({"m": m, "n": n, **figure_6(m, "S"), **figure_6(n)} for m, n in pairwise(sizes))


@cache
def figure_7() -> dict:
    simple = {f"S_{k}": curve("simple-random", 10_000, k=k, targets="all").mean for k in (1, 2, 3)}
    return simple | {f"G_{k}": curve("grg", 10_000, k=k, tau="10n", targets="all").mean for k in (2, 3, 4)}


def targets(first: int, last: int):
    for X in sorted({first, *range(first, last, 10), last}):
        yield {"X": X, **{name: float(means[X]) for name, means in figure_7().items()}}


def figure_8(factors):
    return ({f"T_{k}": grg(100_000, factor, k) for k in (2, 3, 4, 5)} for factor in factors)


def periods(taus):
    return ({"tau": tau, "T": Mean("grg", 10_000, tau=tau)} for tau in taus)


claims = [
    Claim(
        "section-5-sampler",
        "Section 5",
        "Geometric waiting times give the same runtimes as making every mutation.",
        [
            *(Simulated(Mean("grg", 12, k=3, tau=20), engine=engine) for engine in ("bitstring", "waiting-time")),
            Statement("sum(p (1-p)^(j-1), j, 1, k) = 1 - (1-p)^k", "k integer, k >= 1, 0 < p < 1"),
        ],
    ),
    Claim(
        "figure-5",
        "Figure 5, and Section 5.1",
        "The best τ is near 0.55 n ln n. There GRG beats RLS and a reported 0.450 n², and nears the optimum with n.",
        [
            Values(
                "0.5 < tau/(n ln n) < 0.6",
                lambda: ({"n": n, "tau": tune("grg", n).tau} for n in (10_000, 50_000)),
            ),
            Values(
                "C < T/50000^2 < S/10000^2 < 0.450",
                S=grg(10_000, "0.55"),
                T=grg(50_000, "0.55"),
                C=Constant("optimal"),
            ),
        ],
    ),
    Claim(
        "figure-5-detriment",
        "Section 5.1",
        "Performance worsens as τ grows past 0.6 n². That is true as printed. It already worsens from 0.6 n ln n, the "
        "figure's unit, which is probably what was meant.",
        [
            Values("R < S", R=Mean("grg", 10_000, tau="0.6 n^2"), S=Mean("grg", 10_000, tau="n^2")),
            Values("R < S < T", R=grg(10_000, "0.6"), S=grg(10_000, "0.7"), T=grg(10_000, "1")),
        ],
        instances="n = 10,000 and a few τ",
    ),
    Claim(
        "figure-5-robustness",
        "Section 5.1",
        "At n = 50,000, GRG is said to lose to RLS only beyond τ = 1.5 n ln n = 811,483. Its exact mean loses from "
        "783,708 on, which is 1.45 n ln n. On a grid with steps of 0.1 n ln n, 1.5 is the first that does.",
        [
            Values("S < n^2/2 < T", S=Mean("grg", 50_000, tau=783_707), T=Mean("grg", 50_000, tau=783_708), n=50_000),
            Values("1.4 n ln n < 783708 < 1.5 n ln n ~= 811483", n=50_000),
        ],
    ),
    Claim(
        "figure-6",
        "Figure 6, and Section 5.1",
        "At n = 10⁸ and τ = 0.6 n ln n, the runs average 0.42716 n².",
        Average("0.42716", grg(10**8, "0.6")),
    ),
    Claim(
        "figure-6-growth",
        "Figure 6, and Section 5.1",
        "Each curve falls as n grows. From n = 100 on, the first to beat RLS does so at n = 183, where the text has "
        "the round figure 200.",
        [
            Values(
                "T/n^2 < S/m^2",
                lambda: (
                    {"m": m, "n": n, "S": grg(m, factor), "T": grg(n, factor)}
                    for factor, (m, n) in product(FIGURE_6, pairwise(10**power for power in range(2, 8)))
                ),
            ),
            Values("min(T_1, T_2, T_3, T_4) > n^2/2", lambda: ({"n": n, **figure_6(n)} for n in range(100, 183))),
            Values("min(T_1, T_2, T_3, T_4) < n^2/2", lambda: ({"n": n, **figure_6(n)} for n in (183, 200))),
        ],
        instances="powers of ten up to 10⁷",
    ),
    Claim(
        "figure-6-spread",
        "Section 5.1",
        "The four choices of τ draw together as n grows large, as the text says: at each power of ten from 10⁵ to 10⁸. "
        "Before that the gap widens, from 0.013 n² at n = 100 to 0.032 n² at n = 30,000.",
        [
            Values(f"{spread('T')}/n^2 < {spread('S')}/m^2", lambda: spreads([30_000, 10**5, 10**6, 10**7, 10**8])),
            *(Values(f"{spread('T')}/n^2 ~= {gap}", n=n, **figure_6(n)) for n, gap in SPREADS.items()),
        ],
    ),
    Claim(
        "figure-7",
        "Figure 7, legend",
        "The six averages at n = 10,000 fit the exact means.",
        [
            *(
                Average(printed, Mean("simple-random", 10_000, k=k))
                for k, printed in {1: "0.50002", 2: "0.54941", 3: "0.65268"}.items()
            ),
            *(
                Average(printed, Mean("grg", 10_000, k=k, tau="10n"))
                for k, printed in {2: "0.48593", 3: "0.48069", 4: "0.47965"}.items()
            ),
        ],
    ),
    Claim(
        "figure-7-order",
        "After Figure 7",
        "Simple₃ is said to beat GRG at the targets below about 7,000. The exact means agree, but for the targets from "
        "2,757 to 3,082. There GRG₄ leads by up to 0.02%, which is within the noise of 10,000 runs.",
        [
            Values("S_3 < min(G_2, G_3)", lambda: targets(1, 6900)),
            Values("S_3 > max(G_2, G_3, G_4)", lambda: targets(7300, 10_000)),
            Values("S_3 < G_4", lambda: chain(targets(1, 2756), targets(3083, 6900))),
            Values("S_3 > G_4", lambda: targets(2757, 3082)),
            Values("100 (1 - G_4/S_3) ~= 0.02", lambda: targets(2921, 2921)),
        ],
        instances="every tenth target",
    ),
    Claim(
        "figure-7-operators",
        "After Figure 7",
        "Up to n/2, Simple₃ beats Simple₂ and RLS. More operators help GRG at every target, by less than Figure 4 "
        "shows.",
        [
            Values("S_3 < S_2 < S_1", lambda: targets(1, 5000)),
            Values("G_4 < G_3 < G_2", lambda: targets(1, 10_000)),
            Values(
                "(G_2 - G_4)/X^2 < B_2 - B_4",
                lambda: targets(10_000, 10_000),
                **{f"B_{k}": StageBound(k=k, tau="10n", w=1000) for k in (2, 4)},
            ),
        ],
        instances="every tenth target",
    ),
    Claim(
        "figure-8",
        "Figure 8, and Section 5.2",
        "At n = 100,000 the best averages are 0.43742 n² with two operators and 0.42906 n² with five.",
        [
            Average(printed, Mean("grg", 100_000, k=k, tau="best"))
            for k, printed in {2: "0.43742", 5: "0.42906"}.items()
        ],
    ),
    Erratum(
        "figure-8-range",
        "Section 5.2",
        "Two operators are said to be best for `0 <= 0.35 n ln(n) <= tau`. The range meant is `0 <= tau <= 0.35 n "
        "ln(n)`.",
        printed=Values("T_2 < min(T_3, T_4, T_5)", lambda: figure_8(["0.6"])),
        corrected=Values("T_2 < min(T_3, T_4, T_5)", lambda: figure_8(["0.01", "0.1", "0.35", "1.5", "1.8", "2.17"])),
        weight="slip",
        in_favour="The sentence's other range is right.",
        consequence="Nothing changes.",
    ),
    Claim(
        "figure-8-shorter-ranges",
        "Section 5.2",
        "The more operators, the shorter the range of τ in which they beat one operator fewer.",
        [
            Values("T_3 < T_2 < T_4", lambda: figure_8(["0.44"])),
            Values("T_4 < T_3", lambda: figure_8(["0.6", "1.3"])),
            Values("T_5 > T_4", lambda: figure_8(["0.55", "1.3"])),
            Values("T_3 < min(T_2, T_4)", lambda: figure_8(["0.5", "1.4"])),
            Values("T_5 < T_4", lambda: figure_8(["0.8"])),
        ],
        instances="values of τ near the ends of each range",
    ),
    Cited(
        "section-5-other-algorithms",
        "Sections 5.1 and 5.2",
        "Measured constants of other algorithms: 0.450 for a reinforcement-learning hyper-heuristic, and 0.4063 for a "
        "self-adjusting EA with A = 1.2 and b = 0.85 at n ≤ 1,500.",
        by="Doerr, Doerr and Yang 2016, and Doerr and Wagner 2018",
    ),
    Cited(
        "section-6-adaptive-period",
        "Conclusion",
        "Adapting τ during the run is also optimal, and beats the best fixed τ in experiments.",
        by="Doerr, Lissovoi, Oliveto and Warwicker 2018",
    ),
    Claim(
        "section-6-robustness",
        "Conclusion",
        "At n = 10,000, GRG beats the (1+1) EA for τ from 1 to 10⁶, and RLS for τ from 28,000 to 120,000.",
        [
            Values(
                "T < E", lambda: periods([1, 10, 100, 1000, *range(10_000, 10**6 + 1, 10_000)]), E=Mean("ea", 10_000)
            ),
            Values("T < 10000^2/2", lambda: periods(range(28_000, 120_001, 1000))),
        ],
        instances="a grid of τ",
    ),
]
