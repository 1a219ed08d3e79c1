"""The choices behind the default model. They are stored in each bundle."""

from dataclasses import dataclass

from edge.detect.spotter import SpotterSettings
from edge.gestures import NETWORK_GESTURES, Gesture


@dataclass(frozen=True)
class Recipe:
    seed: int = 0
    rounds: int = 40
    windows_per_round: int = 16384
    batch_size: int = 128
    learning_rate: float = 0.004
    weight_decay: float = 0.05
    width: int = 48


def spotter_settings(direction: float = 0.9, double_blink: float = 0.9) -> SpotterSettings:
    return SpotterSettings(
        {g: double_blink if g is Gesture.DOUBLE_BLINK else direction for g in NETWORK_GESTURES}
    )
