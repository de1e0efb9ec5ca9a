"""Checking the relations in a LaTeX, Markdown or text file. `docs/documents.md` describes how they are read."""

from theorycheck.documents.checking import check_document, check_file

__all__ = ["check_document", "check_file"]
