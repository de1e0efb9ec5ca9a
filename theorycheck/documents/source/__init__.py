"""The first stage of reading: a project's files become one run of tokens, with macros and conditionals expanded."""

from theorycheck.documents.source.reading import Origin, Source
from theorycheck.documents.source.roots import read_source
from theorycheck.documents.source.tokens import Notice, Token, spell

__all__ = ["Notice", "Origin", "Source", "Token", "read_source", "spell"]
