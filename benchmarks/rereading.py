"""What it costs to read a document's source, and to check it again after one edit.

python benchmarks/rereading.py paper.tex

Processor time is counted, with that of child processes, in units of `python -c "import sympy"`. The document's folder
and the cache are temporary copies. The cache is moved by XDG_CACHE_HOME, so this needs Linux.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from theorycheck.documents.passages import read_document

NEW_STEP = "\n\\[ (n+7)^2 - n^2 = 14n + 49 \\]\n"
END = r"\end{document}"


def seconds(*arguments: str) -> float:
    def used() -> float:
        return os.times().children_user + os.times().children_system

    start = used()
    subprocess.run([sys.executable, *arguments], capture_output=True)
    return used() - start


def reading(path: Path) -> float:
    start = time.process_time()
    read_document(path)
    return time.process_time() - start


def main(original: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_CACHE_HOME=f"{folder}/cache", THEORYCHECK_NO_CACHE="0")
        for source in read_document(original).sources:
            copy = Path(folder, "paper", os.path.relpath(source, original.parent))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        path = Path(folder, "paper", original.name)
        body, _, _ = path.read_text("utf-8", "replace").partition(END)
        unit = min(seconds("-c", "import sympy") for _ in range(3))
        print(f"one unit: {unit:.2f} s")
        for label, added in [("first run", ""), ("new sentence", "That is all."), ("new step", NEW_STEP)]:
            path.write_text(body + added + END, "utf-8")
            print(f"{label}: {seconds('-m', 'theorycheck', 'verify', str(path)) / unit:.1f} units")
        once = min(reading(path) for _ in range(3))
        path.write_text(body + (body.partition(r"\begin{document}")[2] or body) * 9 + END, "utf-8")
        print(
            f"source and passages: {once / unit:.2f} units; ten times the text: {reading(path) / once:.1f} times that"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
