"""Yield curves. A flat rate needs no object: it is an array of annual effective rates."""

from dataclasses import dataclass

import numpy as np

from xlfuncs.engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class YieldCurve:
    """The forward rate is constant between terms, and the last rate given holds after them."""

    terms: Floats
    log_accumulations: Floats
    final_force: float

    @classmethod
    def from_spot(cls, terms: Floats, rates: Floats) -> "YieldCurve":
        forces = np.log1p(rates)
        return cls(np.append(0, terms), np.append(0, terms * forces), forces[-1])

    @classmethod
    def from_forward(cls, terms: Floats, rates: Floats) -> "YieldCurve":
        """Each rate holds for the period that ends at its term."""
        forces = np.log1p(rates)
        accumulated = np.cumsum(np.diff(terms, prepend=0) * forces)
        return cls(np.append(0, terms), np.append(0, accumulated), forces[-1])

    @property
    def least_force(self) -> float:
        """The lowest force of interest at any time."""
        forward = np.diff(self.log_accumulations) / np.diff(self.terms)
        return min(forward.min(), self.final_force)

    def excess(self, t: Floats) -> Floats:
        """The log of the accumulation to time t, less what `final_force` alone would give."""
        return np.interp(t, self.terms, self.log_accumulations - self.final_force * self.terms)


Interest = Floats | YieldCurve
