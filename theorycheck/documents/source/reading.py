"""From a root file to its tokens."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import resources

from theorycheck.documents.source import conditionals, definitions, groups, inclusion
from theorycheck.documents.source.engine import Engine, Meaning, TheoremStyle
from theorycheck.documents.source.formats import Markup, is_root
from theorycheck.documents.source.lexer import tokenise
from theorycheck.documents.source.macros import Macro
from theorycheck.documents.source.notebooks import Cell
from theorycheck.documents.source.plain import has_display, plain_tokens, text_as_latex
from theorycheck.documents.source.project import Project
from theorycheck.documents.source.tokens import Notice, Token
from theorycheck.documents.source.trees import Disk, Tree
from theorycheck.documents.source.vocabulary import DISPLAYS, is_published
from theorycheck.errors import InputError


@dataclass(frozen=True)
class Origin:
    """How a document was put together."""

    root: str = ""
    note: str = ""
    """Which root file was chosen, if the user named another file, a folder or an archive."""
    undefined: tuple[Token, ...] = ()
    """The first use of each command in mathematics that neither the document nor a well-known package defines."""
    cells: Mapping[str, Cell] = field(default_factory=dict)
    """Of notebooks, by the name that their tokens carry."""


@dataclass(frozen=True)
class Source:
    path: str
    tokens: list[Token]
    theorems: Mapping[str, TheoremStyle]
    """By the name of their environment."""
    warnings: list[Notice]
    project: Project
    origin: Origin

    def noting(self, note: str) -> "Source":
        return replace(self, origin=replace(self.origin, note=note))


def _engine(project: Project) -> Engine:
    return Engine(project, conditionals.EXPANDABLE, definitions.COMMANDS | groups.COMMANDS | inclusion.COMMANDS)


@cache
def _prelude() -> Mapping[str, Meaning]:
    tex = _engine(Project(Disk("."), ""))
    tex.in_package = True
    tex.run(tokenise(resources.files(__package__).joinpath("prelude.tex").read_text("utf-8"), "", is_package=True))
    for name in (display + star for display in DISPLAYS for star in ("", "*")):
        tex.define(f"\\{name}", Macro((), (r"\begin", "{", *name, "}")))
        tex.define(rf"\end{name}", Macro((), (r"\end", "{", *name, "}")))
    return tex.meanings


def read_root(tree: Tree, root: str, chapter: str | None = None, *, after_preamble: bool = False) -> Source:
    """With `chapter`, only that file's tokens are kept. With `after_preamble`, it replaces the root's body."""
    project = Project(tree, root)
    markup, texts = project.read(root)
    project.refuse_excess(root)
    if markup is None:
        raise InputError(
            f"{root} is not LaTeX, Markdown, a notebook or Python. End its name in .txt if each line is a statement."
        )
    if markup is Markup.TEXT:
        if not has_display(texts[root]) and not is_root(texts[root]):
            return Source(root, list(plain_tokens(texts[root], root)), {}, [], project, Origin(root))
        texts = {root: text_as_latex(texts[root])}
    tex = _engine(project)
    tex.meanings.update(_prelude())
    tex.meanings[r"\jobname"] = Macro((), tuple(project.job_name))
    tex.has_scopes = markup in (Markup.LATEX, Markup.TEXT)  # MathJax keeps a definition beyond its formula
    tex.chapter, tex.ends_at_body = chapter, after_preamble
    try:
        inclusion.read_file(tex, root, markup, texts)
        if chapter is not None and chapter not in project.sources and after_preamble:
            tex.is_finished = tex.ends_at_body = False
            inclusion.read_file(tex, chapter, *project.read(chapter))
        tex.expand_directives()
    except RecursionError:
        raise InputError(
            f"{tex.files[-1] if tex.files else root} has a macro that nests without end. Mend it."
        ) from None
    undefined = tuple(token for name, token in tex.unexpanded.items() if not is_published(name))
    origin = Origin(root, "", undefined, project.cells)
    return Source(chapter or root, tex.out, tex.theorems, list(tex.warnings), project, origin)
