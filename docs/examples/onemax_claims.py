"""The textbook analysis of the (1+1) EA on OneMax. The potential s is the number of zeros."""

from theorycheck import Claim, Statement, Values, drift

EA = "T = ea --problem onemax"


def drifts():
    for n in (2, 5, 20, 100):
        for state in drift("ea", n, "n - ones", problem="onemax").states:
            yield {"n": n, "s": n - state.state, "D": state.drift}


claims = [
    Claim(
        "one-flip",
        "Step 1",
        "One of the s zeros flips, and no other bit, with chance at least `s/(e n)`.",
        Statement("s/n (1 - 1/n)^(n-1) >= s/(e n)", "n integer, n >= 2, s >= 1"),
    ),
    Claim(
        "drift",
        "Step 2",
        "The drift D of the number of zeros is at least `s/(e n)`.",
        Values("D >= s/(e n)", drifts),
        instances="every state at n = 2, 5, 20 and 100",
        uses="one-flip",
    ),
    Claim(
        "bound",
        "Step 3",
        "By multiplicative drift, the mean is at most `e n (1 + ln n)`.",
        Statement("T <= e n (1 + ln(n))", "n integer, n >= 2", model=EA),
        uses="drift",
    ),
    Claim(
        "slack",
        "Step 4",
        "The bound has the right leading term, and is too large by a term of order n.",
        Statement("T = e n (1 + ln(n)) - Theta(n)", "n integer, n >= 2", model=EA),
    ),
]
