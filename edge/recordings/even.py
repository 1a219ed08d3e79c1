"""A whole recording in memory, with its samples evenly spaced between gaps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from edge.recordings.recording import Recording, Stream
from edge.signal.quality import MAX_SILENCE_S
from edge.signal.samples import Chunk, Floats, Times


@dataclass(frozen=True)
class Stretch:
    """`signal` (samples, channels) is the EEG, and then the gyroscope if there is one."""

    t_s: Times
    signal: Floats

    def row_at(self, t_s: float) -> int:
        return int(self.t_s.searchsorted(t_s - 1e-6))


def stretches_of(recording: Recording) -> Iterator[Stretch]:
    """Split wherever the EEG went silent for long enough to stop the chair."""
    eeg = _whole(recording.eeg)
    gyro = _whole(recording.gyro) if recording.gyro else None

    for rows in _unbroken(eeg.t_s):
        t_s, signal = _evened(eeg.t_s[rows]), eeg.values[rows]
        if gyro:
            first, last = gyro.t_s.searchsorted([t_s[0] - MAX_SILENCE_S, t_s[-1] + MAX_SILENCE_S])
            near = gyro[first:last] if last > first else Chunk(t_s[:1], gyro.values[:1] * 0)
            gyro_t_s = np.concatenate([_evened(near.t_s[r]) for r in _unbroken(near.t_s)])
            axes = [np.interp(t_s, gyro_t_s, axis).astype(np.float32) for axis in near.values.T]
            signal = np.column_stack([signal, *axes])
        yield Stretch(t_s, signal)


def _unbroken(t_s: Times) -> list[slice]:
    edges = [0, *(np.flatnonzero(np.diff(t_s) > MAX_SILENCE_S) + 1).tolist(), len(t_s)]
    return [slice(edges[at], edges[at + 1]) for at in range(len(edges) - 1)]


def _evened(t_s: Times) -> Times:
    """Bunched stamps are spread out, between anchors that keep any drift of the clock."""
    rows = np.arange(len(t_s))
    anchors = np.unique(np.append(rows[::256], rows[-1]))
    return np.asarray(np.interp(rows, anchors, t_s[anchors]))


def _whole(stream: Stream) -> Chunk:
    blocks = list(stream())
    return Chunk(
        np.concatenate([block.t_s for block in blocks]),
        np.concatenate([block.values for block in blocks]),
    )
