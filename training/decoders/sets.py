"""Labelled trials from any headset, gathered by their channels and rate."""

import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from edge.decoders.features import Array
from edge.errors import InputError
from edge.gestures import Gesture
from edge.recordings.even import stretches_of
from edge.recordings.npz import Trial, load_trials, montage_in
from edge.recordings.reader import is_npz, open_recording
from edge.recordings.recording import Marker, pick_channels
from edge.signal.samples import Montage
from training.corpus import gyro_beside, read_each
from training.cutting import Notify, labelled_markers, person_of
from training.labels import IDLE, KNOWN_LABELS

REST = "rest"
# What other people's sets call the same things.
_ALIASES = {
    "lookleft": Gesture.LOOK_LEFT,
    "lookright": Gesture.LOOK_RIGHT,
    "hardblink": Gesture.HARD_BLINK,
    **dict.fromkeys(("inactivity", "neutral", "eyes_open", IDLE), REST),
}
HANDS = (Gesture.LEFT_HAND.value, Gesture.RIGHT_HAND.value)
FISTS = ("left_fist", "right_fist")
NOT_COMMANDS = ("fist_open", "turning_back", "hand_motion")
DECODER_LABELS = (*KNOWN_LABELS, *Gesture, *_ALIASES, REST, *FISTS, *NOT_COMMANDS, "blinks")


@dataclass
class TrialSet:
    montage: Montage
    trials: list[Trial] = field(default_factory=list)
    data_sha256: dict[str, str] = field(default_factory=dict)

    @property
    def labels(self) -> set[str]:
        return {trial.label for trial in self.trials}

    @property
    def people(self) -> list[str]:
        return sorted({trial.person for trial in self.trials})

    def where(self, wanted: Callable[[Trial], object]) -> "TrialSet":
        return replace(self, trials=list(filter(wanted, self.trials)))

    def without(self, people: Collection[str]) -> "TrialSet":
        if set(people) - set(self.people) or set(people) == set(self.people):
            raise InputError(f"--without must name some, and not all, of {', '.join(self.people)}.")
        return self.where(lambda trial: trial.person not in people)

    def relabelled(self, labels: Mapping[str, str]) -> "TrialSet":
        """Only the trials whose label is a key."""
        kept = [replace(t, label=str(labels[t.label])) for t in self.trials if t.label in labels]
        return replace(self, trials=kept)

    def with_channels(self, names: Sequence[str]) -> "TrialSet":
        wanted = Montage(tuple(names), self.montage.rate_hz)
        columns = pick_channels(Path("the recordings"), self.montage.channels, wanted)
        trials = [replace(trial, signal=trial.signal[:, columns]) for trial in self.trials]
        return TrialSet(wanted, trials, self.data_sha256)


@dataclass(frozen=True)
class Windows:
    """`signal` is (n, channels, samples). The rest have one entry a window."""

    montage: Montage
    signal: Array
    labels: Array
    people: Array
    sessions: Array
    trials: Array  # windows of one trial may overlap, so they stay on one side of any split

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, chosen: Array) -> "Windows":
        columns = (self.signal, self.labels, self.people, self.sessions, self.trials)
        return Windows(self.montage, *(column[chosen] for column in columns))

    def relabelled(self, labels: Mapping[str, str]) -> "Windows":
        return replace(self, labels=np.array([labels.get(label, label) for label in self.labels]))

    @property
    def window_s(self) -> float:
        return float(self.signal.shape[-1] / self.montage.rate_hz)


def cut_windows(
    trials: TrialSet, window_s: float, stride_s: float, from_s: float = 0, most: int = 1000
) -> Windows:
    """No longer than the shortest class's typical trial. Up to `most` a trial, from `from_s` on."""
    rate_hz, width = trials.montage.rate_hz, len(trials.montage.channels)
    typical = min(
        int(np.median([len(t.signal) for t in trials.trials if t.label == label]))
        for label in trials.labels
    )
    length, rows = min(round(window_s * rate_hz), typical), []
    if length < rate_hz:
        raise InputError("some trials are shorter than a second. Cut longer ones.")
    for number, trial in enumerate(trials.trials):
        last = len(trial.signal) - length
        starts = range(
            min(round(from_s * rate_hz), max(last, 0)), last + 1, round(stride_s * rate_hz)
        )
        for start in starts[:most]:
            if np.isfinite(window := trial.signal[start : start + length, :width]).all():
                rows.append((window.T, trial.label, trial.person, trial.session, number))
    if not rows:
        raise InputError("the trials hold values that are not finite. Remove them.")
    return Windows(trials.montage, *map(np.array, zip(*rows, strict=True)))


def load_sets(
    paths: Iterable[Path], notify: Notify = lambda _: None, codes: Mapping[str, str] | None = None
) -> list[TrialSet]:
    sets: dict[Montage, TrialSet] = {}
    for path in paths:
        for file, (montage, trials) in read_each(
            path, notify, lambda f: _read(f, notify, codes or {})
        ):
            with file.open("rb") as content:
                digest = hashlib.file_digest(content, "sha256").hexdigest()
            one = sets.setdefault(montage, TrialSet(montage))
            if digest not in one.data_sha256.values():
                one.data_sha256[f"{digest[:8]}/{file.name}"] = digest
                one.trials += [
                    replace(t, label=str(_ALIASES.get(t.label, t.label))) for t in trials
                ]
    for one in sets.values():
        one.trials.sort(key=lambda trial: (trial.person, trial.session))
    return list(sets.values())


def _read(file: Path, notify: Notify, codes: Mapping[str, str]) -> tuple[Montage, list[Trial]]:
    if is_npz(file):
        montage = montage_in(file)
        trials = load_trials(file, montage)
        return montage, [replace(t, label=codes.get(t.label, t.label)) for t in trials]
    recording = open_recording(file, gyro_beside(file), wanted=None)
    markers = labelled_markers(file, recording, codes, notify, DECODER_LABELS)
    if not markers:
        label = _label_in_name(file)
        notify(f"{file}: has no markers, so all of it counts as {label}")
        markers = [Marker(0, label, recording.duration_s)]
    person, trials = person_of(file, recording), []
    for stretch in stretches_of(recording):
        for marker in markers:
            rows = slice(stretch.row_at(marker.t_s), stretch.row_at(marker.t_s + marker.duration_s))
            if rows.stop - rows.start >= recording.montage.rate_hz:
                trials.append(Trial(stretch.signal[rows], marker.label, person, file.stem))
    montage = Montage(tuple(map(str.upper, recording.montage.channels)), recording.montage.rate_hz)
    return montage, trials


def _label_in_name(file: Path) -> str:
    """As in `ann_eyes_closed.csv`."""
    name = re.sub(r"\W+", "_", file.stem.lower())
    found: Iterator[str] = (label for label in DECODER_LABELS if f"_{label}_" in f"_{name}_")
    return str(max(found, key=len, default=REST))
