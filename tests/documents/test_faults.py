"""Each file in faults/ stands for one way to misread a paper. Its first line gives the right result."""

from pathlib import Path

import pytest

from theorycheck import verify

FOLDER = Path(__file__).parent / "faults"
EXPECTED = {
    "01": "proved proved",
    "02": "suspect",
    "03": "proved proved",
    "04": "proved",
    "05": "proved proved",
    "06": "proved",
    "07": "premise",
    "08": "premise premise",
    "09": "proved",
    "10": "proved proved",
    "11": "proved proved",
    "12": "proved",
    "13": "proved",
    "14": "proved proved proved",
    "15": "proved",
    "16": "proved proved",
    "17": "suspect proved",
    "18": "definition proved",
    "19": "proved proved",
    "20": "proved proved",
    "21": "refuted proved",
    "22": "refuted",
    "23": "refuted refuted proved",
    "24": "proved refuted unread",
    "25": "proved proved proved proved proved",
    "26": "proved",
    "27": "refuted proved",
}


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.*")), ids=lambda path: path.stem)
def test_each_file_gives_its_stated_result(outcomes, path):
    assert outcomes(path) == EXPECTED[path.name[:2]].split()


NOTATION = {
    "bracket-after-split": "suspect",
    "cancelto": "proved proved",
    "commas-in-a-list": "refuted",
    "definition-in-a-cell": "proved proved",
    "disabled-note": "proved",
    "doubled-braces-macro": "proved proved",
    "e-before-a-digit": "proved",
    "internal-error": "definition",
    "latexdiff": "proved",
    "layout-command": "proved",
    "macro-as-argument": "refuted",
    "macro-in-binom": "proved",
    "newline-in-prose": "proved",
    "operator-dropped": "unread",
    "over-in-left-right": "proved refuted",
    "physics": "proved proved proved proved",
    "resizebox": "proved refuted",
    "siunitx": "proved proved proved proved proved",
    "unknown-primitive": "refuted proved",
}


@pytest.mark.parametrize("path", sorted(FOLDER.glob("notation/*")), ids=lambda path: path.stem)
def test_notation_is_read_as_tex_reads_it(outcomes, path):
    assert outcomes(path) == NOTATION[path.stem].split()


JUDGED = {
    "false-alarms": {
        "bars-are-sizes": "undecided undecided",
        "chain-joins-wrong-display": "definition proved",
        "condition-after-display": "proved",
        "count-taken-as-real": "definition conditional",
        "divides-in-words": "conditional conditional",
        "dots-as-integer-range": "proved",
        "e-as-function": "proved",
        "exp-of-a-product": "undecided",
        "factor-into-sum": "definition proved",
        "identity-matrix": "premise undecided",
        "large-lower-bound": "proved",
        "large-n-after-display": "conditional",
        "opaque-names-differ": "premise undecided",
        "power-of-two-in-words": "conditional",
        "range-of-all-components": "definition proved",
        "superscript-is-time": "premise",
        "transpose-as-power": "definition unread",
    },
    "false-proofs": {
        "entropy-as-harmonic": "definition proved premise proved",
        "function-in-an-integral": "undecided undecided",
        "gamma-only-integers": "premise",
        "guess-proves-itself": "premise proved",
        "log-base-for-a-fact": "premise definition conditional",
        "log-swallows-factor": "conditional",
        "matrices-commute": "unread",
        "set-as-number": "premise",
        "special-case-becomes-definition": "premise",
        "value-from-other-section": "conditional",
    },
    "missed-errors": {
        "asymptotic": "suspect",
        "bound-variable": "refuted",
        "constant-side": "suspect",
        "dots-with-slip": "suspect",
        "equals-for-bound": "premise suspect",
        "identity": "definition suspect",
        "inline-impossible-probability": "suspect proved",
        "instance-of-earlier-rule": "premise conditional",
        "parity": "conditional",
        "rounding-is-not-ignored": "suspect",
        "second-formula": "undecided undecided premise suspect",
        "series-dots": "unread",
        "sum-over-listed-set": "suspect",
        "theorem-against-proof": "suspect definition",
        "wrong-approximation": "suspect",
    },
    "missed-steps": {
        "definition-inside-sum": "proved",
        "e-is-also-a-function": "premise proved",
        "inner-product": "premise",
        "lemma-by-ref": "premise proved",
        "markov-by-name": "proved",
        "order-of-two-sums": "proved",
        "partial-derivative": "proved",
    },
}


@pytest.mark.parametrize(("kind", "stem"), [(kind, stem) for kind, stems in JUDGED.items() for stem in stems])
def test_no_guess_decides(outcomes, kind, stem):
    found = [outcome.replace("supported", "proved") for outcome in outcomes(FOLDER / kind / f"{stem}.tex")]
    assert found == JUDGED[kind][stem].split()


def test_a_drift_is_held_against_its_model():
    (finding,) = verify(FOLDER / "missed-errors" / "drift-against-the-model.tex", timeout=10).findings
    assert finding.entry.line == 12 and "state" in finding.entry.result.counterexample
