"""The pipeline of Amvazas et al. 2023, for timing: the whole window is prepared each time."""

import numpy as np
from scipy import signal

from edge.bundles.file import DEFAULT_BUNDLE
from edge.recognition.interpreter import Network
from edge.signal.samples import EEG_RATE_HZ, WINDOW_AXES, Floats, Samples
from edge.signal.settings import WINDOW_SAMPLES, SignalSettings

BASELINE_MODEL = DEFAULT_BUNDLE.with_name("timing_baseline.tflite")


class Baseline:
    """Its filter is as short as ours and designed once, and it checks and controls nothing."""

    def __init__(self, settings: SignalSettings) -> None:
        self.network = Network(BASELINE_MODEL.read_bytes())
        self._taps = signal.firwin(settings.fir_taps, settings.cutoff_hz, fs=EEG_RATE_HZ)

    def decide(self, last_3_s: Samples) -> int:
        return int(np.argmax(self.network.probabilities(self.window(last_3_s))))

    def window(self, last_3_s: Samples) -> Floats:
        eeg, gyro = last_3_s.eeg, last_3_s.gyro
        axes = [np.interp(eeg.t_s, gyro.t_s, axis) for axis in gyro.values[:, WINDOW_AXES].T]
        filtered = signal.filtfilt(self._taps, 1, np.column_stack([eeg.values, *axes]), axis=0)
        resampled = signal.resample(filtered - filtered.mean(axis=0), WINDOW_SAMPLES, axis=0)
        return np.asarray(resampled / 100, np.float32)
