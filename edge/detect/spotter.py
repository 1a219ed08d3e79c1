"""Turning sixteen sets of probabilities a second into one report for each gesture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta, Struct

from edge.gestures import NETWORK_GESTURES, Gesture
from edge.signal.settings import DECISIONS_PER_S, HOP_ROWS, WINDOW_SAMPLES

# A gesture has ended once its probability is under this. Thresholds cannot be lower, so two
# gestures are never above theirs at once.
_RELEASE = 0.5
_TAIL_DECISIONS = 3  # a return swing is still dying away for this long after its report


class SpotterSettings(Struct, frozen=True, forbid_unknown_fields=True):
    thresholds: dict[Gesture, Annotated[float, Meta(ge=_RELEASE, le=1)]]
    # For the stop gestures while the wheels turn: a needless stop costs less than a missed one.
    stop_threshold: Annotated[float, Meta(ge=_RELEASE, le=1)] = 0.7
    hold_decisions: Annotated[int, Meta(ge=1, le=8)] = 3
    # Nobody makes two gestures this close, so the second is the first read again, and is dropped.
    # Otherwise one pair of blinks could be both a choice and its confirmation.
    refractory_s: Annotated[float, Meta(ge=0.5, le=2)] = 0.875
    # A head swings back for longer than the eyes, and tugs at the band. Unless that is hidden
    # too, the confirmation after it is missed. The default is that of bundles that lack this key.
    head_tail_decisions: Annotated[int, Meta(ge=0, le=16)] = _TAIL_DECISIONS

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
        self._refractory = round(settings.refractory_s * DECISIONS_PER_S)
        self.restart()

    def restart(self) -> None:
        self._candidate: Gesture | None = None
        self._held = 0
        self._tail = _TAIL_DECISIONS
        self._since_report = WINDOW_SAMPLES  # decisions; at first, long ago
        self._unreleased: int | None = None

    @property
    def spent_rows(self) -> int:
        """How many of the next window's oldest rows belong to a gesture already reported.

        The network must not see them. A gesture's return looks like the start of its opposite, so
        a look up and the first blink of its confirmation would read as a look down.
        """
        decisions = self._since_report + 1
        if decisions < self._refractory:
            return 0
        return max(WINDOW_SAMPLES - (decisions - self._tail) * HOP_ROWS, 0)

    def update(
        self, probabilities: Sequence[float], stops: Sequence[Gesture] = ()
    ) -> Detection | None:
        """`stops` are the gestures that would stop the chair now."""
        self._since_report += 1
        if self._unreleased is not None and probabilities[self._unreleased] < _RELEASE:
            self._unreleased = None
        for column, gesture, threshold in self._columns:
            needed = (
                min(threshold, self._settings.stop_threshold) if gesture in stops else threshold
            )
            if probabilities[column] > needed and column != self._unreleased:
                self._held = self._held + 1 if gesture is self._candidate else 1
                self._candidate = gesture
                if self._held < self._settings.hold_decisions:
                    return None
                self._unreleased, self._candidate = column, None
                if self._since_report < self._refractory:
                    return None
                self._since_report = 0
                by_head = gesture.startswith("head_")
                self._tail = self._settings.head_tail_decisions if by_head else _TAIL_DECISIONS
                return Detection(gesture, probabilities[column])
        self._candidate = None
        return None
