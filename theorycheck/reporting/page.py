"""`report`: verdicts, table and figures as one HTML page that needs no network and no script."""

import base64
import platform
import shlex
from dataclasses import dataclass
from importlib import metadata, resources
from os import PathLike
from pathlib import Path
from xml.etree import ElementTree

import jinja2
from latex2mathml.converter import convert
from markupsafe import Markup

from theorycheck import paper
from theorycheck.atomic import write_text
from theorycheck.claims.verification import Source, Verification, verify
from theorycheck.errors import InputError
from theorycheck.model.numbers import Number, whole
from theorycheck.progress import Progress, part_of
from theorycheck.reporting.paper_figures import figures
from theorycheck.reporting.table1 import table1
from theorycheck.simulation.sampling import MAX_SAMPLES
from theorycheck.version import __version__

_SIGNATURE = '<meta name="generator" content="theorycheck'
_LIBRARIES = ("sympy", "mpmath", "python-flint", "numpy", "scipy", "numba", "matplotlib")


@dataclass(frozen=True)
class Report:
    path: Path
    verification: Verification


def _mathml(latex: str) -> Markup:
    """MathML for LaTeX that was generated from a parsed formula. It is empty if there is none."""
    try:
        markup = convert(latex, display="block") if latex else ""
        is_plain = all(node.tag.rpartition("}")[2].startswith("m") for node in ElementTree.fromstring(markup).iter())
    except Exception:  # the converter has a dozen exception classes with no common base
        return Markup()
    return Markup(markup if is_plain else "")


def report(
    *sources: Source,
    out: str | PathLike[str],
    seed: Number = 0,
    runs: Number | None = None,
    timeout: float = 30.0,
    progress: Progress | None = None,
) -> Report:
    """Write `out/index.html` for the sources that `verify` takes. With none, it is the whole audit of the paper."""
    path = Path(out) / "index.html"
    if Path(out).exists() and not Path(out).is_dir():
        raise InputError(f"{out} is a file. Give a folder for the report.")
    if path.exists() and not (path.is_file() and _SIGNATURE.encode() in path.read_bytes()[:1000]):
        raise InputError(f"{path} exists and is not a theorycheck report. Choose another folder.")
    runs = None if runs is None else whole(runs, "runs", 1, MAX_SAMPLES)
    verification = verify(*sources, seed=seed, timeout=timeout, progress=part_of(progress, 0, 1 if sources else 0.5))
    pictures, table = [], None
    if not sources:
        table = table1()
        for drawn in figures(out=Path(out) / "figures", runs=runs, seed=seed, progress=part_of(progress, 0.5, 1)):
            pictures.append((drawn, base64.b64encode(drawn.files[0].read_bytes()).decode()))
    names = [Path(source).name for source in sources if isinstance(source, str | PathLike)]
    command = ["theorycheck", "report", *names, "--out", "report", "--seed", str(verification.seed)]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["mathml"] = _mathml
    template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text("utf-8"))
    versions = {"theorycheck": __version__, "Python": platform.python_version()}
    page = template.render(
        verification=verification,
        paper=None if sources else paper,
        names=names,
        table=table and table.grid(),
        pictures=pictures,
        versions=versions | {library: metadata.version(library) for library in _LIBRARIES},
        command=shlex.join(command + ["--runs", str(runs)] * (runs is not None)),
    )
    write_text(path, page)
    return Report(path, verification)
