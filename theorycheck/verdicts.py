"""What a check concludes, and how conclusions combine."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from html import escape
from textwrap import shorten
from typing import Any

_REPR_WIDTH = 100


class Verdict(StrEnum):
    """The outcome of a check. `docs/verdicts.md` defines each one."""

    PROVED = "proved"
    SUPPORTED = "supported"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
    ERRATUM = "erratum"
    CITED = "cited"

    @property
    def holds(self) -> bool:
        """Proved or supported."""
        return self in (Verdict.PROVED, Verdict.SUPPORTED)


class Reason(StrEnum):
    """Why a statement is undecided, for code to act on. The evidence says it to people, and may be reworded."""

    OUT_OF_WORK = "out of work"
    """The counted work ran out, as it would again with the same timeout."""
    UNDEFINED = "undefined"
    """A side has no value at some point that meets the conditions."""
    CONTRADICTORY = "contradictory"
    """It is proved that no point meets the conditions."""
    FEW_POINTS = "few points"
    """Too few points were found that meet the conditions, if any."""


@dataclass(frozen=True)
class ProofStep:
    """One step of a proof. Steps are numbered from 1, and cite earlier ones by number."""

    text: str
    latex: str
    """The same sentence for LaTeX's text mode. It needs only amsmath."""
    statement: str = ""
    """What the step claims, as `check` reads it."""
    where: str = ""
    """All its conditions, as `check` reads them."""
    cites: tuple[int, ...] = ()
    """The numbers of the steps that it rests on."""

    def to_json(self, number: int) -> dict[str, Any]:
        return {"number": number, **asdict(self), "cites": list(self.cites)}


@dataclass(frozen=True, repr=False)
class Result:
    """A verdict on one statement. A chain, or a claim with several checks, has a result for each in `parts`."""

    verdict: Verdict
    evidence: str
    statement: str = ""
    """The statement as it was read, in plain text."""
    latex: str = ""
    """The same as LaTeX mathematics, generated from the parsed form."""
    counterexample: Mapping[str, str] | None = None
    parts: tuple["Result", ...] = ()
    where: str = ""
    """The conditions and definitions under which a claim's check was made."""
    remark: str = ""
    """Says "cut-off digit" or "sampling noise", where a printed number is not the rounded value and is no error."""
    steps: tuple[ProofStep, ...] = ()
    """The proof, where one was found."""
    stopped_early: bool = False
    """Whether the clock or a fault ended the work, so that another run may say more."""
    reason: Reason | None = None
    advice: str = ""
    """The end of the evidence, where that is a hint to the user and no finding."""
    given: tuple[str, ...] = ()
    """The given facts that the proof used."""

    def advising(self, advice: str) -> "Result":
        """With a hint at the end of the evidence, in place of any earlier one. An empty one only removes that."""
        finding = self.evidence.removesuffix(self.advice).rstrip()
        return replace(self, evidence=f"{finding} {advice}".rstrip(), advice=advice)

    def __bool__(self) -> bool:
        """True only if the statement holds, so that `assert check(...)` means what it says."""
        return self.verdict.holds

    def __repr__(self) -> str:
        found = f"{self.verdict.value}: {shorten(self.statement or self.evidence, _REPR_WIDTH, placeholder=' …')}"
        if self.counterexample:
            found += " at " + ", ".join(f"{key} = {value[:20]}" for key, value in self.counterexample.items())
        return f"<Result {found}>"

    def _repr_html_(self) -> str:
        """Each link typeset, with its verdict, its evidence and the steps of its proof."""
        blocks = []
        for part in self.parts or (self,):
            formula = rf"\({escape(part.latex)}\)" if part.latex else _as_text(part.statement)
            steps = "".join(f"<li>{_as_text(step.text)}</li>" for step in part.steps)
            proof = f"<details><summary>Proof</summary><ol>{steps}</ol></details>" if steps else ""
            blocks.append(f"<p><b>{part.verdict.value}</b>: {formula}<br>{_as_text(part.evidence)}</p>{proof}")
        return f"<div>{''.join(blocks)}</div>"

    def to_json(self) -> dict[str, Any]:
        """The result as `--format json` prints it."""
        return {
            "verdict": self.verdict.value,
            "evidence": self.evidence,
            "statement": self.statement,
            "where": self.where,
            "given": list(self.given),
            "counterexample": None if self.counterexample is None else dict(self.counterexample),
            "parts": [part.to_json() for part in self.parts],
            "steps": [step.to_json(k) for k, step in enumerate(self.steps, 1)],
        }


def _as_text(text: str) -> str:
    """HTML that MathJax leaves alone."""
    return f'<span class="tex2jax_ignore mathjax_ignore">{escape(text)}</span>'


def weakest(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a conjunction. With nothing examined, it is undecided."""
    found = set(verdicts)
    order = (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.SUPPORTED, Verdict.PROVED)
    return next((verdict for verdict in order if verdict in found), Verdict.UNDECIDED)


def exit_code(verdicts: Iterable[Verdict]) -> int:
    """1 if anything is refuted, else 3 if anything is undecided, else 0."""
    found = set(verdicts)
    return 1 if Verdict.REFUTED in found else 3 if Verdict.UNDECIDED in found else 0
