"""Check runtime analyses of randomised search heuristics.

The public API is the names in `__all__`, `theorycheck.algorithms` and `theorycheck.testing`. Each name is imported on
first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from theorycheck.errors import CrossCheckError, InputError
from theorycheck.version import __version__ as __version__

if TYPE_CHECKING:
    from theorycheck.api.constants import bound, derive
    from theorycheck.api.runtimes import distribution, runtime, tune
    from theorycheck.api.simulations import curve, simulate
    from theorycheck.claims.abbreviations import Abbreviation
    from theorycheck.claims.claims import Cited, Claim, Erratum, Premise
    from theorycheck.claims.leading import LeadingConstant
    from theorycheck.claims.quantities import Constant, Mean, StageBound
    from theorycheck.claims.stated import Statement
    from theorycheck.claims.statistical import Average, Simulated
    from theorycheck.claims.values import Values
    from theorycheck.claims.verification import verify
    from theorycheck.experiments.running import run
    from theorycheck.model.algorithms.base import Algorithm
    from theorycheck.model.operators import Operator
    from theorycheck.model.policies import Policy
    from theorycheck.reporting.page import report
    from theorycheck.reporting.paper_figures import figures
    from theorycheck.reporting.table1 import table1
    from theorycheck.runs.comparison import compare
    from theorycheck.theorems.checking import check
    from theorycheck.theorems.drift.analysis import drift
    from theorycheck.verdicts import Verdict

__all__ = [
    "Abbreviation",
    "Algorithm",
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
    "Premise",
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
    "drift",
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
    "theorems.drift.analysis": "drift",
    "theorems.checking": "check",
    "api.runtimes": "distribution runtime tune",
    "api.simulations": "curve simulate",
    "claims.abbreviations": "Abbreviation",
    "claims.claims": "Cited Claim Erratum Premise",
    "claims.stated": "Statement",
    "runs.comparison": "compare",
    "claims.leading": "LeadingConstant",
    "claims.quantities": "Constant Mean StageBound",
    "claims.statistical": "Average Simulated",
    "claims.values": "Values",
    "verdicts": "Verdict",
    "claims.verification": "verify",
    "experiments.running": "run",
    "model.algorithms.base": "Algorithm",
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
