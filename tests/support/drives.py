"""Each drive, wired to what stands in for its motors."""

import math
import time

from gpiozero.pins.mock import MockFactory, MockPWMPin

from edge.sim.chair import SimulatedChair
from firmware_bridge.drives.bridge import BridgeDrive
from firmware_bridge.drives.gate import Gate
from firmware_bridge.drives.gpio import GpioDrive
from firmware_bridge.drives.interface import STOPPED, Mode
from firmware_bridge.drives.sabertooth import SabertoothDrive
from firmware_bridge.drives.settings import DriveSettings
from tests.support.board import FULL_SPEED_MPS
from tests.support.sabertooth import Sabertooth

MONOSTABLE_S = 0.2  # the part that docs/hardware.md specifies


class Wired:
    """Subclasses give `wheels()` in m/s as the motors get them, and `released()` for the brakes."""

    def __init__(self, drive):
        self.drive, self.gate = drive, Gate(drive)
        self.now_s = 0.0
        self.seen = []

    def pause(self):
        self.now_s += 0.01

    def tick(self, speeds=STOPPED, mode=Mode.OFF):
        self.pause()
        self.status = self.gate.status(self.now_s)
        self.gate.command(self.now_s, speeds, mode)
        self.seen.append((self.wheels(), self.released()))

    def until(self, condition, speeds=STOPPED, mode=Mode.OFF):
        for _ in range(2000):
            if mode is None:
                self.pause()
            else:
                self.tick(speeds, mode)
            if condition():
                return
        raise AssertionError(f"gave up: {self.status}, {self.wheels()}")

    def keep(self, ticks, speeds, mode):
        for _ in range(ticks):
            self.tick(speeds, mode)

    def arm(self):
        self.until(lambda: self.status.fault is None)
        self.keep(10, STOPPED, Mode.HOLD)

    def reach(self, speeds, expected=None):
        expected = expected or (speeds.left_mps, speeds.right_mps)
        self.until(lambda: math.dist(self.wheels(), expected) < 0.012, speeds, Mode.MOVE)

    def close(self):
        self.drive.close()


class WiredSim(Wired):
    def __init__(self):
        super().__init__(SimulatedChair(0.56))

    def wheels(self):
        self.drive.status(self.now_s)
        return self.drive.speeds.left_mps, self.drive.speeds.right_mps

    def released(self):
        return self.wheels() != (0, 0)


class WiredToPins(Wired):
    def __init__(self, drive_class, **settings):
        self.settings = DriveSettings(full_speed_mps=FULL_SPEED_MPS, **settings)
        self.pins = MockFactory(pin_class=MockPWMPin)
        self._pulsed_s = -math.inf
        super().__init__(drive_class(self.settings, self.pins))

    def level(self, name):
        return self.pins.pin(getattr(self.settings, f"{name}_pin")).state

    def enabled(self):
        """The monostable: only a rising edge keeps it up."""
        line = self.pins.pin(self.settings.enable_pin)
        if any(change.state for change in line.states[1:]):
            self._pulsed_s = self.now_s
        line.clear_states()
        return self.now_s - self._pulsed_s < MONOSTABLE_S

    def released(self):
        return self.enabled() and bool(self.level("brake"))


class WiredGpio(WiredToPins):
    def __init__(self, **settings):
        super().__init__(GpioDrive, kind="gpio", **settings)

    def wheels(self):
        power_mps = self.enabled() * FULL_SPEED_MPS
        return tuple(
            power_mps * self.level(f"{side}_pwm") * (-1 if self.level(f"{side}_direction") else 1)
            for side in ("left", "right")
        )


class WiredSabertooth(WiredToPins):
    def __init__(self, folder, **settings):
        self.unit = Sabertooth(folder)
        self.plug = self.unit.plug
        super().__init__(SabertoothDrive, kind="sabertooth", port=str(self.unit.port), **settings)

    def wheels(self):
        time.sleep(0.001)  # for the pty to pass the bytes on
        return tuple(duty * FULL_SPEED_MPS for duty in self.unit.motors(self.now_s))

    def close(self):
        super().close()
        self.wheels()
        self.unit.plug(False)


class WiredBridge(Wired):
    """In real time, as the firmware runs."""

    def __init__(self, board, **settings):
        self.board = board
        port = str(board.port)
        super().__init__(BridgeDrive(DriveSettings("bridge", port, FULL_SPEED_MPS, **settings)))

    def pause(self):
        time.sleep(0.01)
        self.now_s = time.monotonic()

    def plug(self, inserted):
        self.board.order(f"plug {inserted:d}")

    def wheels(self):
        return tuple(duty / 1000 * FULL_SPEED_MPS for duty in self.board.pins[2:4])

    def released(self):
        return bool(self.board.pins.released)
