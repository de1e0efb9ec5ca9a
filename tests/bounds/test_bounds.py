import math
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st

from theorycheck import InputError, bound, derive, table1

VARIANTS = st.sampled_from(["stated", "stage-start", "uncapped"])
RATIOS = st.sampled_from(["0.000001", "0.3", "1", "2.5", "17", "100", "3000"])


def term_by_term(k, c, w, stages, variant):
    """Theorem 15 as the paper states it."""
    with mpmath.workdps(60):
        c, total = mpmath.mpf(c), 0
        for j in range(1, stages + 1):
            y, early = 1 - mpmath.mpf(j) / w, 1 - mpmath.mpf(j - (variant == "stage-start")) / w
            top, bottom = k * c, -k
            for m in range(1, k + 1):
                wait = min(c, 1) if m == 1 else c if j == w else 1 / (m * y ** (m - 1))
                top += mpmath.exp(m * c * early ** (m - 1)) * (wait if variant == "uncapped" else min(wait, c))
                bottom += mpmath.exp(m * c * y ** (m - 1))
            total += top / (w * bottom)
        return Decimal(mpmath.nstr(total / 2, 50))


@pytest.mark.parametrize("row", reference.VALUES["bounds"])
def test_reference_values(row):
    assert bound(k=row["k"], tau=row["tau"], w=row["w"], variant=row["variant"], digits=30).value == row["value"]


@settings(max_examples=40)
@given(st.integers(1, 6), RATIOS, st.integers(1, 1500), st.sampled_from(["1", "0.37"]), VARIANTS)
def test_both_methods_against_term_by_term(k, c, w, share, variant):
    result = bound(k=k, tau=f"{c}n", w=w, target=f"{share}n", variant=variant, digits=20, certify=True)
    truth = term_by_term(k, c, w, math.ceil(Fraction(share) * w), variant)
    assert Decimal(result.enclosure[0]) <= truth <= Decimal(result.enclosure[1])
    assert Decimal(result.value) == Decimal(f"{truth:.19e}")


@settings(max_examples=25)
@given(st.integers(1, 7), RATIOS, st.sampled_from([10**5, 10**9 + 7]), VARIANTS, st.sampled_from([3, 12, 45]))
def test_digits_against_the_enclosure(k, c, w, variant, digits):
    result = bound(k=k, tau=f"{c}n", w=w, variant=variant, digits=digits, certify=True)
    assert {Decimal(f"{Decimal(end):.{digits - 1}e}") for end in result.enclosure} == {Decimal(result.value)}


def test_true_constant_is_below_the_bound():
    result = bound(tau="5n", digits=6, true_constant=True)
    assert (result.true_constant, result.value) == ("0.442885", "0.464911")


def test_conditions_at_a_given_n():
    outside = " ".join(bound(tau="10n", n=10_000).notes)
    assert "τ = 100,000 is outside" in outside
    assert "w = 100,000 is outside" in outside
    assert "outside" not in " ".join(bound(tau="2n", n=10**8, w=1000).notes)


@pytest.mark.parametrize(
    "options", [{"tau": "100"}, {"tau": "5n", "w": 0}, {"tau": "5n", "variant": "x"}, {"tau": "1e9 n"}]
)
def test_refusals(options):
    with pytest.raises(InputError):
        bound(**options)


def test_global_precision_is_left_alone():
    before = mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap
    bound(tau="5n", digits=40, certify=True, true_constant=True)
    assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == before


def test_table_explains_every_printed_cell():
    cells = {(cell.k, cell.tau): cell for cell in table1().cells}
    sources = [sum(word in cell.why for cell in cells.values()) for word in ("stage-start", "uncapped", "limit")]
    assert (len(cells), sources, sum(cell.differs for cell in cells.values())) == (24, [8, 5, 11], 19)
    assert cells[18, "0.1 n ln(n)"].value == derive("optimal", k=18, digits=5).value
    assert "cut off" in cells[4, "0.1 n ln(n)"].why


def test_variants_reproduce_the_print():
    early = table1(k="2,3,4,5", tau="5n,50n", variant="stage-start").cells
    assert [cell.value for cell in early] == [cell.printed for cell in early]
    assert not any(cell.differs for cell in table1(k="11,18", tau="5n,50n", variant="uncapped", w=1000).cells)


def test_other_rows_have_no_print():
    (cell,) = table1(k=[7], tau=["20n"]).cells
    assert (cell.printed, cell.differs, cell.value) == (None, False, bound(k=7, tau="20n", digits=5).value)


def test_results_show_themselves():
    table = table1(k=[2], tau="5n,100n")
    assert repr(table) == "<Table1 of 2 cells, 2 unlike the print>"
    assert "0.46491 (0.46493 a)" in table._repr_html_()
    assert repr(bound(tau="5n", digits=5)) == "<Bound for k = 2, tau = 5n, w = 100,000: 0.46491>"
