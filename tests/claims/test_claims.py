"""The paper's claims hold, and each of them can fail."""

import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from theorycheck import (
    Average,
    Cited,
    Claim,
    Constant,
    Erratum,
    InputError,
    LeadingConstant,
    Mean,
    Policy,
    Simulated,
    Statement,
    Values,
    Verdict,
    verify,
)
from theorycheck.claims.loading import paper_claims

CLAIMS = paper_claims()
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


@pytest.mark.parametrize(
    "claim", [claim for claim in CLAIMS if not isinstance(claim, Cited)], ids=lambda claim: claim.id
)
def test_a_perturbed_claim_fails(claim):
    """That the claims hold as they stand is shown by `theorycheck verify`, which CI runs from the wheel."""
    checks = claim.corrected if isinstance(claim, Erratum) else claim.checks
    for check in checks if isinstance(checks, list | tuple) else [checks]:
        # Refuting an asymptotic term takes a limit, which the checker may not find. It must then not be supported.
        asymptotic = isinstance(check, Statement) and ORDER.search(check.text)
        assert verdict(perturbed(check)) in (Verdict.REFUTED, asymptotic and Verdict.UNDECIDED), check


def test_every_part_of_the_paper_has_a_claim():
    ids = [claim.id for claim in CLAIMS]
    numbered = {int(found[1]) for id in ids if (found := re.fullmatch(r"(?:theorem|corollary|lemma)-(\d+)", id))}
    assert numbered == set(range(1, 19))
    assert {int(found[1]) for id in ids if (found := re.fullmatch(r"figure-(\d)", id))} == set(range(1, 9))
    assert len(set(ids)) == len(ids)


@pytest.mark.parametrize(
    ("check", "expected"),
    [
        (LeadingConstant(Policy("optimal"), "ln(2e)/4"), "proved"),
        (LeadingConstant(Policy("optimal"), "(1 + ln 2)/4 + 1e-30"), "refuted"),
        (LeadingConstant(Policy("optimal"), "(1 + ln 2)/4 + 1e-200"), "supported"),  # closeness never proves
        (LeadingConstant(Policy("simple-random", p1="p"), "ln(3)/2"), "refuted"),
        (LeadingConstant(Policy("greedy"), "ln(3)/2"), "supported"),
        (LeadingConstant(Policy("simple-random", k=4), "2 integral(1/(1+2y+3y^2+4y^3), y, 0, 1)"), "supported"),
        (LeadingConstant(Policy("rls"), "infinity"), "refuted"),
        (Values("T = 50", T=Mean("rls", 10, rational=True)), "proved"),
        (Values("T = 50", T=Mean("rls", 10)), "undecided"),  # doubles cannot show equality
        (Values("T < 50", T=Mean("rls", 10)), "undecided"),
        (Values("T < 51", T=Mean("rls", 10)), "supported"),
        (Values("T < 10^100", T=Mean("simple-random", 10, p1=0)), "refuted"),
        (Values("G < 0.45", G=Constant("grg", tau="5n")), "supported"),
        (Values("x > 0", lambda: [{"x": 1}, {"x": 2}]), "supported"),
        (Values("x > 0", lambda: []), "undecided"),
        (Values("1/x > 0", x=0), "undecided"),
        (Simulated(Mean("rls", 100), equals="n^2/2"), "supported"),
        (Simulated(Mean("rls", 100), equals="0.52 n^2"), "refuted"),
        ([], "undecided"),
    ],
)
def test_verdicts(check, expected):
    assert verdict(check) == expected


def test_remarks_keep_noise_and_cut_digits_apart_from_errors():
    checks = [Values("pi ~= 3.1415"), Values("pi ~= 3.1416"), Average("0.5009", Mean("rls", 100))]
    (result,) = verify(Claim("test", "", "", checks)).claims
    assert [check.remark for check in result.checks] == ["cut-off digit", "", "sampling noise"]


@pytest.mark.parametrize(
    ("printed", "corrected", "expected"),
    [
        ("1 = 2", "1 = 1", "erratum"),
        ("1 = 1", "1 = 1", "refuted"),
        ("1 = 2", "1 = 3", "refuted"),
        ("1/0 = 1", "1 = 1", "undecided"),
    ],
)
def test_an_erratum_needs_both_halves(printed, corrected, expected):
    claim = Erratum("test", "", "", printed=Values(printed), corrected=Values(corrected), consequence="")
    assert verify(claim).claims[0].verdict == expected


def test_claims_by_id(cli):
    outcome = cli("verify", "Theorem 4", "--format", "json", "--seed", 7)
    (claim,) = outcome.json["claims"]
    assert (outcome.code, claim["id"], claim["source"], claim["verdict"]) == (0, "theorem-4", "Theorem 4", "proved")
    assert "runs at n = 1,000" in claim["evidence"]
    with pytest.raises(InputError, match="Did you mean 'theorem-4'"):
        verify("theorm-4")


@pytest.mark.parametrize(
    ("body", "code", "message"),
    [
        ("claims = [Claim('a', '', '', Values('1 > 2'))]", 1, "refuted"),
        ("claims = [Claim('a', '', '', [])]", 3, "undecided"),
        ("claims = [", 2, "mine.py:2"),
        ("claims = [Claim('a', '', '', Values('T > 0', T=Mean('gredy', 5)))]", 2, "mine.py:2: There is no policy"),
        ("claims = [Claim('a', '', '', Values('T > 0', lambda: 1/0))]", 2, "Claim 'a': ZeroDivisionError"),
        ("claims = [Claim('a', '', '', lambda: True)]", 2, "Use Statement"),
        ("claims = []", 2, "non-empty list"),
    ],
)
def test_users_files(cli, tmp_path, body, code, message):
    (tmp_path / "mine.py").write_text(f"from theorycheck import Claim, Mean, Values\n{body}")
    outcome = cli("verify", tmp_path / "mine.py")
    assert outcome.code == code
    assert message in outcome.out + outcome.err
