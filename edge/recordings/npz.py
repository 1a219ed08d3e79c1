"""The `.npz` layout: `signal` (trials, channels, samples) with its scale, names and labels."""

import math
import tokenize
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from edge.errors import InputError, require_file
from edge.recordings.recording import (
    MAX_MARKERS,
    Marker,
    Recording,
    montage_of,
    motion_channels,
    pick_channels,
    require_duration,
)
from edge.signal.samples import (
    EEG_RATE_HZ,
    GYRO_RATE_HZ,
    MUSE,
    Chunk,
    Floats,
    Montage,
    Samples,
    Times,
    three_axes,
)

_BLOCK_SAMPLES = 64 * EEG_RATE_HZ  # whole seconds, so that gyroscope samples fall evenly in blocks
_MAX_LOADED_BYTES = 512_000_000
_MAX_CHANNELS = 64


@dataclass(frozen=True)
class Trial:
    """`signal` is (samples, 4) EEG in µV at 256 Hz, or (samples, 6) with gyroscope X and Z."""

    signal: Floats
    label: str
    person: str
    session: str


@dataclass(frozen=True)
class _Header:
    shape: tuple[int, ...]
    fortran_order: bool
    dtype: np.dtype[Any]


@dataclass(frozen=True)
class _Layout:
    """Where the wanted channels are in `signal`."""

    header: _Header
    montage: Montage
    scale: NDArray[np.float64]
    eeg: list[int]
    gyro: list[int]
    acc: list[int]


def samples_of(signal: Floats, first: int = 0, montage: Montage = MUSE) -> Samples:
    """Split rows of a trial's `signal`, from sample `first` on, into the headband's streams."""
    t_s, width = (first + np.arange(len(signal))) / montage.rate_hz, len(montage.channels)
    eeg = Chunk(t_s, signal[:, :width])
    return (
        Samples(eeg, _motion(t_s, signal[:, width:])) if signal.shape[1] > width else Samples(eeg)
    )


def _motion(t_s: Times, columns: Floats) -> Chunk:
    """A sensor's columns, brought down from the EEG's rate to its own."""
    ticks = np.arange(math.ceil(t_s[0] * GYRO_RATE_HZ), math.floor(t_s[-1] * GYRO_RATE_HZ) + 1)
    axes = [np.interp(ticks / GYRO_RATE_HZ, t_s, axis) for axis in columns.T]
    return Chunk(ticks / GYRO_RATE_HZ, three_axes(np.stack(axes, axis=1).astype(np.float32)))


def recording_of(signal: Floats, montage: Montage = MUSE) -> Recording:
    """A trial's `signal`, ready to play."""
    samples = samples_of(signal, 0, montage)
    gyro = (lambda: iter([samples.gyro])) if samples.gyro.varies else None
    return Recording(
        len(signal) / montage.rate_hz, lambda: iter([samples.eeg]), gyro, montage=montage
    )


def montage_in(path: Path) -> Montage:
    with _archive(path) as archive:
        return _layout(path, archive, None).montage


def load_trials(path: Path, wanted: Montage = MUSE) -> list[Trial]:
    with _archive(path) as archive:
        layout = _layout(path, archive, wanted)
        header, rows = layout.header, layout.eeg + layout.gyro[:1] + layout.gyro[-1:]
        notes = [_array(archive, name).reshape(-1) for name in ("label", "person", "session")]
        if any(len(note) != header.shape[0] for note in notes):
            raise ValueError("label, person and session must each hold one string a trial")
        return [
            Trial(_scaled(trial[rows], layout.scale[rows]), *(_text(value) for value in values))
            for trial, *values in zip(_array(archive, "signal"), *notes, strict=True)
        ]


def open_npz(path: Path, wanted: Montage | None) -> Recording:
    with _archive(path) as archive:
        layout = _layout(path, archive, wanted)
        header, montage = layout.header, layout.montage
        markers, person = _labels(archive, header, montage)
    trials, _, length = header.shape

    def stream(rows: list[int], as_chunk: Callable[[Times, Floats], Chunk]) -> Iterator[Chunk]:
        first = 0
        with _archive(path) as archive:
            for counts in _blocks(archive, header, rows):
                t_s = (first + np.arange(counts.shape[1])) / montage.rate_hz
                yield as_chunk(t_s, _scaled(counts, layout.scale[rows]))
                first += counts.shape[1]

    eeg = partial(stream, layout.eeg, Chunk)
    gyro, acc = partial(stream, layout.gyro, _motion), partial(stream, layout.acc, _motion)
    # Reading to the end now finds damage before the chair has moved on any of it.
    deque(eeg(), maxlen=0)
    gyro_moves = bool(layout.gyro) and any(block.varies for block in gyro())
    feels_gravity = bool(layout.acc) and any(block.values.any() for block in acc())
    return Recording(
        duration_s=trials * length / montage.rate_hz,
        eeg=eeg,
        gyro=gyro if gyro_moves else None,
        acc=acc if feels_gravity else None,
        notices=(f"holds {trials} trials; they are played end to end",) if trials > 1 else (),
        markers=markers,
        montage=montage,
        person=person,
    )


def _labels(
    archive: zipfile.ZipFile, header: _Header, montage: Montage
) -> tuple[tuple[Marker, ...], str]:
    """A marker for each of several trials, and the person if they are all one's."""
    if not {"label.npy", "person.npy"} <= set(archive.namelist()):
        return (), ""
    count, length_s = min(header.shape[0], MAX_MARKERS), header.shape[2] / montage.rate_hz
    labels, people = (_array(archive, name).reshape(-1)[:count] for name in ("label", "person"))
    markers = tuple(Marker(n * length_s, _text(label), length_s) for n, label in enumerate(labels))
    return markers if count > 1 else (), _text(people[0]) if len(set(people)) == 1 else ""


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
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


def _open_array(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    if f"{name}.npy" not in archive.namelist():
        raise ValueError(f"it has no '{name}' array")
    return archive.open(f"{name}.npy")


def _read_header(member: IO[bytes]) -> _Header:
    old = npy.read_magic(member) == (1, 0)
    header = _Header(*(npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(member))
    if header.dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded")
    return header


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with _open_array(archive, name) as member:
        header = _read_header(member)
        if math.prod(header.shape) * max(header.dtype.itemsize, 1) > _MAX_LOADED_BYTES:
            raise ValueError(f"'{name}' is over the limit of {_MAX_LOADED_BYTES // 10**6} MB")
        member.seek(0)
        return npy.read_array(member, allow_pickle=False)


def _text(value: object) -> str:
    return (value.decode() if isinstance(value, bytes) else str(value)).strip()


def _channel_names(archive: zipfile.ZipFile) -> list[str]:
    names = _array(archive, "channels").reshape(-1)
    if len(names) > _MAX_CHANNELS:
        raise ValueError(f"it has more than {_MAX_CHANNELS} channels")
    return [_text(name).upper() for name in names]


def _layout(path: Path, archive: zipfile.ZipFile, wanted: Montage | None) -> _Layout:
    with _open_array(archive, "signal") as member:
        header = _read_header(member)
    names = _channel_names(archive)
    scale = _array(archive, "scale").astype(np.float64).reshape(-1)
    if len(header.shape) != 3 or header.dtype.kind not in "iuf":
        raise ValueError("'signal' must be numbers, shaped (trials, channels, samples)")
    if not header.shape[1] == len(names) == len(scale) == len(set(names)):
        raise ValueError("'channels' and 'scale' must list each channel of 'signal' once")
    if not (np.isfinite(scale).all() and scale.all()):
        raise ValueError("'scale' must be finite and not zero")
    electrodes = [name for name in names if not name.startswith(("GYRO_", "ACC_"))]
    chosen = [electrodes[index] for index in pick_channels(path, electrodes, wanted)]
    montage = montage_of(path, chosen, float(_array(archive, "rate_hz").item()), wanted)
    if min(header.shape) < 1:
        raise InputError(f"{path}: the recording is empty. Give one that holds samples.")
    require_duration(path, header.shape[0] * header.shape[2] / montage.rate_hz)
    eeg, gyro, acc = ([*map(names.index, some)] for some in (chosen, *motion_channels(names)))
    return _Layout(header, montage, scale, eeg, gyro, acc)


def _scaled(counts: NDArray[Any], scale: NDArray[np.float64]) -> Floats:
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(counts.T * scale, np.float32)


def _blocks(archive: zipfile.ZipFile, header: _Header, rows: list[int]) -> Iterator[NDArray[Any]]:
    """(rows, samples) blocks. A continuous recording is unpacked only as it is played."""
    trials, channels, length = header.shape
    if trials > 1:
        joined = _array(archive, "signal").transpose(1, 0, 2)[rows].reshape(len(rows), -1)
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
            member = stack.enter_context(_open_array(archive, "signal"))
            _read_header(member)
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
