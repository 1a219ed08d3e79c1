"""The newest rows of a stream."""

import numpy as np

from edge.signal.samples import Floats


class History:
    """`rows` (length, channels), oldest first. The array is changed in place."""

    def __init__(self, length: int, channels: int) -> None:
        self.rows: Floats = np.zeros((length, channels), np.float32)

    def append(self, new: Floats) -> None:
        count = len(new)
        if count >= len(self.rows):
            self.rows[:] = new[-len(self.rows) :]
        elif count:
            self.rows[:-count] = self.rows[count:]
            self.rows[-count:] = new
