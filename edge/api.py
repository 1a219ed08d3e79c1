"""The public Python interface. Every other module is internal, and may change."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from edge.errors import InputError
from edge.events import (
    BatteryEvent,
    BeepEvent,
    DriveEvent,
    Event,
    GestureEvent,
    MarkerEvent,
    NoticeEvent,
    StateEvent,
    SummaryEvent,
)
from edge.replay.player import Player

__all__ = [
    "BatteryEvent",
    "BeepEvent",
    "DriveEvent",
    "Event",
    "GestureEvent",
    "InputError",
    "MarkerEvent",
    "NoticeEvent",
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
    acc: _File | None = None,
    decide_afresh: bool = False,
) -> Iterator[Event]:
    """The events of `edge-chair replay`. Bad input raises InputError here, before any event."""
    player = Player(_path(model), _path(config), stay_awake, decide_afresh)
    return player.open(Path(recording), _path(gyro), acc=_path(acc)).events


def _path(file: _File | None) -> Path | None:
    return Path(file) if file else None
