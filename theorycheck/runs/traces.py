"""Tables whose rows follow runs through time. Within a run the evaluations rise, and the fitness climbs with them.

A sorted sample rises too. So rising alone is never enough: a log also climbs, keeps a pace, or starts at the start.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.runs.headings import Role, mentions_a_clock, names_runs
from theorycheck.runs.samples import FEWEST_RUNS, Times, correlation_with_next
from theorycheck.runs.sheets import Sheet

_FEWEST_STEPS = 4
"""Values of a fitness that climbs, and rows of a typical run. Chance gives rising stretches of two or three."""
_FEWEST_GENERATIONS = 8
_STEADY, _FEWEST_STEADY = 0.5, 15
"""The spread of steps over their mean. The gaps of a sorted sample have 1 or more, once there are so many."""
_EARLY = 0.1
"""A trace's first row comes within this share of its run."""
_DRIFTING = 0.5
"""The correlation of each row with the next. It is near 0 for independent runs."""
_NO_MEASURES = (Role.INDEX, Role.PARAMETER, Role.N, Role.SIZE, Role.BUDGET)

Runs = list[np.ndarray]
"""The places of each run's rows."""


def _is_even(values: Times) -> bool:
    """The first and last rows of a log may be off its grid."""
    return len(values) > FEWEST_RUNS and bool(np.ptp(np.diff(values[1:-1])) < 1e-9 * np.ptp(values))


def _keeps_pace(times: Times) -> bool:
    steps = np.diff(times)
    return _is_even(times) or (len(steps) >= _FEWEST_STEADY and bool(steps.std() < _STEADY * steps.mean()))


def _is_measure(values: Times, times: Times) -> bool:
    """Whether a column varies, and is neither the row's number nor its time in another unit."""
    if not np.ptp(values) > 0:
        return False
    unit = np.diff(np.unique(values)).min()
    is_rank = _is_even(values) and 0 <= values[0] <= 1.001 * (values[2] - values[1])
    is_time = (abs(values * times.max() - times * values.max()) <= unit * times.max()).all()
    return not (is_rank or is_time)


def _is_monotone(values: Times, runs: Runs) -> bool:
    steps = np.concatenate([np.diff(values[rows]) for rows in runs])
    return bool((steps > 0).any() != (steps < 0).any()) and len(set(values)) >= _FEWEST_STEPS


@dataclass
class Log:
    """A table of one setting, which may be a log. `goal` and `optimum` are values of the fitness."""

    sheet: Sheet
    runtimes: int
    goal: float
    optimum: float

    def __post_init__(self) -> None:
        self.times = self.sheet.numbers(self.runtimes)
        others = [at for at in range(self.sheet.width) if at not in (self.runtimes, *self.sheet.columns(*_NO_MEASURES))]
        numbers = {at: self.sheet.numbers(at) for at in others if not mentions_a_clock(self.sheet.heading(at))}
        self.measures = {at: values for at, values in numbers.items() if _is_measure(values, self.times)}

    def _name(self, index: int) -> str:
        return quoted(self.sheet.heading(index))

    def _fitness(self, index: int, values: Times, runs: Runs) -> Times | None:
        """The column as a fitness that gets to the goal, if it is one: itself, its negative, or what it lacks."""
        is_named = self.sheet.role(index) is Role.FITNESS
        for fitness in (values, -values, self.optimum - values):
            best, gain = fitness.max(), sum(fitness[rows[-1]] - fitness[rows[0]] for rows in runs)
            arrives = best in (self.goal, self.optimum) or (is_named and self.goal < best < self.optimum)
            if arrives and gain > 0 and fitness.min() >= 0 and len(set(fitness)) >= _FEWEST_STEPS:
                return fitness
        return None

    def _splits(self) -> Iterator[tuple[Runs, bool]]:
        """Ways to split the rows into runs, and whether a column of run numbers says so."""
        places = np.arange(len(self.times))
        yield [places], False
        for at in set(range(self.sheet.width)) - {self.runtimes}:
            _, labels, sizes = np.unique(self.sheet.cells(at), return_inverse=True, return_counts=True)
            is_numbered = names_runs(self.sheet.heading(at))
            if len(sizes) > 1 and np.median(sizes) >= (2 if is_numbered else _FEWEST_STEPS):
                runs = np.split(labels.argsort(kind="stable"), sizes.cumsum()[:-1])
                yield runs, is_numbered
                yield [rows[::-1] for rows in runs], is_numbered  # the newest row first
        starts = np.flatnonzero(np.diff(self.times) < 0) + 1
        if np.median(np.diff([0, *starts, len(places)])) >= _FEWEST_STEPS:
            yield np.split(places, starts), False

    def _is_log(self, runs: Runs, is_numbered: bool) -> bool:
        times = [self.times[rows] for rows in runs]
        steps = np.concatenate(list(map(np.diff, times)))
        if not ((steps >= 0).all() and 2 * np.count_nonzero(steps) > len(steps)):
            return False
        climbing = [at for at, values in self.measures.items() if _is_monotone(values, runs)]
        for at in climbing:
            values = self.measures[at]
            is_fitness = at in self.sheet.columns(Role.FITNESS) or self._fitness(at, values, runs) is not None
            if is_fitness and np.median([values[rows[0]] for rows in runs]) != self.goal:  # as a final fitness is
                return True
        keeps_pace = bool(self.measures) and _keeps_pace(max(times, key=len))
        starts_at_once = all(each[0] <= 1 for each in times) and bool(climbing or len(runs) >= FEWEST_RUNS)
        starts_early = is_numbered and np.median([each[0] / max(1, each[-1]) for each in times]) < _EARLY
        return bool(steps.all()) and (keeps_pace or starts_at_once or starts_early)

    def runs(self, is_named: bool) -> Runs | None:
        """The runs of a trace, or None if each row is a run. Any other log is refused."""
        if len(self.times) < FEWEST_RUNS or np.isnan(self.times).any():
            return None
        runs = next((runs for runs, is_numbered in self._splits() if self._is_log(runs, is_numbered)), None)
        if runs is None:
            reason = self._why_generations(is_named)
        elif len(runs) == 1:
            reason = f"{self._name(self.runtimes)} rises from row to row, and other columns follow it"
        else:
            return runs
        if reason:
            raise InputError(
                f"{self.sheet.name} looks like the log of one run, with a row for each generation: {reason}. Give a "
                "row for each of many runs, with all its evaluations. Or give their logs in one table, with the "
                "columns run, evaluations (so far) and best_fitness."
            )
        return None

    def _why_generations(self, is_named: bool) -> str | None:
        """Why the column is no runtime. Waiting times vary by more than their mean; a generation's size does not."""
        times, whole = self.times, [np.arange(len(self.times))]
        if len(times) < _FEWEST_GENERATIONS:
            return None
        drifts = correlation_with_next(times) > _DRIFTING and times.max() <= self.optimum
        has_clock = self.goal == self.optimum and self.sheet.width > 1 + len(self.sheet.columns(Role.INDEX))
        if drifts and not is_named and (has_clock or self._fitness(self.runtimes, times, whole) is not None):
            return f"{self._name(self.runtimes)} drifts within the range of the fitness"
        if _is_monotone(times, whole):
            return None
        usual = times[times < times.max()]  # the first generation may be larger
        if len(usual) and usual.var() > 2 * usual.mean():
            return None
        for at, values in self.measures.items():
            if correlation_with_next(values) > _DRIFTING and len(set(values)) >= _FEWEST_STEPS:
                return f"{self._name(self.runtimes)} hardly varies, while {self._name(at)} drifts from row to row"
        return None

    def hits(self, runs: Runs, offspring: int) -> tuple[Sheet, int]:
        """Each run's first row at the goal, and the column of the fitness. A run without such a row is unfinished."""
        found = {at: self._fitness(at, values, runs) for at, values in self.measures.items()}
        reached = {at: fitness >= self.goal for at, fitness in found.items() if fitness is not None}
        columns = [at for at in self.sheet.columns(Role.FITNESS) if at in reached] or list(reached)
        trace = f"{self.sheet.name} is a trace: {self._name(self.runtimes)} rises within each of {len(runs):,} runs."
        if len({reached[at].tobytes() for at in columns}) != 1:
            raise InputError(
                f"{trace} No single column shows when the fitness {self.goal:g} was reached. Check --n, --problem and "
                "--target, and name that column best_fitness. Or give only each run's last row."
            )
        at_goal = reached[columns[0]]
        finished = [run[: at_goal[run].argmax() + 1] for run in runs if at_goal[run].any()]
        wait = max(np.ptp(self.times[run[-2:]]) for run in finished)
        if wait > offspring and np.isin(self.times[np.concatenate(finished)], self.times[max(runs, key=len)]).all():
            raise InputError(
                f"{trace} All were logged at the same times, up to {wait:.0f} evaluations apart, which hides when "
                "each finished. Log every improvement. If these are whole generations, give --offspring."
            )
        rows = [self.sheet.rows[run[-1]] for run in finished]
        for line, cells in (self.sheet.rows[run[-1]] for run in runs if not at_goal[run].any()):
            rows.append((line, [*cells[: self.runtimes], "unfinished", *cells[self.runtimes + 1 :]]))
        return replace(self.sheet, rows=sorted(rows)), columns[0]
