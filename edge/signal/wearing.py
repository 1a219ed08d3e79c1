"""Judging from the accelerometer whether the headband is on a head."""

import math
from collections import deque
from enum import Enum, auto

import numpy as np

from edge.signal.history import History
from edge.signal.samples import GYRO_RATE_HZ, Floats, Samples

_UPSIDE_DOWN_G = -0.5  # on Z, which reads +1 when worn
_UPSIDE_DOWN_SAMPLES = GYRO_RATE_HZ // 2
# Over 5 s, the stillest of five recorded heads turns by 0.34 °/s, and most sway by 0.004 g. A band
# on a table shows about 0.2 °/s and 0.003 g, which is the sensors' own noise.
_STILL_SAMPLES = 5 * GYRO_RATE_HZ
_STILL_G, _STILL_DPS = 0.0035, 0.28
_STIRRED = 1.5  # times either of those: it has been picked up
_SMOOTHED = 5  # gyroscope samples


class Unworn(Enum):
    UPSIDE_DOWN = auto()
    TOO_STILL = auto()


class WearMonitor:
    def __init__(self) -> None:
        self._acc, self._gyro = History(_STILL_SAMPLES, 3), History(_STILL_SAMPLES, 3)
        self._up_g: deque[float] = deque(maxlen=_UPSIDE_DOWN_SAMPLES)
        self._count = self._judged_at = 0
        self._still = False

    def update(self, samples: Samples) -> Unworn | None:
        if len(samples.acc.t_s):
            self._acc.append(samples.acc.values)
            self._up_g.extend(samples.acc.values[:, 2].tolist())
            self._count += len(samples.acc)
        if not self._count:
            return None
        self._gyro.append(samples.gyro.values)
        if self._count >= max(self._judged_at + GYRO_RATE_HZ // 2, _STILL_SAMPLES):
            self._judged_at = self._count
            self._still = self._liveliness() < (_STIRRED if self._still else 1)
        if max(self._up_g) < _UPSIDE_DOWN_G:
            return Unworn.UPSIDE_DOWN
        return Unworn.TOO_STILL if self._still else None

    def _liveliness(self) -> float:
        """Under 1 is stiller than any head. Bumps along gravity are a table's, and do not count."""
        with np.errstate(all="ignore"):
            acc = self._acc.rows.astype(np.float64)
            up = acc.mean(axis=0) / (np.linalg.norm(acc.mean(axis=0)) or 1)
            turning = self._gyro.rows.reshape(-1, _SMOOTHED, 3).mean(axis=1)
            sway = acc - np.outer(acc @ up, up)
            return max(_spread(sway) / _STILL_G, _spread(turning) / _STILL_DPS)


def _spread(rows: Floats) -> float:
    return math.sqrt(rows.var(axis=0).sum())
