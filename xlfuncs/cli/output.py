"""What the commands share: exit statuses, failing, searching and listing."""

import sys
from collections.abc import Iterable, Sequence
from typing import NoReturn

import typer

# The work was done and found errors, or a search found nothing.
FOUND_ERRORS = 1
# The work could not be done, and nothing was written.
FAILED = 2


def fail(reason: object, status: int = FAILED) -> NoReturn:
    if isinstance(reason, OSError):
        reason = f"{reason.filename}: {reason.strerror}"
    typer.echo(f"xlfuncs: {reason}", err=True)
    raise typer.Exit(status)


def matches(words: Iterable[str], *texts: str) -> bool:
    haystack = " ".join(texts).casefold()
    return all(word.casefold() in haystack for word in words)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Wrapped columns on a terminal; one tab-separated line for each row in a pipe."""
    if not sys.stdout.isatty():
        typer.echo("\n".join("\t".join(row) for row in (header, *rows)))
        return
    from rich.console import Console
    from rich.table import Column, Table

    table = Table(*(Column(label, overflow="fold") for label in header), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False).print(table)
