"""Gathering labelled trials from files and folders."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.detect.bundle import checksum
from edge.errors import InputError
from edge.gestures import INACTIVITY, LABELS, Gesture
from edge.recordings.npz import Trial, has_muse_channels, load_trials
from edge.signal.samples import CHANNELS, EEG_RATE_HZ

IDLE = "no_command"
WINKS = ("wink_left", "wink_right")
WINDOW_RAW_SAMPLES = 3 * EEG_RATE_HZ
_KNOWN_LABELS = (*LABELS, Gesture.JAW_CLENCH.value, *WINKS, IDLE)


@dataclass(frozen=True)
class Corpus:
    trials: tuple[Trial, ...]
    data_sha256: dict[str, str]

    @property
    def people(self) -> list[str]:
        return sorted({trial.person for trial in self.trials})

    def labelled(self, *labels: str) -> list[Trial]:
        return [trial for trial in self.trials if trial.label in labels]

    def rest_of(self, person: str) -> list[Trial]:
        return [trial for trial in self.labelled(INACTIVITY) if trial.person == person]

    def only(self, people: Collection[str]) -> "Corpus":
        return Corpus(tuple(t for t in self.trials if t.person in people), self.data_sha256)

    def without(self, people: Collection[str]) -> "Corpus":
        if strangers := sorted(set(people) - set(self.people)):
            raise InputError(
                f"the recordings hold no person called {', '.join(strangers)}. "
                f"They hold {', '.join(self.people)}."
            )
        return self.only(set(self.people) - set(people))


def load_corpus(paths: Iterable[Path], notify: Callable[[str], None] = lambda _: None) -> Corpus:
    """Files in the `.npz` layout, and the Muse ones anywhere below folders."""
    trials: list[Trial] = []
    digests: dict[str, str] = {}
    for path in paths:
        for file in _files_below(path, notify) if path.is_dir() else [path]:
            found = load_trials(file)
            digest = checksum(file.read_bytes())
            if digest in digests.values():
                notify(f"{file}: skipped, as it was given twice")
                continue
            for number, trial in enumerate(found, start=1):
                _check(file, number, trial)
            digests[file.name if file.name not in digests else f"{digest[:8]}/{file.name}"] = digest
            trials += found
    # The order of the arguments must not change a seeded result.
    trials.sort(key=lambda trial: (trial.person, trial.session, trial.label))
    return Corpus(tuple(trials), dict(sorted(digests.items())))


def _files_below(folder: Path, notify: Callable[[str], None]) -> list[Path]:
    every = sorted(p for p in folder.rglob("*") if p.suffix.lower() == ".npz" and p.name[0] != ".")
    files = [path for path in every if has_muse_channels(path)]
    if not files:
        raise InputError(f"{folder}: holds no Muse recording in the .npz layout. Give another.")
    if len(files) < len(every):
        notify(f"{folder}: skipped {len(every) - len(files)} files that lack the Muse's channels")
    return files


def _check(file: Path, number: int, trial: Trial) -> None:
    where = f"{file}: trial {number}"
    if trial.label not in _KNOWN_LABELS:
        raise InputError(
            f"{where} has the label {trial.label!r}. Use one of {', '.join(_KNOWN_LABELS)}."
        )
    if len(trial.signal) < WINDOW_RAW_SAMPLES:
        raise InputError(f"{where} is shorter than the 3 s window. Cut longer trials.")
    if not np.isfinite(trial.signal).all():
        raise InputError(f"{where} holds values that are not finite. Remove that trial.")
    if trial.label.startswith("head_") and trial.signal.shape[1] < len(CHANNELS):
        raise InputError(f"{where} is a head turn without GYRO_X and GYRO_Z. Record them too.")
