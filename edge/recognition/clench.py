"""Detecting a jaw clench from muscle activity at the ears, in the raw signal."""

import math
import statistics
from collections import deque

import numpy as np
from numpy.typing import NDArray

from edge.bundles.tuning import ClenchSettings
from edge.gestures import Gesture
from edge.recognition.interface import Detection
from edge.signal.fir import HopFilter
from edge.signal.hops import Hop
from edge.signal.lost_packets import Flags
from edge.signal.samples import AF7, AF8, EEG_CHANNELS, EEG_RATE_HZ, TP9, TP10, Floats
from edge.signal.settings import DECISIONS_PER_S, HOP_SAMPLES

_SIDES = ((TP9, AF7), (TP10, AF8))  # each ear, and the forehead electrode beside it
_BASELINE_HOPS = 4 * DECISIONS_PER_S
_HALF_SECOND = DECISIONS_PER_S // 2
_RELEASE = 0.6  # of the level that starts a clench
_TAPS, _RINGING = 25, 7  # samples on either side of a lost packet that are not measured
_LEAST_MEASURED = 5  # samples of a hop
_MEAN = np.full(HOP_SAMPLES, 1 / HOP_SAMPLES, np.float32)

# What is enough to stop a moving chair, for a rider with a weak side or a tense jaw. Each is a
# multiple of `threshold_uv`, and a rise over that ear's median.
_ONE_SIDE_SUDDEN, _ONE_SIDE_HELD, _BOTH_SIDES_HELD = (1.7, 4.0), (1.0, 2.0), (1.15, 1.15)
_FOREHEAD_SHARE = 0.35  # a jaw reaches the forehead too, and a loose ear electrode does not


def muscle_band_taps() -> NDArray[np.float64]:
    """A 25-tap least-squares band-pass with zeros at DC, at both mains and at their doubles."""
    grid_hz = np.linspace(0, EEG_RATE_HZ / 2, 257)
    zeros_hz = np.array([0, 50, 60, 100, 120])
    wanted = np.concatenate([(grid_hz >= 35) & (grid_hz <= 110), np.zeros(len(zeros_hz))])
    weights = np.concatenate([np.where(grid_hz < 23, 10, 1), np.full(len(zeros_hz), 1000)])
    angles = (
        2
        * np.pi
        * np.outer(np.concatenate([grid_hz, zeros_hz]), np.arange(_TAPS // 2 + 1))
        / EEG_RATE_HZ
    )
    half = np.linalg.lstsq(np.cos(angles) * weights[:, None], wanted * weights, rcond=None)[0]
    return np.concatenate([half[:0:-1] / 2, half[:1], half[1:] / 2])


class ClenchDetector:
    """Reports each clench once; `clenched` holds until the jaw has relaxed for half a second."""

    def __init__(self, settings: ClenchSettings) -> None:
        self._settings = settings
        self._standing_hops = round(settings.standing_hold_s * DECISIONS_PER_S)
        self._band = HopFilter(muscle_band_taps(), len(EEG_CHANNELS))
        self._levels_uv: list[deque[float]] = [deque(maxlen=_BASELINE_HOPS) for _ in EEG_CHANNELS]
        # From each of a hop's outputs to each of its inputs, the filter's delay aside.
        apart = np.arange(HOP_SAMPLES)[:, None] + _TAPS // 2 - np.arange(_TAPS - 1 + HOP_SAMPLES)
        self._rings = np.abs(apart) <= _RINGING
        self.restart()

    def restart(self) -> None:
        self.clenched = False
        self.confidence = 0.0
        self._relaxed_hops = self._lasted_hops = 0
        self._lost: Flags | None = None  # in the filter's memory
        self._warm_up_hops = 2
        self._band.restart()
        for levels in self._levels_uv:
            levels.clear()

    def update(self, hop: Hop, stopping: bool = False) -> Detection | None:
        """While a clench would be `stopping` the chair, one side of the jaw is enough."""
        band, measured = self._band.filter(hop.eeg_uv), self._measured(hop.lost)
        if self._warm_up_hops:
            self._warm_up_hops -= 1
            return None
        self._note_levels(band, measured)
        quiet = self._is_quiet(self._levels_uv[TP9]) and self._is_quiet(self._levels_uv[TP10])
        strength = 0 if quiet else self._strength(stopping or self.clenched)
        # No probability exists here: 0.5 at the threshold, 1 at twice the threshold.
        self.confidence = min(strength / 2, 1)
        self._relaxed_hops = self._relaxed_hops + 1 if strength < 1 else 0
        if self.clenched:
            if self._both_sides() >= _RELEASE:
                self._relaxed_hops = 0
            self.clenched = self._relaxed_hops < _HALF_SECOND
            return None
        # A swallow or a smile is as strong as a clench, but is soon over.
        self._lasted_hops = self._lasted_hops + 1 if self._goes_on() else int(strength >= 1)
        self.clenched = self._lasted_hops > (0 if stopping else self._standing_hops)
        if not self.clenched:
            return None
        self._lasted_hops = 0
        return Detection(Gesture.JAW_CLENCH, max(self.confidence, 0.5))

    def _goes_on(self) -> bool:
        return self._lasted_hops > 0 and all(
            self._levels_uv[ear] and self._levels_uv[ear][-1] >= self._settings.threshold_uv
            for ear, _ in _SIDES
        )

    def _measured(self, lost: Flags | None) -> Flags | None:
        """Where mains hum is strong, the edges of a lost packet ring like muscle."""
        if lost is None and self._lost is None:
            return None
        inputs = np.zeros((self._rings.shape[1], len(EEG_CHANNELS)), bool)
        if self._lost is not None:
            inputs[:-HOP_SAMPLES] = self._lost
        if lost is not None:
            inputs[-HOP_SAMPLES:] = lost
        self._lost = inputs[HOP_SAMPLES:] if inputs[HOP_SAMPLES:].any() else None
        return np.asarray(~(self._rings @ inputs))

    def _note_levels(self, band: Floats, measured: Flags | None) -> None:
        if measured is None:
            energies = _MEAN.dot(band * band).tolist()
            for levels, energy in zip(self._levels_uv, energies, strict=True):
                levels.append(math.sqrt(energy))
            return
        energies, counts = (band * band * measured).sum(axis=0), measured.sum(axis=0)
        for levels, energy, count in zip(self._levels_uv, energies, counts, strict=True):
            if count >= _LEAST_MEASURED:
                levels.append(math.sqrt(energy / count))

    def _strength(self, readily: bool) -> float:
        """The jaw's level as a share of what a clench needs."""
        if not readily:
            return self._both_sides()
        sides = [self._one_side(*(self._levels_uv[at] for at in side)) for side in _SIDES]
        return max(self._both_sides(), *(alone for alone, _ in sides), min(s for _, s in sides))

    def _both_sides(self) -> float:
        return min(self._ear(self._levels_uv[ear]) for ear, _ in _SIDES)

    def _is_quiet(self, levels_uv: deque[float]) -> bool:
        return len(levels_uv) < 2 or levels_uv[-1] < _RELEASE * self._settings.threshold_uv

    def _ear(self, levels_uv: deque[float]) -> float:
        if self._is_quiet(levels_uv):
            return 0
        settings, baseline_uv = self._settings, sorted(levels_uv)[len(levels_uv) // 4]

        def needed_uv(rise: float) -> float:
            return max(settings.threshold_uv, min(rise * baseline_uv, settings.certain_uv))

        sudden_uv, held_uv = _sudden_and_held(levels_uv)
        return max(
            sudden_uv / needed_uv(settings.sudden_rise), held_uv / needed_uv(settings.held_rise)
        )

    def _one_side(self, ear_uv: deque[float], forehead_uv: deque[float]) -> tuple[float, float]:
        """Its strength alone, and its strength if the other side agrees."""
        if self._is_quiet(ear_uv) or len(ear_uv) < DECISIONS_PER_S or len(forehead_uv) < 2:
            return 0, 0
        usual_uv = statistics.median(list(ear_uv)[: -_HALF_SECOND * 3 // 4])

        def needed_uv(threshold_share: float, rise: float) -> float:
            return max(threshold_share * self._settings.threshold_uv, rise * usual_uv)

        sudden_uv, held_uv = _sudden_and_held(ear_uv)
        most_uv = (forehead_uv[-1] + forehead_uv[-2]) / 2 / _FOREHEAD_SHARE
        alone = max(
            min(sudden_uv, most_uv) / needed_uv(*_ONE_SIDE_SUDDEN),
            held_uv / needed_uv(*_ONE_SIDE_HELD) if held_uv <= most_uv else 0,
        )
        return alone, held_uv / needed_uv(*_BOTH_SIDES_HELD)


def _sudden_and_held(levels_uv: deque[float]) -> tuple[float, float]:
    """The level that the last 0.125 s has kept to, and that most of the last half second has."""
    recent = list(levels_uv)[-_HALF_SECOND:]
    return min(recent[-2:]), sorted(recent)[len(recent) // 4]
