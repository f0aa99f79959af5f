"""One call from a spreadsheet program, which must get an answer whatever happens."""

from collections.abc import Sequence
from typing import Any

from xlfuncs.cells.udf import Function
from xlfuncs.engine.errors import NUM, VALUE, ActuarialError


def answer(function: Function, cells: Sequence[Any]) -> Any:
    try:
        return function.in_cell(*cells)
    except MemoryError:
        return function.logged(ActuarialError("there is not enough memory for this call", NUM))
    except Exception as error:
        return function.logged(ActuarialError(f"a fault in xlfuncs itself: {error!r}", VALUE))
