"""A Sabertooth on a pty, as its manual describes it."""

import contextlib
import math
import os
import tty


class Sabertooth:
    def __init__(self, folder):
        self.port = folder / "sabertooth-port"
        self.received = b""
        self._ends = ()
        self._pending = b""
        self.power_cycle()
        self.plug(True)

    def power_cycle(self):
        self._motors, self.timeout_s, self.heard_s = [0, 0], math.inf, -math.inf

    def plug(self, inserted):
        self.port.unlink(missing_ok=True)
        ends, self._ends = self._ends, ()
        for end in ends:
            os.close(end)
        if inserted:
            master, slave = os.openpty()
            tty.setraw(slave)
            os.set_blocking(master, False)
            self.port.symlink_to(os.ttyname(slave))
            self._ends = (master, slave)

    def motors(self, now_s):
        """Takes what has been sent, and returns both duties."""
        with contextlib.suppress(OSError, IndexError):
            data = os.read(self._ends[0], 4096)
            self.received, self._pending = (self.received + data)[-4096:], self._pending + data
        while len(self._pending) >= 4:
            address, command, value, check = self._pending[:4]
            if address != 128 or check != (address + command + value) & 0x7F:
                self._pending = self._pending[1:]
                continue
            assert command in (0, 1, 4, 5, 14)
            assert value <= 127
            if command == 14:
                self.timeout_s = value / 10
            else:
                self._motors[command // 4] = value / 127 * (-1 if command % 2 else 1)
            self.heard_s, self._pending = now_s, self._pending[4:]
        return tuple(self._motors) if now_s - self.heard_s < self.timeout_s else (0, 0)
