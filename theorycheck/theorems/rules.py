"""The theorems of runtime analysis, as data: named conditions and conclusions in the syntax of `check`.

X is a process that stops at T, the first time at which `stops` holds. T counts steps. A condition on one step may be
shown state by state, since the average over the states with X_t = s then meets it too.

>>> ADDITIVE_UPPER.conditions["progress"], ADDITIVE_UPPER.conclusions["mean"]
('delta > 0', 'E[T] <= x_0/delta')
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from theorycheck.formulas.parser import expand
from theorycheck.formulas.tree import BINDERS, Definition, Node, Relation, name
from theorycheck.statements.reading.assumptions import Conditions, GivenFact
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.statements.reading.facts import read_facts

Letters = Mapping[str, Definition]
"""What some of a theorem's letters stand for."""


@dataclass(frozen=True)
class Theorem:
    title: str
    where: str
    """The sorts of its letters."""
    stops: str
    """T is the first t at which this holds. It is empty if T may be any number of terms."""
    conditions: Mapping[str, str]
    conclusions: Mapping[str, str]

    @cached_property
    def facts(self) -> dict[str, GivenFact]:
        """The conditions and conclusions as they are read, by their names."""
        texts = {**self.conditions, **self.conclusions}
        return dict(zip(texts, read_facts(texts.values(), read_conditions(self.where)).facts, strict=True))

    def fact(self, key: str, letters: Letters, taken: frozenset[str]) -> GivenFact:
        """A condition or a conclusion with formulas put in. It binds none of the names that are `taken`."""
        return _put_in(self.facts[key], letters, taken)

    def relation(self, key: str) -> Relation:
        """What a condition or a conclusion claims, without its "for all"."""
        [claim] = self.facts[key].claim.relations
        return claim

    def is_about_the_process(self, key: str) -> bool:
        """If not, a condition is about the letters alone."""
        return any(node.text == "X" for formula in self.facts[key].formulas() for node in formula.walk())


def _put_in(fact: GivenFact, letters: Letters, taken: frozenset[str]) -> GivenFact:
    """A bound letter of the fact gets a prime where it would capture a variable of the formulas."""
    free = taken.union(*(each.body.names - set(each.parameters) for each in letters.values()))

    def apart(letter: str) -> str:
        return apart(letter + "'") if letter in free else letter

    def with_indices_apart(node: Node) -> Node:
        args = list(map(with_indices_apart, node.args))
        if node.op not in BINDERS or node.text not in free:
            return node.with_args(*args)
        return Node(node.op, (args[0].substitute({node.text: name(apart(node.text))}), *args[1:]), apart(node.text))

    def put(node: Node) -> Node:
        return expand(with_indices_apart(node).substitute({x: name(apart(x)) for x in fact.letters}), letters)

    def put_all(conditions: Conditions) -> Conditions:
        relations = tuple(relation.map(put) for relation in conditions.relations)
        return Conditions(relations, tuple(map(put, conditions.integer_terms)))

    return GivenFact(fact.text, tuple(map(apart, fact.letters)), put_all(fact.scope), put_all(fact.claim))


_PROCESS = "T random, X random function"
_ALWAYS = "for all t with t integer, t >= 0"
_STEP = "for all t, s with t integer, t >= 0"
_LEVEL = "for all t, i with t integer, t >= 0, i integer, a <= i <= m - 1"
_DRIFT = "E[X_t - X_{t+1} | X_t = s]"
_LEAVING = "Pr[X_{t+1} > X_t | X_t = i]"

_NOT_NEGATIVE = {"not negative": f"X_t >= 0 {_ALWAYS}"}
_WITH_A_GAP = _NOT_NEGATIVE | {
    "least value": f"X_t (X_t - s_min) >= 0 {_ALWAYS}",
    "gap": "s_min > 0",
    "start": "E[X_0] <= x_0",
    "start beyond the gap": "x_0 >= s_min",
}
_LEVELS = {
    "whole levels": f"X_t integer {_ALWAYS}",
    "whole ends": "a integer, m integer",
    "never falls": f"X_{{t+1}} >= X_t {_ALWAYS}",
}

ADDITIVE_UPPER = Theorem(
    "additive drift",
    _PROCESS,
    "X_t = 0",
    _NOT_NEGATIVE | {"start": "E[X_0] <= x_0", "drift": f"{_DRIFT} >= delta {_STEP}, s > 0", "progress": "delta > 0"},
    {"mean": "E[T] <= x_0/delta"},
)
ADDITIVE_LOWER = Theorem(
    "additive drift for lower bounds",
    _PROCESS,
    "X_t = 0",
    _NOT_NEGATIVE
    | {
        "bounded": f"X_t <= B {_ALWAYS}",
        "start": "E[X_0] >= x_0",
        "drift": f"{_DRIFT} <= delta {_STEP}, s > 0",
        "progress": "delta > 0",
    },
    {"mean": "E[T] >= x_0/delta"},
)
MULTIPLICATIVE = Theorem(
    "multiplicative drift",
    _PROCESS,
    "X_t = 0",
    _WITH_A_GAP | {"drift": f"{_DRIFT} >= delta s {_STEP}, s > 0", "progress": "delta > 0"},
    {
        "mean": "E[T] <= (1 + ln(x_0/s_min))/delta",
        "tail": "Pr[T > ceil((r + ln(x_0/s_min))/delta)] <= e^(-r) for all r with r >= 0",
    },
)
VARIABLE = Theorem(
    "variable drift",
    f"{_PROCESS}, h function",
    "X_t = 0",
    _WITH_A_GAP
    | {
        "drift": f"{_DRIFT} >= h(s) {_STEP}, s > 0",
        "progress": "h(s_min) > 0",
        "increasing": "h(s) <= h(z) for all s, z with s_min <= s <= z",
    },
    {"mean": "E[T] <= s_min/h(s_min) + integral(1/h(s), s, s_min, x_0)"},
)
LEVELS_UPPER = Theorem(
    "the fitness level method",
    f"{_PROCESS}, p function",
    "X_t >= m",
    _LEVELS
    | {
        "start": "X_0 >= a",
        "leaving": f"{_LEAVING} >= p(i) {_LEVEL}",
        "progress": "p(i) > 0 for all i with i integer, a <= i <= m - 1",
    },
    {"mean": "E[T] <= sum(1/p(i), i, a, m - 1)"},
)
LEVELS_LOWER = Theorem(
    "the fitness level method for lower bounds",
    f"{_PROCESS}, p function, v function",
    "X_t >= m",
    _LEVELS
    | {
        "visiting": "Pr[any(X_t = i, t, 0, T)] >= v(i) for all i with i integer, a <= i <= m - 1",
        "leaving": f"{_LEAVING} <= p(i) {_LEVEL}",
        "progress": "p(i) > 0 for all i with i integer, a <= i <= m - 1",
    },
    {"mean": "E[T] >= sum(v(i)/p(i), i, a, m - 1)"},
)
NEGATIVE = Theorem(
    "negative drift",
    _PROCESS,
    "X_t >= M",
    _NOT_NEGATIVE
    | {
        "start": "E[X_0] <= x_0",
        "drift": f"E[X_{{t+1}} - X_t | X_t = s] <= D {_STEP}, s < M",
        "progress": "D > 0",
        "height": "M > 0",
    },
    {"mean": "E[T] >= (M - x_0)/D", "tail": "Pr[T <= r] <= (x_0 + r D)/M for all r with r >= 0"},
)
WALD = Theorem(
    "Wald's equation",
    "T random, Y random function",
    "",
    {
        "count": "T integer, T >= 0",
        "not negative": "Y_i >= 0 for all i with i integer, i >= 1",
        "terms": "E[Y_i | T >= i] <= C for all i with i integer, i >= 1",
    },
    {"mean": "E[sum(Y_i, i, 1, T)] <= C E[T]"},
)
HALF_THE_WAITS = Theorem(
    "the runtime formula for LeadingOnes",
    f"{_PROCESS}, A function",
    "X_t >= m",
    {
        "whole levels": f"X_t integer {_ALWAYS}",
        "whole ends": "m integer",
        "never falls": f"X_{{t+1}} >= X_t {_ALWAYS}",
        "start": "Pr[X_0 >= j] = 2^(-j) for all j with j integer, 0 <= j <= m",
        "free riders": "Pr[X_{t+1} >= j | X_t = i and X_{t+1} > i] = 2^(i + 1 - j) "
        "for all t, i, j with t integer, t >= 0, i integer, j integer, 0 <= i < j <= m",
        "waiting": f"{_LEAVING} = 1/A(i) for all t, i with t integer, t >= 0, i integer, 0 <= i <= m - 1",
    },
    {"mean": "E[T] = sum(A(i), i, 0, m - 1)/2"},
)
"""Theorem 3 of Lissovoi, Oliveto and Warwicker. An unbiased (1+1) algorithm with a uniform start meets all but
"waiting", which says what A is."""
