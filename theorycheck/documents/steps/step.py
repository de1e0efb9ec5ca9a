"""A relation of a document with all that is known where it stands, and the judgement on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from theorycheck.documents.context.comments import Comments
from theorycheck.documents.context.facts import Fact
from theorycheck.documents.context.sentences import Mood
from theorycheck.documents.entries import Assumption, Role
from theorycheck.documents.notation.opaque import spelled
from theorycheck.formulas.tree import Node, Relation
from theorycheck.verdicts import Result, Verdict

MAX_SHOWN = 200
"""Characters of a statement that was not checked."""


@dataclass(frozen=True, kw_only=True)
class Step:
    relation: Relation
    place: int = 0
    """How many links of its chain come before it."""
    next_side: Node | None = None
    """For an equation, the side after it, if its chain goes on with another."""
    mood: Mood = Mood.ASSERTED
    is_inline: bool = False
    is_implied: bool = False
    """It follows an implication sign, and the relation before that is among its conditions."""
    comments: Comments = Comments()
    conditions: tuple[Fact, ...] = ()
    """Those that its own display states."""
    near: tuple[Fact, ...] = ()
    """The facts that reach it, the nearest first."""
    far: tuple[Fact, ...] = ()
    """Those that may have been meant to. They can excuse it, and prove nothing."""
    restates: Fact | None = None
    """What it ought to agree with: its subject's definition, or for a theorem the line that its proof ends in."""
    general: frozenset[str] = frozenset()
    """The letters that its sentence says "for all" of."""
    random: frozenset[str] = frozenset()
    """The letters that the document calls random, or takes the expectation of."""
    has_prose: bool = False
    """Whether any words stand before it in its proof or section."""
    has_unread_case: bool = False
    """Its sentence is about a case that only words describe, or a `% where:` from another proof is in force."""
    has_reason: bool = False
    """Its sentence leads to it with a reason in words, such as "by symmetry"."""
    is_excused: bool = False
    """It may be false on purpose, or under a condition beside it that was not understood."""

    @property
    def written(self) -> str:
        return written(self.relation)

    @property
    def stated(self) -> frozenset[str]:
        """The names that comments speak of."""
        return self.comments.conditions.mentioned


def written(relation: Relation) -> str:
    return f"{spelled(relation.left)} {relation.sign} {spelled(relation.right)}"


@dataclass(frozen=True)
class Judgement:
    role: Role
    result: Result
    read_as: str = ""
    given: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    suspect: bool = False
    holds_if: str | None = None
    would_hold_as: str | None = None
    remark: str = ""
    """Why it is suspect."""
    settles: Mapping[str, str] = field(default_factory=dict)
    """The meanings in which alone it is an identity."""

    @property
    def is_accused(self) -> bool:
        return self.suspect or self.result.verdict is Verdict.REFUTED

    def undecided(self, evidence: str) -> "Judgement":
        return replace(self, result=replace(self.result, verdict=Verdict.UNDECIDED, evidence=evidence, steps=()))

    def doubted(self) -> "Judgement":
        """For a step that fails as it was read, where the reading may be at fault."""
        return replace(self.undecided(self.result.evidence), suspect=False, holds_if=None, would_hold_as=None)

    def needing(self, condition: str) -> "Judgement":
        """For a step that fails as it stands, and holds under a condition that the text may have meant."""
        return replace(self.doubted(), role=Role.CALCULATION, holds_if=condition)

    def suspected(self, remark: str = "") -> "Judgement":
        return replace(self.undecided(self.result.evidence), role=Role.CALCULATION, suspect=True, remark=remark)

    @property
    def evidence(self) -> str:
        """What `check` says, and then why the step is suspect or what it needs."""
        needed = f"It holds if {self.holds_if}." if self.holds_if and not self.is_accused else ""
        return f"{self.result.evidence} {self.remark if self.suspect else needed}".strip()


def unchecked(role: Role, reason: str, statement: str) -> Judgement:
    shown = statement if len(statement) <= MAX_SHOWN else statement[: MAX_SHOWN - 1] + "…"
    return Judgement(role, Result(Verdict.UNDECIDED, f"Not read. {reason}" if role is Role.UNREAD else reason, shown))
