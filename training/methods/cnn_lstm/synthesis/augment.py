"""Synthetic changes to batches of (n, 192, 6) windows, for what the recordings lack."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from edge.gestures import LABELS
from edge.signal.samples import AF7, AF8, GYRO_X, GYRO_Z, TP9, TP10, Floats
from edge.signal.settings import WINDOW_RATE_HZ, WINDOW_SAMPLES
from training.methods.cnn_lstm.synthesis.clips import Ints

Rng = np.random.Generator
ROWS = np.arange(WINDOW_SAMPLES, dtype=np.float32)
_T_S = ROWS / WINDOW_RATE_HZ
_OTHER_SIDE = {"left": "right", "right": "left"}
_MIRRORED_LABEL = np.array(
    [LABELS.index("_".join(_OTHER_SIDE.get(w, w) for w in label.split("_"))) for label in LABELS]
)


def uniform(rng: Rng, low: float, high: float, *shape: int) -> Floats:
    return rng.uniform(low, high, shape).astype(np.float32)


def log_uniform(rng: Rng, low: float, high: float, *shape: int) -> Floats:
    return np.exp(uniform(rng, np.log(low), np.log(high), *shape))


def signs(rng: Rng, *shape: int) -> Floats:
    return rng.choice(np.array([-1, 1], np.float32), shape)


def some(rng: Rng, count: int, chance: float) -> Ints:
    return np.flatnonzero(rng.random(count) < chance)


def ramp(x: NDArray[np.floating]) -> Floats:
    """0 below 0, 1 above 1, and smooth between."""
    x = x.clip(0, 1).astype(np.float32)
    return x * x * (3 - 2 * x)


def sample_rows(clips: Floats, which: Ints, rows: NDArray[np.floating]) -> Floats:
    """Read `clips[which]` at fractional `rows` (n, 192), reflecting at the clips' ends."""
    last = clips.shape[1] - 1
    rows = (last - np.abs(last - np.abs(rows) % (2 * last))).astype(np.float32)
    below = np.minimum(rows.astype(np.int64), last - 1)
    flat, index = clips.reshape(-1, clips.shape[2]), which[:, None] * clips.shape[1] + below
    low = flat.take(index, axis=0)
    share = (rows - below.astype(np.float32))[..., None]
    return np.asarray(low + (flat.take(index + 1, axis=0) - low) * share, np.float32)


def mirror(rng: Rng, windows: Floats, labels: Ints) -> None:
    """Swap left and right in half of the windows."""
    chosen = some(rng, len(windows), 0.5)
    swapped = windows[chosen][:, :, [TP10, AF8, AF7, TP9, GYRO_X, GYRO_Z]]
    swapped[:, :, GYRO_X:] *= -1
    windows[chosen], labels[chosen] = swapped, _MIRRORED_LABEL[labels[chosen]]


def vary_fit(rng: Rng, windows: Floats) -> None:
    """Another fit of the headband: each electrode's gain, and a tilt of up to 25°."""
    count = len(windows)
    windows[:, :, :GYRO_X] *= log_uniform(rng, 0.75, 1.33, count, 1, GYRO_X)
    # Eye movements reach the forehead electrodes more or less, and with either sign.
    vertical = (windows[:, :, TP9] + windows[:, :, TP10]) / 2
    forehead = (windows[:, :, AF7] + windows[:, :, AF8]) / 2
    recorded = (forehead * vertical).sum(axis=1) / ((vertical * vertical).sum(axis=1) + 1e4)
    shared = (uniform(rng, -0.42, 0.12, count) - recorded.clip(-0.5, 0.2))[:, None]
    shared *= rng.random((count, 1)) < 0.7
    for channel in (AF7, AF8):
        windows[:, :, channel] += vertical * (shared + uniform(rng, -0.06, 0.06, count, 1))
    tilt = np.radians(uniform(rng, -25, 25, count, 1))
    x, z = windows[:, :, GYRO_X].copy(), windows[:, :, GYRO_Z].copy()
    windows[:, :, GYRO_X] = x * np.cos(tilt) - z * np.sin(tilt)
    windows[:, :, GYRO_Z] = x * np.sin(tilt) + z * np.cos(tilt)


def vary_sharpness(rng: Rng, windows: Floats) -> None:
    """Lazier or brisker eyes, in half of the windows."""
    chosen = some(rng, len(windows), 0.5)
    eeg = windows[chosen, :, :GYRO_X]
    softening = gaussian_filter1d(eeg, 3, axis=1) - gaussian_filter1d(eeg, 0.8, axis=1)
    windows[chosen, :, :GYRO_X] += uniform(rng, -0.8, 1, len(chosen), 1, 1) * softening


def add_ride(rng: Rng, windows: Floats) -> None:
    """What the gyroscope feels of the chair and a restless head: turns, bumps and sway."""
    for chance in (0.2, 0.06):  # a second turn, in either direction, is steering back
        chosen = some(rng, len(windows), chance)
        n = len(chosen)
        start_s, rise_s = uniform(rng, -2, 2.8, n, 1), uniform(rng, 0.1, 0.8, n, 1)
        end_s = start_s + log_uniform(rng, 0.3, 4, n, 1)
        turn = ramp((_T_S - start_s) / rise_s) - ramp((_T_S - end_s) / rise_s)
        windows[chosen, :, GYRO_Z] += turn * uniform(rng, 8, 45, n, 1) * signs(rng, n, 1)

    chosen = some(rng, len(windows), 0.15)
    n = len(chosen)
    since_s = (_T_S - uniform(rng, -0.3, 3, n, 1)).clip(0)
    shake = np.sin(2 * np.pi * uniform(rng, 2, 9, n, 1) * since_s)
    shake *= np.exp(-since_s / uniform(rng, 0.08, 0.5, n, 1))
    reach = np.array([15, 15, 15, 15, 60, 35], np.float32)
    windows[chosen] += shake[..., None] * uniform(rng, -1, 1, n, 1, 6) * reach

    chosen = some(rng, len(windows), 0.35)
    n = len(chosen)
    for _ in range(2):
        phase = 2 * np.pi * log_uniform(rng, 0.3, 4, n, 1, 2) * _T_S[:, None]
        sway = np.sin(phase + uniform(rng, 0, 7, n, 1, 2))
        windows[chosen, :, GYRO_X:] += sway * log_uniform(rng, 0.2, 6, n, 1, 2)


def add_head_moves(rng: Rng, windows: Floats, chance: float) -> None:
    """Head movement that is no gesture: a turn one way, in stages, that may swing back a little."""
    chosen = some(rng, len(windows), chance)
    n = len(chosen)
    centre_s, peak_dps = (
        uniform(rng, 0, 3, n, 1),
        log_uniform(rng, 20, 240, n, 1) * signs(rng, n, 1),
    )
    turn = np.zeros((n, WINDOW_SAMPLES), np.float32)
    for low, high, likelihood in ((1, 1, 1), (0.2, 1, 0.6), (0.2, 0.8, 0.4), (-0.25, -0.05, 0.5)):
        width_s, present = log_uniform(rng, 0.12, 0.55, n, 1), rng.random((n, 1)) < likelihood
        share = uniform(rng, low, high, n, 1) * present
        turn += peak_dps * share * np.exp(-0.5 * ((_T_S - centre_s) / width_s) ** 2)
        centre_s += uniform(rng, 0.4, 1, n, 1) * present
    windows[chosen, :, GYRO_Z] += turn.clip(-245, 245)
    windows[chosen, :, GYRO_X] += turn * uniform(rng, -0.5, 0.2, n, 1)

    chosen = some(rng, len(windows), chance / 5)  # or the head rocks from shoulder to shoulder
    n = len(chosen)
    since = (_T_S - uniform(rng, 0, 3, n, 1)) / uniform(rng, 0.2, 0.6, n, 1)
    windows[chosen, :, GYRO_X] += since * np.exp(-0.5 * since**2) * uniform(rng, -120, 120, n, 1)


def add_forehead_tugs(rng: Rng, windows: Floats, centre_rows: Floats, most_uv: Floats) -> None:
    """Eyebrows and a shifting band pull at the forehead electrodes. Arguments are (n, 1)."""
    count = len(windows)
    since = (ROWS - centre_rows) / uniform(rng, 4, 16, count, 1)
    tug = np.exp(-0.5 * np.where(since < 0, since, since / 2) ** 2) * most_uv
    muscle = rng.standard_normal((count, WINDOW_SAMPLES, 2), np.float32)
    pull = uniform(rng, -1, 1, count, 1, 2)
    together = rng.random((count, 1, 1)) < 0.5
    pull = np.where(together, pull[..., :1] + 0.2 * pull, pull)
    windows[:, :, AF7 : AF8 + 1] += tug[..., None] * (
        pull + muscle * uniform(rng, 0, 0.15, count, 1, 1)
    )


def add_offset_steps(rng: Rng, windows: Floats) -> None:
    """A step in the amplifier's offset."""
    chosen = some(rng, len(windows), 0.15)
    n = len(chosen)
    step_uv = uniform(rng, -40, 40, n, 1, 1) + uniform(rng, -8, 8, n, 1, GYRO_X)
    windows[chosen, :, :GYRO_X] += step_uv * (ROWS[:, None] > uniform(rng, 0, ROWS[-1], n, 1, 1))


def lose_packets(rng: Rng, windows: Floats) -> None:
    """A lossy radio, with the holes filled as `PacketFiller` fills them. A packet is three rows."""
    chosen = some(rng, len(windows), 0.2)
    eeg = windows[chosen, :, :GYRO_X]
    shares = 0.3 * uniform(rng, 0, 1, len(chosen), GYRO_X) ** 2
    for row in range(1 + rng.integers(3), WINDOW_SAMPLES - 2, 3):
        lost = rng.random(shares.shape) < shares
        before, packet = eeg[:, row - 1 : row], eeg[:, row : row + 3]
        followed = ((packet - before) * ~lost[:, None])[:, :, [TP10, AF7, AF8, TP9]]
        packet[:] = np.where(lost[:, None], before + followed, packet)
    windows[chosen, :, :GYRO_X] = eeg
