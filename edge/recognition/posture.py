"""Noticing a head that has fallen, from the direction of gravity."""

import math
import statistics
from collections import deque

from edge.signal.samples import GYRO_RATE_HZ, Direction

_FALLEN_SAMPLES = GYRO_RATE_HZ  # a nod, or a look at the floor, is back within a second
_RAISED_DEG = 5.0  # inside the limit, before the head counts as up again
_NEUTRAL_SAMPLES = 5 * GYRO_RATE_HZ


class PostureGuard:
    """The rider's neutral is how they held their head in the seconds before the chair was started.

    It never follows the head afterwards, or a slow slump would go unseen.
    """

    def __init__(self, limit_deg: float) -> None:
        self.fallen = False
        self.neutral: Direction | None = None
        self._limit_deg = limit_deg
        self._recent: deque[Direction] = deque(maxlen=_NEUTRAL_SAMPLES)
        self._beyond = 0

    def update(self, ups: list[Direction], started: bool, signal_good: bool) -> None:
        if not started:
            self.neutral, self.fallen, self._beyond = None, False, 0
        elif self.neutral is None and self._recent:
            x, y, z = map(statistics.median, zip(*self._recent, strict=True))
            self.neutral = (x, y, z)
        for gravity in ups:
            if self.neutral is not None:
                self._judge(_angle_deg(gravity, self.neutral))
            elif signal_good:
                self._recent.append(gravity)
        if not signal_good or self.neutral is not None:
            self._recent.clear()

    def _judge(self, angle_deg: float) -> None:
        """Time inside the limit counts against time beyond it: a lolling head has fallen too."""
        beyond = angle_deg > self._limit_deg - _RAISED_DEG * self.fallen
        self._beyond = min(max(self._beyond + (1 if beyond else -2), 0), _FALLEN_SAMPLES)
        self.fallen = self._beyond > 0 if self.fallen else self._beyond == _FALLEN_SAMPLES


def _angle_deg(a: Direction, b: Direction) -> float:
    lengths = math.hypot(*a) * math.hypot(*b)
    cosine = (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / lengths if lengths else 1.0
    return math.degrees(math.acos(min(max(cosine, -1), 1)))
