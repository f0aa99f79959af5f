"""Values from other libraries and textbooks, and faults that their users reported."""

import math

import pytest
from pytest import approx

import xlfuncs as xl
from tests.support import SULT_LAW, TABLE_L, reference_value, shared_rows, table

ILLUSTRATIVE = xl.makeham(0.0007, 0.00005, 10**0.04)


def first_year_at_4_percent():
    return 1000 * xl.insurance("sult", 50, [["term", "forward"], [1, 0.04], [2, 0.05]])


def deviation_of_the_loss():
    """The loss is (1 + P/d) Z - P/d."""
    factor = 1 + xl.net_premium("sult", 45, 0.05) * 1.05 / 0.05
    return 200000 * factor * math.sqrt(xl.insurance_variance("sult", 45, 0.05))


AT_ONCE = {"m": 12, "claim_m": "continuous", "amount": 100000}
ROWS = {
    "R01": lambda: xl.nqx(ILLUSTRATIVE, 65, 10, 15, "udd"),
    "R02": lambda: xl.annuity_due(ILLUSTRATIVE, 26, 0.06, fractional="udd"),
    "R03": lambda: xl.annuity_due(ILLUSTRATIVE, 110, 0.06, fractional="udd"),
    "R04": lambda: xl.insurance(ILLUSTRATIVE, 30, 0.06),
    "R05": lambda: xl.insurance(ILLUSTRATIVE, 77, 0.06, moment=2),
    "R06": lambda: xl.insurance_variance("illustrative", 30, 0.04, "term", 10),
    "R07": lambda: xl.increasing_insurance("illustrative", 50, 0.06),
    "R11": lambda: xl.insurance(TABLE_L, 8.3, 0, m=2),
    "R12": lambda: xl.annuity_due(TABLE_L, 6.2, 0.04, m=4),
    "R13": lambda: xl.life_lx("sult", 82),
    "R14": lambda: 100000 * xl.npx("sult", 20, 80),
    "R15": lambda: xl.insurance("sult", 20, 0.05),
    "R16": lambda: xl.insurance("sult", 63, 0.05, moment=2),
    "R17": lambda: xl.endowment("sult", 91, 0.05, 10),
    "R18": lambda: xl.annuity_due("sult", 20, 0.05),
    "R19": lambda: xl.annuity_due(SULT_LAW, 80, 0.05, m=4),
    "R20": first_year_at_4_percent,
    "R21": lambda: 100000 * xl.insurance(xl.adjust_table("sult", 0.8, 0, 0, 80, 80), 80, 0.05),
    "R22": lambda: xl.gross_premium(
        "sult", 35, 0.05, amount=100000, initial_share=0.19, renewal_share=0.04
    ),
    "R23": lambda: (
        xl.gross_premium(
            "sult",
            40,
            0.05,
            pay_years=20,
            initial=200,
            initial_share=0.04,
            renewal_share=0.04,
            **AT_ONCE,
        )
        / 12
    ),
    "R24": deviation_of_the_loss,
    "R25": lambda: xl.gross_reserve(
        "sult", 45, 0.05, 10, "endowment", 20, premium=12 * 253, **AT_ONCE
    ),
    "R26": lambda: 1000 * xl.reserve("sult", 40, 0.05, 10, "endowment", 30, method="fpt"),
    "R27": lambda: xl.life_lx("ssult", 22) / xl.npx(xl.select_table("ssult", 20), 20, 2),
    "R28": lambda: xl.annuity_due(xl.select_table("ssult", 40), 40, 0.05),
    "R29": lambda: 500000 * xl.net_premium(xl.select_table("ssult", 50), 50, 0.05, "endowment", 20),
    "R30": lambda: xl.npx(table("qx", [0.12]), 0, 7 / 12),
    "R31": lambda: xl.npx(table("qx", [0.12]), 0, 7 / 12, "constant"),
    "R32": lambda: xl.npx(table("qx", [0.2, 0.5]), 0, 1.5, "constant"),
    "R33": lambda: xl.npx(table("lx", [4832555, 4821937, 4810206, 4797185], 50), 50, 3),
}


@pytest.mark.parametrize("identity", ROWS)
def test_reference_values(identity):
    assert ROWS[identity]() == reference_value(identity)


def test_the_illustrative_life_table_of_bowers():
    rows = [[row["age"], row["lx"]] for row in shared_rows("data/soa_illustrative_life_table.csv")]
    assert xl.annuity_due([["age", "lx"], *rows], 65, 0.06) == approx(9.8969, abs=5e-5)


class TestReportedFaults:
    """The right answers of cases/pitfalls.md."""

    def test_the_last_term_is_kept(self):
        p7, p8 = (xl.npx(TABLE_L, age, range(4)) for age in (7, 8))
        assert (p7 + p8 - p7 * p8).sum() == approx(2.166667, abs=5e-7)
        assert xl.annuity_due(TABLE_L, 7, 0) == approx(2)

    def test_the_last_part_of_a_year_is_kept(self):
        assert xl.insurance(TABLE_L, 6.2, 0, m=2) == approx(1)

    def test_monthly_values_are_exact(self):
        assert xl.annuity_immediate(TABLE_L, 5, 0.04, m=12) == approx(2.302665, abs=5e-7)
        assert xl.woolhouse(TABLE_L, 5, 0.04, timing="immediate") == approx(2.308857, abs=5e-7)

    def test_deferment_counts_once(self):
        assert xl.nqx(table("qx", [0.1, 0.2, 0.3, 1]), 0, 2, 1) == approx(0.396)

    def test_the_mean_is_squared_once(self):
        assert xl.insurance_variance(table("qx", [0.25, 1]), 0, 0.05) == approx(
            0.00038564, abs=5e-9
        )

    def test_survival_within_a_year(self):
        assert xl.npx(table("qx", [0.5] * 5), 1.25, 0.5, "constant") == approx(0.707107, abs=5e-7)

    def test_the_starting_fraction_counts(self):
        assert xl.npx(table("qx", [0.5]), 0.5, 0.5) == approx(0.666667, abs=5e-7)

    def test_a_table_may_start_at_any_age(self):
        assert xl.life_expectancy(table("qx", [0.1, 1], 20), 20, "curtate") == approx(0.9)

    def test_tables_do_not_leak_even_through_one_list(self):
        rows = table("qx", [0.1, 1])
        for q in (0.1, 0.3, 0.1):
            rows[1][1] = q
            assert xl.nqx(rows, 0) == approx(q)

    def test_a_fractional_term_at_rate_0(self):
        exact = math.fsum((1 - k / 120) / 12 for k in range(30))
        assert xl.annuity_due(TABLE_L, 0, 0, 2.5, 12) == approx(exact, rel=1e-13)
