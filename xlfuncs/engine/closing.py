"""Extending a table to the age at which all have died."""

import numpy as np

from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.errors import ActuarialError
from xlfuncs.engine.life_table import LifeTable

METHODS = ("kannisto", "gompertz", "sudden")


def closed_rates(table: LifeTable, method: str, last_age: int, fit_ages: int) -> Floats:
    """qx from the table's first age: its own rates, then extended ones, and last a 1."""
    if table.complete and not table.closed_by_rule:
        return table.qx
    known = table.qx[:-1] if table.closed_by_rule else table.qx
    if method == "sudden":
        return np.append(known, 1.0)
    next_age = table.first_age + len(known)
    if last_age < next_age:
        raise ActuarialError(
            f"last_age is {last_age}: the table already has rates up to age {next_age - 1}"
        )
    force = _extended_force(-np.log1p(-known[-fit_ages:]), method, last_age - next_age, next_age)
    return np.concatenate([known, -np.expm1(-force), [1.0]])


def _extended_force(force: Floats, method: str, years: int, next_age: int) -> Floats:
    """Continue the least-squares line through the log or the logit of each year's mean force."""
    logistic = method == "kannisto"
    line = np.log(force / (1 - force) if logistic else force)
    fitted = f'method "{method}" fits the {len(force)} rates before age {next_age}'
    if len(force) < 2:
        raise ActuarialError(f'{fitted}, and needs at least 2. Use "sudden"')
    if not np.isfinite(line).all():
        most = "0.632" if logistic else "1"
        raise ActuarialError(f"{fitted}; each must lie between 0 and {most}. Use another method")
    slope, level = np.polyfit(np.arange(-len(force), 0), line, 1)
    if slope < 1e-9:
        raise ActuarialError(f'{fitted}, which do not rise. Change fit_ages, or use "sudden"')
    ahead = level + slope * np.arange(years)
    return 1 / (1 + np.exp(-ahead)) if logistic else np.exp(ahead)
