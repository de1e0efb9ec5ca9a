"""Problems: LeadingOnes, and those whose fitness depends only on the number of ones, u."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from numbers import Real
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from theorycheck.errors import InputError, quoted, suggestion
from theorycheck.formulas.parser import parse_tree
from theorycheck.formulas.tree import Node
from theorycheck.model.algorithms.mistakes import values_of
from theorycheck.model.numbers import formula, whole, written

FitnessRule = Callable[[int, int], Any]

_FITNESS = {
    "onemax": "u",
    "jump": "cases(k + u if u <= n - k or u = n, n - u otherwise)",
    "plateau": "cases(u if u <= n - k or u = n, n - k otherwise)",
    "cliff": "cases(u if u <= n - k, u - k + 0.5 otherwise)",
    "needle": "cases(1 if u = n, 0 otherwise)",
    "twomax": "max(u, n - u)",
    "trap": "cases(n + 1 if u = n, n - u otherwise)",
}
"""With u ones and the parameter k. Exact values and proofs both start from these."""
_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: sum(terms),
    "neg": np.negative,
    "max": np.maximum,
    "<=": np.less_equal,
    "=": np.equal,
    "or": np.logical_or,
    "cases": lambda value, test, otherwise: np.where(test, value, otherwise),
}
PARAMETERS = {"jump": "K", "plateau": "K", "cliff": "D"}
NAMES = ("leadingones", *_FITNESS)
_NOISE = "A problem function must not be random. For noise, write an Algorithm."


@dataclass(frozen=True)
class Problem:
    """A named problem with its parameter, which may be a formula in n, or a user's function of (n, u).

    >>> problem_named("jump:2").fitness(5).tolist()
    [2.0, 3.0, 4.0, 5.0, 1.0, 7.0]
    """

    name: str
    parameter: sympy.Expr | None = None
    rule: FitnessRule | None = None

    def __str__(self) -> str:
        """For a named problem, text that `problem_named` reads back."""
        if self.rule:
            return getattr(self.rule, "__name__", self.name)
        return self.name if self.parameter is None else f"{self.name}:{written(self.parameter)}"

    def fitness(self, n: int) -> NDArray[Any]:
        """The fitness of 0..n ones, without rounding: doubles for a named problem, and else fractions."""
        if self.rule:
            values = values_of(self.rule, n, n + 1, _NOISE)
            return np.array([_checked(value, u) for u, value in enumerate(values)], object)
        size = 0
        if self.parameter is not None:
            size = whole(self.parameter, f"{PARAMETERS[self.name]} of {self.name}", 1, n, n=n)
        return _on_arrays(fitness_formula(self.name), {"n": n, "u": np.arange(n + 1.0), "k": size})


@cache
def fitness_formula(name: str) -> Node:
    return parse_tree(_FITNESS[name])


def _on_arrays(node: Node, values: Mapping[str, Any]) -> Any:
    if node.args:
        return _ON_ARRAYS[node.op](*(_on_arrays(arg, values) for arg in node.args))
    return values[node.text] if node.op == "name" else float(node.value)


LEADING_ONES = Problem("leadingones")
ProblemLike = Problem | str | FitnessRule


def _checked(value: Any, ones: int) -> Fraction:
    if isinstance(value, bool | np.bool_):
        return Fraction(int(value))
    if not isinstance(value, Real) or not -math.inf < value < math.inf:  # type: ignore[operator]
        raise InputError(f"The problem function returned {quoted(value)} at u = {ones}. Return a finite number.")
    return Fraction(value) if isinstance(value, int | Fraction) else Fraction(str(value))


def problem_named(problem: ProblemLike) -> Problem:
    """Read text such as "jump:3" or "cliff:n/3", or wrap a function of (n, u)."""
    if isinstance(problem, Problem):
        return problem
    if callable(problem):
        return Problem("custom", rule=problem)
    return Problem(*name_and_parameter(problem, "problem", NAMES, dict.fromkeys(PARAMETERS, "3")))


def spelt_plainly(word: str) -> str:
    return word.strip().lower().replace("_", "").replace("-", "")


def name_and_parameter(
    text: object, kind: str, names: Sequence[str], examples: Mapping[str, str]
) -> tuple[str, sympy.Expr | None]:
    """Read "name" or "name:formula". The names that take a parameter are those with an example of one."""
    word, colon, parameter = str(text).partition(":")
    name = spelt_plainly(word)
    if name not in names:
        raise InputError(f"There is no {kind} {quoted(text)}. {suggestion(name, names)}")
    if name not in examples:
        if colon:
            raise InputError(f"The {kind} {name} takes no parameter. Write {name}, not {quoted(text)}.")
        return name, None
    if not parameter.strip():
        raise InputError(f"The {kind} {name} needs its parameter, as in {name}:{examples[name]}.")
    return name, formula(parameter.strip(), f"The parameter of {name}", "n")
