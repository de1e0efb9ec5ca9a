"""The commands that read other files: `\\input` and its kin, and local packages and classes."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

from theorycheck.archives import suffix
from theorycheck.documents.source.engine import Engine, Handler, TheoremStyle
from theorycheck.documents.source.formats import SUFFIXES, Markup
from theorycheck.documents.source.front_matter import preamble_in
from theorycheck.documents.source.lexer import tokenise
from theorycheck.documents.source.macros import Macro
from theorycheck.documents.source.markdown import front_matter_of, markdown_as_latex
from theorycheck.documents.source.project import Outside, Unavailable
from theorycheck.documents.source.stream import joined
from theorycheck.documents.source.tokens import Token
from theorycheck.errors import InputError, quoted
from theorycheck.formulas.signs import commands

MAX_DEPTH = 30

_PUBLISHED = re.compile(
    r"ams\w+|mathtools|algorithm\w*|algpseudocode|natbib|fancyhdr|hyperref|cleveref|url|microtype|etoolbox|xparse"
    r"|ifthen|environ|comment|thmtools|thm-\w+|breqn|IEEE\w+|acmart|llncs|lipics.*|svjour3?|elsarticle|sig-alternate.*"
)
"""Copies of these often lie beside a paper. They hold none of its notation."""
_OF_THE_DISTRIBUTION = re.compile(r"(?:glyphtounicode|xy|xypic|epsf|amssym|pdfcolor|binhex|insbox)(?:\.\w+)?")
"""Files of TeX's own that papers take with `\\input`."""
_CODE_CHUNK = re.compile(r"^<<.*>>=.*\n(?:(?!@).*\n)*@?", re.MULTILINE)
"""Of Sweave and knitr."""
_SETTINGS = {".qmd": "_quarto", ".rmd": "_output"}
_THEOREMS = ("theorem", "lemma", "corollary", "proposition", "conjecture", "definition", "example")
_NUMBERING = {"acmart": ("theorem", "section"), "lipics": ("theorem", ""), "llncs": ("", ""), "svjour": ("", "")}
"""For classes that declare theorems: the counter that they share, and the one that restarts it."""


def read_file(tex: Engine, path: str, markup: Markup | None, texts: Mapping[str, str]) -> None:
    if is_chapter := path == tex.chapter and path not in tex.files:
        tex.forget_text()
    tex.files.append(path)
    for name, text in texts.items():
        if markup in (Markup.MARKDOWN, Markup.NOTEBOOK):
            _read_header(tex, name, text)
            text = markdown_as_latex(text) + "\n\n" * (markup is Markup.NOTEBOOK)
        elif suffix(path) == ".rnw":
            text = _CODE_CHUNK.sub(lambda chunk: "%\n" * chunk[0].count("\n") + "%", text)
        tex.run(tokenise(text, name, tex.verbatim, is_package=tex.in_package))
    tex.files.pop()
    tex.is_finished |= is_chapter


def _read_header(tex: Engine, name: str, markdown: str) -> None:
    """The project's settings come before the file's own."""
    headers = {name: front_matter_of(markdown)}
    if len(tex.files) == 1 and suffix(name) in _SETTINGS:
        with suppress(Unavailable):
            path = _find(tex, _SETTINGS[suffix(name)], ".yml")
            headers = {path: tex.project.tree.text(path)} | headers
    for file, header in headers.items():
        try:
            preamble = preamble_in(header)
        except InputError as error:
            tex.warn(Token("", file, 1), str(error), "the YAML header")
        else:
            tex.run(token._replace(line=1) for token in tokenise(preamble, file))


def _find(tex: Engine, name: str, ending: str, first: Iterable[str] = ()) -> str:
    search_path = tex.meanings.get(r"\input@path")
    listed = re.findall(r"\{([^{}]*)\}", search_path.text) if isinstance(search_path, Macro) else []
    then = [*(os.path.join(tex.project.folder, each) for each in listed), *map(os.path.dirname, reversed(tex.files))]
    return tex.project.find(name, ending, (*first, *reversed(tex.first_folders)), then)


def _include(tex: Engine, token: Token, path: str) -> None:
    """A file may include itself once, since a conditional can end that."""
    if tex.files.count(path) > 1 or len(tex.files) > MAX_DEPTH:
        fault = "includes itself" if path in tex.files else f"is nested more than {MAX_DEPTH} files deep"
        raise InputError(f"{token.file}:{token.line}: {path} {fault}. Remove this {token.text}.")
    try:
        markup, texts = tex.project.read(path)
    except InputError as error:
        raise Unavailable(str(error)) from None
    tex.project.refuse_excess(path)
    if path not in tex.files or all(tex.conditionals):
        read_file(tex, path, markup if suffix(path) in SUFFIXES else Markup.LATEX, texts)


def _file_name(tex: Engine) -> str:
    tex.stream.optional()
    tex.stream.push([tex.stream.token()])
    if tex.stream.peek() == "{":
        return tex.name()
    name = ""
    while (found := tex.next_expanded()) is not None and len(found.text) == 1 and found.text not in " {}":
        name += found.text
    tex.stream.push([found] if found else [])
    return name


def _input(tex: Engine, token: Token) -> None:
    """The `\\sub` commands and Markdown name a file from the one that they stand in."""
    is_import = token.text.endswith(("import", "from"))
    tex.stream.take("*")
    folder, file = tex.name() if is_import else "", _file_name(tex)
    name, outer = os.path.join(folder, file), list(tex.first_folders)
    is_relative = token.text.startswith(r"\sub") or SUFFIXES.get(suffix(token.file)) is Markup.MARKDOWN
    try:
        path = _find(tex, name, ".tex", [os.path.dirname(token.file)] if is_relative else [])
        if is_import:
            tex.first_folders.append(os.path.join(path, *[os.pardir] * len(file.split("/"))))
        elif token.text.startswith(r"\sub"):
            tex.first_folders.append(os.path.dirname(path))
        _include(tex, token, path)
    except Unavailable as error:
        if not _OF_THE_DISTRIBUTION.fullmatch(name):
            tex.warn(token, str(error), name)
            tex.spoil(token, str(error))
    tex.first_folders = outer


def _pass_over(tex: Engine, token: Token) -> None:
    """These bring in text that is not read: the pages of a PDF, or a tagged part of another file."""
    option, argument = joined(tex.stream.optional()), tex.name()
    name = argument if token.text == r"\includepdf" else option or argument
    tex.warn(token, f"{quoted(name)} is taken in by {token.text}, so it is not read.", name)


def _if_file_exists(tex: Engine, token: Token) -> None:
    name, yes, no = tex.name(), tex.stream.argument(), tex.stream.argument()
    try:
        _find(tex, name, ".tex")
    except Unavailable as error:
        if isinstance(error, Outside):
            tex.warn(token, str(error), name)
        yes = no
    tex.stream.push(yes)


def _use_package(tex: Engine, token: Token) -> None:
    """A package that is not in the folder is TeX's own. Of a local one, only the definitions count."""
    options, names = joined(tex.stream.optional()), tex.name()
    is_class = token.text in (r"\documentclass", r"\LoadClass")
    for name in map(str.strip, names.split(",")):
        if tex.is_defined(rf"\ver@{name}"):
            continue
        for mark in (rf"\ver@{name}", *(rf"\opt@{option.strip()}" for option in options.split(","))):
            tex.meanings[mark] = Macro((), ())
        if is_class:
            _declare_theorems(tex, name)
        if tex.is_defined(known := rf"\package@{name}"):
            with _in_package(tex):
                tex.run(token.saying(known))
        elif not _PUBLISHED.fullmatch(os.path.basename(name)):
            _load(tex, token, name, ".cls" if is_class else ".sty")


def _declare_theorems(tex: Engine, document_class: str) -> None:
    for prefix, (shared, within) in _NUMBERING.items():
        if os.path.basename(document_class).startswith(prefix):
            tex.theorems |= {name: TheoremStyle(name, shared or name, within) for name in _THEOREMS}


def _load(tex: Engine, token: Token, name: str, ending: str) -> None:
    path = None
    try:
        path = _find(tex, name, ending)
        with _in_package(tex):
            _include(tex, token, path)
    except Unavailable as error:
        if path or "/" in name:
            tex.warn(token, str(error), name + ending)


@contextmanager
def _in_package(tex: Engine) -> Iterator[None]:
    was_in_package, tex.in_package = tex.in_package, True
    printed, groups = len(tex.out), len(tex.groups)
    try:
        yield
    finally:
        tex.in_package, tex.is_finished = was_in_package, False
        del tex.out[printed:], tex.groups[groups:]


def _end_input(tex: Engine, token: Token) -> None:
    if all(tex.conditionals):
        tex.stream.close()


COMMANDS: dict[str, Handler] = {
    **dict.fromkeys(commands("input include subfile import subimport inputfrom subinputfrom includefrom"), _input),
    **dict.fromkeys(commands("subincludefrom subfileinclude includestandalone expandableinput"), _input),
    **dict.fromkeys(commands("includepdf ExecuteMetaData"), _pass_over),
    **dict.fromkeys(commands("usepackage RequirePackage documentclass LoadClass"), _use_package),
    r"\IfFileExists": _if_file_exists,
    r"\endinput": _end_input,
}
