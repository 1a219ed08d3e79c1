"""The filters behind SmartRolling's images: 64 scales of the `cgau8` wavelet."""

import numpy as np
import pywt
from scipy import fft

from edge.recognition.windowed.features import Array

WAVELET = "cgau8"
_SUPPORT = 5  # scales, to either side


def scales_of(rate_hz: int, low: bool) -> Array:
    """The 32 of the lower frequencies, or of the higher, from 1 to 100 Hz in equal ratios."""
    hertz = np.geomspace(1, min(100, 0.45 * rate_hz), 64)
    return np.asarray(pywt.frequency2scale(WAVELET, (hertz[:32] if low else hertz[32:]) / rate_hz))


def wavelet_spectra(rate_hz: int, samples: int, low: bool) -> Array:
    scales = scales_of(rate_hz, low)
    reach = min(int(_SUPPORT * scales.max()) + 2, samples)
    responses = pywt.cwt(np.eye(1, 2 * reach + 1, reach)[0], scales, WAVELET)[0]
    padded = np.zeros((len(scales), fft.next_fast_len(samples + reach + 1)), complex)
    padded[:, : 2 * reach + 1] = responses
    return np.asarray(fft.fft(np.roll(padded, -reach, axis=1)), np.complex64)
