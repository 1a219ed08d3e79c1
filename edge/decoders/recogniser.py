"""The whole path from raw samples to gestures, for a decoder's bundle."""

from collections.abc import Sequence

import msgspec
import numpy as np

from edge.control.inputs import Perception
from edge.decoders.blink_check import BlinkCheck
from edge.decoders.features import FEATURES, Array
from edge.decoders.model import DecoderBundle, DecoderModel, Head, Weights
from edge.decoders.spotter import WindowSpotter
from edge.decoders.steps import Classifier
from edge.detect.blinks import COUNTED
from edge.detect.clench import ClenchDetector, ClenchSettings
from edge.detect.spotter import Detection
from edge.gestures import Gesture, gesture_named
from edge.signal.history import History
from edge.signal.hops import HopCutter
from edge.signal.quality import QualityMonitor
from edge.signal.samples import MUSE, Montage, Samples

HOPS_PER_DECISION = 4


class Decoder:
    """One head, ready to run."""

    def __init__(self, head: Head, weights: Weights, montage: Montage) -> None:
        self.head, self._rate_hz = head, montage.rate_hz
        self.samples = round(head.window_s * montage.rate_hz)
        self._rows = [montage.channels.index(name) for name in head.channels]
        self._arrays = {name: stored.array() for name, stored in weights.feature_arrays.items()}
        self._classifier = Classifier(weights.chains)

    def probabilities(self, windows: Array) -> Array:
        """Of (n, the montage's channels, at least `samples`), by their newest samples."""
        own = windows[:, self._rows, -self.samples :]
        features = FEATURES[self.head.features](own, self._rate_hz, self._arrays)
        return self._classifier.probabilities(features)


def open_decoders(bundle: DecoderBundle) -> list[Decoder]:
    """Each is tried once, which also leaves its filters made. Raises ValueError for a bad one."""
    manifest, model = bundle.manifest, msgspec.msgpack.decode(bundle.model, type=DecoderModel)
    pairs = zip(manifest.heads, model.heads, strict=True)
    try:
        decoders = [Decoder(head, weights, manifest.montage) for head, weights in pairs]
        for decoder in decoders:
            shape = (1, len(manifest.montage.channels), decoder.samples)
            answer = decoder.probabilities(np.random.default_rng(0).normal(0, 10, shape))
            if answer.shape != (1, len(decoder.head.labels)) or not abs(answer.sum() - 1) < 0.01:
                raise ValueError("a classifier gives no probabilities for its labels")
    except (LookupError, TypeError) as error:
        raise ValueError(f"a classifier cannot run: {error!r}") from error
    return decoders


class DecoderRecogniser:
    """Without decoders it only judges the signal, as a recording needs."""

    def __init__(self, montage: Montage, decoders: Sequence[Decoder], has_gyro: bool) -> None:
        self.montage, self._decoders = montage, decoders
        self._cutter = HopCutter(montage)
        self._quality = QualityMonitor(has_gyro, montage)
        self._raw = History(
            max((one.samples for one in decoders), default=1), len(montage.channels)
        )
        self.decision_samples = HOPS_PER_DECISION * self._cutter.hop_samples
        decision_s = self.decision_samples / montage.rate_hz
        self._spotter = WindowSpotter([one.head for one in decoders], decision_s)
        self._checks = [
            BlinkCheck(gesture, one.head.blinks, montage)
            for one in decoders
            for gesture in COUNTED
            if one.head.blinks and gesture in one.head.labels
        ]
        # On a Muse a clench always stops the chair, whatever the method.
        self._clench = ClenchDetector(ClenchSettings()) if montage == MUSE else None
        self._restart()

    @property
    def fault(self) -> str | None:
        return self._quality.fault

    @property
    def waiting_samples(self) -> int:
        return self._hops % HOPS_PER_DECISION * self._cutter.hop_samples + self._cutter.waiting

    def confidences(self) -> dict[str, float]:
        labels = (label for one in self._decoders for label in one.head.labels)
        return {label: self._latest.get(label, 0.0) for label in labels if gesture_named(label)}

    def advance(
        self, now_s: float, samples: Samples, stops: Sequence[Gesture] = ()
    ) -> tuple[Perception, list[Detection]]:
        if not self._quality.check_age(now_s, samples):
            self._cutter = HopCutter(self.montage)
            self._restart()
            return Perception(signal_fault=self._quality.fault), []
        fault = None
        detections: list[Detection] = []
        for hop in self._cutter.cut(samples):
            if not self._quality.check_hop(hop):
                fault = self._quality.fault
                self._restart()
                continue
            self._raw.append(hop.eeg_uv)
            self._hops += 1
            if self._clench and (clench := self._clench.update(hop.eeg_uv)):
                detections.append(clench)
            full = self._hops * len(hop.eeg_uv) >= len(self._raw.rows)
            due = full and self._hops % HOPS_PER_DECISION == 0 and self._quality.fault is None
            decided = self._decide(stops) if due else []
            for check in self._checks:
                decided = check.update(hop, decided, stops)
            detections += decided
        clenched = bool(self._clench and self._clench.clenched)
        gestures = tuple(found.gesture for found in detections)
        return Perception(gestures, clenched, fault or self._quality.fault), detections

    def _decide(self, stops: Sequence[Gesture]) -> list[Detection]:
        window = self._raw.rows.T[None]
        for decoder in self._decoders:
            self._latest |= zip(
                decoder.head.labels, decoder.probabilities(window)[0].tolist(), strict=True
            )
        return self._spotter.update(self._latest, stops)

    def _restart(self) -> None:
        """Nothing is decided until a whole window has come since the fault."""
        self._hops = 0
        self._latest: dict[str, float] = {}
        self._spotter.restart()
        for check in self._checks:
            check.restart()
        if self._clench:
            self._clench.restart()
