"""Delay is told from loss, on an injected clock."""

import numpy as np
import pytest

from edge.signal.quality import QualityMonitor
from edge.signal.samples import MUSE, Chunk, Samples
from edge.sources.lateness import Lateness

PACKET_S = 12 / 256
STAMPS = {
    "true": lambda made_s: made_s,
    "nan": lambda made_s: made_s * np.nan,
    "nan after the wrap": lambda made_s: made_s * (np.nan if made_s[0] > 2 else 1),
    "stepping back": lambda made_s: made_s - 0.03 * (round(made_s[0] / PACKET_S) % 97 == 0),
    "clock set forward": lambda made_s: made_s + 3600 * (made_s[0] > 2),
    "clock set back": lambda made_s: made_s - 3600 * (made_s[0] > 2),
}


def stream(seconds, arrival, stamps=STAMPS["true"], lost=lambda packet: False):
    """For each packet: its true age on arrival, and whether the chair took it as too late."""
    lateness, quality = Lateness(MUSE), QualityMonitor(has_gyro=False)
    for packet in range(round(seconds / PACKET_S)):
        if not lost(packet):
            made_s = (12 * packet + np.arange(12)) / 256
            now_s = arrival(made_s[-1])
            lateness.note(now_s, stamps(made_s))
            eeg = Chunk(np.array([now_s]), np.ones((1, 4), np.float32))
            late = not quality.check_arrivals(now_s, Samples(eeg, late_s=lateness.late_s))
            yield now_s - made_s[-1], late


@pytest.mark.parametrize("stamps", STAMPS)
@pytest.mark.parametrize("pace", [0.99, 0.95, 0.87])
def test_no_sample_that_is_acted_on_is_600_ms_old(pace, stamps):
    packets = list(stream(120, lambda t_s: t_s / pace, STAMPS[stamps]))
    assert max(age_s for age_s, late in packets if not late) < 0.6
    assert packets[-1][1]


@pytest.mark.parametrize("stamps", STAMPS)
@pytest.mark.parametrize("drift", [1 - 1e-3, 1, 1 + 1e-3])
def test_lost_packets_drift_and_bad_stamps_are_no_delay(drift, stamps):
    lost = np.random.default_rng(0).random(20_000) < 0.05
    packets = stream(600, lambda t_s: t_s * drift, STAMPS[stamps], lost.__getitem__)
    assert not any(late for _, late in packets)


def test_bunched_packets_are_no_delay():
    assert not any(late for _, late in stream(60, lambda t_s: np.ceil(t_s / 0.2) * 0.2))


def test_a_stream_that_has_caught_up_is_trusted_again():
    def arrival(t_s):
        return t_s + np.interp(t_s, [5, 20, 25], [0, 2, 0])

    packets = list(stream(30, arrival))
    assert all(late for age_s, late in packets if age_s > 0.6)
    assert not any(late for _, late in packets[-100:])
