import numpy as np
import pytest

from edge.bundles.tuning import ClenchSettings
from edge.recognition.clench import ClenchDetector
from edge.recognition.loading import load_bundle
from edge.signal.hops import Hop
from edge.signal.samples import NO_GYRO


def clench_times_s(*spells, ears=(0, 3), hum=(50, 0), settings=None, stopping=False):
    """Each spell is (seconds, µV of synthetic broadband noise)."""
    level_uv = np.concatenate([np.full(int(seconds * 256), uv) for seconds, uv in spells])
    eeg = np.random.default_rng(0).normal(size=(len(level_uv), 4))
    eeg[:, ears] *= level_uv[:, None]
    eeg += hum[1] * np.sin(2 * np.pi * hum[0] * np.arange(len(eeg)) / 256)[:, None] - 35
    detector = ClenchDetector(settings or ClenchSettings())
    hops = eeg.astype(np.float32).reshape(-1, 16, 4)
    return [
        (at + 1) / 16
        for at, hop in enumerate(hops)
        if detector.update(Hop(0, hop, NO_GYRO), stopping)
    ]


def test_each_clench_is_reported_once_and_quickly():
    first, second = clench_times_s((3, 4), (6, 50), (3, 4), (1, 50), (1, 4))
    assert 3 < first <= 3.2
    assert 12 < second <= 12.2


def test_one_noisy_electrode_is_no_clench():
    assert clench_times_s((3, 4), (2, 90), ears=(0,)) == []


@pytest.mark.parametrize("mains_hz", [49.9, 50, 60, 60.1, 100, 120])
def test_mains_hum_neither_makes_nor_hides_a_clench(mains_hz):
    assert [round(t) for t in clench_times_s((3, 4), (1, 60), hum=(mains_hz, 400))] == [3]


def test_a_tense_rider_is_not_clenching_but_still_can():
    (only,) = clench_times_s((8, 22), (1, 90))
    assert 8 < only < 8.5


def test_a_swallow_is_no_clench_while_standing_but_still_stops_a_moving_chair():
    shipped, swallow = load_bundle().manifest.clench, ((3, 4), (0.19, 60), (1, 4))
    assert clench_times_s(*swallow, settings=shipped) == []
    assert (
        clench_times_s(*swallow, settings=shipped, stopping=True) == clench_times_s(*swallow) != []
    )
    assert len(clench_times_s((3, 4), (0.5, 60), settings=shipped)) == 1
