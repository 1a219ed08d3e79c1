"""A serial port that never blocks, and is opened again when it comes back."""

import contextlib
import errno
import math
import termios

import serial

_RETRY_S = 0.5
_MOST_UNSENT_BYTES = 64  # more, and the motors would be obeying the past
_TROUBLE = (OSError, ValueError, termios.error)


class Port:
    def __init__(self, path: str, baud: int) -> None:
        self._path, self._baud = path, baud
        self._serial: serial.Serial | None = None
        self._fault = "port_missing"
        self._retry_s = -math.inf

    def fault(self, now_s: float) -> str | None:
        """Tries to open the port, if it is not open. A loss is reported at least once."""
        if self._serial is None and now_s >= self._retry_s:
            self._retry_s = now_s + _RETRY_S
            try:
                self._serial = serial.Serial(
                    self._path, self._baud, timeout=0, write_timeout=0, exclusive=True
                )
            except _TROUBLE as error:
                causes = {errno.EACCES: "port_forbidden", errno.EAGAIN: "port_busy"}
                self._fault = causes.get(getattr(error, "errno", 0), "port_missing")
        if self._serial is None:
            self._retry_s = min(self._retry_s, now_s + _RETRY_S)
            return self._fault
        return None

    def write(self, data: bytes) -> None:
        if self._serial is not None:
            try:
                if self._serial.out_waiting > _MOST_UNSENT_BYTES or self._serial.write(data) != len(
                    data
                ):
                    self._lose()
            except _TROUBLE:
                self._lose()

    def read(self) -> bytes:
        if self._serial is not None:
            try:
                return self._serial.read(4096)
            except _TROUBLE:
                self._lose()
        return b""

    def close(self) -> None:
        if self._serial is not None:
            with contextlib.suppress(*_TROUBLE):
                self._serial.close()
            self._serial = None

    def _lose(self) -> None:
        assert self._serial is not None
        with contextlib.suppress(*_TROUBLE):
            self._serial.reset_output_buffer()  # or closing would wait to send it
        self.close()
        self._fault, self._retry_s = "port_lost", math.inf
