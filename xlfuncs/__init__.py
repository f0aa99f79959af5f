"""Life-table and annuity mathematics as spreadsheet formulas.

Every formula is also a Python function of the same name: `xlfuncs.npx("sult", 30, 10)`.
"""

from typing import Any

from xlfuncs.engine.errors import ActuarialError
from xlfuncs.functions import CATALOGUE

__all__ = ["ActuarialError"]
__all__ += list(CATALOGUE)

globals().update({name: function.python for name, function in CATALOGUE.items()})


def __getattr__(name: str) -> Any:
    # Tells type checkers that the catalogue supplies names which they cannot see.
    raise AttributeError(f"module 'xlfuncs' has no attribute {name!r}")
