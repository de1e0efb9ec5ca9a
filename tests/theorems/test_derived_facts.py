"""What is derived for symbolic n, k, λ and rate, against the exact chain at many values of those."""

from itertools import product

import pytest
from flint import arb, fmpq

from theorycheck.formulas.parser import parse_tree
from theorycheck.model.policies import ALL_OPTIONS
from theorycheck.model.scenarios import OPTIONS
from theorycheck.numerics.evaluation import Formula
from theorycheck.statements.reading.conditions import read_conditions
from theorycheck.theorems import rules
from theorycheck.theorems.models.models import Model
from theorycheck.theorems.models.quantities import Moment
from theorycheck.theorems.runtimes import bounds, lower, upper
from theorycheck.theorems.runtimes.argument import Argument, Unproved
from theorycheck.theorems.runtimes.heuristic import read_heuristic
from theorycheck.theorems.walks import walk_of

WHERE = "n, k, L integer, n >= 8, 2 <= k <= n/4, L >= 1, 0 < c <= 3"
VALUES = {"n": (12, 17), "k": (2, 3), "L": (1, 4), "c": (fmpq(1, 3), 1, 3)}


def read(text):
    model = Model.read(f"T = {text}", ("T",), {}, lambda name: None)
    argument = Argument(read_conditions(WHERE), model.variables, None, False, 5, 0)
    return model, argument, read_heuristic(model, argument)


def settings(model):
    names = sorted(model.variables)
    for values in product(*map(VALUES.get, names)):
        point = dict(zip(names, map(fmpq, values), strict=True))
        yield point, walk_of(model.setting(point))


def is_at_most(small, large):
    return not arb(small) > arb(large)


@pytest.fixture
def applied(monkeypatch):
    """Each theorem that is applied, as a function from its letter, a point and a state to that letter's value."""
    found = []

    def recording(*args, **letters):
        application = bounds.apply(*args, **letters)
        formulas = {key: (each.parameters, Formula(each.body)) for key, each in application.letters.items()}
        found.append(lambda key, point, u=0: formulas[key][1](point | dict.fromkeys(formulas[key][0], fmpq(u))))
        return application

    for module in (upper, lower):
        monkeypatch.setattr(module, "apply", recording)
    return found


def improving(walk, u):
    ranks = walk.setting.landscape.ranks
    return sum(chance for other, chance in walk.outcomes(u).items() if ranks[other] > ranks[u])


def mean(model, point):
    return Moment(model, variance=False).at(point).estimate


@pytest.mark.parametrize("text", ["rls --problem onemax --offspring L", "ea --problem jump:k --rate c/n"])
def test_each_state_improves_with_at_least_the_derived_chance(text, applied):
    model, argument, heuristic = read(text)
    bound = upper.by_levels(argument, heuristic, upper.Estimate())
    for point, walk in settings(model):
        chances = {u: at("p", point, u) for at in applied for u in range(int(at("a", point)), int(at("m", point)))}
        assert sorted(chances) == walk.live
        assert all(is_at_most(chance, improving(walk, u)) for u, chance in chances.items())
        assert is_at_most(mean(model, point), Formula(bound.value)(point))


@pytest.mark.parametrize(
    "text", ["rls --problem onemax --start k", "ea --problem onemax", "ea --problem onemax --rate c/n --offspring L"]
)
def test_drifts_visits_and_leaving_on_onemax(text, applied):
    model, argument, heuristic = read(text)
    estimate = next(upper.estimates(argument, heuristic))  # it has 1/e where the rate is 1/n
    upper.by_multiplicative_drift(argument, heuristic, estimate)
    lower.by_additive_drift(argument, heuristic)
    bound = lower.by_levels(argument, heuristic, estimate)
    multiplicative, additive, levels = applied
    for point, walk in settings(model):
        visits = dict.fromkeys(range(walk.setting.n + 1), 0) | walk.start()
        for u in walk.live:
            moves = {other: chance for other, chance in walk.outcomes(u).items() if other != u}
            drift, leaving = sum(chance * (other - u) for other, chance in moves.items()), sum(moves.values())
            assert multiplicative("delta", point) * (point["n"] - u) <= drift <= additive("delta", point)
            if u >= levels("a", point):
                assert is_at_most(levels("v", point, u), visits[u]) and is_at_most(leaving, levels("p", point, u))
            for other, chance in moves.items():
                visits[other] += visits[u] * chance / leaving
        assert is_at_most(Formula(bound.value)(point), mean(model, point))


def test_below_the_gap_only_the_optimum_is_reached(applied):
    model, argument, heuristic = read("ea --problem jump:k --rate c/n --offspring L")
    lower.by_a_gap(argument, heuristic, *heuristic.edges)
    for point, walk in settings(model):
        edge = int(point["n"] - point["k"])
        leaving = max(sum(p for other, p in walk.outcomes(u).items() if other > edge) for u in range(edge + 1))
        assert leaving <= applied[0]("p", point)
        assert applied[0]("v", point) <= sum(chance for u, chance in walk.start().items() if u <= edge)


@pytest.mark.parametrize("text", ["rls --problem needle", "ea --problem onemax --accept all --rate c/n"])
def test_an_exponential_potential_grows_by_at_most_the_derived_amount(text, applied):
    model, argument, heuristic = read(text)
    assert lower.by_negative_drift(argument, heuristic, parse_tree("3^ones")).theorem is rules.NEGATIVE
    for point, walk in settings(model):
        growth = max(sum(p * (3**other - 3**u) for other, p in walk.outcomes(u).items()) for u in walk.live)
        assert is_at_most(growth, applied[0]("D", point))
        assert applied[0]("x_0", point) == sum(chance * 3**u for u, chance in walk.start().items())


@pytest.mark.parametrize(
    "text", ["ea --rate c/n --target n-k", "ea --rate 1/(i+2)", "simple-random --k 3 --weights 1,2,4 --family rls"]
)
def test_the_waits_on_leading_ones_give_the_exact_mean(text):
    model, argument, heuristic = read(text)
    bound = upper.by_the_waits(argument, heuristic)
    assert all(mean(model, point).contains(arb(Formula(bound.value)(point))) for point, _ in settings(model))


@pytest.mark.parametrize("problem", ["onemax", "leadingones"])
def test_every_flag_changes_what_is_derived_or_stops_the_proof(problem):
    values = {"accept": "all", "rate": "2/n", "family": "rls", "resample": "", "shift": "", "n": "2n"}
    plain = read(f"ea --problem {problem}")[2]
    for flag in sorted({*ALL_OPTIONS, *OPTIONS, "n", "target"} - {"problem"}):
        try:
            assert read(f"ea --problem {problem} --{flag} {values.get(flag, 2)}")[2] != plain, flag
        except Unproved:
            continue


@pytest.mark.parametrize(
    "text",
    [
        "grg --tau 5 --problem onemax",
        "random-gradient",
        "ea --problem onemax --accept metropolis:2",
        "ea --problem onemax --rate 1/(ones+2)",
        "ea --problem onemax --rate optimal",
        "ea --problem onemax --rate c/3",  # it may be 1
        "ea --problem jump:5k",  # it may exceed n
    ],
)
def test_what_is_not_understood_or_out_of_range_stops_the_proof(text):
    with pytest.raises(Unproved):
        read(text)
