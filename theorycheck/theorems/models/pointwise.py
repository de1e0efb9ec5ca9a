"""A relation without asymptotic terms. Floating point finds a failure, and only balls or fractions refute."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from flint import arb, fmpq

from theorycheck.budget import SECOND, Budget
from theorycheck.errors import InputError
from theorycheck.formulas.tree import Relation
from theorycheck.model.limits import allowing
from theorycheck.model.scenarios import scenario_of
from theorycheck.numerics.evaluation import Formula, Meter
from theorycheck.numerics.printed_digits import judge_digits
from theorycheck.numerics.values import ALLOWED_SIGNS, NoValue, Point, Value, show, sign
from theorycheck.statements.reading.problems import printed_form
from theorycheck.statements.search.comparison import Comparison, Outcome, Status
from theorycheck.theorems.models.infinity import end_of, extended
from theorycheck.theorems.models.points import Rationals, place, some, spelt
from theorycheck.theorems.models.quantities import Modelled, Quantity
from theorycheck.theorems.models.survey import Means, Survey, left_out
from theorycheck.verdicts import Result, Verdict

PointJudge = Callable[[Point], Outcome]

_SMALL_SIZE, _POINTS_IF_SMALL, _POINTS_IF_LARGE = 12, 24, 5
_TIE_WORK = SECOND // 10
"""What may be spent on a point where the sides agree to 10 digits. A true equation ties everywhere."""
_OPEN = (Status.TIE, Status.UNKNOWN)


def _digits_judge(link: Relation) -> PointJudge:
    node, printed = printed_form(link)

    def judge(point: Point) -> Outcome:
        try:
            value = Formula(node)(point)
        except NoValue as error:
            return Outcome(point, Status.UNDEFINED, problem=f"{error.place} {error}")
        status = {"wrong": Status.FAILS, "undecided": Status.UNKNOWN}.get(judge_digits(printed, arb(value)))
        return Outcome(point, status or Status.HOLDS, value, arb(printed))

    return judge


def _judge(link: Relation, meter: Meter | None = None) -> PointJudge:
    return _digits_judge(link) if link.sign == "~=" else Comparison(link, meter)


def _at_infinity(link: Relation, point: Rationals, means: Means) -> Outcome:
    """The relation in the extended real numbers. A side that is infinite is an infinite ball in the outcome."""
    endless = {name for name, mean in means.items() if mean.estimate is None}
    values = {**point, **{name: mean.estimate for name, mean in means.items() if name not in endless}}
    with suppress(NoValue):
        left, right = (extended(side, endless, values) for side in (link.left, link.right))
        if not end_of(left) and not end_of(right):
            return _judge(Relation(left, link.sign, right))(values)
        sides = [arb(end_of(side) * math.inf) if end_of(side) else Formula(side)(values) for side in (left, right)]
        holds = sign(fmpq(end_of(left) - end_of(right))) in ALLOWED_SIGNS.get(link.sign, ())
        return Outcome(values, Status.HOLDS if holds else Status.FAILS, *sides)
    return Outcome(point, Status.UNDEFINED, problem=f"{min(endless)} is infinite, and a side then has no value")


def _certain(
    judge: PointJudge, point: Rationals, means: Means, budget: Budget, work: int, prefers_fractions: bool = True
) -> Outcome | None:
    """The outcome from fractions or balls, as far as each can be had for so much work."""
    routes: list[tuple[Callable[[Modelled], Value | None], int]] = [
        (lambda mean: mean.fraction(), min(work, _TIE_WORK) if prefers_fractions else 0),
        (lambda mean: mean.enclosed(13), work if work > _TIE_WORK else 0),
        (lambda mean: mean.enclosed(40), work),
        (lambda mean: mean.fraction(), work if work > _TIE_WORK else 0),
    ]
    outcome = None
    for route, allowance in filter(lambda pair: pair[1], routes):
        try:
            with allowing(Budget(allowance, budget)):
                values = {name: route(mean) for name, mean in means.items()}
        except InputError:
            continue
        if all(value is not None for value in values.values()):
            outcome = judge({**point, **values})
            if outcome.status not in _OPEN:
                break
    return outcome


def is_certain(link: Relation, point: Rationals, quantities: Mapping[str, Quantity], budget: Budget) -> bool:
    """Whether fractions or balls show that the link holds at a point."""
    with allowing(budget):
        means = {name: quantity.at(point) for name, quantity in quantities.items()}
    if any(mean.estimate is None for mean in means.values()):
        return False
    outcome = _certain(_judge(link), point, means, budget, budget.total, prefers_fractions=False)
    return outcome is not None and outcome.status is Status.HOLDS


def _outcomes(link: Relation, survey: Survey, seed: int) -> Iterator[tuple[Rationals, Means, Outcome]]:
    """A point FAILS only if that is certain. It is a TIE if the sides agree to 10 digits."""
    budget = survey.budget
    judge = _judge(link, Meter(budget=budget))

    def choose(points: list[Rationals], size: int) -> list[Rationals]:
        return some(points, _POINTS_IF_SMALL if size <= _SMALL_SIZE else _POINTS_IF_LARGE, seed + size)

    for point, means in survey.visit(choose):
        if any(mean.estimate is None for mean in means.values()):
            yield point, means, _at_infinity(link, point, means)
            continue
        outcome = judge({**point, **{name: mean.estimate for name, mean in means.items()}})
        if outcome.status is Status.FAILS:
            sides = sides_of(outcome)
            doubt = f"floating point suggests a failure ({sides}), which was too costly to confirm"
            certain = _certain(judge, point, means, budget, budget.total)
            outcome = certain or Outcome(point, Status.UNKNOWN, problem=doubt)
        elif outcome.status in _OPEN:
            middles = judge({**point, **{name: arb(mean.estimate).mid() for name, mean in means.items()}})
            if middles.status is Status.UNKNOWN and len(survey.sizes) > 1:  # the formula has become too costly
                survey.retract()
                return
            tie = outcome if middles.status is Status.UNKNOWN else replace(middles, status=Status.TIE)
            certain = _certain(judge, point, means, budget, _TIE_WORK)
            outcome = tie if certain is None or certain.status in _OPEN else certain
        yield point, means, outcome


def sides_of(outcome: Outcome) -> str:
    def shown(value: Value, digits: int) -> str:
        if not arb(value).is_finite():
            return "infinite" if value > 0 else "minus infinity"
        is_sharp = isinstance(value, arb) and value.rel_accuracy_bits() > 3 * digits
        return show(value.mid() if is_sharp else value, digits)

    pairs = ([shown(side, digits) for side in (outcome.left, outcome.right)] for digits in (10, 20, 40))
    left, right = next((pair for pair in pairs if pair[0] != pair[1]), [show(outcome.left, 10)] * 2)
    return f"the left side is {left} and the right side is {right}"


def _refuted(point: Rationals, means: Means, outcome: Outcome, survey: Survey) -> Result:
    stuck = [mean.setting for mean in means.values() if mean.estimate is None]
    if stuck:
        how = " ".join(scenario_of(stuck[0]).stuck(stuck[0].stuck_level))
    else:
        exactly = all(isinstance(outcome.point[name], fmpq) for name in means)
        how = f"That was computed {'as a fraction' if exactly else 'in ball arithmetic'}."
    earlier = f" It holds at the {survey.count - 1:,} points tried before." if survey.count > 2 else ""
    evidence = f"At {place(point)}, {sides_of(outcome)}. {how}{earlier}"
    return Result(Verdict.REFUTED, evidence, counterexample=spelt(point))


def _tightness(link: Relation, held: list[tuple[Rationals, Means, Outcome]]) -> str:
    finite = [each for each in held if all(mean.estimate is not None for mean in each[1].values())]
    if not finite:
        return "The mean is infinite at each."
    last = f"At {place(finite[-1][0])}, {sides_of(finite[-1][2])}"
    if link.sign == "~=":
        return f"The value is {show(arb(finite[-1][2].left).mid(), 10)}."
    if link.sign == "=":
        return "The sides agree to 10 digits or more."
    larger, smaller = ("right", "left") if "<" in link.sign else ("left", "right")
    positive = [(point, each) for point, _, each in finite if each.left > 0 and each.right > 0]
    if link.sign == "!=" or not positive or positive[-1][0] is not finite[-1][0]:
        return f"{last}."
    ratios = [(arb(getattr(each, larger) / getattr(each, smaller)).mid(), point) for point, each in positive]
    (least, where), final = min(ratios, key=lambda pair: pair[0]), ratios[-1][0]
    closest = "That is the closest." if least == final else f"The closest is {show(least, 5)}, at {place(where)}."
    return f"{last}, a ratio of {show(final, 5)}. {closest}"


def counts_as_holding(link: Relation, outcome: Outcome) -> bool:
    return outcome.status is Status.HOLDS or (outcome.status is Status.TIE and link.sign in ("=", "<=", ">="))


def verdict(link: Relation, survey: Survey, seed: int) -> Result | None:
    """None if there was no point to try."""
    held, doubt = [], None
    for point, means, outcome in _outcomes(link, survey, seed):
        if outcome.status is Status.FAILS:
            return _refuted(point, means, outcome, survey)
        if counts_as_holding(link, outcome):
            held.append((point, means, outcome))
        else:
            doubt = doubt or f"At {place(point)}, {outcome.problem or 'the sides are too close to tell apart'}."
    if doubt:
        return Result(Verdict.UNDECIDED, f"{doubt} It holds at {len(held):,} of {survey.count:,} points.")
    if not held:
        return None
    return Result(
        Verdict.SUPPORTED, f"It holds at {survey.coverage()}. {_tightness(link, held)}{left_out(survey.refused)}"
    )
