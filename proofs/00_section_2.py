"""Section 2.2: what was known about RLS and the (1+1) EA on LeadingOnes."""

from theorycheck import Cited, Claim, Constant, Erratum, LeadingConstant, Mean, Policy, Statement, Values

BEST_STATIC = Constant("ea", rate="best-static")
BEST_RESAMPLING = Constant("ea", rate="optimal", resample=True)
UNBIASED = Constant("optimal", k="inf")

claims = [
    Claim(
        "section-2-rls",
        "Section 2.2",
        "RLS takes exactly n²/2 evaluations in expectation.",
        [LeadingConstant(Policy("rls"), "1/2"), Statement("1/2 sum(n, i, 0, n-1) = 0.5 n^2", "n integer, n >= 1")],
        uses="theorem-3",
    ),
    Claim(
        "section-2-ea",
        "Section 2.2",
        "With rate 1/n the (1+1) EA takes (e-1)/2 n² - o(n²) ≈ 0.85914 n².",
        [
            LeadingConstant(Policy("ea"), "(e-1)/2"),
            Values("C ~= 0.85914", C=Constant("ea")),
            Values("T < (e-1)/2 n^2", lambda: ({"n": n, "T": Mean("ea", n)} for n in (2, 10, 100, 10**4))),
        ],
        uses="theorem-3",
    ),
    Claim(
        "section-2-static-rate",
        "Section 2.2",
        "The best static rate is about 1.5936/n: the derivative of (e^c - 1)/(2c²) changes sign there.",
        [
            LeadingConstant(Policy("ea", rate="c/n"), "(e^c - 1)/(2c^2)"),
            Statement("(c - 2) e^c + 2 < 0", "0 < c <= 1.59355"),
            Statement("(c - 2) e^c + 2 > 0", "c >= 1.59365"),
        ],
        uses="theorem-3",
    ),
    Erratum(
        "section-2-static-constant",
        "Section 2.2",
        "The runtime at the best static rate is printed as `e/4 n^2 ~= 0.77201 n^2`. Its constant is 0.77207, and "
        "`e/4` is 0.67957.",
        printed=[
            Values("C = e/4", C=BEST_STATIC),
            Values("C ~= 0.77201", C=BEST_STATIC),
            Values("e/4 ~= 0.77201"),
        ],
        corrected=Values("C ~= 0.77207", C=BEST_STATIC),
        in_favour="The result is quoted from other work, and `e/4` is right for the level-dependent rate of the next "
        "sentence.",
        consequence="This is background, and no result depends on it.",
    ),
    Claim(
        "section-2-dynamic-rate",
        "Section 2.2",
        "The rate 1/(LO(x)+1) gives e/4 ≈ 0.68, which beats every static rate.",
        [
            LeadingConstant(Policy("ea", rate="1/(i+1)"), "e/4"),
            Values("D ~= 0.68", D=Constant("ea", rate="optimal")),
            Values("D < C", D=Constant("ea", rate="optimal"), C=BEST_STATIC),
        ],
        uses="theorem-3",
    ),
    Claim(
        "section-2-idle-steps",
        "Section 2.2",
        "About 37% of the (1+1) EA's steps flip no bit.",
        [Statement("(1 - 1/n)^n = 1/e + o(1)", "n integer, n >= 2"), Values("1/e ~= 0.37")],
    ),
    Claim(
        "section-2-resampling",
        "Sections 2.2 and 5.2",
        "The best (1+1) EA that skips idle steps is quoted at about 0.404 n². With the best rate at every level, "
        "we obtain 0.4026 n², which is also above 0.388 n². The quoted variant may differ from ours.",
        [Values("C ~= 0.4026", C=BEST_RESAMPLING), Values("C > U", C=BEST_RESAMPLING, U=UNBIASED)],
    ),
    Claim(
        "section-2-unbiased-optimum",
        "Sections 2.2, 4 and 4.2",
        "With operators of every size, the best constant is about 0.388.",
        Values("U ~= 0.388", U=UNBIASED),
        uses="theorem-3",
    ),
    Cited(
        "section-2-complexities",
        "Section 2.2",
        "The black-box complexities of LeadingOnes, and the runtimes of sig-cGA, scGA and CSA.",
        by="Afshani et al. 2013, Lehre and Witt 2012, Doerr and Lengler 2018, Doerr and Krejca 2018, "
        "Friedrich et al. 2016, and Moraglio and Sudholt 2017",
    ),
]
