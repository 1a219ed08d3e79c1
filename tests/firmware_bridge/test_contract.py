"""What every drive must do, behind the gate."""

import contextlib

import pytest

from firmware_bridge.drives.interface import STOPPED, Mode, WheelSpeeds
from tests.support.drives import WiredBridge, WiredGpio, WiredSabertooth, WiredSim

pytestmark = pytest.mark.realtime

AHEAD = WheelSpeeds(0.3, 0.3)
SERIAL = ["sabertooth", "bridge"]
REAL = ["gpio", *SERIAL]
every_drive = pytest.mark.parametrize("kind", ["sim", *REAL])


@pytest.fixture
def wire(kind, request, tmp_path):
    makers = {
        "sim": WiredSim,
        "gpio": WiredGpio,
        "sabertooth": lambda **settings: WiredSabertooth(tmp_path, **settings),
        "bridge": lambda **settings: WiredBridge(board, **settings),
    }
    board = request.getfixturevalue("board") if kind == "bridge" else None
    with contextlib.ExitStack() as stack:
        yield lambda **settings: stack.enter_context(contextlib.closing(makers[kind](**settings)))


@pytest.fixture
def moving(wire):
    wired = wire()
    wired.arm()
    wired.reach(AHEAD)
    return wired


def is_safe(wired):
    return wired.wheels() == (0, 0) and not wired.released()


@every_drive
def test_nothing_moves_while_it_is_off(wire):
    wired = wire()
    wired.keep(40, AHEAD, Mode.OFF)
    assert set(wired.seen) == {((0, 0), False)}
    assert wired.status.fault is None


@every_drive
def test_each_wheel_follows_its_speed_both_ways(moving):
    for speeds in (WheelSpeeds(0.1, 0.3), WheelSpeeds(-0.15, 0.15), WheelSpeeds(0.15, -0.15)):
        moving.reach(speeds)
    assert moving.status.fault is None


@every_drive
def test_off_stops_the_wheels_and_applies_the_brakes(moving):
    moving.seen.clear()
    moving.until(lambda: is_safe(moving), AHEAD, Mode.OFF)
    assert not any(0 < left_mps < 0.28 for (left_mps, _), _ in moving.seen)  # by no ramp


@every_drive
def test_silence_stops_the_wheels_and_applies_the_brakes(moving):
    moving.until(lambda: is_safe(moving), mode=None)


@every_drive
def test_closing_stops_the_wheels_and_applies_the_brakes(moving):
    moving.drive.close()
    moving.drive.close = lambda: None
    moving.until(lambda: is_safe(moving), mode=None)


@pytest.mark.parametrize("kind", REAL)
def test_brakes_release_before_the_wheels_turn_and_apply_after_they_stand(moving):
    moving.until(lambda: is_safe(moving), STOPPED, Mode.HOLD)
    powered = [at for at, (wheels, _) in enumerate(moving.seen) if wheels != (0, 0)]
    released = [at for at, (_, free) in enumerate(moving.seen) if free]
    assert released == list(range(released[0], released[-1] + 1))
    assert released[0] + 2 < powered[0] <= powered[-1] < released[-1] - 2
    moving.until(lambda: moving.status.braked, STOPPED, Mode.HOLD)


@pytest.mark.parametrize("kind", REAL)
@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"invert_left": True, "trim": 0.2}, (-0.3, 0.24)),
        ({"invert_right": True, "trim": -0.2}, (0.24, -0.3)),
    ],
)
def test_inversion_and_trim_are_applied(wire, settings, expected):
    wired = wire(**settings)
    wired.arm()
    wired.reach(AHEAD, expected)


@pytest.mark.parametrize("kind", SERIAL)
def test_a_port_that_vanishes_is_a_fault_and_is_reopened_without_motion(moving):
    moving.plug(False)
    moving.until(lambda: moving.status.fault and is_safe(moving), AHEAD, Mode.MOVE)
    assert moving.status.fault == "port_lost"
    moving.plug(True)
    moving.seen.clear()
    moving.keep(80, AHEAD, Mode.MOVE)
    moving.arm()
    assert set(moving.seen) == {((0, 0), False)}
    moving.reach(AHEAD)


@pytest.mark.parametrize("kind", SERIAL)
def test_a_port_that_is_missing_at_the_start_is_a_fault_until_it_appears(wire):
    wired = wire()
    wired.plug(False)
    wired.tick()
    assert wired.status.fault == "port_missing"
    wired.plug(True)
    wired.arm()
    wired.reach(AHEAD)
