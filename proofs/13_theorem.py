"""Theorem 13: Simple Random with sizes 1..k."""

from _notation import theorem_13
from _symbols import EACH_LEVEL, SUMS, lines, random_choice

from theorycheck import Claim, Constant, LeadingConstant, Mean, Policy, Statement, Values

PROOF = "Theorem 13, proof"
ALL_L = "sum(L(m, i), m, 1, k)"


def simple(k: int) -> Constant:
    return Constant("simple-random", k=k)


def exact_means():
    return ({"k": k, "n": n, "T": Mean("simple-random", n, k=k)} for k, n in ((3, 30), (5, 30), (2, 8000)))


claims = [
    Claim(
        "theorem-13",
        "Theorem 13",
        "With sizes 1..k for a constant k, Simple Random takes the stated sum less o(n²).",
        states=Statement(f"T(SR) = {random_choice()} - o(n^2)", f"{SUMS}, k constant"),
        uses="theorem-13-step-total",
        tests=Values(f"-k^5 n/2 <= T - {theorem_13()} <= 1e-9 T", exact_means),
        title="Simple Random, k operators",
    ),
    Claim(
        "theorem-13-step-one-flip",
        PROOF,
        "One flip keeps the sum of the leading terms at 1/n or more.",
        states=lines(SUMS, f"{ALL_L} >= L(1, i) {EACH_LEVEL}", f"{ALL_L} >= 1/n {EACH_LEVEL}"),
        uses=["lemma-10-step-next", "lemma-10-step-rates"],
    ),
    Claim(
        "theorem-13-step-chance",
        PROOF,
        "The errors of Lemma 10 add at most k⁴/n² to it.",
        states=lines(SUMS, f"{ALL_L} <= S(i) <= {ALL_L} + k^4/n^2 {EACH_LEVEL}"),
        uses="lemma-10",
    ),
    Claim(
        "theorem-13-step-wait",
        PROOF,
        "So they take only a constant off the wait.",
        states=lines(SUMS, f"k/{ALL_L} - k^5 <= A(SR, i) <= k/{ALL_L} {EACH_LEVEL}"),
        uses=["premise-12", "theorem-13-step-chance", "theorem-13-step-one-flip"],
    ),
    Claim(
        "theorem-13-step-total",
        PROOF,
        "Theorem 3 adds the waits up.",
        states=lines(SUMS, f"-k^5 n/2 <= T(SR) - {random_choice()} <= 0"),
        uses=["theorem-3", "theorem-13-step-wait", "theorem-13-step-one-flip"],
    ),
    Claim(
        "theorem-13-constants",
        "After Theorem 13",
        "For k = 3 the constant is (3√2/4)·atan(√2/2) ≈ 0.65281.",
        [
            LeadingConstant(Policy("simple-random", k=3), "3 sqrt(2)/4 atan(sqrt(2)/2)"),
            Values("C ~= 0.65281", C=simple(3)),
        ],
        uses="theorem-13",
    ),
    Claim(
        "theorem-13-more-operators",
        "After Theorem 13",
        "Each further operator makes Simple Random slower.",
        Values("C < D", lambda: ({"k": k, "C": simple(k), "D": simple(k + 1)} for k in range(1, 8))),
        instances="k ≤ 8",
    ),
]
