"""An experiment's stored runs, summarised beside the exact values."""

import math
from dataclasses import asdict, dataclass, field, fields
from decimal import Decimal
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from theorycheck.api.exact_values import exact_or_none
from theorycheck.display.notebook import picture_html, table_html
from theorycheck.display.plots import Line, Panel, draw
from theorycheck.display.tables import Table, figure
from theorycheck.experiments import store
from theorycheck.experiments.sweeps import Point, Sweep
from theorycheck.model.algorithms.program import ProgramSetting
from theorycheck.model.numbers import written
from theorycheck.model.scenarios import described
from theorycheck.progress import Progress
from theorycheck.simulation.sampling import levels_of, summary
from theorycheck.simulation.threads import Tick, in_threads


@dataclass(frozen=True)
class Row:
    """One target of one point. `low` and `high` bound a 95% confidence interval."""

    label: str
    policy: str
    n: int
    tau: int | None
    target: int | float | None
    runs: int
    seed: int
    mean: float
    stderr: float
    low: float
    high: float
    exact_mean: float | None
    exact_sd: float | None
    point: str
    """The name of its folder of chunks."""


@dataclass(frozen=True)
class Experiment:
    """The result of `run`."""

    rows: tuple[Row, ...]
    _sweep: Sweep = field(repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {"title": self._sweep.title, "seed": self._sweep.seed, "rows": list(map(asdict, self.rows))}

    def table(self, *, brief: bool = False) -> Table:
        names = [column.name for column in fields(Row)]
        if brief:
            names = ["label", "n", "tau", "target", "runs", "mean", "stderr", "exact_mean"]
            if len({(row.label, row.n, row.tau, row.target) for row in self.rows}) < len(self.rows):
                names.insert(1, "policy")  # which holds what the plot has on its x axis
        return Table(names, [[figure(getattr(row, name), 7 if brief else 12) for name in names] for row in self.rows])

    def panel(self) -> Panel:
        """Exact curves, with the simulated means and their intervals over them."""
        sweep, points = self._sweep, {point.id: point for point in self._sweep.points}
        by_label: dict[str, list[tuple[float, ...]]] = {}
        for row in self.rows:
            x, unit = (points[row.point].value_of(expr, row.target) for expr in (sweep.x, sweep.unit))
            values = (math.nan if row.exact_mean is None else row.exact_mean, row.mean, row.low, row.high)
            by_label.setdefault(row.label, []).append((x, *(value / unit if unit else math.nan for value in values)))
        lines = [Line(label, *map(list, zip(*sorted(rows), strict=True))) for label, rows in by_label.items()]
        xs = [x for line in lines for x in line.x]
        x_label, unit_label = (_axis(expr) for expr in (sweep.x, sweep.unit))
        y_label = "evaluations" if unit_label == "1" else f"evaluations / {unit_label}"
        return Panel(x_label, y_label, lines, title=sweep.title, log_x=0 < 200 * min(xs) < max(xs))

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw the sweep as .svg, .pdf or .png."""
        draw([self.panel()], path)

    def __repr__(self) -> str:
        return f"<Experiment {self._sweep.title!r}: {len(self.rows):,} rows>"

    def _repr_html_(self) -> str:
        return picture_html(self.plot) + table_html(self.table(brief=True))


def _axis(expr: Any) -> str:
    if expr.is_Integer:
        return f"{int(expr):,}"
    return written(expr).replace("tau", "τ").replace("^2", "²").replace("*", " ")


def summarise(sweep: Sweep, folder: Path, jobs: int, progress: Progress | None) -> Experiment:
    def rows_of(point: Point, tick: Tick) -> list[Row]:
        setting, done = point.setting, 0.0

        def report(fraction: float) -> None:
            nonlocal done
            tick((fraction - done) * levels_of(setting))
            done = fraction

        exact = exact_or_none(setting, point.targets, True, report)
        columns = summary(store.load(folder, point), 0.95) if point.reachable else ()
        rows = []
        for at, target in enumerate(point.targets):
            reached = at < len(point.reachable)
            mean, stderr, half = (float(column[at]) for column in columns) if reached else (math.inf, math.inf, 0.0)
            exact_mean, exact_sd = (
                (None, None) if exact is None else (float(exact[0][at]), float(Decimal(exact[1][at]).sqrt()))
            )
            shown = None if isinstance(setting, ProgramSetting) else target
            head = (point.label, described(setting), setting.n, setting.tau, shown, point.runs * reached)
            rows.append(
                Row(
                    *head,
                    point.seed(sweep.seed),
                    mean,
                    stderr,
                    mean - half,
                    mean + half,
                    exact_mean,
                    exact_sd,
                    point.id,
                )
            )
        return rows

    total = sum(levels_of(point.setting) for point in sweep.points)
    parts = in_threads([partial(rows_of, point) for point in sweep.points], jobs, total, progress)
    return Experiment(tuple(row for part in parts for row in part), sweep)
