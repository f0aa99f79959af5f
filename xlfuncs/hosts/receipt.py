"""Writing an installation's files, and noting them so that exactly those can be removed."""

import json
import os
from contextlib import suppress
from pathlib import Path

from xlfuncs.atomic import write_atomically


class InstallError(Exception):
    """The message gives the cause and the remedy."""


class Receipt:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            listed = json.loads(path.read_bytes()) if path.exists() else []
            # Relative, so that a copied profile never names the original's files.
            self._added = [(path.parent / name).resolve() for name in listed]
        except (ValueError, TypeError):
            raise InstallError(f"{path} is damaged. Delete it and install again") from None

    def write(self, path: Path, data: bytes) -> None:
        """Write a file, unless it already holds that. Excel locks the add-in while it runs."""
        self._note(path)
        if not path.is_file() or path.read_bytes() != data:
            write_atomically(path, data)

    def _note(self, path: Path) -> None:
        folders = [*reversed(self._path.parents), *reversed(path.parents)]
        for new in (*(folder for folder in folders if not folder.exists()), path):
            if new.resolve() not in self._added:
                self._added.append(new.resolve())
        listed = [_relative(added, self._path.parent.resolve()) for added in self._added]
        write_atomically(self._path, json.dumps(listed, indent=1).encode())

    def remove_all(self, keep: Path | None = None) -> list[Path]:
        """The files removed. A folder goes only if we made it and it is empty."""
        files = [path for path in self._added if path.is_file()]
        files = [path for path in files if not keep or path != keep.resolve()]
        for path in files:
            path.unlink()
        self._path.unlink(missing_ok=True)
        for folder in sorted(self._added, reverse=True):
            with suppress(OSError):
                folder.rmdir()
        return files


def _relative(path: Path, start: Path) -> str:
    try:
        return os.path.relpath(path, start)
    except ValueError:  # It is on another drive.
        return str(path)
