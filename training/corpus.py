"""Gathering labelled trials from files and folders."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from edge.errors import InputError
from edge.recordings.npz import Trial, load_trials
from edge.recordings.reader import is_npz, open_recording
from edge.recordings.recording import ChannelsError
from edge.signal.samples import CHANNELS
from training.cutting import Notify, cut_trials
from training.labels import KNOWN_LABELS, WINDOW_RAW_SAMPLES

Content = TypeVar("Content")
ORIGINALS = ".originals"  # where `edge-train data` keeps what it has converted
SUFFIXES = (".npz", ".csv", ".zip", ".xdf", ".edf", ".takes")


@dataclass(frozen=True)
class Corpus:
    trials: tuple[Trial, ...]
    data_sha256: dict[str, str]

    @property
    def people(self) -> list[str]:
        return sorted({trial.person for trial in self.trials})

    def labelled(self, *labels: str) -> list[Trial]:
        return [trial for trial in self.trials if trial.label in labels]

    def only(self, people: Collection[str]) -> "Corpus":
        return Corpus(tuple(t for t in self.trials if t.person in people), self.data_sha256)

    def as_one(self, spellings: Sequence[str]) -> "Corpus":
        """The trials of one person whose name was typed in several ways."""
        trials = (replace(trial, person=spellings[0]) for trial in self.only(spellings).trials)
        return Corpus(tuple(trials), self.data_sha256)

    def without(self, people: Collection[str]) -> "Corpus":
        if strangers := sorted(set(people) - set(self.people)):
            raise InputError(
                f"the recordings hold no person called {', '.join(strangers)}. "
                f"They hold {', '.join(self.people)}."
            )
        return self.only(set(self.people) - set(people))


def load_corpus(
    paths: Iterable[Path], notify: Notify = lambda _: None, codes: Mapping[str, str] | None = None
) -> Corpus:
    """Recordings, and the Muse ones anywhere below folders. `codes` gives markers their labels."""
    trials: list[Trial] = []
    digests: dict[str, str] = {}
    for path in paths:
        for file, found in read_each(path, notify, lambda f: _read(f, notify, codes or {})):
            with file.open("rb") as content:
                digest = hashlib.file_digest(content, "sha256").hexdigest()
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


def read_each(
    path: Path, notify: Notify, reader: Callable[[Path], Content]
) -> list[tuple[Path, Content]]:
    """A file, or all that can be read below a folder."""
    if not path.is_dir():
        return [(path, reader(path))]
    below = (p for p in sorted(path.rglob("*")) if p.suffix.lower() in SUFFIXES)
    every = [p for p in below if p.name[0] != "." and ORIGINALS not in p.relative_to(path).parts]
    read, foreign = [], 0
    for file in filter(Path.is_file, every):
        try:
            read.append((file, reader(file)))
        except ChannelsError:
            foreign += 1
        except InputError as error:
            # A folder of recordings also holds tables of other things; an .npz is meant for us.
            if file.suffix.lower() == ".npz":
                raise
            notify(f"skipped {error}")
    if not read:
        raise InputError(f"{path}: holds no recording that this can use. Give another.")
    if foreign:
        notify(f"{path}: skipped {foreign} files that lack the channels")
    return read


def _read(file: Path, notify: Notify, codes: Mapping[str, str]) -> list[Trial]:
    if is_npz(file):
        return load_trials(file)
    recording = open_recording(file, gyro_beside(file))
    for notice in recording.notices:
        notify(f"{file}: {notice}")
    return cut_trials(file, recording, codes, notify)


def gyro_beside(file: Path) -> Path | None:
    """muselsl names its files EEG_recording_... and GYRO_recording_..."""
    twin = file.name.lower().replace("eeg", "gyro")
    if twin == file.name.lower() or not twin.endswith(".csv"):
        return None
    return next((other for other in file.parent.iterdir() if other.name.lower() == twin), None)


def _check(file: Path, number: int, trial: Trial) -> None:
    where = f"{file}: trial {number}"
    if trial.label not in KNOWN_LABELS:
        raise InputError(
            f"{where} has the label {trial.label!r}. Use one of {', '.join(KNOWN_LABELS)}."
        )
    if len(trial.signal) < WINDOW_RAW_SAMPLES:
        raise InputError(f"{where} is shorter than the 3 s window. Cut longer trials.")
    if not np.isfinite(trial.signal).all():
        raise InputError(f"{where} holds values that are not finite. Remove that trial.")
    if trial.label.startswith("head_") and trial.signal.shape[1] < len(CHANNELS):
        raise InputError(f"{where} is a head turn without GYRO_X and GYRO_Z. Record them too.")
