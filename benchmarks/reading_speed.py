"""Times `verify` on a LaTeX file, and on the same text several times over, with no remembered verdicts.

    python benchmarks/reading_speed.py paper.tex [--copies 10]

Processor time includes the workers. The time that a one-line document takes is start-up, and is left out of the ratio.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(path: Path) -> tuple[float, float]:
    """On the processor, and on the clock."""
    before, start = os.times(), time.monotonic()
    command = [sys.executable, "-m", "theorycheck", "verify", str(path), "--no-cache"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode not in (0, 1, 3):
        sys.exit(run.stderr)
    after = os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return used, time.monotonic() - start


def main() -> None:
    parser = argparse.ArgumentParser(description="Time verify on a document and on copies of it.")
    parser.add_argument("document", type=Path)
    parser.add_argument("--copies", type=int, default=10)
    options = parser.parse_args()
    once, clock = seconds(options.document)
    print(f"{options.document.name}: {once:.1f} s of processor time, {clock:.1f} s on the clock")
    if options.copies > 1:
        text = options.document.read_text(encoding="utf-8", errors="replace")
        preamble, body = re.split(r"(?<=\\begin\{document\})|\A(?!(?s:.*)\\begin\{document\})", text, maxsplit=1)
        with tempfile.TemporaryDirectory() as folder:
            long, short = Path(folder, "long.tex"), Path(folder, "short.tex")
            long.write_text(preamble + body.partition("\\end{document}")[0] * options.copies, encoding="utf-8")
            short.write_text("\\[ 2n = n + n \\] \\[ 3n = n + 2n \\]", encoding="utf-8")
            (many, _), (start_up, _) = seconds(long), seconds(short)
        print(
            f"{options.copies} copies: {many:.1f} s, which is {(many - start_up) / (once - start_up):.1f} times as much"
        )


if __name__ == "__main__":
    main()
