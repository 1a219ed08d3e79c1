import math

import pytest

from firmware_bridge.drives.gate import Gate
from firmware_bridge.drives.interface import STOPPED, WheelSpeeds

GO = WheelSpeeds(0.6, -0.6)


class NotingDrive:
    trouble = None
    last = None

    def command(self, now_s, speeds):
        self.last = (now_s, speeds)

    def fault(self):
        return self.trouble


def test_speeds_pass_only_while_allowed():
    gate = Gate(drive := NotingDrive())
    assert gate.fault() is None
    assert (gate.command(1, GO, allowed=True), drive.last) == (GO, (1, GO))
    assert (gate.command(2, GO, allowed=False), drive.last) == (STOPPED, (2, STOPPED))


@pytest.mark.parametrize("bad", [0.601, -0.601, math.nan, math.inf])
@pytest.mark.parametrize("wheel", ["left_mps", "right_mps"])
def test_an_unsafe_command_stops_the_drive_until_the_chair_is_disarmed(bad, wheel):
    gate = Gate(drive := NotingDrive())
    gate.command(0, WheelSpeeds(**{wheel: bad}), allowed=True)
    assert (drive.last[1], gate.fault()) == (STOPPED, "unsafe_command")
    assert gate.command(0, GO, allowed=True) == STOPPED
    gate.command(0, STOPPED, allowed=False)
    assert gate.fault() is None


def test_a_drive_with_a_fault_is_told_to_stop():
    gate = Gate(drive := NotingDrive())
    drive.trouble = "port_gone"
    assert (gate.command(0, GO, allowed=True), gate.fault()) == (STOPPED, "port_gone")
