"""The default method: the int8 CNN-LSTM, slid over the stream."""

from collections.abc import Sequence

from edge.bundles.bundle import Bundle
from edge.bundles.tuning import BlinkShape
from edge.gestures import NETWORK_GESTURES, Gesture
from edge.recognition.cnn_lstm.spotter import Spotter, StopSpotter
from edge.recognition.interface import Detection
from edge.recognition.interpreter import Network
from edge.signal.hops import Hop
from edge.signal.samples import GYRO_X, MUSE
from edge.signal.settings import HOP_ROWS
from edge.signal.window import Counts, Quantiser, WindowBuilder

_HEAD = {Gesture.HEAD_LEFT, Gesture.HEAD_RIGHT}
_STILL_DPS = 5.0  # the network has learnt to ignore far more than this


class CnnLstm:
    montage = MUSE
    hops_per_decision = 1

    def __init__(self, bundle: Bundle, spotter: Spotter | None = None) -> None:
        manifest = bundle.manifest
        self.clench = manifest.clench
        self.blinks: BlinkShape | None = BlinkShape()
        self._network = Network(bundle.model)
        self._labels = manifest.labels
        self._quantiser = Quantiser(manifest.signal, self._network.in_scale, self._network.in_zero)
        self._window = WindowBuilder(manifest.signal)
        self._spotter = spotter or Spotter(manifest.spotter, manifest.labels)
        self._stop_spotter = StopSpotter(manifest.spotter, manifest.labels)
        self._probabilities: list[float] = []

    def restart(self) -> None:
        self._probabilities = []
        for part in (self._window, self._spotter, self._stop_spotter):
            part.restart()

    def confidences(self) -> dict[str, float]:
        by_label = dict(zip(self._labels, self._probabilities, strict=False))
        return {gesture: by_label.get(gesture, 0.0) for gesture in NETWORK_GESTURES}

    def invoke(self) -> None:
        self._network.invoke()

    def spend(self, gesture: Gesture) -> None:
        self._spotter.spend(gesture)
        self._stop_spotter.spend(was_stop=True)

    def update(self, hop: Hop, settled: bool, stops: Sequence[Gesture]) -> list[Detection]:
        self._window.add(hop)
        if not settled:
            return []
        whole, swing_dps = self._quantiser.quantise(self._window.window())
        hidden = self._spotter.spent_rows
        self._probabilities = self._network.answer(self._after(hidden, whole))
        found = self._spotter.update(self._probabilities, stops)

        watched = self._stop_spotter.follow(self._probabilities, stops)
        if found:
            self._stop_spotter.spend(was_stop=found.gesture in stops)
        elif watched:
            probabilities, spent = self._probabilities, self._stop_spotter.spent_rows
            # A head that is still swinging must not hide the eyes.
            stilled = swing_dps > _STILL_DPS and _HEAD.isdisjoint(watched)
            if stilled or abs(spent - hidden) > HOP_ROWS:  # or else the answer would be the same
                if stilled:
                    whole[:, GYRO_X:] = self._network.in_zero
                probabilities = self._network.answer(self._after(spent, whole))
            if found := self._stop_spotter.update(probabilities, watched):
                self.spend(found.gesture)
        return [found] if found else []

    def _after(self, rows: int, counts: Counts) -> Counts:
        if rows:
            counts = counts.copy("K")
            counts[:rows] = self._network.in_zero
        return counts
