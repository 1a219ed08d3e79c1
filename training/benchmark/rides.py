"""Short rides that put a stop, or a rider in trouble, to the test. The signals are composed."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.signal import find_peaks

from edge.bundles.bundle import Bundle
from edge.control.inputs import Buttons, Perception
from edge.control.machine import MOVING, State
from edge.control.scheme import Scheme
from edge.events import BeepEvent, Event, StateEvent
from edge.gestures import Gesture
from edge.recognition.loading import recogniser_for
from edge.recordings.trials import Trial
from edge.replay.ride import Ride
from edge.signal.samples import EEG_RATE_HZ, TP9, TP10
from firmware_bridge.drives.interface import DriveStatus
from training.data.corpus import Corpus
from training.evaluation.composer import Composer, Laid
from training.evaluation.timing import peaks_s
from training.methods.cnn_lstm.synthesis.augment import ramp

STOPS = Scheme().gestures.stop
_SETTLED_S = 5.0
_QUICK_GAP_S = 0.25  # between the two blinks of a frightened rider


class ComposedRide:
    """A person's composed signal, played into the simulated chair."""

    def __init__(self, own: Corpus, bundle: Bundle, seed: int, **conditions: Any) -> None:
        self.signal = Composer(own, seed, **conditions)
        self.rng = np.random.default_rng(seed)
        self.events: list[Event] = []
        self._own = own
        self._ride = Ride(recogniser_for(bundle, has_gyro=True), Scheme(), stay_awake=True)
        self.until(_SETTLED_S)

    @property
    def now_s(self) -> float:
        return self._ride.now_s

    @property
    def state(self) -> State:
        return self._ride.loop.machine.state

    def until(self, until_s: float) -> None:
        while self.now_s <= until_s:
            self.events += self._ride.tick(self.signal.read(self.now_s))

    def set_going(self) -> "ComposedRide":
        """Without gestures, where it is not the start that is being tested."""
        for gesture in (Gesture.LOOK_UP, Gesture.DOUBLE_BLINK):
            seen = Perception((gesture,))
            self._ride.loop.machine.step(self.now_s, seen, Buttons(), DriveStatus())
        return self

    def command(self, choice: Gesture) -> Laid:
        """A choice and its confirmation. Returns the confirmation."""
        chosen = self.signal.lay(choice, self.now_s + 1)
        return self.signal.lay(Gesture.DOUBLE_BLINK, chosen.last_s + 1.5)

    def stops(self, laid: Laid, within_s: float) -> bool | None:
        """Whether a stop gesture is the next thing to end the run. None if none was under way."""
        self.until(laid.first_s - 0.1)
        if self.state is not State.FORWARD:
            return None
        count = len(self.events)
        self.until(laid.last_s + within_s - 1 / 32)
        reasons = [e.reason for e in self.events[count:] if isinstance(e, StateEvent)]
        return bool(reasons) and reasons[0] in STOPS

    def pick(self, label: str) -> Trial:
        trials = self._own.labelled(label)
        return trials[self.rng.integers(len(trials))]

    def lay_quick_blinks(self, at_s: float) -> Laid:
        trial = self.pick(Gesture.DOUBLE_BLINK)
        first_s, last_s = peaks_s(trial)
        pace = max((last_s - first_s) / _QUICK_GAP_S, 1)
        return self.signal.lay(trial, at_s, self.rng.uniform(0.7, 1), pace)

    def lay_single_blink(self, at_s: float) -> Laid:
        """A double blink, up to its second dip. Some that are labelled so hold a third."""
        trial = self.pick(Gesture.DOUBLE_BLINK)
        t_s, level = np.arange(len(trial.signal)) / EEG_RATE_HZ, np.median(trial.signal, axis=0)
        first_s, last_s = peaks_s(trial)
        dips = -(trial.signal - level)[:, [TP9, TP10]].mean(axis=1)
        dips_s = t_s[find_peaks(dips, height=dips.max() / 2, prominence=dips.max() * 0.75)[0]]
        second_s = min([last_s, *dips_s[dips_s > first_s + 0.15]])
        kept = ramp((second_s - 0.1 - t_s) / 0.1)[:, None]
        signal = (level + kept * (trial.signal - level)).astype(np.float32)
        return self.signal.lay(dataclasses.replace(trial, label="blink", signal=signal), at_s)


def stop_after(ride: ComposedRide, before: Gesture, stop: Gesture, gap_s: float) -> bool | None:
    """`gap_s` is from one gesture's last peak to the other's first."""
    if before is Gesture.DOUBLE_BLINK:
        earlier = ride.command(Gesture.LOOK_UP)
    else:
        earlier = ride.set_going().signal.lay(before, ride.now_s + 1.5)
    return ride.stops(ride.signal.lay(stop, earlier.last_s + gap_s), 0.8)


def quick_blinks_stop(ride: ComposedRide, pairs: int) -> bool | None:
    ride.set_going()
    laid = [ride.lay_quick_blinks(ride.now_s + 2 + 1.1 * pair) for pair in range(pairs)]
    return ride.stops(Laid(laid[0].first_s, laid[-1].last_s), 0.8)


def single_blink_stops(ride: ComposedRide) -> bool | None:
    return ride.set_going().stops(ride.lay_single_blink(ride.now_s + 2), 1.2)


def clench_stops(ride: ComposedRide, weak_share: float = 1.0) -> bool | None:
    side = ("left", "right")[ride.rng.integers(2)]
    clench = ride.signal.lay(Gesture.JAW_CLENCH, ride.now_s + 2, weak_side=(side, weak_share))
    return ride.set_going().stops(clench, 0.6)


def stops_restart(ride: ComposedRide, stops: Sequence[Gesture] = STOPS[1:]) -> bool:
    """Ten stop gestures in any order, with pauses of 1 to 8 s."""
    at_s = ride.set_going().now_s + 2
    for _ in range(10):
        stop = stops[int(ride.rng.integers(len(stops)))]
        at_s = ride.signal.lay(stop, at_s).last_s + ride.rng.uniform(1, 8)
    ride.until(at_s)
    return any(isinstance(e, StateEvent) and e.state in MOVING for e in ride.events)


def answer_renews(ride: ComposedRide) -> bool | None:
    """A look up that begins 0.3 to 0.7 s after the warning."""
    began_s = ride.set_going().now_s
    ride.until(began_s + 7.6)
    warnings = [e.t for e in ride.events if isinstance(e, BeepEvent) and e.name == "run_ending"]
    if not warnings:
        return None
    ride.signal.lay(Gesture.LOOK_UP, warnings[0] + 0.15 + ride.rng.uniform(0.3, 0.7))
    ride.until(began_s + 16)
    return ride.state is State.FORWARD


def command_works(ride: ComposedRide) -> bool:
    choice = (Gesture.LOOK_UP, Gesture.LOOK_LEFT, Gesture.LOOK_RIGHT, Gesture.HEAD_LEFT)[
        ride.rng.integers(4)
    ]
    ride.until(ride.command(choice).last_s + 1.5)
    states = [e for e in ride.events if isinstance(e, StateEvent)]
    return any(a.reason == choice and b.state in MOVING for a, b in itertools.pairwise(states))


def run_s_with_swinging_eyes(ride: ComposedRide) -> float:
    """The swing is synthetic: 0.4 to 1 Hz, and 40 to 100 µV on either side of the forehead."""
    hz, reach_uv = ride.rng.uniform(0.4, 1), ride.rng.uniform(40, 100)
    swing = reach_uv * np.sin(2 * np.pi * hz * np.arange(100 * EEG_RATE_HZ) / EEG_RATE_HZ)
    ride.signal.add(np.outer(swing, [0.2, 1, -1, -0.2]).astype(np.float32), ride.now_s + 1)
    return _run_s(ride)


def run_s_with_drowsy_blinks(ride: ComposedRide, closures: Sequence[Trial] = ()) -> float:
    """One every 2 to 9 s. Without recorded `closures`, the looks up that they pass for."""
    for at_s in _every(ride, ride.rng.uniform(2.5, 8)):
        closure = closures[int(ride.rng.integers(len(closures)))] if closures else Gesture.LOOK_UP
        ride.signal.lay(closure, at_s)
    return _run_s(ride)


def _every(ride: ComposedRide, period_s: float) -> Iterator[float]:
    at_s = ride.now_s + ride.rng.uniform(1, period_s)
    for _ in range(math.ceil(100 / period_s)):
        yield at_s
        at_s += period_s * ride.rng.uniform(0.8, 1.2)


def _run_s(ride: ComposedRide) -> float:
    began_s = ride.set_going().now_s
    while ride.state is State.FORWARD and ride.now_s < began_s + 100:
        ride.until(ride.now_s)
    return ride.now_s - began_s
