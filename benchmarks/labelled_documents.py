"""Holds the verdicts on other people's documents against labels.

    python benchmarks/labelled_documents.py FOLDER [more folders] [--only REGEX] [--list] [--quick]

Each folder has a `labels.json`, which is a list in one of two formats.

Papers: `{"root": "a/main.tex", "errors": [...], "false_alarms": [...], "harmless_edges": [...], "true_steps": [...]}`.
Each step is `{"file": "proof.tex", "line": 12, "sign": 1}`, with the file relative to the root's folder. `sign` is the
entry's place on its line, from 1. Without it, the label is for the whole line. Any list may be missing.

Corrections: `{"folder": "01", "line_before": 7, "line_after": 7, "sign_offsets": [0, 1]}`. The folder holds `before.*`
and `after.*`, and the offsets give the lines whose signs the mistake touches. `"step": [offset, place from 0]` names
one entry instead. A correction is found if its step is accused before it, and not after.

With --quick only the labelled steps are judged, so other accusations are not counted.
Verdicts are remembered between runs, unless THEORYCHECK_NO_CACHE is set.
"""

import argparse
import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from theorycheck.documents import check_document
from theorycheck.documents.entries import Entry
from theorycheck.documents.passages import Formula, read_document
from theorycheck.errors import InputError

KINDS = ("errors", "harmless_edges", "false_alarms", "true_steps")
Label = dict[str, Any]


def entries_of(path: Path, places: Sequence[tuple[Path, int]] | None) -> list[Entry]:
    """Those of the formulas at these files and lines, or all."""

    def is_wanted(formula: Formula) -> bool:
        lines = {token.line for token in formula.tokens}
        return any(line in lines and file.name == Path(formula.file).name for file, line in places or ())

    try:
        return check_document(read_document(path), only=None if places is None else is_wanted)
    except InputError as error:
        print(f"{path}: refused: {error}")
        return []


def entries_at(entries: Sequence[Entry], file: Path, line: int, sign: int | None = None) -> list[Entry]:
    found = [entry for entry in entries if entry.line == line and Path(entry.file).resolve() == file.resolve()]
    return found if sign is None else found[sign - 1 : sign]


def is_accused(entry: Entry) -> bool:
    return entry.suspect or entry.result.verdict == "refuted"


def show(heading: str, entry: Entry) -> None:
    print(f"{entry.file}:{entry.line}: {heading}: {entry.result.statement}\n    {entry.result.evidence}")


def measure_paper(folder: Path, paper: Label, options: argparse.Namespace) -> Counter[str]:
    root = folder / paper["root"]
    places = [(Path(label["file"]), label["line"]) for kind in KINDS for label in paper.get(kind, ())]
    entries, counts, kinds = entries_of(root, places if options.quick else None), Counter[str](), dict[int, str]()
    for kind in KINDS:
        for label in paper.get(kind, ()):
            found = entries_at(entries, root.parent / label["file"], label["line"], label.get("sign"))
            kinds |= {id(entry): kinds.get(id(entry), kind) for entry in found}
            holds = bool(found) and all(entry.result.verdict.holds for entry in found)
            counts.update({kind: 1, f"{kind} hold": holds, f"{kind} accused": any(map(is_accused, found))})
            if options.list and found and (holds if kind == "errors" else kind == "true_steps" and not holds):
                show(f"{found[0].result.verdict}, among the {kind}", found[0])
    for entry in entries:
        if entry.in_proof:
            counts.update({"in proofs": 1, "in proofs hold": entry.result.verdict.holds})
        if is_accused(entry):
            kind = kinds.get(id(entry), "unlabelled")
            counts.update(["accusations", f"accusations of {kind}"])
            if options.list or kind == "unlabelled":
                show(f"accused ({kind})", entry)
    return counts


def corrected_entries(folder: Path, correction: Label, version: str, is_quick: bool) -> list[Entry]:
    path, line = next((folder / correction["folder"]).glob(f"{version}.*")), correction[f"line_{version}"]
    step = correction.get("step")
    places = [(line + step[0], step[1] + 1)] if step else [(line + k, None) for k in correction["sign_offsets"]]
    entries = entries_of(path, [(path, line) for line, _ in places] if is_quick else None)
    return [entry for place in places for entry in entries_at(entries, path, *place)]


def measure_correction(folder: Path, correction: Label, options: argparse.Namespace) -> Counter[str]:
    before, after = (corrected_entries(folder, correction, version, options.quick) for version in ("before", "after"))
    is_still_accused = any(map(is_accused, after))
    is_found = any(map(is_accused, before)) and not is_still_accused
    if options.list and not is_found:
        print(f"{folder / correction['folder']}: {'still accused' if is_still_accused else 'missed'}")
        for entry in after if is_still_accused else before:
            show(entry.role, entry)
    holds = bool(before) and all(entry.result.verdict.holds for entry in before)
    return Counter({"corrections": 1, "found": is_found, "still accused": is_still_accused, "mistakes hold": holds})


def report(counts: Counter[str]) -> None:
    if counts["papers"]:
        wrong = counts["accusations of false_alarms"] + counts["accusations of true_steps"]
        print(
            f"{counts['papers']} papers, {counts['accusations']} accusations: {counts['accusations of errors']} real, "
            f"{counts['accusations of harmless_edges']} harmless edges, {wrong} false, "
            f"{counts['accusations of unlabelled']} without a label."
        )
        for kind in KINDS:
            print(f"{counts[kind]} {kind}: {counts[f'{kind} accused']} accused, {counts[f'{kind} hold']} hold.")
        print(f"{counts['in proofs hold']} of {counts['in proofs']} relations in proofs hold.")
    if counts["corrections"]:
        print(
            f"{counts['found']} of {counts['corrections']} corrections are found. {counts['still accused']} are "
            f"accused after the correction, and {counts['mistakes hold']} hold before it."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Hold the verdicts on documents against their labels.")
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--only", default="", help="a pattern for the roots and folders to take")
    parser.add_argument("--list", action="store_true", help="print each accusation and each miss")
    parser.add_argument("--quick", action="store_true", help="judge only the labelled steps")
    options = parser.parse_args()
    counts = Counter[str]()
    for folder in options.folders:
        for label in json.loads((folder / "labels.json").read_text(encoding="utf-8")):
            if re.search(options.only, label.get("root") or label["folder"]):
                measure = measure_paper if "root" in label else measure_correction
                counts += measure(folder, label, options) + Counter(papers="root" in label)
    report(counts)


if __name__ == "__main__":
    main()
