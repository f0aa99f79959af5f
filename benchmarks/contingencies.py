"""Annuities on one life, on two, and in a state."""

import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import xlfuncs
from benchmarks.measuring import Result, agree, at_scale, faster, timed, within

xl: Any = xlfuncs
COUNT, SAMPLE = 100_000, 500
# The Standard Ultimate law, written out.
AGES = np.arange(131.0)
LX = 1e5 * np.exp(-0.00022 * AGES - 2.7e-6 / np.log(1.124) * (1.124**AGES - 1))
QX = np.append(1 - LX[1:] / LX[:-1], 1)
TABLE = [["age", "qx"], *np.column_stack([AGES, QX]).tolist()]


def _policies(count: int) -> tuple[Any, Any, Any]:
    random = np.random.default_rng(1)
    return (
        random.integers(20, 70, count),
        random.integers(1, 41, count),
        random.uniform(0.01, 0.06, count),
    )


def _alive(x: Any, t: Any) -> Any:
    return np.interp(x + t, AGES, LX) / np.interp(x, AGES, LX)


def scalar_calls() -> Iterator[Result]:
    cells = [*TABLE[:110], [109.0, 1.0]]
    for name, *arguments in (("npx", 65.0, 10.0), ("annuity_due", 65.0, 0.05)):
        call = xl.CATALOGUE[name].in_cell
        seconds, values = timed(lambda f=call, a=arguments: [f(cells, *a) for _ in range(1000)])  # type: ignore[misc]
        agree(values[0], _alive(65, 10) if name == "npx" else 13.5498, 1e-4)
        yield within(f"One `{name}` from the cells of a 110-row range", seconds / 1000, 100e-6)
    script = "import xlfuncs; xlfuncs.annuity_due('elt16_m', 65, 0.03)"
    seconds, _ = timed(lambda: subprocess.run([sys.executable, "-c", script], check=True))
    yield within("Starting Python and answering a first formula", seconds, 1)


def annuities_at_one_rate() -> Iterator[Result]:
    import pyliferisk

    x, n, _ = _policies(COUNT)
    peer, pairs = (
        pyliferisk.Actuarial(qx=(1000 * QX).tolist(), i=0.05),
        [*zip(x.tolist(), n.tolist(), strict=True)],
    )
    ours, values = timed(lambda: xl.annuity_due(TABLE, x, 0.05, n), 15)
    theirs, expected = timed(lambda: [pyliferisk.aaxn(peer, *pair) for pair in pairs], 15)
    agree(values, expected)
    yield faster("100,000 temporary annuities at one rate", ours, "pyliferisk", theirs, 5)


def annuities_at_own_rates() -> Iterator[Result]:
    from actuarialmath import LifeTable

    x, n, rates = _policies(COUNT)
    peer = LifeTable(udd=True).set_table(q=dict(enumerate(QX.tolist())))
    sample = [*zip(x[:SAMPLE].tolist(), n.tolist(), rates.tolist(), strict=False)]
    ours, values = timed(lambda: xl.annuity_due(TABLE, x, rates, n))
    theirs, expected = timed(
        lambda: [
            peer.set_interest(i=i).temporary_annuity(age, t=years) for age, years, i in sample
        ],
        2,
    )
    agree(values[:SAMPLE], expected, 1e-6)
    yield faster(
        "The same, each at its own rate", ours, "actuarialmath", theirs * COUNT / SAMPLE, 500
    )


def monthly_annuities() -> Iterator[Result]:
    x, n, rates = _policies(COUNT)
    x = x + np.random.default_rng(2).uniform(size=COUNT)
    seconds, values = timed(lambda: xl.annuity_due(TABLE, x, rates, n, 12), 3)
    for at in range(SAMPLE):
        t = np.arange(12 * n[at]) / 12
        agree(values[at], _alive(x[at], t) @ (1 + rates[at]) ** -t / 12)
    yield within("The same, monthly at fractional ages", seconds, 0.5)


def value_policies(count: int) -> float:
    x, n, rates = _policies(count)
    return timed(lambda: xl.annuity_due(TABLE, x, rates, n), 2)[0]


def ten_million_policies() -> Iterator[Result]:
    yield at_scale(
        "Ten million annuities, each at its own rate", __name__, "value_policies", 10_000_000
    )


def joint_annuities() -> Iterator[Result]:
    x, y = np.random.default_rng(3).uniform(50, 90, (2, COUNT))
    seconds, values = timed(lambda: xl.joint_annuity_due("elt16_m", x, "elt16_f", y, 0.03), 3)
    t = np.arange(70)
    both = xl.npx("elt16_m", x[:SAMPLE, None], t) * xl.npx("elt16_f", y[:SAMPLE, None], t)
    agree(values[:SAMPLE], both @ 1.03**-t)
    yield within("100,000 joint annuities at fractional ages", seconds, 0.5)


def multi_state_value() -> Iterator[Result]:
    sick, dead = (
        xl.makeham(4e-4, 3.4674e-6, np.exp(0.138155)),
        xl.makeham(5e-4, 7.5858e-5, np.exp(0.087498)),
    )
    states = [
        ["from", "to", "force", "factor"],
        [0, 1, sick, 1],
        [0, 2, dead, 1],
        [1, 2, dead, 1],
        [1, 0, sick, 0.1],
    ]
    seconds, value = timed(
        lambda: xl.state_annuity(states, 40, np.expm1(0.04), 1, 20, "continuous")
    )
    # The exact solution of the sickness model of Dickson, Hardy and Waters.
    agree(value, 0.3171571, 1e-6)
    yield within("A 20-year sickness annuity, with recovery", seconds, 0.02)


BENCHMARKS = (
    scalar_calls,
    annuities_at_one_rate,
    annuities_at_own_rates,
    monthly_annuities,
    ten_million_policies,
    joint_annuities,
    multi_state_value,
)
