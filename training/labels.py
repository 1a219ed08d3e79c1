"""The labels that a trial may have."""

from edge.gestures import LABELS, Gesture
from edge.signal.samples import EEG_RATE_HZ

IDLE = "no_command"
WINKS = ("wink_left", "wink_right")
KNOWN_LABELS = (*LABELS, Gesture.JAW_CLENCH.value, *WINKS, IDLE)
WINDOW_RAW_SAMPLES = 3 * EEG_RATE_HZ
