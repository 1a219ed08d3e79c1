"""Writing a file so that a cut leaves either the old one or the new one."""

import os
from pathlib import Path

from edge.errors import InputError, naming_os_errors


def require_writable(path: Path) -> None:
    """Refuse, before any long work, a place that `write_atomically` would fail on."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is a folder or a device. Give the name of a file to write.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder cannot be written to. Choose another.")


def write_atomically(path: Path, content: bytes) -> None:
    require_writable(path)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    with naming_os_errors(path):
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
