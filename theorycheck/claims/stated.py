"""What a claim states, read once as a fact, so that it can be proved, tested, and given to the claims that use it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from theorycheck.formulas.tree import Relation
from theorycheck.statements.reading.assumptions import DEFAULT_APPROACH, Approach, Conditions, GivenFact
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.statements.reading.facts import read_facts


def listed(value: Any) -> tuple[Any, ...]:
    """Wherever a list is taken, so is a single entry."""
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def one_line(where: str) -> str:
    return re.sub(r",? *\n\s*", ", ", where.strip())


@lru_cache(maxsize=4096)
def assumed(where: str, given: tuple[str, ...] = ()) -> Conditions:
    """Conditions and facts as `check` reads them. The claims of one paper share most of theirs."""
    return read_facts(given[-1:], assumed(where, given[:-1])) if given else read_conditions(where)


@dataclass(frozen=True)
class Statement:
    """A statement and its conditions, models and given facts, as `check` takes them."""

    text: str
    where: str = ""
    model: str | Sequence[str] = ()
    given: str | Sequence[str] = ()


@dataclass(frozen=True)
class Stated:
    """If the conditions and hypotheses hold, so does the fact. `by` is the id of the claim that says so."""

    by: str
    statement: Statement

    def __str__(self) -> str:
        statement = self.statement
        clauses = {"where": one_line(statement.where), "given": "; ".join(listed(statement.given))}
        return ", ".join([statement.text, *(f"{word} {text}" for word, text in clauses.items() if text)])

    @cached_property
    def conditions(self) -> Conditions:
        return assumed(self.statement.where)

    @cached_property
    def hypotheses(self) -> tuple[GivenFact, ...]:
        return read_facts(self.statement.given, self.conditions).facts

    @cached_property
    def fact(self) -> GivenFact:
        [fact] = read_facts([self.statement.text], self.conditions).facts
        return fact

    @cached_property
    def names(self) -> frozenset[str]:
        """The letters and unknowns that it shares with other claims: all but those of its "for all"."""
        found = self.conditions.mentioned - set(self.fact.letters)
        for fact in (self.fact, *self.hypotheses):
            found |= (fact.scope & fact.claim).mentioned - set(fact.letters)
        return found

    @property
    def _assumed_orders(self) -> list[Relation]:
        return [*self.conditions.orders, *(order for fact in self.hypotheses for order in fact.claim.orders)]

    @property
    def is_eventual(self) -> bool:
        """Whether all of it is said only of a limit."""
        claim = self.fact.claim
        return bool(self.conditions.approaches or self._assumed_orders) or claim.count == len(claim.orders)

    @property
    def has_limit(self) -> bool:
        """Whether some of it is."""
        return self.is_eventual or bool(self.fact.claim.orders)

    @property
    def limit(self) -> frozenset[Approach]:
        """n tends to infinity unless something else is said to, and also if it stands in an asymptotic relation."""
        approaches = frozenset(self.conditions.approaches)
        in_orders = any("n" in order.names for order in (*self._assumed_orders, *self.fact.claim.orders))
        is_named = any(approach.variable == "n" for approach in approaches)
        return approaches | {DEFAULT_APPROACH} if not approaches or in_orders and not is_named else approaches
