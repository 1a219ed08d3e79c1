"""Timing live samples by when they arrive, and dropping a backlog.

The senders' stamps will not do: they follow the wall clock, step backwards, and turn to NaN when a
packet is lost at the counter's wrap. `lateness` makes what use of them it can.
"""

import math

import numpy as np

from edge.signal.quality import MAX_SILENCE_S
from edge.signal.samples import Chunk, Floats

# More than the longest silence that passes, and a packet: it must have been waiting somewhere.
_BACKLOG_S = MAX_SILENCE_S + 0.1


class Arrivals:
    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._newest_s = -math.inf
        self._deaf_until_s = -math.inf

    def stamp(self, now_s: float, values: Floats) -> Chunk:
        if len(values) > _BACKLOG_S * self._rate_hz:
            # Staying deaf drains the rest of it, and shows as a gap, which stops the chair.
            self._deaf_until_s = now_s + _BACKLOG_S
        if not len(values) or now_s < self._deaf_until_s:
            return Chunk(np.empty(0), values[:0])
        t_s = np.maximum(now_s + np.arange(1 - len(values), 1) / self._rate_hz, self._newest_s)
        self._newest_s = now_s
        return Chunk(t_s, values)
