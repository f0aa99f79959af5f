"""Laws of mortality. A law is its parameters, its force and the integral of that force."""

import math
from dataclasses import astuple, dataclass, fields
from typing import Any, ClassVar, Protocol

import numpy as np

from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.errors import ActuarialError, show


class Law(Protocol):
    """A frozen dataclass whose fields are the parameters. Making one checks them."""

    name: ClassVar[str]
    formula: ClassVar[str]
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __hash__(self) -> int: ...

    @property
    def limiting_age(self) -> float: ...

    def force(self, x: Floats) -> Floats: ...

    def hazard(self, x: Floats, t: Floats) -> Floats:
        """The integral of the force from age x to x + t."""


def parameters(law: Law) -> dict[str, float]:
    return dict(zip((field.name for field in fields(law)), astuple(law), strict=True))


def _check(law: Law, parameter: str, holds: bool, reason: str) -> None:
    if not holds:
        value = show(getattr(law, parameter))
        raise ActuarialError(f"{parameter} of {law.name} is {value}: {reason}")


@dataclass(frozen=True)
class DeMoivre:
    name: ClassVar[str] = "de_moivre"
    formula: ClassVar[str] = "mu(x) = alpha / (omega - x)"

    omega: float
    alpha: float = 1.0

    def __post_init__(self) -> None:
        _check(self, "omega", self.omega > 0, "the limiting age must be above 0")
        _check(self, "alpha", self.alpha > 0, "it must be above 0")

    @property
    def limiting_age(self) -> float:
        return self.omega

    def force(self, x: Floats) -> Floats:
        return self.alpha / (self.omega - x)

    def hazard(self, x: Floats, t: Floats) -> Floats:
        # With a small alpha, a sliver of life left over by rounding would carry many survivors.
        ended = (t > 0) & (x + t >= self.omega - 4 * math.ulp(self.omega))
        return -self.alpha * np.log1p(-np.where(ended, 1, t / (self.omega - x)))


@dataclass(frozen=True)
class Gompertz:
    name: ClassVar[str] = "gompertz"
    formula: ClassVar[str] = "mu(x) = B c^x"
    limiting_age: ClassVar[float] = math.inf

    B: float
    c: float

    def __post_init__(self) -> None:
        _check(self, "B", self.B > 0, "it must be above 0")
        _check(self, "c", self.c >= 1, _GROWTH_FACTOR)

    def force(self, x: Floats) -> Floats:
        return self.B * self.c**x

    def hazard(self, x: Floats, t: Floats) -> Floats:
        return _exponential_hazard(self.B, self.c, x, t)


@dataclass(frozen=True)
class Makeham:
    name: ClassVar[str] = "makeham"
    formula: ClassVar[str] = "mu(x) = A + B c^x"
    limiting_age: ClassVar[float] = math.inf

    A: float
    B: float
    c: float

    def __post_init__(self) -> None:
        _check(self, "B", self.B >= 0, "it must not be negative")
        _check(self, "c", self.c >= 1, _GROWTH_FACTOR)
        _check(self, "A", self.A + self.B >= 0, "below -B, so the force is negative at age 0")
        grows = self.B > 0 and self.c > 1
        _check(self, "A", grows or self.A + self.B > 0, "the force is 0, so nobody ever dies")

    def force(self, x: Floats) -> Floats:
        return self.A + self.B * self.c**x

    def hazard(self, x: Floats, t: Floats) -> Floats:
        return np.maximum(self.A * t + _exponential_hazard(self.B, self.c, x, t), 0)


_GROWTH_FACTOR = "below 1. It is the yearly growth factor of the force, such as 1.1"


def _exponential_hazard(level: float, factor: float, x: Floats, t: Floats) -> Floats:
    if level == 0 or factor == 1:
        return level * t * np.ones_like(x)
    growth = math.log(factor)
    return level / growth * factor**x * np.expm1(growth * t)


LAWS: dict[str, type[Law]] = {law.name: law for law in (DeMoivre, Gompertz, Makeham)}
