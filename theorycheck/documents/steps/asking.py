"""Puts questions to `check`, each at most once."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, field, replace
from threading import Event

from theorycheck.documents.entries import Role
from theorycheck.documents.steps.questions import Question
from theorycheck.documents.steps.readings import Reading
from theorycheck.documents.steps.step import Judgement
from theorycheck.errors import InputError
from theorycheck.formulas.tree import Relation
from theorycheck.statements.checker import check
from theorycheck.verdicts import Result, Verdict

ModelCheck = Callable[..., Result]

INFERRED_SHARE = 0.05
"""The share of the timeout that a step gets if no comment speaks for it. A paper has hundreds of those."""
UNKNOWNS_SHARE = 0.5
"""Of that, with unknown functions or chance. Such a proof is found early or not at all."""
SIDE_SHARE = 0.5
"""The share of that for a question which can only explain a failure."""


@dataclass
class Asker:
    timeout: float
    seed: int
    check_model: ModelCheck | None = None
    _answers: dict[tuple[object, ...], Result] = field(default_factory=dict)
    _closed: Event = field(default_factory=Event)
    was_cut_short: bool = False
    """Whether the clock or a fault has ended an answer, so that another run may say more."""

    def __enter__(self) -> "Asker":
        return self

    def __exit__(self, *_: object) -> None:
        """After Ctrl-C, a thread that is still judging a step ends at its next question."""
        self._closed.set()

    def ask(self, question: Question, share: float = 1.0) -> Judgement:
        """What `check` says, as the judgement on a calculation."""
        if self._closed.is_set():
            raise CancelledError
        if not question.reading.step.comments.directives:
            share *= INFERRED_SHARE * (UNKNOWNS_SHARE if question.sorts else 1)
        timeout = self.timeout * share
        call = (question.statement, question.where, question.given, timeout, self.seed)
        if call not in self._answers:
            self._answers[call] = _checked(*call)
        self.was_cut_short |= self._answers[call].stopped_early
        return judgement_on(question, self._answers[call])

    def aside(self, question: Question) -> Verdict:
        return self.ask(question, SIDE_SHARE).result.verdict


def _checked(statement: str, where: str, given: tuple[str, ...], timeout: float, seed: int) -> Result:
    try:
        return check(statement, where, given=given, timeout=timeout, seed=seed).parts[0]
    except InputError as error:
        return Result(Verdict.UNDECIDED, str(error).split("\n")[0], statement)


def rewritten(reading: Reading, relation: Relation) -> Reading:
    """Another relation, read in the same way at the same place."""
    return replace(reading, step=replace(reading.step, relation=relation))


def judgement_on(question: Question, result: Result) -> Judgement:
    """A proof shows the facts that it used. Any other verdict rests on all of them."""
    used = result.given if result.verdict is Verdict.PROVED else question.given
    result = replace(result.advising(""), where=question.where, statement=question.reading.step.written)
    return Judgement(Role.CALCULATION, result, question.statement, question.given, question.assumptions(used))
