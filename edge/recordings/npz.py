"""The `.npz` layout: `signal` (trials, channels, samples) with its scale, names and labels."""

import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.errors import InputError
from edge.recordings.npz_arrays import (
    ArrayHeader,
    open_archive,
    open_array,
    read_array,
    read_blocks,
    read_header,
)
from edge.recordings.recording import (
    MAX_MARKERS,
    Marker,
    Recording,
    montage_of,
    motion_channels,
    pick_channels,
    require_duration,
)
from edge.recordings.trials import Trial, motion_of
from edge.signal.samples import MUSE, Chunk, Floats, Montage, Times

_MAX_CHANNELS = 64


@dataclass(frozen=True)
class _Layout:
    """Where the wanted channels are in `signal`."""

    header: ArrayHeader
    montage: Montage
    scale: NDArray[np.float64]
    eeg: list[int]
    gyro: list[int]
    acc: list[int]


def montage_in(path: Path) -> Montage:
    with open_archive(path) as archive:
        return _layout(path, archive, None).montage


def load_trials(path: Path, wanted: Montage = MUSE) -> list[Trial]:
    with open_archive(path) as archive:
        layout = _layout(path, archive, wanted)
        header, rows = layout.header, layout.eeg + layout.gyro[:1] + layout.gyro[-1:]
        notes = [read_array(archive, name).reshape(-1) for name in ("label", "person", "session")]
        if any(len(note) != header.shape[0] for note in notes):
            raise ValueError("label, person and session must each hold one string a trial")
        return [
            Trial(_scaled(trial[rows], layout.scale[rows]), *(_text(value) for value in values))
            for trial, *values in zip(read_array(archive, "signal"), *notes, strict=True)
        ]


def open_npz(path: Path, wanted: Montage | None) -> Recording:
    with open_archive(path) as archive:
        layout = _layout(path, archive, wanted)
        header, montage = layout.header, layout.montage
        markers, person = _labels(archive, header, montage)
    trials, _, length = header.shape

    def stream(rows: list[int], as_chunk: Callable[[Times, Floats], Chunk]) -> Iterator[Chunk]:
        first = 0
        with open_archive(path) as archive:
            for counts in read_blocks(archive, header, rows):
                t_s = (first + np.arange(counts.shape[1])) / montage.rate_hz
                yield as_chunk(t_s, _scaled(counts, layout.scale[rows]))
                first += counts.shape[1]

    eeg = partial(stream, layout.eeg, Chunk)
    gyro, acc = partial(stream, layout.gyro, motion_of), partial(stream, layout.acc, motion_of)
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
    archive: zipfile.ZipFile, header: ArrayHeader, montage: Montage
) -> tuple[tuple[Marker, ...], str]:
    """A marker for each of several trials, and the person if they are all one's."""
    if not {"label.npy", "person.npy"} <= set(archive.namelist()):
        return (), ""
    count, length_s = min(header.shape[0], MAX_MARKERS), header.shape[2] / montage.rate_hz
    labels, people = (read_array(archive, name).reshape(-1)[:count] for name in ("label", "person"))
    markers = tuple(Marker(n * length_s, _text(label), length_s) for n, label in enumerate(labels))
    return markers if count > 1 else (), _text(people[0]) if len(set(people)) == 1 else ""


def _text(value: object) -> str:
    return (value.decode() if isinstance(value, bytes) else str(value)).strip()


def _channel_names(archive: zipfile.ZipFile) -> list[str]:
    names = read_array(archive, "channels").reshape(-1)
    if len(names) > _MAX_CHANNELS:
        raise ValueError(f"it has more than {_MAX_CHANNELS} channels")
    return [_text(name).upper() for name in names]


def _layout(path: Path, archive: zipfile.ZipFile, wanted: Montage | None) -> _Layout:
    with open_array(archive, "signal") as member:
        header = read_header(member)
    names = _channel_names(archive)
    scale = read_array(archive, "scale").astype(np.float64).reshape(-1)
    if len(header.shape) != 3 or header.dtype.kind not in "iuf":
        raise ValueError("'signal' must be numbers, shaped (trials, channels, samples)")
    if not header.shape[1] == len(names) == len(scale) == len(set(names)):
        raise ValueError("'channels' and 'scale' must list each channel of 'signal' once")
    if not (np.isfinite(scale).all() and scale.all()):
        raise ValueError("'scale' must be finite and not zero")
    electrodes = [name for name in names if not name.startswith(("GYRO_", "ACC_"))]
    chosen = [electrodes[index] for index in pick_channels(path, electrodes, wanted)]
    montage = montage_of(path, chosen, float(read_array(archive, "rate_hz").item()), wanted)
    if min(header.shape) < 1:
        raise InputError(f"{path}: the recording is empty. Give one that holds samples.")
    require_duration(path, header.shape[0] * header.shape[2] / montage.rate_hz)
    eeg, gyro, acc = ([*map(names.index, some)] for some in (chosen, *motion_channels(names)))
    return _Layout(header, montage, scale, eeg, gyro, acc)


def _scaled(counts: NDArray[Any], scale: NDArray[np.float64]) -> Floats:
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(counts.T * scale, np.float32)
