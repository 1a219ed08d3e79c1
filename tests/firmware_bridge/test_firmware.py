"""The compiled firmware in simavr, from the real driver over a pty. Times are the board's own."""

import contextlib
import itertools

import pytest

from firmware_bridge.drives import bridge
from firmware_bridge.drives.interface import STOPPED, Mode, WheelSpeeds
from tests.support.board import Board
from tests.support.drives import WiredBridge

pytestmark = pytest.mark.realtime

AHEAD = WheelSpeeds(0.3, 0.3)


@pytest.fixture
def wire(board):
    with contextlib.ExitStack() as stack:

        def armed(on=board, **settings):
            wired = stack.enter_context(contextlib.closing(WiredBridge(on, **settings)))
            wired.arm()
            return wired

        yield armed


def insist(wired, speeds=AHEAD, ticks=60):
    """A Pi gone wrong: past the gate, it commands motion whatever the bridge reports."""
    for _ in range(ticks):
        wired.pause()
        wired.status = wired.drive.status(wired.now_s)
        wired.drive.command(wired.now_s, speeds, Mode.MOVE)


@pytest.mark.parametrize(
    ("harm", "mend", "fault", "within_s"),
    [
        ("stop 1", "stop 0", "bridge_stop_circuit", 0.01),
        ("garble 1", "garble 0", "bridge_timeout", 0.21),
        ("hang", "stop 0", "bridge_restarted", 0.1),
    ],
)
def test_the_firmware_stops_by_itself_and_stays_stopped_until_it_is_armed_again(
    wire, board, harm, mend, fault, within_s
):
    wired = wire()
    wired.reach(AHEAD)
    _, harmed_s = board.order(harm)
    insist(wired, ticks=40)
    board.order(mend)
    insist(wired)
    assert (board.pins[2:], wired.status.fault) == ((0, 0, 0, 0), fault)
    assert board.pins.sim_s - harmed_s <= within_s
    wired.arm()
    wired.reach(AHEAD)


def test_an_open_stop_circuit_cannot_be_armed(wire, board):
    wired = wire()
    board.order("stop 1")
    wired.until(lambda: wired.status.fault == "stop_button")
    insist(wired)
    assert not any(any(pins[2:]) for pins in board.history)


def test_garbled_replies_make_the_pi_stop_the_chair(wire, board):
    wired = wire()
    wired.reach(AHEAD)
    board.order("garble 2")
    wired.until(lambda: board.pins.left == 0, AHEAD, Mode.MOVE)
    assert wired.status.fault == "bridge_silent"


def test_another_protocol_version_is_named_and_never_arms(wire, board, monkeypatch):
    wired = wire()
    monkeypatch.setattr(bridge, "VERSION", 2)
    wired.until(lambda: wired.status.fault == "bridge_version")
    insist(wired)
    assert not any(any(pins[2:]) for pins in board.history)


def test_speed_and_ramp_are_limited_whatever_the_pi_asks(wire, board):
    insist(wire(), WheelSpeeds(1.7, -1.7), ticks=130)
    assert board.pins[2:4] == (352, -352)  # 0.6 m/s of 1.7
    rising = [pins for pins in board.history if pins.left]
    assert rising[-1].sim_s - rising[0].sim_s == pytest.approx(0.6, abs=0.02)  # at 1 m/s²


def test_battery_and_range_are_reported(wire, board):
    board.order("battery 25600")
    board.order("range 1500")
    wired = wire(range_sensor=True)
    wired.until(lambda: wired.status.clear_m < 2, STOPPED, Mode.HOLD)
    assert wired.status.clear_m == pytest.approx(1.5, abs=0.01)
    assert wired.status.battery_v == pytest.approx(25.6, abs=0.15)
    board.order("range 9000")  # no echo is a clear way, and no silent sensor
    wired.until(lambda: wired.status.clear_m == 4, STOPPED, Mode.HOLD)
    assert not wired.status.range_silent


@pytest.mark.parametrize("range_mm", [150, -1])
def test_an_obstacle_or_a_silent_sensor_blocks_forward_motion_alone(wire, board, range_mm):
    board.order("range 2000")
    wired = wire(range_sensor=True)
    wired.until(lambda: not wired.status.range_silent, STOPPED, Mode.HOLD)
    wired.reach(AHEAD)
    board.order(f"range {range_mm}")
    wired.reach(AHEAD, expected=(0, 0))
    assert wired.status.range_silent == (range_mm < 0)
    for away in (WheelSpeeds(-0.15, -0.15), WheelSpeeds(-0.15, 0.15)):
        wired.keep(3, STOPPED, Mode.HOLD)
        wired.reach(away)


def test_the_switch_build_closes_the_four_direction_switches(built, tmp_path):
    (tmp_path / "other").mkdir()
    with Board(built, tmp_path / "other", "switches") as board:
        wired = WiredBridge(board, trim=0.2)
        wired.arm()
        for left_mps, right_mps, switches in (
            (0.3, 0.3, 0b0001),
            (0.15, 0.3, 0b0101),
            (0.6, 0.45, 0b1001),
            (-0.15, -0.15, 0b0010),
            (-0.15, 0.15, 0b0100),
            (0.15, -0.15, 0b1000),
        ):
            speeds = WheelSpeeds(left_mps, right_mps)
            wired.until(lambda: board.pins.switches == switches, speeds, Mode.MOVE)  # noqa: B023
            wired.until(lambda: board.pins.switches == 0, speeds, Mode.HOLD)
            wired.keep(30, STOPPED, Mode.HOLD)
        wired.close()
    assert not any(any(pins[2:5]) for pins in board.history)
    for pins, opposed in itertools.product(board.history, (0b0011, 0b1100)):
        assert pins.switches & opposed != opposed
