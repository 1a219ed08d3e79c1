import numpy as np
import pytest

from edge.dashboard.contact import contact_of


@pytest.mark.parametrize(
    ("lost", "grade"),
    [
        (slice(0), "good"),
        (slice(100, 112), "good"),
        (slice(100, 160), "fair"),
        (slice(-70, None), "poor"),
        (slice(100, 400), "poor"),
    ],
)
def test_lost_packets_are_poor_only_when_they_would_stop_the_chair(lost, grade):
    recent_uv = np.random.default_rng(0).normal(30, 8, 512).astype(np.float32)
    recent_uv[lost] = 0
    assert contact_of("TP9", recent_uv).grade == grade
