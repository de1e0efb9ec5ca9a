"""From a document to an entry for each relation in it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from multiprocessing.pool import AsyncResult, ThreadPool
from os import PathLike
from queue import SimpleQueue

from theorycheck.cores import checkers
from theorycheck.documents.context.facts import Fact
from theorycheck.documents.context.scope import blocks_around
from theorycheck.documents.entries import Entry, Role
from theorycheck.documents.notation.opaque import OPAQUE, marks
from theorycheck.documents.passages import Document, Formula, Inline, read_document
from theorycheck.documents.source.tokens import Token
from theorycheck.documents.steps.asking import Asker, ModelCheck
from theorycheck.documents.steps.collecting import Found, collect
from theorycheck.documents.steps.holding import is_identity
from theorycheck.documents.steps.judging import judge
from theorycheck.documents.steps.readings import Meanings
from theorycheck.documents.steps.step import Judgement, Step
from theorycheck.errors import InputError
from theorycheck.statements.checker import validate_options
from theorycheck.verdicts import Result

MAX_WITNESSES = 12
"""The most identities that are asked what one notation means."""
LEAST_TO_DOUBT = 3
"""If so many steps with one notation are suspect, and none holds, the notation was misread."""

Numbered = Iterator[tuple[int, Judgement]]


def check_document(
    document: Document,
    *,
    timeout: float = 30.0,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    check_model: ModelCheck | None = None,
    only: Callable[[Formula], bool] | None = None,
    on_finding: Callable[[Entry], None] | None = None,
) -> list[Entry]:
    """An entry for each displayed relation, and for each inline calculation.

    `check_model` is `check` with its argument `model`. Without it, `% model:` comments are left alone. `only` picks
    the formulas to judge, and the steps that they rest on are then taken on trust. `on_finding` is called on this
    thread with each refuted or suspect entry, as soon as nothing later in the document can change it.
    """
    validate_options(timeout, seed)
    found, meanings = collect(document)
    _link_equations(found)
    wanted = {number: x for number, x in enumerate(found) if only is None or only(x.formula)}
    entries: dict[int, Entry] = {}
    with Asker(timeout, seed, check_model) as asker:
        meanings = _settled(found, meanings, asker)
        sound = _reported(_without_failed_facts(wanted, asker, meanings), len(wanted), progress)
        for number, judgement in _doubting_notation(wanted, sound):
            if _is_listed(wanted[number], judgement):
                entries[number] = _entry(wanted[number], judgement)
                if on_finding is not None and judgement.is_accused:
                    on_finding(entries[number])
    if not entries and only is None:
        raise InputError(f"{document.path} has no display to check. Put each relation in $$, align or equation.")
    return [entries[number] for number in sorted(entries)]


def _link_equations(found: Sequence[Found]) -> None:
    for first, second in pairwise(found):
        step, after = first.content, second.content
        if isinstance(step, Step) and isinstance(after, Step) and after.place == step.place + 1:
            is_chain = step.relation.right == after.relation.left and step.relation.sign == after.relation.sign == "="
            first.content = replace(step, next_side=after.relation.right if is_chain else None)


def _judged(contents: Sequence[Step | Judgement], asker: Asker, meanings: Meanings) -> list[Judgement]:
    """Unlike an executor's threads, this pool's are not waited for after Ctrl-C."""
    with ThreadPool(checkers()) as pool:
        return list(pool.imap(lambda content: _judgement(content, asker, meanings), contents))


def _judgement(content: Step | Judgement, asker: Asker, meanings: Meanings) -> Judgement:
    return judge(content, asker, meanings) if isinstance(content, Step) else content


def _reported(judged: Numbered, count: int, progress: Callable[[float], None] | None) -> Numbered:
    for done, numbered in enumerate(judged, 1):
        if progress is not None:
            progress(done / count)
        yield numbered


def _settled(found: Sequence[Found], meanings: Meanings, asker: Asker) -> Meanings:
    """With each meaning that the document's first plain identities show, unless they disagree."""
    agreed = {}
    for op in (op for op in meanings.options if op not in meanings.settled):
        identities = [x for x in found if isinstance(x.content, Step) and _may_settle(x.content, op)][:MAX_WITNESSES]
        lines: dict[str, int] = {}
        judgements = _judged([x.content for x in identities], asker, meanings)
        for relation, judgement in zip(identities, judgements, strict=True):
            if op in judgement.settles:
                lines.setdefault(judgement.settles[op], _place(relation).line)
        if len(lines) == 1:
            agreed[op] = lines.popitem()
    return replace(meanings, settled={**agreed, **meanings.settled})


def _may_settle(step: Step, op: str) -> bool:
    return is_identity(step) and step.relation.has(op) and not step.relation.has(*OPAQUE)


def _without_failed_facts(found: Mapping[int, Found], asker: Asker, meanings: Meanings) -> Numbered:
    """Nothing rests on a step that fails, or that needs a condition. So each waits for the steps that it rests on."""
    judgements: dict[int, Judgement] = {}
    waiting = {number: _grounds(relation.content) & found.keys() for number, relation in found.items()}
    running: dict[int, AsyncResult[Judgement]] = {}
    finished: SimpleQueue[int] = SimpleQueue()

    def start(number: int) -> None:
        def report(_: object) -> None:
            finished.put(number)

        del waiting[number]
        sound = _on_sound_facts(found[number].content, judgements)
        running[number] = pool.apply_async(_judgement, (sound, asker, meanings), {}, report, report)

    with ThreadPool(checkers()) as pool:
        while (ready := [k for k, grounds in waiting.items() if grounds <= judgements.keys()]) or running:
            for number in ready[: checkers() - len(running)]:
                start(number)
            number = finished.get()
            judgements[number] = running.pop(number).get()
            yield number, judgements[number]
    circular = {number: found[number].content for number in waiting}  # Each is first judged on all of its facts.
    judgements.update(zip(circular, _judged(list(circular.values()), asker, meanings), strict=True))
    for number, content in circular.items():
        if (sound := _on_sound_facts(content, judgements)) is not content:
            judgements[number] = _judgement(sound, asker, meanings)
        yield number, judgements[number]


def _grounds(step: Step | Judgement) -> set[int]:
    return {k for fact in step.near for k in fact.rests_on} if isinstance(step, Step) else set()


def _on_sound_facts(step: Step | Judgement, judgements: Mapping[int, Judgement]) -> Step | Judgement:
    """Without the facts drawn from an accused step. Those from a step that needs a condition become far."""
    if not isinstance(step, Step):
        return step
    near: list[Fact] = []
    doubted: list[Fact] = []
    for fact in step.near:
        grounds = [judgements[k] for k in fact.rests_on if k in judgements]
        if not any(x.is_accused for x in grounds):
            (doubted if any(x.holds_if for x in grounds) else near).append(fact)
    if len(near) == len(step.near):
        return step
    restates = step.restates if step.restates in near else None
    return replace(step, near=tuple(near), far=(*doubted, *step.far), restates=restates)


def _doubting_notation(found: Mapping[int, Found], judged: Numbered) -> Numbered:
    """If every step with some notation fails, it is likelier that we misread it than that the author always errs.

    So a suspect waits until each of its frequent notations has been seen in a step that holds, or that a slip in
    letters keeps from holding. Between numbers, a slip may be an accident.
    """
    notations = {number: _notations(relation) for number, relation in found.items()}
    uses = Counter(notation for used in notations.values() for notation in used)
    untried = {notation for notation, count in uses.items() if count >= LEAST_TO_DOUBT}
    suspects: dict[int, Judgement] = {}
    for number, judgement in judged:
        if judgement.result.verdict.holds or judgement.would_hold_as and _has_letters(found[number]):
            untried -= notations[number]
        if judgement.suspect:
            suspects[number] = judgement
        else:
            yield number, judgement
        for cleared in [k for k in suspects if notations[k].isdisjoint(untried)]:
            yield cleared, suspects.pop(cleared)
    failures = Counter(notation for number in suspects for notation in notations[number] & untried)
    for number, judgement in suspects.items():
        if any(failures[notation] >= LEAST_TO_DOUBT for notation in notations[number]):
            evidence = f"{judgement.result.evidence} Every step with its notation fails, so that may be misread."
            judgement = judgement.undecided(evidence).doubted()
        yield number, judgement


def _has_letters(relation: Found) -> bool:
    return isinstance(step := relation.content, Step) and bool(marks(step.relation.left - step.relation.right))


def _notations(relation: Found) -> set[str]:
    """Those that an author may use in a sense of their own."""
    if not isinstance(step := relation.content, Step):
        return set()
    parts = (*step.relation.left.walk(), *step.relation.right.walk())
    return {x.text or x.op for x in parts if x.op in ("call", "abs", "mod", "H", "binomial", "factorial", "e", "pi")}


def _is_listed(relation: Found, judgement: Judgement) -> bool:
    is_calculation = judgement.role is Role.CALCULATION or not isinstance(relation.content, Step)
    return is_calculation or not isinstance(relation.formula, Inline)


def _place(relation: Found) -> Formula | Token:
    return relation.formula.tokens[relation.sign.start] if relation.sign else relation.formula


def _entry(relation: Found, judgement: Judgement) -> Entry:
    place, fields = _place(relation), {k: x for k, x in vars(judgement).items() if k not in ("remark", "settles")}
    fields["result"] = replace(judgement.result, evidence=judgement.evidence)
    in_proof = any(block.kind == "proof" for block in blocks_around(relation.formula))
    return Entry(place.file, place.line, formula=relation.formula, sign=relation.sign, in_proof=in_proof, **fields)


def check_file(
    path: str | PathLike[str],
    *,
    timeout: float = 30.0,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> list[tuple[str, Result]]:
    """The `file:line` and the verdict of each relation."""
    entries = check_document(read_document(path), timeout=timeout, seed=seed, progress=progress)
    return [(f"{entry.file}:{entry.line}", entry.result) for entry in entries]
