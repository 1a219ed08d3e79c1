"""The choices behind the default model. They are stored in each bundle."""

from collections.abc import Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from edge.bundles.bundle import Bundle
from edge.bundles.tuning import BlinkSettings, ClenchSettings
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


# Gestures that share a threshold. The values are those that `edge-train evaluate --leave-out`
# finds best. The double blink's is for confirming: for any other job it is never under 0.95.
Group = tuple[Gesture, ...]
CONFIRMING: Group = (Gesture.DOUBLE_BLINK,)
SHIPPED_THRESHOLDS: dict[Group, float] = {
    CONFIRMING: 0.95,
    (Gesture.LOOK_LEFT, Gesture.LOOK_RIGHT): 0.93,
    (Gesture.LOOK_UP, Gesture.LOOK_DOWN): 0.93,
    (Gesture.HEAD_LEFT, Gesture.HEAD_RIGHT): 0.95,
}
_UNASKED_BLINK = 0.95
_CLENCH = ClenchSettings(standing_hold_s=0.125)
_BLINKS = BlinkSettings(confirm_depth=0.55)


def with_thresholds(bundle: Bundle, thresholds: Mapping[Group, float]) -> Bundle:
    by_gesture = {g: value for group, value in thresholds.items() for g in group}
    by_gesture[Gesture.DOUBLE_BLINK] = max(thresholds[CONFIRMING], _UNASKED_BLINK)
    old, confirming = bundle.manifest.spotter, thresholds[CONFIRMING]
    spotter = replace(
        old,
        thresholds=by_gesture,
        confirm_threshold=confirming,
        stop_threshold=min(old.stop_threshold, confirming),  # stopping is never the harder
    )
    return bundle.with_settings(spotter=spotter)


def as_shipped(bundle: Bundle) -> Bundle:
    """The same network, with every detector set as `fit` sets it."""
    spotter = replace(bundle.manifest.spotter, head_tail_decisions=13, steer_threshold=0.75)
    settings = bundle.with_settings(spotter=spotter, clench=_CLENCH, blinks=_BLINKS)
    return with_thresholds(settings, SHIPPED_THRESHOLDS)
