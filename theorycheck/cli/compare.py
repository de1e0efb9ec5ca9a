"""The command `compare`."""

import textwrap
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import theorycheck
from theorycheck.cli.options import PolicyName, Seed, Target, takes_policy_options
from theorycheck.cli.output import Format, FormatOption, show_record
from theorycheck.display.tables import figure
from theorycheck.verdicts import exit_code


@takes_policy_options()
def compare(
    file: Annotated[Path, Argument(metavar="FILE", help="Runtimes as text, CSV or TSV; or IOHprofiler logs.")],
    policy: PolicyName,
    n: Annotated[str | None, Option("--n", metavar="N", help="Length of the bit string, unless the file says.")] = None,
    target: Target = None,
    counts_initial: Annotated[bool, Option("--counts-initial", help="Runtimes count the first evaluation.")] = False,
    column: Annotated[str | None, Option(metavar="NAME", help="The column of runtimes, by name or from 1.")] = None,
    budget: Annotated[str | None, Option(metavar="B", help="Runs of this length or more did not finish.")] = None,
    algorithm: Annotated[str | None, Option(metavar="NAME", help="Which algorithm, if logs hold several.")] = None,
    alpha: Annotated[str, Option(metavar="RATE", help="The chance of a false alarm.")] = "0.01",
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the sample as .svg, .pdf or .png.")] = None,
    seed: Seed = "0",
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Test whether measured runtimes fit the exact theory."""
    result = theorycheck.compare(
        file, policy, n, target=target, counts_initial=counts_initial, column=column, budget=budget,
        algorithm=algorithm, alpha=alpha, seed=seed, **options,
    )  # fmt: skip
    if plot:
        result.plot(plot)
    fields = {
        "verdict": result.verdict.value,
        "policy": str(result.policy),
        "n": result.n,
        "runs": result.runs,
        "unfinished": result.unfinished or None,
        "mean": figure(result.mean, 7),
        "expected": figure(result.expected, 7),
        "standard deviation": figure(result.sd, 5),
        "expected deviation": figure(result.expected_sd, 5),
        "p-value": figure(result.p_value, 2),
    }
    show_record(form, result.to_json(), fields, [textwrap.fill(result.evidence, 110)])
    raise Exit(exit_code([result.verdict]))
