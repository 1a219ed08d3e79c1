"""Corners on the move."""

import pytest

from edge.control.scheme import Mapping, Motion, Scheme
from edge.events import BeepEvent
from tests.support.rig import Rig

CORNERS = Mapping(corner_left=("head_left",), corner_right=("head_right",))


def going(mapping=CORNERS, **motion):
    return Rig(Scheme(gestures=mapping, motion=Motion(**motion))).move("look_up").wait(1)


def beeps(rig):
    return [event.name for event in rig.events if isinstance(event, BeepEvent)][1:]


@pytest.mark.parametrize("speed_mps", [0.15, 0.3, 0.6])
@pytest.mark.parametrize(("side", "heading_deg"), [("left", 90), ("right", -90)])
def test_two_gestures_take_a_right_angle_and_the_run_goes_on(side, heading_deg, speed_mps):
    rig = going(speed_mps=speed_mps).do(f"head_{side}", "look_up").wait(7)
    assert beeps(rig) == [f"corner_{side}"]
    assert rig.chair.pose.heading_deg == pytest.approx(heading_deg, abs=3)
    assert rig.machine.speeds.left_mps == rig.machine.speeds.right_mps == speed_mps


def test_corners_are_off_until_they_are_mapped():
    rig = going(Mapping()).do("head_left", "look_up").wait(4)
    assert (beeps(rig), rig.chair.pose.heading_deg) == ([], 0)


@pytest.mark.parametrize(
    "looking",
    [
        ["head_left"],
        ["head_left", "head_right", "look_up"],
        ["head_left", "head_left", "head_left", "look_up"],
        ["head_left", "look_left", "look_right", "look_up"],
    ],
)
def test_a_look_around_turns_no_corner(looking):
    rig = going().do(*looking).wait(4)
    assert abs(rig.chair.pose.heading_deg) < 3


@pytest.mark.parametrize("after_s", [0.6, 4.1])
def test_a_look_up_that_is_too_soon_or_too_late_is_no_answer(after_s):
    assert going().do("head_left").wait(after_s).tick("look_up").wait(3).chair.pose.heading_deg == 0


def test_an_answer_to_the_warning_never_turns_a_corner():
    rig = going().wait(6.6).tick("head_left").do("look_up").wait(5)
    assert (beeps(rig), rig.state, rig.chair.pose.heading_deg) == (["run_ending"], "forward", 0)


def test_the_warning_waits_for_an_offer_but_the_end_of_the_run_does_not():
    rig = going().wait(3).do("look_left").wait(6).tick("head_left").wait(3.1)
    assert (beeps(rig), rig.reason) == (["corner_left"], "run_ended")


def test_a_swinging_head_cannot_keep_a_run_going():
    rig = going()
    for _ in range(3):
        rig.wait(4.5).tick("head_left")
    assert rig.reason == "run_ended"


def test_eyes_and_head_do_not_cut_a_corner_short_or_add_to_it():
    rig = going().do("head_left", "look_up").tick("look_right").do("head_left", "look_up").wait(4)
    assert rig.chair.pose.heading_deg == pytest.approx(90, abs=3)


@pytest.mark.parametrize("stop", Mapping().stop)
@pytest.mark.parametrize("before", [["head_left"], ["head_left", "look_up"]])
def test_every_stop_stops_an_offer_or_a_corner_for_good(before, stop):
    rig = going().do(*before, stop).wait(0.4)
    pose = rig.chair.pose
    assert rig.reason == stop
    assert rig.do("look_up").wait(3).chair.pose == pose


def test_corners_need_a_gesture_to_answer_with_and_one_of_their_own():
    with pytest.raises(ValueError, match="no corner could be taken"):
        Mapping(corner_left=("head_left",), renew=())
    with pytest.raises(ValueError, match="both `stop` and `corner_left`"):
        Mapping(corner_left=("look_down",))
