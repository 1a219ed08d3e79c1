"""Detecting a jaw clench from muscle activity on both ear electrodes, in the raw signal."""

import math
from collections import deque
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct
from numpy.typing import NDArray

from edge.detect.spotter import Detection
from edge.gestures import Gesture
from edge.signal.fir import HopFilter
from edge.signal.samples import EEG_RATE_HZ, TP9, TP10, Floats
from edge.signal.settings import DECISIONS_PER_S, HOP_SAMPLES

_EARS = slice(TP9, TP10 + 1, TP10 - TP9)
_BASELINE_HOPS = 4 * DECISIONS_PER_S
_HALF_SECOND = DECISIONS_PER_S // 2
_RELEASE = 0.6  # of the level that starts a clench


class ClenchSettings(Struct, frozen=True, forbid_unknown_fields=True):
    """Levels are the RMS from 35 to 110 Hz: about 3 µV at rest, and 25 to 80 in a clench.

    A clench must pass `threshold_uv` and stand out from the rider's own tension: by `sudden_rise`
    for 0.125 s, or by `held_rise` for most of half a second. Over `certain_uv` it always counts.
    """

    threshold_uv: Annotated[float, Meta(ge=5, le=100)] = 15.0
    certain_uv: Annotated[float, Meta(ge=5, le=200)] = 50.0
    sudden_rise: Annotated[float, Meta(ge=1, le=10)] = 6.0
    held_rise: Annotated[float, Meta(ge=1, le=10)] = 3.0


def muscle_band_taps() -> NDArray[np.float64]:
    """A 25-tap least-squares band-pass with zeros at DC, at both mains and at their doubles."""
    grid_hz = np.linspace(0, EEG_RATE_HZ / 2, 257)
    zeros_hz = np.array([0, 50, 60, 100, 120])
    wanted = np.concatenate([(grid_hz >= 35) & (grid_hz <= 110), np.zeros(len(zeros_hz))])
    weights = np.concatenate([np.where(grid_hz < 23, 10, 1), np.full(len(zeros_hz), 1000)])
    angles = 2 * np.pi * np.outer(np.concatenate([grid_hz, zeros_hz]), np.arange(13)) / EEG_RATE_HZ
    half = np.linalg.lstsq(np.cos(angles) * weights[:, None], wanted * weights, rcond=None)[0]
    return np.concatenate([half[:0:-1] / 2, half[:1], half[1:] / 2])


class ClenchDetector:
    """Reports each clench once; `clenched` holds until the jaw has relaxed for half a second."""

    def __init__(self, settings: ClenchSettings) -> None:
        self._settings = settings
        self._band = HopFilter(muscle_band_taps(), channels=2)
        self._levels_uv: list[deque[float]] = [deque(maxlen=_BASELINE_HOPS) for _ in range(2)]
        self.restart()

    def restart(self) -> None:
        self.clenched = False
        self.confidence = 0.0
        self._relaxed_hops = 0
        self._disturbed_hops = 0
        self._warm_up_hops = 2
        self._band.restart()
        for levels in self._levels_uv:
            levels.clear()

    def update(self, eeg_uv: Floats) -> Detection | None:
        """Take one hop, (16, 4)."""
        ears = eeg_uv[:, _EARS]
        band = self._band.filter(ears)
        if self._warm_up_hops:
            self._warm_up_hops -= 1
            return None
        # Where mains hum is strong, the edges of a lost packet ring like muscle.
        lost = ears.size - np.count_nonzero(ears) >= 12
        self._disturbed_hops = 3 if lost else max(self._disturbed_hops - 1, 0)
        for levels, energy in zip(self._levels_uv, (band * band).sum(axis=0).tolist(), strict=True):
            level_uv = math.sqrt(energy / HOP_SAMPLES)
            if self._disturbed_hops and len(levels) > 1:
                level_uv = min(level_uv, levels[-1], levels[-2])
            levels.append(level_uv)

        strength = min(map(self._strength, self._levels_uv))
        # No probability exists here: 0.5 at the threshold, 1 at twice the threshold.
        self.confidence = min(strength / 2, 1)
        self._relaxed_hops = self._relaxed_hops + 1 if strength < _RELEASE else 0
        if self.clenched:
            self.clenched = self._relaxed_hops < _HALF_SECOND
        elif strength >= 1:
            self.clenched = True
            return Detection(Gesture.JAW_CLENCH, self.confidence)
        return None

    def _strength(self, levels_uv: deque[float]) -> float:
        """One ear's level as a share of what a clench needs."""
        settings = self._settings
        if len(levels_uv) < 2 or levels_uv[-1] < _RELEASE * settings.threshold_uv:
            return 0
        baseline_uv = sorted(levels_uv)[len(levels_uv) // 4]

        def needed_uv(rise: float) -> float:
            return max(settings.threshold_uv, min(rise * baseline_uv, settings.certain_uv))

        recent = list(levels_uv)[-_HALF_SECOND:]
        return max(
            min(recent[-2:]) / needed_uv(settings.sudden_rise),
            sorted(recent)[len(recent) // 4] / needed_uv(settings.held_rise),
        )
