"""Check runtime analyses of randomised search heuristics.

The public API is the names in `__all__`, and `theorycheck.testing`. Each name is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from theorycheck.errors import CrossCheckError, InputError

__version__ = "0.1.0"

if TYPE_CHECKING:
    from theorycheck.api.constants import bound, derive
    from theorycheck.api.runtimes import distribution, runtime, tune
    from theorycheck.api.simulations import curve, simulate
    from theorycheck.checking.claims import Cited, Claim, Erratum, Statement
    from theorycheck.checking.comparison import compare
    from theorycheck.checking.leading import LeadingConstant
    from theorycheck.checking.quantities import Constant, Mean, StageBound
    from theorycheck.checking.statements import check
    from theorycheck.checking.statistical import Average, Simulated
    from theorycheck.checking.values import Values
    from theorycheck.checking.verdicts import Verdict
    from theorycheck.checking.verification import verify
    from theorycheck.experiments.running import run
    from theorycheck.model.operators import Operator
    from theorycheck.model.policies import Policy
    from theorycheck.reporting.page import report
    from theorycheck.reporting.paper_figures import figures
    from theorycheck.reporting.table1 import table1

__all__ = [
    "Average",
    "Cited",
    "Claim",
    "Constant",
    "CrossCheckError",
    "Erratum",
    "InputError",
    "LeadingConstant",
    "Mean",
    "Operator",
    "Policy",
    "Simulated",
    "StageBound",
    "Statement",
    "Values",
    "Verdict",
    "bound",
    "check",
    "compare",
    "curve",
    "derive",
    "distribution",
    "figures",
    "report",
    "run",
    "runtime",
    "simulate",
    "table1",
    "tune",
    "verify",
]

_HOMES = {
    "api.constants": "bound derive",
    "api.runtimes": "distribution runtime tune",
    "api.simulations": "curve simulate",
    "checking.claims": "Cited Claim Erratum Statement",
    "checking.comparison": "compare",
    "checking.leading": "LeadingConstant",
    "checking.quantities": "Constant Mean StageBound",
    "checking.statements": "check",
    "checking.statistical": "Average Simulated",
    "checking.values": "Values",
    "checking.verdicts": "Verdict",
    "checking.verification": "verify",
    "experiments.running": "run",
    "model.operators": "Operator",
    "model.policies": "Policy",
    "reporting.page": "report",
    "reporting.paper_figures": "figures",
    "reporting.table1": "table1",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"theorycheck.{module}"), name)
    raise AttributeError(f"module 'theorycheck' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
