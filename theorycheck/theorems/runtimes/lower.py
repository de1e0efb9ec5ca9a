"""Lower bounds for a built-in policy, from bounds on all that one step can do."""

from dataclasses import replace

import sympy

from theorycheck.formulas.tree import Definition, Node, Relation, name, number
from theorycheck.model.acceptance import Keeping
from theorycheck.theorems.models.models import STATE_NAMES
from theorycheck.theorems.rules import ADDITIVE_LOWER, LEVELS_LOWER, NEGATIVE
from theorycheck.theorems.runtimes.argument import ONE, ZERO, Argument, Step, Unproved, between, claim, term
from theorycheck.theorems.runtimes.bounds import Application, Bound, apply
from theorycheck.theorems.runtimes.heuristic import OnOnes
from theorycheck.theorems.runtimes.upper import Estimate, climbing, elitism, fitter, mean_zeros

_VISIT, _LEAVE, _PER_ZERO, _LOSS = "S (1 - L k d)", "L d q (1 + k d)", "S/q", "S (L + 1) k/q"
"""For `by_levels`, with L for λ, k for κ, and S for the chance to start below the level."""


def _one_optimum(argument: Argument, heuristic: OnOnes) -> Step:
    u = argument.fresh("i")
    sentence, n = "Only the string of all ones is optimal, since with fewer ones {}.", heuristic.n
    return fitter(argument, heuristic, sentence, ones=Relation(u, "<", n), scope=between(u, ZERO, n - 1))


def _starting_with(argument: Argument, heuristic: OnOnes, zeros: Node) -> tuple[Node, Step]:
    """A lower bound on the chance to start with at least so many zeros."""
    n = heuristic.n
    if heuristic.start is not None:
        argument.require(Relation(zeros, "<=", n - heuristic.start), "The lower bound")
        return ONE, Step("A run starts with at least {} zeros.", (zeros,))
    if argument.holds_in_the_end(claim("z <= n/4", z=zeros, n=n)):
        chance, reason = n / (n + 4), "Cantelli's inequality"  # the variance is n/4, and the deviation is n/4
    else:
        argument.require(claim("z <= (n + 1)/2", z=zeros, n=n), "The lower bound")
        chance, reason = term("1/2"), "symmetry"
    return chance, Step(
        f"By {reason}, a run starts with {{}} zeros or more with a chance of at least {{}}.", (zeros, chance)
    )


def by_additive_drift(argument: Argument, heuristic: OnOnes) -> Application:
    """The number of zeros falls by at most the number of those that flip, whatever is accepted."""
    n, x_0 = heuristic.n, mean_zeros(argument, heuristic)
    potential = Step("So the number of zeros is 0 exactly at the target.", (), [_one_optimum(argument, heuristic)])
    delta = argument.tidy(heuristic.offspring * n * heuristic.flipping_one)
    drift = Step(
        "Its drift is at most the mean number of bits that flip in a step, which is {}.", (delta,), [potential]
    )
    start = Step("At the start, its mean is {}.", (x_0,))
    shown = {"not negative": potential, "bounded": potential, "drift": drift, "start": start}
    return apply(argument, ADDITIVE_LOWER, shown, heuristic.offspring, delta=delta, x_0=x_0)


def _overshoot(argument: Argument, heuristic: OnOnes, estimate: Estimate) -> tuple[Node, Step]:
    """A κ such that, from more than d zeros, an offspring has fewer than d at most κ d times as often as exactly d."""
    if heuristic.rate is None:
        return ZERO, Step("One bit flips, so no level is skipped.")
    kappa = argument.tidy(term("p^2/(2 q)", p=heuristic.rate, q=estimate.flipping_only(heuristic, ONE)))
    sentence = "From d + j zeros, an offspring has fewer than d only if some j + 1 of them flip, and {}."
    ways = argument.lemma(
        sentence, "binomial(d + j, j + 1) = d/(j + 1) binomial(d + j, j)", "d, j integer, d >= 1, j >= 1"
    )
    sentence = "It has exactly d if some j of them flip and no other bit does, and at the rate p we have {}."
    chances = argument.lemma(sentence, "(1 - p)^(n - j) >= (1 - p)^(n - 1)", "n, j integer, 1 <= j <= n, 0 < p < 1")
    sentence = "So fewer than d zeros are at most d times {} as likely as exactly d."
    return kappa, Step(sentence, (kappa,), (ways, chances, *estimate.cites))


def _one_bit_at_most(argument: Argument, heuristic: OnOnes, estimate: Estimate) -> tuple[Node, Step]:
    """An upper bound on the chance that a chosen bit flips alone. It is as simple as the estimate."""
    chance = most = argument.tidy(heuristic.flipping_only(ONE))
    if estimate.others is not None:
        most = argument.tidy(estimate.flipping_only(heuristic, ONE) / (1 - heuristic.flipping_one))
    return most, argument.show("A chosen bit flips alone with the chance {}.", claim=Relation(chance, "<=", most))


def by_levels(argument: Argument, heuristic: OnOnes, estimate: Estimate) -> Bound:
    """Each of the last levels is likely to be visited, and is mostly left by flipping one zero alone.

    With d zeros and ε = κ d, it is visited with a chance of at least 1 - λε, and left with at most λ d q (1 + ε),
    where q bounds the chance to flip one chosen bit alone. So it takes at least 1/(d q) - (λ + 1) κ/q evaluations.
    """
    n, u, tidy = heuristic.n, argument.fresh("i"), argument.tidy
    levels = Step("Take the number of ones as the level.", (), (elitism(heuristic), climbing(argument, heuristic)))
    reach = tidy(n / (4 * heuristic.offspring)) if heuristic.start is None else mean_zeros(argument, heuristic)
    below, start = _starting_with(argument, heuristic, reach)
    (kappa, overshoot), (alone, one_bit) = (
        find(argument, heuristic, estimate) for find in (_overshoot, _one_bit_at_most)
    )
    values = {"S": below, "L": heuristic.offspring, "q": alone, "k": kappa, "d": n - u}
    visit, leave = tidy(term(_VISIT, **values)), tidy(term(_LEAVE, **values))
    sentence = "So a level {} with at most {} zeros is visited with a chance of at least {}."
    visiting = Step(sentence, (u, reach, visit), (start, overshoot))
    sentence = "It is left only if one zero flips alone or two zeros flip, and so with a chance of at most {}."
    shown = {
        "whole levels": levels,
        "never falls": levels,
        "visiting": visiting,
        "leaving": Step(sentence, (leave,), [one_bit]),
    }
    first = tidy(n - Node("floor", (reach,))) if heuristic.start is None else heuristic.start
    v, p = Definition((u.text,), visit), Definition((u.text,), leave)
    bound = apply(argument, LEVELS_LOWER, shown, heuristic.offspring, a=first, m=n, v=v, p=p).mean()
    if heuristic.start is None:
        summed = "sum(a/d - b, d, 1, floor(x)) >= a ln(x) - b x", "a > 0, b >= 0, x > 0"
    else:
        summed = "sum(a/d - b, d, 1, x) = a H(x) - b x", "x integer, x >= 0"
    each_term = f"L ({_VISIT})/({_LEAVE}) >= ({_PER_ZERO})/d - {_LOSS}"
    lemmas = (
        argument.lemma("Each term has the form {}.", each_term, "L >= 1, d >= 1, k >= 0, q > 0, S > 0"),
        argument.lemma("Over the numbers d of zeros, {}.", *summed),
    )
    a, b = term(_PER_ZERO, **values), term(_LOSS, **values)
    value = tidy(claim(summed[0]).right.substitute({"a": a, "b": b, "x": reach}))
    letters = [Relation(name(letter), "=", each) for letter, each in (values | {"x": reach}).items()]
    sentence = "With {}, {}, {}, {}, {} and {}, the mean runtime is therefore at least {}."
    return replace(bound, value=value, step=Step(sentence, (*letters, value), (bound.step, *lemmas)))


def by_a_gap(argument: Argument, heuristic: OnOnes, edge: Node) -> Application:
    """If all states beyond an edge are worse than all up to it, those up to it are one level, which one leap leaves."""
    n, u, w = heuristic.n, argument.fresh("i"), argument.fresh("w")
    width = argument.tidy(n - edge)
    argument.require(claim("k >= 1", k=width), "A gap")
    sentence = "From {} ones, at most {}, an offspring with {} ones between that and the optimum is rejected, as {}."
    scope, never_falls = between(u, ZERO, edge) & between(w, edge + 1, n - 1), elitism(heuristic)
    gap = fitter(argument, heuristic, sentence, u, edge, w, ones=Relation(w, "<", u), scope=scope)
    leave, lemmas = argument.tidy(heuristic.offspring * heuristic.flipping_only(width)), []
    if heuristic.rate is not None:
        argument.require(claim("p <= 1/2", p=heuristic.rate), "The lower bound")
        farther = "p^s (1 - p)^(n - s) <= p^k (1 - p)^(n - k)", "n, s, k integer, 1 <= k <= s <= n, 0 < p <= 1/2"
        lemmas.append(
            argument.lemma("At the rate p, the optimum is no likelier from s zeros than from k <= s: {}.", *farther)
        )
    sentence = "So these states are one level, which is left only for the optimum, with a chance of at most {}."
    leaving = Step(sentence, (leave,), (gap, _one_optimum(argument, heuristic), *lemmas))
    visit, visiting = _starting_with(argument, heuristic, width)
    shown = {"whole levels": gap, "never falls": never_falls, "leaving": leaving, "visiting": visiting}
    v, p = Definition((u.text,), visit), Definition((u.text,), leave)
    return apply(argument, LEVELS_LOWER, shown, heuristic.offspring, a=ONE, m=number(2), v=v, p=p)


def _unselected(argument: Argument, heuristic: OnOnes) -> Step:
    if heuristic.offspring != ONE or heuristic.keeping.tie != 1:
        raise Unproved("Negative drift is derived only where every offspring is accepted.")
    if heuristic.keeping == Keeping(worse=sympy.S.One):
        return Step("Every offspring is accepted.")
    u, w = argument.fresh("i"), argument.fresh("w")
    sentence = "With {} ones before the end, an offspring with any number {} is accepted, as {}."
    scope = between(u, ZERO, heuristic.n - 1) & between(w, ZERO, heuristic.n)
    return fitter(argument, heuristic, sentence, u, w, ones=Relation(w, ">=", u), scope=scope)


def _growth(argument: Argument, heuristic: OnOnes, ratio: Node) -> tuple[Node, Step]:
    """For a potential r^u: an upper bound on its mean growth in a step, as a share of its value, while u < n r/(r+1).

    From there on it does not grow, since n - u - u/r is not positive.
    """
    if heuristic.rate is None:
        sentence = "With u ones, a step multiplies r^u on average by {}."
        text, share = "(n - u)/n r + u/(n r) = 1 + (r - 1) (n - u - u/r)/n", ratio - 1
        return share, argument.lemma(sentence, text, "n >= 1, r > 1")
    sentence = "With u ones and the rate p, the bits flip independently, so a step multiplies r^u on average by {}."
    text = "(1 + p (r - 1))^(n - u) (1 - p (1 - 1/r))^u <= exp(p (r - 1) (n - u - u/r))"
    share = term("exp(p (r - 1) n) - 1", p=heuristic.rate, r=ratio, n=heuristic.n)
    return share, argument.lemma(sentence, text, "n, u integer, 0 <= u <= n, 0 < p < 1, r > 1")


def by_negative_drift(argument: Argument, heuristic: OnOnes, potential: Node) -> Application:
    """For a potential g(u) = g(0) r^u with r > 1, on a walk without selection."""
    n, u, tidy = heuristic.n, argument.fresh("i"), argument.tidy

    def g(ones: Node) -> Node:
        return potential.substitute(dict.fromkeys(STATE_NAMES, ones))

    walk = _unselected(argument, heuristic)
    ratio = argument.ratio(g(u), u)
    geometric, states = Relation(g(u), "=", tidy(g(ZERO)) * ratio**u), between(u, ZERO, n)
    if u.text in ratio.names or not (argument.holds(geometric, states) and argument.holds(claim("r > 1", r=ratio))):
        raise Unproved("Negative drift needs a potential that grows by a fixed factor with each one, such as 2^ones.")
    argument.require(claim("g > 0", g=g(ZERO)), "The potential")
    form = argument.show("With {} ones, the potential is {}.", u, claim=geometric, scope=states)
    share, factor = _growth(argument, heuristic, ratio)
    turn = tidy(term("n r/(r + 1)", n=n, r=ratio))
    most = tidy(g(ZERO) * ratio**turn * share)
    sentence = "So on average the potential grows only with fewer than {} ones, and there by at most {}."
    drift = Step(sentence, (turn, most), (walk, form, factor))
    x_0 = tidy(g(ZERO) * ((1 + ratio) / 2) ** n if heuristic.start is None else g(heuristic.start))
    sentence = "Its mean is {} at the start, and it is {} at the target."
    start = Step(sentence, (x_0, tidy(g(n))), (form, _one_optimum(argument, heuristic)))
    shown = {"not negative": form, "drift": drift, "start": start}
    return apply(argument, NEGATIVE, shown, x_0=x_0, D=most, M=tidy(g(n)))
