import pytest

from edge.control.inputs import Buttons
from edge.control.scheme import Scheme
from edge.events import DriveEvent, StateEvent
from edge.recognition.loading import recogniser_for
from edge.replay.ride import Ride
from edge.runtime.loop import TICK_S, LoopError
from edge.signal.samples import Chunk, Samples
from edge.sources.synthetic_headband import SyntheticHeadband
from firmware_bridge.drives.interface import STOPPED
from tests.support.signals import GO_FORWARD


@pytest.fixture
def moving(bundle):
    ride, headband = Ride(recogniser_for(bundle, has_gyro=True), Scheme()), SyntheticHeadband()
    while ride.now_s < 7:
        if name := GO_FORWARD.get(ride.now_s):
            headband.perform(name, ride.now_s)
        list(ride.tick(headband.read(ride.now_s)))
    assert ride.loop.speeds.left_mps == 0.3
    return ride, headband


def test_an_exception_halts_the_chair(moving):
    ride, headband = moving
    eeg = headband.read(7.1).eeg
    with pytest.raises(LoopError) as raised:
        ride.loop.tick(7, Samples(Chunk(eeg.t_s, eeg.values[:, :3])), Buttons())
    assert raised.value.events == [StateEvent(7, "halted", "exception"), DriveEvent(7, 0, 0)]
    assert ride.loop.speeds == STOPPED


def test_a_frozen_loop_lets_the_drive_stop_by_itself_and_wakes_up_halted(moving):
    ride, headband = moving
    before_m = ride.chair.pose.x_m
    events = ride.loop.tick(12, headband.read(12), Buttons())
    assert StateEvent(12, "halted", "loop_stalled") in events
    assert ride.chair.pose.x_m - before_m == pytest.approx(0.06)


def test_parking_brakes_gently(moving):
    ride, headband = moving
    speeds = []
    for tick in range(12):
        now_s = 7 + tick * TICK_S
        ride.loop.tick(now_s, headband.read(now_s), Buttons(start_down=True))
        speeds.append(ride.loop.speeds.left_mps)
    assert speeds == pytest.approx([max(0.3 - n * TICK_S, 0) for n in range(1, 13)])
