"""Putting the add-in and its settings into a Windows profile, and taking them out."""

import csv
from importlib.metadata import version
from pathlib import Path

from xlfuncs.atomic import write_atomically
from xlfuncs.hosts.excel import addin
from xlfuncs.hosts.excel.windows import Windows
from xlfuncs.hosts.receipt import InstallError, Receipt

INTERPRETER = "INTERPRETER_WIN"
_OUR_KEYS = (INTERPRETER, "ADD_WORKBOOK_TO_PYTHONPATH")


def install(windows: Windows) -> list[Path]:
    ours = dict(zip(_OUR_KEYS, (_interpreter_setting(windows), "false"), strict=True))
    modules = addin.read_modules(windows.addin)
    current = addin.is_current(modules) and addin.xlwings_version(modules) == version("xlwings")
    data = windows.addin.read_bytes() if current else addin.build_addin()
    receipt = _receipt(windows)
    try:
        receipt.write(windows.addin, data)
    except PermissionError:
        raise InstallError(f"{windows.addin} is in use. Close Excel and try again") from None
    receipt.write(windows.settings, _written(read_settings(windows) | ours, windows))
    return [windows.addin, windows.settings]


def uninstall(windows: Windows) -> list[Path]:
    """Settings that the user added stay."""
    others = {key: value for key, value in read_settings(windows).items() if key not in _OUR_KEYS}
    try:
        removed = _receipt(windows).remove_all(keep=windows.settings if others else None)
    except PermissionError as error:
        raise InstallError(f"{error.filename} is in use. Close Excel and try again") from None
    if others:
        write_atomically(windows.settings, _written(others, windows))
    return removed


def read_settings(windows: Windows) -> dict[str, str]:
    if not windows.settings.is_file():
        return {}
    text = windows.settings.read_text(encoding=windows.code_page, errors="surrogateescape")
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return {row[0].upper(): row[1] for row in rows if len(row) > 1}


def _written(settings: dict[str, str], windows: Windows) -> bytes:
    lines = "".join(f'"{key}","{value}"\r\n' for key, value in settings.items())
    return lines.encode(windows.code_page, "surrogateescape")


def _receipt(windows: Windows) -> Receipt:
    return Receipt(windows.settings.with_name("installed.json"))


def _interpreter_setting(windows: Windows) -> str:
    # The console may use another code page than VBA, so a name in ASCII is safest.
    full, short = str(windows.interpreter), windows.short_name(windows.interpreter)
    path = short if short.isascii() and not full.isascii() else full
    try:
        path.encode(windows.code_page)
    except UnicodeEncodeError:
        raise InstallError(
            f"Excel cannot start {path}: the path has letters outside this system's code page. "
            "Install into a plain folder, as in: install.ps1 -Folder C:\\xlfuncs"
        ) from None
    return path
