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
    # Of the other methods' decoders.
    LEFT_HAND = "left_hand"  # imagined
    RIGHT_HAND = "right_hand"
    EYEBROWS = "eyebrows"
    HARD_BLINK = "hard_blink"
    TRIPLE_BLINK = "triple_blink"
    EYES_CLOSED = "eyes_closed"
    FIST = "fist"
    # Of no model: see `edge.recognition.direct_gestures`.
    FACE_LEFT = "face_left"
    FACE_RIGHT = "face_right"
    SWITCH_PRESS = "switch_press"
    SWITCH_TAP = "switch_tap"
    SWITCH_HOLD = "switch_hold"


INACTIVITY = "inactivity"
UNKNOWN = "unknown"

MUSE_GESTURES = tuple(Gesture)[: list(Gesture).index(Gesture.JAW_CLENCH) + 1]
# The low-pass removes muscle activity, so the network cannot see a clench.
NETWORK_GESTURES = tuple(gesture for gesture in MUSE_GESTURES if gesture is not Gesture.JAW_CLENCH)
SWITCH_GESTURES = {Gesture.SWITCH_PRESS, Gesture.SWITCH_TAP, Gesture.SWITCH_HOLD}
LABELS = (INACTIVITY, *(gesture.value for gesture in NETWORK_GESTURES), UNKNOWN)


def gesture_named(label: str) -> Gesture | None:
    return Gesture(label) if label in tuple(Gesture) else None
