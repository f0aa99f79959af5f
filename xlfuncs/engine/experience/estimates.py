"""Crude rates, and how far they can be trusted."""

import numpy as np

from xlfuncs.engine.arrays import Floats


def by_parts(deaths: Floats, exposure: Floats, parts: int) -> Floats:
    """Reljić (4.4.4) and (4.4.6). `exposure` runs to the end of each death's part of the year."""
    return 1 - (1 - np.minimum(deaths / parts / exposure, 1)) ** parts


def poisson_limits(deaths: Floats, tail: float) -> tuple[Floats, Floats]:
    """The exact limits of the mean, as quantiles of the gamma law."""
    from scipy.special import gammainccinv, gammaincinv

    return np.where(deaths > 0, gammaincinv(deaths, tail), 0), gammainccinv(deaths + 1, tail)


def ratio_limits(
    deaths: Floats, base: Floats, tail: float, unit: Floats | float = 1
) -> tuple[Floats, Floats]:
    """The limits of deaths / base. Amounts are taken as a Poisson number of claims of `unit`."""
    lower, upper = poisson_limits(deaths / unit, tail)
    return lower * unit / base, upper * unit / base


def credibility(deaths: Floats, probability: Floats | float, error: Floats | float) -> Floats:
    from scipy.special import ndtri

    return np.minimum(np.sqrt(deaths) * error / ndtri((1 + probability) / 2), 1)


def actual_over_expected(
    actual: Floats, expected: Floats, variance: Floats, tail: float
) -> dict[str, Floats]:
    """`variance` is that of the expected claims; by lives it equals them."""
    unit, ratio = variance / expected, actual / expected
    lower, upper = ratio_limits(actual, expected, tail, unit)
    weight = credibility(actual / unit, 0.9, 0.05)
    limits = {"ratio": ratio, "lower": lower, "upper": upper}
    return limits | {"credibility": weight, "weighted": 1 + weight * (ratio - 1)}
