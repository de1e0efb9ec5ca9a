"""Notation, context and the rules of honesty, on small documents whose right outcome is known."""

from pathlib import Path

import pytest

LINES = (Path(__file__).parent / "corpus.txt").read_text(encoding="utf-8").splitlines()
LETTERS = {"proved": "P", "supported": "P", "suspect": "S", "refuted": "R", "undecided": "O", "unread": "U"}


@pytest.mark.parametrize(("expected", "text"), [line.split("|", 1) for line in LINES if not line.startswith("#")])
def test_outcomes(outcomes, expected, text):
    found = "".join(LETTERS.get(outcome, "M") for outcome in outcomes(text))
    assert not set(found) & set("PSR") if expected == "!" else found == expected
