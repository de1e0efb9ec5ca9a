"""Count the verdicts on files of labelled statements: python benchmarks/verdicts.py benchmarks/statements/*.txt

Each line is `true | statement | conditions` or `false | statement | conditions`. Those that miss are listed.
"""

import sys
from collections import Counter
from pathlib import Path

from theorycheck import check

EXPECTED = {"true": "proved", "false": "refuted"}

for path in map(Path, sys.argv[1:]):
    counts = {label: Counter() for label in EXPECTED}
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.strip() and not line.startswith("#"):
            label, statement, where = map(str.strip, line.split("|"))
            verdict = check(statement, where).verdict.value
            counts[label][verdict] += 1
            if verdict != EXPECTED[label]:
                print(f"  {verdict}: {line}")
    for label, found in counts.items():
        print(f"{path.stem}, {found.total()} {label}: {', '.join(f'{n} {key}' for key, n in found.most_common())}")
