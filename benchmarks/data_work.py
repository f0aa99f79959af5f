"""Fitting, projecting, and counting exposure. The data are simulated."""

import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import xlfuncs
from benchmarks.measuring import Result, agree, at_scale, faster, timed, within

xl: Any = xlfuncs
_STUDY_END = "2024-12-31"


def _national_deaths() -> pd.DataFrame:
    year, age = (grid.ravel() for grid in np.meshgrid(np.arange(1961, 2012), np.arange(101)))
    force = (0.0004 + 0.00004 * 1.1**age) * np.exp((1986 - year) * (0.03 - age / 4000))
    exposure = 3e5 * np.exp(-((age / 75) ** 6))
    deaths = np.random.default_rng(1).poisson(force * exposure)
    return pd.DataFrame({"year": year, "age": age, "deaths": deaths, "exposure": exposure})


def lee_carter() -> Iterator[Result]:
    import pystmomo

    data = _national_deaths()
    deaths, exposure = (
        data[name].to_numpy(float).reshape(101, 51) for name in ("deaths", "exposure")
    )
    axes = np.arange(101), np.arange(1961, 2012)
    ours, fit = timed(lambda: xl.lee_carter(data), 15)
    theirs, peer = timed(
        lambda: pystmomo.lc().fit(deaths, exposure, *axes, wxt=np.ones_like(deaths)), 15
    )
    agree(fit.value[fit.parameter == "deviance"], peer.deviance, 1e-5)
    yield faster("Poisson Lee-Carter, 101 ages by 51 years", ours, "pystmomo", theirs, 10)


def rentne_pipeline() -> Iterator[Result]:
    # In a new process, since the tables are kept once they are made.
    script = (
        "import time, xlfuncs; start = time.perf_counter(); "
        "[xlfuncs.rentne_table(1962, sex, 'immediate', 'shifted') for sex in 'mfu']; "
        "print(time.perf_counter() - start)"
    )
    seconds = min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(3))
    yield within("The Croatian tables and shifts of three sexes", seconds, 2)


def makeham_fit() -> Iterator[Result]:
    data = _national_deaths().query("year == 1986")
    seconds, law = timed(lambda: xl.fit_law(data, "makeham", force_at=0))
    agree(xl.mu_x(law, 70), 0.0004 + 0.00004 * 1.1**70, 0.01)
    yield within("A Makeham fit to 101 ages", seconds, 0.05)


def _census(count: int) -> pd.DataFrame:
    random = np.random.default_rng(2)
    issue = np.datetime64("2005-01-01") + random.integers(0, 7000, count)
    left = issue + random.exponential(5000, count).astype(int)
    ended = left <= np.datetime64(_STUDY_END)
    statuses = np.array(["Active", "Death", "Surrender"], object)
    return pd.DataFrame(
        {
            "pol_num": np.arange(count),
            "status": statuses[ended * random.integers(1, 3, count)],
            "issue_date": issue.astype("M8[ms]"),
            "term_date": np.where(ended, left, np.datetime64("NaT")).astype("M8[ms]"),
        }
    )


def exposure() -> Iterator[Result]:
    from actxps import ExposedDF

    census = _census(100_000)

    def by_peer() -> Any:
        exposed = ExposedDF.expose_py(
            census, _STUDY_END, target_status="Death", default_status="Active"
        )
        return exposed.data.select("pol_yr", "exposure").group_by("pol_yr").sum().sort("pol_yr")

    ours, found = timed(lambda: xl.exposure_table(census, "policy_year", last_day=_STUDY_END), 9)
    theirs, expected = timed(by_peer)
    agree(found.initial_exposure, expected["exposure"].to_numpy(), 1e-4)
    yield faster("Exposure of 100,000 policies by policy year", ours, "actxps", theirs, 5)


def expose_records(count: int) -> float:
    census = _census(count)
    census["birth"] = census.issue_date - pd.to_timedelta(9000 + census.pol_num % 15000, "D")
    return timed(lambda: xl.exposure_table(census, "year, age", last_day=_STUDY_END), 1)[0]


def five_million_records() -> Iterator[Result]:
    yield at_scale(
        "Exposure of five million records by year and age", __name__, "expose_records", 5_000_000
    )


BENCHMARKS = (lee_carter, rentne_pipeline, makeham_fit, exposure, five_million_records)
