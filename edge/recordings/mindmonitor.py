"""Mind Monitor's CSV export."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from edge.errors import InputError
from edge.recordings.recording import Recording, montage_of, pick_channels
from edge.recordings.sheet import Sheet
from edge.recordings.table import Table
from edge.signal.samples import (
    EEG_CHANNELS,
    EEG_RATE_HZ,
    GYRO_RATE_HZ,
    WINDOW_AXES,
    Chunk,
    Montage,
    three_axes,
)

LANDMARK = "raw_tp9"
# It spreads the converter's 4,096 counts in steps of 0.40293 from zero, where muselsl uses steps of
# 0.48828 µV about the middle. These were deduced from the steps in real files.
_MIDDLE, _GAIN = 825.2, 1.212
_GYRO = ["gyro_x", "gyro_y", "gyro_z"]
_ACC = ["accelerometer_x", "accelerometer_y", "accelerometer_z"]


def is_mindmonitor(table: Table) -> bool:
    return any(name.startswith(("raw_", "alpha_tp9")) for name in table.names)


def open_mindmonitor(table: Table, wanted: Montage | None) -> Recording:
    path = table.path
    held = [name for name in EEG_CHANNELS if f"raw_{name.lower()}" in table.names]
    channels = [held[index] for index in pick_channels(path, held, wanted)]
    names = [f"raw_{name.lower()}" for name in channels]
    gyro = [name for name in _GYRO if name in table.names]
    gyro = gyro if set(_GYRO[WINDOW_AXES]) <= set(gyro) else []
    acc = _ACC if set(_ACC) <= set(table.names) else []
    sheet = Sheet(table, names + gyro + acc, EEG_RATE_HZ, has_event_rows=True)
    gyro_columns = slice(len(names), len(names) + len(gyro))
    acc_columns = slice(gyro_columns.stop, None)
    moves = feels_gravity = False

    def look(block: Chunk) -> None:
        nonlocal moves, feels_gravity
        turning = block.values[:, gyro_columns]
        moves |= Chunk(block.t_s, turning[np.isfinite(turning).all(axis=1)]).varies
        feels_gravity |= bool((np.abs(block.values[:, acc_columns]) > 0).any())

    def check_rate(rate_hz: float) -> Montage:
        if rate_hz < EEG_RATE_HZ / 4:
            raise InputError(
                f"{path}: has too few rows a second ({rate_hz:.2g}), where 256 are needed. Record "
                "at the full rate: in Mind Monitor's settings, set Recording Interval to Constant."
            )
        return montage_of(path, channels, rate_hz, wanted)

    notes = [name for name in table.names if name == "elements"]
    # Its own guesses at blinks and clenches, under /muse/, are nobody's labels.
    survey = sheet.survey(check_rate, notes, lambda text: "/muse/" not in text.lower(), look)
    pace = survey.pace

    def eeg() -> Iterator[Chunk]:
        for block in sheet.chunks(pace.first_s):
            yield Chunk(block.t_s, (block.values[:, : len(names)] - _MIDDLE) * _GAIN)

    def motion(columns: slice) -> Iterator[Chunk]:
        """Every row repeats the sensor's newest value, so rows are picked at its own rate."""
        first = 0
        for block in sheet.chunks(pace.first_s):
            due = (first + np.arange(len(block))) * GYRO_RATE_HZ % EEG_RATE_HZ < GYRO_RATE_HZ
            first += len(block)
            yield Chunk(block.t_s[due], three_axes(block.values[due, columns]))

    return Recording(
        duration_s=pace.last_s - pace.first_s + 1 / EEG_RATE_HZ,
        eeg=eeg,
        gyro=partial(motion, gyro_columns) if moves else None,
        acc=partial(motion, acc_columns) if feels_gravity else None,
        markers=survey.markers,
        montage=check_rate(pace.rate_hz),
    )
