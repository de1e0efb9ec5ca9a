"""Theorems 5 and 13 and Corollaries 6 and 14: Simple Random, Permutation, Greedy and Random Gradient."""

from itertools import product

from theorycheck import Claim, Constant, LeadingConstant, Mean, Policy, Statement, Values

FAMILIES = ("bitflip", "rls")
OTHERS = ("permutation", "greedy", "random-gradient")
LEVELS = "n integer, i integer, n >= 2, 0 <= i <= n - 1"
THEOREM_13 = "k/2 sum(1/sum(m/n ((n-i-1)/n)^(m-1), m, 1, k), i, 0, n-1)"
THREE_OPERATORS = "3 sqrt(2)/4 atan(sqrt(2)/2)"


def simple(k: int) -> Constant:
    return Constant("simple-random", k=k)


def exact_means(policies, families=FAMILIES):
    for policy, family, k, n in product(policies, families, range(2, 6), (30, 300)):
        yield {"k": k, "n": n, "T": Mean(policy, n, k=k, family=family)}


claims = [
    Claim(
        "theorem-5",
        "Theorem 5",
        "Simple Random that flips one bit with chance p takes ln((2-p)/p)/(4(1-p)) n² + o(n²). "
        "It takes n²/2 at p = 1, and is stuck at p = 0.",
        [
            *(
                LeadingConstant(Policy("simple-random", p1="p", family=family), "ln((2-p)/p)/(4(1-p))")
                for family in FAMILIES
            ),
            LeadingConstant(Policy("simple-random", p1=1), "1/2"),
            Values("T = infinity", T=Mean("simple-random", 100, p1=0)),
        ],
    ),
    Claim(
        "theorem-5-equal-weights",
        "After Theorem 5",
        "At p = 1/2 the wait is 2n²/(3n-2i-2) and the constant is ln(3)/2 ≈ 0.54931, which is worse than RLS.",
        [
            LeadingConstant(Policy("simple-random"), "ln(3)/2"),
            Statement("1/(1/2 * 1/n + 1/2 * (2n-2i-2)/n^2) = 2n^2/(3n-2i-2)", LEVELS),
            Values("C ~= 0.54931", C=simple(2)),
            Values("C > 1/2", C=simple(2)),
        ],
    ),
    Claim(
        "theorem-5-best-weight",
        "After Theorem 5",
        "The constant falls as p grows, so p = 1 is best. The second check is the sign of its derivative.",
        [
            Statement("ln((2-p)/p)/(4(1-p)) > 1/2", "0 < p < 1"),
            Statement("ln((2-p)/p) < (1-p) (1/p + 1/(2-p))", "0 < p < 1"),
        ],
    ),
    Claim(
        "corollary-6",
        "Corollary 6",
        "With one and two flips, Permutation, Greedy and Random Gradient also take ln(3)/2 n² + o(n²).",
        [LeadingConstant(Policy(name, family=family), "ln(3)/2") for name, family in product(OTHERS, FAMILIES)],
    ),
    Claim(
        "corollary-6-proof",
        "Corollary 6, proof",
        "The wait 2/pᵢ differs from Simple Random's by at most a constant, and both operators improve together with "
        "chance at most 2/n².",
        [
            Statement("0 <= 2/(1/n + (1 - 1/n)(2n-2i-2)/n^2) - 2n^2/(3n-2i-2) <= 1", LEVELS),
            Statement("1/n * (2n-2i-2)/n^2 <= 2/n^2", LEVELS),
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
            Values("C ~= 0.549", C=Constant("random-gradient")),
            Values("3 ln(10/3)/9 < C < (4 + 3 ln(10/3))/9", C=Constant("random-gradient")),
        ],
    ),
    Claim(
        "theorem-13",
        "Theorem 13",
        "With sizes 1..k, Simple Random takes the stated sum less o(n²). The gap is at most kn.",
        [
            Values(f"abs(T - {THEOREM_13}) <= k n", lambda: exact_means(["simple-random"])),
            Values(f"T <= (1 + 1e-9) {THEOREM_13}", lambda: exact_means(["simple-random"], ["bitflip"])),
        ],
        instances="k ≤ 5 in both families",
    ),
    Claim(
        "theorem-13-constants",
        "After Theorem 13",
        "For k = 3 the constant is (3√2/4)·atan(√2/2) ≈ 0.65281.",
        [
            *(LeadingConstant(Policy("simple-random", k=3, family=family), THREE_OPERATORS) for family in FAMILIES),
            Values("C ~= 0.65281", C=simple(3)),
        ],
    ),
    Claim(
        "theorem-13-more-operators",
        "After Theorem 13",
        "Each further operator makes Simple Random slower.",
        Values("C < D", lambda: ({"k": k, "C": simple(k), "D": simple(k + 1)} for k in range(1, 12))),
        instances="k ≤ 12",
    ),
    Claim(
        "corollary-14",
        "Corollary 14",
        "With sizes 1..k, Permutation, Greedy and Random Gradient take Theorem 13's sum, up to o(n²).",
        [
            *(
                LeadingConstant(Policy(name, k=3, family=family), THREE_OPERATORS)
                for name, family in product(OTHERS, FAMILIES)
            ),
            Values(f"abs(T - {THEOREM_13}) <= k n", lambda: exact_means(OTHERS)),
        ],
        instances="k ≤ 5 in both families",
    ),
]
