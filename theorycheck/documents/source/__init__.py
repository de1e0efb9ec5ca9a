"""The first stage of reading: a project's files become one run of tokens, with macros and conditionals expanded."""

from theorycheck.documents.source.reading import Source, read_source
from theorycheck.documents.source.tokens import Notice, Token, spell

__all__ = ["Notice", "Source", "Token", "read_source", "spell"]
