"""Adding our module and forwarder to a LibreOffice profile, beside the user's own macros."""

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlfuncs.atomic import write_atomically
from xlfuncs.functions import CATALOGUE
from xlfuncs.hosts.libreoffice.basic import MODULE, basic_module
from xlfuncs.hosts.libreoffice.office import run_headless
from xlfuncs.hosts.receipt import InstallError, Receipt

_SECONDS_PER_CALL = 120
_ENTRY = f' <library:element library:name="{MODULE}"/>\n'.encode()
_ANY_ENTRY = re.compile(rf' ?<library:element\s+library:name="{MODULE}"\s*/>\r?\n?'.encode())
_CLOSING = b"</library:library>"
_PROCEDURE = re.compile(
    r"(?:^|>)[ \t]*(?:(?:public|private|static)\s+)*(?:sub|function)\s+(\w+)", re.I | re.M
)


@dataclass(frozen=True)
class Profile:
    folder: Path

    @property
    def index(self) -> Path:
        """The list of the modules in the library that Calc always loads."""
        return self.folder / "user/basic/Standard/script.xlb"

    @property
    def module(self) -> Path:
        return self.index.with_name(f"{MODULE}.xba")

    @property
    def settings(self) -> Path:
        return self.folder / "user/xlfuncs/settings.json"

    @property
    def receipt(self) -> Receipt:
        return Receipt(self.settings.with_name("installed.json"))

    def programs(self) -> dict[Path, bytes]:
        """Our code in the profile, as it should be."""
        forwarder = Path(__file__).with_name("forwarder.py").read_bytes()
        script = self.folder / "user/Scripts/python/xlfuncs_forwarder.py"
        return {self.module: basic_module(), script: forwarder}

    def read_settings(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.settings.read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    def lists_module(self) -> bool:
        return self.index.is_file() and bool(_ANY_ENTRY.search(self.index.read_bytes()))

    def clashing_macros(self) -> list[str]:
        """The user's own macros that have the name of one of our functions."""
        return [
            f"{path.stem}.{name}"
            for path in sorted(self.index.parent.glob("*.xba"))
            if path != self.module
            for name in _PROCEDURE.findall(path.read_text("utf-8", errors="replace"))
            if name.lower() in CATALOGUE
        ]


def install(profile: Profile) -> list[Path]:
    if not profile.index.is_file():
        # Its first start would replace a list that we had written.
        run_headless(profile.folder, "--terminate_after_init")
    if not profile.index.is_file():
        raise InstallError(f"LibreOffice made no profile in {profile.folder}. Close it and retry")
    if clashes := profile.clashing_macros():
        raise InstallError(f"your macro {clashes[0]} has the name of a formula. Rename it first")
    if profile.module.exists() and b"REM Written by: xlfuncs" not in profile.module.read_bytes():
        raise InstallError(f"you have a Basic module of your own named {MODULE}. Rename it first")
    index = _with_our_module(profile.index)
    # -E keeps out the paths that LibreOffice sets for its own Python.
    command = [sys.executable, "-E", "-P", "-m", "xlfuncs.hosts.libreoffice.server"]
    settings = {"seconds_per_call": _SECONDS_PER_CALL} | profile.read_settings()
    files = profile.programs()
    files[profile.settings] = json.dumps(settings | {"command": command}, indent=1).encode()
    receipt = profile.receipt
    for path, data in files.items():
        receipt.write(path, data)
    write_atomically(profile.index, index)
    return list(files)


def _with_our_module(index: Path) -> bytes:
    text = index.read_bytes()
    if _ANY_ENTRY.search(text):
        return text
    text = re.sub(rb"(<library:library\b[^>]*)/>", rb"\1>\n" + _CLOSING, text)
    if text.count(_CLOSING) != 1:
        raise InstallError(f"{index} is not a list of Basic modules that xlfuncs can add to")
    return text.replace(_CLOSING, _ENTRY + _CLOSING)


def uninstall(profile: Profile) -> list[Path]:
    if profile.settings.exists() and profile.lists_module():
        write_atomically(profile.index, _ANY_ENTRY.sub(b"", profile.index.read_bytes()))
    return profile.receipt.remove_all()
