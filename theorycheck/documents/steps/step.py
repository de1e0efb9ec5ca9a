"""A relation of a document, with all that is known where it stands."""

from dataclasses import dataclass

from theorycheck.documents.context.comments import Comments
from theorycheck.documents.context.facts import Fact, recurs
from theorycheck.documents.context.sentences import Mood
from theorycheck.documents.quantities.opaque import is_lone, spelled
from theorycheck.formulas.tree import BINDERS, Relation


@dataclass(frozen=True, kw_only=True)
class Step:
    """Its verdict depends on nothing else."""

    relation: Relation
    place: int = 0
    """How many links of its chain come before it."""
    mood: Mood = Mood.ASSERTED
    is_inline: bool = False
    is_implied: bool = False
    """It follows an implication sign, and the relation before that is among its conditions."""
    comments: Comments = Comments()
    has_stray_comment: bool = False
    """A `% where:` in force stands in another proof, and may not be meant for it."""
    conditions: tuple[Fact, ...] = ()
    """Those that its own display states."""
    has_unread_condition: bool = False
    has_unread_case: bool = False
    """Its sentence is about a case that only words describe, as in "if the graph is a path"."""
    facts: tuple[Fact, ...] = ()
    """The nearest first."""
    lapsed: tuple[Fact, ...] = ()
    general: frozenset[str] = frozenset()
    """The letters that its sentence says "for all" of."""
    discussed: frozenset[str] = frozenset()
    """Its names that the prose speaks of, perhaps in words that were not understood."""
    growing: frozenset[str] = frozenset()
    """Its names that stand inside an asymptotic term somewhere."""
    random: frozenset[str] = frozenset()
    dependence: tuple[tuple[str, str], ...] = ()
    """Each of its letters with each that the text makes it depend on."""
    has_prose: bool = False
    """Whether any words stand before it in its proof or section."""
    is_asymptotic: bool = False
    """Whether the argument that it belongs to is about large n."""
    log_bases: tuple[str, ...] = ("ln", "log2")
    """The functions that `log` may stand for."""

    @property
    def has_log(self) -> bool:
        return self.relation.has("log") or any(fact.relation.has("log") for fact in self.facts if fact.is_rule)

    @property
    def varying(self) -> dict[str, str]:
        """The letters that look fixed in a sum, an integral or a limit, each with the index that it changes with."""
        parts = (part for side in (self.relation.left, self.relation.right) for part in side.walk())
        indices = {
            index
            for part in parts
            if part.op in (*BINDERS, "limit", "over")
            for letter, index in self.dependence
            if index in part.text.split() and letter in part.args[0].names - set(part.text.split())
        }
        return {letter: index for letter, index in self.dependence if index in indices}

    @property
    def is_recurrence(self) -> bool:
        left, right = self.relation.left, self.relation.right
        is_term = left.op == "call" or left.op == "expect" and is_lone(left.args[0])
        return self.place == 0 and is_term and not is_lone(right) and recurs(left, right)

    @property
    def written(self) -> str:
        return f"{spelled(self.relation.left)} {self.relation.sign} {spelled(self.relation.right)}"
