"""What defines a family of laws."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from xlfuncs.engine.arrays import Floats


@dataclass(frozen=True)
class Limit:
    """The values that a parameter may take."""

    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = False
    reason: str = ""

    def holds(self, value: float) -> bool:
        return (value >= self.low if self.includes_low else value > self.low) and value < self.high


ANY = Limit()
POSITIVE = Limit(0, reason="it must be above 0")
NOT_NEGATIVE = Limit(0, includes_low=True, reason="it must not be negative")
GROWTH = Limit(
    1, includes_low=True, reason="below 1. It is the yearly growth factor of the force, such as 1.1"
)
FRACTION = Limit(0, 1, reason="it must lie between 0 and 1")


@dataclass(frozen=True, eq=False)
class Family:
    """Each function takes its ages and times, and then the parameters in order.

    A family has `force`, with `hazard` (its integral from x to x + t) if that has a closed form.
    Or it has `yearly`, which is -ln px at whole ages, and its force is constant within each year.
    """

    name: str
    formula: str
    parameters: Mapping[str, Limit]
    force: Callable[..., Floats] | None = None
    hazard: Callable[..., Floats] | None = None
    yearly: Callable[..., Floats] | None = None
    defaults: Mapping[str, float] = field(default_factory=dict)
    # Raises where the parameters are wrong together.
    check: Callable[..., Any] | None = None
