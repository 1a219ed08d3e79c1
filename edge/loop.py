"""One tick of the chair: samples and buttons in, wheel speeds and events out."""

from edge.control.inputs import Buttons, Perception
from edge.control.machine import DISARMED, Machine, State
from edge.detect.recogniser import Recogniser
from edge.events import DriveEvent, Event, GestureEvent
from edge.signal.samples import Samples
from firmware_bridge.drives.gate import Gate
from firmware_bridge.drives.interface import STOPPED, Drive

TICK_S = 1 / 32  # of replay and simulation; exact in binary, so their clocks gather no error


class LoopError(Exception):
    """A tick failed, and the chair has been halted. `events` say so."""

    def __init__(self, events: list[Event]) -> None:
        super().__init__("the control loop failed, and the chair was halted")
        self.events = events


class Loop:
    def __init__(self, recogniser: Recogniser, machine: Machine, drive: Drive) -> None:
        self.machine = machine
        self.signal_good = False
        self.speeds = STOPPED
        self._recogniser = recogniser
        self._gate = Gate(drive)

    def tick(self, now_s: float, samples: Samples, buttons: Buttons) -> list[Event]:
        try:
            seen, detections = self._recogniser.advance(now_s, samples)
            self.signal_good = seen.signal_fault is None
            events: list[Event] = [
                GestureEvent(now_s, found.gesture.value, round(found.confidence, 3))
                for found in detections
            ]
            events += self.machine.step(now_s, seen, buttons, self._gate.fault())
            return events + self._drive(now_s)
        except Exception as error:
            self.signal_good = False
            self._gate.command(now_s, STOPPED, allowed=False)  # before more code can fail
            events = self.machine.step(now_s, Perception(), buttons, "exception")
            raise LoopError(events + self._drive(now_s)) from error

    def _drive(self, now_s: float) -> list[Event]:
        state = self.machine.state
        # Parking brakes as gently as any stop, so in `off` the gate closes once the wheels stand.
        allowed = state not in DISARMED or (state is State.OFF and self.speeds != STOPPED)
        before, self.speeds = self.speeds, self._gate.command(now_s, self.machine.speeds, allowed)
        if self.speeds == before:
            return []
        return [DriveEvent(now_s, round(self.speeds.left_mps, 6), round(self.speeds.right_mps, 6))]
