"""A built-in policy with its flags, as formulas in the claim's variables. A flag not read here stops a proof."""

from dataclasses import dataclass

from theorycheck.formulas.sympy_printing import arranged
from theorycheck.formulas.tree import Node, Relation, number
from theorycheck.model.acceptance import Keeping, acceptance_named
from theorycheck.model.policies import Ea, Policy, Rls, SimpleRandom
from theorycheck.model.problems import LEADING_ONES, PARAMETERS, fitness_formula, problem_named, spelt_plainly
from theorycheck.statements.reading.assumptions import Conditions
from theorycheck.theorems.models.models import STATE_NAMES, Model, Option
from theorycheck.theorems.runtimes.argument import ONE, ZERO, Argument, Unproved, between, claim, is_whole, term

_OPERATOR_FLAGS = {"k": False, "sizes": True, "weights": True, "p1": False, "family": False}
"""Those of simple-random, with whether each is a list."""


@dataclass(frozen=True)
class OnLeadingOnes:
    """An unbiased (1+1) algorithm from a uniform start. It improves on `level` with the chance `success`."""

    target: Node
    level: Node
    success: Node
    event: str
    """What an improvement needs, in words."""


@dataclass(frozen=True)
class OnOnes:
    """The best of some offspring faces an acceptance rule, until the fitness is the largest."""

    n: Node
    rate: Node | None
    """That of standard bit mutation, between 0 and 1. With None, one uniformly chosen bit flips."""
    offspring: Node
    keeping: Keeping
    start: Node | None
    """The number of ones, or None for a uniform string."""
    formula: Node
    """The fitness, in n, u and k."""
    parameter: Node

    def fitness(self, ones: Node) -> Node:
        return self.formula.substitute({"n": self.n, "u": ones, "k": self.parameter})

    @property
    def edges(self) -> list[Node]:
        """The numbers of ones after which the fitness has another formula."""
        tests = [node for node in self.formula.walk() if node.op == "<=" and node.args[0] == term("u")]
        return [test.args[1].substitute({"n": self.n, "k": self.parameter}) for test in tests]

    def flipping_only(self, count: Node) -> Node:
        """The chance that some chosen bits flip, at least one, and no other does."""
        if self.rate is not None:
            return term("p^b (1 - p)^(n - b)", p=self.rate, b=count, n=self.n)
        if count != ONE:
            raise Unproved("A step may have to flip several bits, and this policy flips one.")
        return 1 / self.n

    @property
    def flipping_one(self) -> Node:
        """The chance that a chosen bit flips, whatever the others do."""
        return self.rate or 1 / self.n


def read_heuristic(model: Model, argument: Argument) -> OnLeadingOnes | OnOnes:
    """It also proves that each number is in its range."""
    flags = {flag: option for flag, option in model.options.items() if flag != "n"}
    problem = flags.pop("problem", Option(LEADING_ONES.name))
    rule = flags.pop("accept", Option("equal"))
    if rule.formulas:
        raise Unproved(f"No facts are derived for --accept {rule.text.rstrip(':')}.")
    keeping = acceptance_named(rule.text).at(1)
    heuristic: OnLeadingOnes | OnOnes
    if problem_named(problem.text + "1" * len(problem.formulas)) == LEADING_ONES and keeping.elitist:
        heuristic = _on_leading_ones(model, flags, argument)
    else:
        heuristic = _on_ones(model, flags, problem, keeping, argument)
    if flags:
        raise Unproved(f"No facts are derived for {model.policy} with --{min(flags)} on this problem.")
    return heuristic


def _formula(flag: str, option: Option) -> Node:
    if option.text or not option.formulas:
        raise Unproved(f"No facts are derived for --{flag} {option.text}.")
    return option.formulas[0]


def _whole(argument: Argument, flag: str, node: Node, low: Node, high: Node | None) -> Node:
    """A flag's value is rounded down."""
    node = node if argument.holds(is_whole(node)) else Node("floor", (node,))
    argument.require(Relation(node, ">=", low), f"--{flag}")
    if high is not None:
        argument.require(Relation(node, "<=", high), f"--{flag}")
    return node


def _rate(model: Model, flags: dict[str, Option]) -> Node:
    if "rate" in flags:
        return _formula("rate", flags.pop("rate"))
    return arranged(Policy(Ea.name).rate).substitute({"n": model.size})


def _require_a_chance(argument: Argument, rate: Node, levels: Conditions | None) -> None:
    """A rate that depends on the level may be 1, as 1/(i+1) is on level 0."""
    if levels is None:
        argument.require(claim("p > 0", p=rate), "The rate")
        argument.require(claim("p < 1", p=rate), "The rate")
    elif not all(argument.holds(claim(text, p=rate), levels) for text in ("p > 0", "p <= 1")):
        raise Unproved("It was not proved that the rate is between 0 and 1 on every level.")


def _on_ones(model: Model, flags: dict[str, Option], problem: Option, keeping: Keeping, argument: Argument) -> OnOnes:
    n, kind, rate = model.size, spelt_plainly(problem.text.rstrip(":")), None
    if model.policy not in (Ea.name, Rls.name) or kind == LEADING_ONES.name:
        raise Unproved(f"No facts are derived for {model.policy} on this problem.")
    if model.policy == Ea.name:
        rate = _rate(model, flags)
        if rate.names & STATE_NAMES:
            raise Unproved("No facts are derived for a rate that depends on the number of ones.")
        _require_a_chance(argument, rate, None)

    def number_of(flag: str, low: Node, high: Node | None) -> Node | None:
        return _whole(argument, flag, _formula(flag, flags.pop(flag)), low, high) if flag in flags else None

    parameter = _whole(argument, "problem", problem.formulas[0], ONE, n) if kind in PARAMETERS else ZERO
    offspring, start = number_of("offspring", ONE, None) or ONE, number_of("start", ZERO, n)
    return OnOnes(n, rate, offspring, keeping, start, fitness_formula(kind), parameter)


def _on_leading_ones(model: Model, flags: dict[str, Option], argument: Argument) -> OnLeadingOnes:
    n, level = model.size, argument.fresh("i")
    target = _whole(argument, "target", _formula("target", flags.pop("target")), ZERO, n) if "target" in flags else n
    if model.policy == Ea.name:
        rate = _rate(model, flags)
        if "ones" in rate.names:
            raise Unproved("On LeadingOnes a rate depends on the level i.")
        rate = rate.substitute({"i": level})
        _require_a_chance(argument, rate, between(level, ZERO, target - 1) if level.text in rate.names else None)
        event = "the first zero flips and no bit before it does"
        return OnLeadingOnes(target, level, term("p (1 - p)^i", p=rate, i=level), event)
    if model.policy not in (Rls.name, SimpleRandom.name):
        raise Unproved(f"No facts are derived for {model.policy}.")
    fixed = [flag for flag in _OPERATOR_FLAGS if flag in flags and not flags[flag].variables]
    policy = Policy(str(model.policy), **{flag: flags.pop(flag).at({}, _OPERATOR_FLAGS[flag]) for flag in fixed})
    if policy.family == "rls":
        argument.require(Relation(n, ">=", number(policy.sizes[-1])), "Flipping distinct bits")
    success = sum(weight * each.formula() for weight, each in zip(policy.weights, policy.operators, strict=True))
    event = "the first zero changes and no bit before it does"
    return OnLeadingOnes(target, level, arranged(success).substitute({"n": n, "i": level}), event)
