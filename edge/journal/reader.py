"""Opening a journal file, and checking all of it."""

import io
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import msgspec

from edge.bundles.bundle import Bundle
from edge.bundles.file import unpack_bundle
from edge.errors import InputError
from edge.events import GestureEvent, StateEvent
from edge.journal.format import FORMAT_VERSION, MAGIC, Header, Tick
from edge.recordings.recording import Marker, Recording, Stream
from edge.signal.samples import Chunk, Samples
from edge.storage.records import records
from edge.storage.versions import Versioned, require_version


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
            first = next(records(file, MAGIC), None)
        if first is None:
            raise ValueError("its header is cut short")
        version = msgspec.msgpack.decode(first, type=Versioned).format_version
        require_version(path, "journal", version, FORMAT_VERSION)
        header = msgspec.msgpack.decode(first, type=Header)
        bundle = unpack_bundle(io.BytesIO(header.bundle), path)
        cut, montage = False, bundle.manifest.montage
        for tick in header.resume.warm_up if header.resume else ():
            tick.samples(montage)
        for batch in _batches(path):
            cut = batch is None
            for tick in batch or ():
                tick.samples(montage)
    except (msgspec.DecodeError, zlib.error, OSError, ValueError) as error:
        raise InputError(f"{path}: the journal is damaged ({error}). Copy it again.") from error
    notices = ("is cut short or damaged; all before that is played",) if cut else ()
    return Journal(path, header, bundle, notices)


def _batches(path: Path) -> Iterator[list[Tick] | None]:
    with path.open("rb") as file:
        after_header = records(file, MAGIC)
        next(after_header)
        for record in after_header:
            yield None if record is None else msgspec.msgpack.decode(record, type=list[Tick])


def as_recording(journal: Journal) -> Recording:
    """Its raw samples, with what the chair recognised and did as markers."""
    first = next((tick for tick in journal.ticks() if tick.eeg.t_s), None)
    if first is None:
        raise InputError(f"{journal.path}: holds no signal. Give a journal of a drive.")
    montage = journal.bundle.manifest.montage
    from_s, to_s, markers = float(first.samples(montage).eeg.t_s[0]), first.now_s, []
    for tick in journal.ticks():
        to_s = tick.now_s
        for event in tick.events:
            if isinstance(event, GestureEvent):
                markers.append(Marker(to_s - from_s, f"recognised {event.name}"))
            elif isinstance(event, StateEvent):
                markers.append(Marker(to_s - from_s, f"{event.state} ({event.reason})"))

    def stream(pick: Callable[[Samples], Chunk]) -> Stream:
        def chunks() -> Iterator[Chunk]:
            picked = (pick(tick.samples(montage)) for tick in journal.ticks())
            return (Chunk(one.t_s - from_s, one.values) for one in picked if len(one))

        return chunks

    gyro, acc = stream(lambda samples: samples.gyro), stream(lambda samples: samples.acc)
    return Recording(
        duration_s=to_s - from_s,
        eeg=stream(lambda samples: samples.eeg),
        gyro=gyro if next(gyro(), None) else None,
        acc=acc if next(acc(), None) else None,
        notices=journal.notices,
        markers=tuple(markers),
        montage=montage,
    )
