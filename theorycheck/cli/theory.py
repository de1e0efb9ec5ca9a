"""The commands `derive`, `bound` and `table1`."""

import textwrap
from typing import Annotated, Any

from typer import Option

import theorycheck
from theorycheck.cli.options import Digits, PolicyName, Target, takes_policy_options
from theorycheck.cli.output import Format, FormatOption, progress_bar, say, show, show_record
from theorycheck.display.tables import Table, latex_text

Stages = Annotated[str, Option("--w", metavar="W", help="Number of stages.")]
Variant = Annotated[str, Option(metavar="V", help="stated, or stage-start or uncapped, which explain the print.")]
Certify = Annotated[bool, Option("--certify", help="Add a rigorous enclosure.")]
TrueConstant = Annotated[bool, Option("--true-constant", help="Show GRG's true leading constant beside the bound.")]


@takes_policy_options()
def derive(
    policy: PolicyName, target: Target = None, digits: Digits = "10", form: FormatOption = Format.TEXT, **options: Any
) -> None:
    """Derive a policy's leading constant, step by step."""
    result = theorycheck.derive(policy, target=target, digits=digits, **options)
    heading = f"Leading constant of {result.policy}" + ("" if target is None else f", target {target}")
    if form is Format.LATEX:
        say(latex_text(heading + ".") + "\n")
        for step in result.steps:
            say(latex_text(step.reason) + (f"\n\\[ {step.latex} \\]" if step.latex else ""))
        if result.value not in (None, "inf"):
            say(f"Numerically, $C \\approx$ {result.value}.")
        return
    lines = [heading, ""]
    for number, step in enumerate(result.steps, 1):
        lines.append(textwrap.fill(step.reason, 100, initial_indent=f"{number:2}. ", subsequent_indent="    "))
        if step.text:
            lines.append(f"      {step.text}")
    if result.value not in (None, "inf"):
        lines += ["", f"C ≈ {result.value}"]
    rows = [(step.reason, step.text) for step in result.steps] + [("Value", result.value or "")]
    show(form, result.to_json(), Table(("step", "formula"), rows), "\n".join(lines))


def bound(
    tau: Annotated[str, Option(metavar="T", help="The learning period, such as 5n.")],
    k: Annotated[str, Option("--k", metavar="K", help="Use the sizes 1..K.")] = "2",
    w: Stages = "100000",
    n: Annotated[str | None, Option("--n", metavar="N", help="Take τ/n at this n, and check the conditions.")] = None,
    target: Target = None,
    variant: Variant = "stated",
    digits: Digits = "10",
    certify: Certify = False,
    true_constant: TrueConstant = False,
    form: FormatOption = Format.TEXT,
) -> None:
    """Evaluate the w-stage upper bound on GRG. See Theorems 8 and 15 and Corollary 17."""
    result = theorycheck.bound(
        tau=tau,
        k=k,
        w=w,
        n=n,
        target=target,
        variant=variant,
        digits=digits,
        certify=certify,
        true_constant=true_constant,
    )
    show_record(form, result.to_json(), result.fields() | {"target": target}, result.remarks())


def table1(
    k: Annotated[str | None, Option("--k", metavar="LIST", help="Rows.  [default: the paper's]")] = None,
    tau: Annotated[str | None, Option(metavar="LIST", help="Columns.  [default: the paper's]")] = None,
    w: Stages = "100000",
    variant: Variant = "stated",
    digits: Digits = "5",
    certify: Certify = False,
    true_constant: TrueConstant = False,
    printed: Annotated[bool, Option(help="Mark where the paper's print differs.")] = True,
    form: FormatOption = Format.TEXT,
) -> None:
    """Compute the paper's Table 1. Cells where the print differs are marked."""
    chosen: dict[str, Any] = {name: value for name, value in {"k": k, "tau": tau}.items() if value is not None}
    with progress_bar("Summing") as progress:
        result = theorycheck.table1(
            w=w,
            variant=variant,
            digits=digits,
            certify=certify,
            true_constant=true_constant,
            progress=progress,
            **chosen,
        )
    is_wide = result.is_wide or form is Format.CSV
    show(form, result.to_json(), (result.listing if is_wide else result.grid)(printed=printed))
