"""Building xlfuncs.xlam from the template of the installed xlwings, whose DLL it names."""

import re
import tempfile
import zipfile
from importlib.util import find_spec
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from xlfuncs.hosts.excel.modules import vba_modules
from xlfuncs.hosts.receipt import InstallError

PROJECT = "xlfuncs"

# The add-in is loaded for every workbook, so none may choose the interpreter or what it runs:
# not by a settings sheet, a file in its folder, or a formula that calls xlwings' own procedures.
_REMOVED = "RunPython|RunFrozenPython|ExecuteWindows|ExecuteMac|SaveConfigToFile"
_CHANGES = (
    (r'(Const PROJECT_NAME As String = )"\w+"', rf'\1"{PROJECT}"', 1),
    (r'(Function GetConfig\(.*Optional source As String = )""', r'\1"user"', 1),
    (r'tail = " -B -c ', 'tail = " -B -P -c ', 1),
    (rf"(?s)\n(?:Public )?(Sub|Function) (?:{_REMOVED})\(.*?\nEnd \1", "", 5),
    (r"(Attribute VB_Name = \"xlwings\"\r?\n)", r"\1Option Private Module\r\n", 1),
)


def build_addin() -> bytes:
    spec = find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise InstallError("the package xlwings is missing. Install xlfuncs again")
    template = Path(spec.origin).with_name("quickstart_addin.xlam")
    with tempfile.TemporaryDirectory() as folder, ExcelFile(template) as addin:
        addin.set_module("xlwings", _adapted(addin.get_module("xlwings")))
        project = addin.vba_project()
        project.delete_module("Module1")
        for name, source in vba_modules().items():
            write = addin.set_module if name in addin.module_names() else project.add_module
            write(name, source.replace("\n", "\r\n"))
        built = Path(folder, f"{PROJECT}.xlam")
        addin.save(built)
        return built.read_bytes()


def _adapted(source: str) -> str:
    for pattern, replacement, expected in _CHANGES:
        source, found = re.subn(pattern, replacement, source)
        if found != expected:
            raise InstallError("this version of xlwings has an add-in that xlfuncs does not know")
    return source


def read_modules(path: Path) -> dict[str, str]:
    """The source of each module of an add-in; none if it cannot be read."""
    try:
        with ExcelFile(path) as addin:
            return {name: addin.get_module(name) for name in addin.module_names()}
    except (PyOpenVBAError, OSError, zipfile.BadZipFile):
        return {}


def xlwings_version(modules: dict[str, str]) -> str:
    found = re.search(r'XLWINGS_VERSION As String = "([^"]+)"', modules.get("xlwings", ""))
    return found[1] if found else ""


def is_current(modules: dict[str, str]) -> bool:
    """Whether an add-in's modules hold today's catalogue."""
    return all(
        source.strip() in modules.get(name, "").replace("\r\n", "\n")
        for name, source in vba_modules().items()
    )
