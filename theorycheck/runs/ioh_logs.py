"""Samples from IOHprofiler logs: which problem, which algorithm and which runs."""

import posixpath
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import numpy as np

from theorycheck.archives import Files, is_archive
from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import whole
from theorycheck.model.ones import Fitness
from theorycheck.model.problems import LEADING_ONES, Problem
from theorycheck.runs import groups
from theorycheck.runs.archives import read_file
from theorycheck.runs.ioh_format import Listed, Scenario, Trace, is_description, scenarios_in, traces_in
from theorycheck.runs.repeats import repeated
from theorycheck.runs.samples import MAX_N, Reading, Request, Sample, Times
from theorycheck.textfiles import decode


@dataclass(frozen=True)
class _Run:
    scenario: Scenario
    place: int
    listed: Listed
    trace: Trace

    def time_to(self, fitness: float) -> float:
        at = bisect_left(self.trace.best, fitness)
        return self.trace.evaluations[at] if at < len(self.trace.best) else np.inf

    @property
    def length(self) -> int:
        return max(self.listed.length, self.trace.evaluations[-1])


def _text(source: str, files: Files, name: str) -> str:
    if name in files:
        return decode(files[name](), name, numbers_only=True)
    if is_archive(source) or not Path(name).is_file():
        raise InputError(f"{name} is missing, though a description names it. Give the whole folder of logs.")
    return decode(read_file(Path(name)), name, numbers_only=True)


def _label(scenario: Scenario) -> str:
    """Many logs keep the logger's default name, and differ only in their info."""
    name, info = groups.without_seed(scenario.algorithm), groups.without_seed(scenario.info)
    return f"{name} ({info})" if info else name


def _one_algorithm(source: str, scenarios: list[Scenario], wanted: str | None) -> list[Scenario]:
    def is_wanted(scenario: Scenario) -> bool:
        names = (scenario.algorithm, scenario.info, _label(scenario))
        return wanted is None or any(groups.same(name, wanted) for name in names)

    kept = list(filter(is_wanted, scenarios))
    if len(set(map(_label, kept))) != 1:
        labels = groups.listed(map(_label, kept or scenarios))
        raise InputError(f"{source} logs the algorithm {labels}. Choose one with --algorithm.")
    return kept


def _chosen(source: str, runs: list[_Run], request: Request) -> list[_Run]:
    for name, wanted in request.only.items():
        present = [run.listed.attributes[name] for run in runs if name in run.listed.attributes]
        if not present:
            raise InputError(f"{source} logs no attribute {quoted(name)}. Leave it out of --only.")
        runs = [run for run in runs if groups.same(run.listed.attributes.get(name, ""), wanted)]
        if not runs:
            raise InputError(
                f"{source} has runs for {name} = {groups.listed(present)}, not {quoted(wanted)}. Choose one."
            )
    return runs


def _targets(problem: Problem, n: int, goal: Fitness) -> list[Fitness]:
    """LeadingOnes and OneMax are also tested at each quarter of the way from a typical start."""
    start = {"leadingones": 0, "onemax": n // 2}.get(problem.name, goal)
    if start >= goal:
        return [goal]
    return sorted({start + max(1, (goal - start) * quarter // 4) for quarter in range(1, 5)})


def _pooling_notes(source: str, runs: list[_Run], times: Times, stopped: Times) -> Iterator[str]:
    """Refuse runs of different settings, and note those that only may be so."""
    for name in dict.fromkeys(name for run in runs for name in run.listed.attributes if "seed" not in name.lower()):
        labels = [run.listed.attributes.get(name, "") for run in runs]
        if note := groups.require_one_setting(source, name, labels, times):
            yield note
    paths = [run.scenario.path for run in runs]
    if len(set(paths)) > 1:
        folders = groups.listed((posixpath.dirname(posixpath.dirname(path)) for path in paths), 3)
        if groups.differ(paths, np.minimum(times, stopped.min())):
            raise InputError(f"The runtimes in {folders} differ, though their algorithm has one name. Give one folder.")
        yield f"The runs in {folders} have one algorithm's name, and were pooled."


def _sample(source: str, runs: list[_Run], targets: list[Fitness], notes: list[str]) -> Sample:
    again = repeated([run.trace for run in runs], [[run.place for run in runs]])
    if again.any():
        paths = groups.listed((run.scenario.path for run, copy in zip(runs, again, strict=True) if copy), 2)
        notes.append(f"{again.sum():,} runs in {paths} repeat earlier ones, and were not counted again.")
    runs = [run for run, copy in zip(runs, again, strict=True) if not copy]
    times = {target: np.array([run.time_to(float(target)) for run in runs], float) for target in targets}
    last = times[max(targets)]
    stopped = np.where(np.isinf(last), [run.length + 1 for run in runs], np.inf)
    notes += _pooling_notes(source, runs, last, stopped)
    cutoffs = tuple(int(time) - 1 for time in np.unique(stopped[np.isinf(last)]))
    return Sample(runs[0].scenario.n, times, stopped, counts_initial=True, cutoffs=cutoffs)


def _runs(scenario: Scenario, text: str, problem: Problem) -> Sequence[_Run]:
    n = whole(scenario.n, "n for compare", 1, MAX_N)
    values = np.arange(n + 1.0) if problem == LEADING_ONES else problem.fitness(n).astype(float)
    traces, optimum = traces_in(scenario, text, set(values.tolist())), values.max()
    runs = [_Run(scenario, place, *pair) for place, pair in enumerate(zip(scenario.runs, traces, strict=True))]
    for run in runs:
        if run.listed.best and run.listed.best[1] == optimum and run.time_to(optimum) != run.listed.best[0]:
            raise InputError(
                f"{scenario.path} misses an optimum found at evaluation {run.listed.best[0]}. Log every improvement."
            )
    return runs


def _requested(source: str, scenarios: list[Scenario], request: Request) -> tuple[Problem, list[Scenario]]:
    """The problem, and the scenarios of one algorithm on it at the sizes that were asked for."""
    problem, kept = groups.choose_problem(source, [scenario.problem for scenario in scenarios], request.problem)
    scenarios = _one_algorithm(source, list(compress(scenarios, kept)), request.algorithm)
    sizes = sorted({scenario.n for scenario in scenarios})
    if request.n is not None and request.n not in sizes:
        raise InputError(f"{source} logs n = {groups.spans(sizes)}. Choose one of those, or leave out --n.")
    return problem, [scenario for scenario in scenarios if request.n in (None, scenario.n)]


def read_logs(source: str, files: Files, request: Request) -> Reading:
    if request.column is not None or request.budget is not None:
        raise InputError(f"{source} is read as IOHprofiler logs, which take no column or budget. Leave them out.")
    descriptions = sorted(filter(is_description, files), key=lambda name: name.split("/"))
    everything = [found for name in descriptions for found in scenarios_in(name, _text(source, files, name))]
    if not any(scenario.runs for scenario in everything):
        raise InputError(f"{source} holds no runs in IOHprofiler's format. Give the folder that the logger wrote.")
    problem, scenarios = _requested(source, [scenario for scenario in everything if scenario.runs], request)
    runs = [run for each in scenarios for run in _runs(each, _text(source, files, each.path), problem)]
    runs, notes, samples = _chosen(source, runs, request), [], []
    if unopened := list(filter(is_archive, files)):
        notes.append(f"Not opened, since there are logs beside it: {groups.listed(unopened, 2)}.")
    for n in sorted({run.scenario.n for run in runs}):
        targets = _targets(problem, n, request.goal(problem, n))
        samples.append(_sample(source, [run for run in runs if run.scenario.n == n], targets, notes))
    used, logged = sum(sample.runs for sample in samples), sum(len(scenario.runs) for scenario in everything)
    rows = f"{used:,} of {logged:,} runs, of {quoted(_label(scenarios[0]))} on {quoted(scenarios[0].problem)}"
    paths = tuple(dict.fromkeys(run.scenario.path for run in runs))
    return Reading(samples, problem, paths, None, rows, tuple(dict.fromkeys(notes)))
