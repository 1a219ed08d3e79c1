import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate, signal

from edge.signal.hops import HopCutter
from edge.signal.samples import Chunk, Samples
from edge.signal.settings import SignalSettings
from edge.signal.window import Quantiser, WindowBuilder, network_input, remove_dc, trace_of

SETTINGS = SignalSettings()


def noise(seed, duration_s=5, gyro_lag_s=0.0):
    rng = np.random.default_rng(seed)
    eeg, gyro = rng.normal(30, 200, (256 * duration_s, 4)), rng.normal(3, 50, (52 * duration_s, 3))
    return Samples(
        Chunk(np.arange(len(eeg)) / 256, eeg.astype(np.float32)),
        Chunk(np.arange(len(gyro)) / 52 + gyro_lag_s, gyro.astype(np.float32)),
    )


def windows(pieces):
    cutter, builder, result = HopCutter(), WindowBuilder(SETTINGS), []
    for piece in pieces:
        for hop in cutter.cut(piece):
            builder.add(hop)
            result.append(builder.window())
    return np.array(result)


def cut_at(samples, times_s):
    for start_s, end_s in itertools.pairwise([-np.inf, *sorted(times_s), np.inf]):
        yield Samples(
            *(c[slice(*c.t_s.searchsorted([start_s, end_s]))] for c in (samples.eeg, samples.gyro))
        )


@given(st.integers(0, 999), st.lists(st.floats(0, 5), max_size=200), st.floats(-0.02, 0.02))
def test_no_window_depends_on_how_samples_are_chunked(seed, times_s, gyro_lag_s):
    samples = noise(seed, gyro_lag_s=gyro_lag_s)
    whole = windows([samples])
    assert whole.shape == (80, 192, 6)
    np.testing.assert_array_equal(windows(cut_at(samples, times_s)), whole)


@given(st.integers(0, 999), st.integers(52, 79), st.floats(-0.02, 0.02))
def test_the_window_agrees_with_scipy(seed, hop, gyro_lag_s):
    samples = noise(seed, gyro_lag_s=gyro_lag_s)
    rows = np.arange(16 * hop + 15, 0, -4)[:192][::-1]
    eeg = signal.lfilter(signal.firwin(33, 30, fs=256), 1, samples.eeg.values, axis=0)[rows]
    line = interpolate.make_interp_spline(samples.gyro.t_s, samples.gyro.values[:, ::2], k=1)
    reference = np.hstack([eeg, line((rows - 16) / 256)])
    reference -= np.median(reference, axis=0)
    np.testing.assert_allclose(remove_dc(windows([samples])[hop]), reference, atol=2e-3)


def test_eeg_and_gyroscope_stay_aligned_when_the_gyroscope_clock_runs_fast():
    def bump(t_s):
        return 100 * np.exp(-0.5 * ((t_s[:, None] - 119) / 0.1) ** 2).astype(np.float32)

    eeg_t_s, gyro_t_s = np.arange(0, 120, 1 / 256), np.arange(0, 120, 1 / 52.64)
    samples = Samples(
        Chunk(eeg_t_s, bump(eeg_t_s).repeat(4, 1)), Chunk(gyro_t_s, bump(gyro_t_s).repeat(3, 1))
    )
    assert np.ptp(windows([samples])[-1].argmax(axis=0)) <= 1


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_does_not_alias_into_the_window(mains_hz):
    t_s = np.arange(1280) / 256
    hum = (500 * np.sin(2 * np.pi * mains_hz * t_s))[:, None].repeat(4, 1).astype(np.float32)
    assert np.abs(windows([Samples(Chunk(t_s, hum))])[-1]).max() < 1.6


def test_offsets_do_not_reach_the_network_even_at_the_start():
    plain = noise(1)
    shifted = Samples(
        Chunk(plain.eeg.t_s, plain.eeg.values + 400), Chunk(plain.gyro.t_s, plain.gyro.values - 9)
    )
    np.testing.assert_allclose(
        network_input(windows([shifted]), SETTINGS),
        network_input(windows([plain]), SETTINGS),
        atol=1e-3,
    )


def test_training_sees_the_runtimes_window():
    samples = noise(2)
    np.testing.assert_allclose(
        trace_of(samples, SETTINGS)[-192:], windows([samples])[-1], atol=1e-3
    )


@given(st.integers(0, 999), st.sampled_from([0.02, 1, 8, 1e30]))
def test_the_runtimes_table_rounds_as_training_does(seed, size):
    window = windows([noise(seed)])[-1]
    window *= np.float32(min(size, 8))
    window[100, 5] = size
    counts, swing_dps = Quantiser(SETTINGS, 0.0224, -2).quantise(window)
    exact = (network_input(window, SETTINGS) / 0.0224 - 2).clip(-128, 127)
    assert np.abs(counts - exact).max() < 0.51
    assert swing_dps == pytest.approx(np.abs(remove_dc(window)[:, 4:]).max(), rel=0.05)
