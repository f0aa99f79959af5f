"""Every formula as an xlwings UDF. Give this module's name as xlwings' "UDF Modules".

The functions are made when first asked for, so that the installer need not import xlwings.
"""

from typing import Any

from xlfuncs.functions import CATALOGUE


def __dir__() -> list[str]:
    return list(CATALOGUE)


def __getattr__(name: str) -> Any:
    if name not in CATALOGUE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from xlfuncs.hosts.excel.udfs import as_udf

    globals()[name] = as_udf(CATALOGUE[name])
    return globals()[name]
