"""Where the paper's claims and experiments are: inside the package once installed, and beside it in a checkout."""

from pathlib import Path

CITATION = (
    "Lissovoi, Oliveto and Warwicker, Simple Hyper-heuristics Control the Neighbourhood Size of Randomised Local "
    "Search Optimally for LeadingOnes"
)
VERSION = (
    "the undated arXiv-style LaTeX manuscript with 18 numbered results, one table and eight figures; "
    "the journal version was not seen"
)


def paper_files(folder: str, pattern: str) -> list[Path]:
    package = Path(__file__).parent
    installed = package / "_paper" / folder
    return sorted((installed if installed.is_dir() else package.parent / folder).glob(pattern))
