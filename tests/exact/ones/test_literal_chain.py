"""The chain on the number of ones against the chain over all bit strings."""

import math
from fractions import Fraction
from itertools import product

import literal_chain as literal
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import theorycheck
from theorycheck import Operator, testing
from theorycheck.exact.ones.moments import enclosed_mean
from theorycheck.model.scenarios import setting_from

RATES = {
    "1/n": lambda n, u: Fraction(1, n),
    "2/3": lambda n, u: Fraction(2, 3),
    "1/(i+1)": lambda n, u: Fraction(1, u + 1),
    "ones/n": lambda n, u: Fraction(u, n),
}
FLAGS = st.sampled_from([{}, {"resample": True}, {"shift": True}])


@st.composite
def algorithms(draw, n):
    """A policy, its options, and its chances of each set of flips for each number of ones."""
    kind, family = draw(st.sampled_from(["ea", "beta", "mix", "function"])), draw(st.sampled_from(["rls", "bitflip"]))
    if kind == "ea" or (kind == "beta" and n < 2):
        rate, flags = draw(st.sampled_from(list(RATES))), draw(FLAGS)
        return "ea", {"rate": rate, **flags}, lambda u: literal.mutation_masks(n, RATES[rate](n, u), **flags)
    if kind == "beta":
        flags = draw(FLAGS)
        return "ea", {"beta": 2, **flags}, lambda u: literal.heavy_masks(n, 2, **flags)
    if kind == "function":
        sizes = draw(st.lists(st.integers(1, n), min_size=n + 1, max_size=n + 1))
        return lambda n, u: Operator(sizes[u], family), {}, lambda u: literal.operator_masks(n, sizes[u], family)
    shares = draw(st.dictionaries(st.integers(1, n), st.integers(1, 3), min_size=1))
    total = sum(shares.values())
    masks = literal.mixed((Fraction(w, total), literal.operator_masks(n, m, family)) for m, w in shares.items())
    return "simple-random", {"sizes": list(shares), "weights": list(shares.values()), "family": family}, lambda u: masks


class Case:
    def __init__(self, data, n, most_offspring=2, elitist=False):
        self.n, problem = n, data.draw(testing.problems(n))
        self.values = sorted({literal.fitness(problem, n, u) for u in range(n + 1)})
        self.f = lambda x: literal.fitness(problem, n, x.bit_count())
        self.options = {
            "problem": problem,
            "accept": data.draw(testing.acceptance_rules(elitist=elitist)),
            "offspring": data.draw(st.integers(1, most_offspring)),
            "start": data.draw(st.none() | st.integers(0, n)),
        }
        self.first = literal.starts(n, self.options["start"])

    def step(self, x, masks):
        return literal.step(self.f, self.n, x, masks, self.options["accept"], self.options["offspring"])

    def rows(self, masks_at, target=None):
        goal = self.values[-1] if target is None else target
        return literal.explore(self.first, lambda x: self.step(x, masks_at(x.bit_count())), lambda x: self.f(x) >= goal)

    def moments(self, rows):
        mean, variance = literal.moments(self.first, rows)
        return mean * self.options["offspring"], variance * self.options["offspring"] ** 2


def assert_runtime(policy, n, expected, **options):
    exact = theorycheck.runtime(policy, n, rational=True, **options)
    assert (exact.mean, exact.variance) == expected
    assert (exact.stuck_level is not None) == (expected[0] == math.inf)
    rounded = theorycheck.runtime(policy, n, **options)
    assert (rounded.mean, rounded.variance) == pytest.approx(tuple(map(float, expected)), rel=1e-12, abs=1e-25)


@settings(max_examples=80)
@given(st.data(), st.integers(1, 4))
def test_moments_and_tails(data, n):
    case, (policy, own, masks_at) = Case(data, n, 3 if n < 4 else 1), data.draw(algorithms(n))
    rows, options = case.rows(masks_at), own | case.options
    expected = case.moments(rows)
    assert_runtime(policy, n, expected, **options)
    if expected[0] < math.inf:
        ball = enclosed_mean(setting_from(policy, n, None, options))
        assert (ball * expected[0].denominator).contains(expected[0].numerator)
    t = data.draw(st.integers(0, 7))
    tail = literal.survival(case.first, rows, t // options["offspring"])
    law = theorycheck.distribution(policy, n, **options)
    assert (law.sf(t), law.cdf(t)) == pytest.approx((tail, 1 - tail), rel=1e-12, abs=0)


@settings(max_examples=30)
@given(st.data(), st.booleans())
def test_curves(data, elitist):
    case, (policy, own, masks_at) = Case(data, 4, 1, elitist), data.draw(algorithms(4))
    curve = theorycheck.curve(policy, 4, targets="all", **own, **case.options)
    means, variances = zip(*(case.moments(case.rows(masks_at, value)) for value in case.values), strict=True)
    assert curve.targets.tolist() == case.values
    assert [*curve.mean, *curve.variance] == pytest.approx([*map(float, means + variances)], rel=1e-12, abs=1e-14)


@settings(max_examples=20)
@given(st.data(), st.sampled_from(["rls", "bitflip"]), st.sets(st.integers(1, 3), min_size=2))
def test_optimal_is_the_best_of_all_choices(data, family, sizes):
    case = Case(data, 3)
    steps = {(x, m): case.step(x, literal.operator_masks(3, m, family)) for x in range(8) for m in sizes}
    best = math.inf
    for choice in product(sizes, repeat=4):
        rows = literal.explore(
            case.first, lambda x, choice=choice: steps[x, choice[x.bit_count()]], lambda x: case.f(x) == case.values[-1]
        )
        best = min(best, case.moments(rows)[0])
    options = {"sizes": sorted(sizes), "family": family, **case.options}
    assert theorycheck.runtime("optimal", 3, rational=True, **options).mean == best
    assert theorycheck.runtime("optimal", 3, **options).mean == pytest.approx(float(best), rel=1e-12)


@settings(max_examples=40)
@given(st.data(), st.sampled_from(["rls", "bitflip"]), st.sets(st.integers(1, 3), min_size=1), st.integers(1, 3))
def test_grg_with_its_counter(data, family, sizes, tau):
    case = Case(data, 3, 1, elitist=True)
    if case.options["problem"] != "onemax":
        case.options["accept"] = "strict"

    def fresh(x):
        return {(x, m, 0): Fraction(1, len(sizes)) for m in sizes}

    def successors(state):
        x, m, failures = state
        return literal.mixed(
            (
                p,
                {(y, m, 0): 1}
                if case.f(y) > case.f(x)
                else {(y, m, failures + 1): 1}
                if failures + 1 < tau
                else fresh(y),
            )
            for y, p in case.step(x, literal.operator_masks(3, m, family)).items()
        )

    first = literal.mixed((p, fresh(x)) for x, p in case.first.items())
    expected = literal.moments(first, literal.explore(first, successors, lambda s: case.f(s[0]) == case.values[-1]))
    assert_runtime("grg", 3, expected, sizes=sorted(sizes), family=family, tau=tau, **case.options)


@settings(max_examples=40)
@given(st.data(), st.sampled_from(["n - ones", "2^(n - ones) - 1"]))
def test_drift(data, potential):
    case, (policy, own, masks_at) = Case(data, 3), data.draw(algorithms(3))
    if not (rows := case.rows(masks_at)):
        return

    def g(x):
        return 3 - x.bit_count() if potential == "n - ones" else 2 ** (3 - x.bit_count()) - 1

    expected = {x.bit_count(): sum(p * (g(x) - g(y)) for y, p in row.items()) for x, row in rows.items()}
    least = min(expected.values())
    result = theorycheck.drift(policy, 3, potential, least, **own, **case.options)
    assert {each.state: each.drift for each in result.states} == pytest.approx(expected)
    assert result.verdict == "proved"
    assert theorycheck.drift(policy, 3, potential, f"{least} + 10^-60", **own, **case.options).verdict == "refuted"
