"""Opening whatever `replay` was given: a recording or a journal."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from edge.config import load_settings
from edge.detect.bundle import Bundle
from edge.errors import InputError
from edge.events import Event
from edge.facing.camera import video_verdicts
from edge.journal.format import is_journal
from edge.journal.reader import open_journal
from edge.journal.replay import replay_journal
from edge.matching import matched, montage_of
from edge.parts import chosen_bundle
from edge.recordings.reader import STILL_HEAD, open_recording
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

    def open(self, path: Path, gyro: Path | None = None, video: Path | None = None) -> Playback:
        """Checks the whole file now. It is played as its events are asked for."""
        if not is_journal(path):
            return self._open_recording(path, gyro, video)
        if gyro or video:
            raise InputError(
                f"{path}: a journal holds its own gyroscope. Leave out --gyro and --video."
            )
        journal = open_journal(path)
        bundle = self._bundle if self._has_model else journal.bundle
        if montage_of(bundle) != montage_of(journal.bundle):
            raise InputError(
                f"{path}: is from other channels than that model's. Leave out --model."
            )
        scheme = self._settings.scheme if self._has_config else journal.header.scheme
        scheme = matched(replace(self._settings, scheme=scheme), bundle, has_switch=True).scheme
        return Playback(journal.notices, replay_journal(journal, bundle, scheme, self._stay_awake))

    def _open_recording(self, path: Path, gyro: Path | None, video: Path | None) -> Playback:
        bundle = self._bundle
        scheme = matched(self._settings, bundle, has_switch=True).scheme
        recording = open_recording(path, gyro, montage_of(bundle))
        notices = recording.notices
        if not (isinstance(bundle, Bundle) or scheme.gestures.faces):
            recording = dataclasses.replace(recording, gyro=None)
            notices = tuple(notice for notice in notices if notice != STILL_HEAD)
        camera = video_verdicts(video, bundle) if video else []
        return Playback(notices, replay(recording, bundle, scheme, self._stay_awake, camera))
