"""Performing recorded gestures again, at any moment and pace, as other people might."""

from dataclasses import dataclass

import numpy as np

from edge.gestures import LABELS, Gesture
from edge.signal.samples import GYRO_X, TP9, TP10, Floats
from edge.signal.settings import WINDOW_RATE_HZ, WINDOW_SAMPLES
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

DOUBLE_BLINK = LABELS.index(Gesture.DOUBLE_BLINK)
HEAD = [LABELS.index(Gesture.HEAD_LEFT), LABELS.index(Gesture.HEAD_RIGHT)]
SIDEWAYS = [*HEAD, LABELS.index(Gesture.LOOK_LEFT), LABELS.index(Gesture.LOOK_RIGHT)]
_MOST_TUG_UV = np.array(
    [
        {"head_left": 260, "head_right": 260, "look_up": 160, "double_blink": 100}.get(label, 30)
        for label in LABELS
    ],
    np.float32,
)
LAST_ROW = WINDOW_SAMPLES - 1


@dataclass(frozen=True)
class Timing:
    """Where gestures' peaks land in their windows, and how fast their swings run: each (n, 1)."""

    out_rows: Floats
    back_rows: Floats
    speed: Floats

    def of(self, chosen: Ints) -> "Timing":
        return Timing(self.out_rows[chosen], self.back_rows[chosen], self.speed[chosen])


class Performer:
    def __init__(self, material: Material, rng: Rng) -> None:
        self._material = material
        self._rng = rng

    def drawn_from(self, wanted: Ints) -> Ints:
        """For each label, a random gesture that has it."""
        labels = self._material.labels
        order = labels.argsort(kind="stable")
        first, last = (labels[order].searchsorted(wanted, side) for side in ("left", "right"))
        return order[self._rng.integers(first, last)]

    def draw_pace(self, which: Ints) -> tuple[Floats, Floats]:
        """Rows between the peaks, and the speed of the swings. A blink has no hold to stretch."""
        rng, material = self._rng, self._material
        speed = log_uniform(rng, 0.67, 1.5, len(which), 1)
        hold = log_uniform(rng, 0.65, 1.45, len(which), 1)
        hold[material.labels[which] == DOUBLE_BLINK] **= 0.3
        recorded = (material.back_rows - material.out_rows)[which, None].astype(np.float32)
        # A slower look could not be told from the seam after a gesture that has left the window.
        most_s = np.where(np.isin(material.labels[which], HEAD), 2, 1.55)[:, None]
        return np.minimum(recorded * hold / speed, most_s * WINDOW_RATE_HZ).astype(
            np.float32
        ), speed

    def performed(self, which: Ints, timing: Timing, gains: Floats) -> Floats:
        """Gestures over their person's rest, as a weaker or stronger performer would make them."""
        rng, material, count = self._rng, self._material, len(which)
        windows, weight = self.swings(which, timing, gains)

        # Blending two people's versions of a gesture makes a third person's.
        blended = some(rng, count, 0.35)
        partners = self.drawn_from(material.labels[which[blended]])
        partial = timing.of(blended)
        gaps = (material.back_rows - material.out_rows)[partners, None] / partial.speed
        fits = np.abs(np.log(gaps / (partial.back_rows - partial.out_rows))) < 0.5
        share = (uniform(rng, 0, 0.6, len(blended), 1) * fits)[..., None]
        other = self.swings(partners, partial, gains[:, blended])[0]
        windows[blended] += share * (other - windows[blended])

        # Rest fills in as the gesture fades, so that a change in the noise marks nothing.
        own = np.array([rng.choice(material.own_rest[index]) for index in which], np.int64)
        rest = sample_rows(material.rests, own, ROWS + uniform(rng, -96, 96, count, 1))
        rest[:, :, :GYRO_X] *= np.sqrt((1 - weight**2).clip(0))[..., None]
        windows += rest
        head = np.isin(material.labels[which], HEAD)[:, None, None]
        strength = log_uniform(rng, 0.62, 1.35, count, 1, 1)
        windows[:, :, :GYRO_X] *= np.where(head, uniform(rng, 0.2, 1.5, count, 1, 1), strength)
        windows[:, :, GYRO_X:] *= log_uniform(rng, 0.7, 1.45, count, 1, 1)
        # How far the eyelids follow a sideways look differs most of all between people.
        sideways = np.isin(material.labels[which], SIDEWAYS)[:, None]
        lids = np.where(sideways, uniform(rng, 0.2, 2, count, 1), 1)
        for channel in (TP9, TP10):
            windows[:, :, channel] *= lids
        augment.vary_sharpness(rng, windows)
        most_uv = _MOST_TUG_UV[material.labels[which], None] * (rng.random((count, 1)) < 0.12)
        tug_rows = timing.out_rows + uniform(rng, -8, 24, count, 1)
        augment.add_forehead_tugs(rng, windows, tug_rows, most_uv)
        return windows

    def swings(self, which: Ints, timing: Timing, gains: Floats) -> tuple[Floats, Floats]:
        """Gestures warped onto `timing` and faded out around it, and the weight of that fade."""
        material = self._material
        out, back = material.out_rows[which, None], material.back_rows[which, None]
        between = (ROWS - timing.out_rows) / (timing.back_rows - timing.out_rows)
        late = ramp(between)
        rows = (1 - late) * (out + (ROWS - timing.out_rows) * timing.speed)
        rows += late * (back + (ROWS - timing.back_rows) * timing.speed)
        margin = np.where(np.isin(material.labels[which], HEAD), 52, 34)[:, None]
        fade = ramp((rows - np.maximum(out - margin, -6)) / 12)
        fade *= ramp((np.minimum(back + margin + 12, LAST_ROW + 6) - rows) / 12)
        weight = fade * (gains[0] + (gains[1] - gains[0]) * ramp((between - 0.45) / 0.3))
        return sample_rows(material.gestures, which, rows) * weight[..., None], weight

    def single_blinks(self, rows: Floats) -> Floats:
        """The second blink of a pair, alone, with its dip at `rows` (n, 1)."""
        blinks = self.drawn_from(np.full(len(rows), DOUBLE_BLINK))
        gap_rows, speed = self.draw_pace(blinks)
        gains = uniform(self._rng, 0.5, 1.1, 1, len(rows), 1).repeat(2, axis=0)
        pairs = self.swings(blinks, Timing(rows - gap_rows, rows, speed), gains)[0]
        return pairs * ramp((ROWS - rows + 10) / 6)[..., None]
