"""Playing a stream as `edge-chair replay --stay-awake` does, and keeping what happened."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import msgspec

from edge.control.machine import MOVING
from edge.control.scheme import Scheme
from edge.detect.bundle import Bundle, Manifest
from edge.detect.recogniser import Recogniser
from edge.detect.spotter import Detection, Spotter
from edge.events import GestureEvent, StateEvent, SummaryEvent
from edge.gestures import NETWORK_GESTURES, Gesture
from edge.recordings.npz import recording_of
from edge.replay import Ride
from training.evaluation.streams import Stream

THRESHOLDS = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98)
STOPS = tuple(gesture for gesture in Scheme().gestures.stop if gesture in NETWORK_GESTURES)


@dataclass(frozen=True)
class Played:
    stream: Stream
    gestures: list[GestureEvent]
    starts: int
    usable_fraction: float
    swept: dict[float, list[GestureEvent]]  # what the spotter reports at each of THRESHOLDS
    if_moving: list[GestureEvent]  # and what it would report if the chair never stood


class _SweptSpotter(Spotter):
    """The bundle's spotter, with others listening beside it at other thresholds."""

    def __init__(self, manifest: Manifest, clock: Callable[[], float]) -> None:
        self.heard: dict[float, list[GestureEvent]] = {threshold: [] for threshold in THRESHOLDS}
        self.heard_moving: list[GestureEvent] = []
        self._clock = clock
        self._moving = Spotter(manifest.spotter, manifest.labels)
        self._listeners = {
            threshold: Spotter(
                msgspec.structs.replace(
                    manifest.spotter, thresholds=dict.fromkeys(NETWORK_GESTURES, threshold)
                ),
                manifest.labels,
            )
            for threshold in THRESHOLDS
        }
        super().__init__(manifest.spotter, manifest.labels)

    def restart(self) -> None:
        super().restart()
        for listener in (self._moving, *self._listeners.values()):
            listener.restart()

    def update(
        self, probabilities: Sequence[float], stops: Sequence[Gesture] = ()
    ) -> Detection | None:
        for threshold, listener in self._listeners.items():
            self._note(listener.update(probabilities), self.heard[threshold])
        self._note(self._moving.update(probabilities, STOPS), self.heard_moving)
        return super().update(probabilities, stops)

    def _note(self, found: Detection | None, heard: list[GestureEvent]) -> None:
        if found:
            heard.append(GestureEvent(self._clock(), found.gesture.value, found.confidence))


def play(stream: Stream, bundle: Bundle) -> Played:
    recording = recording_of(stream.signal)
    spotter = _SweptSpotter(bundle.manifest, lambda: ride.now_s)
    recogniser = Recogniser(bundle, recording.gyro is not None, spotter)
    ride: Ride = Ride(recogniser, Scheme(), stay_awake=True)
    *events, summary = ride.play(recording)
    assert isinstance(summary, SummaryEvent)
    return Played(
        stream=stream,
        gestures=[event for event in events if isinstance(event, GestureEvent)],
        starts=sum(isinstance(event, StateEvent) and event.state in MOVING for event in events),
        usable_fraction=summary.usable_fraction,
        swept=spotter.heard,
        if_moving=spotter.heard_moving,
    )
