"""Examples 1.1 to 2.7, and Table 2.1."""

from openpyxl import Workbook

from xlfuncs.samples.checks import CheckSheet
from xlfuncs.samples.thesis.inputs import TABLE_2_1

# Differences of the printed lx, at the two ages where the printed dx is not that difference.
_ROUNDED_APART = {32: 41.77, 33: 45.80}


def add_chapter_1(book: Workbook) -> CheckSheet:
    checks = CheckSheet(
        book,
        "Chapter 1",
        "Chapter 1: survival models",
        "example_law is S(x) = (1 - x/120)^(1/6), the generalised law of De Moivre.",
    )
    figure, formula = checks.figure, checks.formula
    checks.section("Example 1.1")
    figure("(a) A newborn reaches 30", "0.9532", "=npx(example_law,0,30)")
    figure("(b) A life aged 30 dies before 50", "0.0410", "=nqx(example_law,30,20)")
    figure("(c) A life aged 40 reaches 65", "0.9395", "=npx(example_law,40,25)")
    checks.section("Section 1.2")
    figure(
        "Death within a day of turning 50", "0.000012", "=nqx(makeham(force_at_50,0,1),50,1/365)"
    )
    checks.section("Example 1.2: mu(x) = 1 / (720 - 6x)")
    for age in (0, 60, 119):
        formula(f"Force at {age}", f"=1/(720-6*{age})", f"=mu_x(example_law,{age})", 10)
    checks.section("Example 1.3: Gompertz survival, exp(-B c^x (c^t - 1) / ln c)")
    for age, years in ((20, 30), (65, 10.5)):
        hazard = f"gompertz_growth^{age}*(gompertz_growth^{years}-1)/LN(gompertz_growth)"
        formula(
            f"From age {age} for {years} years",
            f"=EXP(-gompertz_level*{hazard})",
            f"=npx(gompertz_law,{age},{years})",
            10,
        )
    checks.section("Example 1.4")
    figure("q at 20", "0.00167", "=nqx(example_law,20)")
    figure("q at 110", "0.01741", "=nqx(example_law,110)")
    figure("Force at 20.5", "0.00168", "=mu_x(example_law,20.5)")
    figure("Force at 110.5", "0.01754", "=mu_x(example_law,110.5)")
    checks.section("Example 1.5")
    figure("(a) Complete expectation at 30", "77.143", "=life_expectancy(example_law,30)")
    figure("(b) Complete expectation at 80", "34.286", "=life_expectancy(example_law,80)")
    variance = "lifetime_variance(example_law,30)"
    figure("Variance of T over (120 - x)^2", "0.056515", f"={variance}/(limiting_age-30)^2")
    figure("Its square root", "0.23773", f"=SQRT({variance})/(limiting_age-30)")
    figure("(a) Standard deviation of T at 30", "21.396", f"=SQRT({variance})")
    figure("(b) Standard deviation of T at 80", "9.509", "=SQRT(lifetime_variance(example_law,80))")
    checks.section("Section 1.5: whole years K, at age 116")
    survive = "(1-{1,2,3}/4)^(1/6)"
    mean = f"SUMPRODUCT({survive})"
    formula("Mean of K, by (1.24)", f"={mean}", '=life_expectancy(example_law,116,"curtate")', 10)
    formula(
        "Variance of K",
        f"=SUMPRODUCT({{1,3,5}}*{survive})-{mean}^2",
        '=lifetime_variance(example_law,116,"curtate")',
        10,
    )
    formula(
        "Mean of K plus one half, (1.25)",
        f"={mean}+1/2",
        '=life_expectancy(example_law,116,"complete","",0,"udd")',
        10,
        "The approximation is exact under uniform deaths.",
    )
    return checks


def add_chapter_2(book: Workbook) -> CheckSheet:
    checks = CheckSheet(
        book,
        "Chapter 2",
        "Chapter 2: life tables and fractional ages",
        'Deaths are uniform within each year unless the formula says "constant".',
    )
    _table_2_1(checks)
    _examples(checks)
    _estimates_of_the_force(checks)
    return checks


def _table_2_1(checks: CheckSheet) -> None:
    checks.section("Table 2.1: dx from lx")
    # The last dx defines lx at 40, so checking it against that would prove nothing.
    for age, _, deaths in TABLE_2_1[:-1]:
        right = _ROUNDED_APART.get(age)
        checks.figure(
            f"Deaths at {age}",
            f"{deaths:.2f}",
            f"=Inputs!$F$6*nqx(table_2_1,30,1,{age - 30})",
            f"lx and dx were rounded separately: the printed lx give {right:.2f}." if right else "",
            right,
        )


def _examples(checks: CheckSheet) -> None:
    figure = checks.figure
    checks.section("Example 2.1")
    figure("(a) Survivors at 40", "9453.97", "=karup_lx(table_2_1,40)")
    figure("(b) From 30, surviving 10 years", "0.94540", "=npx(table_2_1,30,10)")
    figure("(c) q at 35", "0.00564", "=nqx(table_2_1,35)")
    figure("(d) From 30, dying within 5 years", "0.02107", "=nqx(table_2_1,30,5)")
    figure(
        "(e) From 30, dying between 35 and 36",
        "0.00552",
        "=nqx(table_2_1,30,1,5)",
        "This is the deferred probability 5|q30; the working prints it without its bar.",
    )
    checks.section("Example 2.2")
    figure("From 40.2, dying within 0.4 years", "0.0002108", "=nqx(rates_40,40.2,0.4)")
    checks.section("Example 2.3")
    figure("p at 33", "0.995367", "=npx(table_2_1,33)")
    figure("From 34, surviving 0.7 years", "0.996424", "=npx(table_2_1,34,0.7)")
    figure("(a) From 33, dying within 1.7 years", "0.008192", "=nqx(table_2_1,33,1.7)")
    figure("(b) From 33.5, dying within 1.7 years", "0.008537", "=nqx(table_2_1,33.5,1.7)")
    checks.section("Example 2.4")
    figure("Force just before 41", "0.0005273", '=mu_x(rates_40,40.999999,"udd")')
    figure("Force at 41", "0.000571", '=mu_x(rates_40,41,"udd")')
    checks.section("Example 2.5")
    figure("From 70.6, dying within 0.4 years", "0.004191", "=nqx(rates_70,70.6,0.4)")
    figure("From 71, dying within 0.3 years", "0.003501", "=nqx(rates_70,71,0.3)")
    figure("From 70.6, dying within 0.7 years", "0.007678", "=nqx(rates_70,70.6,0.7)")
    checks.section("Example 2.6")
    figure("From 40.2, dying within 0.4 years", "0.0002108", '=nqx(rates_40,40.2,0.4,0,"constant")')
    checks.section("Example 2.7")
    figure("From 70.6, dying within 0.4 years", "0.004178", '=nqx(rates_70,70.6,0.4,0,"constant")')
    figure("From 71, dying within 0.3 years", "0.003515", '=nqx(rates_70,71,0.3,0,"constant")')
    figure("From 70.6, dying within 0.7 years", "0.007679", '=nqx(rates_70,70.6,0.7,0,"constant")')


def _estimates_of_the_force(checks: CheckSheet) -> None:
    l32, l33, l34, l35, l36, l37 = (f"Inputs!F{row}" for row in range(8, 14))
    checks.section("Sections 2.4 to 2.6, on Table 2.1")
    for equation, printed in (
        ("2.20", f"=-(LN({l36}/{l35})+LN({l35}/{l34}))/2"),
        ("2.21", f"=({l34}-{l36})/(2*{l35})"),
        ("2.22", f"=(8*({l34}-{l36})-({l33}-{l37}))/(12*{l35})"),
    ):
        live = f'=mu_x(table_2_1,35,"{equation}")'
        checks.formula(f"Force at 35 by ({equation})", printed, live, 10)
    checks.formula(
        "Karup's lx at 34.5",
        f"=(9*({l34}+{l35})-({l33}+{l36}))/16",
        "=karup_lx(table_2_1,34.5)",
        6,
        "Corollary 2.1 lacks its factor 1/2; the coefficients that follow it are right.",
    )
    checks.formula(
        "Sprague's lx at 34.5",
        f"=(150*({l34}+{l35})-25*({l33}+{l36})+3*({l32}+{l37}))/256",
        "=sprague_lx(table_2_1,34.5)",
        6,
    )
