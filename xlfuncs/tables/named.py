"""Tables that a cell can name. Workbooks store these names, so a name never changes its table."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from xlfuncs.engine.errors import NA, ActuarialError, did_you_mean
from xlfuncs.engine.laws import Makeham
from xlfuncs.engine.life_table import RADIX, LifeTable, table_from


@dataclass(frozen=True)
class NamedTable:
    title: str
    source: str
    load: Callable[[], LifeTable]


def _standard_ultimate() -> LifeTable:
    hazard = Makeham(0.00022, 2.7e-6, 1.124).hazard(np.array([20.0]), np.arange(111.0))
    return table_from("lx", 20, RADIX * np.exp(-hazard))


def _pasem_2010(sex: str) -> LifeTable:
    path = Path(__file__).parent / "data" / "pasem_2010.csv"
    return table_from("qx", 0, np.genfromtxt(path, delimiter=",", names=True)[sex])


def _soa_table(identity: int, part_number: int | None = None) -> LifeTable:
    from xlfuncs.tables.soa import soa_table  # The XML parser loads only when it is needed.

    return soa_table(identity, part_number)


def _from_soa(title: str, publisher: str, identity: int) -> NamedTable:
    return NamedTable(title, f"{publisher}; soa:{identity}", partial(_soa_table, identity))


def _croatia_2010(sex: str) -> LifeTable:
    from xlfuncs.tables.croatia import period_table_2010

    return period_table_2010(sex)


_CROATIA = "a reconstruction from Eurostat's deaths and the UN's population, not an official table"
_ONS = "Office for National Statistics"
_AGA = "Australian Government Actuary"
_BOE = "BOE 174 of 2012, as copied in pyliferisk; not compared with the official text"

NAMED_TABLES = {
    "sult": NamedTable(
        "Standard Ultimate Life Table",
        "Dickson, Hardy and Waters: makeham(A=0.00022, B=2.7e-6, c=1.124) at whole ages",
        _standard_ultimate,
    ),
    "elt15_m": _from_soa("English Life Table 15, 1990-92, males", _ONS, 1705),
    "elt15_f": _from_soa("English Life Table 15, 1990-92, females", _ONS, 1704),
    "elt16_m": _from_soa("English Life Table 16, 2000-02, males", _ONS, 1606),
    "elt16_f": _from_soa("English Life Table 16, 2000-02, females", _ONS, 1605),
    "alt2000_02_m": _from_soa("Australian Life Tables 2000-02, males", _AGA, 1471),
    "alt2000_02_f": _from_soa("Australian Life Tables 2000-02, females", _AGA, 1472),
    "a1967_70": _from_soa(
        "A1967-70 assured lives, ultimate rates", "Continuous Mortality Investigation", 258
    ),
    "pasem2010_m": NamedTable("PASEM 2010, Spain, males", _BOE, partial(_pasem_2010, "male")),
    "pasem2010_f": NamedTable("PASEM 2010, Spain, females", _BOE, partial(_pasem_2010, "female")),
    "hrv2010_m": NamedTable("Croatia 2010, males", _CROATIA, partial(_croatia_2010, "male")),
    "hrv2010_f": NamedTable("Croatia 2010, females", _CROATIA, partial(_croatia_2010, "female")),
}


def named_table(text: str) -> LifeTable:
    """The table for a short name, "soa:ID" or "soa:ID/PART"."""
    name = text.strip().lower()
    if soa := re.fullmatch(r"soa\s*:\s*([0-9]{1,9})(?:\s*/\s*([0-9]{1,3}))?", name):
        return _soa_table(int(soa[1]), int(soa[2]) if soa[2] else None)
    if name not in NAMED_TABLES:
        raise ActuarialError(
            f'model is "{text}": no table has that name.{did_you_mean(name, NAMED_TABLES)} '
            "List the names with: xlfuncs tables",
            NA,
        )
    named = NAMED_TABLES[name]
    table = named.load()
    details = [(item, value) for item, value in table.provenance if item != "source"]
    return replace(table, provenance=(("source", f"{named.title} ({named.source})"), *details))
