from theorycheck import Claim, Erratum, LeadingConstant, Mean, Policy, Premise, Statement, Values

CHANCE = "1/n (1-1/n)^i"


def to(target):
    return Mean("ea", 6, target=target, rational=True)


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
        "The chance `(1-1/n)^n` that no bit flips is below `1/e`, not above it.",
        printed=Statement("(1-1/n)^n >= 1/e", "n integer, n >= 2"),
        corrected=Statement("(1-1/n)^(n-1) >= 1/e", "n integer, n >= 2"),
        weight="gap",
        consequence="The proof needs only the second form.",
    ),
    Premise(
        "level-chance",
        "Section 2",
        "The (1+1) EA leaves level i if it flips the first zero and none of the i ones.",
        Values(f"2 (T - S) {CHANCE} = 1", lambda: ({"n": 6, "i": i, "S": to(i), "T": to(i + 1)} for i in range(6))),
        instances="n = 6",
    ),
    Claim(
        "quadratic",
        "Theorem 4",
        "The (1+1) EA takes at most e n²/2 steps.",
        Statement(f"1/({CHANCE}) <= e n", "n, i integer, n >= 2, 0 <= i <= n - 1"),
        uses=["level-chance", "paper:theorem-3"],
        argument="Each of the n waits is at most e n, and the runtime is half their sum.",
        tests=Values("T <= e n^2/2", T=Mean("ea", 100), n=100),
    ),
]
