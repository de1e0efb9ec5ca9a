"""Documents of many files, in any encoding, and in Markdown or plain text."""

from pathlib import Path

import pytest

from theorycheck.documents.passages import Directive, Display, Formula, Inline, Prose, read_document
from theorycheck.documents.source import project
from theorycheck.errors import InputError


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Write files, and read the first."""
    (tmp_path / "paper").mkdir()
    monkeypatch.chdir(tmp_path / "paper")

    def run(files):
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_document(next(iter(files)))

    return run


def of_kind(document, kind):
    return [passage for passage in document.passages if isinstance(passage, kind)]


def formulas(document, kind=Display):
    return [(found.line, None if found.problem else found.text) for found in of_kind(document, kind)]


def test_included_files_and_local_packages(read):
    document = read(
        {
            "main.tex": "\\documentclass{notes}\\usepackage[short]{amsmath,mine}\\begin{document}\n"
            "\\input parts/a \\include{gone}\\subfile{parts/c}\\import{parts/}{b}\n\\[\\n\\k\\]\\end{document}",
            "notes.cls": r"\def\n{1} $$ junk {",
            "mine.sty": r"\def\k{2}\DeclareOption{short}{\def\k{3}}\endinput\def\k{4}",
            "parts/a.tex": "\n\\[a\\]\\input{b}",
            "parts/b.tex": r"\[b\]",
            "parts/c.tex": r"\documentclass{subfiles}\begin{document}\[c\]\end{document}\[d\]",
        }
    )
    found = [(Path(display.file).as_posix(), display.line, display.text) for display in of_kind(document, Display)]
    a, b, c = (f"parts/{name}.tex" for name in "abc")
    assert found == [(a, 2, "a"), (b, 1, "b"), (c, 1, "c"), (b, 1, "b"), ("main.tex", 3, "13")]
    assert [str(warning) for warning in document.warnings] == [
        "main.tex:2: warning: 'gone' is missing, so its text and macros are not read."
    ]
    assert "gone.tex" in document.missing


def test_nothing_outside_the_folder_is_opened(read, tmp_path):
    (tmp_path / "other.tex").write_text(r"\[1\]")
    Path("link.tex").symlink_to(tmp_path / "other.tex")
    Path("up").symlink_to(tmp_path)
    names = ["../other", tmp_path / "other.tex", "link", "up/other"]
    document = read({"main.tex": "\n".join(rf"\input{{{name}}}" for name in names)})
    assert list(document.sources) == ["main.tex"]
    assert ["outside" in warning.message for warning in document.warnings] == [True] * 4


def test_cycles_and_floods_of_files(read, monkeypatch):
    monkeypatch.setattr(project, "MAX_INCLUSIONS", 100)
    with pytest.raises(InputError, match="b.tex:1: a.tex includes itself"):
        read({"a.tex": r"\input{b}", "b.tex": r"\input{a}"})
    with pytest.raises(InputError, match="above the limit"):
        read({f"{k}.tex": rf"\input{{{k + 1}}}" * 2 for k in range(25)} | {"25.tex": ""})
    assert formulas(read({"a.tex": r"\ifx\seen\undefined\def\seen{}\input{a}\[1\]\fi"})) == [(1, "1")]


def test_a_file_that_is_no_text_is_a_warning(read):
    document = read({"a.tex": r"\input{b}\[1\]", "b.tex": b"some \0 bytes"})
    assert (formulas(document), "not a text file" in document.warnings[0].message) == ([(1, "1")], True)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("Abschätzung".encode("latin-1"), "Abschätzung"),
        ("≤ ".encode() + "“é”".encode("cp1252"), "≤ “é”"),
        ("\\usepackage[cp1251]{inputenc}оценка".encode("cp1251"), "оценка"),
        ("τ\r\n".encode("utf-16"), "τ "),
    ],
)
def test_encodings(read, data, text):
    assert of_kind(read({"a.tex": data}), Prose)[0].text == text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It costs $5.\n\n$$ a $$\n\nand $6, or 7%.\n$$b$$", [(3, "a"), (6, "b")]),
        ("```\n$$a$$\n```\n`$$b$$` <!-- $$c$$\n```\n-->\n~~~math\nd\n~~~", [(7, "d")]),
        ("Code:\n\n    $$a$$\n\n- An item\n\n    $$b$$", [(7, "b")]),
        ("---\ntitle: $$a$$\n---\n> $$\n> b\n> > c\n> $$\n$$d\n> e$$", [(4, "b c"), (8, "d > e")]),
        ("```{math}\n:label: x\na\n```", [(1, r"\label{x} a")]),
        ("::::{note}\n```{code-cell}\n$$b$$\n```\n$$c$$\n::::", [(5, "c")]),
        ("$$\n\\begin{align}a \\\\\\\\ b\\end{align}\n$$ \\[1\\] \\[c=d\\]", [(1, r"a \\ b"), (3, "c=d")]),
        ("$$\\newcommand{\\f}{1}$$ Take $$n$$ steps.\n$$\\f$$", [(2, "1")]),
        ("$$ a\n\ntext\n\n$$b$$", [(1, None), (5, "b")]),
    ],
)  # fmt: skip
def test_markdown_displays(read, text, expected):
    assert formulas(read({"a.md": text})) == expected


def test_markdown_prose(read):
    text = "# On $n$\n:::{prf:lemma} Small\n:label: a\nFor $n > 1$, {math}`k`, $`m`$ and **$5** or $6_7:\n:::\n"
    document = read({"a.md": text + "<!-- where: n > 1\nk > 1 --> $x$ <!-- skip -->"})
    assert formulas(document, Inline) == [(4, "n > 1"), (4, "k"), (4, "m"), (7, "x")]
    block = of_kind(document, Inline)[0].block
    assert (block.kind, block.title, block.label) == ("lemma", "Small", "a")
    assert document.passages[0].section.title == "On n"
    assert [(found.line, found.text) for found in of_kind(document, Directive)] == [(6, "n > 1, k > 1"), (7, "")]


def test_plain_text(read):
    document = read(
        {"a.txt": "# where: n > 1\n\nn ln n <= n^2  # a remark\n  <= \\tau {\n% skip\nk = 1 # where: k > 0"}
    )
    assert [(found.line, " ".join(found.text.split())) for found in document.passages] == [
        *[(1, "n > 1"), (3, r"n ln n <= n^2 <= \tau {")],
        *[(5, ""), (6, "k > 0"), (6, "k = 1")],
    ]
    assert {found.environment for found in of_kind(document, Formula)} == {"plain"}
    assert formulas(read({"a.txt": "Some words # $$a$$\n$$b$$"})) == [(2, "b")]
