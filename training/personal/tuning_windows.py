"""The windows that a network is tuned on, made from a rider's few takes and nothing else.

The idle recordings that taught the base model what to ignore are not at hand, so everyday eye
movement is pieced together from halves of the rider's gestures. On gestures that are changed far
beyond the takes, the base model is the teacher: what it knew is kept, and no more is added.
"""

from collections.abc import Callable

import numpy as np

from edge.gestures import LABELS, NETWORK_GESTURES, UNKNOWN
from edge.signal.samples import GYRO_X, Floats
from edge.signal.settings import WINDOW_RATE_HZ, WINDOW_SAMPLES, SignalSettings
from edge.signal.window import network_input
from training.methods.cnn_lstm.synthesis import augment
from training.methods.cnn_lstm.synthesis.augment import ROWS, Rng, log_uniform, sample_rows, uniform
from training.methods.cnn_lstm.synthesis.clips import Ints, Material
from training.methods.cnn_lstm.synthesis.scenes import POSITIVE_S, SceneMaker
from training.methods.cnn_lstm.synthesis.variations import HEAD, LAST_ROW, Performer, Timing

_GESTURES = [LABELS.index(gesture) for gesture in NETWORK_GESTURES]
_UNKNOWN = LABELS.index(UNKNOWN)
_ONE_HOT = np.eye(len(LABELS), dtype=np.float32)
_NO_STARTS = np.empty(0, np.int64)
_OWN_SHARE, _EVERYDAY_SHARE = 0.35, 0.2


class Lessons:
    def __init__(
        self,
        material: Material,
        signal: SignalSettings,
        teacher: Callable[[Floats], Floats],
        rng: Rng,
    ) -> None:
        self._material, self._signal, self._teacher, self._rng = material, signal, teacher, rng
        self._scenes = SceneMaker(material, rng)
        self._performer = Performer(material, rng)

    def batch(self, count: int) -> tuple[Floats, Floats]:
        """Shuffled network inputs (count, 192, 6), and the probabilities wanted (count, 9)."""
        own, own_labels = self._own(int(count * _OWN_SHARE))
        everyday = self._everyday(int(count * _EVERYDAY_SHARE))
        varied, labels = self._scenes.batch(count - len(own) - len(everyday), _NO_STARTS)
        inputs = network_input(np.concatenate([own, everyday, varied]), self._signal)
        wanted = _ONE_HOT[np.concatenate([own_labels, np.full(len(everyday), _UNKNOWN), labels])]
        unlike_the_takes = count - len(varied) + np.flatnonzero(np.isin(labels, _GESTURES))
        wanted[unlike_the_takes] = self._teacher(inputs)[unlike_the_takes]
        order = self._rng.permutation(count)
        return inputs[order], wanted[order]

    def _own(self, count: int) -> tuple[Floats, Ints]:
        """The rider's gestures, a little stronger, weaker, faster or slower."""
        rng, material = self._rng, self._material
        which = rng.choice(len(material.gestures), count, p=material.chances)
        speed = log_uniform(rng, 0.76, 1.32, count, 1)
        recorded = (material.back_rows - material.out_rows)[which, None].astype(np.float32)
        gap_rows = recorded * log_uniform(rng, 0.69, 1.44, count, 1) / speed
        back_rows = LAST_ROW - uniform(rng, *POSITIVE_S, count, 1) * WINDOW_RATE_HZ
        gains = log_uniform(rng, 0.64, 1.56, 2, count, 1)
        timing = Timing(back_rows - gap_rows, back_rows, speed)
        windows = self._performer.swings(which, timing, gains)[0]
        windows *= log_uniform(rng, 0.76, 1.32, count, 1, windows.shape[2])
        return self._over_rest(windows), material.labels[which]

    def _everyday(self, count: int) -> Floats:
        """Blinks and one-way glances of any size, at random moments."""
        rng, material = self._rng, self._material
        windows = np.zeros((count, WINDOW_SAMPLES, GYRO_X + 2), np.float32)
        eyes = np.flatnonzero(~np.isin(material.labels, HEAD))
        rows = LAST_ROW - uniform(rng, 0.05, 0.8, count, 1) * WINDOW_RATE_HZ
        for chance in (1, 1, 0.5, 0.25):
            which = rng.choice(eyes, count)
            gap_rows, speed = self._performer.draw_pace(which)
            back = rng.random((count, 1)) < 0.5
            out_rows = rows - gap_rows * back
            halves = np.stack([~back, back]).astype(np.float32)
            timing = Timing(out_rows, out_rows + gap_rows, speed)
            glances = self._performer.swings(which, timing, halves)[0]
            blinking = rng.random((count, 1, 1)) < 0.45
            size = log_uniform(rng, 0.25, 1.5, count, 1, 1) * (rng.random((count, 1, 1)) < chance)
            windows += size * np.where(blinking, self._performer.single_blinks(rows), glances)
            rows = rows - log_uniform(rng, 0.25, 1.6, count, 1) * WINDOW_RATE_HZ
        augment.vary_sharpness(rng, windows)
        augment.vary_fit(rng, windows)
        augment.mirror(rng, windows, np.zeros(count, np.int64))
        return self._over_rest(windows)

    def _over_rest(self, windows: Floats) -> Floats:
        rng, rests, count = self._rng, self._material.rests, len(windows)
        rows = ROWS + uniform(rng, -96, 96, count, 1)
        windows += sample_rows(rests, rng.integers(len(rests), size=count), rows)
        augment.add_ride(rng, windows)
        return windows
