"""The second stage of reading: tokens become displays, inline mathematics and prose, each in its theorem or proof."""

from theorycheck.documents.passages.parts import (
    Block,
    Directive,
    Display,
    Document,
    Formula,
    Inline,
    Passage,
    Prose,
    Section,
)
from theorycheck.documents.passages.reading import read_document

__all__ = [
    "Block",
    "Directive",
    "Display",
    "Document",
    "Formula",
    "Inline",
    "Passage",
    "Prose",
    "Section",
    "read_document",
]
