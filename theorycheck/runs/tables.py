"""Samples from a table of runs: which column, which rows, and which runs failed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import MAX_N, whole
from theorycheck.model.ones import Fitness
from theorycheck.model.problems import LEADING_ONES, Problem
from theorycheck.runs import failures, groups, histograms
from theorycheck.runs.cells import MARKS, is_number, marks_failure, whole_number
from theorycheck.runs.headings import Role, mentions_a_clock, mentions_evaluations
from theorycheck.runs.repeats import repeated
from theorycheck.runs.samples import FEWEST_RUNS, Mask, Reading, Request, Sample, Times, goal_of
from theorycheck.runs.sheets import Sheet
from theorycheck.runs.summaries import summary_rows
from theorycheck.runs.traces import Log

_NEVER_AT_ONCE = 30
"""From this level or optimum on, a run starts at it with a chance below 10⁻⁸, so a time of 0 marks a failure."""
_SELDOM_AT_ONCE = 10
"""From this one on, that chance is below 0.001."""
_BUDGET_OVERSHOOT = 1.1
"""A last generation may pass a budget a little. A column that finished runs pass by more is in other units."""


def _holds_counts(sheet: Sheet, index: int) -> bool:
    cells = {cell for cell in sheet.cells(index) if not marks_failure(cell)}
    return bool(cells) and any(all(whole_number(cell, *marks) >= 0 for cell in cells) for marks in MARKS)


def _could_be_runtimes(sheet: Sheet, index: int) -> bool:
    cells, heading = sheet.cells(index), sheet.heading(index)
    head = cells[: max(FEWEST_RUNS, len(cells) // 2)]  # totals may follow
    counts = any(head == [str(first + step) for step in range(len(head))] for first in (0, 1))
    is_free = sheet.role(index) in (None, Role.EVALUATIONS, Role.TIME) and not mentions_a_clock(heading)
    return is_free and not counts and any(map(is_number, cells))


def _named_columns(sheet: Sheet, wanted: str | int | None) -> list[int]:
    """The columns that the user or their headings put forward as runtimes."""
    if wanted is not None:
        return [sheet.find(wanted)]
    named = sheet.columns(Role.EVALUATIONS, Role.TIME)
    if len(named) == 1 and sheet.columns(Role.EVALUATIONS):
        return named
    named += [at for at, heading in enumerate(sheet.header) if at not in named and mentions_evaluations(heading)]
    return ([at for at in named if _holds_counts(sheet, at)] if len(named) > 1 else []) or named


def _runtime_column(sheet: Sheet, named: list[int]) -> int:
    if not named:
        is_alone = sheet.width == 1 and not mentions_a_clock(sheet.heading(0))
        named = [0] if is_alone else [at for at in range(sheet.width) if _could_be_runtimes(sheet, at)]
    if len(named) != 1:
        raise InputError(f"{sheet.name} has the columns {sheet.listing()}. Say which counts evaluations with --column.")
    return named[0]


class _Table:
    """A sheet that is narrowed to one setting, with a note of each choice."""

    def __init__(self, sheet: Sheet, request: Request) -> None:
        self.sheet, self.request, self.notes = sheet, request, list[str]()
        named = _named_columns(sheet, request.column)
        self.is_named, histogram = bool(named), histograms.find(sheet, named)
        self.is_histogram = histogram is not None
        if histogram:
            self.sheet, self.runtimes = histograms.expanded(sheet, *histogram), 0
            values, counts = (quoted(sheet.heading(at)) for at in histogram)
            self.notes.append(f"Read as a histogram: the column {counts} says how many runs had each time in {values}.")
        else:
            self.runtimes = _runtime_column(sheet, named)
            self.drop_summaries()
        self.understood = {self.runtimes, *self.sheet.columns(Role.INDEX)}

    def drop_summaries(self) -> None:
        while found := summary_rows(self.sheet, self.runtimes):  # a total may have summed an earlier one
            for at, statistic in found.items():
                line, row = self.sheet.rows[at]
                self.notes.append(f"Row {line} was left out: {row[self.runtimes]} is the runs' {statistic}.")
            self.sheet = self.sheet.where(at not in found for at in range(len(self.sheet.rows)))

    def column(self, *roles: Role) -> int | None:
        """The first column in one of these roles, which from now on counts as understood."""
        found = next((at for at in self.sheet.columns(*roles) if at != self.runtimes), None)
        if found is not None:
            self.understood.add(found)
        return found

    def keep(self, index: int, kept: Sequence[bool], wanted: object) -> None:
        heading = self.sheet.heading(index)
        if not any(kept):
            present = groups.listed(self.sheet.cells(index))
            raise InputError(f"{self.sheet.name} has runs for {heading} = {present}, not {quoted(wanted)}. Choose one.")
        if not all(kept):
            self.notes.append(f"Only the rows with {heading} = {wanted} were used.")
        self.sheet = self.sheet.where(kept)

    def keep_equal(self, index: int, wanted: object) -> None:
        self.keep(index, [groups.same(cell, wanted) for cell in self.sheet.cells(index)], wanted)

    def choose_rows(self) -> None:
        for name, wanted in self.request.only.items():
            index = self.sheet.find(name)
            is_outcome = index == self.runtimes or index in self.sheet.columns(Role.FITNESS)
            if is_outcome or failures.stated_failures(self.sheet, index) is not None:
                raise InputError(f"Choosing runs by their outcome, {quoted(name)}, would bias the test. Keep them all.")
            self.keep_equal(index, wanted)

    def choose_algorithm(self) -> None:
        index, wanted = self.column(Role.ALGORITHM), self.request.algorithm
        if wanted is not None and index is None:
            raise InputError(
                f"{self.sheet.name} has no column of algorithms, so --algorithm {quoted(wanted)} cannot apply. "
                "Use --only COLUMN=VALUE to choose rows, or --column to choose a column."
            )
        if wanted is not None and index is not None:
            self.keep_equal(index, wanted)
        elif index is not None and len(set(names := self.sheet.cells(index))) > 1:
            raise InputError(
                f"{self.sheet.name} logs the algorithm {groups.listed(names)}. Choose one with --algorithm."
            )

    def choose_problem(self) -> Problem:
        if (index := self.column(Role.PROBLEM)) is None:
            return self.request.problem or LEADING_ONES
        problem, kept = groups.choose_problem(self.sheet.name, self.sheet.cells(index), self.request.problem)
        self.keep(index, kept, problem)
        return problem

    def by_size(self) -> dict[int, Sheet]:
        n, index = self.request.n, self.column(Role.N)
        for at in self.sheet.columns(Role.SIZE) if index is None else ():
            if (
                at != self.runtimes
                and _holds_counts(self.sheet, at)
                and (n is None or n in self.sheet.whole_numbers(at))
            ):
                index = at
                self.notes.append(f"The column {quoted(self.sheet.heading(at))} was read as n.")
                break
        if index is None:
            if n is None:
                raise InputError("The runtimes do not say how long the bit string was. Give it with --n.")
            return {n: self.sheet}
        self.understood.add(index)
        sizes = self.sheet.whole_numbers(index)
        present = [whole(size, "The file's n", 1, MAX_N) for size in np.unique(sizes).tolist()]
        if n is not None and n not in present:
            raise InputError(f"{self.sheet.name} has runs for n = {groups.spans(present)}, not {n}. Leave out --n.")
        return {size: self.sheet.where(sizes == size) for size in (present if n is None else [n])}

    def to_target(self, sheet: Sheet, problem: Problem, n: int) -> tuple[Sheet, Fitness]:
        goal = self.request.goal(problem, n)
        if (index := self.column(Role.TARGET)) is None:
            return sheet, goal
        cells = sheet.cells(index)
        stated = {cell: goal_of(problem, n, cell) for cell in dict.fromkeys(cells)}
        if self.request.target is None and len(set(cells)) == 1:
            return sheet, stated[cells[0]]
        if self.request.target is None or goal not in stated.values():
            raise InputError(f"{sheet.name} has runs to the target {groups.listed(stated)}. Choose one with --target.")
        return sheet.where(stated[cell] == goal for cell in cells), goal

    def failed(self, sheet: Sheet, times: Times, n: int, goal: Fitness, problem: Problem) -> Mask:
        failed = np.isinf(times)
        if goal >= _NEVER_AT_ONCE and (problem == LEADING_ONES or goal == goal_of(problem, n, None)):
            failed |= times == 0
        for index in set(range(sheet.width)) - {self.runtimes}:
            stated = failures.stated_failures(sheet, index)
            if sheet.role(index) is Role.FITNESS and problem.name in ("leadingones", "onemax"):
                values = np.array([whole_number(cell, ",", ".") for cell in sheet.cells(index)])
                stated = values < goal if (values >= goal).any() else None  # or it may be in other units
            if stated is not None:
                self.understood.add(index)
                if stated.any():
                    self.notes.append(f"The column {quoted(sheet.heading(index))} says which runs did not finish.")
                failed |= stated
        return failed

    def budgets(self, sheet: Sheet, n: int, times: Times, failed: Mask) -> Times:
        budgets = np.full(len(times), np.inf)
        if (index := self.column(Role.BUDGET)) is not None and _holds_counts(sheet, index):
            stated = sheet.whole_numbers(index, failures=True)
            if (times <= _BUDGET_OVERSHOOT * stated)[~failed].all():
                budgets = stated
        if self.request.budget is not None:
            budgets = np.minimum(budgets, float(whole(self.request.budget, "budget", 1, 10**30, n=n)))
        return budgets

    def row_for_each_run(self, sheet: Sheet, n: int, goal: Fitness, problem: Problem) -> Sheet:
        log = Log(sheet, self.runtimes, float(goal), float(goal_of(problem, n, None)))
        if (runs := log.runs(self.is_named)) is None:
            histograms.require_ties(sheet.name, log.times)
            return sheet
        sheet, fitness = log.hits(runs, whole(self.request.offspring, "offspring", 1, 10**30, n=n))
        self.understood.add(fitness)
        self.notes.append(
            f"Read as a trace, since {quoted(sheet.heading(self.runtimes))} rises within each run. A run's time is "
            f"that of its first row where {quoted(sheet.heading(fitness))} reaches the target."
        )
        return sheet

    def without_zero_heading(self, sheet: Sheet, goal: Fitness) -> Sheet:
        """pandas heads an unnamed Series with 0. With a budget that is a failed run, and if sorted a short one."""
        times = sheet.numbers(0) if sheet.width == 1 and not sheet.header and sheet.unit == "lines" else np.ones(1)
        if sheet.rows[0] != (1, ["0"]) or self.request.budget is not None or (times == 0).sum() != 1:
            return sheet
        if goal < (_NEVER_AT_ONCE if (np.diff(times) >= 0).all() else _SELDOM_AT_ONCE):
            return sheet
        self.notes.append("The 0 on line 1 was read as pandas' heading. If it marks a failed run, give --budget.")
        return replace(sheet, rows=sheet.rows[1:])

    def once_each(self, sheet: Sheet) -> Sheet:
        ids = [sheet.cells(at) for at in sheet.columns(Role.INDEX) if at != self.runtimes]
        again = repeated(sheet.cells(self.runtimes), ids)
        if again.any():
            lines = groups.spans([line for line, _ in sheet.where(again).rows])
            self.notes.append(f"{again.sum():,} rows repeat earlier runs, and were not counted again (lines {lines}).")
        return sheet.where(~again)

    def sample(self, sheet: Sheet, n: int, goal: Fitness, problem: Problem) -> Sample:
        times = sheet.whole_numbers(self.runtimes, failures=True)
        failed = self.failed(sheet, times, n, goal, problem)
        budgets = self.budgets(sheet, n, times, failed)
        for index in sorted(set(range(sheet.width)) - self.understood):
            if note := groups.require_one_setting(sheet.name, sheet.heading(index), sheet.cells(index), times):
                self.notes.append(note)
        if np.isinf(budgets).all() and not failed.any():
            failures.require_no_hidden_budget(times)
        stopped = failures.stopping_times(times, failed, budgets)
        if np.isnan(stopped).any():
            line, row = sheet.rows[int(np.isnan(stopped).argmax())]
            raise InputError(
                f"{sheet.name}:{line}: {quoted(row[self.runtimes])} marks a run that did not finish. "
                "Say after how many evaluations such runs were stopped, with --budget."
            )
        finished = np.isinf(stopped)
        cutoffs = np.unique(np.where(stopped == budgets, budgets, times)[~finished])
        known = {goal: np.where(finished, times, np.inf)}
        return Sample(n, known, stopped, self.request.counts_initial, tuple(map(int, cutoffs)))


def read_table(sheet: Sheet, request: Request) -> Reading:
    table = _Table(sheet, request)
    table.choose_rows()
    table.choose_algorithm()
    problem, samples, lines = table.choose_problem(), [], []
    for n, part in table.by_size().items():
        part, goal = table.to_target(part, problem, n)
        if not table.is_histogram:
            part = table.without_zero_heading(part, goal)
            part = table.once_each(table.row_for_each_run(part, n, goal, problem))
        samples.append(table.sample(part, n, goal, problem))
        lines += [line for line, _ in part.rows]
    used = len(set(lines)) if table.is_histogram else len(lines)
    rows = f"{used:,} of {len(sheet.rows):,}, on {sheet.unit} {groups.spans(sorted(set(lines)))}"
    notes = tuple(dict.fromkeys(table.notes))
    return Reading(samples, problem, (sheet.name,), sheet.heading(table.runtimes), rows, notes)


def read_list(cells: Sequence[str], request: Request) -> Reading:
    """Runtimes from a program. Errors name an entry by its place from 1, as they would a line."""
    if request.column is not None or request.algorithm is not None or request.only:
        raise InputError("A list of runtimes has no columns. Leave out column, algorithm and only.")
    sheet = Sheet("The list", [], [(place, [cell]) for place, cell in enumerate(cells, 1)], unit="entries")
    reading = read_table(sheet, request)
    return replace(reading, files=(), column=None, rows=reading.rows.partition(", on")[0])
