"""The names of what a rider can do."""

from enum import StrEnum


class Gesture(StrEnum):
    DOUBLE_BLINK = "double_blink"
    LOOK_LEFT = "look_left"
    LOOK_RIGHT = "look_right"
    LOOK_UP = "look_up"
    LOOK_DOWN = "look_down"
    HEAD_LEFT = "head_left"
    HEAD_RIGHT = "head_right"
    JAW_CLENCH = "jaw_clench"


INACTIVITY = "inactivity"
UNKNOWN = "unknown"

# The low-pass removes muscle activity, so the network cannot see a clench.
NETWORK_GESTURES = tuple(gesture for gesture in Gesture if gesture is not Gesture.JAW_CLENCH)
LABELS = (INACTIVITY, *(gesture.value for gesture in NETWORK_GESTURES), UNKNOWN)
