"""The whole path from raw samples to gestures."""

from collections.abc import Sequence

from edge.control.inputs import Perception
from edge.detect.bundle import Bundle
from edge.detect.clench import ClenchDetector
from edge.detect.interpreter import Network
from edge.detect.spotter import Detection, Spotter
from edge.gestures import MUSE_GESTURES, Gesture
from edge.signal.hops import HopCutter
from edge.signal.quality import QualityMonitor
from edge.signal.samples import MUSE, Samples
from edge.signal.settings import HOP_SAMPLES
from edge.signal.window import WindowBuilder, network_input


class Recogniser:
    montage = MUSE
    decision_samples = HOP_SAMPLES

    def __init__(self, bundle: Bundle, has_gyro: bool, spotter: Spotter | None = None) -> None:
        manifest = bundle.manifest
        self._network = Network(bundle.model)
        self._signal = manifest.signal
        self._cutter = HopCutter()
        self._quality = QualityMonitor(has_gyro)
        self._window = WindowBuilder(manifest.signal)
        self._spotter = spotter or Spotter(manifest.spotter, manifest.labels)
        self._clench = ClenchDetector(manifest.clench)
        self._labels = manifest.labels
        self._probabilities: list[float] = []

    @property
    def fault(self) -> str | None:
        return self._quality.fault

    def confidences(self) -> dict[str, float]:
        by_label = dict(zip(self._labels, self._probabilities, strict=False))
        by_label[Gesture.JAW_CLENCH] = self._clench.confidence
        return {gesture: by_label.get(gesture, 0.0) for gesture in MUSE_GESTURES}

    @property
    def waiting_samples(self) -> int:
        return self._cutter.waiting

    def advance(
        self, now_s: float, samples: Samples, stops: Sequence[Gesture] = ()
    ) -> tuple[Perception, list[Detection]]:
        if not self._quality.check_age(now_s, samples):
            self._cutter = HopCutter()
            self._restart()
            return Perception(signal_fault=self._quality.fault), []
        fault = None
        detections: list[Detection] = []
        for hop in self._cutter.cut(samples):
            if not self._quality.check_hop(hop):
                fault = self._quality.fault
                self._restart()
                continue
            self._window.add(hop)
            clench = self._clench.update(hop.eeg_uv)
            gesture = None
            if self._quality.fault is None:
                gesture = self._spot(stops)
            detections += [found for found in (clench, gesture) if found]
        perception = Perception(
            gestures=tuple(found.gesture for found in detections),
            clenched=self._clench.clenched,
            signal_fault=fault or self._quality.fault,
        )
        return perception, detections

    def _spot(self, stops: Sequence[Gesture]) -> Detection | None:
        inputs = network_input(self._window.window(), self._signal)
        inputs[: self._spotter.spent_rows] = 0
        self._probabilities = self._network.probabilities(inputs)
        return self._spotter.update(self._probabilities, stops)

    def _restart(self) -> None:
        """Nothing from before a fault may become half of a gesture after it."""
        self._probabilities = []
        self._window.restart()
        self._spotter.restart()
        self._clench.restart()
