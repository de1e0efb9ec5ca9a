"""Print docs/errata.md from the claims in proofs/."""

import re

from theorycheck import Erratum, paper
from theorycheck.claims.loading import paper_claims

HEAD = """\
# Errata

The paper is {citation}. The version checked is {version}. Some of these points may already be mended there.

The paper's main results stand: none of the points below overturns a theorem. We list them in the hope that they help
readers and any future revision. In each case `theorycheck verify ID` refutes the printed form, checks the correction,
and shows both.
"""
TAIL = """
## What is not an error

- **Cut-off digits.** The optimum for k = 4 is 0.398309, which Table 1 and Figure 2 print as 0.39830
  (`table-1-last-column`, `figure-2`).
- **Sampling noise.** The paper's averages of 10,000 runs differ from the exact means in their last digits. Judged by
  the exact variance, all nine are within noise (`figure-6`, `figure-7`, `figure-8`).
"""


def page() -> str:
    errata = [claim for claim in paper_claims() if isinstance(claim, Erratum)]
    parts = [HEAD.format(citation=paper.CITATION, version=paper.VERSION)]
    for title, in_proof in {"In statements, the table, the figures and the text": False, "In proofs": True}.items():
        parts.append(f"\n## {title}\n\n| Place and id | Printed, and corrected | What follows |\n|---|---|---|\n")
        for claim in errata:
            if ("-step" in claim.id) == in_proof:
                says, consequence = (re.sub(r"([|*_<])", r"\\\1", text) for text in (claim.says, claim.consequence))
                parts.append(f"| {claim.source}<br>`{claim.id}` | {says} | {consequence} |\n")
    return "".join(parts) + TAIL


if __name__ == "__main__":
    print(page(), end="")
