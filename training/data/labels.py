"""The labels that a trial may have."""

from edge.gestures import LABELS, Gesture
from edge.signal.samples import EEG_RATE_HZ

IDLE = "no_command"
WINKS = ("wink_left", "wink_right")
KNOWN_LABELS = (*LABELS, Gesture.JAW_CLENCH.value, *WINKS, IDLE)
WINDOW_RAW_SAMPLES = 3 * EEG_RATE_HZ

# The other methods' labels.
REST = "rest"
# What other people's sets call the same things.
ALIASES = {
    "lookleft": Gesture.LOOK_LEFT,
    "lookright": Gesture.LOOK_RIGHT,
    "hardblink": Gesture.HARD_BLINK,
    **dict.fromkeys(("inactivity", "neutral", "eyes_open", IDLE), REST),
}
HANDS = (Gesture.LEFT_HAND.value, Gesture.RIGHT_HAND.value)
FISTS = ("left_fist", "right_fist")
NOT_COMMANDS = ("fist_open", "turning_back", "hand_motion")
DECODER_LABELS = (*KNOWN_LABELS, *Gesture, *ALIASES, REST, *FISTS, *NOT_COMMANDS, "blinks")
