"""Life annuities."""

from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.interest import Interest
from xlfuncs.engine.present_value import Payments, present_value
from xlfuncs.engine.survival import SurvivalModel


def annuity_due(
    model: SurvivalModel,
    x: Floats,
    rate: Interest,
    term: Floats,
    m: float,
    defer: Floats,
    growth: Floats,
) -> Floats:
    return present_value(model, x, rate, Payments(defer, term, m, growth))
