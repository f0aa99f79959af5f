"""How far the future may stray from a projection, and how far it did."""

import numpy as np

from xlfuncs.engine.arrays import Floats
from xlfuncs.engine.errors import ActuarialError, show
from xlfuncs.engine.life_table import COMPLETE_FROM_AGE
from xlfuncs.engine.projection.index import VARIANTS, RandomWalk
from xlfuncs.engine.projection.lee_carter import Experience, LeeCarter
from xlfuncs.engine.projection.surface import require_consecutive

_MAX_DRAWS = 20_000_000


def simulated_paths(walk: RandomWalk, last_year: float, paths: int, seed: int) -> Floats:
    years = len(walk.years_to(last_year))
    if years * paths > _MAX_DRAWS:
        raise ActuarialError(f"{paths:,} paths of {years} years are too many: lower simulations")
    return walk.simulate(years, paths, seed)


def cohort_values(
    fit: LeeCarter, age: int, year: int, interest: float, paths: int, seed: int
) -> dict[str, Floats]:
    """The life expectancy and annuity-due of a cohort: on the central path, then on each other.

    The force is constant within each year, and those who outlive the fit's last age die within
    the next year.
    """
    require_consecutive("fit", "age", fit.ages)
    if not fit.ages[0] <= age <= fit.ages[-1]:
        raise ActuarialError(
            f"x is {age}: fit has ages {show(fit.ages[0])} to {show(fit.ages[-1])}"
        )
    if fit.ages[-1] < COMPLETE_FROM_AGE:
        raise ActuarialError(f"fit ends at age {show(fit.ages[-1])}: a lifetime needs ages to 99")
    walk, ahead = RandomWalk.of(fit), fit.ages >= age
    years = year + np.arange(ahead.sum(), dtype=float)
    central = walk.path(years)
    k = np.vstack([central, simulated_paths(walk, years[-1], paths, seed)[:, -len(years) :]])
    force = np.exp(fit.a[ahead] + fit.b[ahead] * k)
    alive = np.exp(-np.pad(force.cumsum(axis=1), ((0, 0), (1, 0))))
    return {
        "life_expectancy": alive.sum(axis=1) - 0.5,
        "annuity_due": alive @ (1 + interest) ** -np.arange(alive.shape[1], dtype=float),
    }


def backtest(fit: LeeCarter, experience: Experience) -> dict[str, Floats]:
    """Each later year's deaths at the fit's ages, and those expected on each path of the index."""
    walk, years = RandomWalk.of(fit), experience.deaths.years
    years = years[years > walk.last_year]
    if not len(years):
        raise ActuarialError(f"data has no year after the fit's last, {show(walk.last_year)}")
    deaths, exposure = (
        s.at(fit.ages, years).values for s in (experience.deaths, experience.exposure)
    )
    return {"year": years, "deaths": deaths.sum(axis=0)} | {
        variant: (exposure * fit.forces(years, walk.path(years, variant)).values).sum(axis=0)
        for variant in VARIANTS
    }
