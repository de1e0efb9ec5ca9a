"""Each of the paper's claims can fail: when its relation is changed, and when a route that it rests on is faulty.

That the claims hold as they stand is shown by `theorycheck verify`, which CI runs from the wheel.
"""

import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy

from theorycheck import (
    Average,
    Cited,
    Claim,
    Erratum,
    LeadingConstant,
    Operator,
    Policy,
    Statement,
    Values,
    Verdict,
    verify,
)
from theorycheck.claims import leading, quantities, running
from theorycheck.claims.cases import OnCases
from theorycheck.claims.joining import Join
from theorycheck.claims.loading import paper_claims
from theorycheck.claims.stated import listed
from theorycheck.statements.reading.assumptions import opposite
from theorycheck.verdicts import Result

CLAIMS = {claim.id: claim for claim in paper_claims()}
ORDER = re.compile(r"\b(o|O|Omega|omega|Theta)\(")
FLIPPED = {"<=": ">", ">=": "<", "<": ">=", ">": "<=", "!=": "="}


def negated(text):
    """Turn the last inequality round, move a printed decimal, or add a term to one side of an equation."""
    *_, last = re.finditer(r"~=|<=|>=|!=|<|>|=", text)
    left, sign, right = text[: last.start()], last[0], text[last.end() :]
    if sign == "~=":
        decimal = re.search(r"[\d.]+(e\d+)?", right)[0]
        return left + sign + right.replace(decimal, str(Decimal(decimal) * 3).lower(), 1)
    if "infinity" in right and sign == "=":
        return f"{left} < infinity"
    if ORDER.search(text):
        return f"{left} {sign} {'-e^(n^2) + ' if '<' in sign else 'e^(n^2) + '}{right}"
    return f"{left} {FLIPPED[sign]} {right}" if sign in FLIPPED else f"{left} = 1/1000 + {right}"


def perturbed(check):
    if isinstance(check, OnCases):
        fact = check.stated.fact
        text = str(replace(fact, claim=opposite(fact.claim)))
        return replace(check, stated=replace(check.stated, statement=replace(check.stated.statement, text=text)))
    if isinstance(check, Statement):
        return replace(check, text=negated(check.text))
    if isinstance(check, Values):
        return Values(negated(check.relation), check.cases, **check.values)
    if isinstance(check, LeadingConstant):
        return replace(check, equals=f"{check.equals} + 1e-12")
    if isinstance(check, Average):
        return replace(check, printed=str(Decimal(check.printed) + Decimal("0.003")))
    return replace(check, equals=Fraction(1.2 * check.of.exact().mean))


def verdict(check):
    return verify(Claim("test", "", "", check)).claims[0].verdict


@pytest.mark.parametrize("id", [id for id, claim in CLAIMS.items() if not isinstance(claim, Cited)])
def test_a_perturbed_claim_fails(id):
    claim = CLAIMS[id]
    for check in listed(claim.corrected) if isinstance(claim, Erratum) else claim.all_checks():
        if isinstance(check, Join):  # These have mutations of their own.
            continue
        # Refuting an asymptotic term takes a limit, which the checker may not find. It must then not be supported.
        asymptotic = isinstance(check, Statement) and ORDER.search(check.text)
        assert verdict(perturbed(check)) in (Verdict.REFUTED, asymptotic and Verdict.UNDECIDED), check


def scale_means(patch, factor, applies=lambda result: True):
    true = quantities._runtime

    def faulty(*arguments):
        result = true(*arguments)
        return replace(result, mean=result.mean * Fraction(factor)) if applies(result) else result

    patch.setattr(quantities, "_runtime", faulty)


def scale_grg_at_large_n(patch, factor):
    """No simulation reaches these n."""
    scale_means(patch, factor, lambda result: result.policy.name == "grg" and result.n > 10**9)


def scale_constants(patch, factor):
    true, factor = quantities.limit_of, sympy.Rational(factor)

    def faulty(*arguments):
        limit = true(*arguments)
        value = limit.value and limit.value * factor.p / factor.q
        return replace(limit, constant=limit.constant * factor, value=value, enclosure=None)

    patch.setattr(quantities, "limit_of", faulty)
    patch.setattr(leading, "limit_of", faulty)


def scale_bounds(patch, factor):
    true = quantities._stage_bound
    patch.setattr(quantities, "_stage_bound", lambda spec: replace(true(spec), ball=true(spec).ball * float(factor)))


def scale_chances(patch, factor):
    true = Operator.probability
    patch.setattr(Operator, "probability", lambda self, n, i: true(self, n, i) * Fraction(factor))


def swap_families(patch, _):
    """The chance of m flips is that of the other family, which has the same leading term."""
    true, other = Operator.probability, {"bitflip": "rls", "rls": "bitflip"}
    patch.setattr(
        Operator, "probability", lambda self, n, i: true(Operator(min(self.size, n), other[self.family]), n, i)
    )


def scale_samples(patch, factor):
    true = quantities.Mean.simulated
    patch.setattr(quantities.Mean, "simulated", lambda *arguments: true(*arguments) * float(factor))


EXACT_RESULTS = "theorem-3 theorem-4 theorem-5 corollary-6 corollary-7 theorem-12 theorem-13 corollary-14 corollary-16"
FAULTS = [
    (scale_means, "1.005", f"{EXACT_RESULTS} theorem-8 theorem-9 theorem-15 corollary-17 figure-6 figure-8"),
    (scale_means, "0.995", EXACT_RESULTS),
    (scale_grg_at_large_n, "1.001", "corollary-7 corollary-16 theorem-8 theorem-15 table-1-100n"),
    (scale_constants, "1.005", "theorem-4 theorem-5 corollary-6 corollary-7 corollary-16 table-1-last-column"),
    (scale_bounds, "1.005", "theorem-8 theorem-15 corollary-16 table-1-last-column table-1-small-k figure-4"),
    (scale_bounds, "0.995", "theorem-8 theorem-15 corollary-16 corollary-17 table-1-last-column"),
    (scale_chances, "1.005", "premise-1 premise-11 lemma-10 lemma-18"),
    (swap_families, None, "premise-1 premise-11 lemma-10"),
    (scale_samples, "1.05", "theorem-4 theorem-8 theorem-15 corollary-17"),
]


@pytest.fixture
def sound_algebra(monkeypatch):
    """No route feeds a statement. Taking all as proved is quick, and leaves a fault only the routes to show in."""
    monkeypatch.setattr(running, "answer", lambda *arguments: Result(Verdict.PROVED, ""))
    monkeypatch.setattr(Join, "check", lambda *arguments: Result(Verdict.PROVED, ""))


@pytest.mark.parametrize(
    ("plant", "size", "ids"), FAULTS, ids=[f"{plant.__name__}-{size}" for plant, size, _ in FAULTS]
)
def test_a_planted_fault_fails_each_claim_by_itself(plant, size, ids, monkeypatch, sound_algebra):
    plant(monkeypatch, size)
    results = verify(*(replace(CLAIMS[id], uses=()) for id in ids.split())).claims
    assert [result.id for result in results if result.verdict not in (Verdict.REFUTED, Verdict.UNDECIDED)] == []


def test_a_faulty_premise_takes_down_what_rests_on_it(monkeypatch, sound_algebra):
    ids = ("corollary-17", "lemma-11", "theorem-13")
    assert all(verify(*ids).claims)
    scale_chances(monkeypatch, "1.005")
    assert not any(verify(*ids).claims)


CONSTANTS = {
    str(check.policy): check
    for claim in CLAIMS.values()
    for check in claim.all_checks()
    if isinstance(check, LeadingConstant)
}


@pytest.mark.parametrize("factor", ["1.001", "0.999"])
def test_the_means_reject_a_constant_that_is_wrong_by_a_thousandth(factor, monkeypatch):
    """The derivation and the paper agree on the wrong constant, so only the means can tell."""
    scale_constants(monkeypatch, factor)
    slow = LeadingConstant(Policy("grg", tau="0.01 n ln n"), "(1 + ln 2)/4")
    for check in (*CONSTANTS.values(), slow):
        result = replace(check, equals=f"{factor} ({check.equals})").check(0, 1e-6)
        assert result.evidence.startswith("The exact means do not confirm it."), check
