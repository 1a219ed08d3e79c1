"""Opening whatever `replay` was given: a recording or a journal."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from edge.config import load_settings
from edge.errors import InputError
from edge.events import Event
from edge.journal.format import is_journal
from edge.journal.reader import open_journal
from edge.journal.replay import replay_journal
from edge.parts import chosen_bundle
from edge.recordings.reader import open_recording
from edge.replay import replay


@dataclass(frozen=True)
class Playback:
    notices: tuple[str, ...]
    events: Iterator[Event]


class Player:
    """A journal brings its own model and scheme, which `model` and `config` override."""

    def __init__(self, model: Path | None, config: Path | None, stay_awake: bool) -> None:
        self._settings = load_settings(config)
        self._bundle = chosen_bundle(self._settings, model)
        self._has_model, self._has_config = bool(model or self._settings.model), bool(config)
        self._stay_awake = stay_awake

    def open(self, path: Path, gyro: Path | None = None) -> Playback:
        """Checks the whole file now. It is played as its events are asked for."""
        scheme = self._settings.scheme
        if not is_journal(path):
            recording = open_recording(path, gyro)
            return Playback(
                recording.notices, replay(recording, self._bundle, scheme, self._stay_awake)
            )
        if gyro:
            raise InputError(f"{path}: a journal holds its own gyroscope. Leave out --gyro.")
        journal = open_journal(path)
        bundle = self._bundle if self._has_model else None
        events = replay_journal(
            journal, bundle, scheme if self._has_config else None, self._stay_awake
        )
        return Playback(journal.notices, events)
