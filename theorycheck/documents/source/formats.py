"""What kind of document a file is, by its content where that tells, and otherwise by its name."""

import re
from enum import Enum, auto
from typing import NamedTuple

from theorycheck.archives import suffix
from theorycheck.errors import InputError


class Markup(Enum):
    LATEX = auto()
    MARKDOWN = auto()
    NOTEBOOK = auto()
    TEXT = auto()


SUFFIXES = {
    **dict.fromkeys((".tex", ".ltx", ".latex", ".rnw", ".rtex"), Markup.LATEX),
    **dict.fromkeys((".md", ".markdown", ".qmd", ".rmd"), Markup.MARKDOWN),
    ".ipynb": Markup.NOTEBOOK,
    ".txt": Markup.TEXT,
}


class Foreign(NamedTuple):
    """A format that is not read."""

    name: str
    suffixes: tuple[str, ...]
    start: bytes
    """A pattern for its first bytes."""
    remedy: str


_ASK = "Ask its author for the LaTeX, or take the TeX source from its page on arXiv."
_CONVERT = "Get LaTeX with: pandoc -s FILE -o paper.tex"
_FIRST_IN_ZIP = rb"PK\x03\x04.{26}"
_WORD = rb"\xd0\xcf\x11\xe0|\{\\rtf|" + _FIRST_IN_ZIP + rb"(?:\[Content_Types\]|_rels/|docProps/|word/\w+\.xml)"
FOREIGN = (
    Foreign("a LyX", (".lyx",), rb"#LyX", "Get LaTeX with File > Export > LaTeX, or with: lyx --export pdflatex FILE"),
    Foreign("a Typst", (".typ",), rb'#import "|#set \w+\(|#show:', _CONVERT),
    Foreign("a Word", (".docx", ".doc", ".rtf"), _WORD, f"{_CONVERT} (save a .doc as .docx first)"),
    Foreign("an OpenDocument", (".odt",), _FIRST_IN_ZIP + rb"mimetypeapplication/vnd\.oasis", _CONVERT),
    Foreign("a PDF", (".pdf",), rb"%PDF-\d", _ASK),
    Foreign("a PostScript or DVI", (".ps", ".dvi"), rb"%!PS|\xf7\x02", _ASK),
    Foreign("a 7-Zip or RAR", (".7z", ".rar"), rb"7z\xbc\xaf|Rar!\x1a", "Unpack it, and give the folder."),
)
"""Sources come before their output, since the first that a folder holds is named."""

_COMMENT = re.compile(r"(\\.)|%.*")
_CLASS = re.compile(r"\\document(?:class|style)\s*(?:\[([^\]]{0,2000})\])?\s*\{([^{}]*)\}")
_BODY = re.compile(r"\\begin\s*\{document\}")
_LOOKS_LIKE_LATEX = re.compile(r"\\(?:begin|section|chapter|input|def|newcommand)\b|\\\[|\\\(")
_LOOKS_LIKE_NOTEBOOK = re.compile(r'\s*\{\s*"(?:cells|metadata|nbformat)')


def foreign(path: str, head: bytes) -> InputError | None:
    """The refusal of a file with these first bytes, if it is in a format that is not read."""
    found = [known for known in FOREIGN if re.match(known.start, head, re.DOTALL)]
    if not found and not re.search(rb"\\documentclass|\A\x1f\x8b", head):
        found = [known for known in FOREIGN if suffix(path) in known.suffixes]
    return InputError(f"{path} is {found[0].name} file, which is not read. {found[0].remedy}") if found else None


def markup_of(path: str, text: str) -> Markup | None:
    if _LOOKS_LIKE_NOTEBOOK.match(text):
        return Markup.NOTEBOOK
    if suffix(path) in SUFFIXES:
        return SUFFIXES[suffix(path)]
    if is_root(text) or _LOOKS_LIKE_LATEX.search(text):
        return Markup.LATEX
    return Markup.MARKDOWN if "$$" in text else None


def document_class(text: str) -> tuple[str, str]:
    """The class that a LaTeX file names, and its options. Both are empty if it names none."""
    found = _CLASS.search(_COMMENT.sub(r"\1", text)) if r"\document" in text else None
    return (found[2].strip(), (found[1] or "").strip()) if found else ("", "")


def is_root(text: str) -> bool:
    """Whether it has a part of a whole document's frame. The other part may be in a file that it includes."""
    return bool(document_class(text)[0] or "{document}" in text and _BODY.search(_COMMENT.sub(r"\1", text)))
