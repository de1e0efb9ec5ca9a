"""From a file to a verdict on each relation in it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from os import PathLike, fspath
from pathlib import Path

from theorycheck.documents.chains import Chain, chains_in, refuse_side_by_side, relation_signs
from theorycheck.documents.displays import Directive, Display, find
from theorycheck.documents.macros import expand_macros
from theorycheck.errors import InputError
from theorycheck.formulas.scanner import LAYOUT, FormulaError
from theorycheck.formulas.tree import BINDERS, ORDERS
from theorycheck.statements.checker import check_problem, validate_options
from theorycheck.statements.conditions import Conditions, read_conditions
from theorycheck.statements.domain import spell
from theorycheck.statements.reading import Problem, read_statement
from theorycheck.textfiles import read_text
from theorycheck.verdicts import Result, Verdict

MAX_BYTES = 2_000_000
MAX_RELATIONS = 1_000

_KINDS = {".md": "md", ".markdown": "md", ".txt": "txt"}


@dataclass(frozen=True)
class Step:
    """One relation in a file: a problem to check, or a verdict that says why there is none."""

    line: int
    content: Problem | Result


def check_file(
    path: str | PathLike[str],
    *,
    timeout: float = 10.0,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> list[tuple[str, Result]]:
    """The `file:line` and the verdict of each displayed relation. `timeout` is the budget for each one."""
    validate_options(timeout, seed)
    steps, results = read_steps(path), []
    for done, step in enumerate(steps, 1):
        result = step.content
        if isinstance(result, Problem):
            result = _tempered(result, check_problem(result, timeout=timeout, seed=seed).parts[0])
        results.append((f"{fspath(path)}:{step.line}", result))
        if progress is not None:
            progress(done / len(steps))
    return results


def read_steps(path: str | PathLike[str]) -> list[Step]:
    displays, directives = find(read_text(path, max_bytes=MAX_BYTES), _KINDS.get(Path(path).suffix.lower(), "tex"))
    steps: list[Step] = []
    scope = _Scope(fspath(path), directives)
    for display in displays:
        if scope.advance(display):
            steps += _steps_in(display, scope)
        if len(steps) > MAX_RELATIONS:
            raise InputError(f"{fspath(path)} has more than {MAX_RELATIONS:,} relations. Split it into smaller files.")
    if not steps:
        raise InputError(f"{fspath(path)} has no display to check. Put each relation in $$, align or equation.")
    return steps


class _Scope:
    """`define` lasts to the end of the file. `where` lasts until the next `where` that comes after a display."""

    def __init__(self, path: str, directives: list[Directive]) -> None:
        self._path, self._waiting = path, directives[::-1]
        self._lasting = self.conditions = Conditions()
        self._where: list[Directive] = []

    def advance(self, display: Display) -> bool:
        """Take in the comments up to the end of a display, and say whether it is to be checked."""
        new = []
        while self._waiting and self._waiting[-1].line <= display.last_line:
            directive = self._waiting.pop()
            new.append(replace(directive, text=expand_macros(directive.text, display.macros)))
        self._where = [directive for directive in new if directive.keyword == "where"] or self._where
        if new:
            self._lasting = self._read([directive for directive in new if directive.keyword == "define"], self._lasting)
            self.conditions = self._read(self._where, self._lasting)
        return not any(directive.keyword == "skip" for directive in new)

    def define(self, text: str) -> None:
        self._lasting, self.conditions = read_conditions(text, self._lasting), read_conditions(text, self.conditions)

    def _read(self, directives: list[Directive], conditions: Conditions) -> Conditions:
        for directive in directives:
            try:
                conditions = read_conditions(directive.text, conditions)
            except InputError as error:
                raise InputError(f"{self._path}:{directive.line}: {error}") from None
        return conditions


def _unread(line: int, text: str, error: InputError) -> Step:
    reason = str(error)
    if isinstance(error, FormulaError):
        reason = f"{error.reason} At: {' '.join(error.text[error.position : error.position + 30].split()) or 'the end'}"
    shown = " ".join(LAYOUT.sub(" ", text).split())
    return Step(
        line, Result(Verdict.UNDECIDED, f"Not read. {reason}", shown if len(shown) <= 120 else shown[:119] + "…")
    )


def _steps_in(display: Display, scope: _Scope) -> list[Step]:
    try:
        if display.problem:
            raise InputError(display.problem)
        chains = list(chains_in(expand_macros(display.text, display.macros), display.line))
    except InputError as error:
        return [_unread(display.line, display.text, error)]
    steps: list[Step] = []
    for chain in chains:
        line = chain.line + chain.text[: len(chain.text) - len(chain.text.lstrip())].count("\n")
        try:
            if re.search(r":=|≔|\\coloneqq", chain.text):
                scope.define(" ".join(chain.text.replace("&", " ").split()))
            else:
                steps += _links(chain, read_conditions(chain.conditions, scope.conditions), display.is_latex or None)
        except InputError as error:
            steps.append(_unread(line, chain.text, error))
    return steps


def _links(chain: Chain, conditions: Conditions, latex: bool | None) -> Iterator[Step]:
    """Each link is read on its own, so that one unknown quantity does not hide the rest of the chain."""
    refuse_side_by_side(chain.text)
    signs = relation_signs(chain.text)
    if not signs:
        raise InputError("The display has no relation sign outside brackets.")
    starts = [0, *(sign.end() for sign in signs)]
    ends = [*(sign.start() for sign in signs[1:]), len(chain.text)]
    for start, sign, end in zip(starts, signs, ends, strict=False):
        line, text = chain.line + chain.text.count("\n", 0, sign.start()), chain.text[start:end]
        try:
            problem = read_statement(text, conditions, latex=latex)
            _refuse_unknown_quantity(problem)
            yield Step(line, problem)
        except InputError as error:
            yield _unread(line, text, error)


def _refuse_unknown_quantity(problem: Problem) -> None:
    """`T <= n^2` speaks of some T that the text introduced, and not of every number T."""
    link = problem.links[0]
    for side, other in ((link.left, link.right), (link.right, link.left)):
        if side.op == "name" and side.text not in other.names | problem.conditions.mentioned:
            raise InputError(f"Nothing says what {side.text} is. Define it with ':=' in a comment.")


def _tempered(problem: Problem, result: Result) -> Result:
    """The prose around a display may restrict its variables, so one with no stated range cannot refute it.

    The exception is a plain identity with the same variables on both sides.
    """
    link = problem.links[0]
    free = link.names - problem.conditions.mentioned - ({"n"} if link.has(*ORDERS) else set())
    has_range = link.has(*BINDERS, *ORDERS, "abs", "sqrt", "min", "max", "floor", "ceil")
    is_identity = link.sign == "=" and link.left.names == link.right.names and not has_range
    if result.verdict.holds or not free or is_identity and result.verdict is Verdict.REFUTED:
        return result
    found = result.evidence if result.counterexample is None else f"It fails at {spell(result.counterexample)}."
    evidence = f"{found} No 'where:' comment gives the range of {', '.join(sorted(free))}."
    return replace(result, verdict=Verdict.UNDECIDED, evidence=evidence, counterexample=None)
