"""Keeping a simulated clock in step with the real one."""

import time

_MOST_BEHIND_S = 1.0


class Pacer:
    """`speed` is in times real time; 0 never waits."""

    def __init__(self, speed: float = 1.0) -> None:
        self._speed = speed
        self._began_s = time.monotonic()

    def wait_until(self, simulated_s: float) -> None:
        if not self._speed:
            return
        ahead_s = self._began_s + simulated_s / self._speed - time.monotonic()
        time.sleep(max(ahead_s, 0))
        if ahead_s < -_MOST_BEHIND_S:  # the machine slept: what was missed is not rushed through
            self._began_s -= ahead_s + _MOST_BEHIND_S
