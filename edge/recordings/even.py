"""A whole recording in memory, with its samples evenly spaced between gaps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from edge.recordings.recording import Recording, Stream
from edge.signal.quality import MAX_SILENCE_S
from edge.signal.samples import WINDOW_AXES, Chunk, Floats, Times


@dataclass(frozen=True)
class Stretch:
    """`signal` (samples, channels) is the EEG, and then any motion that was asked for."""

    t_s: Times
    signal: Floats

    def row_at(self, t_s: float) -> int:
        return int(self.t_s.searchsorted(t_s - 1e-6))


def stretches_of(recording: Recording, motion: Sequence[Chunk] | None = None) -> Iterator[Stretch]:
    """Split wherever the EEG went silent for long enough to stop the chair.

    By default the `motion` is a trial's: the gyroscope's X and Z, if there is one.
    """
    eeg = whole(recording.eeg)
    if motion is None:
        gyro = whole(recording.gyro) if recording.gyro else None
        motion = [Chunk(gyro.t_s, gyro.values[:, WINDOW_AXES])] if gyro else []
    for rows in _unbroken(eeg.t_s):
        t_s = _evened(eeg.t_s[rows])
        axes = [axis for sensor in motion for axis in _at_times(sensor, t_s)]
        yield Stretch(t_s, np.column_stack([eeg.values[rows], *axes]))


def _at_times(sensor: Chunk, t_s: Times) -> list[Floats]:
    first, last = sensor.t_s.searchsorted([t_s[0] - MAX_SILENCE_S, t_s[-1] + MAX_SILENCE_S])
    near = sensor[first:last] if last > first else Chunk(t_s[:1], sensor.values[:1] * 0)
    own_t_s = np.concatenate([_evened(near.t_s[rows]) for rows in _unbroken(near.t_s)])
    return [np.interp(t_s, own_t_s, axis).astype(np.float32) for axis in near.values.T]


def _unbroken(t_s: Times) -> list[slice]:
    edges = [0, *(np.flatnonzero(np.diff(t_s) > MAX_SILENCE_S) + 1).tolist(), len(t_s)]
    return [slice(edges[at], edges[at + 1]) for at in range(len(edges) - 1)]


def _evened(t_s: Times) -> Times:
    """Bunched stamps are spread out, between anchors that keep any drift of the clock."""
    rows = np.arange(len(t_s))
    anchors = np.unique(np.append(rows[::256], rows[-1]))
    return np.asarray(np.interp(rows, anchors, t_s[anchors]))


def whole(stream: Stream) -> Chunk:
    blocks = list(stream())
    return Chunk(
        np.concatenate([block.t_s for block in blocks]),
        np.concatenate([block.values for block in blocks]),
    )
