"""Turning sixteen sets of probabilities a second into one report for each gesture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta, Struct

from edge.gestures import NETWORK_GESTURES, Gesture
from edge.signal.settings import DECISIONS_PER_S

# A gesture has ended once its probability is under this. Thresholds cannot be lower, so two
# gestures are never above theirs at once.
_RELEASE = 0.5


class SpotterSettings(Struct, frozen=True, forbid_unknown_fields=True):
    thresholds: dict[Gesture, Annotated[float, Meta(ge=_RELEASE, le=1)]]
    hold_decisions: Annotated[int, Meta(ge=1, le=8)] = 3
    # Nobody makes two gestures this close, so the second is the first read again, and is dropped.
    # Otherwise one pair of blinks could be both a choice and its confirmation.
    refractory_s: Annotated[float, Meta(ge=0.5, le=2)] = 0.875

    def __post_init__(self) -> None:
        if set(self.thresholds) != set(NETWORK_GESTURES):
            raise ValueError(f"thresholds are needed for {', '.join(NETWORK_GESTURES)}")


@dataclass(frozen=True, slots=True)
class Detection:
    gesture: Gesture
    confidence: float


class Spotter:
    """Reports a gesture whose probability stays over its threshold for several decisions."""

    def __init__(self, settings: SpotterSettings, labels: Sequence[str]) -> None:
        self._settings = settings
        self._columns = [(labels.index(g), g, settings.thresholds[g]) for g in NETWORK_GESTURES]
        self.restart()

    def restart(self) -> None:
        self._candidate: Gesture | None = None
        self._held = 0
        self._blocked = 0
        self._unreleased: int | None = None

    def update(self, probabilities: Sequence[float]) -> Detection | None:
        self._blocked = max(self._blocked - 1, 0)
        if self._unreleased is not None and probabilities[self._unreleased] < _RELEASE:
            self._unreleased = None
        for column, gesture, threshold in self._columns:
            if probabilities[column] > threshold and column != self._unreleased:
                self._held = self._held + 1 if gesture is self._candidate else 1
                self._candidate = gesture
                if self._held < self._settings.hold_decisions:
                    return None
                self._unreleased, self._candidate = column, None
                if self._blocked:
                    return None
                self._blocked = round(self._settings.refractory_s * DECISIONS_PER_S)
                return Detection(gesture, probabilities[column])
        self._candidate = None
        return None
