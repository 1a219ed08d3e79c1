"""The public Python interface. Every other module is internal, and may change."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from edge.config import load_settings
from edge.detect.bundle import load_bundle
from edge.errors import InputError
from edge.events import BeepEvent, DriveEvent, Event, GestureEvent, StateEvent, SummaryEvent
from edge.recordings.reader import open_recording
from edge.replay import replay

__all__ = [
    "BeepEvent",
    "DriveEvent",
    "Event",
    "GestureEvent",
    "InputError",
    "StateEvent",
    "SummaryEvent",
    "replay_file",
]

_File = str | PathLike[str]


def replay_file(
    recording: _File,
    *,
    gyro: _File | None = None,
    model: _File | None = None,
    config: _File | None = None,
    stay_awake: bool = False,
) -> Iterator[Event]:
    """The events of `edge-chair replay`. Bad input raises InputError here, before any event."""
    return replay(
        open_recording(Path(recording), Path(gyro) if gyro else None),
        load_bundle(Path(model) if model else None),
        load_settings(Path(config) if config else None).scheme,
        stay_awake,
    )
