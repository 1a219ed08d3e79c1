"""What is particular to the other methods' schemes."""

import pytest

from edge.control.presets import PRESETS
from edge.control.switch import Switch
from edge.errors import InputError
from edge.settings.file import load_settings
from firmware_bridge.drives.interface import STOPPED
from tests.support.rig import Rig


def started(kind):
    return Rig(PRESETS[kind]).press_start()


def test_glavas_goes_on_a_confirmed_toggle_and_turns_only_while_standing():
    rig = started("glavas").do("eyebrows", "hard_blink", "left_hand").wait(1)
    assert (rig.state, rig.chair.pose.heading_deg) == ("forward", 0)
    assert rig.do("eyebrows").state == "ready"
    rig.wait(10).do("right_hand", "hard_blink").wait(3)
    assert rig.chair.pose.heading_deg == pytest.approx(-45, abs=1)


def test_imagery_cannot_swap_a_choice_before_it_is_confirmed():
    assert started("imagery").do("switch_tap", "left_hand", "switch_hold").state == "forward"
    rig = started("imagery").do("left_hand", "right_hand", "switch_hold").wait(3)
    assert rig.chair.pose.heading_deg == pytest.approx(45, abs=1)


def test_antoniou_needs_a_confirmation_and_stops_on_closed_eyes():
    rig = started("antoniou").do("look_up", "eyes_closed")
    assert rig.state == "pending"
    assert rig.do("double_blink").state == "forward"
    assert (rig.do("eyes_closed").state, rig.reason) == ("ready", "eyes_closed")


def test_smartrolling_wakes_and_goes_on_triple_blinks_and_a_fist_stops_it():
    rig = started("smartrolling").tick(bad="signal_gap")
    assert [rig.do("triple_blink").state for _ in range(4)] == [
        "ready",
        "pending",
        "forward",
        "forward",
    ]
    assert rig.do("fist").state == "ready"


@pytest.mark.parametrize(("facing_deg", "turn_deg"), [(25, 25), (-60, -60), (140, 90)])
def test_smartrolling_turns_as_far_as_the_head_has(facing_deg, turn_deg):
    rig = started("smartrolling")
    rig.facing_deg = facing_deg
    rig.do("triple_blink", "triple_blink").wait(5)
    assert rig.chair.pose.heading_deg == pytest.approx(turn_deg, abs=1)
    assert abs(rig.chair.pose.x_m) < 1e-6


@pytest.mark.parametrize(
    ("choice", "then_deg"), [("face_left", 5), ("face_left", -30), ("triple_blink", 20)]
)
def test_facing_another_way_takes_the_choice_back(choice, then_deg):
    rig = started("smartrolling").do(choice)
    rig.facing_deg = then_deg
    assert (rig.tick().state, rig.reason) == ("ready", "faced_away")


@pytest.mark.parametrize(
    ("held_s", "moving", "then"),
    [
        (0.2, False, "switch_tap"),
        (0.85, False, None),
        (1.5, False, "switch_hold"),
        (4, False, None),
        (1.5, True, None),
    ],
)
def test_a_switch_press_is_told_at_once_and_its_length_on_release(held_s, moving, then):
    switch = Switch()
    levels = [(0, True), (1.5, False), (2, True), (2.1, True), (2 + held_s, False)]
    told = [switch.update(now_s, down, moving) for now_s, down in levels]
    assert told == [None, None, "switch_press", None, then]


def test_a_scheme_in_the_settings_starts_from_its_own_kind(tmp_path):
    (tmp_path / "s").write_text('[scheme]\nkind = "glavas"\n[scheme.motion]\nlarge_turn_deg = 30')
    scheme = load_settings(tmp_path / "s").scheme
    assert scheme.gestures == PRESETS["glavas"].gestures
    assert (scheme.motion.speed_mps, scheme.motion.large_turn_deg) == (0.2, 30)
    assert "hard_blink" in scheme.gestures.used


@pytest.mark.parametrize(
    ("kind", "line", "cause"),
    [
        ("imagery", 'stop = ["left_hand"]', "only choose a turn"),
        (
            "glavas",
            'confirm = ["eyebrows"]\nwake = ["fist", "fist", "fist"]',
            "both `forward` and `confirm`",
        ),
        ("smartrolling", 'stop = ["triple_blink"]', "at least three"),
    ],
)
def test_a_remapping_that_would_break_a_safety_property_is_refused(tmp_path, kind, line, cause):
    (tmp_path / "s").write_text(f'[scheme]\nkind = "{kind}"\n[scheme.gestures]\n{line}')
    with pytest.raises(InputError, match=cause):
        load_settings(tmp_path / "s")


def test_a_choice_that_is_added_to_smartrolling_does_not_follow_the_head(tmp_path):
    (tmp_path / "s").write_text(
        '[scheme]\nkind = "smartrolling"\n[scheme.gestures]\nreverse = ["look_down"]'
    )
    rig = Rig(load_settings(tmp_path / "s").scheme).press_start()
    rig.facing_deg = 40
    assert rig.do("look_down", "triple_blink").state == "reverse"


def through_the_switch(rig, *presses):
    """Each is (seconds up, seconds down)."""
    switch = Switch()
    for up_s, down_s in [*presses, (0.1, 0)]:
        for down in [False] * round(up_s * 64) + [True] * round(down_s * 64):
            found = switch.update(rig.now_s, down, rig.machine.speeds != STOPPED)
            rig.tick(*filter(None, [found]))
    return rig


def test_imagery_is_not_restarted_by_a_press_a_pause_a_jab_and_a_longer_press():
    rig = through_the_switch(started("imagery"), (1, 0.2), (1, 1.5))
    assert rig.state == "forward"
    assert through_the_switch(rig, (1, 0.3), (4.5, 0.2), (0.5, 1.5)).state == "ready"
    assert through_the_switch(rig, (10.1, 0.2), (0.5, 1.5)).state == "forward"


def test_three_taps_of_a_real_switch_wake_imagery():
    rig = started("imagery").tick(bad="signal_gap")
    assert through_the_switch(rig, *[(1, 0.2)] * 3).state == "ready"
