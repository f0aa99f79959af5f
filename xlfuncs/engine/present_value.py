"""The expected present value of payments made while a life survives.

Annuities and the moments of a lifetime are all this one sum, or this one integral.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlfuncs.engine import quadrature
from xlfuncs.engine.arrays import ROUNDING, Floats, Indices, blocks, distinct_rows
from xlfuncs.engine.errors import require, show
from xlfuncs.engine.interest import Interest, YieldCurve
from xlfuncs.engine.survival import MAX_YEARS, SurvivalModel

CONTINUOUS = math.inf
MAX_PAYMENTS = 20_000_000


@dataclass(frozen=True)
class Payments:
    """1 a year in `m` parts, for `term` years that start after `defer`.

    The amount grows by `growth` on each anniversary of the start. `amount`, if given, multiplies
    it by a function of the time since the start.
    """

    defer: Floats
    term: Floats
    m: float
    growth: Floats
    in_arrears: bool = False
    amount: Callable[[Floats], Floats] | None = None

    def count(self, years: Floats) -> Floats:
        """How many payments fall within so many years of the start."""
        if self.in_arrears:
            return np.floor((years + ROUNDING) * self.m)
        return np.ceil((years - ROUNDING) * self.m)

    def last_time(self) -> Floats:
        """The time from the start to the last payment; negative if there is none."""
        if self.m == CONTINUOUS:
            return np.where(self.term > 0, self.term, -1)
        count = self.count(self.term)
        return np.where(count > 0, (count - 1 + self.in_arrears) / self.m, -1)


@dataclass(frozen=True)
class _Flow:
    """Expected discounted payments, seen from their start by a life who has reached it."""

    model: SurvivalModel
    payments: Payments
    age: Floats
    force_of_interest: Floats
    curve: YieldCurve | None
    force_of_growth: Floats

    def at(self, rows: Indices, t: Floats) -> Floats:
        """The yearly rate of payment times discount and survival, with a row for each of `rows`."""
        column = rows[:, None]
        exponent = self.force_of_interest[column] * -t
        if self.force_of_growth.any():
            exponent += self.force_of_growth[column] * np.floor(t)
        if self.curve:
            start = self.payments.defer[column]
            exponent -= self.curve.excess(start + t) - self.curve.excess(start)
        flow = np.exp(exponent) * self.model.survival(self.age[column], t)
        return flow * self.payments.amount(t) if self.payments.amount else flow

    def distinct(self, *more: Floats) -> tuple[Indices, Indices]:
        timing = (self.payments.defer,) if self.curve else ()
        return distinct_rows(self.age, self.force_of_interest, self.force_of_growth, *timing, *more)


def present_value(model: SurvivalModel, x: Floats, rate: Interest, payments: Payments) -> Floats:
    model.check_start(x)
    last_time = payments.last_time()
    model.check_reach(np.where(last_time < 0, x, x + payments.defer + last_time))

    if isinstance(rate, YieldCurve):
        curve, force_of_interest = rate, np.full_like(x, rate.final_force)
        log_discount = -force_of_interest * payments.defer - rate.excess(payments.defer)
    else:
        curve, force_of_interest = None, np.log1p(rate)
        log_discount = -force_of_interest * payments.defer
    reaches_start = model.survival(x, payments.defer)
    pays = (reaches_start > 0) & (last_time >= 0)
    age = np.where(pays, x + payments.defer, x)
    flow = _Flow(model, payments, age, force_of_interest, curve, np.log1p(payments.growth))

    # A curve's early rates may lie below its last one.
    least_force = curve.least_force if curve else force_of_interest
    horizon = model.horizon(age, flow.force_of_growth - least_force)
    require(
        ~pays | (np.minimum(payments.term, horizon) <= MAX_YEARS),
        lambda i: (
            f"the value at age {show(x[i])} does not converge within {MAX_YEARS:,} years: "
            "mortality and interest are too low for these payments. Give a term n"
        ),
    )
    if payments.m == CONTINUOUS:
        value = _integrate(flow, np.where(pays, np.minimum(payments.term, horizon), 0))
    else:
        # One more payment than the horizon holds, since an excerpt has survivors at its end.
        count = np.minimum(payments.count(payments.term), payments.count(horizon) + 1)
        value = _add_up(flow, np.where(pays, count, 0))
    return np.where(pays, value * reaches_start * np.exp(log_discount), 0)


def _add_up(flow: _Flow, count: Floats) -> Floats:
    m = flow.payments.m
    require(
        count <= MAX_PAYMENTS,
        lambda _: f'm is {show(m)}: that is over {MAX_PAYMENTS:,} payments. Use "continuous"',
    )
    counts = count.astype(np.intp)

    def running_totals(rows: Indices, payments: int) -> Floats:
        times = (np.arange(max(payments, 1)) + flow.payments.in_arrears) / m
        return flow.at(rows, times).cumsum(axis=1)

    # Elements that differ only in their term share one row of running totals.
    example, group = flow.distinct()
    longest = np.zeros(len(example), np.intp)
    np.maximum.at(longest, group, counts)
    by_length = np.argsort(-longest)
    rank = np.argsort(by_length)[group]
    elements = np.argsort(rank)
    starts = np.append(0, np.bincount(rank).cumsum())
    value = np.empty(len(counts))
    for block in blocks(longest[by_length]):
        totals = running_totals(example[by_length[block]], longest[by_length[block.start]])
        inside = elements[starts[block.start] : starts[block.stop]]
        value[inside] = totals[rank[inside] - block.start, counts[inside] - 1]
    return value / m


def _integrate(flow: _Flow, years: Floats) -> Floats:
    example, group = flow.distinct(years)
    by_length = np.argsort(-years[example])
    terms = flow.curve.terms if flow.curve else np.empty(0)
    widths = (2 * np.ceil(years[example[by_length]]) + len(terms)) * quadrature.NODES
    value = np.empty(len(example))
    for block in blocks(widths.astype(np.intp)):
        value[by_length[block]] = _integrate_rows(flow, example[by_length[block]], years, terms)
    return value[group]


def _integrate_rows(flow: _Flow, rows: Indices, years: Floats, terms: Floats) -> Floats:
    """The flow is smooth between anniversaries, birthdays and the terms of a yield curve."""
    column = rows[:, None]
    anniversaries = np.tile(np.arange(np.ceil(years[rows].max()) + 1), (len(rows), 1))
    birthdays = anniversaries + -flow.age[column] % 1
    edges = np.hstack([anniversaries, birthdays, terms - flow.payments.defer[column]])
    edges = np.sort(np.clip(edges, 0, years[column]), axis=1)
    return quadrature.integrate(lambda which, t: flow.at(rows[which], t), edges)
