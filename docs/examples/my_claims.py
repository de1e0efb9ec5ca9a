from theorycheck import Claim, Erratum, LeadingConstant, Mean, Policy, Statement, Values

claims = [
    Claim(
        "half-rate",
        "Theorem 1",
        "With rate 1/(2n), the (1+1) EA has the leading constant 2(√e - 1).",
        LeadingConstant(Policy("ea", rate="1/(2n)"), "2 (sqrt(e) - 1)"),
    ),
    Claim(
        "greedy-is-slower",
        "Lemma 2",
        "Greedy is slower than RLS.",
        Values("G > n^2/2", lambda: ({"n": n, "G": Mean("greedy", n)} for n in range(1, 50))),
        instances="n < 50",
    ),
    Erratum(
        "no-flip",
        "Equation 3",
        "The chance that no bit flips is below 1/e, not above it.",
        printed=Statement("(1-1/n)^n >= 1/e", "n integer, n >= 2"),
        corrected=Statement("(1-1/n)^(n-1) >= 1/e", "n integer, n >= 2"),
        consequence="The proof needs only the second form.",
    ),
]
