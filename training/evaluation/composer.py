"""Composing a ride: a person's real recorded gestures, laid on their own rest."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from edge.errors import InputError
from edge.gestures import INACTIVITY, NETWORK_GESTURES, Gesture
from edge.recordings.trials import Trial
from edge.signal.samples import (
    AF7,
    AF8,
    CHANNELS,
    EEG_CHANNELS,
    EEG_RATE_HZ,
    GYRO_RATE_HZ,
    GYRO_X,
    GYRO_Z,
    TP9,
    TP10,
    Chunk,
    Floats,
    Samples,
    three_axes,
)
from training.data.corpus import Corpus
from training.evaluation.timing import clench_onset_s, muscle_band, peaks_s
from training.methods.cnn_lstm.synthesis.augment import ramp

# How long a gesture lasts before its first peak, and how long the rider then waits after its last.
_EYES_S, _HEAD_S = (0.45, 0.7), (0.7, 0.8)
_CLENCH_S = 1.5
_FADE_S = 0.15
_PACKET = 12
_SIDES = {"left": [TP9, AF7], "right": [AF8, TP10]}
_SLOW = dsp.butter(4, 25, fs=EEG_RATE_HZ, output="sos")


@dataclass(frozen=True)
class Laid:
    """When a gesture's first and last peaks fall. Of a clench, both are its onset."""

    first_s: float
    last_s: float


@dataclass(frozen=True)
class _Layer:
    first: int
    values: Floats
    hush: Floats  # how much of the rest it takes the place of, so that the noise does not double


class Composer:
    """Every take is used before any is used again; none is picked for being good.

    `tension_uv` adds the muscle activity of the corpus's clenches throughout, at that level.
    `loss` gives the share of each electrode's packets that arrive as zeros.
    """

    def __init__(
        self,
        own: Corpus,
        seed: int = 0,
        tension_uv: float = 0.0,
        loss: Mapping[str, float] | None = None,
    ) -> None:
        self._own, self._rng = own, np.random.default_rng(seed)
        self._decks: dict[str, Iterator[Trial]] = {}
        self._level = np.median(self._widened(self._draw(INACTIVITY).signal), axis=0)
        self._tension_uv = tension_uv
        self._loss = np.array([(loss or {}).get(name, 0) for name in EEG_CHANNELS])
        self._rest = self._tension = np.empty((0, len(CHANNELS)), np.float32)
        self._lost = np.empty((0, len(EEG_CHANNELS)), bool)
        self._layers: list[_Layer] = []
        self._sent = 0
        self.busy_until_s = 0.0

    def lay(
        self,
        what: str | Trial,
        at_s: float,
        strength: float = 1.0,
        pace: float = 1.0,
        weak_side: tuple[str, float] = ("left", 1.0),
    ) -> Laid:
        """A trial, or the next with that label, with its first peak at `at_s`.

        A `pace` of 2 is twice as quick. `weak_side` is left or right, and its share of strength.
        """
        trial = what if isinstance(what, Trial) else self._draw(what)
        signal = self._widened(trial.signal)
        signal -= np.median(signal, axis=0)
        signal[:, _SIDES[weak_side[0]]] *= weak_side[1]
        first_s, last_s = peaks_s(trial)
        lead_s, settling_s = _HEAD_S if trial.label.startswith("head_") else _EYES_S
        hush = float(trial.label in NETWORK_GESTURES and pace == 1)
        if trial.label == Gesture.JAW_CLENCH:
            lead_s, settling_s = 0.05 + _FADE_S, _CLENCH_S
        elif pace != 1:  # or the mains hum would change its pitch, and pass for muscle
            signal = dsp.sosfiltfilt(_SLOW, signal, axis=0).astype(np.float32)
        laid = Laid(at_s, at_s + (last_s - first_s) / pace)
        self.busy_until_s = laid.last_s + settling_s / pace

        own_s = np.arange(len(signal)) / EEG_RATE_HZ
        from_s, to_s = max(first_s - lead_s, 0), min(last_s + settling_s + _FADE_S, own_s[-1])
        wanted_s = np.arange(from_s * EEG_RATE_HZ // 1, to_s * EEG_RATE_HZ, pace) / EEG_RATE_HZ
        fade = ramp(np.minimum(wanted_s - from_s, to_s - wanted_s) / _FADE_S)[:, None]
        values = np.column_stack([np.interp(wanted_s, own_s, column) for column in signal.T])
        first = round((at_s - (first_s - wanted_s[0]) / pace) * EEG_RATE_HZ)
        self._layers.append(_Layer(first, strength * fade * values, hush * fade))
        return laid

    def add(self, signal: Floats, at_s: float) -> None:
        """Any signal, on top of the rest, from `at_s` on."""
        nothing = np.zeros((len(signal), 1), np.float32)
        self._layers.append(_Layer(round(at_s * EEG_RATE_HZ), self._widened(signal), nothing))

    def perform(self, gesture: Gesture, start_s: float) -> None:
        """For a scripted rider, who begins the gesture at `start_s`."""
        lead_s = _HEAD_S[0] if gesture.startswith("head_") else _EYES_S[0]
        self.lay(gesture, start_s + (0.05 if gesture is Gesture.JAW_CLENCH else lead_s))

    def signal_until(self, until_s: float) -> Floats:
        """All since the last call, as a trial's signal."""
        first, last = self._sent, math.ceil(until_s * EEG_RATE_HZ)
        count, self._sent = last - first, last
        while len(self._rest) < count:  # windows of different minutes, brought to one level
            rest = self._widened(self._draw(INACTIVITY).signal)
            self._rest = np.vstack([self._rest, rest - np.median(rest, axis=0)])
        rest, self._rest = self._rest[:count], self._rest[count:]
        gestures, hush = np.zeros_like(rest), np.zeros((count, 1), np.float32)
        self._layers = [one for one in self._layers if one.first + len(one.values) > first]
        for layer in self._layers:
            begin, end = max(layer.first, first), min(layer.first + len(layer.values), last)
            if begin < end:
                own = slice(begin - layer.first, end - layer.first)
                gestures[begin - first : end - first] += layer.values[own]
                hush[begin - first : end - first] += layer.hush[own]
        rows = self._level + gestures + rest * (1 - hush).clip(0) + self._next_tension(count)
        rows[:, :GYRO_X][self._next_lost(count)] = 0
        return np.asarray(rows, np.float32)

    def read(self, now_s: float, chair_yaw_dps: float = 0.0) -> Samples:
        """As a headband does. The gyroscope feels the chair turn."""
        first, rows = self._sent, self.signal_until(now_s)
        rows[:, GYRO_Z] += chair_yaw_dps
        numbers = np.arange(first, self._sent)
        due = numbers * GYRO_RATE_HZ % EEG_RATE_HZ < GYRO_RATE_HZ
        t_s = numbers / EEG_RATE_HZ
        turning = Chunk(t_s[due], three_axes(rows[due, GYRO_X:]))
        return Samples(Chunk(t_s, rows[:, :GYRO_X]), turning)

    def _next_tension(self, count: int) -> Floats | int:
        if not self._tension_uv:
            return 0
        while len(self._tension) < count:
            signal = self._draw(Gesture.JAW_CLENCH, "tension").signal
            held = round((clench_onset_s(signal) + 0.2) * EEG_RATE_HZ)
            muscle = muscle_band(signal[:, :GYRO_X])[held : held + EEG_RATE_HZ // 2]
            muscle *= self._tension_uv / muscle[:, [TP9, TP10]].std()
            self._tension = np.vstack([self._tension, self._widened(muscle)])
        tension, self._tension = self._tension[:count], self._tension[count:]
        return tension

    def _next_lost(self, count: int) -> np.ndarray:
        packets = math.ceil(max(count - len(self._lost), 0) / _PACKET)
        drawn = self._rng.random((packets, len(self._loss))) < self._loss
        lost = np.vstack([self._lost, drawn.repeat(_PACKET, axis=0)])
        self._lost = lost[count:]
        return lost[:count]

    @staticmethod
    def _widened(signal: Floats) -> Floats:
        return np.pad(signal, ((0, 0), (0, len(CHANNELS) - signal.shape[1])))

    def _draw(self, label: str, deck: str = "") -> Trial:
        deck = deck or label
        if (trial := next(self._decks.get(deck, iter(())), None)) is None:
            if not (trials := self._own.labelled(label)):
                raise InputError(f"a person has no trial labelled {label}, to compose a ride with.")
            self._decks[deck] = (trials[at] for at in self._rng.permutation(len(trials)))
            trial = next(self._decks[deck])
        return trial
