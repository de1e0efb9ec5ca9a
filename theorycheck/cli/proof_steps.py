"""`check --explain`: each link's proof as numbered steps."""

import textwrap

from theorycheck.display.tables import Table, latex_text
from theorycheck.verdicts import Result

_WIDTH = 116
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath}
\sloppy
\begin{document}
"""


def as_lines(link: Result) -> list[str]:
    return [
        textwrap.fill(
            step.text,
            _WIDTH,
            initial_indent=f"{number:3}. ",
            subsequent_indent=" " * 5,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for number, step in enumerate(link.steps, 1)
    ]


def as_table(result: Result) -> Table:
    """A row for each step. A link with no proof has one row, with its evidence."""
    rows = []
    for place, link in enumerate(result.parts, 1):
        steps = [(str(number), step.text) for number, step in enumerate(link.steps, 1)] or [("", link.evidence)]
        rows += [(str(place), link.statement, link.verdict.value, *step) for step in steps]
    return Table(("link", "statement", "verdict", "step", "text"), rows)


def as_document(result: Result, conditions: str) -> str:
    """A whole document for pdfLaTeX."""
    paragraphs = [rf"\noindent\textbf{{Conditions.}} \texttt{{{latex_text(conditions)}}}"] if conditions else []
    for link in result.parts:
        heading = rf"\paragraph{{{link.verdict.value.capitalize()}.}} $\displaystyle {link.latex}$"
        paragraphs += [heading, rf"\medskip\noindent {latex_text(link.evidence)}"]
        if link.steps:
            items = "".join(f"\\item {step.latex}\n" for step in link.steps)
            paragraphs.append(f"\\begin{{enumerate}}\n{items}\\end{{enumerate}}")
    return _PREAMBLE + "\n\n".join(paragraphs) + "\n\\end{document}"
