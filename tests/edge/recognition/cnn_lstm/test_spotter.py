from edge.bundles.tuning import SpotterSettings
from edge.control.inputs import Awaited
from edge.gestures import LABELS, NETWORK_GESTURES, Gesture
from edge.recognition.cnn_lstm.spotter import Spotter
from edge.recognition.loading import load_bundle, recogniser_for
from tests.support.files import STRANGER, STRANGER_BUNDLE
from training.evaluation.composer import Composer
from training.methods.cnn_lstm.recipe import CONFIRMING, SHIPPED_THRESHOLDS, with_thresholds


def spot(*runs):
    """Each run is (label, probability, decisions)."""
    spotter = Spotter(SpotterSettings(dict.fromkeys(NETWORK_GESTURES, 0.8), 3), LABELS)
    rows = [
        [p if name == label else 0 for name in LABELS] for label, p, n in runs for _ in range(n)
    ]
    return [(at, found.gesture) for at, row in enumerate(rows) if (found := spotter.update(row))]


def test_a_gesture_is_reported_once_however_long_it_stays_likely():
    assert spot(("look_up", 0.9, 60)) == [(2, "look_up")]


def test_a_brief_or_weak_probability_is_no_gesture():
    assert spot(("look_up", 0.9, 2), ("look_up", 0.7, 9), ("look_up", 0.9, 2)) == []
    assert spot(("look_up", 0.9, 2), ("look_down", 0.9, 2)) == []


def test_a_flicker_does_not_report_a_gesture_twice():
    flicker = [("double_blink", 1, 4), ("unknown", 1, 2), ("double_blink", 1, 6), ("unknown", 1, 9)]
    assert spot(*flicker) == [(2, "double_blink")]


def test_the_same_gesture_made_again_is_reported_again():
    assert len(spot(("look_up", 1, 8), ("unknown", 1, 12), ("look_up", 1, 8))) == 2


def test_a_stop_gesture_needs_less_while_the_chair_moves():
    def heard(label, stops):
        spotter = Spotter(SpotterSettings(dict.fromkeys(NETWORK_GESTURES, 0.95)), LABELS)
        return any(
            spotter.update([0.75 * (name == label) for name in LABELS], Awaited(stops))
            for _ in range(5)
        )

    assert heard("look_down", ["look_down"])
    assert not heard("look_down", [])
    assert not heard("look_up", ["look_down"])


def test_inactivity_and_unknown_are_never_reported():
    assert spot(("inactivity", 1, 20), ("unknown", 1, 20)) == []


def test_a_second_reading_of_the_same_movement_is_dropped_and_not_put_off():
    assert spot(("look_down", 1, 6), ("double_blink", 1, 16)) == [(2, "look_down")]


def test_the_long_tail_of_a_head_turn_is_hidden_so_that_its_confirmation_is_seen(gesture_corpus):
    recogniser = recogniser_for(load_bundle(STRANGER_BUNDLE), has_gyro=True)
    headband, seen = Composer(gesture_corpus.only([STRANGER]), seed=0), []
    confirmed = True
    for hop in range(16 * 66):
        now_s = hop / 16
        if now_s % 8 == 3:
            headband.perform(Gesture.HEAD_RIGHT, now_s)
            confirmed = False
        elif not confirmed and now_s >= headband.busy_until_s:
            headband.perform(Gesture.DOUBLE_BLINK, now_s)
            confirmed = True
        seen += recogniser.advance(now_s, headband.read(now_s))[0].gestures
    assert seen.count("double_blink") >= 7


def test_a_confirmation_needs_less_only_while_it_is_awaited_and_a_stop_never_needs_more():
    settings = with_thresholds(
        load_bundle(), SHIPPED_THRESHOLDS | {CONFIRMING: 0.6}
    ).manifest.spotter

    def heard(awaited):
        spotter, row = Spotter(settings, LABELS), [0.65 * (n == "double_blink") for n in LABELS]
        return any(spotter.update(row, awaited) for _ in range(5))

    blink = (Gesture.DOUBLE_BLINK,)
    assert [heard(a) for a in (Awaited(), Awaited((), blink), Awaited(blink))] == [0, 1, 1]


def test_a_look_needs_less_to_steer_than_to_choose_and_a_head_turn_does_not():
    settings = SpotterSettings(dict.fromkeys(NETWORK_GESTURES, 0.95), steer_threshold=0.75)

    def heard(label, steering):
        spotter, row = Spotter(settings, LABELS), [0.8 * (name == label) for name in LABELS]
        return any(spotter.update(row, Awaited(steering=steering)) for _ in range(5))

    assert heard("look_left", ("look_left",))
    assert not heard("look_left", ())
    assert not heard("head_left", ("head_left",))
