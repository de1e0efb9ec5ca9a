"""The verdicts on a document's relations, as lines that editors and CI can follow."""

from collections.abc import Sequence

from theorycheck.claims.relations import FINDINGS, RelationResult, findings, role_counts

_INDENT = len("holds for: ")


def printable(text: str) -> str:
    """On one line, and without a document's control characters, which a terminal would obey."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def _in_full(relation: RelationResult) -> list[str]:
    lines = [f"{relation.id}: {relation.standing}: {relation.evidence}"]
    for heading, text in relation.details().items():
        first, *rest = text.split("\n")
        lines += [f"    {heading + ':':<{_INDENT}}{first}", *(f"    {'':<{_INDENT}}{line}" for line in rest)]
    return lines


def _in_brief(relation: RelationResult) -> list[str]:
    statement = relation.checks[0].statement or relation.read_as or relation.source_line
    line = f"{relation.id}: {relation.standing}: {statement}"
    return [line, f"    {relation.evidence}"] if relation.standing in ("undecided", "unread") else [line]


def _needing(relation: RelationResult) -> str:
    return f"{relation.id}: needs {relation.holds_if}: {relation.checks[0].statement}"


def finding_text(relation: RelationResult) -> str:
    """One finding, with all that its author needs to judge it."""
    return "\n".join(map(printable, _in_full(relation)))


def relations_text(
    relations: Sequence[RelationResult], *, everything: bool, full: bool, with_findings: bool = True
) -> str:
    """The findings, the steps that need a condition, the other relations if they are wanted, and the counts."""
    lines = [line for finding in findings(relations) if with_findings for line in (*_in_full(finding), "")]
    others = [relation for relation in relations if relation.standing not in FINDINGS]
    if needing := [_needing(relation) for relation in others if relation.holds_if]:
        lines += [*needing, ""]
    counts = role_counts(relations) + "."
    if others and (everything or full):
        lines += [*(line for relation in others for line in (_in_full if full else _in_brief)(relation)), ""]
    elif any(relation.standing in ("undecided", "unread") for relation in others):
        counts += " --all lists them."
    return "\n".join(map(printable, [*lines, counts]))
