"""Composing training windows as a stream would show them.

A window is a gesture only just after that gesture's return peak. Unfinished and long-past
gestures, lone halves, and the seam between two gestures are all negatives.
"""

import numpy as np
from numpy.typing import NDArray

from edge.gestures import INACTIVITY, LABELS, UNKNOWN, Gesture
from edge.signal.samples import GYRO_X, Floats
from edge.signal.settings import WINDOW_RATE_HZ, WINDOW_SAMPLES
from edge.signal.window import remove_dc
from training.methods.cnn_lstm.synthesis import augment
from training.methods.cnn_lstm.synthesis.augment import (
    ROWS,
    Rng,
    log_uniform,
    ramp,
    sample_rows,
    some,
    uniform,
)
from training.methods.cnn_lstm.synthesis.clips import Ints, Material
from training.methods.cnn_lstm.synthesis.variations import (
    DOUBLE_BLINK,
    HEAD,
    LAST_ROW,
    SIDEWAYS,
    Performer,
    Timing,
)

# The age of the return peak at the window's end. Either answer is fair in the margins.
POSITIVE_S = (0.16, 0.62)
_MARGINS_S = (0.04, 0.85)

_INACTIVITY, _UNKNOWN = LABELS.index(INACTIVITY), LABELS.index(UNKNOWN)
_LOOK_UP = LABELS.index(Gesture.LOOK_UP)
_CALM_UV, _CALM_DPS = 45, 10


class SceneMaker:
    def __init__(self, material: Material, rng: Rng) -> None:
        self._material = material
        self._rng = rng
        self._performer = Performer(material, rng)
        starts = rng.choice(material.idle_starts, 6000)
        windows = self.idle_windows(starts)
        reach = np.abs(windows).max(axis=(1, 2))
        self._calm_idle = windows[reach <= max(_CALM_UV, reach.min())]
        self._lively_idle = windows[reach <= max(500, reach.min())]

    def idle_windows(self, starts: Ints) -> Floats:
        rows = starts[:, None] + np.arange(WINDOW_SAMPLES)
        return remove_dc(self._material.idle.take(rows, axis=0))

    def batch(self, count: int, hard_starts: Ints) -> tuple[Floats, Ints]:
        """Shuffled (count, 192, 6) windows in µV and °/s, and their labels.

        `hard_starts` are idle windows that the network has mistaken for gestures.
        """
        rng = self._rng
        gestures, gesture_labels = self._gesture_scenes(count * 50 // 100)
        halves = np.concatenate(
            [self._half_scenes(count * 9 // 100), self._seam_scenes(count * 5 // 100)]
        )
        others = self._stretched(self._material.others, count * 6 // 100, shift_rows=70)
        idle = self._idle_scenes(count - len(gestures) - len(halves) - len(others), hard_starts)
        windows = np.concatenate([gestures, halves, others, idle])
        labels = np.concatenate([gesture_labels, np.full(count - len(gestures), _UNKNOWN)])

        # Idle noise lies under everything, so that no class is known by its data set.
        noise = self._calm_idle[rng.integers(len(self._calm_idle), size=count)]
        windows += noise * uniform(rng, -1, 1, count, 1, 1)
        augment.add_ride(rng, windows)
        augment.vary_fit(rng, windows)
        augment.add_offset_steps(rng, windows)
        augment.lose_packets(rng, windows)
        augment.mirror(rng, windows, labels)
        # A recording without a gyroscope plays as exact zeros.
        windows[~np.isin(labels, HEAD) & self._is_still(windows), :, GYRO_X:] = 0

        reach = np.abs(windows).max(axis=1)
        calm = (reach[:, :GYRO_X].max(axis=1) < _CALM_UV) & (
            reach[:, GYRO_X:].max(axis=1) < _CALM_DPS
        )
        labels[calm & (labels == _UNKNOWN)] = _INACTIVITY
        order = rng.permutation(count)
        return windows[order], labels[order]

    def _is_still(self, windows: Floats) -> NDArray[np.bool_]:
        slight = np.abs(windows[:, :, GYRO_X:]).max(axis=(1, 2)) < _CALM_DPS
        return np.asarray(slight & (self._rng.random(len(windows)) < 0.4))

    def _gesture_scenes(self, count: int) -> tuple[Floats, Ints]:
        rng, material = self._rng, self._material
        which = rng.choice(len(material.gestures), count, p=material.chances)
        gap_rows, speed = self._performer.draw_pace(which)
        kind = rng.random((count, 1))
        unfinished_s = _MARGINS_S[0] - rng.random((count, 1)) * (gap_rows / WINDOW_RATE_HZ + 0.1)
        past_s = _MARGINS_S[1] + 1.8 * rng.random((count, 1)) ** 2
        age_s = np.where(
            kind < 0.6,
            uniform(rng, *POSITIVE_S, count, 1),
            np.where(kind < 0.82, unfinished_s, past_s),
        )
        back_rows = (LAST_ROW - age_s * WINDOW_RATE_HZ).astype(np.float32)
        timing = Timing(back_rows - gap_rows, back_rows, speed)
        labels = np.where(kind[:, 0] < 0.6, material.labels[which], _UNKNOWN)
        windows = self._performer.performed(
            which, timing, log_uniform(rng, 0.74, 1.35, 2, count, 1)
        )
        self._add_more_blinks(windows, which, timing)
        self._add_late_blinks(windows, which, timing)
        self._add_history(windows, which, timing)
        return windows, labels

    def _seam_scenes(self, count: int) -> Floats:
        """A gesture, and then a swing that would make its return half the opposite gesture.

        The swing begins the same gesture again, or is a blink. Above all after a look up: its
        return and the first blink of the confirmation would be a look down, which means reverse.
        """
        rng, material = self._rng, self._material
        which = rng.choice(len(material.gestures), count, p=material.chances)
        up = some(rng, count, 0.45)
        which[up] = self._performer.drawn_from(np.full(len(up), _LOOK_UP))
        labels = material.labels[which]
        gap_rows, speed = self._performer.draw_pace(which)
        swing_rows = LAST_ROW - uniform(rng, 0.1, 0.65, count, 1) * WINDOW_RATE_HZ
        least_s = np.where(labels == DOUBLE_BLINK, 1.1, 0.5)[:, None]
        pause_rows = (least_s + uniform(rng, 0, 1.7, count, 1)) * WINDOW_RATE_HZ
        back_rows = np.minimum(swing_rows - pause_rows, LAST_ROW - _MARGINS_S[1] * WINDOW_RATE_HZ)
        timing = Timing(back_rows - gap_rows, back_rows, speed)
        windows = self._performer.performed(
            which, timing, log_uniform(rng, 0.74, 1.35, 2, count, 1)
        )

        blinking = (rng.random(count) < np.where(labels == _LOOK_UP, 0.7, 0.2))[:, None, None]
        again = self._performer.drawn_from(labels)
        gap_rows, speed = self._performer.draw_pace(again)
        out_only = np.stack(
            [log_uniform(rng, 0.7, 1.3, count, 1), np.zeros((count, 1), np.float32)]
        )
        repeat = self._performer.swings(
            again, Timing(swing_rows, swing_rows + gap_rows, speed), out_only
        )[0]
        return windows + np.where(blinking, self._performer.single_blinks(swing_rows), repeat)

    def _half_scenes(self, count: int) -> Floats:
        """One swing alone, two swings the same way, or both swings far too faint."""
        rng, material = self._rng, self._material
        which = rng.choice(len(material.gestures), count, p=material.chances)
        gap_rows, speed = self._performer.draw_pace(which)
        kind = rng.integers(4, size=count)
        gains = np.array([[1, 0], [0, 1], [1, -1], [0.22, 0.22]], np.float32)[kind]
        gains[(kind == 2) & ~np.isin(material.labels[which], SIDEWAYS)] = (1, 0)
        gains[(kind == 3) & ~np.isin(material.labels[which], HEAD)] = (0, 1)
        back_rows = LAST_ROW - uniform(rng, 0, 1.2, count, 1) * WINDOW_RATE_HZ
        back_rows += gap_rows * (gains[:, 1:] == 0) * rng.random((count, 1), np.float32)
        timing = Timing(back_rows - gap_rows, back_rows, speed)
        return self._performer.performed(which, timing, gains.T[..., None])

    def _idle_scenes(self, count: int, hard_starts: Ints) -> Floats:
        rng, material = self._rng, self._material
        starts = rng.choice(material.idle_starts, count)
        if len(hard_starts):
            # Idle people do also make true gestures. Stressed more than this, those teach the
            # network to accept only the people that it was trained on.
            starts[: count // 3] = rng.choice(hard_starts, count // 3)
        windows = self.idle_windows(starts) * log_uniform(rng, 0.8, 1.25, count, 1, 1)
        resting = some(rng, count, 0.5)
        windows[resting] += self._stretched(material.rests, len(resting), shift_rows=96)
        augment.add_head_moves(rng, windows, 0.22)
        most_uv = np.where(rng.random((count, 1)) < 0.1, 200, 0).astype(np.float32)
        augment.add_forehead_tugs(rng, windows, uniform(rng, 0, LAST_ROW, count, 1), most_uv)
        return windows

    def _stretched(self, clips: Floats, count: int, shift_rows: int) -> Floats:
        rng = self._rng
        rows = (ROWS - 96) * log_uniform(rng, 0.8, 1.25, count, 1) + 96
        rows += uniform(rng, -shift_rows, shift_rows, count, 1)
        windows = sample_rows(clips, rng.integers(len(clips), size=count), rows)
        return windows * log_uniform(rng, 0.7, 1.4, count, 1, 1)

    def _add_more_blinks(self, windows: Floats, which: Ints, timing: Timing) -> None:
        """A frightened rider goes on blinking. The first two must still stop the chair."""
        blinks = self._material.labels[which] == DOUBLE_BLINK
        chosen = np.flatnonzero(blinks & (self._rng.random(len(which)) < 0.12))
        first = timing.of(chosen)
        later = 2 * (first.back_rows - first.out_rows) * uniform(self._rng, 1, 1.15, len(chosen), 1)
        again = Timing(first.out_rows + later, first.back_rows + later, first.speed)
        gains = uniform(self._rng, 0.7, 1.1, 2, len(chosen), 1)
        windows[chosen] += self._performer.swings(which[chosen], again, gains)[0]

    def _add_late_blinks(self, windows: Floats, which: Ints, timing: Timing) -> None:
        """Many people blink just after a look."""
        looks = self._material.labels[which] != DOUBLE_BLINK
        chosen = np.flatnonzero(looks & (self._rng.random(len(which)) < 0.05))
        rows = timing.back_rows[chosen] + uniform(self._rng, 20, 50, len(chosen), 1)
        windows[chosen] += self._performer.single_blinks(rows)

    def _add_history(self, windows: Floats, which: Ints, timing: Timing) -> None:
        """Before a gesture: another gesture, everyday blinks and glances, or a fresh start."""
        rng, material = self._rng, self._material
        kind = rng.random(len(windows))

        chosen = np.flatnonzero(kind < 0.05)
        n = len(chosen)
        earlier = rng.choice(len(material.gestures), n, p=material.chances)
        earlier = np.where(
            rng.random(n) < 0.4, self._performer.drawn_from(material.labels[which[chosen]]), earlier
        )
        gap_rows, speed = self._performer.draw_pace(earlier)
        back_rows = np.minimum(
            timing.out_rows[chosen] - uniform(rng, 0.7, 1.8, n, 1) * WINDOW_RATE_HZ,
            LAST_ROW - _MARGINS_S[1] * WINDOW_RATE_HZ,
        )
        gains = log_uniform(rng, 0.6, 1.4, 1, n, 1).repeat(2, axis=0)
        before = Timing(back_rows - gap_rows, back_rows, speed)
        windows[chosen] += self._performer.swings(earlier, before, gains)[0]

        chosen = np.flatnonzero((kind >= 0.05) & (kind < 0.08))
        lively = self._lively_idle[rng.integers(len(self._lively_idle), size=len(chosen))]
        windows[chosen] += lively * ramp((timing.out_rows[chosen] - 32 - ROWS) / 12)[..., None]

        chosen = np.flatnonzero(kind > 0.95)
        start_rows = timing.out_rows[chosen] - uniform(rng, 20, 80, len(chosen), 1)
        windows[chosen] *= (start_rows < ROWS)[..., None]
