"""Sending each link of a chain to the prover, or to the models that it names."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from theorycheck.budget import Budget
from theorycheck.errors import InputError, quoted
from theorycheck.formulas.parser import expand, parse_tree
from theorycheck.formulas.tree import ORDERS, Node, Relation, number
from theorycheck.model.algorithms.program import Program
from theorycheck.model.limits import guarded_by_clock
from theorycheck.precision import ball_precision
from theorycheck.statements.checker import check_problem, combined
from theorycheck.statements.reading.assumptions import Conditions, assuming
from theorycheck.statements.reading.problems import Problem
from theorycheck.theorems.models import growth, pointwise
from theorycheck.theorems.models.models import STATE_NAMES, Loader, Model, names_of
from theorycheck.theorems.models.naming import read_with_names
from theorycheck.theorems.models.one_step import Processes, statistics_in
from theorycheck.theorems.models.points import Grid
from theorycheck.theorems.models.quantities import NotModelled, Quantity, named_quantities
from theorycheck.theorems.models.stepwise import StateSurvey
from theorycheck.theorems.models.survey import Survey, without_points
from theorycheck.theorems.runtimes.argument import Argument
from theorycheck.theorems.runtimes.givens import Givens
from theorycheck.theorems.runtimes.proving import RuntimeProof
from theorycheck.verdicts import Result, Verdict

MAX_OTHER_VARIABLES = 4
_DIGITS = 60
_SLOWEST = 6
"""Times the timeout, in processor time."""
_GLANCE = 0.02
"""The share of the work for a first look at small sizes, which spares most false claims the search for a proof."""
_CALL = re.compile(r"\s*(\w+)\s*\([\w\s,]*\)(?=\s*:?=)")


def check_with_models(
    statement: str,
    where: str,
    texts: list[str],
    load: Loader,
    given: str | Iterable[str] | None,
    potential: str | None,
    timeout: float,
    seed: int,
) -> Result:
    statement, *texts = _as_names(statement, texts)
    problem, named = read_with_names(statement, where, list(map(names_of, texts)))
    definitions = problem.conditions.definitions
    models = [Model.read(text, names, definitions, load) for text, names in zip(texts, named, strict=True)]
    every_name = [name for names in named for name in names]
    for model in models:
        _require_known_names(model, every_name, problem.conditions)
    chain = _Chain(problem, models, timeout / len(problem.links), seed)
    if potential is not None:
        chain = replace(chain, potential=_read_potential(potential, models, problem.conditions))
    if given:
        givens = Givens(given, models, problem.conditions & _sizes(models), _lead(models), chain.tested, timeout)
        chain = replace(chain, givens=givens)
        if (objection := givens.objection()) is not None:
            if objection.verdict is Verdict.REFUTED:  # it names the fact, since the claim may well be true
                return replace(objection, parts=(objection,))
            return combined(problem, [objection] * len(problem.links))
    return combined(problem, [chain.verdict(index) for index in range(len(problem.links))])


def _as_names(statement: str, texts: list[str]) -> list[str]:
    """Put a model's T(n) in quotes, there and in the statement, so that it is one name. T(2n) stays unknown."""
    renamed = [statement, *texts]
    for head in [_CALL.match(text) for text in texts] if all(isinstance(text, str) for text in renamed) else ():
        if head and head[1] not in ("E", "P", "Pr", "Var"):
            tokens = re.findall(r"\w+|\S", head[0])
            call = re.compile(r"(?<![\w\\\"])" + r"\s*".join(map(re.escape, tokens)))
            renamed = [call.sub(f'"{"".join(tokens)}"', text) for text in renamed]
    return renamed


def _require_known_names(model: Model, names: list[str], conditions: Conditions) -> None:
    if model.variables & set(names):
        raise InputError(f"The options of {quoted(model.name)} use a model. Give formulas in the variables.")
    known = conditions.mentioned.union(*(option.variables for option in model.options.values()))
    if strange := sorted(model.variables - known):
        raise InputError(
            f"{model.name} uses {quoted(strange[0])}, which is no measure. Use n and {', '.join(model.measures)}, "
            "or a variable of the conditions."
        )


def _read_potential(text: str, models: Sequence[Model], conditions: Conditions) -> Node:
    if all(model.formula is not None or isinstance(model.policy, Program) for model in models):
        raise InputError(
            "A potential is for the runtime of a policy. For an algorithm, name a process and give a lemma."
        )
    known = conditions.mentioned.union(*(model.variables for model in models))
    node = expand(parse_tree(text, conditions.definitions, sorts={"ones": "number"}), conditions.definitions)
    if strange := sorted(node.names - known - STATE_NAMES):
        raise InputError(f"The potential uses {quoted(strange[0])}. Use n, ones and the variables of the conditions.")
    if node.has(*ORDERS):
        raise InputError(f"The potential {quoted(text)} has an asymptotic term. Give explicit constants.")
    return node


def _require_no_loose_field(free: frozenset[str], models: Sequence[Model]) -> None:
    """A variable that is named like a field is meant as that field, and must not take other values."""
    for model in models:
        if loose := sorted(free.intersection(model.fields) - model.variables):
            name = loose[0]
            raise NotModelled(f"Nothing ties {name} to the algorithm. Use --set {name}={name}, and give its range.")


def _sizes(models: Sequence[Model]) -> Conditions:
    """What models take for granted: their sizes are positive integers."""
    conditions = Conditions()
    for model in models:
        for node in filter(lambda node: node.names, model.integer_terms):
            conditions &= Conditions(integer_terms=(node,), mentioned=node.names)
        if model.size.names:
            conditions &= assuming(Relation(model.size, ">=", number(1)))
    return conditions


def _lead(models: Sequence[Model]) -> str | None:
    sized = sorted(frozenset().union(*(model.size.names for model in models)))
    return "n" if "n" in sized else next(iter(sized), None)


@dataclass(frozen=True)
class _Chain:
    problem: Problem
    models: list[Model]
    timeout: float
    """For each link."""
    seed: int
    givens: Givens | None = None
    potential: Node | None = None

    def _used(self, names: frozenset[str]) -> list[Model]:
        return [model for model in self.models if names & set(model.names)]

    @property
    def _steps(self) -> list[Relation]:
        """The links that name a process."""
        return [link for link in self.problem.links if any(x.formula is not None for x in self._used(link.names))]

    def verdict(self, index: int) -> Result:
        return self._guarded(partial(self._verdict, index))

    def tested(self, link: Relation, conditions: Conditions, timeout: float) -> Result:
        """The verdict on a given fact about one step."""
        chain = replace(self, timeout=timeout)
        return self._guarded(partial(chain._about_a_step, link, [link], conditions))

    def _guarded(self, find: Callable[[], Result]) -> Result:
        with guarded_by_clock(_SLOWEST * max(1, self.timeout)) as clock:
            try:
                result = find()
            except NotModelled as reason:
                result = Result(Verdict.UNDECIDED, str(reason))
        if not clock.has_rung or result.verdict is Verdict.REFUTED:
            return result
        evidence = f"The work stopped early, as the algorithm's steps are slow. Bound n. So far: {result.evidence}"
        return Result(Verdict.UNDECIDED, evidence, stopped_early=True)

    def _verdict(self, index: int) -> Result:
        link, conditions = self.problem.links[index], self.problem.conditions & self.problem.premise(index)
        if not (used := self._used(link.names)):
            return self._between_neighbours(index)
        if all(model.formula is None for model in used):
            return self._about_runtimes(link, conditions, used)
        return self._about_a_step(link, [link] if statistics_in(link) else self._steps, conditions)

    def _between_neighbours(self, index: int) -> Result:
        """A link that names no model is about the same sizes as its neighbours, and about the same states."""
        link, premise = self.problem.links[index], self.problem.premise(index)
        sized = self.problem.conditions & _sizes(self.models)
        alone = Problem((self.problem.written[index],), (link,), sized, (premise,))
        result = check_problem(alone, timeout=self.timeout, seed=self.seed).parts[0]
        tied = frozenset().union(*(each.names for each in self._steps)) - _sizes(self.models).mentioned
        if result.verdict.holds or not link.names & tied:
            return result
        return self._about_a_step(link, self._steps, self.problem.conditions & premise)

    def _plain(self, link: Relation, conditions: Conditions, used: list[Model], allowed: frozenset[str]) -> Conditions:
        """The conditions at finite n. They may use the `allowed` names of models, outside any statistic."""
        if conditions.orders or any(approach.variable != "n" for approach in conditions.approaches):
            raise NotModelled("With a model, conditions cannot be asymptotic. Give explicit bounds.")
        if conditions.approaches and not link.has(*ORDERS):
            raise NotModelled("Finite n says nothing about n → ∞. Give a least n, or an asymptotic term.")
        self._require_no_model_in(conditions, allowed)
        return replace(conditions & _sizes(used), approaches=())

    def _require_no_model_in(self, conditions: Conditions, allowed: frozenset[str]) -> None:
        mentioned = frozenset().union(*conditions.groups())
        if named := sorted({name for model in self.models for name in model.names} & mentioned - allowed):
            raise NotModelled(f"A condition uses {named[0]}, which a model fixes. Leave it out.")

    def _about_runtimes(self, link: Relation, conditions: Conditions, used: list[Model]) -> Result:
        quantities: dict[str, Quantity] = {}
        link = link.map(lambda side: named_quantities(side, used, quantities))
        variables = link.names.union(*(each.variables for each in quantities.values())) - set(quantities)
        _require_no_loose_field(variables - conditions.mentioned, used)
        self._require_no_model_in(conditions, frozenset())

        def surveyed(timeout: float) -> Result:
            grid = Grid(self._plain(link, conditions, used, frozenset()), variables, _lead(used))
            if len(grid.others) > MAX_OTHER_VARIABLES:
                raise NotModelled(f"With a model, at most {MAX_OTHER_VARIABLES} variables besides n are tried.")
            survey = Survey(grid, quantities, Budget.for_timeout(timeout))
            result = (growth if link.has(*ORDERS) else pointwise).verdict(link, survey, self.seed)
            if result is None:
                return without_points(survey.refused, "No size was found that meets the conditions.")
            return result

        with ball_precision(_DIGITS):
            with suppress(NotModelled, InputError):  # the full survey raises these again, unless there is a proof
                if not link.has(*ORDERS) and surveyed(_GLANCE * self.timeout).verdict is Verdict.REFUTED:
                    return surveyed(self.timeout)  # it skips fewer sizes
            argument = self._argument(link, conditions & _sizes(used), variables, used)
            proof = RuntimeProof(link, quantities, argument, self.givens, self.potential, _lead(used), self.timeout)
            return proof.verdict(partial(surveyed, self.timeout))

    def _argument(self, link: Relation, stated: Conditions, variables: frozenset[str], used: list[Model]) -> Argument:
        is_asymptotic = link.has(*ORDERS) or bool(stated.orders or stated.approaches)
        size = used[0].size
        is_alone = size.op == "name" and variables.union(*stated.groups()) == size.names and not is_asymptotic
        return Argument(stated, variables, size if is_alone else None, is_asymptotic, self.timeout, self.seed)

    def _about_a_step(self, link: Relation, steps: list[Relation], conditions: Conditions) -> Result:
        """The statistics of `steps` say which states are meant."""
        used = self._used(frozenset().union(*conditions.groups(), *(each.names for each in steps)))
        if any(model.formula is None for model in used):
            raise NotModelled("A link is about the runtime or about one step, not both. Split it.")
        if link.has(*ORDERS) or link.sign == "~=":
            raise NotModelled("A statement about one step needs explicit constants, and no asymptotic term or ~=.")
        processes = Processes(used)
        given = processes.state_conditions(steps)
        _require_no_loose_field(link.names.difference(conditions.mentioned, *(each.names for each in given)), used)
        plain, budget = self._plain(link, conditions, used, processes.now), Budget.for_timeout(self.timeout)
        with ball_precision(_DIGITS):
            return StateSurvey(link, given, plain, processes, _lead(used), budget, self.seed).verdict()
