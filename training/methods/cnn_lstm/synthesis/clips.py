"""Filtering a corpus, by the runtime's signal path, into the pieces that scenes are made of."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edge.errors import InputError
from edge.gestures import INACTIVITY, LABELS, NETWORK_GESTURES, UNKNOWN, Gesture
from edge.recordings.trials import Trial, samples_of
from edge.signal.samples import GYRO_X, Floats
from edge.signal.settings import WINDOW_SAMPLES, SignalSettings
from edge.signal.window import remove_dc, trace_of
from training.data.corpus import Corpus
from training.data.labels import IDLE, WINKS
from training.data.landmarks import find_peaks

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Material:
    """Clips are (n, 192, 6) at 64 Hz in µV and °/s, with DC removed."""

    gestures: Floats
    labels: Ints  # into LABELS
    out_rows: Ints
    back_rows: Ints
    chances: NDArray[np.float64]  # of drawing each gesture: people and classes count equally
    own_rest: list[Ints]  # for each gesture, its person's clips in `rests`
    rests: Floats
    others: Floats  # unknown movements, winks and clenches
    idle: Floats  # (rows, 6): all idle recordings, end to end
    idle_starts: Ints  # the rows at which a window lies inside one recording


def clip_of(trial: Trial, settings: SignalSettings) -> Floats:
    return remove_dc(trace_of(samples_of(trial.signal), settings))


def require_every_class(corpus: Corpus) -> None:
    if absent := [name for name in (*NETWORK_GESTURES, INACTIVITY) if not corpus.labelled(name)]:
        raise InputError(
            f"the recordings hold no trial labelled {', '.join(absent)}. "
            "Training needs every gesture, and rest: add the gesture recordings."
        )


def prepare(corpus: Corpus, settings: SignalSettings) -> Material:
    require_every_class(corpus)
    gesture_trials, rest_trials = corpus.labelled(*NETWORK_GESTURES), corpus.labelled(INACTIVITY)
    clips, peaks = [], []
    for trial in gesture_trials:
        trace = clip_of(trial, settings)
        out, back = find_peaks(trace, Gesture(trial.label))
        first = int(np.clip((out + back - WINDOW_SAMPLES) // 2, 0, len(trace) - WINDOW_SAMPLES))
        clips.append(trace[first : first + WINDOW_SAMPLES])
        peaks.append((out - first, back - first))
    gestures = np.stack(clips)
    rests = np.stack([clip_of(trial, settings)[:WINDOW_SAMPLES] for trial in rest_trials])
    rest_people = np.array([trial.person for trial in rest_trials])
    others = [
        clip_of(trial, settings)[:WINDOW_SAMPLES]
        for trial in corpus.labelled(UNKNOWN, Gesture.JAW_CLENCH, *WINKS)
    ]
    idle = [clip_of(trial, settings) for trial in corpus.labelled(IDLE)] or list(rests)
    ends = np.cumsum([len(trace) for trace in idle])
    counts = Counter((trial.person, trial.label) for trial in gesture_trials)
    chances = np.array([1 / counts[trial.person, trial.label] for trial in gesture_trials])
    # The idle recordings have no gyroscope, so a slight nod would give an eye gesture away. It is
    # taken out here, and scenes of every kind get one back.
    eyes_only = np.array([not trial.label.startswith("head_") for trial in gesture_trials])
    gestures[eyes_only, :, GYRO_X:] = 0
    return Material(
        gestures=gestures,
        labels=np.array([LABELS.index(trial.label) for trial in gesture_trials]),
        out_rows=np.array([out for out, _ in peaks]),
        back_rows=np.array([back for _, back in peaks]),
        chances=chances / chances.sum(),
        own_rest=[
            np.flatnonzero((rest_people == trial.person) | (trial.person not in rest_people))
            for trial in gesture_trials
        ],
        rests=rests,
        others=np.stack(others) if others else rests,
        idle=np.concatenate(idle),
        idle_starts=np.concatenate(
            [
                np.arange(end - len(trace), end - WINDOW_SAMPLES + 1)
                for trace, end in zip(idle, ends, strict=True)
            ]
        ),
    )
