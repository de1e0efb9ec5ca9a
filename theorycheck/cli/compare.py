"""The command `compare`."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import theorycheck
from theorycheck.cli.options import PolicyName, Seed, Target, takes_policy_options
from theorycheck.cli.output import Format, FormatOption, show_record
from theorycheck.errors import InputError, quoted
from theorycheck.verdicts import exit_code


def _pairs(choices: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for choice in choices:
        name, sign, value = map(str.strip, choice.partition("="))
        if not sign or name in pairs:
            raise InputError(f"--only is {quoted(choice)}. Give each column once, with its value, as in --only k=3.")
        pairs[name] = value
    return pairs


@takes_policy_options()
def compare(
    file: Annotated[Path, Argument(metavar="FILE", help="Runtimes as text, CSV, TSV or JSON; or IOHprofiler logs.")],
    policy: PolicyName,
    n: Annotated[str | None, Option("--n", metavar="N", help="Length of the bit string, unless the file says.")] = None,
    target: Target = None,
    counts_initial: Annotated[bool, Option("--counts-initial", help="Runtimes count the first evaluation.")] = False,
    column: Annotated[str | None, Option(metavar="NAME", help="The column of runtimes, by name or from 1.")] = None,
    budget: Annotated[str | None, Option(metavar="B", help="Runs of this length or more did not finish.")] = None,
    algorithm: Annotated[str | None, Option(metavar="NAME", help="Which algorithm, if the file has several.")] = None,
    only: Annotated[
        list[str] | None, Option(metavar="COLUMN=VALUE", help="Use only the runs with this value. It may be repeated.")
    ] = None,
    alpha: Annotated[str, Option(metavar="RATE", help="The chance of a false alarm.")] = "0.01",
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the sample as .svg, .pdf or .png.")] = None,
    seed: Seed = "0",
    form: FormatOption = Format.TEXT,
    **options: Any,
) -> None:
    """Test whether measured runtimes fit the exact theory."""
    result = theorycheck.compare(
        file, policy, n, target=target, counts_initial=counts_initial, column=column, budget=budget,
        algorithm=algorithm, alpha=alpha, seed=seed, only=_pairs(only or ()), **options,
    )  # fmt: skip
    if plot:
        result.plot(plot)
    notes = [textwrap.fill(note, 110) for note in (result.evidence, *result.notes)]
    show_record(form, result.to_json(), result.fields(), notes)
    raise Exit(exit_code([result.verdict]))
