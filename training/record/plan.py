"""Which cues a recording still needs, and in what order."""

import math
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from edge.gestures import INACTIVITY, MUSE_GESTURES, Gesture
from edge.panel.cues import TUNES, Tune
from edge.recordings.takes import Take
from training.data.cutting import ANSWER_S
from training.data.labels import IDLE

DROPPED = "the signal dropped out"
_TALK_TAKE_S = 15.0  # a dropout then costs no more than this
_MOST_DOUBTS = 3  # of one gesture; after that, asking again only tires the rider


@dataclass(frozen=True)
class Cue:
    words: str
    how: str
    symbol: str
    tune: Tune
    length_s: float = ANSWER_S
    pause_s: float = 0.0


Protocol = Mapping[str, tuple[Cue, int]]


_LOOK = "Eyes only: as far as is comfortable, and straight back."
_TURN = "Past half-way to the shoulder, and straight back."
CUES: dict[str, Cue] = {
    Gesture.DOUBLE_BLINK: Cue("Blink twice", "Firmly, and quickly.", "◡ ◡", TUNES["cue"] * 3),
    Gesture.LOOK_LEFT: Cue("Look left", _LOOK, "←", TUNES["small_left"]),
    Gesture.LOOK_RIGHT: Cue("Look right", _LOOK, "→", TUNES["small_right"]),
    Gesture.LOOK_UP: Cue("Look up", _LOOK, "↑", TUNES["forward"]),
    Gesture.LOOK_DOWN: Cue("Look down", _LOOK, "↓", TUNES["reverse"]),
    Gesture.HEAD_LEFT: Cue("Turn your head left", _TURN, "↶", TUNES["large_left"]),
    Gesture.HEAD_RIGHT: Cue("Turn your head right", _TURN, "↷", TUNES["large_right"]),
    Gesture.JAW_CLENCH: Cue("Clench your jaw", "For one second.", "▬", TUNES["stopped"]),
    INACTIVITY: Cue(
        "Rest", "Look here, and keep still. Blink if you need to.", "○", TUNES["asleep"]
    ),
    IDLE: Cue("Talk and look about", "As you would on any day.", "…", TUNES["awake"], _TALK_TAKE_S),
}


@dataclass(frozen=True)
class Plan:
    """Another method's `protocol` takes the place of the gestures and their repeats."""

    gestures: tuple[Gesture, ...] = MUSE_GESTURES
    repeats: int = 6
    every_s: float = 9.0
    talk_s: float = 60.0
    protocol: Protocol | None = None

    @property
    def cues(self) -> Mapping[str, Cue]:
        own = {label: cue for label, (cue, _) in (self.protocol or {}).items()}
        return own | {IDLE: CUES[IDLE]} if own else CUES

    def remaining(self, takes: Sequence[Take], rng: random.Random) -> list[str]:
        """In rounds that each hold every gesture, so that a short sitting has some of each."""
        have = Counter(take.label for take in takes)
        wanted: dict[str, int] = dict.fromkeys((*self.gestures, INACTIVITY), self.repeats)
        if self.protocol:
            wanted = {label: count for label, (_, count) in self.protocol.items()}
        labels = []
        for number in range(max(wanted.values())):
            due = [k for k, n in wanted.items() if have[k] + number < n and may_repeat(k, takes)]
            labels += rng.sample(due, len(due))
        return labels + [IDLE] * (math.ceil(self.talk_s / _TALK_TAKE_S) - have[IDLE])


def may_repeat(label: str, takes: Sequence[Take]) -> bool:
    doubts = sum(take.asked == label and take.doubt not in (None, DROPPED) for take in takes)
    return doubts <= _MOST_DOUBTS
