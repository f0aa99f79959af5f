"""Formulas that explain the others."""

from typing import Annotated

from xlfuncs.cells import recent_errors
from xlfuncs.cells.kinds import Ignored, Model
from xlfuncs.cells.law_text import write_law
from xlfuncs.cells.readers import whole_number
from xlfuncs.cells.results import Spill
from xlfuncs.cells.udf import udf
from xlfuncs.engine.errors import show
from xlfuncs.engine.laws.law import AnyLaw, Segments
from xlfuncs.engine.life_table import LifeTable


@udf
def describe_table(model: Model) -> Spill:
    """How a model was read: its source, the column that defines it, its ages and its end.

    Formula:
        one row for each item, under the header item, value

    Example:
        =VLOOKUP("defined by", describe_table({"dob","1000qx"; 60,12.4; 61,13.5}), 2, FALSE)
            -> qx, from the header "1000qx", divided by 1000
    """
    items = _table_items(model) if isinstance(model, LifeTable) else _law_items(model)
    return Spill({"item": [item for item, _ in items], "value": [value for _, value in items]})


def _table_items(table: LifeTable) -> list[tuple[str, str | float]]:
    last = table.last_age
    if table.closed_by_rule:
        end = f"closed by rule: those alive at age {last - 1} die within that year"
    elif table.complete:
        end = f"complete: all have died by age {last}"
    else:
        end = f"an excerpt: lx is known up to age {last}; close_table extends it"
    return [
        *table.provenance,
        ("first age", table.first_age),
        ("last age with survivors", last - table.complete),
        ("end", end),
        ("first lx", float(table.lx[0])),
        ("first qx", float(table.qx[0])),
        ("default between ages", "udd"),
    ]


def _law_items(law: AnyLaw) -> list[tuple[str, str | float]]:
    end = f"all have died by age {show(law.limiting_age)}"
    if law.last_age < float("inf"):
        end = f"an excerpt: it holds up to age {show(law.last_age)}"
    formulas = (each.family.formula for each in (law.laws if isinstance(law, Segments) else [law]))
    return [
        ("source", f"the law {write_law(law)}"),
        ("defined by", "; ".join(dict.fromkeys(formulas))),
        ("first age", law.first_age),
        ("end", "no limiting age" if law.limiting_age == float("inf") else end),
        ("default between ages", "exact"),
    ]


@udf
def error_log(
    count: Annotated[int, whole_number(1, recent_errors.CAPACITY)] = 20, watch: Ignored = None
) -> Spill:
    """The messages behind the latest errors that these functions gave in cells, newest first.

    This is the one function whose result depends on more than its arguments. A mended error stays
    listed until newer ones push it out.

    Formula:
        one row for each error, under the header function, error, message

    Args:
        count: The most rows to show. Default 20.
        watch: Any cells. A spreadsheet refreshes the log whenever they are recalculated.

    Example:
        =INDEX(error_log(1, npx("sult", 10)), 2, 3) -> x is 10: the table starts at age 20
    """
    errors = recent_errors.latest(count) or [recent_errors.LoggedError("", "", "no errors so far")]
    functions, codes, messages = map(list, zip(*errors, strict=True))
    return Spill({"function": functions, "error": codes, "message": messages})
