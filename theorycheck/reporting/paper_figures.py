"""`figures`: the paper's eight figures, recomputed."""

from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from theorycheck.api.constants import bound, derive
from theorycheck.api.simulations import curve
from theorycheck.display.plots import Line, Panel, draw, picture_format, write_data
from theorycheck.experiments.running import run_sweep
from theorycheck.experiments.sweeps import read_sweep
from theorycheck.model.numbers import Number, items, whole
from theorycheck.paper import paper_files
from theorycheck.progress import Progress, part_of

PAPER_RUNS = 10_000
_RATIOS = [*(halves / 2 for halves in range(1, 24)), *range(12, 51, 2)]
_EFFORT = {1: 3, 2: 3, 3: 1, 4: 1, 5: 3, 6: 30, 7: 1, 8: 8}
_TOPS = {5: 0.6, 6: 0.56, 8: 0.6}


@dataclass(frozen=True)
class Drawn:
    """A figure's files: the pictures, then the CSV, then the pgfplots tables."""

    number: int
    caption: str
    files: tuple[Path, ...]


def _constant(policy: str, **options: Any) -> float:
    return float(derive(policy, **options).value or "nan")


def _levels(*ks: int) -> dict[str, float]:
    return {"RLS" if k == 1 else f"optimum, k = {k}": _constant("optimal", k=k) for k in ks}


@cache
def _bound_line(k: int) -> Line:
    return Line(f"bound, k = {k}", _RATIOS, [float(bound(k=k, tau=f"{c}n", digits=7).value) for c in _RATIOS])


def _bounds(ks: tuple[int, ...], levels: tuple[int, ...], y_range: tuple[float, float], *more: Line) -> Panel:
    lines = [*map(_bound_line, ks), *more]
    return Panel("τ/n", "evaluations / n²", lines, levels=_levels(*levels), y_range=y_range)


def _theory(number: int) -> tuple[list[Panel], str]:
    if number == 1:
        truth = Line("true constant", _RATIOS, [_constant("grg", tau=f"{c}n") for c in _RATIOS])
        caption = "Theorem 8's bound at w = 100,000, and GRG's true leading constant."
        return [_bounds((2,), (1, 2), (0.4, 0.6), truth)], caption
    if number == 2:
        panels = [_bounds((2, 3), (2,), (0.40, 0.44)), _bounds((4, 5), (4,), (0.39, 0.44))]
        return panels, "With one more operator, GRG's bound falls below the best that fewer operators allow."
    if number == 3:
        return [_bounds((2, 3, 4, 5), (1,), (0.38, 0.6))], "Theorem 15's bound at w = 100,000."
    n, lines = 10_000, []
    targets = list(range(0, n + 1, 250))
    for k in (1, 2, 3):
        means = curve("simple-random", n, k=k, targets=targets).mean
        lines.append(Line("RLS" if k == 1 else f"Simple Random, k = {k}", targets, (means / 1e6).tolist()))
    for k in (2, 3, 4):
        sums = (bound(k=k, tau="10n", w=1000, n=n, target=target, digits=7).value for target in targets[1:])
        lines.append(Line(f"GRG bound, k = {k}", targets, [0, *(float(value) * n * n / 1e6 for value in sums)]))
    caption = (
        "Fixed-target times at n = 10,000: exact for Simple Random, and Corollary 17's leading term for GRG with "
        "τ = 10n and w = 1,000. That term is not the true time at this n, which Figure 7 shows."
    )
    return [Panel("target", "evaluations / 1,000,000", lines)], caption


def _experiment(number: int, out: Path, runs: Any, seed: Any, **how: Any) -> tuple[list[Panel], str]:
    (path,) = paper_files("sims", f"figure{number}.toml")
    sweep = read_sweep(path, runs=runs, seed=seed)
    panel = run_sweep(sweep, out / "runs" / f"figure{number}-seed{sweep.seed}", **how).panel()
    count = sweep.points[0].runs
    detail = f"Lines are exact. Points average {count:,} runs, with 95% intervals."
    if number in _TOPS:
        panel = replace(panel, levels=_levels(1, 2), y_range=(0.41, _TOPS[number]))
    caption = f"{sweep.title}. {detail}" + f" The paper has {PAPER_RUNS:,} runs." * (count != PAPER_RUNS)
    return [replace(panel, title=f"{sweep.title}\n{detail}")], caption


def figures(
    *numbers: Number,
    out: str | PathLike[str],
    image: str = "svg",
    runs: Number | None = None,
    seed: Number | None = None,
    jobs: Number | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Drawn]:
    """Draw the numbered figures, or all eight. `image` lists formats; `runs=10_000` is the paper's scale.

    Simulated runs are kept under `out/runs`, so the work resumes and more runs reuse it.
    """
    chosen = sorted({whole(number, "A figure's number", 1, 8) for number in numbers} or _EFFORT)
    kinds = [picture_format(f"figure.{kind}") for kind in items(image)]
    drawn, done, total = [], 0, sum(_EFFORT[number] for number in chosen)
    for number in chosen:
        report = part_of(progress, done / total, (done := done + _EFFORT[number]) / total)
        if number <= 4:
            panels, caption = _theory(number)
        else:
            panels, caption = _experiment(
                number, Path(out), runs, seed, jobs=jobs, scheduler=scheduler, progress=report
            )
        stem = Path(out) / f"figure{number}"
        pictures = [stem.with_suffix(f".{kind}") for kind in kinds]
        for picture in pictures:
            draw(panels, picture)
        drawn.append(Drawn(number, caption, (*pictures, *write_data(panels, stem))))
        if report:
            report(1)
    return drawn
