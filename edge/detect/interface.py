"""What the control loop asks of whatever recognises gestures."""

from collections.abc import Sequence
from typing import Protocol

from edge.control.inputs import Perception
from edge.detect.spotter import Detection
from edge.gestures import Gesture
from edge.signal.samples import Montage, Samples


class Recognises(Protocol):
    montage: Montage
    decision_samples: int  # of EEG, from one decision to the next

    @property
    def waiting_samples(self) -> int:
        """Since the last decision."""

    @property
    def fault(self) -> str | None: ...

    def confidences(self) -> dict[str, float]:
        """Of each gesture that it knows, at the last decision."""

    def advance(
        self, now_s: float, samples: Samples, stops: Sequence[Gesture] = ()
    ) -> tuple[Perception, list[Detection]]:
        """Call on every tick, with whatever has arrived.

        `stops` are the gestures that would stop the chair now, and are believed more readily.
        """
