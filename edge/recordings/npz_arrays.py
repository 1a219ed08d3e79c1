"""Reading the arrays of an `.npz` file safely, and a long one a block at a time."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from edge.errors import InputError, require_file
from edge.signal.samples import EEG_RATE_HZ

_BLOCK_SAMPLES = 64 * EEG_RATE_HZ  # whole seconds, so that gyroscope samples fall evenly in blocks
_MAX_LOADED_BYTES = 512_000_000


@dataclass(frozen=True)
class ArrayHeader:
    shape: tuple[int, ...]
    fortran_order: bool
    dtype: np.dtype[Any]


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    require_file(path, "a recording")
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        tokenize.TokenError,
        EOFError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(
            f"{path}: is damaged or not in the .npz recording layout ({error}). "
            "Copy it again, or see docs/recordings.md for the layout."
        ) from error


def open_array(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    if f"{name}.npy" not in archive.namelist():
        raise ValueError(f"it has no '{name}' array")
    return archive.open(f"{name}.npy")


def read_header(member: IO[bytes]) -> ArrayHeader:
    old = npy.read_magic(member) == (1, 0)
    header = ArrayHeader(*(npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(member))
    if header.dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded")
    return header


def read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with open_array(archive, name) as member:
        header = read_header(member)
        if math.prod(header.shape) * max(header.dtype.itemsize, 1) > _MAX_LOADED_BYTES:
            raise ValueError(f"'{name}' is over the limit of {_MAX_LOADED_BYTES // 10**6} MB")
        member.seek(0)
        return npy.read_array(member, allow_pickle=False)


def read_blocks(
    archive: zipfile.ZipFile, header: ArrayHeader, rows: list[int]
) -> Iterator[NDArray[Any]]:
    """(rows, samples) blocks. A continuous recording is unpacked only as it is played."""
    trials, channels, length = header.shape
    if trials > 1:
        joined = read_array(archive, "signal").transpose(1, 0, 2)[rows].reshape(len(rows), -1)
        yield from np.split(joined, range(_BLOCK_SAMPLES, joined.shape[1], _BLOCK_SAMPLES), axis=1)
        return

    def read(member: IO[bytes], count: int) -> NDArray[Any]:
        content = member.read(count * header.dtype.itemsize)
        return np.frombuffer(content, header.dtype, count)

    def sizes() -> Iterator[int]:
        return (min(_BLOCK_SAMPLES, length - at) for at in range(0, length, _BLOCK_SAMPLES))

    with ExitStack() as stack:
        # In C order each channel lies whole before the next, and needs a reader of its own.
        members = []
        for row in [0] if header.fortran_order else rows:
            member = stack.enter_context(open_array(archive, "signal"))
            read_header(member)
            for size in sizes():
                read(member, row * size)
            members.append(member)
        for size in sizes():
            if header.fortran_order:
                yield read(members[0], size * channels).reshape(size, channels).T[rows]
            else:
                yield np.stack([read(member, size) for member in members])
        while members[-1].read(1 << 20):  # the zip's CRC is checked at its end
            pass
