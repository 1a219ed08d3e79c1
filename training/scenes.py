"""Composing training windows as a stream would show them.

A window is a gesture only just after that gesture's return peak. Unfinished and long-past
gestures, lone halves, and the seam between two gestures are all negatives.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edge.gestures import INACTIVITY, LABELS, UNKNOWN, Gesture
from edge.signal.samples import GYRO_X, TP9, TP10, Floats
from edge.signal.settings import WINDOW_RATE_HZ, WINDOW_SAMPLES
from edge.signal.window import remove_dc
from training import augment
from training.augment import ROWS, Rng, log_uniform, ramp, sample_rows, some, uniform
from training.material import Ints, Material

# The age of the return peak at the window's end. Either answer is fair in the margins.
_POSITIVE_S = (0.16, 0.62)
_MARGINS_S = (0.04, 0.85)

_INACTIVITY, _UNKNOWN = LABELS.index(INACTIVITY), LABELS.index(UNKNOWN)
_DOUBLE_BLINK = LABELS.index(Gesture.DOUBLE_BLINK)
_LOOK_UP = LABELS.index(Gesture.LOOK_UP)
_HEAD = [LABELS.index(Gesture.HEAD_LEFT), LABELS.index(Gesture.HEAD_RIGHT)]
_SIDEWAYS = [*_HEAD, LABELS.index(Gesture.LOOK_LEFT), LABELS.index(Gesture.LOOK_RIGHT)]
_MOST_TUG_UV = np.array(
    [
        {"head_left": 260, "head_right": 260, "look_up": 160, "double_blink": 100}.get(label, 30)
        for label in LABELS
    ],
    np.float32,
)
_LAST_ROW = WINDOW_SAMPLES - 1
_CALM_UV, _CALM_DPS = 45, 10


@dataclass(frozen=True)
class _Timing:
    """Where gestures' peaks land in their windows, and how fast their swings run: each (n, 1)."""

    out_rows: Floats
    back_rows: Floats
    speed: Floats

    def of(self, chosen: Ints) -> "_Timing":
        return _Timing(self.out_rows[chosen], self.back_rows[chosen], self.speed[chosen])


class SceneMaker:
    def __init__(self, material: Material, rng: Rng) -> None:
        self._material = material
        self._rng = rng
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
            [self._half_scenes(count * 9 // 100), self._seam_scenes(count * 11 // 100)]
        )
        others = self._stretched(self._material.others, count * 6 // 100, shift_rows=70)
        idle = self._idle_scenes(count - len(gestures) - len(halves) - len(others), hard_starts)
        windows = np.concatenate([gestures, halves, others, idle])
        labels = np.concatenate([gesture_labels, np.full(count - len(gestures), _UNKNOWN)])

        noisy = some(rng, count, 0.5)
        noise = self._calm_idle[rng.integers(len(self._calm_idle), size=len(noisy))]
        windows[noisy] += noise * uniform(rng, -1, 1, len(noisy), 1, 1)
        augment.add_ride(rng, windows)
        augment.vary_fit(rng, windows)
        augment.add_radio_trouble(rng, windows)
        augment.mirror(rng, windows, labels)
        # A recording without a gyroscope plays as exact zeros.
        windows[~np.isin(labels, _HEAD) & self._is_still(windows), :, GYRO_X:] = 0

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
        gap_rows, speed = self._draw_pace(which)
        kind = rng.random((count, 1))
        unfinished_s = _MARGINS_S[0] - rng.random((count, 1)) * (gap_rows / WINDOW_RATE_HZ + 0.1)
        past_s = _MARGINS_S[1] + 1.8 * rng.random((count, 1)) ** 2
        age_s = np.where(
            kind < 0.6,
            uniform(rng, *_POSITIVE_S, count, 1),
            np.where(kind < 0.82, unfinished_s, past_s),
        )
        back_rows = (_LAST_ROW - age_s * WINDOW_RATE_HZ).astype(np.float32)
        timing = _Timing(back_rows - gap_rows, back_rows, speed)
        labels = np.where(kind[:, 0] < 0.6, material.labels[which], _UNKNOWN)
        windows = self._performed(which, timing, log_uniform(rng, 0.85, 1.2, 2, count, 1))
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
        which[up] = self._drawn_from(np.full(len(up), _LOOK_UP))
        labels = material.labels[which]
        gap_rows, speed = self._draw_pace(which)
        swing_rows = _LAST_ROW - uniform(rng, 0.1, 0.65, count, 1) * WINDOW_RATE_HZ
        least_s = np.where(labels == _DOUBLE_BLINK, 1.1, 0.5)[:, None]
        pause_rows = (least_s + uniform(rng, 0, 1.7, count, 1)) * WINDOW_RATE_HZ
        back_rows = np.minimum(swing_rows - pause_rows, _LAST_ROW - _MARGINS_S[1] * WINDOW_RATE_HZ)
        timing = _Timing(back_rows - gap_rows, back_rows, speed)
        windows = self._performed(which, timing, log_uniform(rng, 0.85, 1.2, 2, count, 1))

        blinking = (rng.random(count) < np.where(labels == _LOOK_UP, 0.7, 0.2))[:, None, None]
        again = self._drawn_from(labels)
        gap_rows, speed = self._draw_pace(again)
        out_only = np.stack(
            [log_uniform(rng, 0.7, 1.3, count, 1), np.zeros((count, 1), np.float32)]
        )
        repeat = self._swings(again, _Timing(swing_rows, swing_rows + gap_rows, speed), out_only)[0]
        return windows + np.where(blinking, self._single_blinks(swing_rows), repeat)

    def _half_scenes(self, count: int) -> Floats:
        """One swing alone, two swings the same way, or both swings far too faint."""
        rng, material = self._rng, self._material
        which = rng.choice(len(material.gestures), count, p=material.chances)
        gap_rows, speed = self._draw_pace(which)
        kind = rng.integers(4, size=count)
        gains = np.array([[1, 0], [0, 1], [1, -1], [0.22, 0.22]], np.float32)[kind]
        gains[(kind == 2) & ~np.isin(material.labels[which], _SIDEWAYS)] = (1, 0)
        gains[(kind == 3) & ~np.isin(material.labels[which], _HEAD)] = (0, 1)
        back_rows = _LAST_ROW - uniform(rng, 0, 1.2, count, 1) * WINDOW_RATE_HZ
        back_rows += gap_rows * (gains[:, 1:] == 0) * rng.random((count, 1), np.float32)
        timing = _Timing(back_rows - gap_rows, back_rows, speed)
        return self._performed(which, timing, gains.T[..., None])

    def _idle_scenes(self, count: int, hard_starts: Ints) -> Floats:
        rng, material = self._rng, self._material
        starts = rng.choice(material.idle_starts, count)
        if len(hard_starts):
            starts[: count * 6 // 10] = rng.choice(hard_starts, count * 6 // 10)
        windows = self.idle_windows(starts) * log_uniform(rng, 0.8, 1.25, count, 1, 1)
        resting = some(rng, count, 0.5)
        windows[resting] += self._stretched(material.rests, len(resting), shift_rows=96)
        augment.add_head_moves(rng, windows, 0.22)
        most_uv = np.where(rng.random((count, 1)) < 0.1, 200, 0).astype(np.float32)
        augment.add_forehead_tugs(rng, windows, uniform(rng, 0, _LAST_ROW, count, 1), most_uv)
        return windows

    def _stretched(self, clips: Floats, count: int, shift_rows: int) -> Floats:
        rng = self._rng
        rows = (ROWS - 96) * log_uniform(rng, 0.8, 1.25, count, 1) + 96
        rows += uniform(rng, -shift_rows, shift_rows, count, 1)
        windows = sample_rows(clips, rng.integers(len(clips), size=count), rows)
        return windows * log_uniform(rng, 0.7, 1.4, count, 1, 1)

    def _draw_pace(self, which: Ints) -> tuple[Floats, Floats]:
        """Rows between the peaks, and the speed of the swings. A blink has no hold to stretch."""
        rng, material = self._rng, self._material
        speed = log_uniform(rng, 0.78, 1.28, len(which), 1)
        hold = log_uniform(rng, 0.75, 1.45, len(which), 1)
        hold[material.labels[which] == _DOUBLE_BLINK] **= 0.3
        recorded = (material.back_rows - material.out_rows)[which, None].astype(np.float32)
        # A slower look could not be told from the seam after a gesture that has left the window.
        most_s = np.where(np.isin(material.labels[which], _HEAD), 2, 1.55)[:, None]
        return np.minimum(recorded * hold / speed, most_s * WINDOW_RATE_HZ).astype(
            np.float32
        ), speed

    def _swings(self, which: Ints, timing: _Timing, gains: Floats) -> tuple[Floats, Floats]:
        """Gestures warped onto `timing` and faded out around it, and the weight of that fade."""
        material = self._material
        out, back = material.out_rows[which, None], material.back_rows[which, None]
        between = (ROWS - timing.out_rows) / (timing.back_rows - timing.out_rows)
        late = ramp(between)
        rows = (1 - late) * (out + (ROWS - timing.out_rows) * timing.speed)
        rows += late * (back + (ROWS - timing.back_rows) * timing.speed)
        margin = np.where(np.isin(material.labels[which], _HEAD), 52, 34)[:, None]
        fade = ramp((rows - np.maximum(out - margin, -6)) / 12)
        fade *= ramp((np.minimum(back + margin + 12, _LAST_ROW + 6) - rows) / 12)
        weight = fade * (gains[0] + (gains[1] - gains[0]) * ramp((between - 0.45) / 0.3))
        return sample_rows(material.gestures, which, rows) * weight[..., None], weight

    def _performed(self, which: Ints, timing: _Timing, gains: Floats) -> Floats:
        """Gestures over their person's rest, as a weaker or stronger performer would make them."""
        rng, material, count = self._rng, self._material, len(which)
        windows, weight = self._swings(which, timing, gains)

        # Blending two people's versions of a gesture makes a third person's.
        blended = some(rng, count, 0.35)
        partners = self._drawn_from(material.labels[which[blended]])
        partial = timing.of(blended)
        gaps = (material.back_rows - material.out_rows)[partners, None] / partial.speed
        fits = np.abs(np.log(gaps / (partial.back_rows - partial.out_rows))) < 0.5
        share = (uniform(rng, 0, 0.6, len(blended), 1) * fits)[..., None]
        other = self._swings(partners, partial, gains[:, blended])[0]
        windows[blended] += share * (other - windows[blended])

        # Rest fills in as the gesture fades, so that a change in the noise marks nothing.
        own = np.array([rng.choice(material.own_rest[index]) for index in which], np.int64)
        rest = sample_rows(material.rests, own, ROWS + uniform(rng, -96, 96, count, 1))
        rest[:, :, :GYRO_X] *= np.sqrt((1 - weight**2).clip(0))[..., None]
        windows += rest
        head = np.isin(material.labels[which], _HEAD)[:, None, None]
        strength = log_uniform(rng, 0.75, 1.35, count, 1, 1)
        windows[:, :, :GYRO_X] *= np.where(head, uniform(rng, 0.2, 1.5, count, 1, 1), strength)
        windows[:, :, GYRO_X:] *= log_uniform(rng, 0.7, 1.45, count, 1, 1)
        # How far the eyelids follow a sideways look differs most of all between people.
        sideways = np.isin(material.labels[which], _SIDEWAYS)[:, None]
        lids = np.where(sideways, uniform(rng, 0.2, 1.3, count, 1), 1)
        for channel in (TP9, TP10):
            windows[:, :, channel] *= lids
        most_uv = _MOST_TUG_UV[material.labels[which], None] * (rng.random((count, 1)) < 0.25)
        tug_rows = timing.out_rows + uniform(rng, -8, 24, count, 1)
        augment.add_forehead_tugs(rng, windows, tug_rows, most_uv)
        return windows

    def _add_more_blinks(self, windows: Floats, which: Ints, timing: _Timing) -> None:
        """A frightened rider goes on blinking. The first two must still stop the chair."""
        blinks = self._material.labels[which] == _DOUBLE_BLINK
        chosen = np.flatnonzero(blinks & (self._rng.random(len(which)) < 0.2))
        first = timing.of(chosen)
        later = 2 * (first.back_rows - first.out_rows) * uniform(self._rng, 1, 1.15, len(chosen), 1)
        again = _Timing(first.out_rows + later, first.back_rows + later, first.speed)
        gains = uniform(self._rng, 0.7, 1.1, 2, len(chosen), 1)
        windows[chosen] += self._swings(which[chosen], again, gains)[0]

    def _add_late_blinks(self, windows: Floats, which: Ints, timing: _Timing) -> None:
        """Many people blink just after a look."""
        looks = self._material.labels[which] != _DOUBLE_BLINK
        chosen = np.flatnonzero(looks & (self._rng.random(len(which)) < 0.12))
        rows = timing.back_rows[chosen] + uniform(self._rng, 20, 50, len(chosen), 1)
        windows[chosen] += self._single_blinks(rows)

    def _single_blinks(self, rows: Floats) -> Floats:
        """The second blink of a pair, alone, with its dip at `rows` (n, 1)."""
        blinks = self._drawn_from(np.full(len(rows), _DOUBLE_BLINK))
        gap_rows, speed = self._draw_pace(blinks)
        gains = uniform(self._rng, 0.5, 1.1, 1, len(rows), 1).repeat(2, axis=0)
        pairs = self._swings(blinks, _Timing(rows - gap_rows, rows, speed), gains)[0]
        return pairs * ramp((ROWS - rows + 10) / 6)[..., None]

    def _drawn_from(self, wanted: Ints) -> Ints:
        """For each label, a random gesture that has it."""
        labels = self._material.labels
        order = labels.argsort(kind="stable")
        first, last = (labels[order].searchsorted(wanted, side) for side in ("left", "right"))
        return order[self._rng.integers(first, last)]

    def _add_history(self, windows: Floats, which: Ints, timing: _Timing) -> None:
        """Before a gesture: another gesture, everyday blinks and glances, or a fresh start."""
        rng, material = self._rng, self._material
        kind = rng.random(len(windows))

        chosen = np.flatnonzero(kind < 0.3)
        n = len(chosen)
        earlier = rng.choice(len(material.gestures), n, p=material.chances)
        earlier = np.where(
            rng.random(n) < 0.4, self._drawn_from(material.labels[which[chosen]]), earlier
        )
        gap_rows, speed = self._draw_pace(earlier)
        back_rows = np.minimum(
            timing.out_rows[chosen] - uniform(rng, 0.7, 1.8, n, 1) * WINDOW_RATE_HZ,
            _LAST_ROW - _MARGINS_S[1] * WINDOW_RATE_HZ,
        )
        gains = log_uniform(rng, 0.6, 1.4, 1, n, 1).repeat(2, axis=0)
        before = _Timing(back_rows - gap_rows, back_rows, speed)
        windows[chosen] += self._swings(earlier, before, gains)[0]

        chosen = np.flatnonzero((kind >= 0.3) & (kind < 0.4))
        lively = self._lively_idle[rng.integers(len(self._lively_idle), size=len(chosen))]
        windows[chosen] += lively * ramp((timing.out_rows[chosen] - 32 - ROWS) / 12)[..., None]

        chosen = np.flatnonzero(kind > 0.95)
        start_rows = timing.out_rows[chosen] - uniform(rng, 20, 80, len(chosen), 1)
        windows[chosen] *= (start_rows < ROWS)[..., None]
