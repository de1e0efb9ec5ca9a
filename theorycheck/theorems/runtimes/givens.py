"""Facts that are given beside a model. Each is tested on exact chains, and so is each that a theorem adds to them.

For a process X_t and a runtime T, a fact is about one step, or about `X_0`, `E[X_0]`, `X_T` or a step's `cost`.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from theorycheck.budget import Budget
from theorycheck.errors import InputError, quoted
from theorycheck.formulas.printing import chain_latex, chain_text, to_text
from theorycheck.formulas.tree import ORDERS, STATISTICS, Node, Relation, name, number
from theorycheck.statements.reading.assumptions import Conditions, GivenFact, assuming
from theorycheck.statements.reading.facts import read_facts
from theorycheck.statements.search.comparison import Comparison, Status
from theorycheck.theorems.models.models import Model
from theorycheck.theorems.models.points import place, spelt
from theorycheck.theorems.models.pointwise import counts_as_holding, sides_of
from theorycheck.theorems.runtimes import observed
from theorycheck.theorems.runtimes.argument import Step, Unproved, claim, is_whole
from theorycheck.theorems.runtimes.observed import COST, END, MEAN_START, NOW, START, Observation
from theorycheck.verdicts import Result, Verdict

StepTest = Callable[[Relation, Conditions, float], Result]
"""Tests a relation about one step under some conditions, with a timeout."""

_LEMMA_SHARE, _ADDED_SHARE, _CHAINS_SHARE = 0.5, 0.05, 0.2
"""Of the timeout: for all the user's facts about a step, for each that a theorem adds, and for whole chains."""
_SIZES_FOR_A_FIT = 3
PLACES = {NOW: "Before the target", END: "At the target", COST: "In a step", START: "At first", MEAN_START: "At first"}


@dataclass(frozen=True)
class Given:
    """One relation of a fact. Its `letters` range over `scope`."""

    text: str
    relation: Relation
    scope: Conditions
    letters: tuple[str, ...]

    @property
    def step(self) -> Step:
        return Step("We are given that {}.", (self.relation,), given=self.text)


def aspects(process: Model) -> dict[str, Node]:
    """How a fact writes each aspect of a process."""
    letter = process.name.partition("_")[0]
    start = name(f"{letter}_0")
    written = name(process.name), Node("expect", (start,)), start, name(f"{letter}_T"), name("cost")
    return dict(zip((NOW, MEAN_START, START, END, COST), written, strict=True))


def surely(move: Relation, process: Model) -> Relation:
    """A relation such as X_{t+1} >= X_t, as a statement about one step."""
    return Relation(Node("chance", (Node(move.sign, (move.left, move.right)), name(process.name))), "=", number(1))


def _at_every_time(scope: Conditions, time: Node) -> Conditions:
    """A fact about a step is about every state before the target, so the usual range of the time says nothing."""
    usual = {claim(text, t=time) for text in ("t >= 0", "0 <= t", "t < T")}
    return replace(
        scope,
        relations=tuple(each for each in scope.relations if each not in usual),
        integer_terms=tuple(each for each in scope.integer_terms if each != time),
    )


def _relations(fact: GivenFact, processes: Sequence[Model]) -> list[Given]:
    relations, scope = [*fact.claim.relations, *map(is_whole, fact.claim.integer_terms)], fact.scope
    if fact.claim.choices or fact.claim.orders or any(each.has(*ORDERS) or "~" in each.sign for each in relations):
        raise InputError(f"With a model, the fact {quoted(fact.text)} cannot have 'or', ~ or O(). Give plain bounds.")
    for process in processes:
        scope = _at_every_time(scope, name(process.name.partition("_")[2]))
        moves = {each for each in relations if process.names[1] in each.names and not each.has(*STATISTICS)}
        relations = [surely(each, process) if each in moves else each for each in relations]
    return [Given(fact.text, each, scope, fact.letters) for each in relations]


def _processes(models: Sequence[Model]) -> list[Model]:
    processes = [model for model in models if model.formula is not None]
    if not processes:
        raise InputError("With a model, a given fact is about a process. Add one like 'X_t = best of mine.py:Mine'.")
    if any(each != processes[0] for each in processes) or len({aspects(x)[START] for x in processes}) < len(processes):
        raise InputError("With given facts, all processes need the same algorithm and flags, and letters of their own.")
    return processes


class Givens:
    def __init__(
        self, texts: str | Iterable[str], models: Sequence[Model], conditions: Conditions, lead: str | None,
        test: StepTest, timeout: float,
    ) -> None:  # fmt: skip
        self.processes = _processes(models)
        self._conditions = replace(conditions, orders=(), approaches=(), constants=frozenset())
        self._is_for_large_n = bool(conditions.orders or conditions.approaches)
        self._lead, self._test_step, self._timeout = lead, test, timeout
        self._step_names = {label for process in self.processes for label in process.names}
        self._others = {label for process in self.processes for x in aspects(process).values() for label in x.names}
        sorts = dict.fromkeys(self._step_names | self._others - {"cost"}, "random") | {"cost": "number"}
        facts = read_facts(texts, replace(conditions, sorts=sorts)).facts
        self.facts = [given for fact in facts for given in _relations(fact, self.processes)]
        runtimes = {model.name for model in models if model.formula is None}
        for given in self.facts:
            if given.relation.names & runtimes or not given.relation.names & (self._step_names | self._others):
                raise InputError(
                    f"The fact {quoted(given.text)} is not about {self.processes[0].name} alone. "
                    "Put a fact about numbers among the conditions, and check one about the runtime apart."
                )
        self._chains = cache(self._observations)
        self.assumed = cache(self._assumed)
        """A step that assumes a further fact about a process, once that has passed its test."""

    def _observations(self, label: str) -> tuple[list[Observation], list[Observation]]:
        """Chains that meet the conditions. If those are too few, also smaller ones, which cannot refute a fact."""
        [process] = [each for each in self.processes if each.name == label]
        work = _CHAINS_SHARE * self._timeout
        inside = observed.observations(process, self._conditions, self._lead, Budget.for_timeout(work))
        if self._lead is None or len({each.size for each in inside}) >= _SIZES_FOR_A_FIT:
            return inside, []
        others = tuple(each for each in self._conditions.relations if each.names != {self._lead})
        relaxed = replace(self._conditions, relations=others) & assuming(Relation(name(self._lead), ">=", number(2)))
        return inside, observed.observations(process, relaxed, self._lead, Budget.for_timeout(work))

    def _tested(self, relation: Relation, scope: Conditions, share: float) -> Result:
        if relation.names & self._step_names:
            return self._test_step(relation, self._conditions & scope, share * self._timeout)
        for process in self.processes:
            for aspect, written in aspects(process).items():
                plain = relation.map(partial(Node.replaced, old=written, new=name(aspect)))
                if plain.names - process.variables == {aspect} and not scope.count and not plain.has(*STATISTICS):
                    return self._on_chains(plain, aspect, process)
        return Result(Verdict.UNDECIDED, "It is not about one of X_0, E[X_0], X_T and cost, in the model's variables.")

    def _on_chains(self, relation: Relation, aspect: str, process: Model) -> Result:
        (inside, smaller), judge, count = self._chains(process.name), Comparison(relation), 0
        budget = Budget.for_timeout(_CHAINS_SHARE * self._timeout)
        if aspect in (START, COST):
            inside = [*inside, *observed.glimpses(process, self._conditions, self._lead, budget)]
        for chain in (*inside, *smaller):
            for state, value in chain.values[aspect].items():
                outcome, count = judge({**chain.point, aspect: value}), count + 1
                if counts_as_holding(relation, outcome):
                    continue
                where = place(chain.point) + ("" if aspect == MEAN_START else f", {chain.walk.place(state)}")
                if outcome.status is not Status.FAILS or not any(chain is each for each in inside):
                    return Result(Verdict.UNDECIDED, f"It was not seen to hold at {where}.")
                point = spelt(chain.point) | ({} if aspect == MEAN_START else {"state": chain.walk.label(state)})
                return Result(Verdict.REFUTED, f"At {where}, {sides_of(outcome)}.", counterexample=point)
        return Result(Verdict.SUPPORTED if count else Verdict.UNDECIDED, "No chain was small enough to test it.")

    def objection(self) -> Result | None:
        """The verdict on the first of the user's facts that does not pass its test. A refuted one comes first."""
        doubt = None
        for given in self.facts:
            result = self._tested(given.relation, given.scope, _LEMMA_SHARE / len(self.facts))
            if result.verdict is Verdict.REFUTED and not self._is_for_large_n:
                text, latex = chain_text([given.relation]), chain_latex([given.relation])
                return replace(
                    result, evidence=f"This given fact is false. {result.evidence}", statement=text, latex=latex
                )
            if not result.verdict.holds:
                evidence = f"The given fact '{given.text}' did not pass its test. {result.evidence}"
                doubt = doubt or Result(Verdict.UNDECIDED, evidence, stopped_early=result.stopped_early)
        return doubt

    def _assumed(self, relation: Relation, opening: str) -> Step:
        for given in self.facts:
            if given.relation in (relation, relation.swapped()) and not given.scope.count:
                return given.step
        text, result = chain_text([relation]), self._tested(relation, Conditions(), _ADDED_SHARE)
        if not result.verdict.holds:
            raise Unproved(f"The theorem also needs {text}. {result.evidence}")
        return Step(f"{opening}, we assume {{}}. That was tested, and not proved.", (relation,), given=text)

    def limit(self, process: Model, sign: str, *among: str) -> tuple[Node, Step]:
        """A bound on one of some aspects of a process: the user's, or one that whole chains suggest.

        Before the target the suggestion comes first, since a theorem can fail on a value that is never taken.
        """
        ways = (self._suggested, self._stated) if NOW in among else (self._stated, self._suggested)
        for way in ways:
            if found := way(process, sign, among):
                return found
        example = to_text(aspects(process)[among[-1]])
        raise Unproved(f"The theorem also needs a fact like '{example} {sign} ...'. Give one.")

    def _stated(self, process: Model, sign: str, among: Sequence[str]) -> tuple[Node, Step] | None:
        written = aspects(process)
        for given in self.facts:
            for relation in () if given.scope.count or given.letters else (given.relation, given.relation.swapped()):
                is_plain = not relation.right.names & (self._step_names | self._others)
                if relation.left in map(written.get, among) and relation.sign in (sign, "=") and is_plain:
                    return relation.right, given.step
        return None

    def _suggested(self, process: Model, sign: str, among: Sequence[str]) -> tuple[Node, Step] | None:
        inside, smaller = self._chains(process.name)
        for aspect in among:
            if value := observed.fitted(smaller or inside, aspect, is_largest=sign == "<="):
                with suppress(Unproved):
                    return value, self.assumed(Relation(aspects(process)[aspect], sign, value), PLACES[aspect])
        return None
