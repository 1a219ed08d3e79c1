"""Making a gesture with synthetic signals, to see what the chair would make of it."""

import numpy as np
from msgspec.structs import replace

from edge.bundles.bundle import Bundle
from edge.control.inputs import Awaited, Buttons
from edge.control.machine import Machine
from edge.control.scheme import Scheme
from edge.gestures import SWITCH_GESTURES, Gesture
from edge.recognition.loading import recogniser_for
from edge.runtime.loop import Loop
from edge.signal.samples import MUSE, NO_GYRO, Samples
from edge.sim.chair import SimulatedChair
from edge.sources.synthetic_headband import SyntheticHeadband, synthetic_noise
from firmware_bridge.drives.interface import STOPPED, WheelSpeeds

_TICK_S, _BEGINS_S, _ENDS_S = 0.25, 3.5, 7.0
_BLINK_BEFORE_S = 2.0  # a rider who must stop cannot first wait for their eyes to be still


def rehearse(
    gesture: Gesture,
    bundle: Bundle,
    scheme: Scheme,
    has_gyro: bool,
    moving: bool,
    strength: float = 1.0,
) -> list[Gesture]:
    """All that the chair perceives of it."""
    recogniser = recogniser_for(bundle, has_gyro)
    loop = Loop(recogniser, Machine(scheme), SimulatedChair(scheme.motion.track_width_m))
    headband, held_s = SyntheticHeadband(), 0.0
    if gesture in SWITCH_GESTURES:
        held_s = 1.5 if gesture is Gesture.SWITCH_HOLD else 0.25
    else:
        headband.perform(gesture, _BEGINS_S, strength)
    if moving:
        headband.blink(_BEGINS_S - _BLINK_BEFORE_S)
    speeds = WheelSpeeds(scheme.motion.speed_mps, scheme.motion.speed_mps) if moving else STOPPED
    stops = (Gesture.JAW_CLENCH, *scheme.gestures.stop) if moving else ()
    seen: list[Gesture] = []
    for now_s in np.arange(_TICK_S, _ENDS_S, _TICK_S).tolist():
        samples = headband.read(now_s)
        if recogniser.montage != MUSE:
            noise = synthetic_noise(recogniser.montage, now_s - _TICK_S, now_s)
            samples = replace(samples, eeg=noise)
        if not has_gyro:
            samples = Samples(samples.eeg, NO_GYRO)
        buttons = Buttons(switch_down=_BEGINS_S <= now_s < _BEGINS_S + held_s)
        gestures = loop.perceive(now_s, samples, buttons, speeds, Awaited(stops))[0].gestures
        seen += gestures if now_s >= _BEGINS_S else ()
    return seen
