"""A decoder to time: the real loop on synthetic noise, for whatever headset it is for."""

import numpy as np

from edge.control.inputs import Buttons
from edge.control.machine import Machine
from edge.control.presets import PRESETS
from edge.decoders.model import DecoderBundle
from edge.decoders.windowed import HOPS_PER_DECISION, Windowed, open_decoders
from edge.detect.recogniser import Recogniser
from edge.loop import Loop
from edge.signal.samples import Chunk, Samples
from edge.sim.chair import SimulatedChair


class DecoderWorkload:
    def __init__(self, bundle: DecoderBundle) -> None:
        scheme, self._montage = PRESETS[bundle.manifest.scheme], bundle.manifest.montage
        self._decoders = open_decoders(bundle)
        recogniser = Recogniser(Windowed(self._montage, self._decoders), has_gyro=False)
        self.loop = Loop(recogniser, Machine(scheme), SimulatedChair(scheme.motion.track_width_m))
        self._rng, self._made = np.random.default_rng(0), 0
        longest = max(decoder.samples for decoder in self._decoders)
        self._window = self._noise(longest).T[None]
        while self._made < longest + self._montage.rate_hz:  # until it begins to decide
            self.decide(self.next_samples())

    def next_samples(self) -> Samples:
        """One decision's worth."""
        count = self.loop.recogniser.decision_samples
        t_s = (self._made + np.arange(count)) / self._montage.rate_hz
        self._made += count
        return Samples(Chunk(t_s, self._noise(count)))

    def decide(self, samples: Samples) -> None:
        """A hop a tick: so long a spell in one would count as a stall."""
        hop = len(samples.eeg) // HOPS_PER_DECISION
        for first in range(0, len(samples.eeg), hop):
            eeg = samples.eeg[first : first + hop]
            self.loop.tick(float(eeg.t_s[-1]), Samples(eeg), Buttons())

    def invoke(self) -> None:
        """The features and the classifiers alone."""
        for decoder in self._decoders:
            decoder.probabilities(self._window)

    def _noise(self, count: int) -> np.ndarray:
        return self._rng.normal(0, 5, (count, len(self._montage.channels))).astype(np.float32)
