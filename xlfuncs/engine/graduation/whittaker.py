"""Whittaker-Henderson smoothing."""

import numpy as np

from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.errors import ActuarialError

MAX_VALUES = 1000


def check(values: Floats, weights: Floats, order: int) -> None:
    if len(values) > MAX_VALUES:
        raise ActuarialError(
            f"values has {len(values):,} cells: at most {MAX_VALUES:,} are smoothed"
        )
    if (weights < 0).any() or np.count_nonzero(weights) <= order:
        raise ActuarialError(f"weights must not be negative, and more than {order} must be above 0")


def _solve(
    values: Floats, weights: Floats, smoothing: float, order: int
) -> tuple[Floats, float, float]:
    """The smoothed values, the criterion's least value, and the log determinant of its matrix.

    By QR, since the normal equations lose their digits under heavy smoothing.
    """
    from scipy.linalg import qr, solve_triangular

    count, roots = len(values), np.sqrt(weights)
    differences = np.sqrt(smoothing) * np.diff(np.eye(count), order, axis=0)
    stacked = np.block(
        [[differences, np.zeros((count - order, 1))], [np.diag(roots), (roots * values)[:, None]]]
    )
    (triangle,) = qr(stacked, mode="r", check_finite=False)
    smoothed = solve_triangular(
        triangle[:count, :count], triangle[:count, count], check_finite=False
    )
    return (
        smoothed,
        triangle[count, count] ** 2,
        2 * np.log(np.abs(triangle.diagonal()[:count])).sum(),
    )


def smooth(values: Floats, weights: Floats, smoothing: float, order: int) -> Floats:
    if smoothing == 0 and not weights.all():
        raise ActuarialError("smoothing is 0, so nothing fills the values whose weight is 0")
    return _solve(values, weights, smoothing, order)[0]


def best_smoothing(values: Floats, weights: Floats, order: int) -> float:
    """By restricted maximum likelihood, with the weights as inverse variances up to a factor."""
    from scipy.optimize import minimize_scalar

    typical, freedom = weights[weights > 0].mean(), np.count_nonzero(weights) - order

    def criterion(power: float) -> float:
        _, least, determinant = _solve(values, weights / typical, 10**power, order)
        return (
            freedom * np.log(least + 1e-300)
            + determinant
            - (len(values) - order) * power * np.log(10)
        )

    coarse = min(range(-4, 13), key=criterion)
    found = minimize_scalar(
        criterion, bounds=(coarse - 1, coarse + 1), method="bounded", options={"xatol": 1e-7}
    )
    # Rounded, so that the last digits of the search cannot differ from one machine to the next.
    return float(f"{typical * 10**found.x:.4g}")
