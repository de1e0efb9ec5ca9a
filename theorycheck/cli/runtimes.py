"""The commands `runtime`, `distribution`, `tune`, `simulate` and `curve`."""

import math
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import theorycheck
from theorycheck.cli.options import (
    Confidence,
    Engine,
    FreshSeed,
    Jobs,
    PolicyName,
    Runs,
    Size,
    Target,
    takes_policy_options,
)
from theorycheck.cli.output import Format, FormatOption, progress_bar, show, show_record
from theorycheck.display.tables import Table, figure


def _setting(result: Any) -> dict[str, str | int | None]:
    return {"policy": str(result.policy), "n": result.n, "target": result.target, "tau": result.tau}


def _stuck(level: int | None) -> list[str]:
    return [] if level is None else [f"The policy cannot leave level {level:,}, so its mean beyond that is infinite."]


@takes_policy_options()
def runtime(
    policy: PolicyName,
    n: Size,
    target: Target = None,
    rational: Annotated[bool, Option("--rational", help="Give exact fractions.")] = False,
    mean_only: Annotated[bool, Option("--mean-only", help="Skip the variance, which is quicker.")] = False,
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Compute the exact mean and variance at a given n."""
    with progress_bar("Summing levels") as progress:
        result = theorycheck.runtime(
            policy, n, target=target, rational=rational, mean_only=mean_only, progress=progress, **options
        )
    data = result.to_json()
    small = result.mean < 1e300 and (result.variance or 0) < 1e300
    fields = {
        **_setting(result),
        "mean": data["mean"],
        "mean/n²": float(result.mean / result.n**2) if small else None,
        "variance": data["variance"],
        "standard deviation": math.sqrt(result.variance) if small and result.variance is not None else None,
    }
    show_record(form, data, fields, _stuck(result.stuck_level))


@takes_policy_options()
def distribution(
    policy: PolicyName,
    n: Size,
    at: Annotated[str | None, Option(metavar="LIST", help="Times t for P(T ≤ t), such as 0.4n^2,n^2.")] = None,
    quantiles: Annotated[str | None, Option(metavar="LIST", help="Probabilities, such as 0.5,0.99.")] = None,
    target: Target = None,
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Compute tail probabilities and quantiles. The policy must depend only on the level."""
    from theorycheck.model.numbers import items

    law = theorycheck.distribution(policy, n, target=target, **options)
    wanted = items(quantiles) if quantiles else [] if at else ["0.001", "0.05", "0.25", "0.5", "0.75", "0.95", "0.999"]
    times = [(None, law.time(t)) for t in items(at)] if at else []
    points = [
        {"quantile": q, "t": t, "cdf": law.cdf(t), "sf": law.sf(t)} if t < math.inf else {"quantile": q, "t": t}
        for q, t in [*times, *((q, law.quantile(q)) for q in wanted)]
    ]
    rows = [[figure(point.get(key), 7) for key in ("quantile", "t", "cdf", "sf")] for point in points]
    note = f"Each probability has a relative error below {law.relative_error:.1e}, plus {law.absolute_error:g}."
    data = {"points": points, "relative_error": law.relative_error, "absolute_error": law.absolute_error}
    show(form, data, Table(("quantile", "t", "P(T ≤ t)", "P(T > t)"), rows, [note, *_stuck(law.stuck_level)]))


@takes_policy_options("k", "sizes", "family")
def tune(
    policy: Annotated[str, Argument(metavar="POLICY", help="grg for the best τ, or optimal for the best K sizes.")],
    n: Size,
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Find the best learning period, or the best set of sizes."""
    with progress_bar("Tuning") as progress:
        result = theorycheck.tune(policy, n, progress=progress, **options)
    fields: dict[str, Any] = {"policy": str(result.policy), "n": result.n}
    if result.tau is None:
        fields["sizes"] = ",".join(map(str, result.sizes))
        fields["levels"] = "; ".join(f"{size} on {first}..{last}" for size, first, last in result.switch_points)
    else:
        fields["tau"] = result.tau
        fields["tau/(n ln n)"] = f"{result.tau / result.n / math.log(result.n):.4f}" if result.n > 1 else None
        ranges = (f"{first}..{'' if last is None else last}" for first, last in result.beats_rls)
        fields["beats RLS for tau"] = "; ".join(ranges) or "none"
    fields |= {"mean": result.mean, "mean/n²": result.mean / result.n**2}
    show_record(form, result.to_json(), fields, [f"This is a {result.optimum} optimum: {result.method}."])


@takes_policy_options()
def simulate(
    policy: PolicyName,
    n: Size,
    runs: Runs = "1000",
    target: Target = None,
    seed: FreshSeed = None,
    jobs: Jobs = None,
    engine: Engine = "waiting-time",
    confidence: Confidence = "0.95",
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write each run's runtime to a new file.")] = None,
    ioh: Annotated[Path | None, Option(metavar="DIR", help="Write IOHprofiler logs to a new folder.")] = None,
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Simulate runs, and show their mean beside the exact one."""
    with progress_bar("Simulating") as progress:
        result = theorycheck.simulate(
            policy, n, runs, target=target, seed=seed, jobs=jobs, engine=engine, confidence=confidence,
            csv=csv, ioh=ioh, progress=progress, **options,
        )  # fmt: skip
    fields = {
        **_setting(result),
        "runs": result.runs,
        "seed": result.seed,
        "mean": result.mean,
        "standard error": figure(result.stderr, 4),
        f"{100 * result.confidence:g}% interval": f"[{figure(result.interval[0])}, {figure(result.interval[1])}]",
        "exact mean": result.exact_mean,
        "mean/n²": figure(result.mean / result.n**2, 6),
    }
    notes = list(result.notes)
    if result.stuck_level is not None:
        notes += [*_stuck(result.stuck_level), "No run was made."]
    if result.exact_mean is None:
        notes.append("`runtime` has no exact mean for this setting.")
    show_record(form, result.to_json(), fields, notes)


@takes_policy_options()
def curve(
    policy: PolicyName,
    n: Size,
    targets: Annotated[str | None, Option(metavar="LIST", help="Targets such as n/4,n/2,n, or all.")] = None,
    points: Annotated[str, Option(metavar="P", help="Or else this many even steps from 0 to n.")] = "10",
    runs: Runs = "0",
    seed: FreshSeed = None,
    jobs: Jobs = None,
    engine: Engine = "waiting-time",
    confidence: Confidence = "0.95",
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Compute a whole fixed-target curve. It is exact, and with --runs simulated too."""
    with progress_bar("Following the curve") as progress:
        result = theorycheck.curve(
            policy, n, targets=targets, points=points, runs=runs, seed=seed, jobs=jobs, engine=engine,
            confidence=confidence, progress=progress, **options,
        )  # fmt: skip
    columns = {"target": result.targets, "mean": result.mean, "variance": result.variance}
    notes = _stuck(result.stuck_level)
    if result.simulated is not None and result.interval is not None:
        columns |= {"simulated": result.simulated, "low": result.interval[:, 0], "high": result.interval[:, 1]}
        notes.append(f"{result.runs:,} runs with seed {result.seed}; low and high bound a {confidence} interval.")
    rows = [list(map(figure, row)) for row in zip(*(column.tolist() for column in columns.values()), strict=True)]
    show(form, result.to_json(), Table(list(columns), rows, notes))
