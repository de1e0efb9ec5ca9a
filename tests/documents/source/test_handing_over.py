"""The ways in which people hold a paper: folders, archives, chapters, notebooks, and formats that are not read."""

import gzip
import io
import json
import shutil
import stat
import tarfile
import unicodedata
import zipfile
from pathlib import Path

import pytest

from theorycheck.documents.passages import Display, read_document
from theorycheck.documents.source import trees
from theorycheck.errors import InputError


def paper(body, preamble="", kind="article"):
    return f"\\documentclass{{{kind}}}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


FIVE = r"\newcommand{\five}{5}"
PROJECT = {
    "main.tex": paper(r"\[1\]\input{sections/proof}\[2\]", r"\input{macros}"),
    "macros.tex": FIVE,
    "sections/proof.tex": r"\[\five\]",
}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """The current folder is beside the project, so that it grants nothing."""
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")


def saved(files, folder="../p"):
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def displays(path, root=None):
    return [found.text for found in read_document(path, root).passages if isinstance(found, Display)]


def unread(path, root=None):
    return [warning.unread for warning in read_document(path, root).warnings]


@pytest.mark.parametrize("packing", [None, "zip", "tar", "gztar", "bztar", "xztar"])
def test_a_project_reads_the_same_however_it_is_packed(packing):
    extras = {
        "figures/plot.tex": paper(r"\[7\]", kind="standalone"),
        "cover.tex": paper("Dear editor"),
        "figures/photo.png": bytes(2 * trees.MAX_BYTES),
    }
    path = saved({f"top/{name}": text for name, text in (PROJECT | extras).items()})
    saved({"__MACOSX/top/._main.tex": paper(r"\[8\]")})
    if packing:
        path = Path(shutil.make_archive("packed", packing, path)).rename("2101.00001v2")
    document = read_document(path)
    assert (displays(path), document.warnings) == (["1", "5", "2"], [])
    assert Path(document.origin.note) == Path("Root file: top/main.tex")
    assert displays(Path(path, "top/sections/proof.tex")) == ["5"]


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(paper(r"\[5\]").encode()),
        paper(r"\[5\]").encode("utf-16"),
        zipped({"paper.pdf": "%PDF-1.5", "README.md": "See source.zip", "source.zip": zipped({"a.tex": r"\[5\]"})}),
    ],
    ids=["gzip of one file", "UTF-16", "zip in a zip"],
)
def test_a_download_without_a_suffix(data):
    assert displays(saved({"2101.00001": data}) + "/2101.00001") == ["5"]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"00README.XXX": "a.tex ignore\nb.tex toplevelfile"}, "b"),
        ({"00README.json": '{"sources": [{"filename": "a.tex"}, {"usage": "toplevel",\n"filename": "b.tex"}]}'}, "b"),
        ({".latexmkrc": "# @default_files = ('a.tex');\n@default_files = ('b.tex');"}, "b"),
        ({"intro.tex": "%!TeX root=b.tex"}, "b"),
        ({"b.bbl": ""}, "b"),
        ({"main.tex": paper(r"\[m\]")}, "m"),
        ({"c.tex": paper(r"\input{a}\input{b}")}, "ab"),
        ({"c.tex": paper(r"\[c\]" * 5)}, "ccccc"),
    ],
)
def test_signs_of_the_root_file(more, expected):
    files = {"a.tex": paper(r"\[a\]"), "b.tex": paper(r"\[b\]")}
    with pytest.raises(InputError, match=r"(?s)not clear.*a\.tex.*b\.tex"):
        read_document(saved(files))
    assert displays(saved(more)) == list(expected)


@pytest.mark.parametrize("settings", ["", "@default_files = ('main.tex');"])
def test_a_second_document_with_mathematics_is_named(settings):
    assert unread(saved(PROJECT | {"latexmkrc": settings, "supplement.tex": paper(r"\[3\]")})) == ["supplement.tex"]


def test_a_root_file_that_cannot_be_read_is_not_passed_over():
    with pytest.raises(InputError, match="includes itself"):
        read_document(saved({"main.tex": paper(r"\input{main}"), "old.tex": paper(r"\[1\]")}))


@pytest.mark.parametrize(
    "files",
    [
        {"sections/proof.tex": r"\[\five\]"},
        {"beside.tex": r"\[\five\]", "main.tex": paper(r"\def\five{5}\include{beside}\def\five{6}\[1\]")},
        {"a/b/c.tex": r"\[\five\]", "a/part.tex": r"\subimport{b/}{c}", "main.tex": paper(r"\input{a/part}", FIVE)},
        {"sections/off.tex": r"\[\five\]", "main.tex": paper("\\def\\five{6}\n% \\input{sections/off}", FIVE)},
        {"sections/new.tex": "% !TEX root = ../main.tex\n\\[\\five\\]"},
        {"sections/new.tex": "% !TEX root = part\n\\[\\five\\]", "sections/part.tex": "% !TEX root = ../main"},
        {"sections/new.tex": "%! TeX root: ../main.tex\n\\[\\five\\]"},
        {"sections/proof.tex": paper(r"\[\five\]", kind="standalone")},
        {"sections/new.tex": "% !TEX root = main\n\\[\\five\\]"},
        {"sections/new.tex": '\\[\\five\\]\n%%% TeX-master: "../main"'},
        {"sections/new.tex": "\\documentclass[../main.tex]{subfiles}\\begin{document}\\[\\five\\]\\end{document}"},
    ],
)
def test_a_chapter_has_the_macros_of_its_root_and_only_its_own_text(files):
    path = f"{saved(PROJECT | files)}/{next(iter(files))}"
    assert (displays(path), unread(path)) == (["5"], [])


def test_a_root_file_elsewhere_in_the_given_folder():
    folder = saved({"text/a.tex": r"\[\five\]", "build/main.tex": paper(r"\input{../text/a}", FIVE)})
    assert [displays(f"{folder}/text/a.tex", root) for root in (None, folder)] == [[r"\five"], ["5"]]


def test_the_paper_among_very_many_documents():
    sheets = {f"sheets/{number}.tex": paper(r"\[1\]") for number in range(25)}
    with pytest.raises(InputError, match="and 5 more"):
        read_document(saved(sheets))
    assert (displays(saved(PROJECT)), len(unread("../p"))) == (["1", "5", "2"], 25)


def test_documents_without_displays_do_not_compete():
    figures = {f"figures/{number}.tex": paper("$1$") for number in range(25)}
    assert displays(saved(figures | {"notes.qmd": "$$7$$"})) == ["7"]
    assert (displays(saved(PROJECT)), unread("../p")) == (["1", "5", "2"], [])


def test_only_what_is_printed_as_mathematics_needs_a_definition():
    body = r"\[\five \six \begin{tikzpicture}\fill;\end{tikzpicture}\] \prose"
    folder = saved({"main.tex": paper(body, r"\newglossaryentry{f}{name=$\five$}" + FIVE)})
    assert [use.text for use in read_document(folder).origin.undefined] == [r"\six"]


def test_a_file_that_no_root_names_stands_alone():
    folder = saved(PROJECT | {"scratch.tex": "\\[\\five + \\nabla\\]", "lost.tex": "% !TEX root = gone.tex\n\\[1\\]"})
    assert [use.text for use in read_document(f"{folder}/scratch.tex").origin.undefined] == [r"\five"]
    assert unread(f"{folder}/lost.tex") == ["gone.tex"]


@pytest.mark.parametrize("mark", ["main.tex", ".git/HEAD", "latexmkrc", "--root", "cd"])
def test_the_projects_folder_is_found_or_given(mark, monkeypatch):
    up = paper(r"\[\five\]", r"\input{../macros}\input{../notes.txt}")
    folder = Path(saved({"paper/up.tex": up, "macros.tex": FIVE, "notes.txt": ""})).resolve()
    path, root = folder / "paper/up.tex", folder if mark == "--root" else None
    assert unread(path) == ["../macros", "../notes.txt"]
    saved({mark: paper("")})
    if mark == "cd":
        monkeypatch.chdir(folder)
    assert (displays(path, root), unread(path, root)) == (["5"], [] if root else ["../notes.txt"])


@pytest.mark.parametrize(
    ("body", "files"),
    [
        (r"\makeatletter\def\input@path{{x/}{ch/}}\makeatother\input{two}", {}),
        (r"\subfileinclude{ch/two}", {}),
        (r"\includestandalone[width=1cm]{ch/two}", {}),
        (r"\subincludefrom{ch/}{two}", {}),
        (r"\InputIfFileExists{gone}{}{}\InputIfFileExists{ch/two}{}{}", {}),
        ("\\input ch/two\n\\input{glyphtounicode}", {}),
        (r"\includeonly{other}\include{ch/two}", {}),
        (r"\input{CH/Two.tex}", {}),
        (r"\input{Größe}", {unicodedata.normalize("NFD", "Größe.tex"): r"\[2\]"}),
        (r"\input{\jobname-2}", {"main-2.tex": r"\[2\]"}),
        (r"\import{ch/}{one}", {"ch/one.tex": r"\input{two}", "two.tex": r"\[3\]"}),
        (r"\import{ch/}{a/one}", {"ch/a/one.tex": r"\input{two}"}),
        (r"\input{two}", {"latexmkrc": "ensure_path('TEXINPUTS', './ch//');"}),
        ("\\begin{filecontents*}{m.tex}\n\\[2\\]\n\\end{filecontents*}\\input{m}", {}),
        ("\\begin{filecontents}{ch/two.tex}\n\\[3\\]\n\\end{filecontents}\\input{ch/two}", {}),
    ],
)
@pytest.mark.parametrize("is_packed", [False, True])
def test_ways_to_include(body, files, is_packed):
    files = {"main.tex": paper(body), "ch/two.tex": r"\[2\]"} | files
    path = saved({"a.zip": zipped(files)}) + "/a.zip" if is_packed else saved(files) + "/main.tex"
    assert (displays(path), unread(path)) == (["2"], [])


def test_a_name_with_two_spellings_is_not_guessed():
    files = {"main.tex": paper(r"\input{two}"), "Two.tex": r"\[2\]", "TWO.tex": r"\[3\]"}
    assert unread(saved({"a.zip": zipped(files)}) + "/a.zip") == ["two"]


def test_an_archive_reaches_nothing_outside_itself():
    other = Path(saved({"other.tex": r"\[9\]"}, "."), "other.tex").resolve()
    main = paper(rf"\input{{link}}\input{{../other}}\input{{{other.as_posix()}}}\[1\]")
    link = zipfile.ZipInfo("link.tex")
    link.external_attr = stat.S_IFLNK << 16
    Path("a.zip").write_bytes(zipped({"main.tex": main, link: str(other), "../other.tex": r"\[8\]"}))
    with tarfile.open("a.tar", "w") as archive:
        archive.add(saved({"main.tex": main}) + "/main.tex", "main.tex")
        member = tarfile.TarInfo("link.tex")
        member.type, member.linkname = tarfile.SYMTYPE, str(other)
        archive.addfile(member)
    for path in ("a.zip", "a.tar"):
        assert (displays(path), len(unread(path))) == (["1"], 3)


def test_the_limit_is_on_what_is_unpacked(monkeypatch):
    monkeypatch.setattr(trees, "MAX_ARCHIVE_BYTES", 10_000)
    long = paper(r"\[1\]" + " " * 20_000)
    saved({"a.gz": gzip.compress(long.encode()), "a.zip": zipped({"a.tex": long})}, ".")
    for path in ("a.gz", "a.zip"):
        with pytest.raises(InputError, match="limit of 10,000 bytes"):
            read_document(path)
    saved({"b.zip": zipped({"a.tex": paper(r"\[1\]"), "photo.png": bytes(20_000)})}, ".")
    assert displays("b.zip") == ["1"]


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.tex", b"%PDF-1.7" + bytes(trees.MAX_BYTES), "a PDF file.*arXiv"),
        ("a", gzip.compress(b"%PDF-1.7"), "a PDF file"),
        ("a.tex", b"#LyX 2.3 created this file", "a LyX file.*Export"),
        ("a.typ", b"= Title", "a Typst file.*pandoc"),
        ("a.zip", zipped({"README.md": "A paper", "a.typ": "= Title", "a.pdf": "%PDF-1.7"}), "a Typst file"),
        ("a", zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "a Word file.*pandoc"),
        ("a.zip", zipped({"a.png": "", "b.png": ""}), "holds no LaTeX"),
        ("a.zip", zipped(PROJECT)[:100], "Cannot read"),
        ("a.csv", b"n,T\n1,2", "is not LaTeX"),
        ("a.ipynb", b'{"cells": [', "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named_with_a_remedy(name, data, message):
    with pytest.raises(InputError, match=message):
        read_document(f"{saved({name: data})}/{name}")


def test_a_notebook_has_cells_and_shares_macros_between_them():
    cells = [
        {"cell_type": "markdown", "source": f"${FIVE}$"},
        {"cell_type": "code", "source": ["'$$1$$'"], "outputs": [{"data": {"image/png": "A" * trees.MAX_BYTES}}]},
        {"cell_type": "markdown", "source": ["So\n", "$$\\five$$"]},
        {"cell_type": "code", "source": ["%%latex\n", "\\begin{align}6\\end{align}"]},
    ]
    document = read_document(saved({"n.ipynb": json.dumps({"cells": cells})}, ".") + "/n.ipynb")
    found = [(x.file, x.line, x.text) for x in document.passages if isinstance(x, Display)]
    assert found == [("n.ipynb:cell 3", 2, "5"), ("n.ipynb:cell 4", 2, "6")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.md", f"---\nheader-includes:\n  - {FIVE}\n...\n$$\\five$$"),
        ("a.md", f"---\nheader-includes: |\n  ```{{=latex}}\n  {FIVE}\n  ```\n---\n$$\\five$$"),
        ("a.md", "---\nmath:\n  '\\same': '#1'\n---\n$$\\same{5}$$"),
        ("a.qmd", f"---\nformat:\n  pdf:\n    include-in-header:\n      - text: {FIVE}\n---\n$$\\five$$ {{#eq-a}}"),
        ("a.qmd", "{{< include _macros.qmd >}}\n```{python}\n'$$1$$'\n```\n::: {#thm-a}\n$$\\five$$\n:::"),
        ("a.Rmd", "---\noutput:\n  pdf_document:\n    includes:\n      in_header: macros.tex\n---\n$$\\five$$"),
        ("a.Rmd", "```{r child='_macros.qmd'}\n```\n```{r}\nx$a <- y$b\n```\n```{=latex}\n\\[\\five\\]\n```"),
        ("b.qmd", "$$\\five$$"),
        ("a.Rnw", "<<echo=FALSE>>=\n'$$1$$'\n@\n\\[5\\]"),
    ],
)
def test_quarto_and_r_markdown(name, text):
    saved({"_quarto.yml": "include-in-header: macros.tex"} if name == "b.qmd" else {})
    path = saved({name: text, "macros.tex": FIVE, "_macros.qmd": f"::: {{.hidden}}\n${FIVE}$\n:::"}) + f"/{name}"
    assert (displays(path), unread(path)) == (["5"], [])
