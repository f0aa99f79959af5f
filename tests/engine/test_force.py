import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import xlfuncs as xl
from tests.support import RULES, SULT_LAW, TABLE_L, YOUNG_KNOTS, refusal, sult_lx, table

L63, L64, L65, L66, L67 = map(sult_lx, range(63, 68))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("x", "n"), [(0, 3), (64.5, 2), (106.25, 3)])
def test_the_exact_force_integrates_to_survival(rule, x, n):
    birthdays = range(math.ceil(x), math.ceil(x + n))
    hazard = quad(lambda age: xl.mu_x("elt16_m", age, rule), x, x + n, points=birthdays)[0]
    assert math.exp(-hazard) == approx(xl.npx("elt16_m", x, n, rule), rel=1e-10)


def test_textbook_forces_within_a_year():
    model = table("qx", [0.2, 0.5])
    assert xl.mu_x(model, [0.25, 1], "udd") == approx([0.2 / (1 - 0.25 * 0.2), 0.5])
    assert xl.mu_x(model, [0.25, 1], "constant") == approx([-math.log(0.8), math.log(2)])
    assert xl.mu_x(model, [0.25, 1], "balducci") == approx([0.2 / (1 - 0.75 * 0.2), 1])


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["log", "2.20", 2.2], -(math.log(L66 / L65) + math.log(L65 / L64)) / 2),
        (["quadratic", "2.21", 2.21, None, "karup"], (L64 - L66) / (2 * L65)),
        (["quartic", "2.22", " Quartic ", "sprague"], (8 * (L64 - L66) - (L63 - L67)) / (12 * L65)),
    ],
)
def test_galovic_2_20_to_2_22(names, expected):
    for name in names:
        assert xl.mu_x("sult", 65, name) == approx(expected, rel=1e-11)


def test_the_midpoint_rule_gives_the_force_at_the_middle_of_the_year():
    assert xl.mu_x("sult", 65.5, "midpoint") == approx(-math.log(L66 / L65), rel=1e-11)


def test_an_estimate_reads_lx_by_the_rule_given():
    lx = xl.karup_lx("sult", [64.3, 65.3, 66.3])
    assert xl.mu_x("sult", 65.3, "2.21", "karup") == approx((lx[0] - lx[2]) / (2 * lx[1]))
    exact = (sult_lx(64.3) - sult_lx(66.3)) / (2 * sult_lx(65.3))
    assert xl.mu_x(SULT_LAW, 65.3, "2.21") == approx(exact, rel=1e-11)


def test_the_default_works_at_the_first_and_last_ages():
    assert xl.mu_x(TABLE_L, [0, 9, 9.5]) == approx([0.1, 1, 2])
    # Galović (3.7), and the quadratic through the last three knots.
    assert xl.mu_x(YOUNG_KNOTS, [0, 3]) == approx([737 / 100000, 18.5 / 99393])
    assert (xl.mu_x("elt16_m", np.arange(0, 111, 0.25)) > 0).all()


def test_the_default_is_close_to_the_law_behind_the_table():
    ages = np.arange(20, 90, 0.25)
    assert xl.mu_x("sult", ages) == approx(0.00022 + 2.7e-6 * 1.124**ages, rel=0.0025)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("sult", 21, "quartic"), "needs age 19, before the model starts"),
        ((TABLE_L, 9, "log"), "needs survivors at a later age"),
        ((YOUNG_KNOTS, 3, "quadratic"), "close_table"),
        (("pasem2010_m", 2, "quartic"), "negative force"),
        ((TABLE_L, 9, "constant"), "infinite"),
        (("sult", 65, "udd", "karup"), "give only one"),
        (("sult", 65, "karrup"), '#N/A method is "karrup"'),
    ],
)
def test_no_number_where_a_method_has_none(arguments, message):
    assert message in refusal(xl.mu_x, *arguments)
