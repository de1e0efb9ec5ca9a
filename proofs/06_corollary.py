"""Corollary 6: Permutation, Greedy and Random Gradient with one and two flips. It is Corollary 14's case k = 2."""

from _notation import LEVELS
from _symbols import EACH_LEVEL, SIZES, lines

from theorycheck import Claim, Constant, LeadingConstant, Policy, Statement, Values

PROOF = "Corollary 6, proof"
TWO = f"{SIZES}, k = 2, k constant"

claims = [
    Claim(
        "corollary-6",
        "Corollary 6",
        "With one and two flips, Permutation, Greedy and Random Gradient also take ln(3)/2 n² + o(n²).",
        Values("ln(3)/2 ~= 0.54931"),
        states=lines(TWO, *(f"{T} = ln(3)/2 n^2 + o(n^2)" for T in ("T(PERM)", "T_G(k)", "T(RG)"))),
        uses=["corollary-6-step-simple-random", "corollary-14-step-within-n"],
        tests=[LeadingConstant(Policy(name), "ln(3)/2") for name in ("permutation", "greedy", "random-gradient")],
        title="three more mechanisms, 1 and 2 flips",
    ),
    Claim(
        "corollary-6-step-simple-random",
        PROOF,
        "With equal weights, Simple Random takes the sum of Theorem 5 at p_1 = 1/2.",
        states=lines(
            TWO,
            f"A(SR, i) = 2n^2/(3n-2i-2) {EACH_LEVEL}",
            "T(SR) = 1/2 sum(2n^2/(3n-2i-2), i, 0, n-1)",
        ),
        uses=["theorem-3", "premise-12", "section-3-two-operators"],
    ),
    Claim(
        "corollary-6-proof",
        PROOF,
        "The wait 2/p_i differs from Simple Random's by at most a constant, and both operators improve together with "
        "chance at most 2/n².",
        [
            Statement("0 <= 2/(1/n + (1 - 1/n)(2n-2i-2)/n^2) - 2n^2/(3n-2i-2) <= 1", LEVELS),
            Statement("1/n * (2n-2i-2)/n^2 <= 2/n^2", LEVELS),
        ],
    ),
    Claim(
        "corollary-6-step-rare-events",
        PROOF,
        "A wait is O(n) and a repeated try succeeds with chance at most 2/n. So double successes cost O(n) in all.",
        [
            Statement("2/(1/n + (1 - 1/n)(2n-2i-2)/n^2) <= 2n", LEVELS),
            Statement("max(1/n, (2n-2i-2)/n^2) <= 2/n", LEVELS),
            Statement("O(n^2) * 2/n^2 * 2n = O(n)"),
        ],
    ),
    Claim(
        "corollary-6-earlier-bound",
        "After Corollary 6",
        "An earlier lower bound of 0.846 n² for Random Gradient lies above its runtime of 0.549 n². "
        "The mended bound of 0.401 n² does not.",
        [
            Values("(4 + 3 ln(10/3))/9 ~= 0.846"),
            Values("3 ln(10/3)/9 ~= 0.401"),
            Values("ln(3)/2 ~= 0.549"),
            Values("3 ln(10/3)/9 < ln(3)/2 < (4 + 3 ln(10/3))/9"),
        ],
        uses="corollary-6",
        tests=Values("C ~= 0.549", C=Constant("random-gradient")),
    ),
]
