"""Append-only files of records. A cut leaves all before it readable.

After a line of magic, each record is its length, its CRC-32, and zlib-compressed MessagePack.
"""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Self

import msgspec
import numpy as np
from msgspec import Struct

from edge.signal.samples import Chunk, three_axes

_PREFIX = struct.Struct("<II")
_MAX_RECORD_BYTES = 48_000_000
_TIME, _VALUE = np.dtype("<f8"), np.dtype("<f4")


class StoredChunk(Struct, frozen=True, array_like=True):
    t_s: bytes
    values: bytes

    @classmethod
    def of(cls, chunk: Chunk) -> Self:
        return cls(chunk.t_s.astype(_TIME).tobytes(), chunk.values.astype(_VALUE).tobytes())

    def chunk(self, channels: int) -> Chunk:
        t_s = np.frombuffer(self.t_s, _TIME)
        return Chunk(t_s, np.frombuffer(self.values, _VALUE).reshape(len(t_s), channels))

    def motion(self) -> Chunk:
        """Of a sensor with three axes, or of a gyroscope that was stored without Y."""
        rows = len(self.t_s) // _TIME.itemsize
        stored = self.chunk(2 if len(self.values) == rows * 2 * _VALUE.itemsize else 3)
        return Chunk(stored.t_s, three_axes(stored.values))


NOTHING_STORED = StoredChunk(b"", b"")


def begins_with(path: Path, magic: bytes) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(magic)) == magic
    except OSError:
        return False


def pack_record(content: object) -> bytes:
    packed = zlib.compress(msgspec.msgpack.encode(content), 3)
    return _PREFIX.pack(len(packed), zlib.crc32(packed)) + packed


def records(file: BinaryIO, magic: bytes) -> Iterator[bytes | None]:
    """Each record's MessagePack; then None, if the file ends in a cut or in damage."""
    file.seek(len(magic))
    while prefix := file.read(_PREFIX.size):
        length, crc = _PREFIX.unpack(prefix.ljust(_PREFIX.size, b"\0"))
        packed = file.read(min(length, _MAX_RECORD_BYTES))
        if not packed or len(packed) != length or zlib.crc32(packed) != crc:
            yield None
            return
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(packed, _MAX_RECORD_BYTES)
        if not unpacker.eof:
            raise ValueError(f"a record is over the limit of {_MAX_RECORD_BYTES // 10**6} MB")
        yield content
