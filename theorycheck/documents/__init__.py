"""Checking every displayed relation in a LaTeX, Markdown or text file."""

from theorycheck.documents.files import check_file

__all__ = ["check_file"]
