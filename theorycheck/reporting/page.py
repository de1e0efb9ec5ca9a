"""`report`: verdicts, table and figures as one HTML page that needs no network and no script."""

import platform
import shlex
from dataclasses import dataclass
from importlib import metadata
from os import PathLike
from pathlib import Path

from theorycheck.atomic import write_text
from theorycheck.claims.verification import Source, Verification, verify
from theorycheck.errors import InputError
from theorycheck.model.numbers import Number, whole
from theorycheck.progress import Progress, part_of
from theorycheck.reporting.document import document_page
from theorycheck.reporting.page_claims import claims_page
from theorycheck.version import __version__

_SIGNATURE = '<meta name="generator" content="theorycheck'
_LIBRARIES = ("sympy", "mpmath", "python-flint", "z3-solver", "numpy", "scipy", "numba", "matplotlib")


@dataclass(frozen=True, repr=False)
class Report:
    path: Path
    verification: Verification

    def __repr__(self) -> str:
        return f"<Report {self.path}>"

    def _repr_html_(self) -> str:
        return self.verification._repr_html_()


def report(
    *sources: Source,
    out: str | PathLike[str],
    seed: Number = 0,
    runs: Number | None = None,
    timeout: float = 30.0,
    progress: Progress | None = None,
    run_code: bool = False,
    root: str | PathLike[str] | None = None,
) -> Report:
    """Write `out/index.html` for the sources that `verify` takes. With none, it is the whole audit of the paper."""
    path = Path(out) / "index.html"
    if Path(out).exists() and not Path(out).is_dir():
        raise InputError(f"{out} is a file. Give a folder for the report.")
    if path.exists() and not (path.is_file() and _SIGNATURE.encode() in path.read_bytes()[:1000]):
        raise InputError(f"{path} exists and is not a theorycheck report. Choose another folder.")
    if runs is not None:
        from theorycheck.simulation.sampling import MAX_SAMPLES

        runs = whole(runs, "runs", 1, MAX_SAMPLES)
    verifying = part_of(progress, 0, 1 if sources else 0.5)
    verification = verify(*sources, seed=seed, timeout=timeout, progress=verifying, run_code=run_code, root=root)
    names = [Path(source).name or "." for source in sources if isinstance(source, str | PathLike)]
    options = ["--seed", str(verification.seed), *(() if runs is None else ("--runs", str(runs)))]
    options += ["--run-code"] if run_code else []
    options += [] if root is None else ["--root", "DIR"]
    command = shlex.join(["theorycheck", "report", *names, "--out", "report", *options])
    versions = {"theorycheck": __version__, "Python": platform.python_version()}
    versions |= {library: metadata.version(library) for library in _LIBRARIES}
    if not sources:  # only the paper's figures need the simulators and Matplotlib
        from theorycheck.reporting.paper_figures import figures
        from theorycheck.reporting.table1 import table1

        drawn = figures(out=Path(out) / "figures", runs=runs, seed=seed, progress=part_of(progress, 0.5, 1))
        page = claims_page(verification, command, versions, table=table1().grid(), figures=drawn)
    elif verification.documents and len(verification.relations) == len(verification.claims):
        page = document_page(verification, command, versions)
    else:
        page = claims_page(verification, command, versions, names=names)
    write_text(path, page)
    return Report(path, verification)
