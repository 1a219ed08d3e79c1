"""Refusing a stored file that a later release wrote."""

from pathlib import Path

from msgspec import Struct

from edge.errors import InputError


class Versioned(Struct):
    """Reads the version alone out of any header."""

    format_version: int


def require_version(path: Path, kind: str, found: int, newest: int) -> None:
    if not 1 <= found <= newest:
        raise InputError(
            f"{path}: the {kind} has format version {found}, and this GlanceDrive reads up to "
            f"version {newest}. Upgrade GlanceDrive."
        )
