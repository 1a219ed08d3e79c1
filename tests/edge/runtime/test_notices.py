from edge.events import BeepEvent
from edge.runtime.notices import Notices


def beeps(volts, moving=lambda now_s: False, low_v=24.0):
    news = Notices(low_v)
    told = [e for t in range(130) for e in news.warnings(t, 80, volts(t), moving(t), may_beep=True)]
    return [(event.t, event.name) for event in told if isinstance(event, BeepEvent)]


def test_a_low_chair_battery_is_told_once_a_minute_from_the_level_that_is_set():
    assert beeps(lambda t: 23.9) == [(t, "chair_battery_low") for t in (0, 60, 120)]
    assert beeps(lambda t: 23.9, low_v=23.5) == beeps(lambda t: 25.0) == []


def test_a_sag_under_load_and_an_unwired_sensor_are_no_low_battery():
    assert beeps(lambda t: 22 if 10 <= t < 21 else 25, moving=lambda t: 10 <= t < 20) == []
    assert beeps(lambda t: 0.2) == beeps(lambda t: None) == []
