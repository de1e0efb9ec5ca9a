"""From what a user hands over, a file, a folder or an archive, to the document that is meant."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from theorycheck.archives import suffix
from theorycheck.documents.source.formats import FOREIGN, SUFFIXES, Markup, document_class, foreign, is_root, markup_of
from theorycheck.documents.source.plain import DISPLAY
from theorycheck.documents.source.project import Project, Unavailable
from theorycheck.documents.source.reading import Source, read_root
from theorycheck.documents.source.tokens import Notice, spell
from theorycheck.documents.source.trees import Disk, Tree, open_tree, shortest
from theorycheck.errors import InputError

MAX_CANDIDATES = 20
"""Each is read in full, to see what it includes."""
_MAX_HOPS = 3
"""A section may name its chapter as its root, which names a part, which names the book."""
_FAR_MORE = 5
"""A document with so many times the displays of any other is the paper."""
_SIDE_CLASSES = {"standalone", "subfiles", "letter", "scrlttr2", "beamer", "moderncv"}
_USUAL_NAMES = {"main", "ms", "paper", "manuscript", "article", "thesis", "book"}
_ROOT_COMMENT = re.compile(r'^ *%+ *(?:! *TEX +root *[=:] *|TeX-master: *")(.*\S)', re.IGNORECASE | re.MULTILINE)
_INCLUSION = r"\\\w*(?:input|include(?!graphics)|subfile|import)"


def read_source(path: str, root: str | None = None) -> Source:
    """Read a document, with all that it includes. `root` is the project's folder. Nothing is executed."""
    return _read(*open_tree(path, root))


def files_to_watch(path: str, root: str | None = None) -> set[str]:
    """The files that reading opens or looks for, as far as it gets."""
    tree = None
    try:
        tree, file = open_tree(path, root)
        _read(tree, file)
    except InputError:
        return {path, *(tree.on_disk if tree else ())}
    return tree.on_disk


def holds_documents(folder: str) -> bool:
    return any(suffix(name) in SUFFIXES for name in Disk(folder).files(folder))


def _read(tree: Tree, path: str | None) -> Source:
    if path is not None:
        return _file(tree, path)
    source = _paper_in(tree)
    return source.noting(f"Root file: {os.path.relpath(source.path, tree.top)}")


def _file(tree: Tree, path: str) -> Source:
    """A chapter is read with the macros of its root file. With the package standalone, it has a class of its own."""
    text = tree.text(path)
    if markup_of(path, text) is not Markup.LATEX:
        return read_root(tree, path)
    if not _is_chapter(text):
        alone = read_root(tree, path)
        return (_within_a_neighbour(tree, path) or alone) if alone.origin.undefined else alone
    root, lost = path, []
    for _ in range(_MAX_HOPS):
        if _is_chapter(tree.text(root)) and (named := _root_named_in(tree.text(root))):
            try:
                root = Project(tree, root).find(named, ".tex")
            except Unavailable as error:
                lost = [Notice(root, 1, f"The root file {error}", named)]
    source = _within_a_neighbour(tree, path) if root == path else _within(tree, root, path, is_its_root=True)
    if source is not None:
        return source
    source = read_root(tree, path)
    return replace(source, warnings=[*lost, *source.warnings])


def _is_chapter(text: str) -> bool:
    return document_class(text)[0] in ("", "subfiles")


def _root_named_in(text: str) -> str:
    name, options = document_class(text)
    if name == "subfiles" and options:
        return options
    return comment[1].strip('"') if (comment := _ROOT_COMMENT.search(text)) else ""


def _within_a_neighbour(tree: Tree, path: str) -> Source | None:
    """The chapter in a root file that includes it, or else after the preamble of the only one that names it."""
    texts = {name: tree.text(name) for name in tree.files_near(path) if suffix(name) == ".tex" and name != path}
    roots = [name for name, text in texts.items() if is_root(text) and document_class(text)[0] != "subfiles"]
    roots = [name for name in roots if re.search(_INCLUSION, texts[name])]
    mention = re.compile(rf"{_INCLUSION}.{{0,200}}[{{/ ]{re.escape(_stem(path))}(?:\.tex)?\}}")
    mentioning = [name for name in roots if mention.search(texts[name])]
    roots.sort(key=lambda name: (name not in mentioning, _stem(name) not in _USUAL_NAMES))
    has_frame = is_root(tree.text(path))
    for root in (mentioning if has_frame else roots)[:MAX_CANDIDATES]:
        if source := _within(tree, root, path, is_its_root=False):
            return source
    if len(mentioning) == 1 and not has_frame:
        return _within(tree, mentioning[0], path, is_its_root=True)
    return None


def _within(tree: Tree, root: str, chapter: str, *, is_its_root: bool) -> Source | None:
    """The chapter where the root includes it. If it does not, but is its root all the same, after the preamble."""
    note = f"Root file, for its macros: {os.path.relpath(root, os.path.dirname(chapter) or '.')}"
    with suppress(InputError):
        if (source := read_root(tree, root, chapter)).path in source.project.sources:
            return source.noting(note)
    return read_root(tree, root, chapter, after_preamble=True).noting(note) if is_its_root else None


def _stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0]


def _paper_in(tree: Tree) -> Source:
    """Other documents with displays are named as not read, since one of them may be a supplement."""
    top, files = tree.top, tree.files(tree.top)
    declared = set(_declared(tree, files))
    candidates = sorted(declared.union(_candidates(tree, files)))
    sources, displays = {}, dict.fromkeys(candidates, 1)  # One that is not read may still be the paper.
    worth_reading = candidates if len(candidates) <= MAX_CANDIDATES else _likeliest(tree, files, declared, displays)
    if len(worth_reading) > MAX_CANDIDATES:
        raise _unclear(top, worth_reading)
    for name in worth_reading:
        with suppress(InputError):
            sources[name] = _file(tree, name) if len(candidates) == 1 else read_root(tree, name)
            displays[name] = len(DISPLAY.findall(spell(sources[name].tokens)))
    included = {name for root, source in sources.items() for name in source.project.found if name != root}
    candidates = _narrowed(candidates, lambda name: name in declared or name not in included)
    candidates = _narrowed(candidates, lambda name: name in declared or displays[name] > 0)
    if not displays[candidates[0]] and not is_root(tree.text(candidates[0])):
        _refuse_foreign(tree, [name for name in files if suffix(name) != ".pdf"])
    chosen, *others = _likeliest(tree, files, declared, {name: displays[name] for name in candidates})
    if others:
        raise _unclear(top, [chosen, *others])
    source = sources.get(chosen) or _file(tree, chosen)
    message = "This is another document, so it is not read. Name it to have it checked."
    left = [
        Notice(name, 1, message, os.path.relpath(name, top)) for name in candidates if name != chosen and displays[name]
    ]
    return replace(source, warnings=[*source.warnings, *left])


def _declared(tree: Tree, files: list[str]) -> Iterator[str]:
    """The root files that arXiv's 00README or a latexmkrc names."""
    for path in files:
        name = os.path.basename(path).lower()
        if name.startswith("00readme") or name.endswith("latexmkrc"):
            between = r"[{}]|\n\s*- " if suffix(name) in (".json", ".yaml", ".yml") else r"\n"
            for entry in re.split(between, re.sub("#.*", "", tree.text(path))):
                named = (
                    re.findall(r"[\w./+-]{1,200}\.\w+", entry) if re.search("toplevel|@default_files", entry) else []
                )
                places = (shortest(os.path.join(os.path.dirname(path), each)) for each in named)
                yield from (place for place in places if place in files and tree.may_open(place))


def _candidates(tree: Tree, files: list[str]) -> list[str]:
    """Whole LaTeX documents if any may have a display, or else whatever may be a document."""
    latex = [name for name in files if SUFFIXES.get(suffix(name)) is Markup.LATEX and tree.may_open(name)]
    texts = {name: tree.text(name) for name in latex}
    unreadable = [name for name, text in texts.items() if not text and tree.head(name)]
    papers = [name for name, text in texts.items() if is_root(text) and document_class(text)[0] not in _SIDE_CLASSES]
    if promising := [name for name in papers if DISPLAY.search(texts[name]) or re.search(_INCLUSION, texts[name])]:
        return (papers if len(papers) <= MAX_CANDIDATES else promising) + unreadable
    others = [name for name in files if SUFFIXES.get(suffix(name)) in (Markup.MARKDOWN, Markup.NOTEBOOK)]
    if found := [*latex, *filter(tree.may_open, others)] or [name for name in files if is_root(tree.text(name))]:
        return found
    _refuse_foreign(tree, files)
    if len(files) == 1 and tree.may_open(files[0]):
        return files
    raise InputError(f"{tree.top} holds no LaTeX, Markdown or notebook file. Name the file to check.")


def _likeliest(tree: Tree, files: list[str], declared: set[str], displays: dict[str, int]) -> list[str]:
    """Each sign of being the paper, from the strongest, rules out those that lack it if any has it."""
    if len(left := _narrowed(list(displays), lambda name: name in declared)) == 1:
        return left
    named = {_stem(_root_named_in(tree.text(name))) for name in files if suffix(name) == ".tex"}
    left = _narrowed(left, lambda name: _stem(name) in named)
    left = _narrowed(left, lambda name: _stem(name).lower() in _USUAL_NAMES)
    left = _narrowed(left, lambda name: os.path.splitext(name)[0] + ".bbl" in files)
    left = _narrowed(left, lambda name: name.count(os.sep) == min(other.count(os.sep) for other in left))
    return _narrowed(left, lambda name: all(displays[name] >= _FAR_MORE * displays[x] for x in left if x != name))


def _narrowed(names: list[str], is_kept: Callable[[str], bool]) -> list[str]:
    return list(filter(is_kept, names)) or names


def _refuse_foreign(tree: Tree, files: list[str]) -> None:
    for known in FOREIGN:
        for name in (name for name in files if suffix(name) in known.suffixes and tree.may_open(name)):
            if refusal := foreign(name, tree.head(name)):
                raise refusal


def _unclear(top: str, candidates: list[str]) -> InputError:
    more = f"\n  and {len(candidates) - MAX_CANDIDATES} more" if len(candidates) > MAX_CANDIDATES else ""
    listed = "".join(f"\n  {name}" for name in candidates[:MAX_CANDIDATES])
    return InputError(f"It is not clear which is the root file of {top}. Name one or more of these:{listed}{more}")
