"""Mending a recorder's time stamps, and measuring the pace of its samples."""

from pathlib import Path

import numpy as np

from edge.errors import InputError
from edge.recordings.recording import require_duration
from edge.signal.samples import Times

_CLOCK_STEP_S = 0.5  # further back than this is the wall clock being set; less is jitter
_STRIDE = 128


class MendedClock:
    """Times that never fall. Where a stamp is missing or steps back, the samples went on."""

    def __init__(self, path: Path, rate_hz: float) -> None:
        self._path, self._period_s = path, 1 / rate_hz
        self._last_stamp_s = self._newest_s = -np.inf
        self._offset_s = 0.0

    def mend(self, stamps_s: Times) -> Times:
        stamps_s = stamps_s.copy()
        if self._last_stamp_s == -np.inf:
            self._last_stamp_s = stamps_s[0]
            if not np.isfinite(stamps_s[0]):
                raise InputError(f"{self._path}: the first sample has no time. Remove that row.")
        for row in np.flatnonzero(~np.isfinite(stamps_s)):
            stamps_s[row] = (stamps_s[row - 1] if row else self._last_stamp_s) + self._period_s
        steps_s = np.diff(stamps_s, prepend=self._last_stamp_s)
        set_back_s = np.where(steps_s < -_CLOCK_STEP_S, self._period_s - steps_s, 0)
        offsets_s = self._offset_s + set_back_s.cumsum()
        t_s = np.maximum.accumulate(np.maximum(stamps_s + offsets_s, self._newest_s))
        self._last_stamp_s, self._offset_s, self._newest_s = stamps_s[-1], offsets_s[-1], t_s[-1]
        return np.asarray(t_s)


class Pace:
    """The typical rate: a gap or a slow spell is for the chair to notice, and is no broken file."""

    def __init__(self, path: Path) -> None:
        self.rows = 0
        self.first_s = self.last_s = 0.0
        self._path = path
        self._marks_s: list[float] = []

    def add(self, t_s: Times) -> None:
        self._marks_s += t_s[-self.rows % _STRIDE :: _STRIDE].tolist()
        self.rows += len(t_s)
        self.first_s, self.last_s = self._marks_s[0], float(t_s[-1])
        require_duration(self._path, self.last_s - self.first_s)

    @property
    def rate_hz(self) -> float:
        if self.rows < 2:
            raise InputError(f"{self._path}: has a header but no samples. Record it again.")
        if self.rows <= _STRIDE:
            period_s = (self.last_s - self.first_s) / (self.rows - 1)
        else:
            # Bunched rows make single strides uneven, so the ordinary ones are averaged.
            strides_s = np.diff(self._marks_s)
            typical_s = np.sort(strides_s)[(len(strides_s) - 1) // 2]
            period_s = strides_s[np.abs(strides_s - typical_s) <= typical_s / 3].mean() / _STRIDE
        return float(1 / period_s) if period_s else np.inf
