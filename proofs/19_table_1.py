"""Table 1, which is captioned as Theorem 15's sum at w = 100,000. Each cell is (k, τ): (as printed, as computed)."""

from _notation import HUGE

from theorycheck import Claim, Constant, Erratum, Mean, StageBound, Values

FROM_STAGE_START = {
    (2, "5n"): ("0.46493", "0.46491"),
    (3, "5n"): ("0.46802", "0.46799"),
    (4, "5n"): ("0.48102", "0.48098"),
    (5, "5n"): ("0.49630", "0.49626"),
    (2, "50n"): ("0.42363", "0.42345"),
    (3, "50n"): ("0.40579", "0.40552"),
    (4, "50n"): ("0.39897", "0.39863"),
    (5, "50n"): ("0.39568", "0.39527"),
}
FROM_UNCAPPED = {
    (11, "5n"): ("3.090e23", "0.59065"),
    (11, "50n"): ("8785.8", "0.39026"),
    (18, "5n"): ("1.886e44", "0.69974"),
    (18, "50n"): ("5.363e24", "0.38938"),
    (18, "100n"): ("1034.8", "0.38909"),
}
FROM_THE_LIMIT = {
    (2, "100n"): ("0.42329", "0.42333"),
    (3, "100n"): ("0.40525", "0.40532"),
    (4, "100n"): ("0.39830", "0.39839"),
    (5, "100n"): ("0.39492", "0.39501"),
    (11, "100n"): ("0.38987", "0.38997"),
}
LAST_COLUMN = {2: "0.42329", 3: "0.40525", 4: "0.39830", 5: "0.39492", 11: "0.38987", 18: "0.38899"}


def digits(cells, which: int, **options) -> list[Values]:
    return [
        Values(f"B ~= {cell[which]}", B=StageBound(**{"k": k, "tau": tau, **options}))
        for (k, tau), cell in cells.items()
    ]


def long_periods():
    for k in LAST_COLUMN:
        w = 100_000 if k <= 5 else 500  # with many operators, so steep a sum takes seconds to enclose
        yield {"k": k, "w": w, "B": StageBound(k=k, tau="1000n", w=w), "C": Constant("optimal", k=k)}


claims = [
    Erratum(
        "table-1-small-k",
        "Table 1, and after Theorem 8",
        "The cells for `k <= 5` at 5n and 50n, and the text's two values, are a little above the theorem's sum, such "
        "as 0.46493 for 0.46491.",
        printed=digits(FROM_STAGE_START, 0),
        corrected=digits(FROM_STAGE_START, 1) + digits(FROM_STAGE_START, 0, variant="stage-start"),
        in_favour="They are valid bounds, and match the sum with the proof's own exponent `(j-1)/w` in the numerator.",
        consequence="The printed values remain valid upper bounds.",
    ),
    Erratum(
        "table-1-large-k",
        "Table 1, k = 11 and 18",
        "Five cells are far above the theorem's sum, for example `3.090e23` for 0.59065. They match the sum at "
        "`w = 1000` with M_m not capped at `tau/n`.",
        printed=digits(FROM_UNCAPPED, 0),
        corrected=digits(FROM_UNCAPPED, 1) + digits(FROM_UNCAPPED, 0, variant="uncapped", w=1000),
        in_favour="They are valid upper bounds, and the caption warns that they are far from tight.",
        consequence="Theorem 15 is much sharper for large k than the table and its caption suggest.",
    ),
    Erratum(
        "table-1-100n",
        "Table 1, τ = 100n",
        "Five cells match Theorem 12's optimum, and are a little below Theorem 15's sum. For `k = 2`, 0.42329 is "
        "printed, the sum is 0.42333, and GRG's constant is 0.423328.",
        printed=digits(FROM_THE_LIMIT, 0),
        corrected=[
            *digits(FROM_THE_LIMIT, 1),
            *(Values(f"C ~= {cell[0]}", C=Constant("optimal", k=k)) for (k, _), cell in FROM_THE_LIMIT.items()),
            Values("T/n^2 ~= 0.423328", T=Mean("grg", HUGE, tau="100n"), n=HUGE),
        ],
        in_favour="The sum tends to the printed values as `tau/n` grows.",
        consequence="The values change in the fourth or fifth decimal place. Theorem 15 is unaffected.",
    ),
    Claim(
        "table-1-last-column",
        "Table 1, last column",
        "The last column is the optimum for each k. As τ/n grows, the sum over w stages comes within 1/w of it.",
        [
            *(Values(f"C ~= {printed}", C=Constant("optimal", k=k)) for k, printed in LAST_COLUMN.items()),
            Values("0 < B - C < 1/w", long_periods),
        ],
        instances="the sum at τ = 1000n",
    ),
    Erratum(
        "table-1-last-column-condition",
        "Table 1, last column",
        "For `k = 11` and 18, `tau = n ln(n)/10` is outside Theorem 15's condition. The heading `tau = n ln(n)/20` "
        "would cover every row.",
        printed=[Values("1/10 < 1/k", k=k) for k in (11, 18)],
        corrected=[Values("1/20 < 1/k", k=k) for k in LAST_COLUMN],
        weight="gap",
        in_favour="The caption gives the column as the best possible for each k, which it is.",
        consequence="The values stand under the new heading.",
    ),
]
