"""Whole commands on files, from the start of Python, and calls in LibreOffice Calc."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.contingencies import LX, TABLE
from benchmarks.measuring import Result, agree, timed, within
from xlfuncs.hosts.libreoffice.installing import Profile, install
from xlfuncs.hosts.libreoffice.office import find_soffice, run_headless

_SAMPLES = Path(__file__).parent.parent / "workbooks"


def _command(*arguments: object) -> float:
    command = [sys.executable, "-m", "xlfuncs", *map(str, arguments)]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True), 3)[0]


def _annuity(x: int, rate: float, n: int) -> float:
    return LX[x : x + n] @ (1 + rate) ** -np.arange(n) / LX[x]


def _write_book(path: Path, count: int, model: str, before: str = "") -> list[float]:
    """A formula in each row, no two alike. Returns what they should give."""
    book = openpyxl.Workbook()
    sheet, data = book.active, book.create_sheet("Data")
    for row in TABLE[:111]:
        data.append(row)
    policies = [(20 + k % 50, 0.01 + k // 2000 / 500, 1 + k // 50 % 40) for k in range(count)]
    for number, policy in enumerate(policies, 1):
        sheet.append([*policy, f"={before}annuity_due({model},A{number},B{number},C{number})"])
    book.save(path)
    return [_annuity(*policy) for policy in policies]


def _results(path: Path) -> list[float]:
    sheet = openpyxl.load_workbook(path, read_only=True, data_only=True).worksheets[0]
    return [row[3] for row in sheet.values]


def recalc_formulas() -> Iterator[Result]:
    for model, before, kind in (
        ("Data!$A$1:$B$111", "", "on a 110-row range"),
        ('"sult"', "1*", "inside other formulas"),
    ):
        with TemporaryDirectory() as folder:
            book, out = Path(folder, "in.xlsx"), Path(folder, "out.xlsx")
            expected = _write_book(book, 50_000, model, before)
            seconds = _command("recalc", book, "-o", out)
            agree(_results(out), expected)
        yield within(f"`recalc` of 50,000 annuities {kind}", seconds, 5)


def recalc_rentne() -> Iterator[Result]:
    with TemporaryDirectory() as folder:
        seconds = _command(
            "recalc", _SAMPLES / "rentne_tablice.xlsx", "-o", Path(folder, "out.xlsx")
        )
    yield within("`recalc` of rentne_tablice.xlsx", seconds, 15)


def value_command() -> Iterator[Result]:
    x, n = np.random.default_rng(1).integers((20, 1), (70, 41), (100_000, 2)).T
    with TemporaryDirectory() as folder:
        policies, out = Path(folder, "in.csv"), Path(folder, "out.csv")
        pd.DataFrame({"age": x, "product": "annuity", "term": n, "amount": 1000}).to_csv(policies)
        seconds = _command("value", policies, "--table", "sult", "--rate", "3%", "-o", out)
        agree(pd.read_csv(out).factor[:500], [_annuity(x[at], 0.03, n[at]) for at in range(500)])
    yield within("`value` of 100,000 policies, from CSV to CSV", seconds, 3)


def calls_in_calc() -> Iterator[Result]:
    work, count, seconds = "Calls a second in Calc, on a 110-row range", 5000, []
    if not find_soffice():
        yield Result(work, "Needs LibreOffice", "1,500", False)
        return
    with TemporaryDirectory() as folder:
        profile, book, out = (Path(folder, name) for name in ("profile", "in.xlsx", "out"))
        install(Profile(profile))
        # The difference leaves out the start of LibreOffice.
        for size in (1, 1 + count):
            expected = _write_book(book, size, "Data!$A$1:$B$111")
            convert = ("--convert-to", "xlsx", "--outdir", str(out), str(book))
            seconds.append(timed(lambda given=convert: run_headless(profile, *given), 3)[0])  # type: ignore[misc]
            agree(_results(out / book.name), expected)
    rate = count / (seconds[1] - seconds[0])
    yield Result(work, f"{rate:,.0f}", "1,500", rate >= 1500)


BENCHMARKS = (recalc_formulas, recalc_rentne, value_command, calls_in_calc)
