"""From a root file to its tokens."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources

from theorycheck.documents.source import conditionals, definitions, groups, inclusion
from theorycheck.documents.source.engine import Engine, Meaning, TheoremStyle
from theorycheck.documents.source.lexer import tokenise
from theorycheck.documents.source.macros import Macro
from theorycheck.documents.source.markdown import is_markdown
from theorycheck.documents.source.plain import has_display, plain_tokens, text_as_latex
from theorycheck.documents.source.project import Project
from theorycheck.documents.source.tokens import Notice, Token
from theorycheck.documents.source.vocabulary import DISPLAYS
from theorycheck.errors import InputError


@dataclass(frozen=True)
class Source:
    tokens: list[Token]
    theorems: Mapping[str, TheoremStyle]
    """By the name of their environment."""
    warnings: list[Notice]
    project: Project


def _engine(project: Project) -> Engine:
    return Engine(project, conditionals.EXPANDABLE, definitions.COMMANDS | groups.COMMANDS | inclusion.COMMANDS)


@cache
def _prelude() -> Mapping[str, Meaning]:
    tex = _engine(Project(""))
    tex.in_package = True
    tex.run(tokenise(resources.files(__package__).joinpath("prelude.tex").read_text("utf-8"), "", is_package=True))
    for name in (display + star for display in DISPLAYS for star in ("", "*")):
        tex.define(f"\\{name}", Macro((), (r"\begin", "{", *name, "}")))
        tex.define(rf"\end{name}", Macro((), (r"\end", "{", *name, "}")))
    return tex.meanings


def read_source(path: str) -> Source:
    """Read a LaTeX, Markdown or text file, with all that it includes. Nothing in it is executed."""
    project = Project(path)
    text = project.read(path)
    if path.lower().endswith(".txt"):
        if not has_display(text):
            return Source(list(plain_tokens(text, path)), {}, [], project)
        text = text_as_latex(text)
    tex = _engine(project)
    tex.meanings.update(_prelude())
    tex.has_scopes = not is_markdown(path)  # MathJax keeps a definition beyond its formula
    try:
        inclusion.read_file(tex, path, text)
        tex.expand_directives()
    except RecursionError:
        raise InputError(
            f"{tex.files[-1] if tex.files else path} has a macro that nests without end. Mend it."
        ) from None
    return Source(tex.out, tex.theorems, list(tex.warnings), project)
