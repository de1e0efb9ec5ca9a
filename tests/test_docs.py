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


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "console") or blocks(p, "python")], ids=lambda page: page.name
)
def test_examples(page, cli, tmp_path, monkeypatch):
    """Commands run in this process, since importing the libraries takes longer than most of them do."""
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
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
def test_links(page):
    targets = re.findall(
        r"\]\((?!http)([^)#\s]+)", re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []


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
