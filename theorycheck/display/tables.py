"""A table of text, written as CSV, Markdown or LaTeX. Cell text never becomes markup or a spreadsheet formula."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_ROUNDING_NOISE = 1e-13
"""A double that is this close to a whole number, relatively, was that number before its sums were rounded."""
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: "{" + sign + "}" for sign in "[]*"},
    **{sign: f"$^{digit}$" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{sign: f"$_{digit}$" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{sign: f"$\\{unicodedata.name(sign).split()[-1].lower()}$" for sign in "αγδεμπρστω"},
    **{sign: f"$\\{unicodedata.name(sign).split()[-1].title()}$" for sign in "ΣΘΩ"},
    **{"≤": r"$\leq$", "≥": r"$\geq$", "≈": r"$\approx$", "≠": r"$\neq$", "±": r"$\pm$", "·": r"$\cdot$"},
    **{"×": r"$\times$", "→": r"$\to$", "∞": r"$\infty$", "∫": r"$\int$", "∈": r"$\in$", "λ": r"$\lambda$"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "−": "$-$",
    "⁻": "$^-$",
    "ᵢ": "$_i$",
    "√": r"$\surd$",
    "½": "$1/2$",
    "–": "--",
    "—": "---",
    "…": r"\dots{}",
    "\n": " ",
}


def latex_text(text: str) -> str:
    """Text that plain pdfLaTeX typesets as it stands. A sign that it lacks is written as its code point."""

    def escape(sign: str) -> str:
        if sign in _LATEX:
            return _LATEX[sign]
        accented = sign <= "ÿ" and unicodedata.normalize("NFD", sign)[0].isascii()
        return sign if accented and sign.isprintable() else f"U+{ord(sign):04X}"

    return "".join(map(escape, text))


class _Rounded(str):
    """A double's text for people, which remembers the double for CSV."""

    value: float


def figure(value: object, digits: int = 10) -> str:
    """A cell's text. Doubles get so many significant digits, but never look whole unless they are. None is empty.

    >>> figure(7620815424.5), figure(1249.99996, 7), figure(1250.0)
    ('7620815424.5', '1250.000', '1250')
    """
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = f"{value:.{digits}g}"
    if (bare := text.lstrip("-")).isdecimal() and not math.isclose(value, int(text), rel_tol=_ROUNDING_NOISE):
        text = f"{value:.{max(1, digits - len(bare))}f}"
    cell = _Rounded(text)
    cell.value = float(value)
    return cell


def _csv_cell(text: str) -> str:
    if isinstance(text, _Rounded):
        return repr(text.value).removesuffix(".0")
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def _markdown_cell(text: str) -> str:
    return re.sub(r"([\\|*_`<>\[\]&$])", r"\\\1", text).replace("\n", " ")


@dataclass(frozen=True)
class Table:
    """Rows of text under a header, with notes below. CSV leaves the notes out, and keeps every digit of a `figure`."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def csv(self, *, rounded: bool = False) -> str:
        out = io.StringIO()
        rows = (map(str, row) if rounded else row for row in (self.header, *self.rows))
        csv.writer(out, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
        return out.getvalue()

    def markdown(self) -> str:
        head, *body = ("| " + " | ".join(map(_markdown_cell, row)) + " |" for row in (self.header, *self.rows))
        notes = ("\n" + _markdown_cell(note) for note in self.notes)
        return "\n".join([head, "|---" * len(self.header) + "|", *body, *notes]) + "\n"

    def latex(self) -> str:
        """A `tabular` that needs no package. Columns of long text wrap."""
        wide = [max(map(len, column)) > 45 for column in zip(self.header, *self.rows, strict=True)]
        spec = "".join(f"p{{{0.55 / sum(wide):.2f}\\linewidth}}" if is_wide else "l" for is_wide in wide)
        head, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.header, *self.rows))
        notes = (r"\par{\footnotesize " + latex_text(note) + r"\par}" for note in self.notes)
        lines = [rf"\begin{{tabular}}{{{spec}}}", r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"]
        if max(sum(map(len, row)) for row in self.rows or [""]) > 60:
            lines = [r"{\footnotesize\setlength{\tabcolsep}{3pt}%", *lines[:-1], lines[-1] + "}"]
        return "\n".join([*lines, *notes]) + "\n"
