"""Probabilities of surviving and of dying."""

import numpy as np

from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.survival import SurvivalModel


def survival_probability(model: SurvivalModel, x: Floats, n: Floats) -> Floats:
    model.check_start(x)
    model.check_reach(x, n)
    return np.minimum(model.survival(x, n), 1)


def death_probability(model: SurvivalModel, x: Floats, n: Floats, defer: Floats) -> Floats:
    model.check_start(x)
    model.check_reach(x, defer + n)
    return np.maximum(model.survival(x, defer) - model.survival(x, defer + n), 0)
