"""The CSV files of muselsl and BlueMuse: one for EEG, and one for each motion sensor."""

from functools import partial
from pathlib import Path

import numpy as np

from edge.errors import InputError, require_file
from edge.recordings.clock import Pace
from edge.recordings.recording import (
    ChannelsError,
    MotionFiles,
    Recording,
    Stream,
    montage_of,
    pick_channels,
    require_rate,
)
from edge.recordings.sheet import TIME_NAMES, Sheet
from edge.recordings.table import Table, open_table
from edge.signal.samples import (
    EEG_CHANNELS,
    EEG_RATE_HZ,
    GYRO_RATE_HZ,
    Chunk,
    Montage,
    is_electrode,
)

_AXES = ["x", "y", "z"]
_GYROSCOPE, _ACCELEROMETER = "gyroscope", "accelerometer"


def open_muselsl(table: Table, motion: MotionFiles, wanted: Montage | None) -> Recording:
    path = table.path
    if set(_AXES) <= set(table.names) and not set(EEG_CHANNELS) & set(map(str.upper, table.names)):
        raise ChannelsError(
            f"{path}: holds no EEG, only the motion axes X, Y and Z. "
            "Give the EEG file, and this one with --gyro or --acc."
        )
    needed = set(map(str.upper, wanted.channels if wanted else ()))
    held = [title for title in table.titles if is_electrode(title) or title.upper() in needed]
    channels = [held[index] for index in pick_channels(path, held, wanted)]
    rate_hz = wanted.rate_hz if wanted else EEG_RATE_HZ
    sheet = Sheet(table, [name.lower() for name in channels], rate_hz)
    montage = partial(montage_of, path, channels, wanted=wanted)
    survey = sheet.survey(montage, [name for name in table.names if name.startswith("marker")])
    pace = survey.pace
    return Recording(
        duration_s=pace.last_s - pace.first_s + 1 / rate_hz,
        eeg=partial(sheet.chunks, pace.first_s),
        gyro=_open_motion(motion.gyro, _GYROSCOPE, path, pace) if motion.gyro else None,
        acc=_open_motion(motion.acc, _ACCELEROMETER, path, pace) if motion.acc else None,
        markers=survey.markers,
        montage=montage(pace.rate_hz),
    )


def _open_motion(path: Path, sensor: str, eeg_path: Path, eeg: Pace) -> Stream | None:
    require_file(path, f"the {sensor}'s recording")
    table = open_table(path, TIME_NAMES)
    if table is None or not set(_AXES) <= set(table.names):
        raise InputError(f"{path}: lacks the columns X, Y and Z. Give a muselsl {sensor} file.")
    rows_at_1_g, moves = 0, False

    def look(block: Chunk) -> None:
        nonlocal rows_at_1_g, moves
        rows_at_1_g += int((np.abs(np.hypot.reduce(block.values, axis=1) - 1) < 0.08).sum())
        moves |= block.varies

    sheet = Sheet(table, _AXES, GYRO_RATE_HZ)
    own = sheet.survey(partial(require_rate, path, sensor, wanted_hz=GYRO_RATE_HZ), look=look).pace
    if own.first_s >= eeg.last_s or own.last_s <= eeg.first_s:
        raise InputError(
            f"{path}: was not recorded at the same time as {eeg_path}: their times do not overlap. "
            f"Give the {sensor} file of that recording, or none."
        )
    if sensor == _GYROSCOPE and rows_at_1_g > 0.8 * own.rows:
        raise InputError(
            f"{path}: holds a steady 1 g, so it is the accelerometer's file. Give it with --acc."
        )
    if sensor == _ACCELEROMETER and rows_at_1_g < 0.3 * own.rows:
        raise InputError(
            f"{path}: does not show gravity as 1 g, so it is no accelerometer's file, or is in "
            "other units. Give muselsl's ACC file; a gyroscope's goes with --gyro."
        )
    return partial(sheet.chunks, eeg.first_s) if moves or sensor == _ACCELEROMETER else None
