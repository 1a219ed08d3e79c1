"""Finding the outward and the return peak in a labelled gesture.

The recordings' authors labelled whole windows. The peaks inside them are found by this rule.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from edge.gestures import Gesture
from edge.recordings.trials import samples_of
from edge.signal.samples import AF7, AF8, GYRO_Z, TP9, TP10, Floats
from edge.signal.settings import WINDOW_RATE_HZ, SignalSettings
from edge.signal.window import remove_dc, trace_of

_VERTICAL = {TP9: 0.5, TP10: 0.5}
_HORIZONTAL = {AF7: 1.0, AF8: -1.0}
_YAW = {GYRO_Z: 1.0}

# Channels, the signs of the two peaks, and the least and most seconds between them. The least
# gap of a look up keeps the rebound of its first dip from passing for the return.
_SHAPES = {
    Gesture.DOUBLE_BLINK: (_VERTICAL, -1, -1, 0.18, 0.9),
    Gesture.LOOK_UP: (_VERTICAL, -1, 1, 0.45, 1.9),
    Gesture.LOOK_DOWN: (_VERTICAL, 1, -1, 0.25, 1.9),
    Gesture.LOOK_LEFT: (_HORIZONTAL, 1, -1, 0.25, 1.9),
    Gesture.LOOK_RIGHT: (_HORIZONTAL, -1, 1, 0.25, 1.9),
    Gesture.HEAD_LEFT: (_YAW, 1, -1, 0.3, 2.2),
    Gesture.HEAD_RIGHT: (_YAW, -1, 1, 0.3, 2.2),
}


def plain_trace(signal: Floats) -> Floats:
    """A trial's raw `signal` as `find_peaks` takes it."""
    return remove_dc(trace_of(samples_of(signal), SignalSettings()))


def swing_of(trace: Floats, gesture: Gesture) -> Floats:
    """The one curve in which this gesture shows, in µV or °/s."""
    weights = _SHAPES[gesture][0]
    mixed = trace[:, list(weights)] @ np.array(list(weights.values()))
    return np.asarray(gaussian_filter1d(mixed, 1.5))


def peak_heights(trace: Floats, gesture: Gesture) -> tuple[float, float]:
    """How far each peak goes in its own direction."""
    (out, back), swing = find_peaks(trace, gesture), swing_of(trace, gesture)
    _, out_sign, back_sign, _, _ = _SHAPES[gesture]
    return float(out_sign * swing[out]), float(back_sign * swing[back])


def find_peaks(trace: Floats, gesture: Gesture) -> tuple[int, int]:
    """The rows of the two peaks in a (rows, 6) trace at 64 Hz with its DC removed."""
    _, out_sign, back_sign, least_s, most_s = _SHAPES[gesture]
    swing = swing_of(trace, gesture)
    rows = np.arange(len(swing))
    gap_s = (rows[None, :] - rows[:, None]) / WINDOW_RATE_HZ
    # The product is large only where both peaks are.
    strength = np.outer((out_sign * swing).clip(0), (back_sign * swing).clip(0))
    strength[(gap_s < least_s) | (gap_s > most_s)] = -1
    out, back = np.unravel_index(strength.argmax(), strength.shape)
    return int(out), int(back)
