"""Count the verdicts on labelled claims about runtimes: python benchmarks/runtime_bounds.py [FILE [PATTERN]]

Each line is `true | statement | conditions | model: ...`, with further `| model: ...`, `| given: ...` or
`| potential: ...`. A true claim should be proved, and a false one must not be. The lines that miss are listed.
"""

import re
import sys
from collections import Counter
from pathlib import Path

from theorycheck import check

SEPARATOR = re.compile(r"\|(?![^\[]*\])")

path = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_suffix(".txt")
counts = {"true": Counter(), "false": Counter()}
for line in path.read_text(encoding="utf-8").splitlines():
    if line.strip() and not line.startswith("#") and re.search("".join(sys.argv[2:]), line):
        label, statement, where, *rest = map(str.strip, SEPARATOR.split(line))
        options = [part.split(": ", 1) for part in rest]
        models, given = ([value for key, value in options if key == wanted] for wanted in ("model", "given"))
        result = check(statement, where, model=models, given=given, potential=dict(options).get("potential"))
        counts[label][result.verdict.value] += 1
        if (result.verdict == "proved") != (label == "true"):
            print(f"  {result.verdict}: {line}\n    {result.evidence}", flush=True)
for label, found in counts.items():
    print(f"{found.total()} {label}: {', '.join(f'{n} {key}' for key, n in found.most_common())}")
