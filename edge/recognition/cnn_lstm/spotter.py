"""Turning sixteen sets of probabilities a second into one report for each gesture."""

from collections.abc import Sequence

from edge.bundles.tuning import RELEASE, TAIL_DECISIONS, SpotterSettings
from edge.control.inputs import NOTHING_AWAITED, Awaited
from edge.gestures import NETWORK_GESTURES, Gesture
from edge.recognition.interface import Detection
from edge.signal.settings import DECISIONS_PER_S, HOP_ROWS, WINDOW_SAMPLES

_STOP_TAIL_DECISIONS = 2
_GLIMPSE_DECISIONS = 3
# The counter reports before the last blink has rebounded, and that would pass for half a look.
# More is hidden only after a confirmation: with less to go on, the network sees more false choices.
_COUNTED_SOONER_DECISIONS, _ANSWER_DECISIONS = 5, 4 * DECISIONS_PER_S


class Spotter:
    """Reports a gesture whose probability stays over its threshold for several decisions."""

    def __init__(self, settings: SpotterSettings, labels: Sequence[str]) -> None:
        self._settings = settings
        self._columns = [(labels.index(g), g, settings.thresholds[g]) for g in NETWORK_GESTURES]
        self._refractory = round(settings.refractory_s * DECISIONS_PER_S)
        self.restart()

    def restart(self) -> None:
        self._candidate: Gesture | None = None
        self._last: Gesture | None = None
        self._held = 0
        self._tail = TAIL_DECISIONS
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
        self, probabilities: Sequence[float], awaited: Awaited = NOTHING_AWAITED
    ) -> Detection | None:
        self._since_report += 1
        if self._unreleased is not None and probabilities[self._unreleased] < RELEASE:
            self._unreleased = None
        for column, gesture, threshold in self._columns:
            if probabilities[column] <= RELEASE:
                continue
            needed = threshold
            if gesture in awaited.stops:
                needed = min(needed, self._settings.stop_threshold)
            elif gesture in awaited.confirmations:
                needed = min(needed, self._settings.confirm_threshold)
            elif gesture in awaited.steering and gesture.startswith("look_"):
                needed = min(needed, self._settings.steer_threshold)
            if probabilities[column] > needed and column != self._unreleased:
                self._held = self._held + 1 if gesture is self._candidate else 1
                self._candidate = gesture
                if self._held < self._settings.hold_decisions:
                    return None
                self._unreleased, self._candidate = column, None
                if self._since_report < self._refractory:
                    return None
                self.spend(gesture)
                return Detection(gesture, probabilities[column])
        self._candidate = None
        return None

    def spend(self, gesture: Gesture, counted: bool = False) -> None:
        """This gesture has just been reported, by the network or else by the blink counter."""
        answers = counted and gesture is not self._last and self._since_report <= _ANSWER_DECISIONS
        self._since_report, self._last = 0, gesture
        by_head = gesture.startswith("head_")
        self._tail = self._settings.head_tail_decisions if by_head else TAIL_DECISIONS
        self._tail += _COUNTED_SOONER_DECISIONS * answers


class StopSpotter:
    """Looks for stops alone, in a window of its own, and is never deaf after another gesture.

    That window begins where the last gesture ended, even one too doubtful to have been reported.
    """

    def __init__(self, settings: SpotterSettings, labels: Sequence[str]) -> None:
        self._settings = settings
        self._columns: dict[Gesture, int] = {g: labels.index(g) for g in NETWORK_GESTURES}
        self._gestures = {column: gesture for gesture, column in self._columns.items()}
        self._refractory = round(settings.refractory_s * DECISIONS_PER_S)
        self.restart()

    def restart(self) -> None:
        self._since_spent = self._since_stop = WINDOW_SAMPLES  # decisions; at first, long ago
        self._held = self._glimpsed = 0

    @property
    def spent_rows(self) -> int:
        return max(WINDOW_SAMPLES - (self._since_spent - _STOP_TAIL_DECISIONS) * HOP_ROWS, 0)

    def spend(self, was_stop: bool) -> None:
        """A gesture has just been reported. After a stop the chair needs no second one."""
        self._since_spent = self._held = 0
        if was_stop:
            self._since_stop = 0

    def follow(self, probabilities: Sequence[float], stops: Sequence[Gesture]) -> list[Gesture]:
        """Call on every decision, with the ordinary window's. Returns the stops to look for."""
        self._since_spent += 1
        self._since_stop += 1
        likeliest = self._gestures.get(probabilities.index(most := max(probabilities)))
        glimpsed = most > RELEASE and likeliest is not None and likeliest not in stops
        self._glimpsed = self._glimpsed + 1 if glimpsed else 0
        if self._glimpsed == _GLIMPSE_DECISIONS:
            self._since_spent = 0
        watched = [gesture for gesture in stops if gesture in self._columns]
        if watched and self._since_stop >= self._refractory:
            return watched
        self._held = 0
        return []

    def update(self, probabilities: Sequence[float], stops: Sequence[Gesture]) -> Detection | None:
        """To be sure that it is one stop or another is enough."""
        likely = [probabilities[self._columns[gesture]] for gesture in stops]
        gesture, total = stops[likely.index(max(likely))], min(sum(likely), 1)
        needed = min(self._settings.thresholds[gesture], self._settings.stop_threshold)
        self._held = self._held + 1 if total > needed else 0
        return Detection(gesture, total) if self._held >= self._settings.hold_decisions else None
