"""What it costs to read a document's source, and to check it again after one edit.

python benchmarks/rereading.py paper.tex

Processor time is counted, with that of child processes, in units of `python -c "import sympy"`. The document's folder
and the cache are temporary copies. The cache is moved by XDG_CACHE_HOME, so this needs Linux.
"""

import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import cpu_seconds, python

from theorycheck.documents.passages import read_document

NEW_STEP = "\n\\[ (n+7)^2 - n^2 = 14n + 49 \\]\n"
END = r"\end{document}"


def main(original: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_CACHE_HOME=f"{folder}/cache", THEORYCHECK_NO_CACHE="0")
        for source in read_document(original).sources:
            copy = Path(folder, "paper", os.path.relpath(source, original.parent))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        path = Path(folder, "paper", original.name)
        body, _, _ = path.read_text("utf-8", "replace").partition(END)
        unit = cpu_seconds(python("-c", "import sympy"))
        print(f"one unit: {unit:.2f} s")
        for label, added in [("first run", ""), ("new sentence", "That is all."), ("new step", NEW_STEP)]:
            path.write_text(body + added + END, "utf-8")
            seconds = cpu_seconds(python("-m", "theorycheck", "verify", str(path), check=False), 1)
            print(f"{label}: {seconds / unit:.1f} units")
        read = partial(read_document, path)
        once = cpu_seconds(read)
        path.write_text(body + (body.partition(r"\begin{document}")[2] or body) * 9 + END, "utf-8")
        growth = cpu_seconds(read, 1) / once
        print(f"source and passages: {once / unit:.2f} units; ten times the text: {growth:.1f} times that")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
