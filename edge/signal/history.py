"""The newest rows of a stream."""

import numpy as np

from edge.signal.samples import Floats

_SPARE_ROWS = 1024


class History:
    """`rows` (length, channels), oldest first, is good until the next `append`.

    It slides along a longer array, so that old rows are seldom moved.
    """

    def __init__(self, length: int, channels: int) -> None:
        self._all = np.zeros((2 * length + _SPARE_ROWS, channels), np.float32)
        self._length = self._end = length
        self.rows: Floats = self._all[:length]

    def append(self, new: Floats) -> None:
        length, count = self._length, len(new)
        if not count:
            return
        if count > length:
            new, count = new[-length:], length
        if self._end + count > len(self._all):
            self._all[:length], self._end = self.rows, length
        end = self._end = self._end + count
        self._all[end - count : end] = new
        self.rows = self._all[end - length : end]
