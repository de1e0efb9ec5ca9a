"""The verdict on a claim, and what it rests on."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from theorycheck.display.notebook import table_html
from theorycheck.display.tables import Table
from theorycheck.verdicts import Result, Verdict, weakest

ERROR_RATE = 1e-6
"""The chance that any statistical check of one run rejects a true claim. They share it equally."""

STEPS_PROVED = "steps proved"

WEIGHTS = {
    "wrong": ("wrong number or step", "wrong numbers or steps"),
    "gap": ("gap that is easily mended", "gaps that are easily mended"),
    "slip": ("typing slip", "typing slips"),
}
"""The kinds of erratum, the heaviest first, with what one and several are called."""


def slug(name: str) -> str:
    """The id that a name stands for: "Theorem 4" and theorem4 mean theorem-4."""
    return "-".join(re.findall(r"[a-z]+|\d+", name.lower()))


def enumeration(names: Iterable[str]) -> str:
    """Names in a sentence, with the numbers of one kind together.

    >>> enumeration(["Theorem 3", "Premise 2", "Theorem 1", "my-fact"])
    'Theorems 1, 3, Premise 2 and my-fact'
    """
    numbers: dict[str, list[int]] = {}
    for name in names:
        if numbered := re.fullmatch(r"([A-Z][a-z]+) (\d+)", name):
            numbers.setdefault(numbered[1], []).append(int(numbered[2]))
        else:
            numbers.setdefault(name, [])
    parts = []
    for kind, found in numbers.items():
        word = re.sub("y$", "ie", kind) + "s" if len(found) > 1 else kind
        parts.append(f"{word} {', '.join(map(str, sorted(found)))}".rstrip())
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


@dataclass(frozen=True, repr=False)
class ClaimResult:
    """The verdict on a claim, with the result of each check. It is true only if the claim is proved or supported."""

    id: str
    source: str
    says: str
    verdict: Verdict
    evidence: str
    checks: tuple[Result, ...] = ()
    """For an erratum, these are the checks of the correction."""
    printed: tuple[Result, ...] = ()
    """For an erratum, the checks of the printed form."""
    consequence: str = ""
    instances: str = ""
    title: str = ""
    argument: str = ""
    tests: tuple[Result, ...] = ()
    uses: tuple["ClaimResult", ...] = ()
    unchecked: tuple[str, ...] = ()
    is_premise: bool = False
    weight: str = ""
    in_favour: str = ""
    is_statistical: bool = False
    """Whether it, or anything that it rests on, has a check that can be wrong by chance."""
    states: tuple[str, ...] = ()
    """What it gives to the claims that use it. Unless a link is `unjoined`, the first of `checks` prove these."""
    joined: bool = False
    """Whether what it states is proved from what its uses state, all the way down to premises."""
    unjoined: str = ""
    """Its own link that only an argument in words supplies."""

    @property
    def name(self) -> str:
        """Its source if that only spells out its id, as "Theorem 3" does, and otherwise the id."""
        return self.source if slug(self.source) == self.id else self.id

    @property
    def strength(self) -> Verdict:
        """The best verdict open to a claim that uses this one.

        A premise that passed its tests is taken as given, and an erratum stands for its correction. What rests on a
        false step has lost its proof but may still be true, so it is undecided.
        """
        if self.is_premise and (self.verdict.holds or self.verdict is Verdict.CITED):
            return Verdict.PROVED
        if self.verdict is Verdict.ERRATUM:
            return weakest([*(check.verdict for check in self.checks), *(used.strength for used in self.uses)])
        return self.verdict if self.verdict.holds else Verdict.UNDECIDED

    def foundations(self) -> list["ClaimResult"]:
        """All that it rests on, however indirectly. Each comes once, after what it uses."""
        found: dict[int, ClaimResult] = {}

        def visit(result: ClaimResult) -> None:
            for used in result.uses:
                if id(used) not in found:
                    visit(used)
                    found[id(used)] = used

        visit(self)
        return list(found.values())

    @property
    def given(self) -> list["ClaimResult"]:
        """The premises among its foundations, numbered results first."""
        premises = (result for result in self.foundations() if result.is_premise)
        return sorted(premises, key=lambda premise: (not premise.is_numbered, len(premise.id), premise.id))

    @property
    def missing_links(self) -> list[str]:
        """Its own link that no machine checks, or else those in its foundations."""
        if self.unjoined or not self.states:
            return [self.unjoined] if self.unjoined else []
        below = [result for result in self.foundations() if not result.is_premise and not result.joined]
        named = [f"{result.id}: {result.unjoined}" for result in below if result.states and result.unjoined]
        return named or [f"{result.id} states nothing" for result in below if not result.states]

    @property
    def word(self) -> str:
        """The verdict for people. A proof whose steps are joined only in words is no more than "steps proved"."""
        return STEPS_PROVED if self.verdict is Verdict.PROVED and self.missing_links else self.verdict.value

    @property
    def standing(self) -> str:
        """The verdict with its premises, as in "proved, given Theorem 3"."""
        if self.verdict.holds and self.given:
            return f"{self.word}, given {enumeration(premise.name for premise in self.given)}"
        return f"{self.verdict}, a premise" if self.is_premise and self.verdict.holds else self.word

    @property
    def is_numbered(self) -> bool:
        """Whether it is one of a paper's numbered results, and not a step or a remark."""
        return re.fullmatch(r"(theorem|corollary|lemma|proposition)-\d+", self.id) is not None

    @property
    def missing(self) -> list[str]:
        """Each step, here or in its foundations, that keeps it from being proved."""
        lacking = []
        for result in (result for result in (self, *self.foundations()) if not result.is_premise):
            steps = list(result.unchecked)
            if result.instances:
                steps.append(f"all cases beyond {result.instances}")
            else:
                steps += [f"a proof of {part.statement}" for part in links(result.checks) if part.verdict != "proved"]
            lacking += [step if result is self else f"{result.id}: {step}" for step in steps]
        return lacking

    def to_json(self) -> dict[str, Any]:
        data = {field.name: getattr(self, field.name) for field in fields(ClaimResult)}
        data |= {key: [result.to_json() for result in data[key]] for key in ("checks", "printed", "tests")}
        return data | {
            "verdict": self.verdict.value,
            "uses": [{"id": used.id, "verdict": used.verdict.value} for used in self.uses],
            "given": [premise.id for premise in self.given],
            "unchecked": list(self.unchecked),
            "missing": self.missing,
            "states": list(self.states),
            "missing_links": self.missing_links,
        }

    def __bool__(self) -> bool:
        return self.verdict.holds

    def __repr__(self) -> str:
        return f"<{self.id}: {self.standing}>"

    def _repr_html_(self) -> str:
        groups = {"as printed": self.printed, "corrected" if self.printed else "check": self.checks, "test": self.tests}
        rows = [
            (role, part.verdict.value, part.statement, part.evidence)
            for role, results in groups.items()
            for part in links(results)
        ]
        rows += [("uses", used.verdict.value, used.id, used.says) for used in self.uses]
        notes = [self.says, self.argument, self.in_favour, self.consequence, "" if rows else self.evidence]
        notes += [f"Not checked: {step}" for step in self.unchecked]
        return table_html(Table((self.name, self.standing, "", ""), rows, [note for note in notes if note]))


def links(results: Sequence[Result]) -> list[Result]:
    """The results, with each chain taken apart."""
    return [part for result in results for part in (result.parts if len(result.parts) > 1 else [result])]
