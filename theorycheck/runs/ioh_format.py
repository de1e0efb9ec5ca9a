"""The files of an IOHprofiler log: descriptions in the current format (.json) and the older one (.info), and traces."""

import json
import posixpath
import re
import shlex
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from theorycheck.archives import suffix
from theorycheck.errors import InputError, quoted

_PBO = {"1": "OneMax", "2": "LeadingOnes", "3": "Linear"}
_FITNESS = ("raw_y", "raw_y_best", "current f(x)", "best-so-far f(x)")
"""Columns that hold the problem's own fitness, whatever the instance does to it."""
_DEFAULT_INFO = ("", "_", "algorithm_info")


@dataclass(frozen=True)
class Listed:
    """What a description says of one run."""

    length: int
    best: tuple[int, float] | None
    """When the best value was found, and that value."""
    attributes: dict[str, str]


@dataclass(frozen=True)
class Scenario:
    problem: str
    algorithm: str
    info: str
    n: int
    path: str
    runs: list[Listed]


@dataclass(frozen=True)
class Trace:
    """The best value so far, at each logged evaluation."""

    evaluations: tuple[int, ...]
    best: tuple[float, ...]


def is_description(name: str) -> bool:
    return suffix(name) in (".json", ".info")


def _beside(description: str, relative: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(description), relative.strip().replace("\\", "/")))


def _loads(text: str) -> Any:
    r"""`ioh` writes names into JSON as they are. Then \lambda is an invalid escape, and \tau starts with a tab."""
    with suppress(ValueError):
        meta = json.loads(text)
        if all(str(value).isprintable() for value in meta["algorithm"].values()):
            return meta

    def escaped(found: re.Match[str]) -> str:
        return '"algorithm": ' + json.dumps({"name": found[1], "info": found[2]})

    before, *rest = re.split(r'("algorithm": \{"name": ".*", "info": ".*"\}(?=,\s*$))', text, maxsplit=1, flags=re.M)
    line, after = rest or ("", "")
    line = re.sub(r'"algorithm": \{"name": "(.*)", "info": "(.*)"\}', escaped, line)
    return json.loads(before.replace("\\", "\\\\") + line + after.replace("\\", "\\\\"), strict=False)


def _current(name: str, text: str) -> Iterator[Scenario]:
    if '"scenarios"' not in text:
        return  # some other JSON file
    meta = _loads(text)
    shared = {key: str(value) for entry in meta.get("experiment_attributes", ()) for key, value in entry.items()}
    algorithm, info = str(meta["algorithm"]["name"]), str(meta["algorithm"].get("info", ""))
    for scenario in meta["scenarios"]:
        runs = [
            Listed(
                int(run["evals"]),
                (int(run["best"]["evals"]), run["best"].get("y")) if "evals" in run.get("best", {}) else None,
                shared | {key: str(value) for key, value in run.items() if key not in ("instance", "evals", "best")},
            )
            for run in scenario["runs"]
        ]
        path = _beside(name, scenario["path"])
        yield Scenario(str(meta["function_name"]), algorithm, _info(info), int(scenario["dimension"]), path, runs)


def _older(name: str, text: str) -> Iterator[Scenario]:
    fields: dict[str, str] = {}
    for line in filter(None, map(str.strip, text.split("\n"))):
        if "funcId" in line:
            pairs = re.findall(r"(\w+)\s*=\s*('[^']*'|\"[^\"]*\"|[^,]*)", line)
            fields = {key: value.strip("'\" ") for key, value in pairs}
        elif not line.startswith("%"):
            function, suite = fields["funcId"], fields.get("suite", "PBO")
            if function.isdecimal():
                function = (suite.upper() == "PBO" and _PBO.get(function)) or f"{suite} function {function}"
            runs = [Listed(int(length), None, {}) for length in re.findall(r",\s*\d+:(\d+)\|", line)]
            names = (fields.get("funcName") or function, fields.get("algId", ""), _info(fields.get("algInfo", "")))
            yield Scenario(*names, int(fields["DIM"]), _beside(name, line.split(",")[0]), runs)


def _info(text: str) -> str:
    return "" if text in _DEFAULT_INFO else text


def scenarios_in(name: str, text: str) -> list[Scenario]:
    try:
        return list((_current if suffix(name) == ".json" else _older)(name, text))
    except KeyError as error:
        raise InputError(f"{name} lacks the entry {error} of an IOHprofiler description. Add it.") from None
    except json.JSONDecodeError as error:
        is_cut_short = not text.rstrip().endswith("}")
        remedy = "Close the logger before you compare." if is_cut_short else "Mend that line."
        raise InputError(f"{name}:{error.lineno} is not whole JSON. {remedy}") from None
    except (ValueError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError(f"{name} has a dimension or a run that cannot be read. Write the log again.") from None


def traces_in(scenario: Scenario, text: str, values: Container[float]) -> list[Trace]:
    """`values` are those that the problem can take."""
    traces: list[tuple[list[int], list[float]]] = []
    column = 1
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        try:
            if line and not line[0].isdigit():
                headings = shlex.split(line) if '"' in line else line.split()
                column = next(headings.index(heading) for heading in _FITNESS if heading in headings)
                traces.append(([], []))
                continue
            if not line:
                continue
            cells, (evaluations, best) = line.split(), traces[-1]
            time, value = int(float(cells[0])), float(cells[column])
        except (ValueError, IndexError, StopIteration, OverflowError):
            raise InputError(
                f"{scenario.path}:{number}: {quoted(line)} is not a line of an IOHprofiler log. Mend it."
            ) from None
        if value not in values:
            raise InputError(
                f"{scenario.path}:{number}: {cells[column]} is no value of the problem at n = {scenario.n}. "
                "Log raw values, and check --problem."
            )
        if time < (evaluations[-1] if evaluations else 1) or (not evaluations and time > 1):
            raise InputError(
                f"{scenario.path}:{number}: a run must start at evaluation 1 and count up. Log every improvement."
            )
        evaluations.append(time)
        best.append(max([value, *best[-1:]]))
    found = [Trace(tuple(evaluations), tuple(best)) for evaluations, best in traces if evaluations]
    if len(found) != len(scenario.runs):
        raise InputError(
            f"{scenario.path} holds {len(found)} runs, and its description lists {len(scenario.runs)}. "
            "Reset the problem after the last run and close the logger."
        )
    return found
