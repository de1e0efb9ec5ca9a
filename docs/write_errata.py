"""Print docs/errata.md from the claims in proofs/."""

import re

from theorycheck import Erratum, paper
from theorycheck.claims.loading import paper_claims
from theorycheck.claims.results import WEIGHTS

HEAD = """\
# Errata

The paper is {citation}. The version checked is {version}. Some of these points may already be mended there.

None of the points below overturns a theorem. We list them in the hope that they help readers and any future revision.
In each case `theorycheck verify ID` refutes the printed form, checks the correction, and shows both. `theorycheck
report` typesets them. The first group holds numbers that a reader might quote. A step of a proof that fails as printed,
and that a small change mends, counts as a gap.
"""
COLUMNS = "| Place and id | Printed, and corrected | In the authors' favour | What follows |\n|---|---|---|---|\n"
TAIL = """
## What is not an error

- **Cut-off digits.** The optimum for k = 4 is 0.398309, which Table 1 and Figure 2 print as 0.39830
  (`table-1-last-column`, `figure-2`).
- **Sampling noise.** The paper's averages of 10,000 runs differ from the exact means in their last digits. Judged by
  the exact variance, all nine are within noise (`figure-6`, `figure-7`, `figure-8`).
- **A round figure.** Section 5.1 says that GRG needs n of at least 200 to beat RLS. Its exact mean does so from
  n = 183 (`figure-6-growth`).
- **A true sentence that is probably a slip.** Section 5.1 says that GRG worsens past τ = 0.6 n². It does, and already
  from 0.6 n ln n, which is the unit of Figure 5 (`figure-5-detriment`).
"""


def cell(text: str) -> str:
    """Formulas stay in their backticks, and the rest is escaped."""
    return re.sub(r"(`[^`]*`)|[|*_<]", lambda found: found[1] or "\\" + found[0], text)


def page() -> str:
    errata = [claim for claim in paper_claims() if isinstance(claim, Erratum)]
    parts = [HEAD.format(citation=paper.CITATION, version=paper.VERSION)]
    for weight, (_, title) in WEIGHTS.items():
        parts.append(f"\n## {title.capitalize()}\n\n{COLUMNS}")
        for claim in errata:
            if claim.weight == weight:
                texts = " | ".join(map(cell, (claim.says, claim.in_favour, claim.consequence)))
                parts.append(f"| {claim.source}<br>`{claim.id}` | {texts} |\n")
    return "".join(parts) + TAIL


if __name__ == "__main__":
    print(page(), end="")
