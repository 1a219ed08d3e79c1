"""Measuring how far a live stream has fallen behind, and telling that from lost packets."""

import math

import numpy as np

from edge.signal.samples import Montage, Times

_DRIFT = 0.003  # of the headband's clock against ours, at most: a crystal is 30 times better
_LATE_S = 0.25  # beyond this nothing is put down to drift
_CLOCK_SET_S = 1.0


class Lateness:
    """The samples that came, and those that the stamps show to be lost, must keep up with time.

    Only a forward jump of the stamps is believed. They may follow a wall clock that is set, step
    backwards, or turn to NaN for good; without usable stamps, a pause in the arrivals is the jump.
    """

    def __init__(self, montage: Montage) -> None:
        self.late_s = self._owed_s = 0.0
        self._period_s = 1 / montage.rate_hz
        self._least_jump_s = (6 if montage.is_muse else 0.5) * self._period_s  # half a packet
        self._arrived_s: float | None = None
        self._stamp_s = math.nan

    def note(self, now_s: float, stamps_s: Times) -> None:
        """The sender's stamps of the samples that have just arrived."""
        if not len(stamps_s):
            return
        if self._arrived_s is not None:
            waited_s = now_s - self._arrived_s
            slipped_s = waited_s - len(stamps_s) * self._period_s
            drift_s = _DRIFT * waited_s if self.late_s < _LATE_S else 0
            lost_s = self._lost_s(stamps_s, waited_s, slipped_s)
            self.late_s = max(self.late_s + slipped_s - lost_s - drift_s, 0)
        self._arrived_s, self._stamp_s = now_s, float(stamps_s[-1])

    def _lost_s(self, stamps_s: Times, waited_s: float, slipped_s: float) -> float:
        if not 0 < abs(float(stamps_s[-1]) - self._stamp_s) < math.inf:
            return slipped_s if slipped_s > self._least_jump_s else 0
        jumps_s = np.diff(stamps_s, prepend=self._stamp_s) - self._period_s
        lost_s = float(jumps_s[jumps_s > self._least_jump_s].sum())
        # Stamps that step back, and then forward again, have lost nothing.
        back_s = -float(jumps_s[(jumps_s < -self._least_jump_s) & (jumps_s > -_LATE_S)].sum())
        owed_s = min(self._owed_s + back_s, _LATE_S)
        lost_s, self._owed_s = max(lost_s - owed_s, 0), max(owed_s - lost_s, 0)
        was_set = lost_s > waited_s + _CLOCK_SET_S and waited_s < _CLOCK_SET_S
        return 0 if was_set else lost_s
