"""Synthetic streams, and what comes of playing them."""

import numpy as np

from edge.control.scheme import Scheme
from edge.events import GestureEvent, StateEvent
from edge.gestures import Gesture
from edge.recordings.recording import Recording
from edge.replay.ride import replay
from edge.sources.synthetic_headband import SyntheticHeadband

GO_FORWARD = {2: "look_up", 4.5: "double_blink"}  # the chair is moving by 6 s


def synthetic(duration_s, script=None, **options):
    headband = SyntheticHeadband(**options)
    for start_s, name in (script or {}).items():
        headband.perform(Gesture(name), start_s)
    return headband.read(duration_s)


def as_trial(samples):
    gyro = [
        np.interp(samples.eeg.t_s, samples.gyro.t_s, axis) for axis in samples.gyro.values.T[::2]
    ]
    return np.column_stack([samples.eeg.values, *gyro]).astype(np.float32)


def play(samples, bundle, stay_awake=False):
    recording = Recording(
        samples.eeg.t_s[-1],
        lambda: iter([samples.eeg]),
        (lambda: iter([samples.gyro])) if len(samples.gyro) else None,
        acc=(lambda: iter([samples.acc])) if len(samples.acc) else None,
    )
    return list(replay(recording, bundle, Scheme(), stay_awake))


def gestures(events):
    return [event.name for event in events if isinstance(event, GestureEvent)]


def states(events):
    return [event for event in events if isinstance(event, StateEvent)]
