"""Plants one error in each proved equation of some documents, and counts how many are flagged.

    python benchmarks/planted_errors.py paper.tex [more files] [--seed N]

An error is a changed sign, constant, exponent or index on the right side. Equations with asymptotic terms are left out,
since most such changes leave them true. Each one that is missed is printed, as a change may also be harmless.
"""

import argparse
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from random import Random

from theorycheck.documents import check_document
from theorycheck.documents.entries import Entry
from theorycheck.documents.passages import Document, Formula, read_document

Change = tuple[str, int, list[str]]
"""The kind of error, the token that it replaces, and the tokens that take its place."""

_ENDS_SIDE = re.compile(r"\\(?:\\|label|tag|text|mbox|intertext|q?quad|end|hspace|le|leq|ge|geq|approx|in)|[=<>]")
_BINDS = re.compile(r" ?(?:[=_<>]|\\in|\\[lg]e)")
"""What follows a letter that cannot take "+ 1", such as the index in a sum's lower limit."""


def right_side(entry: Entry) -> range:
    assert entry.formula is not None and entry.sign is not None
    tokens, depth = entry.formula.tokens, 0
    for end in range(entry.sign.stop, len(tokens)):
        depth += (tokens[end].text in "{([") - (tokens[end].text in "})]")
        if depth < 0 or depth == 0 and _ENDS_SIDE.fullmatch(tokens[end].text):
            return range(entry.sign.stop, end)
    return range(entry.sign.stop, len(tokens))


def changes(texts: Sequence[str], side: range) -> Iterator[Change]:
    for place in side:
        text, before = texts[place], "".join(texts[max(0, place - 2) : place])
        script = before[-1] if before[-1:] in ("^", "_") else before[0] if before in ("^{", "_{") else ""
        if text in "+-":
            yield "sign", place, ["-" if text == "+" else "+"]
        elif text.isdigit():
            yield {"^": "exponent", "_": "index", "": "constant"}[script], place, [str(int(text) % 9 + 1)]
        elif script and text.isalpha() and not _BINDS.match("".join(texts[place + 1 : place + 3])):
            yield "exponent" if script == "^" else "index", place, ["{", text, "+", "1", "}"]


def planted(entry: Entry, random: Random) -> tuple[str, Formula]:
    """The kind is drawn first, so that the many signs do not crowd out the few indices."""
    assert entry.formula is not None and entry.sign is not None
    tokens, last = entry.formula.tokens, entry.sign.stop - 1
    by_kind = defaultdict(list)
    for change in changes([token.text for token in tokens], right_side(entry)):
        by_kind[change[0]].append(change)
    options = by_kind[random.choice(sorted(by_kind))] if by_kind else [("constant", last, ["=", "1", "+"])]
    kind, place, texts = random.choice(options)
    new = tuple(tokens[place]._replace(text=text) for text in texts)
    return kind, replace(entry.formula, tokens=tokens[:place] + new + tokens[place + 1 :])


def is_proved_equation(entry: Entry) -> bool:
    is_exact = not re.search(r"\b(?:[Oo]|[Oo]mega|Theta)\(", entry.result.statement)
    is_equation = entry.formula is not None and entry.sign and entry.formula.tokens[entry.sign.start].text == "="
    return entry.result.verdict == "proved" and is_exact and bool(is_equation)


def trials(document: Document, random: Random) -> Iterator[tuple[str, Entry, Entry | None]]:
    """Each error's kind, and the entry before and after it. A run has one error in each proof or section."""
    groups = defaultdict(list)
    for entry in filter(is_proved_equation, check_document(document)):
        groups[entry.formula and (entry.formula.block or entry.formula.section)].append(entry)
    for batch in zip_longest(*groups.values()):
        errors = {entry.formula: (entry, *planted(entry, random)) for entry in batch if entry}
        passages = [errors[passage][2] if passage in errors else passage for passage in document.passages]
        found = check_document(replace(document, passages=passages))
        for entry, kind, formula in errors.values():
            same = [other for other in found if other.formula is formula and other.sign == entry.sign]
            yield kind, entry, max(same, key=is_flagged, default=None)


def is_flagged(entry: Entry | None) -> bool:
    return entry is not None and (entry.suspect or entry.result.verdict == "refuted")


def main() -> None:
    parser = argparse.ArgumentParser(description="Plant errors in documents, and count those that are flagged.")
    parser.add_argument("documents", nargs="+")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    total, flagged = Counter[str](), Counter[str]()
    for path in options.documents:
        for kind, before, after in trials(read_document(path), Random(options.seed)):
            total[kind] += 1
            flagged[kind] += is_flagged(after)
            if not is_flagged(after):
                outcome = f"{after.role}, {after.result.verdict}: {after.result.statement}" if after else "no entry"
                print(f"{before.file}:{before.line}: missed {kind}: {outcome}")
    for kind in sorted(total):
        print(f"{kind}: {flagged[kind]} of {total[kind]}")
    print(f"{flagged.total()} of {total.total()} planted errors are flagged.")


if __name__ == "__main__":
    main()
