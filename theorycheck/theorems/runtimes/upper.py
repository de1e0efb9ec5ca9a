"""Upper bounds for a built-in policy, from one improving event in each state."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from theorycheck.formulas.polynomials import total
from theorycheck.formulas.tree import Definition, Node, Relation, number
from theorycheck.statements.reading.assumptions import Conditions
from theorycheck.theorems.rules import HALF_THE_WAITS, LEVELS_UPPER, MULTIPLICATIVE
from theorycheck.theorems.runtimes.argument import ONE, ZERO, Argument, Step, Unproved, between, claim, term
from theorycheck.theorems.runtimes.bounds import Application, Bound, apply, weakened
from theorycheck.theorems.runtimes.heuristic import OnLeadingOnes, OnOnes

DOWN = number(-1)


@dataclass(frozen=True)
class Stretch:
    """With `low` to `high` ones, it is an improvement to gain so many ones. Only a single state gains more than 1."""

    low: Node
    high: Node
    gain: Node
    step: Step


@dataclass(frozen=True)
class Estimate:
    """With `others` in the place of (1-p)^(n-b), the chance to flip only b chosen bits is not overrated."""

    others: Node | None = None
    cites: tuple[Step, ...] = ()

    def flipping_only(self, heuristic: OnOnes, count: Node) -> Node:
        if self.others is None or heuristic.rate is None:
            return heuristic.flipping_only(count)
        return heuristic.rate**count * self.others


def estimates(argument: Argument, heuristic: OnOnes) -> Iterator[Estimate]:
    """First the textbook's, where it is true. Then the chance itself."""
    if heuristic.rate is not None:
        others = argument.tidy(term("exp(-n p)", n=heuristic.n, p=heuristic.rate))
        simple = claim("(1 - p)^(n - 1) >= x", n=heuristic.n, p=heuristic.rate, x=others)
        if argument.holds(simple):
            yield Estimate(
                others,
                (argument.show("All the other bits stay as they are with a chance of at least {}.", claim=simple),),
            )
    yield Estimate()


def elitism(heuristic: OnOnes) -> Step:
    if not heuristic.keeping.elitist:
        raise Unproved("The fitness can fall.")
    return Step("A better offspring is always accepted and a worse one never is, so the fitness never falls.")


def fitter(
    argument: Argument, heuristic: OnOnes, sentence: str, *items: Node | Relation, ones: Relation, scope: Conditions
) -> Step:
    """A step that proves the fitness to be related as two numbers of `ones` are. The last `{}` is for that."""
    u, f = argument.fresh("i"), argument.fresh("f").text
    step = argument.show("{}", claim=ones.map(heuristic.fitness), scope=scope)
    definition = Step(
        "With {} ones, the fitness is {}.", (u, Relation(Node("call", (u,), f), "=", heuristic.fitness(u)))
    )
    shown = ones.map(lambda count: Node("call", (argument.tidy(count),), f))
    return replace(step, sentence=sentence, items=(*items, shown), cites=[definition])


def improving(argument: Argument, heuristic: OnOnes, low: Node, high: Node, *gains: Node) -> Stretch | None:
    """With the first of the gains that is an improvement in all these states."""
    u = argument.fresh("i")
    scope = between(u, low, high)
    sentence, *items = (
        ("For {}, we have {}.", Relation(u, "=", low))
        if low == high
        else ("For {} from {} to {}, we have {}.", u, low, high)
    )
    for gain in gains:
        if gain != DOWN or argument.holds(claim("u >= 1", u=low)):
            with suppress(Unproved):
                step = fitter(argument, heuristic, sentence, *items, ones=Relation(u + gain, ">", u), scope=scope)
                return Stretch(low, high, gain, step)
    return None


def climbing(argument: Argument, heuristic: OnOnes) -> Step:
    """That every further one makes a string better."""
    if stretch := improving(argument, heuristic, ZERO, heuristic.n - 1, ONE):
        return stretch.step
    raise Unproved("The fitness does not grow with each further one.")


def _stretches(argument: Argument, heuristic: OnOnes) -> list[Stretch]:
    """They cover every state that a run can be in, but all ones. So that is the only optimum."""
    n, last = heuristic.n, heuristic.n - 1
    if whole := improving(argument, heuristic, ZERO, last, ONE):
        return [replace(whole, low=heuristic.start or ZERO)]
    for edge in heuristic.edges or [ZERO]:
        before, after = argument.tidy(edge - 1), argument.tidy(edge + 1)
        parts = [(edge, edge, argument.tidy(n - edge)), (after, last, DOWN, ONE)]
        found = [improving(argument, heuristic, *part) for part in [(ZERO, before, ONE)] * (edge != ZERO) + parts]
        if all(found) and argument.holds(Relation(ZERO, "<=", edge)) and argument.holds(Relation(edge, "<=", last)):
            return [stretch for stretch in found if stretch]
    raise Unproved("No simple mutation is an improvement in every state.")


def _among_offspring(argument: Argument, heuristic: OnOnes, event: Step, chance: Node) -> tuple[Node, Step]:
    """A lower bound on the chance that the event happens to some offspring of a step."""
    if heuristic.offspring == ONE:
        return chance, event
    sentence = "Of L independent tries with the chance q, one succeeds with the chance {}."
    lemma = argument.lemma(sentence, "1 - (1 - q)^L >= L q/(1 + L q)", "L integer, L >= 1, 0 < q <= 1")
    value = argument.tidy(term("L q/(1 + L q)", L=heuristic.offspring, q=chance))
    sentence = "So the best of {} offspring is an improvement with a chance of at least {}."
    return value, Step(sentence, (heuristic.offspring, value), (event, lemma))


def _leaving(argument: Argument, heuristic: OnOnes, stretch: Stretch, estimate: Estimate) -> tuple[Node, Step]:
    """A lower bound on the chance that a step improves, with u ones."""
    u, cites = argument.fresh("i"), (stretch.step, *estimate.cites)
    if stretch.gain in (ONE, DOWN):
        choices, kind = (heuristic.n - u, "zeros") if stretch.gain == ONE else (u, "ones")
        chance = argument.tidy(choices * estimate.flipping_only(heuristic, ONE))
        event = Step(
            f"One of the {{}} {kind} flips, and no other bit, with a chance of at least {{}}.", (choices, chance), cites
        )
    else:
        chance = argument.tidy(estimate.flipping_only(heuristic, stretch.gain))
        event = Step(
            "All {} zeros flip, and no other bit, with a chance of at least {}.", (stretch.gain, chance), cites
        )
    return _among_offspring(argument, heuristic, event, chance)


def _harmonic_part(argument: Argument, n: Node, stretch: Stretch) -> Node:
    """At least the sum of 1/c over a stretch, where c bits can be flipped for an improvement."""
    if stretch.gain == ONE:
        return argument.tidy(term("H(n - a) - H(n - b - 1)", n=n, a=stretch.low, b=stretch.high))
    return argument.tidy(term("H(b - a + 1)", a=stretch.low, b=stretch.high)) if stretch.gain == DOWN else ZERO


def by_levels(argument: Argument, heuristic: OnOnes, estimate: Estimate) -> Bound:
    """E[T] <= the sum over the states of λ/p(u), which is at most λ + 1/q(u) if one offspring improves with q(u).

    States with the same fitness are one level, and the sum over them only overrates its time.
    """
    never_falls, u, n = elitism(heuristic), argument.fresh("i"), heuristic.n
    one_bit, per_state = (
        estimate.flipping_only(heuristic, ONE),
        ZERO if heuristic.offspring == ONE else heuristic.offspring,
    )
    stretches, parts, leaps = _stretches(argument, heuristic), [], []
    for stretch in stretches:
        chance, leaving = _leaving(argument, heuristic, stretch, estimate)
        end, p = argument.tidy(stretch.high + 1), Definition((u.text,), chance)
        shown = dict.fromkeys(("whole levels", "never falls", "start"), never_falls) | {"leaving": leaving}
        subject = "the mean runtime" if len(stretches) == 1 else "the mean time in these states"
        bound = apply(argument, LEVELS_UPPER, shown, heuristic.offspring, a=stretch.low, m=end, p=p).mean(subject)
        leaps.append(ZERO if stretch.gain in (ONE, DOWN) else 1 / estimate.flipping_only(heuristic, stretch.gain))
        states, harmonic = stretch.high - stretch.low + 1, _harmonic_part(argument, n, stretch)
        parts.append(weakened(argument, bound, per_state * states + harmonic / one_bit + leaps[-1], "Summing, {}."))
    if len(parts) == 1:
        return parts[0]
    value = argument.tidy(total(part.value for part in parts))
    step = Step("Together, the mean runtime is at most {}.", (value,), [part.step for part in parts])
    together = replace(parts[0], value=value, step=step)
    with suppress(Unproved):
        return weakened(argument, together, per_state * n + term("H(n)", n=n) / one_bit + total(leaps))
    return together


def by_multiplicative_drift(argument: Argument, heuristic: OnOnes, estimate: Estimate) -> Application:
    """The number of zeros never grows, so the chance that it falls bounds its drift from below."""
    n, u, s = heuristic.n, argument.fresh("i"), argument.fresh("s")
    grounds = (elitism(heuristic), climbing(argument, heuristic))
    potential = Step(
        "So the number of zeros never grows. It is 0 exactly at the optimum, and else at least 1.", (), grounds
    )
    chance, leaving = _leaving(argument, heuristic, Stretch(ZERO, n - 1, ONE, grounds[1]), estimate)
    delta = argument.tidy(chance.substitute({u.text: ZERO}) / n)
    linear = Relation(argument.tidy(chance.substitute({u.text: n - s})), ">=", argument.tidy(delta * s))
    sentence = "With {} zeros, the drift of their number is therefore at least {}."
    drift = argument.show(sentence, s, claim=linear, scope=between(s, ONE, n), cites=(potential, leaving))
    zeros = mean_zeros(argument, heuristic)
    x_0 = zeros if argument.holds(claim("x >= 1", x=zeros)) else n
    start = Step("At the start, the mean number of zeros is at most {}.", (x_0,))
    shown = {"not negative": potential, "least value": potential, "drift": drift, "start": start}
    return apply(argument, MULTIPLICATIVE, shown, heuristic.offspring, delta=delta, x_0=x_0, s_min=ONE)


def mean_zeros(argument: Argument, heuristic: OnOnes) -> Node:
    """At the start."""
    return argument.tidy(heuristic.n / 2 if heuristic.start is None else heuristic.n - heuristic.start)


def by_the_waits(argument: Argument, heuristic: OnLeadingOnes) -> Bound:
    """The mean itself: half the sum of 1/q(i), where q(i) is the chance to improve on level i."""
    level, success = heuristic.level, argument.tidy(heuristic.success)
    uniform = Step(
        "The number of leading ones never falls. The start is uniform and the mutation is unbiased, so the bits "
        "after the first zero stay uniform, and each adds a further level with the chance 1/2."
    )
    waiting = argument.show(
        f"A step improves on level {{}} exactly if {heuristic.event}. That has the chance {{}}.",
        level,
        claim=Relation(success, ">", ZERO),
        scope=between(level, ZERO, heuristic.target - 1),
    )
    shown = dict.fromkeys(("whole levels", "never falls", "start", "free riders"), uniform) | {"waiting": waiting}
    bound = apply(argument, HALF_THE_WAITS, shown, m=heuristic.target, A=Definition((level.text,), 1 / success)).mean()
    ratio = argument.ratio(1 / success, level)
    if level.text in ratio.names:
        return bound
    terms = heuristic.target if ratio == ONE else (ratio**heuristic.target - 1) / (ratio - 1)
    return weakened(argument, bound, terms / (2 * success.substitute({level.text: ZERO})), "Summing, {}.")
