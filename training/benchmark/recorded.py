"""A headband that answers with a person's real recorded gestures, over their recorded rest."""

import math
from collections.abc import Iterator

import numpy as np

from edge.errors import InputError
from edge.gestures import INACTIVITY, Gesture
from edge.recordings.npz import Trial
from edge.signal.samples import EEG_RATE_HZ, GYRO_RATE_HZ, GYRO_X, Chunk, Floats, Samples
from edge.signal.settings import WINDOW_RATE_HZ
from training.corpus import Corpus
from training.evaluation.streams import clench_onset_s
from training.landmarks import find_peaks, plain_trace

# How long a gesture lasts before its first peak, and how long the rider then waits after its last.
_EYES_S, _HEAD_S = (0.45, 0.7), (0.7, 0.8)
_CLENCH_S = 1.5


class RecordedHeadband:
    """Every take is used before any is used again; none is picked for being good.

    Windows come from different minutes, so each is brought to one level. Nothing else is changed.
    """

    def __init__(self, own: Corpus, seed: int) -> None:
        self._own, self._rng = own, np.random.default_rng(seed)
        self._decks: dict[str, Iterator[Trial]] = {}
        self._level = np.median(self._draw(INACTIVITY).signal, axis=0)
        self._ahead = np.empty((0, len(self._level)), np.float32)
        self._sent = 0
        self.busy_until_s = 0.0

    def perform(self, gesture: Gesture, start_s: float) -> None:
        signal = self._draw(gesture).signal
        if gesture is Gesture.JAW_CLENCH:
            from_s = clench_onset_s(signal) - 0.05
            self.busy_until_s = start_s + _CLENCH_S
            still = np.resize(self._draw(INACTIVITY).signal, (len(signal), len(self._level)))
            signal = np.hstack([signal[:, :GYRO_X], still[:, GYRO_X:]])
        else:
            lead_s, settling_s = _HEAD_S if gesture.startswith("head_") else _EYES_S
            out, back = find_peaks(plain_trace(signal), gesture)
            from_s = max(out / WINDOW_RATE_HZ - lead_s, 0)
            self.busy_until_s = start_s + back / WINDOW_RATE_HZ - from_s + settling_s
        self._ahead = self._levelled(signal)[max(round(from_s * EEG_RATE_HZ), 0) :]

    def read(self, now_s: float, chair_yaw_dps: float = 0.0) -> Samples:
        first, last = self._sent, math.ceil(now_s * EEG_RATE_HZ)
        while len(self._ahead) < last - first:
            self._ahead = np.vstack([self._ahead, self._levelled(self._draw(INACTIVITY).signal)])
        rows, self._ahead, self._sent = (
            self._ahead[: last - first],
            self._ahead[last - first :],
            last,
        )
        numbers = np.arange(first, last)
        due = numbers * GYRO_RATE_HZ % EEG_RATE_HZ < GYRO_RATE_HZ
        turning = rows[due, GYRO_X:] + np.array([0, chair_yaw_dps], np.float32)
        t_s = numbers / EEG_RATE_HZ
        return Samples(Chunk(t_s, rows[:, :GYRO_X]), Chunk(t_s[due], turning))

    def _levelled(self, signal: Floats) -> Floats:
        shift = self._level - np.median(signal, axis=0)
        shift[GYRO_X:] = 0
        return np.asarray(signal + shift, np.float32)

    def _draw(self, label: str) -> Trial:
        if (trial := next(self._decks.get(label, iter(())), None)) is None:
            if not (trials := self._own.labelled(label)):
                raise InputError(f"a person has no trial labelled {label}, to drive with.")
            self._decks[label] = (trials[at] for at in self._rng.permutation(len(trials)))
            trial = next(self._decks[label])
        return trial
