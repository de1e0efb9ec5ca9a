"""Every `console` and `python` block in the manual runs, and prints what it shows."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "console") or blocks(p, "python")], ids=lambda page: page.name
)
def test_examples(page, cli, tmp_path, monkeypatch):
    """A page runs from top to bottom in one folder, and remembers verdicts as it would for a reader.

    Commands run in this process, since importing the libraries takes longer than most of them do.
    """
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("THEORYCHECK_NO_CACHE")
    for block in blocks(page, "console"):
        for entry in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, _, shown = entry.partition("\n")
            program, *arguments = shlex.split(command)
            assert program == "theorycheck"
            assert not re.search(r"[$`]", re.sub(r"'[^']*'", "", command)), f"A shell would expand: {command}"
            outcome = cli(*arguments)
            output = outcome.out + outcome.err
            assert "Traceback" not in output, output
            assert outcome.code in ((2,) if shown.startswith("Error") else (0, 1, 3)), f"{command}\n{output}"
            for line in filter(None, map(squeezed, shown.splitlines())):
                pattern = ".*".join(re.escape(part.strip()) for part in line.split("..."))
                assert re.search(pattern, squeezed(output)), f"{command}\nlacks: {line}\n{output}"
    if code := "\n".join(blocks(page, "python")):
        (tmp_path / "example.py").write_text(code, encoding="utf-8")
        runner = ["-m", "pytest", "-q"] if "def test_" in code else []
        result = subprocess.run([sys.executable, *runner, "example.py"], capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!http)([^)\s]+)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_code_names_only_pages_that_exist():
    code = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "theorycheck").rglob("*.py"))
    named = {ROOT / page for page in re.findall(r"docs/\w+\.md", code)}
    assert named and named <= set(PAGES)


@pytest.mark.parametrize(("language", "name"), [("latex", "draft.tex"), ("python", "mine.py"), ("toml", "mine.toml")])
def test_the_tutorial_lists_the_files_that_its_commands_use(language, name):
    [listing] = blocks(ROOT / "docs/tutorial.md", language)
    assert listing in (ROOT / "docs/examples" / name).read_text(encoding="utf-8")


def test_the_notebook_shows_each_result_richly_and_has_a_short_repr():
    notebook = nbformat.read(ROOT / "docs/examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": ROOT / "docs/examples"}}).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            shown = cell.outputs[-1].data
            assert shown.keys() & {"text/html", "text/latex", "text/markdown"}, cell.source
            assert len(shown["text/plain"]) < 200, cell.source


def test_the_errata_page_is_current():
    page = runpy.run_path(str(ROOT / "docs/write_errata.py"))["page"]()
    assert page == (ROOT / "docs/errata.md").read_text(encoding="utf-8"), "Run: make errata"
