"""The choices behind the default model. They are stored in each bundle."""

from collections.abc import Mapping
from dataclasses import dataclass

from edge.bundles.tuning import SpotterSettings
from edge.gestures import Gesture


@dataclass(frozen=True)
class Recipe:
    seed: int = 0
    rounds: int = 26
    windows_per_round: int = 16384
    batch_size: int = 128
    learning_rate: float = 0.004
    weight_decay: float = 0.05
    width: int = 48


# Gestures that share a threshold. The values are read off the curves of `edge-train evaluate
# --leave-out`, and lean towards missing a gesture: a false start needs two false ones.
Group = tuple[Gesture, ...]
SHIPPED_THRESHOLDS: dict[Group, float] = {
    (Gesture.DOUBLE_BLINK,): 0.95,
    (Gesture.LOOK_LEFT, Gesture.LOOK_RIGHT): 0.95,
    (Gesture.LOOK_UP, Gesture.LOOK_DOWN): 0.95,
    (Gesture.HEAD_LEFT, Gesture.HEAD_RIGHT): 0.98,
}


def spotter_settings(thresholds: Mapping[Group, float] = SHIPPED_THRESHOLDS) -> SpotterSettings:
    by_gesture = {g: value for group, value in thresholds.items() for g in group}
    return SpotterSettings(by_gesture, head_tail_decisions=13)
