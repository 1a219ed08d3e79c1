"""The error that a user can mend."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(Exception):
    """A bad file or setting. The message names it, the cause and the remedy."""


def require_file(path: Path, wanted: str, may_be_empty: bool = False) -> None:
    """Refuse anything but a readable file with something in it. `wanted` is, say, "a bundle"."""
    with naming_os_errors(path):
        if not path.exists():
            raise InputError(f"{path}: no such file. Give the path of {wanted}.")
        if not path.is_file():
            raise InputError(f"{path}: is a folder or a device, not a file. Give {wanted}.")
        with path.open("rb") as file:
            if not file.read(1) and not may_be_empty:
                raise InputError(f"{path}: the file is empty. Give {wanted}.")


@contextmanager
def naming_os_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror or error}. Check the path and its permissions."
        ) from error
