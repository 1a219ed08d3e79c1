"""Counting three firm, even blinks on a Muse, for a bundle that has not learnt them."""

import math
import statistics
from collections import deque

from edge.signal.hops import HopCutter
from edge.signal.samples import TP9, TP10, Samples
from edge.signal.settings import DECISIONS_PER_S

_BLINK_UV = 70.0  # below the level of the last two seconds, at both ears
_FIRM_UV = 130.0
_GAPS_S = (0.5, 1.25)
_UNEVEN = 1.4
_QUIET_BEFORE_S, _QUIET_AFTER_S = 1.5, 1.0  # people also blink in longer runs, meaning nothing


class BlinkCounter:
    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._cutter = HopCutter()
        self._levels_uv: deque[float] = deque(maxlen=2 * DECISIONS_PER_S)
        self._blinks: deque[tuple[float, float]] = deque([(-1e9, 0.0)], maxlen=4)  # time, depth
        self._deepest: tuple[float, float] | None = None
        self._due_s = math.inf

    def update(self, samples: Samples) -> bool:
        """True a second after the third blink."""
        done = False
        for hop in self._cutter.cut(Samples(samples.eeg)):
            self._levels_uv.append(float(hop.eeg_uv[:, [TP9, TP10]].mean()))
            depth_uv = statistics.median(self._levels_uv) - self._levels_uv[-1]
            if depth_uv > _BLINK_UV:
                if self._deepest is None or depth_uv > self._deepest[1]:
                    self._deepest = (hop.t_s, depth_uv)
            elif self._deepest:
                self._blinks.append(self._deepest)
                self._deepest = None
                self._due_s = (
                    self._blinks[-1][0] + _QUIET_AFTER_S if self._is_triple() else math.inf
                )
            elif hop.t_s >= self._due_s:
                done, self._due_s = True, math.inf
        return done

    def _is_triple(self) -> bool:
        if len(self._blinks) < 4:
            return False
        (before_s, _), *three = self._blinks
        short_s, long_s = sorted((three[1][0] - three[0][0], three[2][0] - three[1][0]))
        return (
            three[0][0] - before_s >= _QUIET_BEFORE_S
            and min(depth_uv for _, depth_uv in three) >= _FIRM_UV
            and _GAPS_S[0] - 1e-3 <= short_s
            and long_s <= min(_GAPS_S[1], _UNEVEN * short_s)
        )
