"""What the reader concludes about one relation of a document."""

from dataclasses import dataclass
from enum import StrEnum

from theorycheck.verdicts import Result


class Role(StrEnum):
    """What a relation does in its document. Only a calculation can be settled."""

    CALCULATION = "calculation"
    DEFINITION = "definition"
    PREMISE = "premise"
    UNREAD = "unread"


@dataclass(frozen=True)
class Assumption:
    text: str
    """A condition in `check`'s plain syntax."""
    source: str
    """stated, prose, convention or earlier."""
    line: int | None = None
    """Where it was read. A convention has no line."""


@dataclass(frozen=True)
class Entry:
    """One relation sign. A definition, a premise and an unread relation are `undecided`."""

    file: str
    line: int
    role: Role
    result: Result
    suspect: bool = False
    assumptions: tuple[Assumption, ...] = ()
    read_as: str = ""
    """The statement in `check`'s plain syntax. The assumptions, joined by commas, are its `--where`."""
    holds_if: str | None = None
    advice: str = ""
    """A comment that would settle the step, such as `% where: n >= 3`."""
    position: tuple[int, int] = (0, 0)
    """The number of the passage, and of the relation sign among that passage's tokens."""
