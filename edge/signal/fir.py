"""Causal FIR filtering of one hop at a time."""

import numpy as np
from numpy.typing import NDArray

from edge.signal.history import History
from edge.signal.samples import EEG_RATE_HZ, Floats
from edge.signal.settings import HOP_SAMPLES


def lowpass_taps(count: int, cutoff_hz: float, rate_hz: int = EEG_RATE_HZ) -> NDArray[np.float64]:
    """The taps of `scipy.signal.firwin`, whose import would double the runtime's memory."""
    offsets = np.arange(count) - (count - 1) / 2
    taps = np.sinc(2 * cutoff_hz / rate_hz * offsets) * np.hamming(count)
    return np.asarray(taps / taps.sum())


class HopFilter:
    """Filters (hop, channels) at a time, and computes only every `step`-th output."""

    def __init__(
        self, taps: NDArray[np.float64], channels: int, step: int = 1, hop: int = HOP_SAMPLES
    ) -> None:
        self._raw = History(len(taps) - 1 + hop, channels)
        self._matrix = np.zeros((hop // step, len(self._raw.rows)), np.float32)
        for row, first in enumerate(range(step - 1, hop, step)):
            self._matrix[row, first : first + len(taps)] = taps[::-1]
        self._started = False

    def restart(self) -> None:
        self._started = False

    def filter(self, hop: Floats) -> Floats:
        if not self._started:
            # A past of zeros would turn the amplifier's offset into a step.
            self._raw.rows[:] = hop.mean(axis=0)
            self._started = True
        self._raw.append(hop)
        return self._matrix.dot(self._raw.rows)  # type: ignore[no-any-return]
