"""A CSV file inside a zip, as Mind Monitor shares it. It is unpacked only as it is read."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from edge.errors import InputError
from edge.recordings.table import Opener
from edge.storage.text import as_text

_MAX_BYTES = 16_000_000_000  # 24 hours of Mind Monitor's widest rows
_MAX_RATIO = 300  # real exports shrink about 17 times
_MAX_MEMBERS = 1000


def holds_arrays(path: Path) -> bool:
    """True of an .npz, and of a zip too damaged to tell."""
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist()[:_MAX_MEMBERS])
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        with path.open("rb") as file:
            return b".npy" in file.read(100)


def zipped_text(path: Path) -> Opener:
    with _archive(path) as archive:
        member = _only_table(path, archive.infolist())

    @contextmanager
    def opener() -> Iterator[TextIO]:
        with _archive(path) as archive, as_text(archive.open(member.filename)) as file:
            yield file

    return opener


def _only_table(path: Path, members: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
    # A Mac adds a hidden twin of each file.
    files = [m for m in members if not m.is_dir() and not Path(m.filename).name.startswith(".")]
    tables = [member for member in files if member.filename.lower().endswith(".csv")] or files
    if len(tables) != 1:
        raise InputError(
            f"{path}: the zip holds {len(tables)} files that could be the recording. "
            "Unpack it, and give the one that you mean."
        )
    (table,) = tables
    if table.file_size > min(_MAX_BYTES, _MAX_RATIO * path.stat().st_size):
        raise InputError(
            f"{path}: unpacks to {table.file_size / 1e6:,.0f} MB, over the limit of {_MAX_RATIO} "
            f"times its size or {_MAX_BYTES // 10**9} GB. If it is a recording, unpack it first."
        )
    if table.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{path}: uses an unusual kind of compression. Unpack it first.")
    return table


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path}: the zip is damaged or locked ({error}). Copy it again, or unpack it first."
        ) from error
