"""Opening a journal file, and checking all of it."""

import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import msgspec
from msgspec import Struct

from edge.detect.bundle import Bundle, unpack_bundle
from edge.errors import InputError
from edge.journal.format import FORMAT_VERSION, Header, Tick, records


class _Versioned(Struct):
    format_version: int


@dataclass(frozen=True)
class Journal:
    path: Path
    header: Header
    bundle: Bundle
    notices: tuple[str, ...]

    def ticks(self) -> Iterator[Tick]:
        return (tick for batch in _batches(self.path) for tick in batch or ())


def open_journal(path: Path) -> Journal:
    try:
        with path.open("rb") as file:
            first = next(records(file), None)
        if first is None:
            raise ValueError("its header is cut short")
        version = msgspec.msgpack.decode(first, type=_Versioned).format_version
        if version != FORMAT_VERSION:
            raise InputError(
                f"{path}: the journal has format version {version}, and this GlanceDrive reads "
                f"version {FORMAT_VERSION}. Upgrade GlanceDrive."
            )
        header = msgspec.msgpack.decode(first, type=Header)
        cut = False
        for tick in header.resume.warm_up if header.resume else ():
            tick.samples()
        for batch in _batches(path):
            cut = batch is None
            for tick in batch or ():
                tick.samples()
    except (msgspec.DecodeError, zlib.error, OSError, ValueError) as error:
        raise InputError(f"{path}: the journal is damaged ({error}). Copy it again.") from error
    notices = ("is cut short or damaged; all before that is played",) if cut else ()
    return Journal(path, header, unpack_bundle(io.BytesIO(header.bundle), path), notices)


def _batches(path: Path) -> Iterator[list[Tick] | None]:
    with path.open("rb") as file:
        after_header = records(file)
        next(after_header)
        for record in after_header:
            yield None if record is None else msgspec.msgpack.decode(record, type=list[Tick])
