"""Turning an accessibility switch's level into three gestures."""

from edge.gestures import Gesture

_LONGEST_TAP_S = 0.7
_HOLD_S = (1.0, 3.0)  # a switch that lets go later was stuck, or gripped in fright


class Switch:
    """A press is told at once, so that it can stop the chair. Its length is told on release."""

    def __init__(self) -> None:
        self._down = True  # so a switch that is stuck or held at the start makes no press
        self._pressed_s: float | None = None

    def update(self, now_s: float, down: bool, moving: bool) -> Gesture | None:
        was_down, self._down = self._down, down
        if down:
            if was_down:
                return None
            self._pressed_s = None if moving else now_s  # a press that stops does nothing more
            return Gesture.SWITCH_PRESS
        if self._pressed_s is None:
            return None
        held_s, self._pressed_s = now_s - self._pressed_s, None
        if held_s <= _LONGEST_TAP_S:
            return Gesture.SWITCH_TAP
        return Gesture.SWITCH_HOLD if _HOLD_S[0] <= held_s <= _HOLD_S[1] else None
