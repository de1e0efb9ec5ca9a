"""The kinds of claim and of check."""

import pytest

from theorycheck import (
    Average,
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
    verify,
)


def verdict(check):
    return verify(Claim("test", "", "", check)).claims[0].verdict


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
        (LeadingConstant(Policy("simple-random", p1=0), "infinity"), "supported"),
        (LeadingConstant(Policy("grg", tau="sqrt(n)"), "ln(3)/2"), "supported"),
        (LeadingConstant(Policy("grg", tau="n/ln(n)"), "ln(3)/2"), "supported"),
        (LeadingConstant(Policy("grg", tau="0.4 n ln n"), "ln(2)/4", target="n/2"), "supported"),
        (LeadingConstant(Policy("grg", tau="n ln(ln(ln n))"), "(1 + ln 2)/4"), "supported"),  # a longer τ shows it
        (LeadingConstant(Policy("ea"), "0.85914"), "refuted"),
        (LeadingConstant(Policy("ea", rate="1/n + 1/n^(3/2)"), "(e-1)/2"), "proved"),
        (Values("T = 7/2", T=Mean("rls", 2, problem="onemax", start=0, rational=True)), "refuted"),
        (Values("T = 3", T=Mean("rls", 2, problem="onemax", start=0, rational=True)), "proved"),
        (Simulated(Mean("ea", 10, problem="jump:2", offspring=2)), "supported"),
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
        (Statement("T <= n", "n integer, n >= 2", model="T = rls --problem onemax"), "refuted"),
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
    assert sorted(claim["given"]) == ["premise-1", "premise-3", "theorem-3"]
    assert {"id": "theorem-4-remainder", "verdict": "proved"} in claim["uses"]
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
        ("claims = [Claim('a', '', '', [], uses='a')]", 2, "mine.py: The claims rest on each other in a cycle"),
        ("claims = [Claim('a', '', '', Values('1 < 2'), uses='theorem-3')]", 2, "Did you mean 'paper:theorem-3'"),
        ("claims = [Claim('a', '', '', Values('1 < 2'), uses='paper:theorem-2')]", 0, "proved, given Theorem 2"),
        ("claims = []", 2, "non-empty list"),
    ],
)
def test_users_files(cli, tmp_path, body, code, message):
    (tmp_path / "mine.py").write_text(f"from theorycheck import Claim, Mean, Values\n{body}")
    outcome = cli("verify", tmp_path / "mine.py")
    assert outcome.code == code
    assert message in outcome.out + outcome.err
