"""How far the head has tilted since the run began, and whether that can be trusted."""

import math
from collections import deque

from edge.recognition.attitude import tilt_deg
from edge.signal.quality import MAX_SILENCE_S, SignalFault
from edge.signal.samples import GYRO_RATE_HZ, Direction, Samples

_NEUTRAL_SAMPLES = GYRO_RATE_HZ // 2  # a few swings of any tremor
_STUCK_S = 0.3  # a real accelerometer's noise never rests for so long
_SETTLE_S = 1.0


class HeadTilt:
    """`deg` is positive with a rise on Y. Standing, it is from the rider's `usual` position."""

    def __init__(self) -> None:
        self.deg = 0.0
        self.fault: SignalFault | None = SignalFault.NO_ACC
        self._recent: deque[Direction] = deque(maxlen=_NEUTRAL_SAMPLES)
        self._neutral: Direction | None = None
        self._last_g: list[float] = []
        self._heard_s = self._changed_s = self._failed_s = -math.inf

    def update(
        self,
        now_s: float,
        samples: Samples,
        ups: list[Direction],
        running: bool,
        usual: Direction | None,
    ) -> None:
        self._judge(now_s, samples)
        if not running:
            self._neutral = None
        elif self._neutral is None and self._recent:
            x, y, z = map(sum, zip(*self._recent, strict=True))
            self._neutral = (x, y, z)
        self._recent.extend(ups)
        neutral = self._neutral or usual
        self.deg = tilt_deg(self._recent[-1], neutral) if neutral and self._recent else 0.0

    def _judge(self, now_s: float, samples: Samples) -> None:
        for t_s, row in zip(samples.acc.t_s.tolist(), samples.acc.values.tolist(), strict=True):
            if math.isfinite(sum(row)):
                self._heard_s = t_s
                # The sideways axis is the one that steers, and it could stick by itself.
                if row[1:2] != self._last_g[1:2]:
                    self._last_g, self._changed_s = row, t_s
        if now_s - self._heard_s > MAX_SILENCE_S:
            never = self._heard_s == -math.inf
            self.fault, self._failed_s = SignalFault.NO_ACC if never else SignalFault.ACC_GAP, now_s
        elif self._heard_s - self._changed_s > _STUCK_S:
            self.fault, self._failed_s = SignalFault.ACC_STUCK, now_s
        elif now_s - self._failed_s >= _SETTLE_S or self.fault is SignalFault.NO_ACC:
            self.fault = None
