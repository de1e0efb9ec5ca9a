"""Checking every displayed relation in a LaTeX, Markdown or text file."""

from theorycheck.checking.derivations.files import check_file

__all__ = ["check_file"]
