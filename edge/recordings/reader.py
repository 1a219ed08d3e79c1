"""Recognising a recording by its content."""

import dataclasses
from pathlib import Path

from edge.errors import InputError, require_file
from edge.recordings.muselsl import open_muselsl
from edge.recordings.npz import open_npz
from edge.recordings.recording import Recording


def open_recording(path: Path, gyro_path: Path | None = None) -> Recording:
    require_file(path, "a recording")
    with path.open("rb") as file:
        is_zip = file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
    if is_zip and gyro_path:
        raise InputError(f"{path}: an .npz recording holds its own gyroscope. Leave out --gyro.")
    recording = open_npz(path) if is_zip else open_muselsl(path, gyro_path)
    if recording.gyro is None:
        notice = "has no gyroscope signal, so it plays as a still head"
        return dataclasses.replace(recording, notices=(*recording.notices, notice))
    return recording
