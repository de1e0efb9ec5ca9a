"""Read a sweep from TOML. `docs/experiments.md` describes the format."""

import hashlib
import json
import math
import tomllib
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from os import PathLike
from typing import Any

import sympy

from theorycheck.api.simulations import targets_at
from theorycheck.errors import InputError, quoted
from theorycheck.model.numbers import formula, option_value, whole, written
from theorycheck.model.policies import ALL_OPTIONS, Policy, suggestion
from theorycheck.model.settings import Setting, setting_for
from theorycheck.simulation.sampling import MAX_SAMPLES, require_room
from theorycheck.textfiles import read_text

FORMAT = 1
MAX_POINTS = 5000

_SERIES_KEYS = ("label", "policy", "n", "target", "runs", *ALL_OPTIONS)
_FILE_KEYS = ("format", "title", "seed", "x", "unit", "series", *_SERIES_KEYS)
_RANGE_KEYS = ("from", "to", "step", "times")
_NAMES = ("n", "tau", "k", "target")


@dataclass(frozen=True)
class Point:
    """One setting of a sweep. All its targets come from the same runs."""

    label: str
    setting: Setting
    targets: tuple[int, ...]
    runs: int

    @cached_property
    def description(self) -> dict[str, Any]:
        """Everything that its samples depend on but the seed, in plain values."""
        policy, n = self.setting.policy, self.setting.n
        return {"policy": policy.name, "options": policy.options_at(n), "n": n, "targets": list(self.targets)}

    @cached_property
    def id(self) -> str:
        return hashlib.sha256(json.dumps(self.description, sort_keys=True).encode()).hexdigest()[:16]

    @property
    def reachable(self) -> list[int]:
        """The targets whose mean is finite. Only these are simulated."""
        stuck = self.setting.stuck_level
        return [target for target in self.targets if stuck is None or target <= stuck]

    def seed(self, sweep_seed: int) -> int:
        """Points get separate streams, so that their errors are independent."""
        return int.from_bytes(hashlib.sha256(f"{sweep_seed}/{self.id}".encode()).digest()[:6])

    def value_of(self, expr: sympy.Expr, target: int) -> float:
        setting = self.setting
        return float(
            option_value(expr, "The axis", n=setting.n, tau=setting.tau or 0, k=len(setting.sizes), target=target)
        )


@dataclass(frozen=True)
class Sweep:
    title: str
    seed: int
    points: tuple[Point, ...]
    x: sympy.Expr
    unit: sympy.Expr
    """A plot shows runtime/unit against x."""


def _keys(table: Any, known: tuple[str, ...], where: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{where} is {quoted(table)}. Write it as a table of keys.")
    lowered = {key.lower(): value for key, value in table.items()}
    if len(lowered) < len(table):
        raise InputError(f"{where} has the same key twice, in different letter case. Keep one.")
    for key in table:
        if key.lower() not in known:
            raise InputError(f"Unknown key {quoted(key)} in {where}. {suggestion(key, known)}")
    return lowered


def _values(key: str, value: Any) -> list[Any]:
    """The values that a key is swept over. A flat list of sizes or weights is one value."""
    if isinstance(value, dict):
        span = _keys(value, _RANGE_KEYS, f"the range for {key}")
        if not {"from", "to", "step"} <= set(span):
            raise InputError(f"The range for {key} needs from, to and step.")
        first, last, step = (formula(span[end], f"{key}.{end}") for end in _RANGE_KEYS[:3])
        if not (step > 0 and first <= last < first + MAX_POINTS * step):
            raise InputError(
                f"The range for {key} must rise from {first} to {last} in fewer than {MAX_POINTS:,} steps."
            )
        times = formula(span.get("times", 1), f"{key}.times", "n")
        return [(first + index * step) * times for index in range(int((last - first) / step) + 1)]
    if value == []:
        raise InputError(f"{key} is an empty list. Give at least one value.")
    is_one = (
        key in ("sizes", "weights")
        and isinstance(value, list)
        and not any(isinstance(item, list) or "," in str(item) for item in value)
    )
    return value if isinstance(value, list) and not is_one else [value]


def _points(series: dict[str, Any], x_key: str, runs: Any) -> list[Point]:
    for needed in ("policy", "n"):
        if needed not in series:
            raise InputError(f"The key {needed!r} is missing. Give it at the top, or in every [[series]].")
    axes = {key: _values(key, value) for key, value in series.items() if key not in ("label", "target", "runs")}
    if math.prod(map(len, axes.values())) > MAX_POINTS:
        raise InputError(f"The sweep has more than {MAX_POINTS:,} points. Split it into several files.")
    count = whole(series.get("runs", 1000) if runs is None else runs, "runs", 1, MAX_SAMPLES)
    points = []
    for values in product(*axes.values()):
        chosen = dict(zip(axes, values, strict=True))
        policy = Policy(chosen["policy"], **{key: value for key, value in chosen.items() if key in ALL_OPTIONS})
        n = chosen["n"] = setting_for(policy, chosen["n"], 0).n
        target = series.get("target", "n")
        targets = targets_at(n, target if target == "all" else _values("target", target))
        varied = [
            f"{key} = {_shown(chosen[key])}".replace("tau", "τ") for key in axes if len(axes[key]) > 1 and key != x_key
        ]
        label = ", ".join([str(series["label"]), *varied] if "label" in series else varied or [policy.name])
        points.append(Point(label, setting_for(policy, n, targets[-1]), tuple(targets), count))
        require_room(points[-1].setting, count, len(targets))
    return points


def _shown(value: Any) -> str:
    return written(value) if isinstance(value, sympy.Expr) else f"{value:,}" if type(value) is int else str(value)


def read_sweep(path: str | PathLike[str], *, runs: Any = None, seed: Any = None) -> Sweep:
    """`runs` and `seed` replace the file's."""
    text = read_text(path, max_bytes=1_000_000)
    try:
        return _sweep(tomllib.loads(text.replace("\u00a0", " ")), runs, seed)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = 'Formulas need plain double quotes, as in tau = "5n", and decimals need a point.'
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _sweep(document: dict[str, Any], runs: Any, seed: Any) -> Sweep:
    top = _keys(document, _FILE_KEYS, "the file")
    if str(top.get("format", FORMAT)) != str(FORMAT):
        raise InputError(
            f"format is {quoted(top['format'])}, and this version reads format {FORMAT}. Upgrade theorycheck."
        )
    shared = {key: value for key, value in top.items() if key in _SERIES_KEYS}
    tables = top.get("series", [{}])
    every = [
        shared | _keys(table, _SERIES_KEYS, f"series {number}")
        for number, table in enumerate(tables if isinstance(tables, list) else [tables], 1)
    ]
    swept = [key for key in ("target", "tau", "n", "k") for series in every if len(_values(key, series.get(key))) > 1]
    if any(series.get("target") == "all" for series in every):
        swept.insert(0, "target")
    x = formula(top.get("x", swept[0] if swept else "n"), "x", _NAMES)
    x_key = next((key for key in ("target", "tau", "k", "n") if key in map(str, x.free_symbols)), "")
    points: list[Point] = []
    for series in every:
        points += _points(series, x_key, runs)
        whole(len(points), "The number of points", 1, MAX_POINTS)
    whole(len(points), "The number of points", 1, MAX_POINTS)
    chosen_seed = whole(top.get("seed", 0) if seed is None else seed, "seed", 0, 2**64 - 1)
    return Sweep(
        str(top.get("title", "")), chosen_seed, tuple(points), x, formula(top.get("unit", "n^2"), "unit", _NAMES)
    )
