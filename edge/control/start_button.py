"""Turning the start button's level into a request to start or to park."""

from enum import Enum, auto


class Request(Enum):
    START = auto()
    PARK = auto()


class StartButton:
    """Parking acts on the press. Starting needs a whole press and release, all of it in `off`."""

    def __init__(self) -> None:
        self._was_down = True  # so a button that is stuck or held at boot makes no press
        self._pressed_while_off = False

    def update(self, down: bool, off: bool) -> Request | None:
        pressed, self._was_down = down and not self._was_down, down
        if not off:
            self._pressed_while_off = False
            return Request.PARK if pressed else None
        if pressed:
            self._pressed_while_off = True
        elif self._pressed_while_off and not down:
            self._pressed_while_off = False
            return Request.START
        return None
