"""The CSV files of `muselsl record`: one for EEG, and another for the gyroscope."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.errors import InputError, require_file
from edge.recordings.recording import (
    Recording,
    Stream,
    missing_channels,
    require_duration,
    require_rate,
)
from edge.recordings.table import Table, open_table
from edge.signal.samples import EEG_CHANNELS, EEG_RATE_HZ, GYRO_RATE_HZ, Chunk

_TIME_NAMES = ("timestamps", "timestamp", "lsl_unix_ts")
_EEG_NAMES = [name.lower() for name in EEG_CHANNELS]
_AXES = ["x", "y", "z"]
_CLOCK_STEP_S = 0.5  # further back than this is the wall clock being set; less is jitter


@dataclass(frozen=True)
class _Survey:
    first_s: float
    last_s: float


def open_muselsl(path: Path, gyro_path: Path | None) -> Recording:
    table = _open(path)
    if "raw_tp9" in table.names:
        raise InputError(
            f"{path}: is a Mind Monitor export, which cannot be read. "
            "Record with muselsl, at the full rate of 256 rows a second."
        )
    if missing := [name for name in EEG_CHANNELS if name.lower() not in table.names]:
        if set(_AXES) <= set(table.names):
            raise InputError(
                f"{path}: holds no EEG, only the motion axes X, Y and Z. "
                "Give the EEG file, and a gyroscope file with --gyro."
            )
        raise missing_channels(path, missing)
    eeg = _survey(table, _EEG_NAMES, "EEG", EEG_RATE_HZ)

    def blocks() -> Iterator[Chunk]:
        for block in _timed(table, _EEG_NAMES, EEG_RATE_HZ):
            yield Chunk(block.t_s - eeg.first_s, block.values)

    gyro = _open_gyro(gyro_path, path, eeg) if gyro_path else None
    return Recording(eeg.last_s - eeg.first_s + 1 / EEG_RATE_HZ, blocks, gyro)


def _open_gyro(path: Path, eeg_path: Path, eeg: _Survey) -> Stream | None:
    require_file(path, "a gyroscope recording")
    table = _open(path)
    if not set(_AXES) <= set(table.names):
        raise InputError(f"{path}: lacks the columns X, Y and Z. Give a muselsl gyroscope file.")
    gyro = _survey(table, _AXES, "gyroscope", GYRO_RATE_HZ)
    if gyro.first_s >= eeg.last_s or gyro.last_s <= eeg.first_s:
        raise InputError(
            f"{path}: was not recorded at the same time as {eeg_path}: their times do not overlap. "
            "Give the gyroscope file of that recording, or none."
        )
    rows = rows_at_1_g = 0
    moves = False
    for block in _timed(table, _AXES, GYRO_RATE_HZ):
        rows += len(block)
        rows_at_1_g += int((np.abs(np.hypot.reduce(block.values, axis=1) - 1) < 0.08).sum())
        moves |= block.varies
    if rows_at_1_g > 0.8 * rows:
        raise InputError(
            f"{path}: holds a steady 1 g, so it is the accelerometer's file. Give the gyroscope's."
        )

    def blocks() -> Iterator[Chunk]:
        for block in _timed(table, ["x", "z"], GYRO_RATE_HZ):
            yield Chunk(block.t_s - eeg.first_s, block.values)

    return blocks if moves else None


def _open(path: Path) -> Table:
    table = open_table(path, (*_TIME_NAMES, *_EEG_NAMES))
    if table is None:
        raise InputError(
            f"{path}: is not a recording: no header names timestamps and the channels "
            f"{', '.join(EEG_CHANNELS)}. Give a muselsl CSV or an .npz recording."
        )
    return table


def _timed(table: Table, names: list[str], rate_hz: int) -> Iterator[Chunk]:
    """Blocks whose times never fall. Where a stamp is missing or steps back, samples went on."""
    time_name = next((name for name in _TIME_NAMES if name in table.names), None)
    if time_name is None:
        raise InputError(
            f"{table.path}: has no timestamps column. Use the file as it was recorded."
        )
    last_stamp_s = newest_s = -np.inf
    offset_s = 0.0
    for block in table.blocks([time_name, *names]):
        stamps_s = block[:, 0]
        if last_stamp_s == -np.inf:
            last_stamp_s = stamps_s[0]
            if not np.isfinite(last_stamp_s):
                raise InputError(f"{table.path}: the first sample has no time. Remove that row.")
        for row in np.flatnonzero(~np.isfinite(stamps_s)):
            stamps_s[row] = (stamps_s[row - 1] if row else last_stamp_s) + 1 / rate_hz
        steps_s = np.diff(stamps_s, prepend=last_stamp_s)
        offsets_s = offset_s + np.where(steps_s < -_CLOCK_STEP_S, 1 / rate_hz - steps_s, 0).cumsum()
        t_s = np.maximum.accumulate(np.maximum(stamps_s + offsets_s, newest_s))
        last_stamp_s, offset_s, newest_s = stamps_s[-1], offsets_s[-1], t_s[-1]
        with np.errstate(over="ignore"):
            values = block[:, 1:].astype(np.float32)
        yield Chunk(t_s, values)


def _survey(table: Table, names: list[str], stream: str, rate_hz: int) -> _Survey:
    """Read the whole file once, so that it is refused before the chair has moved on any of it."""
    marks_s: list[float] = []  # the time of every `stride`-th sample
    stride, rows, last_s = rate_hz // 2, 0, 0.0
    for block in _timed(table, names, rate_hz):
        marks_s += block.t_s[-rows % stride :: stride].tolist()
        rows, last_s = rows + len(block), float(block.t_s[-1])
        require_duration(table.path, max(last_s - marks_s[0], rows / rate_hz))
    if rows < 2:
        raise InputError(f"{table.path}: has a header but no samples. Record it again.")
    # The typical pace: a gap or a slow spell is for the chair to notice, and is no broken file.
    period_s = (
        np.median(np.diff(marks_s)) / stride if rows > stride else (last_s - marks_s[0]) / rows
    )
    require_rate(table.path, stream, 1 / period_s if period_s else np.inf, rate_hz)
    return _Survey(marks_s[0], last_s)
