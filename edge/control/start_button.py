"""Turning the start button's level into a request to start or to park."""

from enum import Enum, auto

_LONGEST_PRESS_S = 5.0  # a button that lets go later was stuck, or leant on


class Request(Enum):
    START = auto()
    PARK = auto()


class StartButton:
    """Parking acts on the press. Starting needs a whole press and release, all of it in `off`."""

    def __init__(self, down: bool = True) -> None:
        self.down = down  # at first True, so a button that is stuck or held at boot makes no press
        self._pressed_s: float | None = None

    def update(self, now_s: float, down: bool, off: bool) -> Request | None:
        pressed, self.down = down and not self.down, down
        if not off:
            self._pressed_s = None
            return Request.PARK if pressed else None
        if pressed:
            self._pressed_s = now_s
        elif self._pressed_s is not None and not down:
            held_s, self._pressed_s = now_s - self._pressed_s, None
            return Request.START if held_s <= _LONGEST_PRESS_S else None
        return None
