"""xlfuncs recalc"""

from pathlib import Path
from typing import Annotated

import typer

from xlfuncs.cli.output import FOUND_ERRORS, fail


def run(
    book: Annotated[Path, typer.Argument(help="An .xlsx or .xlsm workbook.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="Where to write it. It may be BOOK.")],
) -> None:
    """Recalculate a workbook and store the results in it, changing nothing else."""
    from xlfuncs.books.package import WorkbookError
    from xlfuncs.books.recalc import NOT_CALCULATED, recalc

    try:
        report = recalc(book, out)
    except (WorkbookError, OSError) as reason:
        fail(reason)
    for problem in report.problems:
        typer.echo(problem)
    for note in report.notes:
        typer.echo(f"note: {note}")
    skipped = sum(problem.code == NOT_CALCULATED for problem in report.problems)
    typer.echo(
        f"Wrote {out}. Formulas calculated: {report.calculated}, not calculated: {skipped}. "
        f"Error cells: {len(report.problems) - skipped}."
    )
    if report.problems:
        raise typer.Exit(FOUND_ERRORS)
