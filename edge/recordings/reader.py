"""Recognising a recording by its content."""

import dataclasses
from pathlib import Path

from edge.errors import InputError, naming_os_errors, require_file
from edge.recordings import edf, mindmonitor, takes, xdf
from edge.recordings.emotiv import is_emotiv, open_emotiv
from edge.recordings.muselsl import open_muselsl
from edge.recordings.npz import open_npz
from edge.recordings.recording import MotionFiles, Recording
from edge.recordings.sheet import TIME_NAMES
from edge.recordings.table import open_table
from edge.recordings.zipped import holds_arrays, zipped_text
from edge.signal.samples import EEG_CHANNELS, MUSE, Montage

STILL_HEAD = "has no gyroscope signal, so it plays as a still head"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_LANDMARKS = (*TIME_NAMES, *map(str.lower, EEG_CHANNELS), mindmonitor.LANDMARK)
# A format is known by its first bytes, or by its header. Any other table is read as muselsl's.
_BY_MAGIC = {
    ".xdf": (xdf.MAGIC, xdf.open_xdf),
    ".edf": (edf.MAGIC, edf.open_edf),
    ".takes": (takes.MAGIC, takes.open_takes),
}
_BY_HEADER = {
    mindmonitor.is_mindmonitor: mindmonitor.open_mindmonitor,
    is_emotiv: open_emotiv,
}
SUFFIXES = (".npz", ".csv", ".zip", *_BY_MAGIC)  # of the files to try, in a folder


def open_recording(
    path: Path,
    gyro_path: Path | None = None,
    wanted: Montage | None = MUSE,
    acc_path: Path | None = None,
) -> Recording:
    """With the `wanted` channels in their order, or else with all the EEG that it holds."""
    require_file(path, "a recording")
    with naming_os_errors(path):
        recording = _open(path, MotionFiles(gyro_path, acc_path), wanted)
    if recording.gyro is None:
        return dataclasses.replace(recording, notices=(*recording.notices, STILL_HEAD))
    return recording


def is_npz(path: Path) -> bool:
    require_file(path, "a recording")
    return _start_of(path).startswith(_ZIP) and holds_arrays(path)


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)


def _open(path: Path, motion: MotionFiles, wanted: Montage | None) -> Recording:
    start = _start_of(path)
    binary = next((read for magic, read in _BY_MAGIC.values() if start.startswith(magic)), None)
    if binary or is_npz(path):
        refuse_motion_files(path, motion)
        return (binary or open_npz)(path, wanted)
    table = open_table(path, _LANDMARKS, zipped_text(path) if start.startswith(_ZIP) else None)
    if table is None:
        raise InputError(
            f"{path}: is not a recording: no header names timestamps and EEG channels. Give a CSV "
            "of muselsl, BlueMuse, Mind Monitor or EmotivPRO, or an XDF, EDF or .npz file."
        )
    for is_its_header, read in _BY_HEADER.items():
        if is_its_header(table):
            refuse_motion_files(path, motion)
            return read(table, wanted)
    return open_muselsl(table, motion, wanted)


def refuse_motion_files(path: Path, motion: MotionFiles) -> None:
    if motion.gyro:
        raise InputError(f"{path}: this kind of file holds its own gyroscope. Leave out --gyro.")
    if motion.acc:
        raise InputError(f"{path}: this kind of file holds its own accelerometer. Leave out --acc.")
