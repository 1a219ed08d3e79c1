"""What every detector reports."""

from dataclasses import dataclass

from edge.gestures import Gesture


@dataclass(frozen=True, slots=True)
class Detection:
    gesture: Gesture
    confidence: float
