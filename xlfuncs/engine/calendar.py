"""Dates as days from 1 January 1970. An anniversary of 29 February is the 28th in other years."""

import numpy as np

from xlfuncs.engine.arrays import Floats, Indices

AGE_KINDS = ("exact", "last", "nearest", "next")

# The first day of each month from January of the year 1, and the month of each day, by look-up.
_FIRST_MONTH, _LAST_MONTH = (1 - 1970) * 12, (10_500 - 1970) * 12
_MONTH_STARTS = (
    np.arange(_FIRST_MONTH, _LAST_MONTH).astype("datetime64[M]").astype("datetime64[D]")
).astype(np.intp)
_MEAN_MONTH = 365.2425 / 12


def month_and_day(days: Indices) -> tuple[Indices, Indices]:
    """Months from January of the year 1, and days from the month's start."""
    month = ((days - _MONTH_STARTS[0]) / _MEAN_MONTH).astype(np.intp)
    month -= _MONTH_STARTS[month] > days
    month += _MONTH_STARTS[month + 1] <= days
    return month, days - _MONTH_STARTS[month]


def date_in(month: Indices, day: Indices) -> Indices:
    """That day of that month, or its last."""
    return np.minimum(_MONTH_STARTS[month] + day, _MONTH_STARTS[month + 1] - 1)


def years_since(origin: Indices, days: Indices) -> Floats:
    """Whole years, and the days since the last anniversary over the days to the next."""
    month, day = month_and_day(origin)
    years = (month_and_day(days)[0] - month) // 12
    years -= date_in(month + 12 * years, day) > days
    last, following = (date_in(month + 12 * whole, day) for whole in (years, years + 1))
    return years + np.divide(days - last, following - last, dtype=float)


def age(birth: Indices, days: Indices, kind: str) -> Floats:
    exact = years_since(birth, days)
    last = np.floor(exact)
    if kind == "nearest":
        month, day = month_and_day(birth)
        return last + (days >= date_in(month + 12 * last.astype(np.intp) + 6, day))
    return {"exact": exact, "last": last, "next": last + 1}[kind]


def new_year(year: Indices) -> Indices:
    return _MONTH_STARTS[12 * (year - 1)]
