"""Print docs/errata.md from the claims in proofs/."""

import re

from theorycheck import Erratum, paper
from theorycheck.claims.loading import paper_claims
from theorycheck.claims.results import WEIGHTS

HEAD = """\
# Errata

The paper is {citation}. The version checked is {version}. Some points may already be mended there.

None of them overturns a theorem, and each cause is counted once. `theorycheck verify ID` refutes the printed form,
checks the correction, and says what follows. What speaks for the authors is in italics.
"""
TAIL = """
## Remarks, which are not errors

| Claim | Remark |
|---|---|
| `section-2-resampling` | 0.404 n² is quoted for an EA that may differ from ours, which gives 0.4026 n². |
| `table-1-last-column` | 0.39830 is 0.398309, cut off. |
| `figure-6`, `figure-7`, `figure-8` | All nine averages are within noise of the exact means. |
| `figure-4-anytime` | GRG's advantage grows for smaller targets, though not against the EA for every k and target. |
| `figure-5-robustness` | The exact threshold is 1.45 n ln n, which fits 1.5 on a grid. |
| `figure-5-detriment` | "0.6 n²" is true, and probably means 0.6 n ln n. |
| `figure-6-growth` | The round figure n = 200 is exactly 183. |
| `figure-6-spread` | The curves draw together for large n, after first drawing apart. |
| `figure-7-order` | At some targets GRG₄ leads Simple₃ by 0.02%, which is within noise. |
"""


def escaped(text: str) -> str:
    """Formulas stay in their backticks, and the rest is escaped."""
    return re.sub(r"(`[^`]*`)|[*_<]", lambda found: found[1] or "\\" + found[0], text)


def page() -> str:
    errata = [claim for claim in paper_claims() if isinstance(claim, Erratum)]
    parts = [HEAD.format(citation=paper.CITATION, version=paper.VERSION)]
    for weight, (_, title) in WEIGHTS.items():
        parts.append(f"\n## {title.capitalize()}\n\n")
        for claim in errata:
            if claim.weight == weight:
                parts.append(
                    f"- **{claim.source}** (`{claim.id}`). {escaped(claim.says)} *{escaped(claim.in_favour)}*\n"
                )
    return "".join(parts) + TAIL


if __name__ == "__main__":
    print(page(), end="")
