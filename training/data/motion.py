"""Recordings of an accelerometer and a gyroscope alone, brought to a Muse's rate."""

from pathlib import Path

import numpy as np

from edge.errors import InputError
from edge.recordings.npz_arrays import open_archive, read_array
from edge.signal.samples import ACC_CHANNELS, GYRO_CHANNELS, GYRO_RATE_HZ, Chunk, Samples


def load_columns(path: Path, *names: str) -> Chunk:
    """Nothing is smoothed first, so a quick vibration keeps its strength."""
    with open_archive(path) as archive:
        channels = read_array(archive, "channels").tolist()
        if absent := [name for name in names if name not in channels]:
            raise InputError(f"{path}: has no {absent[0]}. Give a recording of motion.")
        columns = np.concatenate(list(read_array(archive, "signal")), axis=1)
        scale, rate_hz = read_array(archive, "scale"), float(read_array(archive, "rate_hz"))
        if not (rate_hz >= 10 and columns.shape[1] > rate_hz):
            raise ValueError("it needs a second of samples, at 10 Hz or more")
        own_s = np.arange(columns.shape[1]) / rate_hz
        t_s = np.arange(own_s[-1] * GYRO_RATE_HZ) / GYRO_RATE_HZ
        scaled = (columns[at] * scale[at] for at in map(channels.index, names))
        values = np.column_stack([np.interp(t_s, own_s, column) for column in scaled])
    return Chunk(t_s, values.astype(np.float32))


def load_motion(path: Path) -> Samples:
    both = load_columns(path, *GYRO_CHANNELS, *ACC_CHANNELS)
    return Samples(
        gyro=Chunk(both.t_s, both.values[:, :3]), acc=Chunk(both.t_s, both.values[:, 3:])
    )
