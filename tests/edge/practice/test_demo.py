import math
from xml.etree import ElementTree

import pytest

from edge.control.scheme import Mapping, Motion, Scheme
from edge.gestures import Gesture
from edge.practice.demo import ROUTE, Demo
from tests.support.files import command, json_lines


@pytest.mark.parametrize(
    ("seed", "scheme"),
    [
        (1, Scheme()),
        (2, Scheme(motion=Motion(speed_mps=0.5, large_turn_deg=60))),
        (3, Scheme(gestures=Mapping(stop=(Gesture.DOUBLE_BLINK,), large_left=(), large_right=()))),
    ],
)
def test_the_rider_adapts_and_takes_the_chair_left_and_right_to_the_end(bundle, seed, scheme):
    demo = Demo(bundle, scheme, seed)
    list(demo.run())
    assert demo.arrived
    for point in ROUTE:
        assert min(math.dist(point, (pose.x_m, pose.y_m)) for pose in demo.path) < 0.4
    assert max(pose.heading_deg for pose in demo.path) > 70
    assert demo.path[-1].heading_deg < 40


def test_the_command_tells_the_story_and_saves_a_picture(tmp_path):
    result = command("edge-chair", "demo", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    for words in ("synthetic", "gesture  look up", "FORWARD", "TURNING", "Arrived"):
        assert words in result.stdout
    assert ElementTree.parse(tmp_path / "demo-path.svg").getroot().tag.endswith("svg")


def test_json_output_holds_events_alone(tmp_path):
    assert (
        json_lines(command("edge-chair", "demo", "--json", cwd=tmp_path))[-1]["event"] == "summary"
    )


def test_a_rider_who_cannot_arrive_is_a_failure(tmp_path):
    (tmp_path / "s.toml").write_text("[scheme.gestures]\nforward = []")
    result = command("edge-chair", "demo", "--config", "s.toml", cwd=tmp_path)
    assert result.returncode == 1
    assert "did not reach" in result.stderr
