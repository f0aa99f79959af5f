"""The time for which each record is observed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlfuncs.engine.arrays import Floats, Indices
from xlfuncs.engine.errors import VALUE, ActuarialError
from xlfuncs.engine.experience.clocks import Clock, share_gone

AGE, YEAR, POLICY_YEAR = AXES = ("age", "year", "policy_year")
SURVIVED = -1


@dataclass(frozen=True)
class Spells:
    """From `start` until just before `end`, both in days or both as ages."""

    start: NDArray[Any]
    end: NDArray[Any]
    # The number of the studied cause that ended it, or SURVIVED.
    cause: Indices
    clocks: dict[str, Clock]
    lives: Floats
    amounts: Floats
    # The number of each record's group.
    group: Indices

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Any) -> "Spells":
        columns = ("start", "end", "cause", "lives", "amounts", "group")
        clocks = {axis: clock[rows] for axis, clock in self.clocks.items()}
        return replace(self, clocks=clocks, **{c: getattr(self, c)[rows] for c in columns})

    def clock_for(self, axes: Sequence[str], wanted: str | None = None) -> str:
        """The axis whose years measure the time. It refuses axes that the records lack."""
        for axis in (*axes, wanted):
            if axis and axis not in self.clocks:
                needed = "a column birth or entry_age" if axis == AGE else "dates"
                raise ActuarialError(f"records need {needed} to be split by {axis}", VALUE)
        return wanted or (AGE if AGE in self.clocks else POLICY_YEAR)

    def years(self, axis: str) -> tuple[Indices, Indices]:
        """The first and the last year that each spell touches."""
        first = self.clocks[axis].count(self.start)
        return first, np.maximum(first, self.clocks[axis].count_before(self.end))

    def times(self, axis: str) -> tuple[Floats, Floats]:
        """The start and the end, in years with their fractions."""
        clock, (first, last) = self.clocks[axis], self.years(axis)
        return first + share_gone(clock, first, self.start), last + share_gone(
            clock, last, self.end
        )
