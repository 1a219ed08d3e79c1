import pytest

from edge.sim.chair import Pose, SimulatedChair
from firmware_bridge.drives.interface import Mode, WheelSpeeds

WALLS = [(2, -1, 2, 1), (-9, 3, 9, 3)]


def test_a_wall_stops_a_chair_that_has_no_sensor_and_counts_once():
    chair = SimulatedChair(0.56, WALLS)
    for tick in range(100):
        chair.command(tick / 10, WheelSpeeds(0.3, 0.3), Mode.MOVE)
    assert (chair.collisions, chair.pose.x_m) == (1, pytest.approx(1.65, abs=0.03))


@pytest.mark.parametrize(("heading_deg", "clear_m"), [(0, 1.65), (90, 2.65), (180, 4), (-90, 4)])
def test_the_sensor_looks_ahead_from_the_front_edge(heading_deg, clear_m):
    chair = SimulatedChair(0.56, WALLS, range_sensor=True)
    chair.pose = Pose(0, 0, heading_deg)
    assert chair.status(0).clear_m == pytest.approx(clear_m)
