"""Counting the years of age, of a policy or of the calendar, with one origin for each record."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlfuncs.engine.arrays import ROUNDING, Floats, Indices
from xlfuncs.engine.calendar import date_in, month_and_day


@dataclass(frozen=True)
class Anniversaries:
    """Times are days."""

    month: Indices
    day: Indices

    @classmethod
    def of(cls, dates: Indices, years_then: Any = 0) -> "Anniversaries":
        """`years_then` is the count at those dates."""
        month, day = month_and_day(dates)
        return cls(month - 12 * years_then, day)

    @classmethod
    def new_years(cls, count: int) -> "Anniversaries":
        return cls(np.broadcast_to(np.intp(-12), count), np.broadcast_to(np.intp(0), count))

    def __getitem__(self, rows: Any) -> "Anniversaries":
        return Anniversaries(self.month[rows], self.day[rows])

    def begins(self, years: Indices) -> Indices:
        return date_in(self.month + 12 * years, self.day)

    def count(self, time: Any) -> Indices:
        years = (month_and_day(time)[0] - self.month) // 12
        return years - (self.begins(years) > time)

    def count_before(self, time: Any) -> Indices:
        return self.count(time - 1)


@dataclass(frozen=True)
class WholeYears:
    """Times are ages."""

    origin: Floats

    def __getitem__(self, rows: Any) -> "WholeYears":
        return WholeYears(self.origin[rows])

    def begins(self, years: Indices) -> Floats:
        return self.origin + years

    def count(self, time: Any) -> Indices:
        return np.floor(time - self.origin + ROUNDING).astype(np.intp)

    def count_before(self, time: Any) -> Indices:
        return np.ceil(time - self.origin - ROUNDING).astype(np.intp) - 1


Clock = Anniversaries | WholeYears


def share_gone(clock: Clock, years: Indices, time: Any) -> Floats:
    """How far into that year the time lies."""
    start = clock.begins(years)
    return np.clip((time - start) / (clock.begins(years + 1) - start), 0, 1)
