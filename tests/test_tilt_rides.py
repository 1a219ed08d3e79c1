"""The tilt scheme from samples to wheels. The gestures are real, and the head is simulated."""

import numpy as np
import pytest
from msgspec.structs import replace

from edge.control.presets import PRESETS
from edge.events import GestureEvent
from edge.practice.attempt import Attempt, Name
from edge.recognition.loading import load_bundle, recogniser_for
from edge.replay.ride import Ride
from edge.signal.samples import NO_ACC, Chunk
from edge.sim.head import Head, Neck
from edge.sim.rider import Rider
from edge.sources.synthetic_headband import SyntheticHeadband
from tests.support.files import (
    STRANGER,
    STRANGER_BUNDLE,
    assert_refused,
    command,
    csv_text,
    json_lines,
    write_csv_pair,
)
from tests.support.signals import GO_FORWARD, states, synthetic
from training.benchmark import tilting
from training.evaluation.composer import Composer
from training.methods.cnn_lstm.recipe import as_shipped


@pytest.fixture(scope="module")
def stranger(gesture_corpus):
    return gesture_corpus.with_clenches(STRANGER), as_shipped(load_bundle(STRANGER_BUNDLE))


class Tilted:
    """Under way by 9 s."""

    def __init__(self, stranger, seed=0, neck=None, leaning_deg=0):
        own, bundle = stranger
        self.signal, self.head, self.events = Composer(own, seed), Head(neck, seed=seed), []
        self.ride = Ride(recogniser_for(bundle, True), PRESETS["tilt"])
        self.signal.lay("double_blink", self.signal.lay("look_up", 4).last_s + 1.5)
        assert self.tilt(leaning_deg, 9).state == "forward"

    def tilt(self, deg, until_s, spoil=lambda samples: samples):
        ride, self.head.wanted_deg = self.ride, deg
        while ride.now_s < until_s:
            still = self.signal.read(ride.now_s)
            samples = self.head.worn(still, ride.chair.speeds, ride.chair.yaw_rate_dps)
            self.events += ride.tick(spoil(samples))
        return states(self.events)[-1]


def test_neutral_is_the_head_just_before_the_start_and_right_is_right(stranger):
    rider = Tilted(stranger, neck=Neck(band_deg=(20, 10)), leaning_deg=-12)
    rider.tilt(-12, 11)
    assert rider.ride.chair.pose.heading_deg == 0
    rider.tilt(3, 13)
    assert rider.ride.chair.yaw_rate_dps == pytest.approx(-14, abs=3)


@pytest.mark.parametrize("stop", ["double_blink", "look_down", "jaw_clench"])
@pytest.mark.parametrize("at_s", [10.1, 11.1, 11.6])
def test_a_stop_stops_it_in_mid_tilt_and_straight_after_one(stranger, stop, at_s):
    for seed in range(2):
        rider = Tilted(stranger, seed, Neck(most_dps=150, tremor_deg=2))
        laid = rider.signal.lay(stop, at_s)
        rider.tilt(0, 10), rider.tilt(25, 11)
        last = rider.tilt(0, laid.last_s + 0.8)
        assert (last.state, last.reason in PRESETS["tilt"].gestures.stop) == ("ready", True)
        assert last.t > at_s - 0.1


def test_brisk_tilting_is_no_gesture(stranger):
    rider = Tilted(stranger, neck=Neck(most_dps=200, frequency_hz=2))
    for step, deg in enumerate([25, 0, -25, 0, 25, -25, 0, 0] * 2):
        rider.tilt(deg, 9.7 + 0.7 * step)
    assert [e.name for e in rider.events if isinstance(e, GestureEvent) and e.t > 9] == []


def test_a_slow_slump_drives_no_circle(stranger):
    rider = Tilted(stranger)
    for step in range(80):
        last = rider.tilt(step / 1.6, 9.25 + step / 4)
    assert "run_ended" in [event.reason for event in states(rider.events)]
    assert (last.reason, abs(rider.ride.chair.pose.heading_deg) < 90) == ("head_fallen", True)


@pytest.mark.parametrize(
    ("acc", "reason"),
    [
        (lambda acc: NO_ACC, "acc_gap"),
        (lambda acc: Chunk(acc.t_s, acc.values * np.float32(np.nan)), "acc_gap"),
        (lambda acc: Chunk(acc.t_s, acc.values * np.float32([1, 0, 1])), "acc_stuck"),
    ],
)
def test_a_silent_or_stuck_accelerometer_is_a_signal_fault(stranger, acc, reason):
    last = Tilted(stranger).tilt(0, 9.4, lambda samples: replace(samples, acc=acc(samples.acc)))
    assert (last.state, last.reason) == ("resting", reason)


def test_replay_steers_by_an_accelerometer_file_and_refuses_the_scheme_without_one(tmp_path):
    still, head = synthetic(12, GO_FORWARD), Head(Neck(band_deg=(0, 0)))
    before = head.worn(replace(still, gyro=still.gyro[: 8 * 52]))
    head.wanted_deg = -15
    after = head.worn(replace(still, gyro=still.gyro[8 * 52 :]))
    eeg, gyro = write_csv_pair(tmp_path, replace(still, gyro=before.gyro + after.gyro))
    (tmp_path / "acc.csv").write_text(csv_text(before.acc + after.acc, gyro=True))
    (tmp_path / "s.toml").write_text('scheme.kind = "tilt"')
    replay = [
        "edge-chair",
        "replay",
        eeg,
        "--gyro",
        gyro,
        "--config",
        tmp_path / "s.toml",
        "--json",
    ]
    events = json_lines(command(*replay, "--acc", tmp_path / "acc.csv"))
    turning = [e for e in events if e["event"] == "drive" and e["left"] != e["right"]]
    assert 8.1 < turning[0]["t"] < 8.3
    assert all(event["left"] < event["right"] for event in turning)
    assert_refused(command(*replay), "no accelerometer", "--acc")


@pytest.mark.parametrize("name", list(Name)[2:])
def test_the_synthetic_rider_completes_each_course_by_tilting(bundle, name):
    attempt = Attempt(name, recogniser_for(bundle, True), PRESETS["tilt"])
    score = attempt.run_scripted(Rider(None, PRESETS["tilt"]), SyntheticHeadband())
    assert (score.completed, score.collisions, score.commands > 0) == (True, 0, True)


def test_a_shaky_simulated_rider_takes_the_route_with_real_gestures_and_noise(stranger, data):
    noise = tilting.load_noise(data / "motion")
    score = tilting.drive(Name.ROUTE, *stranger, tilting.RIDERS["shaky"], noise, seed=0)
    assert (score.completed, score.collisions, score.time_s < 50) == (True, 0, True)
