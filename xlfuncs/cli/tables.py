"""xlfuncs tables"""

from typing import Annotated

import typer

from xlfuncs.cli.output import FOUND_ERRORS, fail, matches, print_table
from xlfuncs.tables.named import NAMED_TABLES
from xlfuncs.tables.soa import listings


def run(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]...", help="Words to look for.")
    ] = None,
) -> None:
    """List the named tables. With words, search them and the whole SOA collection."""
    rows = []
    for name, named in NAMED_TABLES.items():
        if matches(words or [], name, named.title, named.source):
            table = named.load()
            ages = (
                f"ages {table.first_age}-{table.last_age - table.complete - table.closed_by_rule}"
            )
            rows.append((name, named.title, f"{ages}; {named.source}"))
    for entry in listings() if words else ():
        row = (f"soa:{entry.identity}", entry.name, entry.content)
        if matches(words or [], *row, entry.description):
            rows.append(row)
    if not rows:
        fail(f'no table matches "{" ".join(words or [])}"', FOUND_ERRORS)
    print_table(("name", "table", "about"), rows)
    if not words:
        typer.echo('Any SOA table is "soa:ID". Search them with: xlfuncs tables WORD', err=True)
