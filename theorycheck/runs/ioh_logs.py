"""IOHprofiler logs of LeadingOnes, in the current format (.json) and the older one (.info), as a folder or a zip."""

import json
import posixpath
import re
import shlex
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from theorycheck.errors import InputError, quoted
from theorycheck.runs.samples import MAX_BYTES, Sample
from theorycheck.textfiles import decode, read_text

_PBO = {1: "OneMax", 2: "LeadingOnes", 3: "Linear"}
_FITNESS = ("raw_y", "raw_y_best", "current f(x)", "best-so-far f(x)")
"""Columns that hold LO(x) itself, whatever the instance does to the fitness."""

Reader = Callable[[str], str]


@dataclass(frozen=True)
class _Scenario:
    problem: str
    algorithm: str
    n: int
    path: str
    lengths: list[int]
    """How many evaluations each run made."""
    solved_at: list[int | None]
    """When the description says that each run found the optimum, where it does say."""


@dataclass(frozen=True)
class _Run:
    evaluations: list[int]
    best: list[int]
    length: int

    def time_to(self, target: int) -> float:
        at = int(np.searchsorted(self.best, target))
        return self.evaluations[at] if at < len(self.best) else np.inf


def is_log(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in (".zip", ".json", ".info")


def _files(path: Path) -> tuple[list[str], Reader]:
    """The description files, and a way to read any file by its relative name. A zip is never unpacked."""
    if path.suffix.lower() != ".zip" or path.is_dir():
        root = path if path.is_dir() else path.parent
        names = [file.relative_to(root).as_posix() for file in path.rglob("*")] if path.is_dir() else [path.name]
        return names, lambda name: read_text(root / name, max_bytes=MAX_BYTES)

    def read(name: str | None) -> bytes | list[str]:
        try:
            with zipfile.ZipFile(path) as archive:
                members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
                if name is not None and members[name].file_size > MAX_BYTES:
                    raise InputError(f"{name} in {path} is above the limit of {MAX_BYTES:,} bytes. Log less often.")
                return list(members) if name is None else archive.read(members[name])
        except KeyError:
            raise InputError(f"{path} lacks {name}, which its description names. Zip the whole folder.") from None
        except (OSError, zipfile.BadZipFile, RuntimeError, NotImplementedError, EOFError, zipfile.zlib.error) as error:  # type: ignore[attr-defined]
            raise InputError(f"Cannot read {path} as a zip: {error}. Unpack it, and give the folder.") from None

    return list(map(str, read(None))), lambda name: decode(bytes(read(name)), name)  # type: ignore[arg-type]


def _beside(description: str, relative: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(description), relative.strip().replace("\\", "/")))


def _current(name: str, text: str) -> Iterator[_Scenario]:
    if '"scenarios"' not in text:
        return  # some other JSON file
    meta = json.loads(text)
    for scenario in meta["scenarios"]:
        n, runs = int(scenario["dimension"]), scenario["runs"]
        solved = [int(run["best"]["evals"]) if run.get("best", {}).get("y") == n else None for run in runs]
        problem, algorithm = str(meta["function_name"]), str(meta["algorithm"]["name"])
        yield _Scenario(
            problem, algorithm, n, _beside(name, scenario["path"]), [int(run["evals"]) for run in runs], solved
        )


def _older(name: str, text: str) -> Iterator[_Scenario]:
    fields: dict[str, str] = {}
    for line in filter(None, map(str.strip, text.split("\n"))):
        if "funcId" in line:
            fields = {
                key: value.strip("'\" ") for key, value in re.findall(r"(\w+)\s*=\s*('[^']*'|\"[^\"]*\"|[^,]*)", line)
            }
        elif not line.startswith("%"):
            number, suite = int(fields["funcId"]), fields.get("suite", "PBO")
            known = _PBO.get(number) if suite.upper() == "PBO" else None
            problem = fields.get("funcName") or known or f"{suite} function {number}"
            lengths = [int(length) for length in re.findall(r",\s*\d+:(\d+)\|", line)]
            path = _beside(name, line.split(",")[0])
            yield _Scenario(problem, fields.get("algId", ""), int(fields["DIM"]), path, lengths, [None] * len(lengths))


def _runs(scenario: _Scenario, text: str) -> list[_Run]:
    traces: list[tuple[list[int], list[int]]] = []
    column = 1
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        place = f"{scenario.path}:{number}"
        try:
            if line and not line[0].isdigit():
                headings = shlex.split(line) if '"' in line else line.split()
                column = next(headings.index(heading) for heading in _FITNESS if heading in headings)
                traces.append(([], []))
            elif line:
                cells, (evaluations, best) = line.split(), traces[-1]
                time, level = int(float(cells[0])), float(cells[column])
                if not (level.is_integer() and 0 <= level <= scenario.n):
                    raise InputError(
                        f"{place}: {cells[column]} is no LeadingOnes value at n = {scenario.n}. Log raw values."
                    )
                if time < (evaluations[-1] if evaluations else 1) or (not evaluations and time > 1):
                    raise InputError(f"{place}: a run must start at evaluation 1 and count up. Log every improvement.")
                evaluations.append(time)
                best.append(max([int(level), *best[-1:]]))
        except InputError:
            raise
        except (ValueError, IndexError, StopIteration, OverflowError):
            raise InputError(
                f"{place}: {quoted(line)} is not a line of an IOHprofiler log. Mend or remove it."
            ) from None
    traces = [trace for trace in traces if trace[0]]
    if len(traces) != len(scenario.lengths):
        raise InputError(
            f"{scenario.path} holds {len(traces)} runs, and its description lists {len(scenario.lengths)}. "
            "Reset the problem after the last run and close the logger."
        )
    runs = [_Run(*trace, max(length, trace[0][-1])) for trace, length in zip(traces, scenario.lengths, strict=True)]
    for run, solved_at in zip(runs, scenario.solved_at, strict=True):
        if solved_at is not None and run.time_to(scenario.n) != solved_at:
            raise InputError(
                f"{scenario.path} misses an optimum found at evaluation {solved_at}. Log every improvement."
            )
    return runs


def read_logs(path: Path, n: int | None, algorithm: str | None, goal: Callable[[int], int]) -> list[Sample]:
    """A sample for each dimension, with the times to `goal(n)` and to its quarters."""
    names, read = _files(path)
    scenarios: list[_Scenario] = []
    for name in sorted(names):
        parse = {".json": _current, ".info": _older}.get(posixpath.splitext(name)[1].lower())
        if parse and not posixpath.basename(name).startswith("._"):
            text = read(name)
            try:
                scenarios += parse(name, text)
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
                raise InputError(
                    f"{name} is not a whole IOHprofiler description ({error!r}). Close the logger."
                ) from None
    if not scenarios:
        raise InputError(f"{path} holds no IOHprofiler .json or .info file. Give the folder that the logger wrote.")
    scenarios = _only(path, scenarios, "problem", "LeadingOnes", "Only LeadingOnes can be compared.")
    scenarios = _only(path, scenarios, "algorithm", algorithm, "Choose one with --algorithm.")
    scenarios = scenarios if n is None else _only(path, scenarios, "n", n, "Choose one of those, or leave out --n.")
    by_size: dict[int, list[_Run]] = defaultdict(list)
    for scenario in scenarios:
        by_size[scenario.n] += _runs(scenario, read(scenario.path))
    samples = []
    for size, runs in sorted(by_size.items()):
        last = goal(size)
        targets = sorted({max(1, last * quarter // 4) for quarter in range(1, 5)})
        times = {target: np.array([run.time_to(target) for run in runs], float) for target in targets}
        stopped = min((run.length + 1 for run in runs if run.best[-1] < last), default=np.inf)
        samples.append(Sample(size, times, stopped, counts_initial=True))
    return samples


def _only(path: Path, scenarios: list[_Scenario], field: str, wanted: object, remedy: str) -> list[_Scenario]:
    """The scenarios with the wanted value. With none wanted, they must all have the same."""
    present = list(dict.fromkeys(getattr(scenario, field) for scenario in scenarios))
    wanted = present[0] if wanted is None and len(present) == 1 else wanted
    kept = [scenario for scenario in scenarios if str(getattr(scenario, field)).lower() == str(wanted).lower()]
    if not kept:
        raise InputError(f"{path} logs the {field} {', '.join(map(quoted, present[:12]))}. {remedy}")
    return kept
