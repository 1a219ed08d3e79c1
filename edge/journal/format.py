"""The journal file: a line of magic, then records. A cut leaves all before it readable.

A record is its length, its CRC-32, and zlib-compressed MessagePack. The first is a `Header`; each
later one is a list of `Tick`.
"""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, BinaryIO, Self

import msgspec
import numpy as np
from msgspec import Meta, Struct

from edge.control.machine import Checkpoint
from edge.control.scheme import Scheme
from edge.events import Event
from edge.signal.samples import EEG_CHANNELS, GYRO_CHANNELS, Chunk, Samples
from firmware_bridge.drives.interface import DriveStatus

FORMAT_VERSION = 1
MAGIC = b"GlanceDrive journal\n"
SUFFIX = ".journal"
_PREFIX = struct.Struct("<II")
_MAX_RECORD_BYTES = 48_000_000
_TIME, _VALUE = np.dtype("<f8"), np.dtype("<f4")

Seconds = Annotated[float, Meta(ge=0, le=1e9)]


class StoredChunk(Struct, frozen=True, array_like=True):
    t_s: bytes
    values: bytes

    @classmethod
    def of(cls, chunk: Chunk) -> Self:
        return cls(chunk.t_s.astype(_TIME).tobytes(), chunk.values.astype(_VALUE).tobytes())

    def chunk(self, channels: int) -> Chunk:
        t_s = np.frombuffer(self.t_s, _TIME)
        return Chunk(t_s, np.frombuffer(self.values, _VALUE).reshape(len(t_s), channels))


class Tick(Struct, frozen=True, array_like=True):
    """All that went into one tick, and all that came out."""

    now_s: Seconds  # on the loop's clock
    t: Seconds  # as the events give it
    waiting_samples: int  # of EEG, short of a hop, before this tick
    eeg: StoredChunk
    gyro: StoredChunk
    start_down: bool
    stop_open: bool
    drive: DriveStatus
    left_mps: float
    right_mps: float
    events: list[Event]
    took_s: float

    def samples(self) -> Samples:
        return Samples(self.eeg.chunk(len(EEG_CHANNELS)), self.gyro.chunk(len(GYRO_CHANNELS)))


class Resume(Struct, frozen=True):
    """Lets a file that begins in mid-drive be replayed without those before it."""

    checkpoint: Checkpoint
    warm_up: list[Tick]  # the ticks just before, for the recogniser alone


class Header(Struct, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    written: str  # by the wall clock, which a Pi may have wrong
    scheme: Scheme
    has_gyro: bool
    bundle: bytes
    resume: Resume | None = None


def is_journal(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def pack_record(content: Header | list[Tick]) -> bytes:
    packed = zlib.compress(msgspec.msgpack.encode(content), 3)
    return _PREFIX.pack(len(packed), zlib.crc32(packed)) + packed


def records(file: BinaryIO) -> Iterator[bytes | None]:
    """Each record's MessagePack; then None, if the file ends in a cut or in damage."""
    file.seek(len(MAGIC))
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
