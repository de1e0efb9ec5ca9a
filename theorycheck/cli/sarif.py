"""Findings in SARIF 2.1.0, which editors and code review show beside the line."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from theorycheck.version import __version__

if TYPE_CHECKING:
    from theorycheck.claims.verification import Verification

RULES = {
    "refuted": ("error", "The relation is false, whatever the text around it says."),
    "suspect": ("warning", "The relation fails in every reading of its context."),
    "needs-condition": ("note", "The relation holds under a condition that was not found near it."),
    "unread-relation": ("note", "The relation's notation was not understood, so it was not checked."),
    "unread-file": ("warning", "A file was not read, so its steps were not checked."),
    "undefined-macro": ("warning", "A command is not defined in the files that were read."),
    "source": ("note", "The source has a fault that may have changed how it was read."),
}
"""The level and the description of each kind of result."""

Place = tuple[str, int] | None


def sarif(verification: "Verification") -> dict[str, Any]:
    rules = [
        {"id": name, "shortDescription": {"text": text}, "defaultConfiguration": {"level": level}}
        for name, (level, text) in RULES.items()
    ]
    run = {
        "tool": {"driver": {"name": "theorycheck", "version": __version__, "rules": rules}},
        "originalUriBaseIds": {"%SRCROOT%": {"uri": Path.cwd().as_uri().rstrip("/") + "/"}},
        "results": [_result(verification, *found) for found in _found(verification)],
    }
    return {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}


def _found(verification: "Verification") -> Iterator[tuple[str, str, Place]]:
    for claim in verification.claims[: len(verification.claims) - len(verification.relations)]:
        if claim.verdict == "refuted":
            yield "refuted", f"{claim.id}: {claim.evidence}", None
    for relation in verification.relations:
        rule = {"refuted": "refuted", "suspect": "suspect", "unread": "unread-relation"}.get(relation.standing)
        if rule or relation.holds_if:
            details = (f"{heading}: {text}" for heading, text in relation.details().items())
            yield (
                rule or "needs-condition",
                "\n".join([relation.evidence, *details]),
                (relation.entry.file, relation.entry.line),
            )
    for warning in verification.warnings:
        yield "unread-file" if warning.unread else "source", warning.message, (warning.file, warning.line)
    for use in verification.undefined_macros:
        yield "undefined-macro", f"{use.text} is not defined in the files that were read.", (use.file, use.line)


def _result(verification: "Verification", rule: str, text: str, place: Place) -> dict[str, Any]:
    result = {"ruleId": rule, "ruleIndex": list(RULES).index(rule), "level": RULES[rule][0]}
    if place is not None:
        file, line = place
        if cell := verification.cells.get(file):
            text = f"Cell {cell.number}, line {line}: {text}"
            file, line = cell.file, cell.file_lines[:line][-1]
        result["locations"] = [{"physicalLocation": {"artifactLocation": _uri(file), "region": {"startLine": line}}}]
    return result | {"message": {"text": text}}


def _uri(file: str) -> dict[str, str]:
    """From the current folder, where a review tool expects the repository's root. A file elsewhere has a full URI."""
    path = Path(os.path.abspath(file))
    if not path.is_relative_to(Path.cwd()):
        return {"uri": path.as_uri()}
    return {"uri": quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())), "uriBaseId": "%SRCROOT%"}
