"""Moments of the future lifetime T, and of its whole years K."""

from collections.abc import Callable

import numpy as np

from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.present_value import CONTINUOUS, Payments, present_value
from xlfuncs.engine.survival import SurvivalModel


def expectation(
    model: SurvivalModel, x: Floats, curtate: bool, term: Floats, defer: Floats
) -> Floats:
    """The mean years lived in the `term` years after `defer`: Galović (1.22) and (1.24)."""
    return _moment(model, x, curtate, term, defer, None)


def variance(model: SurvivalModel, x: Floats, curtate: bool, term: Floats, defer: Floats) -> Floats:
    """The variance of those years, from (1.23) and its counterpart for K."""
    second_moment = _moment(model, x, curtate, term, defer, lambda t: 2 * t - curtate)
    return np.maximum(second_moment - expectation(model, x, curtate, term, defer) ** 2, 0)


def _moment(
    model: SurvivalModel,
    x: Floats,
    curtate: bool,
    term: Floats,
    defer: Floats,
    weight: Callable[[Floats], Floats] | None,
) -> Floats:
    zero = np.zeros_like(x)
    payments = Payments(defer, term, 1 if curtate else CONTINUOUS, zero, curtate, weight)
    return present_value(model, x, zero, payments)
