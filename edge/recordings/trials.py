"""A labelled trial in memory, and making a playable recording of one."""

import math
from dataclasses import dataclass

import numpy as np

from edge.recordings.recording import Recording
from edge.signal.samples import (
    GYRO_RATE_HZ,
    MUSE,
    Chunk,
    Floats,
    Montage,
    Samples,
    Times,
    three_axes,
)


@dataclass(frozen=True)
class Trial:
    """`signal` is (samples, 4) EEG in µV at 256 Hz, or (samples, 6) with gyroscope X and Z."""

    signal: Floats
    label: str
    person: str
    session: str


def samples_of(signal: Floats, first: int = 0, montage: Montage = MUSE) -> Samples:
    """Split rows of a trial's `signal`, from sample `first` on, into the headband's streams."""
    t_s, width = (first + np.arange(len(signal))) / montage.rate_hz, len(montage.channels)
    eeg = Chunk(t_s, signal[:, :width])
    return (
        Samples(eeg, motion_of(t_s, signal[:, width:])) if signal.shape[1] > width else Samples(eeg)
    )


def motion_of(t_s: Times, columns: Floats) -> Chunk:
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
