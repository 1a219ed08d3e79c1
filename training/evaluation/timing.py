"""When, in a trial, its gesture is made."""

import numpy as np
from scipy import signal as dsp

from edge.gestures import NETWORK_GESTURES, Gesture
from edge.recordings.trials import Trial
from edge.signal.samples import EEG_RATE_HZ, TP9, TP10, Floats
from edge.signal.settings import WINDOW_RATE_HZ, SignalSettings
from training.data.landmarks import find_peaks, swing_of
from training.methods.cnn_lstm.synthesis.clips import clip_of

_ONSET_UV = 10.0  # three times the level at rest


def muscle_band(eeg_uv: Floats) -> Floats:
    """35 to 110 Hz without the mains, filtered both ways so that it has no delay."""
    sections = [dsp.butter(4, (35, 110), "bandpass", fs=EEG_RATE_HZ, output="sos")]
    sections += [dsp.tf2sos(*dsp.iirnotch(hz, hz / 6, EEG_RATE_HZ)) for hz in (50, 60)]
    return np.asarray(dsp.sosfiltfilt(np.vstack(sections), eeg_uv, axis=0), np.float32)


def clench_onset_s(signal: Floats) -> float:
    """When muscle activity at the ears first stays over 10 µV for 0.1 s, after the first 0.5 s."""
    band = muscle_band(signal[:, [TP9, TP10]])
    active = np.convolve((band**2).mean(axis=1), np.ones(13) / 13, "same") > _ONSET_UV**2
    first = EEG_RATE_HZ // 2
    held = np.lib.stride_tricks.sliding_window_view(active[first:], 26).all(axis=1)
    return (first + int(held.argmax())) / EEG_RATE_HZ


def peaks_s(trial: Trial) -> tuple[float, float]:
    """A gesture's two peaks. Of a clench both are its onset, and of a lone blink its dip."""
    if trial.label == Gesture.JAW_CLENCH:
        return (onset_s := clench_onset_s(trial.signal)), onset_s
    settings = SignalSettings()
    trace = clip_of(trial, settings)
    if trial.label in NETWORK_GESTURES:
        rows = find_peaks(trace, Gesture(trial.label))
    else:
        rows = (int(swing_of(trace, Gesture.DOUBLE_BLINK).argmin()),) * 2
    out_s, back_s = ((r + 1) / WINDOW_RATE_HZ - 1 / EEG_RATE_HZ - settings.delay_s for r in rows)
    return out_s, back_s


def lead_s(trial: Trial) -> float:
    """How long before its first peak a gesture began: when it passed a fifth of that peak."""
    gesture, trace = Gesture(trial.label), clip_of(trial, SignalSettings())
    rise = swing_of(trace, gesture)[find_peaks(trace, gesture)[0] :: -1]
    return int(np.append(rise * rise[0] < rise[0] ** 2 / 5, True).argmax()) / WINDOW_RATE_HZ
